//! A Cholesky factor that turns the step's normal matrix into something near the identity.
//!
//! Most unknowns meet only their neighbours, which gives a band. The last few may be shared by the whole line, and meet
//! them all. Those are held apart as a border, since in the band they would fill the whole triangle.

use seistomo_matrix::Sparse;

use crate::Lanes;
use crate::band::{Band, BandFactor};
use crate::sparse::row;

/// The symmetric matrix [B Eᵀ; E C].
pub(crate) struct Bordered {
    /// B, of the unknowns that are not shared, and their count.
    band: Band,
    local: usize,
    /// E, with a row for each shared unknown.
    edge: Vec<Vec<Lanes<1>>>,
    corner: Band,
}

/// L, where L Lᵀ = AᵀA for a sparse A that stands in for the full system. Its parts are those of a [`Bordered`].
pub(crate) struct Preconditioner {
    band: BandFactor,
    edge: Vec<Vec<Lanes<1>>>,
    corner: BandFactor,
}

impl Bordered {
    /// Zeros, with room for the squares of the rows of `matrices`, whose last so many columns are `shared`.
    pub fn zeros(matrices: &[&Sparse], shared: usize) -> Self {
        let local = matrices[0].cols() - shared;
        let rows = matrices.iter().flat_map(|matrix| (0..matrix.rows()).map(|index| row(matrix, index).0));
        let band = Band::zeros(local, rows.map(|columns| &columns[..count_below(columns, local)]));
        let corner = Band::zeros(shared, [&Vec::from_iter(0..shared as u32)[..]].into_iter());
        Self { band, local, edge: vec![vec![Lanes::ZERO; local]; shared], corner }
    }

    /// Adds f a aᵀ for each row a of `matrix`, with its `factor` f.
    pub fn add_squares(&mut self, matrix: &Sparse, factor: impl Fn(usize) -> f64) {
        let mut shared = Vec::new();
        for (index, factor) in (0..matrix.rows()).map(|index| (index, factor(index))).filter(|entry| entry.1 != 0.0) {
            let (columns, values) = row(matrix, index);
            let count = count_below(columns, self.local);
            self.band.add_square(&columns[..count], &values[..count], factor);
            shared.clear();
            shared.extend(columns[count..].iter().map(|column| column - self.local as u32));
            self.corner.add_square(&shared, &values[count..], factor);
            for (&unknown, value) in shared.iter().zip(&values[count..]) {
                for (&column, other) in columns[..count].iter().zip(values) {
                    self.edge[unknown as usize][column as usize].0[0] += factor * value * other;
                }
            }
        }
    }

    pub fn add_to_diagonal(&mut self, column: usize, value: f64) {
        match column.checked_sub(self.local) {
            None => self.band.add_to_diagonal(column, value),
            Some(shared) => self.corner.add_to_diagonal(shared, value),
        }
    }

    /// `None` if it is not positive definite.
    pub fn factor(self) -> Option<Preconditioner> {
        let (band, mut edge, mut corner) = (self.band.factor()?, self.edge, self.corner);
        edge.iter_mut().for_each(|row| band.solve(row));
        let (columns, mut values) = (Vec::from_iter(0..edge.len() as u32), Vec::new());
        for column in 0..self.local {
            values.clear();
            values.extend(edge.iter().map(|row| row[column].0[0]));
            corner.add_square(&columns, &values, -1.0);
        }
        Some(Preconditioner { band, edge, corner: corner.factor()? })
    }
}

/// How many of these rising `columns` come before `limit`.
fn count_below(columns: &[u32], limit: usize) -> usize {
    columns.partition_point(|&column| (column as usize) < limit)
}

impl Preconditioner {
    /// For A = `matrix`, which has no shared unknowns. `None` if its columns are not independent.
    pub fn new(matrix: &Sparse) -> Option<Self> {
        let mut normal = Bordered::zeros(&[matrix], 0);
        normal.add_squares(matrix, |_| 1.0);
        normal.factor()
    }

    /// x ← L⁻¹ x.
    #[inline(always)]
    pub fn solve<const N: usize>(&self, x: &mut [Lanes<N>]) {
        let (local, shared) = x.split_at_mut(x.len() - self.edge.len());
        self.band.solve(local);
        for (shared, row) in shared.iter_mut().zip(&self.edge) {
            *shared -= local.iter().zip(row).fold(Lanes::ZERO, |sum, (&x, value)| sum + x * value.0[0]);
        }
        self.corner.solve(shared);
    }

    /// x ← L⁻ᵀ x.
    #[inline(always)]
    pub fn solve_transposed<const N: usize>(&self, x: &mut [Lanes<N>]) {
        let (local, shared) = x.split_at_mut(x.len() - self.edge.len());
        self.corner.solve_transposed(shared);
        for (&shared, row) in shared.iter().zip(&self.edge) {
            local.iter_mut().zip(row).for_each(|(x, value)| *x -= shared * value.0[0]);
        }
        self.band.solve_transposed(local);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::sparse::tests::{dense, scattered};

    #[test]
    fn both_solves_match_a_dense_factor() {
        for (size, most, shared) in [(3, 1, 0), (70, 3, 0), (70, 3, 1), (101, 12, 9)] {
            let (first, second) = (scattered(150, size, most), scattered(40, size, 2 * most));
            let mut matrix = Bordered::zeros(&[&first, &second], shared);
            matrix.add_squares(&first, |_| 1.0);
            matrix.add_squares(&second, |_| 3.0);
            (0..size).for_each(|column| matrix.add_to_diagonal(column, 0.5));
            let preconditioner = matrix.factor().unwrap();
            let [first, second] = [first, second].map(|rows| dense(&rows).tr_mul(&dense(&rows)));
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
    fn a_shared_unknown_does_not_widen_the_band() {
        let mut rows = crate::sparse::Rows::new();
        (0..999).for_each(|column| rows.push([(column, 1.0), (column + 1, -1.0), (1000, 1.0)]));
        assert_eq!(Bordered::zeros(&[&rows.finish(1001)], 1).band.entries(), 1000 + 999);
    }

    #[test]
    fn a_column_that_nothing_measures_leaves_no_factor() {
        assert!(Preconditioner::new(&scattered(4, 30, 2)).is_none());
    }
}
