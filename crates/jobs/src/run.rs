//! Running an inversion and storing it.

use std::path::Path;

use seistomo_formats::{Checksum, InputError, Stored, write};
use seistomo_invert::{Outcome, invert};
use seistomo_model::statistics::median;
use seistomo_model::{Picks, Tomogram};
use seistomo_rays::Tracer;

use crate::folder::Folder;
use crate::input::{Checked, Input};
use crate::job::render;
use crate::plan::Plan;
use crate::progress::warn_all;
use crate::{Error, Event, Job, Observer, Summary, pictures};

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
pub fn run(job: &Job, out: &Path, observer: Observer<'_>) -> Result<Summary, Error> {
    let checked = Input::checked(job)?;
    Folder::probe(out)?;
    let inversion = Inversion::of(job, &checked, observer)?;
    inversion.write(out, observer)?;
    Ok(inversion.summary)
}

impl Inversion {
    /// Inverts a job, in memory.
    pub fn new(job: &Job, observer: Observer<'_>) -> Result<Self, Error> {
        Self::of(job, &Input::checked(job)?, observer)
    }

    fn of(job: &Job, checked: &Checked, observer: Observer<'_>) -> Result<Self, Error> {
        warn_all(observer, &checked.input.warnings);
        let mut plan = Plan::new(job, checked, observer)?;
        let outcome = loop {
            observer(Event::Stage(&format!(
                "inverting {} picks for {} cells",
                checked.used.len(),
                plan.problem.grid.cells()
            )));
            let mut observe = |number, fit: seistomo_model::Iteration| {
                observer(Event::Iteration { number, rms: fit.rms, chi2: fit.chi2 })
            };
            let outcome = invert(&plan.problem, &plan.candidate(), plan.settings, &mut observe)
                .map_err(|outside| Plan::outside(job, outside))?;
            if outcome.rays.rays_at_bottom(&plan.problem.grid).is_none() || !plan.deepen(job, checked)? {
                break outcome;
            }
            observer(Event::Stage("rays reached the bottom of the grid, so it is deepened"));
        };

        let tomogram = tomogram(job, checked, &plan, &outcome)?;
        let summary = Summary::new(checked, &plan, &outcome, &tomogram);
        warn_all(observer, &summary.warnings[checked.input.warnings.len()..]);
        let others = job.checksum().into_iter().chain(plan.given.as_ref().map(|given| &given.1));
        let inputs: Vec<Checksum> = checked.input.checksums.iter().chain(others).cloned().collect();
        let checksums = inputs.iter().map(|input| format!("{}  {}\n", input.sha256, input.path.display())).collect();
        let stored = Stored { tomogram, job: render(&plan.keys, false), summary: summary.json(), checksums };
        Ok(Self { stored, summary, inputs, report: plan.keys.output.report != Some(false) })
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
        let tomogram = self.tomogram();
        let mut folder = Folder::new(out, &self.inputs)?;
        folder.add("model.csv", write::model_csv(&tomogram.model, &tomogram.coverage, tomogram.change.as_deref()))?;
        folder.add(
            "picks.csv",
            write::predictions_csv(&tomogram.picks, &tomogram.predicted, &tomogram.used, Some(&tomogram.weights)),
        )?;
        folder.add("job.toml", &self.stored.job)?;
        folder.add("summary.json", &self.stored.summary)?;
        if self.report {
            pictures::add(&mut folder, &self.stored, &Job::parse(out, &self.stored.job)?)?;
        } else if out.join("report.html").exists() {
            observer(Event::Warning(&format!(
                "the report in {} is of an earlier run; `seistomo report` redraws it",
                out.display()
            )));
        }
        folder.add("result.h5", self.stored.to_bytes().map_err(Error::hdf5)?)?;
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
    let others: Vec<usize> = (0..all.len()).filter(|&pick| !used[pick]).filter(inside).collect();
    let traced = Tracer::new(plan.problem.method).times(&outcome.model, &all.survey.select(&others));
    for (pick, time) in others.into_iter().zip(traced.map_err(|outside| Plan::outside(job, outside))?) {
        times[pick] = Some(time);
    }

    let reference =
        plan.given.as_ref().filter(|_| plan.keys.known.reference.is_some()).map(|given| given.0.resample(grid));
    let percent = |(before, after): (&f64, &f64)| 100.0 * (before / after - 1.0);
    Ok(Tomogram {
        model: outcome.model.clone(),
        start: outcome.start.clone(),
        change: reference
            .map(|reference| reference.slowness().iter().zip(outcome.model.slowness()).map(percent).collect()),
        coverage: outcome.rays.coverage(grid),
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
