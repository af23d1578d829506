//! A Cholesky factor that turns the step's normal matrix into something near the identity.

use fearless_simd::{Level, dispatch};
use seistomo_matrix::Sparse;

use crate::Lanes;
use crate::sparse::row;

/// The lower triangle of a symmetric matrix, with room for its factor.
pub(crate) struct Band {
    starts: Vec<usize>,
    /// Each column from its diagonal down to its last entry. The factor fills its band
    /// anyway, and without row numbers the solves can use vector instructions.
    values: Vec<f64>,
}

/// L, where L Lᵀ = AᵀA for a sparse A that stands in for the full system. The diagonal holds its inverse.
pub(crate) struct Preconditioner(Band);

impl Band {
    /// Zeros, with room for the squares of the rows of `matrices`, which have the same columns.
    pub fn zeros(matrices: &[&Sparse]) -> Self {
        let mut ends = vec![0; matrices[0].cols()];
        for matrix in matrices {
            for index in 0..matrix.rows() {
                if let [first, .., last] = *row(matrix, index).0 {
                    ends[first as usize] = (last as usize + 1).max(ends[first as usize]);
                }
            }
        }
        // A column fills in as far down as any before it reaches.
        let (mut starts, mut end) = (vec![0], 0);
        for (column, own) in ends.into_iter().enumerate() {
            end = own.max(end).max(column + 1);
            starts.push(starts[column] + end - column);
        }
        Self { values: vec![0.0; starts[starts.len() - 1]], starts }
    }

    /// Adds f a aᵀ for each row a of `matrix`, with its `factor` f.
    pub fn add_squares(&mut self, matrix: &Sparse, factor: impl Fn(usize) -> f64) {
        for (index, factor) in (0..matrix.rows()).map(|index| (index, factor(index))).filter(|entry| entry.1 != 0.0) {
            let (columns, values) = row(matrix, index);
            for (count, (&column, value)) in columns.iter().zip(values).enumerate() {
                let band = &mut self.values[self.starts[column as usize]..];
                for (&below, other) in columns[count..].iter().zip(&values[count..]) {
                    band[(below - column) as usize] += factor * value * other;
                }
            }
        }
    }

    pub fn add_to_diagonal(&mut self, column: usize, value: f64) {
        self.values[self.starts[column]] += value;
    }

    /// `None` if it is not positive definite.
    pub fn factor(mut self) -> Option<Preconditioner> {
        let level = Level::new();
        for column in 0..self.starts.len() - 1 {
            dispatch!(level, _ => self.eliminate(column))?;
        }
        Some(Preconditioner(self))
    }

    /// Makes `column` that of the factor, and takes its square from the later ones.
    #[inline(always)]
    fn eliminate(&mut self, column: usize) -> Option<()> {
        let starts = &self.starts[column..];
        let (own, later) = self.values[starts[0]..].split_at_mut(starts[1] - starts[0]);
        let inverse = (own[0] > 0.0 && own[0].is_finite()).then(|| 1.0 / own[0].sqrt())?;
        own.iter_mut().for_each(|value| *value *= inverse);
        own[0] = inverse;
        for below in (1..own.len()).filter(|&below| own[below] != 0.0) {
            for (entry, value) in later[starts[below] - starts[1]..].iter_mut().zip(&own[below..]) {
                *entry -= own[below] * value;
            }
        }
        Some(())
    }
}

impl Preconditioner {
    /// For A = `matrix`. `None` if its columns are not independent.
    pub fn new(matrix: &Sparse) -> Option<Self> {
        let mut band = Band::zeros(&[matrix]);
        band.add_squares(matrix, |_| 1.0);
        band.factor()
    }

    /// x ← L⁻¹ x.
    #[inline(always)]
    pub fn solve<const N: usize>(&self, x: &mut [Lanes<N>]) {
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
    pub fn solve_transposed<const N: usize>(&self, x: &mut [Lanes<N>]) {
        for (column, band) in self.bands().enumerate().rev() {
            // Four sums, nearest rows last, so that little has to wait for the value just solved.
            let mut sums = [Lanes::ZERO; 4];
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

    use super::*;
    use crate::sparse::tests::{dense, scattered};

    #[test]
    fn both_solves_match_a_dense_factor() {
        for (size, most) in [(3, 1), (70, 3), (101, 12)] {
            let (first, second) = (scattered(150, size, most), scattered(40, size, 2 * most));
            let mut band = Band::zeros(&[&first, &second]);
            band.add_squares(&first, |_| 1.0);
            band.add_squares(&second, |_| 3.0);
            (0..size).for_each(|column| band.add_to_diagonal(column, 0.5));
            let preconditioner = band.factor().unwrap();
            let [first, second] = [first, second].map(|matrix| dense(&matrix).tr_mul(&dense(&matrix)));
            let factor = (first + second * 3.0 + DMatrix::identity(size, size) * 0.5).cholesky().unwrap().unpack();

            let side = DVector::from_fn(size, |row, _| (row as f64).cos());
            let mut x: Vec<_> = side.iter().map(|&side| Lanes([side])).collect();
            let error =
                |x: &[Lanes<1>], dense: &DVector<f64>| (DVector::from_fn(size, |row, _| x[row].0[0]) - dense).amax();
            let half = factor.solve_lower_triangular(&side).unwrap();
            preconditioner.solve(&mut x);
            assert!(error(&x, &half) < 1e-12);
            preconditioner.solve_transposed(&mut x);
            assert!(error(&x, &factor.tr_solve_lower_triangular(&half).unwrap()) < 1e-12);
        }
    }

    #[test]
    fn a_column_that_nothing_measures_leaves_no_factor() {
        assert!(Preconditioner::new(&scattered(4, 30, 2)).is_none());
    }
}
