//! Calling Slurm's commands, whatever the user's environment tells them.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::process::Command;

use seistomo_commands::Error;

/// Variables that would make a submission wait, turn the summary step into an array, or send errors away from the log.
/// Those of the options that a script has need no removing, since the command line overrides them.
const MISLEADING_SBATCH: [&str; 3] = ["SBATCH_WAIT", "SBATCH_ARRAY_INX", "SBATCH_ERROR"];
/// A task in any other state may yet run. The list is that of squeue(1).
const ENDED: [&str; 9] =
    ["BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"];

/// A job, as `sbatch --parsable` names it: its number, and perhaps a semicolon and its cluster.
#[derive(Clone, Debug)]
pub(super) struct JobId {
    pub number: u64,
    cluster: Option<String>,
}

impl JobId {
    pub fn parse(line: &str) -> Option<Self> {
        let mut parts = line.trim().split(';');
        let number = parts.next()?.parse().ok()?;
        Some(Self { number, cluster: parts.next().filter(|name| !name.is_empty()).map(str::to_owned) })
    }

    /// The line that [`Self::parse`] reads.
    pub fn line(&self) -> String {
        format!("{}{}\n", self.number, self.cluster.as_ref().map_or(String::new(), |name| format!(";{name}")))
    }

    /// The option that sends a command to its cluster.
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|name| format!("--clusters={name}"))
    }

    /// The number of its tasks in each state, but for those that have ended.
    pub fn live_tasks(&self) -> Result<BTreeMap<String, usize>, Error> {
        // Asking for a job by number is an error once Slurm has forgotten it. `--all` includes hidden partitions.
        let mut squeue = Command::new("squeue");
        squeue
            .args(["--noheader", "--array", "--me", "--all", "--states=all", "--format=%F %T"])
            .args(self.cluster_option());
        let names = std::env::vars_os().map(|variable| variable.0);
        for filter in names.filter(|name| name.as_encoded_bytes().starts_with(b"SQUEUE_") || name == "SLURM_CLUSTERS") {
            squeue.env_remove(filter);
        }
        let mut states = BTreeMap::new();
        for (job, state) in output(&mut squeue)?.lines().filter_map(|line| line.trim().split_once(' ')) {
            if job.parse() == Ok(self.number) && !ENDED.contains(&state) {
                *states.entry(state.to_lowercase()).or_default() += 1;
            }
        }
        Ok(states)
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, self.cluster.as_ref().map_or(String::new(), |name| format!(" on {name}")))
    }
}

/// What a Slurm command prints.
fn output(command: &mut Command) -> Result<String, Error> {
    let program = command.get_program().display().to_string();
    let output = command.output();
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

/// Submits a script. Its own `options` are given again, since `SBATCH_*` variables override a script's lines.
pub(super) fn submit(script: &Path, options: &[String]) -> Result<JobId, Error> {
    let mut sbatch = Command::new("sbatch");
    sbatch.arg("--parsable").args(options).arg(script);
    for variable in MISLEADING_SBATCH {
        sbatch.env_remove(variable);
    }
    // A site's wrapper may print lines of its own.
    let reply = output(&mut sbatch)?;
    reply.lines().rev().find_map(JobId::parse).ok_or_else(|| {
        Error::Failed(format!("sbatch gave no job number, but `{reply}`"), "look in squeue before submitting again")
    })
}

/// The least `MaxArraySize` of the clusters that a job with these `options` may go to.
pub(super) fn max_array_size(options: &[String]) -> Option<usize> {
    let of = |cluster: Option<&str>| {
        let mut scontrol = Command::new("scontrol");
        let configuration =
            output(scontrol.args(cluster.map(|name| format!("--clusters={name}"))).args(["show", "config"])).ok()?;
        configuration
            .lines()
            .find_map(|line| line.strip_prefix("MaxArraySize")?.trim_start_matches([' ', '=']).trim().parse().ok())
    };
    let named = |option: &String| {
        ["--clusters=", "--cluster=", "-M"].iter().find_map(|name| option.strip_prefix(name)).map(str::to_owned)
    };
    match options.iter().rev().find_map(named).or_else(|| std::env::var("SBATCH_CLUSTERS").ok()) {
        Some(clusters) => clusters.split(',').filter_map(|name| of(Some(name))).min(),
        None => of(None),
    }
}
