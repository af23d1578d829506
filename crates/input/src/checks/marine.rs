//! Signs that a line which has been given no water was shot over some.

use std::ops::RangeInclusive;

use seistomo_model::statistics::{extent, median, rounded};
use seistomo_model::{Picks, Point};

use super::Finding;

/// The velocity of water, fresh or salt and from freezing to tropical, in m/s.
const WATER: RangeInclusive<f64> = 1400.0..=1560.0;
/// The stations of one kind float if their levels differ by under this fraction of their height above the others.
const LEVEL: f64 = 0.2;
/// The picks of each instrument that are looked at. Further ones may have been overtaken by the floor's.
const NEAREST: usize = 4;
/// A time at no offset that is over this share of the nearest pick's is the crossing of the water.
const CROSSING: f64 = 0.5;

/// The hint, if the nearest picks cross from one kind of station to the other at the velocity of water.
pub(super) fn water(picks: &Picks) -> Option<Finding> {
    let survey = &picks.survey;
    let by_shot = survey.shots().len() <= survey.receivers().len();
    let mut gathers = vec![Vec::new(); survey.shots().len().min(survey.receivers().len())];
    (0..picks.len())
        .for_each(|pick| gathers[if by_shot { survey.shot_of(pick) } else { survey.receiver_of(pick) }].push(pick));
    gathers.iter_mut().for_each(|gather| gather.sort_by(|&a, &b| survey.offset(a).total_cmp(&survey.offset(b))));
    let first = *gathers.first()?.first()?;
    let (message, help) = match under_floating(picks, &gathers) {
        Some(velocity) => (
            format!(
                "the stations of one kind are level above the others, with {} m/s between them",
                rounded(velocity, 3)
            ),
            "if that is water, set water.velocity, water.level and water.floor; as it stands it is imaged as ground",
        ),
        None => (
            format!("the nearest picks seem to cross {} m of water", rounded(unstated_depth(picks, &gathers)?, 2)),
            "if the instruments are on the floor, set water.floor and water.on_floor",
        ),
    };
    Some((first, message, help.into()))
}

/// The velocity along the shortest rays, if it is that of water and they go up to stations that are all at one level.
fn under_floating(picks: &Picks, gathers: &[Vec<usize>]) -> Option<f64> {
    let (shots, receivers) = (picks.survey.shots(), picks.survey.receivers());
    let floats = |(upper, lower): (&[Point], &[Point])| {
        let (lowest, highest) = extent(upper.iter().map(|station| station.z));
        let is_spread = lower.windows(2).all(|pair| pair[1].x - pair[0].x > (pair[1].z - pair[0].z).abs());
        is_spread
            && median(lower.iter().map(|station| lowest - station.z))
                .is_some_and(|height| highest - lowest < LEVEL * height)
    };
    let velocity = median(gathers.iter().map(|gather| picks.survey.offset(gather[0]) / picks.times[gather[0]]))?;
    (WATER.contains(&velocity) && [(shots, receivers), (receivers, shots)].into_iter().any(floats)).then_some(velocity)
}

/// The depth h, if the nearest picks of most instruments lie on t² = (x² + h²) / v² for the velocity of water.
fn unstated_depth(picks: &Picks, gathers: &[Vec<usize>]) -> Option<f64> {
    let depth = |gather: &Vec<usize>| {
        let [near, far] =
            [*gather.first()?, *gather.get(NEAREST - 1)?].map(|pick| (picks.survey.offset(pick), picks.times[pick]));
        let velocity = ((far.0 * far.0 - near.0 * near.0) / (far.1 * far.1 - near.1 * near.1)).sqrt();
        let depth = ((velocity * near.1).powi(2) - near.0 * near.0).sqrt();
        (WATER.contains(&velocity) && depth > CROSSING * velocity * near.1).then_some(depth)
    };
    let depths: Vec<f64> = gathers.iter().filter_map(depth).collect();
    (2 * depths.len() > gathers.len()).then(|| median(depths)).flatten()
}
