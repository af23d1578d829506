//! A starting model, a style and a reflector, not yet tied to a grid.

use seistomo_invert::{Candidate, Problem, Reflector, Shape, Start};
use seistomo_layered::Layers;
use seistomo_model::statistics::{extent, median};
use seistomo_model::{Grid, Model, Point, Polyline, Profile, ProfileLayer};

use crate::chosen::ChosenStart;
use crate::options::Style;

/// A layer whose top is below this fraction of the reflector's depth lies under the reflector: a
/// refractor's depth from intercept times is seldom wrong by more than a quarter.
const UNDER_REFLECTOR: f64 = 0.75;
/// Velocity under the reflector starts at least this many times that above it, so that it carries a head wave.
const LEAST_JUMP: f64 = 1.1;
/// The longest offset over the thickness in which the half-space has a gradient: about as deep as rays go.
const OFFSET_PER_HALF_SPACE: f64 = 4.0;

#[derive(Clone)]
pub(crate) struct Recipe {
    pub base: Base,
    pub style: Style,
    /// The factor of each layer's thickness along the line.
    pub undulation: Vec<Polyline>,
    /// The velocity at the top and the bottom of the first layer, if its direct wave is curved.
    pub cover: Option<[f64; 2]>,
    pub reflector: Option<FirstReflector>,
}

#[derive(Clone)]
pub(crate) enum Base {
    Fitted(Layers),
    Curve(Profile),
    Typed(Layers),
    Gradient(Profile),
    Table(Profile),
    Uniform(f64),
    Given(Model),
}

#[derive(Clone)]
pub(crate) struct FirstReflector {
    pub line: Polyline,
    /// Its usual depth below the surface.
    pub depth: f64,
    /// Whether the velocity jumps at it, and the jump moves with it.
    pub jump: bool,
    /// The depth that the picks gave it, unless it was given.
    pub fitted_depth: Option<f64>,
}

impl FirstReflector {
    /// Its greatest depth under `grid`.
    pub fn greatest_depth(&self, grid: &Grid) -> f64 {
        extent(grid.edges().iter().map(|&x| grid.surface_at(x) - self.line.at(x))).1
    }
}

pub(crate) fn usual_depth(grid: &Grid, line: &Polyline) -> f64 {
    median(grid.edges().iter().map(|&x| grid.depth_of(Point::new(x, line.at(x))))).unwrap_or(0.0)
}

impl Recipe {
    pub fn new(base: Base, style: Style) -> Self {
        Self { base, style, undulation: Vec::new(), cover: None, reflector: None }
    }

    /// Whether it has layers that are solved for along the line.
    pub fn has_layers(&self) -> bool {
        match self.style {
            Style::Flexible => !matches!(self.base, Base::Uniform(_)),
            Style::Graded | Style::Sharp => matches!(self.base, Base::Fitted(_) | Base::Typed(_)),
            Style::Smooth => false,
        }
    }

    /// Whether a reflector can be the bottom of one of its layers.
    pub fn can_jump(&self) -> bool {
        self.has_layers() && self.style != Style::Flexible
    }

    /// Whether its reflector is.
    pub fn jumps_at_reflector(&self) -> bool {
        self.reflector.as_ref().is_some_and(|first| first.jump)
    }

    /// The velocity of its last layer, if that lies under a reflector at `depth`.
    pub fn velocity_under(&self, depth: f64) -> Option<f64> {
        let (Base::Fitted(layers) | Base::Typed(layers)) = &self.base else { return None };
        layers
            .velocities()
            .last()
            .copied()
            .filter(|_| layers.depth(layers.thicknesses().len()) >= UNDER_REFLECTOR * depth)
    }

    /// The range of the velocities that the user gave, which automatic bounds must include.
    pub fn given_velocities(&self) -> (f64, f64) {
        match &self.base {
            Base::Typed(layers) => extent(layers.velocities().iter().copied()),
            Base::Table(profile) => extent(profile.layers.iter().map(|layer| layer.top_velocity)),
            Base::Uniform(velocity) => (*velocity, *velocity),
            Base::Given(model) => extent(model.velocities()),
            Base::Fitted(_) | Base::Curve(_) | Base::Gradient(_) => extent([]),
        }
    }

    /// The velocities against depth, whatever the style.
    pub fn profile(&self) -> Profile {
        match &self.base {
            Base::Fitted(layers) | Base::Typed(layers) => layers.profile(1.0),
            Base::Curve(profile) | Base::Gradient(profile) | Base::Table(profile) => profile.clone(),
            Base::Uniform(velocity) => Profile::through(&[[0.0, *velocity]]),
            Base::Given(model) => {
                let grid = model.grid();
                let usual =
                    |row: usize| median(model.slowness()[row..].iter().step_by(grid.rows()).copied()).unwrap_or(1.0);
                Profile::through(
                    &(0..grid.rows()).map(|row| [grid.centre_depth(row), 1.0 / usual(row)]).collect::<Vec<_>>(),
                )
            }
        }
    }

    /// The start for `problem`.
    pub fn candidate(&self, problem: &Problem) -> Candidate {
        let half_space = problem.picks.survey.longest_offset() / OFFSET_PER_HALF_SPACE;
        let mut bottom_of = None;
        let start = match (&self.base, &self.reflector) {
            (Base::Given(model), _) => Start::Model(model.clone()),
            _ if self.style == Style::Flexible => Start::Shape(self.shape(problem)),
            (Base::Fitted(layers) | Base::Typed(layers), _) if !self.has_layers() => {
                Start::Profile(self.styled(layers, half_space))
            }
            (Base::Fitted(layers) | Base::Typed(layers), Some(FirstReflector { depth, jump: true, .. })) => {
                let (profile, undulation) = self.jumping_at(*depth, layers, half_space);
                bottom_of = Some(profile.layers.len() - 2);
                Start::Layers(profile, undulation)
            }
            (Base::Fitted(layers) | Base::Typed(layers), _) => {
                Start::Layers(self.styled(layers, half_space), self.undulation.clone())
            }
            _ => Start::Profile(self.profile()),
        };
        let reflector = self.reflector.as_ref().map(|first| Reflector { start: first.line.clone(), bottom_of });
        Candidate::new(start, self.has_edges(), reflector)
    }

    /// Whether its departure may have edges. Levels make their own; between beds, a body has no other way.
    fn has_edges(&self) -> bool {
        match self.style {
            Style::Flexible => matches!(self.base, Base::Uniform(_)),
            Style::Graded | Style::Sharp => true,
            Style::Smooth => false,
        }
    }

    fn shape(&self, problem: &Problem) -> Shape {
        let with_depth = |line: &Polyline| (line.clone(), usual_depth(&problem.grid, line));
        let jumping = self.reflector.iter().filter(|first| first.jump).map(|first| &first.line);
        let interfaces: Vec<(Polyline, f64)> =
            problem.knowledge.interfaces.iter().chain(jumping).map(with_depth).collect();
        match self.base {
            Base::Uniform(velocity) => Shape::beds(velocity, &problem.grid, &interfaces),
            _ => Shape::levels(&self.profile(), problem.picks.survey.longest_offset(), &interfaces),
        }
    }

    /// `layers` with jumps or with gradients between them.
    fn styled(&self, layers: &Layers, half_space: f64) -> Profile {
        if self.style != Style::Sharp {
            return layers.softened(half_space);
        }
        let mut profile = layers.profile(half_space);
        if let Some([top, bottom]) = self.cover {
            profile.layers[0].top_velocity = top;
            profile.layers[0].bottom_velocity = bottom;
        }
        profile
    }

    /// The `layers` above a reflector at `depth` and the half-space under it, and how they undulate.
    fn jumping_at(&self, depth: f64, layers: &Layers, half_space: f64) -> (Profile, Vec<Polyline>) {
        let count =
            (0..layers.velocities().len()).filter(|&layer| layers.depth(layer) < UNDER_REFLECTOR * depth).count();
        let mut profile = self.styled(&layers.top(count), half_space).down_to(depth);
        let above = profile.layers[profile.layers.len() - 1].bottom_velocity;
        let velocity = layers.velocities()[layers.velocities().len() - 1].max(LEAST_JUMP * above);
        profile.layers.push(ProfileLayer { thickness: half_space, top_velocity: velocity, bottom_velocity: velocity });
        (profile, self.undulation.iter().take(count - 1).cloned().collect())
    }

    pub fn chosen_start(&self) -> ChosenStart {
        match &self.base {
            Base::Fitted(layers) => ChosenStart::Fitted(layers.velocities().len()),
            Base::Curve(_) => ChosenStart::Curve,
            Base::Typed(_) => ChosenStart::Layers,
            Base::Gradient(_) => ChosenStart::Gradient,
            Base::Uniform(velocity) => ChosenStart::Uniform(*velocity),
            Base::Table(_) | Base::Given(_) => ChosenStart::Given,
        }
    }
}
