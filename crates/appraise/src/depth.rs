//! The depth at which a velocity is reached, and its interval.

use rayon::prelude::*;
use seistomo_invert::first_crossing;
use seistomo_model::statistics::{quantile, rounded};
use seistomo_model::{Draws, Grid, Model, Tomogram, limits};

/// The fastest ground that is well sampled is this quantile of the cells with rays.
const FASTEST_SAMPLED: f64 = 0.9;
/// Rock is taken to begin at this fraction of that velocity. Its cover is usually between a quarter and a half
/// as fast, so this is about the middle of the step in log velocity.
const TOP_OF_ROCK: f64 = 0.6;

/// Where a column first reaches a velocity. Depths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthTo {
    /// The depth, if it does.
    pub depth: Option<f64>,
    /// Whether any ray in the column goes that deep.
    pub rays_reach: bool,
    /// Its interval, if the section has one.
    pub interval: Option<DepthInterval>,
}

impl DepthTo {
    /// The depth, and the two limits of its band.
    pub fn with_limits(self) -> [Option<f64>; 3] {
        [self.depth, self.interval.map(|band| band.low), self.interval.and_then(|band| band.high)]
    }
}

/// The limits of the 90 % band of a depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthInterval {
    /// The least depth; that of the grid, if the velocity is surely not reached within it.
    pub low: f64,
    /// The greatest depth; `None` if the velocity may never be reached.
    pub high: Option<f64>,
}

/// For each column, where it first reaches `velocity`.
///
/// The limits are ranks among the draws' own depths. A result with no draws has them where the limits of velocity
/// reach it, since that depth is above z when the ground at z is faster.
pub fn depth_to(tomogram: &Tomogram, velocity: f64) -> Vec<DepthTo> {
    let (grid, velocities) = (tomogram.model.grid(), tomogram.model.velocities());
    let of_column = |column: usize| {
        let cells = grid.cell(column, 0)..grid.cell(column + 1, 0);
        let crossing = |velocities: &[f64]| first_crossing(grid, &velocities[cells.clone()], velocity);
        let (depth, hits) = (crossing(&velocities), &tomogram.coverage.hits[cells.clone()]);
        let of_draws = tomogram.draws.as_ref().map(|draws| {
            let depths = draws.all().iter().map(|steps| drawn_depth(&tomogram.model, steps, column, velocity));
            band(depths, depth)
        });
        let of_limits =
            || tomogram.interval.as_ref().map(|interval| [crossing(&interval.high), crossing(&interval.low)]);
        DepthTo {
            depth,
            rays_reach: depth.is_some_and(|depth| hits[grid.row_at(depth)..].iter().any(|&count| count > 0)),
            interval: of_draws
                .or_else(of_limits)
                .map(|[low, high]| DepthInterval { low: low.unwrap_or(grid.depth()), high }),
        }
    };
    (0..grid.columns()).into_par_iter().map(of_column).collect()
}

/// The depth at `x`, from the `depths` of the two columns around it. Where one lacks a value, the nearer's is taken.
pub fn depth_at(grid: &Grid, depths: &[DepthTo], x: f64) -> DepthTo {
    let near = grid.column_at(x);
    let far = if x < grid.middle(near) { near.saturating_sub(1) } else { (near + 1).min(grid.columns() - 1) };
    let share = if far == near { 0.0 } else { (x - grid.middle(near)) / (grid.middle(far) - grid.middle(near)) };
    let mix = |near: f64, far: Option<f64>| far.map_or(near, |far| near + share * (far - near));
    let (near, far) = (depths[near], depths[far]);
    let depth = near.depth.map(|depth| mix(depth, far.depth));
    let interval = near.interval.zip(far.interval).map(|(near, far)| DepthInterval {
        low: mix(near.low, Some(far.low)).min(depth.unwrap_or(f64::INFINITY)),
        high: near.high.map(|high| mix(high, far.high).max(depth.unwrap_or(0.0))),
    });
    DepthTo { depth, interval, ..near }
}

/// The velocities down a `column` of the draw that has these `steps` from the `section`.
pub(crate) fn drawn_column(section: &Model, steps: &[i16], column: usize) -> impl Iterator<Item = f64> {
    let cells = section.grid().cell(column, 0)..section.grid().cell(column + 1, 0);
    cells.map(|cell| (Draws::STEP * f64::from(steps[cell])).exp() / section.slowness()[cell])
}

/// The depth at which that column first reaches `velocity`, if it does.
pub fn drawn_depth(section: &Model, steps: &[i16], column: usize, velocity: f64) -> Option<f64> {
    let velocities: Vec<f64> = drawn_column(section, steps, column).collect();
    first_crossing(section.grid(), &velocities, velocity)
}

/// The limits that hold nine in ten of the draws' `depths` or areas, and the section's `own`. `None` is infinite.
pub fn band(depths: impl Iterator<Item = Option<f64>>, own: Option<f64>) -> [Option<f64>; 2] {
    let or_infinite = |depth: Option<f64>| depth.unwrap_or(f64::INFINITY);
    limits(or_infinite(own), depths.map(or_infinite)).map(|limit| limit.is_finite().then_some(limit))
}

/// A velocity that marks the top of the rock; `None` if the section has no slower cover.
pub fn rock_velocity(tomogram: &Tomogram) -> Option<f64> {
    let slowness = tomogram.model.slowness();
    let fastest = quantile(tomogram.coverage.cells_with_rays().map(|cell| 1.0 / slowness[cell]), FASTEST_SAMPLED)?;
    let velocity = rounded(TOP_OF_ROCK * fastest, 2);
    let top = quantile(slowness.iter().step_by(tomogram.model.grid().rows()).map(|slowness| 1.0 / slowness), 0.5)?;
    (top < velocity).then_some(velocity)
}

#[cfg(test)]
mod tests {
    use super::*;
    use seistomo_model::Point;

    /// Draws that reach the velocity at 200 m, 199 m and so on up to 1 m, but for the deepest `lost`, which never do.
    fn depths(lost: u32) -> impl Iterator<Item = Option<f64>> {
        (1..=200).rev().map(move |depth| (depth <= 200 - lost).then_some(f64::from(depth)))
    }

    #[test]
    fn a_band_leaves_a_twentieth_at_each_end_and_holds_the_section() {
        assert_eq!(band(depths(0), Some(100.0)), [Some(10.0), Some(191.0)]);
        assert_eq!(band(depths(0), Some(3.0)), [Some(3.0), Some(191.0)]);
        assert_eq!(band(depths(0), Some(195.0)), [Some(10.0), Some(195.0)]);
        assert_eq!(band(depths(0), None), [Some(10.0), None]);
    }

    #[test]
    fn a_draw_that_never_reaches_the_velocity_is_infinitely_deep() {
        assert_eq!(band(depths(9), Some(100.0)), [Some(10.0), Some(191.0)]);
        assert_eq!(band(depths(10), Some(100.0)), [Some(10.0), None]);
        assert_eq!(band(depths(191), None), [None, None]);
    }

    #[test]
    fn a_draw_is_crossed_at_its_first_fast_bed() {
        let grid = Grid::regular(Point::default(), [2, 4], [1.0, 1.0]).unwrap();
        let section = Model::new(grid, vec![0.001; 8]).unwrap();
        let steps = Draws::steps([1.0_f64, 1.0, 1.0, 1.0, 1.0, 3.0, 1.0, 3.0].into_iter().map(f64::ln));
        assert_eq!(drawn_depth(&section, &steps, 0, 2000.0), None);
        assert!((drawn_depth(&section, &steps, 1, 2000.0).unwrap() - 1.0).abs() < 1e-3);
    }
}
