//! SEG-2 (Pullan, 1990).
//!
//! ```text
//! file descriptor | trace pointers | strings | trace descriptor | strings | samples | trace descriptor | …
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use seistomo_model::statistics::extent;

use super::bytes::{ByteOrder, COPY_AGAIN, Field, Header, RecordFile};
use super::samples::{Encoding, SampleBlock};
use super::{Component, Record, Trace, TraceKind, strings};
use crate::error::quoted;
use crate::field::{LARGEST_NUMBER, parse_number};
use crate::{InputError, LengthUnit};

pub(super) const FILE_MARK: u16 = 0x3a55;
pub(super) const TRACE_MARK: u16 = 0x4422;
/// The bytes of a descriptor before its pointers or strings.
pub(super) const DESCRIPTOR: usize = 32;
pub(super) const POINTER: usize = 4;

pub(super) const MARK: Field = Field(1, 2);
const POINTER_BYTES: Field = Field(5, 2);
const TRACE_COUNT: Field = Field(7, 2);
pub(super) const STRING_TERMINATOR_LENGTH: Field = Field(9, 1);
const STRING_TERMINATOR: Field = Field(10, 1);
pub(super) const FIRST_POINTER: Field = Field(DESCRIPTOR + 1, POINTER);

const DESCRIPTOR_BYTES: Field = Field(3, 2);
const SAMPLE_COUNT: Field = Field(9, 4);
const SAMPLE_FORMAT: Field = Field(13, 1);

/// The file's strings are read as far as those of a trace can reach.
const MOST_STRING_BYTES: u64 = u16::MAX as u64;
const METRES_PER_INCH: f64 = 0.0254;
/// Stations within this many degrees, about 10 km, can be one spread. As metres they could not.
const WIDEST_SPREAD_IN_DEGREES: f64 = 0.1;
const LARGEST_LONGITUDE: f64 = 360.0;
const LARGEST_LATITUDE: f64 = 90.0;

type Strings = BTreeMap<String, String>;

/// The bytes of a trace's descriptor, and the samples after it.
struct Extent {
    descriptor: Range<u64>,
    block: SampleBlock,
}

pub(super) fn read(file: &RecordFile<'_>, order: ByteOrder, interval: Option<f64>) -> Result<Record, InputError> {
    let damaged = |fault: &str| file.error(format!("the SEG-2 header before trace 1 {fault}"), COPY_AGAIN);
    let header = Header { bytes: &file.read(0, DESCRIPTOR as u64)?, order };
    let strings_start = DESCRIPTOR as u64 + header.unsigned(POINTER_BYTES);
    let pointer_bytes = header.unsigned(TRACE_COUNT) * POINTER as u64;
    if strings_start > file.length {
        return Err(damaged("is cut short"));
    }
    if header.unsigned(MARK) != u64::from(FILE_MARK) {
        return Err(damaged("has lost its first bytes"));
    }
    if !(1..=header.unsigned(POINTER_BYTES)).contains(&pointer_bytes) {
        return Err(damaged(&format!("has an impossible count of traces, {}", header.unsigned(TRACE_COUNT))));
    }

    let pointers = file.read(DESCRIPTOR as u64, pointer_bytes)?;
    let extents = (pointers.chunks_exact(POINTER).zip(1..))
        .map(|(pointer, number)| locate(file, order, order.unsigned(pointer), number))
        .collect::<Result<Vec<_>, _>>()?;
    let strings_end = check_apart(file, &extents, strings_start)?;

    let terminator = header.unsigned(STRING_TERMINATOR) as u8;
    let strings_in = |range: Range<u64>| {
        let bytes = file.read(range.start, (range.end - range.start).min(MOST_STRING_BYTES))?;
        Ok::<_, InputError>(strings::parse(&bytes, order, terminator))
    };
    let common = strings_in(strings_start..strings_end)?;
    let mut traces = Vec::new();
    for Extent { descriptor, block } in extents {
        let own = strings_in(descriptor.start + DESCRIPTOR as u64..descriptor.end)?;
        traces.push(trace(file, block, &own, &common, interval)?);
    }
    let metres_per_unit = common.get("UNITS").and_then(|word| metres_in(word));
    if (metres_per_unit.is_none() || instrument(&common).contains("DAQLINK")) && are_degrees(&traces) {
        traces.iter_mut().for_each(|trace| trace.is_geographic = true);
    }
    Ok(Record { traces, metres_per_unit, queries: Vec::new() })
}

/// The parts of the trace whose descriptor is at `start`.
fn locate(file: &RecordFile<'_>, order: ByteOrder, start: u64, number: usize) -> Result<Extent, InputError> {
    let header = Header { bytes: &file.read(start, DESCRIPTOR as u64)?, order };
    if header.bytes.len() < DESCRIPTOR {
        return Err(file.cut_short(number, start + DESCRIPTOR as u64));
    }
    if header.unsigned(MARK) != u64::from(TRACE_MARK) || header.unsigned(DESCRIPTOR_BYTES) < DESCRIPTOR as u64 {
        return Err(file.damaged(number, &format!("is damaged: there is no trace descriptor at byte {start}")));
    }
    let encoding = match header.unsigned(SAMPLE_FORMAT) {
        1 => Encoding::Signed(2),
        2 => Encoding::Signed(4),
        3 => Encoding::Packed,
        4 => Encoding::Single,
        5 => Encoding::Double,
        code => return Err(file.damaged(number, &format!("has the sample format {code}, which SEG-2 lacks"))),
    };
    let offset = start + header.unsigned(DESCRIPTOR_BYTES);
    let block = SampleBlock { number, offset, count: header.unsigned(SAMPLE_COUNT) as u32, encoding, order };
    if block.end() > file.length {
        return Err(file.cut_short(number, block.end()));
    }
    Ok(Extent { descriptor: start..offset, block })
}

/// Checks that the traces lie after `header_end` and share no bytes, and returns where the first of them starts.
fn check_apart(file: &RecordFile<'_>, extents: &[Extent], header_end: u64) -> Result<u64, InputError> {
    let mut sorted: Vec<&Extent> = extents.iter().collect();
    sorted.sort_by_key(|extent| extent.descriptor.start);
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].block.end() > pair[1].descriptor.start) {
        let fault = format!("is damaged: it overlaps trace {}", pair[1].block.number);
        return Err(file.damaged(pair[0].block.number, &fault));
    }
    match sorted.first() {
        Some(first) if first.descriptor.start < header_end => {
            Err(file.damaged(first.block.number, "is damaged: it overlaps the file's header"))
        }
        first => Ok(first.map_or(header_end, |first| first.descriptor.start)),
    }
}

/// A trace, from its `own` strings and those `common` to the file, unless its `interval` is given.
fn trace(
    file: &RecordFile<'_>,
    block: SampleBlock,
    own: &Strings,
    common: &Strings,
    interval: Option<f64>,
) -> Result<Trace, InputError> {
    let value = |keyword: &str| own.get(keyword).or_else(|| common.get(keyword)).map(String::as_str);
    let seconds = |keyword: &str| {
        let Some(text) = value(keyword) else { return Ok(None) };
        let unreadable = || file.damaged(block.number, &format!("has {} for its {keyword}", quoted(text)));
        text.split_whitespace().next().and_then(number).map(Some).ok_or_else(unreadable)
    };
    let interval = if interval.is_some() { interval } else { seconds("SAMPLE_INTERVAL")? };
    let interval = interval.filter(|interval| *interval > 0.0).ok_or_else(|| file.no_interval(block.number))?;
    let delay = seconds("DELAY")?.unwrap_or(0.0);
    // The standard's delay is the time of the first sample. The Summit X One writes the length of its pre-trigger.
    let start_time = if delay > 0.0 && instrument(common).contains("SUMMITX") { -delay } else { delay };
    let kind = match value("TRACE_TYPE").unwrap_or_default() {
        "DEAD" => TraceKind::Dead,
        "TEST_DATA" | "UPHOLE" => TraceKind::Auxiliary,
        word if word.starts_with("AUX") => TraceKind::Auxiliary,
        _ if block.count == 0 => TraceKind::Dead,
        _ => TraceKind::Seismic,
    };
    let component = match value("RECEIVER").and_then(|text| text.split_whitespace().next()).unwrap_or_default() {
        "VERTICAL_GEOPHONE" => Component::Vertical,
        "SH_HORIZONTAL_GEOPHONE" | "HORIZONTAL_GEOPHONE" => Component::Transverse,
        "SV_HORIZONTAL_GEOPHONE" => Component::Radial,
        "HYDROPHONE" => Component::Pressure,
        _ => Component::Unstated,
    };
    let count = |keyword: &str| value(keyword).and_then(|text| text.parse().ok()).unwrap_or(0);
    let datum = value("DATUM").and_then(number).unwrap_or(0.0);
    Ok(Trace {
        kind,
        component,
        is_inverted: value("POLARITY").and_then(number).is_some_and(|polarity| polarity < 0.0),
        field_record: count("SHOT_SEQUENCE_NUMBER"),
        channel: count("CHANNEL_NUMBER"),
        source: value("SOURCE_LOCATION").and_then(|text| location(text, datum)),
        receiver: value("RECEIVER_LOCATION").and_then(|text| location(text, datum)),
        depths: [0.0; 2],
        offset: 0.0,
        water_depths: [0.0; 2],
        is_geographic: false,
        start_time,
        interval,
        block,
    })
}

fn number(text: &str) -> Option<f64> {
    parse_number(text.trim_end_matches(',')).filter(|value| value.abs() <= LARGEST_NUMBER)
}

/// A distance along the line, or x, y and a z that is counted from the elevation of the `datum`.
fn location(text: &str, datum: f64) -> Option<[f64; 3]> {
    let mut position = [0.0; 3];
    for ((coordinate, word), origin) in position.iter_mut().zip(text.split_whitespace()).zip([0.0, 0.0, datum]) {
        *coordinate = origin + number(word)?;
    }
    Some(position)
}

/// The letters of the instrument's name, which is written with blanks or underscores.
fn instrument(strings: &Strings) -> String {
    strings.get("INSTRUMENT").map_or_else(String::new, |name| name.replace(|c: char| !c.is_alphanumeric(), ""))
}

fn metres_in(unit: &str) -> Option<f64> {
    match unit.trim_end_matches('S') {
        "METER" | "METRE" => Some(LengthUnit::M.metres()),
        "FEET" | "FOOT" => Some(LengthUnit::Ft.metres()),
        "CENTIMETER" | "CENTIMETRE" => Some(LengthUnit::Cm.metres()),
        "INCH" | "INCHE" => Some(METRES_PER_INCH),
        other => LengthUnit::parse(&other.to_lowercase()).map(LengthUnit::metres),
    }
}

/// Whether the receivers are placed by longitude and latitude, for which SEG-2 has no unit.
fn are_degrees(traces: &[Trace]) -> bool {
    let is_placed = |&[x, y, _]: &[f64; 3]| [x, y] != [0.0; 2];
    let placed = || traces.iter().filter_map(|trace| trace.receiver).filter(is_placed);
    let is_over_next = |(one, next): ([f64; 3], [f64; 3])| one[..2] == next[..2] && one[2] != next[2];
    let is_borehole = 2 * placed().zip(placed().skip(1)).filter(|&pair| is_over_next(pair)).count() >= placed().count();
    let is_within = |axis: usize, largest: f64| {
        let (least, most) = extent(placed().map(|position| position[axis]));
        most - least < WIDEST_SPREAD_IN_DEGREES && least.abs().max(most.abs()) <= largest
    };
    !is_borehole
        && placed().any(|[_, y, _]| y.fract() != 0.0)
        && is_within(0, LARGEST_LONGITUDE)
        && is_within(1, LARGEST_LATITUDE)
}
