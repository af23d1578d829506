//! A sparse matrix whose rows stay in the blocks where threads have put them.
//!
//! Threads finish rows in any order. Copying those into one matrix would be serial, or would hold every entry twice.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::Sparse;

/// A block has room for this many entries for each row that a thread is to make: about half of a usual ray's. Few
/// large blocks go back to the system when they are freed, where many small ones would stay with the allocator.
const ENTRIES_PER_ROW: usize = 32;

/// The columns of a row's entries, rising, and their values.
pub type Row<'a, V = f64> = (&'a [u32], &'a [V]);

/// The precision in which a matrix keeps its values. Sums of them are in double precision either way.
pub trait Precision: Copy + Default + Into<f64> + Send + Sync {
    /// The nearest number to `value`.
    fn nearest(value: f64) -> Self;
}

impl Precision for f64 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value
    }
}

impl Precision for f32 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

/// A sparse matrix that is read row by row.
pub trait SparseRows: Sync {
    /// What it keeps its values as.
    type Value: Precision;
    /// The number of rows.
    fn rows(&self) -> usize;
    /// The number of columns.
    fn cols(&self) -> usize;
    /// The number of entries.
    fn nnz(&self) -> usize;
    /// The row with this `index`.
    fn row(&self, index: usize) -> Row<'_, Self::Value>;
}

impl<V: Precision> SparseRows for Sparse<V> {
    type Value = V;

    fn rows(&self) -> usize {
        Self::rows(self)
    }

    fn cols(&self) -> usize {
        Self::cols(self)
    }

    fn nnz(&self) -> usize {
        Self::nnz(self)
    }

    #[inline(always)]
    fn row(&self, index: usize) -> Row<'_, V> {
        let entries = self.indptr().outer_inds_sz(index);
        (&self.indices()[entries.clone()], &self.data()[entries])
    }
}

/// A sparse matrix in blocks of rows. Which block holds a row depends on the threads, and nothing else does.
#[derive(Clone, Debug)]
pub struct RowBlocks<V = f64> {
    blocks: Vec<Sparse<V>>,
    /// For each row, its block and its row in that.
    places: Vec<[u32; 2]>,
    columns: usize,
}

impl<V: Precision> SparseRows for RowBlocks<V> {
    type Value = V;

    fn rows(&self) -> usize {
        self.places.len()
    }

    fn cols(&self) -> usize {
        self.columns
    }

    fn nnz(&self) -> usize {
        self.blocks.iter().map(Sparse::nnz).sum()
    }

    #[inline(always)]
    fn row(&self, index: usize) -> Row<'_, V> {
        let [block, row] = self.places[index];
        self.blocks[block as usize].row(row as usize)
    }
}

impl<V: Precision> RowBlocks<V> {
    /// The matrix of this shape whose rows are made in parallel, by `fill(index, empty row)`.
    pub fn from_fn([rows, columns]: [usize; 2], fill: impl Fn(usize, &mut NewRow) + Sync) -> Self {
        let store = Store::new([rows, columns]);
        (0..rows).into_par_iter().for_each(|index| store.add(index, |row| fill(index, row)));
        store.finish()
    }

    /// The number of entries in each column.
    pub fn column_counts(&self) -> Vec<u32> {
        let counts: Vec<AtomicU32> = std::iter::repeat_with(AtomicU32::default).take(self.columns).collect();
        self.blocks.par_iter().for_each(|block| {
            let (first, end) = block.indices().iter().fold((u32::MAX, 0), |(a, b), &at| (a.min(at), b.max(at + 1)));
            let mut own = vec![0; end.saturating_sub(first) as usize];
            block.indices().iter().for_each(|&column| own[(column - first) as usize] += 1);
            for (count, own) in counts.iter().skip(first as usize).zip(own).filter(|entry| entry.1 > 0) {
                count.fetch_add(own, Ordering::Relaxed);
            }
        });
        counts.into_iter().map(AtomicU32::into_inner).collect()
    }

    /// The same as one matrix, in double precision.
    pub fn joined(&self) -> Sparse {
        let mut all = Open::default();
        (0..self.rows()).for_each(|index| all.push(self.row(index)));
        Sparse::new((self.rows(), self.columns), all.starts, all.columns, all.values)
    }
}

/// A row that is being made. Its columns must rise once it is done.
#[derive(Default)]
pub struct NewRow {
    /// The column of each entry.
    pub columns: Vec<u32>,
    /// The value of each.
    pub values: Vec<f64>,
}

impl NewRow {
    /// Adds an entry.
    #[inline]
    pub fn push(&mut self, column: usize, value: f64) {
        self.columns.push(column as u32);
        self.values.push(value);
    }
}

/// A block that is being filled.
struct Open<V> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<V>,
}

impl<V> Default for Open<V> {
    fn default() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }
}

impl<V: Precision> Open<V> {
    fn push(&mut self, (columns, values): Row<'_, impl Precision>) {
        self.columns.extend_from_slice(columns);
        self.values.extend(values.iter().map(|&value| V::nearest(value.into())));
        self.starts.push(self.columns.len());
    }
}

/// The rows that one thread has made. Aligned so that no two threads write to the same pair of cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Shelf<V> {
    row: NewRow,
    open: Open<V>,
    closed: Vec<Sparse<V>>,
    /// The index of each row of those blocks, in turn.
    indices: Vec<u32>,
}

impl<V> Shelf<V> {
    fn close(&mut self, width: usize) {
        let Open { starts, mut columns, mut values } = std::mem::take(&mut self.open);
        columns.shrink_to_fit();
        values.shrink_to_fit();
        self.closed.push(Sparse::new((starts.len() - 1, width), starts, columns, values));
    }
}

/// Takes the rows of a [`RowBlocks`] from any thread, in any order.
pub(crate) struct Store<V> {
    shelves: Vec<Mutex<Shelf<V>>>,
    columns: usize,
    /// The entries that a block has room for.
    room: usize,
}

impl<V: Precision> Store<V> {
    /// For a matrix of this shape.
    pub fn new([rows, columns]: [usize; 2]) -> Self {
        let threads = rayon::current_num_threads();
        let shelves = std::iter::repeat_with(Mutex::default).take(threads).collect();
        Self { shelves, columns, room: ENTRIES_PER_ROW * rows.div_ceil(threads) }
    }

    /// Keeps what `fill` puts in an empty row as the row with this `index`.
    pub fn add(&self, index: usize, fill: impl FnOnce(&mut NewRow)) {
        let own = rayon::current_thread_index().unwrap_or(0) % self.shelves.len();
        let shelf = &mut *self.shelves[own].lock().unwrap_or_else(PoisonError::into_inner);
        shelf.row.columns.clear();
        shelf.row.values.clear();
        fill(&mut shelf.row);
        if shelf.open.columns.len() + shelf.row.columns.len() > shelf.open.columns.capacity() {
            shelf.close(self.columns);
            shelf.open.columns.reserve_exact(self.room);
            shelf.open.values.reserve_exact(self.room);
        }
        shelf.open.push((&shelf.row.columns, &shelf.row.values[..]));
        shelf.indices.push(index as u32);
    }

    /// The matrix, once each of its rows has been added.
    pub fn finish(self) -> RowBlocks<V> {
        let unlocked = |shelf: Mutex<Shelf<V>>| shelf.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut shelves: Vec<Shelf<V>> = self.shelves.into_iter().map(unlocked).collect();
        shelves.par_iter_mut().for_each(|shelf| shelf.close(self.columns));
        let (mut blocks, mut places) = (Vec::new(), vec![[0; 2]; shelves.iter().map(|own| own.indices.len()).sum()]);
        for shelf in shelves {
            let mut indices = shelf.indices.into_iter();
            for block in shelf.closed {
                for (row, index) in (0..block.rows() as u32).zip(&mut indices) {
                    places[index as usize] = [blocks.len() as u32, row];
                }
                blocks.push(block);
            }
        }
        RowBlocks { blocks, places, columns: self.columns }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_come_in_any_order_end_in_their_own() {
        const ROWS: usize = 1001;
        let entries = |row: usize| (0..row % 300).map(move |at| (row + 2 * at, (row * at) as f64));
        let threads = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let blocks = threads.install(|| {
            let store = Store::<f64>::new([ROWS, 2 * ROWS]);
            let shuffled = (0..ROWS).into_par_iter().map(|index| index * 237 % ROWS);
            shuffled.for_each(|row| store.add(row, |new| entries(row).for_each(|(at, value)| new.push(at, value))));
            store.finish()
        });
        assert!(blocks.rows() == ROWS && blocks.nnz() > 3 * ENTRIES_PER_ROW * ROWS);
        let mut counts = vec![0; 2 * ROWS];
        for (row, found) in blocks.joined().outer_iterator().enumerate() {
            assert!(found.iter().map(|(cell, &length)| (cell, length)).eq(entries(row)), "{row}");
            entries(row).for_each(|(cell, _)| counts[cell] += 1);
        }
        assert_eq!(blocks.column_counts(), counts);
    }
}
