//! The smaller problem that a pilot solves.
//!
//! It reads nothing that a run chooses and records: not the cell size, the weights or an estimate of the errors. So a
//! stored job has the same pilot as the run that wrote it, and the settings do not depend on the user's cells.

use seistomo_invert::{Noise, Pilot, Problem, Rays, Stage, Steps, Weights};
use seistomo_model::Terrain;
use seistomo_model::statistics::median;

use crate::error::Error;
use crate::grid::for_pilot;
use crate::known::Knowledge;
use crate::noise::estimate_error;
use crate::options::Style;
use crate::recipe::Recipe;
use crate::sample::{stretches, thinned};
use crate::settings::Settings;
use crate::style::Context;

/// The most steps of a pilot. With fewer, sections of rough ground were less steady; more changed nothing.
pub(crate) const MOST_STEPS: usize = 18;

/// A problem made small, for pilots to try their grounds on.
pub(crate) struct Trial {
    pub problem: Problem,
    /// A few stretches of it, if it is a long line. A pilot takes most of its steps on those alone.
    sample: Option<Problem>,
    /// The settings of its grounds.
    pub settings: Settings,
    /// The error that the picks' own scatter shows, in seconds.
    scatter: f64,
    /// The error that each pick has been given, in seconds, if those count what a branch shares.
    pub own_errors: Option<Vec<f64>>,
}

impl Trial {
    /// For `problem`, which is to be solved with `settings`, down to any reflector of `recipe`.
    pub fn new(
        problem: &Problem,
        terrain: &Terrain,
        settings: Settings,
        recipe: &Recipe,
        are_errors_shared: bool,
    ) -> Result<Self, Error> {
        let lowest = recipe.reflector.as_ref().map_or(0.0, |first| first.greatest_depth(&problem.grid));
        let grid = for_pilot(&problem.picks.survey, terrain, &problem.grid, lowest)?;
        let kept = thinned(&problem.picks.survey);
        let usual = median(problem.errors.iter().copied()).unwrap_or(1.0);
        let errors = kept.iter().map(|&pick| problem.errors[pick] / usual).collect();
        let own_errors = are_errors_shared.then(|| kept.iter().map(|&pick| problem.errors[pick]).collect());
        let (scatter, picks) = (estimate_error(&problem.picks).error, problem.picks.select(&kept));
        let problem = Problem { grid, picks, errors, counts: Vec::new(), tracer: problem.tracer };
        let sample = stretches(&problem.picks.survey).map(|kept| Problem {
            grid: problem.grid.clone(),
            picks: problem.picks.select(&kept),
            errors: kept.iter().map(|&pick| problem.errors[pick]).collect(),
            counts: Vec::new(),
            tracer: problem.tracer,
        });
        Ok(Self { problem, sample, settings: settings.expecting_delays(scatter), scatter, own_errors })
    }

    /// The stage that fits `recipe`. A repeat of the same picks leaves no residual, so the noise of one that
    /// `is_repeat` is at least their scatter.
    pub fn stage(&self, recipe: &Recipe, knowledge: &Knowledge, is_repeat: bool) -> Stage {
        let noise = Noise::unknown(if is_repeat { self.scatter } else { 0.0 }, self.settings.robust);
        // Only a ground that can take any shape leaves residuals whose pattern is that of the noise.
        let has_pattern = self.settings.robust && (recipe.style == Style::Flexible || recipe.alike.is_some());
        let context = Context { knowledge, settings: self.settings, pilot: &self.problem };
        Stage {
            ground: recipe.ground(context, &mut |profile| profile),
            start: None,
            weights: Weights::default(),
            noise: if has_pattern { noise.with_pattern() } else { noise },
            rays: Rays::Rough,
            // A reflector trades its depth against the velocities above it, which takes half as many again.
            max_steps: MOST_STEPS + if recipe.reflector.is_some() { MOST_STEPS / 2 } else { 0 },
        }
    }

    /// The pilot of `stage`. On a long line, it comes to all the picks only once it is close to the answer.
    pub fn run(&self, stage: &Stage, steps: &Steps<'_>) -> Result<Pilot, Error> {
        let length = self.settings.smoothing[0];
        let pilot = match (&self.sample, &stage.start) {
            (None, _) => Pilot::run(&self.problem, stage, length, steps),
            (Some(_), Some(_)) => {
                Pilot::run(&self.problem, &Stage { rays: Rays::Sketched, ..stage.clone() }, length, steps)
            }
            (Some(sample), None) => {
                Pilot::run(sample, stage, length, steps)?.extended(&self.problem, stage, length, steps)
            }
        };
        Ok(pilot?)
    }
}
