//! The things that every other part of seistomo speaks of: ground, grid, slowness and picks.
//!
//! Lengths are metres, times are seconds and slowness is s/m. `z` is elevation, positive up;
//! depth is measured down from the surface.

mod anisotropy;
mod coverage;
mod design;
mod draws;
mod elastic;
mod geology;
mod grid;
pub mod interrupt;
mod line;
mod map_line;
pub mod memory;
mod model;
mod overlay;
mod profile;
mod route;
mod spread;
pub mod statistics;
mod survey;
mod terrain;
mod tomogram;

pub use anisotropy::Anisotropy;
pub use coverage::Coverage;
pub use design::GridDesign;
pub use draws::{Draws, limits};
pub use elastic::{Estimated, LEAST_VP_VS};
pub use geology::{Body, Bottom, Geology, Shape, Stratum};
pub use grid::{Grid, GridError, MAX_CELLS, Outside, Water};
pub use line::{Point, Polyline, polygon_contains};
pub use map_line::MapLine;
pub use model::Model;
pub use profile::{Profile, ProfileLayer};
pub use route::{Route, map_distance};
pub use spread::{
    Borehole, GeophoneLayout, GeophoneLine, MOST_PAIRS, MOST_STATIONS, Spread, SpreadError, StationKinds, StationRow,
};
pub use survey::{Picks, Survey};
pub use terrain::{Sea, Terrain};
pub use tomogram::{Interval, Iteration, Tomogram, TradeOff, Verdict};
