//! Laying out a grid for a survey.

use crate::statistics::{extent, median};
use crate::{Grid, GridError, MAX_CELLS, Point, Polyline, Water};

/// A bend of the surface nearer than this fraction of a column to the last one gets no edge.
const NARROWEST_COLUMN: f64 = 0.2;

/// The most that a grid is high, in column widths. Beyond it, single precision loses the time across a column, and
/// the search for rays crawls.
const TALLEST: f64 = 1e6;

/// The sizes that, with a surface and stations, determine a grid. All lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridDesign {
    /// Column width.
    pub cell_size: f64,
    /// Thickness of the top row.
    pub top_thickness: f64,
    /// Thickness of each row over that of the row above; at least 1.
    pub growth: f64,
    /// The rows reach at least this far below the surface.
    pub depth: f64,
}

impl GridDesign {
    /// The grid under `surface` that spans `stations`, with one more column on each side.
    ///
    /// Columns no wider than the straight pieces of the surface are adjusted to have an edge at each
    /// bend, so that the topography is exact. Wider columns cut the bends off; the top of the grid
    /// is then raised wherever that would leave a station of the surface in the air.
    pub fn build(&self, surface: &Polyline, stations: &[Point], water: Option<Water>) -> Result<Grid, GridError> {
        self.build_with(surface, surface, stations, water)
    }

    /// As [`Self::build`], with columns of one width that meet no bends.
    pub fn build_evenly(
        &self,
        surface: &Polyline,
        stations: &[Point],
        water: Option<Water>,
    ) -> Result<Grid, GridError> {
        self.build_with(&Polyline::level(0.0), surface, stations, water)
    }

    /// The grid whose edges are at the bends of `guide`.
    fn build_with(
        &self,
        guide: &Polyline,
        surface: &Polyline,
        stations: &[Point],
        water: Option<Water>,
    ) -> Result<Grid, GridError> {
        let (left, right) = extent(stations.iter().map(|station| station.x));
        let cells = ((right - left) / self.cell_size + 3.0) * self.row_count();
        if cells.is_nan() || cells > MAX_CELLS as f64 {
            return Err(GridError::TooLarge(cells));
        }
        let edges = self.edges(guide, left, right);
        let sampled: Vec<f64> = edges.iter().map(|&x| surface.at(x)).collect();
        let (lowest, highest) = extent(sampled.iter().copied());
        let height = self.depth.max(self.top_thickness) + highest - lowest;
        if height > TALLEST * self.cell_size {
            return Err(GridError::TooTall(height));
        }
        let grid = Grid::new(edges, sampled, self.depths())?.with_water(water);
        let on_land = stations.iter().filter(|station| water.is_none_or(|water| station.z > water.level));
        grid.raised_over(on_land.map(|station| Point::new(station.x, station.z.min(surface.at(station.x)))))
    }

    fn row_count(&self) -> f64 {
        let (steps, excess) = (self.depth / self.top_thickness, self.growth - 1.0);
        let exact = if excess > 0.0 { (steps * excess).ln_1p() / excess.ln_1p() } else { steps };
        (exact - 1e-9).ceil().max(1.0)
    }

    fn depths(&self) -> Vec<f64> {
        let mut depths = vec![0.0];
        let mut thickness = self.top_thickness;
        for row in 0..self.row_count() as usize {
            depths.push(depths[row] + thickness);
            thickness *= self.growth;
        }
        depths
    }

    fn edges(&self, surface: &Polyline, left: f64, right: f64) -> Vec<f64> {
        let size = self.cell_size;
        let mut anchors = vec![left];
        let bends = bends(surface);
        if median(bends.windows(2).map(|pair| pair[1] - pair[0])).is_none_or(|piece| piece > 0.7 * size) {
            for x in bends {
                if (x - anchors[anchors.len() - 1]).min(right - x) > NARROWEST_COLUMN * size {
                    anchors.push(x);
                }
            }
        }
        // With no bend to meet, the columns can have exactly the width asked for.
        let whole_columns = left + size * ((right - left) / size - 1e-9).ceil().max(1.0);
        let level_end = anchors.len() == 1 && surface.at(left) == surface.at(right);
        anchors.push(if level_end || right - left < size { whole_columns } else { right });

        let mut edges = vec![left - size, left];
        for piece in anchors.windows(2) {
            let length = piece[1] - piece[0];
            let count = (length / size).round().max(1.0);
            edges.extend((1..count as usize).map(|i| piece[0] + length * i as f64 / count));
            edges.push(piece[1]);
        }
        edges.push(edges[edges.len() - 1] + size);
        edges
    }
}

/// The x of each vertex at which the slope changes.
fn bends(surface: &Polyline) -> Vec<f64> {
    let slope = |a: Point, b: Point| (b.z - a.z) / (b.x - a.x);
    let triples = surface.points().windows(3);
    triples.filter(|p| (slope(p[0], p[1]) - slope(p[1], p[2])).abs() > 1e-9).map(|p| p[1].x).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn build(cell_size: f64, stations: &[Point]) -> Result<Grid, GridError> {
        let design = GridDesign { cell_size, top_thickness: 0.5, growth: 1.1, depth: 20.0 };
        design.build(&Polyline::new(stations.to_vec()).unwrap(), stations, None)
    }

    fn hills() -> Vec<Point> {
        (0..30).map(f64::from).map(|i| Point::new(2.0 * i + 0.4 * i.sin(), 3.0 * (0.7 * i).cos())).collect()
    }

    #[test]
    fn fine_columns_keep_the_topography_exact() {
        let grid = build(1.0, &hills()).unwrap();
        assert!(hills().iter().all(|&station| grid.depth_of(station).abs() < 1e-12));
        assert!(grid.depth() >= 20.0 && grid.depths()[grid.rows() - 1] < 20.0);
    }

    #[test]
    fn coarse_columns_keep_every_station_in_the_ground() {
        let grid = build(7.0, &hills()).unwrap();
        assert_eq!(grid.columns(), 10);
        assert!(hills().iter().all(|&station| grid.depth_of(station) > -1e-12));
    }

    #[test]
    fn level_ground_gets_the_width_asked_for() {
        let grid = build(3.0, &[Point::new(0.0, 5.0), Point::new(10.0, 5.0)]).unwrap();
        assert_eq!(grid.edges(), [-3.0, 0.0, 3.0, 6.0, 9.0, 12.0, 15.0]);
    }

    #[test]
    fn an_absurd_size_is_refused_before_anything_is_allocated() {
        assert!(matches!(build(1e-12, &hills()), Err(GridError::TooLarge(_))));
    }
}
