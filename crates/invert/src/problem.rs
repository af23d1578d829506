//! What an inversion is given.

use seistomo_model::{Grid, Model, Picks, Polyline, Profile};
use seistomo_rays::Tracer;

use crate::{Guess, Knowledge, Noise, Reflector, Shape};

/// The picks, and everything else that is known before the inversion.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The grid, which holds every station.
    pub grid: Grid,
    /// The picks. Their own `errors` are not read.
    pub picks: Picks,
    /// The standard error of each pick, in seconds.
    pub errors: Vec<f64>,
    /// How many times each pick counts, in a resampled survey; empty if each counts once.
    pub counts: Vec<f64>,
    /// The kind of ray.
    pub tracer: Tracer,
    /// What is known of the ground.
    pub knowledge: Knowledge,
}

/// The reference model, from which the inversion starts and departs as little as it can.
#[derive(Clone, Debug)]
pub enum Start {
    /// Layers whose thicknesses and velocities are themselves solved for along the line. Where one
    /// layer ends at the velocity with which the next begins, they stay joined without a jump.
    ///
    /// The lines, if any, give the factor (as `z`) of each layer's starting thickness along the line.
    Layers(Profile, Vec<Polyline>),
    /// A profile that stays as it is, hung from the surface.
    Profile(Profile),
    /// A model that stays as it is, on any grid.
    Model(Model),
    /// A shape in depth, which a pilot solves for, and which changes along the line.
    Shape(Shape),
}

/// One way to explain the picks.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The reference model.
    pub start: Start,
    /// Whether the departure from it may have edges.
    pub edges: bool,
    /// The reflector, if any picks are reflections.
    pub reflector: Option<Reflector>,
    /// The unknowns to begin with, if not those of the reference model.
    pub guess: Option<Guess>,
    /// The noise that a pilot found, to weigh the picks by.
    pub noise: Option<Noise>,
}

/// The weights of the objective function, and the iteration limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// Weight of the departure from the reference model.
    pub damping: f64,
    /// Weight of the lateral changes in the layers' thicknesses.
    pub interface_damping: f64,
    /// Weight of the lateral changes in the layers' velocities.
    pub layer_damping: f64,
    /// Weight of the changes from bed to bed, which only a pilot solves for.
    pub bed_damping: f64,
    /// Weight of the reflector's departure from its start.
    pub reflector_damping: f64,
    /// Correlation length of that departure, in metres.
    pub reflector_smoothing: f64,
    /// Horizontal and vertical correlation length of the departure, in metres.
    pub smoothing: [f64; 2],
    /// Standard deviation of the shot delays, in seconds; zero for none.
    pub delay_error: f64,
    /// Whether large residuals are down-weighted.
    pub robust: bool,
    /// The most Gauss-Newton iterations.
    pub max_iterations: usize,
}

impl Candidate {
    /// A fit that begins at `start` itself, and takes the picks' errors as they are stated.
    pub fn new(start: Start, edges: bool, reflector: Option<Reflector>) -> Self {
        Self { start, edges, reflector, guess: None, noise: None }
    }
}
