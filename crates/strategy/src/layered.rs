//! The layered refraction solution, which starts the inversion of the cells and gives each draw its shape in depth.
//!
//! A pilot has found how the ground changes along the line, with a profile that is neither a jump nor a ramp. Taking
//! those changes out of the picks leaves the sounding of one level ground, to which layers are fitted in closed form.

use rayon::prelude::*;
use seistomo_invert::parts::{Levels, Profiles, Strata};
use seistomo_invert::{DRAWS, Estimate, FittedPick, Ground, Pilot, Rays, Stage, Steps};
use seistomo_layered::likely::{Arrival, Likely, Sounding};
use seistomo_layered::strip_water_from_some;
use seistomo_model::{Picks, Sea, Terrain};

use crate::aperture::{end_depths, is_along_surface};
use crate::error::Error;
use crate::known::Knowledge;
use crate::pilot::{MOST_STEPS, Trial};
use crate::recipe::Recipe;
use crate::style::Context;

impl Trial {
    /// The pilot that goes on from the `first` of a flexible `recipe`, with the layered solution in place of its levels.
    ///
    /// The first itself, if it has beds or steps, or no first arrival has an end at the surface.
    pub fn run_layered(
        &self,
        recipe: &Recipe,
        first: Pilot,
        knowledge: &Knowledge,
        terrain: &Terrain,
        steps: &Steps<'_>,
    ) -> Result<Pilot, Error> {
        let context = Context { knowledge, settings: self.settings, pilot: &self.problem };
        let found = recipe.plain_levels(context).and_then(|levels| strata(&levels, &first, self, terrain, knowledge));
        let Some((strata, estimate)) = found else { return Ok(first) };
        let stage = Stage {
            ground: recipe.completed(Ground::default().with(strata), context),
            start: Some(estimate),
            weights: first.weights.clone(),
            noise: first.noise,
            rays: Rays::Rough,
            // The layered solution fits the picks about as well as the levels did, so little is left to do.
            max_steps: MOST_STEPS / 3,
        };
        drop(first);
        self.run(&stage, steps)
    }
}

/// The strata that the picks of `trial` show, over the `levels` that `pilot` has fitted to them, and their unknowns.
fn strata(
    levels: &Levels,
    pilot: &Pilot,
    trial: &Trial,
    terrain: &Terrain,
    knowledge: &Knowledge,
) -> Option<(Strata, Estimate)> {
    let problem = &trial.problem;
    let (grid, mut estimate) = (&problem.grid, pilot.estimate.clone());
    let (usual, profile) = levels.usual(problem, &mut estimate);
    let mut sounding = Sounding::new(&profile, grid.depths(), &arrivals(pilot, trial, terrain));
    let Likely { mut central, draws: anywhere } = Likely::of(&sounding, DRAWS)?;
    for logged in &knowledge.logged {
        let found = [grid.depth_of(logged.at), logged.velocity];
        let [depth, velocity] = usual.equivalent(&estimate, grid, logged.at.x, found);
        sounding.add_logged(depth, velocity, logged.error);
    }
    for known in &knowledge.depths {
        let [depth, velocity] = usual.equivalent(&estimate, grid, known.x, [known.depth, known.velocity]);
        sounding.add_reached(depth, velocity, known.error / known.depth);
    }
    let logs = knowledge.logged.iter().map(|logged| logged.at.x);
    let mut boreholes: Vec<f64> = logs.chain(knowledge.depths.iter().map(|known| known.x)).collect();
    boreholes.dedup();
    let mut drilled = Vec::new();
    if !boreholes.is_empty() {
        Likely { central, draws: drilled } = Likely::of(&sounding, DRAWS)?;
    }
    // The sounding knows nothing of reflections, and the levels have fitted those too.
    let central = if problem.picks.survey.has_reflections() { profile } else { central };
    // The longest rays see that much line as one, and would feel a profile that changed more often.
    let stretch = problem.picks.survey.longest_offset();
    Some((usual.draped(&central, Profiles { anywhere, drilled, boreholes, stretch }), estimate))
}

/// The first arrivals that have an end at the surface, as they would be without any water.
fn arrivals(pilot: &Pilot, Trial { problem, own_errors, .. }: &Trial, terrain: &Terrain) -> Vec<Arrival> {
    // What a pick's error has beyond the noise that the fit leaves is too smooth to show in residuals.
    let shared_error = |pick: usize| {
        let noise = pilot.picks[pick].noise;
        own_errors.as_ref().map_or(0.0, |errors| (errors[pick].powi(2) - noise * noise).max(0.0).sqrt())
    };
    let times = pilot.picks.iter().map(|pick| pick.time).collect();
    let predicted = Picks { survey: problem.picks.survey.clone(), times, errors: None };
    let (dry, kept) = strip_water_from_some(&predicted, Sea::above(&problem.grid).as_ref());
    let arrival = |(pair, pick): (usize, usize)| {
        let ([upper, lower], FittedPick { residual, weight, .. }) =
            (end_depths(&dry.survey, terrain, pair), pilot.picks[pick]);
        let depth = (!is_along_surface(&dry.survey, terrain, pair)).then_some(lower);
        let arrival = Arrival {
            offset: dry.survey.offset(pair),
            depth,
            predicted: dry.times[pair],
            residual,
            weight: weight * weight,
            shared_error: shared_error(pick),
        };
        (!dry.survey.is_reflection(pair) && (depth.is_none() || lower > 2.0 * upper)).then_some(arrival)
    };
    kept.into_par_iter().enumerate().filter_map(arrival).collect()
}
