//! A process's share of the jobs, and of the machine.

use std::fmt;
use std::num::NonZero;
use std::str::FromStr;

/// Every `count`th job. Shares 1 to N cover a batch, and so do 0 to N − 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    index: usize,
    count: usize,
    /// The variables of the launcher that gave it; `None` for `--shard`.
    launcher: Option<Launcher>,
}

/// The variables in which a launcher puts the rank of a process and the number of ranks.
type Launcher = [&'static str; 2];
const OPEN_MPI: Launcher = ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"];
const PMI: Launcher = ["PMI_RANK", "PMI_SIZE"];
/// SLURM_NTASKS is also set in a batch script, which runs once; the step's count is not.
const SRUN: Launcher = ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"];

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.trim().parse().ok()
}

/// Whether this process was started from the shell of `srun --pty`, or by a script that was submitted there.
///
/// That shell is task 0 of its step, and hands down its rank. But the other tasks have no terminal, and their shells
/// have ended. A task of a new step inherits the terminal's variables too, but has a process number of its own.
fn is_under_interactive_shell() -> bool {
    let is_script = std::env::var("ENVIRONMENT").is_ok_and(|kind| kind == "BATCH");
    let is_task = variable("SLURM_TASK_PID") == Some(std::process::id() as usize) && !is_script;
    std::env::var_os("SLURM_PTY_PORT").is_some() && variable(SRUN[0]) == Some(0) && !is_task
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { index, count, launcher } = self;
        match launcher {
            Some([rank, size]) => write!(f, "share {index}/{count}, since {rank}={} and {size}={count}", index - 1),
            None => write!(f, "share {index}/{count}, as --shard asks"),
        }
    }
}

impl FromStr for Share {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let share = numbers.map(|(index, count)| Self { index, count, launcher: None });
        share
            .filter(|share| share.count > 0 && share.index <= share.count)
            .ok_or("write I/N, with I from 1 to N or from 0 to N-1")
    }
}

impl Share {
    /// The share of this process, if `mpirun` or `srun` started it among others.
    pub fn of_rank() -> Option<Self> {
        let is_alone = is_under_interactive_shell();
        // srun sets the variables of PMI too, but only MPICH's own launcher counts the ranks of the machine.
        let is_inherited = |launcher: &Launcher| match *launcher {
            SRUN => is_alone,
            PMI => is_alone && variable("MPI_LOCALNRANKS").is_none(),
            _ => false,
        };
        let rank = |launcher: Launcher| {
            Some(Self {
                index: variable(launcher[0])?.checked_add(1)?,
                count: variable(launcher[1])?,
                launcher: Some(launcher),
            })
        };
        let share = [OPEN_MPI, PMI, SRUN].into_iter().filter(|launcher| !is_inherited(launcher)).find_map(rank)?;
        (share.count > 1 && share.index <= share.count).then_some(share)
    }

    pub(crate) fn of<T>(self, jobs: Vec<T>) -> Vec<T> {
        jobs.into_iter().skip((self.index + self.count - 1) % self.count).step_by(self.count).collect()
    }
}

/// The threads that this process may use, by its CPU affinity, its control group and its scheduler.
pub fn usable_threads() -> usize {
    let allowed = std::thread::available_parallelism().map_or(1, NonZero::get);
    let neighbours = ["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"].into_iter().find_map(variable);
    let in_step = variable(SRUN[1]).filter(|&tasks| tasks > 1 && !is_under_interactive_shell()).map(|_| 1);
    let limit = variable("SLURM_CPUS_PER_TASK").or(neighbours.map(|ranks| allowed / ranks.max(1))).or(in_step);
    variable("RAYON_NUM_THREADS")
        .filter(|&threads| threads > 0)
        .unwrap_or(limit.map_or(allowed, |limit| limit.clamp(1, allowed)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_counted_from_zero_or_from_one_cover_every_job_once() {
        for first in [0, 1] {
            let share = |index: usize| format!("{index}/3").parse::<Share>().unwrap().of((0..10).collect());
            let mut all: Vec<u32> = (first..first + 3).flat_map(share).collect();
            all.sort_unstable();
            assert_eq!(all, (0..10).collect::<Vec<_>>());
        }
        assert!(["4/3", "1/0", "1", "a/b"].iter().all(|text| text.parse::<Share>().is_err()));
    }
}
