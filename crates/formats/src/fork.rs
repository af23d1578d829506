//! Keeping a fork from copying the HDF5 library in the middle of a call.
//!
//! The library has one lock for the process. A child has only the thread that forked, so a lock that another thread
//! held would never be released there. Hence a fork waits until no file is open, and no file is opened while it waits.
#![allow(unsafe_code, reason = "the HDF5 library has no handlers for a fork, so ours are registered for it")]

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

/// Waiting is by sleeping, which leaves no queue for a child to inherit. A small file is open for about this long.
const PAUSE: Duration = Duration::from_millis(1);

static USERS: AtomicUsize = AtomicUsize::new(0);
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// Puts off any fork until it is dropped. It must outlive every HDF5 object, and a thread may have only one.
pub(crate) struct NoFork(());

impl NoFork {
    pub fn new() -> Self {
        static IS_REGISTERED: AtomicBool = AtomicBool::new(false);
        if !IS_REGISTERED.swap(true, SeqCst) {
            register();
        }
        loop {
            USERS.fetch_add(1, SeqCst);
            let held = Self(());
            if FORKS.load(SeqCst) == 0 {
                return held;
            }
            drop(held);
            std::thread::sleep(PAUSE);
        }
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        USERS.fetch_sub(1, SeqCst);
    }
}

#[cfg(unix)]
fn register() {
    // SAFETY: this is the declaration in pthread.h.
    unsafe extern "C" {
        fn pthread_atfork(before: extern "C" fn(), parent: extern "C" fn(), child: extern "C" fn()) -> std::ffi::c_int;
    }
    extern "C" fn before() {
        FORKS.fetch_add(1, SeqCst);
        while USERS.load(SeqCst) > 0 {
            std::thread::sleep(PAUSE);
        }
    }
    extern "C" fn parent() {
        FORKS.fetch_sub(1, SeqCst);
    }
    extern "C" fn child() {
        USERS.store(0, SeqCst);
        FORKS.store(0, SeqCst);
    }
    // SAFETY: the handlers are plain functions that touch only atomics. It fails only for want of memory.
    unsafe { pthread_atfork(before, parent, child) };
}

#[cfg(not(unix))]
fn register() {}
