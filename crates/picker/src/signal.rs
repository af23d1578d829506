//! A trace seen at the scale of one lobe: smoothed, and sampled so many times in a lobe's width.

use crate::gather::Trace;

/// Samples in the width of a lobe. Linear interpolation between them then places a flank to under 1 % of that width.
pub(crate) const PER_WIDTH: usize = 12;
/// Standard deviation of the smoothing Gaussian, in widths. It keeps 90 % of a wave whose half period is one width,
/// and a tenth of one five times as fast, as the air wave and the trigger's crosstalk are.
const SMOOTHING: f64 = 0.14;
/// The Gaussian is cut off at this many standard deviations.
const REACH: f64 = 3.0;
/// No more of a trace is looked at than this many widths. Beyond that, absorption has left no such short waves.
const MOST_WIDTHS: f64 = 400.0;
/// The values that a vector register holds.
const LANES: usize = 4;

/// Evenly spaced values.
pub(crate) struct Signal {
    /// The time of the first, in seconds after the shot.
    pub start: f64,
    /// The time between them.
    pub step: f64,
    pub values: Vec<f64>,
    /// The same with no smoothing.
    pub raw: Vec<f64>,
    /// The mean square, around each, of what the smoothing took away.
    pub removed: Vec<f64>,
}

/// A Gaussian filter.
struct Smoother {
    weights: Vec<f32>,
    sum: f64,
}

impl Smoother {
    /// For a standard deviation of `sigma` samples, on a trace of `count`.
    fn new(sigma: f64, count: usize) -> Self {
        let reach = ((REACH * sigma).ceil() as usize).min(count);
        let weight = |at: usize| (-0.5 * ((at as f64 - reach as f64) / sigma).powi(2)).exp() as f32;
        let weights: Vec<f32> = (0..=2 * reach).map(weight).collect();
        Self { sum: weights.iter().copied().map(f64::from).sum(), weights }
    }

    /// The weighted mean of the `samples` round the one `at`.
    fn mean(&self, samples: &[f32], at: usize) -> f64 {
        let reach = self.weights.len() / 2;
        let (first, last) = (at.saturating_sub(reach), (at + reach).min(samples.len() - 1));
        let (values, weights) = (&samples[first..=last], &self.weights[first + reach - at..=last + reach - at]);
        let is_whole = weights.len() == self.weights.len();
        let sum = if is_whole { self.sum } else { weights.iter().copied().map(f64::from).sum() };
        // Separate sums let the compiler use vectors.
        let mut sums = [0.0; LANES];
        for (values, weights) in values.chunks(LANES).zip(weights.chunks(LANES)) {
            for ((sum, &value), &weight) in sums.iter_mut().zip(values).zip(weights) {
                *sum += f64::from(value) * f64::from(weight);
            }
        }
        sums.iter().sum::<f64>() / sum
    }
}

impl Signal {
    /// The `samples` of `trace`, for lobes of this `width` in seconds.
    pub fn new(trace: &Trace, samples: &[f32], width: f64) -> Self {
        let step = width / PER_WIDTH as f64;
        let start = trace.start_time.max(-MOST_WIDTHS * width);
        let end = trace.start_time + (samples.len() as f64 - 1.0) * trace.interval;
        let end = end.min(start.max(0.0) + MOST_WIDTHS * width);
        let count = if end > start { ((end - start) / step) as usize + 1 } else { 0 };
        // Where each value is among the samples.
        let (first, stride) = ((start - trace.start_time) / trace.interval, step / trace.interval);
        let sample = |index: f64| ((first + index * stride) as usize).min(samples.len() - 1);

        let smoother = Smoother::new(SMOOTHING * width / trace.interval, samples.len());
        let resampled = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let between = |index: usize| {
                let (below, position) = (sample(index as f64), first + index as f64 * stride);
                let [low, high] = [below, (below + 1).min(samples.len() - 1)].map(value);
                low + (position - below as f64) * (high - low)
            };
            (0..count).map(between).collect()
        };
        let (values, raw) = (resampled(&|at| smoother.mean(samples, at)), resampled(&|at| f64::from(samples[at])));
        let mut signal = Self { start, step, values, raw, removed: Vec::new() };
        let removed = |index: usize| {
            let (from, to) = (sample(index as f64 - 0.5), sample(index as f64 + 0.5));
            let slope = (signal.held(index as isize + 1) - signal.held(index as isize - 1)) / 2.0;
            let smooth = |at: usize| signal.values[index] + slope * ((at as f64 - first) / stride - index as f64);
            (from..=to).map(|at| (f64::from(samples[at]) - smooth(at)).powi(2)).sum::<f64>() / (to + 1 - from) as f64
        };
        signal.removed = (0..count).map(removed).collect();
        signal
    }

    /// The time of a fractional `index`.
    pub fn time(&self, index: f64) -> f64 {
        self.start + index * self.step
    }

    /// The value at `index`, or at the nearer end if that is outside. There must be one.
    pub fn held(&self, index: isize) -> f64 {
        self.values[index.clamp(0, self.values.len() as isize - 1) as usize]
    }
}
