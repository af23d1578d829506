//! The models of the wide-angle programs: tomo2d's mesh and reflector, and rayinvr's `v.in`.
//!
//! All are in km and km/s, with depth positive down from sea level.

use std::ops::RangeInclusive;

use seistomo_model::statistics::extent;
use seistomo_model::{Grid, GridDesign, Model, Point, Polyline, Water};

use crate::text::parse_number;
use crate::{InputError, Text};

const KILOMETRE: f64 = 1000.0;
/// Velocities that these files can hold, in m/s. Any other is in the wrong unit.
const VELOCITIES: RangeInclusive<f64> = 50.0..=15_000.0;
/// A top layer of `v.in` whose velocities are all in this range, in m/s, is the sea.
const SEA_WATER: RangeInclusive<f64> = 1440.0..=1560.0;
/// The layers of `v.in` are sampled on this many columns.
const COLUMNS: f64 = 600.0;

/// The model in `text`, if it is a tomo2d mesh or a `v.in`.
pub(crate) fn read_model(text: &Text) -> Option<Result<Model, InputError>> {
    let lines: Vec<_> = text.lines().take(2).collect();
    let size = |index: usize| lines.first()?.fields().nth(index)?.parse::<usize>().ok().filter(|&size| size >= 2);
    if lines.len() == 2 && lines[0].width() == 4 && size(1).is_some() && size(0) == Some(lines[1].width()) {
        return Some(mesh(text));
    }
    let leads: Vec<_> = text.content().lines().take(4).map(|line| line.get(..3).map(str::trim)).collect();
    matches!(leads[..], [Some("1"), Some("0" | "1"), Some("") | None, Some("1")]).then(|| layers(text))
}

/// Sizes, water and air velocity; then x, surface depth, depths below it, and each column's velocities.
fn mesh(text: &Text) -> Result<Model, InputError> {
    let mut lines = text.lines();
    let header = lines.next().ok_or_else(|| text.error("is empty", "check the file"))?;
    let (across, down) = (header.count(0, "number of x nodes")?, header.count(1, "number of z nodes")?);
    let mut values = Vec::new();
    for line in lines {
        for field in line.fields() {
            values.push((KILOMETRE * text.number(field, line.number, "value")?, line.number));
        }
    }
    let declared = across.saturating_mul(down.saturating_add(2)).saturating_add(down);
    if values.len() != declared {
        return Err(header.cut_short(declared, values.len(), "values of a tomo2d mesh"));
    }
    let (axes, velocities) = values.split_at(2 * across + down);
    let water = (KILOMETRE * header.number(2, "water velocity")?, header.number);
    check_velocities(text, velocities.iter().copied().chain([water]))?;
    let part =
        |from: usize, count: usize, sign: f64| axes[from..from + count].iter().map(|value| sign * value.0).collect();
    let malformed = |error| text.error(format!("{error}"), "check the three rows of coordinates after the first line");
    let grid =
        Grid::new(part(0, across, 1.0), part(across, across, -1.0), part(2 * across, down, 1.0)).map_err(malformed)?;
    let mean = |cell: usize| {
        let first = cell + cell / grid.rows();
        [first, first + 1, first + down, first + down + 1].iter().map(|&node| 0.25 / velocities[node].0).sum()
    };
    let slowness = (0..grid.cells()).map(mean).collect();
    let submerged = grid.surface().iter().any(|&z| z < 0.0);
    Model::new(grid.with_water(submerged.then_some(Water { level: 0.0, velocity: water.0 })), slowness)
        .map_err(malformed)
}

fn check_velocities(text: &Text, mut velocities: impl Iterator<Item = (f64, usize)>) -> Result<(), InputError> {
    match velocities.find(|(velocity, _)| !VELOCITIES.contains(velocity)) {
        Some((velocity, line)) => Err(text
            .error(format!("a velocity is {} km/s", velocity / KILOMETRE), "give velocities in km/s")
            .on_line(line)),
        None => Ok(()),
    }
}

/// The next quantity of a `v.in` against x, with its first line. Each three rows hold up to ten nodes.
fn group(text: &Text, rows: &[&str], next: &mut usize) -> Result<(Polyline, usize), InputError> {
    const WIDTH: usize = 7;
    let numbers = |index: usize| {
        let row = rows
            .get(index)
            .ok_or_else(|| text.error("ends in the middle of a layer", "check that it was copied whole"))?;
        let mut fields: Vec<&str> = row.split_whitespace().collect();
        // Fields of full width run together.
        if fields.iter().any(|field| parse_number(field).is_none()) && row.is_ascii() {
            let rest = (3..row.trim_end().len()).step_by(WIDTH).map(|from| &row[from..row.len().min(from + WIDTH)]);
            fields = row.get(..3).into_iter().chain(rest).map(str::trim).collect();
        }
        fields.iter().map(|field| text.number(field, index + 1, "value")).collect::<Result<Vec<f64>, _>>()
    };
    let (first, mut points) = (*next + 1, Vec::new());
    loop {
        let (positions, values) = (numbers(*next)?, numbers(*next + 1)?);
        let fault =
            |message: &str| text.error(message, "give each x a value, under it, from left to right").on_line(*next + 2);
        if positions.len() != values.len() || values.len() < 2 {
            return Err(fault("the row does not have one value for each x above it"));
        }
        points.extend(
            positions.iter().zip(&values).skip(1).map(|(x, value)| Point::new(KILOMETRE * x, KILOMETRE * value)),
        );
        let line = Polyline::new(points.clone())
            .filter(|line| line.points() == points)
            .ok_or_else(|| fault("the x above this row do not increase"))?;
        *next += 3;
        if values[0] == 0.0 {
            return Ok((line, first));
        }
    }
}

/// For each layer its top, the velocity there and that at its bottom; and last the bottom of the model.
///
/// The top of the last layer becomes the reflector.
fn layers(text: &Text) -> Result<Model, InputError> {
    let rows: Vec<&str> = text.content().trim_end().lines().collect();
    let (mut groups, mut next) = (Vec::new(), 0);
    while next < rows.len() {
        groups.push(group(text, &rows, &mut next)?);
    }
    if groups.len() < 4 || groups.len() % 3 != 1 {
        return Err(text.error("does not end with the bottom of the model", "check that the file was copied whole"));
    }
    // A velocity of zero stands for the one before it.
    for index in (2..groups.len()).filter(|index| index % 3 != 0) {
        if groups[index].0.points().iter().all(|node| node.z == 0.0) {
            groups[index].0 = groups[index - if index % 3 == 1 { 2 } else { 1 }].0.clone();
        }
    }
    let speeds = groups.iter().enumerate().filter(|(index, _)| index % 3 != 0);
    check_velocities(text, speeds.flat_map(|(_, (line, at))| line.points().iter().map(move |node| (node.z, at + 1))))?;

    let (left, right) = extent(groups.iter().flat_map(|group| group.0.points()).map(|node| node.x));
    let top_speeds = || groups[1..3].iter().flat_map(|group| group.0.points()).map(|node| node.z);
    let water = (groups.len() > 4 && top_speeds().all(|speed| SEA_WATER.contains(&speed))).then(|| Water {
        level: -groups[0].0.at(left),
        velocity: top_speeds().sum::<f64>() / top_speeds().count() as f64,
    });
    let ground = &groups[if water.is_some() { 3 } else { 0 }..];
    let elevation =
        |group: usize| Polyline::new(ground[group].0.points().iter().map(|node| Point::new(node.x, -node.z)).collect());
    let unusable = || {
        text.error("has no width or no depth", "give the bottom boundary below the top, at the right end of the model")
    };
    let (surface, bottom) = (elevation(0).ok_or_else(unusable)?, &ground[ground.len() - 1].0);
    let depth = extent(surface.points().iter().map(|node| node.z + bottom.at(node.x))).1;
    // A model that is the same everywhere gives only its right end.
    let left = if left < right { left } else { 0.0 };
    if depth <= 0.0 || left >= right {
        return Err(unusable());
    }
    let design = GridDesign { cell_size: (right - left) / COLUMNS, top_thickness: depth / 1000.0, growth: 1.02, depth };
    let ends = [left, right].map(|x| Point::new(x, surface.at(x)));
    let velocity = |at: Point, _| {
        let layer = (0..ground.len() / 3).rfind(|layer| ground[3 * layer].0.at(at.x) <= -at.z).unwrap_or(0);
        let [top, upper, lower, bottom] = [0, 1, 2, 3].map(|part| ground[3 * layer + part].0.at(at.x));
        upper + (lower - upper) * ((-at.z - top) / (bottom - top).max(1e-9)).clamp(0.0, 1.0)
    };
    let model = design.build(&surface, &ends, water).and_then(|grid| Model::from_velocity(grid, velocity));
    Ok(model.map_err(|_| unusable())?.with_reflector(elevation(ground.len() - 4).filter(|_| ground.len() > 4)))
}

/// tomo2d's reflector: rows of x and depth, with no header.
pub(crate) fn reflector(text: &Text) -> Result<Vec<Point>, InputError> {
    let point = |line: crate::text::Line<'_>| {
        let [x, depth] = line.numbers(["x", "depth"])?;
        if !(-12.0..1000.0).contains(&depth) {
            let help = "a file with no header is tomo2d's, in km and positive down; for metres and elevation add the header `x,z`";
            return Err(line.error(format!("the depth is {depth} km"), help));
        }
        Ok(Point::new(KILOMETRE * x, -KILOMETRE * depth))
    };
    text.body().map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(content: &str) -> Result<Model, InputError> {
        read_model(&Text::from_bytes("model".as_ref(), content.as_bytes()).unwrap()).unwrap()
    }

    fn velocity(model: &Model, x: f64, z: f64) -> f64 {
        1.0 / model.slowness()[model.grid().cell_at(Point::new(x, z))]
    }

    const MESH: &str = "3 3 1.5 0.33\n0 2 4\n1 1.5 2\n0 1 3\n2 2 6\n2 2 6\n4 4 6\n";

    #[test]
    fn a_mesh_hangs_from_its_sea_floor() {
        let model = read(MESH).unwrap();
        assert_eq!(model.grid().water(), Some(Water { level: 0.0, velocity: 1500.0 }));
        assert_eq!(model.grid().corner(2, 2), Point::new(4000.0, -5000.0));
        assert!((velocity(&model, 1000.0, -3000.0) - 3000.0).abs() < 1e-9);
        assert!(
            read(&MESH[..MESH.len() - 2]).unwrap_err().to_string().contains("18 values of a tomo2d mesh are declared")
        );
        assert_eq!(read(&MESH.replace("4 4 6", "4 4000 6")).unwrap_err().line, Some(7));
    }

    #[test]
    fn v_in_gives_water_gradients_and_a_reflector() {
        let group = |layer: u32, value: &str| format!("{layer:2} -100.001000.00\n 0 {value}\n         0      0\n");
        let layers = [
            ["   0.00   0.00", "   1.50   1.50", "   0.00   0.00"],
            ["   1.00   3.20", "   4.00   4.00", "   6.00   6.00"],
            ["  12.00  12.00", "   8.00   8.00", "   0.00   0.00"],
        ];
        let text: String =
            (1..).zip(layers).flat_map(|(layer, values)| values.map(|value| group(layer, value))).collect();
        let model = read(&format!("{text} 4 1000.00\n 0   20.00\n")).unwrap();
        assert_eq!(model.grid().water(), Some(Water { level: 0.0, velocity: 1500.0 }));
        assert!((model.grid().surface_at(4e5) + 2000.0).abs() < 1e-6);
        assert!((velocity(&model, 4e5, -7000.0) - 5000.0).abs() < 20.0);
        assert_eq!((velocity(&model, 4e5, -15_000.0).round(), model.reflector_at(0.0).z), (8000.0, -12_000.0));
        assert!(read(&text).unwrap_err().to_string().contains("does not end with the bottom"));
    }
}
