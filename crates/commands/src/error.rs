//! Why a command failed.

use seistomo_formats::InputError;
use seistomo_report::ReportError;

/// Why a command failed. Its text names the file, the line and the remedy.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The fault is in the job or its input.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The output could not be stored.
    #[error(transparent)]
    Store(seistomo_store::Error),
    /// A figure or a page could not be made.
    #[error(transparent)]
    Report(#[from] ReportError),
    /// The process was told to stop.
    #[error("stopped by a signal\n  help: run the same command again to go on from here")]
    Stopped,
    /// Something else failed, which has this remedy.
    #[error("{0}\n  help: {1}")]
    Failed(String, &'static str),
}

impl Error {
    /// Whether the fault is in the job or its input, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_))
    }
}

impl From<seistomo_store::Error> for Error {
    fn from(error: seistomo_store::Error) -> Self {
        match error {
            seistomo_store::Error::Refused(refusal) => Self::Input(refusal),
            error => Self::Store(error),
        }
    }
}

impl From<seistomo_formats::Hdf5Error> for Error {
    fn from(error: seistomo_formats::Hdf5Error) -> Self {
        Self::Store(error.into())
    }
}
