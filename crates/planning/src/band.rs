//! The 90 % band of a depth, along the stretch of line that matters.

use std::ops::RangeInclusive;

use seistomo_appraise::{DepthTo, depth_to};
use seistomo_model::{Grid, Tomogram};

/// How often a survey is simulated and inverted to foresee its band. That varies by about an eighth from one noise to
/// another, and the mean of this many is twice as sure as one survey's.
pub const REHEARSALS: u64 = 4;
/// A gain under this share of a band is little. The draws give a band no more closely, so it would not show.
pub(crate) const LITTLE: f64 = 0.1;
/// A band counts as closed if it has a lower limit under all but this share of the line, since it is itself wrong one
/// time in ten.
pub(crate) const MOST_OPEN: f64 = 0.1;

/// Half the width of the band, at places along a line. Lengths are in metres.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    /// The places, rising. There is at least one.
    pub x: Vec<f64>,
    /// The half-width at each.
    pub half_widths: Vec<f64>,
}

impl Band {
    /// The mean half-width.
    pub fn mean(&self) -> f64 {
        mean(self.half_widths.iter().copied())
    }

    /// The same places, with the half-width that `narrowed` makes of the index of each and its own.
    pub(crate) fn map(&self, narrowed: impl Fn(usize, f64) -> f64) -> Self {
        let half_widths = self.half_widths.iter().enumerate().map(|(index, &own)| narrowed(index, own)).collect();
        Self { x: self.x.clone(), half_widths }
    }
}

pub(crate) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// What a section says of the depth to a velocity, in the columns of a stretch.
pub(crate) struct Depths {
    pub columns: RangeInclusive<usize>,
    /// In every column of the section.
    pub of_line: Vec<DepthTo>,
    pub band: Band,
}

impl Depths {
    /// Those of the columns whose middles lie in the `stretch`, or else of the column that holds it.
    pub fn new(tomogram: &Tomogram, velocity: f64, stretch: [f64; 2]) -> Self {
        let grid = tomogram.model.grid();
        let columns = columns_in(grid, stretch);
        let of_line = depth_to(tomogram, velocity);
        let half_widths = of_line[columns.clone()].iter().map(|found| half_width(found, grid.depth())).collect();
        Self {
            band: Band { x: columns.clone().map(|column| grid.middle(column)).collect(), half_widths },
            columns,
            of_line,
        }
    }

    /// The depth in each column of the stretch.
    pub fn found(&self) -> &[DepthTo] {
        &self.of_line[self.columns.clone()]
    }

    /// The share of the columns in which the band has no lower limit.
    pub fn open(&self) -> f64 {
        mean(self.found().iter().map(|found| f64::from(found.interval.is_none_or(|band| band.high.is_none()))))
    }
}

fn columns_in(grid: &Grid, [left, right]: [f64; 2]) -> RangeInclusive<usize> {
    let mut within = (0..grid.columns()).filter(|&column| (left..=right).contains(&grid.middle(column)));
    let first = within.next().unwrap_or_else(|| grid.column_at(left.midpoint(right)));
    first..=within.next_back().unwrap_or(first)
}

/// A band with no lower limit ends at the `bottom` of the grid. If the section has no depth either, nothing is known
/// of it, and the band is the whole grid.
fn half_width(found: &DepthTo, bottom: f64) -> f64 {
    0.5 * found.depth.and(found.interval).map_or(bottom, |band| band.high.unwrap_or(bottom) - band.low)
}

#[cfg(test)]
mod tests {
    use seistomo_appraise::DepthInterval;
    use seistomo_model::Point;

    use super::*;

    #[test]
    fn an_open_band_ends_with_the_grid_and_rock_that_is_not_found_has_no_narrow_one() {
        let width = |depth, low, high| {
            half_width(&DepthTo { depth, rays_reach: true, interval: Some(DepthInterval { low, high }) }, 20.0)
        };
        assert_eq!(width(Some(9.0), 8.0, Some(11.0)), 1.5);
        assert_eq!(width(Some(9.0), 8.0, None), 6.0);
        assert_eq!(width(None, 20.0, None), 10.0);
    }

    #[test]
    fn a_stretch_narrower_than_a_column_has_the_one_that_holds_it() {
        let grid = Grid::regular(Point::default(), [10, 1], [2.0, 1.0]).unwrap();
        assert_eq!(columns_in(&grid, [2.5, 9.0]), 1..=4);
        assert_eq!(columns_in(&grid, [5.5, 5.9]), 2..=2);
    }
}
