//! A pick file as it was read, and how it is to be read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::columns::{Column, Role};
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
    /// ReflexW `.pck`, with seven columns.
    Reflexw,
    /// Rows that start with the number of the ray, as in GeoTomCG's `.3dd`.
    Numbered,
    /// A row for each geophone, and a column for each shot.
    Sheet,
}

impl Format {
    /// Its name as a value of `picks.format`.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// What became of one column of a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct ColumnUse {
    /// Its number, counted from 1.
    pub column: usize,
    /// Its heading, if it has one.
    pub heading: String,
    /// What it was read as; `None` if it was not used.
    pub meaning: Option<String>,
}

impl ColumnUse {
    pub(super) fn new(index: usize, heading: &str, meaning: Option<String>) -> Self {
        Self { column: index + 1, heading: heading.to_owned(), meaning }
    }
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
    /// Whether the file gives that as a fraction of the time.
    pub error_is_fraction: bool,
    /// Whether its trace has an earlier pick.
    pub is_later: bool,
    /// Whether it is of a blow whose stack has its pick in another row.
    pub is_stacked: bool,
    /// Whether the file flags it as not to be used.
    pub invalid: bool,
    /// Its phase code.
    pub phase: Option<i64>,
    /// The number of the reflector that the file says it is from, from 1 at the top; or 0.
    pub reflector: u8,
    /// Its line in the file.
    pub line: usize,
}

impl RawPick {
    pub(super) fn offset(&self) -> f64 {
        self.source.iter().zip(self.receiver).map(|(source, receiver)| (source - receiver).powi(2)).sum::<f64>().sqrt()
    }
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
    /// Whether it has a vertical coordinate at all.
    pub has_elevations: bool,
    /// Whether its picks were made on records here, so that their errors are in the unit of their times.
    pub is_of_records: bool,
    /// What each column of its picks became.
    pub columns: Vec<ColumnUse>,
    /// Things to tell the user.
    pub warnings: Vec<InputError>,
    /// The file itself, then any other that was read with it.
    pub checksums: Vec<Checksum>,
}

impl PickFile {
    pub(super) fn new(text: &Text, format: Format, picks: Vec<RawPick>) -> Self {
        let (time_unit, length_unit, vertical) = match format {
            Format::Seisimager | Format::Gremix | Format::Tom | Format::Reflexw => {
                (TimeUnit::Ms, LengthUnit::M, Vertical::Elevation)
            }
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
            has_elevations: !matches!(format, Format::Seisimager | Format::Rayinvr | Format::Gather),
            is_of_records: false,
            columns: Vec::new(),
            warnings: Vec::new(),
            checksums: vec![text.checksum().clone()],
        }
    }

    /// The same, of a format whose columns have these `meanings`. An empty one is not used.
    pub(super) fn with_columns(self, meanings: &[&str]) -> Self {
        let column = |(index, meaning): (usize, &&str)| {
            ColumnUse::new(index, "", (!meaning.is_empty()).then(|| (*meaning).to_owned()))
        };
        Self { columns: meanings.iter().enumerate().map(column).collect(), ..self }
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.checksums[0].path
    }
}
