//! Asking a plan's pilot what further shots would tell.

use seistomo_invert::{Foresight, PossibleShot, Problem, Question};
use seistomo_model::statistics::extent;
use seistomo_model::{Grid, Point, Survey};

use crate::error::Error;
use crate::pick_noise::PickNoise;
use crate::plan::Plan;

/// The most picks of one shot that are traced: about two for each node of a pilot's fields that it can reach.
const MOST_PICKS: usize = 64;

impl Plan {
    /// What the `shots`, with this `noise`, would tell of the depth to `velocity`, and the grid in whose columns it is
    /// told. `None` if rounding has made the problem singular.
    pub fn foresee(
        &self,
        velocity: f64,
        shots: &[Survey],
        noise: &PickNoise,
    ) -> Result<Option<(Foresight, Grid)>, Error> {
        let Some(posterior) = &self.posterior else { return Ok(None) };
        let own = &self.trial.problem;
        let reach = extent(shots.iter().flat_map(Survey::stations).map(|station| station.x));
        let problem = Problem { grid: own.grid.widened(reach).map_err(Error::Grid)?, ..own.clone() };
        let question = Question {
            problem: &problem,
            length: self.trial.settings.smoothing[0],
            posterior,
            trust: self.flexible.trust(&self.problem),
            velocity,
            shots: &shots.iter().map(|shot| possible(shot, &problem.grid, noise)).collect::<Vec<_>>(),
        };
        Ok(self.flexible.foresee(&question)?.map(|foresight| (foresight, problem.grid)))
    }
}

/// The `shot` on a pilot's `grid`. If it has many picks, evenly spread ones stand for them all.
fn possible(shot: &Survey, grid: &Grid, noise: &PickNoise) -> PossibleShot {
    // A pilot's wide columns cut the corners of the surface.
    let grounded = |at: Point| if grid.admit(at).is_ok() { at } else { Point::new(at.x, grid.surface_at(at.x)) };
    let kept = (0..shot.len()).step_by(shot.len().div_ceil(MOST_PICKS));
    let survey = Survey::new(kept.map(|pair| shot.ends(pair)).map(|(source, receiver)| (grounded(source), receiver)));
    let more = (shot.len() as f64 / survey.len() as f64).sqrt();
    PossibleShot { weights: noise.weights(&survey).into_iter().map(|weight| more * weight).collect(), survey }
}
