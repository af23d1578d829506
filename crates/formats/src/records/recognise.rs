//! Telling a record from other files, by signs that outlast a cut or some damage.

use std::cmp::Reverse;
use std::path::Path;

use super::bytes::{ByteOrder, Header, RecordFile};
use super::seg2;
use super::segy::fields::{FILE_HEADERS, SCALARS, TAPE_LABEL, TEXT_BLOCK, TRACE_HEADER, file as file_field, trace};
use super::segy::{label_length, sample_format, su_interval};
use crate::InputError;

/// How other binary files start: HDF5, netCDF, PDF, zip and xlsx, old Office, gzip, SQLite, programs and pictures.
const OTHER_FILES: [&[u8]; 15] = [
    b"\x89HDF",
    b"CDF\x01",
    b"CDF\x02",
    b"%PDF",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
    b"\x1f\x8b\x08",
    b"SQLite",
    b"\x7fELF",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"GIF8",
    b"II*\0",
    b"MM\0*",
    b"RIFF",
];
/// A line of SEG-Y's text header.
const CARD: usize = 80;
const EBCDIC_BLANK: u8 = 0x40;
const EBCDIC_C: u8 = 0xc3;
/// A text header has at least this share of letters and padding, which leaves room for another code page's signs.
const TEXT_SHARE: f64 = 0.95;
/// Headers have this many zeros in a row, in fields that are not used. Text never has, even in UTF-16 or UTF-32.
const ZERO_RUN: usize = 8;
/// The last code of a kind of trace in SEG-Y revision 2.
const LAST_IDENTIFICATION: i64 = 41;
const LAST_COORDINATE_UNIT: u64 = 4;

/// A format of record, and its byte order where that takes more than its header to tell.
pub(super) enum Kind {
    Seg2(ByteOrder),
    Segy,
    Su(ByteOrder),
}

pub(super) fn recognise(file: &RecordFile<'_>) -> Result<Option<Kind>, InputError> {
    let start = file.read(0, TAPE_LABEL as u64 + FILE_HEADERS + TRACE_HEADER)?;
    if OTHER_FILES.iter().any(|mark| start.starts_with(mark)) || is_bitmap(&start, file.length) {
        return Ok(None);
    }
    if let Some(order) = seg2_order(file, &start)? {
        return Ok(Some(Kind::Seg2(order)));
    }
    if let Some(order) = su_order(file, &start)? {
        return Ok(Some(Kind::Su(order)));
    }
    Ok(is_segy(&start[label_length(&start)..]).then_some(Kind::Segy))
}

/// Whether `path` is a file that starts as a record does, even if it is cut or damaged further on.
pub fn is_record(path: &Path) -> Result<bool, InputError> {
    // Looking into a pipe would use up what it holds.
    Ok(path.is_file() && recognise(&RecordFile::open(path)?)?.is_some())
}

/// A BMP picture starts with two letters, and then its own length.
fn is_bitmap(start: &[u8], length: u64) -> bool {
    start.strip_prefix(b"BM").is_some_and(|rest| rest.starts_with(&(length as u32).to_le_bytes()))
}

fn has_zero_run(bytes: &[u8]) -> bool {
    bytes.windows(ZERO_RUN).any(|run| run == [0; ZERO_RUN])
}

fn seg2_order(file: &RecordFile<'_>, start: &[u8]) -> Result<Option<ByteOrder>, InputError> {
    // The mark is also the letters `U:`, with which a text may start.
    let is_binary = start.iter().take(seg2::DESCRIPTOR).any(|&byte| byte < b'\t');
    for order in ByteOrder::BOTH.into_iter().filter(|_| is_binary) {
        let header = Header { bytes: start, order };
        let first_trace = Header { bytes: &file.read(header.unsigned(seg2::FIRST_POINTER), 2)?, order };
        let leads_to_trace = matches!(header.unsigned(seg2::STRING_TERMINATOR_LENGTH), 1 | 2)
            && first_trace.unsigned(seg2::MARK) == u64::from(seg2::TRACE_MARK);
        if header.unsigned(seg2::MARK) == u64::from(seg2::FILE_MARK) || leads_to_trace {
            return Ok(Some(order));
        }
    }
    Ok(None)
}

/// SEG-Y has no mark. It shows in its text header, or in two of: a header that may be text, a known sample format,
/// and a first trace that agrees with the binary header.
fn is_segy(start: &[u8]) -> bool {
    let start = &start[..start.len().min((FILE_HEADERS + TRACE_HEADER) as usize)];
    let (text, rest) = start.split_at(start.len().min(TEXT_BLOCK as usize));
    if is_card_images(text) {
        return true;
    }
    let first_trace = start.get(FILE_HEADERS as usize..).unwrap_or_default();
    let agrees = ByteOrder::BOTH.into_iter().any(|order| {
        let (file, first) = (Header { bytes: start, order }, Header { bytes: first_trace, order });
        let shape = [file.unsigned(file_field::SAMPLE_COUNT), file.unsigned(file_field::INTERVAL)];
        !shape.contains(&0) && shape == sampling(first)
    });
    let may_be_text = is_mostly(text, |byte| byte == 0 || byte.is_ascii_graphic() || byte.is_ascii_whitespace())
        || is_mostly(text, |byte| byte == 0 || is_ebcdic(byte));
    let signs = [may_be_text, sample_format(start).is_some(), agrees];
    has_zero_run(rest) && signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// Whether `text` is lines of 80 letters that start with C, with nothing between them.
fn is_card_images(text: &[u8]) -> bool {
    let all_start_with = |letter: u8| text.len() > CARD && text.chunks(CARD).all(|card| card[0] == letter);
    let is_ebcdic_text = text.contains(&EBCDIC_BLANK) && is_mostly(text, is_ebcdic);
    let is_ascii_text = [&b"C 1"[..], b"C01", b"C1 "].iter().any(|first| text.starts_with(first))
        && !text.iter().any(|byte| b"\r\n".contains(byte));
    (all_start_with(EBCDIC_C) && is_ebcdic_text) || (all_start_with(b'C') && is_ascii_text)
}

/// Whether `bytes` are letters and blanks, in ASCII or in EBCDIC.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    is_mostly(bytes, |byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) || is_mostly(bytes, is_ebcdic)
}

fn is_mostly(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> bool {
    bytes.iter().filter(|&&byte| is_wanted(byte)).count() as f64 >= TEXT_SHARE * bytes.len() as f64
}

/// Whether `byte` is a blank, a sign, a letter or a digit in EBCDIC.
fn is_ebcdic(byte: u8) -> bool {
    matches!(byte, EBCDIC_BLANK | 0x4a..=0x50 | 0x5a..=0x61 | 0x6a..=0x6f | 0x79..=0x7f)
        || matches!(byte, 0x81..=0x89 | 0x91..=0x99 | 0xa1..=0xa9 | 0xc0..=0xc9 | 0xd0..=0xd9 | 0xe0..=0xe9 | 0xf0..=0xf9)
}

/// The number of samples and their interval.
fn sampling(header: Header<'_>) -> [u64; 2] {
    [header.unsigned(trace::SAMPLE_COUNT), header.unsigned(trace::INTERVAL)]
}

/// SU has no mark either. Its first header must lead to a second or to the end of the file, or look like no other.
fn su_order(file: &RecordFile<'_>, start: &[u8]) -> Result<Option<ByteOrder>, InputError> {
    let bytes = &start[..start.len().min(TRACE_HEADER as usize)];
    let mut candidates = Vec::new();
    for order in ByteOrder::BOTH.into_iter().filter(|_| has_zero_run(bytes)) {
        let first = Header { bytes, order };
        let [count, interval] = sampling(first);
        let trace_length = TRACE_HEADER + count * size_of::<f32>() as u64;
        let second = Header { bytes: &file.read(trace_length, TRACE_HEADER)?, order };
        let leads_on = file.length == trace_length || sampling(second) == [count, interval];
        let is_whole = leads_on && file.length.is_multiple_of(trace_length);
        let has_codes = has_known_codes(first);
        let numbers = [trace::IDENTIFICATION, trace::NUMBER_IN_LINE, trace::CHANNEL].map(|field| first.unsigned(field));
        if count > 0
            && (interval > 0 || su_interval(first).is_some())
            && (is_whole || (has_codes && (leads_on || numbers.contains(&1))))
        {
            // Where both orders would do, the wrong one makes small numbers large.
            candidates.push(((has_codes, leads_on, Reverse((numbers, interval))), order));
        }
    }
    Ok(candidates.into_iter().max_by_key(|candidate| candidate.0).map(|candidate| candidate.1))
}

/// Whether the codes in a trace's `header` are all among those of the standard.
fn has_known_codes(header: Header<'_>) -> bool {
    let is_scalar = |field| SCALARS.contains(&header.signed(field).unsigned_abs());
    (-1..=LAST_IDENTIFICATION).contains(&header.signed(trace::IDENTIFICATION))
        && header.unsigned(trace::COORDINATE_UNITS) <= LAST_COORDINATE_UNIT
        && is_scalar(trace::ELEVATION_SCALAR)
        && is_scalar(trace::COORDINATE_SCALAR)
}
