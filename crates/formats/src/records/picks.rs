//! The table of picks made on records, and the picks in it that are a person's.

use std::collections::HashMap;
use std::path::Path;

use seistomo_model::{Point, Tomogram};

use super::geometry::{file_name, seconds, trace_number};
use super::write::csv_field;
use crate::error::quoted;
use crate::table::{Row, Table};
use crate::write::push_row;
use crate::{InputError, Text};

const HEADER: &str = "file,trace,source_x,source_z,receiver_x,receiver_z,time,error,valid,origin\n";
const INVERTED_HEADER: &str =
    "source_x,source_z,receiver_x,receiver_z,time,error,predicted,residual,used,weight,file,trace,valid,origin\n";

/// Who made a pick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The picker.
    Automatic,
    /// A person, whose pick is kept when the records are picked again.
    Person,
}

impl Origin {
    /// Its word in the table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Person => "person",
        }
    }
}

/// One row of the table.
#[derive(Clone, Debug, PartialEq)]
pub struct TracePick {
    /// The name of the record.
    pub file: String,
    /// The trace in it, from 1.
    pub trace: usize,
    /// The source, in the section.
    pub source: Point,
    /// The receiver.
    pub receiver: Point,
    /// The first break, in s after the shot.
    pub time: Option<f64>,
    /// Its standard error, in s.
    pub error: Option<f64>,
    /// Whether it is to be used.
    pub valid: bool,
    /// Who made it.
    pub origin: Origin,
}

/// What a person decided of one trace.
#[derive(Clone, Debug, PartialEq)]
pub struct PersonalPick {
    /// The name of the record.
    pub file: String,
    /// The trace in it, from 1.
    pub trace: usize,
    /// The first break, in s after the shot; `None` if they deleted the pick.
    pub time: Option<f64>,
    /// Its standard error in s, which is positive.
    pub error: Option<f64>,
    /// Whether it is to be used.
    pub valid: bool,
    /// Its line in the table.
    pub line: usize,
}

/// The text of `picks.csv`.
pub fn picks_csv(picks: &[TracePick]) -> String {
    let mut text = HEADER.to_owned();
    for pick in picks {
        text += &format!("{},{},", csv_field(&pick.file), pick.trace);
        let positions = [pick.source.x, pick.source.z, pick.receiver.x, pick.receiver.z].map(Some);
        push_row(&mut text, ',', positions.into_iter().chain([pick.time, pick.error]));
        // The row goes on where `push_row` ended it.
        text.pop();
        text += &format!(",{},{}\n", u8::from(pick.valid), pick.origin.name());
    }
    text
}

/// The `picks.csv` of a run on records: the columns of any run's, and then those that only `picks` have.
pub fn inverted_picks_csv(picks: &[TracePick], tomogram: &Tomogram) -> String {
    let mut text = INVERTED_HEADER.to_owned();
    for (row, pick) in picks.iter().enumerate() {
        let positions = [pick.source.x, pick.source.z, pick.receiver.x, pick.receiver.z].map(Some);
        let (predicted, is_used) = (tomogram.predicted[row], tomogram.used[row]);
        // A person's error is theirs to keep, even if the job gives all picks another.
        let in_fit = tomogram.picks.errors.as_ref().filter(|_| is_used && pick.origin == Origin::Automatic);
        let error = in_fit.map(|errors| errors[row]).or(pick.error);
        let residual = pick.time.zip(predicted).map(|(time, predicted)| time - predicted);
        let outcome = [pick.time, error, predicted, residual, Some(f64::from(is_used)), Some(tomogram.weights[row])];
        push_row(&mut text, ',', positions.into_iter().chain(outcome));
        text.pop();
        text += &format!(",{},{},{},{}\n", csv_field(&pick.file), pick.trace, u8::from(pick.valid), pick.origin.name());
    }
    text
}

/// The rows of the table at `path` whose origin is `person`. A table with no such column has none.
pub fn read_personal(path: &Path) -> Result<Vec<PersonalPick>, InputError> {
    let text = Text::read(path)?;
    let table = Table::with_header(&text, |headings| headings.iter().any(|heading| heading.name == "origin"));
    let Some(table) = table else { return Ok(Vec::new()) };
    let required = |name: &str| {
        let help = "keep the columns file, trace, time and origin";
        table.column(&[name]).ok_or_else(|| table.header_error(format!("there is no column `{name}`"), help))
    };
    let (file, trace) = (required("file")?, required("trace")?);
    let (time, origin) = (required("time")?, required("origin")?);
    let (error, valid) = (table.column(&["error"]), table.column(&["valid"]));

    let mut picks = Vec::new();
    let mut lines = HashMap::new();
    for row in table.rows_with_hashed() {
        let row = row?;
        if origin_in(&row, origin)? == Origin::Automatic {
            continue;
        }
        let pick = PersonalPick {
            file: file_name(&row, file)?,
            trace: trace_number(&row, trace)?,
            time: seconds(&table, &row, Some(time), "time")?,
            error: seconds(&table, &row, error, "error")?,
            valid: valid.map_or(Ok(true), |column| is_valid(&row, column))?,
            line: row.line,
        };
        if pick.error.is_some_and(|error| error <= 0.0) {
            return Err(row.error("the error is not positive", "give it in seconds, or leave it empty"));
        }
        if let Some(earlier) = lines.insert((pick.file.clone(), pick.trace), row.line) {
            let message = format!("trace {} of {} is also picked on line {earlier}", pick.trace, quoted(&pick.file));
            return Err(row.error(message, "remove one of the two rows"));
        }
        picks.push(pick);
    }
    Ok(picks)
}

fn origin_in(row: &Row<'_>, column: usize) -> Result<Origin, InputError> {
    let word = row.field(column);
    let known = [Origin::Automatic, Origin::Person].into_iter().find(|origin| word.eq_ignore_ascii_case(origin.name()));
    known.ok_or_else(|| {
        let message = format!("the origin is {}", if word.is_empty() { "missing".into() } else { quoted(word) });
        row.error(message, "write `person` to keep the pick, or `automatic` to have it made again")
    })
}

fn is_valid(row: &Row<'_>, column: usize) -> Result<bool, InputError> {
    match row.field(column).to_lowercase().as_str() {
        "" | "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Ok(row.number(column, "valid flag")? != 0.0),
    }
}
