//! Writing SEG-2, for simulated records.

use super::seg2::{DESCRIPTOR, FILE_MARK, POINTER, TRACE_MARK};
use super::strings;

const REVISION: u16 = 1;
/// The length and the two bytes of the terminator of a string, and then of a line.
const TERMINATORS: [u8; 6] = [1, 0, 0, 1, b'\n', 0];
/// The format code of IEEE floats of four bytes.
const SINGLE: u8 = 4;

/// One trace of a record to write.
#[derive(Clone, Debug, PartialEq)]
pub struct TraceToWrite {
    /// The source's distance along the line, in m.
    pub source_x: f64,
    /// The receiver's.
    pub receiver_x: f64,
    /// The time of the first sample, in s after the shot.
    pub start_time: f64,
    /// The time between samples, in s.
    pub interval: f64,
    /// The samples.
    pub samples: Vec<f32>,
}

/// A little-endian SEG-2 file of `traces`. The format has room for 16,383 of them, and for 4 GiB.
pub fn write_seg2(traces: &[TraceToWrite]) -> Vec<u8> {
    let pointer_bytes = POINTER * traces.len();
    let mut bytes = [FILE_MARK, REVISION, pointer_bytes as u16, traces.len() as u16].map(u16::to_le_bytes).concat();
    bytes.extend(TERMINATORS);
    bytes.resize(DESCRIPTOR + pointer_bytes, 0);
    strings::push(&mut bytes, &["INSTRUMENT seistomo", "TRACE_SORT AS_ACQUIRED", "UNITS METERS"].map(String::from));
    for (index, trace) in traces.iter().enumerate() {
        let pointer = (bytes.len() as u32).to_le_bytes();
        bytes[DESCRIPTOR + POINTER * index..][..POINTER].copy_from_slice(&pointer);
        bytes.extend(descriptor(trace, index + 1));
        bytes.extend(trace.samples.iter().flat_map(|sample| sample.to_le_bytes()));
    }
    bytes
}

fn descriptor(trace: &TraceToWrite, channel: usize) -> Vec<u8> {
    let values = [
        format!("CHANNEL_NUMBER {channel}"),
        format!("DELAY {}", trace.start_time),
        format!("RECEIVER_LOCATION {}", trace.receiver_x),
        format!("SAMPLE_INTERVAL {}", trace.interval),
        format!("SOURCE_LOCATION {}", trace.source_x),
    ];
    let mut text = Vec::new();
    strings::push(&mut text, &values);
    let mut bytes = [TRACE_MARK, (DESCRIPTOR + text.len()) as u16].map(u16::to_le_bytes).concat();
    bytes.extend((size_of_val(trace.samples.as_slice()) as u32).to_le_bytes());
    bytes.extend((trace.samples.len() as u32).to_le_bytes());
    bytes.push(SINGLE);
    bytes.resize(DESCRIPTOR, 0);
    bytes.extend(text);
    bytes
}
