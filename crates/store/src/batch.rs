//! The index of a batch's folder.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// The table of a batch's jobs.
pub const BATCH_SUMMARY: &str = "summary.csv";
/// Its first columns, by which it is known.
pub const BATCH_COLUMNS: [&str; 3] = ["job", "status", "input"];

/// Where a job of a batch stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum JobState {
    /// It has a whole result, of the present inputs and settings.
    Done,
    /// A dry run found no fault in it.
    Ready,
    /// It was stopped, or has not started.
    #[serde(rename = "not finished")]
    Unfinished,
    /// It failed with the present settings.
    #[default]
    #[serde(other)]
    Failed,
}

impl JobState {
    /// The word that files record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Ready => "ready",
            Self::Unfinished => "not finished",
            Self::Failed => "failed",
        }
    }
}

#[derive(Deserialize)]
struct Row {
    job: String,
    status: JobState,
}

/// The folders of the jobs that are done, if `folder` is that of a batch.
pub fn finished_jobs(folder: &Path) -> Option<Vec<PathBuf>> {
    let mut reader = csv::Reader::from_path(folder.join(BATCH_SUMMARY)).ok()?;
    reader.headers().ok().filter(|names| names.iter().take(BATCH_COLUMNS.len()).eq(BATCH_COLUMNS))?;
    let rows = reader.deserialize::<Row>().flatten();
    Some(rows.filter(|row| row.status == JobState::Done).map(|row| folder.join(row.job)).collect())
}
