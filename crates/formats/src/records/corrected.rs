//! Reading a table of picks that a person may have corrected, on the page or in a spreadsheet.

use std::collections::HashMap;
use std::path::Path;

use seistomo_model::statistics::median;

use super::geometry::{file_name, seconds, trace_number};
use super::picks::is_ours;
use super::stamp::{Origin, Stamp};
use crate::error::quoted;
use crate::field::{is_number, parse_number};
use crate::table::{Row, Table};
use crate::{Checksum, InputError, Text, TimeUnit};

/// The columns of a row's position.
const POSITIONS: [&str; 4] = ["source_x", "source_z", "receiver_x", "receiver_z"];

/// What has become of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It is as its stamp says that it was written.
    AsWritten(Origin),
    /// It is marked as a person's, and has been changed or has no stamp.
    Corrected,
    /// It has been changed, but not marked as a person's.
    Typed,
    /// It is marked as the picker's, and was a person's or has no stamp.
    HandedBack,
    /// It has neither a mark nor a stamp.
    Unmarked,
}

/// One row, in seconds.
#[derive(Clone, Debug, PartialEq)]
pub struct CorrectedRow {
    /// The name of the record.
    pub file: String,
    /// The trace in it, from 1.
    pub trace: usize,
    /// The first break; `None` if there is none, or it was deleted.
    pub time: Option<f64>,
    /// Its standard error, which is positive.
    pub error: Option<f64>,
    /// Whether it is to be used.
    pub valid: bool,
    /// The x and z of the source and of the receiver, as far as they are numbers.
    pub positions: [Option<f64>; 4],
    /// What it was when it was written.
    pub stamp: Option<Stamp>,
    /// What has become of it.
    pub standing: Standing,
    /// Its line in the table.
    pub line: usize,
}

impl CorrectedRow {
    /// Whether it shows that a person decided it.
    pub fn is_personal(&self) -> bool {
        match self.standing {
            Standing::AsWritten(origin) => origin.is_personal(),
            standing => matches!(standing, Standing::Corrected | Standing::Typed),
        }
    }
}

/// A table with a row for each trace that it names.
#[derive(Clone, Debug)]
pub struct CorrectedTable {
    /// In the order of the file.
    pub rows: Vec<CorrectedRow>,
    /// Whether it has titles, notes or columns of someone's own.
    pub has_additions: bool,
    /// The file.
    pub checksum: Checksum,
}

impl CorrectedTable {
    /// Reads the file at `path`. `None` unless a line of it is a header with `file`, `trace` and more of our columns.
    pub fn read(path: &Path) -> Result<Option<Self>, InputError> {
        let text = Text::read(path)?;
        let Some(table) = Table::with_header_anywhere(&text, &["file", "trace"]) else { return Ok(None) };
        if table.column(&["time", "origin", "stamp"]).is_none() {
            return Ok(None);
        }
        let all = table.rows_with_hashed().collect::<Result<Vec<_>, _>>()?;
        let columns = Columns::of(&table, &all)?;
        let (rows, remarks): (Vec<&Row<'_>>, Vec<_>) = all.iter().partition(|row| columns.is_pick(row));
        let rows = rows.into_iter().map(|row| columns.read(row)).collect::<Result<Vec<_>, _>>()?;

        let mut lines = HashMap::new();
        for row in rows.iter().filter(|row| row.is_personal() || row.standing == Standing::Unmarked) {
            if let Some(earlier) = lines.insert((&row.file, row.trace), row.line) {
                let message = format!("trace {} of {} is also picked on line {earlier}", row.trace, quoted(&row.file));
                return Err(text.error(message, "remove one of the two rows").on_line(row.line));
            }
        }
        let has_comments = text.all_lines().any(|line| !line.comment.is_empty());
        let has_additions =
            has_comments || !remarks.is_empty() || !table.headings.iter().all(|heading| is_ours(&heading.written));
        Ok(Some(Self { rows, has_additions, checksum: text.checksum().clone() }))
    }
}

/// Where a table has what.
struct Columns<'a> {
    table: &'a Table<'a>,
    file: usize,
    trace: usize,
    time: Measure,
    error: Option<Measure>,
    valid: Option<usize>,
    used: Option<usize>,
    origin: Option<usize>,
    stamp: Option<usize>,
    positions: [Option<usize>; 4],
}

impl<'a> Columns<'a> {
    fn of(table: &'a Table<'a>, rows: &[Row<'_>]) -> Result<Self, InputError> {
        let required = |name: &str| {
            let help = "keep the columns file, trace, time and origin";
            table.column(&[name]).ok_or_else(|| table.header_error(format!("there is no column `{name}`"), help))
        };
        // These two are known by what they hold, whatever they have been renamed.
        let holding = |is_one: fn(&str) -> bool| {
            let is_mostly =
                |&column: &usize| 2 * rows.iter().filter(|row| is_one(row.field(column))).count() > rows.len();
            (0..table.width()).find(is_mostly)
        };
        Ok(Self {
            table,
            file: required("file")?,
            trace: required("trace")?,
            time: Measure::of(table, rows, required("time")?),
            error: table.column(&["error"]).map(|column| Measure::of(table, rows, column)),
            valid: table.column(&["valid"]),
            used: table.column(&["used"]),
            origin: table.column(&["origin"]).or_else(|| holding(|field| origin_named(field).is_some())),
            stamp: table.column(&["stamp"]).or_else(|| holding(|field| Stamp::parse(field).is_some())),
            positions: POSITIONS.map(|name| table.headings.iter().position(|heading| heading.written == name)),
        })
    }

    /// Whether `row` is meant as a pick, and not as a title or a note.
    fn is_pick(&self, row: &Row<'_>) -> bool {
        let is_filled = |column: Option<usize>| column.is_some_and(|column| !row.field(column).is_empty());
        let is_measured = is_number(row.field(self.time.column)) && is_filled(Some(self.file));
        is_filled(self.origin) || is_filled(self.stamp) || is_measured
    }

    fn read(&self, row: &Row<'_>) -> Result<CorrectedRow, InputError> {
        let (stamp, marked) = (self.stamp_in(row)?, self.origin_in(row)?);
        let time = seconds(self.table, row, Some(self.time.column), "time")?;
        let error = seconds(self.table, row, self.error.map(|error| error.column), "error")?;
        let flag = |column: Option<usize>| column.map(|column| is_set(row, column)).transpose();
        let (mut valid, used) = (flag(self.valid)?.unwrap_or(stamp.is_none_or(|stamp| stamp.valid)), flag(self.used)?);
        let standing = match (stamp, marked) {
            (None, None) if self.origin.is_some() => return Err(wrong_origin(row, "missing")),
            (None, None) => Standing::Unmarked,
            (None, Some(origin)) if origin.is_personal() => Standing::Corrected,
            (None, Some(_)) => Standing::HandedBack,
            (Some(stamp), marked) => {
                if valid == stamp.valid {
                    // Someone who types a time where there was none, or changes `used`, means it.
                    let is_new = stamp.time.is_none() && time.is_some();
                    valid = used.filter(|&used| used != stamp.used).unwrap_or(valid || is_new);
                }
                let is_same = valid == stamp.valid
                    && self.time.shows(row, time, stamp.time)
                    && self.error.is_none_or(|column| column.shows(row, error, stamp.error));
                match (stamp.origin.is_personal(), marked.unwrap_or(stamp.origin).is_personal()) {
                    (true, false) if is_same || time.is_none() => Standing::HandedBack,
                    (was, is) if was == is && is_same => Standing::AsWritten(stamp.origin),
                    (_, true) => Standing::Corrected,
                    (_, false) => Standing::Typed,
                }
            }
        };
        let pick = CorrectedRow {
            file: file_name(row, self.file)?,
            trace: trace_number(row, self.trace)?,
            time,
            // A spreadsheet may have rounded it to nothing.
            error: stamp
                .and_then(|stamp| stamp.error)
                .filter(|&written| {
                    self.error.is_some_and(|column| error == Some(0.0) && column.shows(row, error, Some(written)))
                })
                .or(error),
            valid,
            positions: self.positions.map(|column| parse_number(row.field(column?))),
            stamp,
            standing,
            line: row.line,
        };
        if (pick.is_personal() || standing == Standing::Unmarked) && pick.error.is_some_and(|error| error <= 0.0) {
            return Err(row.error("the error is not positive", "give it in seconds, or leave it empty"));
        }
        Ok(pick)
    }

    fn stamp_in(&self, row: &Row<'_>) -> Result<Option<Stamp>, InputError> {
        let field = self.stamp.map(|column| row.field(column)).filter(|field| !field.is_empty());
        let damaged = || row.error("the stamp is damaged, or is of a later release", "restore it, or empty the cell");
        field.map(|field| Stamp::parse(field).ok_or_else(damaged)).transpose()
    }

    fn origin_in(&self, row: &Row<'_>) -> Result<Option<Origin>, InputError> {
        let word = self.origin.map(|column| row.field(column)).filter(|word| !word.is_empty());
        word.map(|word| origin_named(word).ok_or_else(|| wrong_origin(row, &quoted(word)))).transpose()
    }
}

/// A column of times. A spreadsheet saves numbers as it shows them, so it may have rounded them all.
#[derive(Clone, Copy)]
struct Measure {
    column: usize,
    per_second: f64,
    /// The worth of the last digit in most of its cells.
    step: f64,
}

impl Measure {
    fn of(table: &Table<'_>, rows: &[Row<'_>], column: usize) -> Self {
        let numbers = rows.iter().map(|row| row.field(column)).filter(|field| is_number(field));
        let per_second = table.headings[column].time_unit().unwrap_or(TimeUnit::S).per_second();
        Self { column, per_second, step: median(numbers.map(last_digit)).unwrap_or(0.0) }
    }

    /// Whether the `value` in `row` is the one that was `written`, but for such rounding.
    fn shows(self, row: &Row<'_>, value: Option<f64>, written: Option<f64>) -> bool {
        let field = row.field(self.column);
        let step = if field.contains(['e', 'E']) { last_digit(field) } else { self.step };
        match value.zip(written) {
            // Either number may also be off by its own rounding to binary.
            Some((value, written)) => {
                (value - written).abs() <= step / self.per_second / 2.0 + f64::EPSILON * written.abs()
            }
            None => value == written,
        }
    }
}

/// The worth of the last digit of a number as it is written.
fn last_digit(number: &str) -> f64 {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = digits.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
    10_f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

fn origin_named(word: &str) -> Option<Origin> {
    [Origin::Automatic, Origin::Person].into_iter().find(|origin| word.eq_ignore_ascii_case(origin.name()))
}

fn wrong_origin(row: &Row<'_>, what: &str) -> InputError {
    row.error(format!("the origin is {what}"), "write `person` to keep the pick, or `automatic` to have it made again")
}

fn is_set(row: &Row<'_>, column: usize) -> Result<bool, InputError> {
    match row.field(column).to_lowercase().as_str() {
        "" | "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Ok(row.number(column, "valid flag")? != 0.0),
    }
}
