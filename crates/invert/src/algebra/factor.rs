//! The Cholesky factor of an [`Envelope`], and its inverse within that shape.
//!
//! Every ray couples all the nodes along it, so the band is some hundreds wide and full. Dense tiles factor that far
//! faster than a sparse factorisation does (`cargo bench --bench engine`).
//!
//! The inverse is by Takahashi's recurrence (Erisman and Tinney, 1975), which no sparse crate offers. It costs
//! about twice the factor, and so grows in proportion to the line. Every sum has a fixed order, so the result
//! depends on neither the threads nor the vector instructions.

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::envelope::Envelope;
use super::tile::{SIDE, Tile, ZERO, add_products, inverse_factor, negated, product, transposed};

/// Fewer products of tiles than this, about 40 µs of work, gain nothing from a second thread.
const PRODUCTS_PER_TASK: usize = 2048;

/// L, where L Lᵀ is the matrix. Each tile on the diagonal holds its inverse.
pub struct Factor(Envelope);

impl Factor {
    /// `None` if the `matrix` is not positive definite.
    pub fn new(mut matrix: Envelope) -> Option<Self> {
        let (level, count) = (Level::new(), matrix.size().div_ceil(SIDE));
        for filler in matrix.size()..count * SIDE {
            matrix.add_square(&[(filler, 1.0)]);
        }
        for column in 0..count {
            let before = matrix.before(column);
            let own: Vec<Tile> =
                matrix.run(column, before.clone()).iter().map(|tile| negated(&transposed(tile))).collect();
            let diagonal = inverse_factor(&dispatch!(level, simd => remainder(simd, &matrix, column, column, &own)))?;
            let (rows, divisor) = (matrix.under(column), transposed(&diagonal));
            let solved = |&row: &usize| dispatch!(level, simd => product(simd, &remainder(simd, &matrix, row, column, &own), &divisor));
            let tiles: Vec<Tile> = rows.par_iter().with_min_len(per_task(own.len() / 2)).map(solved).collect();
            *matrix.tile_mut(column, column) = diagonal;
            rows.into_iter().zip(tiles).for_each(|(row, tile)| *matrix.tile_mut(row, column) = tile);
        }
        Some(Self(matrix))
    }

    /// (L Lᵀ)⁻¹ `side`.
    pub fn solve(&self, side: &[f64]) -> Vec<f64> {
        let mut x = vec![[0.0; SIDE]; side.len().div_ceil(SIDE)];
        x.as_flattened_mut()[..side.len()].copy_from_slice(side);
        for row in 0..x.len() {
            let mut rest = x[row];
            for column in self.0.before(row) {
                subtract(&mut rest, times(self.0.tile(row, column), &x[column]));
            }
            x[row] = times(self.0.tile(row, row), &rest);
        }
        for row in (0..x.len()).rev() {
            let solved = transposed_times(self.0.tile(row, row), &x[row]);
            x[row] = solved;
            for column in self.0.before(row) {
                subtract(&mut x[column], transposed_times(self.0.tile(row, column), &solved));
            }
        }
        x.as_flattened()[..side.len()].to_vec()
    }

    /// L⁻¹ times [`SIDE`] vectors, which are the columns of `x`. It has a tile for each row of tiles.
    pub(crate) fn solve_lower(&self, x: &mut [Tile]) {
        let first = x.iter().position(|tile| *tile != ZERO).unwrap_or(x.len());
        dispatch!(Level::new(), simd => for row in first..x.len() {
            let (mut rest, before) = (negated(&x[row]), self.0.before(row).start.max(first)..row);
            add_products::<_, false>(simd, &mut rest, self.0.run(row, before.clone()).iter().zip(&x[before]));
            x[row] = product(simd, self.0.tile(row, row), &negated(&rest));
        });
    }

    /// L⁻ᵀ times [`SIDE`] vectors, which are the columns of `x`. It has a tile for each row of tiles.
    ///
    /// If they are independent standard normal numbers, the results have the inverse of the matrix as their covariance.
    pub(crate) fn solve_transposed(&self, x: &mut [Tile]) {
        dispatch!(Level::new(), simd => for row in (0..x.len()).rev() {
            let mut solved = ZERO;
            add_products::<_, true>(simd, &mut solved, std::iter::once((self.0.tile(row, row), &x[row])));
            x[row] = solved;
            let solved = negated(&solved);
            for column in self.0.before(row) {
                add_products::<_, true>(simd, &mut x[column], std::iter::once((self.0.tile(row, column), &solved)));
            }
        });
    }

    /// The entries of Z = (L Lᵀ)⁻¹ that lie within the shape.
    ///
    /// With U the part of column j under the diagonal, times −Lⱼⱼ⁻¹: Z[j+1.., j] = Z[j+1.., j+1..] U, and
    /// Zⱼⱼ = Lⱼⱼ⁻ᵀ Lⱼⱼ⁻¹ + Uᵀ Z[j+1.., j].
    pub fn inverse(self) -> Envelope {
        let (mut matrix, level) = (self.0, Level::new());
        for column in (0..matrix.size().div_ceil(SIDE)).rev() {
            let (rows, pivot) = (matrix.under(column), *matrix.tile(column, column));
            let divisor = negated(&pivot);
            let scaled = |&row: &usize| dispatch!(level, simd => product(simd, matrix.tile(row, column), &divisor));
            let under: Vec<Tile> = rows.iter().map(scaled).collect();
            let entry = |index: usize| dispatch!(level, simd => row_times(simd, &matrix, &rows, index, &under));
            let tiles: Vec<Tile> =
                (0..rows.len()).into_par_iter().with_min_len(per_task(rows.len())).map(entry).collect();

            let (mut diagonal, pairs) = (ZERO, under.iter().zip(&tiles).chain([(&pivot, &pivot)]));
            dispatch!(level, simd => add_products::<_, true>(simd, &mut diagonal, pairs));
            // Rounding makes it a little unsymmetric, which the recurrence would magnify.
            *matrix.tile_mut(column, column) =
                std::array::from_fn(|a| std::array::from_fn(|b| diagonal[a.max(b)][a.min(b)]));
            rows.into_iter().zip(tiles).for_each(|(row, tile)| *matrix.tile_mut(row, column) = tile);
        }
        matrix
    }
}

/// The fewest tiles of a task, if each takes so many `products`.
fn per_task(products: usize) -> usize {
    PRODUCTS_PER_TASK / products.max(1) + 1
}

/// A tile of the `matrix`, less what the finished columns explain. `own` holds those of the row that is the `column`,
/// negated and transposed.
#[inline(always)]
fn remainder<S: Simd>(simd: S, matrix: &Envelope, row: usize, column: usize, own: &[Tile]) -> Tile {
    let common = matrix.before(row).start.max(column - own.len())..column;
    let (mut rest, own) = (*matrix.tile(row, column), &own[own.len() - common.len()..]);
    add_products::<S, false>(simd, &mut rest, matrix.run(row, common).iter().zip(own));
    rest
}

/// Row `rows[index]` of the symmetric `matrix`, in the columns `rows`, times `tiles`.
#[inline(always)]
fn row_times<S: Simd>(simd: S, matrix: &Envelope, rows: &[usize], index: usize, tiles: &[Tile]) -> Tile {
    let (mut sum, own) = (ZERO, rows[index]);
    add_products::<S, false>(simd, &mut sum, rows[..=index].iter().map(|&other| matrix.tile(own, other)).zip(tiles));
    let below = rows[index + 1..].iter().map(|&other| matrix.tile(other, own));
    add_products::<S, true>(simd, &mut sum, below.zip(&tiles[index + 1..]));
    sum
}

fn times(tile: &Tile, x: &[f64; SIDE]) -> [f64; SIDE] {
    tile.map(|row| row.iter().zip(x).map(|(a, b)| a * b).sum())
}

fn transposed_times(tile: &Tile, x: &[f64; SIDE]) -> [f64; SIDE] {
    std::array::from_fn(|column| tile.iter().zip(x).map(|(row, x)| row[column] * x).sum())
}

fn subtract(from: &mut [f64; SIDE], values: [f64; SIDE]) {
    from.iter_mut().zip(values).for_each(|(from, value)| *from -= value);
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn solving_and_inverting_match_a_dense_calculation() {
        for (band, size) in [(40, 43), (131, 149), (90, 90)] {
            let spans: Vec<Range<usize>> = (0..band).map(|start| start..band.min(start + 1 + start * 7 % 19)).collect();
            let mut matrix = Envelope::zeros(band, size - band, spans.clone());
            for (index, span) in spans.iter().enumerate() {
                let entry = |column: usize| (column, ((3 * column + 11 * index) as f64).sin());
                matrix.add_square(&span.clone().chain(band..size).map(entry).collect::<Vec<_>>());
            }
            (0..size).for_each(|row| matrix.add_square(&[(row, 0.5)]));
            let dense = DMatrix::from_fn(size, size, |row, column| matrix.get(row, column)).try_inverse().unwrap();

            let factor = Factor::new(matrix).unwrap();
            let side: Vec<f64> = (0..size).map(|row| (row as f64).cos()).collect();
            assert!((DVector::from_vec(factor.solve(&side)) - &dense * DVector::from_vec(side)).amax() < 1e-10);

            // The squares of the columns of L⁻ᵀ add up to the inverse.
            let mut squares = DMatrix::zeros(size, size);
            for first in 0..size.div_ceil(SIDE) {
                let mut x = vec![ZERO; size.div_ceil(SIDE)];
                (0..SIDE).for_each(|row| x[first][row][row] = 1.0);
                factor.solve_transposed(&mut x);
                let columns = DMatrix::from_fn(size, SIDE, |row, column| x[row / SIDE][row % SIDE][column]);
                squares += &columns * columns.transpose();
            }
            assert!((squares - &dense).amax() < 1e-10);

            let inverse = factor.inverse();
            // The last tile of the band can be shared with the border, which holds everything.
            assert!(!inverse.holds(0..band - SIDE));
            for span in spans {
                assert!(inverse.holds(span.clone()));
                let coupled = || span.clone().chain(band..size);
                assert!(coupled().all(|a| coupled().all(|b| (inverse.get(a, b) - dense[(a, b)]).abs() < 1e-10)));
            }
        }
    }

    #[test]
    fn a_singular_matrix_has_no_factor() {
        assert!(Factor::new(Envelope::zeros(2, 0, [])).is_none());
    }
}
