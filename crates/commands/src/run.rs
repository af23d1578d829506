//! `run` and `init`: inverting a job, and storing the result.

use std::ops::ControlFlow;
use std::path::Path;

use seistomo_appraise::{Misfit, Terms, concerns};
use seistomo_formats::{Checksum, Stored, write};
use seistomo_input::Warning;
use seistomo_job::Job;
use seistomo_model::Iteration;
use seistomo_report::text;
use seistomo_store::{COVERAGE, Checkpoints, Folder, Left, PICKS, RESULT, SHEAR_PICKS, keep_out, listed};
use seistomo_strategy::{Checkpoint, Inversion, Milestone, Plan, Solution};

use crate::boreholes::add_ties;
use crate::error::Error;
use crate::finished::Finished;
use crate::prepare::{Prepared, picking};
use crate::progress::{Event, Observer, stop_requested, warn_all};
use crate::records::{self, Picking};
use crate::shear::Solved;
use crate::summary::summary;
use crate::verdict::{add_verdict, shots};

/// Finds every fault of a job that can be found without inverting it. Of records, only the headers are read.
pub fn vet(job: &Job) -> Result<(), Error> {
    match job.records()? {
        Some(options) => records::open(job, &options, None).and(Ok(job.output()?)).map(drop),
        None => {
            let mut prepared = Prepared::new(job, None)?;
            if job.lends_layout_to_shear() {
                prepared.add_shear(&|_| {})?;
            }
            prepared.draft().map(drop)
        }
    }
}

/// A job file for the picks of `job`, with the settings that would be chosen and every key explained.
pub fn init(job: &Job, observer: Observer<'_>) -> Result<String, Error> {
    let picking = picking(job, None, observer)?;
    let mut prepared = Prepared::new(job, picking.as_ref())?;
    warn_all(observer, &prepared.checked.provenance.warnings);
    prepared.add_shear(observer)?;
    prepared.tie_to_drillers(observer)?;
    Ok(prepared.job.settled(&prepared.checked.provenance.recognised, &prepared.plan(observer)?.chosen()).template())
}

/// Inverts a job and writes the result into `out`. A folder that cannot take it is found out first.
///
/// It leaves checkpoints there, and goes on from one that it finds. Picks that cannot be inverted are still written.
pub fn run(job: &Job, out: &Path, observer: Observer<'_>) -> Result<Finished, Error> {
    let picking = picking(job, Some(out), observer)?;
    let outcome = invert_into(job, picking.as_ref(), out, observer);
    if let (Err(Error::Input(_)), Some(picking)) = (&outcome, &picking)
        && picking.write(out, observer).is_ok()
    {
        observer(Event::Notice(&format!("the picks, and the page to correct them on, are in {}", out.display())));
    }
    outcome
}

fn invert_into(job: &Job, picking: Option<&Picking>, out: &Path, observer: Observer<'_>) -> Result<Finished, Error> {
    let mut prepared = Prepared::new(job, picking)?;
    keep_out(out, &[COVERAGE])?;
    Folder::probe(out)?;
    prepared.add_shear(observer)?;
    let provenance = &prepared.checked.provenance;
    let mut inputs = [&provenance.checksums[..], &prepared.start_files].concat();
    Folder::spare(out, &inputs, &[RESULT, "model.csv", "columns.csv", "job.toml", SHEAR_PICKS])?;
    match picking {
        Some(picking) => inputs.push(picking.checksum()),
        None => Folder::spare(out, &inputs, &[PICKS])?,
    }
    warn_all(observer, &provenance.warnings);
    prepared.tie_to_drillers(observer)?;
    let plan = prepared.plan(observer)?;
    let digest =
        prepared.job.settled(&prepared.checked.provenance.recognised, &plan.chosen()).numerical_digest(&inputs);
    let mut checkpoints = Checkpoints::new(out, digest, prepared.output.checkpoint_interval);
    let solution = solve(&prepared, plan, Some(&mut checkpoints), observer)?;
    let finished = Finished::of(&prepared, solution, observer)?;
    observer(Event::Stage("writing the results"));
    finished.write(out, observer)?;
    checkpoints.finish();
    Ok(finished)
}

/// Runs `plan`, from any checkpoint that there is, and saving new ones as they are due.
fn solve(
    prepared: &Prepared<'_>,
    plan: Plan,
    mut checkpoints: Option<&mut Checkpoints>,
    observer: Observer<'_>,
) -> Result<Solution, Error> {
    let observations = &prepared.checked.observations;
    let chosen = plan.chosen();
    let left = checkpoints.as_deref().map(|checkpoints| checkpoints.load(chosen.style)).transpose()?;
    let resume = left.and_then(|left| taken_up(left, observer));
    let (mut halt, limit) = (Ok(()), chosen.settings.max_iterations);
    let solution = plan.solve(observations, resume, &mut |step| {
        match step {
            Milestone::Inverting(cells) => {
                observer(Event::Stage(&format!("inverting {} picks for {cells} cells", observations.used.len())))
            }
            Milestone::Deepened => observer(Event::Stage("rays reached the bottom of the grid, so it is deepened")),
            Milestone::Iterated(checkpoint) => {
                let number = checkpoint.progress.history.len() - 1;
                let Iteration { rms, chi2 } = checkpoint.progress.history[number];
                halt = checkpoints.as_deref_mut().map_or(Ok(()), |checkpoints| save_or_stop(checkpoints, checkpoint));
                observer(Event::Iteration { number, limit, rms, chi2 });
            }
        }
        if halt.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    halt.and(solution.map_err(|error| prepared.explain(error)))
}

/// The checkpoint to go on from, if one is `left`. The user is told what becomes of it.
fn taken_up(left: Left, observer: Observer<'_>) -> Option<Checkpoint> {
    match left {
        Left::Nothing => None,
        Left::Outdated => {
            observer(Event::Notice(
                "the checkpoint is of an earlier seistomo, which started from another model, so the iterations begin again",
            ));
            None
        }
        Left::Own(checkpoint) => {
            let iteration = checkpoint.progress.history.len().saturating_sub(1);
            observer(Event::Stage(&format!("going on from the checkpoint of iteration {iteration}")));
            Some(checkpoint)
        }
    }
}

/// Saves `checkpoint` if it is time to, and fails if the process has been told to stop.
fn save_or_stop(checkpoints: &mut Checkpoints, checkpoint: Checkpoint) -> Result<(), Error> {
    let stopping = stop_requested();
    if stopping || checkpoints.is_due() {
        checkpoints.save(checkpoint)?;
    }
    if stopping { Err(Error::Stopped) } else { Ok(()) }
}

impl Finished {
    /// Inverts a job, and writes nothing.
    pub fn new(job: &Job, observer: Observer<'_>) -> Result<Self, Error> {
        let picking = picking(job, None, observer)?;
        let mut prepared = Prepared::new(job, picking.as_ref())?;
        warn_all(observer, &prepared.checked.provenance.warnings);
        prepared.add_shear(observer)?;
        prepared.tie_to_drillers(observer)?;
        let solution = solve(&prepared, prepared.plan(observer)?, None, observer)?;
        Self::of(&prepared, solution, observer)
    }

    /// Adds any S waves to the `solution`.
    fn of(prepared: &Prepared<'_>, mut solution: Solution, observer: Observer<'_>) -> Result<Self, Error> {
        let shear =
            prepared.shear.as_ref().map(|shear| shear.solve(&prepared.job, &mut solution, observer)).transpose()?;
        Self::judged(prepared, prepared.finish(solution)?, shear, observer)
    }

    /// The warnings of the input have been told, and those of the inversion are told now.
    pub(crate) fn judged(
        prepared: &Prepared<'_>,
        mut inversion: Inversion,
        shear: Option<Solved>,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let provenance = &prepared.checked.provenance;
        let of_input =
            [prepared.picking.map(Picking::warnings).unwrap_or_default(), provenance.warnings.clone()].concat();
        let mut summary = summary(&prepared.checked, &inversion, of_input.iter().map(Warning::to_string).collect());
        let has_stated_errors = prepared.checked.observations.has_stated_errors();
        let terms = Terms { is_robust: inversion.chosen.settings.robust, has_stated_errors };
        let misfit = Misfit::of(&inversion.tomogram, terms);
        let concerns = concerns(&inversion, misfit);
        summary.warnings.extend(warn_all(observer, concerns.iter().map(text::inversion::warning)));
        let of_fit = concerns.iter().filter(|concern| concern.is_doubt()).map(text::inversion::warning);
        let of_holes = add_ties(&mut summary, &prepared.job, &inversion.tomogram, &prepared.untied)?;
        summary.warnings.extend(warn_all(observer, &of_holes));
        let mut doubts: Vec<String> =
            of_input.iter().chain(&of_holes).filter_map(Warning::doubt).chain(of_fit).collect();
        if let Some(solved) = shear {
            summary.warnings.extend(solved.warnings);
            doubts.extend(solved.doubts);
            (summary.shear, inversion.tomogram.shear) = (Some(solved.fit.into()), Some(solved.tomogram.into()));
        }
        let shots = shots(&inversion.tomogram, provenance, prepared.picking);
        add_verdict(&mut summary, &inversion.tomogram, misfit, &doubts, shots);
        let mut job = prepared.job.settled(&provenance.recognised, &inversion.chosen);
        if let Some(picking) = prepared.picking {
            job = picking.repeatable(job);
        }
        if let Some(surface) = prepared.surface.as_ref().filter(|_| job.has_picks_in_memory()) {
            job = job.on_surface(surface);
        }
        let inputs: Vec<Checksum> =
            provenance.checksums.iter().chain(job.checksum()).chain(&prepared.start_files).cloned().collect();
        let stored = Stored {
            tomogram: inversion.tomogram,
            job: job.text(),
            summary: write::json(&summary),
            checksums: listed(&inputs),
        };
        Ok(Self { stored, summary, job, output: prepared.output, inputs, picking: prepared.picking.cloned() })
    }
}
