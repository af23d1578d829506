//! Unknowns, with their model, its rays and what they leave of the picks.

use seistomo_matrix::{PathMatrix, Sparse};
use seistomo_model::statistics::rms;
use seistomo_model::{Model, Outside};
use seistomo_rays::Tracer;

use crate::parameters::{Parameters, Section};
use crate::{Problem, reflector};

pub(crate) struct State {
    pub unknowns: Vec<f64>,
    pub section: Section,
    pub model: Model,
    /// Those of an earlier model, after [`Self::glide`].
    pub rays: PathMatrix,
    /// With a reflector, the path lengths followed by the derivatives by its depths.
    sensitivity: Option<Sparse>,
    /// What each time of the search lacks, as of the last rays that were bent.
    pub corrections: Vec<f64>,
    /// The predicted time of each ray, without its shot's delay.
    pub times: Vec<f64>,
    /// Picked minus predicted time.
    pub residuals: Vec<f64>,
}

impl State {
    /// The state whose times are those of bent rays.
    pub fn bent(
        problem: &Problem,
        parameters: &Parameters<'_>,
        tracer: &Tracer,
        unknowns: Vec<f64>,
    ) -> Result<Self, Outside> {
        let section = parameters.section(&unknowns);
        let model = parameters.model(&section);
        let rays = PathMatrix::trace(tracer, &model, &problem.picks.survey)?;
        let sensitivity = model.reflector().map(|_| reflector::sensitivity(&problem.grid, &rays));
        let times = rays.times().to_vec();
        let corrections = times.iter().zip(rays.estimates()).map(|(time, estimate)| time - estimate).collect();
        let residuals = residuals(problem, &times, &unknowns[parameters.delays()]);
        Ok(Self { unknowns, section, model, rays, sensitivity, corrections, times, residuals })
    }

    /// The state whose first arrivals are not bent. Their times are those of the search, plus `corrections`.
    pub fn sketched(
        problem: &Problem,
        parameters: &Parameters<'_>,
        tracer: &Tracer,
        unknowns: Vec<f64>,
        corrections: &[f64],
    ) -> Result<Self, Outside> {
        let mut state = Self::bent(problem, parameters, &tracer.sketching(), unknowns)?;
        let survey = &problem.picks.survey;
        for pick in (0..survey.len()).filter(|&pick| !survey.is_reflection(pick)) {
            state.corrections[pick] = corrections[pick];
            state.times[pick] = state.rays.estimates()[pick] + corrections[pick];
        }
        state.residuals = residuals(problem, &state.times, &state.unknowns[parameters.delays()]);
        Ok(state)
    }

    /// Moves to `unknowns` that are close by, and keeps the rays.
    ///
    /// They then give only the derivatives. Their times change as those of a new search do, so a wave that has
    /// overtaken them still counts.
    pub fn glide(
        &mut self,
        problem: &Problem,
        parameters: &Parameters<'_>,
        tracer: &Tracer,
        unknowns: Vec<f64>,
    ) -> Result<(), Outside> {
        self.section = parameters.section(&unknowns);
        self.model = parameters.model(&self.section);
        self.times = tracer.estimates(&self.model, &problem.picks.survey)?;
        self.times.iter_mut().zip(&self.corrections).for_each(|(time, correction)| *time += correction);
        self.residuals = residuals(problem, &self.times, &unknowns[parameters.delays()]);
        self.unknowns = unknowns;
        Ok(())
    }

    /// Frees the derivatives, so that they and the next ones are never held at once.
    pub fn drop_derivatives(&mut self) {
        self.rays.drop_lengths();
        self.sensitivity = None;
    }

    /// The derivative of each time by each of the section's values.
    pub fn sensitivity(&self) -> &Sparse {
        self.sensitivity.as_ref().unwrap_or(self.rays.lengths())
    }

    /// The RMS change of log slowness along its rays, from the model of an `earlier` state.
    pub fn distance_from(&self, earlier: &Self) -> f64 {
        let changes: Vec<f64> =
            self.model.slowness().iter().zip(earlier.model.slowness()).map(|(a, b)| (a / b).ln()).collect();
        rms(self.rays.lengths().indices().iter().map(|&cell| changes[cell as usize]))
    }
}

/// Each pick of `problem`, less its ray's time and its shot's delay.
fn residuals(problem: &Problem, times: &[f64], delays: &[f64]) -> Vec<f64> {
    let picks = &problem.picks;
    (0..picks.len()).map(|pick| picks.times[pick] - times[pick] - delays[picks.survey.shot_of(pick)]).collect()
}
