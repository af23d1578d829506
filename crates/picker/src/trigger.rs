//! Triggers that fired early or late, which shift all the times of a shot alike.
//!
//! The time from A to B is that from B to A, so such a shot disagrees with every other by the same amount. It is left
//! out of the section, which then says when its first breaks should come. A shift of less than a quarter of a period is left to
//! the shot delays of the inversion.

use seistomo_model::statistics::{extent, median, robust_spread};

use crate::gather::Personal;
use crate::shot::{Pick, Shot};
use crate::track::Scales;

/// A shift is looked for from the likeliest onsets of this many traces next to the shot.
const NEAREST: usize = 6;
/// A shifted path must be better by this much for each trace. A path that only moves on to the next lobe is not,
/// since its onsets are less likely.
const ADVANTAGE: f64 = 0.5;
/// A shift is significant from this many times the scatter of the picks about it.
const SIGNIFICANT: f64 = 2.0;

/// Stops trusting the shots whose reciprocal times are mostly off by over a quarter of a `period`.
pub(crate) fn suspect(shots: &mut [Shot], period: f64) {
    let picks: Vec<Vec<Option<Pick>>> = shots.iter().map(|shot| shot.picks(period)).collect();
    let spacings: Vec<f64> = shots.iter().map(|shot| shot.gather.spacing()).collect();
    let time = |from: usize, to: usize| shots[from].time_at(&picks[from], spacings[from], shots[to].gather.source()?);
    let mut sources: Vec<(f64, usize)> =
        shots.iter().zip(0..).filter_map(|(shot, index)| Some((shot.gather.source()?.x, index))).collect();
    sources.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lateness = |shot: usize| {
        // Only a shot that stands on this one's spread has a reciprocal in it.
        let (left, right) = extent(shots[shot].gather.traces.iter().map(|trace| trace.receiver.x));
        let on_spread = sources[sources.partition_point(|source| source.0 < left - spacings[shot])..].iter();
        let others = on_spread.take_while(|source| source.0 <= right + spacings[shot]).map(|source| source.1);
        let others = others.filter(|&other| other != shot && shots[other].is_trusted);
        let differences: Vec<f64> = others.filter_map(|other| Some(time(shot, other)? - time(other, shot)?)).collect();
        // One pair cannot tell which of its shots is wrong, and the median of two is no better.
        median(differences.iter().copied()).filter(|_| differences.len() > 2)
    };
    let is_suspect = |shot: &usize| lateness(*shot).is_some_and(|lateness| lateness.abs() > period / 4.0);
    let suspects: Vec<usize> = (0..shots.len()).filter(is_suspect).collect();
    // If most are, the fault is not in a few triggers.
    if 2 * suspects.len() < shots.len() {
        suspects.into_iter().for_each(|shot| shots[shot].is_trusted = false);
    }
}

/// The residuals of the picks of `shot`.
fn residuals(shot: &Shot, period: f64) -> Vec<f64> {
    let pairs = shot.picks(period).into_iter().zip(&shot.expected);
    pairs.filter_map(|(pick, expected)| Some(pick?.time - (*expected)?)).collect()
}

/// `shot` with the time zero at which it best follows its expected times, if that is clearly not its own.
pub(crate) fn mended(shot: &Shot, scales: Scales) -> Option<Shot> {
    // A person's picks are on the clock that they saw.
    let mut unguided = shot.clone();
    for trace in &mut unguided.gather.traces {
        trace.personal.take_if(|personal| matches!(personal, Personal::Picked { .. }));
    }
    let lateness = |&trace: &usize| Some(shot.onsets[trace].first()?.time() - shot.expected[trace]?);
    let of_nearest = shot.gather.by_offset().iter().take(NEAREST).filter_map(lateness).collect::<Vec<f64>>();
    let follow = |lateness: f64| {
        let mut shifted = unguided.delayed(-lateness);
        (shifted.follow(scales), shifted)
    };
    let (own_score, own) = follow(0.0);
    let tried = of_nearest.into_iter().chain(median(residuals(&own, scales.period)));
    let is_shift = |lateness: &f64| lateness.abs() > scales.period / 4.0;
    let (_, best) = tried.filter(is_shift).map(follow).max_by(|a, b| a.0.total_cmp(&b.0))?;

    let (score, best) = follow(median(residuals(&best, scales.period))? - best.correction);
    let scatter = robust_spread(residuals(&best, scales.period))?;
    let is_clear = is_shift(&best.correction) && best.correction.abs() > SIGNIFICANT * scatter;
    (is_clear && score > own_score + ADVANTAGE * shot.order.len() as f64).then(|| shot.delayed(best.correction))
}
