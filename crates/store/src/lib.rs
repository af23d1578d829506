//! Output folders that a failure cannot corrupt, checkpoints, and opening what was stored.

mod appraisal;
mod batch;
mod checkpoint;
mod claim;
mod disk;
mod error;
mod folder;
mod kept;
mod ledger;
mod picks;
mod result;

pub use appraisal::stored_appraisal;
pub use batch::{BATCH_COLUMNS, BATCH_SUMMARY, JobState, finished_jobs, has_other_summary, unfinished_jobs};
pub use checkpoint::{Checkpoints, Left};
pub use error::Error;
pub use folder::Folder;
pub use kept::KEPT;
pub use picks::{Carried, PICKS};
pub use result::{COVERAGE, Opened, RESULT, SHEAR_PICKS, keep_out, listed, model_tables, picks_table, unlisted};
