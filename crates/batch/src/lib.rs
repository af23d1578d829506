//! Many jobs: here, in shares, or on a Slurm cluster. `docs/batches.md` is the manual.

mod entry;
mod file;
mod names;
mod outcome;
mod record;
mod share;
mod slurm;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use seistomo_commands::{Error, Event, Observer, stop_requested, vet};
use seistomo_formats::Text;
use seistomo_store::{Folder, JobState};

use crate::entry::Entry;
use crate::file::Slurm;
pub use crate::outcome::BatchOutcome;
use crate::outcome::Listed;
use crate::record::Record;
pub use crate::share::{Share, usable_threads};

/// A batch file's jobs, and the folder that they go into.
#[derive(Debug)]
pub struct Batch {
    path: PathBuf,
    /// The content of that file.
    text: String,
    out: PathBuf,
    /// The `--set` of the command.
    overrides: Vec<String>,
    /// The keys that are swept.
    swept: Vec<String>,
    entries: Vec<Entry>,
    slurm: Slurm,
}

impl Batch {
    fn records(&self) -> Vec<Record> {
        self.entries.par_iter().map(|entry| Record::of(entry, &self.out)).collect()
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
            let (status, reason) = if Record::of(entry, &self.out).status == JobState::Done {
                (JobState::Done, String::new())
            } else {
                match entry.job().map_err(Error::from).and_then(|job| vet(&job)) {
                    Ok(()) => (JobState::Ready, String::new()),
                    Err(error) => (JobState::Failed, record::one_line(&error)),
                }
            };
            Listed { job: entry.name.clone(), status, reason }
        };
        let listed: Vec<Listed> = self.own(shares).par_iter().map(check).collect();
        let mut outcome =
            BatchOutcome { message: "this was a dry run; nothing was started\n".into(), ..BatchOutcome::default() };
        listed.iter().for_each(|each| outcome.count(each.status));
        BatchOutcome { listed, ..outcome }
    }

    /// Runs the unfinished jobs of `shares`, and then writes the summary if asked to.
    pub fn run(&self, shares: &[Share], summarise: bool, observer: Observer<'_>) -> Result<BatchOutcome, Error> {
        summary::check_folder(&self.out)?;
        Folder::probe(&self.out)?;
        let (own, next, ended) = (self.own(shares), AtomicUsize::new(0), AtomicUsize::new(0));
        if !shares.is_empty() {
            let shares: Vec<String> = shares.iter().map(Share::to_string).collect();
            let (count, all) = (own.len(), self.entries.len());
            observer(Event::Notice(&format!("running {count} of the {all} jobs: {}", shares.join(", and of that "))));
        }
        observer(Event::Progress { done: 0, total: own.len() });
        // Each thread takes one job at a time. One that has no more helps with the loops of the others.
        let work = |_: rayon::BroadcastContext<'_>| {
            let mut states = Vec::new();
            while !stop_requested() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(entry) = own.get(index) else { break };
                let earlier = Record::of(entry, &self.out);
                let skipped = earlier.status == JobState::Done;
                let state = if skipped { earlier } else { Record::run(entry, &self.out, observer) };
                let count = ended.fetch_add(1, Ordering::Relaxed) + 1;
                observer(Event::Progress { done: count, total: own.len() });
                match state.status {
                    JobState::Failed => observer(Event::Warning(&format!("{} failed: {}", entry.name, state.reason))),
                    JobState::Done if !skipped => {
                        observer(Event::Step(&format!("{count} of {}: {}", own.len(), entry.name)))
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
            outcome.message = summary::write(self, shares.is_empty(), observer)?.1;
        }
        if stop_requested() && outcome.done + outcome.failed < own.len() { Err(Error::Stopped) } else { Ok(outcome) }
    }

    /// Writes the summary of what is in the folder, in which a job that has not finished has failed.
    pub fn collect(&self, observer: Observer<'_>) -> Result<BatchOutcome, Error> {
        let (states, message) = summary::write(self, true, observer)?;
        let outcome = BatchOutcome::of(self.entries.iter().zip(&states));
        Ok(BatchOutcome { failed: outcome.failed + outcome.unfinished, unfinished: 0, message, ..outcome })
    }

    /// The state of each job, and of any tasks that were submitted to Slurm. Nothing is written.
    pub fn status(&self) -> Result<BatchOutcome, Error> {
        let queue = slurm::in_queue(&self.out).unwrap_or_else(|error| Some(record::one_line(&error)));
        Ok(BatchOutcome {
            message: queue.map_or(String::new(), |queue| queue + "\n"),
            ..BatchOutcome::of(self.entries.iter().zip(&self.records()))
        })
    }
}
