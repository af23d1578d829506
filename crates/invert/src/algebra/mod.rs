//! Linear algebra that knows nothing of seismology.

mod band;
mod envelope;
mod factor;
mod gaussian;
pub mod lsqr;
mod per_side;
mod preconditioner;
pub(crate) mod sparse;
pub(crate) mod tile;
pub(crate) mod vector;

pub(crate) use band::{Band, BandFactor};
pub use envelope::Envelope;
pub use factor::Factor;
pub(crate) use gaussian::{Gaussian, Group, Sum};
pub use per_side::PerSide;
pub(crate) use preconditioner::Preconditioner;
pub use sparse::Blocked;
