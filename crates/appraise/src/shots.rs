//! The shots that stand out from the rest of their line.

use seistomo_model::Tomogram;
use seistomo_model::statistics::{CAUCHY_WIDTH, median};

use crate::concerns::{LARGE_DELAY, ORDINARY_SHARE};
use crate::misfit::{normalised, usual_misfit};

/// A count stands out if it is this many of its standard deviations over its mean, and is at least this large itself.
const SIGNIFICANT: f64 = 3.0;

/// What is odd about a shot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields are named in the text of their variant")]
pub enum Oddity {
    /// This `count` of its picks `used` are far from the section's times.
    Unfitted { count: usize, used: usize },
    /// Its times needed this delay, in seconds.
    Delayed(f64),
    /// This `count` of `all` its traces gave no pick.
    Lost { count: usize, all: usize },
}

/// What is odd about each of the `shots`, which list their picks. A pick `is_lost` if it should have been used.
pub fn oddities(tomogram: &Tomogram, shots: &[Vec<usize>], is_lost: &[bool]) -> Vec<Vec<Oddity>> {
    let residuals = |picks: &[usize]| -> Vec<f64> {
        picks.iter().filter(|&&pick| tomogram.used[pick]).filter_map(|&pick| normalised(tomogram, pick)).collect()
    };
    // On a line that fits badly all over, no shot is to blame.
    let far = CAUCHY_WIDTH * usual_misfit(tomogram).max(1.0);
    let count_far = |picks: &Vec<usize>| {
        let residuals = residuals(picks);
        (residuals.iter().filter(|residual| residual.abs() > far).count(), residuals.len())
    };
    let counts: Vec<(usize, usize)> = shots.iter().map(count_far).collect();
    let shares = counts.iter().filter(|(_, used)| *used > 0).map(|&(count, used)| count as f64 / used as f64);
    let (usual, error) = (median(shares).unwrap_or(0.0).max(ORDINARY_SHARE), tomogram.usual_error());

    let of_shot = |(picks, &(count, used)): (&Vec<usize>, &(usize, usize))| {
        let mean = usual * used as f64;
        let is_unfitted = count as f64 >= (mean + SIGNIFICANT * (mean * (1.0 - usual)).sqrt()).max(SIGNIFICANT);
        let delay = picks.first().map_or(0.0, |&pick| tomogram.delays[tomogram.picks.survey.shot_of(pick)]);
        let lost = picks.iter().filter(|&&pick| is_lost[pick]).count();
        let all = [
            is_unfitted.then_some(Oddity::Unfitted { count, used }),
            (used > 0 && delay.abs() > LARGE_DELAY * error).then_some(Oddity::Delayed(delay)),
            (lost > used).then_some(Oddity::Lost { count: lost, all: lost + used }),
        ];
        all.into_iter().flatten().collect()
    };
    shots.iter().zip(&counts).map(of_shot).collect()
}
