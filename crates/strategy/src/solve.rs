//! Running a plan, on a deeper grid if the rays need one.

use std::ops::ControlFlow;

use seistomo_invert::{Outcome, Progress, StopReason};
use seistomo_model::statistics::median;
use seistomo_model::{Model, Picks, Tomogram};

use crate::chosen::Chosen;
use crate::error::Error;
use crate::observations::Observations;
use crate::options::Options;
use crate::plan::Plan;

/// A finished inversion.
#[derive(Clone, Debug)]
pub struct Inversion {
    /// The section and its evidence.
    pub tomogram: Tomogram,
    /// Its settings.
    pub chosen: Chosen,
    /// Why it stopped.
    pub stop: StopReason,
    /// How many rays enter the bottom row, if so many do that the grid should be deeper.
    pub rays_at_bottom: Option<usize>,
}

/// All that a plan needs to go on from an iteration to the same numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    /// How many times the grid had been deepened.
    pub deepenings: usize,
    /// Where the iteration was.
    pub progress: Progress,
}

/// What a running plan has come to.
#[derive(Clone, Debug)]
pub enum Step {
    /// It begins on a grid of this many cells.
    Inverting(usize),
    /// It has ended an iteration.
    Iterated(Checkpoint),
    /// Rays reached the bottom of the grid, so it begins again on a deeper one.
    Deepened,
}

/// Chooses whatever `options` leave open, and inverts the picks.
pub fn invert(observations: &Observations, options: &Options) -> Result<Inversion, Error> {
    let mut plan = Plan::draft(observations, options)?;
    plan.choose(observations, options)?;
    plan.solve(observations, None, &mut |_| ControlFlow::Continue(()))
}

impl Plan {
    /// Inverts the plan's `observations`, from the start or from `resume`. `observe` can stop it after an iteration.
    pub fn solve(
        mut self,
        observations: &Observations,
        resume: Option<Checkpoint>,
        observe: &mut dyn FnMut(Step) -> ControlFlow<()>,
    ) -> Result<Inversion, Error> {
        let mut deepenings = 0;
        while resume.as_ref().is_some_and(|earlier| deepenings < earlier.deepenings) && self.deepen(observations)? {
            deepenings += 1;
        }
        let mut resume = resume.map(|earlier| earlier.progress);
        loop {
            let _ = observe(Step::Inverting(self.problem.grid.cells()));
            let (problem, candidate) = self.problem();
            let mut goes_on = |progress| observe(Step::Iterated(Checkpoint { deepenings, progress })).is_continue();
            let outcome = seistomo_invert::invert(&problem, &candidate, self.settings, resume.take(), &mut goes_on)?;
            let outcome = outcome.ok_or(Error::Stopped)?;
            let rays_at_bottom = outcome.rays.rays_at_bottom(&self.problem.grid);
            if rays_at_bottom.is_none() || !self.deepen(observations)? {
                let stop = outcome.stop;
                let tomogram = self.tomogram(observations, outcome)?;
                return Ok(Inversion { tomogram, chosen: self.chosen(), stop, rays_at_bottom });
            }
            deepenings += 1;
            let _ = observe(Step::Deepened);
        }
    }

    /// The outcome, with a value for every pick that was read.
    fn tomogram(&self, observations: &Observations, outcome: Outcome) -> Result<Tomogram, Error> {
        let all = &observations.read;
        let mut used = vec![false; all.len()];
        let mut times = vec![None; all.len()];
        let mut weights = vec![0.0; all.len()];
        let mut errors = vec![median(self.problem.errors.iter().copied()).unwrap_or(0.0); all.len()];
        let mut delays = vec![0.0; all.survey.shots().len()];
        for (index, &pick) in observations.used.iter().enumerate() {
            used[pick] = true;
            times[pick] = Some(outcome.rays.times()[index]);
            weights[pick] = outcome.weights[index];
            errors[pick] = self.problem.errors[index];
            delays[all.survey.shot_of(pick)] = outcome.delays[observations.picks.survey.shot_of(index)];
        }
        let set_aside: Vec<usize> =
            (0..all.len()).filter(|&pick| !used[pick] && can_trace(&outcome.model, all, pick)).collect();
        let traced = self.problem.tracer.times(&outcome.model, &all.survey.select(&set_aside))?;
        for (pick, time) in set_aside.into_iter().zip(traced) {
            times[pick] = Some(time);
        }
        let delayed = |(pick, time): (usize, Option<f64>)| Some(time? + delays[all.survey.shot_of(pick)]);
        Ok(Tomogram {
            change: self.reference.as_ref().map(|reference| percent_change(reference, &outcome.model)),
            predicted: times.into_iter().enumerate().map(delayed).collect(),
            picks: Picks { survey: all.survey.clone(), times: all.times.clone(), errors: Some(errors) },
            model: outcome.model,
            start: outcome.start,
            coverage: outcome.coverage,
            history: outcome.history,
            trade_off: outcome.trade_off,
            used,
            weights,
            delays,
        })
    }
}

fn can_trace(model: &Model, picks: &Picks, pick: usize) -> bool {
    let (source, receiver) = picks.survey.ends(pick);
    let inside = model.grid().admit(source).and(model.grid().admit(receiver)).is_ok();
    inside && (model.reflector().is_some() || !picks.survey.is_reflection(pick))
}

/// The change of velocity in each cell of `model`, in percent of the `reference`'s.
fn percent_change(reference: &Model, model: &Model) -> Vec<f64> {
    let reference = reference.resample(model.grid());
    reference.slowness().iter().zip(model.slowness()).map(|(before, after)| 100.0 * (before / after - 1.0)).collect()
}
