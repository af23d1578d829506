//! From picks and options to a problem with nothing left open.

use std::borrow::Cow;

use seistomo_invert::{Candidate, Choice, Open, Problem, Settings, choose};
use seistomo_layered::strip_water;
use seistomo_model::statistics::{extent, rounded};
use seistomo_model::{Grid, Ground, Model, Picks, Polyline, Sea, Tomogram};

use crate::chosen::{Chosen, ChosenError, ChosenReflector};
use crate::error::Error;
use crate::grid::Layout;
use crate::observations::{ErrorDoubt, Errors, Observations};
use crate::options::{Options, ReflectorStart, StartOption};
use crate::recipe::Recipe;
use crate::{known, member, reflector, start, weights};

/// Fewer picks than this can be interpolated, so their residuals say nothing of their noise.
const PICKS_TO_LOWER_ERRORS: usize = 100;
/// A jump at the reflector is kept if it fits the picks to this many times their errors.
const JUMP_FITS: f64 = 1.3;

/// An inversion, made ready to run.
pub struct Plan {
    pub(crate) problem: Problem,
    pub(crate) settings: Settings,
    /// The model from which a change is reported.
    pub(crate) reference: Option<Model>,
    member: Option<u64>,
    seed: u64,
    error: ChosenError,
    /// The starts that are still in the running, the preferred one first.
    recipes: Vec<Recipe>,
    open: Open,
    layout: Layout,
}

impl Plan {
    /// Everything but [`Self::choose`], which is the slow part. It finds every fault of the options.
    pub fn draft(observations: &Observations, options: &Options) -> Result<Self, Error> {
        if observations.picks.survey.longest_offset() == 0.0 {
            return Err(Error::OnlyZeroOffsets);
        }
        let given = if let StartOption::Model(given) = &options.start { Some(given) } else { None };
        let earlier = given.filter(|given| given.lends_grid).map(|given| given.model.grid());
        let layout = Layout::for_inversion(observations, &options.grid, earlier)?;
        let grid = layout.build(observations)?;
        let line = options.reflector.start.as_ref().map(|start| start.line(&grid)).transpose()?;
        let line = line.or_else(|| given?.model.reflector().cloned());

        let mut picks = observations.picks.clone();
        picks.errors.get_or_insert_with(|| vec![observations.usual_error(); observations.picks.len()]);
        let mut plan = Self { layout, ..Self::assemble(options, picks, &observations.ground, grid, line)? };
        match observations.errors {
            Errors::Estimated(estimate) if observations.picks.len() >= PICKS_TO_LOWER_ERRORS => {
                plan.open.errors = Some(estimate.source.least_fraction());
            }
            Errors::Given(error) => plan.error = ChosenError::Seconds(error),
            Errors::Stated if matches!(observations.doubt, Some(ErrorDoubt::Completed { .. })) => {
                plan.error = ChosenError::Completed;
            }
            _ => {}
        }
        if let Some(first) = &plan.recipes[0].reflector {
            let grid = &plan.problem.grid;
            let depths = grid.edges().iter().map(|&x| grid.surface_at(x) - first.line.at(x));
            plan.layout.hold_reflector(extent(depths).1)?;
            plan.problem.grid = plan.layout.build(observations)?;
        }
        Ok(plan)
    }

    /// The plan of a stored result, whose `options` leave nothing open.
    pub fn restore(tomogram: &Tomogram, options: &Options) -> Result<Self, Error> {
        let picks = tomogram.picks.select(&tomogram.used_picks());
        let grid = tomogram.model.grid();
        let line = match &options.reflector.start {
            Some(start @ ReflectorStart::Depth(_)) => Some(start.line(grid)?),
            _ => tomogram.start.reflector().cloned(),
        };
        let ground = Ground::under(Sea::above(grid).as_ref(), &picks.survey);
        Self::assemble(options, picks, &ground, grid.clone(), line)
    }

    fn assemble(
        options: &Options,
        picks: Picks,
        ground: &Ground,
        grid: Grid,
        line: Option<Polyline>,
    ) -> Result<Self, Error> {
        let dry = strip_water(&picks, Sea::above(&grid).as_ref());
        let mut recipes = start::recipes(&options.start, options.style, &dry, ground)?;
        if picks.survey.has_reflections() {
            recipes = reflector::add_to(&recipes, &dry, &grid, line, options.reflector.jump)?;
        } else if options.reflector.start.is_some() {
            return Err(Error::ReflectorWithoutReflections);
        }
        let knowledge = known::knowledge(options, &dry, &grid, &recipes[0])?;
        let layout = Layout::Inherited(grid.clone());
        let errors = picks.errors.clone().unwrap_or_default();
        let problem = Problem { grid, picks, errors, counts: Vec::new(), tracer: options.tracer, knowledge };
        let (settings, open) = weights::first_guess(options, &problem, ground, recipes[0].has_layers());
        let reference = match &options.start {
            StartOption::Model(given) if given.is_reference => Some(given.model.clone()),
            _ => None,
        };
        let (member, seed) = (options.member, options.seed);
        Ok(Self { problem, settings, reference, member, seed, error: ChosenError::Stated, recipes, open, layout })
    }

    /// Whether [`Self::choose`] has any fitting to do.
    pub fn is_open(&self) -> bool {
        self.recipes.len() > 1 || self.open != Open::default()
    }

    /// Settles the start, the weights and the errors of a draft for the same `observations` and `options`.
    pub fn choose(&mut self, observations: &Observations, options: &Options) -> Result<(), Error> {
        let choice = if self.is_open() {
            self.race(observations, options)?
        } else {
            Choice { candidate: 0, settings: self.settings, noise: 1.0, too_shallow: false }
        };
        if let Errors::Estimated(estimate) = observations.errors {
            let error = rounded(estimate.error * choice.noise.min(1.0), 3);
            self.problem.errors.fill(error);
            self.error = ChosenError::Seconds(error);
        }
        self.recipes = vec![self.recipes.swap_remove(choice.candidate)];
        self.settings = weights::tidied(choice.settings, self.open);
        if choice.too_shallow {
            self.deepen(observations)?;
        }
        Ok(())
    }

    /// The best recipe. A reflector with a jump is the truer if it fits; one that floats is the more forgiving.
    fn race(&self, observations: &Observations, options: &Options) -> Result<Choice, Error> {
        let least_depth = self.recipes[0].reflector.as_ref().map_or(0.0, |_| self.problem.grid.depth());
        let grid = Layout::for_choosing(observations, &options.grid, least_depth).build(observations)?;
        let coarse = Problem { grid, ..self.problem.clone() };
        let best_of = |recipes: &[Recipe]| {
            let candidates: Vec<Candidate> = recipes.iter().map(|recipe| recipe.candidate(&self.problem)).collect();
            choose(&coarse, &candidates, self.settings, self.open)
        };
        let jumps = |recipe: &&Recipe| recipe.reflector.as_ref().is_some_and(|first| first.jump);
        let (jumping, floating) = self.recipes.split_at(self.recipes.iter().take_while(jumps).count());
        if !jumping.is_empty() {
            let choice = best_of(jumping)?;
            if choice.noise <= JUMP_FITS || floating.is_empty() {
                return Ok(choice);
            }
        }
        let choice = best_of(floating)?;
        Ok(Choice { candidate: jumping.len() + choice.candidate, ..choice })
    }

    /// The settings as they stand.
    pub fn chosen(&self) -> Chosen {
        let recipe = &self.recipes[0];
        let reflector = recipe.reflector.as_ref();
        Chosen {
            error: self.error,
            grid: self.layout.design(),
            water: self.problem.grid.water(),
            tracer: self.problem.tracer,
            start: recipe.chosen_start(),
            style: recipe.style,
            has_layers: recipe.has_layers(),
            settings: self.settings,
            bounds: self.problem.knowledge.bounds,
            reflector: reflector.map(|first| ChosenReflector { jump: first.jump, fitted_depth: first.fitted_depth }),
        }
    }

    /// The seed of its ensemble.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The problem to solve, and its start.
    pub fn problem(&self) -> (Cow<'_, Problem>, Candidate) {
        let Some(member) = self.member else {
            return (Cow::Borrowed(&self.problem), self.recipes[0].candidate(&self.problem));
        };
        let (problem, candidate) = self.member(member);
        (Cow::Owned(problem), candidate)
    }

    /// The problem and the start of a member of its ensemble.
    pub fn member(&self, member: u64) -> (Problem, Candidate) {
        member::draw(&self.problem, &self.recipes[0], self.seed, member)
    }

    /// Makes an automatic grid deeper. Returns false if the grid is the user's, or deep enough for any ray.
    pub(crate) fn deepen(&mut self, observations: &Observations) -> Result<bool, Error> {
        let deepened = self.layout.deepen(&observations.picks.survey);
        if deepened {
            self.problem.grid = self.layout.build(observations)?;
        }
        Ok(deepened)
    }
}
