//! Submitting a batch to Slurm as a job array, with a step after it that collects the summary.

mod client;
mod script;

use std::path::Path;

use seistomo_commands::{Error, Observer, commit};
use seistomo_formats::Checksum;
use seistomo_store::{Folder, JobState};

use self::client::JobId;
use self::script::Script;
use crate::outcome::BatchOutcome;
use crate::record::one_line;
use crate::{Batch, summary};

/// Slurm's own default, for when it cannot be asked.
const MAX_ARRAY_SIZE: usize = 1001;
/// Sites also limit the jobs of one user, so an array has no more tasks than this unless the batch says.
const MAX_TASKS: usize = 1000;
/// Names the last array submitted.
const SUBMITTED: &str = "slurm/submitted.txt";

const ARRAY: &str = "slurm/array.sh";
const COLLECT: &str = "slurm/collect.sh";

/// A sentence on the tasks of the last array submitted for `out`, if any is still queued or running.
pub(crate) fn in_queue(out: &Path) -> Result<Option<String>, Error> {
    let Some(array) = std::fs::read_to_string(out.join(SUBMITTED)).ok().and_then(|line| JobId::parse(&line)) else {
        return Ok(None);
    };
    let counts: Vec<String> = array.live_tasks()?.iter().map(|(state, count)| format!("{count} {state}")).collect();
    Ok((!counts.is_empty()).then(|| format!("Slurm job {array} has tasks in the queue: {}", counts.join(", "))))
}

/// Submits the two scripts, which are in `out`.
fn submit_both(out: &Path, array: &Script, collect: &Script) -> Result<[JobId; 2], Error> {
    let array = client::submit(&out.join(ARRAY), &array.arguments())?;
    let failed = |what: &str, error: Error, help| {
        Error::Failed(format!("the array is Slurm job {array}, but {what}: {}", one_line(&error)), help)
    };
    let record = || {
        let mut folder = Folder::new(out, &[])?;
        folder.add(SUBMITTED, array.line())?;
        folder.commit_own()
    };
    record().map_err(|error| {
        failed("that was not recorded", error.into(), "end it with scancel before submitting again")
    })?;
    let mut options = collect.arguments();
    options.extend([format!("--dependency=afterany:{}", array.number)].into_iter().chain(array.cluster_option()));
    let collect = client::submit(&out.join(COLLECT), &options)
        .map_err(|error| failed("its summary step was refused", error, "run --collect when the array has ended"))?;
    Ok([array, collect])
}

impl Batch {
    /// Submits the jobs that are not done. With `dry_run`, the outcome's text has the scripts instead.
    pub fn submit(&self, program: &Path, dry_run: bool, observer: Observer<'_>) -> Result<BatchOutcome, Error> {
        summary::check_folder(&self.out)?;
        if let Some(queue) = (!dry_run).then(|| in_queue(&self.out)).transpose()?.flatten() {
            return Err(Error::Failed(
                queue,
                "wait for them, or end them with scancel; --status shows how far they are",
            ));
        }
        let states = self.records();
        let names: Vec<&str> = self
            .entries
            .iter()
            .zip(&states)
            .filter(|(_, state)| state.status != JobState::Done)
            .map(|(entry, _)| entry.name.as_str())
            .collect();
        if names.is_empty() {
            return if dry_run { Ok(self.dry_run(&[])) } else { self.collect(observer) };
        }
        // Tasks count from 0, and the greatest number must be under MaxArraySize.
        let wanted = self.slurm.max_tasks.map_or(MAX_TASKS, |tasks| tasks.get() as usize);
        let limit = if dry_run { None } else { client::max_array_size(&self.slurm.options) };
        let tasks = names.len().min(wanted).min(limit.unwrap_or(MAX_ARRAY_SIZE)).max(1);
        let list = names.join("\n") + "\n";
        let list_name = format!("slurm/jobs-{}.txt", &Checksum::of(&self.out, list.as_bytes()).sha256[..8]);
        let out = std::path::absolute(&self.out).map_err(|cause| seistomo_store::Error::write(&self.out, cause))?;
        let [array, collect] = self.scripts(program, &out, &out.join(&list_name), tasks)?;
        if dry_run {
            let outcome = self.dry_run(&[]);
            return Ok(BatchOutcome {
                message: format!("{}\n{}\n{}", outcome.message, array.text(), collect.text()),
                ..outcome
            });
        }

        let mut folder = Folder::new(&self.out, &[])?;
        [(list_name.as_str(), list), (ARRAY, array.text()), (COLLECT, collect.text())]
            .into_iter()
            .try_for_each(|(name, text)| folder.add(name, text))?;
        commit(folder, observer)?;
        let [array, collect] = submit_both(&out, &array, &collect)?;
        let message = format!(
            "submitted {} jobs as {tasks} tasks of Slurm job {array}; job {collect} collects the summary\n",
            names.len()
        );
        let done = states.len() - names.len();
        Ok(BatchOutcome {
            jobs: states.len(),
            done,
            skipped: done,
            unfinished: names.len(),
            message,
            ..BatchOutcome::default()
        })
    }
}
