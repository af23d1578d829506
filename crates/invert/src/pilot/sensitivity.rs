//! The derivatives of the picks' times by the unknowns of a pilot.
//!
//! They are kept in strips as wide as a tile, so that a cell adds to a ray's in a few vector operations. Each lane
//! holds a different unknown, so the result does not depend on the vector instructions.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use rayon::prelude::*;
use seistomo_matrix::Sparse;

use super::basis::Basis;
use super::normal::Expansion;
use super::tile::SIDE;
use crate::fit::Fit;
use crate::parameters::Section;
use crate::sparse::row;

/// The cells of one task, and the picks: each about a tenth of a millisecond.
const CELLS_PER_TASK: usize = 512;
const PICKS_PER_TASK: usize = 128;

/// The derivatives by the unknowns of one column of tiles. Single precision halves the memory, and the rays are no
/// truer than that.
pub(super) type Strip = [f32; SIDE];

/// The derivative of a pick's time by a run of the band's unknowns, and by the border's.
#[derive(Clone, Default)]
pub(super) struct Sensitivity {
    pub span: Range<usize>,
    /// One for each of its [`columns`].
    pub strips: Box<[Strip]>,
}

/// The columns of tiles that hold a `span` of the band, and then those that hold the `border`. None is in both.
#[inline(always)]
pub(super) fn columns(span: &Range<usize>, border: &Range<usize>) -> [Range<usize>; 2] {
    let in_border = border.start / SIDE..border.end.div_ceil(SIDE);
    [(span.start / SIDE).min(in_border.start)..span.end.div_ceil(SIDE).min(in_border.start), in_border]
}

pub(super) fn union(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a,
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

impl Sensitivity {
    /// The first column and the strips of its part in the band, and of its part in the `border`.
    #[inline(always)]
    pub fn runs(&self, border: &Range<usize>) -> [(usize, &[Strip]); 2] {
        let [in_band, in_border] = columns(&self.span, border);
        let (own, shared) = self.strips.split_at(in_band.len());
        [(in_band.start, own), (in_border.start, shared)]
    }
}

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
    /// For the values from `first` on, of which only those that are `crossed` get derivatives, times `factor`.
    fn new(section: &Section, first: usize, crossed: &[bool], factor: f64, band: usize, expansion: &Expansion) -> Self {
        let (mut cells, mut strips) = (Vec::with_capacity(crossed.len()), Vec::<(u32, Strip)>::new());
        for (index, &is_crossed) in (first..).zip(crossed) {
            let (start, mut first, mut end) = (strips.len(), u32::MAX, 0);
            let (parameters, values) = if is_crossed { row(&section.derivative, index) } else { (&[][..], &[][..]) };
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

/// Moves each pick's `sensitivities` by the fraction `share` towards those of the present rays of `fit`.
pub(super) fn blend(
    sensitivities: &mut [Sensitivity],
    share: f64,
    fit: &Fit<'_>,
    basis: &Basis,
    expansion: &Expansion,
) {
    let delay =
        |pick: usize| (fit.settings.delay_error > 0.0).then(|| basis.delay(fit.problem.picks.survey.shot_of(pick)));
    let rays = Rays::new(&fit.state.section, fit.state.sensitivity(), share, basis.band..basis.len(), expansion);
    let (level, scratch) = (Level::new(), || vec![[0.0; SIDE]; basis.len().div_ceil(SIDE)]);
    sensitivities.par_chunks_mut(PICKS_PER_TASK).enumerate().for_each_init(scratch, |sums, (task, some)| {
        dispatch!(level, simd => {
            for (pick, old) in (task * PICKS_PER_TASK..).zip(some) {
                rays.blend(simd, pick, delay(pick), old, sums);
            }
        });
    });
}

/// Rays that have a `share` in the mean derivatives.
struct Rays<'a> {
    lengths: &'a Sparse,
    cells: Vec<Cells>,
    share: f64,
    border: Range<usize>,
}

impl<'a> Rays<'a> {
    fn new(section: &Section, lengths: &'a Sparse, share: f64, border: Range<usize>, expansion: &Expansion) -> Self {
        let mut crossed = vec![false; section.values.len()];
        lengths.indices().iter().for_each(|&cell| crossed[cell as usize] = true);
        let some =
            |(task, crossed)| Cells::new(section, task * CELLS_PER_TASK, crossed, share, border.start, expansion);
        let cells = crossed.par_chunks(CELLS_PER_TASK).enumerate().map(some).collect();
        Self { lengths, cells, share, border }
    }

    /// Blends the ray of a `pick` into its `old` derivatives. `sums` has a strip of zeros for each column, and is left so.
    #[inline(always)]
    fn blend<S: Simd>(&self, simd: S, pick: usize, delay: Option<usize>, old: &mut Sensitivity, sums: &mut [Strip]) {
        let kept = (1.0 - self.share) as f32;
        for (first, strips) in old.runs(&self.border) {
            for (sum, strip) in sums[first..].iter_mut().zip(strips) {
                (f32x8::from_slice(simd, strip) * kept).store_slice(sum);
            }
        }
        let ((crossed, lengths), mut first, mut end) = (row(self.lengths, pick), u32::MAX, 0);
        for (&index, &length) in crossed.iter().zip(lengths) {
            let Cells { cells, strips } = &self.cells[index as usize / CELLS_PER_TASK];
            let (cell, length) = (&cells[index as usize % CELLS_PER_TASK], f32x8::splat(simd, length as f32));
            for (column, strip) in &strips[cell.strips.start as usize..cell.strips.end as usize] {
                let sum = &mut sums[*column as usize];
                (f32x8::from_slice(simd, sum) + length * f32x8::from_slice(simd, strip)).store_slice(sum);
            }
            (first, end) = (first.min(cell.first), end.max(cell.end));
        }
        if first < end {
            old.span = union(first as usize..end as usize, &old.span);
        }
        if let Some(delay) = delay {
            sums.as_flattened_mut()[delay] = 1.0;
            old.span = union(delay..delay + 1, &old.span);
        }
        let [in_band, in_border] = columns(&old.span, &self.border);
        if old.strips.len() != in_band.len() + in_border.len() {
            old.strips = vec![[0.0; SIDE]; in_band.len() + in_border.len()].into();
        }
        let (own, shared) = old.strips.split_at_mut(in_band.len());
        for (strips, columns) in [(own, in_band), (shared, in_border)] {
            strips.iter_mut().zip(&mut sums[columns]).for_each(|(strip, sum)| *strip = std::mem::take(sum));
        }
    }
}

/// Σ `factor`(pick) g over the derivatives g of the `picks`, for each unknown up to the end of the `border`.
pub(super) fn weighted_sum(picks: &[Sensitivity], border: &Range<usize>, factor: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; border.end.next_multiple_of(SIDE)];
    dispatch!(Level::new(), _ => {
        for (index, pick) in picks.iter().enumerate() {
            let factor = factor(index);
            for (first, strips) in pick.runs(border) {
                for (sum, &value) in sums[SIDE * first..].iter_mut().zip(strips.as_flattened()) {
                    *sum += factor * f64::from(value);
                }
            }
        }
    });
    sums.truncate(border.end);
    sums
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::sparse::tests::{dense, scattered};

    #[test]
    fn blended_rays_match_a_dense_calculation() {
        let (picks, cells, parameters, border) = (40, 700, 90, 53..58);
        let parts = |at: usize| [(at / 2, 0.3), (at / 2 + 9, 0.7), (57 - at % 7, f64::from(at > 40)), (0, 0.0)];
        let expansion: Vec<_> = (0..parameters).map(parts).collect();
        let mut expanded = DMatrix::zeros(parameters, border.end);
        for (at, parts) in expansion.iter().enumerate() {
            parts.iter().for_each(|&(unknown, weight)| expanded[(at, unknown)] += weight);
        }
        let values: Vec<f64> = (0..cells).map(|cell| 1.5 + (cell as f64).sin()).collect();
        let section = Section { values, derivative: scattered(cells, parameters, 4), jumps_above: Vec::new() };
        let by_unknown = DMatrix::from_diagonal(&section.values.clone().into()) * dense(&section.derivative) * expanded;

        let (mut found, mut expected) = (vec![Sensitivity::default(); picks], DMatrix::zeros(picks, border.end));
        let mut sums = vec![[0.0; SIDE]; border.end.div_ceil(SIDE)];
        for (share, most) in [(1.0, 5), (0.3, 9)] {
            let lengths = scattered(picks, cells, most);
            let rays = Rays::new(&section, &lengths, share, border.clone(), &expansion);
            expected = expected * (1.0 - share) + dense(&lengths) * &by_unknown * share;
            for (pick, old) in found.iter_mut().enumerate() {
                dispatch!(Level::new(), simd => rays.blend(simd, pick, Some(pick), old, &mut sums));
                expected[(pick, pick)] = 1.0;
            }
        }
        for pick in 0..picks {
            let row = DVector::from_vec(weighted_sum(&found, &border, |index| f64::from(index == pick)));
            assert!((row - expected.row(pick).transpose()).amax() < 1e-5, "{pick}");
        }
    }
}
