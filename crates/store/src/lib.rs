//! Output folders that a failure cannot corrupt, checkpoints, and opening what was stored.

mod checkpoint;
mod claim;
mod error;
mod folder;
mod result;

pub use checkpoint::Checkpoints;
pub use error::Error;
pub use folder::Folder;
pub use result::{COVERAGE, Opened, RESULT, keep_out, listed};
