//! The options of `[output]`.

use seistomo_formats::InputError;
use seistomo_report::Style;

use crate::job::Job;

/// Seconds between checkpoints, unless the job says: little to lose, and little spent on writing.
const CHECKPOINT_INTERVAL: f64 = 60.0;
/// No seismic wave is slower than this, in m/s, so a smaller reduction velocity is in km/s.
const SLOWEST_WAVE: f64 = 30.0;

/// What to write.
#[derive(Clone, Copy, Debug)]
pub struct OutputOptions {
    /// Whether to write the report and its figures.
    pub report: bool,
    /// How to draw them.
    pub style: Style,
    /// Seconds between checkpoints.
    pub checkpoint_interval: f64,
}

impl Job {
    /// What to write.
    pub fn output(&self) -> Result<OutputOptions, InputError> {
        let keys = &self.keys.output;
        if keys.velocity_range.is_some_and(|[low, high]| low.0 >= high.0) {
            return Err(self.blame(
                "output.velocity_range",
                "its ends are not in rising order",
                "give [least, greatest]",
            ));
        }
        if keys.reduction_velocity.is_some_and(|velocity| velocity.0 > 0.0 && velocity.0 < SLOWEST_WAVE) {
            return Err(self.blame(
                "output.reduction_velocity",
                "it is slower than any wave",
                "give it in m/s, or 0 for none",
            ));
        }
        let drilled = self.keys.known.depths.iter().flatten().map(|known| known.velocity).next();
        Ok(OutputOptions {
            report: keys.report.unwrap_or(true),
            style: Style {
                velocity_range: keys.velocity_range.map(|range| range.map(f64::from)),
                rock_velocity: keys.rock_velocity.or(drilled).map(f64::from),
                reduction_velocity: keys.reduction_velocity.map(f64::from),
            },
            checkpoint_interval: keys.checkpoint_interval.map_or(CHECKPOINT_INTERVAL, f64::from),
        })
    }
}
