//! The likeliest path through the lobes of a gather, by dynamic programming.
//!
//! Gains and costs are natural logarithms of odds. Their sizes were set on four lines that people had picked;
//! `docs/benchmarks.md` has the result on those and on others.

use crate::gather::{Gather, Personal};
use crate::lobes::Lobe;

/// No ground is faster, in m/s,
const FASTEST: f64 = 8000.0;
/// or slower.
const SLOWEST: f64 = 80.0;
/// How far outside those bounds a time may be, in widths: hardly at all, since the trigger's crosstalk is just before,
const SLACK: f64 = 0.02;
/// but beside the shot by as much as the blow lasts.
const NEAREST_SLACK: f64 = 0.5;
/// The speed of sound from 0 to 40 °C, in m/s, give or take a breeze.
const SOUND: [f64; 2] = [325.0, 360.0];
/// A lobe at the time of the air wave is taken for it from this roughness on. Dry soil is as slow, but its waves are smooth.
const ROUGH: f32 = 0.2;

/// Clarity beyond this is no further evidence.
const MOST_CLARITY: f64 = 30.0;
/// An earlier lobe speaks against a later one from three standard deviations on.
const EARLIER_CLARITY: f64 = 3.0;
/// The cost of a lobe of the wrong sign, or of one that sounds like the air wave: odds of about one in seven.
const UNLIKELY: f64 = 2.0;
/// A lobe that loses more than this is not tried.
const HOPELESS: f64 = -1.5;
/// The cost of passing a trace by: odds of one in two.
const SKIP: f64 = 0.7;
/// The cost of starting afresh, with no regard to the picks before.
const BREAK: f64 = 6.0;
/// A step passes by fewer traces with lobes than this.
const REACH: usize = 5;
/// A step is uncertain by this share of a width, as the onsets are,
const STEP_WIDTHS: f64 = 0.25;
/// and by this share of the time that the wave takes for it.
const STEP_SHARE: f64 = 0.1;
/// The weight of the prediction, and of a step against the predicted one. Both are under 1 since the prediction
/// was made from these same picks.
const PREDICTION_WEIGHT: f64 = 0.4;
const PREDICTED_STEP_WEIGHT: f64 = 0.4;

/// A trace, as the path sees it.
pub(crate) struct Stop<'a> {
    lobes: &'a [Lobe],
    /// Whether its first lobe is expected to be a peak.
    pub is_peak: bool,
    /// Its distance from the shot.
    offset: f64,
    /// Whether no receiver is between it and the shot.
    is_nearest: bool,
    /// Its distance along the spread.
    along: f64,
    /// The time that the rest of the line predicts for it.
    pub expected: Option<f64>,
    /// A person's pick, which the path must go through.
    fixed: Option<f64>,
}

/// The traces of `gather` in this `order`, with their `lobes`, and with nothing expected.
pub(crate) fn stops<'a>(gather: &Gather, order: &[usize], lobes: &'a [Vec<Lobe>], is_peak: bool) -> Vec<Stop<'a>> {
    let (mut along, spacing) = (0.0, gather.spacing());
    let stop = |(place, &index): (usize, &usize)| {
        let trace = &gather.traces[index];
        along += trace.receiver.distance(gather.traces[order[place.saturating_sub(1)]].receiver);
        let (lobes, fixed) = match trace.personal {
            None => (&lobes[index][..], None),
            Some(Personal::Picked { time, .. }) => (&[][..], Some(time)),
            Some(Personal::Rejected) => (&[][..], None),
        };
        let offset = trace.offset();
        Stop { lobes, is_peak, offset, is_nearest: offset < spacing, along, expected: None, fixed }
    };
    order.iter().enumerate().map(stop).collect()
}

/// The scales of a path, in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// The width of a lobe.
    pub width: f64,
    /// How far picks stray from their expected times.
    pub spread: f64,
}

/// A path.
pub(crate) struct Path {
    /// The lobe that it takes at each stop.
    pub lobes: Vec<Option<Lobe>>,
    /// The logarithm of its odds against there being only noise.
    pub score: f64,
}

/// A time at a stop.
struct Node {
    stop: usize,
    time: f64,
    lobe: Option<Lobe>,
    /// That of the best path that ends here.
    score: f64,
    /// The node before on that path.
    previous: Option<usize>,
}

/// The cost of a departure of so many scales: Cauchy's, since the ground does hold steps.
fn cost(departure: f64) -> f64 {
    (departure * departure).ln_1p()
}

/// Whether `lobe` comes with the air wave, which lasts for about a width.
pub(crate) fn is_at_sound(lobe: &Lobe, offset: f64, width: f64) -> bool {
    (offset / SOUND[1] - width / 2.0..=offset / SOUND[0] + width).contains(&lobe.time())
}

fn beyond(value: f64, low: f64, high: f64) -> f64 {
    (low - value).max(value - high).max(0.0)
}

impl Stop<'_> {
    fn is_air_wave(&self, lobe: &Lobe, width: f64) -> bool {
        lobe.roughness > ROUGH && is_at_sound(lobe, self.offset, width)
    }

    /// The log odds that `lobe` is the first break, whatever the neighbours have.
    fn gain(&self, lobe: &Lobe, Scales { width, spread }: Scales) -> f64 {
        let evidence = lobe.clarity().min(MOST_CLARITY).ln();
        let doubts = u8::from(lobe.is_peak != self.is_peak) + u8::from(self.is_air_wave(lobe, width));
        let soonest = self.offset / FASTEST;
        let slack = width * if self.is_nearest { NEAREST_SLACK } else { SLACK };
        let impossible = beyond(lobe.time(), soonest, self.offset / SLOWEST + width) / slack;
        let stray = self.expected.map_or(0.0, |expected| PREDICTION_WEIGHT * cost((lobe.time() - expected) / spread));
        let is_earlier =
            |other: &&Lobe| other.crest() < lobe.time() && other.time() > soonest && !self.is_air_wave(other, width);
        let earlier = self.lobes.iter().filter(is_earlier).map(Lobe::clarity).fold(EARLIER_CLARITY, f64::max);
        evidence - UNLIKELY * f64::from(doubts) - impossible * impossible - stray - (earlier / EARLIER_CLARITY).ln()
    }

    /// The time, the lobe and the gain of each way through it.
    fn choices(&self, scales: Scales) -> Vec<(f64, Option<Lobe>, f64)> {
        let choice = |lobe: &Lobe| (lobe.time(), Some(*lobe), self.gain(lobe, scales));
        match self.fixed {
            Some(time) => vec![(time, None, 0.0)],
            None => self.lobes.iter().map(choice).filter(|&(.., gain)| gain > HOPELESS).collect(),
        }
    }
}

/// The cost of going from a time at one stop to a time at another.
fn step(from: (&Stop<'_>, f64), to: (&Stop<'_>, f64), width: f64) -> f64 {
    let ((near, early), (far, late)) = if from.0.offset <= to.0.offset { (from, to) } else { (to, from) };
    if let Some(expected) = near.expected.zip(far.expected).map(|(first, second)| second - first) {
        let tolerance = STEP_WIDTHS * width + STEP_SHARE * expected.abs();
        return PREDICTED_STEP_WEIGHT * cost((late - early - expected) / tolerance);
    }
    // Velocity rises with depth, so the far trace is no later than if the wave went on at its mean speed so far.
    let most = (early.max(0.0) / near.offset).min(1.0 / SLOWEST) * (far.offset - near.offset);
    let apart = (far.along - near.along).abs();
    let duration = late.max(0.0) * (apart / far.offset).min(1.0);
    cost(beyond(late - early, 0.0, most) / (STEP_WIDTHS * width + STEP_SHARE * duration))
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
        for (time, lobe, gain) in stop.choices(scales) {
            let linked = |from: usize| {
                let node = &nodes[from];
                let skipped = (index - node.stop - 1) as f64;
                let cost = step((&stops[node.stop], node.time), (stop, time), scales.width) + SKIP * skipped;
                (node.score - cost, Some(from))
            };
            let afresh = best.map(|from| (nodes[from].score - BREAK, Some(from)));
            let ways = (first..end).map(linked).chain(afresh).chain(may_begin.then_some((0.0, None)));
            let (score, previous) = ways.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, None));
            nodes.push(Node { stop: index, time, lobe, score: score + gain, previous });
        }
        if stop.fixed.is_some() {
            (may_begin, best) = (false, None);
            starts.clear();
        }
        starts.extend((nodes.len() > end).then_some(end));
        best = best.into_iter().chain(end..nodes.len()).max_by(|&a, &b| nodes[a].score.total_cmp(&nodes[b].score));
    }
    let mut path = Path { lobes: vec![None; stops.len()], score: best.map_or(0.0, |last| nodes[last].score) };
    for node in std::iter::successors(best, |&node| nodes[node].previous) {
        path.lobes[nodes[node].stop] = nodes[node].lobe;
    }
    path
}
