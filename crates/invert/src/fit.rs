//! One model on its way to fitting the picks: linearise, solve, search along the step.

use seistomo_matrix::{PathMatrix, Sparse};
use seistomo_model::statistics::{CAUCHY_WIDTH, cauchy_weight, quantile, rms, robust_spread};
use seistomo_model::{Iteration, Model, Outside};
use seistomo_rays::Tracer;

use crate::lsqr::Options;
use crate::parameters::{Parameters, Section};
use crate::prior::Prior;
use crate::system::System;
use crate::{Candidate, Problem, Settings, reflector};

/// Each step is solved only roughly, since the next one carries on. The damping is on the step, in
/// the preconditioner's norm: it shortens steps and leaves the minimum where it is.
pub(crate) const STEP: Options = Options { damping: 0.03, tolerance: 1e-4, condition_limit: 1e8, max_iterations: 30 };
/// No step changes the logarithm of a velocity or a thickness by more than this.
const LARGEST_CHANGE: f64 = 0.7;
/// The step is shortened to keep to that, but for this fraction of the unknowns beyond a short line's,
/// which are clipped. Otherwise the worst column of a long line would hold back all the rest.
const CLIPPED: f64 = 0.002;
const SHORT_LINE: usize = 5000;
/// A step that fails is shortened by this factor, so many times.
const BACKTRACK: f64 = 0.4;
const TRIES: usize = 4;

/// Unknowns, with their model and its rays.
pub(crate) struct State {
    pub unknowns: Vec<f64>,
    pub section: Section,
    pub model: Model,
    pub rays: PathMatrix,
    /// With a reflector, the path lengths followed by the derivatives by its depths.
    sensitivity: Option<Sparse>,
    /// Picked minus predicted time.
    pub residuals: Vec<f64>,
}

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
    pub parameters: Parameters<'a>,
    pub settings: Settings,
    pub state: State,
    /// The factor by which the errors are enlarged to match the residuals. It starts large and falls
    /// as the fit improves, so early steps are smooth and only true outliers stay down-weighted.
    pub noise: f64,
    edges: bool,
    tracer: Tracer,
    /// The fraction of the next step to try first.
    pub stride: f64,
}

impl State {
    fn new(
        problem: &Problem,
        parameters: &Parameters<'_>,
        tracer: &Tracer,
        unknowns: Vec<f64>,
    ) -> Result<Self, Outside> {
        let section = parameters.section(&unknowns);
        let model = parameters.model(&section);
        let (survey, delays) = (&problem.picks.survey, &unknowns[parameters.delays()]);
        let rays = PathMatrix::trace(tracer, &model, survey)?;
        let residual = |pick: usize| problem.picks.times[pick] - rays.times()[pick] - delays[survey.shot_of(pick)];
        let sensitivity = model.reflector().map(|_| reflector::sensitivity(&problem.grid, &rays));
        Ok(Self { residuals: (0..survey.len()).map(residual).collect(), unknowns, section, model, rays, sensitivity })
    }
}

impl<'a> Fit<'a> {
    /// The fit at `unknowns`, or at the start.
    pub fn new(
        problem: &'a Problem,
        candidate: &Candidate,
        settings: Settings,
        tracer: Tracer,
        unknowns: Option<Vec<f64>>,
    ) -> Result<Self, Outside> {
        let parameters = Parameters::new(problem, candidate);
        let state = State::new(problem, &parameters, &tracer, unknowns.unwrap_or_else(|| parameters.start()))?;
        Ok(Self { problem, parameters, settings, state, noise: 1.0, edges: candidate.edges, tracer, stride: 1.0 })
    }

    /// Each residual over its error.
    fn normalised<'b>(&'b self, residuals: &'b [f64]) -> impl Iterator<Item = f64> + 'b {
        residuals.iter().zip(&self.problem.errors).map(|(residual, error)| residual / error)
    }

    /// The standard deviation of the residuals, in units of their errors.
    pub fn residual_scale(&self) -> f64 {
        let normalised = self.normalised(&self.state.residuals);
        if self.settings.robust { robust_spread(normalised).unwrap_or(0.0) } else { rms(normalised) }
    }

    pub fn record(&self, residuals: &[f64]) -> Iteration {
        Iteration { rms: rms(residuals.iter().copied()), chi2: rms(self.normalised(residuals)).powi(2) }
    }

    /// The misfit of these residuals if the errors are `noise` times those stated.
    pub fn misfit(&self, residuals: &[f64], noise: f64) -> f64 {
        let squares = self.normalised(residuals).map(|z| (z / noise).powi(2));
        let width = CAUCHY_WIDTH * CAUCHY_WIDTH;
        let cost = |square: f64| if self.settings.robust { width * (square / width).ln_1p() } else { square };
        squares.enumerate().map(|(pick, square)| self.count(pick) * cost(square)).sum()
    }

    fn count(&self, pick: usize) -> f64 {
        self.problem.counts.get(pick).copied().unwrap_or(1.0)
    }

    /// The weight of each pick relative to plain least squares.
    pub fn robust_weights(&self) -> Vec<f64> {
        let weight = |z: f64| if self.settings.robust { cauchy_weight(z / self.noise) } else { 1.0 };
        self.normalised(&self.state.residuals).map(weight).collect()
    }

    pub fn objective(&self) -> Objective {
        let State { unknowns, section, residuals, .. } = &self.state;
        let prior = Prior::new(self.problem, &self.parameters, &self.settings, self.edges, unknowns, section);
        let weight = |(pick, robust): (usize, f64)| {
            (self.count(pick) * robust).sqrt() / (self.problem.errors[pick] * self.noise)
        };
        let weights: Vec<f64> = self.robust_weights().into_iter().enumerate().map(weight).collect();
        let right_hand_side =
            residuals.iter().zip(&weights).map(|(r, w)| r * w).chain(prior.residuals(unknowns)).collect();
        Objective { prior, weights, right_hand_side }
    }

    pub fn system<'b>(&'b self, objective: &'b Objective) -> System<'b> {
        System {
            survey: &self.problem.picks.survey,
            lengths: self.state.sensitivity.as_ref().unwrap_or(self.state.rays.lengths()),
            section: &self.state.section,
            weights: &objective.weights,
            first_delay: (self.settings.delay_error > 0.0).then(|| self.parameters.delays().start),
            prior: &objective.prior,
        }
    }

    fn value(&self, objective: &Objective, state: &State) -> f64 {
        self.misfit(&state.residuals, self.noise) + objective.prior.penalty(&state.unknowns)
    }

    /// Takes as much of `step` as lowers the objective. Returns the fraction by which it fell, or
    /// `None` if no part of the step would lower it.
    pub fn advance(&mut self, objective: &Objective, step: &[f64]) -> Result<Option<f64>, Outside> {
        if !step.iter().all(|change| change.is_finite()) {
            return Ok(None);
        }
        let before = self.value(objective, &self.state);
        let sizes = step[..self.parameters.delays().start].iter().map(|change| change.abs());
        let excess = sizes.len().saturating_sub(SHORT_LINE) as f64 / sizes.len() as f64;
        let large = quantile(sizes, 1.0 - CLIPPED * excess).unwrap_or(0.0);
        let mut fraction = self.stride.min(LARGEST_CHANGE / large);
        for _ in 0..TRIES {
            let limit = |unknown: usize| {
                if self.parameters.delays().contains(&unknown) { f64::INFINITY } else { LARGEST_CHANGE }
            };
            let moved =
                |(unknown, now): (usize, &f64)| now + (fraction * step[unknown]).clamp(-limit(unknown), limit(unknown));
            let unknowns = self.state.unknowns.iter().enumerate().map(moved).collect();
            let trial = State::new(self.problem, &self.parameters, &self.tracer, unknowns)?;
            let after = self.value(objective, &trial);
            if after < before {
                (self.state, self.stride) = (trial, (1.5 * fraction).clamp(0.1, 1.0));
                return Ok(Some(1.0 - after / before));
            }
            fraction *= BACKTRACK;
        }
        Ok(None)
    }
}
