//! What is known of the ground, apart from the picks.

use seistomo_model::{Grid, Point, Polyline, polygon_contains};

/// The standard error of a drilled depth, as a fraction, unless it is given. A driller's "rock" and the depth at
/// which a velocity is reached seldom agree better.
const DRILLING_ERROR: f64 = 0.05;

/// What is known of the ground.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    /// The least and the greatest velocity, in m/s.
    pub bounds: [f64; 2],
    /// Polygons of known velocity, within the bounds. A later one covers an earlier.
    pub regions: Vec<(Vec<Point>, f64)>,
    /// Measured velocities: position, velocity, and its standard error as a fraction.
    pub samples: Vec<(Point, f64, f64)>,
    /// Lines across which nothing is smoothed.
    pub interfaces: Vec<Polyline>,
    /// Depths at which a velocity is first reached.
    pub depths: Vec<KnownDepth>,
}

/// The depth at which a borehole first met a velocity. Units are metres and m/s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KnownDepth {
    /// Where the hole is.
    pub x: f64,
    /// The depth below the surface.
    pub depth: f64,
    /// Its standard error.
    pub error: f64,
    /// The velocity.
    pub velocity: f64,
}

impl Knowledge {
    /// The known velocity at `point`, if it is in a fixed region.
    pub(crate) fn fixed_velocity(&self, point: Point) -> Option<f64> {
        self.regions.iter().rev().find(|(corners, _)| polygon_contains(corners, point)).map(|region| region.1)
    }
}

/// The depth at which a column of `velocities` first reaches `target`, if it does. Velocity is linear between cell centres.
pub fn first_crossing(grid: &Grid, velocities: &[f64], target: f64) -> Option<f64> {
    let row = velocities.iter().position(|&velocity| velocity >= target)?;
    let Some(above) = row.checked_sub(1) else { return Some(0.0) };
    let fraction = (target - velocities[above]) / (velocities[row] - velocities[above]);
    Some(grid.centre_depth(above) + fraction * (grid.centre_depth(row) - grid.centre_depth(above)))
}

impl KnownDepth {
    /// One with this `error`, or else that of a driller's log.
    pub fn new(x: f64, depth: f64, velocity: f64, error: Option<f64>) -> Self {
        Self { x, depth, velocity, error: error.unwrap_or(DRILLING_ERROR * depth) }
    }

    /// How far a column of `velocities` is from it, in errors, and the derivative of that by the log slowness of two rows.
    ///
    /// Between the centres a and b, z = z_a + f (z_b − z_a) with f = (V − v_a)/(v_b − v_a), so that
    /// ∂z/∂ln s_a = (1 − f) v_a / g and ∂z/∂ln s_b = f v_b / g for the gradient g. A column that is at V from its
    /// top, or never, has no such depth. Its velocity at the known depth is then drawn to V, as if it rose in
    /// proportion to depth.
    pub(crate) fn misfit(&self, grid: &Grid, velocities: &[f64]) -> (f64, Vec<(usize, f64)>) {
        let Some(row) = velocities.iter().position(|&velocity| velocity >= self.velocity).filter(|&row| row > 0) else {
            let (row, weight) = (grid.row_at(self.depth), self.depth / self.error);
            return (weight * (self.velocity / velocities[row]).ln(), vec![(row, weight)]);
        };
        let (upper, lower) = (velocities[row - 1], velocities[row]);
        let (fraction, distance) =
            ((self.velocity - upper) / (lower - upper), grid.centre_depth(row) - grid.centre_depth(row - 1));
        let per_velocity = distance / (lower - upper) / self.error;
        let misfit = (grid.centre_depth(row - 1) + fraction * distance - self.depth) / self.error;
        (misfit, vec![(row - 1, (1.0 - fraction) * upper * per_velocity), (row, fraction * lower * per_velocity)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COLUMN: [f64; 4] = [100.0, 300.0, 200.0, 400.0];

    fn grid() -> Grid {
        Grid::regular(Point::default(), [1, 4], [1.0, 2.0]).unwrap()
    }

    #[test]
    fn the_first_crossing_is_interpolated_between_centres() {
        let depths = [50.0, 150.0, 250.0, 900.0].map(|target| first_crossing(&grid(), &COLUMN, target));
        assert_eq!(depths, [Some(0.0), Some(1.5), Some(2.5), None]);
    }

    #[test]
    fn the_derivative_of_a_depth_matches_finite_differences() {
        for velocity in [150.0, 350.0, 900.0] {
            let known = KnownDepth { x: 0.5, depth: 3.0, error: 0.2, velocity };
            let (misfit, derivatives) = known.misfit(&grid(), &COLUMN);
            for (row, derivative) in derivatives {
                let mut slower = COLUMN;
                slower[row] *= (-1e-7_f64).exp();
                assert!(((known.misfit(&grid(), &slower).0 - misfit) / 1e-7 / derivative - 1.0).abs() < 1e-4);
            }
        }
    }
}
