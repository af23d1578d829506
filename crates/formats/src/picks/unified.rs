//! pyGIMLi's unified data format: a list of points, then picks that refer to them by number.

use std::iter::Peekable;

use super::{ColumnUse, Format, PickFile, RawPick};
use crate::columns::Role;
use crate::heading::{Heading, Unit};
use crate::line::Line;
use crate::{InputError, LengthUnit, Text, TimeUnit};

/// A count, the column names under it if any, and that many rows.
struct Block<'a> {
    count: Line<'a>,
    names: Vec<Heading>,
    names_line: Line<'a>,
    rows: Vec<Line<'a>>,
}

impl<'a> Block<'a> {
    /// `is_names` tells the line of column names from other comments.
    fn read(
        count: Line<'a>,
        lines: &mut Peekable<impl Iterator<Item = Line<'a>>>,
        what: &str,
        is_names: impl Fn(&[Heading]) -> bool,
    ) -> Result<Self, InputError> {
        let declared = count.count(0, &format!("number of {what}"))?;
        let (mut names, mut names_line, mut rows) = (Vec::new(), count, Vec::new());
        // A lone number is the next count, except among points that have x alone.
        let belongs = |line: &Line<'_>, rows: &[Line<'_>], names: &[Heading]| {
            line.fields().take(2).count() != 1
                || (rows.len() < declared && names.len() <= 1 && rows.iter().take(1).all(|row| row.width() == 1))
        };
        while let Some(line) = lines.next_if(|line| belongs(line, &rows, &names)) {
            if !line.data.is_empty() {
                rows.push(line);
            } else if rows.is_empty() && names.is_empty() {
                let words = line.comment.split(|c: char| c.is_whitespace() || c == ';' || c == ',');
                let headings: Vec<Heading> = words.filter(|word| !word.is_empty()).map(Heading::new).collect();
                if is_names(&headings) {
                    (names, names_line) = (headings, line);
                }
            }
        }
        if rows.len() != declared {
            return Err(count.cut_short(declared, rows.len(), what));
        }
        Ok(Self { count, names, names_line, rows })
    }

    fn column(&self, names: &[&str]) -> Option<usize> {
        // Some lines of names run on into prose, which names no column.
        let width = self.rows.first().map_or(0, Line::width);
        self.names.iter().take(width).position(|heading| names.contains(&heading.name.as_str()))
    }

    fn heading(&self, column: Option<usize>) -> Option<&Heading> {
        self.names.get(column?)
    }

    /// A missing field would shift the others into the wrong columns.
    fn check_widths(&self) -> Result<(), InputError> {
        let Some(first) = self.rows.first() else { return Ok(()) };
        let least = if self.names.is_empty() { first.width() } else { first.width().min(self.names.len()) };
        self.rows.iter().find(|row| row.width() < least).map_or(Ok(()), |row| {
            Err(row.error(
                format!("the row has {} fields, but line {} has {}", row.width(), first.number, first.width()),
                "complete the row",
            ))
        })
    }
}

const SHOT: &[&str] = &["s", "a", "shot", "source"];
const GEOPHONE: &[&str] = &["g", "m", "geophone", "receiver"];
const TIME: &[&str] = &["t", "time"];

pub(super) fn read(text: &Text) -> Result<PickFile, InputError> {
    let ends_early =
        |what: &str| text.error(format!("ends before the number of {what}"), "check that the file was copied whole");
    let mut lines = text.all_lines().skip_while(Line::is_title).peekable();
    let count = lines.next().ok_or_else(|| ends_early("points"))?;
    let points =
        Block::read(count, &mut lines, "points", |names| names.iter().take(3).any(|heading| heading.name == "x"))?;
    let count = lines.next().ok_or_else(|| ends_early("picks"))?;
    let is_names = |names: &[Heading]| {
        [SHOT, GEOPHONE].iter().all(|role| names.iter().any(|heading| role.contains(&heading.name.as_str())))
    };
    let data = Block::read(count, &mut lines, "picks", is_names)?;

    let mut file = PickFile::new(text, Format::Unified, Vec::new());
    let positions = positions(&points, &mut file)?;
    if !data.rows.is_empty() {
        picks(&data, &positions, &mut file)?;
    }
    if let Some(count) = lines.next() {
        let extra = Block::read(count, &mut lines, "topography points", |_| false)?;
        if !extra.rows.is_empty() {
            file.warnings.push(count.error("the topography points are not used", "give them as picks.topography"));
        }
    }
    match lines.next() {
        Some(line) => Err(line.error(
            "data goes on after the end of the picks",
            "give each survey a file of its own, and list them in picks.file",
        )),
        None => Ok(file),
    }
}

fn positions(points: &Block<'_>, file: &mut PickFile) -> Result<Vec<[f64; 3]>, InputError> {
    points.check_widths()?;
    let width = points.rows.first().map_or(0, Line::width);
    let axes: [&[&str]; 3] = [&["x"], &["y"], &["z", "elevation", "elev", "h"]];
    let mut columns = if points.names.is_empty() {
        [0, 1, 2].map(|column| (column < width).then_some(column))
    } else {
        axes.map(|names| points.column(names))
    };
    let unknown = points.names.iter().take(width).enumerate().find(|(column, _)| !columns.contains(&Some(*column)));
    if let (Some((_, heading)), None) = (unknown, columns[2]) {
        let message = format!("the coordinate column `{}` is unknown", heading.written);
        return Err(points
            .names_line
            .error(message, "name the columns x, y and z; if z is depth, set picks.vertical=depth"));
    }
    if !points.names.is_empty() && points.names.len() < width && columns[2].is_none() {
        let message = format!("the points have {width} columns, but {} are named", points.names.len());
        return Err(points.names_line.error(message, "name each of them x, y or z"));
    }
    // Of two coordinates the second is the vertical one, whatever its name.
    if columns[2].is_none() {
        columns.swap(1, 2);
    }
    file.has_elevations = columns[2].is_some();
    let unit = |axis: usize| points.heading(columns[axis]).and_then(Heading::length_unit).unwrap_or(LengthUnit::M);
    file.length_unit = unit(0);
    let position = |row: &Line<'_>| {
        let mut position = [0.0; 3];
        for (axis, name) in ["x coordinate", "y coordinate", "z coordinate"].into_iter().enumerate() {
            if let Some(column) = columns[axis] {
                position[axis] = row.number(column, name)? * (unit(axis).metres() / unit(0).metres());
            }
        }
        Ok(position)
    };
    points.rows.iter().map(position).collect()
}

fn picks(data: &Block<'_>, positions: &[[f64; 3]], file: &mut PickFile) -> Result<(), InputError> {
    data.check_widths()?;
    let (shot, geophone, time) = match (data.column(SHOT), data.column(GEOPHONE), data.column(TIME)) {
        (Some(shot), Some(geophone), time) => (shot, geophone, time),
        _ if data.names.is_empty() && data.rows[0].width() == 3 => {
            file.warnings.push(data.count.error(
                "the pick columns are not named, and were read as `s g t`",
                "add the line `#s g t` to confirm it",
            ));
            (0, 1, Some(2))
        }
        _ => {
            return Err(data
                .count
                .error("the pick columns are not named", "add a line such as `#s g t err` under this one"));
        }
    };
    let (error, valid) = (data.column(&["err", "error"]), data.column(&["valid"]));
    file.time_unit = data.heading(time).and_then(Heading::time_unit).unwrap_or(TimeUnit::S);
    let error_is_fraction = data.heading(error).is_some_and(|heading| heading.unit == Some(Unit::Percent));
    // pyGIMLi converts each column by its own unit, so an error with none is in seconds whatever the time's.
    let error_unit = data.heading(error).and_then(Heading::time_unit).unwrap_or(TimeUnit::S);
    let error_factor = if error_is_fraction { 0.01 } else { file.time_unit.per_second() / error_unit.per_second() };
    let roles = [
        (Some(shot), Role::SourceId),
        (Some(geophone), Role::ReceiverId),
        (time, Role::Time),
        (error, Role::Error),
        (valid, Role::Valid),
    ];
    let describe = |column: usize| {
        let role = roles.iter().find(|role| role.0 == Some(column)).map(|role| role.1.name());
        ColumnUse::new(column, data.heading(Some(column)).map_or("", |heading| &heading.written), role)
    };
    file.columns = (0..data.rows[0].width()).map(describe).collect();

    let mut fields = Vec::new();
    file.picks.reserve_exact(data.rows.len());
    for row in &data.rows {
        fields.clear();
        fields.extend(row.fields());
        let field = |column: usize| fields.get(column).copied();
        let point = |column: usize, what: &str| {
            let number = row.number_in(field(column), what)?;
            let index = (number.fract() == 0.0 && number >= 1.0).then(|| number as usize - 1);
            index.and_then(|index| positions.get(index).copied()).ok_or_else(|| {
                let help = "s and g count the points from 1 and are not positions; for positions, use a table with source_x, receiver_x and time";
                row.error(format!("the {what} is {number}, but the points are numbered 1 to {}", positions.len()), help)
            })
        };
        let optional = |column: Option<usize>, what: &str| {
            column.map_or(Ok(None), |column| row.measurement_in(field(column), what))
        };
        file.picks.push(RawPick {
            source: point(shot, "shot number")?,
            receiver: point(geophone, "geophone number")?,
            time: optional(time, "time")?,
            error: optional(error, "error")?.map(|error| error * error_factor),
            error_is_fraction,
            invalid: valid.map(|column| row.number_in(field(column), "valid flag")).transpose()? == Some(0.0),
            line: row.number,
            ..RawPick::default()
        });
    }
    Ok(())
}
