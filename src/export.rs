//! A section in the formats of other programs, and its tables for a client.

use std::path::{Path, PathBuf};

use seistomo_commands::{self as commands, Coordinates, Paper};

use crate::watch::observe;
use crate::{Error, Section};

/// Something that `seistomo export` writes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Export {
    /// A regular grid as netCDF, with nodes this many metres apart, or about half a column.
    Netcdf(Option<f64>),
    /// The same grid for Surfer.
    Surfer(Option<f64>),
    /// The centres of the cells, as columns of text.
    Xyz,
    /// The cells and the rays for ParaView.
    Vtk,
    /// The path lengths as Matrix Market.
    Matrix,
    /// The depth to this velocity along the line.
    DepthTo(f64),
    /// Velocity against depth at this x.
    Profile(f64),
    /// This many draws.
    Draws(usize),
    /// A long section on the paper of this name, such as `A3`, at a scale of 1 to this number or the largest that fits.
    Pdf(String, Option<f64>),
    /// Lines for CAD, by distance and elevation.
    Dxf,
    /// The same by easting, northing and elevation.
    DxfOnMap,
    /// The boreholes, the quantities and the depths by chainage.
    Tables,
}

impl Export {
    fn checked(&self) -> Result<commands::Export, Error> {
        Ok(match *self {
            Self::Netcdf(spacing) => commands::Export::Netcdf(spacing),
            Self::Surfer(spacing) => commands::Export::Surfer(spacing),
            Self::Xyz => commands::Export::Xyz,
            Self::Vtk => commands::Export::Vtk,
            Self::Matrix => commands::Export::Matrix,
            Self::DepthTo(velocity) => commands::Export::DepthTo(velocity),
            Self::Profile(x) => commands::Export::Profile(x),
            Self::Draws(count) => commands::Export::Draws(count),
            Self::Pdf(_, Some(scale)) if !(scale.is_normal() && scale > 0.0) => {
                return Err(Error::argument("scale", format!("it is {scale}"), "give 500 for a scale of 1:500"));
            }
            Self::Pdf(ref name, scale) => {
                let help = format!("use one of {}", Paper::ALL.map(|paper| paper.name).join(", "));
                let paper = Paper::named(name).ok_or_else(|| Error::argument("paper", format!("it is {name}"), &help));
                commands::Export::Pdf(paper?, scale)
            }
            Self::Dxf => commands::Export::Dxf(Coordinates::Line),
            Self::DxfOnMap => commands::Export::Dxf(Coordinates::Map),
            Self::Tables => commands::Export::Tables,
        })
    }
}

impl Section {
    /// Writes `exports` into `folder`, and returns the files. Each of the `keys` is as `--set` takes it.
    pub fn export(&self, exports: &[Export], keys: &[String], folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        let exports: Vec<_> = exports.iter().map(Export::checked).collect::<Result<_, _>>()?;
        self.0.export(&exports, keys, folder.as_ref(), &observe).map_err(Error::of)
    }

    /// The tables of [`Export::Tables`] as JSON: `boreholes`, `quantities` and `chainage` are each a list of rows, or
    /// null. Each of the `keys` is as `--set` takes it.
    pub fn tables(&self, keys: &[String]) -> Result<String, Error> {
        self.0.tables(keys, &observe).map_err(Error::of)
    }
}
