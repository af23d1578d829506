//! A member of an ensemble: the same plan from another start, with its picks resampled.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use seistomo_invert::parts::{Departure, THICKNESS};
use seistomo_invert::{Problem, Rays, Stage};
use seistomo_model::{Point, Polyline, Profile};

use crate::options::{StartOption, Style};
use crate::plan::Plan;

impl Plan {
    /// The problem and the stage of a member of its ensemble. They depend on the seed and `member` alone.
    ///
    /// A flexible member starts from a draw of the posterior, and any other from a start that is varied at random.
    pub(crate) fn member(&self, member: u64) -> (Problem, Stage) {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(member);
        let mut counts = vec![0.0; self.problem.picks.len()];
        for _ in 0..counts.len() {
            counts[random.random_range(0..self.problem.picks.len() as u64) as usize] += 1.0;
        }
        let (problem, mut recipe) = (Problem { counts, ..self.problem.clone() }, self.recipe.clone());
        if let Some(posterior) = self.posterior.as_ref().filter(|_| recipe.style == Style::Flexible) {
            let start = Some(posterior.start(random.random::<u32>() as usize));
            return (problem, Stage { start, rays: Rays::Rough, ..self.stage_of(&recipe, &mut |profile| profile) });
        }

        // First arrivals seldom tell a jump from a steep gradient, so the members take turns at each.
        if recipe.can_jump() && member.is_multiple_of(2) {
            recipe.style = if recipe.style == Style::Sharp { Style::Graded } else { Style::Sharp };
        }
        let mut normal = move || random.sample::<f64, _>(StandardNormal);
        // Starts differ as much as the ground is expected to along the line. A reflector has picks of its own, and
        // differs half as much as a velocity.
        let spread = 1.0 / Departure::WEIGHT.expected;
        let factor = (spread * normal()).exp();
        if let Some(first) = &mut recipe.reflector {
            let share = 0.5 * spread * normal();
            for (line, depth) in first.lines.iter_mut().zip(&first.depths) {
                let lowered = line.points().iter().map(|point| Point::new(point.x, point.z - share * depth));
                *line = Polyline::new(lowered.collect()).unwrap_or_else(|| line.clone());
            }
        }
        if let StartOption::Model(given) = &mut recipe.start {
            let model = &mut Arc::make_mut(given).model;
            let slowness = model.slowness().iter().map(|slowness| slowness / factor).collect();
            *model = model.with_cells(model.grid().clone(), slowness).unwrap_or_else(|_| model.clone());
        }
        let mut vary = |mut profile: Profile| {
            for layer in &mut profile.layers {
                layer.thickness *= (normal() / THICKNESS.expected).exp();
                layer.top_velocity *= factor;
                layer.bottom_velocity *= factor;
            }
            profile
        };
        (problem, self.stage_of(&recipe, &mut vary))
    }
}
