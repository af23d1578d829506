//! Abandoning long work from another thread.
//!
//! The work unwinds, as salsa's and rust-analyzer's does, so no function between the loop that notices and the caller
//! that asked needs a way to fail. Whatever was half done is dropped.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// What interrupted work unwinds with.
#[derive(Clone, Copy, Debug)]
pub struct Interrupted;

/// Makes this thread, for the rest of its life, abandon its work once `flag` is set.
pub fn heed(flag: Arc<AtomicBool>) {
    FLAG.with(|own| drop(own.set(flag)));
}

/// Unwinds with [`Interrupted`] if this thread heeds a flag that is set. No panic message is printed.
pub fn check() {
    if FLAG.with(|flag| flag.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        std::panic::resume_unwind(Box::new(Interrupted));
    }
}
