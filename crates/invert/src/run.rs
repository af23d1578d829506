//! Gauss-Newton iteration with fixed settings.

use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::{extent, rms};
use seistomo_model::{Coverage, Iteration, Model, Outside, TradeOff};

use crate::fit::{Fit, Objective, Step};
use crate::group::Group;
use crate::lsqr::Options;
use crate::parameters::Parameters;
use crate::{Candidate, Lanes, Problem, Settings, Start};

/// The dampings of the trade-off curve, relative to the one used.
const TRADE_OFF_FACTORS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
/// Rays are bent to this fraction of their time while iterating, and in full for the final model.
const RAY_TOLERANCE: f64 = 1e-4;
/// Each step is solved only roughly, since the next one carries on. The damping is on the step, in the
/// preconditioner's norm: it holds back the rough part, in which thin rays mislead, and leaves the minimum where it is.
const STEP: Options = Options { damping: 0.5, tolerance: 1e-4, condition_limit: 1e8, max_iterations: 15 };
/// The trade-off curve has one step to reach each of its points.
const TRADE_OFF_STEP: Options = Options { damping: 0.03, max_iterations: 30, ..STEP };
/// A step is slow if it changes the velocity along the rays by less than this, RMS, which is a twentieth of a usual
/// interval, and betters the best χ² by less than this fraction.
const LEAST_CHANGE: f64 = 0.003;
const LEAST_FALL: f64 = 0.01;
/// The iteration has converged after this many slow steps running; after the second number, if the residuals are
/// more than [`UNFITTED`] times their errors.
const SLOW_STEPS: (usize, usize) = (2, 4);
/// Errors are seldom known better than to this factor.
const UNFITTED: f64 = 1.3;

/// Two matrices of more entries than this, 50 MB each, are not held at once. Either keeps the threads busy anyway.
const LARGE_MATRIX: usize = 4_000_000;

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The model had stopped changing.
    Converged,
    /// The solver stalled: it found no step, or no part of one helped while the residuals exceeded their errors.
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
    /// How far the linear problem is trusted, up to 1.
    pub stride: f64,
    /// How many steps running have changed little.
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
    // A model that is given may fit already. What rough rays add to its times would be taken for a change.
    let is_given = matches!(candidate.start, Start::Model(_));
    let tracer = if is_given { problem.tracer } else { problem.tracer.with_tolerance(RAY_TOLERANCE) };
    // From a pilot's guess the model moves little, so the first rays can correct the search's times for all the rest.
    let may_sketch = candidate.guess.is_some() && !is_given;
    let mut fit = Fit::new(problem, candidate, settings, if may_sketch { tracer.sharing() } else { tracer }, None)?;
    fit.tracer = tracer;
    fit.allow_sketches(may_sketch);
    let (mut history, mut slow) = (vec![fit.record(&fit.state.residuals)], 0);
    if let Some(progress) = resume {
        if progress.history.len() > 1 {
            fit.move_to(progress.unknowns)?;
        }
        (history, slow, fit.stride) = (progress.history, progress.slow_steps, progress.stride);
    }
    let stop = loop {
        let unknowns = fit.state.unknowns.clone();
        if !observe(Progress { unknowns, stride: fit.stride, slow_steps: slow, history: history.clone() }) {
            return Ok(None);
        }
        fit.measure_noise();
        if slow >= if fit.excess() > UNFITTED { SLOW_STEPS.1 } else { SLOW_STEPS.0 } {
            break StopReason::Converged;
        }
        if history.len() > settings.max_iterations {
            break StopReason::MaxIterations;
        }
        let objective = fit.objective();
        let Some(step) = step(&fit, &objective) else { break StopReason::NoImprovement };
        let Some(distance) = fit.advance(&objective, &step)? else {
            break if slow > 0 || fit.excess() <= UNFITTED { StopReason::Converged } else { StopReason::NoImprovement };
        };
        let (now, best) = (fit.record(&fit.state.residuals), extent(history.iter().map(|fit| fit.chi2)).0);
        history.push(now);
        slow = if distance < LEAST_CHANGE && now.chi2 >= (1.0 - LEAST_FALL) * best { slow + 1 } else { 0 };
    };

    let model = fit.state.model.clone();
    let exact = || PathMatrix::with_coverage(&problem.tracer, &model, &problem.picks.survey, &problem.errors);
    let is_large = fit.state.sensitivity().nnz() > LARGE_MATRIX;
    let mut curve = || {
        let curve = trade_off(&fit).unwrap_or_default();
        fit.state.drop_derivatives();
        curve
    };
    let (trade_off, traced) = if is_large { (curve(), exact()) } else { rayon::join(curve, exact) };
    let (rays, coverage) = traced?;
    for ((residual, rough), exact) in fit.state.residuals.iter_mut().zip(&fit.state.times).zip(rays.times()) {
        *residual += rough - exact;
    }
    history.pop();
    history.push(fit.record(&fit.state.residuals));
    let delays = fit.state.unknowns[fit.parameters.delays()].to_vec();
    let weights = fit.robust_weights();
    let unknowns = fit.state.unknowns;
    Ok(Some(Outcome { start, model, unknowns, rays, coverage, delays, weights, history, trade_off, stop }))
}

/// The damped Gauss-Newton step; `None` if the problem is singular.
fn step(fit: &Fit<'_>, objective: &Objective) -> Option<Step> {
    let system = fit.system(objective);
    let mut solver = system.solver()?;
    let right_hand_side: Vec<Lanes<1>> = objective.right_hand_side.iter().map(|&side| Lanes([side])).collect();
    let change = solver.solve(right_hand_side.clone(), &Options { damping: STEP.damping / fit.stride, ..STEP });
    let fitted = solver.product(&change);
    Some(Step {
        change: change.iter().map(|change| change.0[0]).collect(),
        slope: Lanes::dot(&fitted, &right_hand_side).0[0],
        curvature: Lanes::dot(&fitted, &fitted).0[0],
    })
}

/// Solves the last step again for other dampings, one in each lane.
fn trade_off(fit: &Fit<'_>) -> Option<Vec<TradeOff>> {
    let objective = fit.objective();
    let (system, picks) = (fit.system(&objective), objective.weights.len());
    let rows = &objective.prior.rows[Group::Departure];
    let departure = picks + rows.start..picks + rows.end;
    let assumed = fit.noise * fit.inflation.sqrt();
    let per_stated: Vec<f64> =
        fit.errors.iter().zip(&fit.problem.errors).map(|(own, stated)| assumed * own / stated).collect();
    let point = |factor: f64, residuals: &[f64]| TradeOff {
        damping: factor * fit.settings.damping,
        chi2: rms(residuals.iter().zip(&per_stated).map(|(residual, factor)| residual * factor)).powi(2),
        roughness: residuals[departure.clone()].iter().map(|r| r * r).sum::<f64>().sqrt()
            / (factor * fit.settings.damping),
    };

    let mut solver = system.solver()?;
    solver.damping = Lanes(TRADE_OFF_FACTORS);
    let factor = |index: usize| if departure.contains(&index) { Lanes(TRADE_OFF_FACTORS) } else { Lanes::splat(1.0) };
    let sides = || objective.right_hand_side.iter().enumerate().map(|(index, &side)| factor(index) * side);
    let steps = solver.solve(sides().collect(), &TRADE_OFF_STEP);
    let fitted = solver.product(&steps);
    let residuals =
        |lane: usize| sides().zip(&fitted).map(|(side, fitted)| (side - *fitted).0[lane]).collect::<Vec<_>>();
    Some(solver.damping.0.iter().enumerate().map(|(lane, &factor)| point(factor, &residuals(lane))).collect())
}
