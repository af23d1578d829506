//! Predicting times through a model that is stored, or that a job describes.

use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use seistomo_formats::write;
use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::rms;
use seistomo_model::{Grid, Outside, Picks, Point, Survey};
use seistomo_report::{TimeField, ray_figure};
use serde::Serialize;

use crate::folder::Folder;
use crate::plan::Plan;
use crate::progress::warn_all;
use crate::setup::Setup;
use crate::simulate::Cells;
use crate::{Error, Observer, pictures, store};

/// The error, in seconds, by which `derivative_sum` weighs a pair that has none.
const ASSUMED_ERROR: f64 = 1e-3;

/// What [`forward`] did.
#[derive(Clone, Debug, Serialize)]
pub struct Forward {
    /// Rays traced.
    pub picks: usize,
    /// Root mean square residual of the usable picks, in seconds, if there were any.
    pub rms: Option<f64>,
    /// The files written.
    pub files: Vec<PathBuf>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Traces `picks` through `model`, a file or a job that describes one; or, with no picks, simulates the job in `model`.
pub fn forward(
    model: &Path,
    picks: Option<&Path>,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Forward, Error> {
    let setup = Setup::new(model, picks, overrides, Cells::Fine)?;
    store::keep_out(out, &["result.h5", "coverage.h5"])?;
    let Setup { job, model, survey, input, .. } = &setup;
    let (keys, grid) = (&job.keys.forward, model.grid());
    let shot = keys.field.unwrap_or(1).checked_sub(1).and_then(|shot| survey.shots().get(shot));
    let source = *shot.ok_or_else(|| {
        job.blame(
            "forward.field",
            format!("the shots are numbered 1 to {}", survey.shots().len()),
            "count them from the left",
        )
    })?;
    let (tracer, style) = (job.keys.tracer(), pictures::style(job)?);
    let outside = |outside: Outside| Plan::outside(job, outside);

    let wants_model = keys.matrix == Some(true) || input.is_none();
    let stated = |pair: usize| {
        input.as_ref().map_or(keys.noise.map(|noise| noise.0), |input| Some(input.picks.errors.as_ref()?[pair]))
    };
    let errors: Vec<f64> =
        (0..survey.len()).map(|pair| stated(pair).filter(|&error| error > 0.0).unwrap_or(ASSUMED_ERROR)).collect();
    let (matrix, coverage) = PathMatrix::with_coverage(&tracer, model, survey, &errors).map_err(outside)?;
    let predicted: Vec<f64> =
        matrix.times().iter().enumerate().map(|(pick, time)| time + setup.delays[survey.shot_of(pick)]).collect();
    let mut warnings = input.as_ref().map_or_else(Vec::new, |input| input.warnings.clone());
    warnings.extend(bottom_warning(&matrix, grid));
    warn_all(observer, &warnings);

    let mut folder = Folder::new(out, &setup.inputs)?;
    let synthetic = with_noise(survey, &predicted, keys.noise.map_or(0.0, |noise| noise.0), keys.seed.unwrap_or(0));
    let (picks, used) = match input {
        Some(input) => (&input.picks, input.reasons.iter().map(Option::is_none).collect()),
        None => (&synthetic, vec![true; survey.len()]),
    };
    folder.add(
        "picks.csv",
        write::predictions_csv(picks, &predicted.iter().copied().map(Some).collect::<Vec<_>>(), &used, None),
    )?;
    if keys.noise.is_some() || input.is_none() {
        // The unified format cannot mark a reflection.
        if survey.has_reflections() {
            folder.add("synthetic.csv", write::picks_csv(&synthetic))?;
        } else {
            folder.add("synthetic.sgt", write::picks_sgt(&synthetic))?;
        }
    }
    if wants_model {
        folder.add("model.csv", write::model_csv(model, &coverage, None))?;
        write::reflector_csv(model, &coverage).into_iter().try_for_each(|text| folder.add("reflector.csv", text))?;
    }
    if keys.matrix == Some(true) {
        folder.add("matrix.mtx", write::matrix_market(matrix.lengths()))?;
    }

    let (wants_rays, wants_figure) = (keys.rays == Some(true), keys.figure.unwrap_or(input.is_none()));
    let rays: Vec<Vec<Point>> =
        if wants_rays || wants_figure { tracer.paths(model, survey).map_err(outside)? } else { Vec::new() };
    if wants_rays {
        let points = rays
            .iter()
            .enumerate()
            .flat_map(|(pick, ray)| ray.iter().map(move |point| [pick as f64 + 1.0, point.x, point.z]));
        folder.add("rays.csv", write::numbers_csv("pick,x,z", points))?;
    }
    if keys.field.is_some() || wants_figure {
        let to_centres = Survey::new((0..grid.cells()).map(|cell| (source, grid.centre(cell))));
        let field = TimeField { source, times: tracer.times(model, &to_centres).map_err(outside)? };
        if keys.field.is_some() {
            let rows =
                field.times.iter().enumerate().map(|(cell, &time)| [grid.centre(cell).x, grid.centre(cell).z, time]);
            folder.add("field.csv", write::numbers_csv("x,z,time", rows))?;
        }
        if wants_figure {
            pictures::add_figures(&mut folder, vec![("rays", ray_figure(model, survey, &rays, &field, style))])?;
        }
    }

    let residuals = (0..survey.len()).filter(|&pick| used[pick]).map(|pick| picks.times[pick] - predicted[pick]);
    let rms = (input.is_some() && used.contains(&true)).then(|| rms(residuals));
    Ok(Forward { picks: survey.len(), rms, files: folder.commit()?, warnings })
}

/// The times with seeded Gaussian noise of standard deviation `noise`, which becomes their error.
fn with_noise(survey: &Survey, times: &[f64], noise: f64, seed: u64) -> Picks {
    let draws = Distribution::<f64>::sample_iter(StandardNormal, ChaCha8Rng::seed_from_u64(seed));
    let times = times.iter().zip(draws).map(|(time, draw)| time + noise * draw).collect();
    Picks { survey: survey.clone(), times, errors: (noise > 0.0).then(|| vec![noise; survey.len()]) }
}

/// A warning, if rays run along the bottom of a model that cannot be deepened.
pub(crate) fn bottom_warning(matrix: &PathMatrix, grid: &Grid) -> Option<String> {
    matrix
        .rays_at_bottom(grid)
        .map(|count| format!("{count} rays reach the bottom of the model, and might go deeper if it did; extend it"))
}
