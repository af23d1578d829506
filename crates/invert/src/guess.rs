//! Unknowns that were found on one grid, as the first guess on another.

use seistomo_model::{Grid, Point};

/// The unknowns of an earlier fit from the same start.
#[derive(Clone, Debug)]
pub struct Guess {
    pub(crate) grid: Grid,
    /// For each column, its departures and then its fields.
    pub(crate) columns: Vec<f64>,
    /// Shots, in their order, and the delay of each.
    pub(crate) delays: Vec<(Point, f64)>,
}

/// Where `value` lies among the centres between `edges`, counted in cells from the first centre.
pub(crate) fn position(edges: &[f64], value: f64) -> f64 {
    let centre = |cell: usize| 0.5 * (edges[cell] + edges[cell + 1]);
    let cells = edges.len() - 1;
    if cells < 2 {
        return 0.0;
    }
    let holder = edges[1..cells].partition_point(|&edge| edge <= value);
    let before = if value < centre(holder) { holder.saturating_sub(1) } else { holder.min(cells - 2) };
    before as f64 + ((value - centre(before)) / (centre(before + 1) - centre(before))).clamp(0.0, 1.0)
}

/// Linear between the values at the whole numbers around `position`.
fn between(position: f64, value: impl Fn(usize) -> f64) -> f64 {
    let fraction = position.fract();
    (1.0 - fraction) * value(position as usize) + fraction * value(position.ceil() as usize)
}

impl Guess {
    /// The departures and the fields of each column of `grid`, and then the delay of each of `shots`.
    pub(crate) fn on(&self, grid: &Grid, shots: &[Point]) -> Vec<f64> {
        let block = self.columns.len() / self.grid.columns();
        let rows: Vec<f64> = (0..grid.rows()).map(|row| position(self.grid.depths(), grid.centre_depth(row))).collect();
        let mut unknowns = Vec::new();
        for column in 0..grid.columns() {
            let across = position(self.grid.edges(), grid.middle(column));
            let entry = |index: usize| between(across, |column| self.columns[column * block + index]);
            unknowns.extend(rows.iter().map(|&down| between(down, entry)));
            unknowns.extend((self.grid.rows()..block).map(entry));
        }
        let delay =
            |shot: &Point| self.delays.binary_search_by(|own| own.0.order(shot)).map_or(0.0, |at| self.delays[at].1);
        unknowns.extend(shots.iter().map(delay));
        unknowns
    }
}
