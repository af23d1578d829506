//! Moving amounts from one grid to another without losing any.

use crate::statistics::extent;
use crate::{Grid, GridError, MAX_CELLS};

/// Where two columns overlap, the strip is cut into this many, in each of which both are taken as level.
const STRIPS: u32 = 4;

impl Grid {
    /// Calls `visit(own cell, cell of other, area)` for the ground that the two grids share.
    pub fn overlay(&self, other: &Self, mut visit: impl FnMut(usize, usize, f64)) {
        for column in 0..self.columns() {
            let (left, right) = (self.edges()[column], self.edges()[column + 1]);
            for across in other.column_at(left)..=other.column_at(right) {
                let from = left.max(other.edges()[across]);
                let width = (right.min(other.edges()[across + 1]) - from) / f64::from(STRIPS);
                for strip in (0..STRIPS).filter(|_| width > 0.0) {
                    let x = from + width * (f64::from(strip) + 0.5);
                    let shift = other.surface_at(x) - self.surface_at(x);
                    for row in 0..self.rows() {
                        let (top, bottom) = (self.depths()[row] + shift, self.depths()[row + 1] + shift);
                        for down in other.row_at(top)..=other.row_at(bottom) {
                            let height = bottom.min(other.depths()[down + 1]) - top.max(other.depths()[down]);
                            if height > 0.0 {
                                visit(self.cell(column, row), other.cell(across, down), width * height);
                            }
                        }
                    }
                }
            }
        }
    }

    /// The amount in each cell of `target`, given the amount per area in each cell of this grid.
    pub fn pour(&self, density: impl Fn(usize) -> f64, target: &Self) -> Vec<f64> {
        let mut amounts = vec![0.0; target.cells()];
        self.overlay(target, |own, other, area| amounts[other] += density(own) * area);
        amounts
    }

    /// A grid that holds all of `grids`, one or more, with cells like those of the coarsest.
    pub fn enclosing(grids: &[&Self]) -> Result<Self, GridError> {
        let size = |grid: &&&Self| grid.usual_width() * grid.thickness(0);
        let coarsest = *grids.iter().max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(&grids[0]);
        let (left, right) = extent(grids.iter().flat_map(|grid| grid.edges()).copied());
        let step = coarsest.usual_width();
        if (right - left) / step * coarsest.rows() as f64 > MAX_CELLS as f64 {
            return Err(GridError::TooLarge((right - left) / step * coarsest.rows() as f64));
        }
        let (first, last) = (coarsest.edges()[0], coarsest.edges()[coarsest.columns()]);
        let more = |gap: f64| 1..=(gap / step - 1e-9).ceil() as u32;
        let edges: Vec<f64> = (more(first - left).rev().map(|count| first - step * f64::from(count)))
            .chain(coarsest.edges().iter().copied())
            .chain(more(right - last).map(|count| last + step * f64::from(count)))
            .collect();

        let highest = |x: f64| {
            let near =
                grids.iter().filter(|grid| (x - x.clamp(grid.edges()[0], grid.edges()[grid.columns()])).abs() <= step);
            near.map(|grid| grid.surface_at(x)).reduce(f64::max).unwrap_or_else(|| coarsest.surface_at(x))
        };
        let sampled =
            Self::new(edges.clone(), edges.iter().map(|&x| highest(x)).collect(), coarsest.depths().to_vec())?;
        let corners =
            || grids.iter().flat_map(|grid| (0..=grid.columns()).map(move |edge| (grid.corner(edge, 0), grid.depth())));
        let top = sampled.raised_over(corners().map(|corner| corner.0))?;
        // Both surfaces are straight between the edges of either, so the gap is greatest at one of those.
        let at_edges = grids.iter().flat_map(|grid| {
            let inside = edges.iter().filter(|&&x| (grid.edges()[0]..=grid.edges()[grid.columns()]).contains(&x));
            inside.map(|&x| top.surface_at(x) - grid.surface_at(x) + grid.depth())
        });
        let deepest = extent(corners().map(|(corner, depth)| top.depth_of(corner) + depth).chain(at_edges)).1;
        let mut depths = coarsest.depths().to_vec();
        let thickness = coarsest.thickness(coarsest.rows() - 1).max((deepest - coarsest.depth()) / 500.0);
        while depths[depths.len() - 1] < deepest * (1.0 - 1e-12) {
            depths.push(depths[depths.len() - 1] + thickness);
        }
        Ok(Self::new(edges, top.surface().to_vec(), depths)?.with_water(coarsest.water()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;

    #[test]
    fn a_shifted_cell_is_shared_by_area() {
        let source = Grid::regular(Point::new(1.0, -1.0), [1, 1], [2.0, 4.0]).unwrap();
        let target = Grid::regular(Point::default(), [2, 2], [2.0, 2.0]).unwrap();
        assert_eq!(source.pour(|_| 1.0, &target), [1.0, 2.0, 1.0, 2.0]);
    }

    #[test]
    fn the_enclosing_grid_loses_nothing() {
        let hills = |count: u32, width: f64, first: f64, depths: Vec<f64>| {
            let edges: Vec<f64> = (0..=count).map(|edge| first + width * f64::from(edge)).collect();
            Grid::new(edges.clone(), edges.iter().map(|x| 3.0 * (0.4 * x).sin()).collect(), depths).unwrap()
        };
        let grids = [hills(10, 3.1, 0.0, vec![0.0, 1.0, 3.0]), hills(50, 0.7, -9.0, vec![0.0, 0.3, 2.0, 9.0])];
        let common = Grid::enclosing(&[&grids[0], &grids[1]]).unwrap();
        for grid in &grids {
            let density = |cell: usize| 1.0 + (cell as f64).sin();
            let total: f64 = (0..grid.cells()).map(|cell| density(cell) * grid.area(cell)).sum();
            assert!((grid.pour(density, &common).iter().sum::<f64>() / total - 1.0).abs() < 1e-12);
        }
        assert_eq!(Grid::enclosing(&[&grids[1], &grids[1]]).unwrap(), grids[1]);
    }
}
