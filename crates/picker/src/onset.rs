//! The times at which a trace could first break: the peaks of the probability that the network gives.

use crate::network::Answer;
use crate::window::Window;

/// Peaks are told apart after a smoothing over this many samples to either side, an eighth of a period,
const SMOOTHING: usize = 4;
/// if the probability between them falls below this share of the lower.
const DIP: f64 = 0.5;
/// A trace keeps so many peaks, of at least this chance.
const MOST_ONSETS: usize = 5;
const LEAST_CHANCE: f64 = 1e-5;
/// This share of an onset's likely lateness on its ray is taken off its time, and all of it counts in its error. More
/// would put picks in the noise, ahead of where the people on the benchmark's field lines have them.
const TAKEN_OFF: f64 = 0.1;

/// A possible first break. Times are in seconds. A line's onsets are all in memory, so they are kept small.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Onset {
    time: f64,
    error: f32,
    /// The chance that it is the first break.
    pub chance: f32,
    /// If it is, the chance that the trace itself shows it,
    pub seen: f32,
    /// and that its first lobe is a peak.
    pub peak: f32,
    /// The length of the first cycle around it.
    pub period: f32,
}

impl Onset {
    /// Its time after the shot.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The standard error of that as the time of a ray. It has the doubt about where the wave shows, and how much later
    /// than the ray that may be.
    pub fn error(&self) -> f64 {
        self.error.into()
    }

    /// The chance that it is the first break, and can be seen.
    pub fn credit(&self) -> f64 {
        (self.chance * self.seen).into()
    }

    /// The same, so many seconds later.
    pub fn delayed(self, delay: f64) -> Self {
        Self { time: self.time + delay, ..self }
    }
}

#[cfg(test)]
impl Onset {
    /// One that is plain to see.
    pub fn plain(time: f64, chance: f32, period: f64) -> Self {
        Self { time, error: period as f32 / 32.0, chance, seen: 1.0, peak: 0.0, period: period as f32 }
    }
}

/// For each sample of a trace: the chance that it first breaks there, and that times each of the other answers.
#[derive(Clone, Debug)]
pub(crate) struct Likelihood(Vec<[f64; 5]>);

impl Likelihood {
    /// From the `answers` for a trace that was shown with this `sign`.
    pub fn of(answers: &[Answer], sign: f64) -> Self {
        let mut waiting = 1.0;
        let of_sample = |answer: &Answer| {
            let chance = waiting * answer.hazard();
            waiting -= chance;
            let peak = 0.5 + sign * (answer.peak() - 0.5);
            [1.0, answer.seen(), peak, answer.period(), answer.lateness()].map(|value| chance * value)
        };
        Self(answers.iter().map(of_sample).collect())
    }

    /// The mean of this, which is at the times of `window`, and `other`, which is at those of `its_window`.
    pub fn averaged(mut self, window: Window, other: &Self, its_window: Window) -> Self {
        // The chance of a sample goes with its length, and the period and the lateness are counted in samples.
        let share = window.step / its_window.step;
        for (index, own) in self.0.iter_mut().enumerate() {
            let at = its_window.index(window.time(index as f64));
            let sample = |at: f64| other.0.get(at as usize).filter(|_| at >= 0.0).copied().unwrap_or_default();
            let (low, high) = (sample(at.floor()), sample(at.floor() + 1.0));
            for (answer, factor) in [share, share, share, 1.0, 1.0].into_iter().enumerate() {
                own[answer] =
                    own[answer].midpoint(factor * (low[answer] + (at - at.floor()) * (high[answer] - low[answer])));
            }
        }
        self
    }

    /// Whether the trace is live, and has probably not broken before this `sample`.
    pub fn is_waiting(&self, sample: usize) -> bool {
        !self.0.is_empty() && self.0.iter().take(sample).map(|sample| sample[0]).sum::<f64>() < 0.5
    }

    /// Its peaks, the likeliest first, for samples at the times of `window`.
    pub fn onsets(&self, window: Window) -> Vec<Onset> {
        let mut edges = self.dips();
        edges.push(self.0.len());
        let onset = |edges: &[usize]| {
            let (mut sums, mut moments) = ([0.0; 5], [0.0; 2]);
            for (index, sample) in self.0.iter().enumerate().take(edges[1]).skip(edges[0]) {
                sums.iter_mut().zip(sample).for_each(|(sum, value)| *sum += value);
                moments = [moments[0] + sample[0] * index as f64, moments[1] + sample[0] * (index as f64).powi(2)];
            }
            let chance = Some(sums[0]).filter(|&chance| chance > LEAST_CHANCE)?;
            let ([_, seen, peak, period, lateness], [mean, square]) =
                (sums.map(|sum| sum / chance), moments.map(|sum| sum / chance));
            let error = (square - mean * mean).max(0.0).sqrt().hypot(lateness);
            let [error, chance, seen, peak, period] =
                [window.step * error, chance, seen, peak, window.step * period].map(|value| value as f32);
            Some(Onset { time: window.time(mean - TAKEN_OFF * lateness), error, chance, seen, peak, period })
        };
        let mut onsets: Vec<Onset> = edges.windows(2).filter_map(onset).collect();
        onsets.sort_by(|a, b| b.chance.total_cmp(&a.chance));
        onsets.truncate(MOST_ONSETS);
        onsets.shrink_to_fit();
        onsets
    }

    /// The first sample, and those that part its peaks.
    fn dips(&self) -> Vec<usize> {
        let smoothed = |centre: usize| {
            let near = self.0.iter().enumerate().take(centre + SMOOTHING + 1).skip(centre.saturating_sub(SMOOTHING));
            near.map(|(index, sample)| sample[0] * (SMOOTHING + 1 - index.abs_diff(centre)) as f64).sum::<f64>()
        };
        // The highest since the last dip, and the lowest since that.
        let (mut dips, mut high, mut low) = (vec![0], 0.0, (0.0, 0));
        for (index, value) in (0..self.0.len()).map(smoothed).enumerate() {
            let has_dipped = low.0 < DIP * value.min(high);
            dips.extend(has_dipped.then_some(low.1));
            if has_dipped || value > high {
                (high, low) = (value, (value, index));
            } else if value < low.0 {
                low = (value, index);
            }
        }
        dips
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_bells_give_their_means_their_widths_and_their_shares() {
        let bell = |index: u8, mean: f64, width: f64| {
            (-0.5 * ((f64::from(index) - mean) / width).powi(2)).exp() / (width * std::f64::consts::TAU.sqrt())
        };
        let chance = |index: u8| 0.2 * bell(index, 30.3, 2.0) + 0.8 * bell(index, 62.0, 4.0);
        let likelihood = Likelihood((0..100).map(|index| [chance(index), 0.0, 0.0, 0.0, 0.0]).collect());
        let onsets = likelihood.onsets(Window { start: -1.0, step: 0.5, count: 100 });
        assert_eq!(onsets.len(), 2);
        for (onset, expected) in onsets.iter().zip([[30.0, 2.0, 0.8], [14.15, 1.0, 0.2]]) {
            let found = [onset.time(), onset.error(), onset.chance.into()];
            assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3), "{onset:?}");
        }
    }

    #[test]
    fn a_likelihood_in_coarser_samples_keeps_its_chance_its_time_and_its_period() {
        let [fine, coarse] = [0.4, 1.0].map(|step| Window { start: -5.0 * step, step, count: 200 });
        let bell = |window: Window| {
            let density =
                |time: f64| (-0.5 * ((time - 30.0) / 3.0).powi(2)).exp() / (3.0 * std::f64::consts::TAU.sqrt());
            let chances = (0..200).map(|index| window.step * density(window.time(f64::from(index))));
            Likelihood(chances.map(|chance| [chance, chance, 0.0, chance * 16.0 / window.step, 0.0]).collect())
        };
        let [onset] = bell(fine).averaged(fine, &bell(coarse), coarse).onsets(fine)[..] else { panic!() };
        let found = [onset.time(), onset.credit(), onset.period.into()];
        assert!(
            found.iter().zip([30.0, 1.0, 16.0]).all(|(found, expected)| (found - expected).abs() < 1e-2),
            "{onset:?}"
        );
    }
}
