//! The commands and their flags.

mod batch;
mod export;
mod forward;
mod layered;
mod plan;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use seistomo_commands::PickFormat;

pub use self::batch::Batch;

/// 2D seismic traveltime tomography: from shot records or first-arrival picks to a velocity section.
#[derive(Debug, Parser)]
#[command(name = "seistomo", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: every core that this process is allowed]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Show no progress; warnings and errors are still shown
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Invert picks, or pick and invert shot records, for a velocity section
    Run {
        /// A job (.toml); or, to run with the defaults, a pick file, shot records or their folders
        #[arg(required = true)]
        job: Vec<PathBuf>,
        /// Output folder [default: out/NAME]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print the summary as JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Pick the first breaks of shot records, and write a page to correct them on
    Pick {
        /// SEG-2, SEG-Y or SU files, their folders, or a job (.toml) that names them
        #[arg(required = true)]
        records: Vec<PathBuf>,
        /// Output folder; the picks of a person's that are in it are kept [default: out/NAME]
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
        /// A pick file, or a folder of shot records
        picks: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Read and check picks
    Check {
        /// A pick file, a folder of shot records, or a job
        picks: PathBuf,
        /// Print JSON, with every pick that is set aside
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print the usable picks in metres and seconds
    Convert {
        /// A pick file, a folder of shot records, or a job
        picks: PathBuf,
        /// The format to print
        #[arg(long)]
        to: PickTarget,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Interpret picks as layers: intercept times, dips, time terms, plus-minus, GRM and more
    Layers(layered::Layers),
    /// Work out the traveltime curves of a layered model
    Curves(layered::Curves),
    /// Predict times through a model, or simulate a survey
    Forward(forward::Forward),
    /// Map the ray coverage of a real or planned survey
    Coverage {
        /// A result.h5, a table x,z,velocity, or a job that describes a model
        model: PathBuf,
        /// A pick file, with or without times, or a job with a spread; not needed if MODEL has the spread
        picks: Option<PathBuf>,
        /// Output folder [default: out/NAME-coverage]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print the summary as JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Compare the coverage and the velocities of several runs
    Compare {
        /// Output folders of run, coverage or batch; differences are from the first
        #[arg(required = true, value_name = "RUN")]
        runs: Vec<PathBuf>,
        /// Output folder
        #[arg(long, value_name = "DIR", default_value = "out/compare")]
        out: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Map the depth to rock along several lines, and check them where they cross
    Site {
        /// Output folders of run or batch, whose lines have map coordinates
        #[arg(required = true, value_name = "RUN")]
        runs: Vec<PathBuf>,
        /// The velocity at which rock begins [default: the median of the lines' own]
        #[arg(long, value_name = "M/S")]
        depth_to: Option<f64>,
        /// Output folder
        #[arg(long, value_name = "DIR", default_value = "out/site")]
        out: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Find the cheapest layout that will do, or the best places for more shots
    Plan(plan::Plan),
    /// Test what a result resolves: checkerboards, spikes, resolution and an ensemble
    Appraise {
        /// The output folder of a run, or its result.h5
        run: PathBuf,
        /// Widths of the checkers and spikes, separated by commas [default: three that suit the rays]
        #[arg(long, value_delimiter = ',', value_name = "METRES")]
        sizes: Vec<f64>,
        /// Draws of the result that make the ensemble; 0 for none [default: all]
        #[arg(long, value_name = "N")]
        members: Option<usize>,
        /// Take the members from the output folder of this batch
        #[arg(long, value_name = "DIR", conflicts_with = "members")]
        from: Option<PathBuf>,
        /// Output folder [default: the run's]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print the summary as JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Run many jobs, here or on a cluster
    Batch(Batch),
    /// Write a result in the formats of other programs
    Export(export::ExportArguments),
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
    /// Write out the example jobs, picks, shot records and site
    Example {
        /// The folder for them [default: seistomo-example]
        folder: Option<PathBuf>,
        /// The same, as the other commands spell it
        #[arg(long, value_name = "DIR", conflicts_with = "folder")]
        out: Option<PathBuf>,
    },
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page, in roff
    Man,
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
