//! Tables: the cells of a sheet, or text separated by commas, semicolons, tabs or blanks.

mod header;
mod records;

pub(crate) use self::header::{LONGEST_HEADER, MOST_HEADER_ROWS, MOST_TITLE_LINES};
pub(crate) use self::records::{Record, Separator, records};
use crate::field::{are_words, is_missing, is_number, starts_with_error_value};
use crate::heading::Heading;
use crate::line::Line;
use crate::{InputError, Text};

pub(crate) struct Table<'a> {
    pub text: &'a Text,
    /// Empty if there is no header.
    pub headings: Vec<Heading>,
    /// As it is written.
    header: Vec<Record>,
    /// The line from which the rows are read.
    pub first_line: usize,
    separator: Separator,
    /// The empty columns to the left of a table with no header.
    indent: usize,
    width: usize,
}

/// One row of a table.
pub(crate) struct Row<'a> {
    text: &'a Text,
    pub line: usize,
    fields: csv::StringRecord,
}

impl<'a> Table<'a> {
    /// The table under the first header whose headings satisfy `is_header`.
    pub fn with_header(text: &'a Text, is_header: impl Fn(&[Heading]) -> bool) -> Option<Self> {
        Some(Self::headed(text, header::find(text, is_header)?))
    }

    /// The table whose header has these `names`, and may have been sorted in among its rows. Titles are rows too.
    pub fn with_header_anywhere(text: &'a Text, names: &[&str]) -> Option<Self> {
        Some(Self { first_line: 1, ..Self::headed(text, header::find_anywhere(text, names)?) })
    }

    fn headed(text: &'a Text, header: header::Header) -> Self {
        let width = header.headings.len();
        Self { headings: header.headings, ..Self::under(text, header.separator, header.rows, width) }
    }

    /// The table of this `width` under the rows of a `header`, which are not taken for names.
    pub fn under(text: &'a Text, separator: Separator, header: Vec<Record>, width: usize) -> Self {
        let first_line = header.last().map_or(1, |row| row.next_line);
        Self { text, headings: Vec::new(), header, first_line, separator, indent: 0, width }
    }

    /// The table that starts at the first line of numbers.
    pub fn bare(text: &'a Text) -> Option<Self> {
        Some(Self::starting_at(text.body().next()?))
    }

    /// The table whose first row is `first`.
    pub fn starting_at(first: Line<'a>) -> Self {
        let separator = separator_of(&first);
        let width_of = |record: &Record| {
            let remark = record.cells.iter().position(|cell| cell.contains('#') && !starts_with_error_value(cell));
            remark.map_or(record.width(), |column| column + usize::from(!record.cell(column).starts_with('#')))
        };
        let rows: Vec<Record> = records(first.text, separator, first.number, usize::MAX).take(2).collect();
        let indent = rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min();
        let end = match &rows[..] {
            // The first row may end in an empty cell.
            [first, second] if separator != Separator::Blanks && width_of(first) == first.width() => {
                let room = if separator == Separator::Sheet { usize::MAX } else { first.cells.len() };
                let is_table = |column: usize| column < room && is_number(second.cell(column));
                (first.width()..).find(|&column| !is_table(column)).unwrap_or(0)
            }
            rows => rows.first().map_or(0, width_of),
        };
        let indent = indent.unwrap_or(0).min(end);
        Self { first_line: first.number, indent, ..Self::under(first.text, separator, Vec::new(), end - indent) }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The first column with one of these names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.headings.iter().position(|heading| names.contains(&heading.name.as_str()))
    }

    /// A fault of the header, or of the first row if there is none.
    pub fn header_error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        self.text.error(message, help).on_line(self.header.first().map_or(self.first_line, |row| row.line))
    }

    /// The rows that are not blank, comments or the header again. A row of the wrong width is an error.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'a>, InputError>> {
        self.rows_with_hashed().filter(|row| !row.as_ref().is_ok_and(Row::is_hashed))
    }

    /// As [`Self::rows`], with those that would be data but for a `#` at their start. That may be part of a name.
    pub fn rows_with_hashed(&self) -> impl Iterator<Item = Result<Row<'a>, InputError>> {
        let is_header = |record: &Record| self.header.iter().any(|row| row.cells == record.cells);
        records(self.text, self.separator, self.first_line, usize::MAX)
            .filter(move |record| !is_header(record))
            .filter_map(|record| {
                if let Err(error) = self.check_quotes(&record) {
                    return Some(Err(error));
                }
                let row = self.row(record);
                let misfit = self.misfit(&row);
                if row.is_hashed() && (misfit.is_some() || !self.has_numbers(&row)) {
                    return None;
                }
                Some(misfit.map_or(Ok(row), Err))
            })
    }

    /// A quote that is never closed would take the rows after it into one cell.
    fn check_quotes(&self, record: &Record) -> Result<(), InputError> {
        let Separator::Delimiter(delimiter) = self.separator else { return Ok(()) };
        let is_row = |line: &str| {
            let cells = line.split(char::from(delimiter)).map(str::trim);
            cells.clone().count() >= self.width.max(2)
                && (!are_words(cells.clone()) || cells.filter(|cell| is_number(cell)).count() > 1)
        };
        if record.next_line > record.line + 1 && record.cells.iter().flat_map(|cell| cell.lines().skip(1)).any(is_row) {
            let message = "a quote opens here, and takes in the rows that follow";
            return Err(self.text.error(message, "close the quote, or remove it").on_line(record.line));
        }
        Ok(())
    }

    /// The cells of `record` that are in the table, without any remark after them.
    fn row(&self, record: Record) -> Row<'a> {
        let (line, end) = (record.line, self.indent + self.width);
        let is_plain = self.indent == 0 && record.cells.len() == end && !record.cells.as_slice().contains('#');
        if is_plain {
            return Row { text: self.text, line, fields: record.cells };
        }
        let mut cells: Vec<&str> = record.cells.iter().collect();
        if self.separator == Separator::Sheet {
            // Cells cannot shift, so those to the right are notes.
            cells.resize(end, "");
        } else if let Some(column) = (end.saturating_sub(1)..cells.len()).find(|&column| cells[column].contains('#')) {
            let before = cells[column].split('#').next().unwrap_or("").trim();
            let is_remark =
                cells[column].starts_with("# ") || (!before.is_empty() && (is_number(before) || is_missing(before)));
            if column >= end || is_remark {
                cells[column] = before;
            }
            cells.truncate(column + 1);
        }
        while cells.len() > end && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // Whatever stands in the margin is kept, so that the row is found too wide.
        let margin = cells.iter().take(self.indent).take_while(|cell| cell.is_empty()).count();
        Row { text: self.text, line, fields: cells[margin..].iter().collect() }
    }

    /// Between blanks, a missing field would shift the others into the wrong columns.
    fn misfit(&self, row: &Row<'_>) -> Option<InputError> {
        let found = row.fields.len();
        (found > self.width || (found < self.width && self.separator == Separator::Blanks)).then(|| {
            let message = format!("the row has {found} fields, but the table has {} columns", self.width);
            row.error(message, "correct the row; with decimal commas, separate the fields by semicolons or tabs")
        })
    }

    /// Whether a row has a row's worth of cells, and a number among those after its first.
    fn has_numbers(&self, row: &Row<'_>) -> bool {
        row.fields.len() == self.width && row.field(0) != "#" && row.fields.iter().skip(1).any(is_number)
    }
}

/// That of a table with no header, from its `first` line.
fn separator_of(first: &Line<'_>) -> Separator {
    let filled = |record: Record| record.cells.iter().filter(|cell| !cell.is_empty()).count();
    if records(first.text, Separator::Sheet, first.number, 0).next().is_some_and(|record| filled(record) > 1) {
        return Separator::Sheet;
    }
    let blanks_suffice = first.width() > 1 && first.fields().all(|field| is_number(field) || is_missing(field));
    let delimiters: &[u8] = if blanks_suffice { b";" } else { b";," };
    let found = delimiters.iter().find(|delimiter| first.data.as_bytes().contains(delimiter));
    found.map_or(Separator::Blanks, |&delimiter| Separator::Delimiter(delimiter))
}

impl Row<'_> {
    pub fn field(&self, column: usize) -> &str {
        self.fields.get(column).unwrap_or("")
    }

    /// Whether it starts as a comment does.
    pub fn is_hashed(&self) -> bool {
        self.field(0).starts_with('#') && !starts_with_error_value(self.field(0))
    }

    pub fn number(&self, column: usize, what: &str) -> Result<f64, InputError> {
        self.text.number(self.field(column), self.line, what)
    }

    /// A time or an error, which may be marked as missing. A row that ends before it was cut short.
    pub fn measurement(&self, column: usize, what: &str) -> Result<Option<f64>, InputError> {
        match self.fields.get(column) {
            Some(field) => self.text.measurement(field, self.line, what),
            None => self.number(column, what).map(Some),
        }
    }

    /// The number in a field such as `3 %`.
    pub fn percentage(&self, column: usize, what: &str) -> Result<Option<f64>, InputError> {
        let number = self.field(column).strip_suffix('%').map(str::trim_end);
        number.map(|number| self.text.number(number, self.line, what)).transpose()
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        self.text.error(message, help).on_line(self.line)
    }
}
