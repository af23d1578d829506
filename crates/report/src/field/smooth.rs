//! Velocity between the centres of the cells, smooth but for its jumps.
//!
//! Down a column, log velocity is linear between the centres. A cell that a jump passes through holds the mean
//! slowness of the two sides, which tells how far down it the jump lies: a fraction (s − s_below) / (s_above − s_below).
//! Between two columns, depth is stretched so that their steps meet, and a dipping jump is a line and not a stair.

use seistomo_model::{Grid, Model};

use super::{bracket, interpolate, mix};

/// The least change of log velocity across a cell that is a step. The Moho, at about 0.13, is one.
const LEAST_STEP: f64 = 0.08;
/// A step is a jump if the cells next to it add under the first fraction to its change, and a ramp if over the
/// second. An even gradient adds 1, and the ramps of the flexible style 0.3 or more.
const JUMP_TO_RAMP: (f64, f64) = (0.1, 0.2);
/// Half the width with which a jump is drawn, in rows: about a pixel, so that its edge is not ragged.
const JUMP_HALF_WIDTH: f64 = 0.125;
/// Steps of two columns are one interface if it then dips by under 45°, or by under this many rows.
const MOST_ROWS_APART: f64 = 1.5;

/// The velocity of a model at any point.
pub(crate) struct Smooth<'a> {
    model: &'a Model,
    middles: Vec<f64>,
}

/// Where velocity changes faster than above and below.
#[derive(Clone, Copy)]
struct Step {
    row: usize,
    depth: f64,
    is_rising: bool,
    /// 1 for a jump, and 0 for a ramp.
    sharpness: f64,
}

struct Column {
    /// Depth and log velocity.
    knots: Vec<[f64; 2]>,
    steps: Vec<Step>,
}

impl<'a> Smooth<'a> {
    pub fn new(model: &'a Model) -> Self {
        let grid = model.grid();
        Self { model, middles: (0..grid.columns()).map(|column| grid.middle(column)).collect() }
    }

    /// The velocity at each of the `depths` under `x`, in m/s.
    pub fn under(&self, x: f64, depths: &[f64]) -> Vec<f64> {
        let (left, right, across) = bracket(&self.middles, x);
        let columns = [left, right].map(|column| Column::new(self.model, column));
        let ties = ties(self.model.grid(), &columns, self.middles[right] - self.middles[left]);
        let stretches: [Vec<[f64; 2]>; 2] =
            [0, 1].map(|side| ties.iter().map(|tie| [mix(tie[0], tie[1], across), tie[side]]).collect());
        let velocity = |&depth: &f64| {
            let [left, right] =
                [0, 1].map(|side| interpolate(&columns[side].knots, interpolate(&stretches[side], depth)));
            mix(left, right, across).exp()
        };
        depths.iter().map(velocity).collect()
    }
}

impl Column {
    fn new(model: &Model, column: usize) -> Self {
        let grid = model.grid();
        let slowness = &model.slowness()[grid.cell(column, 0)..grid.cell(column + 1, 0)];
        let logs: Vec<f64> = slowness.iter().map(|slowness| -slowness.ln()).collect();
        let steps: Vec<Step> = (1..grid.rows()).filter_map(|row| Step::at(grid, &logs, row)).collect();
        let centres: Vec<[f64; 2]> = logs.iter().enumerate().map(|(row, &log)| [grid.centre_depth(row), log]).collect();

        let mut knots = centres.clone();
        for &Step { row, depth, sharpness, .. } in steps.iter().filter(|step| step.sharpness > 0.0) {
            let half = JUMP_HALF_WIDTH * grid.thickness(row - 1).min(grid.thickness(row)).min(grid.thickness(row + 1));
            let jump = [[depth - half, logs[row - 1]], [depth + half, logs[row + 1]]];
            let knot = |depth: f64| [depth, mix(interpolate(&centres, depth), interpolate(&jump, depth), sharpness)];
            knots[row] = knot(centres[row][0]);
            knots.extend(jump.map(|[depth, _]| knot(depth)));
        }
        knots.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { knots, steps }
    }
}

impl Step {
    /// The step at the top of `row`, if log velocity changes more there than at the boundaries next to it.
    fn at(grid: &Grid, logs: &[f64], row: usize) -> Option<Self> {
        let change = |row: usize| if (1..logs.len()).contains(&row) { logs[row] - logs[row - 1] } else { 0.0 };
        let sign = change(row).signum();
        let [above, here, below] = [row - 1, row, row + 1].map(|row| sign * change(row));
        if here < above || here <= below {
            return None;
        }
        // The cell that is part way between the two sides.
        let row = if above > below { row - 1 } else { row };
        let (upper, lower) = (logs[row.checked_sub(1)?], *logs.get(row + 1)?);
        let size = (lower - upper).abs();
        let beside = (change(row - 1).abs() + change(row + 2).abs()) / size;
        let [above, own, below] = [upper, logs[row], lower].map(|log| (-log).exp());
        (size >= LEAST_STEP && beside < 1.0).then(|| Self {
            row,
            depth: grid.depths()[row] + grid.thickness(row) * ((own - below) / (above - below)).clamp(0.0, 1.0),
            is_rising: lower > upper,
            sharpness: ((JUMP_TO_RAMP.1 - beside) / (JUMP_TO_RAMP.1 - JUMP_TO_RAMP.0)).clamp(0.0, 1.0),
        })
    }

    /// The nearest of `others` in the same sense.
    fn nearest<'s>(&self, others: &'s [Self]) -> Option<&'s Self> {
        let apart = |other: &Self| (other.depth - self.depth).abs();
        others.iter().filter(|other| other.is_rising == self.is_rising).min_by(|a, b| apart(a).total_cmp(&apart(b)))
    }
}

/// The depths in two columns, `distance` apart, that belong together: the top, the steps that are each other's
/// nearest, and the bottom.
fn ties(grid: &Grid, [left, right]: &[Column; 2], distance: f64) -> Vec<[f64; 2]> {
    let mut ties = vec![[0.0; 2]];
    for step in &left.steps {
        let Some(other) = step.nearest(&right.steps) else { continue };
        let is_mutual = other.nearest(&left.steps).is_some_and(|back| back.row == step.row);
        let is_near = (other.depth - step.depth).abs() <= distance.max(MOST_ROWS_APART * grid.thickness(step.row));
        if is_mutual && is_near && ties.last().is_some_and(|last| last[0] < step.depth && last[1] < other.depth) {
            ties.push([step.depth, other.depth]);
        }
    }
    ties.push([grid.depth(); 2]);
    ties
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;
    use crate::field::evenly;

    fn grid() -> Grid {
        Grid::regular(Point::new(0.0, 0.0), [10, 16], [2.0, 1.0]).unwrap()
    }

    #[test]
    fn a_dipping_jump_is_sharp_and_straight() {
        let interface = |x: f64| 4.0 + 0.35 * x;
        let mean = |centre: Point, depth: f64| {
            let cover = (interface(centre.x) - (depth - 0.5)).clamp(0.0, 1.0);
            1.0 / (cover / 500.0 + (1.0 - cover) / 2500.0)
        };
        let model = Model::from_velocity(grid(), mean).unwrap();
        for x in evenly((1.0, 19.0), 47) {
            let found = Smooth::new(&model).under(x, &[interface(x) - 0.15, interface(x) + 0.15]);
            assert!((found[0] - 500.0).abs() < 1e-6 && (found[1] - 2500.0).abs() < 1e-6, "{x}: {found:?}");
        }
    }

    #[test]
    fn a_steep_gradient_gains_no_jump() {
        let exact = |x: f64, depth: f64| 300.0 * (0.2 * depth + 0.01 * x).exp();
        let model = Model::from_velocity(grid(), |centre, depth| exact(centre.x, depth)).unwrap();
        let depths = evenly((0.5, 15.5), 101);
        for (found, &depth) in Smooth::new(&model).under(7.0, &depths).iter().zip(&depths) {
            assert!((found / exact(7.0, depth) - 1.0).abs() < 1e-9, "{depth}: {found}");
        }
    }

    #[test]
    fn one_cell_has_its_velocity_everywhere() {
        let grid = Grid::regular(Point::new(0.0, 0.0), [1, 1], [2.0, 1.0]).unwrap();
        let model = Model::from_velocity(grid, |_, _| 700.0).unwrap();
        assert!(Smooth::new(&model).under(0.3, &[-1.0, 0.4, 3.0]).iter().all(|found| (found - 700.0).abs() < 1e-9));
    }
}
