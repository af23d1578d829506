//! How a running job tells its caller what is happening, and is told to stop.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use seistomo_store::Folder;

use crate::error::Error;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that, once set, stops every run and batch of this process after its present iteration.
pub fn stop_flag() -> Arc<AtomicBool> {
    STOP.clone()
}

/// Whether that flag is set.
pub fn stop_requested() -> bool {
    STOP.load(Ordering::Relaxed)
}

/// Something that happened.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A new part of the work has begun.
    Stage(&'a str),
    /// So many steps of the present stage are done.
    Progress {
        /// The steps that are done.
        done: usize,
        /// All its steps.
        total: usize,
    },
    /// One of those steps has a name worth a line in a log.
    Step(&'a str),
    /// An iteration has ended; number 0 is the starting model.
    Iteration {
        /// Its number.
        number: usize,
        /// The most that there can be.
        limit: usize,
        /// The RMS residual, in seconds.
        rms: f64,
        /// The mean of (residual / error)².
        chi2: f64,
    },
    /// What is being done may not be what the user thinks, so this is told even when progress is not.
    Notice(&'a str),
    /// The user should know this.
    Warning(&'a str),
    /// A file that someone had changed was moved out of the way, as this says. That is no fault of the result.
    Kept(&'a str),
}

/// Receives the events of a job.
pub type Observer<'a> = &'a (dyn Fn(Event<'_>) + Sync);

/// Tells `observer` each of `warnings`, and returns their words.
pub(crate) fn warn_all(observer: Observer<'_>, warnings: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    let warnings: Vec<String> = warnings.into_iter().map(|warning| warning.to_string()).collect();
    warnings.iter().for_each(|warning| observer(Event::Warning(warning)));
    warnings
}

/// Puts the files of `folder` in place, and tells `observer` of any that had to be kept. Returns their paths.
pub fn commit(folder: Folder, observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
    Ok(folder.commit(&|mention| observer(Event::Kept(mention)))?)
}
