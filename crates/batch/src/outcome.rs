//! What became of the jobs that a command dealt with.

use std::fmt;

use seistomo_report::text::table;
use seistomo_store::JobState;
use serde::Serialize;

use crate::entry::Entry;
use crate::record::Record;

/// What became of the jobs that a command dealt with. It prints as text.
#[derive(Clone, Debug, Default, Serialize)]
pub struct BatchOutcome {
    pub(crate) jobs: usize,
    pub(crate) done: usize,
    /// Of those done, the ones that already were.
    pub(crate) skipped: usize,
    /// Jobs that failed, or that a dry run found faults in.
    pub failed: usize,
    pub(crate) unfinished: usize,
    /// Each job that is worth a line, with its state and any reason.
    pub(crate) listed: Vec<Listed>,
    /// What else there is to say.
    pub(crate) message: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Listed {
    pub(crate) job: String,
    pub(crate) status: JobState,
    pub(crate) reason: String,
}

impl fmt::Display for BatchOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.listed.is_empty() {
            let rows =
                self.listed.iter().map(|each| vec![each.job.clone(), each.status.name().into(), each.reason.clone()]);
            f.write_str(&table(&["job", "status", "reason"], rows))?;
        }
        let counts = [
            (self.done, "done"),
            (self.skipped, "of them earlier"),
            (self.failed, "failed"),
            (self.unfinished, "not finished"),
        ];
        let counts: String =
            counts.iter().filter(|count| count.0 > 0).map(|(count, word)| format!(", {count} {word}")).collect();
        write!(f, "{} jobs{counts}\n{}", self.jobs, self.message)
    }
}

impl BatchOutcome {
    /// The counts of `jobs`, with a line for each that is not done.
    pub(crate) fn of<'a>(jobs: impl Iterator<Item = (&'a Entry, &'a Record)>) -> Self {
        let mut outcome = Self::default();
        for (entry, record) in jobs {
            outcome.count(record.status);
            if record.status != JobState::Done {
                outcome.listed.push(Listed {
                    job: entry.name.clone(),
                    status: record.status,
                    reason: record.reason.clone(),
                });
            }
        }
        outcome
    }

    pub(crate) fn count(&mut self, state: JobState) {
        self.jobs += 1;
        match state {
            JobState::Done => self.done += 1,
            JobState::Failed => self.failed += 1,
            JobState::Unfinished => self.unfinished += 1,
            JobState::Ready => {}
        }
    }
}
