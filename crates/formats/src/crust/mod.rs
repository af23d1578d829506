//! The models of the wide-angle programs: tomo2d's mesh and reflector, and rayinvr's `v.in`.
//!
//! All are in km and km/s, with depth positive down from sea level.

mod rayinvr;

use std::ops::RangeInclusive;

use seistomo_model::{Grid, Model, Point, Water};

use crate::{InputError, Text};

const KILOMETRE: f64 = 1000.0;
/// Velocities that these files can hold, in m/s. Any other is in the wrong unit.
const VELOCITIES: RangeInclusive<f64> = 50.0..=15_000.0;

/// The model in `text`, if it is a tomo2d mesh or a `v.in`.
pub(crate) fn read_model(text: &Text) -> Option<Result<Model, InputError>> {
    let lines: Vec<_> = text.lines().take(2).collect();
    let size = |index: usize| lines.first()?.fields().nth(index)?.parse::<usize>().ok().filter(|&size| size >= 2);
    if lines.len() == 2 && lines[0].width() == 4 && size(1).is_some() && size(0) == Some(lines[1].width()) {
        return Some(mesh(text));
    }
    rayinvr::is_model(text).then(|| rayinvr::layers(text))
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

/// tomo2d's reflector: rows of x and depth, with no header.
pub(crate) fn reflector(text: &Text) -> Result<Vec<Point>, InputError> {
    let point = |line: crate::line::Line<'_>| {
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

    pub(super) fn read(content: &str) -> Result<Model, InputError> {
        read_model(&Text::from_bytes("model".as_ref(), content.as_bytes()).unwrap()).unwrap()
    }

    pub(super) fn velocity(model: &Model, x: f64, z: f64) -> f64 {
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
}
