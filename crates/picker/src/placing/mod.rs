//! Faults of geometry, as the simplest story that explains the first breaks of all shots.
//!
//! The breaks are found without any position but the order of the traces. A story costs the log odds against each
//! thing that it says went wrong, and against what is then left unexplained.

mod cable;
mod curve;
mod numbers;
mod shifts;

use std::collections::BTreeMap;
use std::ops::Range;

use seistomo_model::statistics::{extent, median};
use seistomo_model::{Point, Polyline};

use crate::gather::{Gather, Place, place};
use crate::onset::Onset;

/// The log odds against a cable that runs the other way. It happens on one line in some hundreds.
const REVERSAL: f64 = 6.0;
/// Those against shots that are numbered, with a certain step and a certain origin.
const NUMBERING: f64 = 10.0;
/// A spread that is rolled moves by at least this share of its length. A smaller shift is a slip in counting stations.
const LEAST_ROLL: f64 = 0.2;
/// A gather with fewer breaks says nothing of its shot.
const LEAST_BREAKS: usize = 4;

/// What went wrong with some shots. Lengths are in metres along x.
#[derive(Clone, Debug, PartialEq)]
pub struct Misplacement {
    /// Their positions among all, rising.
    pub shots: Vec<usize>,
    /// What it was.
    pub fault: Fault,
}

/// A kind of wrong geometry.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// The shots were this much further on.
    ShotsMoved(f64),
    /// The spread was.
    SpreadMoved(f64),
    /// The shots were at `origin` plus `factor` times their x, which may be a count.
    ShotsScaled {
        /// The metres to one of the stated.
        factor: f64,
        /// Where a shot at zero was.
        origin: f64,
    },
    /// The geophones at these places along the spread were in the opposite order.
    Reversed(Range<usize>),
}

impl Fault {
    /// Puts the stations of `gather` where they were, on this `ground`.
    pub(crate) fn mend(&self, gather: &mut Gather, ground: &Polyline) {
        let moved = |at: Point, by: f64| Point::new(at.x + by, at.z + ground.at(at.x + by) - ground.at(at.x));
        match *self {
            Self::ShotsMoved(by) => gather.traces.iter_mut().for_each(|trace| trace.source = moved(trace.source, by)),
            Self::SpreadMoved(by) => {
                gather.traces.iter_mut().for_each(|trace| trace.receiver = moved(trace.receiver, by))
            }
            Self::ShotsScaled { factor, origin } => {
                for trace in &mut gather.traces {
                    trace.source = moved(trace.source, origin + (factor - 1.0) * trace.source.x);
                }
            }
            Self::Reversed(ref places) => {
                let traces = &gather.in_line()[places.clone()];
                let receivers: Vec<Point> = traces.iter().map(|&trace| gather.traces[trace].receiver).collect();
                traces
                    .iter()
                    .zip(receivers.into_iter().rev())
                    .for_each(|(&trace, at)| gather.traces[trace].receiver = at);
            }
        }
    }
}

/// A credible first break, in seconds.
#[derive(Clone, Copy, Debug)]
struct Break {
    time: f64,
    error: f64,
}

/// A shot into a spread along the ground.
#[derive(Clone, Debug)]
struct Spread {
    /// The shot's position among all.
    shot: usize,
    source: Point,
    /// From left to right.
    receivers: Vec<Point>,
    breaks: Vec<Option<Break>>,
    /// The usual step in x between them.
    spacing: f64,
}

impl Spread {
    /// Its breaks, each after its place.
    fn placed(&self) -> impl Iterator<Item = (usize, Break)> {
        self.breaks.iter().enumerate().filter_map(|(place, each)| Some((place, (*each)?)))
    }

    /// `None` unless `gather` is such. Its traces have these `onsets`.
    fn of(shot: usize, gather: &Gather, onsets: &[Vec<Onset>]) -> Option<Self> {
        let order = gather.in_line();
        let receivers: Vec<Point> = order.iter().map(|&trace| gather.traces[trace].receiver).collect();
        let spacing = median(receivers.windows(2).map(|pair| pair[1].x - pair[0].x))?;
        let credible = |&trace: &usize| {
            let onset = onsets[trace].first().filter(|onset| onset.credit() > 0.5)?;
            Some(Break { time: onset.time(), error: onset.error() })
        };
        let breaks: Vec<Option<Break>> = order.iter().map(credible).collect();
        (gather.is_along_ground() && spacing > 0.0).then_some(Self {
            shot,
            source: gather.source()?,
            receivers,
            breaks,
            spacing,
        })
    }
}

/// What went wrong with `gathers`, which are in the order of their shooting, if their traces have these `onsets`.
///
/// The faults are to be mended in this order.
pub(crate) fn story(gathers: &[Gather], onsets: &[&[Vec<Onset>]], period: f64) -> Vec<Misplacement> {
    let spread = |(shot, (gather, onsets)): (usize, (&Gather, &&[Vec<Onset>]))| Spread::of(shot, gather, onsets);
    let mut spreads: Vec<Spread> = gathers.iter().zip(onsets).enumerate().filter_map(spread).collect();
    forget_early_channels(&mut spreads, period);
    spreads.retain(|spread| spread.breaks.iter().flatten().count() >= LEAST_BREAKS);
    let Some(count) = usual_count(&spreads) else { return Vec::new() };
    let told = |reversals: Vec<Range<usize>>| {
        let mut spreads = spreads.clone();
        for spread in spreads.iter_mut().filter(|spread| spread.breaks.len() == count) {
            reversals.iter().for_each(|places| spread.breaks[places.clone()].reverse());
        }
        let (cost, runs) = shifts::likeliest(&spreads, period);
        (cost + REVERSAL * reversals.len() as f64, reversals, runs)
    };
    let alike: Vec<&[Option<Break>]> =
        spreads.iter().map(|spread| &spread.breaks[..]).filter(|breaks| breaks.len() == count).collect();
    let joined = cable::reversals(&alike, REVERSAL);
    let mut best = told(joined.clone());
    if !best.2.is_empty() {
        // The joints are as smooth with the whole spread the other way round, and over fast rock they hardly jump at
        // all. The shots can tell.
        let mut others = vec![told(cable::from_other_end(&joined, count))];
        for places in cable::usual(count).filter(|_| joined.is_empty()) {
            let (cost, reversals, runs) = told(vec![places.clone()]);
            others.push((cost - cable::gain(&alike, &places), reversals, runs));
        }
        for other in others {
            best = if other.0 < best.0 && are_few(&other.2, &spreads) { other } else { best };
        }
    }
    let (cost, reversals, runs) = best;
    if let Some(story) = (!runs.is_empty()).then(|| numbered(&spreads, gathers.len(), period, cost)).flatten() {
        return story;
    }
    let shots = Vec::from_iter((0..gathers.len()).filter(|&shot| gathers[shot].traces.len() == count));
    let reversed =
        reversals.into_iter().map(|places| Misplacement { shots: shots.clone(), fault: Fault::Reversed(places) });
    reversed.chain(runs.into_iter().map(|run| shifted(run, &spreads, gathers.len()))).collect()
}

/// Whether `runs` move under half of the `spreads`. Among positions that are all over the place, some story of the whole
/// line is better by chance.
fn are_few(runs: &[shifts::Run], spreads: &[Spread]) -> bool {
    2 * runs.iter().map(|run| run.spreads.len()).sum::<usize>() < spreads.len()
}

/// The story of so many `shots` that are numbered, if their `spreads` bear that out at less than this `cost`.
fn numbered(spreads: &[Spread], shots: usize, period: f64, cost: f64) -> Option<Vec<Misplacement>> {
    let ((factor, origin), mut spreads) = (numbers::scale(spreads)?, spreads.to_vec());
    for spread in &mut spreads {
        spread.source = spread.moved(origin + (factor - 1.0) * spread.source.x);
    }
    let (own_cost, runs) = shifts::likeliest(&spreads, period);
    let all = Misplacement { shots: (0..shots).collect(), fault: Fault::ShotsScaled { factor, origin } };
    let is_borne_out = own_cost + NUMBERING < cost && are_few(&runs, &spreads);
    let others = runs.into_iter().map(|run| shifted(run, &spreads, shots));
    is_borne_out.then(|| [all].into_iter().chain(others).collect())
}

/// Forgets the breaks of any geophone that is well ahead of both its neighbours in most shots. It hears the trigger, and
/// would pass for the tip of every gather.
fn forget_early_channels(spreads: &mut [Spread], period: f64) {
    let mut tallies: BTreeMap<Place, i32> = BTreeMap::new();
    for spread in spreads.iter() {
        for (three, receiver) in spread.breaks.windows(3).zip(&spread.receivers[1..]) {
            if let [Some(before), Some(own), Some(after)] = *three {
                let is_ahead = own.time + period / 2.0 < before.time.min(after.time);
                *tallies.entry(place(*receiver)).or_default() += if is_ahead { 1 } else { -1 };
            }
        }
    }
    for spread in spreads.iter_mut() {
        let is_early = |receiver: &Point| tallies.get(&place(*receiver)).is_some_and(|&tally| tally > 1);
        spread
            .breaks
            .iter_mut()
            .zip(&spread.receivers)
            .filter(|(_, at)| is_early(at))
            .for_each(|(each, _)| *each = None);
    }
}

/// The commonest number of traces.
fn usual_count(spreads: &[Spread]) -> Option<usize> {
    let counts = || spreads.iter().map(|spread| spread.breaks.len());
    counts().max_by_key(|&count| counts().filter(|&other| other == count).count())
}

/// The fault of a `run` of the `spreads`, in a line of so many `shots`. Shots too faint to tell go with those around them.
fn shifted(run: shifts::Run, spreads: &[Spread], shots: usize) -> Misplacement {
    let (first, last) = (run.spreads[0], run.spreads[run.spreads.len() - 1]);
    let is_long = run.spreads.len() > 1;
    let from = if is_long && first == 0 { 0 } else { spreads[first].shot };
    let to = if is_long && last + 1 == spreads.len() { shots - 1 } else { spreads[last].shot };
    let is_apart =
        |shot: &usize| spreads.iter().zip(0..).any(|(spread, at)| spread.shot == *shot && !run.spreads.contains(&at));
    let (left, right) = extent(spreads[first].receivers.iter().map(|receiver| receiver.x));
    let is_rolled = is_long && first > 0 && run.by.abs() >= LEAST_ROLL * (right - left);
    let fault = if is_rolled { Fault::SpreadMoved(-run.by) } else { Fault::ShotsMoved(run.by) };
    Misplacement { shots: (from..=to).filter(|shot| !is_apart(shot)).collect(), fault }
}
