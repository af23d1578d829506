//! How many iterations a pilot takes, and which rays each of them uses.

/// With fewer, sections of rough ground were less steady; more changed nothing.
const ITERATIONS: usize = 18;
/// A reflector trades its depth against the velocities above it, which takes this many.
const ITERATIONS_WITH_REFLECTOR: usize = 27;
/// From this iteration on, each pick's derivatives are a mean over iterations. Thin rays jump from path to path,
/// and steps that follow each jump never settle.
pub(super) const FIRST_AVERAGED: usize = 1;
/// The newest rays have at least this share in that mean, so that it follows the model.
const LEAST_SHARE: f64 = 0.3;
/// From this iteration on, the model moves so little that each set of rays serves two steps. From an earlier one, or
/// for three steps, sections were less steady. With a reflector the model moves to the end, and no rays serve twice.
const FIRST_REUSED: usize = 7;

/// A pilot of more picks than this has at least three full spreads. Its weights are a mean over them, which a few rays
/// hardly move, so it can do with sketches. On one spread, they made sections half as steady.
const MANY_PICKS: usize = 9000;
/// It then bends its rays only in these iterations, to correct the search's times: when the model has come close,
/// when the weights have, and near the end.
const BENT: [usize; 3] = [4, 9, 15];

pub(super) struct Schedule {
    pub iterations: usize,
    first_reused: usize,
    /// Whether most rays are only sketched.
    pub sketches: bool,
}

impl Schedule {
    pub fn new(has_reflector: bool, picks: usize) -> Self {
        if has_reflector {
            Self { iterations: ITERATIONS_WITH_REFLECTOR, first_reused: usize::MAX, sketches: false }
        } else {
            Self { iterations: ITERATIONS, first_reused: FIRST_REUSED, sketches: picks > MANY_PICKS }
        }
    }

    /// Whether an iteration begins with rays of its own.
    pub fn is_traced(&self, iteration: usize) -> bool {
        iteration.saturating_sub(self.first_reused).is_multiple_of(2)
    }

    /// Whether its rays are those of the final model too.
    pub fn has_final_rays(&self, iteration: usize) -> bool {
        (iteration + 1..=self.iterations).all(|later| !self.is_traced(later))
    }

    /// Whether its normal equations are needed after it: by a step with the same rays, or for the interval.
    pub fn keeps_normal(&self, iteration: usize) -> bool {
        iteration + 1 == self.iterations || !self.is_traced(iteration + 1)
    }

    /// Whether an iteration's rays need not be bent.
    pub fn may_sketch(&self, iteration: usize) -> bool {
        self.sketches && !BENT.contains(&iteration)
    }

    /// The share of an iteration's own rays in the mean derivatives. Those that serve twice count twice.
    pub fn share_of_rays(&self, iteration: usize) -> f64 {
        let least = if iteration > self.first_reused { 1.0 - (1.0 - LEAST_SHARE).powi(2) } else { LEAST_SHARE };
        (1.0 / (iteration.saturating_sub(FIRST_AVERAGED) + 1) as f64).max(least)
    }
}
