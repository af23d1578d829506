//! The traveltime curves of a model that is given. `docs/layers.md` explains each value.

mod planar;
mod profile;
mod waves;

pub use self::planar::{Direction, PlanarCurves, Refractor, Seen, TimeTable, TooManyRows, Wave};
pub use self::profile::{ProfileCurves, profile_through};
pub use self::waves::{Conversions, conversions};
