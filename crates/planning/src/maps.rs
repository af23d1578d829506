//! Where the rays of several surveys would go, in one model.

use seistomo_matrix::PathMatrix;
use seistomo_model::{Grid, Model, Outside, Survey};
use seistomo_rays::Tracer;

/// The rays of one survey.
#[derive(Clone, Debug)]
pub struct RayMap {
    /// Its stations and pairs.
    pub survey: Survey,
    /// The length of its rays in each cell over the cell's area, in m/m².
    pub density: Vec<f64>,
}

/// The rays of several surveys.
#[derive(Clone, Debug)]
pub struct RayMaps {
    /// The grid that they share.
    pub grid: Grid,
    /// The depth of the rock in each of its columns.
    pub rock: Vec<Option<f64>>,
    /// A map for each survey.
    pub maps: Vec<RayMap>,
}

impl RayMaps {
    /// Traces each of `surveys` through `model`, whose `rock` has these depths at any x.
    pub fn new(
        model: &Model,
        tracer: Tracer,
        surveys: Vec<Survey>,
        rock: &dyn Fn(f64) -> Option<f64>,
    ) -> Result<Self, Outside> {
        let grid = model.grid();
        let map = |survey: Survey| {
            // The picks' errors have no part in the density.
            let (_, coverage) = PathMatrix::with_coverage(&tracer, model, &survey, &vec![1.0; survey.len()])?;
            Ok(RayMap { survey, density: coverage.ray_density })
        };
        Ok(Self {
            grid: grid.clone(),
            rock: (0..grid.columns()).map(|column| rock(grid.middle(column))).collect(),
            maps: surveys.into_iter().map(map).collect::<Result<_, Outside>>()?,
        })
    }
}
