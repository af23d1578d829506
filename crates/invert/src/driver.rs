//! The iteration that every stage runs: measure the noise, solve, step, learn the weights, and see whether to stop.

use seistomo_model::{Iteration, Outside};

use crate::Weight;
use crate::fit::{Fit, Objective};
use crate::solver::Solver;
use crate::step::{self, LARGE_CHANGE, Taken};
use crate::stopping::{self, StopReason};
use crate::weights::Evidence;

/// All that a stage needs to go on from a step to the same numbers, if it holds its weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Progress {
    /// The unknowns that it solves for.
    pub unknowns: Vec<f64>,
    /// How far the linear problem is trusted, up to 1.
    pub trust: f64,
    /// How many steps running have changed little.
    pub slow_steps: usize,
    /// The fit of the starting model, then after each step.
    pub history: Vec<Iteration>,
}

/// How a stage ended.
pub(crate) struct End {
    pub stop: StopReason,
    pub history: Vec<Iteration>,
    /// How many of the unknowns the picks determine, if the solver can tell; else zero.
    pub determined: f64,
}

/// Iterates `fit` for up to `max_steps` in all, from its start or from `resume` if that suits it.
///
/// `observe` is shown the progress before each step. If it returns false, the result is `None`.
pub(crate) fn run(
    fit: &mut Fit<'_>,
    solver: &mut impl Solver,
    max_steps: usize,
    resume: Option<Progress>,
    observe: &mut dyn FnMut(Progress) -> bool,
) -> Result<Option<End>, Outside> {
    let start = Progress { unknowns: Vec::new(), trust: 1.0, slow_steps: 0, history: vec![fit.record()] };
    let Progress { mut trust, mut slow_steps, mut history, .. } = resumed(fit, resume)?.unwrap_or(start);
    let (mut determined, mut rest) = (0.0, stopping::is_at_rest(slow_steps).then_some(StopReason::Converged));
    let stop = loop {
        let unknowns = fit.state.unknowns[..fit.ground.numbering.free()].to_vec();
        if !observe(Progress { unknowns, trust, slow_steps, history: history.clone() }) {
            return Ok(None);
        }
        fit.measure_noise(determined);
        if let Some(stop) = rest {
            break stop;
        }
        if history.len() > max_steps {
            break StopReason::MaxIterations;
        }
        let objective = fit.objective();
        let step = solver.step(fit, &objective, trust).filter(|step| step.change.iter().all(|by| by.is_finite()));
        let Some(step) = step else { break StopReason::NoImprovement };
        let target = step.whole.as_ref().map(|whole| fit.state.unknowns.iter().zip(whole).map(|(now, by)| now + by));
        let target: Option<Vec<f64>> = target.map(Iterator::collect);
        let taken = step::take(fit, &objective, &step, solver, trust)?;
        let weight_change = target.map_or(0.0, |target| learn_weights(fit, &objective, &target, &taken));
        (trust, determined) = (taken.trust, taken.determined.iter().map(|entry| entry.1).sum());
        rest = stopping::after(&taken, weight_change, &mut slow_steps, fit.noise.excess());
        history.extend((!taken.is_refused || rest.is_none()).then(|| fit.record()));
    };
    Ok(Some(End { stop, history, determined }))
}

/// Moves `fit` to where `resume` left off, and returns that, if it has the right unknowns.
fn resumed(fit: &mut Fit<'_>, resume: Option<Progress>) -> Result<Option<Progress>, Outside> {
    let (numbering, shots) = (&fit.ground.numbering, fit.problem.picks.survey.shots().len());
    // A checkpoint may hold a zero for each shot even where delays are not solved for.
    let (free, with_delays) = (numbering.free(), numbering.delays().start + shots);
    let suits = |progress: &Progress| [free, with_delays].contains(&progress.unknowns.len());
    let Some(progress) = resume.filter(|progress| suits(progress) && !progress.history.is_empty()) else {
        return Ok(None);
    };
    if progress.history.len() > 1 {
        fit.move_to([&progress.unknowns[..free], &fit.state.unknowns[free..]].concat())?;
    }
    Ok(Some(progress))
}

/// Moves each weight towards its most probable value, given the unknowns that are the `target` of a whole step.
/// Returns the largest change of a logarithm.
fn learn_weights(fit: &mut Fit<'_>, objective: &Objective, target: &[f64], taken: &Taken) -> f64 {
    let residuals = objective.prior.residuals(target);
    let learn = |&(weight, determined): &(Weight, f64)| {
        let penalty = objective.prior.rows(weight).flat_map(|rows| &residuals[rows]).map(|row| row * row).sum();
        // While steps are long the weights change less, so the smooth part of the model is found first.
        let limit = LARGE_CHANGE * taken.linearity.powi(2);
        let change = fit.weights.learn(&Evidence { weight, determined, penalty }, limit).abs();
        // Weights that have been learnt already are waited for only while they change the evidence, whose curvature
        // by the logarithm of a weight is twice the number of unknowns that measure it.
        let gain = 2.0 * (determined + weight.confidence) * change * change / fit.problem.picks.len() as f64;
        if fit.starts_near { change.min(gain) } else { change }
    };
    taken.determined.iter().map(learn).fold(0.0, f64::max)
}
