//! Whether the picks show anisotropy, and how much.
//!
//! A pilot has solved for an ellipse. The odds that there is one at all are the density of the prior at a circle over
//! that of the posterior there (Savage and Dickey). If they are not strong, the pilot moves to the best ground with none.

use nalgebra::{Matrix2, Vector2};
use seistomo_model::{Anisotropy, limits};

use crate::Pilot;
use crate::nodes::expanded;
use crate::parts::Ellipse;
use crate::posterior::ROUGHER;

/// Odds over this are strong evidence (Kass and Raftery, 1995).
const STRONG_ODDS: f64 = 20.0;
/// The posterior is sampled on so many rings of equal probability, with as many points on each.
const RINGS: u32 = 40;

/// What the picks say of anisotropy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AnisotropyFound {
    /// The most probable; a circle if the picks do not show any.
    pub best: Anisotropy,
    /// The 90 % interval of the ratio. For a circle, it says how much the picks could have missed.
    pub ratio: [f64; 2],
    /// That of the tilt, whose limits may pass ±90°; `None` for a circle.
    pub tilt: Option<[f64; 2]>,
}

impl Pilot {
    /// Judges the ellipse that it has solved for, and makes it a circle unless the picks show it.
    /// `None` if it has solved for none, or its equations are singular.
    pub fn judge_anisotropy(&mut self) -> Option<AnisotropyFound> {
        let (own, nodes) = (self.estimate.numbering().anisotropy()?, self.basis.expansion());
        let at_nodes = [nodes.get(own[0])?[0].0, nodes.get(own[1])?[0].0];
        // The doubt is that of the draws, whose ground may be rougher than the fit's.
        let factor = self.normal.as_ref()?.factor(ROUGHER * self.noise.caution())?;
        let unit = |node: usize| Vec::from_iter((0..self.basis.len()).map(|other| f64::from(other == node)));
        let columns = at_nodes.map(|node| factor.solve(&unit(node)));
        let spread = Matrix2::from_fn(|row, column| columns[column][at_nodes[row]]);
        let mean = Vector2::from(own.map(|unknown| self.estimate.unknowns[unknown]));
        let (covariance, pull) = (ROUGHER * spread, spread.try_inverse()? * mean);
        let narrowing = covariance.determinant().sqrt() / Ellipse::DEVIATION.powi(2);
        let is_shown = narrowing * (0.5 * mean.dot(&pull) / ROUGHER).exp() > STRONG_ODDS;
        let found = intervals(mean, covariance.cholesky()?.l(), is_shown);
        if !is_shown {
            let change = columns[0].iter().zip(&columns[1]).map(|(first, second)| first * pull[0] + second * pull[1]);
            let change = expanded(&nodes, &Vec::from_iter(change));
            self.estimate.unknowns.iter_mut().zip(change).for_each(|(unknown, by)| *unknown -= by);
            for (unknown, node) in own.into_iter().zip(at_nodes) {
                self.estimate.unknowns[unknown] = 0.0;
                self.normal.as_mut()?.pin(node, Ellipse::HELD);
            }
        }
        Some(found)
    }
}

/// What a Gaussian vector of this `mean`, whose covariance has this `root`, says of the ratio and the tilt.
fn intervals(mean: Vector2<f64>, root: Matrix2<f64>, is_shown: bool) -> AnisotropyFound {
    let sample = |index: u32| {
        let [ring, turn] = [index / RINGS, index % RINGS].map(|step| (f64::from(step) + 0.5) / f64::from(RINGS));
        let (sine, cosine) = (std::f64::consts::TAU * turn).sin_cos();
        Anisotropy::of_vector((mean + root * Vector2::new(cosine, sine) * (-2.0 * ring.ln()).sqrt()).into())
    };
    let samples = || (0..RINGS * RINGS).map(sample);
    let best = if is_shown { Anisotropy::of_vector(mean.into()) } else { Anisotropy::NONE };
    let beside_best = |own: Anisotropy| best.tilt + (own.tilt - best.tilt + 90.0).rem_euclid(180.0) - 90.0;
    AnisotropyFound {
        best,
        ratio: limits(best.ratio, samples().map(|own| own.ratio)),
        tilt: is_shown.then(|| limits(best.tilt, samples().map(beside_best))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_posterior_has_the_intervals_of_a_normal_distribution() {
        // Across the vector, 0.01 turns the tilt by 0.01 / 0.2 / 2 radians.
        let found = intervals(Vector2::new(-0.2, 0.0), Matrix2::identity() * 0.01, true);
        let [low, high] = found.tilt.unwrap();
        assert!((0.5 * (high - low) / (1.645 * 0.025_f64.to_degrees()) - 1.0).abs() < 0.03 && high > 90.0);
        assert!(((found.ratio[1] / found.ratio[0]).ln() / (2.0 * 1.645 * 0.01) - 1.0).abs() < 0.03);
    }
}
