//! The layered refraction solution: closed-form first arrivals, and layers fitted to picks.

mod curve;
mod fit;
mod gradient;
mod layers;

pub use fit::{MAX_LAYERS, fit_distinct_layers, fit_layers};
pub use gradient::{Gradient, fit_gradient};
pub use layers::Layers;
