//! Running an inversion and storing it.

use std::path::Path;

use seistomo_formats::{Checksum, InputError, Stored};
use seistomo_invert::{Outcome, Progress, invert};
use seistomo_model::statistics::median;
use seistomo_model::{Iteration, Picks, Tomogram};

use crate::checkpoint::Checkpoints;
use crate::folder::Folder;
use crate::input::{Checked, Input};
use crate::job::render;
use crate::plan::Plan;
use crate::progress::warn_all;
use crate::{Error, Event, Job, Observer, Summary, pictures, store};

/// A finished inversion.
#[derive(Clone, Debug)]
pub struct Inversion {
    stored: Stored,
    summary: Summary,
    inputs: Vec<Checksum>,
    report: bool,
}

/// A job file for the picks of `job`, with the settings that would be chosen and every key explained.
pub fn init(job: &Job, observer: Observer<'_>) -> Result<String, Error> {
    let checked = Input::checked(job)?;
    warn_all(observer, &checked.input.warnings);
    Ok(render(&Plan::new(job, &checked, observer)?.keys, true))
}

/// Inverts a job and writes the result into `out`. A folder that cannot take it is found out first.
///
/// It leaves checkpoints there, and goes on from one that it finds.
pub fn run(job: &Job, out: &Path, observer: Observer<'_>) -> Result<Inversion, Error> {
    let checked = Input::checked(job)?;
    store::keep_out(out, &["coverage.h5"])?;
    Folder::probe(out)?;
    warn_all(observer, &checked.input.warnings);
    let plan = Plan::new(job, &checked, observer)?;
    let mut checkpoints = Checkpoints::new(out, &plan.keys, &[&checked.input.checksums[..], &plan.checksums].concat());
    let inversion = Inversion::of(job, &checked, plan, Some(&mut checkpoints), observer)?;
    inversion.write(out, observer)?;
    checkpoints.finish();
    Ok(inversion)
}

/// Inverts, on a deeper grid if the rays need one.
fn solve(
    job: &Job,
    checked: &Checked,
    plan: &mut Plan,
    mut checkpoints: Option<&mut Checkpoints>,
    observer: Observer<'_>,
) -> Result<Outcome, Error> {
    let (mut deepenings, mut resume) = (0, None);
    if let Some((earlier, progress)) = checkpoints.as_deref().map(Checkpoints::load).transpose()?.flatten() {
        while deepenings < earlier && plan.deepen(job, checked)? {
            deepenings += 1;
        }
        observer(Event::Stage(&format!(
            "going on from the checkpoint of iteration {}",
            progress.history.len().saturating_sub(1)
        )));
        resume = Some(progress);
    }
    loop {
        observer(Event::Stage(&format!(
            "inverting {} picks for {} cells",
            checked.used.len(),
            plan.problem.grid.cells()
        )));
        let mut halt = Ok(());
        let mut observe = |progress: Progress| {
            let number = progress.history.len() - 1;
            let Iteration { rms, chi2 } = progress.history[number];
            halt = checkpoints.as_deref_mut().map_or(Ok(()), |checkpoints| checkpoints.pass(deepenings, progress));
            observer(Event::Iteration { number, rms, chi2 });
            halt.is_ok()
        };
        let (problem, candidate) = plan.inversion(plan.keys.ensemble.member);
        let outcome = invert(&problem, &candidate, plan.settings, resume.take(), &mut observe)
            .map_err(|outside| Plan::outside(job, outside))?;
        let outcome = halt.and(outcome.ok_or_else(Error::stopped))?;
        if outcome.rays.rays_at_bottom(&plan.problem.grid).is_none() || !plan.deepen(job, checked)? {
            return Ok(outcome);
        }
        deepenings += 1;
        observer(Event::Stage("rays reached the bottom of the grid, so it is deepened"));
    }
}

impl Inversion {
    /// Inverts a job, in memory.
    pub fn new(job: &Job, observer: Observer<'_>) -> Result<Self, Error> {
        let checked = Input::checked(job)?;
        warn_all(observer, &checked.input.warnings);
        Self::of(job, &checked, Plan::new(job, &checked, observer)?, None, observer)
    }

    fn of(
        job: &Job,
        checked: &Checked,
        mut plan: Plan,
        checkpoints: Option<&mut Checkpoints>,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let outcome = solve(job, checked, &mut plan, checkpoints, observer)?;
        let tomogram = tomogram(job, checked, &plan, &outcome)?;
        let summary = Summary::new(checked, &plan, &outcome, &tomogram);
        warn_all(observer, &summary.warnings[checked.input.warnings.len()..]);
        let inputs: Vec<Checksum> =
            checked.input.checksums.iter().chain(job.checksum()).chain(&plan.checksums).cloned().collect();
        let stored = Stored {
            tomogram,
            job: render(&plan.keys, false),
            summary: summary.json(),
            checksums: store::listed(&inputs),
        };
        Ok(Self { stored, summary, inputs, report: plan.keys.output.report != Some(false) })
    }

    /// The files that it was made from.
    pub(crate) fn inputs(&self) -> &[Checksum] {
        &self.inputs
    }

    /// The section and its evidence.
    pub fn tomogram(&self) -> &Tomogram {
        &self.stored.tomogram
    }

    /// How it went.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Writes the output folder. Nothing in it is replaced until every new file is complete.
    pub fn write(&self, out: &Path, observer: Observer<'_>) -> Result<(), Error> {
        observer(Event::Stage("writing the results"));
        let mut folder = Folder::new(out, &self.inputs)?;
        folder.add("result.h5", self.stored.to_bytes().map_err(Error::hdf5)?)?;
        store::add_tables(&mut folder, self.tomogram())?;
        folder.add("job.toml", &self.stored.job)?;
        if self.report {
            pictures::add(&mut folder, &self.stored, &Job::parse(out, &self.stored.job)?, None)?;
        } else if out.join("report.html").exists() {
            observer(Event::Warning(&format!(
                "the report in {} is of an earlier run; `seistomo report` redraws it",
                out.display()
            )));
        }
        folder.add("summary.json", &self.stored.summary)?;
        folder.commit().map(drop)
    }
}

/// Spreads the outcome over all the picks read, and predicts those that were set aside.
fn tomogram(job: &Job, checked: &Checked, plan: &Plan, outcome: &Outcome) -> Result<Tomogram, InputError> {
    let (all, grid) = (&checked.input.picks, outcome.model.grid());
    let used: Vec<bool> = checked.input.reasons.iter().map(Option::is_none).collect();
    let usual_error = median(plan.problem.errors.iter().copied()).unwrap_or(0.0);
    let (mut times, mut weights, mut errors) =
        (vec![None; all.len()], vec![0.0; all.len()], vec![usual_error; all.len()]);
    let mut delays = vec![0.0; all.survey.shots().len()];
    for (index, &pick) in checked.used.iter().enumerate() {
        (times[pick], weights[pick], errors[pick]) =
            (Some(outcome.rays.times()[index]), outcome.weights[index], plan.problem.errors[index]);
        delays[all.survey.shot_of(pick)] = outcome.delays[checked.picks.survey.shot_of(index)];
    }

    let inside =
        |&pick: &usize| <[_; 2]>::from(all.survey.ends(pick)).iter().all(|&station| grid.admit(station).is_ok());
    let others: Vec<usize> = (0..all.len())
        .filter(|&pick| !used[pick] && (outcome.model.reflector().is_some() || !all.survey.is_reflection(pick)))
        .filter(inside)
        .collect();
    let traced = plan.problem.tracer.times(&outcome.model, &all.survey.select(&others));
    for (pick, time) in others.into_iter().zip(traced.map_err(|outside| Plan::outside(job, outside))?) {
        times[pick] = Some(time);
    }

    let reference =
        plan.given.as_ref().filter(|_| plan.keys.known.reference.is_some()).map(|given| given.resample(grid));
    let percent = |(before, after): (&f64, &f64)| 100.0 * (before / after - 1.0);
    Ok(Tomogram {
        model: outcome.model.clone(),
        start: outcome.start.clone(),
        change: reference
            .map(|reference| reference.slowness().iter().zip(outcome.model.slowness()).map(percent).collect()),
        coverage: outcome.coverage.clone(),
        picks: Picks { survey: all.survey.clone(), times: all.times.clone(), errors: Some(errors) },
        predicted: times
            .iter()
            .enumerate()
            .map(|(pick, time)| Some((*time)? + delays[all.survey.shot_of(pick)]))
            .collect(),
        history: outcome.history.clone(),
        trade_off: outcome.trade_off.clone(),
        used,
        weights,
        delays,
    })
}
