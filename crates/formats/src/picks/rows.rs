//! Making a pick of each row of a table, once the role of each column is known.

use std::collections::BTreeMap;

use super::stations::Stations;
use super::{ColumnUse, PickFile, RawPick};
use crate::InputError;
use crate::columns::{ENDS, Role};
use crate::error::quoted;
use crate::heading::{Heading, Unit};
use crate::records::STACK;
use crate::table::{Row, Table};

pub(super) struct RowReader {
    pub columns: BTreeMap<Role, usize>,
    /// For each column, the factor from its own unit to the file's.
    factors: Vec<f64>,
    errors_in_percent: bool,
    stations: Option<Stations>,
    /// In a table of the picks of records, the column that names another blow.
    stack: Option<usize>,
}

impl RowReader {
    /// Also gives `file` the units that the headings state, and what each column became.
    pub fn new(
        table: &Table<'_>,
        columns: BTreeMap<Role, usize>,
        stations: Option<Stations>,
        file: &mut PickFile,
    ) -> Result<Self, InputError> {
        let heading = |role: Role| table.headings.get(*columns.get(&role)?);
        if let Some((role, heading)) = columns
            .keys()
            .filter_map(|&role| Some((role, heading(role)?)))
            .find(|(role, heading)| !suits(heading, *role))
        {
            let message = format!("the unit of the column {} is not one of {}", quoted(&heading.written), role.name());
            return Err(table.header_error(message, "correct the unit, or check that it stands in the right column"));
        }
        file.time_unit = heading(Role::Time).and_then(Heading::time_unit).unwrap_or(file.time_unit);
        file.length_unit = ENDS.iter().find_map(|roles| heading(roles[0])?.length_unit()).unwrap_or(file.length_unit);
        let factor = |column: usize| match table.headings.get(column).and_then(|heading| heading.unit) {
            Some(Unit::Time(unit)) => file.time_unit.per_second() / unit.per_second(),
            Some(Unit::Length(unit)) => unit.metres() / file.length_unit.metres(),
            Some(Unit::Percent) | None => 1.0,
        };
        let factors = (0..table.width()).map(factor).collect();
        let errors_in_percent = heading(Role::Error).is_some_and(|heading| heading.unit == Some(Unit::Percent));

        let vertical = ENDS.iter().flat_map(|roles| &roles[1..3]).any(|role| columns.contains_key(role));
        file.has_elevations = vertical || stations.as_ref().is_some_and(|stations| stations.have_elevations);
        let role_of = |column: usize| columns.iter().find(|entry| *entry.1 == column).map(|entry| entry.0.name());
        let written = |column: usize| table.headings.get(column).map_or("", |heading| &heading.written);
        file.columns =
            (0..table.width()).map(|column| ColumnUse::new(column, written(column), role_of(column))).collect();
        file.is_of_records = table.column(&["origin"]).and(table.column(&["stamp"])).is_some();
        let stack = table.column(&[STACK]).filter(|_| file.is_of_records);
        Ok(Self { columns, factors, errors_in_percent, stations, stack })
    }

    /// Whether the first column holds numbers that are used.
    pub fn starts_with_number(&self) -> bool {
        self.columns.iter().any(|(role, &column)| column == 0 && !matches!(role, Role::SourceId | Role::ReceiverId))
    }

    fn value(&self, row: &Row<'_>, role: Role, what: &str) -> Result<Option<f64>, InputError> {
        let Some(&column) = self.columns.get(&role) else { return Ok(None) };
        let value = match role {
            Role::Time | Role::Error => row.measurement(column, what)?,
            _ => Some(row.number(column, what)?),
        };
        Ok(value.map(|value| value * self.factors[column]))
    }

    fn position(&self, row: &Row<'_>, roles: &[Role; 5]) -> Result<[f64; 3], InputError> {
        if let (Some(stations), Some(&column)) = (&self.stations, self.columns.get(&roles[4])) {
            let unlisted =
                || row.error(format!("station {} is not in picks.stations", quoted(row.field(column))), "add it there");
            return stations.position(row.field(column)).ok_or_else(unlisted);
        }
        let coordinate =
            |axis: usize, what: &str| Ok::<_, InputError>(self.value(row, roles[axis], what)?.unwrap_or(0.0));
        Ok([coordinate(0, "x coordinate")?, coordinate(1, "y coordinate")?, coordinate(2, "z coordinate")?])
    }

    /// The error, and whether it is a fraction of the time.
    fn error(&self, row: &Row<'_>) -> Result<(Option<f64>, bool), InputError> {
        let Some(&column) = self.columns.get(&Role::Error) else { return Ok((None, false)) };
        let (error, in_percent) = match row.percentage(column, "error")? {
            Some(percent) => (Some(percent), true),
            None => (self.value(row, Role::Error, "error")?, self.errors_in_percent),
        };
        Ok((error.map(|error| if in_percent { error / 100.0 } else { error }), in_percent))
    }

    pub fn pick(&self, row: &Row<'_>) -> Result<RawPick, InputError> {
        let invalid = match self.columns.get(&Role::Valid).map(|&column| row.field(column).to_lowercase()).as_deref() {
            None | Some("true" | "yes") => false,
            Some("false" | "no") => true,
            Some(_) => self.value(row, Role::Valid, "valid flag")? == Some(0.0),
        };
        let depth = |role: Role| Ok::<_, InputError>(self.value(row, role, "depth")?.unwrap_or(0.0));
        let (error, error_is_fraction) = self.error(row)?;
        Ok(RawPick {
            source: self.position(row, &ENDS[0])?,
            receiver: self.position(row, &ENDS[1])?,
            depths: [depth(Role::SourceDepth)?, depth(Role::ReceiverDepth)?],
            time: self.value(row, Role::Time, "time")?,
            error,
            error_is_fraction,
            invalid,
            is_later: false,
            is_stacked: invalid && self.stack.is_some_and(|column| !row.field(column).is_empty()),
            reflector: self.value(row, Role::Reflection, "reflection flag")?.map_or(0, reflector),
            phase: self.value(row, Role::Phase, "phase number")?.map(|phase| phase as i64),
            line: row.line,
        })
    }
}

/// The reflector that a value of the column `reflection` names. Any mark that is not a number of one is the first.
fn reflector(value: f64) -> u8 {
    if f64::from(value as u8) == value { value as u8 } else { 1 }
}

/// Whether the unit of `heading`, if it has one, can be that of `role`.
fn suits(heading: &Heading, role: Role) -> bool {
    let is_length = ENDS.iter().any(|roles| roles[..4].contains(&role));
    match heading.unit {
        Some(Unit::Time(_) | Unit::Percent) if is_length => false,
        Some(Unit::Length(_) | Unit::Percent) if role == Role::Time => false,
        _ => true,
    }
}
