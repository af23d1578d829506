//! The `curves` command: the times of a model that the user gives.

mod continuous;
mod discrete;
mod waves;

use std::fmt;
use std::path::{Path, PathBuf};

use seistomo_formats::{InputError, write};
use seistomo_report::Figure;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::folder::Folder;
use crate::progress::warn_all;
use crate::text::to_json;
use crate::{Error, Job, Observer, pictures};

/// A model, and what to work out for it. Lists run from the top down, in SI units and degrees.
#[derive(Clone, Debug, Default)]
pub struct CurvesRequest {
    /// A job whose `[[model.layers]]` are the model.
    pub job: Option<PathBuf>,
    /// The P velocity of each layer.
    pub velocities: Vec<f64>,
    /// The vertical thickness of each but the last, under the shot.
    pub thicknesses: Vec<f64>,
    /// The dip of each interface.
    pub dips: Vec<f64>,
    /// The S velocity of each layer.
    pub s_velocities: Vec<f64>,
    /// The density of each layer.
    pub densities: Vec<f64>,
    /// The angle from the vertical of a P ray in the top layer.
    pub incidence: Option<f64>,
    /// Or depths and velocities, between which velocity is linear.
    pub profile: Vec<[f64; 2]>,
    /// The radius of the Earth, if it is not flat.
    pub radius: Option<f64>,
    /// The longest offset.
    pub max_offset: Option<f64>,
    /// The step between offsets.
    pub step: Option<f64>,
    /// The velocity by which the figure's times are reduced.
    pub reduction: Option<f64>,
}

/// What [`curves`] worked out. It prints as tables.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Curves {
    #[serde(flatten)]
    parts: Map<String, Value>,
    warnings: Vec<String>,
    #[serde(skip)]
    text: String,
    /// The files written.
    #[serde(skip)]
    pub files: Vec<PathBuf>,
}

impl fmt::Display for Curves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Named columns of numbers, with gaps.
type Columns = Vec<(String, Vec<Option<f64>>)>;

/// Works out the curves, and writes them with their figure into `out` if it is given.
pub fn curves(request: &CurvesRequest, out: Option<&Path>, observer: Observer<'_>) -> Result<Curves, Error> {
    let request =
        request.job.as_ref().map_or_else(|| Ok(request.clone()), |path| with_job(request, &Job::load(path)?))?;
    let sizes = [
        ("--max-offset", request.max_offset),
        ("--step", request.step),
        ("--radius", request.radius),
        ("--reduce", request.reduction),
    ];
    sizes.into_iter().try_for_each(|(flag, size)| check_positive(flag, size.as_slice()))?;
    let mut curves = Curves::default();
    let (columns, figure): (Columns, Figure) = if request.profile.is_empty() {
        discrete::add(&request, &mut curves)?
    } else {
        continuous::add(&request, &mut curves)?
    };
    curves.parts.insert("table".into(), columns.iter().map(|(name, values)| (name.clone(), json!(values))).collect());
    warn_all(observer, &curves.warnings);
    if let Some(out) = out {
        let mut folder = Folder::new(out, &[])?;
        let header = columns.iter().map(|column| column.0.as_str()).collect::<Vec<_>>().join(",");
        let rows = (0..columns[0].1.len()).map(|row| columns.iter().map(move |column| column.1[row]));
        folder.add("curves.csv", write::numbers_csv(&header, rows))?;
        folder.add("curves.json", to_json(&curves))?;
        pictures::add_figures(&mut folder, vec![("curves", figure)])?;
        curves.files = folder.commit()?;
    }
    Ok(curves)
}

fn check_positive(flag: &str, values: &[f64]) -> Result<(), InputError> {
    match values.iter().find(|value| !(1e-9..=1e12).contains(*value)) {
        Some(value) => Err(InputError::new(
            flag,
            format!("{value} is not a usable size"),
            "give positive numbers, in metres and m/s",
        )),
        None => Ok(()),
    }
}

/// The request with the layers of `job`. Any gradient makes them a profile.
fn with_job(request: &CurvesRequest, job: &Job) -> Result<CurvesRequest, Error> {
    let layers = job.keys.model.layers.as_deref().unwrap_or_default();
    let (mut request, upper) = (request.clone(), &layers[..layers.len().saturating_sub(1)]);
    let graded = layers.iter().any(|layer| layer.gradient.is_some());
    let thicknesses: Option<Vec<f64>> = upper.iter().map(|layer| Some(layer.thickness?.0)).collect();
    let Some(thicknesses) =
        thicknesses.filter(|_| !(layers.is_empty() || graded && upper.iter().any(|layer| layer.dip.is_some())))
    else {
        let help = "give [[model.layers]], each but the last with a thickness, and dips or gradients but not both";
        return Err(job.blame("model.layers", "these are not plane layers", help).into());
    };
    if graded {
        let above: f64 = thicknesses.iter().sum();
        let last =
            request.max_offset.map_or(2.0 * above, |offset| 0.5 * offset).max(if above > 0.0 { 0.0 } else { 100.0 });
        let mut depth = 0.0;
        for (layer, thickness) in layers.iter().zip(thicknesses.into_iter().chain([last])) {
            request.profile.extend([
                [depth, layer.velocity.0],
                [depth + thickness, layer.velocity.0 + thickness * layer.gradient.map_or(0.0, |g| g.0)],
            ]);
            depth += thickness;
        }
    } else {
        (request.velocities, request.thicknesses) =
            (layers.iter().map(|layer| layer.velocity.0).collect(), thicknesses);
        request.dips = upper.iter().map(|layer| layer.dip.map_or(0.0, |dip| dip.0)).collect();
    }
    Ok(request)
}
