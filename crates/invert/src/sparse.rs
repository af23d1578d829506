//! Building sparse matrices row by row, and their products with lanes.

use std::ops::Range;

use rayon::prelude::*;
use seistomo_matrix::Sparse;

use crate::Lanes;

/// A product is split into blocks of rows of at least this many entries, one for each task.
const BLOCK_ENTRIES: usize = 40_000;
/// The most blocks. Each needs its own sums for the transposed product.
const MOST_BLOCKS: usize = 32;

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

    pub fn finish(self, columns: usize) -> Sparse {
        Sparse::new((self.starts.len() - 1, columns), self.starts, self.columns, self.values)
    }
}

/// The columns and values of one row.
#[inline(always)]
pub(crate) fn row(matrix: &Sparse, row: usize) -> (&[u32], &[f64]) {
    let entries = matrix.indptr().outer_inds_sz(row);
    (&matrix.indices()[entries.clone()], &matrix.data()[entries])
}

/// Row `index` of `matrix` times `x`.
#[inline(always)]
pub(crate) fn row_times<const N: usize>(matrix: &Sparse, index: usize, x: &[Lanes<N>]) -> Lanes<N> {
    let (columns, values) = row(matrix, index);
    let term = |column: u32, value: f64| x[column as usize] * value;
    // Two sums, so that each addition need not wait for the last.
    let (mut even, mut odd) = (Lanes::ZERO, Lanes::ZERO);
    for (columns, values) in columns.chunks_exact(2).zip(values.chunks_exact(2)) {
        even += term(columns[0], values[0]);
        odd += term(columns[1], values[1]);
    }
    if columns.len() % 2 == 1 {
        even += term(columns[columns.len() - 1], values[columns.len() - 1]);
    }
    even + odd
}

/// Adds `factor` times row `index` of `matrix` to `x`, which starts at column `first`.
#[inline(always)]
pub(crate) fn add_row<const N: usize>(
    matrix: &Sparse,
    index: usize,
    factor: Lanes<N>,
    x: &mut [Lanes<N>],
    first: usize,
) {
    let (columns, values) = row(matrix, index);
    for (&column, &value) in columns.iter().zip(values) {
        x[column as usize - first] += factor * value;
    }
}

/// Parallel products with a large matrix. The blocks depend on the matrix alone and are summed in
/// order, so the result is the same on any number of threads.
pub(crate) struct Blocked<'a, const N: usize> {
    matrix: &'a Sparse,
    rows_per_block: usize,
    /// The columns that each block touches, and its sums for them.
    blocks: Vec<(Range<usize>, Vec<Lanes<N>>)>,
}

impl<'a, const N: usize> Blocked<'a, N> {
    pub fn new(matrix: &'a Sparse) -> Self {
        let rows_per_block = matrix.rows().div_ceil((matrix.nnz() / BLOCK_ENTRIES).clamp(1, MOST_BLOCKS)).max(1);
        let block = |first: usize| {
            let rows = (first..matrix.rows().min(first + rows_per_block)).map(|index| row(matrix, index).0);
            let start = rows.clone().filter_map(<[u32]>::first).min().map_or(0, |&column| column as usize);
            let end = rows.filter_map(<[u32]>::last).max().map_or(0, |&column| column as usize + 1);
            (start..end, vec![Lanes::ZERO; end - start])
        };
        Self { matrix, rows_per_block, blocks: (0..matrix.rows()).step_by(rows_per_block).map(block).collect() }
    }

    /// y ← A x.
    pub fn product(&self, x: &[Lanes<N>], y: &mut [Lanes<N>]) {
        y.par_chunks_mut(self.rows_per_block).enumerate().for_each(|(block, y)| {
            for (offset, y) in y.iter_mut().enumerate() {
                *y = row_times(self.matrix, block * self.rows_per_block + offset, x);
            }
        });
    }

    /// x ← Aᵀ y.
    pub fn transposed_product(&mut self, y: &[Lanes<N>], x: &mut [Lanes<N>]) {
        let (matrix, rows_per_block) = (self.matrix, self.rows_per_block);
        self.blocks.par_iter_mut().zip(y.par_chunks(rows_per_block)).enumerate().for_each(
            |(block, ((columns, sums), y))| {
                sums.fill(Lanes::ZERO);
                for (offset, &y) in y.iter().enumerate() {
                    add_row(matrix, block * rows_per_block + offset, y, sums, columns.start);
                }
            },
        );
        x.fill(Lanes::ZERO);
        for (columns, sums) in &self.blocks {
            for (x, &sum) in x[columns.clone()].iter_mut().zip(sums) {
                *x += sum;
            }
        }
    }
}
