//! Regularised inversion of traveltimes. `docs/inversion.md` gives the objective function.
//!
//! [`invert`] minimises it for given [`Settings`]. [`choose`] finds the settings, and the best of
//! several starting models, from the picks themselves.

mod appraise;
mod choose;
mod fit;
mod group;
mod lanes;
mod layering;
pub mod lsqr;
mod parameters;
mod preconditioner;
mod prior;
mod problem;
mod reflector;
mod run;
mod sparse;
mod system;

pub use appraise::{Diagonals, Linearised};
pub use choose::{Choice, Open, choose};
pub use lanes::Lanes;
pub use problem::{Candidate, Knowledge, Problem, Settings, Start};
pub use reflector::Reflector;
pub use run::{Outcome, Progress, StopReason, invert};
