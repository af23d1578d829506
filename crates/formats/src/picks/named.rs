//! Pick tables whose columns are named by a header or by the job.

use std::collections::{BTreeMap, HashMap};

use super::columns::{ENDS, PART_WORDS};
use super::{Column, Format, PickFile, RawPick, ReadOptions, Role};
use crate::error::quoted;
use crate::table::{Heading, Row, Table};
use crate::text::Line;
use crate::{InputError, LengthUnit, Text, TimeUnit};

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
                || headings.iter().filter_map(|heading| Role::of(&heading.name)).any(|role| roles.contains(&role))
        };
        let has_time =
            headings.iter().any(|heading| matches!(Role::of(&heading.name), Some(Role::Time | Role::SourceX)));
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
    let stations = stations.as_ref().map(read_stations).transpose()?;
    let reader = Reader::new(&table, options, stations, &mut file)?;

    let mut shots: HashMap<String, RawPick> = HashMap::new();
    let mut moved = None;
    for row in table.rows() {
        let row = row?;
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
    file.warnings.extend(moved);
    Ok(file)
}

/// Rows of a name and then x; x and z; or x, y and z.
fn read_stations(text: &Text) -> Result<HashMap<String, [f64; 3]>, InputError> {
    let is_header =
        |headings: &[Heading]| headings.iter().skip(1).any(|heading| PART_WORDS[0].contains(&heading.name.as_str()));
    let help = "give rows of a station's name, its x and its z";
    let table = Table::with_header(text, is_header)
        .or_else(|| Table::bare(text))
        .ok_or_else(|| text.error("lists no stations", help))?;
    let columns = match (table.headings.is_empty(), table.width()) {
        (false, _) => [0, 1, 2].map(|axis| table.column(PART_WORDS[axis])),
        (true, 2) => [Some(1), None, None],
        (true, 3) => [Some(1), None, Some(2)],
        (true, 4) => [Some(1), Some(2), Some(3)],
        (true, width) => return Err(text.error(format!("has {width} columns and no header"), help)),
    };
    let mut stations = HashMap::new();
    for row in table.rows() {
        let (row, mut position) = (row?, [0.0; 3]);
        for (value, column) in position.iter_mut().zip(columns) {
            *value = column.map_or(Ok(0.0), |column| row.number(column, "coordinate"))?;
        }
        if stations.insert(station_key(row.field(0)), position).is_some_and(|earlier| earlier != position) {
            return Err(row.error(
                format!("station {} is listed twice, in different places", quoted(row.field(0))),
                "remove one",
            ));
        }
    }
    Ok(stations)
}

/// A spreadsheet may write station 7 as `7.0`.
fn station_key(name: &str) -> String {
    name.parse::<f64>().map_or_else(|_| name.to_lowercase(), |number| number.to_string())
}

struct Reader {
    columns: BTreeMap<Role, usize>,
    /// For each column, the factor from its own unit to the file's.
    factors: Vec<f64>,
    stations: Option<HashMap<String, [f64; 3]>>,
}

impl Reader {
    fn new(
        table: &Table<'_>,
        options: &ReadOptions,
        stations: Option<HashMap<String, [f64; 3]>>,
        file: &mut PickFile,
    ) -> Result<Self, InputError> {
        let columns = assign(table, &options.columns)?;
        for (roles, end) in ENDS.iter().zip(["source", "receiver"]) {
            if !(columns.contains_key(&roles[0]) || (stations.is_some() && columns.contains_key(&roles[4]))) {
                let help =
                    format!("{MAPPING_HELP}; if stations are given by number, list their positions in picks.stations");
                return Err(table.header_error(format!("no column gives the position of the {end}"), help));
            }
        }
        let has = |axis: usize| ENDS.map(|roles| columns.contains_key(&roles[axis]));
        if let Some(axis) = [1, 2].into_iter().find(|&axis| has(axis)[0] != has(axis)[1] && stations.is_none()) {
            let message = format!("only one of source_{0} and receiver_{0} is there", ["x", "y", "z"][axis]);
            return Err(table.header_error(message, MAPPING_HELP));
        }
        let mut unused =
            table.headings.iter().enumerate().filter(|(column, _)| !columns.values().any(|used| used == column));
        let no_vertical = has(2) == [false; 2] && options.columns.is_empty() && stations.is_none();
        if let Some((_, heading)) =
            unused.find(|(_, heading)| no_vertical && Role::hints_at_a_coordinate(&heading.name))
        {
            let message = format!("no column gives elevations, and the column {} is unknown", quoted(&heading.written));
            return Err(
                table.header_error(message, format!("{MAPPING_HELP}; with any mapping, unknown columns are ignored"))
            );
        }

        let unit = |column: usize| table.headings.get(column)?.unit.as_deref();
        let unit_of = |role: Role| unit(*columns.get(&role)?);
        file.time_unit = unit_of(Role::Time).and_then(TimeUnit::parse).unwrap_or(TimeUnit::S);
        file.length_unit = ENDS.iter().find_map(|roles| LengthUnit::parse(unit_of(roles[0])?)).unwrap_or(LengthUnit::M);
        let factor = |column: usize| {
            let time =
                unit(column).and_then(TimeUnit::parse).map(|unit| file.time_unit.per_second() / unit.per_second());
            let length = unit(column).and_then(LengthUnit::parse).map(|unit| unit.metres() / file.length_unit.metres());
            time.or(length).unwrap_or(1.0)
        };
        Ok(Self { factors: (0..table.width()).map(factor).collect(), columns, stations })
    }

    fn value(&self, row: &Row<'_>, role: Role, what: &str) -> Result<Option<f64>, InputError> {
        let Some(&column) = self.columns.get(&role) else { return Ok(None) };
        if matches!(role, Role::Time | Role::Error) && column < row.fields.len() && row.field(column).is_empty() {
            return Ok(None);
        }
        Ok(Some(row.number(column, what)? * self.factors[column]))
    }

    fn position(&self, row: &Row<'_>, roles: &[Role; 5]) -> Result<[f64; 3], InputError> {
        if let (Some(stations), Some(&column)) = (&self.stations, self.columns.get(&roles[4])) {
            let unlisted =
                || row.error(format!("station {} is not in picks.stations", quoted(row.field(column))), "add it there");
            return stations.get(&station_key(row.field(column))).copied().ok_or_else(unlisted);
        }
        let coordinate =
            |axis: usize, what: &str| Ok::<_, InputError>(self.value(row, roles[axis], what)?.unwrap_or(0.0));
        Ok([coordinate(0, "x coordinate")?, coordinate(1, "y coordinate")?, coordinate(2, "z coordinate")?])
    }

    fn pick(&self, row: &Row<'_>) -> Result<RawPick, InputError> {
        let invalid = match self.columns.get(&Role::Valid).map(|&column| row.field(column).to_lowercase()).as_deref() {
            None | Some("true" | "yes") => false,
            Some("false" | "no") => true,
            Some(_) => self.value(row, Role::Valid, "valid flag")? == Some(0.0),
        };
        let depth = |role: Role| Ok::<_, InputError>(self.value(row, role, "depth")?.unwrap_or(0.0));
        Ok(RawPick {
            source: self.position(row, &ENDS[0])?,
            receiver: self.position(row, &ENDS[1])?,
            depths: [depth(Role::SourceDepth)?, depth(Role::ReceiverDepth)?],
            time: self.value(row, Role::Time, "time")?,
            error: self.value(row, Role::Error, "error")?,
            invalid,
            reflection: self.value(row, Role::Reflection, "reflection flag")?.is_some_and(|flag| flag != 0.0),
            phase: self.value(row, Role::Phase, "phase number")?.map(|phase| phase as i64),
            line: row.line,
        })
    }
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
        let Some(role) = Role::of(&heading.name).filter(|role| !mapping.contains_key(role)) else { continue };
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
