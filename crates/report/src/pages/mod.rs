//! The figures and the page of each command.

mod answers;
mod appraisal;
pub mod batch;
pub mod comparison;
pub mod curves;
pub mod layers;
pub mod plan;
mod result;
pub mod site;

pub use self::appraisal::Appraised;
pub use self::result::ResultPage;
