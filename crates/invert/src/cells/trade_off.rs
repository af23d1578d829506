//! How the fit and the roughness would change with the weight of the departure.

use seistomo_model::TradeOff;

use super::system::System;
use crate::algebra::PerSide;
use crate::algebra::lsqr::Options;
use crate::algebra::vector::{from_fn, update};
use crate::fit::Fit;
use crate::parts::Departure;

/// The weights of the curve, relative to the one used.
const FACTORS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
/// The curve has one step to reach each of its points, so that step is hardly damped. Further iterations would move
/// only the point with the least weight, by a few percent.
const STEP: Options = Options { damping: 0.03, tolerance: 1e-4, condition_limit: 1e8, max_iterations: 20 };

/// Solves a step of `fit` for each of the weights at once. `None` if it is singular.
pub(super) fn curve(fit: &Fit<'_>) -> Option<Vec<TradeOff>> {
    let objective = fit.objective();
    let (system, picks) = (System::new(fit, &objective), objective.weights.len());
    let departure = picks + system.damped.start..picks + system.damped.end;
    let (damping, assumed) = (fit.weights.get(Departure::WEIGHT), fit.noise.inflation().sqrt());
    let per_stated: Vec<f64> =
        fit.errors.iter().zip(&fit.problem.errors).map(|(own, stated)| assumed * own / stated).collect();

    let mut matrix = system.preconditioned()?;
    matrix.damping = PerSide(FACTORS);
    let factor = |index: usize| if departure.contains(&index) { PerSide(FACTORS) } else { PerSide::splat(1.0) };
    let side = |index: usize| factor(index) * objective.right_hand_side[index];
    let steps = matrix.solve(from_fn(objective.right_hand_side.len(), side), &STEP);
    let mut residuals = matrix.product(&steps);
    update(&mut residuals, |index, fitted| {
        *fitted = (side(index) - *fitted) * per_stated.get(index).copied().unwrap_or(1.0)
    });
    let (misfits, penalties) = (PerSide::norm(&residuals[..picks]), PerSide::norm(&residuals[departure.clone()]));
    let point = |(which, factor): (usize, f64)| TradeOff {
        damping: factor * damping,
        chi2: misfits.0[which].powi(2) / picks as f64,
        roughness: penalties.0[which] / (factor * damping),
    };
    Some(FACTORS.into_iter().enumerate().map(point).collect())
}
