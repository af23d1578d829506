//! A model and the pairs to trace through it, each from a file or from a job's description.

use std::path::Path;

use seistomo_formats::{Checksum, InputError, ModelFile, Stored, Summary};
use seistomo_input::{Input, Top, Waters, read_reflector_file};
use seistomo_job::Job;
use seistomo_model::{Model, Point, Polyline, Sea, Spread, Survey, Terrain, Tomogram, Water};
use seistomo_report::text;
use seistomo_strategy::{Cells, ErrorRule, ReflectorOptions, planned_errors, simulated_model};

use crate::error::Error;
use crate::explain::Blame;
use crate::prepare;
use crate::traceable::check_traceable;

/// A shot this near one of a stored result, in metres, is that shot and has its delay. Text files round less.
const SAME_SHOT: f64 = 1e-3;

/// What `forward` and `coverage` trace.
pub(crate) struct Scene {
    /// The job of the survey.
    pub job: Job,
    pub model: Model,
    pub survey: Survey,
    /// The picks, unless the survey is only described.
    pub input: Option<Input>,
    /// The sea that the picks got from the model.
    pub lent_sea: Option<Sea>,
    /// Delay of each shot.
    pub delays: Vec<f64>,
    /// Whether the model is that of a result whose verdict is poor.
    pub is_poor: bool,
    /// The files that were read.
    pub inputs: Vec<Checksum>,
}

/// Where the model comes from.
enum Source {
    File(Box<ModelFile>, Checksum),
    Described(Box<Job>),
}

impl Scene {
    /// The model in `model` and the survey in `picks`; or, with no `picks`, both from the job in `model`.
    pub fn new(model: &Path, picks: Option<&Path>, overrides: &[String], cells: Cells) -> Result<Self, Error> {
        let source = Source::read(model, picks.is_none(), overrides)?;
        let job = source.job_of_survey(picks, overrides)?;
        Self::of(&source, job, picks.is_some(), cells)
    }

    /// The picks or the spread of `job`, in `model` or else in the one that the job describes.
    pub fn in_memory(job: &Job, model: Option<Model>, cells: Cells) -> Result<Self, Error> {
        let source = match model {
            Some(model) => {
                let checksum = Checksum::of_model(&model);
                Source::File(ModelFile::Table(model).into(), checksum)
            }
            None => Source::described(job.clone())?,
        };
        Self::of(&source, job.clone(), !job.pick_files().is_empty(), cells)
    }

    fn of(source: &Source, job: Job, has_picks: bool, cells: Cells) -> Result<Self, Error> {
        let mut inputs = source.checksums(&job);

        // The model's ground and water hold for the survey too.
        let waters = source.waters(&job)?;
        inputs.extend(waters.checksum.clone());
        let (mut input, mut lent_sea) = (None, None);
        if has_picks && !job.describes_survey() {
            let (read, lent) = read_picks(&job, &waters)?;
            input = Some(read);
            lent_sea = lent;
        }
        let surface = waters.floor.or_else(|| input.as_ref().map(surface_of)).unwrap_or(Polyline::level(0.0));
        let given = job.reflectors(read_reflector_file(job.reflector_file(), &mut inputs)?)?;
        let reflectors = if given.starts.is_empty() { source.reflectors()? } else { given.starts.len() };
        let survey = match &input {
            Some(input) => input.picks.survey.clone(),
            None => planned_survey(&job, &surface, waters.water, reflectors)?,
        };
        let model = source.model(&surface, waters.water, &survey, cells)?;
        let anisotropy = job.anisotropy()?.or(model.anisotropy());
        if anisotropy.is_some_and(|own| own.ratio > 1.0) && model.grid().water().is_some() {
            return Err(job
                .blame("water", seistomo_strategy::Error::AnisotropyUnderWater.to_string(), "remove one of the two")
                .into());
        }
        let model = model.with_anisotropy(anisotropy);
        check_traceable(model.grid(), &survey, &job)?;
        let model = with_reflectors(model, &given, &job, &survey)?;
        if let Some(input) = &mut input {
            input.doubt_units();
            if let Some((pick, outside)) = model.grid().first_outside(&survey) {
                let help = "extend the model, or check that both use the same coordinates";
                return Err(input.provenance.blame(pick, outside.to_string(), help).into());
            }
            let read = input.provenance.checksums.iter().filter(|&file| Some(file) != waters.checksum.as_ref());
            inputs.extend(read.cloned());
        }
        let delays = survey.shots().iter().map(|&shot| source.delay(shot).unwrap_or(0.0)).collect();
        Ok(Self { job, model, survey, input, lent_sea, delays, is_poor: source.is_poor(), inputs })
    }

    /// The error of each pair, given the predicted `times` of those that are traced.
    pub fn errors(&self, times: &[f64]) -> Vec<f64> {
        let given = if let ErrorRule::Seconds(error) = self.job.error_rule() { Some(error) } else { None };
        let stated = self.input.as_ref().and_then(|input| input.picks.errors.as_deref());
        planned_errors(self.survey.len(), given, stated, self.job.forward().noise, times)
    }

    /// What the user should know of the picks, and of so many rays `at_bottom`.
    pub fn warnings(&self, at_bottom: Option<usize>) -> impl Iterator<Item = String> {
        let of_input = self.input.iter().flat_map(|input| &input.provenance.warnings).map(ToString::to_string);
        let poor = self.is_poor.then(|| text::verdict::poor("the model"));
        of_input.chain(poor).chain(at_bottom.map(text::inversion::rays_at_bottom))
    }
}

impl Source {
    fn read(path: &Path, must_describe: bool, overrides: &[String]) -> Result<Self, Error> {
        if !must_describe && !Job::is_file(path) {
            let (file, checksum) = ModelFile::read(path)?;
            return Ok(Self::File(file.into(), checksum));
        }
        Self::described(Job::load_with(path, overrides)?)
    }

    fn described(job: Job) -> Result<Self, Error> {
        if !job.describes_ground() {
            let help = "give a model and a pick file, or a job with [[model.layers]] and a [spread]";
            return Err(InputError::new(job.path(), "there is nothing to simulate", help).into());
        }
        Ok(Self::Described(Box::new(job)))
    }

    /// The job in `picks`, which inherits from a result; or the one that describes the model.
    fn job_of_survey(&self, picks: Option<&Path>, overrides: &[String]) -> Result<Job, Error> {
        let mut job = match (self, picks) {
            (Self::Described(job), None) => return Ok((**job).clone()),
            (Self::File(_, checksum), None) => Job::parse(&checksum.path, "")?,
            (_, Some(picks)) => Job::load(picks)?,
        };
        if let Self::File(file, checksum) = self
            && let ModelFile::Result(stored) = &**file
        {
            job.inherit(Job::parse(&checksum.path, &stored.job)?);
        }
        job.set_all(overrides)?;
        Ok(job)
    }

    /// Its own file and that of the survey's `job`.
    fn checksums(&self, job: &Job) -> Vec<Checksum> {
        let files = match self {
            Self::File(_, checksum) => [job.checksum(), Some(checksum)],
            Self::Described(own) => [own.checksum(), job.checksum()],
        };
        let mut files: Vec<Checksum> = files.into_iter().flatten().cloned().collect();
        files.dedup();
        files
    }

    /// The water and the surface of the model. The survey's `job` can put water over a file's.
    fn waters(&self, job: &Job) -> Result<Waters, InputError> {
        match self {
            Self::Described(own) => Waters::read(&own.water()?),
            Self::File(file, _) => {
                let (asked, grid) = (Waters::read(&job.water()?)?, file.model().grid());
                Ok(Waters { water: asked.water.or(grid.water()), floor: Some(grid.surface_line()), ..asked })
            }
        }
    }

    fn model(&self, surface: &Polyline, water: Option<Water>, survey: &Survey, cells: Cells) -> Result<Model, Error> {
        match self {
            Self::File(file, _) => Ok(file.model().clone().with_water(water)),
            Self::Described(job) => {
                simulated_model(&job.geology()?, surface, water, survey, cells, &job.grid()?).blame(job)
            }
        }
    }

    /// How many reflectors its model has.
    fn reflectors(&self) -> Result<usize, InputError> {
        Ok(match self {
            Self::File(file, _) => file.model().reflectors().len(),
            Self::Described(job) => job.geology()?.reflecting.len(),
        })
    }

    /// The result that it is, if it is one.
    fn stored(&self) -> Option<&Stored> {
        let Self::File(file, _) = self else { return None };
        if let ModelFile::Result(stored) = &**file { Some(stored) } else { None }
    }

    fn is_poor(&self) -> bool {
        let summary = self.stored().and_then(|stored| serde_json::from_str::<Summary>(&stored.summary).ok());
        summary.is_some_and(|summary| summary.is_poor())
    }

    /// The delay that a result solved for at `shot`.
    fn delay(&self, shot: Point) -> Option<f64> {
        let Tomogram { picks, delays, .. } = &self.stored()?.tomogram;
        let solved = picks.survey.shots();
        let from = solved.partition_point(|other| other.x < shot.x - SAME_SHOT);
        let mut near = (from..solved.len()).take_while(|&i| solved[i].x <= shot.x + SAME_SHOT);
        near.find(|&i| solved[i].distance(shot) <= SAME_SHOT).map(|i| delays[i])
    }
}

/// Reads the picks of `job`. Unless it has its own floor they are under any sea of the `model`, which is returned.
fn read_picks(job: &Job, model: &Waters) -> Result<(Input, Option<Sea>), Error> {
    let options = job.input()?;
    match model.water.zip(model.floor.clone()).filter(|_| options.water.floor.is_none()) {
        Some((water, floor)) => {
            let sea = Sea { water, floor };
            Ok((Input::read(&options, sea.clone().into()).blame(job)?, Some(sea)))
        }
        None => {
            let top = model.floor.clone().map(|ground| Top { ground, water: model.water });
            Ok((prepare::read_under(job, &options, top)?, None))
        }
    }
}

fn surface_of(input: &Input) -> Polyline {
    input.surface.clone().unwrap_or_else(|| Terrain::infer(&input.picks.survey).surface)
}

/// The survey that `job` describes, over so many `reflectors`. Where there is `water`, shots are at its surface unless
/// they are put on the floor.
fn planned_survey(job: &Job, surface: &Polyline, water: Option<Water>, reflectors: usize) -> Result<Survey, Error> {
    let sunk = job.water()?.on_floor.is_some_and(|kinds| kinds.shots);
    let spread = Spread { reflectors: reflectors.try_into().unwrap_or(u8::MAX), ..job.spread()? };
    spread.survey(surface, water.filter(|_| !sunk).map(|water| water.level)).blame(job)
}

/// `model` with any reflectors that are `given`, or else with its own.
fn with_reflectors(model: Model, given: &ReflectorOptions, job: &Job, survey: &Survey) -> Result<Model, Error> {
    let lines = given.lines(model.grid()).blame(job)?;
    let model = if lines.is_empty() { model } else { model.with_reflectors(lines) };
    let message = match (usize::from(survey.reflectors()), model.reflectors().len()) {
        (picked, held) if picked <= held => return Ok(model),
        (_, 0) => "the survey has reflections, and the model has no reflector".to_owned(),
        (picked, held) => format!("the survey has reflections from reflector {picked}, and the model has only {held}"),
    };
    let help = "give each as reflector.depth or reflector.line, or as `reflects = true` on a layer; or set picks.reflections=[]";
    Err(InputError::new(job.path(), message, help).into())
}
