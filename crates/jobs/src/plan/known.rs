//! What the user knows of the ground, and the velocity bounds.

use seistomo_formats::InputError;
use seistomo_invert::Knowledge;
use seistomo_model::statistics::{extent, quantile, rounded};
use seistomo_model::{Grid, Picks, Point, Polyline, polygon_contains};

use super::recipe::Recipe;
use super::start::profile;
use crate::Job;
use crate::job::keys::{Keys, Log, points};
use crate::job::number::Velocity;

/// Speeds, in m/s, that no rock and no radar wave exceeds.
const SPEED_LIMITS: [f64; 2] = [9000.0, 3e8];
/// The standard error of a logged velocity, as a fraction, unless the job says.
const LOG_ERROR: f64 = 0.03;

pub(super) fn knowledge(
    job: &Job,
    keys: &mut Keys,
    picks: &Picks,
    grid: &Grid,
    recipes: &[Recipe],
) -> Result<Knowledge, InputError> {
    let known = &job.keys.known;
    let mut regions = Vec::new();
    for (index, region) in known.regions.iter().flatten().enumerate() {
        let corners = points(&region.polygon);
        if !(0..grid.cells()).any(|cell| polygon_contains(&corners, grid.centre(cell))) {
            let help = "give its corners as [x, elevation], or use a smaller grid.cell_size";
            return Err(job.blame(&format!("known.regions[{index}]"), "it holds the centre of no cell", help));
        }
        regions.push((corners, region.velocity.0));
    }
    let mut samples = Vec::new();
    for (index, log) in known.logs.iter().flatten().enumerate() {
        samples.extend(sample(job, &format!("known.logs[{index}]"), log, grid)?);
    }
    let mut interfaces = Vec::new();
    for (index, positions) in known.interfaces.iter().flatten().enumerate() {
        let cuts = |line: &Polyline| {
            grid.edges().iter().any(|&x| (0.0..grid.depth()).contains(&grid.depth_of(Point::new(x, line.at(x)))))
        };
        let misses = || {
            job.blame(
                &format!("known.interfaces[{index}]"),
                "it does not pass through the grid",
                "give its points as [x, elevation]",
            )
        };
        interfaces.push(Polyline::new(points(positions)).filter(cuts).ok_or_else(misses)?);
    }

    let measured = extent(regions.iter().map(|region| region.1).chain(samples.iter().map(|sample| sample.1)));
    let given = recipes[0].given_velocities();
    // Reflections alone show only the velocity of their start.
    let (first, start) = (picks.first_arrivals(), recipes[0].profile().layers[0].top_velocity);
    let apparent = |fraction: f64| quantile(first.apparent_velocities(), fraction).unwrap_or(start);
    let limit = SPEED_LIMITS.into_iter().find(|&limit| apparent(0.9) < 0.9 * limit).unwrap_or(1e9);
    let (asked, bounds) = (&job.keys.inversion, &mut keys.inversion);
    let least = rounded((0.2 * apparent(0.02)).min(0.8 * measured.0.min(given.0)), 2).max(10.0);
    let most = rounded((6.0 * apparent(0.98)).min(limit).max(1.2 * measured.1.max(given.1)), 2).min(1e9);
    let bounds =
        [bounds.min_velocity.get_or_insert(Velocity(least)).0, bounds.max_velocity.get_or_insert(Velocity(most)).0];

    let key = if asked.max_velocity.is_some() { "inversion.max_velocity" } else { "inversion.min_velocity" };
    if bounds[0] >= bounds[1] {
        return Err(job.blame(
            key,
            format!("no velocity is between {} and {} m/s", bounds[0], bounds[1]),
            "widen the bounds",
        ));
    }
    if measured.0 < bounds[0] || measured.1 > bounds[1] {
        return Err(job.blame(key, "a velocity under [known] is outside the bounds", "widen the bounds"));
    }
    Ok(Knowledge { bounds, regions, samples, interfaces })
}

/// A log's mean over each cell that it passes through.
fn sample(job: &Job, key: &str, log: &Log, grid: &Grid) -> Result<Vec<(Point, f64, f64)>, InputError> {
    let profile = profile(job, key, &log.table)?;
    let (top, bottom) = extent(log.table.iter().map(|row| row.0.0));
    let at = |depth: f64| Point::new(log.x.0, grid.surface_at(log.x.0) - depth);
    grid.admit(at(top))
        .map_err(|_| job.blame(key, "it is outside the grid", "give x along the line, and depths below the surface"))?;
    let slowness = profile.row_slowness(grid.depths());
    let error = log.error.map_or(LOG_ERROR, |error| error.0);
    Ok((grid.row_at(top)..=grid.row_at(bottom))
        .map(|row| (at(grid.centre_depth(row)), 1.0 / slowness[row], error))
        .collect())
}
