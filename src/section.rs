//! What an inversion or a coverage leaves.

use std::path::Path;

use seistomo_commands::{Finished, depth_to, first_draws};

use crate::watch::observe;
use crate::{Error, Model, Pick, Picks};

/// The result of an inversion, or the coverage of a survey.
#[derive(Clone, Debug)]
pub struct Section(pub(crate) Finished);

/// One cell of a section.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// Distance of its centre along the line.
    pub x: f64,
    /// Elevation of its centre.
    pub z: f64,
    /// Its velocity.
    pub velocity: f64,
    /// The least and the greatest velocity of the 90 % interval. `None` in a
    /// coverage, and if the problem is singular.
    pub interval: Option<[f64; 2]>,
    /// The number of rays through it. With none, its velocity comes from its neighbours alone.
    pub hits: u32,
    /// Their length in it per area, in 1/m, which compares between grids.
    pub ray_density: f64,
}

/// Where one column of a section first reaches a velocity. Depths are below the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Depth {
    /// Distance of the column's middle along the line.
    pub x: f64,
    /// The depth in the section; `None` if that does not reach the velocity.
    pub depth: Option<f64>,
    /// The least depth of the 90 % band. It is that of the grid if the velocity
    /// is surely not reached, and `None` if the section has no intervals.
    pub low: Option<f64>,
    /// The greatest depth of that band; `None` also if the velocity may never be reached.
    pub high: Option<f64>,
    /// The easting and the northing of the column, in the unit of `picks.crs`; `None` if the line is not on the map.
    pub place: Option<[f64; 2]>,
}

/// One point of a reflector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReflectorPoint {
    /// Its distance along the line.
    pub x: f64,
    /// Its elevation.
    pub z: f64,
    /// The number of rays reflected in its column. With none, its depth comes from the smoothing alone.
    pub hits: u32,
    /// The least and the greatest depth below the surface of its 90 % band. `None` in a coverage, and in a result of
    /// format version 4 or older.
    pub band: Option<[f64; 2]>,
}

impl Section {
    /// Opens a `result.h5` or a `coverage.h5` of any version, or the folder that holds one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Finished::open(path.as_ref()).map(Self).map_err(Error::of)
    }

    /// The same from the content of such a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Finished::from_bytes(bytes).map(Self).map_err(Error::of)
    }

    /// The content of its file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        self.0.to_bytes().map_err(Error::of)
    }

    /// Its velocities, with its water and its reflectors.
    pub fn model(&self) -> Model {
        Model(self.0.tomogram().model.clone())
    }

    /// Every pick that was read, used or not, with the error that it was given.
    pub fn picks(&self) -> Picks {
        Picks { rows: Pick::all_of(&self.0.tomogram().picks), surface: None }
    }

    /// Whether each of those was used.
    pub fn used(&self) -> &[bool] {
        &self.0.tomogram().used
    }

    /// The time that it predicts for each, with its shot's delay. `None` if a station is outside the model.
    pub fn predicted(&self) -> &[Option<f64>] {
        &self.0.tomogram().predicted
    }

    /// The text of `summary.json`.
    pub fn json(&self) -> &str {
        self.0.json()
    }

    /// The cells, in the order of `model.csv`.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let tomogram = self.0.tomogram();
        tomogram.model.slowness().iter().enumerate().map(|(cell, slowness)| {
            let centre = tomogram.model.grid().centre(cell);
            let interval = tomogram.interval.as_ref().map(|interval| [interval.low[cell], interval.high[cell]]);
            let (hits, ray_density) = (tomogram.coverage.hits[cell], tomogram.coverage.ray_density[cell]);
            Cell { x: centre.x, z: centre.z, velocity: 1.0 / slowness, interval, hits, ray_density }
        })
    }

    /// The first `count` of its draws: whole sections that could each be the true one. Each has a velocity for each
    /// of the [cells](Self::cells).
    ///
    /// It is an error to ask for none, or for more than it holds. A coverage has none, nor has a result of format
    /// version 3 or older.
    pub fn draws(&self, count: usize) -> Result<Vec<Vec<f64>>, Error> {
        first_draws(self.0.tomogram(), count, "draws").map_err(Error::of)
    }

    /// Where each column first reaches `velocity`, as `seistomo export --depth-to` gives it.
    pub fn depth_to(&self, velocity: f64) -> Result<Vec<Depth>, Error> {
        if !(velocity > 0.0 && velocity.is_finite()) {
            return Err(Error::argument("velocity", format!("it is {velocity}"), "give a positive velocity, in m/s"));
        }
        self.depths(depth_to(self.0.tomogram(), velocity).into_iter().map(|found| found.with_limits()))
    }

    /// A depth and its two limits for each column, placed on the map.
    pub(crate) fn depths(&self, found: impl Iterator<Item = [Option<f64>; 3]>) -> Result<Vec<Depth>, Error> {
        let (grid, placement) = (self.0.tomogram().model.grid(), self.0.placement().map_err(Error::of)?);
        let placed = |(column, [depth, low, high]): (usize, [Option<f64>; 3])| {
            let x = grid.middle(column);
            Depth { x, depth, low, high, place: placement.as_ref().map(|placement| placement.coordinates(x)) }
        };
        Ok(found.enumerate().map(placed).collect())
    }

    /// The top reflector in the middle of each column; empty unless some picks were reflections.
    pub fn reflector(&self) -> impl Iterator<Item = ReflectorPoint> {
        self.reflectors().into_iter().take(1).flatten()
    }

    /// Each reflector in the middle of each column, from the top down.
    pub fn reflectors(&self) -> Vec<Vec<ReflectorPoint>> {
        let tomogram = self.0.tomogram();
        let (grid, lines) = (tomogram.model.grid(), tomogram.model.reflectors());
        let point = |index: usize, column: usize| ReflectorPoint {
            x: grid.middle(column),
            z: lines[index].at(grid.middle(column)),
            hits: tomogram.coverage.reflected(index, column),
            band: tomogram.reflector_bands.get(index).map(|band| [band.low[column], band.high[column]]),
        };
        (0..lines.len()).map(|index| (0..grid.columns()).map(|column| point(index, column)).collect()).collect()
    }

    /// Root mean square of picked minus predicted time, over the picks used.
    pub fn rms(&self) -> f64 {
        self.0.summary().rms
    }

    /// Mean of (residual / error)² over the picks used; near 1 for a good fit.
    pub fn chi2(&self) -> f64 {
        self.0.summary().chi2
    }

    /// `good`, `fair` or `poor`; `None` for a coverage. A poor section should not be relied on.
    pub fn verdict(&self) -> Option<&str> {
        Some(self.0.summary().verdict.as_str()).filter(|verdict| !verdict.is_empty())
    }

    /// What the verdict rests on, the worst first.
    pub fn verdict_reasons(&self) -> &[String] {
        &self.0.summary().verdict_reasons
    }

    /// What a user should know about the picks and the fit.
    pub fn warnings(&self) -> &[String] {
        &self.0.summary().warnings
    }

    /// Writes the output folder that `seistomo run` or `seistomo coverage` would.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.0.write(folder.as_ref(), &observe).map(drop).map_err(Error::of)
    }
}
