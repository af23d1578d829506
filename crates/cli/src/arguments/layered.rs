//! The flags of `layers` and `curves`.

use std::path::PathBuf;

use clap::Args;
use seistomo_commands::{CurvesRequest, LayersRequest};

use super::Overrides;

#[derive(Debug, Args)]
pub struct Layers {
    /// A pick file, a folder of shot records, or a job
    pub picks: PathBuf,
    /// The number of layers [default: as many as the picks show]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// The offsets at which the segments meet, separated by commas
    #[arg(long, value_delimiter = ',', value_name = "METRES")]
    breaks: Vec<f64>,
    /// The x of the two shots for plus-minus and the GRM [default: the pair that overlaps most]
    #[arg(long, value_delimiter = ',', value_name = "X", allow_hyphen_values = true)]
    pair: Vec<f64>,
    /// The GRM's distance XY [default: the optimum for the layers]
    #[arg(long, value_name = "METRES")]
    xy: Option<f64>,
    /// Take the picks as reflections, from a reflector for each phase
    #[arg(long, conflicts_with_all = ["count", "breaks", "pair", "xy"])]
    reflections: bool,
    /// Reduce the times in the figure by this velocity
    #[arg(long, value_name = "M/S")]
    reduce: Option<f64>,
    /// Write the depth under every geophone, and the figures, into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    overrides: Overrides,
}

impl Layers {
    pub fn request(&self) -> LayersRequest {
        LayersRequest {
            count: self.count,
            breaks: self.breaks.clone(),
            pair: self.pair.clone(),
            xy: self.xy,
            reflections: self.reflections,
        }
    }

    /// `--set`, and the flags as the job keys that they stand for.
    pub fn assignments(&self) -> Vec<String> {
        self.overrides
            .set
            .iter()
            .cloned()
            .chain(self.reduce.map(|velocity| format!("output.reduction_velocity={velocity:?}")))
            .collect()
    }
}

#[derive(Debug, Args)]
#[command(after_help = "Lists run from the top layer down, and are separated by commas.\n\nExamples:\n  \
    seistomo curves --velocities 500,1500,4000 --thicknesses 4,12\n  \
    seistomo curves --profile 0:500,10:1100,10:2000,40:3000 --out out/curves")]
pub struct Curves {
    /// A job whose [[model.layers]] are the model
    #[arg(conflicts_with_all = ["velocities", "thicknesses", "dips", "profile"])]
    job: Option<PathBuf>,
    /// The P velocity of each layer
    #[arg(long, value_delimiter = ',', value_name = "M/S")]
    velocities: Vec<f64>,
    /// The vertical thickness of each layer but the last, under the shot
    #[arg(long, value_delimiter = ',', value_name = "METRES")]
    thicknesses: Vec<f64>,
    /// The dip of each interface; positive deepens to the right
    #[arg(long, value_delimiter = ',', value_name = "DEGREES", allow_hyphen_values = true)]
    dips: Vec<f64>,
    /// The S velocity of each layer; 0 for a fluid
    #[arg(long, value_delimiter = ',', value_name = "M/S")]
    s_velocities: Vec<f64>,
    /// The density of each layer
    #[arg(long, value_delimiter = ',', value_name = "KG/M3")]
    densities: Vec<f64>,
    /// The angle from the vertical of the P ray whose conversions are shown [default: 10]
    #[arg(long, value_name = "DEGREES")]
    incidence: Option<f64>,
    /// Or velocity that is linear between these rows; two at one depth make a jump
    #[arg(long, value_delimiter = ',', value_name = "DEPTH:VELOCITY", value_parser = depth_and_velocity)]
    #[arg(conflicts_with_all = ["velocities", "thicknesses", "dips", "s_velocities", "densities", "incidence", "step"])]
    profile: Vec<[f64; 2]>,
    /// Put the profile in a sphere of this radius; the Earth's is 6371000
    #[arg(long, value_name = "METRES")]
    radius: Option<f64>,
    /// The longest offset [default: enough to see every refractor]
    #[arg(long, value_name = "METRES")]
    max_offset: Option<f64>,
    /// The step between offsets
    #[arg(long, value_name = "METRES")]
    step: Option<f64>,
    /// Reduce the times in the figure by this velocity
    #[arg(long, value_name = "M/S")]
    reduce: Option<f64>,
    /// Write the table and the figure into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

fn depth_and_velocity(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers =
        text.split_once(':').and_then(|(depth, velocity)| depth.trim().parse().ok().zip(velocity.trim().parse().ok()));
    numbers.map(<[f64; 2]>::from).ok_or("write a depth in m, a colon and a velocity in m/s, as in 10:1100")
}

impl Curves {
    pub fn request(&self) -> CurvesRequest {
        CurvesRequest {
            job: self.job.clone(),
            velocities: self.velocities.clone(),
            thicknesses: self.thicknesses.clone(),
            dips: self.dips.clone(),
            s_velocities: self.s_velocities.clone(),
            densities: self.densities.clone(),
            incidence: self.incidence,
            profile: self.profile.clone(),
            radius: self.radius,
            max_offset: self.max_offset,
            step: self.step,
            reduction: self.reduce,
        }
    }
}
