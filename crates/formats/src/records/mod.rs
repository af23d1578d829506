//! Shot records in SEG-2, SEG-Y and SU, recognised by their content, and the tables that go with them.
//!
//! [`Record::open`] reads the headers alone. [`read_samples`] then reads the traces that are wanted, so a file is
//! never held whole. The blocks of a record lie inside its file and do not overlap, which bounds what is allocated.

mod bytes;
mod corrected;
mod folder;
pub(crate) mod foreign;
mod geometry;
mod picks;
mod recognise;
mod record;
mod samples;
mod seg2;
mod segy;
mod stamp;
mod strings;
mod write;

use std::path::Path;

use self::bytes::RecordFile;
pub use self::corrected::{CorrectedRow, CorrectedTable, Standing};
pub use self::folder::{Listing, natural_order};
pub use self::foreign::foreign_waveform;
pub use self::geometry::{GeometryRow, GeometryTable, StatedPosition, TraceGeometry, geometry_csv};
pub(crate) use self::picks::STACK;
pub use self::picks::{TracePick, inverted_picks_csv, picks_csv};
pub use self::recognise::is_record;
use self::recognise::{Kind, recognise};
pub use self::record::{Component, Query, Record, Subject, Trace, TraceKind};
pub use self::samples::{SampleBlock, TraceDigest, read_digests, read_samples};
pub use self::stamp::{Origin, Stamp};
pub use self::write::{TraceToWrite, write_seg2};
use crate::InputError;

impl Record {
    /// Reads the headers of the record at `path`. Any `interval`, in seconds, stands in place of theirs.
    pub fn open(path: &Path, interval: Option<f64>) -> Result<Self, InputError> {
        let file = RecordFile::open(path)?;
        match recognise(&file)? {
            Some(Kind::Seg2(order)) => seg2::read(&file, order, interval),
            Some(Kind::Segy) => segy::read(&file, interval),
            Some(Kind::Su(order)) => segy::read_su(&file, order, interval),
            None => Err(foreign_waveform(path).unwrap_or_else(|| {
                let help = "check that it is the right file and was copied whole, or export it in one of those formats";
                file.error("is not a SEG-2, SEG-Y or SU record", help)
            })),
        }
    }
}
