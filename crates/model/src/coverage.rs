//! How well the rays sample the ground.

use crate::Grid;
use crate::statistics::median;

/// The depth of investigation ends at the deepest cell with this many rays; one or two can be mispicks.
const RAYS_TO_TRUST: u32 = 3;

/// Fresnel zones have no edge, so with them it ends where a column has had this share of its ray length.
const SHARE_OF_ZONES: f64 = 0.9;

/// How well the rays sample each cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Coverage {
    /// Number of rays that pass through the cell.
    pub hits: Vec<u32>,
    /// Their total length in it, in metres.
    pub ray_length: Vec<f64>,
    /// That length per area of the cell, in 1/m, which compares between grids.
    pub ray_density: Vec<f64>,
    /// The sum of each ray's length over its pick's error, in m/s.
    pub derivative_sum: Vec<f64>,
    /// The lesser eigenvalue of the ray density tensor over the greater: 0 if the rays are parallel,
    /// and 1 if no direction is favoured.
    pub angular_spread: Vec<f64>,
    /// For each reflector that has rays and all above it, the number of rays that it reflects in each column.
    pub reflections: Vec<Vec<u32>>,
    /// Whether the rays are spread over Fresnel zones, whose faintest fringe counts as a hit.
    pub has_zones: bool,
}

impl Coverage {
    /// The number of rays that the reflector with this `index` reflects in a `column`.
    pub fn reflected(&self, index: usize, column: usize) -> u32 {
        self.reflections.get(index).map_or(0, |counts| counts[column])
    }

    /// The cells that at least one ray passes through.
    pub fn cells_with_rays(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.hits.len()).filter(|&cell| self.hits[cell] > 0)
    }

    /// Their area in `grid`, in m².
    pub fn covered_area(&self, grid: &Grid) -> f64 {
        self.cells_with_rays().map(|cell| grid.area(cell)).sum()
    }

    /// Depth of the bottom of the deepest cell of `grid` that has a ray.
    pub fn deepest(&self, grid: &Grid) -> f64 {
        self.cells_with_rays().map(|cell| cell % grid.rows()).max().map_or(0.0, |row| grid.depths()[row + 1])
    }

    /// For each column, the depth of the bottom of its deepest cell with three rays, or with as many
    /// as its best cell has. It is zero for a column with no rays. Fresnel zones count by their length.
    pub fn depths_of_investigation(&self, grid: &Grid) -> Vec<f64> {
        if self.has_zones {
            return self.ray_length.chunks(grid.rows()).map(|lengths| depth_of_zones(lengths, grid)).collect();
        }
        let depth = |hits: &[u32]| {
            let enough = hits.iter().max().map_or(1, |&most| most.clamp(1, RAYS_TO_TRUST));
            hits.iter().rposition(|&count| count >= enough).map_or(0.0, |row| grid.depths()[row + 1])
        };
        self.hits.chunks(grid.rows()).map(depth).collect()
    }

    /// The median of those depths over the columns that have rays.
    pub fn depth_of_investigation(&self, grid: &Grid) -> f64 {
        median(self.depths_of_investigation(grid).into_iter().filter(|&depth| depth > 0.0)).unwrap_or(0.0)
    }
}

/// The depth of the bottom of the row by which a column has most of its ray `lengths`.
fn depth_of_zones(lengths: &[f64], grid: &Grid) -> f64 {
    let mut left = SHARE_OF_ZONES * lengths.iter().sum::<f64>();
    let completes = |length: &f64| {
        left -= length;
        *length > 0.0 && left <= 0.0
    };
    lengths.iter().position(completes).map_or(0.0, |row| grid.depths()[row + 1])
}
