//! What an inversion is given.

use seistomo_model::{Grid, Picks};
use seistomo_rays::Tracer;

use crate::Knowledge;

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
