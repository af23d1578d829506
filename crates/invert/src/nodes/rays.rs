//! The derivatives of one set of rays by the unknowns of a pilot.

use std::ops::Range;

use fearless_simd::{f32x8, prelude::*};
use rayon::prelude::*;
use seistomo_matrix::{RowBlocks, SparseRows};

use super::basis::{Expansion, ITEMS_PER_TASK};
use crate::algebra::tile::{SIDE, Strip};
use crate::section::Section;

/// The derivatives of a run of a section's values.
struct Cells {
    cells: Vec<Cell>,
    /// Each strip that is not zero, after its column.
    strips: Vec<(u32, Strip)>,
}

struct Cell {
    strips: Range<u32>,
    /// Its first unknown in the band, and the one after its last. With none, the greatest number and 0.
    first: u32,
    end: u32,
}

impl Cells {
    /// For the values from `first` on, of which only those that have `hits` get derivatives, times `factor`.
    fn new(section: &Section, first: usize, hits: &[u32], factor: f64, band: usize, expansion: &Expansion) -> Self {
        let (mut cells, mut strips) = (Vec::with_capacity(hits.len()), Vec::<(u32, Strip)>::new());
        for (index, &hits) in (first..).zip(hits) {
            let (start, mut first, mut end) = (strips.len(), u32::MAX, 0);
            let (parameters, values) = if hits > 0 { section.derivative.row(index) } else { (&[][..], &[][..]) };
            for (&parameter, value) in parameters.iter().zip(values) {
                let value = factor * section.values[index] * value;
                for &(unknown, weight) in expansion[parameter as usize].iter().filter(|part| part.1 != 0.0) {
                    let column = (unknown / SIDE) as u32;
                    let place = strips[start..].iter().rposition(|strip| strip.0 == column).unwrap_or_else(|| {
                        strips.push((column, [0.0; SIDE]));
                        strips.len() - 1 - start
                    });
                    strips[start + place].1[unknown % SIDE] += (value * weight) as f32;
                    if unknown < band {
                        (first, end) = (first.min(unknown as u32), end.max(unknown as u32 + 1));
                    }
                }
            }
            cells.push(Cell { strips: start as u32..strips.len() as u32, first, end });
        }
        Self { cells, strips }
    }
}

/// Rays that have a `share` in the mean derivatives.
pub(super) struct RayDerivatives<'a> {
    lengths: &'a RowBlocks<f32>,
    cells: Vec<Cells>,
    share: f64,
}

impl<'a> RayDerivatives<'a> {
    /// `hits` counts the entries in each column of `lengths`.
    pub fn new(
        section: &Section,
        (lengths, hits): (&'a RowBlocks<f32>, &[u32]),
        share: f64,
        band: usize,
        expansion: &Expansion,
    ) -> Self {
        let some = |(task, hits)| Cells::new(section, task * ITEMS_PER_TASK, hits, share, band, expansion);
        Self { lengths, cells: hits.par_chunks(ITEMS_PER_TASK).enumerate().map(some).collect(), share }
    }

    /// The run of the band that the ray of a `pick` touches.
    pub fn span(&self, pick: usize) -> Range<usize> {
        let cell = |&index: &u32| &self.cells[index as usize / ITEMS_PER_TASK].cells[index as usize % ITEMS_PER_TASK];
        let cells = self.lengths.row(pick).0.iter().map(cell);
        let (first, end) = cells.fold((u32::MAX, 0), |(first, end), cell| (first.min(cell.first), end.max(cell.end)));
        first.min(end) as usize..end as usize
    }

    /// Blends that ray into the pick's `means`, among which each column of tiles has a `place`.
    #[inline(always)]
    pub fn blend<S: Simd>(&self, simd: S, pick: usize, means: &mut [Strip], place: impl Fn(usize) -> usize) {
        for mean in &mut *means {
            (f32x8::from_slice(simd, mean) * (1.0 - self.share) as f32).store_slice(mean);
        }
        let (crossed, lengths) = self.lengths.row(pick);
        for (&index, &length) in crossed.iter().zip(lengths) {
            let Cells { cells, strips } = &self.cells[index as usize / ITEMS_PER_TASK];
            let (cell, length) = (&cells[index as usize % ITEMS_PER_TASK], f32x8::splat(simd, length));
            for (column, strip) in &strips[cell.strips.start as usize..cell.strips.end as usize] {
                let mean = &mut means[place(*column as usize)];
                (f32x8::from_slice(simd, mean) + length * f32x8::from_slice(simd, strip)).store_slice(mean);
            }
        }
    }
}
