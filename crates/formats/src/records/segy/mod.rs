//! SEG-Y in revisions 0 to 2, and SU, which is its traces alone. The parts in brackets are optional.
//!
//! ```text
//! text header | binary header | [text headers] | trace header | [more headers] | samples | … | [trailers]
//! ```

pub(super) mod fields;
mod headers;
mod layout;

use self::fields::{TEXT_BLOCK, TRACE_HEADER, extension};
use self::headers::TraceHeaders;
use self::layout::Layout;
pub(super) use self::layout::sample_format;
use super::bytes::{ByteOrder, Header, RecordFile};
use super::samples::SampleBlock;
use super::{Record, Trace};
use crate::field::LARGEST_NUMBER;
use crate::{InputError, TimeUnit};

/// How a stanza of a trailer opens, in ASCII and in EBCDIC.
const STANZA: [&[u8]; 2] = [b"((", b"\x4d\x4d"];

/// Whose count of samples is believed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lengths {
    OfEachTrace,
    OfTheFile,
}

pub(super) fn read(file: &RecordFile<'_>) -> Result<Record, InputError> {
    let layout = Layout::read(file)?;
    // The two counts can disagree. The right one leads from header to header, and to the end of the file.
    let (likely, other) = if layout.is_fixed_length {
        (Lengths::OfTheFile, Lengths::OfEachTrace)
    } else {
        (Lengths::OfEachTrace, Lengths::OfTheFile)
    };
    let traces = walk(file, &layout, likely).or_else(|error| walk(file, &layout, other).map_err(|_| error))?;
    Ok(Record { warnings: doubts(file, &layout, &traces), traces, metres_per_unit: layout.metres_per_unit })
}

pub(super) fn read_su(file: &RecordFile<'_>, order: ByteOrder) -> Result<Record, InputError> {
    let traces = walk(file, &Layout::bare(file, order), Lengths::OfEachTrace)?;
    Ok(Record { traces, metres_per_unit: None, warnings: Vec::new() })
}

/// Reads the headers of every trace.
fn walk(file: &RecordFile<'_>, layout: &Layout, lengths: Lengths) -> Result<Vec<Trace>, InputError> {
    let mut traces: Vec<Trace> = Vec::new();
    let mut offset = layout.start;
    let mut has_headers = false;
    while layout.trace_count.map_or(offset < layout.end, |count| (traces.len() as u64) < count) {
        let number = traces.len() + 1;
        let bytes = file.read(offset, TRACE_HEADER * (1 + layout.additional_headers.min(1)))?;
        if !traces.is_empty() && is_trailer(layout, offset, &bytes) {
            break;
        }
        let Some((standard, extension)) = bytes.split_at_checked(TRACE_HEADER as usize) else {
            return Err(file.cut_short(number, offset + TRACE_HEADER));
        };
        // A copy that failed may leave zeros. A program that fills no headers leaves them in every trace.
        let is_blank = standard.iter().all(|&byte| byte == 0);
        if is_blank && has_headers {
            return Err(file.damaged(number, "is damaged: its header is all zeros"));
        }
        has_headers |= !is_blank;

        let order = layout.order;
        let headers =
            TraceHeaders { standard: Header { bytes: standard, order }, extension: Header { bytes: extension, order } };
        let trace = headers.trace(layout, locate(file, layout, &headers, lengths, offset, number)?);
        if !(f64::MIN_POSITIVE..LARGEST_NUMBER).contains(&trace.interval) {
            return Err(file.damaged(number, "has no sample interval"));
        }
        // With the wrong length, samples are taken for a header, which shows in an interval of its own.
        let is_guess = lengths == Lengths::OfTheFile && headers.sample_count(layout) != Some(layout.sample_count);
        if is_guess && traces.first().is_some_and(|first| first.interval != trace.interval) {
            return Err(file.damaged(number, "is damaged: its header is not where the file's header puts it"));
        }
        offset = trace.block.end();
        traces.push(trace);
    }
    if offset < layout.end && !layout.has_uncounted_trailers {
        return Err(file.damaged(traces.len(), "should be the last by the file's header, but more bytes follow"));
    }
    Ok(traces)
}

/// Whether `bytes`, which are at `offset`, start the trailers of a file that counts neither those nor its traces.
fn is_trailer(layout: &Layout, offset: u64, bytes: &[u8]) -> bool {
    layout.has_uncounted_trailers
        && layout.trace_count.is_none()
        && (layout.end - offset).is_multiple_of(TEXT_BLOCK)
        && STANZA.iter().any(|opening| bytes.starts_with(opening))
}

/// The samples of the trace whose `headers` are at `start`.
fn locate(
    file: &RecordFile<'_>,
    layout: &Layout,
    headers: &TraceHeaders<'_>,
    lengths: Lengths,
    start: u64,
    number: usize,
) -> Result<SampleBlock, InputError> {
    let additional_headers = match headers.extension.unsigned(extension::ADDITIONAL_HEADERS) {
        0 => layout.additional_headers,
        own => own,
    };
    let count = match lengths {
        Lengths::OfEachTrace => headers.sample_count(layout).unwrap_or(layout.sample_count),
        Lengths::OfTheFile => layout.sample_count,
    };
    let offset = start + TRACE_HEADER * (1 + additional_headers);
    let block = SampleBlock { number, offset, count, encoding: layout.encoding, order: layout.order };
    if count == 0 {
        return Err(file.damaged(number, "has no samples"));
    }
    if block.end() > layout.end {
        return Err(file.cut_short(number, block.end() + (file.length - layout.end)));
    }
    Ok(block)
}

/// Where the file's header and its traces disagree, in ways that leave it readable.
fn doubts(file: &RecordFile<'_>, layout: &Layout, traces: &[Trace]) -> Vec<InputError> {
    let mut doubts = Vec::new();
    let usual = layout.interval / TimeUnit::Us.per_second();
    if let Some(trace) = traces.iter().find(|trace| usual > 0.0 && trace.interval != usual) {
        let (number, own) = (trace.block.number, trace.interval);
        let message =
            format!("trace {number} has a sample interval of {own} s, and the file's header one of {usual} s");
        doubts.push(file.error(message, "the trace's was used; if it is wrong, so are the times"));
    }
    if (traces.len() as u64) < layout.traces_per_ensemble {
        let message =
            format!("ends after trace {}, but its header gives a shot {}", traces.len(), layout.traces_per_ensemble);
        doubts.push(file.error(message, "check that the file was copied whole"));
    }
    doubts
}
