//! Running one job of a batch, and knowing afterwards whether it needs running again.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use seistomo_commands::{Error, Event, Observer};
use seistomo_formats::{Checksum, InputError, write};
use seistomo_job::Job;
use seistomo_store::{Folder, JobState, PICKS, RESULT};
use serde::{Deserialize, Serialize};

use crate::entry::Entry;

pub(crate) const NAME: &str = "status.json";

/// `status.json` in a job's folder. Later versions must go on reading it, so a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Record {
    pub status: JobState,
    /// Why it failed.
    pub reason: String,
    pub seconds: f64,
    /// The digest of the job's keys.
    settings: String,
    /// The SHA-256 of each file that was read, of the `summary.json` that was written, and of any picks to correct.
    files: BTreeMap<PathBuf, String>,
    pub has_report: bool,
}

fn digest(job: &Result<Job, InputError>) -> String {
    job.as_ref().map_or(String::new(), Job::digest)
}

pub(crate) fn one_line(error: &Error) -> String {
    error.to_string().replace("\n  help:", ";").replace("\n ", ".")
}

impl Record {
    fn unfinished() -> Self {
        Self { status: JobState::Unfinished, ..Self::default() }
    }

    /// The record of a job in `out`, if it is of the present inputs and settings. The checksums are left out.
    pub fn of(entry: &Entry, out: &Path) -> Self {
        let folder = out.join(&entry.name);
        let record =
            std::fs::read(folder.join(NAME)).ok().and_then(|bytes| serde_json::from_slice::<Self>(&bytes).ok());
        match record.filter(|record| record.settings == digest(&entry.job())) {
            Some(record) if record.status != JobState::Done => Self { status: JobState::Failed, ..record },
            Some(record) if record.is_whole(&folder) => Self { files: BTreeMap::new(), ..record },
            _ => Self::unfinished(),
        }
    }

    /// Whether the outputs are all there, and the inputs as they were.
    fn is_whole(&self, folder: &Path) -> bool {
        let unchanged = |(path, sha256): (&PathBuf, &String)| {
            Checksum::read(&folder.join(path)).is_ok_and(|now| now.sha256 == *sha256)
        };
        let mut outputs =
            [RESULT, "model.csv", PICKS, "job.toml"].into_iter().chain(self.has_report.then_some("report.html"));
        outputs.all(|name| folder.join(name).exists()) && self.files.iter().all(unchanged)
    }

    /// Runs a job and records how it went. Whatever goes wrong with it stays with it.
    pub fn run(entry: &Entry, out: &Path, observer: Observer<'_>) -> Self {
        let folder = out.join(&entry.name);
        let started = Instant::now();
        let job = entry.job();
        let settings = digest(&job);
        let crashed =
            |_| Err(Error::Failed("seistomo crashed on this job".into(), "please report it, with the job's files"));
        let mut record =
            match catch_unwind(AssertUnwindSafe(|| attempt(&job?, &folder, observer))).unwrap_or_else(crashed) {
                Ok(record) => record,
                Err(Error::Stopped) => return Self::unfinished(),
                Err(error) => Self { status: JobState::Failed, reason: one_line(&error), ..Self::default() },
            };
        record.settings = settings;
        record.seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
        let saved = record.save(&folder);
        record.files.clear();
        match saved {
            Err(error) if record.status == JobState::Done => {
                Self { status: JobState::Failed, reason: one_line(&error), ..record }
            }
            _ => record,
        }
    }

    fn save(&self, folder: &Path) -> Result<(), Error> {
        let mut folder = Folder::new(folder, &[])?;
        folder.add(NAME, write::json(self))?;
        folder.commit_own()?;
        Ok(())
    }
}

fn attempt(job: &Job, folder: &Path, observer: Observer<'_>) -> Result<Record, Error> {
    // All else that a job has to tell is in its summary.
    let pass_on = |event: Event<'_>| {
        if matches!(event, Event::Kept(_)) {
            observer(event);
        }
    };
    let finished = seistomo_commands::run(job, folder, &pass_on)?;
    // The job file counts by its keys alone, so that a new comment changes nothing.
    let inputs = finished.inputs().iter().filter(|&input| Some(input) != job.checksum());
    let mut files: BTreeMap<_, _> =
        inputs.map(|input| (input.path.to_string_lossy().into_owned().into(), input.sha256.clone())).collect();
    files.insert("summary.json".into(), Checksum::of(folder, finished.json().as_bytes()).sha256);
    if let Some(table) = finished.table_to_correct() {
        files.insert(PICKS.into(), Checksum::of(folder, table.as_bytes()).sha256);
    }
    Ok(Record { status: JobState::Done, files, has_report: finished.has_report(), ..Record::default() })
}
