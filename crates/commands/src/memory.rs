//! The commands for programs, which take and give numbers in memory.

use std::path::Path;

use seistomo_formats::records::TracePick;
use seistomo_input::{Checked, Records};
use seistomo_job::Job;
use seistomo_matrix::PathMatrix;
use seistomo_model::{Model, Picks, Polyline};
use seistomo_strategy::{Cells, with_noise};

use crate::error::Error;
use crate::explain::Blame;
use crate::prepare::{picking, read};
use crate::progress::{Observer, warn_all};
use crate::records::{self, Picking};
use crate::scene::Scene;

/// The usable picks of a job.
#[derive(Clone, Debug)]
pub struct Usable {
    /// In the order read, with no errors if none are plausible.
    pub picks: Picks,
    /// The surface, if the input gives more of it than the stations show.
    pub surface: Option<Polyline>,
    /// The row of each in the table of its records; empty for a pick file.
    pub traces: Vec<TracePick>,
}

/// Reads or makes the picks of `job`, and checks them.
pub fn usable_picks(job: &Job, observer: Observer<'_>) -> Result<Usable, Error> {
    usable(job, picking(job, None, observer)?, observer)
}

/// Picks the records of `job`, writes the table and its page into any `out`, and checks the picks.
pub fn usable_first_breaks(job: &Job, out: Option<&Path>, observer: Observer<'_>) -> Result<Usable, Error> {
    let picking = Picking::of(job, out, observer)?;
    warn_all(observer, picking.warnings());
    out.map(|out| picking.write(out, observer)).transpose()?;
    usable(job, Some(picking), observer)
}

fn usable(job: &Job, picking: Option<Picking>, observer: Observer<'_>) -> Result<Usable, Error> {
    let options = job.input()?;
    let (input, _) = read(job, &options, picking.as_ref())?;
    let surface = input.surface.clone();
    let Checked { observations, provenance } = input.check(&options).blame(job)?;
    warn_all(observer, &provenance.warnings);
    let rows = |picking: &Picking| observations.used.iter().map(|&row| picking.rows()[row].clone()).collect();
    let traces = picking.as_ref().map(rows).unwrap_or_default();
    Ok(Usable { picks: observations.picks, surface, traces })
}

/// The headers of the records of `job`, and the means to read their samples.
pub fn read_records(job: &Job, observer: Observer<'_>) -> Result<Records, Error> {
    let records = records::open(job, &records::options(job)?, None)?;
    warn_all(observer, &records.warnings);
    Ok(records)
}

/// The rays of a survey.
#[derive(Clone, Debug)]
pub struct Traced {
    /// What they went through.
    pub model: Model,
    /// Their pairs, with their times and any noise that the job asks for.
    pub picks: Picks,
    /// Their lengths in the cells, and their times with no noise.
    pub matrix: PathMatrix,
}

/// Traces the picks or the spread of `job` through `model`, or through the one that the job describes.
pub fn trace(job: &Job, model: Option<Model>, observer: Observer<'_>) -> Result<Traced, Error> {
    let scene = Scene::in_memory(job, model, Cells::Fine)?;
    let matrix = PathMatrix::trace(&job.tracer(), &scene.model, &scene.survey).blame(job)?;
    warn_all(observer, scene.warnings(matrix.rays_at_bottom(scene.model.grid())));
    let options = job.forward();
    let picks = with_noise(&scene.survey, matrix.times(), options.noise.unwrap_or(0.0), options.seed);
    Ok(Traced { model: scene.model, picks, matrix })
}
