//! The smaller problem that a pilot solves.
//!
//! It reads nothing that a run chooses and records: not the cell size, the weights or an estimate of the errors. So a
//! stored job has the same pilot as the run that wrote it, and the settings do not depend on the user's cells.

use seistomo_invert::{Noise, Pilot, Problem, Rays, Stage, Steps, Weights};
use seistomo_model::statistics::{extent, median};
use seistomo_model::{Picks, Terrain};

use crate::error::Error;
use crate::grid::for_pilot;
use crate::known::Knowledge;
use crate::noise::estimate_error;
use crate::options::Style;
use crate::recipe::Recipe;
use crate::settings::Settings;
use crate::style::Context;

/// The most picks in a length of line equal to the longest offset: some eight for each unknown of a pilot.
const MOST_PICKS: f64 = 2500.0;
/// The most steps of a pilot. With fewer, sections of rough ground were less steady; more changed nothing.
pub(crate) const MOST_STEPS: usize = 18;

/// A problem made small, for pilots to try their grounds on.
pub(crate) struct Trial {
    pub problem: Problem,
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
        let kept = thinned(&problem.picks);
        let usual = median(problem.errors.iter().copied()).unwrap_or(1.0);
        let errors = kept.iter().map(|&pick| problem.errors[pick] / usual).collect();
        let own_errors = are_errors_shared.then(|| kept.iter().map(|&pick| problem.errors[pick]).collect());
        let (scatter, picks) = (estimate_error(&problem.picks).error, problem.picks.select(&kept));
        let problem = Problem { grid, picks, errors, counts: Vec::new(), tracer: problem.tracer };
        Ok(Self { problem, settings: settings.expecting_delays(scatter), scatter, own_errors })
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

    pub fn run(&self, stage: &Stage, steps: &Steps<'_>) -> Result<Pilot, Error> {
        Ok(Pilot::run(&self.problem, stage, self.settings.smoothing[0], steps)?)
    }
}

/// The picks of an evenly spread share of the shots, or of the receivers if those are more: all, if they are few enough.
fn thinned(picks: &Picks) -> Vec<usize> {
    let survey = &picks.survey;
    let (left, right) = extent(survey.stations().into_iter().map(|station| station.x));
    let lengths = ((right - left) / survey.longest_offset()).max(1.0);
    let share = lengths * MOST_PICKS / picks.len() as f64;
    let by_shot = survey.shots().len() > survey.receivers().len();
    let middle = 0.5 * survey.shots().len().max(survey.receivers().len()) as f64;
    // Counted from the middle, so that the same are kept from either end of the line.
    let kept_before = |station: usize| ((station as f64 - middle) * share).round();
    let station = |pick: usize| if by_shot { survey.shot_of(pick) } else { survey.receiver_of(pick) };
    (0..picks.len()).filter(|&pick| kept_before(station(pick) + 1) > kept_before(station(pick))).collect()
}
