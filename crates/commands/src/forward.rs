//! `forward`: predicting times through a model that is stored, or that a job describes.

use std::path::{Path, PathBuf};

use seistomo_formats::{InputError, write};
use seistomo_job::ForwardOptions;
use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::rms;
use seistomo_model::{Coverage, Picks, Point, Survey};
use seistomo_report::{Drawings, Style, TimeField, format_time, ray_figure};
use seistomo_store::{COVERAGE, Folder, RESULT, keep_out};
use seistomo_strategy::{Cells, with_noise};
use serde::Serialize;

use crate::error::Error;
use crate::explain::Blame;
use crate::progress::{Observer, commit, warn_all};
use crate::reply::Reply;
use crate::scene::Scene;

/// What `forward` did.
#[derive(Serialize)]
struct Forward {
    /// Rays traced.
    picks: usize,
    /// Root mean square residual of the usable picks, in seconds, if there were any.
    rms: Option<f64>,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
}

/// Traces `picks` through `model`, a file or a job that describes one; or, with no picks, simulates the job in `model`.
pub fn forward(
    model: &Path,
    picks: Option<&Path>,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Reply, Error> {
    let scene = Scene::new(model, picks, overrides, Cells::Fine)?;
    keep_out(out, &[RESULT, COVERAGE])?;
    let options = scene.job.forward();
    let source = source_of_field(&scene, options.field)?;
    let style = scene.job.output()?.style;
    let Traced { matrix, coverage, paths } = trace(&scene, options.matrix || scene.input.is_none(), options.rays)?;
    let warnings = warn_all(observer, scene.warnings(matrix.rays_at_bottom(scene.model.grid())));

    let mut folder = Folder::new(out, &scene.inputs)?;
    let rms = add_times(&mut folder, &scene, matrix.times(), &options)?;
    if let Some(coverage) = coverage {
        folder.add("model.csv", write::model_csv(&scene.model, &coverage))?;
        write::reflector_csv(&scene.model, &coverage, &[])
            .into_iter()
            .try_for_each(|text| folder.add("reflector.csv", text))?;
    }
    if options.matrix {
        folder.add("matrix.mtx", write::matrix_market(&matrix.lengths().joined()))?;
    }
    add_waves(&mut folder, &scene, source, paths, &options, style)?;

    let done = Forward { picks: scene.survey.len(), rms, files: commit(folder, observer)?, warnings };
    let fit = rms.map_or_else(String::new, |rms| format!("; the picks differ by {} RMS", format_time(rms)));
    Ok(Reply { text: format!("{} rays traced{fit}\n", done.picks), json: write::json(&done), files: done.files })
}

/// The shot of this `number`, or the first.
fn source_of_field(Scene { job, survey, .. }: &Scene, number: Option<usize>) -> Result<Point, InputError> {
    let shot = number.unwrap_or(1).checked_sub(1).and_then(|shot| survey.shots().get(shot));
    shot.copied().ok_or_else(|| {
        job.blame(
            "forward.field",
            format!("the shots are numbered 1 to {}", survey.shots().len()),
            "count them from the left",
        )
    })
}

/// The rays of a scene, with what is asked of them.
struct Traced {
    matrix: PathMatrix,
    coverage: Option<Coverage>,
    paths: Option<Vec<Vec<Point>>>,
}

fn trace(scene: &Scene, with_coverage: bool, with_paths: bool) -> Result<Traced, Error> {
    let Scene { job, model, survey, .. } = scene;
    let (matrix, directions, paths) = if with_paths {
        let traced = PathMatrix::with_paths(&job.tracer(), model, survey);
        traced.map(|(matrix, directions, paths)| (matrix, with_coverage.then_some(directions), Some(paths)))
    } else if with_coverage {
        let traced = PathMatrix::with_directions(&job.tracer(), model, survey);
        traced.map(|(matrix, directions)| (matrix, Some(directions), None))
    } else {
        PathMatrix::trace(&job.tracer(), model, survey).map(|matrix| (matrix, None, None))
    }
    .blame(job)?;
    let coverage =
        directions.map(|directions| matrix.coverage(model.grid(), directions, &scene.errors(matrix.times())));
    Ok(Traced { matrix, coverage, paths })
}

/// Adds the predictions, and any synthetic picks. Returns the RMS residual of the real picks that are usable.
fn add_times(
    folder: &mut Folder,
    scene: &Scene,
    times: &[f64],
    options: &ForwardOptions,
) -> Result<Option<f64>, Error> {
    let Scene { survey, input, delays, .. } = scene;
    let predicted: Vec<f64> =
        times.iter().enumerate().map(|(pick, time)| time + delays[survey.shot_of(pick)]).collect();
    let synthetic = with_noise(survey, &predicted, options.noise.unwrap_or(0.0), options.seed);
    let (picks, used): (&Picks, Vec<bool>) = match input {
        Some(input) => (&input.picks, input.provenance.reasons.iter().map(Option::is_none).collect()),
        None => (&synthetic, vec![true; survey.len()]),
    };
    let known: Vec<Option<f64>> = predicted.iter().copied().map(Some).collect();
    folder.add("picks.csv", write::predictions_csv(picks, &known, &used, None, write::Digits::Tidy))?;
    if options.noise.is_some() || input.is_none() {
        // The unified format cannot mark a reflection.
        if survey.has_reflections() {
            folder.add("synthetic.csv", write::picks_csv(&synthetic))?;
        } else {
            folder.add("synthetic.sgt", write::picks_sgt(&synthetic))?;
        }
    }
    let residuals = (0..survey.len()).filter(|&pick| used[pick]).map(|pick| picks.times[pick] - predicted[pick]);
    Ok((input.is_some() && used.contains(&true)).then(|| rms(residuals)))
}

/// Adds the paths, the times of `source` in every cell, and the figure of both, as far as they are asked for.
fn add_waves(
    folder: &mut Folder,
    scene: &Scene,
    source: Point,
    paths: Option<Vec<Vec<Point>>>,
    options: &ForwardOptions,
    style: Style,
) -> Result<(), Error> {
    let Scene { job, model, survey, .. } = scene;
    let (grid, tracer) = (model.grid(), job.tracer());
    let figure = options.figure.unwrap_or(scene.input.is_none());
    let rays = match paths {
        None if figure => tracer.paths(model, survey).blame(job)?,
        paths => paths.unwrap_or_default(),
    };
    if options.rays {
        let numbered = rays.iter().zip(1_u32..);
        let points = numbered.flat_map(|(ray, pick)| ray.iter().map(move |point| [f64::from(pick), point.x, point.z]));
        folder.add("rays.csv", write::numbers_csv("pick,x,z", points))?;
    }
    if options.field.is_none() && !figure {
        return Ok(());
    }
    let to_centres = Survey::new((0..grid.cells()).map(|cell| (source, grid.centre(cell))));
    let field = TimeField { source, times: tracer.times(model, &to_centres).blame(job)? };
    if options.field.is_some() {
        let rows = field.times.iter().enumerate().map(|(cell, &time)| [grid.centre(cell).x, grid.centre(cell).z, time]);
        folder.add("field.csv", write::numbers_csv("x,z,time", rows))?;
    }
    if figure {
        folder.add_all(
            Drawings::new(vec![("rays", ray_figure(model, survey, &rays, &field, style).marked_poor(scene.is_poor))])?
                .into_files(),
        )?;
    }
    Ok(())
}
