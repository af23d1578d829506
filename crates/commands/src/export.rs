//! `export`: a stored result in the formats of other programs.

use std::path::{Path, PathBuf};

use seistomo_appraise::{DepthTo, depth_to};
use seistomo_formats::export::{Raster, route_csv, vtk_cells, vtk_rays, vtk_reflector, xyz_cells, xyz_reflector};
use seistomo_formats::{InputError, Placement, Summary, write};
use seistomo_job::Job;
use seistomo_matrix::PathMatrix;
use seistomo_model::Tomogram;
use seistomo_model::statistics::rounded;
use seistomo_report::{Files, Paper, text};
use seistomo_store::{Folder, Opened};

use crate::drawings::{Coordinates, dxf, pdf};
use crate::draws::first_draws;
use crate::error::Error;
use crate::explain::Blame;
use crate::finished::Finished;
use crate::interval::complete_interval;
use crate::progress::{Event, Observer, commit, warn_all};
use crate::tables::Tables;
use crate::verdict::open;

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
    /// The section as a PDF on this paper, at a scale of 1 to this number if given.
    Pdf(Paper, Option<f64>),
    /// Its lines as DXF.
    Dxf(Coordinates),
    /// The velocities of this many draws.
    Draws(usize),
    /// Its boreholes, its quantities and its depths by chainage.
    Tables,
}

/// Writes `exports` of the result in `run` into `out`, or into `export` beside it. Returns the files written.
pub fn export(
    run: &Path,
    exports: &[Export],
    overrides: &[String],
    out: Option<&Path>,
    observer: Observer<'_>,
) -> Result<Vec<PathBuf>, Error> {
    let opened = open(run, overrides)?;
    let out = out.map_or_else(|| opened.home.join("export"), Path::to_owned);
    write_exports(opened, &run.display().to_string(), exports, &out, observer)
}

impl Finished {
    /// As [`export`], for a result in memory.
    pub fn export(
        &self,
        exports: &[Export],
        overrides: &[String],
        out: &Path,
        observer: Observer<'_>,
    ) -> Result<Vec<PathBuf>, Error> {
        write_exports(self.reopened(overrides)?, "the section", exports, out, observer)
    }

    /// The tables of [`Export::Tables`] as JSON, with `overrides` of its job's keys.
    pub fn tables(&self, overrides: &[String], observer: Observer<'_>) -> Result<String, Error> {
        let opened = self.reopened(overrides)?;
        let summary = opened.summary()?;
        let mut tables = Tables::new(&opened.stored.tomogram, &opened.job, &summary)?;
        tables.warnings.extend(summary.is_poor().then(|| text::verdict::poor("the section")));
        warn_all(observer, &tables.warnings);
        Ok(write::json(&tables))
    }
}

/// `name` is what warnings call the result.
fn write_exports(
    mut opened: Opened,
    name: &str,
    exports: &[Export],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Vec<PathBuf>, Error> {
    let needs_interval = |export: &Export| {
        matches!(export, Export::DepthTo(_) | Export::Profile(_) | Export::Pdf(..) | Export::Dxf(_) | Export::Tables)
    };
    if exports.iter().any(needs_interval) {
        complete_interval(&mut opened);
        if opened.stored.tomogram.interval.is_none() {
            observer(Event::Warning(&format!("{name} has no intervals, so what rests on them is left out")));
        }
    }
    let (summary, tomogram, job) = (opened.summary().unwrap_or_default(), &opened.stored.tomogram, &opened.job);
    if summary.is_poor() {
        observer(Event::Warning(&text::verdict::poor(name)));
    }
    let files: Vec<Files> =
        exports.iter().map(|&export| files(export, tomogram, job, &summary, observer)).collect::<Result<_, _>>()?;
    let mut folder = Folder::new(out, &[])?;
    folder.add_all(files.into_iter().flatten())?;
    if let Some(placement) = job.placement()? {
        folder.add("route.csv", route_csv(tomogram.model.grid(), &placement))?;
    }
    commit(folder, observer)
}

fn files(
    export: Export,
    tomogram: &Tomogram,
    job: &Job,
    summary: &Summary,
    observer: Observer<'_>,
) -> Result<Files, Error> {
    let Tomogram { model, coverage, .. } = tomogram;
    let placement = job.placement()?;
    let placement = placement.as_ref();
    let mut files = Files::new();
    let reflectors = (0..model.reflectors().len()).map(|index| (index, write::of_reflector("reflector", index)));
    let mut add = |name: &str, text: String| files.push((name.to_owned(), text.into()));
    match export {
        Export::Netcdf(spacing) => {
            return Ok(vec![("velocity.nc".into(), raster(tomogram, spacing)?.netcdf(placement)?)]);
        }
        Export::Pdf(paper, scale) => {
            return Ok(vec![("section.pdf".into(), pdf(tomogram, job, summary, paper, scale)?)]);
        }
        Export::Dxf(coordinates) => return Ok(vec![dxf(tomogram, job, summary.is_poor(), coordinates)?]),
        Export::Tables => {
            let tables = Tables::new(tomogram, job, summary)?;
            warn_all(observer, &tables.warnings);
            return Ok(tables.files());
        }
        Export::Surfer(spacing) => add("velocity.grd", raster(tomogram, spacing)?.surfer()),
        Export::Xyz => {
            add("velocity.xyz", xyz_cells(model, coverage, placement));
            for (index, name) in reflectors {
                add(&format!("{name}.xyz"), xyz_reflector(model, index, coverage, placement));
            }
        }
        Export::Vtk => {
            let rays = job.tracer().paths(model, &tomogram.used_survey().0).blame(job)?;
            add("model.vtk", vtk_cells(model, coverage, placement));
            for (index, name) in reflectors {
                add(&format!("{name}.vtk"), vtk_reflector(model, index, coverage, placement));
            }
            add("rays.vtk", vtk_rays(&tomogram.used_picks().into_iter().zip(rays).collect::<Vec<_>>(), placement));
        }
        Export::Matrix => {
            let matrix = PathMatrix::trace(&job.tracer(), model, &tomogram.used_survey().0).blame(job)?;
            add("matrix.mtx", write::matrix_market(&matrix.lengths().joined()));
        }
        Export::DepthTo(velocity) => add(&format!("depth_to_{velocity}.csv"), depths(tomogram, velocity, placement)?),
        Export::Profile(x) => add(&format!("profile_at_{x}.csv"), profile(tomogram, x, placement)?),
        Export::Draws(count) => {
            add("draws.csv", write::draws_csv(model.grid(), &first_draws(tomogram, count, "--draws")?));
        }
    }
    Ok(files)
}

/// The section on nodes `spacing` apart, or about half a column.
fn raster(tomogram: &Tomogram, spacing: Option<f64>) -> Result<Raster, InputError> {
    let spacing = spacing.unwrap_or(rounded(0.5 * tomogram.model.grid().usual_width(), 1));
    let raster =
        (spacing > 0.0 && spacing.is_finite()).then(|| Raster::sample(&tomogram.model, &tomogram.coverage, spacing));
    raster.flatten().ok_or_else(|| {
        InputError::new(
            "--spacing",
            format!("nodes {spacing} m apart make no usable grid"),
            "give a larger, positive spacing",
        )
    })
}

/// A row for each column. A depth is empty where `velocity` is not reached.
fn depths(tomogram: &Tomogram, velocity: f64, placement: Option<&Placement>) -> Result<String, InputError> {
    let (grid, depths) = (tomogram.model.grid(), depth_to(tomogram, velocity));
    if velocity <= 0.0 || depths.iter().all(|found| found.depth.is_none()) {
        let message = format!("the model does not reach {velocity} m/s");
        return Err(InputError::new("--depth-to", message, "give a velocity within the section's range"));
    }
    let row = |(column, DepthTo { depth, rays_reach, interval }): (usize, DepthTo)| {
        let x = grid.middle(column);
        let surface = grid.surface_at(x);
        let found = [depth, depth.map(|depth| surface - depth), depth.map(|_| f64::from(rays_reach))];
        let limits = interval.map(|interval| [Some(interval.low), interval.high]);
        [Some(x), Some(surface)]
            .into_iter()
            .chain(found)
            .chain(limits.into_iter().flatten())
            .chain(Placement::values(placement, x).map(Some))
    };
    let limits = if tomogram.interval.is_some() { ",depth_low,depth_high" } else { "" };
    let header = format!("x,surface,depth,z,rays_reach{limits}{}", Placement::headings(placement, ','));
    Ok(write::numbers_csv(&header, depths.into_iter().enumerate().map(row)))
}

fn profile(tomogram: &Tomogram, x: f64, placement: Option<&Placement>) -> Result<String, InputError> {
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
        .into_iter()
        .chain(tomogram.interval.iter().flat_map(move |interval| [interval.low[cell], interval.high[cell]]))
        .chain(Placement::values(placement, x))
    };
    let limits = if tomogram.interval.is_some() { ",velocity_low,velocity_high" } else { "" };
    let header = format!("depth,z,velocity,hits{limits}{}", Placement::headings(placement, ','));
    Ok(write::numbers_csv(&header, (0..grid.rows()).map(row_of)))
}
