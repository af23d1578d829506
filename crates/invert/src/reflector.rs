//! The reflector's part in the unknowns, the sensitivities and the penalty.
//!
//! Its depth in the middle of each column follows the cells as one more value that the times depend
//! on, so the solver treats the two alike.

use seistomo_matrix::{PathMatrix, Sparse};
use seistomo_model::{Grid, Point, Polyline};

use crate::sparse::{Rows, row};

/// A reflector to solve for.
#[derive(Clone, Debug)]
pub struct Reflector {
    /// Where it starts, and what it departs from as little as it can.
    pub start: Polyline,
    /// The layer of a layered start whose bottom it is, so that the jump in velocity moves with it.
    /// `None` for one that floats, apart from the velocities.
    pub bottom_of: Option<usize>,
}

impl Reflector {
    /// Its starting depth in the middle of each column, kept under the top row.
    pub(crate) fn depths(&self, grid: &Grid) -> Vec<f64> {
        let depth = |x: f64| grid.depth_of(Point::new(x, self.start.at(x))).max(grid.thickness(0));
        (0..grid.columns()).map(|column| depth(grid.middle(column))).collect()
    }
}

/// The line at these `depths` under the middles of the columns.
pub(crate) fn line(grid: &Grid, depths: &[f64]) -> Option<Polyline> {
    let point =
        |(column, depth): (usize, &f64)| Point::new(grid.middle(column), grid.surface_at(grid.middle(column)) - depth);
    Polyline::new(depths.iter().enumerate().map(point).collect())
}

/// The path lengths, followed by the derivative of each time by the depth in each column.
pub(crate) fn sensitivity(grid: &Grid, rays: &PathMatrix) -> Sparse {
    let (mut rows, mut bounces) = (Rows::new(), rays.bounces().iter().peekable());
    for pick in 0..rays.times().len() {
        let (cells, lengths) = row(rays.lengths(), pick);
        let depths = bounces.next_if(|(pair, _)| *pair == pick).map(|(_, bounce)| {
            let (x, column) = (bounce.point.x, grid.column_at(bounce.point.x));
            let right = (column + usize::from(x > grid.middle(column))).clamp(1, grid.columns() - 1);
            let fraction =
                ((x - grid.middle(right - 1)) / (grid.middle(right) - grid.middle(right - 1))).clamp(0.0, 1.0);
            [(right - 1, 1.0 - fraction), (right, fraction)]
                .map(|(column, share)| (grid.cells() + column, share * bounce.time_per_depth))
        });
        rows.push(
            cells
                .iter()
                .zip(lengths)
                .map(|(&cell, &length)| (cell as usize, length))
                .chain(depths.into_iter().flatten()),
        );
    }
    rows.finish(grid.cells() + grid.columns())
}

/// Rows of (column, factor) whose squares sum to ∫ (δ² + 2 l² δₓ² + l⁴ δₓₓ²) dx / l for a departure δ.
///
/// The curvature term keeps the reflector free of kinks, which would act as mirrors of their own.
pub(crate) fn roughness(grid: &Grid, length: f64) -> Vec<Vec<(usize, f64)>> {
    let gap = |column: usize| grid.middle(column + 1) - grid.middle(column);
    let mut rows = Vec::new();
    for column in 0..grid.columns() {
        rows.push(vec![(column, (grid.width(column) / length).sqrt())]);
        if column + 1 < grid.columns() {
            let slope = (2.0 * length / gap(column)).sqrt();
            rows.push(vec![(column, -slope), (column + 1, slope)]);
        }
        if column + 2 < grid.columns() {
            let (left, right) = (gap(column), gap(column + 1));
            let bend = (2.0 * length.powi(3) / (left + right)).sqrt();
            rows.push(vec![
                (column, bend / left),
                (column + 1, -bend / left - bend / right),
                (column + 2, bend / right),
            ]);
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use seistomo_model::{Model, Survey};
    use seistomo_rays::{Method, Tracer};

    use super::*;

    #[test]
    fn depth_derivatives_match_finite_differences() {
        let grid = Grid::regular(Point::default(), [40, 12], [5.0, 4.0]).unwrap();
        let model = Model::from_velocity(grid.clone(), |_, depth| 1000.0 + 25.0 * depth).unwrap();
        let ends = (0..18).map(|i| (Point::new(43.0, 0.0), Point::new(11.0 + 7.3 * f64::from(i), 0.0)));
        let survey = Survey::new(ends).with_reflections(vec![true; 18]);
        let trace = |depths: &[f64]| {
            let tracer = Tracer::new(Method::Bending).with_tolerance(1e-13);
            PathMatrix::trace(&tracer, &model.clone().with_reflector(line(&grid, depths)), &survey).unwrap()
        };
        let depths: Vec<f64> = (0..40).map(|column| 34.0 + 1.5 * (0.15 * f64::from(column)).sin()).collect();
        let change: Vec<f64> = (0..40).map(|column| 1e-4 * (1.5 + f64::from(column).cos())).collect();
        let (rays, deeper) =
            (trace(&depths), trace(&depths.iter().zip(&change).map(|(d, c)| d + c).collect::<Vec<_>>()));
        for (pick, row) in sensitivity(&grid, &rays).outer_iterator().enumerate() {
            let predicted: f64 =
                row.iter().filter_map(|(index, by)| Some(by * change[index.checked_sub(grid.cells())?])).sum();
            assert!((predicted / (deeper.times()[pick] - rays.times()[pick]) - 1.0).abs() < 2e-3, "pick {pick}");
        }
    }
}
