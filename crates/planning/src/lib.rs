//! Planning a survey by the band that it would leave on the depth to rock. `docs/planning.md` gives the methods.
//!
//! - Before the survey there is only a [`Guess`] at the ground. Each layout is [rehearsed](rehearse) on it.
//! - In the field there is a posterior, and [`NextShots`] come from that.

mod band;
mod borehole;
mod guess;
mod layouts;
mod maps;
mod obstacle;
mod places;
mod proposal;
mod rehearsal;
mod selection;
mod shots;

pub use band::{Band, REHEARSALS};
pub use borehole::Borehole;
pub use guess::{Guess, Unreached};
pub use layouts::{Forecast, Layouts, rehearse};
pub use maps::{RayMap, RayMaps};
pub use obstacle::Obstacle;
pub use shots::{NextShot, NextShots, Refusal, ShotsWanted};
