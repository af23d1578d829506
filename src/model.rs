//! Velocities on a grid.

use std::ops::RangeInclusive;
use std::path::Path;

use seistomo_formats::ModelFile;
use seistomo_model::{Anisotropy, Grid, Water};

use crate::Error;
use crate::picks::{points_of, polyline};

/// In m/s, from the least that a model table may have to beyond that of light, for radar.
const VELOCITIES: RangeInclusive<f64> = 1e-3..=1e9;

/// A velocity in each cell of a grid that hangs from the surface.
///
/// Cells count down each column, from the left: that of a column and a row is `column * rows + row`.
#[derive(Clone, Debug)]
pub struct Model(pub(crate) seistomo_model::Model);

impl Model {
    /// Between these rising `x_edges`, and `depth_edges` that rise from 0, under a surface at elevation 0.
    pub fn new(x_edges: Vec<f64>, depth_edges: Vec<f64>, velocity: &[f64]) -> Result<Self, Error> {
        let level = vec![0.0; x_edges.len()];
        let help = "give x_edges that increase, and depth_edges that increase from 0";
        let grid = Grid::new(x_edges, level, depth_edges)
            .map_err(|error| Error::argument("model", error.to_string(), help))?;
        if let Some(cell) = velocity.iter().take(grid.cells()).position(|velocity| !VELOCITIES.contains(velocity)) {
            let (column, row) = grid.column_and_row(cell);
            let message = format!("the velocity in column {column}, row {row} is {}", velocity[cell]);
            return Err(Error::argument("model", message, "give every cell a positive velocity, in m/s"));
        }
        let help = format!("give {} columns of {} rows", grid.columns(), grid.rows());
        let model = seistomo_model::Model::new(grid, velocity.iter().map(|velocity| velocity.recip()).collect());
        model.map(Self).map_err(|error| Error::argument("model", error.to_string(), &help))
    }

    /// That of a result or its folder, of a table `x,z,velocity`, of a tomo2d mesh or of a `v.in`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        ModelFile::read(path.as_ref()).map(|(file, _)| Self(file.model().clone())).map_err(Error::of)
    }

    /// The same, hung from these `elevations` at its x edges.
    pub fn with_surface(self, elevations: Vec<f64>) -> Result<Self, Error> {
        let grid = Grid::new(self.x_edges().to_vec(), elevations, self.depth_edges().to_vec());
        let grid = grid.map(|grid| grid.with_water(self.0.grid().water()));
        let model = grid.and_then(|grid| self.0.with_cells(grid, self.0.slowness().to_vec()));
        model
            .map(Self)
            .map_err(|error| Error::argument("surface", error.to_string(), "give an elevation for each x edge"))
    }

    /// The same under water of this `velocity`, wherever the surface is below the elevation `level`.
    pub fn with_water(self, level: f64, velocity: f64) -> Result<Self, Error> {
        if !level.is_finite() || !VELOCITIES.contains(&velocity) {
            let message = format!("its level is {level} and its velocity {velocity}");
            return Err(Error::argument("water", message, "give an elevation in metres and a velocity in m/s"));
        }
        Ok(Self(self.0.with_water(Some(Water { level, velocity }))))
    }

    /// The same with one reflector, through these [x, z].
    pub fn with_reflector(self, points: &[[f64; 2]]) -> Result<Self, Error> {
        self.with_reflectors(&[points])
    }

    /// The same with a reflector through each of these `lines` of [x, z], from the top down.
    pub fn with_reflectors(self, lines: &[&[[f64; 2]]]) -> Result<Self, Error> {
        let lines: Vec<_> = lines.iter().map(|points| polyline("reflector", points)).collect::<Result<_, _>>()?;
        Ok(Self(self.0.with_reflectors(lines)))
    }

    /// The same, `ratio` times as fast along a direction that deepens by `tilt` degrees as x rises as across it. Its
    /// velocities are then the geometric means of those two.
    pub fn with_anisotropy(self, ratio: f64, tilt: f64) -> Result<Self, Error> {
        let anisotropy = Anisotropy::new(ratio, tilt).ok_or_else(|| {
            let help = format!("give a ratio from 1 to {}, and a tilt in degrees", Anisotropy::MOST_RATIO);
            Error::argument("anisotropy", format!("its ratio is {ratio} and its tilt {tilt}"), &help)
        })?;
        Ok(Self(self.0.with_anisotropy(Some(anisotropy))))
    }

    /// The x of the edges of its columns.
    pub fn x_edges(&self) -> &[f64] {
        self.0.grid().edges()
    }

    /// The depths of the edges of its rows.
    pub fn depth_edges(&self) -> &[f64] {
        self.0.grid().depths()
    }

    /// The elevation of the surface at each x edge.
    pub fn surface(&self) -> &[f64] {
        self.0.grid().surface()
    }

    /// The velocity of each cell.
    pub fn velocities(&self) -> Vec<f64> {
        self.0.velocities()
    }

    /// The level and the velocity of any water.
    pub fn water(&self) -> Option<(f64, f64)> {
        self.0.grid().water().map(|water| (water.level, water.velocity))
    }

    /// The ratio and the tilt of any anisotropy. The ratio is 1 if an inversion sought some and found none.
    pub fn anisotropy(&self) -> Option<(f64, f64)> {
        self.0.anisotropy().map(|own| (own.ratio, own.tilt))
    }

    /// The [x, z] of its top reflector, if it has any.
    pub fn reflector(&self) -> Option<Vec<[f64; 2]>> {
        self.0.reflectors().first().map(points_of)
    }

    /// Those of each reflector, from the top down.
    pub fn reflectors(&self) -> Vec<Vec<[f64; 2]>> {
        self.0.reflectors().iter().map(points_of).collect()
    }
}
