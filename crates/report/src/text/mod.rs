//! What the commands print, and the words of their warnings.

pub mod appraisal;
pub mod comparison;
pub mod curves;
pub mod inversion;
pub mod layers;
pub mod plan;
mod table;
pub mod verdict;

pub(crate) use self::table::number;
pub use self::table::table;
