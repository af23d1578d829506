//! Text in the cells of a CSV file, written so that a spreadsheet leaves it as it is.

/// What makes a name text to a spreadsheet, and leaves it a path to the same file.
const HERE: &str = "./";
/// A spreadsheet shows a whole number of more digits with an exponent, and saves it so.
const MOST_DIGITS: usize = 11;

/// Whether a spreadsheet would work `field` out, and not show it.
fn is_formula(field: &str) -> bool {
    field.trim_start().starts_with(['=', '+', '-', '@']) && !field.parse::<f64>().is_ok_and(f64::is_finite)
}

/// `field`, after the apostrophe that spreadsheets take to mean text if it needs one.
pub fn as_text(field: String) -> String {
    if is_formula(&field) { format!("'{field}") } else { field }
}

/// The `name` of a folder, as text that is no formula and still a path to it.
pub fn as_path(name: &str) -> String {
    if is_formula(name) { format!("{HERE}{name}") } else { name.to_owned() }
}

/// The `name` of a record as a field, which [`name_in`] reads back even after a spreadsheet has saved it.
///
/// That would turn `0012` into 12, `7.100` into 7.1, and `1-2` into a date.
pub fn name_field(name: &str) -> String {
    let is_count =
        !name.starts_with('0') && name.len() <= MOST_DIGITS && name.bytes().all(|byte| byte.is_ascii_digit());
    let is_numeric = name.chars().all(|letter| letter.is_ascii_digit() || "+-.,/:eE% ".contains(letter));
    let text = if is_numeric && !is_count { format!("{HERE}{name}") } else { as_path(name) };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// The name of the record in a `field`.
pub(crate) fn name_in(field: &str) -> &str {
    field.strip_prefix(HERE).unwrap_or(field)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_a_spreadsheet_would_change_are_marked() {
        for name in ["=1+2.dat", "-5.sg2", "+a", "@b.su", "0012", "7.100", "1-2", "3E5", "20261224101500"] {
            assert_eq!((name_field(name), name_in(&name_field(name))), (format!("./{name}"), name));
        }
        for name in ["1.dat", "1001", "day 1/2.sg2", "0012.dat"] {
            assert_eq!(name_field(name), name);
        }
    }
}
