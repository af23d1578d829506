//! A sheet with a row for each geophone and a column for each shot, whose position is in its heading.
//!
//! ```text
//!            shot    1       2
//! geophone   x       -6      75
//! 1          0       12.1    57.1
//! ```

use std::collections::HashSet;
use std::ops::Range;

use seistomo_model::statistics::extent;
use seistomo_model::{Point, Polyline};

use super::{ColumnUse, Format, PickFile, RawPick};
use crate::columns::{PART_WORDS, Role};
use crate::error::quoted;
use crate::field::{is_missing, is_number, parse_number};
use crate::heading::Heading;
use crate::table::{LONGEST_HEADER, MOST_HEADER_ROWS, MOST_TITLE_LINES, Record, Row, Separator, Table, records};
use crate::{InputError, LengthUnit, Text, TimeUnit};

/// A geophone has at most a name, a position and an elevation.
const MOST_GEOPHONE_COLUMNS: usize = 3;
/// A shot's earliest pick is within this fraction of the spread from the geophone nearest to it: three or four
/// traces of 24, which a slow patch can cause.
const NEAR_SHOT: f64 = 0.15;
/// The headings are positions if that holds for this share of the shots. The checks then point out the others.
const SHOTS_AGREEING: f64 = 0.75;
/// As many picks as the largest text file holds.
const MOST_PICKS: usize = 20_000_000;

const HELP: &str = "give each shot's position in its heading, as in `shot at -2 m (ms)`; for another kind of table, map its columns with picks.columns";

/// The table, with the columns that describe the geophones.
pub(super) struct Sheet<'a> {
    table: Table<'a>,
    header: Vec<Record>,
    position: usize,
    elevation: Option<usize>,
    shots: Range<usize>,
}

/// The sheet in `text`, if it has that shape.
pub(super) fn find(text: &Text) -> Option<Sheet<'_>> {
    let last_title = text.content().lines().take(MOST_TITLE_LINES).filter(|line| !line.trim().is_empty()).last()?;
    Separator::candidates(text, last_title).find_map(|separator| Sheet::new(text, separator))
}

/// Whether a row is a geophone's: it starts with a number or a name such as `G1`, and goes on with numbers.
fn is_geophone(row: &Record) -> bool {
    let mut cells = row.cells.iter().skip_while(|cell| cell.is_empty());
    let first = cells.next().unwrap_or("");
    let starts = is_number(first) || first.ends_with(|c: char| c.is_ascii_digit());
    starts && !first.starts_with('#') && cells.any(is_number)
}

impl<'a> Sheet<'a> {
    fn new(text: &'a Text, separator: Separator) -> Option<Self> {
        let mut header: Vec<Record> = records(text, separator, 1, LONGEST_HEADER).take(MOST_TITLE_LINES).collect();
        let indent = |row: &Record| row.cells.iter().take_while(|cell| cell.is_empty()).count();
        // A header of positions alone differs from a geophone's row only in its empty corner.
        let is_first = |row: usize| {
            is_geophone(&header[row]) && header.get(row + 1).is_none_or(|next| indent(&header[row]) <= indent(next))
        };
        let first = (0..header.len()).find(|&row| is_first(row))?;
        let (margin, data_width) = (indent(&header[first]), header[first].width());
        header.truncate(first);
        let is_heading = |row: &&Record| match separator {
            Separator::Blanks => row.width() == data_width,
            _ => row.width() > margin + 1,
        };
        let count = header.iter().rev().take(MOST_HEADER_ROWS).take_while(is_heading).count();
        let header = header.split_off(first - count);
        let width = header.iter().map(Record::width).max()?;

        let named = |mut columns: Range<usize>, role: Role, words: &[&str]| {
            let is_it = |heading: Heading| heading.role() == Some(role) || words.contains(&heading.name.as_str());
            columns.find(|&column| header.iter().any(|row| is_it(Heading::new(row.cell(column)))))
        };
        let left = margin..width.min(margin + MOST_GEOPHONE_COLUMNS);
        let position = named(left.clone(), Role::ReceiverX, PART_WORDS[0])
            .or_else(|| named(width - 1..width, Role::ReceiverX, PART_WORDS[0]));
        let elevation = named(left, Role::ReceiverZ, PART_WORDS[2]);
        let shots = match position {
            Some(last) if last + 1 == width => elevation.map_or(margin, |column| column + 1)..last,
            _ => position.max(elevation).unwrap_or(margin) + 1..width,
        };
        let has_numbers = |row: &Record| shots.clone().all(|column| last_number(row.cell(column)).is_some());
        let is_on_left = position.is_some_and(|column| column < shots.start);
        let is_headed = !shots.is_empty() && (is_on_left || header.iter().any(has_numbers));
        let table = Table::under(text, separator, header.clone(), width);
        let sheet = Self { table, header, position: position.unwrap_or(margin), elevation, shots };
        (is_headed && sheet.has_each_geophone_once()).then_some(sheet)
    }

    fn has_each_geophone_once(&self) -> bool {
        let mut seen = HashSet::new();
        let mut rows = self.table.rows().take(MOST_TITLE_LINES).flatten();
        rows.all(|row| seen.insert(row.field(self.position).to_owned())) && seen.len() > 1
    }

    /// The cells of the header over a `column`, as one.
    fn heading(&self, column: usize) -> Heading {
        Heading::new(&self.header.iter().map(|row| row.cell(column)).collect::<Vec<_>>().join(" "))
    }

    /// The first of the words over a `column` that `parse` makes a unit of.
    fn unit<U>(&self, column: usize, parse: fn(&str) -> Option<U>) -> Option<U> {
        let written = self.heading(column).written.to_lowercase().replace(['µ', 'μ'], "u");
        // The S of `S1` is a shot's.
        let words = written.trim_start_matches('s').split(|c: char| !c.is_alphabetic());
        words.into_iter().find_map(parse)
    }

    /// The position of the shot in each of `columns`, in `unit`, from the row of the header that suits their `times`.
    fn shots(
        &self,
        columns: &[usize],
        geophones: &[Point],
        times: &[Vec<Option<f64>>],
        unit: LengthUnit,
    ) -> Result<Vec<f64>, InputError> {
        let positions = |row: &Record| {
            let position = |&column: &usize| {
                let own = self.unit(column, LengthUnit::parse).unwrap_or(unit);
                Some(last_number(row.cell(column))? * (own.metres() / unit.metres()))
            };
            columns.iter().map(position).collect::<Option<Vec<f64>>>()
        };
        let is_count = |numbers: &Vec<f64>| {
            let has_unit = columns.iter().any(|&column| self.unit(column, LengthUnit::parse).is_some());
            let counts = numbers[0].fract() == 0.0 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
            counts && !has_unit
        };
        let numbered = self.header.iter().filter_map(|row| Some((row, positions(row)?)));
        let stated: Vec<(&Record, Vec<f64>)> = numbered.filter(|(_, numbers)| !is_count(numbers)).collect();
        let suits = |shots: &[f64]| {
            let agreeing = shots.iter().zip(times).filter(|(shot, times)| is_earliest_near(**shot, geophones, times));
            agreeing.count() as f64 >= SHOTS_AGREEING * shots.len() as f64
        };
        let Some((row, shots)) = stated.iter().find(|(_, shots)| suits(shots)) else {
            let unplaced = columns.iter().find(|&&column| last_number(&self.heading(column).written).is_none());
            let example = quoted(&self.heading(*unplaced.unwrap_or(&columns[0])).written);
            let fault = if stated.is_empty() {
                "do not say where the shots are"
            } else {
                "give positions far from the earliest picks"
            };
            let message = format!("there seems to be a column for each shot, but headings such as {example} {fault}");
            return Err(self.table.header_error(message, HELP));
        };
        // The first geophone's row is taken into the header if its position is spoiled.
        let has_numbers =
            |lower: &&Record| lower.line > row.line && columns.iter().any(|&column| is_number(lower.cell(column)));
        match self.header.iter().find(has_numbers) {
            Some(lower) => {
                let message = "this row has numbers, but no geophone's position";
                Err(self
                    .table
                    .text
                    .error(message, "correct it, or move it above the shots' positions")
                    .on_line(lower.line))
            }
            None => Ok(shots.clone()),
        }
    }

    fn read(&self) -> Result<PickFile, InputError> {
        let rows: Vec<Row<'_>> = self.table.rows().collect::<Result<_, _>>()?;
        if rows.len().saturating_mul(self.table.width()) > MOST_PICKS {
            return Err(self.table.header_error(format!("the sheet has over {MOST_PICKS} cells"), "split it"));
        }
        let mut file = PickFile::new(self.table.text, Format::Sheet, Vec::new());
        let has_times =
            |&column: &usize| rows.iter().any(|row| is_number(row.field(column)) && !is_missing(row.field(column)));
        let columns: Vec<usize> = self.shots.clone().filter(has_times).collect();
        if columns.is_empty() {
            return Ok(file);
        }
        let first_unit =
            |parse| std::iter::once(&self.position).chain(&columns).find_map(|&column| self.unit(column, parse));
        file.length_unit = first_unit(LengthUnit::parse).unwrap_or(file.length_unit);
        file.time_unit =
            columns.iter().find_map(|&column| self.unit(column, TimeUnit::parse)).unwrap_or(file.time_unit);
        file.has_elevations = self.elevation.is_some();

        let geophones: Vec<Point> =
            rows.iter().map(|row| self.geophone(row, file.length_unit)).collect::<Result<_, _>>()?;
        let times_in = |&column: &usize| {
            let factor =
                self.unit(column, TimeUnit::parse).map_or(1.0, |own| file.time_unit.per_second() / own.per_second());
            rows.iter().map(|row| Ok(row.measurement(column, "time")?.map(|time| time * factor))).collect()
        };
        let times: Vec<Vec<Option<f64>>> = columns.iter().map(times_in).collect::<Result<_, InputError>>()?;
        let shots = self.shots(&columns, &geophones, &times, file.length_unit)?;
        let ground = Polyline::new(geophones.clone()).unwrap_or(Polyline::level(0.0));
        for (&shot, times) in shots.iter().zip(times) {
            let source = [shot, 0.0, ground.at(shot)];
            for ((row, geophone), time) in rows.iter().zip(&geophones).zip(times) {
                let receiver = [geophone.x, 0.0, geophone.z];
                file.picks.push(RawPick { source, receiver, time, line: row.line, ..RawPick::default() });
            }
        }
        let meaning = |column: usize| match columns.binary_search(&column) {
            Ok(index) => Some(format!("time, from the shot at {}", shots[index])),
            Err(_) if column == self.position => Some(Role::ReceiverX.name()),
            Err(_) => (Some(column) == self.elevation).then(|| Role::ReceiverZ.name()),
        };
        file.columns = (0..self.table.width())
            .map(|column| ColumnUse::new(column, &self.heading(column).written, meaning(column)))
            .collect();
        Ok(file)
    }

    fn geophone(&self, row: &Row<'_>, unit: LengthUnit) -> Result<Point, InputError> {
        let elevation = |column: usize| {
            let own = self.unit(column, LengthUnit::parse).unwrap_or(unit);
            Ok(row.number(column, "elevation")? * (own.metres() / unit.metres()))
        };
        Ok(Point::new(row.number(self.position, "geophone position")?, self.elevation.map_or(Ok(0.0), elevation)?))
    }
}

pub(super) fn read(text: &Text) -> Result<PickFile, InputError> {
    find(text).ok_or_else(|| text.error("has no header over a row for each geophone", HELP))?.read()
}

/// Whether the earliest of a shot's `times` is at about the geophone nearest to it.
fn is_earliest_near(shot: f64, geophones: &[Point], times: &[Option<f64>]) -> bool {
    let picked = || geophones.iter().zip(times).filter_map(|(at, time)| Some((at.x, time.filter(|&time| time > 0.0)?)));
    let (left, right) = extent(geophones.iter().map(|geophone| geophone.x));
    let nearest = extent(picked().map(|(x, _)| (x - shot).abs())).0;
    let earliest = picked().min_by(|a, b| a.1.total_cmp(&b.1));
    earliest.is_none_or(|(x, _)| (x - shot).abs() - nearest <= NEAR_SHOT * (right - left))
}

/// The last number in a heading such as `shot 3 at -6.5 m`. A hyphen straight after a word is no minus sign.
fn last_number(heading: &str) -> Option<f64> {
    let through = &heading[..=heading.rfind(|c: char| c.is_ascii_digit())?];
    let before = through.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    let digits = &through[before.len()..];
    let size = parse_number(if before.ends_with(char::is_alphabetic) {
        digits.trim_start_matches(['.', ','])
    } else {
        digits
    })?;
    let is_negative = before.strip_suffix(['-', '−']).is_some_and(|word| !word.ends_with(char::is_alphanumeric));
    Some(if is_negative { -size } else { size }).filter(|number| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_position_is_the_last_number_of_a_heading() {
        let headings = ["Shot 3 at -6.5 m (ms)", "x=−2", "SP-12", "Pos.7", "16,5", "Forward"];
        assert_eq!(headings.map(last_number), [Some(-6.5), Some(-2.0), Some(12.0), Some(7.0), Some(16.5), None]);
    }
}
