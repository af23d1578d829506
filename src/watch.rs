//! Following and stopping long work.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use seistomo_commands::Event;
use seistomo_model::interrupt::{self, Interrupted};

use crate::Error;

type Listener = Arc<dyn Fn(Notice) + Send + Sync>;

thread_local! {
    static LISTENER: OnceCell<Listener> = const { OnceCell::new() };
}

/// Something that the work has to tell.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A new part of it has begun.
    Stage(String),
    /// So many steps of that part are done, of at most so many.
    Progress(usize, usize),
    /// The user should know this.
    Warning(String),
}

/// Runs work on threads of its own, which end with it. So it is safe in a process that has been or will be forked.
///
/// ```
/// use std::sync::{Arc, atomic::{AtomicBool, Ordering}};
///
/// let stop = Arc::new(AtomicBool::new(false));
/// let job = seistomo::Job::load("configs/hillside.sgt")?;
/// let watch = seistomo::Watch::new(stop.clone(), move |_notice| stop.store(true, Ordering::Relaxed));
/// assert!(watch.run(None, || job.invert()).unwrap_err().to_string().contains("stopped"));
/// # Ok::<(), seistomo::Error>(())
/// ```
#[derive(Clone)]
pub struct Watch {
    stop: Arc<AtomicBool>,
    listener: Listener,
}

impl Watch {
    /// Setting `stop` ends the work with an error, leaving no file half written. Any thread may call `listener`.
    pub fn new(stop: Arc<AtomicBool>, listener: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        Self { stop, listener: Arc::new(listener) }
    }

    /// Runs `work` on so many `threads`, or on every core that the process is allowed. A panic becomes an error.
    pub fn run<T: Send>(
        &self,
        threads: Option<usize>,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let failed = |message: String, help: &'static str| Error::of(seistomo_commands::Error::Failed(message, help));
        let serve = |thread: rayon::ThreadBuilder| {
            interrupt::heed(self.stop.clone());
            LISTENER.with(|own| drop(own.set(self.listener.clone())));
            thread.run();
        };
        let threads = threads.unwrap_or_else(seistomo_batch::usable_threads);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        match pool.build_scoped(serve, |pool| catch_unwind(AssertUnwindSafe(|| pool.install(work)))) {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(cause)) if cause.is::<Interrupted>() => Err(failed("the work was stopped".into(), "start it again")),
            Ok(Err(_)) => Err(failed("seistomo crashed".into(), "please report it, with the input")),
            Err(cause) => Err(failed(format!("cannot start the threads: {cause}"), "ask for fewer")),
        }
    }
}

/// Tells `event` to the watch of this thread, if it has one.
pub(crate) fn observe(event: Event<'_>) {
    interrupt::check();
    let notice = match event {
        Event::Stage(stage) => Notice::Stage(stage.into()),
        Event::Progress { done, total } | Event::Iteration { number: done, limit: total, .. } => {
            Notice::Progress(done, total)
        }
        Event::Warning(warning) | Event::Kept(warning) => Notice::Warning(warning.into()),
        Event::Step(_) | Event::Notice(_) => return,
    };
    LISTENER.with(|listener| listener.get().map(|listener| listener(notice)));
}
