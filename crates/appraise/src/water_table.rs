//! Where soil is saturated.

use seistomo_model::Tomogram;

use crate::depth::{DepthTo, depth_to};

/// Saturated soil is at least as fast as its water, 1,450 m/s, and a section may have that a tenth too low.
const SATURATED: f64 = 1300.0;
/// Its Vp/Vs is over this, a Poisson's ratio of 0.45. That of rock of the same velocity is about 2.
const WET_RATIO: f64 = 3.3;
/// Its P velocity is under this. Anything faster is rock, whose top the two sections may have at different depths.
const FASTEST_SOIL: f64 = 2200.0;
/// It must be so in this many rows, from the first that is wholly under the water table. One can be a blurred contact.
const ROWS: usize = 2;

/// For each column, the depth at which P reaches the velocity of water while S does not follow, and the limits of its
/// band; `None` without S waves. A column has none where rock comes first, or the rays of either wave fall short.
pub fn water_table(tomogram: &Tomogram) -> Option<Vec<[Option<f64>; 3]>> {
    let vp_vs = tomogram.vp_vs_values()?;
    let (grid, reach) = (tomogram.model.grid(), tomogram.depths_of_both_waves());
    let wet = |(column, found): (usize, DepthTo)| {
        let row = grid.row_at(found.depth.filter(|&depth| depth <= reach[column])?);
        let is_wet = |row: usize| {
            let cell = grid.cell(column, row.min(grid.rows() - 1));
            vp_vs[cell] >= WET_RATIO && tomogram.model.slowness()[cell] * FASTEST_SOIL > 1.0
        };
        (row + 1..=row + ROWS).all(is_wet).then(|| found.with_limits())
    };
    Some(depth_to(tomogram, SATURATED).into_iter().enumerate().map(wet).map(Option::unwrap_or_default).collect())
}
