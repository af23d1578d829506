//! One model on its way to fitting the picks: linearise, solve, search along the step.

use seistomo_model::statistics::{CAUCHY_WIDTH, cauchy_weight, median, quantile, rms, robust_spread};
use seistomo_model::{Iteration, Outside};
use seistomo_rays::Tracer;

use crate::parameters::Parameters;
use crate::prior::Prior;
use crate::state::State;
use crate::system::System;
use crate::{Candidate, Problem, Settings};

/// No step changes the logarithm of a velocity or a thickness by more than this.
const LARGEST_CHANGE: f64 = 0.7;
/// The step is shortened to keep to that, but for this fraction of the unknowns beyond a short line's,
/// which are clipped. Otherwise the worst column of a long line would hold back all the rest.
const CLIPPED: f64 = 0.002;
const SHORT_LINE: usize = 5000;
/// A step that fails is shortened by this factor, so many times.
const BACKTRACK: f64 = 0.4;
const TRIES: usize = 4;
/// The tracer makes the objective rough at a small scale, so a rise by this fraction is no reason to refuse a step.
const ROUGHNESS: f64 = 0.01;
/// Nor is any rise from the shortest try, if the whole step promised less than this fraction. So short a try shows
/// only the roughness.
const MODEST_PROMISE: f64 = 0.2;
/// With a shorter stride, what a step gains would be lost in the roughness.
const LEAST_STRIDE: f64 = 0.15;
/// The stride stays as it is after a step that gains this share of what the linear problem promised. It changes
/// in proportion to that share, within these limits.
const FAIR_GAIN: f64 = 0.5;
const STRIDE_CHANGE: (f64, f64) = (0.5, 1.5);

/// A change of the unknowns.
pub(crate) struct Step {
    pub change: Vec<f64>,
    /// The linear problem says that the fraction f of it lowers the objective by 2 f `slope` − f² `curvature`.
    pub slope: f64,
    pub curvature: f64,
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
    /// The factor that matches the errors to the residuals. It starts large and falls
    /// as the fit improves, so early steps are smooth and only true outliers stay down-weighted.
    pub noise: f64,
    /// The standard deviation of each pick's noise, in seconds.
    pub errors: Vec<f64>,
    /// How many picks together are worth one independent pick.
    pub inflation: f64,
    edges: bool,
    pub tracer: Tracer,
    /// Whether the rays of its next states are bent, or only sketched.
    bends: bool,
    /// How far the linear problem is trusted, up to 1. The damping of a step is in inverse proportion to it.
    pub stride: f64,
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
        let state = State::bent(problem, &parameters, &tracer, unknowns.unwrap_or_else(|| parameters.start()))?;
        let errors = candidate.noise.map_or_else(|| problem.errors.clone(), |noise| noise.of_picks(problem));
        let inflation = candidate.noise.map_or(1.0, |noise| noise.inflation_for(problem));
        let edges = candidate.edges;
        Ok(Self {
            problem,
            parameters,
            settings,
            state,
            noise: 1.0,
            errors,
            inflation,
            edges,
            tracer,
            bends: true,
            stride: 1.0,
        })
    }

    /// If that `is_allowed`, only sketches the rays from now on, provided that the search's errors are within the
    /// noise. What is then left of them, as the model moves on, is a small part of it.
    pub fn allow_sketches(&mut self, is_allowed: bool) {
        self.bends = !is_allowed || rms(self.normalised(&self.state.corrections)) > 1.0;
    }

    pub fn move_to(&mut self, unknowns: Vec<f64>) -> Result<(), Outside> {
        self.state.drop_derivatives();
        self.state = self.state_at(unknowns)?;
        Ok(())
    }

    fn state_at(&self, unknowns: Vec<f64>) -> Result<State, Outside> {
        if self.bends {
            State::bent(self.problem, &self.parameters, &self.tracer, unknowns)
        } else {
            State::sketched(self.problem, &self.parameters, &self.tracer, unknowns, &self.state.corrections)
        }
    }

    /// As [`Self::move_to`], but with the rays that it has.
    pub fn glide_to(&mut self, unknowns: Vec<f64>) -> Result<(), Outside> {
        self.state.glide(self.problem, &self.parameters, &self.tracer, unknowns)
    }

    /// Each residual over its error.
    fn normalised<'b>(&'b self, residuals: &'b [f64]) -> impl Iterator<Item = f64> + 'b {
        residuals.iter().zip(&self.errors).map(|(residual, error)| residual / error)
    }

    /// The usual stated error, in units of those that the picks are weighed by.
    fn stated(&self) -> f64 {
        median(self.problem.errors.iter().zip(&self.errors).map(|(stated, own)| stated / own)).unwrap_or(1.0)
    }

    /// Scales the errors to the residuals, but never to less than is stated.
    pub fn measure_noise(&mut self) {
        let normalised = self.normalised(&self.state.residuals);
        let scale = if self.settings.robust { robust_spread(normalised).unwrap_or(0.0) } else { rms(normalised) };
        self.noise = scale.max(self.stated().min(1.0));
    }

    /// The errors as they were last scaled, over those that are stated.
    pub fn excess(&self) -> f64 {
        self.noise / self.stated()
    }

    pub fn record(&self, residuals: &[f64]) -> Iteration {
        let normalised = residuals.iter().zip(&self.problem.errors).map(|(residual, error)| residual / error);
        Iteration { rms: rms(residuals.iter().copied()), chi2: rms(normalised).powi(2) }
    }

    /// The misfit of these residuals if the errors are `noise` times those stated.
    pub fn misfit(&self, residuals: &[f64], noise: f64) -> f64 {
        let squares = self.normalised(residuals).map(|z| (z / noise).powi(2));
        let width = CAUCHY_WIDTH * CAUCHY_WIDTH;
        let cost = |square: f64| if self.settings.robust { width * (square / width).ln_1p() } else { square };
        squares.enumerate().map(|(pick, square)| self.count(pick) * cost(square)).sum::<f64>() / self.inflation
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
            (self.count(pick) * robust / self.inflation).sqrt() / (self.errors[pick] * self.noise)
        };
        let weights: Vec<f64> = self.robust_weights().into_iter().enumerate().map(weight).collect();
        let right_hand_side =
            residuals.iter().zip(&weights).map(|(r, w)| r * w).chain(prior.residuals(unknowns)).collect();
        Objective { prior, weights, right_hand_side }
    }

    pub fn system<'b>(&'b self, objective: &'b Objective) -> System<'b> {
        System {
            survey: &self.problem.picks.survey,
            lengths: self.state.sensitivity(),
            section: &self.state.section,
            weights: &objective.weights,
            first_delay: (self.settings.delay_error > 0.0).then(|| self.parameters.delays().start),
            shared: self.parameters.shared().len(),
            prior: &objective.prior,
        }
    }

    pub fn value(&self, objective: &Objective) -> f64 {
        self.value_at(objective, &self.state)
    }

    fn value_at(&self, objective: &Objective, state: &State) -> f64 {
        self.misfit(&state.residuals, self.noise) + objective.prior.penalty(&state.unknowns)
    }

    /// Takes as much of `step` as does no harm, and adapts the stride as Levenberg and Marquardt do. Returns
    /// the RMS change of log slowness along the rays, or `None` if every part would make things worse.
    pub fn advance(&mut self, objective: &Objective, step: &Step) -> Result<Option<f64>, Outside> {
        if !step.change.iter().all(|change| change.is_finite()) {
            return Ok(None);
        }
        let before = self.value(objective);
        let sizes = step.change[..self.parameters.delays().start].iter().map(|change| change.abs());
        let excess = sizes.len().saturating_sub(SHORT_LINE) as f64 / sizes.len() as f64;
        let large = quantile(sizes, 1.0 - CLIPPED * excess).unwrap_or(0.0);
        let mut fraction = (LARGEST_CHANGE / large).min(1.0);
        let is_modest = 2.0 * step.slope - step.curvature < MODEST_PROMISE * before;
        self.state.drop_derivatives();
        for tries_left in (0..TRIES).rev() {
            let trial = self.state_at(self.moved(&step.change, fraction))?;
            let after = self.value_at(objective, &trial);
            if after <= (1.0 + ROUGHNESS) * before || (tries_left == 0 && is_modest) {
                let promise = (fraction * (2.0 * step.slope - fraction * step.curvature)).max(f64::MIN_POSITIVE);
                let change = ((before - after) / promise / FAIR_GAIN).clamp(STRIDE_CHANGE.0, STRIDE_CHANGE.1);
                let distance = trial.distance_from(&self.state);
                self.stride = (self.stride * fraction.sqrt() * change).clamp(LEAST_STRIDE, 1.0);
                self.state = trial;
                return Ok(Some(distance));
            }
            fraction *= BACKTRACK;
        }
        self.move_to(self.state.unknowns.clone())?;
        Ok(None)
    }

    /// The unknowns after this `fraction` of a `change`, with each logarithm's part of it clipped.
    fn moved(&self, change: &[f64], fraction: f64) -> Vec<f64> {
        let moved = |(unknown, now): (usize, &f64)| {
            let limit = if self.parameters.delays().contains(&unknown) { f64::INFINITY } else { LARGEST_CHANGE };
            now + (fraction * change[unknown]).clamp(-limit, limit)
        };
        self.state.unknowns.iter().enumerate().map(moved).collect()
    }
}
