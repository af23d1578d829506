//! What the picks so far are like at each offset. Further picks are expected to be as good.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use seistomo_model::statistics::{median, rms};
use seistomo_model::{Picks, Survey};

use crate::plan::Plan;

/// A value for each pick, in the order of their offsets.
struct ByOffset(Vec<(f64, f64)>);

impl ByOffset {
    fn new(survey: &Survey, value: impl Fn(usize) -> f64) -> Self {
        let mut picks: Vec<_> = (0..survey.len()).map(|pick| (survey.offset(pick), value(pick))).collect();
        picks.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(picks)
    }

    /// The values of the √n picks around `offset`.
    fn around(&self, offset: f64) -> impl Iterator<Item = f64> {
        let (picks, count) = (&self.0, self.0.len().isqrt());
        let first = picks.partition_point(|pick| pick.0 < offset).saturating_sub(count / 2).min(picks.len() - count);
        picks[first..first + count].iter().map(|pick| pick.1)
    }

    /// Beyond the last pick, errors grow by this factor: in proportion to the offset, as spreading fades the wave.
    fn fading(&self, offset: f64) -> f64 {
        (offset / self.0[self.0.len() - 1].0).max(1.0)
    }

    /// The usual error at `offset`, if the values are errors.
    fn error(&self, offset: f64) -> f64 {
        median(self.around(offset)).unwrap_or(0.0) * self.fading(offset)
    }

    /// The weight that gives the same information at `offset`, if the values are weights.
    fn weight(&self, offset: f64) -> f64 {
        rms(self.around(offset)) / self.fading(offset)
    }
}

/// The noise of the picks of a plan, as its pilot has found it.
pub struct PickNoise {
    weights: ByOffset,
    noise: ByOffset,
    stated: ByOffset,
    /// The residuals in units of their noise, gather by gather, with what the fit has absorbed put back.
    residuals: Vec<f64>,
    delay_error: f64,
}

impl Plan {
    /// The noise of its picks.
    pub fn pick_noise(&self) -> PickNoise {
        let (survey, fitted) = (&self.trial.problem.picks.survey, &self.flexible.picks);
        let absorbed = (fitted.len() as f64 / self.flexible.spare_picks.max(1.0)).sqrt();
        let residual = |pick: usize| absorbed * fitted[pick].residual / fitted[pick].noise;
        PickNoise {
            weights: ByOffset::new(survey, |pick| fitted[pick].weight),
            noise: ByOffset::new(survey, |pick| fitted[pick].noise),
            stated: ByOffset::new(&self.problem.picks.survey, |pick| self.problem.errors[pick]),
            residuals: survey.gathers().into_iter().flatten().map(residual).collect(),
            delay_error: self.settings.delay_error,
        }
    }
}

impl PickNoise {
    /// The weight that a pilot would give each pair of `survey`, mispicks allowed for.
    pub(crate) fn weights(&self, survey: &Survey) -> Vec<f64> {
        (0..survey.len()).map(|pair| self.weights.weight(survey.offset(pair))).collect()
    }

    /// Picks of `survey` about these exact `times`. Each shot gets a delay, and a run of the residuals from a place that
    /// the `seed` chooses, so its picks drift together and go astray as often as those so far.
    pub fn picks(&self, survey: &Survey, times: &[f64], seed: u64) -> Picks {
        let (mut random, mut times) = (ChaCha8Rng::seed_from_u64(seed), times.to_vec());
        for gather in survey.gathers() {
            let delay = self.delay_error * random.sample::<f64, _>(StandardNormal);
            let first = random.random_range(0..self.residuals.len() as u64) as usize;
            for (pair, residual) in gather.into_iter().zip(self.residuals.iter().cycle().skip(first)) {
                times[pair] = (times[pair] + delay + residual * self.noise.error(survey.offset(pair))).abs();
            }
        }
        let errors = (0..survey.len()).map(|pair| self.stated.error(survey.offset(pair))).collect();
        Picks { survey: survey.clone(), times, errors: Some(errors) }
    }
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;

    #[test]
    fn a_further_pick_is_as_good_as_those_at_its_offset_and_worse_beyond_them_all() {
        let survey = Survey::new((1..=100).map(|x| (Point::default(), Point::new(f64::from(x), 0.0))));
        let values = ByOffset::new(&survey, |pick| if survey.offset(pick) <= 50.0 { 10.0 } else { 4.0 });
        let offsets = [0.5, 20.0, 80.0, 100.0, 200.0];
        assert_eq!(offsets.map(|offset| values.weight(offset)), [10.0, 10.0, 4.0, 4.0, 2.0]);
        assert_eq!(offsets.map(|offset| values.error(offset)), [10.0, 10.0, 4.0, 4.0, 8.0]);
    }
}
