//! A first inversion in few unknowns, which finds its own weights and noise: empirical Bayes.

use seistomo_model::{Outside, Polyline};

use crate::fit::Fit;
use crate::nodes::{Basis, NodeSolver, Normal};
use crate::{Estimate, Ground, Noise, Posterior, Problem, Rays, Stage, Steps, Weights, driver};

/// One pick, as a pilot has fitted it.
#[derive(Clone, Copy, Debug)]
pub struct FittedPick {
    /// The time of its ray, in seconds.
    pub time: f64,
    /// The picked time less that and the shot's delay.
    pub residual: f64,
    /// The standard deviation of the noise in such residuals.
    pub noise: f64,
    /// The inverse of the standard deviation that the fit allows that residual. It is small for a mispick.
    pub weight: f64,
}

/// What a pilot found.
#[derive(Clone, Debug)]
pub struct Pilot {
    /// The ground that it fitted.
    pub ground: Ground,
    /// The unknowns, the shared ones among them.
    pub estimate: Estimate,
    /// The weights that make the picks most probable.
    pub weights: Weights,
    /// The noise that is left.
    pub noise: Noise,
    /// How badly it fits, in seconds: the size of that noise, raised by what its mispicks cost.
    pub misfit: f64,
    /// How many of its picks are left to measure that noise, once the unknowns that they determine are taken off.
    pub spare_picks: f64,
    /// The depth that its rays reach, in metres.
    pub ray_depth: f64,
    /// Any reflectors, from the top down.
    pub reflectors: Vec<Polyline>,
    /// What it makes of each pick.
    pub picks: Vec<FittedPick>,
    pub(crate) basis: Basis,
    /// Those of its last step; `None` if rounding has made them singular.
    pub(crate) normal: Option<Normal>,
}

impl Pilot {
    /// Runs `stage` on `problem`, at nodes that follow a departure of this correlation `length` along the line.
    ///
    /// It solves for the shared unknowns too, unless the stage goes on from an earlier one that has found them.
    pub fn run(problem: &Problem, stage: &Stage, length: f64, steps: &Steps<'_>) -> Result<Self, Outside> {
        Self::fitted(problem, stage, stage.start.is_none(), length, steps)
    }

    /// Goes on from this pilot, which has fitted a sample of the picks of `problem` from the start of `stage`, to fit all
    /// of them as that would: with the shared unknowns too.
    pub fn extended(self, problem: &Problem, stage: &Stage, length: f64, steps: &Steps<'_>) -> Result<Self, Outside> {
        let Self { estimate, weights, noise, normal, .. } = self;
        drop(normal);
        let stage = Stage { start: Some(estimate), weights, noise, rays: Rays::Sketched, ..stage.clone() };
        Self::fitted(problem, &stage, true, length, steps)
    }

    fn fitted(
        problem: &Problem,
        stage: &Stage,
        frees_shared: bool,
        length: f64,
        steps: &Steps<'_>,
    ) -> Result<Self, Outside> {
        let tracer = stage.rays.of(problem.tracer.with_frequency(None));
        let mut fit = Fit::new(problem, stage, stage.start.as_ref(), tracer, frees_shared)?;
        let mut solver = NodeSolver::new(Basis::new(problem, &fit.ground.numbering, length), problem.picks.len());
        let mut left = stage.max_steps + 1;
        steps.expect(left);
        let end = driver::run(&mut fit, &mut solver, stage.max_steps, None, &mut |_| {
            left = left.saturating_sub(1);
            steps.advance();
            true
        })?;
        (0..left).for_each(|_| steps.advance());
        let (residuals, weights) = (fit.residuals(&fit.state), fit.objective().weights);
        let noise = fit.noise.of_picks(problem);
        let pick = |pick: usize| FittedPick {
            time: fit.state.times[pick],
            noise: noise[pick],
            residual: residuals[pick],
            weight: weights[pick],
        };
        let picks = (0..residuals.len()).map(pick).collect();
        Ok(Self {
            ground: stage.ground.clone(),
            estimate: fit.estimate(),
            noise: fit.noise,
            misfit: fit.noise.misfit(residuals.iter().zip(&noise).map(|(residual, noise)| residual / noise)),
            spare_picks: (problem.picks.len() as f64 - end.map_or(0.0, |end| end.determined)).max(0.0),
            ray_depth: solver.ray_depth,
            reflectors: fit.state.model.reflectors().to_vec(),
            picks,
            weights: fit.weights,
            basis: solver.basis,
            normal: solver.normal,
        })
    }

    /// The factor by which a posterior for the stated errors of `problem` weighs the squares of the picks.
    pub fn trust(&self, problem: &Problem) -> f64 {
        self.noise.inflation() / self.noise.settled(problem).cautious_inflation()
    }

    /// The posterior for the stated errors of `problem`, which has the same picks. It takes the memory of the normal
    /// equations, so it can be had once. `None` if they are singular.
    pub fn take_posterior(&mut self, problem: &Problem) -> Option<Posterior> {
        let trust = self.trust(problem);
        let equations = (&self.basis, self.normal.take()?);
        Posterior::new(self.ground.clone(), self.weights.clone(), self.estimate.clone(), equations, trust)
    }
}
