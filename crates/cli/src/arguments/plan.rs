//! The flags of `plan`.

use std::path::PathBuf;

use clap::Args;
use seistomo_commands::ShotsRequest;

use super::Overrides;

/// Numbers that were separated by commas; there may be none.
#[derive(Clone, Debug)]
struct Places(Vec<f64>);

fn places(text: &str) -> Result<Places, String> {
    let number = |word: &str| word.parse().map_err(|_| format!("`{word}` is not a number; write as in -10,25.5,60"));
    text.split(',').map(str::trim).filter(|word| !word.is_empty()).map(number).collect::<Result<_, _>>().map(Places)
}

#[derive(Debug, Args)]
pub struct Plan {
    /// A job with a [model] and a [plan], to try its layouts; or the output folder of a run, to add shots
    #[arg(value_name = "JOB|RUN")]
    pub input: PathBuf,
    /// How many shots to add to RUN [default: 1]
    #[arg(long, value_name = "N")]
    add: Option<usize>,
    /// The velocity whose depth matters [default: that of the rock in RUN's report]
    #[arg(long, value_name = "VELOCITY", allow_negative_numbers = true)]
    depth_to: Option<f64>,
    /// The places that can be reached [default: between the geophones, and off the ends]
    #[arg(long, value_name = "X,...", value_parser = places, allow_hyphen_values = true)]
    among: Option<Places>,
    /// The stretch that matters [default: from the first geophone to the last]
    #[arg(long, value_name = "X0,X1", value_parser = places, allow_hyphen_values = true)]
    between: Option<Places>,
    /// Output folder [default: out/NAME-plan]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub overrides: Overrides,
}

impl Plan {
    pub fn request(&self) -> ShotsRequest {
        let [among, between] = [&self.among, &self.between].map(|places| places.clone().map(|places| places.0));
        ShotsRequest { add: self.add, depth_to: self.depth_to, among, between }
    }
}
