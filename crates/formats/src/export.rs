//! Sections in the formats of other programs.

use std::fmt::Write;

use seistomo_model::statistics::extent;
use seistomo_model::{Coverage, MAX_CELLS, MapLine, Model, Point};

use crate::fork::NoFork;
use crate::image::write_text;
use crate::netcdf::{Writer, set_fill};
use crate::write::push_row;

/// Surfer's mark for a node with no value.
const SURFER_BLANK: f64 = 1.70141e38;

/// VTK's number for a cell that is a line segment.
const LINE: u8 = 3;

/// A section sampled at evenly spaced nodes.
#[derive(Clone, Debug)]
pub struct Raster {
    x: Vec<f64>,
    z: Vec<f64>,
    /// Velocity and ray density in rows from the bottom up; `None` outside the model.
    nodes: Vec<Option<[f64; 2]>>,
}

impl Raster {
    /// The value of the cell that holds each node. `None` if there would be over [`MAX_CELLS`] nodes.
    pub fn sample(model: &Model, coverage: &Coverage, spacing: f64) -> Option<Self> {
        let grid = model.grid();
        let (low, high) = extent(grid.surface().iter().copied());
        let ranges = [(grid.edges()[0], grid.edges()[grid.columns()]), (low - grid.depth(), high)];
        let steps = ranges.map(|(from, to)| ((from / spacing).floor(), (to / spacing).ceil()));
        if steps.iter().map(|(first, last)| last - first + 1.0).product::<f64>() > MAX_CELLS as f64 {
            return None;
        }
        let [x, z] = steps
            .map(|(first, last)| (first as i64..=last as i64).map(|step| step as f64 * spacing).collect::<Vec<_>>());
        let ground = grid.clone().with_water(None);
        let node = |point: Point| {
            let cell = grid.cell_at(ground.admit(point).ok()?);
            Some([1.0 / model.slowness()[cell], coverage.ray_density[cell]])
        };
        let nodes = z.iter().flat_map(|&z| x.iter().map(move |&x| node(Point::new(x, z)))).collect();
        Some(Self { x, z, nodes })
    }

    /// A netCDF-4 grid of `velocity` and `with_rays`, as GMT and GDAL read.
    pub fn netcdf(&self) -> hdf5::Result<Vec<u8>> {
        let _no_fork = NoFork::new();
        let mut writer = Writer::new()?;
        for (label, axis, values) in
            [(["x", "m", "distance along the line"], "X", &self.x), (["z", "m", "elevation"], "Y", &self.z)]
        {
            let dimension = writer.dimension(label, values)?;
            write_text(&dimension, "axis", axis)?;
            dimension.new_attr_builder().with_data(&[values[0], values[values.len() - 1]]).create("actual_range")?;
        }
        // GMT takes the first grid that it finds, by name, so the velocity must sort first.
        for (index, label) in
            [["velocity", "m s-1", "velocity"], ["with_rays", "1", "1 where rays pass"]].into_iter().enumerate()
        {
            let value = |node: &[f64; 2]| if index == 0 { node[0] } else { f64::from(node[1] > 0.0) };
            let values: Vec<f64> = self.nodes.iter().map(|node| node.as_ref().map_or(f64::NAN, value)).collect();
            let variable = writer.variable(label, &["z", "x"], &values)?;
            set_fill(&variable, f64::NAN)?;
            variable.new_attr_builder().with_data(&<[f64; 2]>::from(extent(values))).create("actual_range")?;
        }
        writer.finish()
    }

    /// A Surfer 6 text grid of velocity.
    pub fn surfer(&self) -> String {
        let mut text = format!("DSAA\n{} {}\n", self.x.len(), self.z.len());
        let velocities = self.nodes.iter().flatten().map(|node| node[0]);
        for range in [extent(self.x.iter().copied()), extent(self.z.iter().copied()), extent(velocities)] {
            push_row(&mut text, ' ', <[f64; 2]>::from(range));
        }
        for row in self.nodes.chunks(self.x.len()) {
            push_row(&mut text, ' ', row.iter().map(|node| node.map_or(SURFER_BLANK, |node| node[0])));
        }
        text
    }
}

/// Columns of numbers separated by blanks, under a comment that names them.
fn xyz(names: &str, rows: impl IntoIterator<Item = Vec<f64>>) -> String {
    let mut text = format!("# {names}\n");
    for row in rows {
        push_row(&mut text, ' ', row);
    }
    text
}

/// Rows that start with x, and end with its easting and northing if there is a `line`.
fn xyz_on_line<const N: usize>(names: &str, line: Option<MapLine>, rows: impl Iterator<Item = [f64; N]>) -> String {
    let names = format!("{names}{}", if line.is_some() { " easting northing" } else { "" });
    xyz(&names, rows.map(|row| row.into_iter().chain(line.iter().flat_map(|line| line.position(row[0]))).collect()))
}

/// The cell centres as columns of text.
pub fn xyz_cells(model: &Model, coverage: &Coverage, line: Option<MapLine>) -> String {
    let row = |cell: usize| {
        let centre = model.grid().centre(cell);
        [centre.x, centre.z, 1.0 / model.slowness()[cell], coverage.ray_density[cell]]
    };
    xyz_on_line("x z velocity ray_density", line, (0..model.grid().cells()).map(row))
}

/// The reflector in the middle of each column, likewise; `None` if there is none.
pub fn xyz_reflector(model: &Model, coverage: &Coverage, line: Option<MapLine>) -> Option<String> {
    let (grid, reflector) = (model.grid(), model.reflector()?);
    let row = |column: usize| {
        [grid.middle(column), reflector.at(grid.middle(column)), f64::from(coverage.reflections[column])]
    };
    Some(xyz_on_line("x z reflections", line, (0..grid.columns()).map(row)))
}

/// The cells as a legacy VTK file. `place` gives the position in space of a point of the section.
pub fn vtk_cells(model: &Model, coverage: &Coverage, place: impl Fn(Point) -> [f64; 3]) -> String {
    const QUADRILATERAL: u8 = 9;
    let grid = model.grid();
    let corners =
        (0..=grid.columns()).flat_map(|edge| (0..=grid.rows()).map(move |boundary| grid.corner(edge, boundary)));
    let stride = grid.rows() + 1;
    let quadrilateral = |cell: usize| {
        let first = cell + cell / grid.rows();
        vec![first, first + 1, first + stride + 1, first + stride]
    };
    let hits = coverage.hits.iter().map(|&hits| f64::from(hits)).collect();
    let fields = [("velocity", model.velocities()), ("hits", hits), ("ray_density", coverage.ray_density.clone())];
    vtk(corners.map(place).collect(), (0..grid.cells()).map(quadrilateral).collect(), QUADRILATERAL, &fields)
}

/// The rays as line segments in a legacy VTK file, each with the number of its pick.
pub fn vtk_rays(rays: &[(usize, Vec<Point>)], place: impl Fn(Point) -> [f64; 3]) -> String {
    let (mut points, mut segments, mut picks) = (Vec::new(), Vec::new(), Vec::new());
    for (pick, ray) in rays {
        segments.extend((1..ray.len()).map(|end| vec![points.len() + end - 1, points.len() + end]));
        picks.resize(segments.len(), *pick as f64);
        points.extend(ray.iter().map(|&point| place(point)));
    }
    vtk(points, segments, LINE, &[("pick", picks)])
}

/// The reflector as line segments in a legacy VTK file, one for each column; `None` if there is none.
pub fn vtk_reflector(model: &Model, coverage: &Coverage, place: impl Fn(Point) -> [f64; 3]) -> Option<String> {
    let (grid, reflector) = (model.grid(), model.reflector()?);
    let points = grid.edges().iter().map(|&x| place(Point::new(x, reflector.at(x)))).collect();
    let segments = (0..grid.columns()).map(|column| vec![column, column + 1]).collect();
    Some(vtk(points, segments, LINE, &[("reflections", coverage.reflections.iter().copied().map(f64::from).collect())]))
}

fn vtk(points: Vec<[f64; 3]>, cells: Vec<Vec<usize>>, kind: u8, fields: &[(&str, Vec<f64>)]) -> String {
    let mut text = format!(
        "# vtk DataFile Version 3.0\nseistomo\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} double\n",
        points.len()
    );
    for point in points {
        push_row(&mut text, ' ', point);
    }
    let _ = writeln!(text, "CELLS {} {}", cells.len(), cells.iter().map(|cell| cell.len() + 1).sum::<usize>());
    for cell in &cells {
        push_row(&mut text, ' ', [cell.len()].iter().chain(cell).map(|&index| index as f64));
    }
    let _ = writeln!(text, "CELL_TYPES {0}\n{1}CELL_DATA {0}", cells.len(), format!("{kind}\n").repeat(cells.len()));
    let _ = writeln!(text, "FIELD fields {}", fields.len());
    for (name, values) in fields {
        let _ = writeln!(text, "{name} 1 {} double", values.len());
        push_row(&mut text, '\n', values.iter().copied());
    }
    text
}
