//! Regularised inversion of traveltimes. `docs/inversion.md` gives the objective function.
//!
//! ```text
//! parts ──▶ ground ──▶ rays ──▶ matrix ──▶ step ──▶ … ──▶ posterior ──▶ draws
//!   ▲                                       │
//!   └─────────────── one driver ────────────┘
//! ```
//!
//! A [`Ground`] is a list of [`parts`], each with its own unknowns and its own rows of the prior. A [`Stage`] says
//! how to fit one to the picks. One driver runs every stage, with either of two linear solvers:
//!
//! - [`Pilot::run`] solves for a few hundred values at nodes. It finds the weights, the noise and the [`Posterior`], and
//!   can [foresee](Pilot::foresee) what more shots would tell.
//! - [`invert`] solves for every cell, with damped LSQR on the path matrix.

pub mod algebra;
mod cells;
mod column;
mod crossing;
mod driver;
mod estimate;
mod evidence;
mod fit;
mod foresight;
mod ground;
mod nodes;
mod noise;
mod numbering;
mod part;
pub mod parts;
mod pilot;
mod posterior;
mod prior;
mod problem;
mod section;
mod sensitivity;
mod solver;
mod stage;
mod state;
mod step;
mod steps;
mod stopping;
mod tie;
mod weights;

pub use cells::{Linearised, Outcome, Resolution, invert};
pub use crossing::first_crossing;
pub use driver::Progress;
pub use estimate::Estimate;
pub use evidence::AnisotropyFound;
pub use foresight::{Foresight, PossibleShot, Question};
pub use ground::Ground;
pub use noise::{LEAST_RELATIVE_NOISE, Noise};
pub use part::Part;
pub use pilot::{FittedPick, Pilot};
pub use posterior::{DRAWS, Posterior};
pub use problem::Problem;
pub use stage::{Rays, Stage};
pub use steps::Steps;
pub use stopping::StopReason;
pub use weights::{Weight, Weights};
