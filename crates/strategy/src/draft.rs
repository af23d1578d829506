//! Picks and options that have been checked against each other, with the slow choices still to be made.

use std::sync::Mutex;

use rayon::prelude::*;
use seistomo_invert::parts::Ellipse;
use seistomo_invert::{AnisotropyFound, Pilot, Problem, Stage, Steps};
use seistomo_layered::strip_water;
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{Grid, Model, Picks, Polyline, Sea, Terrain, Tomogram};

use crate::aperture::Aperture;
use crate::chosen::ChosenError;
use crate::error::Error;
use crate::grid::Layout;
use crate::known::{self, Knowledge};
use crate::observations::{ErrorDoubt, Errors, Observations};
use crate::options::{Options, ReflectorStart, StartOption, Style};
use crate::pilot::Trial;
use crate::plan::{FAR_FROM_FIT, Plan};
use crate::recipe::{FirstReflectors, Recipe};
use crate::settings::{self, DIGITS, Settings};
use crate::solve::traceable_times;
use crate::{anisotropy, reflector, shear, start};

/// A jump at the reflector is kept if it has no more than this many times the misfit of a reflector that floats.
const JUMP_FITS: f64 = 1.3;

/// An inversion in which every fault of the options has been found. It cannot be solved until it is a [`Plan`].
pub struct Draft<'a> {
    options: &'a Options,
    /// Its picks are in their canonical order, less any baseline.
    problem: Problem,
    order: Vec<usize>,
    baseline: Vec<f64>,
    reference: Option<Model>,
    layout: Layout,
    terrain: Terrain,
    knowledge: Knowledge,
    settings: Settings,
    /// The starts that are in the running.
    recipes: Vec<Recipe>,
    /// The one that gives every style its posterior.
    flexible: Recipe,
}

impl<'a> Draft<'a> {
    /// Checks `options` against the picks.
    pub fn new(observations: &Observations, options: &'a Options) -> Result<Self, Error> {
        if observations.picks.survey.longest_offset() == 0.0 {
            return Err(Error::OnlyZeroOffsets);
        }
        let given = if let StartOption::Model(given) = &options.start { Some(given) } else { None };
        let earlier = given.filter(|given| given.lends_grid).map(|given| given.model.grid());
        let layout = match &options.compressional {
            Some(beside) => Layout::Inherited(beside.section.grid().clone()),
            None => Layout::for_inversion(observations, &options.grid, earlier)?,
        };
        let grid = layout.build(observations)?;
        let mut lines = options.reflector.lines(&grid)?;
        if let Some(own) = given.map(|given| given.model.reflectors()).filter(|_| lines.is_empty()) {
            lines = own.to_vec();
        }

        let mut picks = observations.picks.clone();
        picks.errors.get_or_insert_with(|| vec![observations.usual_error(); observations.picks.len()]);
        let mut draft = Self { layout, ..Self::on_grid(options, &picks, observations.terrain.clone(), grid, lines)? };
        if let Some(first) = &draft.recipes[0].reflector {
            draft.layout.hold_reflector(first.greatest_depth(&draft.problem.grid))?;
            draft.problem.grid = draft.layout.build(observations)?;
        }
        Ok(draft)
    }

    /// The draft for `picks` with their errors, on a `grid` that stays as it is, with any reflectors on these `lines`.
    fn on_grid(
        options: &'a Options,
        picks: &Picks,
        terrain: Terrain,
        grid: Grid,
        lines: Vec<Polyline>,
    ) -> Result<Self, Error> {
        let order = picks.canonical_order();
        let mut picks = picks.select(&order);
        let reference = match &options.start {
            StartOption::Model(given) => given.reference.as_ref().map(|baseline| (given.model.clone(), baseline)),
            _ => None,
        };
        let baseline = reference.as_ref().map_or_else(Vec::new, |(_, baseline)| baseline.for_picks(&picks));
        let dry = strip_water(&picks, Sea::above(&grid).as_ref());
        let mut recipes = start::recipes(&options.start, options.style, &dry, &terrain)?;
        if picks.survey.has_reflections() {
            recipes = reflector::add_to(&recipes, &dry, &grid, lines, options.reflector.jump)?;
        } else if !options.reflector.starts.is_empty() {
            return Err(Error::ReflectorWithoutReflections);
        }
        let ellipse = anisotropy::ellipse(options, &picks.survey, &terrain, &grid)?;
        let knowledge = Knowledge { ellipse, ..known::knowledge(options, &dry, &grid, &recipes[0])? };
        let flexible = flexible_among(&recipes, &dry, &terrain);
        let errors = picks.errors.clone().unwrap_or_default();
        let usual_error = median(errors.iter().copied()).unwrap_or(0.0);
        picks.times.iter_mut().zip(&baseline).for_each(|(time, earlier)| *time -= earlier);
        Ok(Self {
            options,
            layout: Layout::Inherited(grid.clone()),
            knowledge,
            settings: Settings::first_guess(options, &picks.survey, &terrain, usual_error),
            flexible,
            problem: Problem { grid, picks, errors, counts: Vec::new(), tracer: options.tracer },
            order,
            baseline,
            reference: reference.map(|(model, _)| model),
            recipes,
            terrain,
        })
    }

    /// Settles the start, the weights and the errors. `observations` are those that it was made from.
    pub fn choose(self, observations: &Observations, steps: &Steps<'_>) -> Result<Plan, Error> {
        let mut plan = self.run_pilots(observations.errors, observations.are_errors_shared, steps)?;
        if matches!((observations.errors, observations.doubt), (Errors::Stated, Some(ErrorDoubt::Completed { .. }))) {
            plan.error = ChosenError::Completed;
        }
        if plan.ray_depth > plan.layout.depth() {
            plan.deepen(observations)?;
        }
        Ok(plan)
    }

    /// The time of each pick that `observations` read, through the ground that a pilot has found after so many `steps`.
    ///
    /// It is far quicker than an inversion, and a little rougher. A pick that cannot be traced has no time.
    pub fn predict(&self, observations: &Observations, steps: usize) -> Result<Vec<Option<f64>>, Error> {
        let trial = Trial::new(&self.problem, &self.terrain, self.settings, &self.flexible, false)?;
        let stage = Stage { max_steps: steps, ..trial.stage(&self.flexible, &self.knowledge, false) };
        let Pilot { ground, estimate, .. } = trial.run(&stage, &Steps::new(&|_, _| {}))?;
        let (survey, model) = (&observations.read.survey, ground.model(&self.problem, &estimate));
        let times = traceable_times(stage.rays.of(self.problem.tracer), &model, survey, |_| true)?;
        let delayed = |(pick, time): (usize, Option<f64>)| Some(time? + estimate.delay(survey.ends(pick).0));
        Ok(times.into_iter().enumerate().map(delayed).collect())
    }

    /// The plan of the recipe whose pilot fits best, for picks whose `errors` come from there.
    fn run_pilots(mut self, errors: Errors, are_errors_shared: bool, steps: &Steps<'_>) -> Result<Plan, Error> {
        let trial = Trial::new(&self.problem, &self.terrain, self.settings, &self.flexible, are_errors_shared)?;
        let (sought, anisotropy) = self.seek_anisotropy(&trial, steps)?.unzip();
        let sought = Mutex::new(sought);
        let run = |recipe: &Recipe, is_repeat: bool| {
            let done = sought.lock().ok().and_then(|mut sought| {
                sought.take_if(|_| recipe.style == Style::Flexible && !recipe.jumps_at_reflector())
            });
            done.map_or_else(|| trial.run(&trial.stage(recipe, &self.knowledge, is_repeat), steps), Ok)
        };
        let (first, is_repeat) = (&self.recipes[0], self.reference.is_some());
        let is_open = self.recipes.len() > 1 || settings::any_open(self.options, first);
        let (mut recipe, mut own) = (first.clone(), None);
        if is_open || is_repeat || first.jumps_at_reflector() || first.style == Style::Flexible {
            let mut pilots: Vec<Pilot> =
                self.recipes.par_iter().map(|recipe| run(recipe, is_repeat)).collect::<Result<_, _>>()?;
            let best = best_fitting(&self.recipes, &pilots, &self.problem);
            (recipe, own) = (self.recipes[best].clone(), Some(pilots.swap_remove(best)));
        }
        let ray_depth = own.as_ref().map_or(0.0, |own| own.ray_depth);
        let is_flexible = recipe.style == Style::Flexible;
        let beside = if is_flexible { recipe.clone() } else { self.flexible_beside(&recipe, own.as_ref()) };
        let levels = own.take_if(|_| is_flexible).map_or_else(|| run(&beside, false), Ok)?;
        let mut flexible = trial.run_layered(&beside, levels, &self.knowledge, &self.terrain, steps)?;
        if let Some(alike) = self.options.compressional.as_ref().map(|beside| beside.recipe(&recipe)) {
            let shared = run(&alike, false)?;
            if shear::is_better(&shared, &flexible) {
                (recipe, own) = (alike, Some(shared));
            }
        }
        if is_flexible || own.is_some() {
            self.settings = trial.settings.with_weights(&own.as_ref().unwrap_or(&flexible).weights, self.options);
        }

        let error = match errors {
            Errors::Stated => ChosenError::Stated,
            Errors::Given(error) => ChosenError::Seconds(error),
            Errors::Estimated(estimate) => {
                let pilot = own.as_ref().unwrap_or(&flexible);
                let error = rounded(estimate.lowered_to(pilot.noise.size, pilot.spare_picks), DIGITS);
                self.problem.errors.fill(error);
                ChosenError::Seconds(error)
            }
        };
        Ok(Plan {
            posterior: flexible.take_posterior(&self.problem),
            change_posterior: own
                .as_mut()
                .filter(|_| is_repeat)
                .and_then(|own| Some(own.take_posterior(&self.problem)?.of_change())),
            own_estimate: own.map(|own| own.estimate),
            problem: self.problem,
            order: self.order,
            baseline: self.baseline,
            reference: self.reference,
            layout: self.layout,
            knowledge: self.knowledge,
            settings: self.settings,
            member: self.options.member,
            seed: self.options.seed,
            trial,
            flexible,
            recipe,
            ray_depth,
            error,
            anisotropy,
        })
    }

    /// The first pilot of the flexible recipe and what it found, if anisotropy is sought. Every later ground holds that.
    fn seek_anisotropy(&mut self, trial: &Trial, steps: &Steps<'_>) -> Result<Option<(Pilot, AnisotropyFound)>, Error> {
        if self.knowledge.ellipse != Some(Ellipse::Sought) {
            return Ok(None);
        }
        let mut pilot = trial.run(&trial.stage(&self.flexible, &self.knowledge, self.reference.is_some()), steps)?;
        let found = pilot.judge_anisotropy();
        self.knowledge.ellipse = found.map(|found| Ellipse::Held(found.best));
        Ok(found.map(|found| (pilot, found)))
    }

    /// The flexible recipe that gives the `chosen` one its posterior. It shares any jumps at the reflectors, where the
    /// chosen one's `own` pilot found those.
    fn flexible_beside(&self, chosen: &Recipe, own: Option<&Pilot>) -> Recipe {
        let jumping = chosen.reflector.clone().filter(|first| first.jump);
        match jumping.zip(own.map(|own| own.reflectors.clone())) {
            Some((first, lines)) => {
                Recipe { reflector: Some(FirstReflectors { lines, ..first }), ..flexible_from(chosen) }
            }
            None => self.flexible.clone(),
        }
    }
}

impl Plan {
    /// The plan of a stored result, whose `options` leave nothing open.
    pub fn restore(tomogram: &Tomogram, options: &Options) -> Result<Self, Error> {
        let picks = tomogram.picks.select(&tomogram.used_picks());
        let grid = tomogram.model.grid();
        let lines = match options.reflector.starts.first() {
            Some(ReflectorStart::Depth(_)) => options.reflector.lines(grid)?,
            _ => tomogram.start.reflectors().to_vec(),
        };
        let terrain = Terrain::under(Sea::above(grid).as_ref(), &picks.survey);
        Draft::on_grid(options, &picks, terrain, grid.clone(), lines)?.run_pilots(
            Errors::Stated,
            false,
            &Steps::new(&|_, _| {}),
        )
    }
}

/// The position of the recipe whose pilot fits `problem` best. A reflector with a jump is the truer if it fits. If it is
/// far from that, the one that floats is preferred by as much, since the last stage can still mend a flexible ground.
fn best_fitting(recipes: &[Recipe], pilots: &[Pilot], problem: &Problem) -> usize {
    let cost = |(recipe, pilot): (&Recipe, &Pilot)| match recipe.jumps_at_reflector() {
        false => pilot.misfit,
        true if pilot.noise.settled(problem).excess() > FAR_FROM_FIT => pilot.misfit * JUMP_FITS,
        true => pilot.misfit / JUMP_FITS,
    };
    recipes.iter().zip(pilots).map(cost).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
}

/// The flexible recipe that starts from the velocities of another.
fn flexible_from(other: &Recipe) -> Recipe {
    Recipe::new(StartOption::Table(other.profile.clone()), other.profile.clone(), Style::Flexible)
}

/// The flexible one of `recipes`, or else the one that the picks would have been given, with the same reflector.
fn flexible_among(recipes: &[Recipe], picks: &Picks, terrain: &Terrain) -> Recipe {
    let last = &recipes[recipes.len() - 1];
    if last.style == Style::Flexible {
        return last.clone();
    }
    let automatic = start::flexible(picks, terrain, Aperture::of(&picks.survey, terrain));
    let recipe = automatic.unwrap_or_else(|_| flexible_from(last));
    Recipe { reflector: last.reflector.clone().map(|first| FirstReflectors { jump: false, ..first }), ..recipe }
}
