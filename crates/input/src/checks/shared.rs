//! A time that many picks share, as when a program's default was left standing or the record ended.

use seistomo_model::Picks;
use seistomo_model::statistics::extent;
use seistomo_report::{format_length, format_time};

use super::{FULL_GATHER, Finding};

/// A time is compared with at least this many of those that occur before it and after it,
const NEIGHBOURS: usize = 2;
/// and with all within this fraction of it. Between the samples that most picks snap to, a few may be anywhere.
const NEARBY: f64 = 0.1;
/// Rounding gives neighbouring times about as many picks each. For counts of [`FULL_GATHER`] and more, chance makes
/// one this many times the largest of them very seldom.
const EXCESS: usize = 3;

/// The commonest time, if it stands out from its neighbours, and is shared at offsets that should differ in time.
pub(super) fn time(picks: &Picks) -> Option<Finding> {
    let mut order = Vec::from_iter(0..picks.len());
    order.sort_by(|&a, &b| picks.times[a].total_cmp(&picks.times[b]));
    let groups: Vec<&[usize]> = order.chunk_by(|&a, &b| picks.times[a] == picks.times[b]).collect();
    let offsets = |group: &[usize]| extent(group.iter().map(|&pick| picks.survey.offset(pick)));
    let stands_out = |&index: &usize| {
        let (group, time) = (groups[index], picks.times[groups[index][0]]);
        let [from, to] = [1.0 - NEARBY, 1.0 + NEARBY]
            .map(|factor| groups.partition_point(|other| picks.times[other[0]] < factor * time));
        let around = from.min(index.saturating_sub(NEIGHBOURS))..to.max(groups.len().min(index + NEIGHBOURS + 1));
        let others = || around.clone().filter(|&other| other != index).map(|other| groups[other]);
        let is_common = others().all(|other| group.len() > EXCESS * other.len());
        // Over level layers, or between boreholes, exact times are shared at one offset.
        is_common && {
            let ((near, far), step) =
                (offsets(group), extent(others().map(|other| (picks.times[other[0]] - time).abs())).0);
            time * (far - near) / far > NEIGHBOURS as f64 * step
        }
    };
    let large = (0..groups.len()).filter(|&index| groups[index].len() >= FULL_GATHER);
    let group = groups[large.filter(stands_out).max_by_key(|&index| groups[index].len())?];
    let (time, (near, far)) = (format_time(picks.times[group[0]]), offsets(group));
    let (count, near, far) = (group.len(), format_length(near), format_length(far));
    let message = format!("{count} picks have exactly the same time, {time}, at offsets from {near} to {far}");
    let help = "that is a program's default or the end of the record, and no first break; pick them, or remove them";
    Some((group[0], message, help.into()))
}
