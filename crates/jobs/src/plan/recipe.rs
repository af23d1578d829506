//! A starting model, a style and a reflector, not yet tied to a grid.

use seistomo_invert::{Candidate, Problem, Reflector, Start};
use seistomo_layered::Layers;
use seistomo_model::statistics::{extent, median};
use seistomo_model::{Model, Polyline, Profile, ProfileLayer};

use crate::job::keys::{Keys, SectionStyle, StartKind, StartModel};
use crate::job::number::Velocity;

/// A layer whose top is below this fraction of the reflector's depth lies under the reflector.
const UNDER_REFLECTOR: f64 = 0.75;
/// Velocity under the reflector starts at least this many times that above it.
const LEAST_JUMP: f64 = 1.1;

#[derive(Clone)]
pub(super) struct Recipe {
    pub base: Base,
    pub style: SectionStyle,
    /// The factor of each layer's thickness along the line.
    pub undulation: Vec<Polyline>,
    /// The velocity at the top and the bottom of the first layer, if its direct wave is curved.
    pub cover: Option<[f64; 2]>,
    pub reflector: Option<FirstReflector>,
}

#[derive(Clone)]
pub(super) enum Base {
    Fitted(Layers),
    Typed(Layers),
    Gradient(Profile),
    Table(Profile),
    Uniform(f64),
    Given(Model),
}

#[derive(Clone)]
pub(super) struct FirstReflector {
    pub line: Polyline,
    /// Its usual depth below the surface.
    pub depth: f64,
    /// Whether the velocity jumps at it, and the jump moves with it.
    pub jump: bool,
}

impl Recipe {
    pub fn new(base: Base, style: SectionStyle) -> Self {
        Self { base, style, undulation: Vec::new(), cover: None, reflector: None }
    }

    /// Whether it has layers that are solved for along the line.
    pub fn has_layers(&self) -> bool {
        matches!(self.base, Base::Fitted(_) | Base::Typed(_)) && self.style != SectionStyle::Smooth
    }

    /// Whether one of its layers lies under a reflector at `depth`.
    pub fn has_layer_under(&self, depth: f64) -> bool {
        matches!(&self.base, Base::Fitted(layers) | Base::Typed(layers) if layers.depth(layers.thicknesses().len()) >= UNDER_REFLECTOR * depth)
    }

    /// The range of the velocities that the user gave, which automatic bounds must include.
    pub fn given_velocities(&self) -> (f64, f64) {
        match &self.base {
            Base::Typed(layers) => extent(layers.velocities().iter().copied()),
            Base::Table(profile) => extent(profile.layers.iter().map(|layer| layer.top_velocity)),
            Base::Uniform(velocity) => (*velocity, *velocity),
            Base::Given(model) => extent(model.velocities()),
            Base::Fitted(_) | Base::Gradient(_) => extent([]),
        }
    }

    /// The velocities against depth, whatever the style.
    pub fn profile(&self) -> Profile {
        match &self.base {
            Base::Fitted(layers) | Base::Typed(layers) => layers.profile(1.0),
            Base::Gradient(profile) | Base::Table(profile) => profile.clone(),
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

    pub fn candidate(&self, problem: &Problem) -> Candidate {
        let half_space = problem.picks.survey.longest_offset() / 4.0;
        let styled = |layers: &Layers| {
            if self.style != SectionStyle::Sharp {
                return layers.softened(half_space);
            }
            let mut profile = layers.profile(half_space);
            if let Some([top, bottom]) = self.cover {
                (profile.layers[0].top_velocity, profile.layers[0].bottom_velocity) = (top, bottom);
            }
            profile
        };
        let mut bottom_of = None;
        let start = match (&self.base, &self.reflector) {
            (Base::Given(model), _) => Start::Model(model.clone()),
            (Base::Fitted(layers) | Base::Typed(layers), _) if !self.has_layers() => Start::Profile(styled(layers)),
            (Base::Fitted(layers) | Base::Typed(layers), Some(FirstReflector { depth, jump: true, .. })) => {
                let count = (0..layers.velocities().len())
                    .filter(|&layer| layers.depth(layer) < UNDER_REFLECTOR * depth)
                    .count();
                let mut profile = styled(&layers.top(count)).down_to(*depth);
                let above = profile.layers[profile.layers.len() - 1].bottom_velocity;
                let velocity = layers.velocities()[layers.velocities().len() - 1].max(LEAST_JUMP * above);
                bottom_of = Some(profile.layers.len() - 1);
                profile.layers.push(ProfileLayer {
                    thickness: half_space,
                    top_velocity: velocity,
                    bottom_velocity: velocity,
                });
                Start::Layers(profile, self.undulation.iter().take(count - 1).cloned().collect())
            }
            (Base::Fitted(layers) | Base::Typed(layers), _) => Start::Layers(styled(layers), self.undulation.clone()),
            _ => Start::Profile(self.profile()),
        };
        let reflector = self.reflector.as_ref().map(|first| Reflector { start: first.line.clone(), bottom_of });
        Candidate { start, edges: self.style != SectionStyle::Smooth, reflector }
    }

    pub fn record(&self, keys: &mut Keys) {
        keys.inversion.style = Some(self.style);
        keys.reflector.jump = self.reflector.as_ref().map(|first| first.jump);
        let kind = match &self.base {
            Base::Fitted(layers) => {
                keys.start.layer_count = Some(layers.velocities().len());
                StartKind::Layered
            }
            Base::Uniform(velocity) => {
                keys.start.velocity = Some(Velocity(*velocity));
                StartKind::Uniform
            }
            Base::Typed(_) => StartKind::Layered,
            Base::Gradient(_) => StartKind::Gradient,
            Base::Table(_) | Base::Given(_) => return,
        };
        keys.start.model = Some(StartModel::Kind(kind));
    }
}
