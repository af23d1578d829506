//! A Cholesky factor that turns the step's normal matrix into something near the identity.

use nalgebra_sparse::CscMatrix;
use nalgebra_sparse::factorization::CscCholesky;
use seistomo_matrix::Sparse;

use crate::Lanes;

/// L, where L Lᵀ = AᵀA for a sparse A that mimics the full system.
pub(crate) struct Preconditioner {
    factor: CscMatrix<f64>,
}

impl Preconditioner {
    /// `None` if the columns of `mimic` are not independent.
    pub fn new(mimic: &Sparse) -> Option<Self> {
        let normal: Sparse = &mimic.transpose_view().to_csr() * mimic;
        let size = normal.rows();
        let (starts, rows, values) = normal.into_raw_storage();
        let normal = CscMatrix::try_from_csc_data(size, size, starts, rows.into_iter().map(|row| row as usize).collect(), values);
        Some(Self { factor: CscCholesky::factor(&normal.ok()?).ok()?.take_l() })
    }

    /// x ← L⁻¹ x.
    pub fn solve<const N: usize>(&self, x: &mut [Lanes<N>]) {
        let (starts, rows, values) = self.factor.csc_data();
        for (column, bounds) in starts.windows(2).enumerate() {
            let solved = x[column] * (1.0 / values[bounds[0]]);
            x[column] = solved;
            for (&row, &value) in rows[bounds[0] + 1..bounds[1]].iter().zip(&values[bounds[0] + 1..bounds[1]]) {
                x[row] -= solved * value;
            }
        }
    }

    /// x ← L⁻ᵀ x.
    pub fn solve_transposed<const N: usize>(&self, x: &mut [Lanes<N>]) {
        let (starts, rows, values) = self.factor.csc_data();
        for (column, bounds) in starts.windows(2).enumerate().rev() {
            let mut sum = x[column];
            for (&row, &value) in rows[bounds[0] + 1..bounds[1]].iter().zip(&values[bounds[0] + 1..bounds[1]]).rev() {
                sum -= x[row] * value;
            }
            x[column] = sum * (1.0 / values[bounds[0]]);
        }
    }
}
