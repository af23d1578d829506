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
    /// What is open to doubt in them.
    pub queries: Vec<Query>,
}

/// Something in the headers that could mean otherwise than it was read.
#[derive(Clone, Debug)]
pub struct Query {
    /// What it bears on. A user who has stated that need not be told.
    pub subject: Subject,
    /// What was read, and what settles it.
    pub notice: InputError,
}

/// What a [`Query`] bears on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// The time of the first sample.
    StartTime,
    /// The time between samples.
    Interval,
    /// The places of the shots and the geophones.
    Positions,
    /// Whether the file is whole.
    Length,
    /// How the samples are stored, which they themselves have settled.
    Encoding,
}

/// What the headers say of one trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trace {
    /// What it recorded.
    pub kind: TraceKind,
    /// The direction of the motion that it recorded.
    pub component: Component,
    /// Whether its sign is the opposite of the standard's.
    pub is_inverted: bool,
    /// The number of its shot in the field, or zero.
    pub field_record: i64,
    /// The number of its channel in that shot, or zero.
    pub channel: i64,
    /// The source's x, y and elevation, in the record's unit.
    pub source: Option<[f64; 3]>,
    /// The receiver's.
    pub receiver: Option<[f64; 3]>,
    /// How far the source and the receiver are below those elevations.
    pub depths: [f64; 2],
    /// The receiver's distance from the source, negative if it is behind; or zero.
    pub offset: f64,
    /// The depth of the water at the source and at the receiver, or zero.
    pub water_depths: [f64; 2],
    /// Whether x and y are longitude and latitude, in degrees.
    pub is_geographic: bool,
    /// The time of the first sample, in s after the shot.
    pub start_time: f64,
    /// The time between samples, in s.
    pub interval: f64,
    /// Where its samples are.
    pub block: SampleBlock,
}

/// What a sensor is sensitive to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Component {
    /// The header does not say.
    Unstated,
    /// The pressure in water.
    Pressure,
    /// Motion up and down.
    Vertical,
    /// Motion across the line.
    Transverse,
    /// Motion along it.
    Radial,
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
