//! First breaks from traces. `docs/picking.md` describes the method.
//!
//! Blows at one point are stacked. A network gives each trace the few onsets that could be its first, without any
//! position, and those are asked whether the positions are right. A path through the onsets of a gather gives the first
//! picks. These are inverted, and the path is found again near the predicted times. So every pick is an onset.

mod cycles;
mod gather;
mod likeness;
mod line;
mod listen;
mod network;
mod onset;
mod passes;
mod period;
mod picked;
mod placing;
mod polarity;
mod predict;
mod shot;
mod simulate;
mod stack;
mod track;
mod trigger;
mod window;

pub use cycles::Slip;
pub use gather::{Gather, Personal, Reader, Trace};
pub use line::pick;
pub use passes::{Stage, Teller};
pub use picked::{Picked, PickedShot};
pub use placing::{Fault, Misplacement};
pub use shot::Pick;
pub use simulate::Recording;
pub use stack::{Blow, Stack};
