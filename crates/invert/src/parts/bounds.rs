//! The least and the greatest velocity.

use crate::Part;
use crate::column::{Column, Own};

/// Velocities ease into their bounds over this much of log slowness, so that their derivative never vanishes.
const MARGIN: f64 = 0.02;

/// Keeps what the parts before it have made between two velocities, in m/s, the lesser first.
#[derive(Clone, Copy, Debug)]
pub struct Bounds(pub [f64; 2]);

/// Eases the log slowness of a `row` in between the `least` and the `most`.
pub(super) fn ease(column: &mut Column<'_>, row: usize, [least, most]: [f64; 2]) {
    let (value, margin) = (column.cells[row].log_slowness, MARGIN.min(0.25 * (most - least)));
    let inner = value.clamp(least + margin, most - margin);
    if inner != value {
        let squeeze = margin / (margin + (value - inner).abs());
        column.transform(row, inner + (value - inner) * squeeze, squeeze * squeeze);
    }
}

impl Part for Bounds {
    fn add_to(&self, _own: Own<'_>, column: &mut Column<'_>) {
        let limits = [-self.0[1].ln(), -self.0[0].ln()];
        (0..column.cells.len()).for_each(|row| ease(column, row, limits));
    }
}
