//! The coverage of a survey's rays.

use std::sync::atomic::{AtomicI64, Ordering};

use seistomo_model::{Coverage, Grid, Model, Outside, Point, Survey};
use seistomo_rays::{Ray, Tracer};

use crate::{PathMatrix, Precision, SparseRows};

/// Tensors are summed as whole numbers, in these fractions of a cell, so that the order of the
/// threads does not matter.
const STEPS_PER_CELL: f64 = (1_u64 << 32) as f64;

/// The angular spread of the rays in each cell, which their lengths alone do not show.
#[derive(Clone, Debug)]
pub struct Directions(Vec<f64>);

impl PathMatrix<f32> {
    /// Traces the rays, and finds how they sample each cell. `errors` are the picks', in seconds.
    pub fn with_coverage(
        tracer: &Tracer,
        model: &Model,
        survey: &Survey,
        errors: &[f64],
    ) -> Result<(Self, Coverage), Outside> {
        let (matrix, directions, _) = Self::keeping(tracer, model, survey, |_| ())?;
        let coverage = matrix.coverage(model.grid(), directions, errors);
        Ok((matrix, coverage))
    }
}

impl PathMatrix {
    /// Traces the rays, and keeps what [`Self::coverage`] needs of their directions.
    pub fn with_directions(tracer: &Tracer, model: &Model, survey: &Survey) -> Result<(Self, Directions), Outside> {
        Self::keeping(tracer, model, survey, |_| ()).map(|(matrix, directions, _)| (matrix, directions))
    }

    /// As [`Self::with_directions`], with the crossing points of each ray, bent until their angles are right.
    pub fn with_paths(
        tracer: &Tracer,
        model: &Model,
        survey: &Survey,
    ) -> Result<(Self, Directions, Vec<Vec<Point>>), Outside> {
        Self::keeping(&tracer.for_paths(), model, survey, |ray| ray.points().collect())
    }
}

impl<V: Precision> PathMatrix<V> {
    /// The rays and their directions, with what `keep` makes of each.
    fn keeping<T: Send>(
        tracer: &Tracer,
        model: &Model,
        survey: &Survey,
        keep: impl Fn(&Ray<'_>) -> T + Sync,
    ) -> Result<(Self, Directions, Vec<T>), Outside> {
        let grid = model.grid();
        // Σ l, Σ l cos 2θ and Σ l sin 2θ, for segments of length l at the angle θ.
        let tensors: Vec<[AtomicI64; 3]> = std::iter::repeat_with(Default::default).take(grid.cells()).collect();
        let per_metre: Vec<f64> = (0..grid.cells()).map(|cell| STEPS_PER_CELL / diagonal(grid, cell)).collect();
        let observe = |cell: usize, length: f64, direction: Point| {
            let terms = [1.0, direction.x * direction.x - direction.z * direction.z, 2.0 * direction.x * direction.z];
            for (sum, term) in tensors[cell].iter().zip(terms) {
                sum.fetch_add((term * length * per_metre[cell]) as i64, Ordering::Relaxed);
            }
        };
        let (matrix, kept) = Self::gather(tracer, model, survey, observe, keep)?;
        let spread = |tensor: [AtomicI64; 3]| {
            let [length, cosine, sine] = tensor.map(|sum| sum.into_inner() as f64);
            let bias = (cosine * cosine + sine * sine).sqrt();
            if length > bias { (length - bias) / (length + bias) } else { 0.0 }
        };
        Ok((matrix, Directions(tensors.into_iter().map(spread).collect()), kept))
    }

    /// How the rays sample each cell of their `grid`. `errors` are the picks', in seconds.
    pub fn coverage(&self, grid: &Grid, Directions(angular_spread): Directions, errors: &[f64]) -> Coverage {
        let reflectors = self.bounces.iter().map(|(_, bounce)| bounce.reflector + 1).max().unwrap_or(0);
        let mut reflections = vec![vec![0; grid.columns()]; reflectors];
        let sum = |factor: &dyn Fn(usize) -> f64| {
            let mut sums = vec![0.0; grid.cells()];
            for ray in 0..self.lengths.rows() {
                let ((cells, lengths), factor) = (self.lengths.row(ray), factor(ray));
                cells.iter().zip(lengths).for_each(|(&cell, &length)| sums[cell as usize] += factor * length.into());
            }
            sums
        };
        let (ray_length, derivative_sum) = rayon::join(|| sum(&|_| 1.0), || sum(&|ray| errors[ray].recip()));
        let hits = self.lengths.column_counts();
        self.bounces.iter().for_each(|(_, bounce)| reflections[bounce.reflector][grid.column_at(bounce.point.x)] += 1);
        let ray_density = ray_length.iter().enumerate().map(|(cell, length)| length / grid.area(cell)).collect();
        Coverage {
            hits,
            ray_length,
            ray_density,
            derivative_sum,
            angular_spread,
            reflections,
            has_zones: self.has_zones,
        }
    }
}

fn diagonal(grid: &Grid, cell: usize) -> f64 {
    let (column, row) = grid.column_and_row(cell);
    grid.width(column) + grid.thickness(row)
}

#[cfg(test)]
mod tests {
    use seistomo_rays::Method;

    use super::*;

    fn coverage(shape: [usize; 2], ends: &[[f64; 4]], errors: &[f64]) -> (Grid, PathMatrix<f32>, Coverage) {
        let grid = Grid::regular(Point::default(), shape, [3.0, 4.0]).unwrap();
        let model = Model::from_velocity(grid.clone(), |_, _| 1000.0).unwrap();
        let survey = Survey::new(ends.iter().map(|&[a, b, c, d]| (Point::new(a, b), Point::new(c, d))));
        let (matrix, coverage) =
            PathMatrix::with_coverage(&Tracer::new(Method::Straight), &model, &survey, errors).unwrap();
        (grid, matrix, coverage)
    }

    #[test]
    fn crossing_rays_give_the_values_worked_on_paper() {
        let (grid, matrix, coverage) = coverage([2, 2], &[[6.0, -8.0, 0.0, 0.0], [0.0, -2.0, 6.0, -2.0]], &[0.5, 0.25]);
        assert_eq!(coverage.hits, [2, 0, 1, 1]);
        assert_eq!(coverage.ray_length, [8.0, 0.0, 3.0, 5.0]);
        assert_eq!(coverage.ray_density[2], 0.25);
        assert_eq!(coverage.derivative_sum, [22.0, 0.0, 12.0, 10.0]);
        // The tensor of the first cell is [[4.8, −2.4], [−2.4, 3.2]], with eigenvalues 4 ± √6.4.
        assert!((coverage.angular_spread[0] - (4.0 - 6.4_f64.sqrt()) / (4.0 + 6.4_f64.sqrt())).abs() < 1e-8);
        assert_eq!((coverage.covered_area(&grid), coverage.depths_of_investigation(&grid)), (36.0, vec![4.0, 8.0]));
        assert_eq!(matrix.rays_at_bottom(&grid), Some(1));
    }

    #[test]
    fn parallel_rays_have_no_spread_and_a_right_angle_has_all() {
        let level = [1.0, 2.0, 3.0, 5.0].map(|depth| [0.0, -depth, 9.0, -depth]);
        let (grid, _, parallel) = coverage([3, 2], &level, &[1.0; 4]);
        assert!(parallel.angular_spread.iter().all(|spread| *spread < 1e-8));
        assert_eq!((parallel.ray_density[0], parallel.depth_of_investigation(&grid)), (0.75, 4.0));
        let (_, _, crossed) = coverage([1, 1], &[[0.0, -2.0, 3.0, -2.0], [1.0, 0.0, 1.0, -3.0]], &[1.0; 2]);
        assert!((crossed.angular_spread[0] - 1.0).abs() < 1e-8);
    }
}
