//! First breaks from traces. `docs/records.md` describes the method.
//!
//! Each trace is reduced to the few lobes that could be its first. A path through those of a gather gives the first
//! picks. These are inverted, and the path is found again near the predicted times. So every pick is a lobe's onset.

mod candidates;
mod gather;
mod line;
mod lobes;
mod polarity;
mod predict;
mod shot;
mod signal;
mod simulate;
mod source;
mod track;
mod trigger;
mod wavelet;

pub use gather::{Gather, Personal, Reader, Trace};
pub use line::{Picked, PickedGather, Stage, pick};
pub use shot::Pick;
pub use simulate::Recording;
pub use source::Misplaced;
