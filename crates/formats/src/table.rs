//! Tables separated by commas, semicolons, tabs or blanks, with or without a header.

use crate::text::{Line, Text, parse_number};
use crate::{InputError, LengthUnit, TimeUnit};

/// A header is looked for in this many lines.
const MOST_TITLE_LINES: usize = 60;

/// A column's name in lower case without punctuation, and any unit that was attached to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heading {
    pub written: String,
    pub name: String,
    pub unit: Option<String>,
}

impl Heading {
    pub fn new(written: &str) -> Self {
        let lower = written.trim().to_lowercase().replace(['µ', 'μ'], "u");
        let mut words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let is_unit = |word: &&str| TimeUnit::parse(word).is_some() || LengthUnit::parse(word).is_some();
        // In `x_s` the s is the source, not seconds.
        let is_source = words.len() == 2 && ["x", "y", "z"].contains(&words[0]) && words[1] == "s";
        let unit = if words.len() > 1 && !is_source { words.pop_if(|word| is_unit(word)) } else { None };
        Self { written: written.trim().to_owned(), name: words.concat(), unit: unit.map(str::to_owned) }
    }
}

pub(crate) struct Table<'a> {
    pub text: &'a Text,
    /// Empty if there is no header.
    pub headings: Vec<Heading>,
    /// The line of the header, or else the one before the first row.
    pub header_line: usize,
    /// `None` for runs of blanks.
    separator: Option<u8>,
    width: usize,
}

/// The fields of one line of a table.
pub(crate) struct Row<'a> {
    text: &'a Text,
    pub line: usize,
    pub fields: Vec<std::borrow::Cow<'a, str>>,
}

impl<'a> Table<'a> {
    /// The table under the first line whose headings satisfy `is_header`.
    pub fn with_header(text: &'a Text, is_header: impl Fn(&[Heading]) -> bool) -> Option<Self> {
        text.content().lines().take(MOST_TITLE_LINES).enumerate().find_map(|(index, line)| {
            let line = line.trim_start_matches(['#', ' ']);
            let line = line.split_once(" #").map_or(line, |(names, _)| names);
            [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None].into_iter().find_map(|separator| {
                let mut headings: Vec<Heading> = Vec::new();
                for field in split(line, separator) {
                    match headings.last_mut() {
                        // Between blanks, `time (ms)` is one heading.
                        Some(last) if separator.is_none() && field.starts_with(['(', '[']) => {
                            *last = Heading::new(&format!("{} {field}", last.written))
                        }
                        _ => headings.push(Heading::new(&field)),
                    }
                }
                let width = headings.len();
                is_header(&headings)
                    .then(|| Self { text, headings, header_line: index + 1, separator, width }.with_units_row())
            })
        })
    }

    /// Takes into the header a line under it that holds nothing but units.
    fn with_units_row(mut self) -> Self {
        let fields = split(self.text.content().lines().nth(self.header_line).unwrap_or(""), self.separator);
        let units: Vec<Heading> = fields.iter().map(|field| Heading::new(&format!("in {field}"))).collect();
        let only_units = units.iter().all(|unit| unit.name == "in") && !fields.iter().any(|field| field.contains('#'));
        if only_units && units.len() == self.width {
            for (heading, unit) in self.headings.iter_mut().zip(units) {
                heading.unit = unit.unit.or(heading.unit.take());
            }
            self.header_line += 1;
        }
        self
    }

    /// The table that starts at the first line of numbers.
    pub fn bare(text: &'a Text) -> Option<Self> {
        Some(Self::starting_at(text.body().next()?))
    }

    /// The table whose first row is `first`.
    pub fn starting_at(first: Line<'a>) -> Self {
        let blanks_suffice = first.width() > 1 && first.fields().all(|field| parse_number(field).is_some());
        let has = |separator: &u8| first.data.as_bytes().contains(separator);
        let separator = if blanks_suffice { [b';'].into_iter().find(has) } else { [b';', b','].into_iter().find(has) };
        let width = split(first.data, separator).len();
        Self { text: first.text, headings: Vec::new(), header_line: first.number - 1, separator, width }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The first column with one of these names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.headings.iter().position(|heading| names.contains(&heading.name.as_str()))
    }

    pub fn header_error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        self.text.error(message, help).on_line(self.header_line.max(1))
    }

    /// The rows that are not blank, comments or the header again. A row of the wrong width is an error.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'a>, InputError>> {
        self.text.content().lines().enumerate().skip(self.header_line).filter_map(|(index, line)| {
            let comment = line.match_indices('#').map(|(at, _)| at).find(|&at| {
                let before = &line[..at];
                let whole_row = || split(before, self.separator).len() >= self.width;
                before.trim().is_empty() || (before.matches('"').count() % 2 == 0 && whole_row())
            });
            let mut fields = split(&line[..comment.unwrap_or(line.len())], self.separator);
            let repeats_header =
                || !self.headings.is_empty() && fields.iter().eq(self.headings.iter().map(|heading| &heading.written));
            if fields.iter().all(|field| field.is_empty()) || repeats_header() {
                return None;
            }
            while fields.len() > self.width && fields.pop_if(|field| field.is_empty()).is_some() {}
            // Between blanks, a missing field would shift the others into the wrong columns.
            if fields.len() > self.width || (fields.len() < self.width && self.separator.is_none()) {
                let message = format!("the row has {} fields, but the table has {} columns", fields.len(), self.width);
                let help = "correct the row; with decimal commas, separate the fields by semicolons or tabs";
                return Some(Err(self.text.error(message, help).on_line(index + 1)));
            }
            Some(Ok(Row { text: self.text, line: index + 1, fields }))
        })
    }
}

fn split(line: &str, separator: Option<u8>) -> Vec<std::borrow::Cow<'_, str>> {
    let Some(separator) = separator else {
        return line.split_whitespace().map(|field| field.trim_end_matches(',').into()).collect();
    };
    if !line.contains('"') {
        return line.split(char::from(separator)).map(|field| field.trim().into()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|field| field.trim().trim_matches('"').to_owned().into()).collect()
}

impl Row<'_> {
    pub fn field(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }

    pub fn number(&self, column: usize, what: &str) -> Result<f64, InputError> {
        self.text.number(self.field(column), self.line, what)
    }

    /// The first fields as numbers, one for each of `names`.
    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N], InputError> {
        let mut values = [0.0; N];
        for (column, (value, name)) in values.iter_mut().zip(names).enumerate() {
            *value = self.number(column, name)?;
        }
        Ok(values)
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        self.text.error(message, help).on_line(self.line)
    }
}
