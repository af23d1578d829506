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
pub use self::picks::{Origin, TracePick, inverted_picks_csv, picks_csv};
use self::recognise::{Kind, recognise};
pub use self::samples::{SampleBlock, TraceDigest, read_digests, read_samples};
pub use self::stamp::Stamp;
pub use self::write::{TraceToWrite, write_seg2};
use crate::InputError;

/// The headers of a file of traces.
#[derive(Clone, Debug)]
pub struct Record {
    /// Its traces, in order; at least one.
    pub traces: Vec<Trace>,
    /// Metres in its unit of length, if it states one.
    pub metres_per_unit: Option<f64>,
    /// Things to tell the user.
    pub warnings: Vec<InputError>,
}

/// What the headers say of one trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trace {
    /// What it recorded.
    pub kind: TraceKind,
    /// The number of its shot in the field, or zero.
    pub field_record: i64,
    /// The source's x, y and elevation, in the record's unit.
    pub source: Option<[f64; 3]>,
    /// The receiver's.
    pub receiver: Option<[f64; 3]>,
    /// How far the source and the receiver are below those elevations.
    pub depths: [f64; 2],
    /// Whether x and y are longitude and latitude, in degrees.
    pub is_geographic: bool,
    /// The time of the first sample, in s after the shot.
    pub start_time: f64,
    /// The time between samples, in s.
    pub interval: f64,
    /// Where its samples are.
    pub block: SampleBlock,
}

/// What a trace recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceKind {
    /// The ground's motion at a receiver.
    Seismic,
    /// Nothing, although it has a receiver's place.
    Dead,
    /// Something else, such as the time break or the sweep.
    Auxiliary,
}

impl Record {
    /// Reads the headers of the record at `path`.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let file = RecordFile::open(path)?;
        match recognise(&file)? {
            Some(Kind::Seg2(order)) => seg2::read(&file, order),
            Some(Kind::Segy) => segy::read(&file),
            Some(Kind::Su(order)) => segy::read_su(&file, order),
            None => Err(foreign_waveform(path).unwrap_or_else(|| {
                let help = "check that it is the right file and was copied whole, or export it in one of those formats";
                file.error("is not a SEG-2, SEG-Y or SU record", help)
            })),
        }
    }
}

/// Whether `path` is a file that starts as a record does, even if it is cut or damaged further on.
pub fn is_record(path: &Path) -> Result<bool, InputError> {
    // Looking into a pipe would use up what it holds.
    Ok(path.is_file() && recognise(&RecordFile::open(path)?)?.is_some())
}
