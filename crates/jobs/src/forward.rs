//! Predicting times through a model that is stored, or that a job describes.

use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use seistomo_formats::{Checksum, InputError, ModelFile, Stored, write};
use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::rms;
use seistomo_model::{Model, Outside, Picks, Point, Survey};
use seistomo_rays::Tracer;
use seistomo_report::{TimeField, ray_figure};
use serde::Serialize;

use crate::folder::Folder;
use crate::input::Input;
use crate::job::keys::PicksKeys;
use crate::plan::Plan;
use crate::progress::warn_all;
use crate::{Error, Job, Observer, pictures, simulate};

/// A shot this near one of a stored result, in metres, is that shot and has its delay.
const SAME_SHOT: f64 = 1e-3;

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

/// A model, and the pairs to trace through it.
struct Setup {
    job: Job,
    model: Model,
    survey: Survey,
    /// The picks, unless the survey is simulated.
    input: Option<Input>,
    /// Delay of each shot.
    delays: Vec<f64>,
    inputs: Vec<Checksum>,
}

/// Traces `picks` through the stored `model`; or, with no picks, simulates the job in `model`.
pub fn forward(
    model: &Path,
    picks: Option<&Path>,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Forward, Error> {
    let setup = match picks {
        Some(picks) => Setup::stored(model, picks, overrides)?,
        None => Setup::simulated(model, overrides)?,
    };
    if out.join("result.h5").exists() {
        return Err(InputError::new(
            out,
            "holds an inversion, whose picks.csv would be overwritten",
            "choose another folder with --out",
        )
        .into());
    }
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
    let (tracer, style) = (Tracer::new(job.keys.method()), pictures::style(job)?);
    let outside = |outside: Outside| Plan::outside(job, outside);

    let matrix = PathMatrix::trace(&tracer, model, survey).map_err(outside)?;
    let predicted: Vec<f64> =
        matrix.times().iter().enumerate().map(|(pick, time)| time + setup.delays[survey.shot_of(pick)]).collect();
    let mut warnings = input.as_ref().map_or_else(Vec::new, |input| input.warnings.clone());
    if let Some(at_bottom) = matrix.rays_at_bottom(grid) {
        warnings
            .push(format!("{at_bottom} rays reach the bottom of the model, and might go deeper if it did; extend it"));
    }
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
        folder.add("synthetic.sgt", write::picks_sgt(&synthetic))?;
    }
    if keys.matrix == Some(true) || input.is_none() {
        folder.add("model.csv", write::model_csv(model, &matrix.coverage(grid), None))?;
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
            let figure = ray_figure(model, survey, &rays, &field, style);
            pictures::add_figure(&mut folder, "rays", figure.png().map_err(Error::report)?, &figure.svg())?;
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

impl Setup {
    fn simulated(path: &Path, overrides: &[String]) -> Result<Self, Error> {
        let mut job = Job::load(path)?;
        overrides.iter().try_for_each(|assignment| job.set(assignment))?;
        let (model, survey) = simulate::build(&job)?;
        let (delays, inputs) = (vec![0.0; survey.shots().len()], job.checksum().into_iter().cloned().collect());
        Ok(Self { job, model, survey, input: None, delays, inputs })
    }

    fn stored(model: &Path, picks: &Path, overrides: &[String]) -> Result<Self, Error> {
        let ((file, checksum), mut job) = (ModelFile::read(model)?, Job::load(picks)?);
        let stored = if let ModelFile::Result(stored) = &file { Some(stored) } else { None };
        if let Some(stored) = stored {
            inherit(&mut job, stored, &checksum.path)?;
        }
        overrides.iter().try_for_each(|assignment| job.set(assignment))?;
        let mut input = Input::read(&job)?;
        input.doubt_units(&job);
        input.check_inside(
            file.model().grid(),
            0..input.picks.len(),
            "extend the model, or check that both use the same coordinates",
        )?;

        let delay = |shot: &Point| {
            let tomogram = &stored?.tomogram;
            let solved = tomogram.picks.survey.shots();
            let from = solved.partition_point(|other| other.x < shot.x - SAME_SHOT);
            (from..solved.len())
                .take_while(|&i| solved[i].x <= shot.x + SAME_SHOT)
                .find(|&i| solved[i].distance(*shot) <= SAME_SHOT)
                .map(|i| tomogram.delays[i])
        };
        let survey = input.picks.survey.clone();
        let delays = survey.shots().iter().map(|shot| delay(shot).unwrap_or(0.0)).collect();
        let inputs = input.checksums.iter().cloned().chain([checksum]).collect();
        Ok(Self { job, model: file.model().clone(), survey, input: Some(input), delays, inputs })
    }
}

/// A result's rays are traced as they were in its inversion, and its own pick files read as they were.
fn inherit(job: &mut Job, stored: &Stored, path: &Path) -> Result<(), InputError> {
    let earlier = Job::parse(path, &stored.job)?.keys;
    job.keys.rays.method = job.keys.rays.method.or(earlier.rays.method);
    let same_file =
        |file: &PathBuf| file.canonicalize().is_ok_and(|own| job.path().canonicalize().is_ok_and(|given| given == own));
    if job.checksum().is_none() && earlier.picks.file.iter().flat_map(|files| files.paths()).any(same_file) {
        job.keys.picks = PicksKeys { file: job.keys.picks.file.take(), skip_shots: None, ..earlier.picks };
    }
    Ok(())
}
