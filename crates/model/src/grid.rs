//! Columns of cells hung from the surface.

use std::ops::Range;

use crate::statistics::median;
use crate::{Point, Polyline, Survey};

/// The most cells that a grid may have.
pub const MAX_CELLS: usize = 20_000_000;

/// A grid whose columns hang from the surface, so that each cell is a parallelogram.
///
/// Cells are numbered down each column, from the left: `column * rows + row`.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    edges: Vec<f64>,
    surface: Vec<f64>,
    depths: Vec<f64>,
    water: Option<Water>,
}

/// Water of one velocity, wherever the surface is below its level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Water {
    /// Its elevation, in metres.
    pub level: f64,
    /// Its velocity, in m/s.
    pub velocity: f64,
}

impl Water {
    /// Sea water, up to sea level.
    pub const SEA: Self = Self { level: 0.0, velocity: 1500.0 };
}

/// Why a grid or a model cannot be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum GridError {
    /// The numbers do not describe a grid.
    #[error("{0}")]
    Malformed(&'static str),
    /// The grid would hold this many cells, which is over [`MAX_CELLS`].
    #[error("the grid would have {0:.0} cells, and the limit is {MAX_CELLS}")]
    TooLarge(f64),
    /// The grid and its relief would be this many metres high, which is out of all proportion to a column's width.
    #[error("the grid would be {0:.3e} m high, over a million times as much as a column is wide")]
    TooTall(f64),
}

/// A station that is not in the ground of a grid.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("the station at {station} is {distance:.3} m {side} the model")]
pub struct Outside {
    /// Its position.
    pub station: Point,
    /// How far out it is, in metres.
    pub distance: f64,
    /// Which way: "above", "below", "left of" or "right of".
    pub side: &'static str,
}

/// A station this far outside, as a fraction of its cell, is taken to be on the border.
/// It absorbs the rounding of coordinates in text files.
const BORDER_TOLERANCE: f64 = 2e-3;

impl Grid {
    /// A grid from the x of its column `edges`, the `surface` elevation at each of them, and the
    /// `depths` of its row boundaries, which start at zero.
    pub fn new(edges: Vec<f64>, surface: Vec<f64>, depths: Vec<f64>) -> Result<Self, GridError> {
        let rises = |values: &[f64]| values.len() > 1 && values.windows(2).all(|pair| pair[0] < pair[1]);
        if !edges.iter().chain(&surface).chain(&depths).all(|value| value.is_finite()) {
            return Err(GridError::Malformed("the grid's coordinates are not all finite"));
        }
        if !rises(&edges) || surface.len() != edges.len() {
            return Err(GridError::Malformed("column edges must increase, each with a surface elevation"));
        }
        if !rises(&depths) || depths[0] != 0.0 {
            return Err(GridError::Malformed("row depths must increase from zero"));
        }
        let grid = Self { edges, surface, depths, water: None };
        if grid.cells() > MAX_CELLS {
            return Err(GridError::TooLarge(grid.cells() as f64));
        }
        Ok(grid)
    }

    /// Equal rectangles of `width` by `height` whose top left corner is `origin`.
    pub fn regular(origin: Point, [columns, rows]: [usize; 2], [width, height]: [f64; 2]) -> Result<Self, GridError> {
        let edges = (0..=columns).map(|i| origin.x + i as f64 * width).collect();
        let depths = (0..=rows).map(|j| j as f64 * height).collect();
        Self::new(edges, vec![origin.z; columns + 1], depths)
    }

    /// The same grid under `water`. Its surface is then the sea floor.
    pub fn with_water(self, water: Option<Water>) -> Self {
        Self { water, ..self }
    }

    /// The water above the surface, if any.
    pub fn water(&self) -> Option<Water> {
        self.water
    }

    /// The same grid with its columns raised just enough that none of `points` is in the air.
    pub(crate) fn raised_over(&self, points: impl Iterator<Item = Point>) -> Result<Self, GridError> {
        let mut top = self.surface.clone();
        for point in points {
            let (column, lift) = (self.column_at(point.x), -self.depth_of(point));
            for edge in [column, column + 1].into_iter().filter(|_| lift > 1e-12 * self.thickness(0)) {
                top[edge] = top[edge].max(self.surface[edge] + lift);
            }
        }
        Ok(Self::new(self.edges.clone(), top, self.depths.clone())?.with_water(self.water))
    }

    /// The x of each column edge.
    #[inline]
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The surface elevation at each column edge.
    #[inline]
    pub fn surface(&self) -> &[f64] {
        &self.surface
    }

    /// The surface as a line.
    pub fn surface_line(&self) -> Polyline {
        Polyline::new((0..=self.columns()).map(|edge| self.corner(edge, 0)).collect()).expect("a grid has edges")
    }

    /// The depth of each row boundary.
    #[inline]
    pub fn depths(&self) -> &[f64] {
        &self.depths
    }

    /// Number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.edges.len() - 1
    }

    /// Number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.depths.len() - 1
    }

    /// Number of cells.
    #[inline]
    pub fn cells(&self) -> usize {
        self.columns() * self.rows()
    }

    /// The number of a cell.
    #[inline]
    pub fn cell(&self, column: usize, row: usize) -> usize {
        column * self.rows() + row
    }

    /// The column and row of a cell.
    #[inline]
    pub fn column_and_row(&self, cell: usize) -> (usize, usize) {
        (cell / self.rows(), cell % self.rows())
    }

    /// Horizontal width of a column.
    #[inline]
    pub fn width(&self, column: usize) -> f64 {
        self.edges[column + 1] - self.edges[column]
    }

    /// The median width of the columns.
    pub fn usual_width(&self) -> f64 {
        median((0..self.columns()).map(|column| self.width(column))).expect("a grid has columns")
    }

    /// The x of the middle of a column.
    #[inline]
    pub fn middle(&self, column: usize) -> f64 {
        0.5 * (self.edges[column] + self.edges[column + 1])
    }

    /// Vertical thickness of a row.
    #[inline]
    pub fn thickness(&self, row: usize) -> f64 {
        self.depths[row + 1] - self.depths[row]
    }

    /// Depth of the bottom of the grid.
    #[inline]
    pub fn depth(&self) -> f64 {
        self.depths[self.rows()]
    }

    /// Depth of the middle of a row.
    #[inline]
    pub fn centre_depth(&self, row: usize) -> f64 {
        0.5 * (self.depths[row] + self.depths[row + 1])
    }

    /// Area of a cell, in m².
    #[inline]
    pub fn area(&self, cell: usize) -> f64 {
        let (column, row) = self.column_and_row(cell);
        self.width(column) * self.thickness(row)
    }

    /// Where a column edge meets a row boundary.
    #[inline]
    pub fn corner(&self, edge: usize, boundary: usize) -> Point {
        Point::new(self.edges[edge], self.surface[edge] - self.depths[boundary])
    }

    /// The centre of a cell.
    #[inline]
    pub fn centre(&self, cell: usize) -> Point {
        let (column, row) = self.column_and_row(cell);
        self.corner(column, row).towards(self.corner(column + 1, row + 1), 0.5)
    }

    /// The column that holds `x`, or the nearest one.
    #[inline]
    pub fn column_at(&self, x: f64) -> usize {
        self.edges[1..self.columns()].partition_point(|&edge| edge <= x)
    }

    /// The row that holds `depth`, or the nearest one.
    #[inline]
    pub fn row_at(&self, depth: f64) -> usize {
        self.depths[1..self.rows()].partition_point(|&boundary| boundary <= depth)
    }

    /// The cell that holds `point`, or the nearest one.
    #[inline]
    pub fn cell_at(&self, point: Point) -> usize {
        self.cell(self.column_at(point.x), self.row_at(self.depth_of(point)))
    }

    /// Surface elevation at `x`, level beyond the ends of the grid.
    #[inline]
    pub fn surface_at(&self, x: f64) -> f64 {
        let column = self.column_at(x);
        let fraction = ((x - self.edges[column]) / self.width(column)).clamp(0.0, 1.0);
        self.surface[column] + fraction * (self.surface[column + 1] - self.surface[column])
    }

    /// How far `point` is below the surface; negative in the air.
    #[inline]
    pub fn depth_of(&self, point: Point) -> f64 {
        self.surface_at(point.x) - point.z
    }

    /// `station` itself if it is in the ground or the water, or on the border if only rounding put it outside.
    pub fn admit(&self, station: Point) -> Result<Point, Outside> {
        let (left, right) = (self.edges[0], self.edges[self.columns()]);
        let depth = self.depth_of(station);
        let top = self.water.map_or(0.0, |water| (self.surface_at(station.x) - water.level).min(0.0));
        let excesses = [
            (left - station.x, "left of"),
            (station.x - right, "right of"),
            (top - depth, "above"),
            (depth - self.depth(), "below"),
        ];
        let tolerance = BORDER_TOLERANCE * self.width(self.column_at(station.x));
        match excesses.into_iter().find(|&(excess, _)| excess > tolerance || excess.is_nan()) {
            Some((distance, side)) => Err(Outside { station, distance, side }),
            None => {
                let z = station.z + (depth - depth.clamp(top, self.depth()));
                Ok(Point::new(station.x.clamp(left, right), z))
            }
        }
    }

    /// The first pair of `survey` that has a station outside, and that station.
    pub fn first_outside(&self, survey: &Survey) -> Option<(usize, Outside)> {
        (0..survey.len()).find_map(|pair| {
            let (source, receiver) = survey.ends(pair);
            Some((pair, self.admit(source).and(self.admit(receiver)).err()?))
        })
    }

    /// The part of the grid made of `columns`, which must be some of its own.
    pub fn crop(&self, columns: Range<usize>) -> Self {
        let edges = columns.start..=columns.end;
        Self {
            edges: self.edges[edges.clone()].to_vec(),
            surface: self.surface[edges].to_vec(),
            depths: self.depths.clone(),
            water: self.water,
        }
    }

    /// The same grid, with more columns of its usual width until it holds these distances. The ground goes on level.
    pub fn widened(&self, (left, right): (f64, f64)) -> Result<Self, GridError> {
        let (first, last, width) = (self.edges[0], self.edges[self.columns()], self.usual_width());
        let count = |lack: f64| (lack / width).ceil().max(0.0) as u32;
        let before = (1..=count(first - left)).rev().map(|step| first - f64::from(step) * width);
        let after = (1..=count(right - last)).map(|step| last + f64::from(step) * width);
        let edges: Vec<f64> = before.chain(self.edges.iter().copied()).chain(after).collect();
        let surface = edges.iter().map(|&x| self.surface_at(x)).collect();
        Ok(Self::new(edges, surface, self.depths.clone())?.with_water(self.water))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slope() -> Grid {
        Grid::new(vec![0.0, 2.0, 6.0], vec![10.0, 12.0, 12.0], vec![0.0, 1.0, 4.0]).unwrap()
    }

    #[test]
    fn cells_follow_the_surface() {
        let grid = slope();
        assert_eq!(grid.centre(1), Point::new(1.0, 8.5));
        assert_eq!(grid.area(3), 12.0);
        assert_eq!(grid.cell_at(Point::new(1.0, 10.5)), 0);
        assert_eq!(grid.cell_at(Point::new(5.0, 10.5)), 3);
    }

    #[test]
    fn a_station_in_the_air_is_named() {
        let outside = slope().admit(Point::new(1.0, 11.5)).unwrap_err();
        assert_eq!(outside.to_string(), "the station at x = 1 m, z = 11.5 m is 0.500 m above the model");
        assert_eq!(slope().admit(Point::new(3.0, 12.0001)), Ok(Point::new(3.0, 12.0)));
    }

    #[test]
    fn a_widened_grid_goes_on_level() {
        let grid = Grid::new(vec![0.0, 2.0, 4.0], vec![10.0, 11.0, 13.0], vec![0.0, 5.0]).unwrap();
        let wide = grid.widened((-3.0, 4.5)).unwrap();
        assert_eq!(wide.edges(), [-4.0, -2.0, 0.0, 2.0, 4.0, 6.0]);
        assert_eq!(wide.surface(), [10.0, 10.0, 10.0, 11.0, 13.0, 13.0]);
        assert_eq!(grid.widened((1.0, 4.0)).unwrap(), grid);
    }
}
