//! What the driver asks of a linear solver.

use crate::Weight;
use crate::fit::{Fit, Objective};

/// The share of its promise below which a step usually shrinks a trust region.
const USUAL_GAIN: f64 = 0.25;

/// A change of the unknowns.
pub(crate) struct Step {
    /// One for each free unknown.
    pub change: Vec<f64>,
    /// The linear problem says that the fraction f of the change lowers the objective by 2 f `slope` − f² `curvature`.
    pub slope: f64,
    pub curvature: f64,
    /// The whole Gauss-Newton step of which `change` is a part, if the weights are to be learnt from it.
    pub whole: Option<Vec<f64>>,
}

impl Step {
    /// By how much the linear problem says that this `fraction` of the step lowers the objective.
    pub fn promise(&self, fraction: f64) -> f64 {
        fraction * (2.0 * self.slope - fraction * self.curvature)
    }
}

/// Solves the problem that is linearised about a fit.
pub(crate) trait Solver: Send {
    /// The trust stays as it is after a step that gains this share of what the linear problem promised. Otherwise it
    /// changes smoothly with that share, by at most a half.
    fn fair_gain(&self) -> f64 {
        USUAL_GAIN
    }

    /// The step that lowers `objective`, held back as far as the `trust` in it is below 1. `None` if it is singular.
    fn step(&mut self, fit: &Fit<'_>, objective: &Objective, trust: f64) -> Option<Step>;

    /// Whether it keeps what it needs of the rays, so that it can take a second step without new ones.
    fn keeps_rays(&self) -> bool {
        false
    }

    /// For each weight, how many of its unknowns the picks determined in the last step; empty if it cannot tell.
    fn determined(&mut self) -> Vec<(Weight, f64)> {
        Vec::new()
    }
}
