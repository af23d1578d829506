//! What the headers at the start of a SEG-Y file say of all its traces.

use super::fields::{FILE_HEADERS, TAPE_LABEL, TEXT_BLOCK, TRACE_HEADER, file as field, trace};
use crate::records::bytes::{ByteOrder, COPY_AGAIN, Header, RecordFile};
use crate::records::recognise::is_text;
use crate::records::samples::Encoding;
use crate::{InputError, LengthUnit};

/// Stands for a number of text blocks that is not known beforehand.
const UNCOUNTED: i64 = -1;
/// The name of the stanza that ends the extended text headers, in ASCII and in EBCDIC.
const END_TEXT: [&[u8]; 2] = [b"EndText", b"\xc5\x95\x84\xe3\x85\xa7\xa3"];
/// Revision 2's mark of the byte order, in either order, when the two halves of each number have changed places.
const SWAPPED_IN_PAIRS: [u64; 2] = [0x0201_0403, 0x0304_0102];

/// How the traces of a file are laid out.
pub(super) struct Layout {
    pub order: ByteOrder,
    pub encoding: Encoding,
    pub revision: u64,
    /// The offset of the first trace, and that of the byte after the last.
    pub start: u64,
    pub end: u64,
    /// Whether trailers may come before that end.
    pub has_uncounted_trailers: bool,
    /// The number of traces, if it is stated.
    pub trace_count: Option<u64>,
    /// The number in one shot, or zero.
    pub traces_per_ensemble: u64,
    /// The most headers that a trace has after the standard one.
    pub additional_headers: u64,
    /// The usual number of samples, or zero.
    pub sample_count: u32,
    /// Whether every trace is said to have that number.
    pub is_fixed_length: bool,
    /// The usual interval in µs, or zero.
    pub interval: f64,
    /// The one that the user gives, in seconds.
    pub stated_interval: Option<f64>,
    pub metres_per_unit: Option<f64>,
}

/// The length of any label of a tape at the `start` of a file. It names the format, and then how records are kept.
pub(in crate::records) fn label_length(start: &[u8]) -> usize {
    let has = |word: &[u8], at: usize| start.get(at..).is_some_and(|rest| rest.starts_with(word));
    if has(b"SY", 4) && has(b"RECORD", 9) && start.len() >= TAPE_LABEL { TAPE_LABEL } else { 0 }
}

/// The byte order and the encoding that the format code in the file's `headers` shows. No code is one in both orders.
pub(in crate::records) fn sample_format(headers: &[u8]) -> Option<(ByteOrder, Encoding)> {
    ByteOrder::BOTH.into_iter().find_map(|order| {
        let encoding = match (Header { bytes: headers, order }).unsigned(field::SAMPLE_FORMAT) {
            1 => Encoding::Ibm,
            2 => Encoding::Signed(4),
            3 => Encoding::Signed(2),
            4 => Encoding::FixedWithGain,
            5 => Encoding::Single,
            6 => Encoding::Double,
            7 => Encoding::Signed(3),
            8 => Encoding::Signed(1),
            9 => Encoding::Signed(8),
            10 => Encoding::Unsigned(4),
            11 => Encoding::Unsigned(2),
            12 => Encoding::Unsigned(8),
            15 => Encoding::Unsigned(3),
            16 => Encoding::Unsigned(1),
            _ => return None,
        };
        Some((order, encoding))
    })
}

fn damaged(file: &RecordFile<'_>, fault: &str) -> InputError {
    file.error(format!("the SEG-Y header before trace 1 {fault}"), COPY_AGAIN)
}

impl Layout {
    /// That of SU, which is traces of IEEE floats and nothing else.
    pub fn bare(file: &RecordFile<'_>, order: ByteOrder) -> Self {
        Self {
            order,
            encoding: Encoding::Single,
            revision: 0,
            start: 0,
            end: file.length,
            has_uncounted_trailers: false,
            trace_count: None,
            traces_per_ensemble: 0,
            additional_headers: 0,
            sample_count: 0,
            is_fixed_length: false,
            interval: 0.0,
            stated_interval: None,
            metres_per_unit: None,
        }
    }

    pub fn read(file: &RecordFile<'_>) -> Result<Self, InputError> {
        let label = label_length(&file.read(0, TAPE_LABEL as u64)?) as u64;
        let headers_end = label + FILE_HEADERS;
        if file.length < headers_end {
            return Err(damaged(file, "is cut short"));
        }
        let bytes = &file.read(label, FILE_HEADERS)?;
        let (order, encoding) = sample_format(bytes).ok_or_else(|| damaged(file, "names no known sample format"))?;
        let header = Header { bytes, order };
        let (revision, minor_revision) = revision(header);
        let mut layout = Self {
            encoding,
            revision,
            traces_per_ensemble: header.unsigned(field::TRACES_PER_ENSEMBLE),
            sample_count: header.unsigned(field::SAMPLE_COUNT) as u32,
            is_fixed_length: revision >= 1 && header.unsigned(field::FIXED_LENGTH) == 1,
            interval: header.unsigned(field::INTERVAL) as f64,
            metres_per_unit: match header.unsigned(field::MEASUREMENT_SYSTEM) {
                1 => Some(LengthUnit::M.metres()),
                2 => Some(LengthUnit::Ft.metres()),
                _ => None,
            },
            ..Self::bare(file, order)
        };
        if revision >= 2 {
            layout.add_revision_2(file, header, minor_revision)?;
        }
        if layout.start == 0 {
            layout.start = after_text_headers(file, header, headers_end, revision)?;
        }
        if !(headers_end..layout.end).contains(&layout.start) {
            return Err(file.damaged(1, "is missing: the file has no room for it beside its headers"));
        }
        Ok(layout)
    }

    fn add_revision_2(&mut self, file: &RecordFile<'_>, header: Header<'_>, minor: u64) -> Result<(), InputError> {
        if SWAPPED_IN_PAIRS.contains(&header.unsigned(field::BYTE_ORDER)) {
            return Err(file.error("has its bytes swapped in pairs", "export it big-endian or little-endian"));
        }
        let stated = |field| Some(header.unsigned(field)).filter(|&value| value > 0);
        self.sample_count = stated(field::EXTENDED_SAMPLE_COUNT).map_or(self.sample_count, |count| count as u32);
        self.interval = header.double(field::EXTENDED_INTERVAL).unwrap_or(self.interval);
        // segyio writes the short count under either revision.
        let long = Some(header.unsigned(field::ADDITIONAL_HEADERS)).filter(|&count| count <= u16::MAX.into());
        self.additional_headers =
            long.filter(|_| minor == 0).unwrap_or_else(|| header.unsigned(field::ADDITIONAL_HEADERS_SHORT));
        self.trace_count = stated(field::TRACE_COUNT);
        self.start = header.unsigned(field::FIRST_TRACE);
        let trailers = header.signed(field::TRAILERS);
        self.has_uncounted_trailers = trailers == UNCOUNTED;
        self.end = file.length.saturating_sub(trailers.max(0).unsigned_abs() * TEXT_BLOCK);
        Ok(())
    }
}

/// The major and minor revision. Revision 0 leaves these bytes free, so anything unknown counts as that.
fn revision(header: Header<'_>) -> (u64, u64) {
    match (header.unsigned(field::MAJOR_REVISION), header.unsigned(field::MINOR_REVISION)) {
        (major @ (1 | 2), minor) => (major, minor),
        // Some programs write the two bytes as one number.
        (0, major @ (1 | 2)) => (major, 0),
        _ => (0, 0),
    }
}

/// The offset of the byte after any extended text headers, which would begin at `start`.
fn after_text_headers(file: &RecordFile<'_>, header: Header<'_>, start: u64, revision: u64) -> Result<u64, InputError> {
    let count = header.signed(field::EXTENDED_TEXT_HEADERS);
    let counted = start + count.max(0).unsigned_abs() * TEXT_BLOCK;
    if revision == 0 {
        // Some programs write these headers but no revision, and others leave anything in the count.
        let there = Header { bytes: &file.read(counted, TRACE_HEADER)?, order: header.order };
        let here = Header { bytes: &file.read(start, TRACE_HEADER)?, order: header.order };
        let is_trace = |at: Header<'_>| at.unsigned(trace::SAMPLE_COUNT) == header.unsigned(field::SAMPLE_COUNT);
        return Ok(if (is_trace(there) || is_text(here.bytes)) && !is_trace(here) { counted } else { start });
    }
    if count != UNCOUNTED {
        return Ok(counted);
    }
    for offset in (start..file.length).step_by(TEXT_BLOCK as usize) {
        let block = file.read(offset, TEXT_BLOCK)?;
        if END_TEXT.iter().any(|name| block.windows(name.len()).any(|word| word.eq_ignore_ascii_case(name))) {
            return Ok(offset + TEXT_BLOCK);
        }
    }
    Err(damaged(file, "has extended text that never ends"))
}
