//! A stretch of a gather's time, sampled afresh.

use seistomo_model::statistics::{extent, median};

use crate::gather::{Gather, Trace};

/// The standard deviation of the Gaussian that comes before the sampling, in steps, and where it is cut off.
const SMOOTHING: f64 = 0.5;
const REACH: f64 = 3.0;
/// A trace is in strong motion once it has had this share of its energy. A knock before the blow has less.
const STRONG: f64 = 0.15;
/// So many of the loudest traces say when that begins, so that two faulty channels do not.
const LOUDEST: usize = 5;

/// Evenly spaced times, in seconds after the shot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub start: f64,
    pub step: f64,
    pub count: usize,
}

impl Window {
    /// The time of a fractional `index`.
    pub fn time(&self, index: f64) -> f64 {
        self.start + index * self.step
    }

    /// The fractional index of a `time`.
    pub fn index(&self, time: f64) -> f64 {
        (time - self.start) / self.step
    }

    /// The `samples` of `trace` at its times. Beyond their ends they stay as they are there.
    pub fn sample(&self, trace: &Trace, samples: &[f32]) -> Vec<f64> {
        let Some(last) = samples.len().checked_sub(1) else { return vec![0.0; self.count] };
        let width = SMOOTHING * (self.step / trace.interval).max(1.0);
        let reach = ((REACH * width + 0.5) as usize).min(samples.len());
        let weight = |at: usize| (-0.5 * ((at as f64 - reach as f64) / width).powi(2)).exp();
        let weights: Vec<f64> = (0..=2 * reach).map(weight).collect();
        let sum: f64 = weights.iter().sum();
        let smoothed = |centre: usize| {
            let sample = |at: usize| f64::from(samples[(centre + at).saturating_sub(reach).min(last)]);
            weights.iter().enumerate().map(|(at, weight)| weight * sample(at)).sum::<f64>() / sum
        };
        let between = |index: usize| {
            let position = ((self.time(index as f64) - trace.start_time) / trace.interval).clamp(0.0, last as f64);
            let (low, high) = (smoothed(position as usize), smoothed(position as usize + 1));
            Some(low + position.fract() * (high - low)).filter(|value| value.is_finite()).unwrap_or(0.0)
        };
        (0..self.count).map(between).collect()
    }
}

/// The times that a gather has recorded, in seconds after the shot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recorded {
    pub start: f64,
    pub end: f64,
    /// The usual time between samples.
    pub interval: f64,
    /// When its loudest traces begin to shake.
    pub shaken: Option<f64>,
}

impl Recorded {
    /// `None` if it has no samples.
    pub fn of(gather: &Gather, samples: &[Vec<f32>]) -> Option<Self> {
        let traces = || gather.traces.iter().zip(samples).filter(|(_, samples)| !samples.is_empty());
        let time = |trace: &Trace, index: usize| trace.start_time + index as f64 * trace.interval;
        let (start, end) =
            extent(traces().flat_map(|(trace, samples)| [trace.start_time, time(trace, samples.len() - 1)]));
        let strong_motion = |(trace, samples): (&Trace, &Vec<f32>)| {
            strong_motion(samples).map(|(index, energy)| (energy, time(trace, index)))
        };
        let mut motions: Vec<(f64, f64)> = traces().filter_map(strong_motion).collect();
        motions.sort_by(|a, b| b.0.total_cmp(&a.0));
        let shaken = median(motions.iter().take(LOUDEST).map(|motion| motion.1));
        Some(Self { start, end, interval: median(traces().map(|(trace, _)| trace.interval))?, shaken })
    }

    /// When the shot was fired: zero, unless the ground was shaking before, as it is if the trigger came late.
    pub fn fired(&self) -> f64 {
        self.shaken.unwrap_or(0.0).min(0.0)
    }
}

/// The first of the `samples` that is in strong motion, and the energy of all. `None` for a dead trace.
pub(crate) fn strong_motion(samples: &[f32]) -> Option<(usize, f64)> {
    let mean = samples.iter().copied().map(f64::from).sum::<f64>() / samples.len() as f64;
    let squares = || samples.iter().map(|&sample| (f64::from(sample) - mean).powi(2));
    let (all, mut so_far) = (squares().sum::<f64>(), 0.0);
    let has_begun = |square: f64| {
        so_far += square;
        so_far > STRONG * all
    };
    Some((squares().position(has_begun)?, all))
}
