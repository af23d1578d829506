//! The derivatives of the traveltimes by the depths of the reflectors, and by the anisotropy.
//!
//! These follow the cells as more values that the times depend on, so the solvers treat them all alike.

use seistomo_matrix::{PathMatrix, Precision, RowBlocks, SparseRows};
use seistomo_model::{Anisotropy, Model};

use crate::section::depth_index;

/// The path lengths, followed by the derivatives of each time by the other values of the section that `model` is.
/// `None` if it has no others.
pub(crate) fn beyond_cells<V: Precision>(model: &Model, rays: &PathMatrix<V>) -> Option<RowBlocks<V>> {
    let (grid, vector) = (model.grid(), model.anisotropy().map(Anisotropy::vector));
    let after_depths = depth_index(grid, model.reflectors().len(), 0);
    let count = after_depths + vector.map_or(0, |vector| vector.len());
    if count == grid.cells() {
        return None;
    }
    Some(RowBlocks::from_fn([rays.times().len(), count], |pick, row| {
        let (cells, lengths) = rays.lengths().row(pick);
        row.columns.extend(cells);
        row.values.extend(lengths.iter().map(|&length| length.into()));
        if let Ok(at) = rays.bounces().binary_search_by_key(&pick, |entry| entry.0) {
            let bounce = &rays.bounces()[at].1;
            let (x, column) = (bounce.point.x, grid.column_at(bounce.point.x));
            let right = (column + usize::from(x > grid.middle(column))).clamp(1, grid.columns() - 1);
            let fraction =
                ((x - grid.middle(right - 1)) / (grid.middle(right) - grid.middle(right - 1))).clamp(0.0, 1.0);
            for (column, share) in [(right - 1, 1.0 - fraction), (right, fraction)] {
                row.push(depth_index(grid, bounce.reflector, column), share * bounce.time_per_depth);
            }
        }
        for (part, vector) in vector.into_iter().flatten().enumerate() {
            row.push(after_depths + part, rays.by_anisotropy()[pick][part] / vector.exp());
        }
    }))
}

#[cfg(test)]
mod tests {
    use seistomo_model::{Grid, Point, Survey};
    use seistomo_rays::{Method, Tracer};

    use super::*;
    use crate::section::reflector_line;

    #[test]
    fn anisotropy_derivatives_match_finite_differences() {
        let grid = Grid::regular(Point::default(), [12, 20], [1.0, 1.0]).unwrap();
        let model = Model::from_velocity(grid.clone(), |at, depth| 2000.0 + 30.0 * depth + 9.0 * at.x).unwrap();
        let survey = Survey::new((0..18).map(|i| (Point::new(0.3, -7.4), Point::new(11.6, -0.7 - f64::from(i)))));
        let tracer = Tracer::new(Method::Bending).with_tolerance(1e-13);
        for vector in [[0.0, 0.0], [0.15, -0.2]] {
            let with = |vector| model.clone().with_anisotropy(Some(Anisotropy::of_vector(vector)));
            let rays = PathMatrix::trace(&tracer, &with(vector), &survey).unwrap();
            let stated = beyond_cells(&with(vector), &rays).unwrap().joined();
            for part in 0..2 {
                let mut moved = vector;
                moved[part] += 1e-6;
                for (pick, later) in tracer.times(&with(moved), &survey).unwrap().into_iter().enumerate() {
                    let by_log = stated.get(pick, grid.cells() + part).unwrap() * f64::exp(vector[part]);
                    assert!(((later - rays.times()[pick]) / 1e-6 - by_log).abs() < 1e-4 * later, "pick {pick}");
                }
            }
        }
    }

    #[test]
    fn depth_derivatives_match_finite_differences() {
        let grid = Grid::regular(Point::default(), [40, 12], [5.0, 4.0]).unwrap();
        let model = Model::from_velocity(grid.clone(), |_, depth| 1000.0 + 25.0 * depth).unwrap();
        let ends = (0..18).map(|i| (Point::new(43.0, 0.0), Point::new(11.0 + 7.3 * f64::from(i), 0.0)));
        let survey = Survey::new(ends).with_phases(vec![2; 18]);
        let with =
            |depths: &[f64]| model.clone().with_reflectors([&[9.0; 40], depths].map(|at| reflector_line(&grid, at)));
        let trace = |depths: &[f64]| {
            let tracer = Tracer::new(Method::Bending).with_tolerance(1e-13);
            PathMatrix::trace(&tracer, &with(depths), &survey).unwrap()
        };
        let depths: Vec<f64> = (0..40).map(|column| 34.0 + 1.5 * (0.15 * f64::from(column)).sin()).collect();
        let change: Vec<f64> = (0..40).map(|column| 1e-4 * (1.5 + f64::from(column).cos())).collect();
        let (rays, deeper) =
            (trace(&depths), trace(&depths.iter().zip(&change).map(|(d, c)| d + c).collect::<Vec<_>>()));
        for (pick, row) in beyond_cells(&with(&depths), &rays).unwrap().joined().outer_iterator().enumerate() {
            let predicted: f64 = row
                .iter()
                .filter_map(|(index, by)| Some(by * change[index.checked_sub(depth_index(&grid, 1, 0))?]))
                .sum();
            assert!((predicted / (deeper.times()[pick] - rays.times()[pick]) - 1.0).abs() < 2e-3, "pick {pick}");
        }
    }
}
