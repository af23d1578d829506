//! Numbers and tables for people to read.

use seistomo_model::statistics::rounded;

/// `value` to four digits, or a dash.
pub(crate) fn number(value: impl Into<Option<f64>>) -> String {
    value.into().map_or("-".into(), |value| (rounded(value, 4) + 0.0).to_string())
}

/// The cells of `rows` in aligned columns, under `headings`.
pub fn table(headings: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let headings = headings.iter().map(|heading| heading.as_ref().to_owned()).collect();
    let rows: Vec<Vec<String>> = [headings].into_iter().chain(rows).collect();
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line =
        |row: &Vec<String>| row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>();
    rows.iter().map(|row| format!("{}\n", line(row).trim_end())).collect()
}
