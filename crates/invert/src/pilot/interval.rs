//! The interval that holds the true velocity nine times in ten.
//!
//! The posterior of a pilot is Gaussian in its unknowns, and not in velocity: near a jump, a small doubt about its
//! depth is a large and lopsided doubt about the velocity. So each column is drawn many times from its own
//! marginal, and each draw is turned into velocities exactly. What the pilot's unknowns cannot show is added,
//! in amounts that make the interval hold nine times in ten on synthetic sites (`docs/benchmarks.md`).

use std::borrow::Cow;

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use seistomo_model::{Grid, Interval, Model};

use super::Pilot;
use super::envelope::Envelope;
use super::posterior::Posterior;
use crate::guess::position;
use crate::parameters::Parameters;
use crate::shape::Variant;
use crate::{KnownDepth, Problem, Start};

/// Draws of each column, in pairs of opposite sign. They give a limit to about a tenth of the half-width.
const DRAWS: usize = 200;
const PAIRS: usize = DRAWS / 2;
/// The share of the draws that lies beyond each limit.
const TAIL: f64 = 0.05;
/// Standard deviation of the log depth of all levels together, from relief too short for the rays to follow.
const RELIEF: f64 = 0.02;
/// Standard deviation of log velocity within a cell, from patches too small for them.
const PATCHES: f64 = 0.03;
/// Half of the draws have a slow layer in the cover, of this standard deviation in log velocity.
const SLOW_LAYER: f64 = 0.1;
/// Half of the draws are layered, by this many times the size of a normal number, and wholly at most.
const LAYERING: f64 = 2.0;
/// A cell stands for this much of its row. Users interpolate between cells, which covers the rest.
const WITHIN_ROW: f64 = 0.7;
/// A borehole reveals those things over this many of a pilot's columns, which is about a node of its fields.
const REVEALED_COLUMNS: f64 = 2.0;

/// The random numbers of one draw. Every column has the same, so that the limits are smooth along the line.
struct Draw {
    variant: Variant,
    patch: f64,
    /// How far below the centre of its row each cell is looked at, in thicknesses.
    place: f64,
}

/// The draws, and for each of so many unknowns a normal number for each pair of them.
fn draws(size: usize) -> (Vec<Draw>, Vec<[f64; PAIRS]>) {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let (mut draws, mut normals) = (Vec::with_capacity(DRAWS), vec![[0.0; PAIRS]; size]);
    for pair in 0..PAIRS {
        let [relief, patch, slowing, layering] = std::array::from_fn(|_| normal());
        normals.iter_mut().for_each(|normals| normals[pair] = normal());
        draws.extend([1.0, -1.0].map(|sign: f64| Draw {
            variant: Variant {
                lowering: sign * RELIEF * relief,
                slowing: (sign * SLOW_LAYER * slowing).max(0.0),
                layering: (sign * LAYERING * layering).clamp(0.0, 1.0),
            },
            patch: sign * PATCHES * patch,
            place: sign * WITHIN_ROW * (pair as f64 + 0.5) / DRAWS as f64,
        }));
    }
    (draws, normals)
}

/// A column's marginal posterior, ready to be drawn from.
struct Sampler<'a> {
    pilot: &'a Pilot,
    problem: &'a Problem,
    parameters: Parameters<'a>,
    unknowns: Vec<f64>,
    covariance: &'a Envelope,
    draws: Vec<Draw>,
    normals: Vec<[f64; PAIRS]>,
}

impl Pilot {
    /// Keeps only what the [interval](Self::interval) needs, if the errors of `problem` are final. On a long line
    /// that is a small part of the memory.
    pub fn condense(&mut self, problem: &Problem) {
        self.posterior = self.covariance(problem).map(|covariance| Posterior::Columns(covariance.into_owned()));
    }

    /// The covariance among the unknowns of each column; `None` if it is singular.
    fn covariance(&self, problem: &Problem) -> Option<Cow<'_, Envelope>> {
        Some(match self.posterior.as_ref()? {
            Posterior::Columns(covariance) => Cow::Borrowed(covariance),
            Posterior::Normal(normal) => {
                let (basis, trust) = (&self.basis, self.noise.inflation() / self.noise.cautious_inflation(problem));
                let mut columns = Envelope::zeros(basis.band, basis.len() - basis.band, basis.neighbourhoods());
                columns.copy_from(&normal.factor(trust)?.inverse());
                Cow::Owned(columns)
            }
        })
    }

    /// The interval of each cell of `problem`, which is the pilot's own on any grid. It holds `model`.
    ///
    /// It lies about `unknowns`, those of an inversion from [`Self::candidate`], or else about the pilot's own.
    /// `None` if rounding has made the problem singular.
    pub fn interval(&self, problem: &Problem, unknowns: Option<&[f64]>, model: &Model) -> Option<Interval> {
        let covariance = &self.covariance(problem)?;
        let parameters = Parameters::new(problem, &self.candidate);
        let unknowns = unknowns.map_or_else(|| parameters.start(), <[f64]>::to_vec);
        let size = self.basis.fields + self.basis.len() - self.basis.band + self.basis.down.count;
        let (draws, normals) = draws(size);
        let sampler = Sampler { pilot: self, problem, parameters, unknowns, covariance, draws, normals };
        let columns: Vec<Vec<[f64; 2]>> =
            (0..problem.grid.columns()).into_par_iter().map(|column| sampler.limits(column)).collect::<Option<_>>()?;

        let [least, most] = problem.knowledge.bounds;
        let limits = |(cell, (limits, slowness)): (usize, (&[f64; 2], &f64))| {
            let velocity = 1.0 / slowness;
            if sampler.parameters.is_fixed(cell) {
                return (velocity, velocity);
            }
            (limits[0].exp().max(least).min(velocity), limits[1].exp().min(most).max(velocity))
        };
        let (low, high) = columns.iter().flatten().zip(model.slowness()).enumerate().map(limits).unzip();
        Some(Interval { low, high })
    }
}

impl Sampler<'_> {
    /// The rows of a Cholesky factor of the covariance of a column's fields, the shared unknowns, and its
    /// departure at the nodes in depth, in that order.
    fn marginal(&self, across: f64, fields: usize) -> Option<Vec<Vec<f64>>> {
        let basis = &self.pilot.basis;
        let mut parts: Vec<[(usize, f64); 2]> = (0..fields).map(|field| basis.field(across, field)).collect();
        parts.extend((basis.band..basis.len()).map(|shared| [(shared, 1.0), (shared, 0.0)]));
        parts.extend((0..basis.down.count).map(|node| basis.departure(across, node)));
        let entry = |a: usize, b: usize| -> f64 {
            let pairs = parts[a].iter().flat_map(|a| parts[b].iter().map(move |b| (a, b)));
            pairs.map(|(a, b)| a.1 * b.1 * self.covariance.get(a.0, b.0)).sum()
        };
        let factor = DMatrix::from_fn(parts.len(), parts.len(), entry).cholesky()?.unpack();
        Some(factor.row_iter().enumerate().map(|(index, row)| row.iter().take(index + 1).copied().collect()).collect())
    }

    /// The lower and the upper log velocity of each row of a column.
    fn limits(&self, column: usize) -> Option<Vec<[f64; 2]>> {
        let (grid, pilot) = (&self.problem.grid, self.pilot);
        let shape = if let Start::Shape(shape) = &pilot.candidate.start { Some(shape) } else { None };
        let fields = shape.map_or(0, |shape| shape.fields());
        let factor = self.marginal(position(pilot.grid.edges(), grid.middle(column)), fields)?;
        let own = &self.unknowns[self.parameters.departure(column, 0)..self.parameters.departure(column + 1, 0)];
        let (departures, own_fields) = own.split_at(grid.rows());
        let nodes = |row: usize| pilot.basis.down.around(position(pilot.grid.depths(), grid.centre_depth(row)));
        let nodes: Vec<[(usize, f64); 2]> = (0..grid.rows()).map(nodes).collect();
        let unrevealed = self.unrevealed(grid.middle(column));
        let shaped = shape.map(|shape| shape.column(grid, column, own_fields));

        let mut values = vec![[0.0; DRAWS]; grid.rows()];
        let mut reference: Vec<f64> = self.parameters.fixed_reference(column).iter().map(|s| -s.ln()).collect();
        reference.resize(grid.rows(), 0.0);
        let (changes, mut change, mut depths) = (self.changes(&factor), vec![0.0; factor.len()], Vec::new());
        for (index, draw) in self.draws.iter().enumerate() {
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            change.iter_mut().zip(&changes).for_each(|(change, pairs)| *change = sign * pairs[index / 2]);
            let (of_shape, of_departure) = change.split_at(change.len() - pilot.basis.down.count);
            if let Some(shaped) = &shaped {
                depths.clear();
                depths.extend(depths_within(grid, unrevealed * draw.place));
                shaped.sample(of_shape, draw.variant.times(unrevealed), &depths, &mut reference);
            }
            for (row, values) in values.iter_mut().enumerate() {
                let drawn: f64 = nodes[row].iter().map(|&(node, weight)| weight * of_departure[node]).sum();
                values[index] = reference[row] - departures[row] - drawn + unrevealed * draw.patch;
            }
        }
        Some(values.iter().map(tails).collect())
    }

    /// Each row of a `factor` times the normal numbers of the first draw of each pair.
    fn changes(&self, factor: &[Vec<f64>]) -> Vec<[f64; PAIRS]> {
        let times_normals = |row: &Vec<f64>| {
            let mut sums = [0.0; PAIRS];
            for (factor, normals) in row.iter().zip(&self.normals) {
                sums.iter_mut().zip(normals).for_each(|(sum, normal)| *sum += factor * normal);
            }
            sums
        };
        factor.iter().map(times_normals).collect()
    }

    /// The share of what is added to the posterior at `x` that no known depth has revealed.
    fn unrevealed(&self, x: f64) -> f64 {
        let length = REVEALED_COLUMNS * self.pilot.grid.usual_width();
        let left = |known: &KnownDepth| (1.0 - (-2.0 * ((x - known.x) / length).powi(2)).exp()).sqrt();
        self.problem.knowledge.depths.iter().map(left).product()
    }
}

/// The depth that is `place` thicknesses below the centre of each row.
fn depths_within(grid: &Grid, place: f64) -> impl Iterator<Item = f64> {
    (0..grid.rows()).map(move |row| grid.centre_depth(row) + place * grid.thickness(row))
}

/// The two limits of some draws. Each is the mean of the draws that are ranked around it, which is smoother than one.
fn tails(values: &[f64; DRAWS]) -> [f64; 2] {
    let rank = (TAIL * DRAWS as f64) as usize;
    let lower = |sign: f64| {
        let mut keys = values.map(|value| flipped((sign * value).to_bits() as i64));
        let (least, ..) = keys.select_nth_unstable(rank + rank / 2);
        least.sort_unstable();
        let around = &least[rank / 2..];
        sign * around.iter().map(|&key| f64::from_bits(flipped(key) as u64)).sum::<f64>() / around.len() as f64
    };
    [lower(1.0), lower(-1.0)]
}

/// Turns the bits of a number into an integer that sorts as the number does, but faster; and back again.
fn flipped(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_are_the_means_of_the_ranks_around_them() {
        let values = std::array::from_fn(|draw| (draw * 77 % DRAWS) as f64 - 12.0);
        assert_eq!(tails(&values), [9.5 - 12.0, 189.5 - 12.0]);
    }
}
