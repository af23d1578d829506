//! From a job and its checked picks to a problem with nothing left open.

pub(crate) mod grid;
mod known;
mod start;

use seistomo_formats::{Checksum, InputError, ModelFile};
use seistomo_invert::{Candidate, Choice, Open, Problem, Settings, choose};
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{Ground, Model, Outside};

use self::grid::Layout;
use self::start::Recipe;
use crate::input::{Checked, Errors};
use crate::job::keys::{Keys, PickError, RayMethod, StartModel, StatedError};
use crate::job::number::{NonNegative, Positive};
use crate::{Event, Job, Observer};

/// Fewer picks than this can be interpolated, so their residuals say nothing of their noise.
const PICKS_TO_LOWER_ERRORS: usize = 100;

/// An inversion ready to run. Running `keys` as a job gives this same plan.
pub(crate) struct Plan {
    pub keys: Keys,
    pub problem: Problem,
    pub settings: Settings,
    /// The model that the job names as its start or reference, with its file.
    pub given: Option<(Model, Checksum)>,
    recipe: Recipe,
    layout: Layout,
}

impl Plan {
    pub fn new(job: &Job, checked: &Checked, observer: Observer<'_>) -> Result<Self, InputError> {
        let (mut keys, picks) = (job.keys.clone(), &checked.picks);
        if keys.model.layers.is_some() {
            return Err(job.blame("model.layers", "this job describes a simulation", "run it with `seistomo forward`"));
        }
        crate::pictures::style(job)?;
        keys.picks = checked.input.keys.clone();
        keys.rays.method.get_or_insert(RayMethod::Bending);
        keys.output.report.get_or_insert(true);

        let given = given_model(job)?;
        let ground = &checked.ground;
        let inherited =
            given.as_ref().and_then(|(file, _)| matches!(file, ModelFile::Result(_)).then(|| file.model().grid()));
        let layout = Layout::for_inversion(job, &checked.input, &picks.survey, ground, inherited)?;
        let grid = layout.build(job, &checked.input, &picks.survey)?;
        layout.record(&mut keys.grid);
        let given = given.map(|(file, checksum)| (file.model().clone(), checksum));

        let recipes = start::recipes(job, picks, ground, given.as_ref().map(|given| &given.0))?;
        let knowledge = known::knowledge(job, &mut keys, picks, &grid, &recipes)?;
        let errors = match checked.errors {
            Errors::Estimated(estimate) => vec![estimate.error; picks.len()],
            _ => picks.errors.clone().unwrap_or_default(),
        };
        let mut problem = Problem { grid, picks: picks.clone(), errors, method: keys.method(), knowledge };
        let (mut settings, mut open) = first_settings(&keys, &problem, ground);
        if let (Errors::Estimated(estimate), true) = (checked.errors, picks.len() >= PICKS_TO_LOWER_ERRORS) {
            open.errors = Some(estimate.source.least_fraction());
        }
        // Weights of layers matter only to a layered reference.
        let layered = recipes[0].has_layers();
        (open.interface_damping, open.layer_damping) =
            (open.interface_damping && layered, open.layer_damping && layered);

        let (mut chosen, mut error_factor, mut too_shallow) = (0, 1.0, false);
        if recipes.len() > 1 || open != Open::default() {
            observer(Event::Stage("choosing the settings"));
            let candidates: Vec<Candidate> = recipes.iter().map(|recipe| recipe.candidate(&problem)).collect();
            let coarse = Problem {
                grid: Layout::for_choosing(job, &checked.input, &picks.survey, ground)?.build(
                    job,
                    &checked.input,
                    &picks.survey,
                )?,
                ..problem.clone()
            };
            let choice = choose(&coarse, &candidates, settings, open).map_err(|outside| Self::outside(job, outside))?;
            Choice { candidate: chosen, settings, error_factor, too_shallow } = choice;
        }
        keys.picks.error = match checked.errors {
            Errors::Estimated(estimate) => {
                problem.errors.fill(rounded(estimate.error * error_factor, 3));
                Some(PickError::Seconds(Positive(problem.errors[0])))
            }
            // Errors that the file gives only in part are completed by the automatic rule.
            Errors::Stated
                if checked
                    .used
                    .iter()
                    .any(|&pick| checked.input.picks.errors.as_ref().is_some_and(|e| e[pick] <= 0.0)) =>
            {
                None
            }
            Errors::Stated => keys.picks.error.or(Some(PickError::Stated(StatedError::File))),
            Errors::Given(error) => Some(PickError::Seconds(Positive(error))),
        };
        let recipe = recipes[chosen].clone();
        recipe.record(&mut keys);
        record_settings(&mut keys, &mut settings, layered);
        let mut plan = Self { keys, problem, settings, given, recipe, layout };
        if too_shallow {
            plan.deepen(job, checked)?;
        }
        Ok(plan)
    }

    pub fn has_layers(&self) -> bool {
        self.recipe.has_layers()
    }

    pub fn candidate(&self) -> Candidate {
        self.recipe.candidate(&self.problem)
    }

    /// Makes an automatic grid deeper. Returns false if the grid is the user's, or deep enough for any ray.
    pub fn deepen(&mut self, job: &Job, checked: &Checked) -> Result<bool, InputError> {
        if !self.layout.deepen(job, &checked.picks.survey) {
            return Ok(false);
        }
        self.problem.grid = self.layout.build(job, &checked.input, &checked.picks.survey)?;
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
                let help = "give the path of a result.h5 or a model table; start.model also takes layered, gradient and uniform";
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

/// The job's settings, with a first guess for each that it leaves open.
fn first_settings(keys: &Keys, problem: &Problem, ground: &Ground) -> (Settings, Open) {
    let asked = &keys.inversion;
    let reach = problem.picks.survey.longest_offset();
    let across = asked.horizontal_smoothing.map_or(rounded(reach / 3.0, 2), |length| length.0);
    let flattening = if ground.boreholes { 1.5 } else { 3.0 };
    let or = |value: Option<Positive>, guess: f64| value.map_or(guess, |value| value.0);
    let settings = Settings {
        damping: or(asked.damping, 8.0),
        interface_damping: or(asked.interface_damping, 3.0),
        layer_damping: or(asked.layer_damping, 8.0),
        smoothing: [across, or(asked.vertical_smoothing, rounded(across / flattening, 2))],
        delay_error: asked
            .delay_error
            .map_or_else(|| 0.5 * median(problem.errors.iter().copied()).unwrap_or(0.0), |error| error.0),
        robust: asked.robust.unwrap_or(true),
        max_iterations: asked.max_iterations.unwrap_or(30),
    };
    let open = Open {
        damping: asked.damping.is_none(),
        interface_damping: asked.interface_damping.is_none(),
        layer_damping: asked.layer_damping.is_none(),
        delay_error: asked.delay_error.is_none(),
        errors: None,
    };
    (settings, open)
}

/// Writes the settings into the job, first rounding those that were chosen.
fn record_settings(keys: &mut Keys, settings: &mut Settings, layered: bool) {
    let keys = &mut keys.inversion;
    let settle =
        |key: &mut Option<Positive>, value: &mut f64| *value = key.get_or_insert(Positive(rounded(*value, 3))).0;
    settle(&mut keys.damping, &mut settings.damping);
    if layered {
        settle(&mut keys.interface_damping, &mut settings.interface_damping);
        settle(&mut keys.layer_damping, &mut settings.layer_damping);
    }
    settle(&mut keys.horizontal_smoothing, &mut settings.smoothing[0]);
    settle(&mut keys.vertical_smoothing, &mut settings.smoothing[1]);
    settings.delay_error = keys.delay_error.get_or_insert(NonNegative(rounded(settings.delay_error, 3))).0;
    (keys.robust, keys.max_iterations) = (Some(settings.robust), Some(settings.max_iterations));
}
