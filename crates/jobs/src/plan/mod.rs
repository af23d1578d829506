//! From a job and its checked picks to a problem with nothing left open.

pub(crate) mod grid;
mod known;
mod member;
mod recipe;
pub(crate) mod reflector;
mod settings;
mod start;

use std::borrow::Cow;

use seistomo_formats::{Checksum, InputError, ModelFile};
use seistomo_invert::{Candidate, Choice, Open, Problem, Settings, choose};
use seistomo_layered::strip_water;
use seistomo_model::statistics::{extent, rounded};
use seistomo_model::{Grid, Ground, Model, Outside, Picks, Polyline, Sea, Tomogram};

use self::grid::Layout;
use self::recipe::Recipe;
use crate::input::{Checked, Errors};
use crate::job::keys::{Keys, PickError, RayMethod, StartModel, StatedError};
use crate::job::number::{Finite, Positive, Velocity};
use crate::{Event, Job, Observer};

/// Fewer picks than this can be interpolated, so their residuals say nothing of their noise.
const PICKS_TO_LOWER_ERRORS: usize = 100;
/// A jump at the reflector is kept if it fits the picks to this many times their errors.
const JUMP_FITS: f64 = 1.3;

/// An inversion ready to run. Running `keys` as a job gives this same plan.
pub(crate) struct Plan {
    pub keys: Keys,
    pub problem: Problem,
    pub settings: Settings,
    /// The model that the job names as its start or reference.
    pub given: Option<Model>,
    /// The files read for the start.
    pub checksums: Vec<Checksum>,
    /// The starts that are still in the running, the preferred one first.
    recipes: Vec<Recipe>,
    open: Open,
    layout: Layout,
}

impl Plan {
    /// Everything but the choice of settings, which is the slow part. It finds every fault of the job.
    pub fn draft(job: &Job, checked: &Checked) -> Result<Self, InputError> {
        if job.keys.model.layers.is_some() {
            return Err(job.blame("model.layers", "this job describes a simulation", "run it with `seistomo forward`"));
        }
        if checked.picks.survey.longest_offset() == 0.0 {
            return Err(InputError::new(
                job.path(),
                "every pick is at zero offset, which cannot tell depth from velocity",
                "add picks at other offsets",
            ));
        }
        crate::pictures::style(job)?;
        let (file, mut checksums) =
            given_model(job)?.map_or((None, Vec::new()), |(file, checksum)| (Some(file), vec![checksum]));
        let inherited =
            file.as_ref().filter(|file| matches!(file, ModelFile::Result(_))).map(|file| file.model().grid());
        let layout = Layout::for_inversion(job, checked, inherited)?;
        let grid = layout.build(job, checked)?;
        let given = file.map(|file| file.model().clone());
        let line = reflector::described(job, &grid, &mut checksums)?.or_else(|| given.as_ref()?.reflector().cloned());

        let mut picks = checked.picks.clone();
        if let Errors::Estimated(estimate) = checked.errors {
            picks.errors = Some(vec![estimate.error; picks.len()]);
        }
        let mut plan = Self { layout, checksums, ..Self::assemble(job, picks, &checked.ground, grid, given, line)? };
        if let (Errors::Estimated(estimate), true) = (checked.errors, checked.picks.len() >= PICKS_TO_LOWER_ERRORS) {
            plan.open.errors = Some(estimate.source.least_fraction());
        }
        if let Some(first) = &plan.recipes[0].reflector {
            let grid = &plan.problem.grid;
            let depths = grid.edges().iter().map(|&x| grid.surface_at(x) - first.line.at(x));
            plan.layout.hold_reflector(job, extent(depths).1)?;
            plan.problem.grid = plan.layout.build(job, checked)?;
        }
        plan.layout.record(&mut plan.keys.grid);
        plan.keys.picks = checked.input.keys.clone();
        Ok(plan)
    }

    /// The plan of a stored result, whose `job` has nothing left open. It needs none of the input files.
    pub fn restore(job: &Job, tomogram: &Tomogram) -> Result<Self, InputError> {
        let (picks, grid) = (tomogram.picks.select(&tomogram.used_picks()), tomogram.model.grid());
        let names_model =
            job.keys.known.reference.is_some() || matches!(job.keys.start.model, Some(StartModel::File(_)));
        let line = match job.keys.reflector.depth {
            Some(_) => reflector::described(job, grid, &mut Vec::new())?,
            None => tomogram.start.reflector().cloned(),
        };
        let ground = Ground::under(Sea::above(grid).as_ref(), &picks.survey);
        Self::assemble(job, picks, &ground, grid.clone(), names_model.then(|| tomogram.start.clone()), line)
    }

    fn assemble(
        job: &Job,
        picks: Picks,
        ground: &Ground,
        grid: Grid,
        given: Option<Model>,
        line: Option<Polyline>,
    ) -> Result<Self, InputError> {
        let mut keys = job.keys.clone();
        keys.rays.method.get_or_insert(RayMethod::Bending);
        keys.output.report.get_or_insert(true);
        if let Some(water) = grid.water() {
            (keys.water.velocity, keys.water.level) = (Some(Velocity(water.velocity)), Some(Finite(water.level)));
        }
        let dry = strip_water(&picks, Sea::above(&grid).as_ref());
        let mut recipes = start::recipes(job, &dry, ground, given.as_ref())?;
        if picks.survey.has_reflections() {
            let fitted;
            (recipes, fitted) = reflector::add_to(job, recipes, &dry, &grid, line)?;
            keys.reflector.depth = keys.reflector.depth.or(fitted.map(Positive));
        } else if keys.reflector.line.is_some() || keys.reflector.depth.is_some() {
            return Err(job.blame(
                "reflector",
                "no pick is a reflection",
                "list their phase as picks.reflections, or remove [reflector]",
            ));
        }
        let knowledge = known::knowledge(job, &mut keys, &dry, &grid, &recipes)?;
        let (errors, layout) = (picks.errors.clone().unwrap_or_default(), Layout::Inherited(grid.clone()));
        let problem = Problem { grid, picks, errors, counts: Vec::new(), tracer: keys.tracer(), knowledge };
        let (settings, open) = settings::first_guess(&keys, &problem, ground, recipes[0].has_layers());
        Ok(Self { keys, problem, settings, given, checksums: Vec::new(), recipes, open, layout })
    }

    pub fn new(job: &Job, checked: &Checked, observer: Observer<'_>) -> Result<Self, InputError> {
        let mut plan = Self::draft(job, checked)?;
        let mut choice = Choice { candidate: 0, settings: plan.settings, noise: 1.0, too_shallow: false };
        if plan.recipes.len() > 1 || plan.open != Open::default() {
            observer(Event::Stage("choosing the settings"));
            let least_depth = plan.recipes[0].reflector.as_ref().map_or(0.0, |_| plan.problem.grid.depth());
            let coarse = Problem {
                grid: Layout::for_choosing(job, checked, least_depth)?.build(job, checked)?,
                ..plan.problem.clone()
            };
            let race = |recipes: &[Recipe]| {
                let candidates: Vec<Candidate> = recipes.iter().map(|recipe| recipe.candidate(&plan.problem)).collect();
                choose(&coarse, &candidates, plan.settings, plan.open).map_err(|outside| Self::outside(job, outside))
            };
            // A reflector with a jump is the truer if it fits. If not, one that floats is the more forgiving.
            let jumping = plan
                .recipes
                .iter()
                .take_while(|recipe| recipe.reflector.as_ref().is_some_and(|first| first.jump))
                .count();
            let (first, rest) = plan.recipes.split_at(if jumping > 0 { jumping } else { plan.recipes.len() });
            choice = race(first)?;
            if choice.noise > JUMP_FITS && !rest.is_empty() {
                choice = race(rest)?;
                choice.candidate += jumping;
            }
        }
        plan.keys.picks.error = match checked.errors {
            Errors::Estimated(estimate) => {
                plan.problem.errors.fill(rounded(estimate.error * choice.noise.min(1.0), 3));
                Some(PickError::Seconds(Positive(plan.problem.errors[0])))
            }
            // The automatic rule completes them again.
            Errors::Stated { completed: true } => None,
            Errors::Stated { .. } => plan.keys.picks.error.or(Some(PickError::Stated(StatedError::File))),
            Errors::Given(error) => Some(PickError::Seconds(Positive(error))),
        };
        (plan.recipes, plan.settings) = (vec![plan.recipes.swap_remove(choice.candidate)], choice.settings);
        plan.recipes[0].record(&mut plan.keys);
        settings::record(&mut plan.keys, &mut plan.settings, plan.recipes[0].has_layers());
        if choice.too_shallow {
            plan.deepen(job, checked)?;
        }
        Ok(plan)
    }

    pub fn has_layers(&self) -> bool {
        self.recipes[0].has_layers()
    }

    /// The problem to solve and its start: the plan's own, or those of a `member` of its ensemble.
    pub fn inversion(&self, member: Option<u64>) -> (Cow<'_, Problem>, Candidate) {
        let Some(member) = member else {
            return (Cow::Borrowed(&self.problem), self.recipes[0].candidate(&self.problem));
        };
        let (problem, candidate) =
            member::draw(&self.problem, &self.recipes[0], self.keys.ensemble.seed.unwrap_or(0), member);
        (Cow::Owned(problem), candidate)
    }

    /// Makes an automatic grid deeper. Returns false if the grid is the user's, or deep enough for any ray.
    pub fn deepen(&mut self, job: &Job, checked: &Checked) -> Result<bool, InputError> {
        if !self.layout.deepen(job, &checked.picks.survey) {
            return Ok(false);
        }
        self.problem.grid = self.layout.build(job, checked)?;
        self.layout.record(&mut self.keys.grid);
        Ok(true)
    }

    pub fn outside(job: &Job, outside: Outside) -> InputError {
        InputError::new(job.path(), outside.to_string(), "check the station, grid.surface and grid.depth")
    }
}

fn given_model(job: &Job) -> Result<Option<(ModelFile, Checksum)>, InputError> {
    match (&job.keys.known.reference, &job.keys.start.model) {
        (Some(path), None) | (None, Some(StartModel::File(path))) => {
            if !path.exists() {
                let key = if job.keys.known.reference.is_some() { "known.reference" } else { "start.model" };
                let help = "give the path of a model file; start.model also takes layered, gradient and uniform";
                return Err(job.blame(key, format!("there is no file {}", path.display()), help));
            }
            ModelFile::read(path).map(Some)
        }
        (Some(_), Some(_)) => {
            Err(job.blame("start.model", "the inversion starts from known.reference", "remove one of the two"))
        }
        (None, _) => Ok(None),
    }
}
