//! Between the root crate's types and NumPy arrays. What goes out is the keyword arguments of a Python class.

use std::path::PathBuf;

use numpy::{Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use seistomo::{Cell, Depth, Gather, Job, Model, Pick, Picks, Rays, ReflectorPoint, Section, ShearCell, Trace};

use crate::InputError;
use crate::call::exception;

/// The attributes of a `seistomo.Picks`.
#[derive(FromPyObject)]
pub struct PickArrays<'py> {
    source: PyReadonlyArray2<'py, f64>,
    receiver: PyReadonlyArray2<'py, f64>,
    time: Option<PyReadonlyArray1<'py, f64>>,
    error: Option<PyReadonlyArray1<'py, f64>>,
    reflection: PyReadonlyArray1<'py, bool>,
    reflector: Option<Vec<u8>>,
    surface: Option<PyReadonlyArray2<'py, f64>>,
    file: Option<Vec<String>>,
    trace: Option<Vec<i64>>,
}

/// The attributes of a `seistomo.Model`.
#[derive(FromPyObject)]
pub struct ModelArrays<'py> {
    x_edges: PyReadonlyArray1<'py, f64>,
    depth_edges: PyReadonlyArray1<'py, f64>,
    velocity: PyReadonlyArray2<'py, f64>,
    surface: PyReadonlyArray1<'py, f64>,
    water: Option<(f64, f64)>,
    anisotropy: Option<(f64, f64)>,
    reflector: Option<PyReadonlyArray2<'py, f64>>,
    deeper_reflectors: Vec<PyReadonlyArray2<'py, f64>>,
}

/// Picks or paths, each `section.key=value`, any model or the file of any section to start from, and any S picks.
#[derive(FromPyObject)]
pub struct JobArguments<'py>(
    Option<PickArrays<'py>>,
    Vec<PathBuf>,
    Vec<String>,
    Option<Start<'py>>,
    Option<PickArrays<'py>>,
);

#[derive(FromPyObject)]
enum Start<'py> {
    Section(Bound<'py, PyBytes>),
    Model(ModelArrays<'py>),
}

fn points<'a>(array: &'a PyReadonlyArray2<'_, f64>) -> PyResult<&'a [[f64; 2]]> {
    Ok(array.as_slice()?.as_chunks().0)
}

impl PickArrays<'_> {
    pub fn picks(&self) -> PyResult<Picks> {
        let (sources, receivers, reflections) =
            (points(&self.source)?, points(&self.receiver)?, self.reflection.as_slice()?);
        let times = self.time.as_ref().map(|times| times.as_slice()).transpose()?;
        let errors = self.error.as_ref().map(|errors| errors.as_slice()).transpose()?;
        let mut lengths = [receivers.len(), reflections.len()]
            .into_iter()
            .chain([times, errors].into_iter().flatten().map(<[f64]>::len));
        if lengths.any(|length| length != sources.len()) {
            return Err(InputError::new_err(
                "the arrays of the picks differ in length\n  help: make new Picks of them",
            ));
        }
        let trace = |row: usize| {
            Some((self.file.as_ref()?.get(row)?.clone(), usize::try_from(*self.trace.as_ref()?.get(row)?).ok()?))
        };
        let pick = |row: usize| {
            let mut pick = Pick::new(sources[row], receivers[row]);
            (pick.time, pick.error) = (times.map(|times| times[row]), errors.map(|errors| errors[row]));
            (pick.is_reflection, pick.trace) = (reflections[row], trace(row));
            pick.reflector = self.reflector.as_ref().and_then(|numbers| numbers.get(row).copied()).unwrap_or(1);
            pick
        };
        let picks = Picks::new((0..sources.len()).map(pick).collect()).map_err(exception)?;
        match &self.surface {
            Some(surface) => picks.with_surface(points(surface)?).map_err(exception),
            None => Ok(picks),
        }
    }
}

impl ModelArrays<'_> {
    pub fn model(&self) -> PyResult<Model> {
        let model = Model::new(self.x_edges.to_vec()?, self.depth_edges.to_vec()?, self.velocity.as_slice()?);
        let mut model = model.map_err(exception)?.with_surface(self.surface.to_vec()?).map_err(exception)?;
        if let Some((level, velocity)) = self.water {
            model = model.with_water(level, velocity).map_err(exception)?;
        }
        if let Some((ratio, tilt)) = self.anisotropy {
            model = model.with_anisotropy(ratio, tilt).map_err(exception)?;
        }
        let lines: Vec<_> =
            self.reflector.iter().chain(&self.deeper_reflectors).map(points).collect::<PyResult<_>>()?;
        model.with_reflectors(&lines).map_err(exception)
    }
}

impl JobArguments<'_> {
    pub fn job(&self) -> PyResult<Job> {
        let Self(picks, paths, assignments, start, shear) = self;
        let mut job = match picks {
            Some(picks) => Job::new(&picks.picks()?),
            None => Job::load_all(paths).map_err(exception)?,
        };
        assignments.iter().try_for_each(|assignment| job.set(assignment)).map_err(exception)?;
        match start {
            Some(Start::Model(model)) => job.start_from_model(&model.model()?),
            Some(Start::Section(stored)) => {
                job.start_from_section(&Section::from_bytes(stored.as_bytes()).map_err(exception)?)
            }
            None => {}
        }
        if let Some(picks) = shear {
            job.add_shear(&picks.picks()?);
        }
        Ok(job)
    }
}

fn vector<'py, T: Element>(py: Python<'py>, values: impl IntoIterator<Item = T>) -> Bound<'py, PyArray1<T>> {
    Vec::from_iter(values).into_pyarray(py)
}

/// `values` in rows of this `width`.
fn table<'py, T: Element>(
    py: Python<'py>,
    width: usize,
    values: impl IntoIterator<Item = T>,
) -> PyResult<Bound<'py, PyArray2<T>>> {
    let values = Vec::from_iter(values);
    let rows = values.len() / width.max(1);
    values.into_pyarray(py).reshape([rows, width])
}

fn line<'py>(py: Python<'py>, points: Option<Vec<[f64; 2]>>) -> PyResult<Option<Bound<'py, PyArray2<f64>>>> {
    points.map(|points| table(py, 2, points.into_iter().flatten())).transpose()
}

pub fn of_picks<'py>(py: Python<'py>, picks: &Picks) -> PyResult<Bound<'py, PyDict>> {
    let (fields, rows) = (PyDict::new(py), picks.rows());
    let if_all =
        |value: fn(&Pick) -> Option<f64>| Some(rows.iter().map(value).collect::<Option<Vec<f64>>>()?.into_pyarray(py));
    fields.set_item("source", table(py, 2, rows.iter().flat_map(|pick| pick.source))?)?;
    fields.set_item("receiver", table(py, 2, rows.iter().flat_map(|pick| pick.receiver))?)?;
    fields.set_item("time", if_all(|pick| pick.time))?;
    fields.set_item("error", if_all(|pick| pick.error))?;
    fields.set_item("reflection", vector(py, rows.iter().map(|pick| pick.is_reflection)))?;
    let numbers = || vector(py, rows.iter().map(|pick| if pick.is_reflection { i64::from(pick.reflector) } else { 0 }));
    fields.set_item("reflector", rows.iter().any(|pick| pick.reflector > 1).then(numbers))?;
    fields.set_item("surface", line(py, picks.surface())?)?;
    let traces: Option<(Vec<String>, Vec<usize>)> = rows.iter().map(|pick| pick.trace.clone()).collect();
    let (files, numbers) = traces.unzip();
    fields.set_item("file", files)?;
    fields.set_item("trace", numbers)?;
    Ok(fields)
}

pub fn of_model<'py>(py: Python<'py>, model: &Model) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("x_edges", PyArray1::from_slice(py, model.x_edges()))?;
    fields.set_item("depth_edges", PyArray1::from_slice(py, model.depth_edges()))?;
    fields.set_item("velocity", table(py, model.depth_edges().len() - 1, model.velocities())?)?;
    fields.set_item("surface", PyArray1::from_slice(py, model.surface()))?;
    fields.set_item("water", model.water())?;
    fields.set_item("anisotropy", model.anisotropy())?;
    fields.set_item("reflector", line(py, model.reflector())?)?;
    let deeper = model.reflectors().into_iter().skip(1).map(|points| line(py, Some(points)));
    fields.set_item("deeper_reflectors", deeper.collect::<PyResult<Vec<_>>>()?)?;
    Ok(fields)
}

pub fn of_rays<'py>(py: Python<'py>, rays: &Rays) -> PyResult<Bound<'py, PyDict>> {
    let (mut starts, mut cells, mut lengths) = (vec![0_i64], Vec::new(), Vec::new());
    for (own_cells, own_lengths) in (0..rays.times().len()).map(|ray| rays.lengths(ray)) {
        // No grid has as many cells as an i32 can count, and SciPy takes no unsigned index.
        cells.extend(own_cells.iter().map(|cell| cell.cast_signed()));
        lengths.extend_from_slice(own_lengths);
        starts.push(cells.len() as i64);
    }
    let fields = PyDict::new(py);
    fields.set_item("time", PyArray1::from_slice(py, rays.times()))?;
    fields.set_item("picks", of_picks(py, &rays.picks())?)?;
    fields.set_item("model", of_model(py, &rays.model())?)?;
    fields.set_item("rows", (lengths.into_pyarray(py), cells.into_pyarray(py), starts.into_pyarray(py)))?;
    Ok(fields)
}

pub fn of_section<'py>(py: Python<'py>, section: &Section) -> PyResult<Bound<'py, PyDict>> {
    let (fields, model) = (PyDict::new(py), section.model());
    let (cells, rows) = (Vec::from_iter(section.cells()), model.depth_edges().len() - 1);
    let grid = |value: &dyn Fn(&Cell) -> f64| table(py, rows, cells.iter().map(value));
    let limit = |end: usize| grid(&|cell| cell.interval.map_or(f64::NAN, |interval| interval[end]));
    fields.set_item("model", of_model(py, &model)?)?;
    fields.set_item("x", grid(&|cell| cell.x)?)?;
    fields.set_item("z", grid(&|cell| cell.z)?)?;
    fields.set_item("velocity_low", limit(0)?)?;
    fields.set_item("velocity_high", limit(1)?)?;
    fields.set_item("hits", table(py, rows, cells.iter().map(|cell| i64::from(cell.hits)))?)?;
    fields.set_item("ray_density", grid(&|cell| cell.ray_density)?)?;
    fields.set_item("picks", of_picks(py, &section.picks())?)?;
    fields.set_item("used", PyArray1::from_slice(py, section.used()))?;
    fields.set_item("predicted", vector(py, section.predicted().iter().map(|time| time.unwrap_or(f64::NAN))))?;
    fields.set_item("summary", section.json())?;
    Ok(fields)
}

/// A row of cells for each draw.
pub fn of_draws(py: Python<'_>, draws: Vec<Vec<f64>>) -> PyResult<Bound<'_, PyArray2<f64>>> {
    table(py, draws.first().map_or(0, Vec::len), draws.into_iter().flatten())
}

pub fn of_depths<'py>(py: Python<'py>, depths: &[Depth]) -> PyResult<Bound<'py, PyDict>> {
    let each = |value: fn(&Depth) -> Option<f64>| vector(py, depths.iter().map(|at| value(at).unwrap_or(f64::NAN)));
    let fields = PyDict::new(py);
    fields.set_item("x", each(|at| Some(at.x)))?;
    fields.set_item("depth", each(|at| at.depth))?;
    fields.set_item("depth_low", each(|at| at.low))?;
    fields.set_item("depth_high", each(|at| at.high))?;
    if depths.iter().all(|at| at.place.is_some()) {
        fields.set_item("easting", each(|at| Some(at.place?[0])))?;
        fields.set_item("northing", each(|at| Some(at.place?[1])))?;
    }
    Ok(fields)
}

pub fn of_reflector<'py>(py: Python<'py>, points: &[ReflectorPoint]) -> PyResult<Bound<'py, PyDict>> {
    let limit = |end: usize| vector(py, points.iter().map(|point| point.band.map_or(f64::NAN, |band| band[end])));
    let fields = PyDict::new(py);
    fields.set_item("x", vector(py, points.iter().map(|point| point.x)))?;
    fields.set_item("z", vector(py, points.iter().map(|point| point.z)))?;
    fields.set_item("hits", vector(py, points.iter().map(|point| i64::from(point.hits))))?;
    fields.set_item("depth_low", limit(0))?;
    fields.set_item("depth_high", limit(1))?;
    Ok(fields)
}

/// For a grid of so many `rows`.
pub fn of_shear<'py>(py: Python<'py>, cells: &[ShearCell], rows: usize) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    for (which, name) in ["velocity", "vp_vs", "poisson"].into_iter().enumerate() {
        let all = || cells.iter().map(|cell| [cell.velocity, cell.vp_vs, cell.poisson][which]);
        fields.set_item(name, table(py, rows, all().map(|own| own.value))?)?;
        for (end, suffix) in ["low", "high"].into_iter().enumerate() {
            let limits = all().map(|own| own.interval.map_or(f64::NAN, |interval| interval[end]));
            fields.set_item(format!("{name}_{suffix}"), table(py, rows, limits)?)?;
        }
    }
    fields.set_item("hits", table(py, rows, cells.iter().map(|cell| i64::from(cell.hits)))?)?;
    Ok(fields)
}

pub fn of_gather(py: Python<'_>, Gather { file, traces, .. }: Gather) -> PyResult<Bound<'_, PyDict>> {
    let longest = traces.iter().map(|trace| trace.samples.len()).max().unwrap_or(0).max(1);
    let padded =
        traces.iter().flat_map(|trace| trace.samples.iter().copied().chain(std::iter::repeat(f32::NAN)).take(longest));
    let each = |value: fn(&Trace) -> f64| vector(py, traces.iter().map(value));
    let fields = PyDict::new(py);
    fields.set_item("file", file)?;
    fields.set_item("trace", vector(py, traces.iter().map(|trace| trace.number as i64)))?;
    fields.set_item("source", table(py, 3, traces.iter().flat_map(|trace| trace.source))?)?;
    fields.set_item("receiver", table(py, 3, traces.iter().flat_map(|trace| trace.receiver))?)?;
    fields.set_item("start_time", each(|trace| trace.start_time))?;
    fields.set_item("interval", each(|trace| trace.interval))?;
    fields.set_item("samples", table(py, longest, padded)?)?;
    Ok(fields)
}
