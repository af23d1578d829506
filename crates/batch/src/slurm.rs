//! Submitting a batch to Slurm as a job array, with a step after it that collects the summary.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use seistomo_commands::Error;
use seistomo_formats::{Checksum, InputError};
use seistomo_store::{COVERAGE, Folder, JobState, RESULT, keep_out};

use crate::Batch;
use crate::file::plain;
use crate::outcome::BatchOutcome;
use crate::record::one_line;

/// Slurm's own default, for when it cannot be asked.
const MAX_ARRAY_SIZE: usize = 1001;
/// Sites also limit the jobs of one user, so an array has no more tasks than this unless the batch says.
const MAX_TASKS: usize = 1000;
/// Holds the job number of the last array submitted.
const SUBMITTED: &str = "slurm/submitted.txt";

/// What a Slurm command prints.
fn call(program: &str, arguments: &[&str]) -> Result<String, Error> {
    let output = Command::new(program).args(arguments).output();
    let output = output.map_err(|error| {
        Error::Failed(
            format!("{program} cannot be run: {error}"),
            "run this on a login node of the cluster; other schedulers use --shard",
        )
    })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Error::Failed(
            format!("{program} failed: {}", complaint.trim()),
            "check [slurm] in the batch file, and that the cluster is up",
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// A sentence on the tasks of the last array submitted for `out`, if any is still queued or running.
pub(crate) fn in_queue(out: &Path) -> Result<Option<String>, Error> {
    let Ok(array) = std::fs::read_to_string(out.join(SUBMITTED)) else { return Ok(None) };
    // Asking for a job by number is an error once Slurm has forgotten it.
    let queue = call("squeue", &["--noheader", "--array", "--me", "--format=%F %T"])?;
    let mut states: BTreeMap<String, usize> = BTreeMap::new();
    for (_, state) in queue.lines().filter_map(|line| line.split_once(' ')).filter(|(job, _)| *job == array.trim()) {
        *states.entry(state.to_lowercase()).or_default() += 1;
    }
    let counts: Vec<String> = states.iter().map(|(state, count)| format!("{count} {state}")).collect();
    Ok((!counts.is_empty())
        .then(|| format!("Slurm job {} has tasks in the queue: {}", array.trim(), counts.join(", "))))
}

fn max_array_size() -> Option<usize> {
    let configuration = call("scontrol", &["show", "config"]).ok()?;
    configuration
        .lines()
        .find_map(|line| line.strip_prefix("MaxArraySize")?.trim_start_matches([' ', '=']).trim().parse().ok())
}

impl Batch {
    /// Submits the jobs that are not done. With `dry_run`, the outcome's text has the scripts instead.
    pub fn submit(&self, dry_run: bool) -> Result<BatchOutcome, Error> {
        keep_out(&self.out, &[RESULT, COVERAGE])?;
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
            return if dry_run { Ok(self.dry_run(&[])) } else { self.collect() };
        }
        // Tasks count from 0, and the greatest number must be under MaxArraySize.
        let wanted = self.slurm.max_tasks.map_or(MAX_TASKS, |tasks| tasks.get() as usize);
        let limit = if dry_run { None } else { max_array_size() };
        let tasks = names.len().min(wanted).min(limit.unwrap_or(MAX_ARRAY_SIZE)).max(1);
        let list = names.join("\n") + "\n";
        let list_name = format!("slurm/jobs-{}.txt", &Checksum::of(&self.out, list.as_bytes()).sha256[..8]);
        let out = std::path::absolute(&self.out).map_err(|cause| seistomo_store::Error::write(&self.out, cause))?;
        let [array, collect] = self.scripts(&out, &out.join(&list_name), tasks)?;
        if dry_run {
            let outcome = self.dry_run(&[]);
            return Ok(BatchOutcome { message: format!("{}\n{array}\n{collect}", outcome.message), ..outcome });
        }

        let mut folder = Folder::new(&self.out, &[])?;
        [(list_name.as_str(), list), ("slurm/array.sh", array), ("slurm/collect.sh", collect)]
            .into_iter()
            .try_for_each(|(name, text)| folder.add(name, text))?;
        folder.commit()?;
        let submit = |script: &str, options: &[&str]| {
            let reply = call("sbatch", &[&["--parsable"], options, &[&out.join(script).to_string_lossy()]].concat())?;
            // The number may be followed by the name of the cluster.
            Ok::<_, Error>(reply.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default().to_owned())
        };
        let array = submit("slurm/array.sh", &[])?;
        let mut folder = Folder::new(&self.out, &[])?;
        folder.add(SUBMITTED, format!("{array}\n"))?;
        folder.commit()?;
        let collect = submit("slurm/collect.sh", &[&format!("--dependency=afterany:{array}")]).map_err(|error| {
            Error::Failed(
                format!("the array is Slurm job {array}, but its summary step was refused: {}", one_line(&error)),
                "run --collect when the array has ended",
            )
        })?;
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

    /// The script of the array, which runs the jobs named in `list`, and that of the summary.
    fn scripts(&self, out: &Path, list: &Path, tasks: usize) -> Result<[String; 2], Error> {
        let keys = &self.slurm;
        let program = std::env::current_exe().unwrap_or_else(|_| PathBuf::from("seistomo"));
        let mut words =
            vec![program.into_os_string(), "batch".into(), self.path.clone().into(), "--out".into(), out.into()];
        words.extend(self.overrides.iter().flat_map(|each| ["--set".into(), each.into()]));
        words.push(list.into());
        let unusable = || {
            InputError::new(
                out,
                "a path is not plain text, or has a quote, backslash or line break in it",
                "use plainer names",
            )
        };
        let quoted = |word: &std::ffi::OsString| Some(shlex::try_quote(word.to_str()?).ok()?.into_owned());
        let mut words: Vec<String> = words.iter().map(quoted).collect::<Option<_>>().ok_or_else(unusable)?;
        let (list, command) = (words.pop().unwrap_or_default(), words.join(" "));
        let logs =
            out.to_str().filter(|path| !path.contains(['"', '\\', '\n'])).ok_or_else(unusable)?.replace('%', "%%");

        let option = |name: &str, value: Option<String>| value.map(|value| format!("--{name}={value}"));
        let place = [option("partition", keys.partition.clone()), option("account", keys.account.clone())];
        let place: Vec<String> = place.into_iter().flatten().chain(keys.options.iter().cloned()).collect();
        let limit = keys.max_running.map_or(String::new(), |running| format!("%{running}"));
        let size = [option("time", keys.time.as_ref().map(plain)), option("mem", keys.memory.as_ref().map(plain))];
        let size: Vec<String> = size.into_iter().flatten().collect();
        if let Some(odd) =
            place.iter().chain(&size).find(|option| !option.starts_with('-') || option.contains(char::is_whitespace))
        {
            let help = "write each value without blanks, and each of `options` as --name=value";
            return Err(
                InputError::new(&self.path, format!("[slurm]: {odd:?} is not an option of sbatch"), help).into()
            );
        }
        let script = |name: &str, own: &[String], log: &str, rest: &str| {
            let options: String =
                own.iter().chain(&size).chain(&place).map(|option| format!("#SBATCH {option}\n")).collect();
            // `exec`, so that the signal at the time limit reaches seistomo itself.
            format!(
                "#!/bin/sh\n#SBATCH --job-name={name}\n#SBATCH --output=\"{logs}/slurm/{log}.log\"\n#SBATCH --ntasks=1\n{options}exec {command} {rest}\n"
            )
        };
        let array = [
            format!("--array=0-{}{limit}", tasks - 1),
            format!("--cpus-per-task={}", keys.cpus.map_or(1, |cpus| cpus.get())),
        ];
        Ok([
            script(
                "seistomo",
                &array,
                "task-%A_%a",
                &format!("--only {list} --shard \"$((SLURM_ARRAY_TASK_ID + 1))/{tasks}\""),
            ),
            script("seistomo-summary", &["--cpus-per-task=1".into()], "summary-%j", "--collect"),
        ])
    }
}
