//! From files as users bring them to a checked survey.
//!
//! [`Input::read`] converts the rows to metres and seconds, places their stations in the section, and uses
//! or sets aside each for a reason. [`Input::check`] then judges the times, for an inversion.
//!
//! [`Records::open`] places the traces of shot records, and [`Input::of_records`] takes the picks made on them.

mod checks;
mod error;
mod geometry;
mod input;
mod provenance;
mod reasons;
mod records;
mod route;
mod speeds;
mod start;
mod surface;
mod topography;
mod units;
mod warning;
mod water;

pub use error::Error;
pub use geometry::Top;
pub use input::{Checked, Input};
pub use provenance::{Provenance, Reading};
pub use reasons::Reason;
pub use records::{Archive, Channel, Gather, Outcome, Records, listed};
pub use start::{read_model, read_reflector_file};
pub use warning::Warning;
pub use water::Waters;
