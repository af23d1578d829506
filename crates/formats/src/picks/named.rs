//! Pick tables whose columns are named by a header or by the job.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::rows::RowReader;
use super::{Format, PickFile, RawPick, ReadOptions, stations};
use crate::columns::{Column, ENDS, Role};
use crate::error::quoted;
use crate::heading::Heading;
use crate::line::Line;
use crate::table::{Row, Table};
use crate::{InputError, Text};

const MAPPING_HELP: &str = "name the columns source_x, source_z, receiver_x, receiver_z and time, or map yours, as in \
                            --set picks.columns.source_x=NAME";

/// The table under a header that names a source and a receiver, or the columns of `mapping`.
pub(super) fn find<'a>(text: &'a Text, mapping: &BTreeMap<Role, Column>) -> Option<Table<'a>> {
    let wanted: Vec<String> = mapping
        .values()
        .filter_map(|column| if let Column::Name(name) = column { Some(Heading::new(name).name) } else { None })
        .collect();
    Table::with_header(text, |headings| {
        let names_end = |roles: &[Role; 5]| {
            roles.iter().any(|role| matches!(mapping.get(role), Some(Column::Name(_))))
                || headings.iter().filter_map(Heading::role).any(|role| roles.contains(&role))
        };
        let has_time = headings.iter().any(|heading| matches!(heading.role(), Some(Role::Time | Role::SourceX)));
        (has_time || !wanted.is_empty())
            && ENDS.iter().all(names_end)
            && wanted.iter().all(|name| headings.iter().any(|heading| heading.name == *name))
    })
}

pub(super) fn unknown_header(line: &Line<'_>) -> InputError {
    line.error(format!("the header {} does not name a source, a receiver and a time", quoted(line.data)), MAPPING_HELP)
}

pub(super) fn read(text: &Text, options: &ReadOptions) -> Result<PickFile, InputError> {
    let by_number =
        !options.columns.is_empty() && options.columns.values().all(|column| matches!(column, Column::Number(_)));
    let table = find(text, &options.columns).or_else(|| Table::bare(text).filter(|_| by_number));
    let table = table.ok_or_else(|| text.error("has no header with the columns that are needed", MAPPING_HELP))?;
    let mut file = PickFile::new(text, Format::Table, Vec::new());
    let stations = options.stations.as_deref().map(Text::read).transpose()?;
    file.checksums.extend(stations.iter().map(|stations| stations.checksum().clone()));
    let stations = stations.as_ref().map(stations::read).transpose()?;
    let columns = assign(&table, &options.columns)?;
    check_columns(&table, &columns, options)?;
    let reader = RowReader::new(&table, columns, stations, &mut file)?;
    let hashed = Hashed::of(&table, &reader);

    let mut shots: HashMap<String, RawPick> = HashMap::new();
    let mut moved = None;
    for row in table.rows_with_hashed() {
        let row = row?;
        if hashed.is_comment(&row) {
            continue;
        }
        let pick = reader.pick(&row)?;
        if let (Some(&column), None) = (reader.columns.get(&Role::SourceId), &moved) {
            let first = shots.entry(row.field(column).to_owned()).or_insert(pick);
            if first.source != pick.source {
                let (name, x) = (quoted(row.field(column)), pick.source[0]);
                let message = format!(
                    "shot {name} has source_x = {x} here, but is at {} on line {}",
                    first.source[0], first.line
                );
                moved = Some(row.error(message, "a shot has one position: check the source coordinates"));
            }
        }
        file.picks.push(pick);
    }
    file.warnings.extend(hashed.warnings.into_iter().chain(moved));
    Ok(file)
}

/// What is made of the rows that start with `#`, which may be commented out or have a name such as `#3`.
#[derive(Default)]
struct Hashed {
    /// The first cells of those that are commented out.
    comments: HashSet<String>,
    warnings: Vec<InputError>,
}

impl Hashed {
    /// They are comments if a number belongs there, or if other rows have the name without the sign.
    fn of(table: &Table<'_>, reader: &RowReader) -> Self {
        let rows = || table.rows_with_hashed().map_while(Result::ok);
        let mut hashed = Self::default();
        if !table.text.content().contains('#') || !rows().any(|row| row.is_hashed()) {
            return hashed;
        }
        let plain: HashSet<String> = rows().filter(|row| !row.is_hashed()).map(|row| row.field(0).to_owned()).collect();
        let is_comment = |row: &Row<'_>| {
            let after = row.field(0).trim_start_matches('#');
            reader.starts_with_number() || after.starts_with(' ') || plain.contains(after)
        };
        let (comments, data): (Vec<Row<'_>>, Vec<Row<'_>>) = rows().filter(Row::is_hashed).partition(is_comment);
        if let Some(first) = comments.first() {
            let message = format!("{} rows that start with # were taken for comments", comments.len());
            hashed.warnings.push(first.error(message, "remove the # to use them"));
        }
        if let Some(first) = data.first().filter(|_| !plain.is_empty()) {
            let message = format!("{} rows that start with # were taken for picks with such a name", data.len());
            hashed.warnings.push(first.error(message, "if they are meant to be left out, put a blank after the #"));
        }
        hashed.comments = comments.iter().map(|row| row.field(0).to_owned()).collect();
        hashed
    }

    fn is_comment(&self, row: &Row<'_>) -> bool {
        row.is_hashed() && self.comments.contains(row.field(0))
    }
}

/// Checks that the `columns` place both stations, and that none of the others seems to.
fn check_columns(table: &Table<'_>, columns: &BTreeMap<Role, usize>, options: &ReadOptions) -> Result<(), InputError> {
    let has_stations = options.stations.is_some();
    for (roles, end) in ENDS.iter().zip(["source", "receiver"]) {
        if !(columns.contains_key(&roles[0]) || (has_stations && columns.contains_key(&roles[4]))) {
            let help =
                format!("{MAPPING_HELP}; if stations are given by number, list their positions in picks.stations");
            return Err(table.header_error(format!("no column gives the position of the {end}"), help));
        }
    }
    let has = |axis: usize| ENDS.map(|roles| columns.contains_key(&roles[axis]));
    if let Some(axis) = [1, 2].into_iter().find(|&axis| has(axis)[0] != has(axis)[1] && !has_stations) {
        let message = format!("only one of source_{0} and receiver_{0} is there", ["x", "y", "z"][axis]);
        return Err(table.header_error(message, MAPPING_HELP));
    }
    let mut unused =
        table.headings.iter().enumerate().filter(|(column, _)| !columns.values().any(|used| used == column));
    let no_vertical = has(2) == [false; 2] && options.columns.is_empty() && !has_stations;
    if let Some((_, heading)) = unused.find(|(_, heading)| no_vertical && Role::hints_at_a_coordinate(&heading.name)) {
        let message = format!("no column gives elevations, and the column {} is unknown", quoted(&heading.written));
        return Err(
            table.header_error(message, format!("{MAPPING_HELP}; with any mapping, unknown columns are ignored"))
        );
    }

    Ok(())
}

/// The column of each role: as mapped, or else by its heading.
fn assign(table: &Table<'_>, mapping: &BTreeMap<Role, Column>) -> Result<BTreeMap<Role, usize>, InputError> {
    let mut columns = BTreeMap::new();
    for (&role, column) in mapping {
        let index = match column {
            Column::Number(number) => number.checked_sub(1).filter(|&index| index < table.width()),
            Column::Name(name) => table
                .headings
                .iter()
                .position(|heading| heading.written == *name)
                .or_else(|| table.column(&[&Heading::new(name).name])),
        };
        let missing = || {
            table.header_error(
                format!("picks.columns asks for a column outside the {} that the table has", table.width()),
                "count the columns from 1",
            )
        };
        columns.insert(role, index.ok_or_else(missing)?);
    }
    let mapped: Vec<usize> = columns.values().copied().collect();
    for (index, heading) in table.headings.iter().enumerate().filter(|(index, _)| !mapped.contains(index)) {
        let Some(role) = heading.role().filter(|role| !mapping.contains_key(role)) else { continue };
        // A run on records writes both, and `valid` is the one that a person sets.
        if heading.name == "used" && table.column(&["valid"]).and(table.column(&["origin"])).is_some() {
            continue;
        }
        if let Some(other) = columns.insert(role, index) {
            let message = format!(
                "the columns {} and {} mean the same",
                quoted(&table.headings[other].written),
                quoted(&heading.written)
            );
            return Err(
                table.header_error(message, "choose one with picks.columns, as in --set picks.columns.time=NAME")
            );
        }
    }
    Ok(columns)
}
