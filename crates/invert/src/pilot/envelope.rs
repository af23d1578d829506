//! A symmetric matrix that is a band with a dense border: its Cholesky factor, and its inverse within that shape.
//!
//! The inverse is by Takahashi's recurrence (Erisman and Tinney, 1975), which no sparse crate offers. It costs
//! about twice the factor, and so grows in proportion to the line. Every sum has a fixed order, so the result
//! does not depend on the vector instructions.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

/// Independent sums in a dot product, so that they fill two vector registers.
const SUMS: usize = 8;

/// The lower triangle, row by row, each from its first column to the diagonal.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    /// The first column of each row. It never falls within the band, and is 0 in the border.
    first: Vec<usize>,
    /// The number of rows in the band.
    band: usize,
    starts: Vec<usize>,
    values: Vec<f64>,
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<SUMS>(), b[..length].as_chunks::<SUMS>());
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..SUMS {
            sums[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold(sums.iter().sum(), |sum, (a, b)| sum + a * b)
}

/// y ← y + factor · x.
#[inline(always)]
pub(crate) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}

impl Envelope {
    /// Zeros, with room to couple all of each of `spans` of the `band`, and `border` more rows with everything.
    pub fn zeros(band: usize, border: usize, spans: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut first: Vec<usize> = (0..band).collect();
        for span in spans.into_iter().filter(|span| !span.is_empty()) {
            first[span.end - 1] = first[span.end - 1].min(span.start);
        }
        for row in (1..band).rev() {
            first[row - 1] = first[row - 1].min(first[row]);
        }
        first.resize(band + border, 0);
        let mut starts = vec![0];
        for (row, first) in first.iter().enumerate() {
            starts.push(starts[row] + row + 1 - first);
        }
        Self { values: vec![0.0; starts[first.len()]], first, band, starts }
    }

    pub fn size(&self) -> usize {
        self.first.len()
    }

    #[inline(always)]
    fn place(&self, row: usize, column: usize) -> usize {
        self.starts[row] + column - self.first[row]
    }

    /// An entry of either triangle; zero outside the shape.
    pub fn get(&self, a: usize, b: usize) -> f64 {
        let (row, column) = (a.max(b), a.min(b));
        if column < self.first[row] { 0.0 } else { self.values[self.place(row, column)] }
    }

    #[inline(always)]
    fn part(&self, row: usize, columns: Range<usize>) -> &[f64] {
        &self.values[self.place(row, columns.start)..self.place(row, columns.end)]
    }

    /// Some `columns` of a row, up to its diagonal.
    #[inline(always)]
    pub fn part_mut(&mut self, row: usize, columns: Range<usize>) -> &mut [f64] {
        let places = self.place(row, columns.start)..self.place(row, columns.end);
        &mut self.values[places]
    }

    /// Adds a aᵀ, for a sparse `a` whose indices rise.
    pub fn add_square(&mut self, a: &[(usize, f64)]) {
        for (count, &(row, factor)) in a.iter().enumerate() {
            for &(column, value) in &a[..=count] {
                let place = self.place(row, column);
                self.values[place] += factor * value;
            }
        }
    }

    /// This times `factor`, plus `other`, which has the same shape.
    pub fn scaled_plus(&self, factor: f64, other: &Self) -> Self {
        let mut sum = other.clone();
        add_scaled(&mut sum.values, factor, &self.values);
        sum
    }

    /// The diagonal of this times `other`, which has the same shape.
    pub fn product_diagonal(&self, other: &Self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.size()];
        for row in 0..self.size() {
            let columns = self.first[row]..row;
            let (own, others) = (self.part(row, columns.clone()), other.part(row, columns.clone()));
            diagonal[row] += dot(own, others) + self.get(row, row) * other.get(row, row);
            for (sum, (own, other)) in diagonal[columns].iter_mut().zip(own.iter().zip(others)) {
                *sum += own * other;
            }
        }
        diagonal
    }

    /// L, where L Lᵀ is this. `None` if it is not positive definite.
    pub fn factor(self) -> Option<Factor> {
        dispatch!(Level::new(), _ => self.factor_in_place()).map(Factor)
    }

    #[inline(always)]
    fn factor_in_place(mut self) -> Option<Self> {
        for row in 0..self.size() {
            for column in self.first[row]..=row {
                let common = self.first[row].max(self.first[column])..column;
                let place = self.place(row, column);
                let rest = self.values[place] - dot(self.part(row, common.clone()), self.part(column, common));
                self.values[place] = if column < row {
                    rest / self.values[self.place(column, column)]
                } else {
                    (rest > 0.0 && rest.is_finite()).then(|| rest.sqrt())?
                };
            }
        }
        Some(self)
    }
}

/// The Cholesky factor of an [`Envelope`].
pub(crate) struct Factor(Envelope);

impl Factor {
    /// x ← (L Lᵀ)⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        let factor = &self.0;
        for row in 0..factor.size() {
            let columns = factor.first[row]..row;
            x[row] = (x[row] - dot(factor.part(row, columns.clone()), &x[columns])) / factor.get(row, row);
        }
        for row in (0..factor.size()).rev() {
            let (columns, solved) = (factor.first[row]..row, x[row] / factor.get(row, row));
            x[row] = solved;
            add_scaled(&mut x[columns.clone()], -solved, factor.part(row, columns));
        }
    }

    /// The entries of Z = (L Lᵀ)⁻¹ that lie within the shape.
    ///
    /// With l the part of column j under the diagonal, over Lⱼⱼ: Z[j+1.., j] = −Z[j+1.., j+1..] l, and
    /// Zⱼⱼ = 1/Lⱼⱼ² − lᵀ Z[j+1.., j].
    pub fn inverse(self) -> Envelope {
        dispatch!(Level::new(), _ => self.invert_in_place())
    }

    #[inline(always)]
    fn invert_in_place(self) -> Envelope {
        let mut matrix = self.0;
        let (size, band) = (matrix.size(), matrix.band);
        let (mut under, mut product) = (vec![0.0; size], vec![0.0; size]);
        for column in (0..size).rev() {
            let in_band = (column + 1).min(band)..matrix.first[..band].partition_point(|&first| first <= column);
            let in_border = band.max(column + 1)..size;
            let rows = || in_band.clone().chain(in_border.clone());
            let pivot = matrix.get(column, column);
            for row in rows() {
                (under[row], product[row]) = (matrix.values[matrix.place(row, column)] / pivot, 0.0);
            }
            for row in rows() {
                product[row] += matrix.values[matrix.place(row, row)] * under[row];
                for range in [&in_band, &in_border] {
                    let before = range.start..range.end.min(row);
                    if !before.is_empty() {
                        let entries = matrix.part(row, before.clone());
                        product[row] += dot(entries, &under[before.clone()]);
                        add_scaled(&mut product[before], under[row], entries);
                    }
                }
            }
            let mut diagonal = pivot.powi(-2);
            for row in rows() {
                let place = matrix.place(row, column);
                matrix.values[place] = -product[row];
                diagonal += under[row] * product[row];
            }
            let place = matrix.place(column, column);
            matrix.values[place] = diagonal;
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn solving_and_inverting_match_a_dense_calculation() {
        let (band, size) = (40, 43);
        let spans: Vec<Range<usize>> = (0..band).map(|start| start..band.min(start + 1 + start * 7 % 19)).collect();
        let mut matrix = Envelope::zeros(band, size - band, spans.clone());
        for (index, span) in spans.into_iter().enumerate() {
            let entry = |column: usize| (column, ((3 * column + 11 * index) as f64).sin());
            matrix.add_square(&span.chain(band..size).map(entry).collect::<Vec<_>>());
        }
        (0..size).for_each(|row| matrix.add_square(&[(row, 0.5)]));
        let dense = DMatrix::from_fn(size, size, |row, column| matrix.get(row, column)).try_inverse().unwrap();

        let factor = matrix.clone().factor().unwrap();
        let mut x: Vec<f64> = (0..size).map(|row| (row as f64).cos()).collect();
        let expected = &dense * DVector::from_vec(x.clone());
        factor.solve(&mut x);
        assert!((DVector::from_vec(x) - expected).amax() < 1e-10);

        let inverse = factor.inverse();
        for row in 0..size {
            assert!(
                (matrix.first[row]..=row).all(|column| (inverse.get(row, column) - dense[(row, column)]).abs() < 1e-10)
            );
        }
        assert!(inverse.product_diagonal(&matrix).iter().all(|entry| (entry - 1.0).abs() < 1e-10));
    }

    #[test]
    fn a_singular_matrix_has_no_factor() {
        assert!(Envelope::zeros(2, 0, []).factor().is_none());
    }
}
