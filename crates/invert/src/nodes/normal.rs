//! The normal equations of a Gauss-Newton step, in the unknowns of a pilot.

use super::basis::{Basis, Expansion};
use super::sensitivity::Sensitivities;
use super::squares::add_squares;
use super::terms::Terms;
use crate::Weight;
use crate::algebra::Envelope;
use crate::algebra::Factor;
use crate::fit::Objective;

/// The picks of every spread bear on the shared profile, but its prior counts once. On a long line its steps would then
/// leave the range in which they are linear, so each further spread damps them by this much, which leaves the minimum
/// where it is. From 5 to 25 gave equally true sections; with less, the fit wandered.
const PROFILE_DAMPING: f64 = 12.0;

/// The two sides of (`picks` + the squares of the `prior`'s terms) · step = `side`.
#[derive(Clone, Debug)]
pub(crate) struct Normal {
    picks: Envelope,
    prior: Terms,
    pub side: Vec<f64>,
    /// The sum of the squares of the picks' weights.
    weight: f64,
}

impl Normal {
    /// An `earlier` step with the same `sensitivities` lends its picks' matrix, scaled to the present weights. The
    /// right-hand side is always exact, so the steps lead to the same model.
    pub(super) fn new(
        sensitivities: &Sensitivities,
        objective: &Objective,
        basis: &Basis,
        expansion: &Expansion,
        earlier: Option<Self>,
    ) -> Self {
        let (terms, border) = (Terms::new(&objective.prior.matrix, expansion), basis.band..basis.len());
        let (weights, residuals) = (&objective.weights, &objective.right_hand_side);
        let weight: f64 = weights.iter().map(|weight| weight * weight).sum();
        // The term of a known depth moves with the model, and so may leave the earlier shape.
        let has_room = |earlier: &Self| terms.spans(basis.band).all(|span| earlier.picks.holds(span));
        let picks = || {
            if let Some(mut earlier) = earlier.filter(has_room) {
                earlier.picks.scale(weight / earlier.weight);
                return earlier.picks;
            }
            let spans = sensitivities.spans.iter().cloned();
            let spans = spans.chain(terms.spans(basis.band));
            let mut picks = Envelope::zeros(basis.band, border.len(), spans);
            add_squares(&mut picks, sensitivities, weights);
            picks
        };
        let side = || {
            let mut side = sensitivities.weighted_sum(|pick| weights[pick] * residuals[pick]);
            for (entries, residual) in terms.iter().zip(&residuals[weights.len()..]) {
                entries.iter().for_each(|&(unknown, value)| side[unknown] += value * residual);
            }
            side
        };
        let (picks, side) = rayon::join(picks, side);
        Self { picks, prior: terms, side, weight }
    }

    /// The factor of the matrix, with its picks' part multiplied by `trust`. `None` if it is singular.
    pub fn factor(&self, trust: f64) -> Option<Factor> {
        self.factor_with(self.picks.scaled(trust))
    }

    /// Holds a shared `unknown` where it is, give or take a standard `deviation`.
    pub fn pin(&mut self, unknown: usize, deviation: f64) {
        self.picks.add_square(&[(unknown, deviation.recip())]);
    }

    /// The factor for a step in `basis`.
    pub(super) fn damped_factor(&self, basis: &Basis) -> Option<Factor> {
        let (mut matrix, damping) = (self.picks.scaled(1.0), (PROFILE_DAMPING * (basis.spreads - 1.0)).sqrt());
        for unknown in
            (basis.band..basis.len()).filter(|&unknown| basis.weights[basis.groups[unknown]] == Weight::FIXED)
        {
            matrix.add_square(&[(unknown, damping)]);
        }
        self.factor_with(matrix)
    }

    fn factor_with(&self, mut matrix: Envelope) -> Option<Factor> {
        matrix.add_squares(|unknowns| self.prior.near(unknowns));
        Factor::new(matrix)
    }

    /// How many of the unknowns under each weight of `basis` the picks determine.
    ///
    /// That is the trace of `covariance` · `picks` over those unknowns: that of the identity, less that of the prior.
    pub(super) fn determined(&self, covariance: &Envelope, Basis { groups, weights, .. }: &Basis) -> Vec<f64> {
        let mut counts = vec![0.0; weights.len()];
        groups.iter().for_each(|&group| counts[group] += 1.0);
        for entries in self.prior.iter() {
            for (count, &(a, factor)) in entries.iter().enumerate() {
                let mut sum = factor * covariance.get(a, a);
                for &(b, value) in &entries[..count] {
                    let part = value * covariance.get(a, b);
                    if groups[a] == groups[b] {
                        sum += 2.0 * part;
                    } else {
                        sum += part;
                        counts[groups[b]] -= factor * part;
                    }
                }
                counts[groups[a]] -= factor * sum;
            }
        }
        counts
    }
}
