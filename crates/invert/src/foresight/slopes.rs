//! The derivatives of times and of depths by a pilot's unknowns, as they are on average over its posterior.
//!
//! Those of one model will not do. A thin ray jumps from cell to cell as its shot moves, and each jump would pass for
//! something that the shot could tell.

use seistomo_matrix::{PathMatrix, SparseRows};
use seistomo_model::statistics::median;
use seistomo_model::{Model, Outside, Survey};
use seistomo_rays::Tracer;

use crate::ground::Gridded;
use crate::nodes::{Expansion, Terms};
use crate::sensitivity::beyond_cells;
use crate::{Estimate, first_crossing};

/// A depth is differentiated over this change of an unknown each way, which is about its doubt. Over less, the slope
/// would depend on where in its cell a jump lies.
const NUDGE: f64 = 0.1;
/// Its slope is the median of those in so many draws' profiles, since the rock may begin at a jump or on a ramp.
const PROFILES: usize = 5;

/// One ground that rays are traced in.
pub(super) struct Sample {
    model: Model,
    /// Its section's values, and the derivatives of their logarithms by the pilot's unknowns.
    values: Vec<f64>,
    derivatives: Terms,
}

impl Sample {
    pub fn new(ground: &Gridded<'_>, expansion: &Expansion, estimate: &Estimate) -> Self {
        let section = ground.section(&ground.start(Some(estimate)));
        let derivatives = Terms::new(&section.derivative, expansion);
        Self { model: section.model(ground.grid), values: section.values, derivatives }
    }
}

/// For each pair of `survey`, the mean among the `samples` of the derivative of its time by each of so many `unknowns`.
pub(super) fn of_times(
    samples: &[Sample],
    tracer: Tracer,
    survey: &Survey,
    unknowns: usize,
) -> Result<Vec<Vec<f64>>, Outside> {
    let mut means = vec![vec![0.0; unknowns]; survey.len()];
    for Sample { model, values, derivatives } in samples {
        let rays = PathMatrix::trace(&tracer, model, survey)?;
        let bounced = beyond_cells(model, &rays);
        for (pair, means) in means.iter_mut().enumerate() {
            let (crossed, lengths) = bounced.as_ref().unwrap_or(rays.lengths()).row(pair);
            for (value, length) in crossed.iter().map(|&value| value as usize).zip(lengths) {
                let time = length * values[value] / samples.len() as f64;
                derivatives.get(value).iter().for_each(|&(unknown, factor)| means[unknown] += time * factor);
            }
        }
    }
    Ok(means)
}

/// The derivative of the depth at which a `column` reaches `velocity`, by each of the cells' `unknowns` that bears on it.
pub(super) fn of_depth(ground: &Gridded<'_>, unknowns: &[f64], column: usize, velocity: f64) -> Vec<(usize, f64)> {
    let (block, mut moved) = (ground.numbering.block(), unknowns.to_vec());
    let slope = |unknown: usize| {
        let mut depth = |profile: usize, by: f64| {
            moved[unknown] = unknowns[unknown] + by;
            let log_slowness = ground.draw(profile, unknowns, &moved, column..column + 1);
            moved[unknown] = unknowns[unknown];
            first_crossing(ground.grid, &log_slowness.iter().map(|cell| (-cell).exp()).collect::<Vec<_>>(), velocity)
        };
        let slope = |profile: usize| Some((depth(profile, NUDGE)? - depth(profile, -NUDGE)?) / (2.0 * NUDGE));
        Some((unknown, median((0..PROFILES).filter_map(slope))?))
    };
    (column * block..(column + 1) * block).chain(ground.numbering.shared()).filter_map(slope).collect()
}
