//! What can go wrong with an output folder.

use std::path::PathBuf;

use seistomo_formats::{Hdf5Error, InputError};

/// Why something was not stored.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It would replace a file of the user's.
    #[error(transparent)]
    Refused(#[from] InputError),
    /// A file could not be put together.
    #[error("the HDF5 library failed: {0}")]
    Hdf5(#[from] Hdf5Error),
    /// The file system failed.
    #[error("{}: cannot be written: {cause}\n  help: check the folder's permissions and free space, or choose another with --out", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
}

impl Error {
    /// The file system failed at `path`.
    pub fn write(path: impl Into<PathBuf>, cause: std::io::Error) -> Self {
        Self::Write { path: path.into(), cause }
    }
}
