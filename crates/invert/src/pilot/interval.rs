//! The interval that holds the true velocity nine times in ten.
//!
//! The posterior of a pilot is Gaussian in its unknowns, and not in velocity: near a jump, a small doubt about its
//! depth is a large and lopsided doubt about the velocity. So each column is drawn many times from its own
//! marginal, and each draw is turned into velocities exactly. What the pilot's unknowns cannot show is added,
//! in amounts that make the interval hold nine times in ten on synthetic sites (`docs/benchmarks.md`).

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use seistomo_model::{Grid, Interval, Model};

use super::envelope::Envelope;
use super::{Pilot, position};
use crate::parameters::Parameters;
use crate::shape::Variant;
use crate::{KnownDepth, Problem, Start};

/// Draws of each column, in pairs of opposite sign. They give a limit to about a tenth of the half-width.
const DRAWS: usize = 200;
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
    normals: Vec<f64>,
    variant: Variant,
    patch: f64,
    /// How far below the centre of its row each cell is looked at, in thicknesses.
    place: f64,
}

fn draws(size: usize) -> Vec<Draw> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let mut draws = Vec::with_capacity(DRAWS);
    for pair in 0..DRAWS / 2 {
        let [relief, patch, slowing, layering] = std::array::from_fn(|_| normal());
        let normals: Vec<f64> = (0..size).map(|_| normal()).collect();
        draws.extend([1.0, -1.0].map(|sign: f64| Draw {
            normals: normals.iter().map(|normal| sign * normal).collect(),
            variant: Variant {
                lowering: sign * RELIEF * relief,
                slowing: (sign * SLOW_LAYER * slowing).max(0.0),
                layering: (sign * LAYERING * layering).clamp(0.0, 1.0),
            },
            patch: sign * PATCHES * patch,
            place: sign * WITHIN_ROW * (pair as f64 + 0.5) / DRAWS as f64,
        }));
    }
    draws
}

/// A column's marginal posterior, ready to be drawn from.
struct Sampler<'a> {
    pilot: &'a Pilot,
    problem: &'a Problem,
    parameters: Parameters<'a>,
    unknowns: Vec<f64>,
    covariance: Envelope,
    draws: Vec<Draw>,
}

impl Pilot {
    /// The interval of each cell of `problem`, which is the pilot's own on any grid. It holds `model`.
    ///
    /// It lies about `unknowns`, those of an inversion from [`Self::candidate`], or else about the pilot's own.
    /// `None` if rounding has made the problem singular.
    pub fn interval(&self, problem: &Problem, unknowns: Option<&[f64]>, model: &Model) -> Option<Interval> {
        let normal = self.normal.as_ref()?;
        let trust = self.noise.inflation() / self.noise.cautious_inflation(problem);
        let covariance = normal.factor(trust)?.inverse();
        let parameters = Parameters::new(problem, &self.candidate);
        let unknowns = unknowns.map_or_else(|| parameters.start(), <[f64]>::to_vec);
        let size = self.basis.fields + self.basis.len() - self.basis.band + self.basis.down.count;
        let sampler = Sampler { pilot: self, problem, parameters, unknowns, covariance, draws: draws(size) };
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

        let mut values = vec![Vec::with_capacity(DRAWS); grid.rows()];
        let mut reference: Vec<f64> = self.parameters.fixed_reference(column).iter().map(|s| -s.ln()).collect();
        reference.resize(grid.rows(), 0.0);
        for draw in &self.draws {
            let change: Vec<f64> =
                factor.iter().map(|row| row.iter().zip(&draw.normals).map(|(a, b)| a * b).sum()).collect();
            let (of_shape, of_departure) = change.split_at(change.len() - pilot.basis.down.count);
            if let Some(shaped) = &shaped {
                let depths = depths_within(grid, unrevealed * draw.place);
                shaped.sample(of_shape, draw.variant.times(unrevealed), &depths, &mut reference);
            }
            for (row, values) in values.iter_mut().enumerate() {
                let drawn: f64 = nodes[row].iter().map(|&(node, weight)| weight * of_departure[node]).sum();
                values.push(reference[row] - departures[row] - drawn + unrevealed * draw.patch);
            }
        }
        Some(values.iter_mut().map(|values| tails(values)).collect())
    }

    /// The share of what is added to the posterior at `x` that no known depth has revealed.
    fn unrevealed(&self, x: f64) -> f64 {
        let length = REVEALED_COLUMNS * self.pilot.grid.usual_width();
        let left = |known: &KnownDepth| (1.0 - (-2.0 * ((x - known.x) / length).powi(2)).exp()).sqrt();
        self.problem.knowledge.depths.iter().map(left).product()
    }
}

/// The depth that is `place` thicknesses below the centre of each row.
fn depths_within(grid: &Grid, place: f64) -> Vec<f64> {
    (0..grid.rows()).map(|row| grid.centre_depth(row) + place * grid.thickness(row)).collect()
}

/// The two limits of some draws. Each is the mean of the draws that are ranked around it, which is smoother than one.
fn tails(values: &mut [f64]) -> [f64; 2] {
    values.sort_unstable_by(f64::total_cmp);
    let rank = (TAIL * DRAWS as f64) as usize;
    let mean = |ranks: &[f64]| ranks.iter().sum::<f64>() / ranks.len() as f64;
    [mean(&values[rank / 2..rank + rank / 2]), mean(&values[DRAWS - rank - rank / 2..DRAWS - rank / 2])]
}
