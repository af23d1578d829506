//! The width and the sign of the first lobe, which the shots of a line share.
//!
//! Each width and sign is tried on a few gathers. The clearest path is often that of a second lobe, but it lines the
//! traces up. Their median then has far less noise than any one of them, and shows the first lobe however weak it is.

use std::f64::consts::SQRT_2;

use rayon::prelude::*;
use seistomo_model::statistics::{median, rms};

use crate::gather::{Gather, Reader, Trace};
use crate::lobes::{Lobe, VISIBLE, lobes_of};
use crate::signal::PER_WIDTH;
use crate::track::{Scales, is_at_sound, stops, track};

/// This many gathers are tried, spread over the line. They have some hundreds of traces to stack.
const TRIAL_GATHERS: usize = 8;
/// The clearest lobe is at most the third or so, and each new stack goes back by one at least.
const MOST_RESTACKS: usize = 3;
/// The narrowest lobe, in sample intervals: one at a third of the Nyquist frequency.
const LEAST_SAMPLES: f64 = 3.0;
/// A record is at least this many lobes long.
const LEAST_LOBES: f64 = 8.0;
/// A lobe of twice the least visible clarity, on two traces side by side, is not noise.
const COHERENT: f64 = 2.0 * VISIBLE;
/// A lobe that begins within this many widths of the first certain crest belongs to the same arrival.
const ARRIVAL: f64 = 1.5;
/// Clarity beyond this adds no support, so that the few traces beside the shot do not decide.
const MOST_CLARITY: f64 = 20.0;

/// Samples of the stack in a width.
const FINE: usize = 3 * PER_WIDTH;
/// The stack has the crest at this index: there is a width of noise, and then room for two lobes before that crest.
const CREST: usize = 3 * FINE;
/// It ends a width later.
const LENGTH: usize = CREST + FINE;
/// A lobe of the stack counts from this share of the one that the traces were lined up on. A plot shows no less.
const LEAST_SHARE: f64 = 0.07;
/// It must also be this many times the stack's noise.
const STACK_NOISE: f64 = 4.0;
/// And stay so for this many samples.
const LEAST_LOBE: usize = FINE / 12;
/// The first lobe is measured from this share of its height, since the stack blurs its foot,
const FOOT: f64 = 0.12;
/// and is this much wider for what that leaves out. Factors from 1 to 1.15 pick alike.
const WIDENING: f64 = 1.1;

/// The first lobe of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wavelet {
    /// In seconds: half the dominant period.
    pub width: f64,
    /// Whether it is a peak, and not a trough.
    pub is_peak: bool,
}

impl Wavelet {
    /// That of `gathers`. `None` if no trace has an onset.
    pub fn of<E>(gathers: &[Gather], read: Reader<'_, E>) -> Result<Option<Self>, E> {
        let some = (0..gathers.len()).step_by(gathers.len().div_ceil(TRIAL_GATHERS).max(1));
        let tried = |mut trials: Option<Trials>| {
            for index in some.clone() {
                let (gather, samples) = (&gathers[index], read(index)?);
                trials.get_or_insert_with(|| Trials::suiting(gather, &samples)).add(gather, &samples);
            }
            Ok(trials)
        };
        let Some(mut wavelet) = tried(None)?.and_then(|trials| trials.wavelet(None)) else { return Ok(None) };
        // A stack on a later lobe blurs the ones before it, so the traces are lined up again on the first that it shows.
        for _ in 0..MOST_RESTACKS {
            let trials = tried(Some(Trials::of_widths([wavelet.width].into_iter())))?;
            let Some(next) = trials.and_then(|trials| trials.wavelet(Some(wavelet.is_peak))) else { break };
            if std::mem::replace(&mut wavelet, next).is_peak == next.is_peak {
                break;
            }
        }
        Ok(Some(wavelet))
    }
}

/// The evidence for one width and sign.
struct Trial {
    wavelet: Wavelet,
    /// The sum of its lobes' log clarity.
    support: f64,
    /// The trace round each of those lobes.
    shapes: Vec<Vec<f32>>,
}

/// The evidence for each wavelet.
struct Trials(Vec<Trial>);

impl Trials {
    /// Of every width that the `samples` of `gather` could show, in steps of √2.
    fn suiting(gather: &Gather, samples: &[Vec<f32>]) -> Self {
        let interval = median(gather.traces.iter().map(|trace| trace.interval)).unwrap_or(f64::INFINITY);
        let length = interval * samples.iter().map(Vec::len).max().unwrap_or(0) as f64;
        let widths = std::iter::successors(Some(LEAST_SAMPLES * interval), |width| Some(width * SQRT_2));
        Self::of_widths(widths.take_while(|width| width * LEAST_LOBES < length))
    }

    fn of_widths(widths: impl Iterator<Item = f64>) -> Self {
        let wavelets = widths.flat_map(|width| [false, true].map(|is_peak| Wavelet { width, is_peak }));
        Self(wavelets.map(|wavelet| Trial { wavelet, support: 0.0, shapes: Vec::new() }).collect())
    }

    /// Adds the evidence of a gather.
    fn add(&mut self, gather: &Gather, samples: &[Vec<f32>]) {
        let order = gather.in_line();
        let of_width = |pair: &[Trial]| paths(gather, &order, samples, pair[0].wavelet.width);
        let paths: Vec<Vec<Option<Lobe>>> = self.0.par_chunks(2).flat_map_iter(of_width).collect();
        for (stop, &trace) in order.iter().enumerate() {
            // The ground roll makes clear paths too, but something has come before it.
            let first_crest = first_certain_crest(&paths, stop);
            for (trial, path) in self.0.iter_mut().zip(&paths) {
                let width = trial.wavelet.width;
                let counts = |lobe: &Lobe| lobe.time() < first_crest + ARRIVAL * width && lobe.clarity() > VISIBLE;
                let Some(lobe) = path[stop].filter(counts) else { continue };
                trial.support += (lobe.clarity().min(MOST_CLARITY) / VISIBLE).ln();
                trial.shapes.extend(shape(&gather.traces[trace], &samples[trace], lobe.crest(), width));
            }
        }
    }

    /// The first lobe in the stack of the best of them that has an allowed sign. `None` if no trace has an onset.
    fn wavelet(&self, is_peak: Option<bool>) -> Option<Wavelet> {
        let allowed = self.0.iter().filter(|trial| is_peak.is_none_or(|is_peak| is_peak == trial.wavelet.is_peak));
        let best = allowed.max_by(|a, b| a.support.total_cmp(&b.support)).filter(|best| best.support > 0.0)?;
        let across = |index: usize| median(best.shapes.iter().map(|shape| f64::from(shape[index])));
        let stack: Option<Vec<f64>> = (0..LENGTH).map(across).collect();
        let first = stack.and_then(|stack| first_lobe(&stack, best.wavelet.width / FINE as f64));
        Some(first.unwrap_or(best.wavelet))
    }
}

/// The paths through the troughs and through the peaks of this `width`, without what may have come through the air.
fn paths(gather: &Gather, order: &[usize], samples: &[Vec<f32>], width: f64) -> [Vec<Option<Lobe>>; 2] {
    let lobes = lobes_of(gather, samples, width);
    [false, true].map(|is_peak| {
        let mut path = track(&stops(gather, order, &lobes, is_peak), Scales { width, spread: width }).lobes;
        for (lobe, &trace) in path.iter_mut().zip(order) {
            lobe.take_if(|lobe| lobe.is_peak != is_peak || is_at_sound(lobe, gather.traces[trace].offset(), width));
        }
        path
    })
}

/// The time of the earliest crest at `stop` on any of `paths` that is certain, as is one beside it.
fn first_certain_crest(paths: &[Vec<Option<Lobe>>], stop: usize) -> f64 {
    let certain = |path: &[Option<Lobe>], stop: usize| path.get(stop)?.filter(|lobe| lobe.clarity() >= COHERENT);
    let crest = |path: &Vec<Option<Lobe>>| {
        certain(path, stop + 1).or_else(|| certain(path, stop.checked_sub(1)?))?;
        Some(certain(path, stop)?.crest())
    };
    paths.iter().filter_map(crest).fold(f64::INFINITY, f64::min)
}

/// The raw trace round a `crest`, less its level before and scaled to an RMS of 1 there. `None` if it is flat.
fn shape(trace: &Trace, samples: &[f32], crest: f64, width: f64) -> Option<Vec<f32>> {
    let last = samples.len().checked_sub(1)?;
    let value = |index: usize| {
        let time = crest + (index as f64 - CREST as f64) * width / FINE as f64;
        f64::from(samples[(((time - trace.start_time) / trace.interval).round() as usize).min(last)])
    };
    let level = median((FINE..2 * FINE).map(value))?;
    let size = rms((CREST - FINE / 2..LENGTH).map(|index| value(index) - level));
    (size > 0.0).then(|| (0..LENGTH).map(|index| ((value(index) - level) / size) as f32).collect())
}

/// The first lobe of a `stack` whose samples are `step` seconds apart, from its onset to where it crosses back.
fn first_lobe(stack: &[f64], step: f64) -> Option<Wavelet> {
    let level = median(stack[..FINE].iter().copied())?;
    let stack: Vec<f64> = stack.iter().map(|value| value - level).collect();
    let least = (LEAST_SHARE * stack[CREST].abs()).max(STACK_NOISE * rms(stack[..FINE].iter().copied()));
    // One sample of a few traces' median can be far out, but a lobe stays out.
    let stays_out =
        |&index: &usize| stack[index..index + LEAST_LOBE].iter().all(|value| value * stack[index].signum() > least);
    let inside = (FINE..=CREST).find(stays_out)?;
    let height = |index: usize| stack[inside].signum() * stack[index];
    let end = (inside..LENGTH).find(|&index| height(index) <= 0.0).unwrap_or(LENGTH);
    let crest = (inside..end).max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
    let onset = (0..crest).rev().find(|&index| height(index) <= FOOT * height(crest))?;
    Some(Wavelet { width: WIDENING * (end - onset) as f64 * step, is_peak: stack[inside] > 0.0 })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_weak_lobe_before_the_crest_is_the_first_and_a_ripple_is_not() {
        let stack = |early: f64| -> Vec<f64> {
            let half_sine = |index: usize, from: usize, width: usize| {
                if (from..from + width).contains(&index) {
                    (PI * (index - from) as f64 / width as f64).sin()
                } else {
                    0.0
                }
            };
            (0..LENGTH).map(|index| half_sine(index, 90, 36) - early * half_sine(index, 66, 24)).collect()
        };
        let (weak, ripple) = (first_lobe(&stack(0.2), 1.0).unwrap(), first_lobe(&stack(0.05), 1.0).unwrap());
        assert!(!weak.is_peak && (weak.width / WIDENING - 24.0).abs() < 1.5, "{weak:?}");
        assert!(ripple.is_peak && (ripple.width / WIDENING - 36.0).abs() < 1.5, "{ripple:?}");
    }
}
