//! The commands, each a list of steps. `explain` turns what goes wrong in a step into a message with a key and a line.

mod appraise;
mod check;
mod compare;
mod coverage;
mod curves;
mod error;
mod example;
mod explain;
mod export;
mod forward;
mod interval;
mod layers;
mod prepare;
mod progress;
mod records;
mod reply;
mod report;
mod run;
mod scene;
mod summary;

pub use appraise::{AppraisalRequest, appraise};
pub use check::{PickFormat, check, convert};
pub use compare::compare;
pub use coverage::coverage;
pub use curves::{CurvesRequest, curves};
pub use error::Error;
pub use example::write_examples;
pub use export::{Export, export};
pub use forward::forward;
pub use layers::{LayersRequest, layers};
pub use progress::{Event, Observer, stop_flag, stop_requested};
pub use records::{Picking, pick};
pub use reply::Reply;
pub use report::report;
pub use run::{Finished, init, run, vet};
