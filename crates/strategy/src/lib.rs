//! Every automatic choice, and the whole way from picks in memory to a section.
//!
//! [`Observations`] are the picks with their errors and their ground. [`Options`] hold whatever the user
//! fixes. A [`Draft`] checks them, and chooses the rest to become a [`Plan`], which reports that as [`Chosen`] and is
//! then solved.
//!
//! ```
//! use seistomo_model::{Picks, Point, Survey};
//! use seistomo_strategy::{ErrorRule, Observations, Options, invert};
//!
//! // 600 m/s for 6 m, over 2400 m/s.
//! let at = |x: i32| Point::new(f64::from(x), 0.0);
//! let survey = Survey::new((0..9).flat_map(|shot| (0..32).map(move |geophone| (at(8 * shot - 1), at(2 * geophone)))));
//! let time = |offset: f64| (offset / 600.0).min(offset / 2400.0 + 0.019_365);
//! let times = (0..survey.len()).map(|pair| time(survey.offset(pair))).collect();
//!
//! let picks = Observations::new(Picks { survey, times, errors: None }, ErrorRule::Seconds(2e-4))?;
//! let section = invert(&picks, &Options::default())?.tomogram;
//! let (rock, interval) = (section.model.grid().cell_at(Point::new(30.0, -10.5)), section.interval.unwrap());
//! assert!((section.model.velocities()[rock] / 2400.0 - 1.0).abs() < 0.05);
//! assert!((interval.low[rock]..interval.high[rock]).contains(&2400.0));
//! # Ok::<(), seistomo_strategy::Error>(())
//! ```

mod anisotropy;
mod aperture;
mod chosen;
mod curve;
mod draft;
mod error;
mod foresight;
mod grid;
mod known;
mod layered;
mod member;
mod noise;
mod observations;
mod options;
mod pick_noise;
mod pilot;
mod plan;
mod recipe;
mod reflector;
mod repeat;
mod sample;
mod settings;
mod shear;
mod simulation;
mod solve;
mod start;
mod style;

pub use chosen::{Chosen, ChosenError, ChosenReflector};
pub use draft::Draft;
pub use error::{Bound, Error};
pub use grid::DEEPEST_RAY;
pub use noise::{ErrorEstimate, ErrorSource};
pub use observations::{ErrorDoubt, ErrorRule, Errors, Observations};
pub use options::{
    GivenModel, GridOptions, Known, Log, Options, ReflectorOptions, ReflectorStart, StartOption, Style, WeightOptions,
};
pub use pick_noise::PickNoise;
pub use plan::Plan;
pub use repeat::Baseline;
pub use seistomo_invert::parts::KnownDepth;
pub use seistomo_invert::{AnisotropyFound, Foresight, Steps};
pub use settings::Settings;
pub use shear::{Compressional, reconcile};
pub use simulation::{Cells, planned_errors, simulated_model, with_noise};
pub use solve::{Checkpoint, Inversion, Milestone, Solution, invert};
