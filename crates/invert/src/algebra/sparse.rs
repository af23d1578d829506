//! Building sparse matrices row by row, and their products with several vectors at once.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seistomo_matrix::{Precision, Row, Sparse, SparseRows};

use super::PerSide;
use super::vector::{ITEMS, joined};

/// A product is split into blocks of rows of at least this many entries, one for each task.
const BLOCK_ENTRIES: usize = 40_000;
/// The most blocks. Each needs its own sums for the transposed product.
const MOST_BLOCKS: usize = 64;

/// The rows of a matrix under construction.
pub(crate) struct Rows {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Rows {
    pub fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    /// Adds a row of (column, value), with the columns rising.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.starts.push(self.columns.len());
    }

    /// Adds so many rows in parallel, which each have the `N` entries that `row` gives for its index among them.
    pub fn push_each<const N: usize>(&mut self, count: usize, row: impl Fn(usize) -> [(usize, f64); N] + Sync) {
        let (before, entries) = (self.columns.len(), (0..N * count).into_par_iter().with_min_len(ITEMS));
        self.starts.par_extend((0..count).into_par_iter().with_min_len(ITEMS).map(|index| before + N * (index + 1)));
        self.columns.par_extend(entries.clone().map(|at| row(at / N)[at % N].0 as u32));
        self.values.par_extend(entries.map(|at| row(at / N)[at % N].1));
    }

    /// The rows of all the `parts`, in turn.
    pub fn joined(parts: &[&Self]) -> Self {
        let (mut starts, mut before, mut entries) = (vec![&[0][..]], vec![0], 0);
        for part in parts {
            starts.push(&part.starts[1..]);
            before.push(entries);
            entries += part.columns.len();
        }
        Self {
            starts: joined(&starts, |part, start| before[part] + start),
            columns: joined(&Vec::from_iter(parts.iter().map(|part| &part.columns[..])), |_, column| column),
            values: joined(&Vec::from_iter(parts.iter().map(|part| &part.values[..])), |_, value| value),
        }
    }

    pub fn finish(self, columns: usize) -> Sparse {
        Sparse::new((self.starts.len() - 1, columns), self.starts, self.columns, self.values)
    }
}

/// Row `index` of `matrix` times `x`.
#[inline(always)]
pub(crate) fn row_times<const N: usize>(matrix: &Sparse, index: usize, x: &[PerSide<N>]) -> PerSide<N> {
    times(matrix.row(index), x)
}

#[inline(always)]
fn times<const N: usize>((columns, values): Row<'_, impl Precision>, x: &[PerSide<N>]) -> PerSide<N> {
    // Four sums, so that each addition need not wait for the last.
    let mut sums = [PerSide::ZERO; 4];
    let ((columns, last_columns), (values, last_values)) = (columns.as_chunks::<4>(), values.as_chunks::<4>());
    for (columns, values) in columns.iter().zip(values) {
        for i in 0..4 {
            sums[i] += x[columns[i] as usize] * values[i].into();
        }
    }
    let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (&column, &value) in last_columns.iter().zip(last_values) {
        sum += x[column as usize] * value.into();
    }
    sum
}

/// Adds `factor` times a row to `x`, which starts at column `first`.
#[inline(always)]
fn add<const N: usize>(
    (columns, values): Row<'_, impl Precision>,
    factor: PerSide<N>,
    x: &mut [PerSide<N>],
    first: usize,
) {
    let ((columns, last_columns), (values, last_values)) = (columns.as_chunks::<4>(), values.as_chunks::<4>());
    for (columns, values) in columns.iter().zip(values) {
        for i in 0..4 {
            x[(columns[i] as usize).wrapping_sub(first)] += factor * values[i].into();
        }
    }
    for (&column, &value) in last_columns.iter().zip(last_values) {
        x[(column as usize).wrapping_sub(first)] += factor * value.into();
    }
}

/// Parallel products with a large matrix, where sprs has one thread and a pass for each product
/// (`cargo bench --bench engine` compares them).
///
/// The blocks depend on the matrix alone and are summed in
/// order, so the result is the same on any number of threads.
pub struct Blocked<'a, M, const N: usize> {
    matrix: &'a M,
    rows_per_block: usize,
    /// The columns that each block touches, and its sums for them.
    blocks: Vec<(Range<usize>, Vec<PerSide<N>>)>,
}

impl<'a, M: SparseRows, const N: usize> Blocked<'a, M, N> {
    /// Splits `matrix` into blocks of rows.
    pub fn new(matrix: &'a M) -> Self {
        let rows_per_block = matrix.rows().div_ceil((matrix.nnz() / BLOCK_ENTRIES).clamp(1, MOST_BLOCKS)).max(1);
        let block = |first: usize| {
            let rows = (first..matrix.rows().min(first + rows_per_block)).map(|index| matrix.row(index).0);
            let start = rows.clone().filter_map(<[u32]>::first).min().map_or(0, |&column| column as usize);
            let end = rows.filter_map(<[u32]>::last).max().map_or(0, |&column| column as usize + 1);
            (start..end, vec![PerSide::ZERO; end - start])
        };
        let blocks = (0..matrix.rows()).into_par_iter().step_by(rows_per_block).map(block).collect();
        Self { matrix, rows_per_block, blocks }
    }

    /// Calls `meet(row, product, y)` with each row's product with `x`, and its one of `y`.
    pub fn product(
        &self,
        x: &[PerSide<N>],
        y: &mut [PerSide<N>],
        meet: impl Fn(usize, PerSide<N>, &mut PerSide<N>) + Sync,
    ) {
        let (matrix, rows_per_block, level) = (self.matrix, self.rows_per_block, Level::new());
        y.par_chunks_mut(rows_per_block).enumerate().for_each(|(block, y)| {
            dispatch!(level, _ => for (index, y) in (block * rows_per_block..).zip(y) {
                meet(index, times(matrix.row(index), x), y);
            });
        });
    }

    /// As [`Self::product`], but keeps the sum of the rows, each times what `meet` returns, for [`Self::add_sums`].
    ///
    /// A large matrix does not fit the cache, and this fetches it once for both of its products.
    pub fn round_trip(
        &mut self,
        x: &[PerSide<N>],
        y: &mut [PerSide<N>],
        meet: impl Fn(usize, PerSide<N>, &mut PerSide<N>) -> PerSide<N> + Sync,
    ) {
        let (matrix, rows_per_block, level) = (self.matrix, self.rows_per_block, Level::new());
        let blocks = self.blocks.par_iter_mut().zip(y.par_chunks_mut(rows_per_block));
        blocks.enumerate().for_each(|(block, ((columns, sums), y))| {
            let (first, sums) = (columns.start, &mut sums[..]);
            sums.fill(PerSide::ZERO);
            dispatch!(level, _ => for (index, y) in (block * rows_per_block..).zip(y) {
                let row = matrix.row(index);
                add(row, meet(index, times(row, x), y), sums, first);
            });
        });
    }

    /// x ← x + Aᵀ y, where y is the `factor` of each row.
    pub fn add_transposed_product(&mut self, factor: impl Fn(usize) -> PerSide<N> + Sync, x: &mut [PerSide<N>]) {
        let (matrix, rows_per_block, level) = (self.matrix, self.rows_per_block, Level::new());
        self.blocks.par_iter_mut().enumerate().for_each(|(block, (columns, sums))| {
            let (first, sums) = (columns.start, &mut sums[..]);
            sums.fill(PerSide::ZERO);
            dispatch!(level, _ => for index in block * rows_per_block..matrix.rows().min((block + 1) * rows_per_block) {
                add(matrix.row(index), factor(index), sums, first);
            });
        });
        self.add_sums(x);
    }

    /// Adds the sum of the rows that the last [`Self::round_trip`] kept to `x`.
    pub fn add_sums(&self, x: &mut [PerSide<N>]) {
        x.par_chunks_mut(ITEMS).enumerate().for_each(|(chunk, x)| {
            for (columns, sums) in &self.blocks {
                let (own, theirs) =
                    (columns.start.saturating_sub(chunk * ITEMS), (chunk * ITEMS).saturating_sub(columns.start));
                if let Some((x, sums)) = x.get_mut(own..).zip(sums.get(theirs..)) {
                    x.iter_mut().zip(sums).for_each(|(x, &sum)| *x += sum);
                }
            }
        });
    }

    /// The rows that may have entries in these `columns`, each after its index.
    pub(crate) fn rows_in(&self, columns: Range<usize>) -> impl Iterator<Item = (usize, Row<'a, M::Value>)> + Clone {
        let meets =
            move |block: &usize| self.blocks[*block].0.start < columns.end && columns.start < self.blocks[*block].0.end;
        let rows =
            |block: usize| block * self.rows_per_block..self.matrix.rows().min((block + 1) * self.rows_per_block);
        (0..self.blocks.len()).filter(meets).flat_map(rows).map(|index| (index, self.matrix.row(index)))
    }

    /// The diagonal of Aᵀ W² A, where W has the `weights` of the rows.
    pub fn diagonal(&self, weights: &[f64]) -> Vec<f64> {
        let block = |(block, (columns, _)): (usize, &(Range<usize>, _))| {
            let mut sums = vec![0.0; columns.len()];
            for (index, weight) in
                weights.iter().enumerate().skip(block * self.rows_per_block).take(self.rows_per_block)
            {
                let (own, values) = self.matrix.row(index);
                for (&column, &value) in own.iter().zip(values) {
                    sums[column as usize - columns.start] += (weight * value.into()).powi(2);
                }
            }
            (columns.start, sums)
        };
        let mut diagonal = vec![0.0; self.matrix.cols()];
        for (first, sums) in self.blocks.par_iter().enumerate().map(block).collect::<Vec<_>>() {
            diagonal[first..].iter_mut().zip(sums).for_each(|(all, sum)| *all += sum);
        }
        diagonal
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    pub fn dense<M: SparseRows>(matrix: &M) -> DMatrix<f64> {
        let entry = |(columns, values): Row<'_, M::Value>, at: usize| {
            columns.binary_search(&(at as u32)).map_or(0.0, |at| values[at].into())
        };
        DMatrix::from_fn(matrix.rows(), matrix.cols(), |row, column| entry(matrix.row(row), column))
    }

    /// A matrix whose rows have from none to `most` entries.
    pub fn scattered(rows: usize, columns: usize, most: usize) -> Sparse {
        let mut matrix = Rows::new();
        for row in 0..rows {
            let own = (row * 37 % columns..columns).step_by(1 + row % 5).take(row * 11 % (most + 1));
            matrix.push(own.map(|column| (column, ((3 * row + 7 * column) as f64).sin())));
        }
        matrix.finish(columns)
    }

    #[test]
    fn products_in_blocks_match_a_dense_calculation() {
        let matrix = scattered(9001, 150, 40);
        let (mut blocked, a) = (Blocked::new(&matrix), dense(&matrix));
        assert!(blocked.blocks.len() > 2);
        let x = DVector::from_fn(a.ncols(), |column, _| (column as f64).cos());
        let weights = DVector::from_fn(a.nrows(), |row, _| 1.0 + (row % 3) as f64);
        let agree = |found: &[PerSide<1>], dense: &DVector<f64>| {
            found.iter().zip(dense).all(|(a, b)| (a.0[0] - b).abs() < 1e-9)
        };

        let vector: Vec<_> = x.iter().map(|&x| PerSide([x])).collect();
        let [mut y, mut fused_y] = [(); 2].map(|()| vec![PerSide::ZERO; a.nrows()]);
        let [mut back, mut fused_back] = [(); 2].map(|()| vec![PerSide::ZERO; a.ncols()]);
        blocked.product(&vector, &mut y, |_, product, y| *y = product);
        blocked.add_transposed_product(|row| y[row] * weights[row], &mut back);
        blocked.round_trip(&vector, &mut fused_y, |row, product, y| {
            *y = product;
            product * weights[row]
        });
        blocked.add_sums(&mut fused_back);
        assert!(agree(&y, &(&a * &x)) && agree(&back, &a.tr_mul(&(&a * &x).component_mul(&weights))));
        assert_eq!((y, back), (fused_y, fused_back));

        for (column, found) in a.column_iter().zip(blocked.diagonal(weights.as_slice())) {
            assert!((column.component_mul(&weights).norm_squared() - found).abs() < 1e-9);
        }
    }
}
