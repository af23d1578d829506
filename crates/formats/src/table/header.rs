//! Finding the header of a table under its titles. It may take several rows, as in
//!
//! ```text
//! Source      Receiver    Time
//! x     z     x     z
//! m     m     m     m     ms
//! ```

use std::cmp::Reverse;

use super::records::{Record, Separator, records};
use crate::Text;
use crate::field::are_words;
use crate::heading::Heading;

/// A header is looked for in this many lines.
pub(crate) const MOST_TITLE_LINES: usize = 60;
/// No header is longer, in bytes. This bounds the search where a quote is never closed.
pub(crate) const LONGEST_HEADER: usize = 1 << 16;
/// A row each for the station, its part and the unit, and one to spare.
pub(crate) const MOST_HEADER_ROWS: usize = 4;

pub(super) struct Header {
    pub separator: Separator,
    pub headings: Vec<Heading>,
    /// As they are written.
    pub rows: Vec<Record>,
    /// Whether the row under it has as many cells.
    fits: bool,
    /// Whether the row under it has only units and dashes, and so belongs to it.
    leaves_units: bool,
}

/// What a `#` in a header is taken for.
#[derive(Clone, Copy)]
struct Hashes {
    /// One at the start makes the row a comment, and is no heading.
    leading_is_comment: bool,
    /// One between blanks starts a remark, and is not that of `Shot #`.
    inner_is_comment: bool,
}

/// The first header whose headings satisfy `is_header`. Of the ways to read it, this is the best understood.
pub(super) fn find(text: &Text, is_header: impl Fn(&[Heading]) -> bool) -> Option<Header> {
    find_among(text, text.content().lines().zip(1..=MOST_TITLE_LINES), is_header)
}

/// The first header with all these `names` in its first row, however far down it is.
pub(super) fn find_anywhere(text: &Text, names: &[&str]) -> Option<Header> {
    let has_names = |(written, _): &(&str, usize)| names.iter().all(|name| written.to_lowercase().contains(name));
    let is_header = |headings: &[Heading]| names.iter().all(|name| headings.iter().any(|other| other.name == *name));
    find_among(text, text.content().lines().zip(1..).filter(has_names).take(MOST_TITLE_LINES), is_header)
}

/// As [`find`], for a header that starts on one of these numbered `lines`.
fn find_among<'a>(
    text: &Text,
    lines: impl Iterator<Item = (&'a str, usize)>,
    is_header: impl Fn(&[Heading]) -> bool,
) -> Option<Header> {
    let mut found: Vec<Header> = Vec::new();
    for (written, line) in lines {
        if found.first().is_some_and(|first| first.rows.iter().all(|row| row.next_line <= line)) {
            break;
        }
        if written.len() <= LONGEST_HEADER {
            let readings = Separator::candidates(text, written).flat_map(|separator| readings(text, separator, line));
            found.extend(readings.filter(|header| is_header(&header.headings)));
        }
    }
    let understood = |header: &Header| header.headings.iter().map(Heading::understood).sum::<usize>();
    found.into_iter().min_by_key(|header| {
        (Reverse(header.fits), Reverse(understood(header)), header.leaves_units, header.rows.len())
    })
}

/// Every header that could start on `line`.
fn readings(text: &Text, separator: Separator, line: usize) -> Vec<Header> {
    let rows: Vec<Record> = records(text, separator, line, LONGEST_HEADER).take(MOST_HEADER_ROWS + 1).collect();
    let is_words = |row: &&Record| row.cells.as_slice().len() <= LONGEST_HEADER && are_words(row.cells.iter());
    let most = rows.iter().take(MOST_HEADER_ROWS).take_while(is_words).count();
    let data = rows.iter().find(|row| !are_words(row.cells.iter()));
    let has_hash = rows[..most].iter().any(|row| row.cells.as_slice().contains('#'));
    let meanings = [(true, true), (true, false), (false, true), (false, false)];
    let mut headers = Vec::new();
    for count in (1..=most).filter(|_| rows[0].line == line) {
        for &(leading_is_comment, inner_is_comment) in &meanings[..if has_hash { meanings.len() } else { 1 }] {
            let hashes = Hashes { leading_is_comment, inner_is_comment };
            let cells: Vec<Vec<String>> = rows[..count].iter().map(|row| words(row, separator, hashes)).collect();
            let width = cells.iter().map(Vec::len).max().unwrap_or(0);
            // Between blanks, nothing shows which column a short row leaves out.
            if separator == Separator::Blanks && cells.iter().any(|row| row.len() < width) {
                continue;
            }
            let fits = data.is_some_and(|data| match separator {
                Separator::Sheet => width > 1,
                Separator::Delimiter(_) => width > 1 && data.cells.len() > 1 && data.width() <= width,
                Separator::Blanks => data.width() == width,
            });
            let headings = (0..width).map(|column| stacked(&cells, column)).collect();
            let is_unit = |cell: &str| Heading::new(&format!("t {cell}")).name == "t";
            let leaves_units = rows.get(count).is_some_and(|row| row.cells.iter().all(is_unit));
            headers.push(Header { separator, headings, rows: rows[..count].to_vec(), fits, leaves_units });
        }
    }
    headers
}

/// What one row of a header says of each column.
fn words(row: &Record, separator: Separator, hashes: Hashes) -> Vec<String> {
    let between_blanks = separator == Separator::Blanks;
    let mut words: Vec<String> = Vec::new();
    for (column, mut cell) in row.cells.iter().enumerate() {
        if column == 0 && hashes.leading_is_comment {
            cell = cell.trim_start_matches(['#', ' ']);
        }
        let remark = if between_blanks {
            cell.starts_with('#').then_some("")
        } else {
            cell.split_once(" #").map(|parts| parts.0)
        };
        if let Some(before) = remark.filter(|_| hashes.inner_is_comment && (column > 0 || !between_blanks)) {
            words.extend((!between_blanks).then(|| before.to_owned()));
            break;
        }
        // Between blanks, `time (ms)` and `shot #` are each one heading, but `(m) (ms)` are two.
        let is_tail = |word: &str| word.starts_with(['(', '[', '#']);
        match words.last_mut() {
            Some(last) if between_blanks && is_tail(cell) && last.starts_with(char::is_alphabetic) => {
                *last = format!("{last} {cell}")
            }
            _ if between_blanks && cell.is_empty() => {}
            _ => words.push(cell.to_owned()),
        }
    }
    words
}

/// The heading that the `rows` of a header give to a `column`.
///
/// A merged cell has its text in its first column alone, so an empty one may stand for that to its left.
fn stacked(rows: &[Vec<String>], column: usize) -> Heading {
    let own: Vec<&str> = rows.iter().map(|row| row.get(column).map_or("", String::as_str)).collect();
    let mut merged = own.clone();
    if own[1..].iter().any(|word| !word.is_empty()) {
        merged[0] = rows[0].iter().take(column + 1).rfind(|word| !word.is_empty()).map_or("", String::as_str);
    }
    let plain = Heading::new(&own.join(" "));
    // A group's name, such as `Observed`, may stand over a heading that is whole without it.
    let others = std::iter::once(&merged[..]).chain((0..own.len()).map(|first| &own[first..]));
    others.map(|words| Heading::new(&words.join(" "))).find(Heading::is_known).unwrap_or(plain)
}
