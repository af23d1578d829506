//! The steps that the commands on picks begin with: read, check, and resolve the options.

use std::ops::ControlFlow;
use std::path::Path;

use seistomo_formats::{Checksum, ModelFile};
use seistomo_input::{Checked, Input, Top, Waters, read_model, read_reflector_file};
use seistomo_job::{InputOptions, Job, NamedFiles, OutputOptions};
use seistomo_model::Polyline;
use seistomo_site::Hole;
use seistomo_strategy::{Baseline, Draft, Inversion, Options, Plan, Solution, Steps};

use crate::boreholes::{Untied, agree, drillers};
use crate::error::Error;
use crate::explain::{self, Blame};
use crate::progress::{Event, Observer, stop_requested, warn_all};
use crate::records::Picking;
use crate::shear::Shear;

/// The starting model that a job names. A fault in it matters only to the commands that invert.
type StartModel = Option<Result<(ModelFile, Checksum), seistomo_input::Error>>;

/// Picks the records of `job`, if it names any, for a command that writes into `out`. Tells of any warnings.
pub(crate) fn picking(job: &Job, out: Option<&Path>, observer: Observer<'_>) -> Result<Option<Picking>, Error> {
    let picking = job.records()?.map(|_| Picking::of(job, out, observer)).transpose()?;
    warn_all(observer, picking.iter().flat_map(Picking::warnings));
    Ok(picking)
}

/// Reads the picks, or takes those of the `picking`, under any water that the job or its starting model has.
pub(crate) fn read(job: &Job, options: &InputOptions, picking: Option<&Picking>) -> Result<(Input, StartModel), Error> {
    let (waters, start) = waters_and_start(options)?;
    let input = match picking {
        Some(picking) => picking.input(job, options, waters)?,
        None => Input::read(options, waters).blame(job)?,
    };
    Ok((input, start))
}

/// Reads the picks for a model with this `top`, if it is not the starting one.
pub(crate) fn read_under(job: &Job, options: &InputOptions, top: Option<Top>) -> Result<Input, Error> {
    let (mut waters, _) = waters_and_start(options)?;
    waters.top = top.or(waters.top);
    Input::read(options, waters).blame(job)
}

fn waters_and_start(options: &InputOptions) -> Result<(Waters, StartModel), Error> {
    let start = options.model.as_ref().map(read_model);
    let grid = start.iter().flatten().map(|(file, _)| file.model().grid()).next();
    Ok((Waters::read(&options.water)?.or_above(grid), start))
}

/// Reads or makes the picks, and checks that they can be inverted.
pub(crate) fn checked(job: &Job, options: &InputOptions, observer: Observer<'_>) -> Result<Checked, Error> {
    read(job, options, picking(job, None, observer)?.as_ref())?.0.check(options).blame(job)
}

/// A job with every file read and every key resolved.
pub(crate) struct Prepared<'a> {
    /// With its place on the map, and its holes placed on the line.
    pub job: Job,
    pub picking: Option<&'a Picking>,
    pub checked: Checked,
    /// The surface, if the input gives more of it than the stations show.
    pub surface: Option<Polyline>,
    pub options: Options,
    pub output: OutputOptions,
    /// Any S waves, once they have been added.
    pub shear: Option<Shear>,
    /// The files of the start and of the S waves.
    pub start_files: Vec<Checksum>,
    /// What the picks alone say of any drillers' holes.
    pub untied: Untied,
}

impl<'a> Prepared<'a> {
    pub fn new(job: &Job, picking: Option<&'a Picking>) -> Result<Self, Error> {
        let reading = job.input()?;
        let (input, start) = read(job, &reading, picking)?;
        let surface = input.surface.clone();
        let checked = input.check(&reading).blame(job)?;
        let job = job.on_map(&checked.provenance.recognised);
        let job = job.with_holes_placed(checked.observations.picks.survey.stretch())?;
        let output = job.output()?;
        let (model, checksum) = start.transpose().blame(&job)?.unzip();
        let mut start_files = Vec::from_iter(checksum);
        let earlier = if let Some(ModelFile::Result(stored)) = &model { Some(&stored.tomogram) } else { None };
        let options = job.inversion(NamedFiles {
            is_result: earlier.is_some(),
            baseline: earlier.map(Baseline::of).unwrap_or_default(),
            model: model.map(|file| file.model().clone()),
            reflector: read_reflector_file(reading.reflector.as_deref(), &mut start_files)?,
        })?;
        Ok(Self {
            job,
            picking,
            checked,
            surface,
            options,
            output,
            shear: None,
            start_files,
            untied: Untied::default(),
        })
    }

    /// Gives any drillers' holes their velocity, for which the picks are first inverted without them.
    pub fn tie_to_drillers(&mut self, observer: Observer<'_>) -> Result<(), Error> {
        if drillers(&self.job)?.is_empty() {
            return Ok(());
        }
        observer(Event::Stage("finding the velocity at which the boreholes met rock"));
        let untied = self.finish(self.solve_silently(&|_| {})?)?;
        (self.job, self.untied) = agree(&self.job, &untied.tomogram)?;
        self.options.known.depths = self.job.holes()?.iter().filter_map(Hole::tie).collect();
        self.output = self.job.output()?;
        Ok(())
    }

    /// Solves it with no checkpoints, and tells only of the choice of its settings.
    pub fn solve_silently(&self, observer: Observer<'_>) -> Result<Solution, Error> {
        let goes_on = &mut |_| if stop_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        self.plan(observer)?.solve(&self.checked.observations, None, goes_on).map_err(|error| self.explain(error))
    }

    pub fn finish(&self, solution: Solution) -> Result<Inversion, Error> {
        solution.finish(&self.checked.observations).map_err(|error| self.explain(error))
    }

    /// The message for an error of its plan.
    pub fn explain(&self, error: seistomo_strategy::Error) -> Error {
        explain::of_picks(error, &self.job, &self.checked.provenance)
    }

    pub fn draft(&self) -> Result<Draft<'_>, Error> {
        Draft::new(&self.checked.observations, &self.options).map_err(|error| self.explain(error))
    }

    /// The plan, with its settings chosen.
    pub fn plan(&self, observer: Observer<'_>) -> Result<Plan, Error> {
        let draft = self.draft()?;
        observer(Event::Stage("choosing the settings"));
        let tell = |done: usize, total: usize| observer(Event::Progress { done, total });
        draft.choose(&self.checked.observations, &Steps::new(&tell)).map_err(|error| self.explain(error))
    }
}
