//! A slowness in every cell of a grid.

use crate::{Anisotropy, Grid, GridError, Point, Polyline, Water};

/// Cells of constant slowness, and any reflectors among them.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    grid: Grid,
    slowness: Vec<f64>,
    reflectors: Vec<Polyline>,
    anisotropy: Option<Anisotropy>,
}

impl Model {
    /// A model from one finite, positive slowness (s/m) per cell.
    pub fn new(grid: Grid, slowness: Vec<f64>) -> Result<Self, GridError> {
        if slowness.len() != grid.cells() {
            return Err(GridError::Malformed("the model does not have one velocity for each cell"));
        }
        if !slowness.iter().all(|s| s.is_normal() && *s > 0.0) {
            return Err(GridError::Malformed("the model's velocities are not all finite and positive"));
        }
        Ok(Self { grid, slowness, reflectors: Vec::new(), anisotropy: None })
    }

    /// A model from the velocity (m/s) at each cell's centre, given its position and depth.
    pub fn from_velocity(grid: Grid, velocity: impl Fn(Point, f64) -> f64) -> Result<Self, GridError> {
        let at = |cell| velocity(grid.centre(cell), grid.centre_depth(cell % grid.rows()));
        let slowness = (0..grid.cells()).map(|cell| 1.0 / at(cell)).collect();
        Self::new(grid, slowness)
    }

    /// The same cells with these `reflectors`, from the top down.
    pub fn with_reflectors(self, reflectors: impl IntoIterator<Item = Polyline>) -> Self {
        Self { reflectors: reflectors.into_iter().collect(), ..self }
    }

    /// The same cells with this `anisotropy`.
    pub fn with_anisotropy(self, anisotropy: Option<Anisotropy>) -> Self {
        Self { anisotropy, ..self }
    }

    /// The same cells under this `water`.
    pub fn with_water(self, water: Option<Water>) -> Self {
        Self { grid: self.grid.with_water(water), ..self }
    }

    /// The same reflectors and anisotropy among other cells.
    pub fn with_cells(&self, grid: Grid, slowness: Vec<f64>) -> Result<Self, GridError> {
        Ok(Self::new(grid, slowness)?.with_reflectors(self.reflectors.clone()).with_anisotropy(self.anisotropy))
    }

    /// The anisotropy that all its cells share. It is a circle if some was sought and none found.
    pub fn anisotropy(&self) -> Option<Anisotropy> {
        self.anisotropy
    }

    /// The reflectors, from the top down.
    pub fn reflectors(&self) -> &[Polyline] {
        &self.reflectors
    }

    /// The point at `x` of the reflector that has this `index`; or of the bottom of the grid, where it is deeper or
    /// there is no such reflector.
    pub fn reflector_at(&self, index: usize, x: f64) -> Point {
        let bottom = self.grid.surface_at(x) - self.grid.depth();
        Point::new(x, self.reflectors.get(index).map_or(bottom, |line| line.at(x).max(bottom)))
    }

    /// The grid.
    #[inline]
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Slowness of each cell, in s/m.
    #[inline]
    pub fn slowness(&self) -> &[f64] {
        &self.slowness
    }

    /// Velocity of each cell, in m/s.
    pub fn velocities(&self) -> Vec<f64> {
        self.slowness.iter().map(|s| 1.0 / s).collect()
    }

    /// This model on another grid: each cell takes the slowness found at its centre, or the nearest.
    pub fn resample(&self, grid: &Grid) -> Self {
        let slowness = (0..grid.cells()).map(|cell| self.slowness[self.grid.cell_at(grid.centre(cell))]);
        Self { grid: grid.clone(), slowness: slowness.collect(), reflectors: self.reflectors.clone(), ..*self }
    }
}
