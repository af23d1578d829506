//! Signs that the picks or their geometry are at fault. Each finding is a warning with a line.

use seistomo_formats::InputError;
use seistomo_model::statistics::{extent, median, quantile, rounded};
use seistomo_model::{Picks, Point};
use seistomo_report::{format_length, format_time};
use seistomo_strategy::Observations;

use crate::provenance::Provenance;

/// Reciprocal times disagree if they differ by this fraction of the median time.
const RECIPROCAL_MISMATCH: f64 = 0.05;
/// No rock is faster than this, in m/s, nor any soil slower than the second.
const FASTEST_ROCK: f64 = 9000.0;
const SLOWEST_SOIL: f64 = 30.0;
/// The fewest picks that show the shape of a gather.
const FULL_GATHER: usize = 8;
/// The largest of many normal differences is under this many times their median, which is 4 deviations.
const LARGEST_PER_MEDIAN: f64 = 6.0;
/// A shot's delay is judged from at least this many reciprocals, all but this share of which must have its sign.
const LEAST_RECIPROCALS: usize = 4;
const DISSENT: f64 = 0.15;
/// The curve near the origin is drawn through the picks at about the nearest offset and those at two or
/// three times it. These are the limits of the two groups, in units of the nearest offset.
const NEAR_GROUPS: (f64, f64) = (1.3, 3.3);
/// It misses the origin if its intercept is these fractions of the nearest time and of the median time.
const LARGE_INTERCEPT: (f64, f64) = (0.6, 0.25);
/// The speed of light, in m/s; a median speed over the second is that of radar.
const LIGHT: f64 = 3e8;
const RADAR: f64 = 1e6;
/// No radar wave is slower than this fraction of the median: one in water has a ninth of the speed in air.
const SLOWEST_RADAR: f64 = 0.05;
/// A shot is mirrored if its earliest pick is within this fraction of the line from its mirror image.
const MIRROR_GAP: f64 = 0.15;

/// The pick to point at, what is wrong, and the remedy.
type Finding = (usize, String, &'static str);

/// The doubts about the first arrivals among the picks that are used.
pub(crate) fn findings(observations: &Observations, provenance: &Provenance) -> Vec<InputError> {
    let picks = &*observations.picks.first_arrivals();
    let gathers = picks.survey.gathers();
    let mut findings = vec![
        repeats(picks, &gathers),
        reciprocals(picks),
        late_shots(picks),
        impossible_speeds(picks),
        lone_picks(picks, &gathers),
    ];
    if !observations.ground.boreholes && observations.sea.is_none() {
        let misplaced = misplaced_shots(picks, &gathers);
        findings.insert(0, misplaced.or_else(|| common_delay(picks)));
    }
    let first = observations.picks.survey.pairs_where(false);
    let place = |(pick, message, help): Finding| provenance.blame(observations.used[first[pick]], message, help);
    findings.into_iter().flatten().map(place).collect()
}

fn shot_name(picks: &Picks, pick: usize) -> String {
    let Point { x, z } = picks.survey.ends(pick).0;
    let shares_x = picks.survey.shots().iter().filter(|shot| shot.x == x).count() > 1;
    format!(
        "the shot at x = {} m{}",
        rounded(x, 8),
        if shares_x { format!(", z = {} m", rounded(z, 8)) } else { String::new() }
    )
}

fn repeats(picks: &Picks, gathers: &[Vec<usize>]) -> Option<Finding> {
    let pairs = gathers.iter().flat_map(|gather| gather.windows(2));
    let repeated: Vec<&[usize]> =
        pairs.filter(|pair| picks.survey.receiver_of(pair[0]) == picks.survey.receiver_of(pair[1])).collect();
    let most = extent(repeated.iter().map(|pair| (picks.times[pair[0]] - picks.times[pair[1]]).abs())).1;
    let first = repeated.iter().map(|pair| pair[1]).min()?;
    let message = format!(
        "{} picks are repeated pairs of source and receiver, whose times differ by up to {}",
        repeated.len(),
        format_time(most)
    );
    Some((first, message, "all are used; check the positions if the repeats are not meant"))
}

fn reciprocals(picks: &Picks) -> Option<Finding> {
    let pairs = picks.survey.reciprocal_pairs();
    let difference = |&(there, back): &(usize, usize)| (picks.times[there] - picks.times[back]).abs();
    let limit = RECIPROCAL_MISMATCH * median(picks.times.iter().copied())?;
    let worst = pairs.iter().max_by(|a, b| difference(a).total_cmp(&difference(b)))?;
    let usual = median(pairs.iter().map(difference))?;
    (difference(worst) > limit.max(LARGEST_PER_MEDIAN * usual) || usual > limit).then(|| {
        let message = format!(
            "reciprocal times differ by {} (median of {} pairs), and here by {}",
            format_time(usual),
            pairs.len(),
            format_time(difference(worst))
        );
        (worst.0, message, "check these picks, and the triggers of their shots")
    })
}

/// Shots whose times are all later, or all earlier, than their reciprocals.
fn late_shots(picks: &Picks) -> Option<Finding> {
    let mut excesses = vec![Vec::new(); picks.survey.shots().len()];
    for (there, back) in picks.survey.reciprocal_pairs() {
        for (own, other) in [(there, back), (back, there)] {
            excesses[picks.survey.shot_of(own)].push((own, picks.times[own] - picks.times[other]));
        }
    }
    let limit = RECIPROCAL_MISMATCH * median(picks.times.iter().copied())?;
    let delay = |excess: &Vec<(usize, f64)>| {
        let at = |fraction: f64| quantile(excess.iter().map(|entry| entry.1), fraction);
        let (delay, one_sided) = (at(0.5)?, at(DISSENT)? * at(1.0 - DISSENT)? > 0.0);
        (excess.len() >= LEAST_RECIPROCALS && one_sided && delay.abs() > limit).then(|| (excess[0].0, delay))
    };
    let delays: Vec<(usize, f64)> = excesses.iter().filter_map(delay).collect();
    let &(pick, worst) = delays.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let sense = if worst > 0.0 { "later" } else { "earlier" };
    let message = format!(
        "{} shots seem to have a trigger delay: {} is {} {sense} than its reciprocals",
        delays.len(),
        shot_name(picks, pick),
        format_time(worst.abs())
    );
    Some((pick, message, "the inversion solves for shot delays; correct any that you know"))
}

/// A time-distance curve that does not head for the origin.
fn common_delay(picks: &Picks) -> Option<Finding> {
    let offset = |pick: usize| picks.survey.offset(pick);
    let nearest = quantile((0..picks.len()).map(offset), 0.02)?;
    let around = |range: std::ops::Range<f64>| {
        let within = (0..picks.len()).filter(|&pick| range.contains(&(offset(pick) / nearest)));
        Some((median(within.clone().map(offset))?, median(within.map(|pick| picks.times[pick]))?))
    };
    let (near, early) = around(0.0..NEAR_GROUPS.0)?;
    let (far, late) = around(NEAR_GROUPS.0..NEAR_GROUPS.1)?;
    let intercept = early - near * (late - early) / (far - near);
    let first = (0..picks.len()).min_by(|&a, &b| picks.times[a].total_cmp(&picks.times[b]))?;
    (intercept > LARGE_INTERCEPT.0 * early && intercept > LARGE_INTERCEPT.1 * median(picks.times.iter().copied())?)
        .then(|| {
            let message = format!("the nearest picks lead back to {} at zero offset", format_time(intercept));
            (
                first,
                message,
                "that is a trigger delay on every shot or a thin slow cover, and it will be imaged as the latter",
            )
        })
}

fn impossible_speeds(picks: &Picks) -> Option<Finding> {
    let usual = median(picks.apparent_velocities())?;
    let possible = if usual > RADAR { SLOWEST_RADAR * usual..LIGHT } else { SLOWEST_SOIL..FASTEST_ROCK };
    let odd: Vec<(usize, f64)> =
        picks.apparent_velocities().enumerate().filter(|(_, speed)| !possible.contains(speed)).collect();
    let &(pick, speed) = odd.first()?;
    let message = format!("{} picks have an impossible apparent velocity, here {} m/s", odd.len(), rounded(speed, 3));
    Some((pick, message, "check their times and positions"))
}

fn lone_picks(picks: &Picks, gathers: &[Vec<usize>]) -> Option<Finding> {
    let usual = median(gathers.iter().map(|gather| gather.len() as f64))?;
    let lone: Vec<&Vec<usize>> =
        gathers.iter().filter(|gather| gather.len() == 1 && usual >= FULL_GATHER as f64).collect();
    let pick = lone.first()?[0];
    let others = if lone.len() > 1 { format!(", as do {} more", lone.len() - 1) } else { String::new() };
    let message = format!("{} has only one pick{others}, where most shots have {usual:.0}", shot_name(picks, pick));
    Some((pick, message, "check the shot number on this line for a typing error"))
}

/// Shots whose near receivers are no earlier than their far ones.
fn misplaced_shots(picks: &Picks, gathers: &[Vec<usize>]) -> Option<Finding> {
    let survey = &picks.survey;
    let misplaced = |gather: &&Vec<usize>| {
        let mut by_offset = gather.to_vec();
        by_offset.sort_by(|&a, &b| survey.offset(a).total_cmp(&survey.offset(b)));
        let (near, far) = (&by_offset[..gather.len() / 4], &by_offset[gather.len() - gather.len() / 4..]);
        let time = |part: &[usize]| median(part.iter().map(|&pick| picks.times[pick]));
        gather.len() >= FULL_GATHER && time(near) >= time(far)
    };
    let earliest =
        |gather: &Vec<usize>| gather.iter().copied().min_by(|&a, &b| picks.times[a].total_cmp(&picks.times[b]));
    let wrong: Vec<usize> = gathers.iter().filter(misplaced).filter_map(earliest).collect();
    let &pick = wrong.first()?;

    let (left, right) = extent(survey.receivers().iter().map(|receiver| receiver.x));
    let mirror_gap =
        |pick: usize| ((left + right - survey.ends(pick).0.x) - survey.ends(pick).1.x).abs() / (right - left);
    let mirrored =
        wrong.len() > 1 && median(wrong.iter().map(|&pick| mirror_gap(pick))).is_some_and(|gap| gap < MIRROR_GAP);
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
    Some((pick, message, "check the source positions and the order of the channels"))
}
