//! `coverage`: where the rays of a real or planned survey would go.

use std::path::Path;

use seistomo_formats::{InputError, Stored, Summary, write};
use seistomo_job::Job;
use seistomo_matrix::PathMatrix;
use seistomo_model::{Model, Picks, Tomogram};
use seistomo_report::{format_area, format_length};
use seistomo_store::{RESULT, keep_out, listed};
use seistomo_strategy::Cells;
use serde::Serialize;

use crate::error::Error;
use crate::explain::Blame;
use crate::finished::Finished;
use crate::progress::{Observer, warn_all};
use crate::reply::Reply;
use crate::scene::Scene;

/// `summary.json` of a coverage.
#[derive(Serialize)]
struct CoverageSummary {
    rays: usize,
    cells: usize,
    covered_area: f64,
    depth_of_investigation: f64,
    deepest_ray: f64,
    total_ray_length: f64,
    pick_error: f64,
    warnings: Vec<String>,
    poor_model: bool,
}

/// Traces the survey in `picks` through `model`, as [`forward`](crate::forward()) takes them, and stores its coverage.
pub fn coverage(
    model: &Path,
    picks: Option<&Path>,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Reply, Error> {
    let scene = Scene::new(model, picks, overrides, Cells::OfAnInversion)?;
    keep_out(out, &[RESULT])?;
    let (finished, text) = cover(scene, observer)?;
    Ok(Reply { text, files: finished.write(out, observer)?, json: finished.stored.summary })
}

impl Finished {
    /// The coverage of the picks or the spread of `job`, in `model` or else in the one that the job describes.
    pub fn coverage(job: &Job, model: Option<Model>, observer: Observer<'_>) -> Result<Self, Error> {
        Ok(cover(Scene::in_memory(job, model, Cells::OfAnInversion)?, observer)?.0)
    }
}

/// The coverage of `scene`, and a sentence on it.
fn cover(scene: Scene, observer: Observer<'_>) -> Result<(Finished, String), Error> {
    let output = scene.job.output()?;
    let (tomogram, at_bottom) = trace(&scene)?;
    let summary = CoverageSummary::of(&tomogram, warn_all(observer, scene.warnings(at_bottom)), scene.is_poor);
    let job = scene.lent_sea.as_ref().map_or_else(|| scene.job.clone(), |sea| scene.job.under(sea));
    let job = scene.input.iter().fold(job, |job, input| job.on_map(&input.provenance.recognised));
    let stored = Stored { tomogram, job: job.text(), summary: write::json(&summary), checksums: listed(&scene.inputs) };
    let (area, depth) = (format_area(summary.covered_area), format_length(summary.depth_of_investigation));
    let text = format!("{} rays cover {area}, with a depth of investigation of {depth}\n", summary.rays);
    let summary = Summary { warnings: summary.warnings, poor_model: scene.is_poor, ..Summary::default() };
    Ok((Finished { stored, summary, job, output, inputs: scene.inputs, picking: None }, text))
}

/// The coverage of the pairs that are used or have no time yet, and how many of their rays are at the bottom.
fn trace(scene: &Scene) -> Result<(Tomogram, Option<usize>), Error> {
    let Scene { job, model, survey, input, .. } = scene;
    let used: Vec<bool> =
        (0..survey.len()).map(|pair| input.as_ref().is_none_or(|input| input.provenance.is_traceable(pair))).collect();
    let (chosen, others): (Vec<usize>, Vec<usize>) = (0..survey.len()).partition(|&pair| used[pair]);
    if chosen.is_empty() {
        let help = "check the positions and any filters in the job";
        return Err(InputError::new(job.path(), "no pair of stations is left to trace", help).into());
    }
    let (matrix, directions) = PathMatrix::with_directions(&job.tracer(), model, &survey.select(&chosen)).blame(job)?;
    let other_times = job.tracer().times(model, &survey.select(&others)).blame(job)?;
    let mut times = vec![0.0; survey.len()];
    for (&pair, &time) in chosen.iter().zip(matrix.times()).chain(others.iter().zip(&other_times)) {
        times[pair] = time;
    }
    let errors = scene.errors(matrix.times());
    let coverage =
        matrix.coverage(model.grid(), directions, &chosen.iter().map(|&pair| errors[pair]).collect::<Vec<_>>());
    let picked = |pair: usize| {
        input.as_ref().map(|input| input.picks.times[pair]).filter(|&time| time > 0.0).unwrap_or(times[pair])
    };
    let tomogram = Tomogram {
        model: model.clone(),
        start: model.clone(),
        interval: None,
        reflector_bands: Vec::new(),
        change: None,
        draws: None,
        change_interval: None,
        baseline: Vec::new(),
        picks: Picks { survey: survey.clone(), times: (0..survey.len()).map(picked).collect(), errors: Some(errors) },
        predicted: times.into_iter().map(Some).collect(),
        weights: used.iter().copied().map(f64::from).collect(),
        delays: vec![0.0; survey.shots().len()],
        history: Vec::new(),
        trade_off: Vec::new(),
        shear: None,
        coverage,
        used,
    };
    Ok((tomogram, matrix.rays_at_bottom(model.grid())))
}

impl CoverageSummary {
    fn of(tomogram: &Tomogram, warnings: Vec<String>, poor_model: bool) -> Self {
        let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
        Self {
            rays: tomogram.used_picks().len(),
            cells: grid.cells(),
            covered_area: coverage.covered_area(grid),
            depth_of_investigation: coverage.depth_of_investigation(grid),
            deepest_ray: coverage.deepest(grid),
            total_ray_length: coverage.ray_length.iter().sum(),
            pick_error: tomogram.usual_error(),
            warnings,
            poor_model,
        }
    }
}
