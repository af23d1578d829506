//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use seistomo_jobs::{Export, PickFormat};

/// 2D seismic traveltime tomography: from first-arrival picks to a velocity section.
#[derive(Debug, Parser)]
#[command(name = "seistomo", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: every core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Show no progress; warnings and errors are still shown
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Invert picks for a velocity section
    Run {
        /// A job (.toml), or a pick file to run with the defaults
        job: PathBuf,
        /// Output folder [default: out/NAME]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print the summary as JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print a commented job file with the settings chosen for these picks
    Init {
        /// A pick file
        picks: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Read and check picks
    Check {
        /// A pick file, or a job
        picks: PathBuf,
        /// Print JSON, with every pick that is set aside
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print the usable picks in metres and seconds
    Convert {
        /// A pick file, or a job
        picks: PathBuf,
        /// The format to print
        #[arg(long)]
        to: PickTarget,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Predict times through a model, or simulate a survey
    Forward(Forward),
    /// Write a result in the formats of other programs
    Export(ExportArguments),
    /// Draw the figures and the report of a result again
    Report {
        /// The output folder of a run, or its result.h5
        run: PathBuf,
        /// Output folder [default: the run's]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        overrides: Overrides,
    },
}

#[derive(Debug, Args)]
pub struct Overrides {
    /// Change a job key, as in --set rays.method=straight; may be repeated
    #[arg(long, value_name = "SECTION.KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum PickTarget {
    Csv,
    Sgt,
}

impl From<PickTarget> for PickFormat {
    fn from(target: PickTarget) -> Self {
        match target {
            PickTarget::Csv => Self::Csv,
            PickTarget::Sgt => Self::Sgt,
        }
    }
}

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

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ExportTarget {
    /// A regular grid for GMT, GDAL and xarray
    Netcdf,
    /// The same grid as a Surfer .grd
    Surfer,
    /// Cell centres as text, with map coordinates if the picks had them
    Xyz,
    /// Cells and rays for ParaView
    Vtk,
    /// The path lengths as Matrix Market
    Matrix,
}

#[derive(Debug, Args)]
pub struct ExportArguments {
    /// The output folder of a run, or its result.h5
    pub run: PathBuf,
    /// Formats, separated by commas [default: all, unless --depth-to or --profile is given]
    #[arg(long, value_delimiter = ',', value_name = "FORMAT")]
    to: Vec<ExportTarget>,
    /// Node spacing of the regular grids [default: about half a column]
    #[arg(long, value_name = "METRES")]
    spacing: Option<f64>,
    /// Write the depth to this velocity along the line; may be repeated
    #[arg(long, value_name = "M/S")]
    depth_to: Vec<f64>,
    /// Write velocity against depth at this distance; may be repeated
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    profile: Vec<f64>,
    /// Output folder [default: RUN/export]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl ExportArguments {
    pub fn exports(&self) -> Vec<Export> {
        let everything = self.to.is_empty() && self.depth_to.is_empty() && self.profile.is_empty();
        let formats =
            if everything { ExportTarget::value_variants() } else { &self.to }.iter().map(|target| match target {
                ExportTarget::Netcdf => Export::Netcdf(self.spacing),
                ExportTarget::Surfer => Export::Surfer(self.spacing),
                ExportTarget::Xyz => Export::Xyz,
                ExportTarget::Vtk => Export::Vtk,
                ExportTarget::Matrix => Export::Matrix,
            });
        let lines =
            self.depth_to.iter().copied().map(Export::DepthTo).chain(self.profile.iter().copied().map(Export::Profile));
        formats.chain(lines).collect()
    }
}
