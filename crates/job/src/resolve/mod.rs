//! From keys to typed options. Each part fails only for its own keys, so a command is not stopped by
//! a section that it does not use.

mod holes;
mod input;
mod inversion;
mod map;
mod output;
mod plan;
mod records;
mod simulation;

use seistomo_model::StationKinds;

pub use self::input::{InputOptions, ModelPath, ModelRole, PickOptions, WaterOptions};
pub use self::inversion::NamedFiles;
pub use self::output::OutputOptions;
pub use self::plan::PlanOptions;
pub use self::records::{RecordOptions, ShotPositions};
pub use self::simulation::{ForwardOptions, PlaneLayer};
use crate::values::Holds;
pub use crate::values::{Distance, ElevationColumn, Wave};

impl From<Holds> for StationKinds {
    fn from(holds: Holds) -> Self {
        Self { shots: holds != Holds::Receivers, receivers: holds != Holds::Shots }
    }
}
