//! A Cholesky factor that turns the step's normal matrix into something near the identity.

use nalgebra_sparse::CscMatrix;
use nalgebra_sparse::factorization::CscCholesky;
use seistomo_matrix::Sparse;

use crate::Lanes;

/// L, where L Lᵀ = AᵀA for a sparse A that stands in for the full system.
pub(crate) struct Preconditioner {
    starts: Vec<usize>,
    /// Each column from the inverse of its diagonal down to its last entry. The factor fills its band
    /// anyway, and without row numbers the solves can use vector instructions.
    values: Vec<f64>,
}

impl Preconditioner {
    /// `None` if the columns of `surrogate` are not independent.
    pub fn new(surrogate: &Sparse) -> Option<Self> {
        let normal: Sparse = &surrogate.transpose_view().to_csr() * surrogate;
        let size = normal.rows();
        let (starts, rows, values) = normal.into_raw_storage();
        let normal = CscMatrix::try_from_csc_data(
            size,
            size,
            starts,
            rows.into_iter().map(|row| row as usize).collect(),
            values,
        );
        let factor = CscCholesky::factor(&normal.ok()?).ok()?.take_l();
        let (mut starts, mut values) = (vec![0], Vec::with_capacity(factor.nnz()));
        for (index, column) in factor.col_iter().enumerate() {
            for (&row, &value) in column.row_indices().iter().zip(column.values()) {
                values.resize(starts[index] + row - index, 0.0);
                values.push(if row == index { 1.0 / value } else { value });
            }
            starts.push(values.len());
        }
        Some(Self { starts, values })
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
        self.starts.windows(2).map(|bounds| &self.values[bounds[0]..bounds[1]])
    }
}
