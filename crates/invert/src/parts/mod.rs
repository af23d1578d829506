//! The parts that grounds are made of.
//!
//! | Part | Adds | Unknowns |
//! |---|---|---|
//! | [`Given`], [`Layers`], [`Levels`], [`Strata`], [`Beds`], [`Alike`] | The reference model. A ground begins with one of them | Fields, or shared |
//! | [`Interface`] | A known contact, with a step of velocity | Shared |
//! | [`Departure`] | What the reference model leaves unexplained | One for each cell |
//! | [`Bounds`], [`Ceiling`], [`Leeway`], [`Region`] | Limits to the velocity, and velocities that are known | |
//! | [`Reflectors`] | Reflectors that float | A field for each |
//! | [`Ellipse`] | Anisotropy | Shared |
//! | [`Delays`] | Errors of the triggers | One for each shot |
//! | [`LoggedVelocity`], [`KnownDepth`] | What boreholes show | |

mod alike;
mod beds;
mod bounds;
mod ceiling;
mod delays;
mod departure;
mod ellipse;
mod given;
mod interface;
mod known_depth;
mod layers;
mod levels;
mod logged;
mod profiles;
mod reflector;
mod region;
mod strata;
#[cfg(test)]
mod tests;

pub use alike::Alike;
pub use beds::Beds;
pub use bounds::Bounds;
pub use ceiling::{Ceiling, Leeway};
pub use delays::Delays;
pub use departure::Departure;
pub use ellipse::Ellipse;
pub use given::Given;
pub use interface::Interface;
pub use known_depth::KnownDepth;
pub use layers::Layers;
pub use levels::Levels;
pub use logged::LoggedVelocity;
pub use profiles::Profiles;
pub use reflector::Reflectors;
pub use region::Region;
pub use strata::{Strata, UsualColumn};

pub use crate::part::{LAYER_VELOCITY, THICKNESS};
