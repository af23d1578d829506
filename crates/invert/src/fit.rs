//! A ground on its way to fitting the picks, and the objective function that it lowers.

use seistomo_model::statistics::rms;
use seistomo_model::{Iteration, Outside};
use seistomo_rays::Tracer;

use crate::algebra::vector::{from_fn, total};
use crate::ground::Gridded;
use crate::prior::Prior;
use crate::state::State;
use crate::{Estimate, Noise, Problem, Rays, Stage, Weights};

/// Rays may serve a second step if the log slowness along them has changed by less than this, RMS. By Fermat's principle
/// their paths are then wrong by about as much, which only slows the iteration a little.
const SAME_RAYS: f64 = 0.02;

/// The objective function with its weights frozen for one step.
pub(crate) struct Objective {
    pub prior: Prior,
    /// The factor of each pick's row, in 1/s.
    pub weights: Vec<f64>,
    /// The right-hand side of the step: the weighted residuals of the picks and then of the prior.
    pub right_hand_side: Vec<f64>,
}

pub(crate) struct Fit<'a> {
    pub problem: &'a Problem,
    pub ground: Gridded<'a>,
    pub weights: Weights,
    pub noise: Noise,
    pub state: State,
    /// The standard deviation of each pick's noise, in seconds.
    pub errors: Vec<f64>,
    /// Whether an earlier stage has left it close to the answer.
    pub starts_near: bool,
    tracer: Tracer,
    sketches: bool,
}

impl<'a> Fit<'a> {
    /// The fit of `stage` at `start`, with the rays of `tracer`. It solves for shared unknowns if it `frees_shared`.
    pub fn new(
        problem: &'a Problem,
        stage: &'a Stage,
        start: Option<&Estimate>,
        tracer: Tracer,
        frees_shared: bool,
    ) -> Result<Self, Outside> {
        let (ground, starts_near) = (stage.ground.on(problem, frees_shared), stage.rays == Rays::Sketched);
        let unknowns = ground.start(start);
        let section = ground.section(&unknowns);
        let first = if starts_near { tracer.sharing() } else { tracer };
        let state = State::traced(problem, first, (unknowns, section), None)?;
        let errors = stage.noise.of_picks(problem);
        // If the search's errors are within the noise, what is left of them as the model moves is a small part of it.
        let search_error = rms(state.last_trace.corrections.iter().zip(&errors).map(|(lack, error)| lack / error));
        let (weights, sketches) = (stage.weights.clone(), starts_near && search_error <= 1.0);
        Ok(Self { problem, ground, weights, noise: stage.noise, state, errors, starts_near, tracer, sketches })
    }

    /// The state at other `unknowns`. If it `may_borrow` the last rays, it has new ones only if it is far from those.
    pub fn state_at(&self, unknowns: Vec<f64>, may_borrow: bool) -> Result<State, Outside> {
        let (section, last) = (self.ground.section(&unknowns), &self.state.last_trace);
        if may_borrow && last.distance_to(&section) < SAME_RAYS {
            return State::searched(self.problem, self.tracer, (unknowns, section), last.clone());
        }
        State::traced(self.problem, self.tracer, (unknowns, section), self.sketches.then_some(&last.corrections))
    }

    /// Goes to `unknowns`, and finds their rays.
    pub fn move_to(&mut self, unknowns: Vec<f64>) -> Result<(), Outside> {
        self.state.drop_rays();
        self.state = self.state_at(unknowns, false)?;
        Ok(())
    }

    /// The present unknowns.
    pub fn estimate(&self) -> Estimate {
        Estimate::new(self.problem, &self.ground.numbering, self.state.unknowns.clone())
    }

    /// Each pick, less the time of its ray in `state` and its shot's delay.
    pub fn residuals(&self, state: &State) -> Vec<f64> {
        let (picks, delays) = (&self.problem.picks, &state.unknowns[self.ground.numbering.delays()]);
        let delay = |pick: usize| delays.get(picks.survey.shot_of(pick)).unwrap_or(&0.0);
        from_fn(picks.len(), |pick| picks.times[pick] - state.times[pick] - delay(pick))
    }

    /// Measures the noise in the present residuals, of which the fit has absorbed so many `parameters`.
    pub fn measure_noise(&mut self, parameters: f64) {
        self.noise.measure(self.problem, &self.residuals(&self.state), parameters);
        self.errors = self.noise.of_picks(self.problem);
    }

    /// How well the picks are fitted at present, by their stated errors.
    pub fn record(&self) -> Iteration {
        let residuals = self.residuals(&self.state);
        let normalised = residuals.iter().zip(&self.problem.errors).map(|(residual, error)| residual / error);
        Iteration { rms: rms(residuals.iter().copied()), chi2: rms(normalised).powi(2) }
    }

    fn count(&self, pick: usize) -> f64 {
        self.problem.counts.get(pick).copied().unwrap_or(1.0)
    }

    /// The weight of each pick relative to plain least squares.
    pub fn robust_weights(&self) -> Vec<f64> {
        let residuals = self.residuals(&self.state);
        residuals.iter().zip(&self.errors).map(|(residual, error)| self.noise.weight(residual / error)).collect()
    }

    /// The objective function, linearised about the present state.
    pub fn objective(&self) -> Objective {
        let State { unknowns, section, .. } = &self.state;
        let of_prior = || {
            let prior = self.ground.prior(&self.weights, unknowns, section);
            (prior.residuals(unknowns), prior)
        };
        let of_picks = || {
            let (residuals, inflation) = (self.residuals(&self.state), self.noise.inflation());
            let robust = |pick: usize| self.noise.weight(residuals[pick] / self.errors[pick]);
            let weight = |pick: usize| (self.count(pick) * robust(pick) / inflation).sqrt() / self.errors[pick];
            let weights = from_fn(residuals.len(), weight);
            (from_fn(residuals.len(), |pick| residuals[pick] * weights[pick]), weights)
        };
        let ((below, prior), (mut right_hand_side, weights)) = rayon::join(of_prior, of_picks);
        right_hand_side.extend(below);
        Objective { prior, weights, right_hand_side }
    }

    /// The value of `objective` in any `state`.
    pub fn value(&self, objective: &Objective, state: &State) -> f64 {
        let residuals = self.residuals(state);
        let cost = |pick: usize| self.count(pick) * self.noise.cost(residuals[pick] / self.errors[pick]);
        let misfit = total(residuals.len(), |picks| picks.map(cost).sum::<f64>());
        misfit / self.noise.inflation() + objective.prior.penalty(&state.unknowns, &state.section)
    }
}
