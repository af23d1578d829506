//! The lines of the formats that are not tables: fields between blanks, and comments after `#`.

use crate::field::{are_words, starts_with_error_value};
use crate::{InputError, Text};

/// A line that is not blank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub text: &'a Text,
    pub number: usize,
    /// What comes before any `#`.
    pub data: &'a str,
    /// What comes after it.
    pub comment: &'a str,
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ';'
}

impl<'a> Line<'a> {
    pub fn new(text: &'a Text, number: usize, written: &'a str) -> Self {
        let hash = written.match_indices('#').map(|(at, _)| at).find(|&at| !starts_with_error_value(&written[at..]));
        let (data, comment) = hash.map_or((written, ""), |at| (&written[..at], &written[at + 1..]));
        Self { text, number, data: data.trim_matches(|c: char| is_separator(c) || c == ','), comment: comment.trim() }
    }

    /// The fields between blanks or semicolons.
    pub fn fields(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        // A comma that ends a field separates; one inside it is a decimal mark.
        self.data.split(is_separator).map(|field| field.trim_end_matches(',')).filter(|field| !field.is_empty())
    }

    pub fn width(&self) -> usize {
        self.fields().count()
    }

    /// Whether this is words and not data.
    pub fn is_title(&self) -> bool {
        are_words(self.data.split(|c| is_separator(c) || c == ','))
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        self.text.error(message, help).on_line(self.number)
    }

    pub fn number(&self, index: usize, what: &str) -> Result<f64, InputError> {
        self.number_in(self.fields().nth(index), what)
    }

    /// The same for one of its fields, or the lack of one.
    pub fn number_in(&self, field: Option<&str>, what: &str) -> Result<f64, InputError> {
        self.text.number(field.unwrap_or(""), self.number, what)
    }

    /// A time or an error, which may be marked as missing.
    pub fn measurement(&self, index: usize, what: &str) -> Result<Option<f64>, InputError> {
        self.measurement_in(self.fields().nth(index), what)
    }

    /// The same for one of its fields, or the lack of one.
    pub fn measurement_in(&self, field: Option<&str>, what: &str) -> Result<Option<f64>, InputError> {
        match field {
            Some(field) => self.text.measurement(field, self.number, what),
            None => self.number_in(None, what).map(Some),
        }
    }

    /// Checks that there is a field for each of `names`.
    pub fn expect(&self, names: &[&str]) -> Result<(), InputError> {
        if self.width() == names.len() {
            return Ok(());
        }
        let (found, expected) = (self.width(), names.len());
        let message = format!("the row has {found} fields, not the {expected} expected ({})", names.join(", "));
        Err(self.error(message, "correct the row, or the count that leads up to it"))
    }

    /// The fields as numbers; there must be one for each of `names`.
    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N], InputError> {
        self.expect(&names)?;
        let mut values = [0.0; N];
        for ((value, field), name) in values.iter_mut().zip(self.fields()).zip(names) {
            *value = self.text.number(field, self.number, name)?;
        }
        Ok(values)
    }

    pub fn count(&self, index: usize, what: &str) -> Result<usize, InputError> {
        let value = self.number(index, what)?;
        if value < 0.0 || value.fract() != 0.0 {
            return Err(self.error(format!("the {what} is {value}, not a whole number"), "correct it"));
        }
        Ok(value as usize)
    }

    /// The error for a file that has only `found` of the things that this line declares.
    pub fn cut_short(&self, declared: usize, found: usize, what: &str) -> InputError {
        let help = "check that the file was copied whole, or correct the count";
        self.error(format!("{declared} {what} are declared here, but {found} follow"), help)
    }
}

impl Text {
    /// Every line that has data or a comment.
    pub(crate) fn all_lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        let lines = self.content().lines().enumerate().map(|(index, line)| Line::new(self, index + 1, line));
        lines.filter(|line| !line.data.is_empty() || !line.comment.is_empty())
    }

    /// Every line that has data.
    pub(crate) fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        self.all_lines().filter(|line| !line.data.is_empty())
    }

    /// The lines from the first that is all numbers: whatever is above it is a title.
    pub(crate) fn body(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        self.lines().skip_while(Line::is_title)
    }
}
