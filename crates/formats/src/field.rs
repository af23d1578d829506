//! What a single field of a file can be: a number, a mark for a missing one, or words.

/// What programs and people write where a trace has no pick, in lower case. `#NV` is German Excel's `#N/A`.
const MISSING: [&str; 16] =
    ["", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "-nan", "null", "none", "-", "--", "–", "—", "?"];

/// No coordinate, time or velocity is larger than this.
pub(crate) const LARGEST_NUMBER: f64 = 1e12;

/// Also takes a decimal comma, a typographic minus and Fortran's `D` exponent.
pub(crate) fn parse_number(field: &str) -> Option<f64> {
    let other_spelling =
        || field.trim_matches('"').replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok();
    field.parse().ok().or_else(other_spelling)
}

pub(crate) fn is_number(field: &str) -> bool {
    parse_number(field).is_some()
}

/// Whether `field` says that there is no value.
pub(crate) fn is_missing(field: &str) -> bool {
    MISSING.iter().any(|mark| field.eq_ignore_ascii_case(mark))
}

/// Whether `text` starts with a spreadsheet's error value, such as `#N/A` or `#REF!`, and not with a comment.
pub(crate) fn starts_with_error_value(text: &str) -> bool {
    let word = text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').next().unwrap_or("");
    ["#N/A", "#NV", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!"].contains(&word)
}

/// Whether `fields` are words and not data. A row of mostly numbers is data with a fault in it.
pub(crate) fn are_words<'a>(fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    let filled = fields.filter(|field| !field.is_empty());
    2 * filled.clone().filter(|field| is_number(field)).count() <= filled.count()
}
