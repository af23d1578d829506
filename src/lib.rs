//! 2D seismic traveltime tomography: from first-arrival picks to a velocity section.
//!
//! This crate is the whole public API; the `seistomo-*` crates are its internals. Lengths are
//! metres, times are seconds, velocities are m/s, and `z` is elevation, positive up.
//!
//! ```
//! let mut job = seistomo::Job::load("configs/hillside.sgt")?;
//! job.set("inversion.style=sharp")?;
//! let section = job.invert()?;
//!
//! let fastest = section.cells().filter(|cell| cell.hits > 0).map(|cell| cell.velocity).fold(0.0, f64::max);
//! println!("fitted to {} s; the rays see rock of up to {fastest:.0} m/s", section.rms());
//! assert!(section.chi2() < 1.5);
//! # Ok::<(), seistomo::Error>(())
//! ```

use std::path::Path;

/// Why a job failed. Its text names the file, the line and the remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(seistomo_commands::Error);

impl Error {
    /// Whether the fault is in the job or its input, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        self.0.is_bad_input()
    }
}

/// What to read and how to invert it.
#[derive(Clone, Debug)]
pub struct Job(seistomo_job::Job);

impl Job {
    /// Reads a `.toml` job file. Any other file is taken as picks, to be inverted with the defaults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        seistomo_job::Job::load(path).map(Self).map_err(|error| Error(error.into()))
    }

    /// Changes one job key, as `--set` does: `job.set("rays.method=straight")`.
    pub fn set(&mut self, assignment: &str) -> Result<(), Error> {
        self.0.set(assignment).map_err(|error| Error(error.into()))
    }

    /// Reads the picks and inverts them, on the threads of the current rayon pool.
    pub fn invert(&self) -> Result<Section, Error> {
        seistomo_commands::Finished::new(&self.0, &|_| {}).map(Section).map_err(Error)
    }
}

/// The result of an inversion.
#[derive(Clone, Debug)]
pub struct Section(seistomo_commands::Finished);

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
    /// The least and the greatest velocity between which the true one lies nine times in ten. `None` only if
    /// the problem is singular.
    pub interval: Option<[f64; 2]>,
    /// The number of rays through it. With none, its velocity comes from its neighbours alone.
    pub hits: u32,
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
}

impl Section {
    /// The cells, in the order of `model.csv`.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let tomogram = self.0.tomogram();
        tomogram.model.slowness().iter().enumerate().map(|(cell, slowness)| {
            let centre = tomogram.model.grid().centre(cell);
            let interval = tomogram.interval.as_ref().map(|interval| [interval.low[cell], interval.high[cell]]);
            Cell { x: centre.x, z: centre.z, velocity: 1.0 / slowness, interval, hits: tomogram.coverage.hits[cell] }
        })
    }

    /// The reflector in the middle of each column; empty unless some picks were reflections.
    pub fn reflector(&self) -> impl Iterator<Item = ReflectorPoint> {
        let tomogram = self.0.tomogram();
        let points = tomogram.model.reflector().map_or(&[][..], |line| line.points());
        points.iter().zip(&tomogram.coverage.reflections).map(|(point, &hits)| ReflectorPoint {
            x: point.x,
            z: point.z,
            hits,
        })
    }

    /// Root mean square of picked minus predicted time, over the picks used.
    pub fn rms(&self) -> f64 {
        self.0.summary().rms
    }

    /// Mean of (residual / error)² over the picks used; near 1 for a good fit.
    pub fn chi2(&self) -> f64 {
        self.0.summary().chi2
    }

    /// What a user should know about the picks and the fit.
    pub fn warnings(&self) -> &[String] {
        &self.0.summary().warnings
    }

    /// Writes the output folder that `seistomo run` would.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.0.write(folder.as_ref(), &|_| {}).map_err(Error)
    }
}
