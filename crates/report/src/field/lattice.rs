//! A value at nodes that hang from the surface, and the lines along which it is constant.

use contour::ContourBuilder;
use seistomo_model::{Grid, Point};

use super::{bracket, mix};

/// A wider grid lends only some of its columns: no figure can show more.
const MOST_COLUMNS: usize = 1000;

/// A value at each of some depths under each of some positions, linear between them.
pub(crate) struct Lattice {
    positions: Vec<f64>,
    depths: Vec<f64>,
    /// Down each position in turn.
    values: Vec<f64>,
}

impl Lattice {
    /// `under` gives the values at the `depths` under one of the `positions`. Both rise, and neither is empty.
    pub fn new(positions: Vec<f64>, depths: Vec<f64>, under: impl Fn(f64, &[f64]) -> Vec<f64>) -> Self {
        let values = positions.iter().flat_map(|&x| under(x, &depths)).collect();
        Self { positions, depths, values }
    }

    /// The `values` of the cells of `grid`, at their centres.
    pub fn of_cells(grid: &Grid, values: &[f64]) -> Self {
        let stride = grid.columns().div_ceil(MOST_COLUMNS);
        Self {
            positions: (0..grid.columns()).step_by(stride).map(|column| grid.middle(column)).collect(),
            depths: (0..grid.rows()).map(|row| grid.centre_depth(row)).collect(),
            values: values.chunks(grid.rows()).step_by(stride).flatten().copied().collect(),
        }
    }

    /// The value at `depth` under `x`, or at the nearest place on the border.
    pub fn at(&self, x: f64, depth: f64) -> f64 {
        let (left, right, across) = bracket(&self.positions, x);
        let (above, below, down) = bracket(&self.depths, depth);
        let under = |position: usize| {
            let values = &self.values[position * self.depths.len()..];
            mix(values[above], values[below], down)
        };
        mix(under(left), under(right), across)
    }

    /// Averages each node with its neighbours by weights 1, 2, 1 each way. That many `passes` are close to a
    /// Gaussian whose standard deviation is √(passes / 2) nodes.
    pub fn blur(&mut self, passes: usize) {
        let (rows, columns) = (self.depths.len(), self.positions.len());
        for (stride, count) in std::iter::repeat_n([(1, rows), (rows, columns)], passes).flatten() {
            let averaged = |node: usize| {
                let place = node / stride % count;
                let before = if place > 0 { node - stride } else { node };
                let after = if place + 1 < count { node + stride } else { node };
                0.25 * (self.values[before] + 2.0 * self.values[node] + self.values[after])
            };
            self.values = (0..self.values.len()).map(averaged).collect();
        }
    }

    /// The closed rings round the nodes that reach `level`, as [position, depth] counted in nodes.
    /// Where they follow the border they are half a node outside it.
    fn rings(&self, level: f64) -> Vec<Vec<[f64; 2]>> {
        let builder = ContourBuilder::new(self.depths.len(), self.positions.len(), true).x_origin(-0.5).y_origin(-0.5);
        let lines = builder.lines(&self.values, &[level]).expect("a lattice has a value at each node");
        let rings = lines.iter().flat_map(|line| line.geometry());
        rings.map(|ring| ring.coords().map(|node| [node.y, node.x]).collect()).collect()
    }

    fn point(&self, grid: &Grid, [position, depth]: [f64; 2]) -> Point {
        let between = |nodes: &[f64], index: f64| {
            let (last, index) = (nodes.len() - 1, index.max(0.0));
            mix(nodes[last.min(index as usize)], nodes[last.min(index as usize + 1)], index.fract())
        };
        let x = between(&self.positions, position);
        Point::new(x, grid.surface_at(x) - between(&self.depths, depth))
    }

    /// The polygons that hold all that reaches `level`, by the even-odd rule.
    pub fn areas(&self, grid: &Grid, level: f64) -> Vec<Vec<Point>> {
        self.rings(level).iter().map(|ring| ring.iter().map(|&node| self.point(grid, node)).collect()).collect()
    }

    /// The contours of `level`. Each is closed, or ends on the border.
    pub fn lines(&self, grid: &Grid, level: f64) -> Vec<Vec<Point>> {
        let within = |index: f64, nodes: &[f64]| (0.0..=(nodes.len() - 1) as f64).contains(&index);
        let inside = |[position, depth]: [f64; 2]| within(position, &self.positions) && within(depth, &self.depths);
        let lines = self.rings(level).into_iter().flat_map(|ring| pieces(&ring, inside));
        lines.map(|line| line.into_iter().map(|node| self.point(grid, node)).collect()).collect()
    }
}

/// The runs of two or more points of `line` that are `kept`. A closed line is not broken where it happens to start.
pub(crate) fn pieces<P: Copy + PartialEq>(line: &[P], kept: impl Fn(P) -> bool) -> Vec<Vec<P>> {
    let mut runs: Vec<Vec<P>> = line.split(|&point| !kept(point)).map(<[P]>::to_vec).collect();
    if runs.len() > 1 && line.first() == line.last() {
        let first = runs.remove(0);
        runs.last_mut().into_iter().for_each(|last| last.extend(first.iter().skip(1)));
    }
    runs.retain(|run| run.len() > 1);
    runs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::evenly;

    /// The distance from the point 5 m under `x`, on level ground 20 m wide.
    fn cone(x: f64) -> (Grid, Lattice) {
        let grid = Grid::regular(Point::new(0.0, 0.0), [1, 1], [20.0, 10.0]).unwrap();
        let under = |at: f64, depths: &[f64]| depths.iter().map(|depth| (at - x).hypot(depth - 5.0)).collect();
        (grid, Lattice::new(evenly((0.0, 20.0), 80), evenly((0.0, 10.0), 50), under))
    }

    #[test]
    fn the_contour_of_a_cone_is_one_closed_circle() {
        let (grid, lattice) = cone(8.0);
        let [circle] = &lattice.lines(&grid, 3.1)[..] else { panic!("not one line") };
        assert_eq!(circle.first(), circle.last());
        assert!(circle.iter().all(|point| (point.distance(Point::new(8.0, -5.0)) - 3.1).abs() < 0.005));
    }

    #[test]
    fn a_contour_ends_on_the_border_and_does_not_follow_it() {
        let (grid, lattice) = cone(0.0);
        let [half] = &lattice.lines(&grid, 3.1)[..] else { panic!("not one line") };
        let length: f64 = half.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        assert!((length - std::f64::consts::PI * 3.1).abs() < 0.02, "{length}");
    }

    #[test]
    fn a_ring_that_is_cut_once_stays_one_piece() {
        assert_eq!(pieces(&[1, 2, 3, 4, 5, 1], |point| point != 3), [[4, 5, 1, 2]]);
        assert_eq!(pieces(&[1, 2, 3, 4, 5], |point| point != 3), [[1, 2], [4, 5]]);
    }
}
