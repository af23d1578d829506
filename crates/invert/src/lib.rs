//! Regularised inversion of traveltimes. `docs/inversion.md` gives the objective function.
//!
//! [`invert`] minimises it for given [`Settings`]. A [`Pilot`] finds those from the picks themselves, with a
//! model to start from and the interval of each cell.

mod appraise;
mod band;
mod candidate;
mod fit;
mod group;
mod guess;
mod known;
mod lanes;
mod layering;
pub mod lsqr;
mod noise;
mod parameters;
mod pilot;
mod preconditioner;
mod prior;
mod problem;
mod reflector;
mod run;
mod shape;
mod sparse;
mod state;
mod steps;
mod system;

pub use appraise::{Linearised, Resolution};
pub use candidate::{Candidate, Start};
pub use guess::Guess;
pub use known::{Knowledge, KnownDepth, first_crossing};
pub use lanes::Lanes;
pub use noise::Noise;
pub use pilot::Pilot;
pub use problem::{Problem, Settings};
pub use reflector::Reflector;
pub use run::{Outcome, Progress, StopReason, invert};
pub use shape::Shape;
pub use steps::Steps;
