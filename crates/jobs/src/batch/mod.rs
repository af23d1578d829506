//! Many jobs: here, in shares, or on a Slurm cluster. `docs/batches.md` is the manual.

mod file;
mod names;
mod record;
mod share;
mod slurm;
mod summary;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use seistomo_formats::Text;
use serde::Serialize;

use self::file::{Entry, Slurm};
use self::record::State;
pub use self::share::{Share, usable_threads};
pub(crate) use self::summary::{SUMMARY, finished_jobs};
use crate::checkpoint::stop_requested;
use crate::folder::Folder;
use crate::input::Input;
use crate::plan::Plan;
use crate::text::table;
use crate::{Error, Event, Observer};

/// A batch file's jobs, and the folder that they go into.
#[derive(Debug)]
pub struct Batch {
    path: PathBuf,
    out: PathBuf,
    /// The `--set` of the command.
    overrides: Vec<String>,
    /// The keys that are swept.
    swept: Vec<String>,
    entries: Vec<Entry>,
    slurm: Slurm,
}

/// What became of the jobs that a command dealt with. It prints as text.
#[derive(Clone, Debug, Default, Serialize)]
pub struct BatchOutcome {
    jobs: usize,
    done: usize,
    /// Of those done, the ones that already were.
    skipped: usize,
    /// Jobs that failed, or that a dry run found faults in.
    pub failed: usize,
    unfinished: usize,
    /// Each job that is worth a line, with its state and any reason.
    listed: Vec<Listed>,
    /// What else there is to say.
    message: String,
}

#[derive(Clone, Debug, Serialize)]
struct Listed {
    job: String,
    status: &'static str,
    reason: String,
}

impl fmt::Display for BatchOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.listed.is_empty() {
            let rows = self.listed.iter().map(|each| vec![each.job.clone(), each.status.into(), each.reason.clone()]);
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
    fn of<'a>(jobs: impl Iterator<Item = (&'a Entry, &'a State)>) -> Self {
        let mut outcome = Self::default();
        for (entry, state) in jobs {
            outcome.jobs += 1;
            let (count, status, reason) = match state {
                State::Done(_) => (&mut outcome.done, "done", None),
                State::Failed(record) => (&mut outcome.failed, "failed", Some(record.reason.clone())),
                State::Unfinished => (&mut outcome.unfinished, "not finished", Some(String::new())),
            };
            *count += 1;
            outcome.listed.extend(reason.map(|reason| Listed { job: entry.name.clone(), status, reason }));
        }
        outcome
    }
}

impl Batch {
    fn states(&self) -> Vec<State> {
        self.entries.par_iter().map(|entry| State::of(entry, &self.out)).collect()
    }

    /// Keeps the jobs named on the lines of `list`.
    pub fn keep_listed(&mut self, list: &Path) -> Result<(), Error> {
        let text = Text::read(list)?;
        let names: std::collections::HashSet<&str> = text.content().lines().collect();
        self.entries.retain(|entry| names.contains(entry.name.as_str()));
        Ok(())
    }

    /// The jobs of a share of a share, and so on.
    fn own(&self, shares: &[Share]) -> Vec<&Entry> {
        shares.iter().fold(self.entries.iter().collect(), |entries, share| share.of(entries))
    }

    /// Lists the jobs and checks each as far as can be done without inverting it. Nothing is written.
    pub fn dry_run(&self, shares: &[Share]) -> BatchOutcome {
        let check = |entry: &&Entry| {
            let check = || entry.job().and_then(|job| Ok(Plan::draft(&job, &Input::checked(&job)?).map(drop)?));
            let (status, reason) = match State::of(entry, &self.out) {
                State::Done(_) => ("done", String::new()),
                _ => check().map_or_else(|error| ("failed", record::one_line(&error)), |()| ("ready", String::new())),
            };
            Listed { job: entry.name.clone(), status, reason }
        };
        let listed: Vec<Listed> = self.own(shares).par_iter().map(check).collect();
        let count = |status: &str| listed.iter().filter(|each| each.status == status).count();
        let message = "this was a dry run; nothing was started\n".into();
        BatchOutcome {
            jobs: listed.len(),
            done: count("done"),
            failed: count("failed"),
            listed,
            message,
            ..BatchOutcome::default()
        }
    }

    /// Runs the unfinished jobs of `shares`, and then writes the summary if asked to.
    pub fn run(&self, shares: &[Share], summarise: bool, observer: Observer<'_>) -> Result<BatchOutcome, Error> {
        crate::store::keep_out(&self.out, &["result.h5", "coverage.h5"])?;
        Folder::probe(&self.out)?;
        let (own, next, ended) = (self.own(shares), AtomicUsize::new(0), AtomicUsize::new(0));
        // Each thread takes one job at a time. One that has no more helps with the loops of the others.
        let work = |_: rayon::BroadcastContext<'_>| {
            let mut states = Vec::new();
            while !stop_requested() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(entry) = own.get(index) else { break };
                let earlier = State::of(entry, &self.out);
                let skipped = matches!(earlier, State::Done(_));
                let state = if skipped { earlier } else { record::run(entry, &self.out) };
                let count = ended.fetch_add(1, Ordering::Relaxed) + 1;
                match &state {
                    State::Failed(record) => {
                        observer(Event::Warning(&format!("{} failed: {}", entry.name, record.reason)))
                    }
                    State::Done(_) if !skipped => {
                        observer(Event::Stage(&format!("{count} of {}: {}", own.len(), entry.name)))
                    }
                    _ => {}
                }
                states.push((index, state, skipped));
            }
            states
        };
        let mut states: Vec<_> = rayon::broadcast(work).into_iter().flatten().collect();
        states.sort_by_key(|entry| entry.0);
        let mut outcome = BatchOutcome::of(states.iter().map(|(index, state, _)| (own[*index], state)));
        outcome.skipped = states.iter().filter(|entry| entry.2).count();
        if summarise {
            // The jobs of other shares have no row until they end.
            outcome.message = summary::write(self, shares.is_empty())?.1;
        }
        if stop_requested() && outcome.done + outcome.failed < own.len() { Err(Error::stopped()) } else { Ok(outcome) }
    }

    /// Writes the summary of what is in the folder, in which a job that has not finished has failed.
    pub fn collect(&self) -> Result<BatchOutcome, Error> {
        crate::store::keep_out(&self.out, &["result.h5", "coverage.h5"])?;
        let (states, message) = summary::write(self, true)?;
        let outcome = BatchOutcome::of(self.entries.iter().zip(&states));
        Ok(BatchOutcome { failed: outcome.failed + outcome.unfinished, unfinished: 0, message, ..outcome })
    }

    /// The state of each job, and of any tasks that were submitted to Slurm. Nothing is written.
    pub fn status(&self) -> Result<BatchOutcome, Error> {
        let queue = slurm::in_queue(&self.out).unwrap_or_else(|error| Some(record::one_line(&error)));
        Ok(BatchOutcome {
            message: queue.map_or(String::new(), |queue| queue + "\n"),
            ..BatchOutcome::of(self.entries.iter().zip(&self.states()))
        })
    }
}
