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
    #[error("{0}")]
    Library(String),
}

impl Error {
    /// Whether the fault is in the job or its input, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.0, Kind::Input(_))
    }

    pub(crate) fn write(path: impl Into<PathBuf>, cause: std::io::Error) -> Self {
        Self(Kind::Write { path: path.into(), cause })
    }

    pub(crate) fn hdf5(error: Hdf5Error) -> Self {
        Self(Kind::Library(format!("the HDF5 library failed: {error}")))
    }

    pub(crate) fn report(error: ReportError) -> Self {
        Self(Kind::Library(error.to_string()))
    }
}

#[doc(hidden)]
impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self(Kind::Input(error))
    }
}
