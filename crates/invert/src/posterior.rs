//! The grounds that could be true, given the picks.
//!
//! The posterior is Gaussian in a pilot's unknowns, and not in velocity: near a jump, a small doubt about its depth is
//! a large and lopsided doubt about the velocity. So it is held as draws of the unknowns, and each part turns a draw
//! into velocities exactly.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use seistomo_model::{Coverage, Draws, Interval, Model, Point, Polyline, limits};

use crate::algebra::tile::{SIDE, Tile};
use crate::ground::Gridded;
use crate::nodes::{Basis, Expansion, Normal, expanded};
use crate::parts::KnownDepth;
use crate::tie::Ties;
use crate::{Estimate, Ground, Problem, Weights};

/// The number of draws. They come in pairs of opposite sign, and give a limit to about a tenth of its half-width.
pub const DRAWS: usize = 200;
/// The draws' prior has this many times the variance of the fit's. The weights of the fit are those of the plainest
/// ground that explains the picks, and what the picks cannot see is rougher. Where they can see, this changes nothing.
pub(crate) const ROUGHER: f64 = 2.0;

/// Draws of every unknown of a ground, correlated along the whole line.
#[derive(Clone, Debug)]
pub struct Posterior {
    ground: Ground,
    /// The weights of the prior, if the draws are to have its changes between the nodes.
    weights: Option<Weights>,
    /// The pilot's own unknowns.
    fitted: Estimate,
    /// The nodes that make those up.
    basis: Basis,
    /// For the first draw of each pair, the change at each node.
    changes: Vec<Vec<f64>>,
}

fn random(stream: usize) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    random.set_stream(stream as u64);
    random
}

impl Posterior {
    /// The posterior about `fitted` with these `normal` equations in the unknowns of `basis`, whose picks are given this
    /// `trust`. `None` if they are singular.
    pub(crate) fn new(
        ground: Ground,
        weights: Weights,
        fitted: Estimate,
        (basis, normal): (&Basis, Normal),
        trust: f64,
    ) -> Option<Self> {
        // A looser prior is the same as surer picks, with the whole covariance raised by as much.
        let factor = normal.factor(ROUGHER * trust)?;
        let some = |stream: usize| {
            let mut random = random(stream);
            let tile = |_| std::array::from_fn(|_| std::array::from_fn(|_| random.sample(StandardNormal)));
            let mut x: Vec<Tile> = (0..basis.len().div_ceil(SIDE)).map(tile).collect();
            factor.solve_transposed(&mut x);
            (0..SIDE)
                .map(move |side| x.as_flattened()[..basis.len()].iter().map(|row| ROUGHER.sqrt() * row[side]).collect())
        };
        let changes = (0..(DRAWS / 2).div_ceil(SIDE)).into_par_iter().flat_map_iter(some).collect();
        Some(Self { ground, weights: Some(weights), fitted, basis: basis.clone(), changes })
    }

    /// The same posterior, for a change since an earlier survey. What is too fine for the rays is the same in both.
    pub fn of_change(self) -> Self {
        Self { weights: None, ..self }
    }

    /// The change of the pilot's unknowns in the draw that has this `number`, given the `expansion` of the basis.
    fn change(&self, number: usize, expansion: &Expansion) -> Estimate {
        let mut change = self.fitted.clone();
        change.unknowns = expanded(expansion, &self.changes[number % DRAWS / 2]);
        // Unknowns that the pilot held come last.
        change.unknowns.resize(self.fitted.unknowns.len(), 0.0);
        change.unknowns.iter_mut().filter(|_| number % 2 == 1).for_each(|value| *value = -*value);
        change
    }

    /// The unknowns of the draw that has this `number`, to start an inversion from. Numbers beyond the last go round.
    pub fn start(&self, number: usize) -> Estimate {
        let mut start = self.change(number, &self.basis.expansion());
        start.unknowns.iter_mut().zip(&self.fitted.unknowns).for_each(|(change, fitted)| *change += fitted);
        start
    }

    /// Whole sections on the grid of `problem`, beside the `model` that is reported, whose rays have this `coverage`.
    ///
    /// They lie about `centre`, an estimate of the same ground, or else about the pilot's own. At a `known` depth they
    /// differ by no more than its error.
    pub fn draws(
        &self,
        problem: &Problem,
        centre: Option<&Estimate>,
        known: &[KnownDepth],
        model: &Model,
        coverage: &Coverage,
    ) -> Draws {
        let (ground, expansion) = (self.ground.on(problem, false), self.basis.expansion());
        let fitted = ground.start(Some(centre.unwrap_or(&self.fitted)));
        let between = |weights| spreads_between_nodes(&ground, weights, &fitted, &precisions_by_rays(model, coverage));
        let spreads = self.weights.as_ref().map_or_else(Vec::new, between);
        let change = |pair: usize| {
            let (mut change, mut random) =
                (ground.start(Some(&self.change(2 * pair, &expansion))), random(DRAWS + pair));
            for (change, spread) in change.iter_mut().zip(&spreads) {
                *change += spread * random.sample::<f64, _>(StandardNormal);
            }
            change
        };
        let moved = |number: usize, change: &[f64]| -> Vec<f64> {
            let sign = if number.is_multiple_of(2) { 1.0 } else { -1.0 };
            fitted.iter().zip(change).map(|(now, by)| now + sign * by).collect()
        };
        let ties = Ties::new((&ground, &fitted), known, model, DRAWS, |number| moved(number, &change(number / 2)));
        let pair = |pair: usize| {
            let change = change(pair);
            [2 * pair, 2 * pair + 1].map(|number| {
                let mut drawn = moved(number, &change);
                ties.hold(number, &mut drawn);
                ground.draw(number, &fitted, &drawn, 0..problem.grid.columns())
            })
        };
        let reported: Vec<f64> = model.slowness().iter().map(|slowness| slowness.ln()).collect();
        let stored = |drawn: Vec<f64>| Draws::steps(reported.iter().zip(drawn).map(|(own, drawn)| own - drawn));
        Draws::new((0..DRAWS / 2).into_par_iter().flat_map_iter(|number| pair(number).map(stored)).collect())
    }

    /// The band of the depth of each reflector of `model` in each of its columns. The rest is as for [`Self::draws`].
    ///
    /// Where `model` is of another ground than the posterior's, either may be the truer, and half the draws lie about each.
    pub fn reflector_bands(&self, problem: &Problem, centre: Option<&Estimate>, model: &Model) -> Vec<Interval> {
        if model.reflectors().is_empty() {
            return Vec::new();
        }
        let (ground, grid, expansion) = (self.ground.on(problem, false), &problem.grid, self.basis.expansion());
        let fitted = ground.start(Some(centre.unwrap_or(&self.fitted)));
        let depths = |number: usize| {
            let change = ground.start(Some(&self.change(number, &expansion)));
            ground.reflector_depths(&fitted.iter().zip(change).map(|(now, by)| now + by).collect::<Vec<_>>())
        };
        let drawn: Vec<Vec<Vec<f64>>> = (0..DRAWS).into_par_iter().map(depths).collect();
        let centres = ground.reflector_depths(&fitted);
        let band = |(index, line): (usize, &Polyline)| {
            let of = |column: usize| {
                let own = grid.depth_of(Point::new(grid.middle(column), line.at(grid.middle(column))));
                let factors = [1.0, 1.0, own / centres[column][index], own / centres[column][index]];
                limits(own, drawn.iter().zip(factors.iter().cycle()).map(|(draw, factor)| factor * draw[column][index]))
            };
            (0..grid.columns()).map(of).collect()
        };
        model.reflectors().iter().enumerate().take(ground.numbering.reflectors).map(band).collect()
    }
}

/// What the picks say of each cell's log slowness when all else is known: Σ (t / σ)² over the time t that each ray spends
/// in it, as if those terms were equal.
fn precisions_by_rays(model: &Model, coverage: &Coverage) -> Vec<f64> {
    let cells = model.slowness().iter().zip(&coverage.derivative_sum).zip(&coverage.hits);
    cells.map(|((slowness, sum), &hits)| (slowness * sum).powi(2) / f64::from(hits.max(1))).collect()
}

/// The standard deviation of each unknown of the columns when all the others are known. That much lies between a
/// pilot's nodes. It is the prior's, less what the picks rule out of a cell, which they know with the precision `seen`.
fn spreads_between_nodes(ground: &Gridded<'_>, weights: &Weights, unknowns: &[f64], seen: &[f64]) -> Vec<f64> {
    let prior = ground.prior(weights, unknowns, &ground.section(unknowns));
    let mut precisions = vec![0.0; ground.numbering.free()];
    prior.matrix.iter().for_each(|(value, (_, unknown))| precisions[unknown as usize] += value * value);
    let (numbering, rows) = (&ground.numbering, ground.grid.rows());
    precisions.truncate(numbering.delays().start);
    for (column, seen) in precisions.chunks_mut(numbering.block()).zip(seen.chunks(rows)) {
        column[..numbering.field(0, 0)].iter_mut().zip(seen.iter().cycle()).for_each(|(prior, seen)| *prior += seen);
    }
    precisions.into_iter().map(|precision| precision.sqrt().recip()).collect()
}
