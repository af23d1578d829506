//! What the user knows of the ground, and the velocity bounds.

use seistomo_invert::parts::{Ellipse, KnownDepth, LoggedVelocity, Region};
use seistomo_model::statistics::{extent, quantile, rounded};
use seistomo_model::{Grid, Picks, Point, Polyline, Profile, polygon_contains};

use crate::error::{Bound, Error};
use crate::options::{Log, Options};
use crate::recipe::Recipe;

/// Speeds, in m/s, that no rock and no radar wave exceeds. The first that the picks keep clear of applies.
const SPEED_LIMITS: [f64; 2] = [9000.0, 3e8];
/// The picks keep clear of a limit if nine in ten are under this fraction of it.
const CLEAR_OF_LIMIT: f64 = 0.9;
/// The range of velocities that a job can state, in m/s.
const STATABLE: (f64, f64) = (10.0, 1e9);
/// The bounds over the slowest and the fastest apparent velocities. An apparent velocity averages a ray's
/// path, so a thin cover can be far slower than any, and the rock under it far faster.
const BEYOND_APPARENT: (f64, f64) = (0.2, 6.0);
/// The bounds over the slowest and the fastest velocity that the user gave, which leaves those free to move.
const BEYOND_GIVEN: (f64, f64) = (0.8, 1.2);
/// The fraction of the picks at each end that may be mispicks, and do not set the bounds.
const MISPICKS: f64 = 0.02;
/// The standard error of a logged velocity, as a fraction, unless given: that of a careful downhole test.
const LOG_ERROR: f64 = 0.03;

/// What is known of the ground, apart from the picks.
#[derive(Clone, Debug)]
pub(crate) struct Knowledge {
    /// The least and the greatest velocity, in m/s.
    pub bounds: [f64; 2],
    /// A later region covers an earlier.
    pub regions: Vec<Region>,
    pub logged: Vec<LoggedVelocity>,
    /// Lines across which nothing is smoothed.
    pub interfaces: Vec<Polyline>,
    pub depths: Vec<KnownDepth>,
    pub ellipse: Option<Ellipse>,
}

/// What is known, on `grid`, for `picks` without their water and an inversion from `start`.
pub(crate) fn knowledge(options: &Options, picks: &Picks, grid: &Grid, start: &Recipe) -> Result<Knowledge, Error> {
    let known = &options.known;
    let holds_a_cell = |corners: &[Point]| (0..grid.cells()).any(|cell| polygon_contains(corners, grid.centre(cell)));
    if let Some(index) = known.regions.iter().position(|region| !holds_a_cell(&region.0)) {
        return Err(Error::EmptyRegion(index));
    }
    let mut logged = Vec::new();
    for (index, log) in known.logs.iter().enumerate() {
        logged.extend(sample(log, grid).ok_or(Error::LogOutside(index))?);
    }
    let mut interfaces = Vec::new();
    for (index, points) in known.interfaces.iter().enumerate() {
        let line = Polyline::new(points.clone()).filter(|line| cuts(grid, line));
        interfaces.push(line.ok_or(Error::InterfaceOutside(index))?);
    }
    let is_outside =
        |known: &KnownDepth| grid.admit(Point::new(known.x, grid.surface_at(known.x) - known.depth)).is_err();
    if let Some(index) = known.depths.iter().position(is_outside) {
        return Err(Error::DepthOutside(index));
    }

    let measured = known.regions.iter().map(|region| region.1).chain(logged.iter().map(|sample| sample.velocity));
    let measured = extent(measured.chain(known.depths.iter().map(|depth| depth.velocity)));
    let [least, most] = automatic_bounds(picks, start, measured);
    let bounds = [options.min_velocity.unwrap_or(least), options.max_velocity.unwrap_or(most)];
    let at_fault = if options.max_velocity.is_some() { Bound::Most } else { Bound::Least };
    if bounds[0] >= bounds[1] {
        return Err(Error::EmptyBounds(at_fault, bounds));
    }
    if measured.0 < bounds[0] || measured.1 > bounds[1] {
        return Err(Error::KnownOutsideBounds(at_fault));
    }
    let regions = known.regions.iter().cloned().map(|(corners, velocity)| Region { corners, velocity }).collect();
    Ok(Knowledge { bounds, regions, logged, interfaces, depths: known.depths.clone(), ellipse: None })
}

fn cuts(grid: &Grid, line: &Polyline) -> bool {
    grid.edges().iter().any(|&x| (0.0..grid.depth()).contains(&grid.depth_of(Point::new(x, line.at(x)))))
}

/// Bounds that leave room round the apparent velocities, those of the `start` and those `measured`.
fn automatic_bounds(picks: &Picks, start: &Recipe, measured: (f64, f64)) -> [f64; 2] {
    let first = picks.first_arrivals();
    // Reflections alone show only the velocity of their start.
    let otherwise = start.profile.layers[0].top_velocity;
    let apparent = |fraction: f64| quantile(first.apparent_velocities(), fraction).unwrap_or(otherwise);
    let limit = SPEED_LIMITS.into_iter().find(|&limit| apparent(0.9) < CLEAR_OF_LIMIT * limit).unwrap_or(STATABLE.1);
    let given = start.given_velocities();
    let least = (BEYOND_APPARENT.0 * apparent(MISPICKS)).min(BEYOND_GIVEN.0 * measured.0.min(given.0));
    let most = (BEYOND_APPARENT.1 * apparent(1.0 - MISPICKS)).min(limit).max(BEYOND_GIVEN.1 * measured.1.max(given.1));
    [rounded(least, 2).max(STATABLE.0), rounded(most, 2).min(STATABLE.1)]
}

/// A log's mean over each cell that it passes through; `None` if it is outside the grid.
fn sample(log: &Log, grid: &Grid) -> Option<Vec<LoggedVelocity>> {
    let (top, bottom) = extent(log.rows.iter().map(|row| row[0]));
    let at = |depth: f64| Point::new(log.x, grid.surface_at(log.x) - depth);
    grid.admit(at(top)).ok()?;
    let slowness = Profile::through(&log.rows).row_slowness(grid.depths());
    let error = log.error.unwrap_or(LOG_ERROR);
    let rows = grid.row_at(top)..=grid.row_at(bottom);
    Some(
        rows.map(|row| LoggedVelocity { at: at(grid.centre_depth(row)), velocity: 1.0 / slowness[row], error })
            .collect(),
    )
}
