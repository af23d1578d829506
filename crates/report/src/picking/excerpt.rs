//! The part of each trace that the page holds: cut, decimated and packed into 16 bits a sample.

use std::f64::consts::PI;

use seistomo_model::statistics::quantile;

use super::{GatherView, TraceView};

/// What is kept before and after the window, in periods: the noise to judge an onset against, and the
/// cycles that show whether it continues across the gather.
const MARGIN_PERIODS: [f64; 2] = [2.0, 4.0];
/// The same in lengths of the window, if that is more, since wrong picks give a wrong window.
const MARGIN_WINDOWS: [f64; 2] = [0.25, 0.75];
/// Samples kept in a period. The anti-alias filter then spreads an onset by at most a twentieth of a
/// period, which is about a pick's error.
const SAMPLES_PER_PERIOD: f64 = 40.0;
/// A long trace is decimated further, to about this many samples: more than a screen has rows.
const ENOUGH_SAMPLES: f64 = 1500.0;
/// But never to fewer than this in a period, below which a wiggle looks angular.
const FEWEST_SAMPLES_PER_PERIOD: f64 = 10.0;
/// The periods in a window where none was measured: typical of a hammer line, with 20 ms in 100 ms.
const PERIODS_PER_WINDOW: f64 = 5.0;
/// The window of a gather that has neither a window nor samples, in seconds: that of a hammer line.
const EMPTY_WINDOW: [f64; 2] = [0.0, 0.1];

/// The times and the sampling that the traces of a gather share. All are in seconds.
pub(super) struct Framing {
    /// The first view: finite, and not empty.
    pub window: [f64; 2],
    /// The dominant period: finite and positive.
    pub period: f64,
    /// The times to keep.
    kept: [f64; 2],
    /// The longest interval between the samples that are kept.
    longest_interval: f64,
}

/// A part of a trace, less its median.
///
/// A sample is p (c / 32767)³, with peak p and code c. The cube root keeps a first break of a millionth
/// of the ground roll to 1 %, where linear codes would round it to zero.
#[derive(Default)]
pub(super) struct Excerpt {
    /// The time of the first code, in seconds after the shot.
    pub start_time: f64,
    /// The time between codes, in seconds.
    pub interval: f64,
    /// The largest magnitude; zero for a dead trace.
    pub peak: f32,
    pub codes: Vec<i16>,
}

impl Framing {
    pub fn of(gather: &GatherView) -> Self {
        let recorded = || extent(gather.traces.iter().flat_map(|trace| [trace.start_time, end_time(trace)]));
        let window = extent(gather.window).or_else(recorded).unwrap_or(EMPTY_WINDOW);
        let length = window[1] - window[0];
        let period = if is_positive(gather.period) { gather.period } else { length / PERIODS_PER_WINDOW };
        let times = gather.traces.iter().flat_map(|trace| [trace.time, trace.predicted]).flatten();
        let [first, last] = extent(times.chain(window)).unwrap_or(window);
        let margin = |side: usize| (MARGIN_PERIODS[side] * period).max(MARGIN_WINDOWS[side] * length);
        let kept = [first - margin(0), last + margin(1)];
        let for_length = ((kept[1] - kept[0]) / ENOUGH_SAMPLES).min(period / FEWEST_SAMPLES_PER_PERIOD);
        Self { window, period, kept, longest_interval: for_length.max(period / SAMPLES_PER_PERIOD) }
    }

    /// Of `samples` at the times of `trace`. Has no codes if there are none near the window, or no times for them.
    pub fn excerpt(&self, trace: &TraceView, samples: &[f32]) -> Excerpt {
        if !(is_positive(trace.interval) && trace.start_time.is_finite()) {
            return Excerpt::default();
        }
        // The cast takes times before the first sample to zero.
        let index = |time: f64| (((time - trace.start_time) / trace.interval).ceil() as usize).min(samples.len());
        let [first, end] = self.kept.map(index);
        let factor = ((self.longest_interval / trace.interval) as usize).min(end.saturating_sub(first)).max(1);
        let weights = anti_alias_weights(factor);
        let values: Vec<f64> =
            (first..end).step_by(factor).map(|centre| weighted_mean(samples, centre, &weights)).collect();
        // An instrument's offset would otherwise take the codes that the first break needs.
        let median = quantile(values.iter().copied(), 0.5).unwrap_or(0.0);
        let peak = values.iter().map(|value| (value - median).abs()).fold(0.0, f64::max);
        let is_dead = samples.iter().skip(first).take(end.saturating_sub(first)).is_sorted_by(|a, b| a == b);
        let peak = if is_dead { 0.0 } else { peak };
        Excerpt {
            start_time: trace.start_time + first as f64 * trace.interval,
            interval: factor as f64 * trace.interval,
            peak: (peak as f32).min(f32::MAX),
            codes: values.iter().map(|value| code(value - median, peak)).collect(),
        }
    }
}

fn code(value: f64, peak: f64) -> i16 {
    if peak > 0.0 { (f64::from(i16::MAX) * (value / peak).cbrt()).round() as i16 } else { 0 }
}

fn is_positive(value: f64) -> bool {
    value.is_finite() && value > 0.0
}

fn end_time(trace: &TraceView) -> f64 {
    trace.start_time + trace.interval * trace.samples.len() as f64
}

/// The least and the greatest of the finite `values`, if they differ.
fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let [least, greatest] = finite
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[least, greatest], value| [least.min(value), greatest.max(value)]);
    is_positive(greatest - least).then_some([least, greatest])
}

/// The weights at lags of 0, 1, … samples of the filter that comes before keeping one sample in `factor`.
///
/// wₖ = 1 + cos(π k / 2m) for |k| < 2m, with factor m: a Hann window, whose response is zero at the new
/// Nyquist frequency and under 3 % beyond it. A sharper filter would ring ahead of an onset, and the eye
/// would take that for the first break.
fn anti_alias_weights(factor: usize) -> Vec<f64> {
    let reach = if factor > 1 { 2 * factor } else { 1 };
    (0..reach).map(|lag| 1.0 + (PI * lag as f64 / reach as f64).cos()).collect()
}

/// The mean of the finite samples round `centre`, with `weights` by lag; zero if there are none.
fn weighted_mean(samples: &[f32], centre: usize, weights: &[f64]) -> f64 {
    let near = samples.iter().enumerate().take(centre + weights.len()).skip((centre + 1).saturating_sub(weights.len()));
    let mut sum = 0.0;
    let mut total_weight = 0.0;
    for (index, &sample) in near.filter(|(_, sample)| sample.is_finite()) {
        let weight = weights[index.abs_diff(centre)];
        sum += weight * f64::from(sample);
        total_weight += weight;
    }
    if total_weight > 0.0 { sum / total_weight } else { 0.0 }
}
