//! Tables that describe the ground: gridded models and topography.

use seistomo_model::statistics::extent;
use seistomo_model::{Grid, Model, Point, Polyline};

use crate::columns::PART_WORDS;
use crate::heading::{Heading, Unit};
use crate::table::{Row, Table};
use crate::{InputError, LengthUnit, Text, crust};

const VELOCITY: &[&str] = &["velocity", "v", "vp", "vel", "velocitym", "vpm", "vm"];
/// No ground is further from sea level, in metres, so a larger number is a map coordinate.
pub(crate) const HIGHEST_GROUND: f64 = 12_000.0;
/// Centres may be this far from a regular grid, as a fraction of a cell, for rounding.
const REGULAR_TOLERANCE: f64 = 0.02;

/// The model whose cell centres and velocities (m/s) are the rows of a table `x,z,velocity`.
///
/// The centres must fill a regular grid, in any order. Its top edge is the surface.
pub fn read_model_table(text: &Text) -> Result<Model, InputError> {
    let columns_of = |headings: &[Heading]| {
        let column = |names: &[&str]| headings.iter().position(|heading| names.contains(&heading.name.as_str()));
        Some([column(&["x"])?, column(PART_WORDS[2])?, column(VELOCITY)?])
    };
    let table = Table::with_header(text, |headings| columns_of(headings).is_some());
    let Some((table, [x, z, velocity])) =
        table.and_then(|table| columns_of(&table.headings).map(|columns| (table, columns)))
    else {
        return Err(text.error(
            "is not a model",
            "give a result.h5, a tomo2d mesh, a v.in, or a table with the header `x,z,velocity` in metres and m/s",
        ));
    };
    if let Some(heading) = [x, z]
        .iter()
        .map(|&column| &table.headings[column])
        .find(|heading| heading.unit.is_some_and(|unit| unit != Unit::Length(LengthUnit::M)))
    {
        return Err(table.header_error(
            format!("the column `{}` is not in metres", heading.written),
            "convert the model to metres and m/s",
        ));
    }
    let mut cells = Vec::new();
    for row in table.rows() {
        let row = row?;
        let value = row.number(velocity, "velocity")?;
        if value < 1e-3 {
            return Err(row.error(format!("the velocity is {value} m/s"), "give every cell a positive velocity"));
        }
        cells.push((Point::new(row.number(x, "x coordinate")?, row.number(z, "z coordinate")?), value, row.line));
    }

    let irregular =
        "the centres must fill a regular grid of at least 2 by 2; for a run's own model, give its result.h5";
    let axes = (Axis::through(cells.iter().map(|cell| cell.0.x)), Axis::through(cells.iter().map(|cell| -cell.0.z)));
    let (Some(across), Some(down)) = axes else {
        return Err(text.error("has too few cells to tell their size", irregular));
    };
    if across.count.saturating_mul(down.count) > cells.len() {
        let message =
            format!("has {} cells, but their x and z make a grid of {} by {}", cells.len(), across.count, down.count);
        return Err(text.error(message, irregular));
    }
    let origin = Point::new(across.first - 0.5 * across.step, 0.5 * down.step - down.first);
    let bad_grid = |error| text.error(format!("{error}"), irregular);
    let grid = Grid::regular(origin, [across.count, down.count], [across.step, down.step]).map_err(bad_grid)?;
    let mut slowness = vec![0.0; grid.cells()];
    for (centre, velocity, line) in cells {
        let place = across.index(centre.x).zip(down.index(-centre.z));
        let (column, row) = place.ok_or_else(|| {
            text.error(format!("the centre at {centre} is off the regular grid"), irregular).on_line(line)
        })?;
        if std::mem::replace(&mut slowness[grid.cell(column, row)], 1.0 / velocity) != 0.0 {
            return Err(text
                .error(format!("the cell at {centre} is given twice"), "remove one of the rows")
                .on_line(line));
        }
    }
    Model::new(grid, slowness).map_err(bad_grid)
}

/// Evenly spaced centres.
struct Axis {
    first: f64,
    step: f64,
    count: usize,
}

impl Axis {
    fn through(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.collect();
        values.sort_unstable_by(f64::total_cmp);
        let gaps = || values.windows(2).map(|pair| pair[1] - pair[0]);
        let widest = extent(gaps()).1;
        let steps = gaps().filter(|&gap| gap > REGULAR_TOLERANCE * widest).count();
        (steps > 0).then(|| Self {
            first: values[0],
            step: (values[values.len() - 1] - values[0]) / steps as f64,
            count: steps + 1,
        })
    }

    fn index(&self, value: f64) -> Option<usize> {
        let steps = (value - self.first) / self.step;
        ((steps - steps.round()).abs() < REGULAR_TOLERANCE).then_some(steps.round() as usize)
    }
}

/// A point of a topography file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroundPoint {
    /// Horizontal distance and elevation.
    pub point: Point,
    /// Distance along the ground, if the file gives it.
    pub tape: Option<f64>,
}

/// A reflector: a table `x,z` in metres, a tomo2d reflector, or the top of the last layer of a `v.in`.
pub fn read_reflector(text: &Text) -> Result<Polyline, InputError> {
    let none = || text.error("holds no reflector", "give a table `x,z` in metres, a tomo2d reflector or a v.in");
    if let Some(model) = crust::read_model(text) {
        return model?.reflectors().last().cloned().ok_or_else(none);
    }
    let Some(table) = Table::with_header(text, names_a_line) else {
        return Polyline::new(crust::reflector(text)?).ok_or_else(none);
    };
    let (x, z) = (table.column(PART_WORDS[0]).unwrap_or(0), table.column(PART_WORDS[2]).unwrap_or(1));
    let point = |row: Row<'_>| {
        Ok(Point::new(
            length(&table, &row, x, "distance", LengthUnit::M)?,
            length(&table, &row, z, "elevation", LengthUnit::M)?,
        ))
    };
    Polyline::new(table.rows().map(|row| point(row?)).collect::<Result<_, InputError>>()?).ok_or_else(none)
}

pub(crate) fn names_a_line(headings: &[Heading]) -> bool {
    [0, 2].iter().all(|&axis| headings.iter().any(|heading| PART_WORDS[axis].contains(&heading.name.as_str())))
}

/// A field in metres. It is in `unit` unless its heading says otherwise.
fn length(table: &Table<'_>, row: &Row<'_>, column: usize, what: &str, unit: LengthUnit) -> Result<f64, InputError> {
    let stated = table.headings.get(column).and_then(Heading::length_unit);
    Ok(row.number(column, what)? * stated.unwrap_or(unit).metres())
}

/// Rows of horizontal distance, elevation and perhaps distance along the ground, left to right.
///
/// Lengths are in `unit` unless the header says otherwise; the result is in metres. A tomo2d mesh
/// or a `v.in` gives its ground surface or sea floor.
pub fn read_topography(text: &Text, unit: LengthUnit) -> Result<Vec<GroundPoint>, InputError> {
    let help = "give rows of horizontal distance and elevation, and if you like distance along the ground; or columns \
                named chainage, easting, northing and elevation";
    if let Some(model) = crust::read_model(text).transpose()? {
        let grid = model.grid();
        return Ok((0..=grid.columns()).map(|edge| GroundPoint { point: grid.corner(edge, 0), tape: None }).collect());
    }
    let table = Table::with_header(text, names_a_line).or_else(|| Table::bare(text));
    let table = table.filter(|table| !table.headings.is_empty() || (2..=3).contains(&table.width()));
    let table = table.ok_or_else(|| text.error("is not a table of two or three columns", help))?;
    let (x, z) = (table.column(PART_WORDS[0]).unwrap_or(0), table.column(PART_WORDS[2]).unwrap_or(1));
    let tape = if table.headings.is_empty() { (table.width() == 3).then_some(2) } else { table.column(&["tape"]) };

    let mut points = Vec::new();
    for row in table.rows() {
        let row = row?;
        let length = |column: usize, what: &str| length(&table, &row, column, what, unit);
        let point = Point::new(length(x, "distance")?, length(z, "elevation")?);
        if point.z.abs() > HIGHEST_GROUND {
            return Err(row.error(format!("the elevation is {} m, which looks like a map coordinate", point.z), help));
        }
        points.push((
            GroundPoint { point, tape: tape.map(|tape| length(tape, "distance along the ground")).transpose()? },
            row.line,
        ));
    }
    points.sort_by(|a, b| a.0.point.order(&b.0.point));
    points.dedup_by_key(|(point, _)| *point);
    for pair in points.windows(2) {
        let ((before, _), (after, line)) = (pair[0], pair[1]);
        if after.point.x == before.point.x {
            return Err(text
                .error(format!("there are two elevations at x = {}", after.point.x), "remove one")
                .on_line(line));
        }
        let step = after.tape.zip(before.tape).map(|(after, before)| after - before);
        if step.is_some_and(|step| (step / before.point.distance(after.point) - 1.0).abs() > 0.3) {
            let help = format!("{help}; if the columns are x, y and z, say so in a header");
            return Err(text.error("the third column is not the distance along the ground", help).on_line(line));
        }
    }
    if points.len() < 2 {
        return Err(text.error("has fewer than two points", help));
    }
    Ok(points.into_iter().map(|(point, _)| point).collect())
}
