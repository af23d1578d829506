//! The flags of `export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use seistomo_commands::{Coordinates, Export, Paper};

use super::Overrides;

/// What is written when nothing is asked for.
const USUAL: [ExportTarget; 5] =
    [ExportTarget::Netcdf, ExportTarget::Surfer, ExportTarget::Xyz, ExportTarget::Vtk, ExportTarget::Matrix];

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ExportTarget {
    /// A regular grid for GMT, GDAL and xarray
    Netcdf,
    /// The same grid as a Surfer .grd
    Surfer,
    /// Cell centres as text, with any map coordinates
    Xyz,
    /// Cells and rays for ParaView
    Vtk,
    /// The path lengths as Matrix Market
    Matrix,
    /// A long section to scale, with its levels and a title block
    Pdf,
    /// Surface, stations, contours and depth to rock for CAD
    Dxf,
    /// Boreholes, quantities and depths by chainage, as CSV
    Tables,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Axes {
    /// Distance along the line, and elevation
    Line,
    /// Easting, northing and elevation
    Map,
}

fn paper(name: &str) -> Result<Paper, String> {
    Paper::named(name).ok_or_else(|| format!("use one of {}", Paper::ALL.map(|paper| paper.name).join(", ")))
}

/// The n of `n` or `1:n`.
fn scale(text: &str) -> Result<f64, String> {
    let number = text.strip_prefix("1:").unwrap_or(text).parse::<f64>().ok();
    number.filter(|number| number.is_normal() && *number > 0.0).ok_or("write 500 or 1:500 for a scale of 1:500".into())
}

#[derive(Debug, Args)]
pub struct ExportArguments {
    /// The output folder of a run, or its result.h5
    pub run: PathBuf,
    /// Formats, separated by commas [default: the first five, unless --depth-to, --profile or --draws is given]
    #[arg(long, value_delimiter = ',', value_name = "FORMAT")]
    to: Vec<ExportTarget>,
    /// Node spacing of the regular grids [default: about half a column]
    #[arg(long, value_name = "METRES")]
    spacing: Option<f64>,
    /// Write the depth to this velocity along the line; may be repeated
    #[arg(long, value_name = "M/S")]
    depth_to: Vec<f64>,
    /// Write velocity against depth at this distance; may be repeated
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    profile: Vec<f64>,
    /// Write this many whole sections that could each be the true one
    #[arg(long, value_name = "N")]
    draws: Option<usize>,
    /// Paper of the PDF: A4 to A0, letter or tabloid
    #[arg(long, value_name = "SIZE", value_parser = paper, default_value = "A3", requires = "to")]
    paper: Paper,
    /// Horizontal scale of the PDF, as 500 or 1:500 [default: the largest usual one that fits]
    #[arg(long, value_name = "N", value_parser = scale, requires = "to")]
    scale: Option<f64>,
    /// Axes of the DXF
    #[arg(long, value_name = "AXES", default_value = "line", requires = "to")]
    coordinates: Axes,
    /// Output folder [default: RUN/export]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub overrides: Overrides,
}

impl ExportArguments {
    pub fn exports(&self) -> Vec<Export> {
        let everything =
            self.to.is_empty() && self.depth_to.is_empty() && self.profile.is_empty() && self.draws.is_none();
        let formats = if everything { &USUAL[..] } else { &self.to }.iter().map(|target| match target {
            ExportTarget::Netcdf => Export::Netcdf(self.spacing),
            ExportTarget::Surfer => Export::Surfer(self.spacing),
            ExportTarget::Xyz => Export::Xyz,
            ExportTarget::Vtk => Export::Vtk,
            ExportTarget::Matrix => Export::Matrix,
            ExportTarget::Tables => Export::Tables,
            ExportTarget::Pdf => Export::Pdf(self.paper, self.scale),
            ExportTarget::Dxf => Export::Dxf(match self.coordinates {
                Axes::Line => Coordinates::Line,
                Axes::Map => Coordinates::Map,
            }),
        });
        let lines =
            self.depth_to.iter().copied().map(Export::DepthTo).chain(self.profile.iter().copied().map(Export::Profile));
        formats.chain(lines).chain(self.draws.map(Export::Draws)).collect()
    }
}
