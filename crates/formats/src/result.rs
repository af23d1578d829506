//! `result.h5`. `docs/output.md` gives its layout, which later versions must go on reading.

use std::path::Path;

use hdf5::{File, H5Type, Result};
use seistomo_model::{Coverage, Grid, Iteration, Model, Picks, Point, Survey, Tomogram, TradeOff};

use crate::image::{self, read_text, write_text};
use crate::netcdf::{Writer, set_fill};
use crate::section::read_model_table;
use crate::text::read_bytes;
use crate::{Checksum, InputError, Text};

/// The version of the layout that is written, and the newest that is read.
const FORMAT_VERSION: i32 = 1;
/// The predicted time of a pick that has a station outside the model.
const NO_PREDICTION: f64 = -9999.0;
const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// Everything in a result file.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    /// The section and its evidence.
    pub tomogram: Tomogram,
    /// The job with every default filled in, as TOML.
    pub job: String,
    /// The text of `summary.json`.
    pub summary: String,
    /// The input files and their SHA-256, as `sha256sum` prints them.
    pub checksums: String,
}

/// A file that holds a model.
#[derive(Clone, Debug)]
pub enum ModelFile {
    /// A `result.h5`.
    Result(Box<Stored>),
    /// A table of cell centres.
    Table(Model),
}

impl ModelFile {
    /// Reads either kind of file, or the `result.h5` in a folder.
    pub fn read(path: &Path) -> Result<(Self, Checksum), InputError> {
        let path = if path.is_dir() { &path.join("result.h5") } else { path };
        let bytes = read_bytes(path)?;
        if bytes.starts_with(SIGNATURE) || path.extension().is_some_and(|extension| extension == "h5") {
            return Ok((Self::Result(Box::new(Stored::from_bytes(path, &bytes)?)), Checksum::of(path, &bytes)));
        }
        let text = Text::from_bytes(path, &bytes)?;
        Ok((Self::Table(read_model_table(&text)?), text.checksum().clone()))
    }

    /// The model; of a result, the final one.
    pub fn model(&self) -> &Model {
        match self {
            Self::Result(stored) => &stored.tomogram.model,
            Self::Table(model) => model,
        }
    }
}

impl Stored {
    /// The bytes of the file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut writer = Writer::new()?;
        writer.file.new_attr::<i32>().create("format_version")?.write_scalar(&FORMAT_VERSION)?;
        for (name, text) in [("job", &self.job), ("summary", &self.summary), ("input_checksums", &self.checksums)] {
            write_text(&writer.file, name, text)?;
        }
        write_cells(&mut writer, &self.tomogram)?;
        write_picks(&mut writer, &self.tomogram)?;
        write_history(&mut writer, &self.tomogram)?;
        writer.finish()
    }

    fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, InputError> {
        let damaged = |error: hdf5::Error| {
            InputError::new(
                path,
                format!("is damaged, or is not a seistomo result ({error})"),
                "copy it again, or run the job.toml beside it",
            )
        };
        let file = image::open(bytes).map_err(damaged)?;
        let version: i64 = file.attr("format_version").and_then(|version| version.read_scalar()).map_err(damaged)?;
        if version > i64::from(FORMAT_VERSION) {
            let message =
                format!("has format version {version}, and this seistomo reads up to version {FORMAT_VERSION}");
            return Err(InputError::new(path, message, "upgrade seistomo"));
        }
        let text = |name: &str| read_text(&file, name).map_err(damaged);
        let tomogram = Reader { file: &file, most_values: bytes.len() }.tomogram().map_err(damaged)?;
        Ok(Self { tomogram, job: text("job")?, summary: text("summary")?, checksums: text("input_checksums")? })
    }
}

fn write_cells(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    const CELL: &[&str] = &["x", "depth"];
    let grid = tomogram.model.grid();
    let centres: Vec<Point> = (0..grid.cells()).map(|cell| grid.centre(cell)).collect();
    let x: Vec<f64> = centres.iter().step_by(grid.rows()).map(|centre| centre.x).collect();
    write_text(
        &writer.dimension(["x", "m", "distance of the cell centre along the line"], &x)?.as_location()?,
        "axis",
        "X",
    )?;
    let depths: Vec<f64> = (0..grid.rows()).map(|row| grid.centre_depth(row)).collect();
    let depth = writer.dimension(["depth", "m", "depth of the cell centre below the surface"], &depths)?;
    write_text(&depth, "standard_name", "depth")?;
    write_text(&depth, "positive", "down")?;
    writer.dimension(["x_edge", "m", "distance of the column edge along the line"], grid.edges())?;
    writer.dimension(["depth_edge", "m", "depth of the row boundary below the surface"], grid.depths())?;
    let surface = writer.variable(["surface", "m", "elevation of the surface"], &["x_edge"], grid.surface())?;
    write_text(&surface, "standard_name", "surface_altitude")?;
    let z = writer.variable(
        ["z", "m", "elevation of the cell centre"],
        CELL,
        &centres.iter().map(|centre| centre.z).collect::<Vec<_>>(),
    )?;
    write_text(&z, "standard_name", "altitude")?;
    write_text(&z, "positive", "up")?;

    let coverage = &tomogram.coverage;
    let mut fields = vec![
        writer.variable(["velocity", "m s-1", "velocity"], CELL, &tomogram.model.velocities())?,
        writer.variable(
            ["start_velocity", "m s-1", "velocity of the starting model"],
            CELL,
            &tomogram.start.velocities(),
        )?,
        writer.variable(["hits", "1", "number of rays in the cell"], CELL, &coverage.hits)?,
        writer.variable(["ray_length", "m", "total length of the rays in the cell"], CELL, &coverage.ray_length)?,
        writer.variable(["ray_density", "m-1", "ray length per area"], CELL, &coverage.ray_density)?,
    ];
    if let Some(change) = &tomogram.change {
        fields.push(writer.variable(
            ["change", "percent", "change of velocity from the reference model"],
            CELL,
            change,
        )?);
    }
    fields.iter().try_for_each(|field| write_text(field, "coordinates", "z"))
}

fn write_picks(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    const PICK: &[&str] = &["pick"];
    let (picks, survey) = (&tomogram.picks, &tomogram.picks.survey);
    let each = |value: &dyn Fn(usize) -> f64| (0..picks.len()).map(value).collect::<Vec<f64>>();
    writer.index("pick", "position of the pick in the input", picks.len())?;
    writer.variable(
        ["source_x", "m", "distance of the source along the line"],
        PICK,
        &each(&|pick| survey.ends(pick).0.x),
    )?;
    writer.variable(["source_z", "m", "elevation of the source"], PICK, &each(&|pick| survey.ends(pick).0.z))?;
    writer.variable(
        ["receiver_x", "m", "distance of the receiver along the line"],
        PICK,
        &each(&|pick| survey.ends(pick).1.x),
    )?;
    writer.variable(["receiver_z", "m", "elevation of the receiver"], PICK, &each(&|pick| survey.ends(pick).1.z))?;
    writer.variable(["time", "s", "picked traveltime"], PICK, &picks.times)?;
    let errors = each(&|pick| picks.errors.as_ref().map_or(0.0, |errors| errors[pick]));
    writer.variable(["error", "s", "standard error assumed for the pick"], PICK, &errors)?;
    let predicted = each(&|pick| tomogram.predicted[pick].unwrap_or(NO_PREDICTION));
    set_fill(
        &writer.variable(["predicted", "s", "predicted traveltime, with the shot's delay"], PICK, &predicted)?,
        NO_PREDICTION,
    )?;
    writer.variable(
        ["used", "1", "1 if the pick was used"],
        PICK,
        &tomogram.used.iter().map(|&used| u8::from(used)).collect::<Vec<_>>(),
    )?;
    writer.variable(["weight", "1", "weight of the pick in the robust misfit"], PICK, &tomogram.weights)?;

    let shots = |coordinate: fn(&Point) -> f64| survey.shots().iter().map(coordinate).collect::<Vec<f64>>();
    writer.index("shot", "number of the shot, left to right and top down", survey.shots().len())?;
    writer.variable(["shot_x", "m", "distance of the shot along the line"], &["shot"], &shots(|shot| shot.x))?;
    writer.variable(["shot_z", "m", "elevation of the shot"], &["shot"], &shots(|shot| shot.z))?;
    writer.variable(["shot_delay", "s", "delay of the shot"], &["shot"], &tomogram.delays).map(drop)
}

fn write_history(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    let history = |value: fn(&Iteration) -> f64| tomogram.history.iter().map(value).collect::<Vec<f64>>();
    writer.index("iteration", "iteration; 0 is the starting model", tomogram.history.len())?;
    writer.variable(["rms", "s", "root mean square residual"], &["iteration"], &history(|step| step.rms))?;
    writer.variable(["chi2", "1", "mean squared residual over error"], &["iteration"], &history(|step| step.chi2))?;
    let curve = |value: fn(&TradeOff) -> f64| tomogram.trade_off.iter().map(value).collect::<Vec<f64>>();
    writer.dimension(["damping", "1", "damping of the trade-off curve"], &curve(|point| point.damping))?;
    writer.variable(
        ["trade_off_chi2", "1", "robust chi2 at that damping"],
        &["damping"],
        &curve(|point| point.chi2),
    )?;
    writer
        .variable(
            ["trade_off_roughness", "1", "roughness at that damping"],
            &["damping"],
            &curve(|point| point.roughness),
        )
        .map(drop)
}

struct Reader<'a> {
    file: &'a File,
    /// A variable longer than the file is a fault, and must not be allocated.
    most_values: usize,
}

impl Reader<'_> {
    fn values<T: H5Type>(&self, name: &str, length: Option<usize>) -> Result<Vec<T>> {
        let dataset = self.file.dataset(name)?;
        if dataset.size() > self.most_values || length.is_some_and(|length| length != dataset.size()) {
            return Err(format!("{name} has the wrong size").into());
        }
        dataset.read_raw()
    }

    fn numbers(&self, name: &str, length: Option<usize>) -> Result<Vec<f64>> {
        let values: Vec<f64> = self.values(name, length)?;
        if values.iter().all(|value| value.is_finite()) {
            Ok(values)
        } else {
            Err(format!("{name} is not finite").into())
        }
    }

    fn tomogram(&self) -> Result<Tomogram> {
        let grid =
            Grid::new(self.numbers("x_edge", None)?, self.numbers("surface", None)?, self.numbers("depth_edge", None)?);
        let grid = grid.map_err(|error| error.to_string())?;
        let cells = |name: &str| self.numbers(name, Some(grid.cells()));
        let model = |name: &str| -> Result<Model> {
            Ok(Model::new(grid.clone(), cells(name)?.iter().map(|v| 1.0 / v).collect())
                .map_err(|error| error.to_string())?)
        };
        let times = self.numbers("time", None)?;
        let picks = |name: &str| self.numbers(name, Some(times.len()));
        let points = |x: &str, z: &str| {
            Ok::<_, hdf5::Error>(picks(x)?.into_iter().zip(picks(z)?).map(|(x, z)| Point::new(x, z)))
        };
        let survey = Survey::new(points("source_x", "source_z")?.zip(points("receiver_x", "receiver_z")?));
        let (rms, damping) = (self.numbers("rms", None)?, self.numbers("damping", None)?);
        if times.is_empty() || rms.is_empty() {
            return Err("it has no picks or no history".into());
        }
        let chi2 = self.numbers("chi2", Some(rms.len()))?;
        let curve = |name: &str| self.numbers(name, Some(damping.len()));
        let trade_off = damping.iter().zip(curve("trade_off_chi2")?).zip(curve("trade_off_roughness")?);
        Ok(Tomogram {
            model: model("velocity")?,
            start: model("start_velocity")?,
            change: self.file.link_exists("change").then(|| cells("change")).transpose()?,
            coverage: Coverage {
                hits: self.values("hits", Some(grid.cells()))?,
                ray_length: cells("ray_length")?,
                ray_density: cells("ray_density")?,
            },
            used: picks("used")?.into_iter().map(|used| used != 0.0).collect(),
            predicted: picks("predicted")?.into_iter().map(|time| (time != NO_PREDICTION).then_some(time)).collect(),
            weights: picks("weight")?,
            delays: self.numbers("shot_delay", Some(survey.shots().len()))?,
            history: rms.into_iter().zip(chi2).map(|(rms, chi2)| Iteration { rms, chi2 }).collect(),
            trade_off: trade_off.map(|((&damping, chi2), roughness)| TradeOff { damping, chi2, roughness }).collect(),
            picks: Picks { survey, errors: Some(picks("error")?), times },
        })
    }
}
