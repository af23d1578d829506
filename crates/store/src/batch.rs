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

fn is_of_batch(table: &mut csv::Reader<std::fs::File>) -> bool {
    table.headers().is_ok_and(|names| names.iter().take(BATCH_COLUMNS.len()).eq(BATCH_COLUMNS))
}

/// Whether `folder` has a file of the summary's name that no batch wrote.
pub fn has_other_summary(folder: &Path) -> bool {
    // It is opened once, since another share may be replacing it.
    match csv::Reader::from_path(folder.join(BATCH_SUMMARY)) {
        Ok(mut table) => !is_of_batch(&mut table),
        Err(error) => {
            matches!(error.kind(), csv::ErrorKind::Io(cause) if cause.kind() == std::io::ErrorKind::PermissionDenied)
        }
    }
}

/// The names of the jobs that are done or of the others, if `folder` is that of a batch.
fn jobs(folder: &Path, are_done: bool) -> Option<Vec<String>> {
    let mut table = csv::Reader::from_path(folder.join(BATCH_SUMMARY)).ok()?;
    is_of_batch(&mut table).then_some(())?;
    let rows = table.deserialize::<Row>().flatten();
    Some(rows.filter(|row| (row.status == JobState::Done) == are_done).map(|row| row.job).collect())
}

/// The folders of the jobs that are done, if `folder` is that of a batch.
pub fn finished_jobs(folder: &Path) -> Option<Vec<PathBuf>> {
    Some(jobs(folder, true)?.into_iter().map(|job| folder.join(job)).collect())
}

/// The names of its other jobs.
pub fn unfinished_jobs(folder: &Path) -> Option<Vec<String>> {
    jobs(folder, false)
}
