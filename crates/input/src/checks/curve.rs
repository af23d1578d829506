//! What the shape of time against offset, over all shots, says of the picks.

use seistomo_model::Picks;
use seistomo_model::statistics::{median, quantile, robust_spread, rounded};
use seistomo_report::format_time;

use super::{FULL_GATHER, Finding};

/// The nearest offset is that of this share of the picks, since a few may be wrong.
const NEAREST_SHARE: f64 = 0.02;
/// The curve near the origin is drawn through the picks at about the nearest offset and those at two or
/// three times it. These are the limits of the two groups, in units of the nearest offset.
const NEAR_GROUPS: (f64, f64) = (1.3, 3.3);
/// It misses the origin if its intercept is these fractions of the nearest time and of the median time.
const LARGE_INTERCEPT: (f64, f64) = (0.6, 0.25);
/// A hyperbola's slope over the farther offsets is at least this many times that over the nearer. Even one that has
/// reached offsets of twice its depth has 2; the slope of first arrivals only falls.
const STEEPENING: f64 = 1.5;
/// A curve describes the picks if they scatter about it by under this fraction of its rise.
const CLOSE_FIT: f64 = 0.15;
/// Or this fraction, for a reflector that may dip.
const LOOSE_FIT: f64 = 0.3;
/// A curve is straight if its middle is within this fraction of its rise from its chord. Two layers give about 0.1.
const STRAIGHT: f64 = 0.03;
/// An intercept is trusted only if the offsets span this ratio. In a smaller range, fast layers can feign one.
const WIDE_RANGE: f64 = 2.0;

/// A time-distance curve that does not head for the origin.
pub(super) fn near_intercept(picks: &Picks, taken_off: f64) -> Option<Finding> {
    let offset = |pick: usize| picks.survey.offset(pick);
    let nearest = quantile((0..picks.len()).map(offset), NEAREST_SHARE)?;
    let around = |range: std::ops::Range<f64>| {
        let within = (0..picks.len()).filter(|&pick| range.contains(&(offset(pick) / nearest)));
        Some((median(within.clone().map(offset))?, median(within.map(|pick| picks.times[pick]))?))
    };
    let (near, early) = around(0.0..NEAR_GROUPS.0)?;
    let (far, late) = around(NEAR_GROUPS.0..NEAR_GROUPS.1)?;
    let intercept = early - near * (late - early) / (far - near);
    let first = earliest(picks)?;
    (intercept > LARGE_INTERCEPT.0 * early && intercept > LARGE_INTERCEPT.1 * median(picks.times.iter().copied())?)
        .then(|| {
            let message = format!("the nearest picks lead back to {} at zero offset", format_time(intercept));
            (
                first,
                message,
                format!("that is a trigger delay on every shot or a thin slow cover, and it will be imaged as the latter; {}", remedy(intercept, taken_off)),
            )
        })
}

/// How to take off a `delay` that is left after any that the job gives.
fn remedy(delay: f64, taken_off: f64) -> String {
    format!("if it is a delay, take it off with --set picks.delay={}", rounded(taken_off + delay, 3))
}

fn earliest(picks: &Picks) -> Option<usize> {
    (0..picks.len()).min_by(|&a, &b| picks.times[a].total_cmp(&picks.times[b]))
}

/// The median offset and time of each quarter of the picks, from near to far.
fn quarters(picks: &Picks) -> Option<[(f64, f64); 4]> {
    let mut order: Vec<usize> = (0..picks.len()).collect();
    order.sort_by(|&a, &b| picks.survey.offset(a).total_cmp(&picks.survey.offset(b)));
    let quarter = |index: usize| {
        let part = &order[index * order.len() / 4..(index + 1) * order.len() / 4];
        median(part.iter().map(|&pick| picks.survey.offset(pick)))
            .zip(median(part.iter().map(|&pick| picks.times[pick])))
    };
    (picks.len() >= FULL_GATHER).then_some([quarter(0)?, quarter(1)?, quarter(2)?, quarter(3)?])
}

fn slope(near: (f64, f64), far: (f64, f64)) -> f64 {
    (far.1 - near.1) / (far.0 - near.0)
}

/// The robust spread of the times about a `curve` of offset.
fn scatter(picks: &Picks, curve: impl Fn(f64) -> f64) -> Option<f64> {
    robust_spread((0..picks.len()).map(|pick| picks.times[pick] - curve(picks.survey.offset(pick))))
}

/// Times on a hyperbola, t² = t₀² + x² / v², which steepens with offset as no first arrival does.
pub(super) fn reflections(picks: &Picks) -> Option<Finding> {
    let [near, second, third, far] = quarters(picks)?;
    let squared = |(offset, time): (f64, f64)| (offset * offset, time * time);
    let steepness = slope(squared(near), squared(far));
    let apex = (near.1 * near.1 - steepness * near.0 * near.0).sqrt();
    let scatter = scatter(picks, |offset| (apex * apex + steepness * offset * offset).sqrt())?;
    let steepens = slope(third, far) > STEEPENING * slope(near, second).abs();
    (steepens && apex > LARGE_INTERCEPT.0 * near.1 && scatter < LOOSE_FIT * (far.1 - near.1)).then_some((
        earliest(picks)?,
        format!("the times follow a hyperbola from {} at zero offset, as reflections do and first arrivals cannot", format_time(apex)),
        "if they are reflections, list their phase as picks.reflections and not as picks.phases, or use `seistomo layers --reflections`".into(),
    ))
}

/// Times of waves through a body that lie on a line, which does not head for the origin.
pub(super) fn common_delay(picks: &Picks, taken_off: f64) -> Option<Finding> {
    let [near, second, third, far] = quarters(picks)?;
    let slowness = slope(near, far);
    let delay = near.1 - slowness * near.0;
    let is_straight = [second, third]
        .iter()
        .all(|&(offset, time)| (delay + slowness * offset - time).abs() < STRAIGHT * (far.1 - near.1));
    // Under a slow cover the far times lie on a line too, but the nearest leave it for the origin.
    let nearest = quantile((0..picks.len()).map(|pick| picks.survey.offset(pick)), NEAREST_SHARE)?;
    let near_picks = (0..picks.len()).filter(|&pick| picks.survey.offset(pick) <= nearest);
    let near_delay = median(near_picks.map(|pick| picks.times[pick] - slowness * picks.survey.offset(pick)))?;
    let is_line = is_straight
        && near_delay > (1.0 - CLOSE_FIT) * delay
        && scatter(picks, |offset| delay + slowness * offset)? < CLOSE_FIT * (far.1 - near.1);
    (is_line && far.0 > WIDE_RANGE * near.0 && delay > LARGE_INTERCEPT.1 * median(picks.times.iter().copied())?).then_some((
        earliest(picks)?,
        format!("the times lie on a line that leads back to {} at zero offset", format_time(delay)),
        format!("that is a delay common to all picks or slow ground at the stations, and it will be imaged as the latter; {}", remedy(delay, taken_off)),
    ))
}
