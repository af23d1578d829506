//! A process's share of the jobs, and of the machine.

use std::num::NonZero;
use std::str::FromStr;

/// Every `count`th job. Shares 1 to N cover a batch, and so do 0 to N − 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    index: usize,
    count: usize,
}

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.trim().parse().ok()
}

impl FromStr for Share {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let share = numbers.map(|(index, count)| Self { index, count });
        share
            .filter(|share| share.count > 0 && share.index <= share.count)
            .ok_or("write I/N, with I from 1 to N or from 0 to N-1")
    }
}

impl Share {
    /// The share of this process, if `mpirun` or `srun` started it among others.
    pub fn of_rank() -> Option<Self> {
        // SLURM_NTASKS is also set in a batch script, which runs once; the step's count is not.
        let launchers = [
            ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
            ["PMI_RANK", "PMI_SIZE"],
            ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
        ];
        let (rank, count) = launchers.into_iter().find_map(|[rank, count]| variable(rank).zip(variable(count)))?;
        (count > 1 && rank < count).then_some(Self { index: rank + 1, count })
    }

    pub(crate) fn of<T>(self, jobs: Vec<T>) -> Vec<T> {
        jobs.into_iter().skip((self.index + self.count - 1) % self.count).step_by(self.count).collect()
    }
}

/// The threads that this process may use, by its CPU affinity, its control group and its scheduler.
pub fn usable_threads() -> usize {
    let allowed = std::thread::available_parallelism().map_or(1, NonZero::get);
    let neighbours = ["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"].into_iter().find_map(variable);
    let in_step = variable("SLURM_STEP_NUM_TASKS").filter(|&tasks| tasks > 1).map(|_| 1);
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
