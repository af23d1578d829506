//! The arguments of `Section.export`, as the exports that they ask for.

use pyo3::prelude::*;
use seistomo::Export;

use crate::InputError;

/// A dict of them, whose shapes Python has checked.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ExportArguments {
    to: Vec<String>,
    depth_to: Vec<f64>,
    profile: Vec<f64>,
    draws: Option<usize>,
    spacing: Option<f64>,
    paper: String,
    scale: Option<f64>,
    coordinates: String,
}

impl ExportArguments {
    pub fn exports(&self) -> PyResult<Vec<Export>> {
        let refusal = |name: &str, value: &str, words: &str| {
            Err(InputError::new_err(format!("{name}: it is {value:?}\n  help: use one of {words}")))
        };
        let format = |name: &String| {
            Ok(match (name.as_str(), self.coordinates.as_str()) {
                ("netcdf", _) => Export::Netcdf(self.spacing),
                ("surfer", _) => Export::Surfer(self.spacing),
                ("xyz", _) => Export::Xyz,
                ("vtk", _) => Export::Vtk,
                ("matrix", _) => Export::Matrix,
                ("pdf", _) => Export::Pdf(self.paper.clone(), self.scale),
                ("dxf", "line") => Export::Dxf,
                ("dxf", "map") => Export::DxfOnMap,
                ("dxf", other) => return refusal("coordinates", other, "line, map"),
                ("tables", _) => Export::Tables,
                (other, _) => return refusal("to", other, "netcdf, surfer, xyz, vtk, matrix, pdf, dxf, tables"),
            })
        };
        let lines =
            self.depth_to.iter().copied().map(Export::DepthTo).chain(self.profile.iter().copied().map(Export::Profile));
        self.to.iter().map(format).chain(lines.chain(self.draws.map(Export::Draws)).map(Ok)).collect()
    }
}
