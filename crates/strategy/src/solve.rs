//! Running a plan, on a deeper grid if the rays need one.

use std::f64::consts::SQRT_2;
use std::ops::ControlFlow;

use seistomo_invert::{AnisotropyFound, Estimate, Outcome, Part, Progress, Stage, Steps, StopReason};
use seistomo_model::statistics::{median, rms};
use seistomo_model::{Coverage, Draws, Interval, Iteration, Model, Outside, Picks, Survey, Tomogram};
use seistomo_rays::Tracer;

use crate::chosen::Chosen;
use crate::draft::Draft;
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
    /// What the picks say of anisotropy, if any was sought.
    pub anisotropy: Option<AnisotropyFound>,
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
pub enum Milestone {
    /// It begins on a grid of this many cells.
    Inverting(usize),
    /// It has ended an iteration.
    Iterated(Checkpoint),
    /// Rays reached the bottom of the grid, so it begins again on a deeper one.
    Deepened,
}

/// Chooses whatever `options` leave open, and inverts the picks.
pub fn invert(observations: &Observations, options: &Options) -> Result<Inversion, Error> {
    let plan = Draft::new(observations, options)?.choose(observations, &Steps::new(&|_, _| {}))?;
    plan.solve(observations, None, &mut |_| ControlFlow::Continue(()))?.finish(observations)
}

/// A plan that has been solved, whose section may still give way to another.
pub struct Solution {
    plan: Plan,
    outcome: Outcome,
}

impl Solution {
    /// Its section.
    pub fn model(&self) -> &Model {
        &self.outcome.model
    }

    pub(crate) fn coverage(&self) -> &Coverage {
        &self.outcome.coverage
    }

    /// Goes on for at most so many `steps`, with one more `part` that ties it to the section of another wave.
    ///
    /// The noise of its picks stays what they showed alone. It must now hold what the picks of either wave ask for, so
    /// its prior has twice the variance.
    pub(crate) fn refit(&mut self, part: impl Part + 'static, steps: usize) -> Result<(), Error> {
        let ((problem, stage), before) = (self.plan.stage(), &mut self.outcome);
        let (start, noise) = (Some(before.estimate.clone()), before.noise.held());
        let weights = self.plan.settings.loosened(SQRT_2).weights();
        let stage = Stage {
            ground: stage.ground.with(part),
            start,
            noise,
            weights,
            max_steps: steps.min(stage.max_steps),
            ..stage
        };
        let after = seistomo_invert::invert(&problem, &stage, None, &mut |_| true)?.ok_or(Error::Stopped)?;
        let mut history = std::mem::take(&mut before.history);
        history.extend(&after.history[after.history.len().min(2) - 1..]);
        *before = Outcome { start: before.start.clone(), history, stop: before.stop, ..after };
        Ok(())
    }

    /// Adds the draws, and the picks that `observations` set aside.
    pub fn finish(self, observations: &Observations) -> Result<Inversion, Error> {
        let Self { plan, outcome } = self;
        let (stop, rays_at_bottom) = (outcome.stop, outcome.rays_at_bottom);
        let tomogram = plan.tomogram(observations, outcome)?;
        Ok(Inversion { tomogram, chosen: plan.chosen(), stop, rays_at_bottom, anisotropy: plan.anisotropy })
    }
}

impl Plan {
    /// Inverts the plan's `observations`, from the start or from `resume`. `observe` can stop it after an iteration.
    pub fn solve(
        mut self,
        observations: &Observations,
        resume: Option<Checkpoint>,
        observe: &mut dyn FnMut(Milestone) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        let mut deepenings = 0;
        while resume.as_ref().is_some_and(|earlier| deepenings < earlier.deepenings) && self.deepen(observations)? {
            deepenings += 1;
        }
        let mut resume = resume.map(|earlier| earlier.progress);
        loop {
            let _ = observe(Milestone::Inverting(self.problem.grid.cells()));
            let (problem, stage) = self.stage();
            let mut goes_on =
                |progress| observe(Milestone::Iterated(Checkpoint { deepenings, progress })).is_continue();
            let outcome = seistomo_invert::invert(&problem, &stage, resume.take(), &mut goes_on)?;
            let outcome = outcome.ok_or(Error::Stopped)?;
            if outcome.rays_at_bottom.is_none() || !self.deepen(observations)? {
                return Ok(Solution { plan: self, outcome });
            }
            deepenings += 1;
            let _ = observe(Milestone::Deepened);
        }
    }

    /// Draws of the posterior beside `model`, which the plan gave with this `coverage`. They lie about that model's own unknowns, the
    /// `centre`, if it is flexible.
    pub fn draws(&self, centre: Option<&Estimate>, model: &Model, coverage: &Coverage) -> Option<Draws> {
        Some(self.posterior.as_ref()?.draws(&self.problem, centre, &self.knowledge.depths, model, coverage))
    }

    fn change_interval(&self, Outcome { estimate, model, coverage, .. }: &Outcome) -> Option<Interval> {
        let limits =
            self.change_posterior.as_ref()?.draws(&self.problem, Some(estimate), &[], model, coverage).interval(model);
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
        let mut weights = vec![0.0; all.len()];
        let mut errors = vec![median(self.problem.errors.iter().copied()).unwrap_or(0.0); all.len()];
        let mut delays = vec![0.0; all.survey.shots().len()];
        let mut baseline = vec![0.0; if self.baseline.is_empty() { 0 } else { all.len() }];
        let shot_delays = self.whole_delays(&outcome.delays);
        for (index, pick) in self.order.iter().map(|&given| observations.used[given]).enumerate() {
            used[pick] = true;
            weights[pick] = outcome.weights[index];
            errors[pick] = self.problem.errors[index];
            delays[all.survey.shot_of(pick)] = shot_delays[self.problem.picks.survey.shot_of(index)];
            if let Some(&earlier) = self.baseline.get(index) {
                baseline[pick] = earlier;
            }
        }
        let mut times = traceable_times(self.problem.tracer, &outcome.model, &all.survey, |pick| !used[pick])?;
        for (&given, &time) in self.order.iter().zip(&outcome.times) {
            times[observations.used[given]] = Some(time);
        }
        let delayed = |(pick, time): (usize, Option<f64>)| Some(time? + delays[all.survey.shot_of(pick)]);
        let centre = (self.recipe.style == Style::Flexible).then_some(&outcome.estimate);
        let draws = self.draws(centre, &outcome.model, &outcome.coverage);
        let bands = self.posterior.as_ref().map(|all| all.reflector_bands(&self.problem, centre, &outcome.model));
        let tomogram = Tomogram {
            reflector_bands: bands.unwrap_or_default(),
            interval: draws.as_ref().map(|draws| draws.interval(&outcome.model)),
            draws,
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
            shear: None,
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

/// The time through `model` of each pair of `survey` that `is_wanted` and can be traced.
pub(crate) fn traceable_times(
    tracer: Tracer,
    model: &Model,
    survey: &Survey,
    is_wanted: impl Fn(usize) -> bool,
) -> Result<Vec<Option<f64>>, Outside> {
    let can_trace = |pair: usize| {
        let (source, receiver) = survey.ends(pair);
        let inside = model.grid().admit(source).and(model.grid().admit(receiver)).is_ok();
        inside && usize::from(survey.phase(pair)) <= model.reflectors().len()
    };
    let pairs: Vec<usize> = (0..survey.len()).filter(|&pair| is_wanted(pair) && can_trace(pair)).collect();
    let mut times = vec![None; survey.len()];
    for (&pair, time) in pairs.iter().zip(tracer.times(model, &survey.select(&pairs))?) {
        times[pair] = Some(time);
    }
    Ok(times)
}
