//! Testing a reading of unnamed columns against the physics: stations repeat, and times rise with offset.

use std::collections::HashSet;

use super::RawPick;

/// Fewer picks show nothing either way.
const FEWEST_PICKS: usize = 5;
/// More show nothing new.
const MOST_PICKS: usize = 10_000;
/// Times rise if their ranks have this correlation with those of the offsets. On a line it is over 0.9, and for a
/// column that holds something else it is near 0.
const RISING: f64 = 0.5;

/// What the picks of one reading show.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// Whether the sources repeat, and whether the receivers do.
    pub repeat: [bool; 2],
    pub times_rise: bool,
    pub is_too_little: bool,
}

impl Evidence {
    pub fn of(picks: &[RawPick]) -> Self {
        let timed: Vec<(&RawPick, f64)> = picks
            .iter()
            .filter_map(|pick| Some((pick, pick.time.filter(|&time| time > 0.0)?)))
            .take(MOST_PICKS)
            .collect();
        let repeats = |end: fn(&RawPick) -> [f64; 3]| {
            let places: HashSet<[u64; 3]> = timed.iter().map(|(pick, _)| end(pick).map(f64::to_bits)).collect();
            !places.is_empty() && 2 * places.len() <= timed.len()
        };
        let offsets = ranks(timed.iter().map(|(pick, _)| pick.offset()).collect());
        let times = ranks(timed.iter().map(|&(_, time)| time).collect());
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        Self {
            repeat: [repeats(|pick| pick.source), repeats(|pick| pick.receiver)],
            times_rise: product(&offsets, &times)
                > RISING * (product(&offsets, &offsets) * product(&times, &times)).sqrt(),
            is_too_little: timed.len() < FEWEST_PICKS,
        }
    }

    /// Whether the reading looks like a survey in both ways.
    pub fn is_strong(self) -> bool {
        self.repeat.contains(&true) && self.times_rise
    }

    /// What speaks against it.
    pub fn objection(self) -> &'static str {
        if self.repeat.contains(&true) {
            "the times would not rise with offset"
        } else {
            "no shot would have several picks"
        }
    }
}

/// The rank of each value, less the mean rank. Equal values share theirs.
fn ranks(values: Vec<f64>) -> Vec<f64> {
    let mut sorted = values.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    let rank = |value: f64| {
        let (below, up_to) =
            (sorted.partition_point(|&other| other < value), sorted.partition_point(|&other| other <= value));
        0.5 * ((below + up_to) as f64 - sorted.len() as f64)
    };
    values.into_iter().map(rank).collect()
}
