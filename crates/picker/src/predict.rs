//! The time that each trace should have: that through a section fitted to the picks, and what the section misses nearby.

use std::collections::BTreeMap;

use seistomo_model::statistics::{median, robust_spread};
use seistomo_model::{Picks, Point, Survey};
use seistomo_strategy::{Draft, ErrorRule, Observations, Options};

use crate::gather::{Place, place};
use crate::shot::{Pick, Shot};
use crate::track::Scales;

/// A section needs picks enough for two layers and some to spare.
const LEAST_PICKS: usize = 6;
/// So many steps of a pilot bring the times within a small part of a lobe, which is all that is needed to choose one.
const STEPS: usize = 6;
/// The shots that vote on a receiver's time: two on either side, or fewer and the reciprocal path.
const VOTERS: usize = 4;
/// Picks stray from a prediction by this many times their own scatter about it, since it was fitted to them,
const SPREAD_FACTOR: f64 = 2.0;
/// and by this many periods at least.
const LEAST_SPREAD: f64 = 0.15;

/// The picks of the trusted `shots`, with a row for every trace of all. `None` if they are too few.
pub(crate) fn observations(shots: &[Shot], period: f64, has_errors: bool) -> Option<Observations> {
    let traces = shots.iter().flat_map(|shot| &shot.gather.traces);
    let survey = Survey::new(traces.map(|trace| (trace.source, trace.receiver)));
    let picks: Vec<Option<Pick>> = shots.iter().flat_map(|shot| trusted_picks(shot, period)).collect();
    let is_usable = |&row: &usize| survey.offset(row) > 0.0 && picks[row].is_some_and(|pick| pick.time > 0.0);
    let used = Some(Vec::from_iter((0..picks.len()).filter(is_usable))).filter(|used| used.len() >= LEAST_PICKS)?;
    let times = picks.iter().map(|pick| pick.map_or(0.0, |pick| pick.time)).collect();
    let errors = has_errors.then(|| picks.iter().map(|pick| pick.map_or(0.0, |pick| pick.error)).collect());
    let rule = if has_errors { ErrorRule::Stated } else { ErrorRule::Automatic };
    Observations::of_some(Picks { survey, times, errors }, used, rule, None, None).ok()
}

fn trusted_picks(shot: &Shot, period: f64) -> Vec<Option<Pick>> {
    if shot.is_trusted { shot.picks(period) } else { vec![None; shot.order.len()] }
}

/// Gives `shots` the times that they should have, and returns the scales to pick them by.
///
/// `None` if their picks make no section. The inversion that follows the picking says why.
pub(crate) fn expect(shots: &mut [Shot], period: f64) -> Option<Scales> {
    let mut predicted = through_section(shots, period)?;
    let scatter = add_neighbours(shots, &mut predicted, period);
    for (shot, predicted) in shots.iter_mut().zip(predicted) {
        shot.expected = predicted;
    }
    Some(Scales { period, spread: (SPREAD_FACTOR * scatter).max(LEAST_SPREAD * period) })
}

fn through_section(shots: &[Shot], period: f64) -> Option<Vec<Vec<Option<f64>>>> {
    let observations = observations(shots, period, true)?;
    let options = Options::default();
    let mut predicted = Draft::new(&observations, &options).ok()?.predict(&observations, STEPS).ok()?.into_iter();
    Some(shots.iter().map(|shot| predicted.by_ref().take(shot.order.len()).collect()).collect())
}

/// What a pick says of the time at one of its ends.
struct Vote {
    shot: usize,
    other_end: Point,
    residual: f64,
}

/// Adds to the `predicted` times what the picks of other shots have left over at the same receiver, from the shots
/// on either side, and on the reciprocal path. Returns the scatter of the picks about the result.
fn add_neighbours(shots: &[Shot], predicted: &mut [Vec<Option<f64>>], period: f64) -> f64 {
    let picks: Vec<Vec<Option<Pick>>> = shots.iter().map(|shot| trusted_picks(shot, period)).collect();
    let mut votes: BTreeMap<Place, Vec<Vote>> = BTreeMap::new();
    for (index, shot) in shots.iter().enumerate() {
        for ((trace, pick), predicted) in shot.gather.traces.iter().zip(&picks[index]).zip(&predicted[index]) {
            // A pick that is half a period away is on another lobe.
            let residual = pick.zip(*predicted).map(|(pick, predicted)| pick.time - predicted);
            let Some(residual) = residual.filter(|residual| residual.abs() < period / 2.0) else { continue };
            for (end, other_end) in [(trace.receiver, trace.source), (trace.source, trace.receiver)] {
                votes.entry(place(end)).or_default().push(Vote { shot: index, other_end, residual });
            }
        }
    }
    let mut left_over = Vec::new();
    for (index, shot) in shots.iter().enumerate() {
        for ((trace, pick), predicted) in shot.gather.traces.iter().zip(&picks[index]).zip(&mut predicted[index]) {
            let Some(predicted) = predicted else { continue };
            let cast = votes.get(&place(trace.receiver)).into_iter().flatten();
            let mut others: Vec<&Vote> = cast.filter(|vote| vote.shot != index).collect();
            others.sort_by(|a, b| a.other_end.distance(trace.source).total_cmp(&b.other_end.distance(trace.source)));
            // The section itself has a vote, of zero.
            *predicted += median(others.iter().take(VOTERS).map(|vote| vote.residual).chain([0.0])).unwrap_or(0.0);
            left_over.extend(pick.map(|pick| pick.time - *predicted));
        }
    }
    robust_spread(left_over).unwrap_or(period / 2.0)
}
