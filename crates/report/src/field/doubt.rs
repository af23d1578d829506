//! How far the section can be trusted at each point.
//!
//! Doubt is the half-width of the 90 % interval over the widest that is accepted, so the ground is sure where it is
//! under 1. Two things are allowed for:
//!
//! - The interval is widest at a jump, where the velocities are known and only the depth is not. The band round the
//!   depth to rock shows that, so thin layers of wide intervals do not count.
//! - Under the deepest rays the interval only carries on the trend above, and cannot know of another layer. So doubt
//!   also passes 1 at a smooth line round all the rays, whichever cells within it they happen to cross.

use seistomo_model::statistics::{extent, quantile, rounded};
use seistomo_model::{Coverage, Grid, Interval, Point};

use super::{Lattice, evenly, interpolate};

/// Unless the user says, the widest half-width accepted is this many times this quantile of those among the rays.
/// The median would be that of the cover, which has most of the cells, and would fade the refractor.
const TIMES_USUAL: (f64, f64) = (1.5, 0.9);
/// It is kept within these, in percent. A velocity known to the first is good for any use, and one not known to
/// the second could be either of two rocks that differ by a factor of two.
const ACCEPTED: (f64, f64) = (10.0, 35.0);
/// A layer of wide intervals is thin if it reaches under this fraction of its depth up and down, or two rows.
/// Depths to rock are in doubt by about as much.
const THIN: (f64, usize) = (0.3, 2);
/// A ray feels the ground this fraction of the usual depth of investigation beside it, as its Fresnel zone does.
const FELT: f64 = 0.08;
/// The line round the rays is smoothed over this fraction of that depth, and at least two columns.
const ROUNDING: (f64, f64) = (0.25, 2.0);
/// A long line is drawn exaggerated, and needs smoothing over this fraction of its length to lose its stairs.
const ROUNDING_OF_LENGTH: f64 = 0.025;
/// The least and the most steps of the lattice along the line, and its steps in depth: a few pixels each.
const STEPS: ((usize, usize), usize) = ((200, 1000), 120);
/// Enough passes of blurring to round the corners that the cells leave.
const BLUR: usize = 8;

/// The doubt throughout a grid.
pub(crate) struct Doubt<'a> {
    grid: &'a Grid,
    lattice: Lattice,
    /// The widest half-width that is sure, in percent; `None` if there are no intervals.
    pub accepted: Option<f64>,
}

impl<'a> Doubt<'a> {
    /// `accepted` is the user's widest half-width, in percent.
    pub fn new(grid: &'a Grid, coverage: &Coverage, interval: Option<&Interval>, accepted: Option<f64>) -> Self {
        let half_widths = interval.map(|interval| without_thin_layers(grid, &interval.half_widths()));
        let accepted = half_widths.as_ref().map(|half_widths| {
            let usual =
                quantile(coverage.cells_with_rays().map(|cell| half_widths[cell]), TIMES_USUAL.1).unwrap_or(0.0);
            accepted.unwrap_or(rounded(TIMES_USUAL.0 * usual, 2).clamp(ACCEPTED.0, ACCEPTED.1))
        });
        let widths = half_widths.map(|half_widths| Lattice::of_cells(grid, &half_widths)).zip(accepted);

        let usual_depth = coverage.depth_of_investigation(grid).max(grid.thickness(0));
        let [tops, bottoms] = envelope(grid, coverage, usual_depth);
        let under = |x: f64, depths: &[f64]| {
            let (top, bottom) = (interpolate(&tops, x), interpolate(&bottoms, x));
            let felt = FELT * usual_depth.min(bottom);
            let doubt = |&depth: &f64| {
                let beyond = 1.0 + ((depth - bottom).max(top - depth) - felt) / usual_depth;
                widths.as_ref().map_or(beyond, |(widths, accepted)| beyond.max(widths.at(x, depth) / accepted))
            };
            depths.iter().map(doubt).collect()
        };
        let along = grid.columns().clamp(STEPS.0.0, STEPS.0.1);
        let positions = evenly((grid.edges()[0], grid.edges()[grid.columns()]), along);
        let mut lattice = Lattice::new(positions, evenly((0.0, grid.depth()), STEPS.1), under);
        lattice.blur(BLUR);
        Self { grid, lattice, accepted }
    }

    pub fn is_sure(&self, point: Point) -> bool {
        self.lattice.at(point.x, self.grid.depth_of(point)) < 1.0
    }

    /// The lines between sure and unsure ground.
    pub fn outline(&self) -> Vec<Vec<Point>> {
        self.lattice.lines(self.grid, 1.0)
    }

    /// The polygons that hold the ground with at least this `doubt`.
    pub fn areas(&self, doubt: f64) -> Vec<Vec<Point>> {
        self.lattice.areas(self.grid, doubt)
    }
}

/// The opening of each column: the greatest, nearby, of the least `values` nearby. It levels narrow peaks alone.
fn without_thin_layers(grid: &Grid, values: &[f64]) -> Vec<f64> {
    let near = |row: usize| {
        let [first, last] = [1.0 - THIN.0, 1.0 + THIN.0].map(|factor| grid.row_at(factor * grid.centre_depth(row)));
        first.min(row.saturating_sub(THIN.1))..=last.max(row + THIN.1).min(grid.rows() - 1)
    };
    let windows: Vec<_> = (0..grid.rows()).map(near).collect();
    let open = |column: &[f64]| {
        let mut opened = vec![0.0_f64; column.len()];
        for window in &windows {
            let least = extent(column[window.clone()].iter().copied()).0;
            opened[window.clone()].iter_mut().for_each(|value| *value = value.max(least));
        }
        opened
    };
    values.chunks(grid.rows()).flat_map(open).collect()
}

/// Smooth lines of [x, depth] over and under the rays.
fn envelope(grid: &Grid, coverage: &Coverage, usual_depth: f64) -> [Vec<[f64; 2]>; 2] {
    let top = |hits: &[u32]| hits.iter().position(|&count| count > 0).map_or(0.0, |row| grid.depths()[row]);
    let heights: Vec<f64> = coverage.hits.chunks(grid.rows()).map(|hits| -top(hits)).collect();
    let reach = (ROUNDING.0 * usual_depth / grid.usual_width()).max(ROUNDING_OF_LENGTH * grid.columns() as f64);
    let reach = reach.max(ROUNDING.1) as usize;
    let line = |values: &[f64], sign: f64| {
        let nearby = |values: &[f64], reach: usize, summary: fn(&[f64]) -> f64| -> Vec<f64> {
            let window = |column: usize| column.saturating_sub(reach)..values.len().min(column + reach + 1);
            (0..values.len()).map(|column| summary(&values[window(column)])).collect()
        };
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        // Gaps are bridged first, or they would pull the line in.
        let outermost = nearby(values, reach.div_ceil(2), |values| extent(values.iter().copied()).1);
        let smooth = nearby(&nearby(&outermost, reach, mean), reach / 2, mean);
        smooth.iter().enumerate().map(|(column, value)| [grid.middle(column), sign * value]).collect()
    };
    [line(&heights, -1.0), line(&coverage.depths_of_investigation(grid), 1.0)]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether each of `places`, as [x, depth], is sure to 20 %, in ground 60 m by 40 m with these rays and half-widths.
    fn sure<const N: usize>(hit: fn(f64, f64) -> bool, width: fn(f64, f64) -> f64, places: [[f64; 2]; N]) -> [bool; N] {
        let grid = Grid::regular(Point::new(0.0, 0.0), [60, 40], [1.0, 1.0]).unwrap();
        let centres = || (0..grid.cells()).map(|cell| grid.centre(cell));
        let coverage = Coverage {
            hits: centres().map(|centre| 9 * u32::from(hit(centre.x, -centre.z))).collect(),
            ray_length: Vec::new(),
            ray_density: Vec::new(),
            derivative_sum: Vec::new(),
            angular_spread: Vec::new(),
            reflections: Vec::new(),
            has_zones: false,
        };
        let limits = |sign: f64| centres().map(|at| 1000.0 * (sign * width(at.x, -at.z) / 100.0).exp()).collect();
        let doubt = Doubt::new(&grid, &coverage, Some(&Interval { low: limits(-1.0), high: limits(1.0) }), Some(20.0));
        places.map(|[x, depth]| doubt.is_sure(Point::new(x, -depth)))
    }

    #[test]
    fn a_cell_that_no_ray_crossed_leaves_no_hole_but_ground_under_all_rays_is_unsure() {
        let hit = |x: f64, depth: f64| depth < 20.0 && (x - 30.0).hypot(depth - 8.0) > 3.0;
        assert_eq!(sure(hit, |_, _| 10.0, [[30.0, 8.0], [30.0, 19.0], [30.0, 26.0]]), [true, true, false]);
    }

    #[test]
    fn a_wide_interval_is_unsure_though_rays_cross_it() {
        let width = |x: f64, _| 10.0 + x / 3.0;
        assert_eq!(sure(|_, _| true, width, [[29.0, 10.0], [31.0, 10.0]]), [true, false]);
    }

    #[test]
    fn doubt_about_the_depth_of_a_jump_is_no_doubt_about_the_ground() {
        let width = |_, depth: f64| if (8.0..11.0).contains(&depth) || depth > 25.0 { 70.0 } else { 10.0 };
        assert_eq!(sure(|_, _| true, width, [[30.0, 9.5], [30.0, 22.0], [30.0, 27.0]]), [true, true, false]);
    }
}
