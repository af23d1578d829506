//! What is open to doubt in the headers of a SEG-Y or SU file, each with the key that settles it.

use super::fields::{SCALARS, trace};
use super::headers::TraceHeaders;
use super::layout::Layout;
use crate::TimeUnit;
use crate::records::bytes::{Field, RecordFile};
use crate::records::{Query, Subject, Trace};

/// Seismographs sample at 12 to 48 kHz, among other rates. These intervals, in µs, do not fit the header's integer.
const FRACTIONAL_INTERVALS: [f64; 5] = [125.0 / 6.0, 31.25, 125.0 / 3.0, 62.5, 250.0 / 3.0];

const START_HELP: &str = "set records.start_time to the time of the first sample, or give each in records.geometry";
const PLACES_HELP: &str = "if the positions are wrong, give records.first_geophone, records.spacing and records.shots";

/// Those of one `trace`.
pub(super) fn of_trace(
    file: &RecordFile<'_>,
    layout: &Layout,
    headers: &TraceHeaders<'_>,
    trace: &Trace,
) -> Vec<Query> {
    let query = |subject: Subject, message: String, help: &str| Query {
        subject,
        notice: file.error(format!("trace {}: {message}", trace.block.number), help),
    };
    let start = headers.start(layout, trace.block).doubts.into_iter();
    let mut queries: Vec<Query> = start.map(|doubt| query(Subject::StartTime, doubt, START_HELP)).collect();

    let scalars: [(&str, Field, &[Field]); 2] = [
        ("coordinates", trace::COORDINATE_SCALAR, &[trace::SOURCE_X, trace::RECEIVER_X]),
        ("elevations", trace::ELEVATION_SCALAR, &[trace::SOURCE_ELEVATION, trace::RECEIVER_ELEVATION]),
    ];
    for (what, field, scaled) in scalars {
        let (scalar, is_set) = (headers.standard.signed(field), |&field: &Field| headers.standard.signed(field) != 0);
        if !SCALARS.contains(&scalar.unsigned_abs()) && scaled.iter().any(is_set) {
            let (first, taken) = (field.0, if scalar < 0 { "divisor" } else { "factor" });
            let message = format!(
                "the scalar of the {what} (bytes {first}-{}) is {scalar}, which is no power of ten. It was taken as a \
                 {taken}, but may be meant as an exponent",
                first + 1
            );
            queries.push(query(Subject::Positions, message, PLACES_HELP));
        }
    }

    let interval = headers.interval(layout);
    let is_rounding = |exact: &&f64| interval.fract() == 0.0 && (interval - **exact).abs() < 1.0;
    if let Some(exact) = FRACTIONAL_INTERVALS.iter().find(is_rounding) {
        let message =
            format!("the sample interval of {interval} µs is a whole number, and may stand for {exact:.3} µs");
        let help = format!(
            "set records.interval to the true one in seconds, such as {:.5e}",
            exact / TimeUnit::Us.per_second()
        );
        queries.push(query(Subject::Interval, message, &help));
    }
    queries
}

/// Where the file's header and its `traces` disagree, in ways that leave it readable.
pub(super) fn of_file(file: &RecordFile<'_>, layout: &Layout, traces: &[Trace]) -> Vec<Query> {
    let mut queries = Vec::new();
    let usual = layout.interval / TimeUnit::Us.per_second();
    if let Some(trace) = traces.iter().find(|trace| usual > 0.0 && trace.interval != usual) {
        let (number, own) = (trace.block.number, trace.interval);
        let message =
            format!("trace {number} has a sample interval of {own} s, and the file's header one of {usual} s");
        let notice = file.error(message, "the trace's was used; if it is wrong, set records.interval");
        queries.push(Query { subject: Subject::Interval, notice });
    }
    if (traces.len() as u64) < layout.traces_per_ensemble {
        let message =
            format!("ends after trace {}, but its header gives a shot {}", traces.len(), layout.traces_per_ensemble);
        let notice = file.error(message, "check that the file was copied whole");
        queries.push(Query { subject: Subject::Length, notice });
    }
    queries
}
