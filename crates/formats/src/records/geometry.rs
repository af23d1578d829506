//! The table that overrides the headers of records, with a row for each shot or for each trace.

use std::path::Path;

use crate::cells::{name_field, name_in};
use crate::columns::{ENDS, Role};
use crate::error::quoted;
use crate::field::is_missing;
use crate::heading::Heading;
use crate::table::{Row, Table};
use crate::write::push_row;
use crate::{Checksum, InputError, LengthUnit, Text, TimeUnit};

const FILE: &[&str] = &["file", "filename"];
const TRACE: &[&str] = &["trace", "channel"];
const FIRST_GEOPHONE: &[&str] = &["firstgeophone"];
const SPACING: &[&str] = &["spacing", "geophonespacing"];
const START_TIME: &[&str] = &["starttime"];
const COLUMNS_HELP: &str = "use file, source_x, first_geophone and spacing for a row per shot, or file, trace, \
                            source_x, source_z, receiver_x, receiver_z and start_time for a row per trace";

/// As much of a station's position as is given, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StatedPosition {
    /// Its x.
    pub x: Option<f64>,
    /// Its y.
    pub y: Option<f64>,
    /// Its z.
    pub z: Option<f64>,
    /// How far it is below that.
    pub depth: Option<f64>,
}

/// One row, in metres and seconds. A value is `None` if its column is missing or its cell is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GeometryRow {
    /// The name of the record.
    pub file: String,
    /// The trace in it, from 1; `None` in a table with a row for each shot.
    pub trace: Option<usize>,
    /// The source.
    pub source: StatedPosition,
    /// The receiver.
    pub receiver: StatedPosition,
    /// The x of the shot's first geophone.
    pub first_geophone: Option<f64>,
    /// The step in x from one geophone to the next.
    pub spacing: Option<f64>,
    /// The time of the first sample after the shot.
    pub start_time: Option<f64>,
    /// Its line in the table.
    pub line: usize,
}

/// A geometry table as read.
#[derive(Clone, Debug)]
pub struct GeometryTable {
    /// Its rows; at least one.
    pub rows: Vec<GeometryRow>,
    /// Things to tell the user.
    pub warnings: Vec<InputError>,
    /// The file.
    pub checksum: Checksum,
}

impl GeometryTable {
    /// Reads the table at `path`. Its lengths are in `unit`, unless their headings give another.
    pub fn read(path: &Path, unit: LengthUnit) -> Result<Self, InputError> {
        let text = Text::read(path)?;
        let names_file = |headings: &[Heading]| headings.iter().any(|heading| FILE.contains(&heading.name.as_str()));
        let table = Table::with_header(&text, names_file)
            .ok_or_else(|| text.error("has no header with a column `file`", COLUMNS_HELP))?;
        let mut warnings = check_headings(&table)?;
        let written = table.rows_with_hashed().collect::<Result<Vec<_>, _>>()?;
        let rows = written.iter().map(|row| read_row(&table, row, unit)).collect::<Result<Vec<_>, _>>()?;
        warnings.extend((0..table.width()).filter_map(|column| blanks(&table, &written, column)));
        if rows.is_empty() {
            return Err(text.error("has no rows under its header", "add a row for each shot or for each trace"));
        }
        Ok(Self { rows, warnings, checksum: text.checksum().clone() })
    }
}

/// What a column means, as a name that is the same for all its spellings.
fn meaning(heading: &Heading) -> Option<String> {
    let own =
        [FILE, TRACE, FIRST_GEOPHONE, SPACING, START_TIME].into_iter().find(|names| names.contains(&&*heading.name));
    let coordinate = heading.role().filter(|role| ENDS.iter().any(|roles| roles[..4].contains(role)));
    own.map(|names| names[0].to_owned()).or(coordinate.map(Role::name))
}

/// Checks the header, and warns of columns that are not used, since a misspelt one would leave the headers in force.
fn check_headings(table: &Table<'_>) -> Result<Vec<InputError>, InputError> {
    let meanings: Vec<Option<String>> = table.headings.iter().map(meaning).collect();
    let mut unused = Vec::new();
    for (column, (heading, meaning)) in table.headings.iter().zip(&meanings).enumerate() {
        let name = quoted(&heading.written);
        let is_time = START_TIME.contains(&heading.name.as_str());
        let unit_suits = if is_time { heading.time_unit().is_some() } else { heading.length_unit().is_some() };
        match meaning {
            None => unused.extend((!heading.written.is_empty()).then_some(name)),
            Some(_) if meanings[..column].contains(meaning) => {
                return Err(table.header_error(format!("the column {name} repeats an earlier one"), "remove one"));
            }
            Some(_) if heading.unit.is_some() && !unit_suits => {
                return Err(table.header_error(format!("the column {name} cannot have that unit"), "correct it"));
            }
            Some(meaning) if meaning.starts_with("receiver") && table.column(TRACE).is_none() => {
                return Err(table.header_error(format!("the column {name} needs a column `trace`"), COLUMNS_HELP));
            }
            Some(_) => {}
        }
    }
    let warning = || table.header_error(format!("these columns are not used: {}", unused.join(", ")), COLUMNS_HELP);
    Ok(Vec::from_iter((!unused.is_empty()).then(warning)))
}

/// The doubt about blanks in a `column` that is mostly filled. A few values among blanks are corrections, and no doubt.
fn blanks(table: &Table<'_>, rows: &[Row<'_>], column: usize) -> Option<InputError> {
    let heading = Some(&table.headings[column]).filter(|heading| meaning(heading).is_some())?;
    let blank: Vec<&Row<'_>> = rows.iter().filter(|row| is_missing(row.field(column))).collect();
    let first = blank.first().filter(|_| 2 * blank.len() <= rows.len())?;
    let others = if blank.len() > 1 { format!(" and in {} more rows", blank.len() - 1) } else { String::new() };
    let message =
        format!("the column {} is blank here{others}, though it is filled in the rest", quoted(&heading.written));
    Some(first.error(message, "fill it in, unless the job or the record's header has the right value"))
}

fn read_row(table: &Table<'_>, row: &Row<'_>, unit: LengthUnit) -> Result<GeometryRow, InputError> {
    let length = |column: Option<usize>| {
        let Some(column) = column else { return Ok(None) };
        let heading = &table.headings[column];
        let value = row.measurement(column, &heading.written)?;
        Ok::<_, InputError>(value.map(|value| value * heading.length_unit().unwrap_or(unit).metres()))
    };
    let coordinate = |role: Role| length(table.headings.iter().position(|heading| heading.role() == Some(role)));
    let position = |[x, y, z, depth, _]: [Role; 5]| {
        let (x, y, z, depth) = (coordinate(x)?, coordinate(y)?, coordinate(z)?, coordinate(depth)?);
        Ok::<_, InputError>(StatedPosition { x, y, z, depth })
    };
    let spacing = length(table.column(SPACING))?;
    if spacing == Some(0.0) {
        return Err(row.error("the spacing is zero", "give the step from one geophone to the next"));
    }
    Ok(GeometryRow {
        file: file_name(row, table.column(FILE).unwrap_or(0))?,
        trace: table.column(TRACE).map(|column| trace_number(row, column)).transpose()?,
        source: position(ENDS[0])?,
        receiver: position(ENDS[1])?,
        first_geophone: length(table.column(FIRST_GEOPHONE))?,
        spacing,
        start_time: seconds(table, row, table.column(START_TIME), "start time")?,
        line: row.line,
    })
}

pub(super) fn file_name(row: &Row<'_>, column: usize) -> Result<String, InputError> {
    match name_in(row.field(column)) {
        "" => Err(row.error("the file is missing", "give the name of the record in every row")),
        name => Ok(name.to_owned()),
    }
}

pub(super) fn trace_number(row: &Row<'_>, column: usize) -> Result<usize, InputError> {
    let number = row.number(column, "trace")?;
    if number < 1.0 || number.fract() != 0.0 {
        return Err(row.error(format!("the trace is {number}"), "count the traces of each file from 1"));
    }
    Ok(number as usize)
}

/// The time in a `column`, whose heading may give another unit than seconds.
pub(super) fn seconds(
    table: &Table<'_>,
    row: &Row<'_>,
    column: Option<usize>,
    what: &str,
) -> Result<Option<f64>, InputError> {
    let Some(column) = column else { return Ok(None) };
    let unit = table.headings[column].time_unit().unwrap_or(TimeUnit::S);
    Ok(row.measurement(column, what)?.map(|time| time / unit.per_second()))
}

/// All that a table can say of one trace, in metres and seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TraceGeometry<'a> {
    /// The name of the record.
    pub file: &'a str,
    /// The trace in it, from 1.
    pub trace: usize,
    /// The x, y, z and depth of the source, and then of the receiver.
    pub ends: [[f64; 4]; 2],
    /// The time of the first sample after the shot.
    pub start_time: f64,
}

/// The table with a row for each of `traces`. It has columns of y and of depth only if those are not all zero.
///
/// If it would be read in another `unit` than metres, its headings say that they are metres.
pub fn geometry_csv(traces: &[TraceGeometry<'_>], unit: LengthUnit) -> String {
    let is_used = |part: &usize| traces.iter().flat_map(|trace| trace.ends).any(|end| end[*part] != 0.0);
    let [x, y, z, depth] = [0, 1, 2, 3];
    let optional: Vec<usize> = [y, depth].into_iter().filter(is_used).collect();
    let at_both_ends = |part: &usize| [(0, *part), (1, *part)];
    let added: Vec<(usize, usize)> = optional.iter().flat_map(at_both_ends).collect();
    let fixed = [(0, x), (0, z), (1, x), (1, z)];

    let suffix = if unit == LengthUnit::M { "" } else { "_m" };
    let heading = |&(end, part): &(usize, usize)| format!(",{}{suffix}", ENDS[end][part].name());
    let headings = |columns: &[(usize, usize)]| columns.iter().map(heading).collect::<String>();
    let mut text = format!("file,trace{},start_time{}\n", headings(&fixed), headings(&added));
    for trace in traces {
        let value = |&(end, part): &(usize, usize)| trace.ends[end][part];
        text += &format!("{},{},", name_field(trace.file), trace.trace);
        push_row(&mut text, ',', fixed.iter().map(value).chain([trace.start_time]).chain(added.iter().map(value)));
    }
    text
}
