//! The sparse matrix of ray lengths in cells, and the coverage that it implies.

mod blocks;
mod coverage;

use rayon::prelude::*;
use seistomo_model::{Grid, Model, Outside, Point, Survey};
use seistomo_rays::{Bounce, Ray, Tracer};
use sprs::CsMatI;

use crate::blocks::Store;
pub use crate::blocks::{NewRow, Precision, Row, RowBlocks, SparseRows};
pub use crate::coverage::Directions;

/// Compressed rows with 32-bit column numbers, which a grid never outgrows.
pub type Sparse<V = f64> = CsMatI<V, u32, usize>;

/// A segment shorter than this fraction of its ray only touches a cell, and is no hit.
const TOUCH: f64 = 1e-12;
/// A grid is too shallow if more than this fraction of the rays enter its bottom row.
pub const RAYS_AT_BOTTOM: f64 = 0.01;
/// A ray has entered a cell if its length there is this fraction of the width.
const FRINGE: f64 = 0.3;

/// The rays of a survey through a model: a row for each pair, a column for each cell.
#[derive(Clone, Debug)]
pub struct PathMatrix<V = f64> {
    lengths: RowBlocks<V>,
    times: Vec<f64>,
    estimates: Vec<f64>,
    bounces: Vec<(usize, Bounce)>,
    by_anisotropy: Vec<[f64; 2]>,
    has_zones: bool,
}

/// One ray, on its way into the matrix.
struct Traced<T> {
    time: f64,
    estimate: f64,
    bounce: Option<Box<Bounce>>,
    kept: T,
}

impl PathMatrix {
    /// Traces the rays and gathers their lengths.
    pub fn trace(tracer: &Tracer, model: &Model, survey: &Survey) -> Result<Self, Outside> {
        Self::with_slopes(tracer, model, survey)
    }
}

impl PathMatrix<f32> {
    /// As [`PathMatrix::trace`], with the lengths in single precision and the times still in double.
    ///
    /// That is ample for derivatives, and takes a third off the largest thing that an inversion holds and reads.
    pub fn compact(tracer: &Tracer, model: &Model, survey: &Survey) -> Result<Self, Outside> {
        Self::with_slopes(tracer, model, survey)
    }
}

impl<V: Precision> PathMatrix<V> {
    /// The rays, with the derivatives of their times by any anisotropy.
    fn with_slopes(tracer: &Tracer, model: &Model, survey: &Survey) -> Result<Self, Outside> {
        if model.anisotropy().is_none() {
            return Ok(Self::gather(tracer, model, survey, |_, _, _| {}, |_| ())?.0);
        }
        let slopes = |ray: &Ray<'_>| ray.time_per_anisotropy().unwrap_or_default();
        let (matrix, by_anisotropy) = Self::gather(tracer, model, survey, |_, _, _| {}, slopes)?;
        Ok(Self { by_anisotropy, ..matrix })
    }

    /// Traces the rays, showing `observe` the cell, length and direction of each piece of a ray. Also returns
    /// what `keep` makes of each ray.
    fn gather<T: Send>(
        tracer: &Tracer,
        model: &Model,
        survey: &Survey,
        observe: impl Fn(usize, f64, Point) + Sync,
        keep: impl Fn(&Ray<'_>) -> T + Sync,
    ) -> Result<(Self, Vec<T>), Outside> {
        let store = Store::new([survey.len(), model.grid().cells()]);
        let rays = tracer.trace(model, survey, |ray| {
            store.add(ray.pair(), |row| fill_row(row, ray, &observe));
            Traced { time: ray.time(), estimate: ray.estimate(), bounce: ray.bounce().map(Box::new), kept: keep(&ray) }
        })?;
        let (times, estimates) = rays.iter().map(|ray| (ray.time, ray.estimate)).unzip();
        let bounces = rays.iter().enumerate().filter_map(|(pair, ray)| Some((pair, **ray.bounce.as_ref()?))).collect();
        let (lengths, kept) = (store.finish(), rays.into_iter().map(|ray| ray.kept).collect());
        Ok((
            Self { lengths, times, estimates, bounces, by_anisotropy: Vec::new(), has_zones: tracer.has_zones() },
            kept,
        ))
    }

    /// Length in metres of each ray in each cell. For thin rays out of the water, it gives
    /// [`Self::times`] when multiplied by the slowness.
    pub fn lengths(&self) -> &RowBlocks<V> {
        &self.lengths
    }

    /// Traveltime of each ray, in seconds.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// What [`Tracer::estimates`] gives for the same rays.
    pub fn estimates(&self) -> &[f64] {
        &self.estimates
    }

    /// The number of each pair that is a reflection, and where it is reflected.
    pub fn bounces(&self) -> &[(usize, Bounce)] {
        &self.bounces
    }

    /// The derivatives of each time by the anisotropy's vector. Empty if the model has none, or if
    /// the rays were traced for their coverage.
    pub fn by_anisotropy(&self) -> &[[f64; 2]] {
        &self.by_anisotropy
    }

    /// How many rays enter the bottom row of `grid`, if so many do that it should be deeper.
    pub fn rays_at_bottom(&self, grid: &Grid) -> Option<usize> {
        let rows = grid.rows() as u32;
        // The fringe of a Fresnel zone does not count.
        let reaches = |(&cell, &length): (&u32, &V)| {
            cell % rows == rows - 1 && length.into() > FRINGE * grid.width((cell / rows) as usize)
        };
        let rays = (0..self.times.len()).into_par_iter().map(|pair| self.lengths.row(pair));
        let count = rays.filter(|(cells, lengths)| cells.iter().zip(*lengths).any(reaches)).count();
        (count as f64 > RAYS_AT_BOTTOM * self.times.len() as f64).then_some(count)
    }
}

/// Fills an empty `row` with the cells of a ray in rising order, each once, and its length in them.
fn fill_row(row: &mut NewRow, ray: Ray<'_>, observe: &impl Fn(usize, f64, Point)) {
    let (mut total, mut shortest) = (0.0, f64::INFINITY);
    ray.visit_lengths(|cell, length, direction| {
        observe(cell, length, direction);
        row.push(cell, length);
        (total, shortest) = (total + length, if length < shortest { length } else { shortest });
    });
    let NewRow { columns: cells, values: lengths } = row;
    if cells.first() > cells.last() {
        cells.reverse();
        lengths.reverse();
    }
    // Cells are numbered down each column, so most thin rays are now out of order only where they climb within one.
    let mut start = 0;
    for end in 1..=cells.len() {
        if cells.get(end).is_none_or(|&next| next >= cells[end - 1]) {
            if end - start > 1 {
                cells[start..end].reverse();
                lengths[start..end].reverse();
            }
            start = end;
        }
    }
    if shortest > TOUCH * total && cells.is_sorted_by(|a, b| a < b) {
        return;
    }
    if !cells.is_sorted() {
        let mut pieces: Vec<_> = cells.drain(..).zip(lengths.drain(..)).collect();
        pieces.sort_by_key(|piece| piece.0);
        cells.extend(pieces.iter().map(|piece| piece.0));
        lengths.extend(pieces.iter().map(|piece| piece.1));
    }
    let mut kept = 0;
    for piece in 0..cells.len() {
        if lengths[piece] <= TOUCH * total {
            continue;
        }
        if kept > 0 && cells[kept - 1] == cells[piece] {
            lengths[kept - 1] += lengths[piece];
        } else {
            (cells[kept], lengths[kept]) = (cells[piece], lengths[piece]);
            kept += 1;
        }
    }
    cells.truncate(kept);
    lengths.truncate(kept);
}

#[cfg(test)]
mod tests {
    use seistomo_rays::Method;

    use super::*;

    fn hillside() -> (Grid, Model, Survey) {
        let grid = Grid::new(
            (0..=30).map(f64::from).collect(),
            (0..=30).map(|i| (0.3 * f64::from(i)).sin()).collect(),
            (0..=12).map(f64::from).collect(),
        )
        .unwrap();
        let model =
            Model::from_velocity(grid.clone(), |p, depth| 500.0 + 110.0 * depth + 60.0 * (0.4 * p.x).cos()).unwrap();
        let station = |x: f64| Point::new(x, grid.surface_at(x));
        let survey = Survey::new((1..12).map(|i| (station(1.3), station(2.5 * f64::from(i) + 1.1))));
        (grid, model, survey)
    }

    #[test]
    fn a_compact_matrix_has_the_same_times_and_each_length_rounded_once() {
        let ((_, model, survey), tracer) = (hillside(), Tracer::new(Method::Bending));
        let full = PathMatrix::trace(&tracer, &model, &survey).unwrap();
        let compact = PathMatrix::compact(&tracer, &model, &survey).unwrap();
        assert_eq!(compact.times(), full.times());
        assert_eq!(compact.lengths().joined(), full.lengths().joined().map(|&length| f64::from(length as f32)));
    }

    #[test]
    fn the_matrix_is_the_derivative_of_the_times() {
        let (grid, model, survey) = hillside();
        let tracer = Tracer::new(Method::Bending).with_tolerance(1e-13);
        let matrix = PathMatrix::trace(&tracer, &model, &survey).unwrap();

        let change: Vec<f64> = (0..grid.cells()).map(|cell| 1e-9 * (1.5 + (cell as f64).sin())).collect();
        let nudged = model.slowness().iter().zip(&change).map(|(s, ds)| s + ds).collect();
        let later = tracer.times(&Model::new(grid.clone(), nudged).unwrap(), &survey).unwrap();
        for (pair, row) in matrix.lengths().joined().outer_iterator().enumerate() {
            let times = |values: &[f64]| row.iter().map(|(cell, length)| length * values[cell]).sum::<f64>();
            assert!((times(model.slowness()) / matrix.times()[pair] - 1.0).abs() < 1e-10);
            assert!((times(&change) / (later[pair] - matrix.times()[pair]) - 1.0).abs() < 1e-3);
        }
    }
}
