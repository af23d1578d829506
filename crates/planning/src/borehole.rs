//! What one borehole would do to a band, from how the draws' depths go together along the line.

use rayon::prelude::*;
use seistomo_appraise::{DEVIATIONS_PER_HALF_WIDTH, DepthTo, drawn_depth};
use seistomo_model::{Draws, Model};
use seistomo_strategy::KnownDepth;

use crate::band::{Band, Depths, mean};

/// The best place to drill, and the band that its depth would leave.
#[derive(Clone, Debug)]
pub struct Borehole {
    /// Where it is, in metres.
    pub x: f64,
    /// The band with it, and with no further shot.
    pub band: Band,
}

impl Borehole {
    /// The best in the stretch of `depths` to `velocity`, which are those of a `section` with these `draws`.
    pub(crate) fn best(section: &Model, draws: &Draws, velocity: f64, depths: &Depths) -> Option<Self> {
        let bottom = section.grid().depth();
        let scores = |(column, found): (usize, &DepthTo)| {
            // A band is made by the draws within it, however far out the others lie.
            let (low, high) = found.interval.map_or((0.0, bottom), |band| (band.low, band.high.unwrap_or(bottom)));
            let depth = |steps: &Vec<i16>| {
                drawn_depth(section, steps, column, velocity).map_or(high, |at| at.max(low).min(high))
            };
            standardised(draws.all().iter().map(depth).collect())
        };
        let scores: Vec<Vec<f64>> = depths.columns.clone().zip(depths.found()).map(scores).collect();
        let drilled = |place: usize| {
            let (x, depth) = (depths.band.x[place], depths.found()[place].depth?);
            let error = KnownDepth::new(x, depth, velocity, None).error;
            Some(Self { x, band: with_known_depth(&depths.band, &scores, place, error) })
        };
        let all: Vec<Self> = (0..scores.len()).into_par_iter().filter_map(drilled).collect();
        all.into_iter().min_by(|a, b| a.band.mean().total_cmp(&b.band.mean()))
    }
}

/// `values` less their mean, scaled to a unit sum of squares; zeros if they are all alike.
fn standardised(values: Vec<f64>) -> Vec<f64> {
    let centre = mean(values.iter().copied());
    let length = values.iter().map(|value| (value - centre).powi(2)).sum::<f64>().sqrt();
    values.iter().map(|value| if length > 0.0 { (value - centre) / length } else { 0.0 }).collect()
}

/// `band`, once the depth at one `place` is known with this `error`. Each place has the draws' standardised `scores`.
///
/// A place whose depth has the correlation ρ with that one keeps 1 − ρ² v / (v + error²) of its variance, where v is the
/// variance at the hole.
fn with_known_depth(band: &Band, scores: &[Vec<f64>], place: usize, error: f64) -> Band {
    let variance = (band.half_widths[place] / DEVIATIONS_PER_HALF_WIDTH).powi(2);
    let learnt = if variance > 0.0 { variance / (variance + error * error) } else { 0.0 };
    // The draws come in pairs, and chance alone gives ρ² one over their number.
    let chance = 2.0 / scores[place].len() as f64;
    band.map(|other, now| {
        let correlation: f64 = scores[place].iter().zip(&scores[other]).map(|(a, b)| a * b).sum();
        let shared = ((correlation * correlation - chance) / (1.0 - chance)).clamp(0.0, 1.0);
        now * (1.0 - shared * learnt).sqrt()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_narrows_the_band_where_the_depth_goes_with_its_own_and_nowhere_else() {
        let wave = |turns: f64, size: f64| {
            standardised(
                (0..200)
                    .map(|draw| 9.0 + size * (f64::from(draw) * turns * std::f64::consts::TAU / 200.0).sin())
                    .collect(),
            )
        };
        let band = Band { x: vec![0.0, 1.0, 2.0], half_widths: vec![4.0 * DEVIATIONS_PER_HALF_WIDTH, 10.0, 10.0] };
        let after = with_known_depth(&band, &[wave(1.0, 1.0), wave(1.0, -3.0), wave(2.0, 1.0)], 0, 3.0).half_widths;
        // Deviations of 4 and 3 combine to 2.4.
        for (found, expected) in after.into_iter().zip([2.4 * DEVIATIONS_PER_HALF_WIDTH, 6.0, 10.0]) {
            assert!((found - expected).abs() < 1e-9);
        }
    }
}
