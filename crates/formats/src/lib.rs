//! Reading picks, shot records and models, and writing results.

mod appraisal;
pub mod cells;
mod checksum;
mod columns;
mod crust;
mod disk;
mod error;
pub mod export;
mod field;
mod fork;
mod heading;
mod image;
mod integrity;
mod line;
mod listing;
mod map_file;
mod netcdf;
mod picks;
mod placement;
pub mod records;
mod result;
mod section;
mod spreadsheet;
mod summary;
mod surveyed;
mod table;
mod text;
mod units;
pub mod write;

pub use appraisal::{CellField, StoredAppraisal};
pub use checksum::Checksum;
pub use columns::{Column, Role};
pub use error::{InputError, MODEL_IN_MEMORY, PICKS_IN_MEMORY, line_word};
pub use listing::{Field, Listing};
pub use picks::{ColumnUse, Format, PickFile, RawPick, ReadOptions, Vertical};
pub use placement::{Crs, CrsError, Placement};
pub use result::{ModelFile, Stored};
pub use section::{GroundPoint, read_reflector, read_topography};
pub use summary::{
    AnisotropyFit, BoreholeTie, Downweighted, PhaseFit, RockVelocity, SetAside, ShearFit, ShotDelay, Summary,
    SuspectShot,
};
pub use surveyed::{Peg, Surveyed};
pub use text::Text;
pub use units::{LengthUnit, TimeUnit};

/// A failure inside the HDF5 library.
pub type Hdf5Error = hdf5::Error;
