//! The things that every other part of seistomo speaks of: ground, grid, slowness and picks.
//!
//! Lengths are metres, times are seconds and slowness is s/m. `z` is elevation, positive up;
//! depth is measured down from the surface.

mod coverage;
mod design;
mod grid;
mod ground;
mod line;
mod model;
mod overlay;
mod profile;
pub mod statistics;
mod survey;
mod tomogram;

pub use coverage::Coverage;
pub use design::{GridDesign, MAX_CELLS};
pub use grid::{Grid, GridError, Outside, Water};
pub use ground::Ground;
pub use line::{Point, Polyline, polygon_contains};
pub use model::Model;
pub use profile::{Profile, ProfileLayer};
pub use survey::{Picks, Survey};
pub use tomogram::{Iteration, Tomogram, TradeOff};
