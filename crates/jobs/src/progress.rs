//! How a running job tells its caller what is happening.

/// Something that happened.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// A new part of the work has begun.
    Stage(&'a str),
    /// An iteration has ended; number 0 is the starting model.
    Iteration {
        /// Its number.
        number: usize,
        /// The RMS residual, in seconds.
        rms: f64,
        /// The mean of (residual / error)².
        chi2: f64,
    },
    /// The user should know this.
    Warning(&'a str),
}

/// Receives the events of a job.
pub type Observer<'a> = &'a (dyn Fn(Event<'_>) + Sync);

pub(crate) fn warn_all(observer: Observer<'_>, warnings: &[String]) {
    warnings.iter().for_each(|warning| observer(Event::Warning(warning)));
}
