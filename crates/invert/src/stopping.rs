//! The one rule for when a stage ends, and for what that is called.

use crate::step::{LEAST_TRUST, ROUGHNESS, Taken};

/// A stage has come to rest after this many slow steps running.
const SLOW_STEPS: usize = 2;
/// Errors are seldom known better than to this factor.
const UNFITTED: f64 = 1.3;
/// At a minimum, the jumps of thin rays alone make the linear problem promise up to this fraction of the objective.
const MODEST_PROMISE: f64 = 0.2;

/// Why a stage ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The model came to rest, and either it fits the picks or the linear problem knows of no much better one.
    Converged,
    /// The model came to rest short of that, or no step could be found.
    NoImprovement,
    /// The limit on the steps was reached.
    MaxIterations,
}

impl StopReason {
    /// The name that results record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::NoImprovement => "no_improvement",
            Self::MaxIterations => "max_iterations",
        }
    }
}

/// Counts a step that was `taken` among the `slow_steps`. If the stage has now come to rest, says what that is called
/// for residuals that are `excess` times their stated errors.
///
/// A step is slow if neither it nor the largest `weight_change`, that of a logarithm, changes the objective by more than
/// its roughness. A refused step ends the stage at once only if it is slow: while the weights move, the next is another step,
/// and only the refusal of that one too shows that the stage is stuck. A slow step that promised no more needs no
/// second either, since it has not been slow by chance. One that promised much of picks that are still unfitted has only gone
/// too far, and is not slow while the next can be trusted less.
pub(crate) fn after(taken: &Taken, weight_change: f64, slow_steps: &mut usize, excess: f64) -> Option<StopReason> {
    let is_done = excess <= UNFITTED || taken.promise < MODEST_PROMISE;
    let may_try_less = !is_done && !taken.is_refused && taken.trust > LEAST_TRUST;
    let is_slow = taken.fall.abs().max(weight_change) < ROUGHNESS && !may_try_less;
    *slow_steps = if is_slow || taken.is_refused { *slow_steps + 1 } else { 0 };
    if is_slow && taken.promise < ROUGHNESS {
        *slow_steps = SLOW_STEPS;
    }
    let reason = if is_done { StopReason::Converged } else { StopReason::NoImprovement };
    (is_slow && taken.is_refused || is_at_rest(*slow_steps)).then_some(reason)
}

/// Whether a stage has come to rest after so many `slow_steps` running.
pub(crate) fn is_at_rest(slow_steps: usize) -> bool {
    slow_steps >= SLOW_STEPS
}

#[cfg(test)]
mod tests {
    use super::*;

    fn taken(is_refused: bool, fall: f64, promise: f64) -> Taken {
        Taken { is_refused, fall, promise, linearity: 1.0, trust: 1.0, determined: Vec::new() }
    }

    #[test]
    fn a_failed_step_that_promised_much_is_no_convergence_while_the_picks_are_unfitted() {
        for mut slow_steps in 0..SLOW_STEPS {
            assert_eq!(after(&taken(true, 0.0, 0.6), 0.0, &mut slow_steps, 3.0), Some(StopReason::NoImprovement));
        }
        assert_eq!(after(&taken(true, 0.0, 0.6), 0.0, &mut 0, 1.0), Some(StopReason::Converged));
    }

    #[test]
    fn steps_that_gain_nothing_of_a_great_promise_go_on_until_they_are_least_trusted() {
        let mut slow_steps = 0;
        let step = |trust| after(&Taken { trust, ..taken(false, 0.0, 0.6) }, 0.0, &mut slow_steps, 3.0);
        let stops = [0.5, 0.25, LEAST_TRUST, LEAST_TRUST].map(step);
        assert_eq!(stops, [None, None, None, Some(StopReason::NoImprovement)]);
        assert_eq!(after(&taken(false, 0.0, 0.6), 0.0, &mut 1, 1.0), Some(StopReason::Converged));
    }

    #[test]
    fn one_failed_step_is_no_end_while_the_weights_move_but_two_are() {
        let mut slow_steps = 0;
        let stops = [(); 2].map(|()| after(&taken(true, 0.0, 0.6), 0.1, &mut slow_steps, 3.0));
        assert_eq!(stops, [None, Some(StopReason::NoImprovement)]);
    }

    #[test]
    fn a_step_that_promised_little_and_did_as_little_is_the_last() {
        assert_eq!(after(&taken(false, 0.004, 0.005), 0.0, &mut 0, 1.0), Some(StopReason::Converged));
        assert_eq!(after(&taken(false, 0.004, 0.05), 0.0, &mut 0, 1.0), None);
        assert_eq!(after(&taken(false, 0.004, 0.005), 0.1, &mut 0, 1.0), None);
    }

    #[test]
    fn a_step_that_changes_the_objective_or_a_moving_weight_starts_the_count_again() {
        let mut slow_steps = 0;
        let steps = [(1e-3, 0.0), (-0.1, 0.0), (1e-3, 0.0), (1e-3, 0.1), (1e-3, 0.0), (1e-3, 0.0)];
        let stops = steps.map(|(fall, weights)| after(&taken(false, fall, 0.01), weights, &mut slow_steps, 3.0));
        assert_eq!(stops, [None, None, None, None, None, Some(StopReason::Converged)]);
    }
}
