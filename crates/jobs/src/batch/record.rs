//! Running one job of a batch, and knowing afterwards whether it needs running again.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use seistomo_formats::Checksum;
use serde::{Deserialize, Serialize};

use super::file::Entry;
use crate::folder::Folder;
use crate::text::to_json;
use crate::{Error, Job};

pub(super) const NAME: &str = "status.json";

/// `status.json` in a job's folder. Later versions must go on reading it, so a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Record {
    status: String,
    /// Why it failed.
    pub reason: String,
    pub seconds: f64,
    /// The digest of the job's keys.
    settings: String,
    /// The SHA-256 of each file that was read, and of the `summary.json` that was written.
    files: BTreeMap<PathBuf, String>,
    pub has_report: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum State {
    /// It has a whole result, of the present inputs and settings.
    Done(Record),
    /// It failed with the present settings.
    Failed(Record),
    Unfinished,
}

fn digest(job: &Result<Job, Error>) -> String {
    job.as_ref().map_or(String::new(), |job| job.keys.digest())
}

pub(super) fn one_line(error: &Error) -> String {
    error.to_string().replace("\n  help:", ";").replace("\n ", ".")
}

impl State {
    pub fn of(entry: &Entry, out: &Path) -> Self {
        let folder = out.join(&entry.name);
        let record =
            std::fs::read(folder.join(NAME)).ok().and_then(|bytes| serde_json::from_slice::<Record>(&bytes).ok());
        let Some(mut record) = record.filter(|record| record.settings == digest(&entry.job())) else {
            return Self::Unfinished;
        };
        if record.status != "done" {
            return Self::Failed(record);
        }
        let unchanged = |(path, sha256): (&PathBuf, &String)| {
            Checksum::read(&folder.join(path)).is_ok_and(|now| now.sha256 == *sha256)
        };
        let mut outputs = ["result.h5", "model.csv", "picks.csv", "job.toml"]
            .into_iter()
            .chain(record.has_report.then_some("report.html"));
        let whole =
            outputs.all(|name| folder.join(name).exists()) && std::mem::take(&mut record.files).iter().all(unchanged);
        if whole { Self::Done(record) } else { Self::Unfinished }
    }
}

/// Runs a job and records how it went. Whatever goes wrong with it stays with it.
pub(super) fn run(entry: &Entry, out: &Path) -> State {
    let (folder, started, job) = (out.join(&entry.name), Instant::now(), entry.job());
    let mut record = Record { status: "failed".into(), settings: digest(&job), ..Record::default() };
    let attempt = |job: Job| {
        let inversion = crate::run(&job, &folder, &|_| {})?;
        // The job file counts by its keys alone, so that a new comment changes nothing.
        let inputs = inversion.inputs().iter().filter(|&input| Some(input) != job.checksum());
        let mut files: BTreeMap<_, _> =
            inputs.map(|input| (input.path.to_string_lossy().into_owned().into(), input.sha256.clone())).collect();
        files.insert("summary.json".into(), Checksum::of(&folder, inversion.summary().json().as_bytes()).sha256);
        Ok((files, job.keys.output.report != Some(false)))
    };
    let crashed = |_| Err(Error::failed("seistomo crashed on this job", "please report it, with the job's files"));
    match catch_unwind(AssertUnwindSafe(|| job.and_then(attempt))).unwrap_or_else(crashed) {
        Ok((files, has_report)) => {
            (record.status, record.files, record.has_report) = ("done".into(), files, has_report)
        }
        Err(error) if error.is_stop() => return State::Unfinished,
        Err(error) => record.reason = one_line(&error),
    }
    record.seconds = (started.elapsed().as_secs_f64() * 1e3).round() / 1e3;
    let saved = Folder::new(&folder, &[])
        .and_then(|mut folder| folder.add(NAME, to_json(&record)).and_then(|()| folder.commit()));
    record.files.clear();
    match saved {
        Ok(_) if record.reason.is_empty() => State::Done(record),
        Err(error) if record.reason.is_empty() => State::Failed(Record { reason: one_line(&error), ..record }),
        _ => State::Failed(record),
    }
}
