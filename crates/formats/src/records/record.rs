//! What the headers of a record say.

use super::samples::SampleBlock;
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
