//! The velocity at which drillers met rock.
//!
//! Each draw of a section that knows nothing of the holes, taken with each velocity, predicts a depth at every hole.
//! Weighing those pairs by how near they come to the drilled depths gives the posterior of the velocity. A draw is too
//! deep or too shallow at all holes together, so ten holes do not count as ten separate measurements.

use std::f64::consts::PI;

use seistomo_appraise::drawn_depth;
use seistomo_model::statistics::{extent, median, quantile};
use seistomo_model::{Draws, Model};

use crate::Hole;

/// The velocities that are tried. Between soil and hard rock they are 2 % apart.
const VELOCITIES: u32 = 120;
/// The share of the posterior beyond each limit of an interval.
const TAIL: f64 = 0.05;
/// A hole is contradicted if one as deep, or as shallow, has less than this chance: one in a hundred for the two.
const UNLIKELY: f64 = 0.005;
/// The quantiles that are one standard deviation from the mean of a normal distribution.
const ONE_DEVIATION: [f64; 2] = [0.16, 0.84];
/// A velocity that a draw never reaches is taken to lie this many times as deep as the grid, well below any hole in it.
const NEVER: f64 = 2.0;

/// What some holes and a section say together. Velocities are in m/s.
#[derive(Clone, Debug, PartialEq)]
pub struct Agreement {
    /// The median of the posterior.
    pub velocity: f64,
    /// Its 90 % interval. Across a jump this is wide, since any velocity in it has the same depth.
    pub interval: [f64; 2],
    /// Whether each hole cannot be reconciled with the picks and the other holes. It then has no part in the velocity.
    pub contradicted: Vec<bool>,
}

/// One velocity in one draw.
struct Trial {
    /// The velocity's position among those tried.
    step: usize,
    prior: f64,
    /// For each hole, the drilled depth less the predicted one, over the scale of the kernel; and that scale.
    misses: Vec<(f64, f64)>,
}

impl Agreement {
    /// For one or more `holes`, and the `draws` of a `section` that was not tied to them.
    pub fn of(section: &Model, draws: &Draws, holes: &[Hole]) -> Self {
        let (slowest, fastest) = range(section);
        let velocity = |step: usize| slowest * (fastest / slowest).powf(fraction(step));
        let trials: Vec<Trial> =
            (0..VELOCITIES as usize).flat_map(|step| trials(section, draws, holes, step, velocity(step))).collect();

        let mut counted: Vec<usize> = (0..holes.len()).collect();
        let mut contradicted = vec![false; holes.len()];
        while let Some(worst) = least_likely(&trials, &counted) {
            contradicted[worst] = true;
            // The last hole is all that there is to go by.
            if counted.len() == 1 {
                break;
            }
            counted.retain(|&hole| hole != worst);
        }

        let weights = weights(&trials, &counted);
        let ranked = |share: f64| {
            let mut below = 0.0;
            let reached = weights.iter().position(|weight| {
                below += weight;
                below >= share
            });
            velocity(trials[reached.unwrap_or(trials.len() - 1)].step)
        };
        Self { velocity: ranked(0.5), interval: [TAIL, 1.0 - TAIL].map(ranked), contradicted }
    }
}

/// How far a `step` is from the slowest velocity to the fastest.
fn fraction(step: usize) -> f64 {
    (step as f64 + 0.5) / f64::from(VELOCITIES)
}

/// The usual slowest and fastest velocity of a column.
fn range(section: &Model) -> (f64, f64) {
    let velocities = section.velocities();
    let extents = || velocities.chunks(section.grid().rows()).map(|column| extent(column.iter().copied()));
    let [slowest, fastest] = [median(extents().map(|ends| ends.0)), median(extents().map(|ends| ends.1))];
    slowest.zip(fastest).unwrap_or((1.0, 1.0))
}

/// The trial of one `velocity` in each draw.
///
/// The draws are too few to meet every hole, so each stands for those around it: the kernel is widened by a share of
/// their spread, which Scott's rule gives.
fn trials(section: &Model, draws: &Draws, holes: &[Hole], step: usize, velocity: f64) -> Vec<Trial> {
    let (grid, draws) = (section.grid(), draws.all());
    let bandwidth = (draws.len() as f64).powf(-1.0 / (holes.len() as f64 + 4.0));
    let of_hole = |hole: &Hole| -> Vec<(f64, f64)> {
        let depth = |steps: &Vec<i16>| drawn_depth(section, steps, grid.column_at(hole.x), velocity);
        let depths: Vec<f64> = draws.iter().map(|steps| depth(steps).unwrap_or(NEVER * grid.depth())).collect();
        let [low, high] = ONE_DEVIATION.map(|share| quantile(depths.iter().copied(), share).unwrap_or(0.0));
        // A logistic distribution of scale s has the standard deviation s π / √3.
        let scale = hole.error_on_line().hypot(bandwidth * 0.5 * (high - low)) * 3_f64.sqrt() / PI;
        depths.into_iter().map(|depth| ((hole.depth - depth) / scale, scale)).collect()
    };
    let misses: Vec<_> = holes.iter().map(of_hole).collect();
    // Rock begins between the velocity of its cover and its own, and not at either.
    let prior = fraction(step) * (1.0 - fraction(step));
    (0..draws.len()).map(|draw| Trial { step, prior, misses: misses.iter().map(|hole| hole[draw]).collect() }).collect()
}

/// The posterior of each trial, given the `counted` holes.
fn weights(trials: &[Trial], counted: &[usize]) -> Vec<f64> {
    let log_density = |(miss, scale): (f64, f64)| -miss.abs() - 2.0 * (-miss.abs()).exp().ln_1p() - scale.ln();
    let log_weight =
        |trial: &Trial| trial.prior.ln() + counted.iter().map(|&hole| log_density(trial.misses[hole])).sum::<f64>();
    let logs: Vec<f64> = trials.iter().map(log_weight).collect();
    let greatest = extent(logs.iter().copied()).1;
    let total: f64 = logs.iter().map(|log| (log - greatest).exp()).sum();
    logs.into_iter().map(|log| (log - greatest).exp() / total).collect()
}

/// Of the `counted` holes, the one that the others predict worst, if it is contradicted.
fn least_likely(trials: &[Trial], counted: &[usize]) -> Option<usize> {
    let chance = |&hole: &usize| {
        let others: Vec<usize> = counted.iter().copied().filter(|&other| other != hole).collect();
        let weighed = trials.iter().zip(weights(trials, &others));
        let shallower: f64 = weighed.map(|(trial, weight)| weight / (1.0 + (-trial.misses[hole].0).exp())).sum();
        (hole, shallower.min(1.0 - shallower))
    };
    let (hole, chance) = counted.iter().map(chance).min_by(|a, b| a.1.total_cmp(&b.1))?;
    (chance < UNLIKELY).then_some(hole)
}

#[cfg(test)]
mod tests {
    use seistomo_model::{Grid, Point};

    use super::*;

    /// Velocity doubles every 5 m from 500 m/s. Each draw is faster or slower throughout, by up to `doubt` in the log.
    fn agreement(doubt: f64, depths: &[f64]) -> Agreement {
        let grid = Grid::regular(Point::default(), [10, 80], [2.0, 0.25]).unwrap();
        let section = Model::from_velocity(grid, |_, depth| 500.0 * (depth / 5.0).exp2()).unwrap();
        let draw = |number: u32| Draws::steps(std::iter::repeat_n(doubt * (f64::from(number) / 99.5 - 1.0), 800));
        let hole = |(index, &depth): (usize, &f64)| {
            let x = 1.0 + 2.0 * index as f64;
            Hole { index, name: String::new(), x, offset: 0.0, place: None, depth, error: Some(0.2), velocity: None }
        };
        let holes: Vec<Hole> = depths.iter().enumerate().map(hole).collect();
        Agreement::of(&section, &Draws::new((0..200).map(draw).collect()), &holes)
    }

    fn half_width(Agreement { interval: [low, high], .. }: Agreement) -> f64 {
        0.5 * (high / low).ln()
    }

    #[test]
    fn in_a_known_gradient_the_doubt_is_that_of_the_depth() {
        let found = agreement(0.0, &[10.0]);
        assert!((found.velocity / 2000.0 - 1.0).abs() < 0.025, "{found:?}");
        // The velocities tried are 2.3 % apart.
        assert!((half_width(found) - 1.645 * 0.2 * 2_f64.ln() / 5.0).abs() < 0.015);
    }

    #[test]
    fn more_holes_do_not_average_away_what_the_draws_share() {
        // Nine in ten of the draws are within 0.18.
        let half_width = half_width(agreement(0.2, &[10.0; 8]));
        assert!((0.16..0.22).contains(&half_width), "{half_width}");
    }

    #[test]
    fn the_hole_that_the_others_contradict_is_named_and_left_out() {
        let found = agreement(0.05, &[10.1, 14.0, 9.9, 10.0]);
        assert_eq!(found.contradicted, [false, true, false, false]);
        assert!((found.velocity / 2000.0 - 1.0).abs() < 0.025, "{found:?}");
    }
}
