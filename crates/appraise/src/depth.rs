//! The depth at which a velocity is reached.

use seistomo_model::{Grid, Tomogram};

/// Where a column first reaches a velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthTo {
    /// The depth, in metres.
    pub depth: f64,
    /// Whether any ray in the column goes that deep.
    pub rays_reach: bool,
}

/// For each column, where it first reaches `velocity`, if it does. Velocity is linear between cell centres.
pub fn depth_to(tomogram: &Tomogram, velocity: f64) -> Vec<Option<DepthTo>> {
    let grid = tomogram.model.grid();
    let of_column = |(velocities, hits): (&[f64], &[u32])| {
        let depth = first_crossing(grid, velocities, velocity)?;
        Some(DepthTo { depth, rays_reach: hits[grid.row_at(depth)..].iter().any(|&count| count > 0) })
    };
    tomogram
        .model
        .velocities()
        .chunks(grid.rows())
        .zip(tomogram.coverage.hits.chunks(grid.rows()))
        .map(of_column)
        .collect()
}

fn first_crossing(grid: &Grid, velocities: &[f64], target: f64) -> Option<f64> {
    let row = velocities.iter().position(|&velocity| velocity >= target)?;
    let Some(above) = row.checked_sub(1) else { return Some(0.0) };
    let fraction = (target - velocities[above]) / (velocities[row] - velocities[above]);
    Some(grid.centre_depth(above) + fraction * (grid.centre_depth(row) - grid.centre_depth(above)))
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;

    #[test]
    fn the_first_crossing_is_interpolated_between_centres() {
        let grid = Grid::regular(Point::default(), [1, 4], [1.0, 2.0]).unwrap();
        let depths =
            [50.0, 150.0, 250.0, 900.0].map(|target| first_crossing(&grid, &[100.0, 300.0, 200.0, 400.0], target));
        assert_eq!(depths, [Some(0.0), Some(1.5), Some(2.5), None]);
    }
}
