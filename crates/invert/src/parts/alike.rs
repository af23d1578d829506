//! An S section that has the structure of a P section.
//!
//! Where the P velocity tells what the ground is, Vp/Vs is a function of it. That function is solved for, so it can
//! cancel a contact that only P shows: across a water table, Vp/Vs rises as much as Vp does.

use seistomo_model::Model;
use seistomo_model::statistics::extent;

use crate::column::{Column, Own};
use crate::numbering::Unknowns;
use crate::part::LITTLE_KNOWN;
use crate::prior::Penalty;
use crate::{Part, Weight};

/// The knots of each function. Soil to rock is a factor of up to 15, so those of Vp are at most 28 % apart.
const KNOTS: usize = 12;
/// The least range of log velocity that they span, for ground that is all alike.
const LEAST_RANGE: f64 = 0.5;
/// The standard deviation of the slope of ln(Vp/Vs) against ln Vp. It is 0 in dry ground and 1 across a water table.
const SLOPE_DEVIATION: f64 = 0.7;
/// That of the change of ln(Vp/Vs) from the surface to the bottom at one Vp. Wet soil stiffens while its Vp stays.
const DEPTH_DEVIATION: f64 = 0.4;

/// ln(Vp/Vs) = f(ln Vp) + g(√depth), with both linear between even knots. The shared unknowns are those of f, then of g.
#[derive(Clone, Debug)]
pub struct Alike {
    compressional: Model,
    /// The least log slowness of that, and the step from knot to knot.
    least: f64,
    step: f64,
    /// The ln(Vp/Vs) that it starts with.
    start: f64,
}

impl Alike {
    /// The S waves of the `compressional` section, which start at one `ratio` of Vp to Vs.
    pub fn new(compressional: Model, ratio: f64) -> Self {
        let (least, most) = extent(compressional.slowness().iter().map(|slowness| slowness.ln()));
        Self { compressional, least, step: (most - least).max(LEAST_RANGE) / (KNOTS - 1) as f64, start: ratio.ln() }
    }
}

/// The two knots around a `position` among those that begin at `first`, with the share of each.
fn around(first: usize, position: f64) -> [(usize, f64); 2] {
    let knot = (position as usize).min(KNOTS - 2);
    let fraction = (position - knot as f64).clamp(0.0, 1.0);
    [(first + knot, 1.0 - fraction), (first + knot + 1, fraction)]
}

impl Part for Alike {
    fn unknowns(&self) -> Unknowns {
        let shared = [[(Weight::FIXED, self.start); KNOTS], [(Weight::FIXED, 0.0); KNOTS]].concat();
        Unknowns { shared, ..Unknowns::default() }
    }

    fn add_to(&self, own: Own<'_>, column: &mut Column<'_>) {
        for row in 0..column.cells.len() {
            let of_p = column.slowness_in(&self.compressional, row).ln();
            let down = (column.grid.centre_depth(row) / self.compressional.grid().depth()).sqrt();
            let knots = [around(0, (of_p - self.least) / self.step), around(KNOTS, down * (KNOTS - 1) as f64)];
            let knots = knots.as_flattened();
            column.cells[row].log_slowness +=
                of_p + knots.iter().map(|&(at, share)| share * own.shared[at]).sum::<f64>();
            if let Some(by) = column.derivatives(row) {
                knots.iter().for_each(|&(at, share)| by.shared[at] = share);
            }
        }
    }

    fn add_prior(&self, penalty: &mut Penalty<'_>) {
        let Some(first) = penalty.first_shared() else { return };
        let steps = [SLOPE_DEVIATION * self.step, DEPTH_DEVIATION / ((KNOTS - 1) as f64).sqrt()];
        penalty.weigh_by(Weight::FIXED);
        penalty.hold(first, self.start, LITTLE_KNOWN);
        penalty.hold(first + KNOTS, 0.0, steps[1]);
        for (from, deviation) in [first, first + KNOTS].into_iter().zip(steps) {
            (from + 1..from + KNOTS)
                .for_each(|knot| penalty.add(1.0 / deviation, [(knot - 1, -1.0), (knot, 1.0)], 0.0));
        }
    }
}
