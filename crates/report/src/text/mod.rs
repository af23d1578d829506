//! What the commands print, and the words of their warnings.

pub mod appraisal;
pub mod comparison;
pub mod curves;
pub mod deliverables;
pub mod inversion;
pub mod layers;
pub mod plan;
pub mod site;
mod table;
pub mod verdict;

pub(crate) use self::table::number;
pub use self::table::table;
