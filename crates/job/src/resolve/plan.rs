//! The options of `plan`: `[plan]`, and the job of each layout in it.

use seistomo_formats::InputError;
use seistomo_model::GeophoneLayout;

use crate::job::Job;
use crate::keys::{Keys, PlanKeys, SpreadKeys};
use crate::manual::render_plainly;
use crate::number::Positive;
use crate::values::Listed;

/// The most geophones or shots of a layout. A longer line is rolled, and is planned by one of its spreads.
const MOST_STATIONS: usize = 1000;

/// What a survey must find, and the layouts that the crew could lay out.
#[derive(Clone, Debug)]
pub struct PlanOptions {
    /// The velocity at which rock begins, in m/s.
    pub rock_velocity: f64,
    /// How well its depth must be known, in metres either way.
    pub tolerance: f64,
    /// The standard deviation of a pick, in seconds.
    pub noise: f64,
    /// Every combination of the lists, in their order; at least one.
    pub layouts: Vec<GeophoneLayout>,
}

impl Job {
    /// Its `[plan]`.
    pub fn plan(&self) -> Result<PlanOptions, InputError> {
        let keys = &self.keys.plan;
        let missing = |key: &str, help: &str| self.blame(key, "a plan needs it", help);
        let rock_velocity = keys.rock_velocity.ok_or_else(|| {
            missing("plan.rock_velocity", "give the velocity at which rock begins, as in `rock_velocity = 1600`")
        })?;
        let tolerance = keys.tolerance.ok_or_else(|| {
            missing("plan.tolerance", "give how well the depth must be known, in metres, as in `tolerance = 2`")
        })?;
        let noise = self.forward().noise.filter(|&noise| noise > 0.0).ok_or_else(|| {
            let help = "give the error of a pick in seconds, as in `noise = 0.001` under [forward]";
            self.blame("forward.noise", "a plan needs it to be above zero", help)
        })?;
        let geophones = self.counts("plan.geophones", keys.geophones.as_ref(), "[24, 48]")?;
        let spacings = self.list("plan.geophone_spacing", keys.geophone_spacing.as_ref(), "[2, 5]")?;
        let shots = self.counts("plan.shots", keys.shots.as_ref(), "[3, 7, 13]")?;
        let mut layouts = Vec::new();
        for &geophones in &geophones {
            for spacing in &spacings {
                layouts.extend(shots.iter().map(|&shots| GeophoneLayout { geophones, spacing: spacing.0, shots }));
            }
        }
        Ok(PlanOptions { rock_velocity: rock_velocity.0, tolerance: tolerance.0, noise, layouts })
    }

    /// The values of `key`, each once.
    fn list<T: Copy + PartialEq>(
        &self,
        key: &str,
        given: Option<&Listed<T>>,
        example: &str,
    ) -> Result<Vec<T>, InputError> {
        let mut values = Vec::new();
        for value in given.map_or(&[][..], Listed::values) {
            values.extend((!values.contains(value)).then_some(*value));
        }
        if values.is_empty() {
            let message = if given.is_some() { "the list is empty" } else { "a plan needs it" };
            return Err(self.blame(key, message, format!("list what the crew could use, as in {example}")));
        }
        Ok(values)
    }

    fn counts(&self, key: &str, given: Option<&Listed<usize>>, example: &str) -> Result<Vec<usize>, InputError> {
        let counts = self.list(key, given, example)?;
        match counts.iter().find(|count| !(2..=MOST_STATIONS).contains(count)) {
            Some(count) => {
                let help = format!("give counts from 2, one for each end of the spread, to {MOST_STATIONS}");
                Err(self.blame(key, format!("a layout cannot have {count}"), help))
            }
            None => Ok(counts),
        }
    }

    /// The job that simulates one `layout` of its plan. Of its own `[spread]`, only `max_offset` holds.
    pub fn with_layout(&self, layout: GeophoneLayout) -> Self {
        let spread = SpreadKeys {
            geophones: Some(layout.geophones),
            geophone_spacing: Some(Positive(layout.spacing)),
            shot_interval: Some(Positive(layout.shot_interval())),
            max_offset: self.keys.spread.max_offset,
            ..SpreadKeys::default()
        };
        let keys = Keys { spread, plan: PlanKeys::default(), picks: Default::default(), ..self.keys.clone() };
        Self { keys, ..self.clone() }
    }

    /// The text of a job that `forward` and `coverage` take, under this `comment`.
    pub fn simulation_text(&self, comment: &str) -> String {
        format!("# {comment}\n\n{}", render_plainly(&self.keys))
    }
}
