//! SEG-Y in revisions 0 to 2, and SU, which is its traces alone. The parts in brackets are optional.
//!
//! ```text
//! text header | binary header | [text headers] | trace header | [more headers] | samples | … | [trailers]
//! ```

pub(super) mod fields;
mod headers;
mod layout;
mod queries;
mod times;

use self::fields::{TEXT_BLOCK, TRACE_HEADER, extension};
use self::headers::TraceHeaders;
pub(super) use self::headers::su_interval;
use self::layout::Layout;
pub(super) use self::layout::{label_length, sample_format};
use super::bytes::{ByteOrder, Header, RecordFile};
use super::samples::{Encoding, SampleBlock, are_ieee};
use super::{Query, Record, Subject, Trace};
use crate::InputError;
use crate::field::LARGEST_NUMBER;

/// How a stanza of a trailer opens, in ASCII and in EBCDIC.
const STANZA: [&[u8]; 2] = [b"((", b"\x4d\x4d"];
/// So many traces show how the samples are stored, even if some are dead.
const TRACES_TRIED: usize = 8;

/// Whose count of samples is believed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lengths {
    OfEachTrace,
    OfTheFile,
}

pub(super) fn read(file: &RecordFile<'_>, stated_interval: Option<f64>) -> Result<Record, InputError> {
    let layout = Layout { stated_interval, ..Layout::read(file)? };
    // The two counts can disagree. The right one leads from header to header, and to the end of the file.
    let (likely, other) = if layout.is_fixed_length {
        (Lengths::OfTheFile, Lengths::OfEachTrace)
    } else {
        (Lengths::OfEachTrace, Lengths::OfTheFile)
    };
    let mut record = walk(file, &layout, likely).or_else(|error| walk(file, &layout, other).map_err(|_| error))?;
    record.queries.extend(queries::of_file(file, &layout, &record.traces));
    record.queries.extend(settle_encoding(file, &mut record.traces)?);
    Ok(record)
}

pub(super) fn read_su(
    file: &RecordFile<'_>,
    order: ByteOrder,
    stated_interval: Option<f64>,
) -> Result<Record, InputError> {
    walk(file, &Layout { stated_interval, ..Layout::bare(file, order) }, Lengths::OfEachTrace)
}

/// Reads the headers of every trace.
fn walk(file: &RecordFile<'_>, layout: &Layout, lengths: Lengths) -> Result<Record, InputError> {
    let (mut traces, mut queries): (Vec<Trace>, Vec<Query>) = Default::default();
    let (mut last_header, mut last_length) = (Vec::new(), 0);
    let mut offset = layout.start;
    let mut has_headers = false;
    while layout.trace_count.map_or(offset < layout.end, |count| (traces.len() as u64) < count) {
        let number = traces.len() + 1;
        let bytes = file.read(offset, TRACE_HEADER * (1 + layout.additional_headers.min(1)))?;
        if !traces.is_empty() && is_trailer(layout, offset, &bytes) {
            break;
        }
        let left = file.length.saturating_sub(offset);
        if layout.trace_count.is_none() && left < last_length && is_padding(&file.read(offset, left)?, &last_header) {
            offset = layout.end;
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
            return Err(file.no_interval(number));
        }
        // With the wrong length, samples are taken for a header, which shows in an interval of its own.
        let is_guess = lengths == Lengths::OfTheFile && headers.sample_count(layout) != Some(layout.sample_count);
        if is_guess && traces.first().is_some_and(|first| first.interval != trace.interval) {
            return Err(file.damaged(number, "is damaged: its header is not where the file's header puts it"));
        }
        for query in queries::of_trace(file, layout, &headers, &trace) {
            if queries.iter().all(|earlier| earlier.subject != query.subject) {
                queries.push(query);
            }
        }
        (last_length, offset) = (trace.block.end() - offset, trace.block.end());
        last_header = bytes;
        traces.push(trace);
    }
    if offset < layout.end && !layout.has_uncounted_trailers {
        return Err(file.damaged(traces.len(), "should be the last by the file's header, but more bytes follow"));
    }
    Ok(Record { traces, metres_per_unit: layout.metres_per_unit, queries })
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

/// Whether `bytes` are all that is left of a file, and zeros that fill its last block. The header of the trace before,
/// the `last`, shows what the start of a further one would have.
fn is_padding(bytes: &[u8], last: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0) && last.iter().take(bytes.len()).any(|&byte| byte != 0)
}

/// Has the `traces` read as IEEE floats if they are that under the code of IBM's, and says so.
fn settle_encoding(file: &RecordFile<'_>, traces: &mut [Trace]) -> Result<Option<Query>, InputError> {
    let some = traces.iter().step_by(traces.len().div_ceil(TRACES_TRIED).max(1)).map(|trace| trace.block);
    if !are_ieee(file, some.filter(|block| block.encoding == Encoding::Ibm))? {
        return Ok(None);
    }
    traces.iter_mut().for_each(|trace| trace.block.encoding = Encoding::Single);
    let message = "the samples are IEEE floats, and were read so, though the header gives the code of IBM's";
    Ok(Some(Query { subject: Subject::Encoding, notice: file.error(message, "other programs may misread them") }))
}
