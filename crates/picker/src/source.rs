//! Shots that are not where they are said to be. The first breaks of a gather make a V, with the shot at its tip.

use seistomo_model::Point;
use seistomo_model::statistics::{median, rms};

use crate::gather::Gather;
use crate::lobes::CROSSTALK;
use crate::shot::Shot;

/// A trace that is further from the shot by this many spacings is further, however the stations were rounded.
const FURTHER: f64 = 0.75;
/// Onsets that differ by this many widths do differ.
const DISTINCT: f64 = 0.25;
/// Some further trace must have less than this share of a nearer one's time. The ground can differ on the two sides
/// of a shot, but hardly by that much and the ratio of the offsets besides.
const SOONER: f64 = 0.7;
/// Only a lobe of three standard deviations is evidence against a position.
const CREDIBLE: f64 = 3.0;
/// The tip of the V is this many traces on either side of the earliest. Further out the refractor's dip decides.
const TIP: usize = 3;

/// Where the traces show a shot to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Misplaced {
    /// The position in the gather of its earliest trace.
    pub earliest: usize,
    /// That of the neighbour of the earliest on whose side the shot is.
    pub beside: usize,
    /// How far the shot is from the earliest towards that neighbour, as a share of the way; negative off the end.
    pub share: f64,
}

/// The trace that is shaken most, which is near the shot whatever the headers say, and the point halfway to its louder
/// neighbour.
pub(crate) fn loudest(gather: &Gather, samples: &[Vec<f32>]) -> Option<(usize, Point)> {
    let loudness = |&trace: &usize| {
        let values = || samples[trace].iter().map(|&value| f64::from(value));
        let mean = values().sum::<f64>() / values().len().max(1) as f64;
        rms(values().map(|value| value - mean))
    };
    let order = gather.in_line();
    let sizes: Vec<f64> = order.iter().map(loudness).collect();
    // A median with its neighbours passes over a noisy trace.
    let around = |place: usize| median(sizes[place.saturating_sub(1)..sizes.len().min(place + 2)].iter().copied());
    let smooth = (0..order.len()).filter_map(|place| Some((place, around(place)?)));
    let (place, _) = smooth.max_by(|a, b| a.1.total_cmp(&b.1).then(sizes[a.0].total_cmp(&sizes[b.0])))?;
    let neighbours = (0..order.len()).filter(|other| other.abs_diff(place) == 1);
    let louder = neighbours.max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
    let [here, there] = [place, louder].map(|place| gather.traces[order[place]].receiver);
    Some((order[place], here.towards(there, 0.5)))
}

/// A credible first break.
#[derive(Clone, Copy)]
struct Break {
    /// Its place along the spread.
    place: usize,
    /// Its distance from where the shot is said to be.
    offset: f64,
    time: f64,
}

/// Whether the first breaks that were `picked` on `gather` contradict its position, and if so, where they put the shot.
pub(crate) fn misplaced(gather: &Gather, picked: &Shot, loudest: usize, width: f64) -> Option<(Misplaced, Point)> {
    let (traces, order, spacing) = (&gather.traces, &picked.order, gather.spacing());
    let credible = |(place, &trace): (usize, &usize)| {
        let lobe = picked.chosen[trace].filter(|lobe| lobe.clarity() >= CREDIBLE)?;
        Some(Break { place, offset: traces[trace].offset(), time: lobe.time().max(0.0) })
    };
    let breaks: Vec<Break> = order.iter().enumerate().filter_map(credible).collect();
    let place_of = |trace: usize| order.iter().position(|&other| other == trace);
    let (loudest, nearest) = (place_of(loudest)?, place_of(*gather.by_offset().first()?)?);
    // Down a hole the earliest trace need not be the nearest. Beside a shot it is, and it is also among the loudest.
    let loud = breaks.iter().filter(|each| each.place.abs_diff(loudest) < TIP);
    let earliest = *loud.min_by(|a, b| a.time.total_cmp(&b.time))?;
    let is_near = |each: &&Break| each.place.abs_diff(earliest.place).min(each.place.abs_diff(nearest)) <= TIP;
    if !contradict(&breaks.iter().filter(is_near).copied().collect::<Vec<_>>(), nearest, spacing, width) {
        return None;
    }

    let (beside, share) = tip(&breaks, earliest, order.len())?;
    let (earliest, beside) = (order[earliest.place], order[beside]);
    let (from, to) = (traces[earliest].receiver, traces[beside].receiver);
    let source = Point::new(from.towards(to, share).x, from.towards(to, share.max(0.0)).z);
    (source.distance(gather.source()?) > FURTHER * spacing).then_some((Misplaced { earliest, beside, share }, source))
}

/// Whether the `breaks` on one side of the place that is `stated` come before nearer ones, in a way that no single
/// wrong pick could cause.
fn contradict(breaks: &[Break], stated: usize, spacing: f64, width: f64) -> bool {
    let is_reversed = |(far, near): &(Break, Break)| {
        far.offset > near.offset + FURTHER * spacing
            && near.time - far.time > CROSSTALK * width
            && far.time > DISTINCT * width
    };
    let all = breaks.iter().flat_map(|&far| breaks.iter().map(move |&near| (far, near)));
    let pairs: Vec<(Break, Break)> = all.filter(is_reversed).collect();
    let explains_all = |one: &Break| pairs.iter().all(|(far, near)| far.place == one.place || near.place == one.place);
    let on_left = pairs.iter().filter(|(far, _)| far.place < stated).count();
    // Late picks beside the shot, where the ground roll swamps the first lobe, make pairs on both sides.
    (on_left == 0 || on_left == pairs.len())
        && pairs.iter().any(|(far, near)| far.time < SOONER * near.time)
        && !breaks.iter().any(explains_all)
}

/// The place of the neighbour of `earliest` on whose side the shot is, and the share of the way there, in a spread of
/// `count`. The direct wave's times are in the ratio of the distances.
fn tip(breaks: &[Break], earliest: Break, count: usize) -> Option<(usize, f64)> {
    let at_distance =
        |distance: usize| breaks.iter().filter(move |each| each.place.abs_diff(earliest.place) == distance);
    let next = at_distance(1).min_by(|a, b| a.time.total_cmp(&b.time))?;
    let first_step = next.time - earliest.time;
    // With the shot between the last two geophones, the step between them is short of the next.
    let is_off_end = (earliest.place == 0 || earliest.place == count - 1)
        && at_distance(2).all(|third| first_step > SOONER * (third.time - next.time));
    let share = if is_off_end { -earliest.time / first_step } else { earliest.time / (earliest.time + next.time) };
    Some((next.place, if share.is_finite() { share } else { 0.0 }))
}
