//! What the section of one wave allows of that of the other: Vp/Vs is at least √2.

use seistomo_model::{LEAST_VP_VS, Model};

use super::bounds::ease;
use crate::column::{Column, Own};
use crate::prior::Penalty;
use crate::{Part, Weight};

/// Keeps what the parts before it have made slow enough to be the S velocity of this P section.
#[derive(Clone, Debug)]
pub struct Ceiling(pub Model);

impl Part for Ceiling {
    fn add_to(&self, _own: Own<'_>, column: &mut Column<'_>) {
        for row in 0..column.cells.len() {
            ease(column, row, [(LEAST_VP_VS * column.slowness_in(&self.0, row)).ln(), f64::INFINITY]);
        }
    }
}

/// Asks the same of either wave, and lets it refuse: a penalty on each cell whose Vp/Vs is too small.
#[derive(Clone, Debug)]
pub struct Leeway {
    /// The section of the other wave, on the same grid.
    pub other: Model,
    /// Whether that is the P section.
    pub is_other_p: bool,
    /// The shortfall of ln(Vp/Vs) in one cell that costs as much as a pick that is one error out.
    pub deviation: f64,
}

impl Part for Leeway {
    fn add_prior(&self, penalty: &mut Penalty<'_>) {
        let sign = if self.is_other_p { -1.0 } else { 1.0 };
        penalty.weigh_by(Weight::FIXED);
        for (cell, (own, other)) in penalty.values().iter().zip(self.other.slowness()).enumerate() {
            let shortfall = LEAST_VP_VS.ln() + sign * (own / other).ln();
            if shortfall > 0.0 {
                penalty.add_misfit(shortfall / self.deviation, [(cell, sign / self.deviation)]);
            }
        }
    }
}
