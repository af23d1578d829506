//! Regularised inversion of first-arrival times. `docs/inversion.md` gives the objective function.
//!
//! [`invert`] minimises it for given [`Settings`]. [`choose`] finds the settings, and the best of
//! several starting models, from the picks themselves.

mod choose;
mod fit;
mod lanes;
pub mod lsqr;
mod noise;
mod parameters;
mod preconditioner;
mod prior;
mod problem;
mod run;
mod sparse;
mod system;

pub use choose::{Choice, Open, choose};
pub use lanes::Lanes;
pub use noise::{ErrorEstimate, ErrorSource, estimate_error, reciprocal_pairs};
pub use problem::{Candidate, Knowledge, Problem, Settings, Start};
pub use run::{Outcome, StopReason, invert};
