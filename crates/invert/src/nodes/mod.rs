//! The solver of a pilot: exact normal equations, for the values at a few hundred nodes in each spread.
//!
//! They are small enough to be inverted, which tells how much the picks determine and so what the weights should be.

mod basis;
mod normal;
mod rays;
mod sensitivity;
mod squares;
mod terms;

use rayon::prelude::*;
use seistomo_matrix::{RAYS_AT_BOTTOM, SparseRows};
use seistomo_model::statistics::quantile;

pub(crate) use self::basis::{Basis, Expansion, expanded};
pub(crate) use self::normal::Normal;
use self::sensitivity::Sensitivities;
pub(crate) use self::terms::{Terms, span};
use crate::Weight;
use crate::algebra::Factor;
use crate::fit::{Fit, Objective};
use crate::solver::{Solver, Step};

/// Thin rays jump from path to path, and steps that follow each jump never settle. So each pick's derivatives are a mean
/// over the steps. The earlier ones go stale as the model moves on, and count for 1/e as much after a step that promised
/// this fraction of the objective. Near the answer steps promise nothing, and all count alike.
const STALE_PROMISE: f64 = 0.5;
/// The fraction of a step that is taken with a mean of several sets of rays, which lags behind the model.
const RELAXATION: f64 = 0.5;

/// Steps in the unknowns of a [`Basis`].
pub(crate) struct NodeSolver {
    pub basis: Basis,
    expansion: Vec<[(usize, f64); 4]>,
    sensitivities: Sensitivities,
    /// How many sets of rays the mean derivatives are worth.
    averaged: f64,
    /// The fraction of the objective that the whole of the last step promised to remove.
    promise: f64,
    /// The normal equations of the last step.
    pub normal: Option<Normal>,
    /// Their factor, until it is inverted.
    factor: Option<Factor>,
    determined: Vec<f64>,
    /// The depth that the last rays reach, in metres.
    pub ray_depth: f64,
}

impl NodeSolver {
    pub fn new(basis: Basis, picks: usize) -> Self {
        Self {
            expansion: basis.expansion(),
            sensitivities: Sensitivities::new(picks, basis.band..basis.len()),
            basis,
            averaged: 0.0,
            promise: 0.0,
            normal: None,
            factor: None,
            determined: Vec::new(),
            ray_depth: 0.0,
        }
    }
}

impl Solver for NodeSolver {
    fn step(&mut self, fit: &Fit<'_>, objective: &Objective, trust: f64) -> Option<Step> {
        let is_traced = fit.state.has_rays();
        let earlier = self.normal.take().filter(|_| !is_traced);
        if is_traced {
            self.averaged = 1.0 + self.averaged * (-self.promise / STALE_PROMISE).exp();
            let blend = || self.sensitivities.blend(1.0 / self.averaged, fit, &self.basis, &self.expansion);
            self.ray_depth = rayon::join(|| ray_depth(fit), blend).0;
        }
        let normal = Normal::new(&self.sensitivities, objective, &self.basis, &self.expansion, earlier);
        let factor = normal.damped_factor(&self.basis)?;
        let solved = factor.solve(&normal.side);
        let gain: f64 = solved.iter().zip(&normal.side).map(|(change, side)| change * side).sum();
        self.promise = gain / objective.right_hand_side.iter().map(|side| side * side).sum::<f64>();
        (self.normal, self.factor) = (Some(normal), is_traced.then_some(factor));

        let (whole, fraction) = (expanded(&self.expansion, &solved), trust * self.averaged.recip().max(RELAXATION));
        let change = whole.iter().map(|change| fraction * change).collect();
        Some(Step { change, slope: fraction * gain, curvature: fraction * fraction * gain, whole: Some(whole) })
    }

    fn keeps_rays(&self) -> bool {
        true
    }

    /// The inverse costs twice the factor, and changes little between two steps with the same rays.
    fn determined(&mut self) -> Vec<(Weight, f64)> {
        if let Some((normal, factor)) = self.normal.as_ref().zip(self.factor.take()) {
            self.determined = normal.determined(&factor.inverse(), &self.basis);
        }
        self.basis.weights.iter().copied().zip(self.determined.iter().copied()).collect()
    }
}

/// The depth that so few rays pass that a grid which ends there is deep enough.
fn ray_depth(fit: &Fit<'_>) -> f64 {
    let (grid, lengths) = (&fit.problem.grid, fit.state.lengths());
    let deepest = |pick: usize| lengths.row(pick).0.iter().map(|&cell| cell % grid.rows() as u32).max();
    let depths: Vec<f64> =
        (0..lengths.rows()).into_par_iter().filter_map(deepest).map(|row| grid.depths()[row as usize]).collect();
    quantile(depths, 1.0 - RAYS_AT_BOTTOM).unwrap_or(0.0)
}
