//! A starting model, a style and any reflectors, not yet tied to a grid.

use seistomo_invert::parts::Alike;
use seistomo_layered::Layers;
use seistomo_model::statistics::{extent, median};
use seistomo_model::{Grid, Point, Polyline, Profile, ProfileLayer};

use crate::options::{StartOption, Style};

/// A layer whose top is below this fraction of the reflector's depth lies under the reflector: a
/// refractor's depth from intercept times is seldom wrong by more than a quarter.
const UNDER_REFLECTOR: f64 = 0.75;
/// Velocity under the deepest reflector starts at least this many times that above it, so that it carries a head wave.
/// Any other starts with half that jump: nothing says that it has a head wave, and one could overtake the picks.
pub(crate) const LEAST_JUMP: f64 = 1.1;

/// One way to explain the picks.
#[derive(Clone)]
pub(crate) struct Recipe {
    /// The option that leads to this start, with nothing left open.
    pub start: StartOption,
    pub style: Style,
    /// The starting velocities against depth.
    pub profile: Profile,
    /// The same as flat layers, if the start is such.
    pub layers: Option<Layers>,
    /// The factor of each layer's thickness along the line.
    pub undulation: Vec<Polyline>,
    /// The velocity at the top and the bottom of the first layer, if its direct wave is curved.
    pub cover: Option<[f64; 2]>,
    pub reflector: Option<FirstReflectors>,
    /// The reference model, if it has the structure of a P section.
    pub alike: Option<Alike>,
}

/// Where the reflectors start, from the top down. There is at least one.
#[derive(Clone)]
pub(crate) struct FirstReflectors {
    pub lines: Vec<Polyline>,
    /// The usual depth of each below the surface.
    pub depths: Vec<f64>,
    /// Whether the velocity jumps at each, and the jump moves with it.
    pub jump: bool,
    /// The depths that the picks gave them; empty if they were given.
    pub fitted_depths: Vec<f64>,
}

impl FirstReflectors {
    /// Their greatest depth under `grid`.
    pub fn greatest_depth(&self, grid: &Grid) -> f64 {
        extent(self.lines.iter().flat_map(|line| grid.edges().iter().map(|&x| grid.surface_at(x) - line.at(x)))).1
    }
}

pub(crate) fn usual_depth(grid: &Grid, line: &Polyline) -> f64 {
    median(grid.edges().iter().map(|&x| grid.depth_of(Point::new(x, line.at(x))))).unwrap_or(0.0)
}

impl Recipe {
    pub fn new(start: StartOption, profile: Profile, style: Style) -> Self {
        Self { start, style, profile, layers: None, undulation: Vec::new(), cover: None, reflector: None, alike: None }
    }

    pub fn layered(start: StartOption, layers: Layers, style: Style) -> Self {
        let profile = layers.profile(1.0);
        Self { layers: Some(layers), ..Self::new(start, profile, style) }
    }

    pub fn uniform(velocity: f64, style: Style) -> Self {
        Self::new(StartOption::Uniform(Some(velocity)), Profile::through(&[[0.0, velocity]]), style)
    }

    /// Whether it has layers that are solved for along the line.
    pub fn has_layers(&self) -> bool {
        match self.style {
            Style::Flexible => !matches!(self.start, StartOption::Uniform(_)),
            Style::Graded | Style::Sharp => self.layers.is_some(),
            Style::Smooth => false,
        }
    }

    /// Whether a reflector can be the bottom of one of its layers.
    pub fn can_jump(&self) -> bool {
        self.has_layers() && self.style != Style::Flexible
    }

    /// Whether the velocity jumps at its reflectors.
    pub fn jumps_at_reflector(&self) -> bool {
        self.reflector.as_ref().is_some_and(|first| first.jump)
    }

    /// The velocity of its last layer, if that lies under a reflector at `depth`.
    pub fn velocity_under(&self, depth: f64) -> Option<f64> {
        let layers = self.layers.as_ref()?;
        let is_under = layers.depth(layers.thicknesses().len()) >= UNDER_REFLECTOR * depth;
        layers.velocities().last().copied().filter(|_| is_under)
    }

    /// The range of the velocities that the user gave, which automatic bounds must include.
    pub fn given_velocities(&self) -> (f64, f64) {
        match &self.start {
            StartOption::Model(given) => extent(given.model.velocities()),
            StartOption::Automatic | StartOption::Fitted(_) | StartOption::Gradient => extent([]),
            _ => extent(self.profile.layers.iter().map(|layer| layer.top_velocity)),
        }
    }

    /// `layers` with jumps or with gradients between them.
    pub fn styled(&self, layers: &Layers, half_space: f64) -> Profile {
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

    /// The `layers` above the first of the reflectors at these `depths`, one under each reflector, and how they undulate.
    pub fn jumping_at(&self, depths: &[f64], layers: &Layers, half_space: f64) -> (Profile, Vec<Polyline>) {
        let all = layers.velocities().len();
        let count_above = |depth: f64| (0..all).filter(|&layer| layers.depth(layer) < UNDER_REFLECTOR * depth).count();
        let mut profile = self.styled(&layers.top(count_above(depths[0])), half_space).down_to(depths[0]);
        for (index, depth) in depths.iter().enumerate() {
            let (thickness, deepest, least_jump) = match depths.get(index + 1) {
                Some(&next) => (next - depth, count_above(next), LEAST_JUMP.sqrt()),
                None => (half_space, all, LEAST_JUMP),
            };
            let above = profile.layers[profile.layers.len() - 1].bottom_velocity;
            let velocity = layers.velocities()[deepest - 1].max(least_jump * above);
            profile.layers.push(ProfileLayer { thickness, top_velocity: velocity, bottom_velocity: velocity });
        }
        (profile, self.undulation.iter().take(count_above(depths[0]) - 1).cloned().collect())
    }
}
