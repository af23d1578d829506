//! A stored result in the formats of other programs.

use std::path::{Path, PathBuf};

use seistomo_formats::export::{Raster, vtk_cells, vtk_rays, vtk_reflector, xyz};
use seistomo_formats::{InputError, write};
use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{Point, Tomogram};

use crate::Error;
use crate::folder::Folder;
use crate::job::keys::map_line;
use crate::plan::Plan;
use crate::store::Opened;

/// Something to export.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Export {
    /// A regular grid as netCDF, with nodes this many metres apart if given.
    Netcdf(Option<f64>),
    /// The same grid for Surfer.
    Surfer(Option<f64>),
    /// The cell centres as columns of text.
    Xyz,
    /// The cells and the rays for ParaView.
    Vtk,
    /// The path lengths of the picks that were used, as Matrix Market.
    Matrix,
    /// The depth at which velocity first reaches this value, in m/s, along the line.
    DepthTo(f64),
    /// Velocity against depth at this x, in metres.
    Profile(f64),
}

/// Writes `exports` of the result in `run` into `out`, or into `export` beside it. Returns the files written.
pub fn export(run: &Path, exports: &[Export], out: Option<&Path>) -> Result<Vec<PathBuf>, Error> {
    let Opened { stored, job, home, .. } = Opened::new(run, &[])?;
    let tomogram = &stored.tomogram;
    let (model, coverage, grid) = (&tomogram.model, &tomogram.coverage, tomogram.model.grid());
    let line = job.keys.picks.line.and_then(map_line);
    let used = tomogram.used_picks();
    let (tracer, survey) = (job.keys.tracer(), tomogram.picks.survey.select(&used));
    let outside = |outside| Plan::outside(&job, outside);
    let raster = |spacing: Option<f64>| {
        let usual_width = median((0..grid.columns()).map(|column| grid.width(column))).unwrap_or(1.0);
        let spacing = spacing.unwrap_or(rounded(0.5 * usual_width, 1));
        let raster = (spacing > 0.0 && spacing.is_finite()).then(|| Raster::sample(model, coverage, spacing)).flatten();
        raster.ok_or_else(|| {
            InputError::new(
                "--spacing",
                format!("nodes {spacing} m apart make no usable grid"),
                "give a larger, positive spacing",
            )
        })
    };

    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    let mut add = |name: &str, content: Vec<u8>| files.push((name.to_owned(), content));
    for &export in exports {
        match export {
            Export::Netcdf(spacing) => add("velocity.nc", raster(spacing)?.netcdf().map_err(Error::hdf5)?),
            Export::Surfer(spacing) => add("velocity.grd", raster(spacing)?.surfer().into()),
            Export::Xyz => {
                let row = |cell: usize| {
                    let (centre, velocity) = (grid.centre(cell), 1.0 / model.slowness()[cell]);
                    let mut row = vec![centre.x, centre.z, velocity, coverage.ray_density[cell]];
                    row.extend(line.iter().flat_map(|line| line.position(centre.x)));
                    row
                };
                let names =
                    format!("x z velocity ray_density{}", if line.is_some() { " easting northing" } else { "" });
                add("velocity.xyz", xyz(&names, (0..grid.cells()).map(row)).into());
                if let Some(reflector) = model.reflector() {
                    let row = |column: usize| {
                        let x = grid.middle(column);
                        [x, reflector.at(x), f64::from(coverage.reflections[column])]
                            .into_iter()
                            .chain(line.iter().flat_map(|line| line.position(x)))
                            .collect()
                    };
                    add(
                        "reflector.xyz",
                        xyz(&names.replace("velocity ray_density", "reflections"), (0..grid.columns()).map(row)).into(),
                    );
                }
            }
            Export::Vtk => {
                let place = |point: Point| {
                    let [east, north] = line.map_or([point.x, 0.0], |line| line.position(point.x));
                    [east, north, point.z]
                };
                let rays = tracer.paths(model, &survey).map_err(outside)?;
                add("model.vtk", vtk_cells(model, coverage, place).into());
                if let Some(reflector) = vtk_reflector(model, coverage, place) {
                    add("reflector.vtk", reflector.into());
                }
                add("rays.vtk", vtk_rays(&used.iter().copied().zip(rays).collect::<Vec<_>>(), place).into());
            }
            Export::Matrix => add(
                "matrix.mtx",
                write::matrix_market(PathMatrix::trace(&tracer, model, &survey).map_err(outside)?.lengths()).into(),
            ),
            Export::DepthTo(velocity) => add(&format!("depth_to_{velocity}.csv"), depth_to(tomogram, velocity)?.into()),
            Export::Profile(x) => add(&format!("profile_at_{x}.csv"), profile(tomogram, x)?.into()),
        }
    }
    let mut folder = Folder::new(out.unwrap_or(&home.join("export")), &[])?;
    files.into_iter().try_for_each(|(name, content)| folder.add(&name, content))?;
    folder.commit()
}

/// A row for each column; depth is linear between cell centres, and empty where the velocity is not reached.
fn depth_to(tomogram: &Tomogram, target: f64) -> Result<String, InputError> {
    let (grid, velocities) = (tomogram.model.grid(), tomogram.model.velocities());
    if target.is_nan() || target <= 0.0 || velocities.iter().all(|&velocity| velocity < target) {
        return Err(InputError::new(
            "--depth-to",
            format!("the model does not reach {target} m/s"),
            "give a velocity within the section's range",
        ));
    }
    let row_of = |(column, velocities): (usize, &[f64])| {
        let found = velocities.iter().position(|&velocity| velocity >= target);
        let depth = found.map(|row| match row {
            0 => 0.0,
            _ => {
                let fraction = (target - velocities[row - 1]) / (velocities[row] - velocities[row - 1]);
                grid.centre_depth(row - 1) + fraction * (grid.centre_depth(row) - grid.centre_depth(row - 1))
            }
        });
        let rays_reach = |depth: f64| {
            (grid.row_at(depth)..grid.rows()).any(|row| tomogram.coverage.hits[grid.cell(column, row)] > 0)
        };
        let x = grid.centre(grid.cell(column, 0)).x;
        [
            Some(x),
            Some(grid.surface_at(x)),
            depth,
            depth.map(|depth| grid.surface_at(x) - depth),
            depth.map(|depth| f64::from(rays_reach(depth))),
        ]
    };
    Ok(write::numbers_csv("x,surface,depth,z,rays_reach", velocities.chunks(grid.rows()).enumerate().map(row_of)))
}

fn profile(tomogram: &Tomogram, x: f64) -> Result<String, InputError> {
    let grid = tomogram.model.grid();
    let (left, right) = (grid.edges()[0], grid.edges()[grid.columns()]);
    if !(left..=right).contains(&x) {
        return Err(InputError::new(
            "--profile",
            format!("x = {x} m is outside the model"),
            format!("give an x from {left} to {right} m"),
        ));
    }
    let row_of = |row: usize| {
        let (cell, depth) = (grid.cell(grid.column_at(x), row), grid.centre_depth(row));
        [
            depth,
            grid.surface_at(x) - depth,
            1.0 / tomogram.model.slowness()[cell],
            f64::from(tomogram.coverage.hits[cell]),
        ]
    };
    Ok(write::numbers_csv("depth,z,velocity,hits", (0..grid.rows()).map(row_of)))
}
