//! The period of the first breaks, which sets the scale that the network sees a gather at.
//!
//! Every octave is tried on a few gathers. Too fine a scale shows only noise or the air wave, and too coarse a one only
//! the ground roll. At the right one many onsets are sharp, and the period that the network reports is the one tried.

use rayon::prelude::*;

use crate::gather::{Gather, Reader};
use crate::listen::Hearing;
use crate::network::PERIOD;
use crate::onset::Onset;

/// So many gathers are tried, spread over the line, and so many traces of each,
const GATHERS: usize = 4;
const TRACES: usize = 24;
/// for at most so many samples.
const MOST_SAMPLES: usize = 32 * PERIOD;
/// A record is at least this many periods long.
const LEAST_PERIODS: f64 = 2.0;
/// An onset tells nothing unless its error is under this share of the period.
const VAGUE: f64 = 0.25;

/// The period that the network reports for the likeliest of each trace's `onsets`, as far as they are credible.
pub(crate) fn reported(onsets: &[Vec<Onset>]) -> Option<f64> {
    let likeliest = || onsets.iter().filter_map(|onsets| onsets.first());
    let credit = Some(likeliest().map(Onset::credit).sum::<f64>()).filter(|&credit| credit > 0.5)?;
    Some((likeliest().map(|onset| onset.credit() * f64::from(onset.period).ln()).sum::<f64>() / credit).exp())
}

/// That of a line, in seconds. `None` if no trace has an onset.
pub(crate) fn of_line<E>(gathers: &[Gather], read: Reader<'_, E>, is_shear: bool) -> Result<Option<f64>, E> {
    // The support for each period that is reported.
    let mut votes: Vec<(f64, f64)> = Vec::new();
    for index in (0..gathers.len()).step_by(gathers.len().div_ceil(GATHERS).max(1)) {
        let (gather, samples) = (&gathers[index], read(index)?);
        let nearest = gather.by_offset();
        let mut order = gather.in_line();
        order.retain(|trace| nearest.iter().take(TRACES).any(|near| near == trace));
        let Some(hearing) = Hearing::new(gather, &samples, &order, is_shear) else { continue };
        let longest = (hearing.recorded.end - hearing.recorded.fired().max(hearing.recorded.start)) / LEAST_PERIODS;
        let shortest = PERIOD as f64 * hearing.recorded.interval;
        let tried = std::iter::successors(Some(shortest), |period| Some(2.0 * period).filter(|&next| next < longest));
        let vote = |period: f64| vote(&hearing.blind(period, MOST_SAMPLES), period, period == shortest);
        votes.par_extend(tried.collect::<Vec<_>>().into_par_iter().filter_map(vote));
    }
    let near = |period: f64| votes.iter().map(move |&(other, support)| (other, support * agreement(period, other)));
    let support = |period: f64| near(period).map(|vote| vote.1).sum::<f64>();
    let best = votes.iter().map(|vote| vote.0).max_by(|&a, &b| support(a).total_cmp(&support(b)));
    let mean =
        |best: f64| (near(best).map(|(period, support)| support * period.ln()).sum::<f64>() / support(best)).exp();
    Ok(best.filter(|&best| support(best) > 0.0).map(mean))
}

/// How nearly two periods are the same: a bell with a deviation of an octave.
fn agreement(first: f64, second: f64) -> f64 {
    (-0.5 * (first / second).log2().powi(2)).exp()
}

/// The period that `onsets` report, and their support for it, when a period was `tried`.
fn vote(onsets: &[Vec<Onset>], tried: f64, is_finest: bool) -> Option<(f64, f64)> {
    let period = reported(onsets)?;
    let information = |onset: &Onset| onset.credit() * (VAGUE * period / onset.error()).ln().max(0.0);
    let support: f64 = onsets.iter().filter_map(|onsets| onsets.first()).map(information).sum();
    // A record that is coarsely sampled cannot be shown any finer.
    Some((period, support * if is_finest && period < tried { 1.0 } else { agreement(period, tried) }))
}
