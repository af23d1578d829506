//! Whether two blows at a point are alike or opposite, and how their triggers differ.

use seistomo_model::statistics::{median, quantile, rms};

use crate::gather::Gather;
use crate::network::{PERIOD, high_passed};
use crate::stack::Blow;
use crate::window::{Window, strong_motion};

/// Blows are compared on at most so many traces,
const TRACES: usize = 24;
/// and may be out of step by so many periods. A trigger that is further off makes a shot of its own.
const MOST_LAG: usize = 8 * PERIOD;
/// Most triggers are good. A lag of over a quarter of a period must match better by this factor, so that opposite
/// blows are not lined up half a cycle apart.
const LARGE_LAG: f64 = 1.25;
/// The noise of a trace is that of the quietest tenth of its periods, and a wave counts from this many times that.
const QUIETEST: f64 = 0.1;
const ABOVE_NOISE: f64 = 4.0;
/// Two blows are alike if they share half of their energy, with weak and strong waves counting about the same.
const ALIKE: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// They are opposite if their correlation is below this: S, which changes sign, then has over twice the energy of P.
const OPPOSITE: f64 = -1.0 / 3.0;
/// A first motion is plain from this logarithm of its size over that from which a wave counts.
const PLAIN: f64 = 0.5;
/// Two are of one wave if their correlation is over this, as it is at that size.
const SAME_WAVE: f64 = 0.95;
/// The median of so many ratios is safe from one that is wrong.
const LEAST_TRACES: usize = 3;

/// The traces to compare blows on: the loudest of their `samples`, which are beside the shot whatever the headers say.
pub(crate) fn loudest(samples: &[Vec<Vec<f32>>]) -> Vec<usize> {
    let energy = |trace: usize| samples.iter().filter_map(|blow| Some(strong_motion(&blow[trace])?.1)).sum::<f64>();
    let mut traces: Vec<(f64, usize)> = (0..samples[0].len()).map(|trace| (energy(trace), trace)).collect();
    traces.sort_by(|a, b| b.0.total_cmp(&a.0));
    traces.into_iter().take(TRACES).map(|(_, trace)| trace).collect()
}

/// A blow, as it is compared with others.
#[derive(Default)]
pub(crate) struct Compared {
    pub gather: usize,
    /// Each trace at about unit size, or less if it is mostly noise.
    balanced: Vec<Vec<f64>>,
    /// The logarithm of each sample over the noise, with its sign.
    compressed: Vec<Vec<f64>>,
    /// The RMS of each trace.
    sizes: Vec<f64>,
    /// What each was divided by, to balance it.
    scales: Vec<f64>,
}

impl Compared {
    pub fn new(index: usize, gather: &Gather, samples: &[Vec<f32>], traces: &[usize], window: Window) -> Self {
        let mut blow = Self { gather: index, ..Self::default() };
        for &trace in traces {
            let (own, samples) = (&gather.traces[trace], &samples[trace]);
            let motion = high_passed(&window.sample(own, samples));
            let ends = [0, samples.len()].map(|at| window.index(own.start_time + at as f64 * own.interval) as usize);
            let periods = motion[ends[0].min(window.count)..ends[1].min(window.count)]
                .chunks(PERIOD)
                .map(|period| rms(period.iter().copied()));
            let floor = (ABOVE_NOISE * quantile(periods, QUIETEST).unwrap_or(0.0)).max(f64::MIN_POSITIVE);
            let size = rms(motion.iter().copied());
            blow.balanced.push(motion.iter().map(|value| value / size.hypot(floor)).collect());
            blow.compressed
                .push(motion.iter().map(|value| value.signum() * (value.abs() / floor).ln().max(0.0)).collect());
            blow.sizes.push(size);
            blow.scales.push(size.hypot(floor));
        }
        blow
    }

    /// How far its waves stand above its noise.
    pub fn clarity(&self) -> f64 {
        product(&self.compressed, &self.compressed, 0)
    }

    /// It as a blow of a stack on `reference`, if it is like that or opposite to it.
    pub fn against(&self, reference: &Self, step: f64) -> Option<Blow> {
        let most = MOST_LAG as isize;
        let matches: Vec<f64> = (-most..=most).map(|lag| product(&reference.balanced, &self.balanced, lag)).collect();
        let merit = |at: usize| matches[at].abs() / if at.abs_diff(MOST_LAG) > PERIOD / 4 { LARGE_LAG } else { 1.0 };
        let is_crest = |&at: &usize| matches[at].abs() >= matches[at - 1].abs().max(matches[at + 1].abs());
        let best = (1..2 * MOST_LAG).filter(is_crest).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))?;
        let lag = best as isize - most;
        let correlation = |first: &[Vec<f64>], second: &[Vec<f64>]| {
            product(first, second, lag) / (product(first, first, 0) * product(second, second, 0)).sqrt()
        };
        let is_opposite = correlation(&reference.balanced, &self.balanced) < OPPOSITE;
        let is_alike = correlation(&reference.compressed, &self.compressed) > ALIKE;
        // The vertex of the parabola through three matches. Waves that a lag pushes out of the window must not pull at it.
        let [before, here, after] =
            [lag - 1, lag, lag + 1].map(|lag| in_overlap(&reference.balanced, &self.balanced, lag));
        let lag = step * (lag as f64 + 0.5 * (before - after) / (before - 2.0 * here + after));
        let ratios = self.sizes.iter().zip(&reference.sizes).map(|(own, other)| own / other);
        let strength = median(ratios.filter(|ratio| ratio.is_normal()))?;
        let strength = is_opposite.then(|| self.strength_of_p(reference)).flatten().unwrap_or(strength);
        // Another shot can be opposite to it by chance at some lag, but not with both triggers right.
        let is_opposite = is_opposite && lag.abs() < step * PERIOD as f64;
        (lag.is_finite() && (is_alike || is_opposite)).then_some(Blow {
            gather: self.gather,
            lag,
            is_opposite,
            strength,
        })
    }

    /// The size of its first motions over those of `reference`, where they are the same wave. After opposite blows
    /// that is P, which is to cancel.
    fn strength_of_p(&self, reference: &Self) -> Option<f64> {
        let of_trace = |trace: usize| {
            let start = reference.compressed[trace].iter().position(|value| value.abs() > PLAIN)?;
            let [own, other] = [self, reference].map(|blow| blow.balanced[trace].get(start..start + PERIOD / 4));
            let dot = |first: &[f64], second: &[f64]| first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>();
            let (shared, energies) = (dot(own?, other?), [dot(own?, own?), dot(other?, other?)]);
            let is_same = shared > SAME_WAVE * (energies[0] * energies[1]).sqrt();
            is_same.then(|| shared / energies[1] * self.scales[trace] / reference.scales[trace])
        };
        let ratios: Vec<f64> = (0..self.sizes.len()).filter_map(of_trace).collect();
        median(ratios.iter().copied()).filter(|_| ratios.len() >= LEAST_TRACES)
    }
}

/// The sum over the traces of `first` times `second`, which is taken `lag` samples later.
fn product(first: &[Vec<f64>], second: &[Vec<f64>], lag: isize) -> f64 {
    let [skipped, other_skipped] = [-lag, lag].map(|lag| lag.max(0) as usize);
    let of_trace = |(first, second): (&Vec<f64>, &Vec<f64>)| {
        first.iter().skip(skipped).zip(second.iter().skip(other_skipped)).map(|(a, b)| a * b).sum::<f64>()
    };
    first.iter().zip(second).map(of_trace).sum()
}

/// The correlation of what `first` and `second` have in common, when that is taken `lag` samples later.
fn in_overlap(first: &[Vec<f64>], second: &[Vec<f64>], lag: isize) -> f64 {
    let energy = |traces: &[Vec<f64>], lag: isize| {
        let of_trace = |trace: &Vec<f64>| {
            let kept = trace.iter().skip(lag.max(0) as usize).take(trace.len().saturating_sub(lag.unsigned_abs()));
            kept.map(|value| value * value).sum::<f64>()
        };
        traces.iter().map(of_trace).sum::<f64>()
    };
    product(first, second, lag) / (energy(first, -lag) * energy(second, lag)).sqrt()
}
