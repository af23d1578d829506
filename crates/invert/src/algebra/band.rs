//! A symmetric matrix whose entries lie near its diagonal, and its Cholesky factor.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use seistomo_matrix::Row;

use super::PerSide;

/// The lower triangle of a symmetric matrix, with room for its factor.
pub(crate) struct Band {
    starts: Vec<usize>,
    /// Each column from its diagonal down to its last entry. The factor fills its band
    /// anyway, and without row numbers the solves can use vector instructions.
    values: Vec<f64>,
}

/// L, where L Lᵀ is such a matrix. The diagonal holds its inverse.
pub(crate) struct BandFactor(Band);

impl Band {
    /// Σ f a aᵀ over the `rows` a with their factors f, in the rows and the columns of a `window` alone.
    pub fn of_squares<'a>(window: Range<usize>, rows: impl Iterator<Item = (Row<'a>, f64)> + Clone) -> Self {
        let clipped = |((columns, values), factor): (Row<'a>, f64)| {
            let (first, last) = (*columns.first()? as usize, *columns.last()? as usize);
            let before = |limit: usize| columns.partition_point(|&column| (column as usize) < limit);
            let kept = if window.start <= first && last < window.end {
                0..columns.len()
            } else {
                before(window.start)..before(window.end)
            };
            (factor != 0.0 && !kept.is_empty()).then(|| (&columns[kept.clone()], &values[kept], factor))
        };
        let (rows, mut ends) = (rows.filter_map(clipped), vec![0; window.len()]);
        rows.clone().for_each(|(columns, ..)| {
            let [first, last] = [columns[0], columns[columns.len() - 1]].map(|column| column as usize - window.start);
            ends[first] = ends[first].max(last + 1);
        });
        let mut band = Self::zeros(ends);
        rows.for_each(|(columns, values, factor)| {
            for (count, (&column, value)) in columns.iter().zip(values).enumerate() {
                let entries = &mut band.values[band.starts[column as usize - window.start]..];
                for (&below, other) in columns[count..].iter().zip(&values[count..]) {
                    entries[(below - column) as usize] += factor * value * other;
                }
            }
        });
        band
    }

    /// Zeros, with room in each column for the rows before its one of `ends`.
    fn zeros(ends: Vec<usize>) -> Self {
        // A column fills in as far down as any before it reaches.
        let (mut starts, mut end) = (vec![0], 0);
        for (column, own) in ends.into_iter().enumerate() {
            end = own.max(end).max(column + 1);
            starts.push(starts[column] + end - column);
        }
        Self { values: vec![0.0; starts[starts.len() - 1]], starts }
    }

    pub fn add_to_diagonal(&mut self, column: usize, value: f64) {
        self.values[self.starts[column]] += value;
    }

    /// Its Cholesky factor; `None` if it is not positive definite.
    ///
    /// The factor fills the band, so each column is taken from the later ones as whole runs, in vector registers.
    pub fn factor(mut self) -> Option<BandFactor> {
        dispatch!(Level::new(), _ => {
            for column in 0..self.starts.len() - 1 {
                self.eliminate(column)?;
            }
            Some(())
        })?;
        Some(BandFactor(self))
    }

    /// Makes a `column` that of the factor, as all before it are, and takes its square from the later ones.
    #[inline(always)]
    fn eliminate(&mut self, column: usize) -> Option<()> {
        let (done, later) = self.values.split_at_mut(self.starts[column + 1]);
        let (diagonal, under) = done[self.starts[column]..].split_first_mut()?;
        *diagonal = Some(diagonal.sqrt().recip()).filter(|inverse| inverse.is_normal())?;
        under.iter_mut().for_each(|value| *value *= *diagonal);
        for (below, start) in self.starts[column + 1..][..under.len()].iter().enumerate() {
            let (factor, entries) = (under[below], &mut later[start - self.starts[column + 1]..]);
            if factor != 0.0 {
                entries.iter_mut().zip(&under[below..]).for_each(|(entry, value)| *entry -= factor * value);
            }
        }
        Some(())
    }
}

impl BandFactor {
    /// x ← L⁻¹ x.
    #[inline(always)]
    pub fn solve<const N: usize>(&self, x: &mut [PerSide<N>]) {
        for (column, band) in self.bands().enumerate() {
            let solved = x[column] * band[0];
            x[column] = solved;
            for (x, &value) in x[column + 1..].iter_mut().zip(&band[1..]) {
                *x -= solved * value;
            }
        }
    }

    /// x ← L⁻ᵀ x.
    #[inline(always)]
    pub fn solve_transposed<const N: usize>(&self, x: &mut [PerSide<N>]) {
        for (column, band) in self.bands().enumerate().rev() {
            // Four sums, nearest rows last, so that little has to wait for the value just solved.
            let mut sums = [PerSide::ZERO; 4];
            let ((near, far), (near_values, far_values)) =
                (x[column + 1..column + band.len()].as_rchunks::<4>(), band[1..].as_rchunks::<4>());
            for (x, values) in far.iter().zip(far_values).rev() {
                for i in 0..4 {
                    sums[i] += x[i] * values[i];
                }
            }
            let far = x[column] - ((sums[0] + sums[1]) + (sums[2] + sums[3]));
            x[column] = near.iter().zip(near_values).rfold(far, |sum, (&x, &value)| sum - x * value) * band[0];
        }
    }

    #[inline(always)]
    fn bands(&self) -> impl DoubleEndedIterator<Item = &[f64]> + ExactSizeIterator {
        self.0.starts.windows(2).map(|bounds| &self.0.values[bounds[0]..bounds[1]])
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use seistomo_matrix::SparseRows;

    use super::*;
    use crate::algebra::sparse::Rows;
    use crate::algebra::sparse::tests::{dense, scattered};

    #[test]
    fn both_solves_match_a_dense_factor() {
        for (size, most) in [(3, 1), (70, 3), (1114, 12)] {
            let rows = scattered(2 * size, size, most);
            let mut band = Band::of_squares(0..size, (0..rows.rows()).map(|index| (rows.row(index), 3.0)));
            (0..size).for_each(|column| band.add_to_diagonal(column, 0.5));
            let found = band.factor().unwrap();
            let normal = dense(&rows).transpose() * dense(&rows) * 3.0 + DMatrix::identity(size, size) * 0.5;
            let factor = normal.cholesky().unwrap().unpack();

            let side = DVector::from_fn(size, |row, _| (row as f64).cos());
            let mut x: Vec<_> = side.iter().map(|&side| PerSide([side])).collect();
            let error =
                |x: &[PerSide<1>], dense: &DVector<f64>| (DVector::from_fn(size, |row, _| x[row].0[0]) - dense).amax();
            let half = factor.solve_lower_triangular(&side).unwrap();
            found.solve(&mut x);
            assert!(error(&x, &half) < 1e-12);
            found.solve_transposed(&mut x);
            assert!(error(&x, &factor.tr_solve_lower_triangular(&half).unwrap()) < 1e-12);
        }
    }

    #[test]
    fn a_column_that_nothing_measures_leaves_no_factor() {
        let mut rows = Rows::new();
        rows.push([(0, 1.0)]);
        let rows = rows.finish(2);
        assert!(Band::of_squares(0..2, std::iter::once((rows.row(0), 1.0))).factor().is_none());
    }
}
