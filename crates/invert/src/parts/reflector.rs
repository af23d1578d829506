//! Reflectors whose depths are solved for.

use seistomo_model::{Grid, Point, Polyline};

use crate::column::{Column, Own};
use crate::numbering::Unknowns;
use crate::prior::Penalty;
use crate::section::depth_index;
use crate::{Part, Weight};

/// A reflector starts no deeper than this fraction of the depth of the next. At 1 it would have no derivative.
const MOST_OF_NEXT: f64 = 0.98;

/// Reflectors. As a part of their own they float, apart from the velocities. [`Layers`](super::Layers) can have them as
/// the bottoms of layers instead.
///
/// The field of the deepest is its log depth. That of any other is the logarithm of its depth over its distance from the
/// next, so none can cross another.
#[derive(Clone, Debug)]
pub struct Reflectors {
    /// Where each starts, from the top down, and what it departs from as little as it can. There is at least one.
    pub starts: Vec<Polyline>,
    /// The correlation length of that departure, in metres.
    pub smoothing: f64,
}

impl Reflectors {
    /// The weight of a departure from a start, as a fraction of its depth. A third is a usual one.
    pub const WEIGHT: Weight = Weight { name: "reflector", expected: 3.0, confidence: 2.0 };

    /// The starting depth in the middle of a `column` of the one that has this `index`, kept under the top row.
    pub(super) fn first_depth(&self, index: usize, grid: &Grid, column: usize) -> f64 {
        let x = grid.middle(column);
        grid.depth_of(Point::new(x, self.starts[index].at(x))).max(grid.thickness(0))
    }
}

impl Part for Reflectors {
    fn unknowns(&self) -> Unknowns {
        let reflectors = self.starts.len();
        Unknowns { fields: vec![Self::WEIGHT; reflectors], reflectors, ..Unknowns::default() }
    }

    fn start_fields(&self, grid: &Grid, column: usize, fields: &mut [f64]) {
        let depth = |index: usize| self.first_depth(index, grid, column);
        let deepest = fields.len() - 1;
        fields[deepest] = depth(deepest).ln();
        for (index, field) in fields[..deepest].iter_mut().enumerate() {
            let fraction = (depth(index) / depth(index + 1)).min(MOST_OF_NEXT);
            *field = (fraction / (1.0 - fraction)).ln();
        }
    }

    fn add_to(&self, own: Own<'_>, column: &mut Column<'_>) {
        for (index, field) in own.fields.iter().enumerate().rev() {
            let slope = if index + 1 == own.fields.len() {
                column.reflectors[index] = field.exp();
                1.0
            } else {
                let fraction = 1.0 / (1.0 + (-field).exp());
                column.hang_reflector(index, fraction);
                1.0 - fraction
            };
            if let Some(by) = column.reflector_derivatives(index) {
                by.fields[index] = slope;
            }
        }
    }

    fn add_prior(&self, penalty: &mut Penalty<'_>) {
        let grid = penalty.grid;
        penalty.weigh_by(Self::WEIGHT);
        for index in 0..self.starts.len() {
            let first: Vec<f64> = (0..grid.columns()).map(|column| self.first_depth(index, grid, column)).collect();
            let (usual, own) = (first.iter().sum::<f64>() / first.len() as f64, depth_index(grid, index, 0));
            let depths = &penalty.values()[own..];
            for terms in roughness(grid, self.smoothing) {
                let departure = |&(column, factor): &(usize, f64)| factor * (depths[column] - first[column]);
                let slope = |&(column, factor): &(usize, f64)| (own + column, factor * depths[column] / usual);
                penalty.add_misfit(terms.iter().map(departure).sum::<f64>() / usual, terms.iter().map(slope));
            }
        }
    }
}

/// Rows of (column, factor) whose squares sum to ∫ (δ² + 2 l² δₓ² + l⁴ δₓₓ²) dx / l for a departure δ.
///
/// The curvature term keeps the reflector free of kinks, which would act as mirrors of their own.
fn roughness(grid: &Grid, length: f64) -> Vec<Vec<(usize, f64)>> {
    let gap = |column: usize| grid.middle(column + 1) - grid.middle(column);
    let mut rows = Vec::new();
    for column in 0..grid.columns() {
        rows.push(vec![(column, (grid.width(column) / length).sqrt())]);
        if column + 1 < grid.columns() {
            let slope = (2.0 * length / gap(column)).sqrt();
            rows.push(vec![(column, -slope), (column + 1, slope)]);
        }
        if column + 2 < grid.columns() {
            let (left, right) = (gap(column), gap(column + 1));
            let bend = (2.0 * length.powi(3) / (left + right)).sqrt();
            rows.push(vec![
                (column, bend / left),
                (column + 1, -bend / left - bend / right),
                (column + 2, bend / right),
            ]);
        }
    }
    rows
}
