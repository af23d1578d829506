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
///
/// They are the most of a pilot's memory, and lie in one block so that the system gets it back.
pub(super) struct Sensitivities {
    pub border: Range<usize>,
    /// The run of each pick.
    pub spans: Vec<Range<usize>>,
    /// Where its strips start, one for each of its [`columns`]; and last their end.
    starts: Vec<usize>,
    strips: Vec<Strip>,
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
        let width = columns(&(0..0), &border)[1].len();
        let starts = (0..=picks).map(|pick| pick * width).collect();
        Self { border, spans: vec![0..0; picks], starts, strips: vec![[0.0; SIDE]; picks * width] }
    }

    /// The first column and the strips of a pick's part in the band, and of its part in the border.
    #[inline(always)]
    pub fn runs(&self, pick: usize) -> [(usize, &[Strip]); 2] {
        let [in_band, in_border] = columns(&self.spans[pick], &self.border);
        let (own, shared) = self.strips[self.starts[pick]..self.starts[pick + 1]].split_at(in_band.len());
        [(in_band.start, own), (in_border.start, shared)]
    }

    /// Moves each pick's derivatives by the fraction `share` towards those of the present rays of `fit`.
    pub fn blend(&mut self, share: f64, fit: &Fit<'_>, basis: &Basis, expansion: &Expansion) {
        let rays = RayDerivatives::new(&fit.state.section, fit.state.sensitivity(), share, basis.band, expansion);
        let survey = &fit.problem.picks.survey;
        self.add(&rays, |pick| basis.delay(survey.shot_of(pick)));
    }

    /// Blends in `rays`, and the unknown that is each pick's `delay`.
    fn add(&mut self, rays: &RayDerivatives<'_>, delay: impl Fn(usize) -> Option<usize> + Sync) {
        let wider = |(pick, old)| union(union(rays.span(pick), old), &delay(pick).map_or(0..0, |at| at..at + 1));
        self.widen(self.spans.par_iter().with_min_len(ITEMS_PER_TASK).enumerate().map(wider).collect());

        let (border, spans, starts) = (&self.border, &self.spans, &self.starts);
        let (mut rest, level) = (&mut self.strips[..], Level::new());
        let task = |first: usize| {
            let picks = first..spans.len().min(first + ITEMS_PER_TASK);
            (rest.split_off_mut(..starts[picks.end] - starts[first]).unwrap_or_default(), picks)
        };
        let tasks: Vec<_> = (0..spans.len()).step_by(ITEMS_PER_TASK).map(task).collect();
        tasks.into_par_iter().for_each(|(mut rest, picks)| {
            dispatch!(level, simd => for pick in picks {
                let strips = rest.split_off_mut(..starts[pick + 1] - starts[pick]).unwrap_or_default();
                let [in_band, in_border] = columns(&spans[pick], border);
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

    /// Makes room, in place, for `spans` that hold the present ones.
    fn widen(&mut self, spans: Vec<Range<usize>>) {
        let count = |span: &Range<usize>| columns(span, &self.border).iter().map(Range::len).sum::<usize>();
        let mut end: usize = spans.iter().map(count).sum();
        self.strips.reserve_exact(end - self.strips.len());
        self.strips.resize(end, [0.0; SIDE]);
        for (pick, span) in spans.iter().enumerate().rev() {
            let ([old, shared], [new, _]) = (columns(&self.spans[pick], &self.border), columns(span, &self.border));
            let (from, to) = (self.starts[pick], end - count(span));
            let own = if old.is_empty() { to } else { to + old.start - new.start };
            self.strips.copy_within(from + old.len()..from + old.len() + shared.len(), to + new.len());
            self.strips.copy_within(from..from + old.len(), own);
            self.strips[to..own].fill([0.0; SIDE]);
            self.strips[own + old.len()..to + new.len()].fill([0.0; SIDE]);
            (self.starts[pick + 1], end) = (end, to);
        }
        self.spans = spans;
    }

    /// Σ `factor`(pick) g over the derivatives g of the picks, for each unknown.
    pub fn weighted_sum(&self, factor: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.border.end.next_multiple_of(SIDE)];
        dispatch!(Level::new(), _ => {
            for pick in 0..self.spans.len() {
                let factor = factor(pick);
                for (first, strips) in self.runs(pick) {
                    for (sum, &value) in sums[SIDE * first..].iter_mut().zip(strips.as_flattened()) {
                        *sum += factor * f64::from(value);
                    }
                }
            }
        });
        sums.truncate(self.border.end);
        sums
    }
}

#[cfg(test)]
impl Sensitivities {
    /// With these `spans`, in which and in the `border` each pick and unknown has a `value`.
    pub fn from_fn(spans: Vec<Range<usize>>, border: Range<usize>, value: impl Fn(usize, usize) -> f32) -> Self {
        let mut all = Self::new(spans.len(), border);
        all.widen(spans);
        for (pick, span) in all.spans.iter().enumerate() {
            let value = |at: usize| if span.contains(&at) || all.border.contains(&at) { value(pick, at) } else { 0.0 };
            let columns = columns(span, &all.border).into_iter().flatten();
            for (strip, column) in all.strips[all.starts[pick]..].iter_mut().zip(columns) {
                *strip = std::array::from_fn(|lane| value(SIDE * column + lane));
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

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
            found.add(&RayDerivatives::new(&section, &lengths, share, border.start, &expansion), Some);
            expected = expected * (1.0 - share) + dense(&lengths) * &by_unknown * share;
            expected.fill_diagonal(1.0);
        }
        for pick in 0..picks {
            let row = DVector::from_vec(found.weighted_sum(|index| f64::from(index == pick)));
            assert!((row - expected.row(pick).transpose()).amax() < 1e-5, "{pick}");
        }
    }
}
