//! The likeliest path through the onsets of a gather, by dynamic programming.
//!
//! Gains and costs are natural logarithms of odds.

use crate::gather::{Gather, Personal};
use crate::onset::Onset;

/// No ground is faster, in m/s,
pub(crate) const FASTEST: f64 = 8000.0;
/// or slower.
const SLOWEST: f64 = 50.0;
/// How far outside those bounds a time may be, in periods: as far as a trigger is usually off, and a blow lasts.
const SLACK: f64 = 0.25;

/// The network has seen the neighbouring traces, so their chances are not independent. Each counts by this power.
const OWN_SHARE: f64 = 0.5;
/// An onset of this chance is no better than none.
const EVEN_CHANCE: f64 = 0.005;
/// The cost of passing a trace by: odds of one in two.
const SKIP: f64 = 0.7;
/// The cost of starting afresh, with no regard to the picks before.
const BREAK: f64 = 6.0;
/// A step passes by fewer traces with onsets than this.
const REACH: usize = 5;
/// A step is uncertain by this share of a period, as the onsets are,
const STEP_PERIODS: f64 = 0.125;
/// and by this share of the time that the wave takes for it.
const STEP_SHARE: f64 = 0.1;
/// The weight of the prediction, and of a step against the predicted one. Both are under 1 since the prediction
/// was made from these same picks.
const PREDICTION_WEIGHT: f64 = 0.4;
const PREDICTED_STEP_WEIGHT: f64 = 0.4;

/// A trace, as the path sees it.
pub(crate) struct Stop<'a> {
    onsets: &'a [Onset],
    /// Its distance from the shot.
    offset: f64,
    /// Its distance along the spread.
    along: f64,
    /// The time that the rest of the line predicts for it.
    expected: Option<f64>,
    /// A person's pick, which the path must go through.
    fixed: Option<f64>,
}

/// The traces of `gather` in this `order`, with their `onsets`, and the times that are `expected`.
pub(crate) fn stops<'a>(
    gather: &Gather,
    order: &[usize],
    onsets: &'a [Vec<Onset>],
    expected: &[Option<f64>],
) -> Vec<Stop<'a>> {
    let mut along = 0.0;
    let stop = |(place, &index): (usize, &usize)| {
        let trace = &gather.traces[index];
        along += trace.receiver.distance(gather.traces[order[place.saturating_sub(1)]].receiver);
        let (onsets, fixed) = match trace.personal {
            None => (&onsets[index][..], None),
            Some(Personal::Picked { time, .. }) => (&[][..], Some(time)),
            Some(Personal::Rejected) => (&[][..], None),
        };
        Stop { onsets, offset: trace.offset(), along, expected: expected[index], fixed }
    };
    order.iter().enumerate().map(stop).collect()
}

/// The scales of a path, in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// The period of the first breaks.
    pub period: f64,
    /// How far picks stray from their expected times.
    pub spread: f64,
}

/// A path.
pub(crate) struct Path {
    /// The onset that it takes at each stop.
    pub onsets: Vec<Option<Onset>>,
    /// The logarithm of its odds against there being only noise.
    pub score: f64,
}

/// A time at a stop.
struct Node {
    stop: usize,
    time: f64,
    onset: Option<Onset>,
    /// That of the best path that ends here.
    score: f64,
    /// The node before on that path.
    previous: Option<usize>,
}

/// The cost of a departure of so many scales: Cauchy's, since the ground does hold steps.
fn cost(departure: f64) -> f64 {
    (departure * departure).ln_1p()
}

fn beyond(value: f64, low: f64, high: f64) -> f64 {
    (low - value).max(value - high).max(0.0)
}

impl Stop<'_> {
    /// The log odds that `onset` is the first break, whatever the neighbours have.
    fn gain(&self, onset: &Onset, Scales { period, spread }: Scales) -> f64 {
        let evidence = OWN_SHARE * (f64::from(onset.chance) / EVEN_CHANCE).ln();
        let impossible = beyond(onset.time(), self.offset / FASTEST, self.offset / SLOWEST + period) / (SLACK * period);
        let stray = self.expected.map_or(0.0, |expected| PREDICTION_WEIGHT * cost((onset.time() - expected) / spread));
        evidence - impossible * impossible - stray
    }

    /// The time, the onset and the gain of each way through it.
    fn choices(&self, scales: Scales) -> Vec<(f64, Option<Onset>, f64)> {
        let choice = |onset: &Onset| (onset.time(), Some(*onset), self.gain(onset, scales));
        match self.fixed {
            Some(time) => vec![(time, None, 0.0)],
            None => self.onsets.iter().map(choice).collect(),
        }
    }
}

/// The cost of going from a time at one stop to a time at another.
fn step(from: (&Stop<'_>, f64), to: (&Stop<'_>, f64), period: f64) -> f64 {
    let ((near, early), (far, late)) = if from.0.offset <= to.0.offset { (from, to) } else { (to, from) };
    if let Some(expected) = near.expected.zip(far.expected).map(|(first, second)| second - first) {
        let tolerance = STEP_PERIODS * period + STEP_SHARE * expected.abs();
        return PREDICTED_STEP_WEIGHT * cost((late - early - expected) / tolerance);
    }
    // Velocity rises with depth, so the far trace is no later than if the wave went on at its mean speed so far.
    let most = (early.max(0.0) / near.offset).min(1.0 / SLOWEST) * (far.offset - near.offset);
    let apart = (far.along - near.along).abs();
    let duration = late.max(0.0) * (apart / far.offset).min(1.0);
    cost(beyond(late - early, 0.0, most) / (STEP_PERIODS * period + STEP_SHARE * duration))
}

/// The best path through `stops`, which are in order along the spread. It may pass a stop by, but not a fixed one.
pub(crate) fn track(stops: &[Stop<'_>], scales: Scales) -> Path {
    let mut nodes: Vec<Node> = Vec::new();
    // Where the nodes of each stop that has any begin, from the last fixed one on.
    let mut starts: Vec<usize> = Vec::new();
    // The best node from that fixed one on.
    let mut best: Option<usize> = None;
    let mut may_begin = true;
    for (index, stop) in stops.iter().enumerate() {
        let end = nodes.len();
        let first = starts.get(starts.len().saturating_sub(REACH)).copied().unwrap_or(end);
        for (time, onset, gain) in stop.choices(scales) {
            let linked = |from: usize| {
                let node = &nodes[from];
                let skipped = (index - node.stop - 1) as f64;
                let cost = step((&stops[node.stop], node.time), (stop, time), scales.period) + SKIP * skipped;
                (node.score - cost, Some(from))
            };
            let afresh = best.map(|from| (nodes[from].score - BREAK, Some(from)));
            let ways = (first..end).map(linked).chain(afresh).chain(may_begin.then_some((0.0, None)));
            let (score, previous) = ways.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, None));
            nodes.push(Node { stop: index, time, onset, score: score + gain, previous });
        }
        if stop.fixed.is_some() {
            (may_begin, best) = (false, None);
            starts.clear();
        }
        starts.extend((nodes.len() > end).then_some(end));
        best = best.into_iter().chain(end..nodes.len()).max_by(|&a, &b| nodes[a].score.total_cmp(&nodes[b].score));
    }
    let mut path = Path { onsets: vec![None; stops.len()], score: best.map_or(0.0, |last| nodes[last].score) };
    for node in std::iter::successors(best, |&node| nodes[node].previous) {
        path.onsets[nodes[node].stop] = nodes[node].onset;
    }
    path
}
