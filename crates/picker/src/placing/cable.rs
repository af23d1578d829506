//! Cables that were laid the other way. The first breaks of every shot then jump at the same joint, and turning the
//! cable round closes the jump. A step in the ground is not closed so.

use std::ops::Range;

use super::Break;

/// No cable has fewer geophones.
const SHORTEST: usize = 4;
/// So many of the worst joints are tried as an end of one.
const JOINTS: usize = 4;
/// A joint is judged by so many breaks on either side.
const AROUND: usize = 3;
/// Noise gains a little here and there, so each shot's gain counts from these log odds. A true fault gains far more.
const BY_CHANCE: f64 = 0.5;
/// The cables that are sold have so many take-outs.
const USUAL: [usize; 2] = [12, 24];

/// The log odds against the step from the first break in `before` to that in `after`, which both lead away from a joint.
///
/// It is Cauchy's, at the scale of the steps beside it.
fn cost<'a>(
    before: impl Iterator<Item = &'a Option<Break>>,
    after: impl Iterator<Item = &'a Option<Break>>,
) -> Option<f64> {
    let before: Vec<Break> = before.take(AROUND).flatten().copied().collect();
    let after: Vec<Break> = after.take(AROUND).flatten().copied().collect();
    let (first, second) = (before.first()?, after.first()?);
    let beside = before.windows(2).chain(after.windows(2)).map(|pair| (pair[1].time - pair[0].time).abs());
    let scale = beside.fold(0.0, f64::max).hypot(first.error.hypot(second.error));
    Some(((second.time - first.time) / scale).powi(2).ln_1p())
}

/// The cost of the joint before each of `joints` in `breaks`. An end of the spread is no joint, and costs nothing.
fn of_joints(breaks: &[Option<Break>], joints: [usize; 2]) -> Option<f64> {
    let inner = joints.into_iter().filter(|&joint| joint > 0 && joint < breaks.len());
    inner.map(|joint| cost(breaks[..joint].iter().rev(), breaks[joint..].iter())).sum()
}

/// The log odds that the joints of `spreads` give for turning these `places` round.
pub(super) fn gain(spreads: &[impl AsRef<[Option<Break>]>], places: &Range<usize>) -> f64 {
    let of_spread = |breaks: &[Option<Break>]| {
        let (joints, mut turned) = ([places.start, places.end], breaks.to_vec());
        turned[places.clone()].reverse();
        Some(of_joints(breaks, joints)? - of_joints(&turned, joints)? - BY_CHANCE)
    };
    spreads.iter().map(AsRef::as_ref).filter_map(of_spread).sum()
}

/// The places of the usual cables in a spread of `count`.
pub(super) fn usual(count: usize) -> impl Iterator<Item = Range<usize>> {
    let lengths = USUAL.into_iter().filter(move |&length| length < count && count.is_multiple_of(length));
    lengths.flat_map(move |length| (0..count).step_by(length).map(move |from| from..from + length))
}

/// The places to turn round, one after the other, in spreads of one length. Each must gain more than this `price`.
pub(super) fn reversals(spreads: &[&[Option<Break>]], price: f64) -> Vec<Range<usize>> {
    let mut spreads: Vec<Vec<Option<Break>>> = spreads.iter().map(|breaks| breaks.to_vec()).collect();
    let (count, mut found) = (spreads.first().map_or(0, Vec::len), Vec::new());
    while found.len() < count / SHORTEST {
        let badness = |joint: usize| spreads.iter().filter_map(|breaks| of_joints(breaks, [0, joint])).sum::<f64>();
        let mut joints: Vec<(f64, usize)> = (1..count).map(|joint| (badness(joint), joint)).collect();
        joints.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ends: Vec<usize> = joints.iter().take(JOINTS).map(|joint| joint.1).chain([0, count]).collect();
        let tried = ends.iter().flat_map(|&from| ends.iter().map(move |&to| from..to));
        let gains = tried.filter(|places| places.len() >= SHORTEST).map(|places| (gain(&spreads, &places), places));
        let Some((_, places)) = gains.filter(|each| each.0 > price).max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        spreads.iter_mut().for_each(|breaks| breaks[places.clone()].reverse());
        found.push(places);
    }
    found
}

/// The reversals that give the mirror image of what these do, in a spread of `count`.
pub(super) fn from_other_end(reversals: &[Range<usize>], count: usize) -> Vec<Range<usize>> {
    reversals.iter().cloned().chain(std::iter::once(0..count)).collect()
}
