//! An inversion with nothing left open.

use std::borrow::Cow;

use seistomo_invert::parts::Given;
use seistomo_invert::{AnisotropyFound, Estimate, Ground, Noise, Pilot, Posterior, Problem, Rays, Stage};
use seistomo_model::{Model, Profile};

use crate::chosen::{Chosen, ChosenError, ChosenReflector};
use crate::error::Error;
use crate::grid::Layout;
use crate::known::Knowledge;
use crate::observations::Observations;
use crate::options::{StartOption, Style};
use crate::pilot::Trial;
use crate::recipe::Recipe;
use crate::settings::Settings;
use crate::style::Context;

/// A pilot that leaves this many times the stated errors is far from the answer. Reflections then move the model a long
/// way, over which the corrections of sketched rays go stale, and the fit follows the errors of rough ones.
pub(crate) const FAR_FROM_FIT: f64 = 2.0;

/// An inversion that is ready to run. It comes from a [`Draft`](crate::Draft) whose choices have been made.
pub struct Plan {
    /// Its picks are in their canonical order, less any baseline.
    pub(crate) problem: Problem,
    /// The position of each of them among those that were given.
    pub(crate) order: Vec<usize>,
    /// What was taken off each.
    pub(crate) baseline: Vec<f64>,
    /// The model from which a change is reported.
    pub(crate) reference: Option<Model>,
    pub(crate) layout: Layout,
    pub(crate) knowledge: Knowledge,
    pub(crate) settings: Settings,
    pub(crate) error: ChosenError,
    pub(crate) recipe: Recipe,
    pub(crate) trial: Trial,
    /// The pilot of the flexible recipe.
    pub(crate) flexible: Pilot,
    /// What the chosen recipe's pilot found, if that is another and was needed.
    pub(crate) own_estimate: Option<Estimate>,
    /// The depth that the rays of the chosen recipe's pilot reach, in metres; zero if it had none.
    pub(crate) ray_depth: f64,
    /// The flexible pilot's posterior, which serves every style. `None` if rounding has made it singular.
    pub(crate) posterior: Option<Posterior>,
    /// That of the change from the reference model, if there is one.
    pub(crate) change_posterior: Option<Posterior>,
    /// What the picks say of anisotropy, if any was sought.
    pub(crate) anisotropy: Option<AnisotropyFound>,
    pub(crate) member: Option<u64>,
    pub(crate) seed: u64,
}

impl Plan {
    /// The settings.
    pub fn chosen(&self) -> Chosen {
        let reflector = self.recipe.reflector.as_ref();
        Chosen {
            error: self.error,
            grid: self.layout.design(),
            water: self.problem.grid.water(),
            tracer: self.problem.tracer,
            start: self.recipe.start.clone(),
            style: self.recipe.style,
            shares_structure: self.recipe.alike.is_some(),
            has_layers: self.recipe.has_layers(),
            settings: self.settings,
            bounds: self.knowledge.bounds,
            reflector: reflector
                .map(|first| ChosenReflector { jump: first.jump, fitted_depths: first.fitted_depths.clone() }),
        }
    }

    /// The seed of its ensemble.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The problem to solve, and the stage that solves it for every cell.
    pub fn stage(&self) -> (Cow<'_, Problem>, Stage) {
        let Some(member) = self.member else {
            return (Cow::Borrowed(&self.problem), self.stage_of(&self.recipe, &mut |profile| profile));
        };
        let (problem, stage) = self.member(member);
        (Cow::Owned(problem), stage)
    }

    /// The last stage of `recipe`, which goes on from a pilot where that helps. `vary` may change its starting profile.
    pub(crate) fn stage_of(&self, recipe: &Recipe, vary: &mut dyn FnMut(Profile) -> Profile) -> Stage {
        let context = Context { knowledge: &self.knowledge, settings: self.settings, pilot: &self.trial.problem };
        let is_given = matches!(recipe.start, StartOption::Model(_));
        let mut stage = Stage {
            ground: recipe.ground(context, vary),
            start: None,
            weights: self.settings.weights(),
            noise: Noise::unknown(0.0, self.settings.robust),
            rays: if is_given { Rays::Exact } else { Rays::Rough },
            max_steps: self.settings.max_iterations,
        };
        if recipe.style == Style::Flexible {
            stage.ground = self.flexible.ground.clone();
            (stage.start, stage.noise) = (Some(self.flexible.estimate.clone()), self.flexible.noise);
        } else if recipe.alike.is_some() {
            (stage.start, stage.noise) = (self.own_estimate.clone(), self.flexible.noise);
        } else if recipe.jumps_at_reflector() && recipe.style == self.recipe.style {
            // With a jump at the reflector, head waves come and go as it moves, and only a pilot's averaged rays get
            // past that.
            stage.start = self.own_estimate.clone();
        } else if !is_given && !recipe.has_layers() && !self.knowledge.interfaces.is_empty() {
            // A profile that hangs from the surface cannot jump at a known interface, and a departure from it is
            // penalised for doing so. The flexible pilot has found the jump.
            let model = self.flexible.ground.model(&self.problem, &self.flexible.estimate.clone().without_departure());
            stage.ground = recipe.completed(Ground::default().with(Given::Model(model)), context);
        }
        let noise = stage.noise.settled(&self.problem);
        let rays = match stage.start {
            Some(_) if recipe.reflector.is_some() && noise.excess() > FAR_FROM_FIT => Rays::Exact,
            Some(_) => Rays::Sketched,
            None => stage.rays,
        };
        Stage { noise, rays, ..stage }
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
