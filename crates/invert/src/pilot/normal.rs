//! The normal equations of a Gauss-Newton step, in the unknowns of a pilot.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seistomo_matrix::Sparse;

use super::basis::Basis;
use super::envelope::{Envelope, add_scaled};
use crate::fit::{Fit, Objective};
use crate::group::{ByGroup, Group};
use crate::sparse::row;

/// For each unknown of the cells, those of the pilot that make it up.
pub(super) type Expansion = [[(usize, f64); 4]];

/// The derivative of a pick's time by a run of the band's unknowns, and then by the border's.
#[derive(Clone, Default)]
pub(super) struct Sensitivity {
    span: Range<usize>,
    /// Single precision halves the memory, and the rays are no truer than that.
    values: Vec<f32>,
}

/// The two sides of (`picks` + `prior`) · step = `side`.
#[derive(Clone, Debug)]
pub(super) struct Normal {
    pub picks: Envelope,
    pub prior: Envelope,
    pub side: Vec<f64>,
}

/// Row `index` of `matrix`, times `factor`, in the pilot's unknowns, which rise.
fn reduced(matrix: &Sparse, index: usize, factor: f64, expansion: &Expansion) -> Vec<(usize, f64)> {
    let (columns, values) = row(matrix, index);
    let mut entries = Vec::with_capacity(2 * columns.len() + 2);
    for (&column, value) in columns.iter().zip(values) {
        let parts = expansion[column as usize].iter().filter(|part| part.1 != 0.0);
        entries.extend(parts.map(|&(unknown, weight)| (unknown, factor * value * weight)));
    }
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += next.1;
        }
        same
    });
    entries
}

/// The run of the band that `entries` touch.
fn span(entries: &[(usize, f64)], band: usize) -> Range<usize> {
    match &entries[..entries.partition_point(|entry| entry.0 < band)] {
        [] => 0..0,
        in_band => in_band[0].0..in_band[in_band.len() - 1].0 + 1,
    }
}

fn union(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a,
        _ => a.start.min(b.start)..a.end.max(b.end),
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
    let (section, lengths) = (&fit.state.section, fit.state.sensitivity());
    let cell = |(cell, &value): (usize, &f64)| reduced(&section.derivative, cell, share * value, expansion);
    let cells: Vec<Vec<(usize, f64)>> = section.values.par_iter().enumerate().map(cell).collect();
    let spans: Vec<Range<usize>> = cells.iter().map(|entries| span(entries, basis.band)).collect();
    let border = basis.band..basis.len();
    let scratch = || vec![0.0; basis.len()];
    sensitivities.par_iter_mut().enumerate().for_each_init(scratch, |sums, (pick, old)| {
        let mut span = old.span.clone();
        for (unknown, &value) in old.span.clone().chain(border.clone()).zip(&old.values) {
            sums[unknown] = (1.0 - share) * f64::from(value);
        }
        let (crossed, lengths) = row(lengths, pick);
        for (&cell, length) in crossed.iter().zip(lengths) {
            cells[cell as usize].iter().for_each(|&(unknown, value)| sums[unknown] += length * value);
            span = union(span, &spans[cell as usize]);
        }
        if fit.settings.delay_error > 0.0 {
            let delay = basis.delay(fit.problem.picks.survey.shot_of(pick));
            sums[delay] = 1.0;
            span = union(span, &(delay..delay + 1));
        }
        old.values.clear();
        old.values.extend(span.clone().chain(border.clone()).map(|unknown| std::mem::take(&mut sums[unknown]) as f32));
        old.span = span;
    });
}

impl Normal {
    pub fn new(sensitivities: &[Sensitivity], objective: &Objective, basis: &Basis, expansion: &Expansion) -> Self {
        let matrix = &objective.prior.matrix;
        let terms: Vec<_> =
            (0..matrix.rows()).into_par_iter().map(|index| reduced(matrix, index, 1.0, expansion)).collect();
        let spans = sensitivities.iter().map(|pick| pick.span.clone());
        let spans = spans.chain(terms.iter().map(|entries| span(entries, basis.band))).chain(basis.neighbourhoods());
        let zeros = Envelope::zeros(basis.band, basis.len() - basis.band, spans);
        let mut normal = Self { picks: zeros.clone(), prior: zeros, side: vec![0.0; basis.len()] };
        dispatch!(Level::new(), _ => normal.add_picks(sensitivities, objective, basis.band));
        for (entries, residual) in terms.iter().zip(&objective.right_hand_side[sensitivities.len()..]) {
            normal.prior.add_square(entries);
            entries.iter().for_each(|&(unknown, value)| normal.side[unknown] += value * residual);
        }
        normal
    }

    /// The step, and how many parameters the picks determine in each of the unknowns' `groups`: the trace of
    /// (`picks` + `prior`)⁻¹ `picks` over it. `None` if the equations are singular.
    pub fn solve(&self, groups: &[Group]) -> Option<(Vec<f64>, ByGroup<f64>)> {
        let factor = self.picks.scaled_plus(1.0, &self.prior).factor()?;
        let (mut step, mut resolved) = (self.side.clone(), ByGroup::default());
        factor.solve(&mut step);
        for (&group, share) in groups.iter().zip(factor.inverse().product_diagonal(&self.picks)) {
            resolved[group] += share;
        }
        Some((step, resolved))
    }

    #[inline(always)]
    fn add_picks(&mut self, sensitivities: &[Sensitivity], objective: &Objective, band: usize) {
        let mut weighted = Vec::new();
        for ((pick, weight), &residual) in sensitivities.iter().zip(&objective.weights).zip(&objective.right_hand_side)
        {
            weighted.clear();
            weighted.extend(pick.values.iter().map(|&value| weight * f64::from(value)));
            let (in_band, in_border) = weighted.split_at(pick.span.len());
            add_scaled(&mut self.side[pick.span.clone()], residual, in_band);
            add_scaled(&mut self.side[band..], residual, in_border);
            for (row, &factor) in pick.span.clone().zip(in_band).filter(|entry| *entry.1 != 0.0) {
                add_scaled(self.picks.part_mut(row, pick.span.start..row + 1), factor, in_band);
            }
            for (row, &factor) in (band..).zip(in_border).filter(|entry| *entry.1 != 0.0) {
                add_scaled(self.picks.part_mut(row, pick.span.clone()), factor, in_band);
                add_scaled(self.picks.part_mut(row, band..row + 1), factor, in_border);
            }
        }
    }
}
