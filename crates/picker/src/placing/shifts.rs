//! Shots that are elsewhere along their spreads than is said: one by itself, or a run that shares one slip.
//!
//! The first breaks of a gather make a V with the shot at its tip. Each shift of each shot is weighed by how well the
//! line's usual curve then gives the steps between the breaks around the tip, and the time of the tip itself. Steps do
//! not depend on the trigger. Viterbi's algorithm then finds the cheapest sequence of shifts.

use seistomo_model::statistics::rounded;

use super::curve::Curve;
use super::{Break, Spread};

/// Shifts are tried in steps of half a spacing, up to this many lengths of the spread.
const MOST_SPREADS: usize = 2;
/// The steps between so many breaks on either side of the tip count.
const AROUND: usize = 5;
/// The ground makes a step or a time differ from the usual one by about this share.
const GROUND: f64 = 0.3;
/// A trigger, and the blow's own length, are good for this share of a period.
const TRIGGER: f64 = 0.05;
/// Log odds: against a faulty trigger, at the time that it happens to have;
const FAULTY_TRIGGER: f64 = 4.0;
/// against one shot being at a certain other place;
const LONE: f64 = 8.0;
/// the same if another record, which is unlike it, claims its place;
const RIVALLED: f64 = 4.0;
/// taken off those if the place is the next station's, since most slips are of one;
const NEXT_STATION: f64 = 1.5;
/// against a run beginning with a certain shift, and against its being noticed at a certain shot;
const BEGINNING: f64 = 7.0;
const ENDING: f64 = 3.0;
/// against a whole line having one, which needs no certain shot to begin at;
const FROM_THE_FIRST: f64 = 5.0;
/// against its going unnoticed for one more shot;
const GOING_ON: f64 = 1.0;
/// and against a shift that is not a whole number of stations.
const HALF_STATION: f64 = 2.0;

/// Shots that share a shift.
#[derive(Clone, Debug)]
pub(super) struct Run {
    /// Their positions among the spreads, rising; at least one.
    pub spreads: Vec<usize>,
    /// How much further on they were, in metres.
    pub by: f64,
}

/// The log odds against a `found` time where the usual one is `expected`: Student's, with three degrees of freedom.
fn cost(found: f64, expected: f64, error: f64) -> f64 {
    let scale = error.hypot(GROUND * found.abs().max(expected.abs()).midpoint(found.abs().min(expected.abs())));
    2.0 * (((found - expected) / scale).powi(2) / 3.0).ln_1p()
}

/// The breaks round the tip of a V, with their places in the spread.
struct Tip {
    breaks: Vec<(usize, Break)>,
    /// The position of the earliest among them.
    earliest: usize,
}

impl Tip {
    fn of(spread: &Spread) -> Self {
        let all: Vec<(usize, Break)> = spread.placed().collect();
        let near = |at: usize, reach: usize| at.saturating_sub(reach)..all.len().min(at + reach + 1);
        let time = |at: usize| all[at].1.time;
        // One early pick makes no tip: the break beside it must be early too.
        let paired =
            |at: usize| time(at) + near(at, 1).filter(|&other| other != at).map(time).fold(f64::INFINITY, f64::min);
        let pair = (0..all.len()).min_by(|&a, &b| paired(a).total_cmp(&paired(b))).unwrap_or(0);
        let earliest = near(pair, 1).min_by(|&a, &b| time(a).total_cmp(&time(b))).unwrap_or(0);
        Self { breaks: all[near(earliest, AROUND)].to_vec(), earliest: earliest.min(AROUND) }
    }

    /// Whether the times double within it, so that the shot is near, whatever is said.
    fn is_sharp(&self) -> bool {
        self.breaks.iter().any(|(_, each)| each.time > 2.0 * self.breaks[self.earliest].1.time.abs())
    }

    /// The shift that brings the shot of `spread` to the tip, if that is sharp and inside the spread.
    fn shift(&self, spread: &Spread) -> Option<f64> {
        let ((place, tip), ends) =
            (self.breaks[self.earliest], [self.breaks[0].1, self.breaks[self.breaks.len() - 1].1]);
        let shift = spread.receivers[place].x - spread.source.x;
        let is_inside = ends.iter().all(|end| end.time > 2.0 * tip.time.abs());
        let (before, after) =
            (self.breaks[self.earliest.saturating_sub(1)], self.breaks[(self.earliest + 1).min(self.breaks.len() - 1)]);
        let (beside, next) = if before.1.time < after.1.time { before } else { after };
        // The direct wave's times are in the ratio of the distances.
        let further =
            (spread.receivers[beside].x - spread.receivers[place].x) * (tip.time / (tip.time + next.time)).max(0.0);
        is_inside.then_some(shift + further)
    }

    /// The shift of the shot of `spread`, where the tip alone contradicts its place.
    fn first_guess(&self, spread: &Spread) -> f64 {
        let to_tip = spread.receivers[self.breaks[self.earliest].0].x - spread.source.x;
        // Times double only where offsets do, so a sharp tip at an end of the spread has its shot within its own length.
        let at_end = Some(to_tip).filter(|shift| self.is_sharp() && shift.abs() > AROUND as f64 * spread.spacing);
        self.shift(spread).or(at_end).filter(|shift| shift.abs() > spread.spacing / 2.0).unwrap_or(0.0)
    }

    /// The log odds against the shot of `spread` having this `shift`.
    fn cost(&self, spread: &Spread, shift: f64, curve: &Curve, period: f64) -> f64 {
        let usual: Vec<f64> = self.breaks.iter().map(|&(place, _)| curve.time(spread.offset(place, shift))).collect();
        let step = |(breaks, usual): (&[(usize, Break)], &[f64])| {
            let (first, second) = (breaks[0].1, breaks[1].1);
            cost(second.time - first.time, usual[1] - usual[0], first.error.hypot(second.error))
        };
        let tip = self.breaks[self.earliest].1;
        let of_tip = cost(tip.time, usual[self.earliest], tip.error.hypot(TRIGGER * period)).min(FAULTY_TRIGGER);
        of_tip + self.breaks.windows(2).zip(usual.windows(2)).map(step).sum::<f64>()
    }
}

/// The x of the shot of `spread`, if its tip alone shows that.
pub(super) fn at_tip(spread: &Spread) -> Option<f64> {
    Some(spread.source.x + Tip::of(spread).shift(spread)?)
}

/// The cost of the likeliest shifts of `spreads`, whose first breaks have this `period`, and those that are not zero.
pub(super) fn likeliest(spreads: &[Spread], period: f64) -> (f64, Vec<Run>) {
    let tips: Vec<Tip> = spreads.iter().map(Tip::of).collect();
    let mut shifts: Vec<f64> = tips.iter().zip(spreads).map(|(tip, spread)| tip.first_guess(spread)).collect();
    let reach = 2 * MOST_SPREADS * spreads.iter().map(|spread| spread.breaks.len()).max().unwrap_or(0);
    let shift = |spread: &Spread, state: usize| (state as f64 - reach as f64) * spread.spacing / 2.0;
    let (mut found, has_sharp) = ((0.0, Vec::new()), tips.iter().any(Tip::is_sharp));
    let has_rival = |own: &Spread| {
        spreads
            .iter()
            .any(|other| other.shot != own.shot && (other.source, &other.receivers) == (own.source, &own.receivers))
    };
    let odds: Vec<f64> = spreads.iter().map(|spread| if has_rival(spread) { RIVALLED } else { LONE }).collect();
    // The curve depends on the shifts, so it is drawn once more with the first ones.
    for _ in 0..2 {
        // Nothing else shows how far off a distant shot is, so it has no say in the curve.
        let is_sure = |tip: &Tip| tip.is_sharp() || !has_sharp;
        let sure = spreads.iter().zip(&shifts).zip(&tips).filter(|(_, tip)| is_sure(tip));
        let Some(curve) = Curve::of(sure.map(|((spread, &shift), _)| (spread, shift))) else { break };
        let costs = |(tip, spread): (&Tip, &Spread)| {
            (0..=2 * reach).map(|state| tip.cost(spread, shift(spread, state), &curve, period)).collect()
        };
        let costs: Vec<Vec<f64>> = tips.iter().zip(spreads).map(costs).collect();
        let (cost, states) = cheapest_path(&costs, &odds, reach);
        let mut runs: Vec<Run> = Vec::new();
        let mut open: Option<(usize, usize)> = None;
        for (at, (spread, (state, lone))) in spreads.iter().zip(states).enumerate() {
            shifts[at] =
                rounded(lone.map_or(shift(spread, state), |own| refined(spread, shift(spread, own), &curve)), 6);
            open.take_if(|(_, shared)| *shared != state);
            match open.filter(|_| lone.is_none()) {
                Some((run, _)) => runs[run].spreads.push(at),
                None if shifts[at] != 0.0 => {
                    open = if lone.is_none() { Some((runs.len(), state)) } else { open };
                    runs.push(Run { spreads: vec![at], by: shifts[at] });
                }
                None => {}
            }
        }
        found = (cost, runs);
    }
    found
}

/// The `shift` of a lone shot. Off the end, the tip says little of how far, so all the breaks are then put on the curve.
fn refined(spread: &Spread, shift: f64, curve: &Curve) -> f64 {
    let (x, last) = (spread.source.x + shift, spread.receivers.len() - 1);
    let beyond = (x - spread.receivers[last].x).max(0.0) + (x - spread.receivers[0].x).min(0.0);
    let misfit = |shift: f64| {
        spread.placed().map(|(place, each)| (each.time - curve.time(spread.offset(place, shift))).abs()).sum::<f64>()
    };
    let step = beyond.signum() * spread.spacing / 2.0;
    let steps = (beyond / step) as i32;
    (-steps / 2..=steps)
        .map(|count| shift + f64::from(count) * step)
        .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))
        .unwrap_or(shift)
}

/// The least of `costs`, and its position.
fn cheapest(costs: impl Iterator<Item = f64>) -> (f64, usize) {
    costs.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

/// The cost of the cheapest path through the `costs` of each shot's states, of which `right` is no shift.
///
/// For each shot it gives the state that the path is in, and any other that the shot has by itself, at its own log `odds`.
fn cheapest_path(costs: &[Vec<f64>], odds: &[f64], right: usize) -> (f64, Vec<(usize, Option<usize>)>) {
    let oddness = |state: usize| HALF_STATION * (state.abs_diff(right) % 2) as f64;
    // Where many places would do about as well, their chances add up.
    let lone = |(costs, odds): (&Vec<f64>, &f64)| {
        let nearness = |state: usize| if state.abs_diff(right) == 2 { NEXT_STATION } else { 0.0 };
        let each = || costs.iter().enumerate().map(|(state, cost)| cost + odds + oddness(state) - nearness(state));
        let (least, state) = cheapest(each());
        (least - each().map(|cost| (least - cost).exp()).sum::<f64>().ln(), state)
    };
    let lone: Vec<(f64, usize)> = costs.iter().zip(odds).map(lone).collect();
    let mut totals: Vec<f64> = (0..=2 * right).map(|state| if state == right { 0.0 } else { f64::INFINITY }).collect();
    let mut earlier: Vec<Vec<usize>> = Vec::new();
    for (costs, &(alone, _)) in costs.iter().zip(&lone) {
        let (least, from) = cheapest(totals.iter().copied());
        let (mut came_from, beginning) = (Vec::new(), if earlier.is_empty() { FROM_THE_FIRST } else { BEGINNING });
        for (state, total) in totals.iter_mut().enumerate() {
            let (change, going_on) =
                if state == right { (ENDING, 0.0) } else { (beginning + oddness(state), GOING_ON) };
            came_from.push(if *total <= least + change { state } else { from });
            *total = total.min(least + change) + going_on + costs[state].min(alone);
        }
        earlier.push(came_from);
    }
    let (cost, mut state) = cheapest(totals.into_iter());
    let mut path = Vec::new();
    for ((costs, came_from), (alone, own)) in costs.iter().zip(earlier).zip(lone).rev() {
        path.push((state, (alone < costs[state]).then_some(own)));
        state = came_from[state];
    }
    path.reverse();
    (cost, path)
}
