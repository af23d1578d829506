//! Pick files, recognised by their content. `docs/input.md` describes each format.
//!
//! The readers return what a file says, in its own units and axes, with the line of every pick.

mod columns;
mod crustal;
mod gathers;
mod named;
mod numeric;
mod unified;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) use self::columns::PART_WORDS;
pub use self::columns::{Column, Role};
use crate::error::quoted;
use crate::table::Table;
use crate::text::{Line, parse_number};
use crate::{Checksum, InputError, LengthUnit, Text, TimeUnit};

/// A layout of pick file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// pyGIMLi's unified data format.
    Unified,
    /// A table with named columns, or with columns mapped by the job.
    Table,
    /// SeisImager and Plotrefa `.vs`.
    Seisimager,
    /// ReflexW `.tom`, with six or eight columns.
    Tom,
    /// ABEM Terraloc `.pck`.
    Abem,
    /// Gremix `.grm`.
    Gremix,
    /// PyRefra's `picks.dat`, beside `shots.geo` and `receivers.geo`.
    Pyrefra,
    /// rayinvr's `tx.in`.
    Rayinvr,
    /// tomo2d's traveltime file.
    Tomo2d,
    /// An EAS (GSLIB) crosshole table.
    Eas,
    /// Three columns: shot position, geophone position and time.
    Positions,
    /// One shot: its position, then rows of receiver position and time.
    Gather,
}

/// What the job says about how to read a file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The format, if it is not to be recognised.
    pub format: Option<Format>,
    /// The columns of a table, where its header does not name them in a known way.
    pub columns: BTreeMap<Role, Column>,
    /// A file that gives the position of each station that a table refers to by name or number.
    pub stations: Option<PathBuf>,
}

/// One row of a pick file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RawPick {
    /// The source's x, y and z. Those that the file lacks are zero.
    pub source: [f64; 3],
    /// The receiver's.
    pub receiver: [f64; 3],
    /// How far the source and the receiver are below the elevations given.
    pub depths: [f64; 2],
    /// The time; `None` for a trace that was not picked.
    pub time: Option<f64>,
    /// Its stated error.
    pub error: Option<f64>,
    /// Whether the file flags it as not to be used.
    pub invalid: bool,
    /// Its phase code.
    pub phase: Option<i64>,
    /// Whether the file says that it is a reflection.
    pub reflection: bool,
    /// Its line in the file.
    pub line: usize,
}

/// What a file says of its vertical axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vertical {
    /// z is elevation.
    Elevation,
    /// z is depth.
    Depth,
    /// Programs disagree on this format.
    Unknown,
}

/// A pick file as read.
#[derive(Clone, Debug)]
pub struct PickFile {
    /// Its format.
    pub format: Format,
    /// Its rows, in order; at least one.
    pub picks: Vec<RawPick>,
    /// The unit that it states, or that its format usually has.
    pub time_unit: TimeUnit,
    /// Likewise for lengths.
    pub length_unit: LengthUnit,
    /// The sense of z.
    pub vertical: Vertical,
    /// Things to tell the user.
    pub warnings: Vec<InputError>,
    /// The file itself, then any other that was read with it.
    pub checksums: Vec<Checksum>,
}

impl PickFile {
    fn new(text: &Text, format: Format, picks: Vec<RawPick>) -> Self {
        let (time_unit, length_unit, vertical) = match format {
            Format::Seisimager | Format::Gremix | Format::Tom => (TimeUnit::Ms, LengthUnit::M, Vertical::Elevation),
            Format::Rayinvr | Format::Tomo2d => (TimeUnit::S, LengthUnit::Km, Vertical::Depth),
            Format::Eas => (TimeUnit::S, LengthUnit::M, Vertical::Depth),
            _ => (TimeUnit::S, LengthUnit::M, Vertical::Elevation),
        };
        Self {
            format,
            picks,
            time_unit,
            length_unit,
            vertical,
            warnings: Vec::new(),
            checksums: vec![text.checksum().clone()],
        }
    }

    /// Reads a pick file.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, InputError> {
        Self::parse(&Text::read(path)?, options)
    }

    /// As [`Self::read`], for text already in memory.
    pub fn parse(text: &Text, options: &ReadOptions) -> Result<Self, InputError> {
        let format = match options.format {
            Some(format) => format,
            None if !options.columns.is_empty() => Format::Table,
            None => recognise(text)?,
        };
        let file = match format {
            Format::Unified => unified::read(text),
            Format::Table => named::read(text, options),
            Format::Seisimager => gathers::seisimager(text),
            Format::Gremix => gathers::gremix(text),
            Format::Gather => gathers::single(text),
            Format::Tom | Format::Abem => numeric::tom(text, options.format),
            Format::Pyrefra => numeric::pyrefra(text),
            Format::Eas => numeric::eas(text),
            Format::Positions => numeric::positions(text),
            Format::Rayinvr => crustal::rayinvr(text),
            Format::Tomo2d => crustal::tomo2d(text),
        }?;
        if file.picks.is_empty() {
            return Err(text.error("holds no picks", "check that it is the right file and was copied whole"));
        }
        Ok(file)
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.checksums[0].path
    }
}

fn recognise(text: &Text) -> Result<Format, InputError> {
    let start: Vec<Line<'_>> = text.body().take(2).collect();
    let word = |line: usize| start.get(line).and_then(|line| line.fields().next()).unwrap_or("");
    let lone_count = start.first().is_some_and(|line| line.width() == 1) && word(0).parse::<u64>().is_ok();
    if text.lines().take(3).any(|line| line.data.to_uppercase().contains("GREMIX")) {
        return Ok(Format::Gremix);
    }
    if lone_count {
        return Ok(match word(1) {
            "s" | "S" if start[1].width() == 4 => Format::Tomo2d,
            _ if start.get(1).is_some_and(Line::is_title) => Format::Eas,
            _ => Format::Unified,
        });
    }
    if named::find(text, &BTreeMap::new()).is_some() {
        return Ok(Format::Table);
    }
    if gathers::single_shot(text).is_some() {
        return Ok(Format::Gather);
    }

    let unknown = "see docs/input.md for the formats; for any other table, map its columns with picks.columns";
    let Some(table) = Table::bare(text) else { return Err(text.error("has no rows of numbers", unknown)) };
    let first = table.rows().next().transpose()?.map(|row| row.fields).unwrap_or_default();
    let value = |index: usize| first.get(index).and_then(|field| parse_number(field));
    let heading = text.lines().take_while(Line::is_title).last();
    let names_columns = |line: &Line<'_>| Table::starting_at(*line).width() == table.width() && table.width() < 8;
    if value(0) == Some(1996.0)
        && table.width() == 3
        && start.get(1).is_some_and(|line| parse_number(word(1)) == Some(0.0) && line.width() == 3)
    {
        return Ok(Format::Seisimager);
    }
    // A header that names the columns in some unknown way rules out taking them by position.
    if let Some(line) = heading.filter(names_columns) {
        return Err(named::unknown_header(&line));
    }
    let second_is_code = || {
        table
            .rows()
            .take(50)
            .flatten()
            .all(|row| parse_number(row.field(1)).is_some_and(|code| code.fract() == 0.0 && code.abs() < 10.0))
    };
    match table.width() {
        3 => Ok(Format::Positions),
        4 if value(3) == Some(0.0) && value(1).map(f64::abs) == Some(1.0) => Ok(Format::Rayinvr),
        5 if numeric::pyrefra_geometry(text).iter().any(|path| path.exists()) => Ok(Format::Pyrefra),
        6 | 8 if second_is_code() => Ok(Format::Tom),
        5 => Err(start[0]
            .error("five unnamed columns, but no shots.geo and receivers.geo beside the file as PyRefra has", unknown)),
        _ => Err(start[0].error(format!("no known format starts with {}", quoted(start[0].data)), unknown)),
    }
}
