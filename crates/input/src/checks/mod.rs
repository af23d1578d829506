//! Signs that the picks or their geometry are at fault. Each finding is a warning with a line.

mod curve;
mod marine;
mod misplaced;
mod shared;

use seistomo_model::statistics::{extent, median, quantile, rounded};
use seistomo_model::{Picks, Point};
use seistomo_report::format_time;
use seistomo_strategy::Observations;

use crate::provenance::Provenance;
use crate::warning::Warning;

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
/// The speed of light, in m/s; a median speed over the second is that of radar.
const LIGHT: f64 = 3e8;
const RADAR: f64 = 1e6;
/// No radar wave is slower than this fraction of the median: one in water has a ninth of the speed in air.
const SLOWEST_RADAR: f64 = 0.05;

/// The pick to point at, what is wrong, and the remedy.
type Finding = (usize, String, String);

/// Adds the doubts about the first arrivals among the picks that are used, which have had `taken_off` their times.
pub(crate) fn add_findings(observations: &Observations, provenance: &mut Provenance, taken_off: f64) {
    let picks = &*observations.picks.first_arrivals();
    let gathers = picks.survey.gathers();
    let is_line = !observations.terrain.boreholes && observations.sea.is_none();
    let is_told = crate::water::looks_deep(&picks.survey);
    let marine = (observations.sea.is_none() && !is_told).then(|| marine::water(picks)).flatten();
    let of_waves = marine.or_else(|| is_line.then(|| curve::reflections(picks)).flatten());
    let cause = of_waves.or_else(|| is_line.then(|| misplaced::shots(picks, &gathers)).flatten());
    let mislabelled =
        if is_line { misplaced::mislabelled(picks, &gathers, observations.usual_error()) } else { Vec::new() };
    let mut findings = match (cause.or_else(|| misplaced::of_mislabelled(picks, &mislabelled)), shared::time(picks)) {
        (None, None) => {
            let near = is_line.then(|| curve::near_intercept(picks, taken_off)).flatten();
            let delay =
                near.or_else(|| observations.sea.is_none().then(|| curve::common_delay(picks, taken_off)).flatten());
            vec![delay, reciprocals(picks), late_shots(picks), impossible_speeds(picks)]
        }
        // The other checks of the times would only find their effects, and blame the triggers for them.
        (cause, shared) => vec![cause, shared],
    };
    findings.push(lone_picks(picks, &gathers));
    let first = observations.picks.survey.pairs_of(0);
    let row = |pick: usize| observations.used[first[pick]];
    let place = |(pick, message, help): Finding| provenance.blame(row(pick), message, help);
    let doubts = findings.into_iter().flatten().map(place).map(Warning::Doubt);
    // Repeated blows are common. Repeats that come from a wrong position show in the fit.
    let warnings: Vec<Warning> = doubts.chain(repeats(picks, &gathers).map(place).map(Warning::Note)).collect();
    provenance.warnings.extend(warnings);
    provenance.mislabelled = mislabelled.iter().map(|&pick| (row(pick), misplaced::true_place(picks, pick))).collect();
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
    Some((first, message, "all are used; check the positions if the repeats are not meant".into()))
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
        (worst.0, message, "check these picks, and the triggers of their shots".into())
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
    Some((pick, message, "the inversion solves for shot delays; correct any that you know".into()))
}

fn impossible_speeds(picks: &Picks) -> Option<Finding> {
    let usual = median(picks.apparent_velocities())?;
    let possible = if usual > RADAR { SLOWEST_RADAR * usual..LIGHT } else { SLOWEST_SOIL..FASTEST_ROCK };
    let odd: Vec<(usize, f64)> =
        picks.apparent_velocities().enumerate().filter(|(_, speed)| !possible.contains(speed)).collect();
    let &(pick, speed) = odd.first()?;
    let message = format!("{} picks have an impossible apparent velocity, here {} m/s", odd.len(), rounded(speed, 3));
    Some((pick, message, "check their times and positions".into()))
}

fn lone_picks(picks: &Picks, gathers: &[Vec<usize>]) -> Option<Finding> {
    let usual = median(gathers.iter().map(|gather| gather.len() as f64))?;
    let lone: Vec<&Vec<usize>> =
        gathers.iter().filter(|gather| gather.len() == 1 && usual >= FULL_GATHER as f64).collect();
    // Where each pair of stations is shot one way only, the gathers taper to one pick.
    let tapers = [2, 3].iter().all(|&size| gathers.iter().any(|gather| gather.len() == size));
    let pick = lone.first().filter(|_| !tapers)?[0];
    let others = if lone.len() > 1 { format!(", as do {} more", lone.len() - 1) } else { String::new() };
    let message = format!("{} has only one pick{others}, where most shots have {usual:.0}", shot_name(picks, pick));
    Some((pick, message, "check the shot number on this line for a typing error".into()))
}
