//! Shots that are not where the file says.

use seistomo_model::Picks;
use seistomo_model::statistics::{CAUCHY_WIDTH, extent, median, rounded};
use seistomo_report::format_length;

use super::{FULL_GATHER, Finding, shot_name};

/// A shot is mirrored if its earliest pick is within this fraction of the line from its mirror image.
const MIRROR_GAP: f64 = 0.15;
/// A line is mirrored if this share of all its shots are. A few misnumbered ones land there by chance.
const MIRRORED_SHOTS: f64 = 0.75;
/// The time at a place is the median of this many picks around it, so that one mispick does not count.
const AROUND: usize = 3;

/// The picks of a `gather`, the nearest to its shot first.
fn by_offset(picks: &Picks, gather: &[usize]) -> Vec<usize> {
    let mut order = gather.to_vec();
    order.sort_by(|&a, &b| picks.survey.offset(a).total_cmp(&picks.survey.offset(b)));
    order
}

fn usual_time(picks: &Picks, some: &[usize]) -> Option<f64> {
    median(some.iter().map(|&pick| picks.times[pick]))
}

fn earliest_of(picks: &Picks, some: &[usize]) -> Option<usize> {
    some.iter().copied().min_by(|&a, &b| picks.times[a].total_cmp(&picks.times[b]))
}

/// Shots whose near receivers are no earlier than their far ones.
pub(super) fn shots(picks: &Picks, gathers: &[Vec<usize>]) -> Option<Finding> {
    let survey = &picks.survey;
    let misplaced = |gather: &&Vec<usize>| {
        let by_offset = by_offset(picks, gather);
        let (near, far) = (&by_offset[..gather.len() / 4], &by_offset[gather.len() - gather.len() / 4..]);
        gather.len() >= FULL_GATHER && usual_time(picks, near) >= usual_time(picks, far)
    };
    let earliest = |gather: &Vec<usize>| earliest_of(picks, gather);
    let wrong: Vec<usize> = gathers.iter().filter(misplaced).filter_map(earliest).collect();
    let &pick = wrong.first()?;

    let (left, right) = extent(survey.receivers().iter().map(|receiver| receiver.x));
    let is_mirrored = |&pick: &usize| {
        let (shot, receiver) = picks.survey.ends(pick);
        ((left + right - shot.x).clamp(left, right) - receiver.x).abs() < MIRROR_GAP * (right - left)
    };
    let firsts: Vec<usize> = gathers.iter().filter(|gather| gather.len() >= FULL_GATHER).filter_map(earliest).collect();
    let agreeing = firsts.iter().filter(|pick| is_mirrored(pick)).count();
    let mirrored = wrong.len() > 1 && agreeing as f64 >= MIRRORED_SHOTS * firsts.len() as f64;
    let message = format!(
        "times do not rise with offset for {} of {} shots: {} has its earliest pick {} away{}",
        wrong.len(),
        gathers.len(),
        shot_name(picks, pick),
        format_length(survey.offset(pick)),
        if mirrored {
            format!(". The shot positions look mirrored, as if {} − x were right", rounded(left + right, 8))
        } else {
            String::new()
        },
    );
    let help = if mirrored {
        "check the source positions and the order of the channels"
    } else {
        "check these shots' positions; where shots are given by number, check that each number is that of the right station"
    };
    Some((pick, message, help.into()))
}

/// The earliest pick of each shot whose times show it to be elsewhere on the spread. Picks have about this `error`.
pub(super) fn mislabelled(picks: &Picks, gathers: &[Vec<usize>], error: f64) -> Vec<usize> {
    let survey = &picks.survey;
    let time = |some: &[usize]| usual_time(picks, some).unwrap_or(f64::NAN);
    let beside_shot = |gather: &Vec<usize>| time(&by_offset(picks, gather)[..AROUND]);
    let full = || gathers.iter().filter(|gather| gather.len() >= FULL_GATHER);
    let Some(usual) = median(full().map(beside_shot)) else { return Vec::new() };
    let elsewhere = |gather: &Vec<usize>| {
        let mut along = gather.clone();
        along.sort_by(|&a, &b| survey.ends(a).1.x.total_cmp(&survey.ends(b).1.x));
        let tip = along.windows(AROUND).min_by(|a, b| time(a).total_cmp(&time(b)))?;
        // Times can fall away from a shot, as up a refractor's dip, but not to what they are right beside one.
        let (margin, stated) = (CAUCHY_WIDTH * error, beside_shot(gather));
        let earliest = earliest_of(picks, tip)?;
        (picks.times[earliest] < usual + margin && stated > time(tip).max(usual) + margin).then_some(earliest)
    };
    full().filter_map(elsewhere).collect()
}

/// Where the shot of its `earliest` pick seems to be.
pub(super) fn true_place(picks: &Picks, earliest: usize) -> String {
    format!("its times are earliest at x = {} m, as if it were there", rounded(picks.survey.ends(earliest).1.x, 8))
}

/// The finding for the `earliest` picks that [`mislabelled`] gives.
pub(super) fn of_mislabelled(picks: &Picks, earliest: &[usize]) -> Option<Finding> {
    let &pick = earliest.first()?;
    let others = if earliest.len() > 1 { format!(", as do {} more", earliest.len() - 1) } else { String::new() };
    let message = format!("{} seems to be mislabelled{others}: {}", shot_name(picks, pick), true_place(picks, pick));
    let x = rounded(picks.survey.ends(pick).0.x, 8);
    Some((pick, message, format!("correct its position, or leave it out with --set 'picks.skip_shots=[{x}]'")))
}
