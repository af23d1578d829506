//! All that could be the first break of a trace: lobes of the line's width, narrower ones, and a first motion.

use seistomo_model::statistics::{median, rms};

use crate::gather::Gather;
use crate::lobes::{CERTAIN, Lobe, ONSET_NOISE, lobes_of};
use crate::signal::{PER_WIDTH, Signal};

/// Lobes are also looked for at about an octave above the line's frequency,
const NARROW: f64 = 0.55;
/// where they count for half, since they are the exception and the noise has twice as many.
const NARROW_ODDS: f32 = 0.5;

/// A trace is beside the shot within this many spacings.
const BESIDE: f64 = 1.25;
/// Its first motion is where it has this share of its largest, the least that a plot shows.
const FIRST_MOTION: f64 = 0.01;

/// For each trace of `gather`, in a line whose first lobes have this `width`.
pub(crate) fn candidates(gather: &Gather, samples: &[Vec<f32>], width: f64) -> Vec<Vec<Lobe>> {
    let mut all = lobes_of(gather, samples, width);
    // Near the shot, absorption has not yet widened the first lobe.
    for (lobes, narrow) in all.iter_mut().zip(lobes_of(gather, samples, NARROW * width)) {
        lobes.extend(narrow.into_iter().map(|lobe| lobe.discounted(NARROW_ODDS)).filter(|lobe| lobe.clarity() >= 1.0));
        lobes.shrink_to_fit();
    }
    all
}

/// `all` the candidates of `gather`, of which those beside its shot must begin with the first motion. There, all the
/// waves come at once, and the first may make only a shoulder on the rest.
pub(crate) fn with_first_motions(
    mut all: Vec<Vec<Lobe>>,
    gather: &Gather,
    samples: &[Vec<f32>],
    width: f64,
) -> Vec<Vec<Lobe>> {
    let reach = BESIDE * gather.spacing();
    for ((lobes, trace), samples) in all.iter_mut().zip(&gather.traces).zip(samples) {
        if trace.offset() < reach
            && let Some(first) = first_motion(&Signal::new(trace, samples, NARROW * width))
        {
            lobes.retain(|lobe| lobe.time() < first.time() + width / 2.0 && lobe.crest() > first.time());
            if !lobes.iter().any(|lobe| lobe.clarity() >= CERTAIN) {
                *lobes = vec![first];
            }
        }
    }
    all
}

/// Where a trace first leaves the rest that it had before the shot, if that is plain to see.
fn first_motion(signal: &Signal) -> Option<Lobe> {
    let shot = ((-signal.start / signal.step).max(0.0) as usize).min(signal.values.len().checked_sub(1)?);
    let before = &signal.values[shot.saturating_sub(2 * PER_WIDTH)..=shot.saturating_sub(PER_WIDTH / 2)];
    let rest = median(before.iter().copied())?;
    let size = |at: usize| (signal.values[at] - rest).abs();
    let loudest = (shot..signal.values.len()).map(size).fold(0.0, f64::max);
    let level = FIRST_MOTION * loudest;
    // The air wave swings back at once.
    let stays_out = |&at: &usize| {
        let side = (signal.values[at] - rest).signum();
        signal.values[at..].iter().take(PER_WIDTH / 2).all(|value| side * (value - rest) > level)
    };
    let above = (shot.max(1)..signal.values.len()).find(stays_out)?;
    let is_plain = ONSET_NOISE * rms(before.iter().map(|value| value - rest)) < level && size(above - 1) <= level;
    let onset = above as f64 - (size(above) - level) / (size(above) - size(above - 1));
    let is_peak = signal.values[above] > rest;
    is_plain.then(|| Lobe::certain(signal.time(onset), is_peak))
}
