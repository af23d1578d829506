//! Branches that were picked a cycle, or half of one, late.
//!
//! Two things hold for first arrivals in any ground. The time from A to B is that from B to A. And if the shots A and B
//! and the receivers r and s lie along the line in this order, the rays A–r and B–s cross, so that
//! t(A, s) − t(A, r) ≤ t(B, s) − t(B, r): a further shot's curve never rises faster than a nearer one's.

use std::collections::BTreeMap;
use std::ops::Range;

use seistomo_model::statistics::{CAUCHY_WIDTH, median};

use crate::gather::{Place, place};
use crate::shot::{Pick, SEEN, Shot};
use crate::track::Scales;

/// The next lobe comes half a period later. A branch is on it if it is late by over this share of a period,
const LATE: f64 = 0.3;
/// on at least so many traces side by side.
const LEAST_TRACES: usize = 3;
/// So many nearer shots are asked, and their median counts.
const WITNESSES: usize = 3;

/// A branch that is later than the other shots allow.
#[derive(Clone, Debug, PartialEq)]
pub struct Slip {
    /// The positions of its traces in their gather, from the shot outwards.
    pub traces: Vec<usize>,
    /// How late it is, in seconds.
    pub lateness: f64,
}

/// The picks of a line.
struct Line<'a> {
    shots: &'a [Shot],
    picks: Vec<Vec<Option<Pick>>>,
    /// The x of each shot, with its position among all, from left to right.
    sources: Vec<(f64, usize)>,
    period: f64,
}

/// The slips of each of `shots`, whose waves have this `period`.
fn slips(shots: &[Shot], period: f64) -> Vec<Vec<Slip>> {
    let source = |(shot, index): (&Shot, usize)| {
        Some((shot.gather.source().filter(|_| shot.is_placed && shot.gather.is_along_ground())?.x, index))
    };
    let mut sources: Vec<(f64, usize)> = shots.iter().zip(0..).filter_map(source).collect();
    sources.sort_by(|a, b| a.0.total_cmp(&b.0));
    let line = Line { shots, picks: shots.iter().map(|shot| shot.picks(period)).collect(), sources, period };
    let mut slips = vec![Vec::new(); shots.len()];
    for (rank, &(_, shot)) in line.sources.iter().enumerate() {
        slips[shot].extend([-1.0, 1.0].into_iter().filter_map(|side| line.slip(rank, side)));
    }
    slips
}

impl Line<'_> {
    /// That of the shot at this `rank` along the line, on the `side` where x has this sign.
    fn slip(&self, rank: usize, side: f64) -> Option<Slip> {
        let (x, index) = self.sources[rank];
        let (shot, picks) = (&self.shots[index], &self.picks[index]);
        let distance = |trace: usize| side * (shot.gather.traces[trace].receiver.x - x);
        let mut branch: Vec<(usize, Pick)> = (0..picks.len())
            .filter(|&trace| distance(trace) > 0.0)
            .filter_map(|trace| Some((trace, picks[trace]?)))
            .collect();
        branch.sort_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        let reach = distance(branch.last()?.0) + shot.gather.spacing();
        let mut others: Vec<(f64, usize)> =
            self.sources.iter().map(|&(other, index)| (side * (other - x), index)).collect();
        others.retain(|&(distance, _)| distance > 0.0 && distance <= reach);
        others.sort_by(|a, b| a.0.total_cmp(&b.0));

        let witness = |&(from, other): &(f64, usize)| {
            let traces = self.shots[other].gather.traces.iter().zip(&self.picks[other]);
            let beyond = traces.filter(|(trace, _)| side * (trace.receiver.x - x) > from);
            let times = beyond.filter_map(|(trace, pick)| Some((place(trace.receiver), (*pick)?.time))).collect();
            rises(shot, &branch, &times)
        };
        let witnesses: Vec<Vec<Option<f64>>> = others.iter().take(WITNESSES).map(witness).collect();
        let lateness: Vec<Option<f64>> =
            (0..branch.len()).map(|at| median(witnesses.iter().filter_map(|rises| rises[at]))).collect();
        let by_neighbours =
            longest_run(branch.len(), |at| lateness[at].is_some_and(|late| late > self.limit(branch[at].1)));
        // Each witness shows the least that the run is late by.
        let shown = |run: &Range<usize>| {
            witnesses.iter().filter_map(|rises| median(rises[run.clone()].iter().flatten().copied())).reduce(f64::max)
        };
        let is_behind = |at: usize| {
            let (trace, pick) = branch[at];
            shot.expected[trace].is_some_and(|expected| pick.time - expected > self.limit(pick))
        };
        let by_reciprocals = |run: Range<usize>| {
            let lateness = self.on_reciprocals(index, branch[run.start].0, &others)?;
            (lateness > self.limit(branch[run.start].1)).then_some((run, lateness))
        };
        let after_jump = || {
            let (from, size) = greatest_jump(shot, &branch)?;
            // The section has been fitted to this branch too, and so shows only a part of the jump.
            by_reciprocals(from..branch.len()).filter(|(_, lateness)| size > lateness / 2.0)
        };
        let (run, lateness) = match by_neighbours {
            Some(run) => (run.clone(), shown(&run)?),
            None => after_jump().or_else(|| by_reciprocals(longest_run(branch.len(), is_behind)?))?,
        };
        // A branch that parts gradually from the first breaks is late before any witness can show it.
        let from = (0..run.start).rev().take_while(|&at| is_behind(at)).last().unwrap_or(run.start);
        let is_automatic = |trace: &usize| shot.gather.traces[*trace].personal.is_none();
        let traces: Vec<usize> = (from..run.end).map(|at| branch[at].0).filter(is_automatic).collect();
        (traces.len() >= LEAST_TRACES).then_some(Slip { traces, lateness })
    }

    /// How late a `pick` must be to count.
    fn limit(&self, pick: Pick) -> f64 {
        (LATE * self.period).max(CAUCHY_WIDTH * pick.error)
    }

    /// How much later the shot with this `index` is than its reciprocals, at those of the `others` that are beyond a `trace`.
    fn on_reciprocals(&self, index: usize, trace: usize, others: &[(f64, usize)]) -> Option<f64> {
        let time = |from: usize, to: usize| {
            let gather = &self.shots[from].gather;
            self.shots[from].time_at(&self.picks[from], gather.spacing(), self.shots[to].gather.source()?)
        };
        let beyond = others.iter().filter(|other| other.0 > self.shots[index].gather.traces[trace].offset());
        median(beyond.filter_map(|&(_, other)| Some(time(index, other)? - time(other, index)?)))
    }
}

/// The longest run of places under `count` that are late, if it is long enough.
fn longest_run(count: usize, is_late: impl Fn(usize) -> bool) -> Option<Range<usize>> {
    let places = Vec::from_iter(0..count);
    let runs = places.chunk_by(|&a, &b| is_late(a) == is_late(b));
    let longest = runs.filter(|run| run.len() >= LEAST_TRACES && is_late(run[0])).max_by_key(|run| run.len())?;
    Some(longest[0]..longest[0] + longest.len())
}

/// Where the residuals of a `branch` of `shot` rise most, and by how much.
fn greatest_jump(shot: &Shot, branch: &[(usize, Pick)]) -> Option<(usize, f64)> {
    let residual = |&(trace, pick): &(usize, Pick)| Some(pick.time - shot.expected[trace]?);
    let level = |some: &[(usize, Pick)]| Some(some.iter().map(residual).sum::<Option<f64>>()? / some.len() as f64);
    let jump = |at: usize| {
        let [before, after] = [&branch[at.saturating_sub(LEAST_TRACES)..at], branch.get(at..at + LEAST_TRACES)?];
        Some((at, level(after)? - level(before)?))
    };
    (1..branch.len()).filter_map(jump).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// How far each pick on the `branch` of `shot` has risen above a nearer shot's `times`, since it was least above them.
fn rises(shot: &Shot, branch: &[(usize, Pick)], times: &BTreeMap<Place, f64>) -> Vec<Option<f64>> {
    let (mut differences, mut least) = (Vec::new(), None::<f64>);
    let rise = |&(trace, pick): &(usize, Pick)| {
        let difference = pick.time - times.get(&place(shot.gather.traces[trace].receiver))?;
        differences.push(difference);
        // One stray pick sets no level.
        let level = differences.last_chunk::<LEAST_TRACES>().and_then(|last| median(*last));
        least = least.into_iter().chain(level).reduce(f64::min);
        Some(difference - least?)
    };
    branch.iter().map(rise).collect()
}

/// Moves each late branch of `shots` to earlier onsets where most of its traces show one, and returns the slips that
/// are left in each.
pub(crate) fn mend(shots: &mut [Shot], scales: Scales) -> Vec<Vec<Slip>> {
    for (index, slips) in slips(shots, scales.period).into_iter().enumerate() {
        for Slip { traces, lateness } in slips {
            let mut earlier = shots[index].clone();
            for &trace in &traces {
                let Some(late) = earlier.chosen[trace].map(|onset| onset.time()) else { continue };
                earlier.expected[trace] = Some(late - lateness);
                earlier.onsets[trace].retain(|onset| (onset.time() - (late - lateness)).abs() < lateness / 2.0);
                let all: f32 = earlier.onsets[trace].iter().map(|onset| onset.chance).sum();
                earlier.onsets[trace].iter_mut().for_each(|onset| onset.chance /= all);
            }
            earlier.follow(scales);
            // Noise has some onset wherever one is looked for, so being expected is no help here.
            let is_seen = |trace: &&usize| earlier.chosen[**trace].is_some_and(|onset| onset.seen >= SEEN);
            if 2 * traces.iter().filter(is_seen).count() > traces.len() {
                shots[index] = earlier;
            }
        }
    }
    slips(shots, scales.period)
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;
    use crate::gather::{Gather, Trace};
    use crate::onset::Onset;

    const SCALES: Scales = Scales { period: 0.016, spread: 0.008 };
    const LATENESS: f64 = 0.012;
    const SHOTS: [f64; 7] = [-1.0, 7.0, 15.0, 23.0, 31.0, 39.0, 47.0];

    fn time(offset: f64) -> f64 {
        (offset / 500.0).min(offset / 2000.0 + 0.0155)
    }

    /// Shots at these `places`. The first is late on its `late` traces, whose true onsets have this `chance`.
    fn line(places: &[f64], late: &Range<usize>, chance: Option<f32>) -> Vec<Shot> {
        let shot = |(index, &x): (usize, &f64)| {
            let (source, receiver) = (Point::new(x, 0.0), |at: u8| Point::new(2.0 * f64::from(at), 0.0));
            let trace = |at| Trace { source, receiver: receiver(at), start_time: 0.0, interval: 1e-4, personal: None };
            let traces: Vec<Trace> = (0..24).map(trace).collect();
            let times: Vec<f64> = traces.iter().map(|trace| time(trace.offset())).collect();
            let onsets = |(trace, &time): (usize, &f64)| {
                let is_late = index == 0 && late.contains(&trace);
                let likeliest = Onset::plain(if is_late { time + LATENESS } else { time }, 1.0, SCALES.period);
                let other = chance.filter(|_| is_late).map(|chance| Onset::plain(time, chance, SCALES.period));
                [likeliest].into_iter().chain(other).collect()
            };
            let gather = Gather { traces, is_start_stated: false, is_position_stated: false };
            let mut shot = Shot::new(gather.clone(), &gather, times.iter().enumerate().map(onsets).collect());
            shot.follow(SCALES);
            shot.expected = times.into_iter().map(Some).collect();
            shot
        };
        places.iter().enumerate().map(shot).collect()
    }

    #[test]
    fn a_late_branch_is_named_by_the_neighbouring_shots_or_by_reciprocity_alone() {
        for (places, late) in [(&SHOTS[..], 14..24), (&SHOTS[..], 14..19), (&[0.0, 46.0], 18..24)] {
            let slips = mend(&mut line(places, &late, None), SCALES);
            assert!(slips.concat().len() == 1 && slips[0][0].traces == Vec::from_iter(late), "{slips:?}");
            assert!((slips[0][0].lateness - LATENESS).abs() < 1e-9, "{slips:?}");
        }
        assert_eq!(mend(&mut line(&SHOTS, &(0..0), None), SCALES).concat(), []);
    }

    #[test]
    fn so_is_one_that_goes_on_along_the_direct_wave_where_the_shots_are_few() {
        let mut shots = line(&[0.0, 23.0, 46.0], &(0..0), None);
        let direct = |trace: &Trace| vec![Onset::plain(trace.offset() / 500.0, 1.0, SCALES.period)];
        shots[0].chosen = shots[0].gather.traces.iter().map(|trace| direct(trace).pop()).collect();
        shots[0].onsets = shots[0].gather.traces.iter().map(direct).collect();
        // It is 0.3 periods late from 13.5 m on.
        let slips = mend(&mut shots, SCALES);
        assert!(slips.concat().len() == 1 && slips[0][0].traces == Vec::from_iter(7..24), "{slips:?}");
    }

    #[test]
    fn it_is_moved_to_earlier_onsets_however_unlikely_they_seemed() {
        let mut shots = line(&SHOTS, &(14..24), Some(1e-4));
        let worst = |shot: &Shot| {
            let picks = shot.picks(SCALES.period).into_iter().zip(&shot.gather.traces);
            picks.map(|(pick, trace)| pick.unwrap().time - time(trace.offset())).fold(0.0, f64::max)
        };
        assert!((worst(&shots[0]) - LATENESS).abs() < 1e-9);
        assert_eq!((mend(&mut shots, SCALES).concat(), worst(&shots[0])), (Vec::new(), 0.0));
    }
}
