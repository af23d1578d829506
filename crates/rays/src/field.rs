//! First-arrival times at the nodes of a range of columns, for several shots at once.

use std::ops::Range;

use aligned_vec::{AVec, ConstAlign, avec};
use seistomo_model::Model;

/// Shots solved together, one in each vector lane.
pub(crate) const LANES: usize = 8;
/// The nodes along a cell's edge, both ends included. Three give a slope and a curvature.
pub(crate) const COARSE: usize = 3;
/// With five, the error of the times is a quarter as large, and a descent seldom takes the later of two fronts.
pub(crate) const FINE: usize = 5;

/// The time at one node, for each shot.
pub(crate) type Times = [f32; LANES];

/// Node times. For each column come the nodes down its left edge, then those inside its row boundaries.
pub(crate) struct Field<const NODES: usize> {
    /// Aligned, so that none straddles two cache lines.
    pub times: AVec<Times, ConstAlign<{ size_of::<Times>() }>>,
    pub columns: Range<usize>,
    /// Times are in seconds multiplied by this, which keeps them near 1 whatever the survey.
    pub per_second: f64,
    edge_nodes: usize,
    stride: usize,
}

impl<const NODES: usize> Field<NODES> {
    /// The pieces into which the nodes divide an edge.
    pub const SPANS: usize = NODES - 1;

    /// A field that no wave has reached yet.
    pub fn new(model: &Model, columns: Range<usize>) -> Self {
        let grid = model.grid();
        let per_second = 1.0 / (model.slowness()[0] * grid.width(0));
        let edge_nodes = grid.rows() * Self::SPANS + 1;
        let stride = edge_nodes + (grid.rows() + 1) * (Self::SPANS - 1);
        let times = avec![[{ size_of::<Times>() }] | [f32::INFINITY; LANES]; columns.len() * stride + edge_nodes];
        Self { times, columns, per_second, edge_nodes, stride }
    }

    /// The node `step` spans down column edge `edge`, from the top of `row`.
    #[inline(always)]
    pub fn on_edge(&self, edge: usize, row: usize, step: usize) -> usize {
        (edge - self.columns.start) * self.stride + row * Self::SPANS + step
    }

    /// The node `step` spans along row boundary `boundary`, from the left of `column`.
    #[inline(always)]
    pub fn on_boundary(&self, column: usize, boundary: usize, step: usize) -> usize {
        match step {
            0 => self.on_edge(column, boundary, 0),
            _ if step == Self::SPANS => self.on_edge(column + 1, boundary, 0),
            _ => self.on_edge(column, 0, 0) + self.edge_nodes + boundary * (Self::SPANS - 1) + step - 1,
        }
    }
}
