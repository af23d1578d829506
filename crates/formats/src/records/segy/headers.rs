//! What the headers of one SEG-Y or SU trace say.

use seistomo_model::statistics::rounded;

use super::fields::{extension, trace};
use super::layout::Layout;
use super::times::Start;
use crate::TimeUnit;
use crate::field::LARGEST_NUMBER;
use crate::records::bytes::{Field, Header};
use crate::records::samples::SampleBlock;
use crate::records::{Component, Trace, TraceKind};

/// The codes of the coordinates' unit, for angles. Decimal degrees have the one between these.
const ARC_SECONDS: i64 = 2;
const DEGREES_MINUTES_SECONDS: i64 = 4;
const MINUTES_PER_DEGREE: f64 = 60.0;
const SECONDS_PER_DEGREE: f64 = 3600.0;
/// Not even radar is sampled faster, in seconds.
const SHORTEST_INTERVAL: f64 = 1e-12;

/// The standard header of a trace, and its extension 1, which is empty if it has none.
pub(super) struct TraceHeaders<'a> {
    pub standard: Header<'a>,
    pub extension: Header<'a>,
}

impl TraceHeaders<'_> {
    /// The number of samples that the trace claims, if it can.
    pub fn sample_count(&self, layout: &Layout) -> Option<u32> {
        let fits = layout.sample_count <= u16::MAX.into();
        let short = if fits { self.standard.unsigned(trace::SAMPLE_COUNT) } else { 0 };
        [self.extension.unsigned(extension::SAMPLE_COUNT), short]
            .into_iter()
            .map(|count| count as u32)
            .find(|&count| count > 0)
    }

    /// The interval in µs: the trace's own, unless that is missing or is the file's, rounded to fit.
    pub fn interval(&self, layout: &Layout) -> f64 {
        let whole = self.standard.unsigned(trace::INTERVAL) as f64;
        if let Some(stated) = layout.stated_interval.or(su_interval(self.standard).filter(|_| layout.start == 0)) {
            return stated * TimeUnit::Us.per_second();
        }
        let is_files = whole == 0.0 || (whole - layout.interval).abs() < 1.0 || layout.interval > u16::MAX.into();
        self.extension.double(extension::INTERVAL).unwrap_or(if is_files { layout.interval } else { whole })
    }

    pub fn start(&self, layout: &Layout, block: SampleBlock) -> Start {
        let duration = block.samples() as f64 * self.interval(layout) / TimeUnit::Us.per_second();
        Start::of(self.standard, layout.revision, duration)
    }

    pub fn trace(&self, layout: &Layout, block: SampleBlock) -> Trace {
        let units = self.standard.signed(trace::COORDINATE_UNITS);
        let coordinate = |field, extended| in_degrees(self.length(field, trace::COORDINATE_SCALAR, extended), units);
        let vertical = |field, extended| self.length(field, trace::ELEVATION_SCALAR, extended);
        let water = |field| scaled(self.standard.signed(field), self.standard.signed(trace::ELEVATION_SCALAR));
        let shots = [trace::FIELD_RECORD, trace::SOURCE_POINT].map(|field| self.standard.signed(field));
        Trace {
            kind: match self.standard.signed(trace::IDENTIFICATION) {
                // Dead, and dummy.
                2 | 3 => TraceKind::Dead,
                // From the time break to the gun's signatures, and the signals of a vibrator.
                4..=10 | 18..=21 => TraceKind::Auxiliary,
                _ => TraceKind::Seismic,
            },
            // Of each pair of codes, the second is that of a sensor whose axes have been rotated.
            component: match self.standard.signed(trace::IDENTIFICATION) {
                11 => Component::Pressure,
                12 | 15 => Component::Vertical,
                13 | 16 => Component::Transverse,
                14 | 17 => Component::Radial,
                _ => Component::Unstated,
            },
            is_inverted: false,
            field_record: shots.into_iter().find(|&number| number != 0).unwrap_or(0),
            channel: self.standard.signed(trace::CHANNEL),
            source: usable([
                coordinate(trace::SOURCE_X, extension::SOURCE_X),
                coordinate(trace::SOURCE_Y, extension::SOURCE_Y),
                vertical(trace::SOURCE_ELEVATION, extension::SOURCE_ELEVATION),
            ]),
            receiver: usable([
                coordinate(trace::RECEIVER_X, extension::RECEIVER_X),
                coordinate(trace::RECEIVER_Y, extension::RECEIVER_Y),
                vertical(trace::RECEIVER_ELEVATION, extension::RECEIVER_ELEVATION),
            ]),
            depths: [
                vertical(trace::SOURCE_DEPTH, extension::SOURCE_DEPTH),
                self.extension.double(extension::RECEIVER_DEPTH).unwrap_or(0.0),
            ],
            offset: self.standard.signed(trace::OFFSET) as f64,
            water_depths: [trace::WATER_AT_SOURCE, trace::WATER_AT_RECEIVER].map(water),
            is_geographic: (ARC_SECONDS..=DEGREES_MINUTES_SECONDS).contains(&units),
            start_time: self.start(layout, block).time,
            interval: layout.stated_interval.unwrap_or(self.interval(layout) / TimeUnit::Us.per_second()),
            block,
        }
    }

    fn length(&self, field: Field, scalar: Field, extended: Field) -> f64 {
        let standard = scaled(self.standard.signed(field), self.standard.signed(scalar));
        self.extension.double(extended).unwrap_or(standard)
    }
}

/// The interval in seconds that SU keeps apart, if it is too short for the usual field.
pub(in crate::records) fn su_interval(header: Header<'_>) -> Option<f64> {
    let seconds = f64::from(f32::from_bits(header.unsigned(trace::SU_INTERVAL) as u32));
    let is_short = seconds.is_normal() && (SHORTEST_INTERVAL..1.0 / TimeUnit::Us.per_second()).contains(&seconds);
    (header.unsigned(trace::INTERVAL) == 0 && is_short).then(|| rounded(seconds, f32::DIGITS as usize))
}

/// A positive `scalar` multiplies, a negative one divides, and zero stands for one.
pub(super) fn scaled(value: i64, scalar: i64) -> f64 {
    if scalar < 0 { value as f64 / -scalar as f64 } else { (value * scalar.max(1)) as f64 }
}

/// A coordinate with these `units`, in degrees if it is an angle.
fn in_degrees(value: f64, units: i64) -> f64 {
    /// In DDDMMSS, the minutes and the seconds each take two digits.
    const TWO_DIGITS: f64 = 100.0;
    match units {
        ARC_SECONDS => value / SECONDS_PER_DEGREE,
        DEGREES_MINUTES_SECONDS => {
            let (seconds, rest) = (value % TWO_DIGITS, (value / TWO_DIGITS).trunc());
            let (minutes, degrees) = (rest % TWO_DIGITS, (rest / TWO_DIGITS).trunc());
            degrees + minutes / MINUTES_PER_DEGREE + seconds / SECONDS_PER_DEGREE
        }
        _ => value,
    }
}

fn usable(position: [f64; 3]) -> Option<[f64; 3]> {
    position.iter().all(|coordinate| coordinate.abs() <= LARGEST_NUMBER).then_some(position)
}
