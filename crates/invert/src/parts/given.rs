//! A reference model that stays as it is.

use seistomo_model::{Model, Profile};

use crate::Part;
use crate::column::{Column, Own};

/// A reference model with no unknowns.
#[derive(Clone, Debug)]
pub enum Given {
    /// Velocity against depth, hung from the surface.
    Profile(Profile),
    /// A model on any grid. Each cell takes the slowness that is found at its centre.
    Model(Model),
}

impl Part for Given {
    fn add_to(&self, _own: Own<'_>, column: &mut Column<'_>) {
        let grid = column.grid;
        let slowness = match self {
            Self::Profile(profile) => profile.row_slowness(grid.depths()),
            Self::Model(model) => (0..grid.rows()).map(|row| column.slowness_in(model, row)).collect(),
        };
        slowness.into_iter().enumerate().for_each(|(row, slowness)| column.multiply(row, slowness));
    }
}
