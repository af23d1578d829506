//! The rays of a survey through a model.

use seistomo_matrix::SparseRows;

use crate::{Model, Pick, Picks};

/// A ray for each pair of a survey, in its order.
#[derive(Clone, Debug)]
pub struct Rays(pub(crate) seistomo_commands::Traced);

impl Rays {
    /// The traveltime of each.
    pub fn times(&self) -> &[f64] {
        self.0.matrix.times()
    }

    /// The cells that the ray with this `index` goes through, rising, and its length in each: a row of the path matrix.
    ///
    /// Both are empty if there is no such ray.
    pub fn lengths(&self, index: usize) -> (&[u32], &[f64]) {
        let matrix = self.0.matrix.lengths();
        if index < matrix.rows() { matrix.row(index) } else { (&[], &[]) }
    }

    /// Their pairs and times, with any `forward.noise`.
    pub fn picks(&self) -> Picks {
        Picks { rows: Pick::all_of(&self.0.picks), surface: None }
    }

    /// The model that they went through.
    pub fn model(&self) -> Model {
        Model(self.0.model.clone())
    }
}
