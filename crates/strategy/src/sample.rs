//! Which of a survey's picks the pilots fit.

use seistomo_model::Survey;

/// The most picks in a length of line equal to the longest offset: some eight for each unknown of a pilot.
const MOST_PICKS: f64 = 2500.0;
/// Each further length adds this share of that. The profile, the weights and the noise are measured by the whole line,
/// so its picks have only the changes along it to find.
const FURTHER_SHARE: f64 = 0.5;
/// The stretches that stand for a long line: the fewest among which one unusual stretch is outvoted.
const STRETCHES: f64 = 3.0;
/// Rays spread each stretch over two lengths, and the steps that follow on the whole line cost a third of a pilot. So a
/// sample saves work once the line has this many lengths for each stretch.
const LENGTHS_PER_STRETCH: f64 = 3.0;

/// The left end of the line, and how many times the longest offset goes into it.
fn start_and_lengths(survey: &Survey) -> (f64, f64) {
    let (left, right) = survey.stretch();
    (left, (right - left) / survey.longest_offset())
}

/// The picks of an evenly spread share of the shots, or of the receivers if those are more: all, if they are few enough.
pub(crate) fn thinned(survey: &Survey) -> Vec<usize> {
    let further = (start_and_lengths(survey).1 - 1.0).max(0.0);
    let share = (1.0 + FURTHER_SHARE * further) * MOST_PICKS / survey.len() as f64;
    let by_shot = survey.shots().len() > survey.receivers().len();
    let middle = 0.5 * survey.shots().len().max(survey.receivers().len()) as f64;
    // Counted from the middle, so that the same are kept from either end of the line.
    let kept_before = |station: usize| ((station as f64 - middle) * share).round();
    let station = |pick: usize| if by_shot { survey.shot_of(pick) } else { survey.receiver_of(pick) };
    (0..survey.len()).filter(|&pick| kept_before(station(pick) + 1) > kept_before(station(pick))).collect()
}

/// The picks whose midpoints lie in a few evenly spread stretches, each as long as the longest offset.
///
/// `None` if the line is too short to gain by that, or if a stretch falls in a gap of it.
pub(crate) fn stretches(survey: &Survey) -> Option<Vec<usize>> {
    let ((left, lengths), reach) = (start_and_lengths(survey), survey.longest_offset());
    let spacing = lengths / STRETCHES;
    if spacing < LENGTHS_PER_STRETCH {
        return None;
    }
    let place = |pick: usize| {
        let (source, receiver) = survey.ends(pick);
        (0.5 * (source.x + receiver.x) - left) / reach / spacing
    };
    let kept: Vec<usize> =
        (0..survey.len()).filter(|&pick| (place(pick).fract() - 0.5).abs() * spacing < 0.5).collect();
    let has_picks = |stretch: usize| kept.iter().any(|&pick| place(pick) as usize == stretch);
    (0..STRETCHES as usize).all(has_picks).then_some(kept)
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;

    /// A shot at each of `places`, with a receiver on every metre up to 100 m beyond it.
    fn rolled(places: impl Iterator<Item = i32>) -> Survey {
        let at = |x: i32| Point::new(f64::from(x), 0.0);
        Survey::new(places.flat_map(|shot| (1..=100).map(move |offset| (at(shot), at(shot + offset)))))
    }

    #[test]
    fn a_long_line_is_sampled_at_a_sixth_a_half_and_five_sixths() {
        let survey = rolled((0..=1100).step_by(5));
        let middle = |pick: usize| 0.5 * (survey.ends(pick).0.x + survey.ends(pick).1.x);
        let from_centre = |pick: usize| (middle(pick) % 400.0 - 200.0).abs();
        let kept = stretches(&survey).unwrap();
        for pick in (0..survey.len()).filter(|&pick| from_centre(pick) != 50.0) {
            assert_eq!(kept.binary_search(&pick).is_ok(), from_centre(pick) < 50.0, "{}", middle(pick));
        }
    }

    #[test]
    fn a_short_line_and_one_with_a_gap_are_not_sampled() {
        assert_eq!(stretches(&rolled((0..=700).step_by(5))), None);
        assert_eq!(stretches(&rolled((0..=1100).step_by(5).filter(|x| !(400..700).contains(x)))), None);
    }

    #[test]
    fn each_further_length_adds_half_the_picks_of_the_first() {
        let kept = thinned(&rolled(0..=400)).len() as f64;
        assert!((kept / (3.0 * MOST_PICKS) - 1.0).abs() < 0.01, "{kept}");
    }
}
