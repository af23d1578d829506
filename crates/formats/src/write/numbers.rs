//! Numbers as text, and tables of them.

use rayon::prelude::*;

/// Significant digits kept: far more than any measurement has, yet few enough to hide binary rounding.
const DIGITS: i32 = 12;

/// The rows of a long table that one task writes: about a quarter of a millisecond's work.
const ROWS_PER_TASK: usize = 512;

/// How many digits the numbers of a table keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Digits {
    /// Twelve, for people and for other programs.
    Tidy,
    /// As many as read back to the same number, for a table that stands in for numbers in memory.
    All,
}

/// `value`, rounded to [`DIGITS`] digits.
fn tidy(value: f64) -> f64 {
    let places = DIGITS - 1 - value.abs().log10().floor().clamp(-99.0, 99.0) as i32;
    // Powers of ten are exact up to 10²².
    if (0..=22).contains(&places) { (value * 10_f64.powi(places)).round() / 10_f64.powi(places) } else { value }
}

impl Digits {
    /// Appends `value` in the shortest form that keeps these digits.
    fn push_number(self, text: &mut String, value: f64) {
        let mut buffer = ryu::Buffer::new();
        let digits = buffer.format(if self == Self::Tidy { tidy(value) } else { value } + 0.0);
        text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
    }

    fn push_row(self, text: &mut String, separator: char, values: impl IntoIterator<Item = impl Into<Option<f64>>>) {
        for (index, value) in values.into_iter().enumerate() {
            if index > 0 {
                text.push(separator);
            }
            if let Some(value) = value.into() {
                self.push_number(text, value);
            }
        }
        text.push('\n');
    }
}

/// Appends `value` in the shortest form that keeps [`DIGITS`] digits.
pub(crate) fn push_number(text: &mut String, value: f64) {
    Digits::Tidy.push_number(text, value);
}

/// Appends a line of values, leaving the missing ones empty.
pub(crate) fn push_row(text: &mut String, separator: char, values: impl IntoIterator<Item = impl Into<Option<f64>>>) {
    Digits::Tidy.push_row(text, separator, values);
}

/// A CSV file of numbers under `header`.
pub fn numbers_csv<R: IntoIterator<Item = impl Into<Option<f64>>>>(
    header: &str,
    rows: impl IntoIterator<Item = R>,
) -> String {
    let mut text = format!("{header}\n");
    for row in rows {
        push_row(&mut text, ',', row);
    }
    text
}

/// The same for a long table, whose `count` rows are written in parallel.
pub(super) fn long_csv<R>(header: &str, count: usize, digits: Digits, row: impl Fn(usize) -> R + Sync) -> String
where
    R: IntoIterator<Item: Into<Option<f64>>>,
{
    let some = |first: usize| {
        let mut text = String::new();
        (first..count.min(first + ROWS_PER_TASK)).for_each(|index| digits.push_row(&mut text, ',', row(index)));
        text
    };
    let mut parts = vec![format!("{header}\n")];
    parts.par_extend((0..count).into_par_iter().step_by(ROWS_PER_TASK).map(some));
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_twelve_digits_and_lose_binary_rounding() {
        let values =
            [Some(0.1 + 0.2), Some(-0.0), None, Some(1.0 / 3.0), Some(4_842_356.909), Some(3.2e-8), Some(400.0)];
        assert_eq!(numbers_csv("h", [values]), "h\n0.3,0,,0.333333333333,4842356.909,3.2e-8,400\n");
    }

    #[test]
    fn with_all_their_digits_they_read_back_the_same() {
        let values = [0.1 + 0.2, 1.0 / 3.0, -4_842_356.909 / 7.0, 3.2e-8 / 3.0, 400.0];
        let table = long_csv("h", values.len(), Digits::All, |row| [values[row]]);
        assert_eq!(Vec::from_iter(table.lines().skip(1).map(|line| line.parse::<f64>().unwrap())), values);
    }
}
