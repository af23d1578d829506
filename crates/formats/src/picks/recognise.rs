//! Telling the format of a pick file from its content.

use std::collections::BTreeMap;

use super::{Format, PickFile, gathers, named, pyrefra, shot_columns, unnamed};
use crate::error::quoted;
use crate::field::parse_number;
use crate::line::Line;
use crate::table::Table;
use crate::{InputError, Text};

const UNKNOWN: &str = "see docs/input.md for the formats; for any other table, map its columns with picks.columns";
/// A title is seldom as many words as a table has columns, if it has this many. Such a line over fewer is a header.
const WIDE_TABLE: usize = 8;

/// What the content shows.
pub(super) enum Recognised {
    /// The marks of this format.
    Format(Format),
    /// A format that only reading the file could tell.
    Read(PickFile),
}

pub(super) fn recognise(text: &Text) -> Result<Recognised, InputError> {
    if let Some(format) = by_first_lines(text) {
        return Ok(Recognised::Format(format));
    }
    let Some(first) = text.body().next() else { return Err(text.error("has no rows of numbers", UNKNOWN)) };
    let table = Table::starting_at(first);
    let row = table.rows().next().transpose()?;
    let value = |column: usize| parse_number(row.as_ref()?.field(column));
    let second = text.body().nth(1);
    let starts_with_zero =
        |line: Line<'_>| line.width() == 3 && line.fields().next().and_then(parse_number) == Some(0.0);
    if value(0) == Some(1996.0) && table.width() == 3 && second.is_some_and(starts_with_zero) {
        return Ok(Recognised::Format(Format::Seisimager));
    }
    // A header that names the columns in some unknown way rules out taking them by position.
    let names_columns =
        |line: &Line<'_>| Table::starting_at(*line).width() == table.width() && table.width() < WIDE_TABLE;
    if let Some(line) = text.lines().take_while(Line::is_title).last().filter(names_columns) {
        return Err(named::unknown_header(&line));
    }
    match table.width() {
        4 if value(3) == Some(0.0) && value(1).map(f64::abs) == Some(1.0) => Ok(Recognised::Format(Format::Rayinvr)),
        5 if pyrefra::geometry(text).iter().any(|path| path.exists()) => Ok(Recognised::Format(Format::Pyrefra)),
        5 => Err(first
            .error("five unnamed columns, but no shots.geo and receivers.geo beside the file as PyRefra has", UNKNOWN)),
        _ => match unnamed::recognise(&table) {
            Some(file) => file.map(Recognised::Read),
            None => Err(first.error(format!("no known format starts with {}", quoted(first.data)), UNKNOWN)),
        },
    }
}

/// The format, if a signature, a count or a header shows it.
fn by_first_lines(text: &Text) -> Option<Format> {
    let start: Vec<Line<'_>> = text.body().take(2).collect();
    let word = |line: usize| start.get(line).and_then(|line| line.fields().next()).unwrap_or("");
    if text.lines().take(3).any(|line| line.data.to_uppercase().contains("GREMIX")) {
        return Some(Format::Gremix);
    }
    if start.first().is_some_and(|line| line.width() == 1) && word(0).parse::<u64>().is_ok() {
        return Some(match word(1) {
            "s" | "S" if start[1].width() == 4 => Format::Tomo2d,
            _ if start.get(1).is_some_and(Line::is_title) => Format::Eas,
            _ => Format::Unified,
        });
    }
    if named::find(text, &BTreeMap::new()).is_some() {
        Some(Format::Table)
    } else if gathers::single_shot(text).is_some() {
        Some(Format::Gather)
    } else {
        shot_columns::find(text).map(|_| Format::Sheet)
    }
}
