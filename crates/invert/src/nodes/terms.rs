//! The rows of a matrix, such as the prior's, in the unknowns of a pilot.

use std::ops::Range;

use rayon::prelude::*;
use seistomo_matrix::{Sparse, SparseRows};

use super::basis::{Expansion, ITEMS_PER_TASK};

/// Each term is a list of (unknown, factor), with the unknowns rising.
#[derive(Clone, Debug)]
pub(crate) struct Terms(Vec<Block>);

#[derive(Clone, Debug)]
struct Block {
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
    /// From its least unknown to its greatest.
    unknowns: Range<usize>,
}

impl Terms {
    /// One for each row of `matrix`.
    pub fn new(matrix: &Sparse, expansion: &Expansion) -> Self {
        let block = |first: usize| Block::new(matrix, first..matrix.rows().min(first + ITEMS_PER_TASK), expansion);
        Self((0..matrix.rows()).into_par_iter().step_by(ITEMS_PER_TASK).map(block).collect())
    }

    /// That of the row with this `index`.
    pub fn get(&self, index: usize) -> &[(usize, f64)] {
        let (block, row) = (&self.0[index / ITEMS_PER_TASK], index % ITEMS_PER_TASK);
        &block.entries[block.starts[row]..block.starts[row + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.0.iter().flat_map(Block::terms)
    }

    /// Those that have any of these `unknowns`, and some others.
    pub fn near(&self, unknowns: Range<usize>) -> impl Iterator<Item = &[(usize, f64)]> {
        let meets = move |block: &&Block| block.unknowns.start < unknowns.end && unknowns.start < block.unknowns.end;
        self.0.iter().filter(meets).flat_map(Block::terms)
    }

    /// The run of the `band` that each touches.
    pub fn spans(&self, band: usize) -> impl Iterator<Item = Range<usize>> {
        self.iter().map(move |entries| span(entries, band))
    }
}

/// The run of the `band` that a term with these `entries` touches.
pub(crate) fn span(entries: &[(usize, f64)], band: usize) -> Range<usize> {
    entries.iter().rfind(|entry| entry.0 < band).map_or(0..0, |last| entries[0].0..last.0 + 1)
}

impl Block {
    fn new(matrix: &Sparse, rows: Range<usize>, expansion: &Expansion) -> Self {
        let mut starts = Vec::with_capacity(rows.len() + 1);
        let mut entries: Vec<(usize, f64)> = Vec::new();
        for index in rows {
            let (start, (columns, values)) = (entries.len(), matrix.row(index));
            starts.push(start);
            for (&column, value) in columns.iter().zip(values) {
                for &(unknown, weight) in expansion[column as usize].iter().filter(|part| part.1 != 0.0) {
                    let mut place = entries.len();
                    while place > start && entries[place - 1].0 > unknown {
                        place -= 1;
                    }
                    if place > start && entries[place - 1].0 == unknown {
                        entries[place - 1].1 += value * weight;
                    } else {
                        let mut carried = (unknown, value * weight);
                        entries[place..].iter_mut().for_each(|entry| std::mem::swap(entry, &mut carried));
                        entries.push(carried);
                    }
                }
            }
        }
        starts.push(entries.len());
        entries.shrink_to_fit();
        let (first, end) = entries.iter().fold((usize::MAX, 0), |(a, b), entry| (a.min(entry.0), b.max(entry.0 + 1)));
        Self { starts, entries, unknowns: first..end }
    }

    fn terms(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::algebra::sparse::tests::{dense, scattered};

    #[test]
    fn terms_are_the_rows_times_the_expansion() {
        let matrix = scattered(ITEMS_PER_TASK + 50, 30, 6);
        let expansion: Vec<_> =
            (0..30).map(|at| [(at / 3, 0.2), (19 - at / 2, 0.5), (at % 7, 0.3), (0, 0.0)]).collect();
        let weight =
            |at: usize, unknown| expansion[at].iter().filter(|part| part.0 == unknown).map(|part| part.1).sum();
        let mut rest = dense(&matrix) * DMatrix::<f64>::from_fn(30, 20, weight);
        for (index, entries) in Terms::new(&matrix, &expansion).iter().enumerate() {
            assert!(entries.is_sorted_by(|a, b| a.0 < b.0));
            entries.iter().for_each(|&(unknown, value)| rest[(index, unknown)] -= value);
        }
        assert!(rest.amax() < 1e-12);
    }
}
