//! Estimating the pick error from the picks alone.

use seistomo_invert::LEAST_RELATIVE_NOISE;
use seistomo_model::Picks;
use seistomo_model::statistics::{median, robust_spread};

/// The fewest differences that give a usable spread.
const LEAST_SAMPLES: usize = 20;
/// The error, as a fraction of the median time, of picks too few to tell their own.
const ASSUMED_RELATIVE_ERROR: f64 = 0.02;

/// The evidence for an estimate of the pick error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorSource {
    /// Differences between reciprocal picks.
    Reciprocals,
    /// The scatter of each pick about its neighbours in the gather.
    Scatter,
    /// Nothing: there were too few picks.
    Assumed,
}

impl ErrorSource {
    /// The least fraction of such an estimate that the true error can be. Reciprocal differences
    /// include the shots' delays, and scatter only a little of the ground's own roughness.
    fn least_fraction(self) -> f64 {
        match self {
            Self::Reciprocals => 0.3,
            Self::Scatter => 0.7,
            Self::Assumed => 1.0,
        }
    }
}

/// The result of [`estimate_error`].
#[derive(Clone, Copy, Debug)]
pub struct ErrorEstimate {
    /// Standard error of one pick, in seconds.
    pub error: f64,
    /// What it rests on.
    pub source: ErrorSource,
}

impl ErrorEstimate {
    /// The error of a pick, given the `noise` that a fit has left in so many `spare` picks, which are those that it did
    /// not use up on its unknowns.
    ///
    /// The estimate holds the ground's own roughness, so it may be lowered towards the noise. Their logarithms are
    /// averaged, and the estimate counts as much as the fewest differences that it can be made from.
    pub(crate) fn lowered_to(self, noise: f64, spare: f64) -> f64 {
        let ratio = (noise / self.error).powf(spare / (spare + LEAST_SAMPLES as f64));
        self.error * ratio.clamp(self.source.least_fraction(), 1.0)
    }
}

/// The standard error of a pick: from reciprocal pairs if there are enough, else from the scatter.
pub fn estimate_error(picks: &Picks) -> ErrorEstimate {
    let usual_time = median(picks.times.iter().copied()).unwrap_or(0.0);
    let spread = |samples: Vec<f64>| if samples.len() < LEAST_SAMPLES { None } else { robust_spread(samples) };
    let difference = |(there, back): (usize, usize)| (picks.times[there] - picks.times[back]) / 2_f64.sqrt();
    let (error, source) = spread(picks.survey.reciprocal_pairs().into_iter().map(difference).collect())
        // Pickers often force reciprocal times to agree, and the differences then say nothing.
        .filter(|&error| error > LEAST_RELATIVE_NOISE * usual_time)
        .map(|error| (error, ErrorSource::Reciprocals))
        .or_else(|| Some((spread(scatter(picks))?, ErrorSource::Scatter)))
        .unwrap_or((ASSUMED_RELATIVE_ERROR * usual_time, ErrorSource::Assumed));
    ErrorEstimate { error: error.max(LEAST_RELATIVE_NOISE * usual_time), source }
}

/// How far each pick is from the line through its two neighbours, scaled to the error of one pick.
fn scatter(picks: &Picks) -> Vec<f64> {
    let survey = &picks.survey;
    let departure = |triple: &[usize]| {
        let [a, b, c] = [0, 1, 2].map(|i| survey.ends(triple[i]).1);
        let share = a.distance(b) / (a.distance(b) + b.distance(c));
        let line = (1.0 - share) * picks.times[triple[0]] + share * picks.times[triple[2]];
        let spread = (1.0 + share.powi(2) + (1.0 - share).powi(2)).sqrt();
        let one_phase = survey.phase(triple[0]) == survey.phase(triple[2]);
        (share.is_finite() && one_phase).then(|| (picks.times[triple[1]] - line) / spread)
    };
    survey.gathers().iter().flat_map(|gather| gather.windows(3).filter_map(departure)).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use seistomo_model::{Point, Survey};

    use super::*;

    #[test]
    fn both_rules_recover_the_noise() {
        for (shift, source) in [(0.0, ErrorSource::Reciprocals), (0.5, ErrorSource::Scatter)] {
            let at = |i: i32| Point::new(f64::from(i), 0.0);
            let shots = (0..60).map(|i| Point::new(f64::from(i) + shift, 0.0));
            let survey = Survey::new(shots.flat_map(|shot| (0..60).map(move |j| (shot, at(j)))));
            let mut random = ChaCha8Rng::seed_from_u64(7);
            let mut noise = || 0.0005 * ((0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0);
            let times = (0..survey.len()).map(|pick| 0.01 + survey.offset(pick) / 2000.0 + noise()).collect();
            let estimate = estimate_error(&Picks { survey, times, errors: None });
            assert_eq!(estimate.source, source);
            assert!((estimate.error / 0.0005 - 1.0).abs() < 0.1, "{estimate:?}");
        }
    }
}
