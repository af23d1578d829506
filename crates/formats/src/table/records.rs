//! Splitting a file into records of cells.

use csv::StringRecord;

use crate::Text;

/// What keeps the cells of a table apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// They are those of a sheet.
    Sheet,
    /// This character, unless it is in quotes.
    Delimiter(u8),
    /// Runs of blanks.
    Blanks,
}

impl Separator {
    /// Those that `line` of `text` may have, the likeliest first.
    pub fn candidates(text: &Text, line: &str) -> impl Iterator<Item = Self> {
        // After a quote, the first cell may run on into the next line.
        let delimiters = b"\t;,|".iter().filter(move |&&byte| line.contains([char::from(byte), '"']));
        let sheet = text.sheet().map(|_| Self::Sheet);
        sheet.into_iter().chain(delimiters.copied().map(Self::Delimiter)).chain([Self::Blanks])
    }
}

/// The cells of one row, without the blanks around them.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The line that it starts on.
    pub line: usize,
    /// The line after it; a cell in quotes may have several.
    pub next_line: usize,
    pub cells: StringRecord,
}

impl Record {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cells[column].is_empty()).map_or(0, |column| column + 1)
    }
}

/// The records from the line `first` on that are not empty. Of delimited text, only `most_bytes` are read.
pub(crate) fn records(
    text: &Text,
    separator: Separator,
    first: usize,
    most_bytes: usize,
) -> impl Iterator<Item = Record> {
    let skipped: usize = text.content().split_inclusive('\n').take(first - 1).map(str::len).sum();
    let rest = &text.content()[skipped..];
    let on_one_line = |line: usize, cells: StringRecord| Record { line, next_line: line + 1, cells };
    let all: Box<dyn Iterator<Item = Record>> = match separator {
        Separator::Sheet => {
            let rows = text.sheet().into_iter().flat_map(|sheet| &sheet.rows).skip_while(move |row| row.0 < first);
            Box::new(rows.map(move |(line, cells)| on_one_line(*line, cells.clone())))
        }
        Separator::Delimiter(delimiter) => {
            Box::new(delimited(&rest.as_bytes()[..rest.len().min(most_bytes)], delimiter, first))
        }
        Separator::Blanks => Box::new(rest.lines().zip(first..).map(move |(written, line)| {
            on_one_line(line, written.split_whitespace().map(|cell| cell.trim_end_matches(',')).collect())
        })),
    };
    all.filter(|record| record.width() > 0)
}

fn delimited(bytes: &[u8], delimiter: u8, first: usize) -> impl Iterator<Item = Record> {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes);
    // The text is UTF-8 and in memory, so the only error is a letter that the limit cut in two.
    reader.into_records().map_while(move |record| {
        let mut cells = record.ok()?;
        // The position is that before any empty lines.
        let position = cells.position()?;
        let empty_lines = bytes[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = first + position.line() as usize - 1 + empty_lines;
        let next_line = line + 1 + cells.as_slice().matches('\n').count();
        // A quote after a blank does not count as one to the reader.
        if cells.as_slice().contains(|c: char| c.is_whitespace() || c == '"') {
            cells = cells.iter().map(|cell| cell.trim().trim_matches('"').trim()).collect();
        }
        Some(Record { line, next_line, cells })
    })
}
