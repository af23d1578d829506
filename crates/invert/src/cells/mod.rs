//! The inversion for every cell, by damped LSQR on the path matrix.

mod resolution;
mod system;
mod trade_off;

use seistomo_matrix::PathMatrix;
use seistomo_model::{Coverage, Iteration, Model, Outside, TradeOff};

pub use self::resolution::{Linearised, Resolution};
use self::system::System;
use crate::algebra::PerSide;
use crate::algebra::lsqr::Options;
use crate::driver::{self, End, Progress};
use crate::fit::{Fit, Objective};
use crate::solver::{Solver, Step};
use crate::{Estimate, Noise, Problem, Rays, Stage, StopReason};

/// Each step is solved only roughly, since the next one carries on. The damping is on the step, in the
/// preconditioner's norm: it holds back the rough part, in which thin rays mislead, and leaves the minimum where it is.
const STEP: Options = Options { damping: 0.5, tolerance: 1e-4, condition_limit: 1e8, max_iterations: 15 };

/// Rough rays are not averaged here, as a pilot's are. A step on them that gains less than this share of its promise has
/// gone half as far again as it should, and the next would swing back by a path that their errors decide.
const FAIR_ROUGH_GAIN: f64 = 0.5;
/// Exact rays have no such errors, and may have far to go, so only a step that gains next to nothing costs them trust.
const FAIR_EXACT_GAIN: f64 = 0.1;

/// The result of [`invert`].
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The starting model.
    pub start: Model,
    /// The final model.
    pub model: Model,
    /// The times of its rays, at full accuracy.
    pub times: Vec<f64>,
    /// How many of those enter the bottom row, if so many do that the grid should be deeper.
    pub rays_at_bottom: Option<usize>,
    /// Their coverage.
    pub coverage: Coverage,
    /// The unknowns that the final model stands for.
    pub estimate: Estimate,
    /// Delay of each shot, in seconds.
    pub delays: Vec<f64>,
    /// Weight of each pick relative to plain least squares.
    pub weights: Vec<f64>,
    /// The fit of the starting model, then after each iteration.
    pub history: Vec<Iteration>,
    /// Fit against roughness, linearised about the final model, with the damping rising.
    pub trade_off: Vec<TradeOff>,
    /// The noise that is left.
    pub noise: Noise,
    /// Why it stopped.
    pub stop: StopReason,
}

/// Damped LSQR, on rays of this kind. The less a step is trusted, the more it is damped.
struct Lsqr(Rays);

impl Solver for Lsqr {
    fn fair_gain(&self) -> f64 {
        if self.0 == Rays::Exact { FAIR_EXACT_GAIN } else { FAIR_ROUGH_GAIN }
    }

    fn step(&mut self, fit: &Fit<'_>, objective: &Objective, trust: f64) -> Option<Step> {
        let system = System::new(fit, objective);
        let mut matrix = system.preconditioned()?;
        let side: Vec<PerSide<1>> = objective.right_hand_side.iter().map(|&side| PerSide([side])).collect();
        let change = matrix.solve(side.clone(), &Options { damping: STEP.damping / trust, ..STEP });
        let fitted = matrix.product(&change);
        Some(Step {
            change: change.iter().map(|change| change.0[0]).collect(),
            slope: PerSide::dot(&fitted, &side).0[0],
            curvature: PerSide::dot(&fitted, &fitted).0[0],
            whole: None,
        })
    }
}

/// Fits the picks of `problem` with every unknown of a `stage` but the shared ones, or goes on from `resume`.
///
/// `observe` is shown the progress before each iteration. If it returns false, the result is `None`.
pub fn invert(
    problem: &Problem,
    stage: &Stage,
    resume: Option<Progress>,
    observe: &mut dyn FnMut(Progress) -> bool,
) -> Result<Option<Outcome>, Outside> {
    let mut fit = Fit::new(problem, stage, stage.start.as_ref(), stage.rays.of(problem.tracer), false)?;
    let start = fit.state.model.clone();
    let Some(End { stop, mut history, .. }) =
        driver::run(&mut fit, &mut Lsqr(stage.rays), stage.max_steps, resume, observe)?
    else {
        return Ok(None);
    };
    let trade_off = trade_off::curve(&fit).unwrap_or_default();
    fit.state.drop_rays();
    let model = fit.state.model.clone();
    let (rays, coverage) = PathMatrix::with_coverage(&problem.tracer, &model, &problem.picks.survey, &problem.errors)?;
    fit.state.times = rays.times().to_vec();
    history.pop();
    history.push(fit.record());
    let mut delays = fit.state.unknowns[fit.ground.numbering.delays()].to_vec();
    delays.resize(problem.picks.survey.shots().len(), 0.0);
    let (weights, estimate) = (fit.robust_weights(), fit.estimate());
    Ok(Some(Outcome {
        start,
        model,
        estimate,
        times: fit.state.times,
        rays_at_bottom: rays.rays_at_bottom(&problem.grid),
        coverage,
        delays,
        weights,
        history,
        trade_off,
        noise: fit.noise,
        stop,
    }))
}
