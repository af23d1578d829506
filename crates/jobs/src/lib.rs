//! From a job file to results on disk: job, checked input, plan, run, output.

mod error;
mod export;
mod folder;
mod forward;
mod input;
mod job;
mod pictures;
mod plan;
mod progress;
mod run;
mod simulate;
mod summary;

pub use error::Error;
pub use export::{Export, export};
pub use forward::{Forward, forward};
pub use input::{Check, PickFormat, check, convert};
pub use job::Job;
pub use pictures::report;
pub use progress::{Event, Observer};
pub use run::{Inversion, init, run};
pub use seistomo_report::format_time;
pub use summary::Summary;
