//! What can go wrong with a job.

use std::path::PathBuf;

use seistomo_formats::{Hdf5Error, InputError};
use seistomo_report::ReportError;

/// Why a job failed. Its text names the file, the line and the remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Kind);

#[derive(Debug, thiserror::Error)]
enum Kind {
    #[error(transparent)]
    Input(InputError),
    #[error("{}: cannot be written: {cause}\n  help: check the folder's permissions and free space, or choose another with --out", path.display())]
    Write { path: PathBuf, cause: std::io::Error },
    #[error("stopped by a signal\n  help: run the same command again to go on from here")]
    Stopped,
    #[error("{0}")]
    Other(String),
}

impl Error {
    /// Whether the fault is in the job or its input, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.0, Kind::Input(_))
    }

    pub(crate) fn write(path: impl Into<PathBuf>, cause: std::io::Error) -> Self {
        Self(Kind::Write { path: path.into(), cause })
    }

    pub(crate) fn stopped() -> Self {
        Self(Kind::Stopped)
    }

    pub(crate) fn is_stop(&self) -> bool {
        matches!(self.0, Kind::Stopped)
    }

    /// A failure that is not the input's, and its remedy.
    pub(crate) fn failed(message: impl std::fmt::Display, help: &str) -> Self {
        Self(Kind::Other(format!("{message}\n  help: {help}")))
    }

    pub(crate) fn hdf5(error: Hdf5Error) -> Self {
        Self(Kind::Other(format!("the HDF5 library failed: {error}")))
    }

    pub(crate) fn report(error: ReportError) -> Self {
        Self(Kind::Other(error.to_string()))
    }
}

#[doc(hidden)]
impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self(Kind::Input(error))
    }
}
