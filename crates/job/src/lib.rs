//! Job files: their keys, their manual, and the typed options that they stand for.
//!
//! The keys are private. A command resolves each part of a [`Job`] that it needs, once, and works with the
//! typed result. What it then chooses goes back through [`Job::settled`], which gives `job.toml`.

mod job;
mod keys;
mod manual;
mod memory;
mod number;
mod parse;
mod record;
mod resolve;
mod shear;
mod values;

pub use job::{HeldPicks, Job};
pub use manual::RESOLVED_HEADER;
pub use parse::{line_at, line_of};
pub use record::Recognised;
pub use resolve::{
    Distance, ElevationColumn, ForwardOptions, InputOptions, ModelPath, ModelRole, NamedFiles, OutputOptions,
    PickOptions, PlanOptions, PlaneLayer, RecordOptions, ShotPositions, WaterOptions, Wave,
};
