//! The flags of `batch`.

use std::path::PathBuf;

use clap::Args;
use seistomo_batch::Share;

use super::Overrides;

#[derive(Debug, Args)]
pub struct Batch {
    /// A batch file (.toml)
    pub batch: PathBuf,
    /// Output folder [default: out/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// List the jobs and check them all, but start nothing; with --slurm, also print the scripts
    #[arg(long)]
    pub dry_run: bool,
    /// Submit the jobs that are not done to Slurm
    #[arg(long, conflicts_with = "shard")]
    pub slurm: bool,
    /// Run only share I of N; I may count from 0 or from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Share>,
    /// Show which jobs are done, which failed, and what Slurm still holds
    #[arg(long, conflicts_with_all = ["dry_run", "shard", "collect"])]
    pub status: bool,
    /// Run nothing, and write the summary of what is there
    #[arg(long, conflicts_with_all = ["dry_run", "slurm", "shard"])]
    pub collect: bool,
    /// Run only the jobs named in this file, and write no summary: what a task of --slurm does
    #[arg(long, hide = true, value_name = "FILE", conflicts_with_all = ["slurm", "collect"])]
    pub only: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub overrides: Overrides,
}

impl Batch {
    /// Whether it inverts anything in this process.
    pub fn runs_jobs(&self) -> bool {
        !(self.dry_run || self.slurm || self.status || self.collect)
    }

    /// The shard, and then this rank's part of it. A task of `--slurm` is alone, whatever it has inherited.
    pub fn shares(&self) -> Vec<Share> {
        self.shard.into_iter().chain(Share::of_rank().filter(|_| self.only.is_none())).collect()
    }
}
