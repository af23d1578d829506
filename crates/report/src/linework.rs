//! The lines of a section, in metres: what a figure and a drawing for CAD both show.

use seistomo_appraise::{DepthInterval, DepthTo, depth_to};
use seistomo_model::{Coverage, Grid, Interval, Model, Point, Tomogram};

use crate::field::{Doubt, Lattice, Smooth, evenly, pieces};
use crate::map::Window;
use crate::ticks::Unit;

/// Steps of the lattice to a column, and the least and the most along the line: from two pixels each on a page to
/// half a millimetre on the largest paper.
const STEPS_ALONG: (usize, (usize, usize)) = (4, (600, 2400));
/// Its steps in depth, about. With the usual 30 rows that is 8 to a row, which resolves the width of a jump.
const STEPS_DOWN: usize = 240;

/// The lines of one velocity.
pub(crate) struct Contour {
    pub velocity: f64,
    pub lines: Vec<Vec<Point>>,
}

/// The smooth velocity of `model` throughout `window`.
pub(crate) fn velocity_lattice(model: &Model, window: Window) -> Lattice {
    let (grid, smooth) = (model.grid(), Smooth::new(model));
    let (left, right) = window.distances_in(grid);
    let columns = grid.column_at(right) + 1 - grid.column_at(left);
    let positions = evenly((left, right), (STEPS_ALONG.0 * columns).clamp(STEPS_ALONG.1.0, STEPS_ALONG.1.1));
    let rows = grid.row_at(window.depth) + 1;
    let of_row = |row: usize| evenly((grid.depths()[row], grid.depths()[row + 1]), STEPS_DOWN.div_ceil(rows));
    let inner = (0..rows).flat_map(|row| of_row(row).into_iter().skip(1)).filter(|&depth| depth < window.depth);
    let depths = [0.0].into_iter().chain(inner).chain([window.depth]).collect();
    Lattice::new(positions, depths, |x, depths| smooth.under(x, depths))
}

/// The contours of `velocities` in `window`, where the ground is sure.
pub(crate) fn contours(model: &Model, window: Window, doubt: &Doubt<'_>, velocities: &[f64]) -> Vec<Contour> {
    let lattice = velocity_lattice(model, window);
    let sure = |line: Vec<Point>| pieces(&line, |point| window.holds(point) && doubt.is_sure(point));
    let contour = |&velocity: &f64| Contour {
        velocity,
        lines: lattice.lines(model.grid(), velocity).into_iter().flat_map(sure).collect(),
    };
    velocities.iter().map(contour).collect()
}

fn under(grid: &Grid, column: usize, depth: f64) -> Point {
    Point::new(grid.middle(column), grid.surface_at(grid.middle(column)) - depth)
}

/// The line through these `depths` under the middles of the columns, broken where there is none.
pub(crate) fn at_depths(grid: &Grid, depths: impl Iterator<Item = Option<f64>>) -> Vec<Vec<Point>> {
    let points: Vec<Option<Point>> =
        depths.enumerate().map(|(column, depth)| Some(under(grid, column, depth?))).collect();
    let runs = points.split(Option::is_none).filter(|run| run.len() > 1);
    runs.map(|run| run.iter().flatten().copied().collect()).collect()
}

/// The stretches of the reflectors in which rays are reflected.
pub(crate) fn sampled_reflectors(model: &Model, coverage: &Coverage) -> Vec<Vec<Point>> {
    let (grid, mut stretches) = (model.grid(), Vec::new());
    for (index, line) in model.reflectors().iter().enumerate() {
        let columns: Vec<usize> = (0..grid.columns()).filter(|&column| coverage.reflected(index, column) > 0).collect();
        for columns in columns.chunk_by(|a, b| a + 1 == *b) {
            let edges = &grid.edges()[columns[0]..=columns[0] + columns.len()];
            stretches.push(edges.iter().map(|&x| Point::new(x, line.at(x))).collect());
        }
    }
    stretches
}

/// The polygon of a `band` of depths.
pub(crate) fn band_outline(grid: &Grid, band: &Interval) -> Vec<Point> {
    let (upper, lower) = (band.low.iter().enumerate(), band.high.iter().enumerate());
    upper.chain(lower.rev()).map(|(column, &depth)| under(grid, column, depth)).collect()
}

/// Where a velocity is first reached, as `export --depth-to` gives it.
pub(crate) struct Rock {
    pub velocity: f64,
    /// In each column.
    pub depths: Vec<DepthTo>,
    pub top: Vec<Vec<Point>>,
    /// The limits of its 90 % band. The second is broken where the velocity may never be reached.
    pub shallowest: Vec<Vec<Point>>,
    pub deepest: Vec<Vec<Point>>,
    /// The band as a polygon, which there goes down to the bottom of the grid.
    pub band: Vec<Point>,
}

impl Rock {
    /// `None` if the section has no intervals, or does not reach `velocity`.
    pub fn new(tomogram: &Tomogram, velocity: f64) -> Option<Self> {
        let (grid, found) = (tomogram.model.grid(), depth_to(tomogram, velocity));
        let intervals: Vec<DepthInterval> = found.iter().map(|found| found.interval).collect::<Option<_>>()?;
        found.iter().find_map(|found| found.depth)?;
        let numbered = || intervals.iter().enumerate();
        let upper = numbered().map(|(column, interval)| under(grid, column, interval.low));
        let lower = numbered().map(|(column, interval)| under(grid, column, interval.high.unwrap_or(grid.depth())));
        Some(Self {
            velocity,
            top: at_depths(grid, found.iter().map(|found| found.depth)),
            shallowest: at_depths(
                grid,
                intervals.iter().map(|interval| Some(interval.low).filter(|&low| low < grid.depth())),
            ),
            deepest: at_depths(grid, intervals.iter().map(|interval| interval.high)),
            band: upper.chain(lower.rev()).collect(),
            depths: found,
        })
    }
}

/// A depth and its limits, to two or three digits.
pub(crate) fn depth_words(DepthTo { depth, rays_reach, interval }: DepthTo, Unit(_, size): Unit) -> [String; 3] {
    let decimals = |depth: f64| if depth < 1.0 { 2 } else { usize::from(depth < 100.0) };
    let number =
        |depth: Option<f64>| depth.map_or("–".into(), |depth| format!("{:.*}", decimals(depth / size), depth / size));
    let (low, high) = interval.map_or((None, None), |DepthInterval { low, high }| (Some(low), high));
    [
        if rays_reach || depth.is_none() { number(depth) } else { format!("({})", number(depth)) },
        number(low),
        number(high),
    ]
}
