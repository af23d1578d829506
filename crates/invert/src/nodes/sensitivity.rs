//! The derivatives of the picks' times by the unknowns of a pilot.
//!
//! They are kept in strips as wide as a tile, so that a cell adds to a ray's in a few vector operations. Each lane
//! holds a different unknown, so the result does not depend on the vector instructions.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::basis::{Basis, Expansion, ITEMS_PER_TASK};
use super::rays::RayDerivatives;
use crate::algebra::tile::{SIDE, Strip};
use crate::fit::Fit;

/// The derivative of each pick's time by a run of the band's unknowns, and by the border's.
pub(super) struct Sensitivities {
    pub border: Range<usize>,
    /// The run of each pick.
    pub spans: Vec<Range<usize>>,
    blocks: Vec<Block>,
}

/// The derivatives of the picks of one task.
struct Block {
    /// Where each pick's strips start, one for each of its [`columns`]; and last their end.
    starts: Vec<usize>,
    strips: Vec<Strip>,
}

impl Block {
    /// Zeros, for picks with these `spans`.
    fn zeros(spans: &[Range<usize>], border: &Range<usize>) -> Self {
        let mut starts = vec![0];
        for (pick, span) in spans.iter().enumerate() {
            starts.push(starts[pick] + columns(span, border).iter().map(Range::len).sum::<usize>());
        }
        Self { strips: vec![[0.0; SIDE]; starts[spans.len()]], starts }
    }

    #[inline(always)]
    fn of(&self, pick: usize) -> &[Strip] {
        &self.strips[self.starts[pick]..self.starts[pick + 1]]
    }

    #[inline(always)]
    fn of_mut(&mut self, pick: usize) -> &mut [Strip] {
        &mut self.strips[self.starts[pick]..self.starts[pick + 1]]
    }

    /// Makes room for `wider` spans, which hold the present `spans`.
    fn widen(&mut self, spans: &[Range<usize>], wider: &[Range<usize>], border: &Range<usize>) {
        let both = || spans.iter().zip(wider).map(|(old, new)| [old, new].map(|span| columns(span, border)[0].clone()));
        if both().all(|[old, new]| old == new) {
            return;
        }
        let mut widened = Self::zeros(wider, border);
        for (pick, [old, new]) in both().enumerate() {
            let ((own, shared), strips) = (self.of(pick).split_at(old.len()), widened.of_mut(pick));
            strips[old.start.saturating_sub(new.start).min(new.len())..][..own.len()].copy_from_slice(own);
            strips[new.len()..].copy_from_slice(shared);
        }
        *self = widened;
    }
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

impl Sensitivities {
    /// Zeros, for so many `picks`.
    pub fn new(picks: usize, border: Range<usize>) -> Self {
        Self::zeros(vec![0..0; picks], border)
    }

    fn zeros(spans: Vec<Range<usize>>, border: Range<usize>) -> Self {
        Self {
            blocks: spans.par_chunks(ITEMS_PER_TASK).map(|spans| Block::zeros(spans, &border)).collect(),
            border,
            spans,
        }
    }

    /// The first column and the strips of a pick's part in the band, and of its part in the border.
    #[inline(always)]
    pub fn runs(&self, pick: usize) -> [(usize, &[Strip]); 2] {
        let [in_band, in_border] = columns(&self.spans[pick], &self.border);
        let (own, shared) = self.blocks[pick / ITEMS_PER_TASK].of(pick % ITEMS_PER_TASK).split_at(in_band.len());
        [(in_band.start, own), (in_border.start, shared)]
    }

    /// Moves each pick's derivatives by the fraction `share` towards those of the present rays of `fit`.
    pub fn blend(&mut self, share: f64, fit: &Fit<'_>, basis: &Basis, expansion: &Expansion) {
        let lengths = (fit.state.sensitivity(), &fit.state.last_trace.hits[..]);
        let rays = RayDerivatives::new(&fit.state.section, lengths, share, basis.band, expansion);
        let survey = &fit.problem.picks.survey;
        self.add(&rays, |pick| basis.delay(survey.shot_of(pick)));
    }

    /// Blends in `rays`, and the unknown that is each pick's `delay`.
    fn add(&mut self, rays: &RayDerivatives<'_>, delay: impl Fn(usize) -> Option<usize> + Sync) {
        let (border, level) = (&self.border, Level::new());
        let tasks = self.blocks.par_iter_mut().zip(self.spans.par_chunks_mut(ITEMS_PER_TASK));
        tasks.enumerate().for_each(|(task, (block, spans))| {
            let first = task * ITEMS_PER_TASK;
            let wider = |(pick, old)| union(union(rays.span(pick), old), &delay(pick).map_or(0..0, |at| at..at + 1));
            let wider: Vec<Range<usize>> = (first..).zip(&*spans).map(wider).collect();
            block.widen(spans, &wider, border);
            spans.clone_from_slice(&wider);
            dispatch!(level, simd => for (pick, span) in (first..).zip(&wider) {
                let (strips, [in_band, in_border]) = (block.of_mut(pick - first), columns(span, border));
                let place = |column: usize| {
                    if column < in_border.start { column - in_band.start } else { column - in_border.start + in_band.len() }
                };
                rays.blend(simd, pick, strips, place);
                if let Some(delay) = delay(pick) {
                    strips[place(delay / SIDE)][delay % SIDE] = 1.0;
                }
            });
        });
    }

    /// Σ `factor`(pick) g over the derivatives g of the picks, for each unknown.
    pub fn weighted_sum(&self, factor: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let level = Level::new();
        let of_task = |(task, spans): (usize, &[Range<usize>])| {
            let touched = columns(&spans.iter().fold(0..0, union), &self.border);
            let mut sums = touched.map(|columns| (columns.start, vec![0.0; SIDE * columns.len()]));
            dispatch!(level, _ => for pick in (task * ITEMS_PER_TASK..).take(spans.len()) {
                let factor = factor(pick);
                for ((start, sums), (first, strips)) in sums.iter_mut().zip(self.runs(pick)) {
                    let sums = sums.get_mut(SIDE * first.saturating_sub(*start)..).unwrap_or_default();
                    for (sum, &value) in sums.iter_mut().zip(strips.as_flattened()) {
                        *sum += factor * f64::from(value);
                    }
                }
            });
            sums
        };
        let parts: Vec<_> = self.spans.par_chunks(ITEMS_PER_TASK).enumerate().map(of_task).collect();
        let mut all = vec![0.0; self.border.end];
        for (start, sums) in parts.into_iter().flatten() {
            all[SIDE * start..].iter_mut().zip(sums).for_each(|(all, sum)| *all += sum);
        }
        all
    }
}

#[cfg(test)]
impl Sensitivities {
    /// With these `spans`, in which and in the `border` each pick and unknown has a `value`.
    pub fn from_fn(spans: Vec<Range<usize>>, border: Range<usize>, value: impl Fn(usize, usize) -> f32) -> Self {
        let mut all = Self::zeros(spans, border);
        for (pick, span) in all.spans.iter().enumerate() {
            let value = |at: usize| if span.contains(&at) || all.border.contains(&at) { value(pick, at) } else { 0.0 };
            let columns = columns(span, &all.border).into_iter().flatten();
            for (strip, column) in
                all.blocks[pick / ITEMS_PER_TASK].of_mut(pick % ITEMS_PER_TASK).iter_mut().zip(columns)
            {
                *strip = std::array::from_fn(|lane| value(SIDE * column + lane));
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use seistomo_matrix::{RowBlocks, SparseRows};

    use super::*;
    use crate::algebra::sparse::tests::{dense, scattered};
    use crate::section::Section;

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
        let section =
            Section { values, derivative: scattered(cells, parameters, 4), cells: Vec::new(), anisotropy: None };
        let by_unknown = DMatrix::from_diagonal(&section.values.clone().into()) * dense(&section.derivative) * expanded;

        let (mut found, mut expected) = (Sensitivities::new(picks, border.clone()), DMatrix::zeros(picks, border.end));
        for (share, most) in [(1.0, 5), (0.3, 9)] {
            let lengths = scattered(picks, cells, most);
            let blocks = RowBlocks::from_fn([picks, cells], |pick, row| {
                (row.columns, row.values) = (lengths.row(pick).0.to_vec(), lengths.row(pick).1.to_vec());
            });
            found.add(
                &RayDerivatives::new(&section, (&blocks, &blocks.column_counts()), share, border.start, &expansion),
                Some,
            );
            expected = expected * (1.0 - share) + dense(&lengths) * &by_unknown * share;
            expected.fill_diagonal(1.0);
        }
        for pick in 0..picks {
            let row = DVector::from_vec(found.weighted_sum(|index| f64::from(index == pick)));
            assert!((row - expected.row(pick).transpose()).amax() < 1e-5, "{pick}");
        }
    }
}
