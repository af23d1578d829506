//! The model that some unknowns stand for, and how it changes with them.

use seistomo_matrix::Sparse;
use seistomo_model::{Anisotropy, Grid, Model, Point, Polyline};

use crate::column::Cell;

/// The values that the traveltimes depend on, and their derivatives.
pub(crate) struct Section {
    /// The slowness of each cell; the depth of each reflector in the middle of each column; and the exponentials of the
    /// vector of any anisotropy.
    pub values: Vec<f64>,
    /// The derivative of the logarithm of each value by each free unknown.
    pub derivative: Sparse,
    /// What the parts say of each cell.
    pub cells: Vec<Cell>,
    pub anisotropy: Option<Anisotropy>,
}

impl Section {
    /// The section as a model on its `grid`.
    pub fn model(&self, grid: &Grid) -> Model {
        let (slowness, depths) = self.values.split_at(grid.cells());
        let model = Model::new(grid.clone(), slowness.to_vec()).expect("steps and bounds keep slowness finite");
        let depths = &depths[..depths.len() - self.anisotropy.map_or(0, |own| own.vector().len())];
        let lines = depths.chunks(grid.columns()).map(|depths| reflector_line(grid, depths));
        model.with_reflectors(lines).with_anisotropy(self.anisotropy)
    }
}

/// Where the depth of a `reflector` in a `column` is among the values of a section on `grid`.
pub(crate) fn depth_index(grid: &Grid, reflector: usize, column: usize) -> usize {
    grid.cells() + reflector * grid.columns() + column
}

/// The line at these `depths` under the middles of the columns.
pub(crate) fn reflector_line(grid: &Grid, depths: &[f64]) -> Polyline {
    let point =
        |(column, depth): (usize, &f64)| Point::new(grid.middle(column), grid.surface_at(grid.middle(column)) - depth);
    Polyline::new(depths.iter().enumerate().map(point).collect()).expect("a grid has columns")
}
