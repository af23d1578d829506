//! The one rule for how much of a step is taken, and how far the next is trusted.

use seistomo_model::Outside;
use seistomo_model::statistics::quantile;

use crate::Weight;
use crate::fit::{Fit, Objective};
use crate::solver::{Solver, Step};

/// A step is shortened smoothly, so that the bulk of the logarithms change by less than this. Longer steps let
/// rounding decide which of two models is reached.
pub(crate) const LARGE_CHANGE: f64 = 0.3;
/// The bulk is all but a hundredth. The rest, such as a layer that is thinning away or the worst column of a long line,
/// must not hold back the others, and are each kept under twice that change.
const BULK: f64 = 0.99;
/// Thin rays jump from path to path, which makes the objective rough by about this fraction of itself.
pub(crate) const ROUGHNESS: f64 = 0.01;
/// A step that raises the objective by more than it is rough at its two ends has gone too far, and half of it is tried.
/// A part may raise it by this fraction, times the square of the trust in it, which gets a fit past a ray that jumps.
const SETBACK: f64 = 0.5;
/// No step is trusted less than this, and no less of one is tried. What it gained would be lost in the roughness.
pub(crate) const LEAST_TRUST: f64 = 0.1;
/// The trust also falls as this power of the part that was taken. It is gentle, since the poor gain of a step that had to
/// be halved lowers the trust too. From 0 to 1 gave equally true sections, so its digits mean nothing.
const HALVING_POWER: f64 = 0.27;

/// What became of a step.
pub(crate) struct Taken {
    /// Whether every part of the step was refused.
    pub is_refused: bool,
    /// The fractions of the objective that it removed, and that the whole of it promised to.
    pub fall: f64,
    pub promise: f64,
    /// The fraction of the step that kept its changes small enough to be nearly linear.
    pub linearity: f64,
    /// How far the next step is to be trusted.
    pub trust: f64,
    /// What the solver says that the picks determine.
    pub determined: Vec<(Weight, f64)>,
}

/// The factor that keeps `change` smoothly under `limit`.
fn within(limit: f64, change: f64) -> f64 {
    1.0 / 1.0_f64.hypot(change / limit)
}

/// Moves `fit` along a `step` that `solver` found with this `trust`, as Levenberg and Marquardt do.
pub(crate) fn take(
    fit: &mut Fit<'_>,
    objective: &Objective,
    step: &Step,
    solver: &mut impl Solver,
    trust: f64,
) -> Result<Taken, Outside> {
    let (before, delays) = (fit.value(objective, &fit.state), fit.ground.numbering.delays());
    // Changes count as fractions of the objective; or of the scatter that chance alone gives it, if it is less than that.
    let scale = before.max((2.0 * fit.problem.picks.len() as f64).sqrt());
    let whole = step.whole.as_ref().unwrap_or(&step.change);
    let large = quantile(whole[..delays.start].iter().map(|change| change.abs()), BULK).unwrap_or(0.0);
    let linearity = within(LARGE_CHANGE, large);
    let moved = |now: &[f64], fraction: f64| {
        let mut unknowns = now.to_vec();
        for (index, (unknown, change)) in unknowns.iter_mut().zip(&step.change).enumerate() {
            let change = fraction * change;
            *unknown += if delays.contains(&index) { change } else { change * within(2.0 * LARGE_CHANGE, change) };
        }
        unknowns
    };
    let (promise, may_borrow) = (step.promise(1.0) / scale, solver.keeps_rays() && fit.state.has_rays());
    let mut taken = Taken { is_refused: true, fall: 0.0, promise, linearity, trust, determined: Vec::new() };
    fit.state.drop_rays();
    let mut share = 1.0;
    while share >= LEAST_TRUST {
        let next = moved(&fit.state.unknowns, share * linearity);
        let (trial, determined) = rayon::join(|| fit.state_at(next, may_borrow), || solver.determined());
        let trial = trial?;
        (taken.fall, taken.determined) = ((before - fit.value(objective, &trial)) / scale, determined);
        let setback = if share < 1.0 { SETBACK * trust * trust } else { 0.0 };
        if taken.fall >= -setback.max(2.0 * ROUGHNESS) {
            let promised = step.promise(share * linearity).max(0.0) / scale;
            // The objective is rough at both ends of the step.
            let surplus = (taken.fall - solver.fair_gain() * promised) / (promised + 2.0 * ROUGHNESS);
            let change = (1.0 + 2.0 * surplus).clamp(0.5, 1.5);
            taken.trust = (trust * share.powf(HALVING_POWER) * change).clamp(LEAST_TRUST, 1.0);
            fit.state = trial;
            return Ok(Taken { is_refused: false, ..taken });
        }
        share /= 2.0;
    }
    if !solver.keeps_rays() {
        fit.move_to(fit.state.unknowns.clone())?;
    }
    Ok(Taken { fall: 0.0, ..taken })
}
