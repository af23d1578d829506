//! Whole sections that could each be the true one.

use rayon::prelude::*;

use crate::{Interval, Model};

/// The share of the draws that lies beyond each limit of an interval.
const TAIL: f64 = 0.05;

/// The ranks, from 0, of the limits of an interval among so many `draws`. A truth that is drawn as they are is as
/// likely to have any rank among them, so these hold it with a probability of 90 %.
fn limiting_ranks(draws: usize) -> [usize; 2] {
    let beyond = ((TAIL * draws as f64) as usize).max(1);
    [beyond - 1, draws - beyond]
}

/// The limits that hold nine in ten of the `drawn` values of a quantity, and the `reported` one.
pub fn limits(reported: f64, drawn: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let mut drawn = Vec::from_iter(drawn);
    if drawn.is_empty() {
        return [reported; 2];
    }
    let [low, high] = limiting_ranks(drawn.len()).map(|rank| *drawn.select_nth_unstable_by(rank, f64::total_cmp).1);
    [low.min(reported), high.max(reported)]
}

/// Draws from the posterior of a section. Each is held as the logarithm of its velocities over the section's.
#[derive(Clone, Debug, PartialEq)]
pub struct Draws(Vec<Vec<i16>>);

impl Draws {
    /// The logarithms are kept in whole steps of this size: 0.1 %, which is far below any interval.
    pub const STEP: f64 = 0.001;

    /// Draws that each have a number of [steps](Self::steps) for each cell.
    pub fn new(draws: Vec<Vec<i16>>) -> Self {
        Self(draws)
    }

    /// One draw, from the logarithm of each cell's velocity over that of the section.
    pub fn steps(log_ratios: impl Iterator<Item = f64>) -> Vec<i16> {
        log_ratios.map(|ratio| (ratio / Self::STEP).round() as i16).collect()
    }

    /// Each draw, as its [steps](Self::steps).
    pub fn all(&self) -> &[Vec<i16>] {
        &self.0
    }

    /// The velocity of each cell in the draw that has this `number`, in m/s. `section` is the model that was reported.
    pub fn velocities(&self, number: usize, section: &Model) -> Vec<f64> {
        let velocity = |(&steps, slowness): (&i16, &f64)| (Self::STEP * f64::from(steps)).exp() / slowness;
        self.0[number].iter().zip(section.slowness()).map(velocity).collect()
    }

    /// The interval of each cell's velocity that holds nine in ten of the draws, and the `section` itself.
    pub fn interval(&self, section: &Model) -> Interval {
        let limits = |steps: &mut Vec<i16>, (cell, slowness): (usize, &f64)| {
            steps.clear();
            steps.extend(self.0.iter().map(|draw| draw[cell]));
            let [low, high] = limiting_ranks(steps.len());
            let mut ranked = |rank: usize| Self::STEP * f64::from(*steps.select_nth_unstable(rank).1);
            (ranked(low).min(0.0).exp() / slowness, ranked(high).max(0.0).exp() / slowness)
        };
        let (low, high) = section.slowness().par_iter().enumerate().map_init(Vec::new, limits).unzip();
        Interval { low, high }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Grid, Point};

    #[test]
    fn a_twentieth_of_the_draws_lie_at_or_beyond_each_limit() {
        let section = Model::new(Grid::regular(Point::default(), [1, 1], [1.0, 1.0]).unwrap(), vec![0.001]).unwrap();
        let draws = Draws::new((0..200).map(|draw| vec![draw * 77 % 200 - 50]).collect());
        let Interval { low, high } = draws.interval(&section);
        let velocities = || (0..200).map(|draw| draws.velocities(draw, &section)[0]);
        assert_eq!(velocities().filter(|&velocity| velocity <= low[0]).count(), 10);
        assert_eq!(velocities().filter(|&velocity| velocity >= high[0]).count(), 10);
        assert!((high[0] / 1000.0 - 0.14_f64.exp()).abs() < 1e-12);
    }
}
