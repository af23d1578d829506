//! What each cell adds to the reference model.

use rayon::prelude::*;
use seistomo_model::statistics::rms;

use crate::algebra::vector::from_fn;
use crate::column::{Column, Own};
use crate::numbering::Unknowns;
use crate::prior::Penalty;
use crate::{Part, Weight};

/// Smoothing relaxes where the departure is steeper than this fraction of its RMS gradient, and
/// then as the gradient to twice this power. A power of ½ would be total variation.
const EDGE_GRADIENT: f64 = 0.8;
const EDGE_POWER: f64 = 0.65;
/// Smoothing across a jump of the reference model is this many times weaker.
const JUMP_RELIEF: f64 = 30.0;

/// A change δ of log slowness in each cell.
///
/// Its penalty is λ² ∫ (δ² + lₓ² δₓ² + l_z² δ_z²) dA / (lₓ l_z), with x along the ground. The gradient terms vanish
/// across a known interface and round a known region.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// The correlation lengths lₓ and l_z, in metres.
    pub smoothing: [f64; 2],
    /// Whether the smoothing relaxes at steep gradients, so that a body can have an edge.
    pub has_edges: bool,
}

/// Two neighbouring cells.
struct Link {
    unknowns: [usize; 2],
    /// The factor of the square of their difference.
    factor: f64,
    /// Their difference per correlation length.
    gradient: f64,
}

impl Departure {
    /// λ. A tenth is a usual change of a cell's log velocity over a correlation length.
    pub const WEIGHT: Weight = Weight { name: "departure", expected: 10.0, confidence: 4.0 };

    /// The links from each cell of a `column` to those under it and to its right.
    fn links(&self, penalty: &Penalty<'_>, column: usize) -> Vec<Link> {
        let (grid, [across, down]) = (penalty.grid, self.smoothing);
        let mut links = Vec::with_capacity(2 * grid.rows());
        let mut link = |ends: [[usize; 2]; 2], face: f64, distance: f64, length: f64| {
            let [from, to] = ends.map(|[column, row]| penalty.cells()[grid.cell(column, row)]);
            if (from.is_known, from.interfaces_above) == (to.is_known, to.interfaces_above) {
                let unknowns = ends.map(|[column, row]| penalty.cell(column, row));
                let relief = 1.0 + JUMP_RELIEF * (to.jumps_above - from.jumps_above).abs();
                links.push(Link {
                    unknowns,
                    factor: length * length * face / (distance * across * down * relief),
                    gradient: (penalty.unknowns()[unknowns[1]] - penalty.unknowns()[unknowns[0]]) * length / distance,
                });
            }
        };
        for row in 0..grid.rows() {
            if row + 1 < grid.rows() {
                let distance = grid.centre_depth(row + 1) - grid.centre_depth(row);
                link([[column, row], [column, row + 1]], grid.width(column), distance, down);
            }
            if column + 1 < grid.columns() {
                let distance = grid.middle(column + 1) - grid.middle(column);
                link([[column, row], [column + 1, row]], grid.thickness(row), distance, across);
            }
        }
        links
    }
}

impl Part for Departure {
    fn unknowns(&self) -> Unknowns {
        Unknowns { cells: Some(Self::WEIGHT), ..Unknowns::default() }
    }

    fn add_to(&self, own: Own<'_>, column: &mut Column<'_>) {
        for (row, departure) in own.cells.iter().enumerate() {
            column.cells[row].log_slowness += departure;
            if let Some(by) = column.derivatives(row) {
                by.cell[0] = 1.0;
            }
        }
    }

    fn add_prior(&self, penalty: &mut Penalty<'_>) {
        let (grid, [across, down]) = (penalty.grid, self.smoothing);
        penalty.weigh_by(Self::WEIGHT);
        let size = |cell: usize| {
            let (column, row) = grid.column_and_row(cell);
            [(penalty.cell(column, row), (grid.area(cell) / (across * down)).sqrt())]
        };
        let sizes = from_fn(grid.cells(), size);
        penalty.add_each(sizes.len(), |cell| sizes[cell]);

        let links: Vec<_> = (0..grid.columns()).into_par_iter().map(|column| self.links(penalty, column)).collect();
        let links: Vec<&Link> = links.iter().flatten().collect();
        let usual = if self.has_edges { EDGE_GRADIENT * rms(links.iter().map(|link| link.gradient)) } else { 0.0 };
        penalty.add_each(links.len(), |link| {
            let Link { unknowns: [from, to], factor, gradient } = *links[link];
            let edge = if usual > 0.0 { (1.0 + (gradient / usual).powi(2)).powf(-EDGE_POWER) } else { 1.0 };
            [(from, -(factor * edge).sqrt()), (to, (factor * edge).sqrt())]
        });
    }
}
