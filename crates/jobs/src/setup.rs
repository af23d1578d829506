//! A model and the pairs to trace through it, each from a file or from a job's description.

use std::path::{Path, PathBuf};

use seistomo_formats::{Checksum, InputError, ModelFile, Stored};
use seistomo_model::{Grid, Ground, Model, Point, Polyline, Survey};

use crate::input::{Input, water};
use crate::job::keys::PicksKeys;
use crate::job::number::{Finite, Velocity};
use crate::plan::grid::surface;
use crate::plan::reflector;
use crate::simulate::{self, Cells};
use crate::{Error, Job};

/// A shot this near one of a stored result, in metres, is that shot and has its delay.
const SAME_SHOT: f64 = 1e-3;

pub(crate) struct Setup {
    pub job: Job,
    pub model: Model,
    pub survey: Survey,
    /// The picks, unless the survey is only described.
    pub input: Option<Input>,
    /// Delay of each shot.
    pub delays: Vec<f64>,
    pub inputs: Vec<Checksum>,
}

impl Setup {
    /// The model in `model` and the survey in `picks`; or, with no `picks`, both from the job in `model`.
    pub fn new(model: &Path, picks: Option<&Path>, overrides: &[String], cells: Cells) -> Result<Self, Error> {
        let described = picks.is_none() || Job::is_file(model);
        let (ground, file) = if described {
            (Some(Job::load_with(model, overrides)?), None)
        } else {
            (None, Some(ModelFile::read(model)?))
        };
        if ground.as_ref().is_some_and(|job| job.keys.model.layers.as_deref().unwrap_or_default().is_empty()) {
            let help = "give a model and a pick file, or a job with [[model.layers]] and a [spread]";
            return Err(InputError::new(model, "there is nothing to simulate", help).into());
        }
        let mut job = Job::load(picks.unwrap_or(model))?;
        let stored =
            if let Some((ModelFile::Result(stored), checksum)) = &file { Some((stored, &checksum.path)) } else { None };
        if let Some((stored, path)) = stored {
            inherit(&mut job, stored, path)?;
        }
        overrides.iter().try_for_each(|assignment| job.set(assignment))?;
        let mut inputs: Vec<Checksum> = ground
            .iter()
            .chain([&job])
            .filter_map(Job::checksum)
            .chain(file.iter().map(|file| &file.1))
            .cloned()
            .collect();

        // The model's ground and water hold for the survey too.
        let grid = file.as_ref().map(|file| file.0.model().grid());
        let owner = ground.as_ref().unwrap_or(&job);
        let (water, floor) = water::described(owner, &mut inputs)?;
        let (water, top) =
            (water.or(grid.and_then(Grid::water)), grid.map(Grid::surface_line).or(floor).or(surface(owner)?));
        if let Some((water, top)) =
            water.zip(top.as_ref()).filter(|_| job.keys.water.floor.is_none() && job.keys.picks.file.is_some())
        {
            (job.keys.water.velocity, job.keys.water.level) =
                (Some(Velocity(water.velocity)), Some(Finite(water.level)));
            job.keys.grid.surface = Some(top.points().iter().map(|point| [Finite(point.x), Finite(point.z)]).collect());
        }

        let planned = picks.is_none()
            || (job.keys.picks.file.is_none()
                && (job.keys.spread.geophones.is_some() || job.keys.spread.boreholes.is_some()));
        let mut input = (!planned).then(|| Input::read(&job)).transpose()?;
        let top = top.or_else(|| {
            input
                .as_ref()
                .map(|input| input.surface.clone().unwrap_or_else(|| Ground::infer(&input.picks.survey).surface))
        });
        let top = top.unwrap_or(Polyline::level(0.0));
        let survey = input
            .as_ref()
            .map_or_else(|| simulate::spread(&job, &top, water), |input| Ok(input.picks.survey.clone()))?;
        let model = match &file {
            Some((file, _)) => {
                let model = file.model();
                model
                    .with_cells(model.grid().clone().with_water(water), model.slowness().to_vec())
                    .unwrap_or_else(|_| model.clone())
            }
            None => simulate::model(ground.as_ref().unwrap_or(&job), &top, water, &survey, cells)?,
        };
        let line = reflector::described(&job, model.grid(), &mut inputs)?.or_else(|| model.reflector().cloned());
        if survey.has_reflections() && line.is_none() {
            let help = "give one as reflector.depth or reflector.line, or as `reflects = true` on a layer; or set picks.reflections=[]";
            return Err(InputError::new(
                job.path(),
                "the survey has reflections, and the model has no reflector",
                help,
            )
            .into());
        }
        if let Some(input) = &mut input {
            input.doubt_units(&job);
            input.check_inside(
                model.grid(),
                0..survey.len(),
                "extend the model, or check that both use the same coordinates",
            )?;
            inputs.extend(input.checksums.iter().cloned());
        }
        let delays =
            survey.shots().iter().map(|shot| stored.and_then(|stored| delay(stored.0, *shot)).unwrap_or(0.0)).collect();
        Ok(Self { job, model: model.with_reflector(line), survey, input, delays, inputs })
    }
}

fn delay(stored: &Stored, shot: Point) -> Option<f64> {
    let solved = stored.tomogram.picks.survey.shots();
    let from = solved.partition_point(|other| other.x < shot.x - SAME_SHOT);
    let mut near = (from..solved.len()).take_while(|&i| solved[i].x <= shot.x + SAME_SHOT);
    near.find(|&i| solved[i].distance(shot) <= SAME_SHOT).map(|i| stored.tomogram.delays[i])
}

/// A result's rays are traced as they were in its inversion, and its own pick files read as they were.
fn inherit(job: &mut Job, stored: &Stored, path: &Path) -> Result<(), InputError> {
    let earlier = Job::parse(path, &stored.job)?.keys;
    job.keys.rays.method = job.keys.rays.method.or(earlier.rays.method);
    job.keys.rays.frequency = job.keys.rays.frequency.or(earlier.rays.frequency);
    let same_file =
        |file: &PathBuf| file.canonicalize().is_ok_and(|own| job.path().canonicalize().is_ok_and(|given| given == own));
    if job.checksum().is_none() && earlier.picks.file.iter().flat_map(|files| files.paths()).any(same_file) {
        job.keys.picks = PicksKeys { file: job.keys.picks.file.take(), skip_shots: None, ..earlier.picks };
        job.keys.water.on_floor = earlier.water.on_floor;
    }
    Ok(())
}
