//! Sections in the formats of other programs.

use std::fmt::Write;

use seistomo_model::statistics::extent;
use seistomo_model::{Coverage, Grid, MAX_CELLS, Model, Point};

use crate::fork::NoFork;
use crate::image::write_text;
use crate::netcdf::{Writer, set_fill};
use crate::write::push_row;
use crate::{Crs, Listing, Placement, fields};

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

    /// A netCDF-4 grid of `velocity` and `with_rays`, as GMT and GDAL read, with any `placement` of its columns.
    pub fn netcdf(&self, placement: Option<&Placement>) -> hdf5::Result<Vec<u8>> {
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
        if let Some(placement) = placement {
            let unit = Crs::unit_of(placement.crs).names().0;
            for (axis, name) in ["easting", "northing"].into_iter().enumerate() {
                let values: Vec<f64> = self.x.iter().map(|&x| placement.coordinates(x)[axis]).collect();
                writer.variable([name, unit, name], &["x"], &values)?;
            }
            placement.crs.map_or(Ok(()), |crs| write_text(&writer.file, "map_crs", &crs.to_string()))?;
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

/// Columns of numbers separated by blanks, under a comment that names them. The rows start with x, and end with its
/// easting and northing if there is a `placement`, whose system is a second comment.
fn xyz<const N: usize>(names: &str, placement: Option<&Placement>, rows: impl Iterator<Item = [f64; N]>) -> String {
    let mut text = format!("# {names}{}\n", Placement::headings(placement, ' '));
    text.extend(placement.and_then(|placement| placement.crs).map(|crs| format!("# {crs}\n")));
    for row in rows {
        push_row(&mut text, ' ', row.into_iter().chain(Placement::values(placement, row[0])));
    }
    text
}

/// The place of each edge of the columns, as CSV, for the formats that cannot hold it.
pub fn route_csv(grid: &Grid, placement: &Placement) -> String {
    let crs = placement.crs.map(|crs| crs.to_string()).unwrap_or_default();
    let row = |(&x, &surface): (&f64, &f64)| {
        let [easting, northing] = placement.coordinates(x);
        fields![x, easting, northing, surface, &*crs]
    };
    Listing::new(["x", "easting", "northing", "surface", "crs"], grid.edges().iter().zip(grid.surface()).map(row)).csv()
}

/// The position in space of a `point` of the section. On the map, its elevation has the unit of the coordinates.
fn in_space(placement: Option<&Placement>, point: Point) -> [f64; 3] {
    placement.map_or([point.x, 0.0, point.z], |placement| {
        let [easting, northing] = placement.coordinates(point.x);
        [easting, northing, point.z / Crs::unit_of(placement.crs).metres()]
    })
}

/// The cell centres as columns of text.
pub fn xyz_cells(model: &Model, coverage: &Coverage, placement: Option<&Placement>) -> String {
    let row = |cell: usize| {
        let centre = model.grid().centre(cell);
        [centre.x, centre.z, 1.0 / model.slowness()[cell], coverage.ray_density[cell]]
    };
    xyz("x z velocity ray_density", placement, (0..model.grid().cells()).map(row))
}

/// The reflector that has this `index` in the middle of each column, likewise.
pub fn xyz_reflector(model: &Model, index: usize, coverage: &Coverage, placement: Option<&Placement>) -> String {
    let (grid, line) = (model.grid(), &model.reflectors()[index]);
    let row =
        |column: usize| [grid.middle(column), line.at(grid.middle(column)), coverage.reflected(index, column).into()];
    xyz("x z reflections", placement, (0..grid.columns()).map(row))
}

/// The cells as a legacy VTK file.
pub fn vtk_cells(model: &Model, coverage: &Coverage, placement: Option<&Placement>) -> String {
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
    vtk(placement, corners.collect(), (0..grid.cells()).map(quadrilateral).collect(), QUADRILATERAL, &fields)
}

/// The rays as line segments in a legacy VTK file, each with the number of its pick.
pub fn vtk_rays(rays: &[(usize, Vec<Point>)], placement: Option<&Placement>) -> String {
    let (mut points, mut segments, mut picks) = (Vec::new(), Vec::new(), Vec::new());
    for (pick, ray) in rays {
        segments.extend((1..ray.len()).map(|end| vec![points.len() + end - 1, points.len() + end]));
        picks.resize(segments.len(), *pick as f64);
        points.extend(ray);
    }
    vtk(placement, points, segments, LINE, &[("pick", picks)])
}

/// The reflector that has this `index` as line segments in a legacy VTK file, one for each column.
pub fn vtk_reflector(model: &Model, index: usize, coverage: &Coverage, placement: Option<&Placement>) -> String {
    let (grid, line) = (model.grid(), &model.reflectors()[index]);
    let points = grid.edges().iter().map(|&x| Point::new(x, line.at(x))).collect();
    let segments = (0..grid.columns()).map(|column| vec![column, column + 1]).collect();
    let counts = (0..grid.columns()).map(|column| coverage.reflected(index, column).into()).collect();
    vtk(placement, points, segments, LINE, &[("reflections", counts)])
}

fn vtk(
    placement: Option<&Placement>,
    points: Vec<Point>,
    cells: Vec<Vec<usize>>,
    kind: u8,
    fields: &[(&str, Vec<f64>)],
) -> String {
    let crs = placement.and_then(|placement| placement.crs).map(|crs| format!(" {crs}")).unwrap_or_default();
    let mut text = format!(
        "# vtk DataFile Version 3.0\nseistomo{crs}\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {} double\n",
        points.len()
    );
    for point in points {
        push_row(&mut text, ' ', in_space(placement, point));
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
