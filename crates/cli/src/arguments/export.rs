//! The flags of `export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use seistomo_commands::Export;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ExportTarget {
    /// A regular grid for GMT, GDAL and xarray
    Netcdf,
    /// The same grid as a Surfer .grd
    Surfer,
    /// Cell centres as text, with map coordinates if the picks had them
    Xyz,
    /// Cells and rays for ParaView
    Vtk,
    /// The path lengths as Matrix Market
    Matrix,
}

#[derive(Debug, Args)]
pub struct ExportArguments {
    /// The output folder of a run, or its result.h5
    pub run: PathBuf,
    /// Formats, separated by commas [default: all, unless --depth-to or --profile is given]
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
    /// Output folder [default: RUN/export]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl ExportArguments {
    pub fn exports(&self) -> Vec<Export> {
        let everything = self.to.is_empty() && self.depth_to.is_empty() && self.profile.is_empty();
        let formats =
            if everything { ExportTarget::value_variants() } else { &self.to }.iter().map(|target| match target {
                ExportTarget::Netcdf => Export::Netcdf(self.spacing),
                ExportTarget::Surfer => Export::Surfer(self.spacing),
                ExportTarget::Xyz => Export::Xyz,
                ExportTarget::Vtk => Export::Vtk,
                ExportTarget::Matrix => Export::Matrix,
            });
        let lines =
            self.depth_to.iter().copied().map(Export::DepthTo).chain(self.profile.iter().copied().map(Export::Profile));
        formats.chain(lines).collect()
    }
}
