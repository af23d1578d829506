//! Running a plan, on a deeper grid if the rays need one.

use std::ops::ControlFlow;

use seistomo_invert::{Outcome, Progress, Steps, StopReason};
use seistomo_model::statistics::{median, rms};
use seistomo_model::{Interval, Iteration, Model, Picks, Tomogram};

use crate::chosen::Chosen;
use crate::error::Error;
use crate::observations::Observations;
use crate::options::{Options, Style};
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
    plan.choose(observations, options, &Steps::new(&|_, _| {}))?;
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

    /// The interval of velocity around `model`, which the plan gave. `unknowns` are that model's, if it is flexible.
    pub fn interval(&self, unknowns: Option<&[f64]>, model: &Model) -> Option<Interval> {
        self.pilot.as_ref()?.interval(&self.problem, unknowns, model)
    }

    fn change_interval(&self, outcome: &Outcome) -> Option<Interval> {
        let limits = self.own_pilot.as_ref().filter(|_| self.reference.is_some())?.interval(
            &self.problem,
            Some(&outcome.unknowns),
            &outcome.model,
        )?;
        Some(Interval { low: self.percent_change(&limits.low)?, high: self.percent_change(&limits.high)? })
    }

    /// The change to each cell's one of `velocities`, in percent of the reference model's, if there is one.
    fn percent_change(&self, velocities: &[f64]) -> Option<Vec<f64>> {
        let reference = self.reference.as_ref()?.resample(&self.problem.grid);
        Some(
            reference.slowness().iter().zip(velocities).map(|(before, after)| 100.0 * (before * after - 1.0)).collect(),
        )
    }

    /// The delay of each shot, given those `solved` for. A baseline holds the earlier survey's, as its median.
    fn whole_delays(&self, solved: &[f64]) -> Vec<f64> {
        if self.baseline.is_empty() || self.settings.delay_error == 0.0 {
            return solved.to_vec();
        }
        let earlier = |gather: &Vec<usize>| median(gather.iter().map(|&pick| self.baseline[pick])).unwrap_or(0.0);
        self.problem
            .picks
            .survey
            .gathers()
            .iter()
            .zip(solved)
            .map(|(gather, solved)| earlier(gather) + solved)
            .collect()
    }

    /// The outcome, with a value for every pick that was read.
    fn tomogram(&self, observations: &Observations, outcome: Outcome) -> Result<Tomogram, Error> {
        let all = &observations.read;
        let mut used = vec![false; all.len()];
        let mut times = vec![None; all.len()];
        let mut weights = vec![0.0; all.len()];
        let mut errors = vec![median(self.problem.errors.iter().copied()).unwrap_or(0.0); all.len()];
        let mut delays = vec![0.0; all.survey.shots().len()];
        let mut baseline = vec![0.0; if self.baseline.is_empty() { 0 } else { all.len() }];
        let shot_delays = self.whole_delays(&outcome.delays);
        for (index, pick) in self.order.iter().map(|&given| observations.used[given]).enumerate() {
            used[pick] = true;
            times[pick] = Some(outcome.rays.times()[index]);
            weights[pick] = outcome.weights[index];
            errors[pick] = self.problem.errors[index];
            delays[all.survey.shot_of(pick)] = shot_delays[self.problem.picks.survey.shot_of(index)];
            if let Some(&earlier) = self.baseline.get(index) {
                baseline[pick] = earlier;
            }
        }
        let set_aside: Vec<usize> =
            (0..all.len()).filter(|&pick| !used[pick] && can_trace(&outcome.model, all, pick)).collect();
        let traced = self.problem.tracer.times(&outcome.model, &all.survey.select(&set_aside))?;
        for (pick, time) in set_aside.into_iter().zip(traced) {
            times[pick] = Some(time);
        }
        let delayed = |(pick, time): (usize, Option<f64>)| Some(time? + delays[all.survey.shot_of(pick)]);
        let own_unknowns = (self.recipes[0].style == Style::Flexible).then_some(&outcome.unknowns[..]);
        let tomogram = Tomogram {
            interval: self.interval(own_unknowns, &outcome.model),
            change_interval: self.change_interval(&outcome),
            baseline,
            change: self.percent_change(&outcome.model.velocities()),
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
        };
        Ok(if self.baseline.is_empty() { tomogram } else { with_own_fit(tomogram) })
    }
}

/// A repeat survey's `tomogram`, whose last fit is that to its picks as they were read, with no baseline taken off.
fn with_own_fit(mut tomogram: Tomogram) -> Tomogram {
    let used = tomogram.used_picks();
    let residuals = || used.iter().map(|&pick| tomogram.residual(pick).unwrap_or(0.0));
    let normalised = residuals().zip(tomogram.used_survey().1).map(|(residual, error)| residual / error);
    let fit = Iteration { rms: rms(residuals()), chi2: rms(normalised).powi(2) };
    tomogram.history.pop();
    tomogram.history.push(fit);
    tomogram
}

fn can_trace(model: &Model, picks: &Picks, pick: usize) -> bool {
    let (source, receiver) = picks.survey.ends(pick);
    let inside = model.grid().admit(source).and(model.grid().admit(receiver)).is_ok();
    inside && (model.reflector().is_some() || !picks.survey.is_reflection(pick))
}
