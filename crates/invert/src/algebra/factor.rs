//! The Cholesky factor of an [`Envelope`], and its inverse within that shape.
//!
//! Every ray couples all the nodes along it, so the band is some hundreds wide and full. Dense tiles factor that far
//! faster than a sparse factorisation does (`cargo bench --bench engine`).
//!
//! The inverse is by Takahashi's recurrence (Erisman and Tinney, 1975), which no sparse crate offers. It costs
//! about twice the factor, and so grows in proportion to the line. Every sum has a fixed order, so the result
//! depends on neither the threads nor the vector instructions.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::envelope::Envelope;
use super::tile::{SIDE, Tile, ZERO, add_products, inverse_factor, negated, product, transposed};

/// Fewer products of tiles than this, about 10 µs of work, gain nothing from a second thread.
const PRODUCTS_PER_TASK: usize = 640;

/// The columns of tiles that are factored at once. Threads then meet every few hundred microseconds, and the part on the
/// diagonal, which is serial, is a few percent of the work.
const PANEL: usize = 8;

/// L, where L Lᵀ is the matrix. Each tile on the diagonal holds its inverse.
pub struct Factor(Envelope);

impl Factor {
    /// `None` if the `matrix` is not positive definite.
    pub fn new(mut matrix: Envelope) -> Option<Self> {
        let (level, count) = (Level::new(), matrix.size().div_ceil(SIDE));
        for filler in matrix.size()..count * SIDE {
            matrix.add_square(&[(filler, 1.0)]);
        }
        for first in (0..count).step_by(PANEL) {
            factor_panel(level, &mut matrix, first..count.min(first + PANEL))?;
        }
        Some(Self(matrix))
    }

    /// (L Lᵀ)⁻¹ `side`.
    pub fn solve(&self, side: &[f64]) -> Vec<f64> {
        let mut x = vec![[0.0; SIDE]; side.len().div_ceil(SIDE)];
        x.as_flattened_mut()[..side.len()].copy_from_slice(side);
        dispatch!(Level::new(), _ => {
            for row in 0..x.len() {
                let before = self.0.before(row);
                let mut rest = x[row];
                subtract(&mut rest, times(self.0.run(row, before.clone()), &x[before]));
                x[row] = times(self.0.run(row, row..row + 1), &[rest]);
            }
            for row in (0..x.len()).rev() {
                let (solved, before) = (transposed_times(self.0.tile(row, row), &x[row]), self.0.before(row));
                x[row] = solved;
                for (tile, x) in self.0.run(row, before.clone()).iter().zip(&mut x[before]) {
                    subtract(x, transposed_times(tile, &solved));
                }
            }
        });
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

/// Makes some `columns` of the `matrix` those of its factor, as all before them are. `None` if it is not positive definite.
fn factor_panel(level: Level, matrix: &mut Envelope, columns: Range<usize>) -> Option<()> {
    let (start, mut rows) = (columns.start, matrix.rows_through(columns.clone()));
    let turned = |tiles: &[Tile]| tiles.iter().map(|tile| negated(&transposed(tile))).collect::<Vec<Tile>>();
    let earlier = |(_, first, tiles): &(usize, usize, &mut [Tile])| turned(&tiles[..start.saturating_sub(*first)]);
    let earlier: Vec<Vec<Tile>> = rows[..columns.len()].par_iter().map(earlier).collect();
    rows.par_iter_mut().with_max_len(PANEL / 2).filter(|row| row.1 < start).for_each(|(_, first, tiles)| {
        let (done, open) = tiles.split_at_mut(start - *first);
        dispatch!(level, simd => for (tile, own) in open.iter_mut().zip(&earlier) {
            add_last_products(simd, tile, done, own);
        });
    });

    // For each column, the panel's tiles in its own row, turned; and the inverse of its diagonal tile, transposed.
    let mut pivots: Vec<(Vec<Tile>, Tile)> = Vec::new();
    let (own, under) = rows.split_at_mut(columns.len());
    for (_, first, tiles) in own {
        let (diagonal, before) = tiles[start.saturating_sub(*first)..].split_last_mut()?;
        dispatch!(level, simd => divide(simd, before, &pivots[first.saturating_sub(start)..]));
        let own = turned(before);
        dispatch!(level, simd => add_last_products(simd, diagonal, before, &own));
        *diagonal = inverse_factor(diagonal)?;
        pivots.push((own, transposed(diagonal)));
    }
    under.par_iter_mut().with_min_len(PANEL).for_each(|(_, first, tiles)| {
        let (tiles, pivots) = (&mut tiles[start.saturating_sub(*first)..], &pivots[first.saturating_sub(start)..]);
        dispatch!(level, simd => divide(simd, tiles, pivots));
    });
    Some(())
}

/// Finishes the first `tiles` of a run of a row, one for each of the `pivots` of their columns.
#[inline(always)]
fn divide<S: Simd>(simd: S, tiles: &mut [Tile], pivots: &[(Vec<Tile>, Tile)]) {
    for (column, (own, divisor)) in pivots.iter().enumerate() {
        let mut rest = tiles[column];
        add_last_products(simd, &mut rest, &tiles[..column], own);
        tiles[column] = product(simd, &rest, divisor);
    }
}

/// Adds the products of two runs of tiles that end in the same column to `sum`, as far as both reach.
#[inline(always)]
fn add_last_products<S: Simd>(simd: S, sum: &mut Tile, a: &[Tile], b: &[Tile]) {
    let common = a.len().min(b.len());
    add_products::<S, false>(simd, sum, a[a.len() - common..].iter().zip(&b[b.len() - common..]));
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

/// A run of `tiles` of one row, times `x`.
#[inline(always)]
fn times(tiles: &[Tile], x: &[[f64; SIDE]]) -> [f64; SIDE] {
    let mut sums = ZERO;
    for (tile, x) in tiles.iter().zip(x) {
        for (sums, row) in sums.iter_mut().zip(tile) {
            (0..SIDE).for_each(|lane| sums[lane] += row[lane] * x[lane]);
        }
    }
    sums.map(|row| row.iter().sum())
}

#[inline(always)]
fn transposed_times(tile: &Tile, x: &[f64; SIDE]) -> [f64; SIDE] {
    let mut sums = [0.0; SIDE];
    for (row, x) in tile.iter().zip(x) {
        (0..SIDE).for_each(|lane| sums[lane] += row[lane] * x);
    }
    sums
}

#[inline(always)]
fn subtract(from: &mut [f64; SIDE], values: [f64; SIDE]) {
    from.iter_mut().zip(values).for_each(|(from, value)| *from -= value);
}

#[cfg(test)]
mod tests {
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
