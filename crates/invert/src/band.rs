//! A symmetric matrix whose entries lie near its diagonal, and its Cholesky factor.

use fearless_simd::{Level, dispatch};

use crate::Lanes;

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
    /// Zeros, with room for the square of each of these `rows`, which list their columns among so many, rising.
    pub fn zeros<'a>(size: usize, rows: impl Iterator<Item = &'a [u32]>) -> Self {
        let mut ends = vec![0; size];
        for row in rows {
            if let [first, .., last] = *row {
                ends[first as usize] = (last as usize + 1).max(ends[first as usize]);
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

    /// Adds `factor` · a aᵀ for the row a that has these `values` in these `columns`.
    pub fn add_square(&mut self, columns: &[u32], values: &[f64], factor: f64) {
        for (count, (&column, value)) in columns.iter().zip(values).enumerate() {
            let band = &mut self.values[self.starts[column as usize]..];
            for (&below, other) in columns[count..].iter().zip(&values[count..]) {
                band[(below - column) as usize] += factor * value * other;
            }
        }
    }

    #[cfg(test)]
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    pub fn add_to_diagonal(&mut self, column: usize, value: f64) {
        self.values[self.starts[column]] += value;
    }

    /// `None` if it is not positive definite.
    pub fn factor(mut self) -> Option<BandFactor> {
        let level = Level::new();
        for column in 0..self.starts.len() - 1 {
            dispatch!(level, _ => self.eliminate(column))?;
        }
        Some(BandFactor(self))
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

impl BandFactor {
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
