//! A repeat survey, which is inverted for what has changed since an earlier one.
//!
//! What the earlier model left unexplained (mispicks, a trigger's habit, ground too fine for the cells) is mostly
//! in the later picks too. Fitted again, it would pass for change. So it is taken off, pair by pair.

use std::cmp::Ordering;

use seistomo_model::{Picks, Survey, Tomogram};

/// Stations of two surveys are the same if they agree to this fraction of the longest offset: under a millimetre
/// on an engineering line, which forgives the rounding of a stored file and nothing else.
const SAME_PLACE: f64 = 1e-6;

/// The picks of an earlier result, with what its model does not explain.
#[derive(Clone, Debug, Default)]
pub struct Baseline {
    survey: Survey,
    /// Picked time minus the time of the ray, in seconds.
    unexplained: Vec<f64>,
}

/// The ends of a pair in steps of `step`, and its phase.
fn key(survey: &Survey, pair: usize, step: f64) -> ([i64; 4], u8) {
    let (source, receiver) = survey.ends(pair);
    ([source.x, source.z, receiver.x, receiver.z].map(|value| (value / step).round() as i64), survey.phase(pair))
}

impl Baseline {
    /// That of the picks that `earlier` inverted.
    pub fn of(earlier: &Tomogram) -> Self {
        let survey = &earlier.picks.survey;
        let unexplained = |pick: usize| Some((pick, earlier.residual(pick)? + earlier.delays[survey.shot_of(pick)]));
        let inverted = earlier.used_picks().into_iter().filter(|_| !earlier.history.is_empty());
        let (picks, unexplained): (Vec<usize>, _) = inverted.filter_map(unexplained).unzip();
        Self { survey: survey.select(&picks), unexplained }
    }

    /// That which a repeat survey's own result has stored.
    pub fn within(repeat: &Tomogram) -> Self {
        let picks: Vec<usize> = repeat.used_picks().into_iter().filter(|_| !repeat.baseline.is_empty()).collect();
        Self {
            survey: repeat.picks.survey.select(&picks),
            unexplained: picks.iter().map(|&pick| repeat.baseline[pick]).collect(),
        }
    }

    /// What to take off each of `picks`, which are in their canonical order; empty if there was no earlier survey.
    ///
    /// A pair that is new gets nothing. Picks of one pair are matched in the order of their times.
    pub(crate) fn for_picks(&self, picks: &Picks) -> Vec<f64> {
        if self.unexplained.is_empty() {
            return Vec::new();
        }
        let step = SAME_PLACE * self.survey.longest_offset();
        let mut earlier: Vec<_> =
            (0..self.survey.len()).map(|pair| (key(&self.survey, pair, step), self.unexplained[pair])).collect();
        earlier.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.partial_cmp(&b.1).unwrap_or(Ordering::Equal)));
        let keys: Vec<_> = (0..picks.len()).map(|pick| key(&picks.survey, pick, step)).collect();
        let mut found = Vec::with_capacity(picks.len());
        for same in keys.chunk_by(|a, b| a == b) {
            let from = earlier.partition_point(|entry| entry.0 < same[0]);
            let matches = &earlier[from..earlier.partition_point(|entry| entry.0 <= same[0])];
            found.extend((0..same.len()).map(|rank| matches.get(rank).or(matches.last()).map_or(0.0, |entry| entry.1)));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;

    #[test]
    fn pairs_are_matched_by_position_and_new_ones_are_left_alone() {
        let survey = |xs: &[f64]| Survey::new(xs.iter().map(|&x| (Point::default(), Point::new(x, 0.0))));
        let baseline = Baseline { survey: survey(&[30.0, 10.0, 10.0]), unexplained: vec![0.3, 0.2, 0.1] };
        let picks = Picks { survey: survey(&[10.0, 10.0, 20.0, 30.000_000_1]), times: vec![1.0; 4], errors: None };
        assert_eq!(baseline.for_picks(&picks), [0.1, 0.2, 0.0, 0.3]);
    }
}
