//! A slowness in every cell of a grid.

use crate::{Grid, GridError, Point, Polyline, Water};

/// Cells of constant slowness, and perhaps a reflector among them.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    grid: Grid,
    slowness: Vec<f64>,
    reflector: Option<Polyline>,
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
        Ok(Self { grid, slowness, reflector: None })
    }

    /// A model from the velocity (m/s) at each cell's centre, given its position and depth.
    pub fn from_velocity(grid: Grid, velocity: impl Fn(Point, f64) -> f64) -> Result<Self, GridError> {
        let at = |cell| velocity(grid.centre(cell), grid.centre_depth(cell % grid.rows()));
        let slowness = (0..grid.cells()).map(|cell| 1.0 / at(cell)).collect();
        Self::new(grid, slowness)
    }

    /// The same cells with this reflector.
    pub fn with_reflector(self, reflector: Option<Polyline>) -> Self {
        Self { reflector, ..self }
    }

    /// The same cells under this `water`.
    pub fn with_water(self, water: Option<Water>) -> Self {
        Self { grid: self.grid.with_water(water), ..self }
    }

    /// The same reflector among other cells.
    pub fn with_cells(&self, grid: Grid, slowness: Vec<f64>) -> Result<Self, GridError> {
        Ok(Self::new(grid, slowness)?.with_reflector(self.reflector.clone()))
    }

    /// The reflector.
    pub fn reflector(&self) -> Option<&Polyline> {
        self.reflector.as_ref()
    }

    /// The point of the reflector at `x`; or of the bottom of the grid, where it is deeper or there is none.
    pub fn reflector_at(&self, x: f64) -> Point {
        let bottom = self.grid.surface_at(x) - self.grid.depth();
        Point::new(x, self.reflector.as_ref().map_or(bottom, |line| line.at(x).max(bottom)))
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
        Self { grid: grid.clone(), slowness: slowness.collect(), reflector: self.reflector.clone() }
    }
}
