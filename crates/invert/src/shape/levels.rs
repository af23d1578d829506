//! Velocity that rises with depth, described by the depth at which each velocity is reached.
//!
//! That is what first arrivals measure (Herglotz and Wiechert). The levels are evenly spaced in log
//! velocity, and the unknowns are the thicknesses between them. Thin segments make a jump and thick
//! ones a layer, so jumps, ramps and any number of layers are one continuous family.
//!
//! ```text
//! z₀ = 0 ───── u₀                      ln v is linear in depth within a segment
//!          h₀
//!     z₁ ───── u₀ + d                  d = (u_N − u₀)/N
//!          ⋮
//!    z_N ───── u_N                     and constant below
//! ```
//!
//! The shared unknowns are u₀, u_N and each ln hₖ. A column adds its own fields: three to the
//! thicknesses, of the slow, the middle and the fast segments, and one to each of u₀ and u_N.

use std::ops::Range;

use nalgebra::DMatrix;
use seistomo_model::{Grid, Profile};

use super::{Modes, Term};
use crate::group::Group;
use crate::layering::ReferenceRow;

/// Soil to rock is a factor of up to 15, so a segment spans 25 % at most. More gave the same sections.
pub(super) const SEGMENTS: usize = 12;
pub(super) const THICKNESS_FIELDS: usize = 3;
pub(super) const FIELDS: usize = THICKNESS_FIELDS + 2;
/// The shared unknowns before the thicknesses.
const ENDS: usize = 2;
pub(super) const THICKNESSES: Range<usize> = ENDS..ENDS + SEGMENTS;

/// Standard deviation of u₀ and u_N about their starts, which only keeps them finite.
const END_DEVIATION: f64 = 0.5;
/// The least rise from u₀ to u_N at the start. With none, the thicknesses would have no derivative.
const LEAST_RISE: f64 = 0.1;
/// Standard deviation of u_N − u₀ where interfaces are known. A rise beside one gives the same times as a greater
/// step, and this leaves the contrast to the step: compaction within a layer seldom adds more than a quarter.
const RISE_BESIDE_STEPS: f64 = 0.25;
/// Standard deviation of a log thickness: a layer's segments are up to some twenty times as thick as a jump's.
const THICKNESS_DEVIATION: f64 = 1.0;
/// Their correlation length, as a fraction of the levels: a jump spans two segments or more.
const THICKNESS_CORRELATION: f64 = 0.15;
/// Standard deviation of the logarithm of all thicknesses together, and of that of the last segment.
const SCALE_DEVIATION: f64 = 1.0;
/// The expected log thickness rises by this much from the slowest segment to the fastest, since gradients
/// fade with depth; and it is greater by this much at the ends than in the middle, since the slowest and
/// the fastest velocity are those of layers, while those between are often only passed through.
const THICKENING: f64 = 3.0;
const END_THICKENING: f64 = 3.5;
/// The longest offset over the thickness of the last segment: about as deep as rays go.
const OFFSET_PER_HALF_SPACE: f64 = 4.0;
/// No segment starts thinner than this fraction of its expected thickness.
const THINNEST_START: f64 = 0.1;
/// Correlation between a column's thickness fields: where rock is deep, so is mostly the base of the soil.
const CONFORMITY: f64 = 0.7;

/// What is expected of the shared unknowns.
#[derive(Clone, Debug)]
pub(super) struct Levels {
    expected: Vec<f64>,
}

/// The (depth, log velocity) at the ends of each layer of `profile`.
pub(super) fn knots(profile: &Profile) -> Vec<[f64; 2]> {
    let (mut knots, mut depth) = (Vec::new(), 0.0);
    for layer in &profile.layers {
        knots.push([depth, layer.top_velocity.ln()]);
        depth += layer.thickness;
        knots.push([depth, layer.bottom_velocity.ln()]);
    }
    knots
}

/// How far through the levels the middle of a segment is, from 0 to 1.
fn position(segment: usize) -> f64 {
    (segment as f64 + 0.5) / SEGMENTS as f64
}

/// The share of each thickness field in a segment: hats on the slowest, the middle and the fastest level.
fn shares(segment: usize) -> [f64; THICKNESS_FIELDS] {
    let from_middle = 2.0 * position(segment) - 1.0;
    [(-from_middle).max(0.0), 1.0 - from_middle.abs(), from_middle.max(0.0)]
}

/// The depth at which `knots` first reach a log `velocity`, or their end.
fn depth_of(knots: &[[f64; 2]], velocity: f64) -> f64 {
    let crossing = knots.windows(2).find(|pair| pair[1][1] >= velocity && pair[1][1] > pair[0][1]);
    crossing.map_or(knots[knots.len() - 1][0], |pair| {
        pair[0][0] + (pair[1][0] - pair[0][0]) * (velocity - pair[0][1]) / (pair[1][1] - pair[0][1])
    })
}

impl Levels {
    /// The family around `knots` of (depth, log velocity), and the shared unknowns that follow them.
    pub fn through(knots: &[[f64; 2]], reach: f64) -> (Self, Vec<f64>) {
        let slowest = knots[0][1];
        let fastest = knots.iter().map(|knot| knot[1]).fold(slowest + LEAST_RISE, f64::max);
        let level = |index: usize| depth_of(knots, slowest + (fastest - slowest) * index as f64 / SEGMENTS as f64);
        let usual = (level(SEGMENTS - 1) / SEGMENTS as f64).max(1e-4 * reach);
        let (mut expected, mut start) = (vec![slowest, fastest], vec![slowest, fastest]);
        for segment in 0..SEGMENTS - 1 {
            let from_middle = 2.0 * position(segment) - 1.0;
            let shape = 0.5 * THICKENING * from_middle + END_THICKENING * (from_middle * from_middle - 1.0 / 3.0);
            let top = if segment == 0 { 0.0 } else { level(segment) };
            expected.push(usual.ln() + shape);
            start.push((level(segment + 1) - top).max(THINNEST_START * usual * shape.exp()).ln());
        }
        expected.push((reach / OFFSET_PER_HALF_SPACE).ln());
        start.push((reach / OFFSET_PER_HALF_SPACE).ln());
        (Self { expected }, start)
    }

    /// The penalty on the shared unknowns. The thicknesses above the last are a Gaussian process over the levels.
    pub fn terms(&self) -> Vec<Term> {
        let last = ENDS + SEGMENTS - 1;
        let mut terms = vec![
            Term::near(0, self.expected[0], END_DEVIATION),
            Term::near(1, self.expected[1], END_DEVIATION),
            Term::near(last, self.expected[last], SCALE_DEVIATION),
        ];
        let covariance = DMatrix::from_fn(SEGMENTS - 1, SEGMENTS - 1, |a, b| {
            let correlation = (-(position(a) - position(b)).abs() / THICKNESS_CORRELATION).exp();
            THICKNESS_DEVIATION.powi(2) * correlation + SCALE_DEVIATION.powi(2)
        });
        let mut whitening = DMatrix::identity(SEGMENTS - 1, SEGMENTS - 1);
        covariance.cholesky().expect("it is a covariance").l().solve_lower_triangular_mut(&mut whitening);
        for row in whitening.row_iter() {
            let entries: Vec<(usize, f64)> = (ENDS..).zip(row.iter().copied()).collect();
            let target = entries.iter().map(|&(unknown, factor)| factor * self.expected[unknown]).sum();
            terms.push(Term { entries, target });
        }
        terms
    }
}

/// The penalty on the rise of the levels, in a shape that also has steps.
pub(super) fn rise_beside_steps() -> Term {
    Term { entries: vec![(0, -1.0 / RISE_BESIDE_STEPS), (1, 1.0 / RISE_BESIDE_STEPS)], target: 0.0 }
}

/// Three equally correlated fields have a mean of variance 1 + 2ρ, and two contrasts of variance 1 − ρ.
pub(super) fn modes(group: Group) -> Modes {
    if group != Group::Thicknesses {
        return (THICKNESS_FIELDS..FIELDS).map(|field| vec![(field, 1.0)]).collect();
    }
    let mode = |factors: [f64; THICKNESS_FIELDS], variance: f64| {
        let norm = (factors.iter().map(|factor| factor * factor).sum::<f64>() * variance).sqrt();
        factors.into_iter().map(|factor| factor / norm).enumerate().collect()
    };
    let rho = CONFORMITY;
    vec![mode([1.0, 1.0, 1.0], 1.0 + 2.0 * rho), mode([1.0, 0.0, -1.0], 1.0 - rho), mode([1.0, -2.0, 1.0], 1.0 - rho)]
}

/// u₀ and u_N in a column.
pub(super) fn ends(fields: &[f64], shared: &[f64]) -> [f64; 2] {
    [shared[0] + fields[THICKNESS_FIELDS], shared[1] + fields[THICKNESS_FIELDS + 1]]
}

/// Each ln hₖ in a column.
pub(super) fn log_thicknesses(fields: &[f64], shared: &[f64]) -> [f64; SEGMENTS] {
    std::array::from_fn(|segment| {
        shared[ENDS + segment] + shares(segment).iter().zip(fields).map(|(share, field)| share * field).sum::<f64>()
    })
}

/// Adds the slowness of each row, which keeps its vertical time, and its derivatives.
///
/// A piece of segment k whose time is centred the fraction f down the segment, and which adds t to its row, has
///
/// ```text
/// ∂t/∂u₀ = −t (1 − q)     ∂t/∂u_N = −t q     with q = (k + f)/N
/// ∂t/∂ln hⱼ = t d hⱼ/hₖ for j < k, where it is lowered, and t d f for j = k, where it is stretched
/// ```
pub(super) fn evaluate(grid: &Grid, fields: &[f64], shared: &[f64], rows: &mut [ReferenceRow]) {
    let [slowest, fastest] = ends(fields, shared);
    let thicknesses = log_thicknesses(fields, shared).map(f64::exp);
    let rise = (fastest - slowest) / SEGMENTS as f64;
    let (mut segment, mut top) = (0, 0.0);
    for (row, bounds) in rows.iter_mut().zip(grid.depths().windows(2)) {
        let (by_field, by_shared) = row.by_field.split_at_mut(FIELDS);
        let mut from = bounds[0];
        while from < bounds[1] {
            let thickness = thicknesses.get(segment).copied().unwrap_or(f64::INFINITY);
            let to = bounds[1].min(top + thickness);
            // The series of sinh and of the centroid of an exponential, good to 10⁻⁵ for a rise of 0.3.
            let (middle, span) = ((0.5 * (from + to) - top) / thickness, (to - from) / thickness);
            let fraction = middle - rise * span * span / 12.0;
            let slowness = (-slowest - rise * (segment as f64 + middle)).exp() * (1.0 + (rise * span).powi(2) / 24.0);
            let part = slowness * (to - from) / (bounds[1] - bounds[0]);
            let level = (segment as f64 + fraction) / SEGMENTS as f64;
            row.slowness += part;
            by_shared[0] -= part * (1.0 - level);
            by_shared[1] -= part * level;
            if segment < SEGMENTS {
                (0..segment).for_each(|above| by_shared[ENDS + above] += part * rise * thicknesses[above] / thickness);
                by_shared[ENDS + segment] += part * rise * fraction;
            }
            if to < bounds[1] {
                (segment, top) = (segment + 1, to);
            }
            from = to;
        }
        for segment in 0..SEGMENTS {
            for (by, share) in by_field.iter_mut().zip(shares(segment)) {
                *by += share * by_shared[ENDS + segment];
            }
        }
        by_field[THICKNESS_FIELDS..].copy_from_slice(&by_shared[..ENDS]);
    }
}
