//! Gauss-Newton iteration with fixed settings.

use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::rms;
use seistomo_model::{Coverage, Iteration, Model, Outside, TradeOff};

use crate::fit::{Fit, STEP};
use crate::group::Group;
use crate::parameters::Parameters;
use crate::{Candidate, Lanes, Problem, Settings};

/// The dampings of the trade-off curve, relative to the one used.
const TRADE_OFF_FACTORS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
/// Rays are bent to this fraction of their time while iterating, and in full for the final model.
const RAY_TOLERANCE: f64 = 1e-4;
/// The iteration has converged when two steps running lower the objective by less than this fraction.
const LEAST_GAIN: f64 = 0.006;

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The objective function had stopped falling.
    Converged,
    /// No part of the last step lowered the objective function, and the residuals exceed their errors.
    NoImprovement,
    /// The iteration limit was reached.
    MaxIterations,
}

impl StopReason {
    /// The name that results record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::NoImprovement => "no_improvement",
            Self::MaxIterations => "max_iterations",
        }
    }
}

/// The result of [`invert`].
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The starting model.
    pub start: Model,
    /// The final model.
    pub model: Model,
    /// Its rays, at full accuracy.
    pub rays: PathMatrix,
    /// Their coverage.
    pub coverage: Coverage,
    /// The unknowns that it stands for.
    pub unknowns: Vec<f64>,
    /// Delay of each shot, in seconds.
    pub delays: Vec<f64>,
    /// Weight of each pick relative to plain least squares.
    pub weights: Vec<f64>,
    /// The fit of the starting model, then after each iteration.
    pub history: Vec<Iteration>,
    /// Fit against roughness, linearised about the final model, with the damping rising.
    pub trade_off: Vec<TradeOff>,
    /// Why it stopped.
    pub stop: StopReason,
}

/// All that an inversion needs to go on from an iteration to the same numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Progress {
    /// The unknowns.
    pub unknowns: Vec<f64>,
    /// The fraction of the next step to try first.
    pub stride: f64,
    /// How many steps running have gained little.
    pub slow_steps: usize,
    /// The fit of the starting model, then after each iteration.
    pub history: Vec<Iteration>,
}

/// Fits the picks from one starting model, or goes on from `resume` if that suits the problem.
///
/// `observe` is shown the progress before each iteration. If it returns false, the result is `None`.
pub fn invert(
    problem: &Problem,
    candidate: &Candidate,
    settings: Settings,
    resume: Option<Progress>,
    observe: &mut dyn FnMut(Progress) -> bool,
) -> Result<Option<Outcome>, Outside> {
    let parameters = Parameters::new(problem, candidate);
    let start = parameters.model(&parameters.section(&parameters.start()));
    let resume = resume.filter(|progress| progress.unknowns.len() == parameters.len() && !progress.history.is_empty());
    let unknowns = resume.as_ref().map(|progress| progress.unknowns.clone());
    let mut fit = Fit::new(problem, candidate, settings, problem.tracer.with_tolerance(RAY_TOLERANCE), unknowns)?;
    let (mut history, mut slow) = (vec![fit.record(&fit.state.residuals)], 0);
    if let Some(progress) = resume {
        (history, slow, fit.stride) = (progress.history, progress.slow_steps, progress.stride);
    }
    let stop = loop {
        let unknowns = fit.state.unknowns.clone();
        if !observe(Progress { unknowns, stride: fit.stride, slow_steps: slow, history: history.clone() }) {
            return Ok(None);
        }
        fit.noise = fit.residual_scale().max(1.0);
        if slow >= 2 {
            break StopReason::Converged;
        }
        if history.len() > settings.max_iterations {
            break StopReason::MaxIterations;
        }
        let objective = fit.objective();
        let right_hand_side = objective.right_hand_side.iter().map(|&side| Lanes([side])).collect();
        let Some(step) = fit.system(&objective).solver().map(|mut solver| solver.solve(right_hand_side, &STEP)) else {
            break StopReason::NoImprovement;
        };
        let step: Vec<f64> = step.iter().map(|change| change.0[0]).collect();
        let Some(gain) = fit.advance(&objective, &step)? else {
            break if slow > 0 || fit.noise == 1.0 { StopReason::Converged } else { StopReason::NoImprovement };
        };
        history.push(fit.record(&fit.state.residuals));
        slow = if gain < LEAST_GAIN { slow + 1 } else { 0 };
    };

    let exact = || PathMatrix::with_coverage(&problem.tracer, &fit.state.model, &problem.picks.survey, &problem.errors);
    let (trade_off, traced) = rayon::join(|| trade_off(&fit).unwrap_or_default(), exact);
    let (rays, coverage) = traced?;
    for ((residual, rough), exact) in fit.state.residuals.iter_mut().zip(fit.state.rays.times()).zip(rays.times()) {
        *residual += rough - exact;
    }
    history.pop();
    history.push(fit.record(&fit.state.residuals));
    let delays = fit.state.unknowns[fit.parameters.delays()].to_vec();
    let weights = fit.robust_weights();
    let (model, unknowns) = (fit.state.model, fit.state.unknowns);
    Ok(Some(Outcome { start, model, unknowns, rays, coverage, delays, weights, history, trade_off, stop }))
}

/// Solves the last step again for other dampings, one in each lane.
fn trade_off(fit: &Fit<'_>) -> Option<Vec<TradeOff>> {
    let objective = fit.objective();
    let (system, picks) = (fit.system(&objective), objective.weights.len());
    let rows = &objective.prior.rows[Group::Departure];
    let departure = picks + rows.start..picks + rows.end;
    let point = |factor: f64, residuals: &[f64]| TradeOff {
        damping: factor * fit.settings.damping,
        chi2: (fit.noise * rms(residuals[..picks].iter().copied())).powi(2),
        roughness: residuals[departure.clone()].iter().map(|r| r * r).sum::<f64>().sqrt()
            / (factor * fit.settings.damping),
    };

    let mut solver = system.solver()?;
    solver.damping = Lanes(TRADE_OFF_FACTORS);
    let factor = |index: usize| if departure.contains(&index) { solver.damping } else { Lanes::splat(1.0) };
    let right_hand_side: Vec<_> =
        objective.right_hand_side.iter().enumerate().map(|(index, &side)| factor(index) * side).collect();
    let steps = solver.solve(right_hand_side.clone(), &STEP);
    let fitted = solver.product(&steps);
    let residuals = |lane: usize| {
        right_hand_side.iter().zip(&fitted).map(|(side, fitted)| (*side - *fitted).0[lane]).collect::<Vec<_>>()
    };
    Some(solver.damping.0.iter().enumerate().map(|(lane, &factor)| point(factor, &residuals(lane))).collect())
}
