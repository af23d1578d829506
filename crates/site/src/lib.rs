//! What a client asks of sections: how they tie to boreholes, how much there is of each class of ground, and whether
//! the lines of a site agree where they cross.

mod agreement;
mod classes;
mod crossing;
mod hole;
mod line;

pub use agreement::Agreement;
pub use classes::{Class, Quantities, Quantity};
pub use crossing::{Crossing, crossings};
pub use hole::Hole;
pub use line::{Line, geophones, round_places};
