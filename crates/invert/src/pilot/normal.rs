//! The normal equations of a Gauss-Newton step, in the unknowns of a pilot.

use std::ops::Range;

use rayon::prelude::*;
use seistomo_matrix::Sparse;

use super::basis::Basis;
use super::envelope::Envelope;
use super::factor::Factor;
use super::squares::add_squares;
use crate::fit::{Fit, Objective};
use crate::group::{ByGroup, Group};
use crate::sparse::row;

/// For each unknown of the cells, those of the pilot that make it up.
pub(super) type Expansion = [[(usize, f64); 4]];

/// The derivative of a pick's time by a run of the band's unknowns, and then by the border's.
#[derive(Clone, Default)]
pub(super) struct Sensitivity {
    pub span: Range<usize>,
    /// Single precision halves the memory, and the rays are no truer than that.
    pub values: Vec<f32>,
}

/// The two sides of (`picks` + the squares of the `prior`'s terms) · step = `side`.
#[derive(Clone, Debug)]
pub(super) struct Normal {
    picks: Envelope,
    prior: Vec<Vec<(usize, f64)>>,
    pub side: Vec<f64>,
    /// The sum of the squares of the picks' weights.
    weight: f64,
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

pub(super) fn union(a: Range<usize>, b: &Range<usize>) -> Range<usize> {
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
        old.values.reserve_exact(span.len() + border.len());
        old.values.extend(span.clone().chain(border.clone()).map(|unknown| std::mem::take(&mut sums[unknown]) as f32));
        old.span = span;
    });
}

impl Normal {
    /// An `earlier` step with the same `sensitivities` lends its picks' matrix, scaled to the present weights. The
    /// right-hand side is always exact, so the steps lead to the same model.
    pub fn new(
        sensitivities: &[Sensitivity],
        objective: &Objective,
        basis: &Basis,
        expansion: &Expansion,
        earlier: Option<Self>,
    ) -> Self {
        let matrix = &objective.prior.matrix;
        let terms: Vec<_> =
            (0..matrix.rows()).into_par_iter().map(|index| reduced(matrix, index, 1.0, expansion)).collect();
        let spans = sensitivities.iter().map(|pick| pick.span.clone());
        let spans = spans.chain(terms.iter().map(|entries| span(entries, basis.band))).chain(basis.neighbourhoods());
        let weight: f64 = objective.weights.iter().map(|weight| weight * weight).sum();
        // The term of a known depth moves with the model, and so may leave the earlier shape.
        let has_room = |earlier: &Self| terms.iter().all(|entries| earlier.picks.holds(span(entries, basis.band)));
        let picks = if let Some(mut earlier) = earlier.filter(has_room) {
            earlier.picks.scale(weight / earlier.weight);
            earlier.picks
        } else {
            let mut picks = Envelope::zeros(basis.band, basis.len() - basis.band, spans);
            add_squares(&mut picks, basis.band, sensitivities, &objective.weights);
            picks
        };
        let mut side = vec![0.0; basis.len()];
        for (entries, residual) in terms.iter().zip(&objective.right_hand_side[sensitivities.len()..]) {
            entries.iter().for_each(|&(unknown, value)| side[unknown] += value * residual);
        }
        let mut normal = Self { picks, prior: terms, side, weight };
        normal.add_residuals(sensitivities, objective, basis.band);
        normal
    }

    /// The factor of the matrix, with its picks' part multiplied by `trust`. `None` if it is singular.
    pub fn factor(&self, trust: f64) -> Option<Factor> {
        let mut matrix = self.picks.clone();
        matrix.scale(trust);
        self.prior.iter().for_each(|entries| matrix.add_square(entries));
        Factor::new(matrix)
    }

    /// The trace of `covariance` · `picks` over each of the `groups`: that of the identity, less that of the prior.
    pub fn resolved(&self, covariance: &Envelope, groups: &[Group]) -> ByGroup<f64> {
        let mut resolved = ByGroup::default();
        groups.iter().for_each(|&group| resolved[group] += 1.0);
        for entries in &self.prior {
            for &(a, factor) in entries {
                resolved[groups[a]] -=
                    factor * entries.iter().map(|&(b, value)| value * covariance.get(a, b)).sum::<f64>();
            }
        }
        resolved
    }

    fn add_residuals(&mut self, sensitivities: &[Sensitivity], objective: &Objective, band: usize) {
        for ((pick, weight), residual) in sensitivities.iter().zip(&objective.weights).zip(&objective.right_hand_side) {
            let (in_band, in_border) = pick.values.split_at(pick.span.len());
            for (first, values) in [(pick.span.start, in_band), (band, in_border)] {
                for (side, &value) in self.side[first..].iter_mut().zip(values) {
                    *side += weight * residual * f64::from(value);
                }
            }
        }
    }
}
