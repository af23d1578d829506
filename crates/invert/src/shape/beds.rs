//! Parallel beds between boreholes, where a slow bed can lie under a fast one.
//!
//! ln v = f(depth − dip · (x − x₀)), with f linear between evenly spaced knots. The shared unknowns are the
//! knots' values and then the dip. Rays between holes cross a bed from end to end, so they resolve it far
//! better than anything that changes along it.

use seistomo_model::Grid;
use seistomo_model::statistics::rms;

use super::Term;
use crate::layering::ReferenceRow;

/// The most knots. Every pair of them is coupled, so the cost of a pilot rises with their square.
const MOST_KNOTS: usize = 80;
/// Standard deviation of the dip, as a slope. Steeper beds are left to the departure.
const DIP_DEVIATION: f64 = 0.2;
/// Standard deviation of a knot about the starting velocity, which only keeps it finite.
const KNOT_DEVIATION: f64 = 2.0;
/// A change between knots over this fraction of the usual one costs in proportion to its size, and not to
/// its square (total variation), so that a contact can be sharp.
const CONTACT: f64 = 0.3;

/// Where the knots are, and their starting value.
#[derive(Clone, Debug)]
pub(super) struct Beds {
    knots: usize,
    spacing: f64,
    /// x₀.
    middle: f64,
    start: f64,
}

impl Beds {
    /// The family for `grid`, and the shared unknowns of a uniform `velocity`.
    pub fn uniform(velocity: f64, grid: &Grid) -> (Self, Vec<f64>) {
        let knots = (grid.rows() + 1).min(MOST_KNOTS);
        let middle = 0.5 * (grid.edges()[0] + grid.edges()[grid.columns()]);
        let beds = Self { knots, spacing: grid.depth() / (knots - 1) as f64, middle, start: velocity.ln() };
        let mut shared = vec![beds.start; knots];
        shared.push(0.0);
        (beds, shared)
    }

    pub fn knots(&self) -> usize {
        self.knots
    }

    /// D ∫ w f′² dz over the depth D of the knots, with the weights w of total variation near `shared`.
    pub fn roughness(&self, shared: &[f64]) -> Vec<Term> {
        let changes = shared[..self.knots].windows(2).map(|pair| pair[1] - pair[0]);
        let usual = CONTACT * rms(changes.clone());
        let term = |(knot, change): (usize, f64)| {
            let relief = if usual > 0.0 { 1.0_f64.hypot(change / usual) } else { 1.0 };
            let weight = ((self.knots - 1) as f64 / relief).sqrt();
            Term { entries: vec![(knot, -weight), (knot + 1, weight)], target: 0.0 }
        };
        changes.enumerate().map(term).collect()
    }

    pub fn terms(&self) -> Vec<Term> {
        let knots = (0..self.knots).map(|knot| Term::near(knot, self.start, KNOT_DEVIATION));
        knots.chain([Term::near(self.knots, 0.0, DIP_DEVIATION)]).collect()
    }

    /// The knot above a point, and how far on to the next it is; outside 0 to 1 beyond the knots.
    fn place(&self, x: f64, depth: f64, dip: f64) -> (usize, f64) {
        let position = (depth - dip * (x - self.middle)) / self.spacing;
        let knot = (position.max(0.0) as usize).min(self.knots - 2);
        (knot, position - knot as f64)
    }

    /// Writes the slowness at the centre of each row, and its derivatives.
    pub fn evaluate(&self, grid: &Grid, column: usize, shared: &[f64], rows: &mut [ReferenceRow]) {
        let x = grid.middle(column);
        for (index, row) in rows.iter_mut().enumerate() {
            let (knot, beyond) = self.place(x, grid.centre_depth(index), shared[self.knots]);
            let (fraction, change) = (beyond.clamp(0.0, 1.0), shared[knot + 1] - shared[knot]);
            row.slowness = (-shared[knot] - fraction * change).exp();
            row.by_field[knot] = -row.slowness * (1.0 - fraction);
            row.by_field[knot + 1] = -row.slowness * fraction;
            if fraction == beyond {
                row.by_field[self.knots] = row.slowness * change * (x - self.middle) / self.spacing;
            }
        }
    }

    /// The log velocity at `depths` under `x`, after a `change` of the shared unknowns.
    pub fn sample(&self, x: f64, shared: &[f64], change: &[f64], depths: &[f64], out: &mut [f64]) {
        let changed = |unknown: usize| shared[unknown] + change[unknown];
        for (value, &depth) in out.iter_mut().zip(depths) {
            let (knot, beyond) = self.place(x, depth, changed(self.knots));
            *value = changed(knot) + beyond.clamp(0.0, 1.0) * (changed(knot + 1) - changed(knot));
        }
    }
}
