//! The rows of a matrix, which threads finish in any order, on their way into the survey's.
//!
//! Each thread appends to a shelf of its own. The shelves are then emptied from their ends, and shrink as the matrix
//! fills, so the entries are never held twice.

use std::sync::{Mutex, PoisonError};

use crate::Sparse;

/// A shelf gives memory back whenever this many entries have left it: a few megabytes, for one call of the system.
const RELEASED_ENTRIES: usize = 1 << 19;

pub(crate) struct Store(Vec<Mutex<Shelf>>);

/// Aligned so that no two threads write to the same pair of cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Shelf {
    cells: Vec<u32>,
    lengths: Vec<f64>,
    /// The row that is being made.
    row: Vec<(u32, f64)>,
}

/// Where a row lies in a store.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    shelf: u32,
    count: u32,
    start: usize,
}

impl Store {
    pub fn new() -> Self {
        Self(std::iter::repeat_with(Mutex::default).take(rayon::current_num_threads()).collect())
    }

    /// Keeps the cells and lengths that `fill` puts in an empty row.
    pub fn add(&self, fill: impl FnOnce(&mut Vec<(u32, f64)>)) -> Place {
        let shelf = rayon::current_thread_index().unwrap_or(0) % self.0.len();
        let Shelf { cells, lengths, row } = &mut *self.0[shelf].lock().unwrap_or_else(PoisonError::into_inner);
        row.clear();
        fill(row);
        let start = cells.len();
        cells.extend(row.iter().map(|entry| entry.0));
        lengths.extend(row.iter().map(|entry| entry.1));
        Place { shelf: shelf as u32, count: row.len() as u32, start }
    }

    /// The matrix with so many `columns` whose rows are those at `places`.
    pub fn into_matrix(self, places: &[Place], columns: usize) -> Sparse {
        let mut starts = Vec::with_capacity(places.len() + 1);
        starts.push(0);
        places.iter().enumerate().for_each(|(row, place)| starts.push(starts[row] + place.count as usize));
        let mut order: Vec<usize> = (0..places.len()).filter(|&row| places[row].count > 0).collect();
        order.sort_by_key(|&row| (places[row].shelf, places[row].start));
        let moves = || order.iter().rev().map(|&row| (places[row], starts[row]));

        let shelves = self.0.into_iter().map(|shelf| shelf.into_inner().unwrap_or_else(PoisonError::into_inner));
        let (cells, lengths) = shelves.map(|shelf| (shelf.cells, shelf.lengths)).unzip();
        let entries = starts[places.len()];
        let (cells, lengths) = rayon::join(|| moved(cells, moves(), entries), || moved(lengths, moves(), entries));
        Sparse::new((places.len(), columns), starts, cells, lengths)
    }
}

/// So many `entries` of `shelves`. Each of the `moves` is a place and where its row goes, from the end of each shelf.
fn moved<T: Copy + Default>(
    mut shelves: Vec<Vec<T>>,
    moves: impl Iterator<Item = (Place, usize)>,
    entries: usize,
) -> Vec<T> {
    // Zeros take no memory until they are written to.
    let mut all = vec![T::default(); entries];
    for (place, to) in moves {
        let (shelf, count) = (&mut shelves[place.shelf as usize], place.count as usize);
        all[to..to + count].copy_from_slice(&shelf[place.start..place.start + count]);
        if place.start == 0 || shelf.len() - place.start >= RELEASED_ENTRIES {
            shelf.truncate(place.start);
            shelf.shrink_to_fit();
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn rows_that_come_in_any_order_end_in_their_own() {
        const ROWS: usize = 3001;
        let entries = |row: usize| (0..row % 1500).map(move |at| ((row + 2 * at) as u32, (row * at) as f64));
        let threads = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let matrix = threads.install(|| {
            let store = Store::new();
            let shuffled = (0..ROWS).into_par_iter().map(|index| index * 1237 % ROWS);
            let mut places: Vec<_> = shuffled.map(|row| (row, store.add(|new| new.extend(entries(row))))).collect();
            places.sort_by_key(|entry| entry.0);
            store.into_matrix(&places.iter().map(|entry| entry.1).collect::<Vec<_>>(), 2 * ROWS)
        });
        assert!(matrix.rows() == ROWS && matrix.nnz() > 3 * RELEASED_ENTRIES);
        for (row, found) in matrix.outer_iterator().enumerate() {
            assert!(found.iter().map(|(cell, &length)| (cell as u32, length)).eq(entries(row)), "{row}");
        }
    }
}
