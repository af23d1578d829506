//! The flags of `forward`.

use std::path::PathBuf;

use clap::Args;

use super::Overrides;

#[derive(Debug, Args)]
pub struct Forward {
    /// A result.h5, a table x,z,velocity, or a job that describes a model and a spread
    pub model: PathBuf,
    /// The pick file, or job, whose pairs are traced; not needed for a job with a spread
    pub picks: Option<PathBuf>,
    /// Output folder [default: out/NAME-forward]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Also write model.csv and the path lengths as matrix.mtx
    #[arg(long)]
    matrix: bool,
    /// Also write the ray paths as rays.csv
    #[arg(long)]
    rays: bool,
    /// Also write this shot's time at every cell as field.csv; shots count from 1, from the left
    #[arg(long, value_name = "SHOT")]
    field: Option<usize>,
    /// Also draw the rays and one shot's wavefronts
    #[arg(long)]
    figure: bool,
    /// Also write synthetic.sgt, with Gaussian noise of this standard deviation
    #[arg(long, value_name = "SECONDS")]
    noise: Option<f64>,
    /// Seed of that noise [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl Forward {
    /// `--set`, and the flags as the job keys that they stand for.
    pub fn assignments(&self) -> Vec<String> {
        let switches = [("matrix", self.matrix), ("rays", self.rays), ("figure", self.figure)];
        let mut assignments = self.overrides.set.clone();
        assignments
            .extend(switches.into_iter().filter(|switch| switch.1).map(|(key, _)| format!("forward.{key}=true")));
        assignments.extend(self.field.map(|shot| format!("forward.field={shot}")));
        assignments.extend(self.noise.map(|noise| format!("forward.noise={noise:?}")));
        assignments.extend(self.seed.map(|seed| format!("forward.seed={seed}")));
        assignments
    }
}
