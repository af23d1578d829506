//! `seistomo._native`: the root crate's API as functions of arrays.
//!
//! It keeps no state. The classes are in Python, which checks their shapes; the root crate checks their numbers.

mod arrays;
mod call;
mod exports;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

create_exception!(seistomo, InputError, PyValueError, "A fault of the input. Its text says where, and what to do.");

#[pymodule(name = "_native")]
mod native {
    use numpy::PyArray2;
    use pyo3::types::{PyBytes, PyDict};
    use seistomo::{Comparison, Model, Plan, Section, Site};

    #[pymodule_export]
    use super::InputError;
    use super::*;
    use crate::arrays::{self, JobArguments, ModelArrays, PickArrays};
    use crate::call::Call;
    use crate::exports::ExportArguments;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    type Fields<'py> = PyResult<Bound<'py, PyDict>>;

    #[pyfunction]
    fn check_picks(picks: PickArrays<'_>) -> PyResult<()> {
        picks.picks().map(drop)
    }

    #[pyfunction]
    fn check_model(model: ModelArrays<'_>) -> PyResult<()> {
        model.model().map(drop)
    }

    #[pyfunction]
    fn picks<'py>(call: Call<'py>, job: JobArguments<'py>) -> Fields<'py> {
        let job = job.job()?;
        arrays::of_picks(call.py(), &call.run(|| job.picks())?)
    }

    #[pyfunction]
    fn pick<'py>(call: Call<'py>, job: JobArguments<'py>, out: Option<PathBuf>) -> Fields<'py> {
        let job = job.job()?;
        arrays::of_picks(call.py(), &call.run(|| job.pick(out.as_deref()))?)
    }

    #[pyfunction]
    fn gathers<'py>(call: Call<'py>, job: JobArguments<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let job = job.job()?;
        let gathers: Vec<seistomo::Gather> = call.run(|| job.gathers()?.collect())?;
        gathers.into_iter().map(|gather| arrays::of_gather(call.py(), gather)).collect()
    }

    #[pyfunction]
    fn layers(call: Call<'_>, job: JobArguments<'_>, count: Option<usize>) -> PyResult<String> {
        let job = job.job()?;
        call.run(|| job.layers(count))
    }

    #[pyfunction]
    fn open_model(call: Call<'_>, path: PathBuf) -> Fields<'_> {
        arrays::of_model(call.py(), &call.run(|| Model::open(path))?)
    }

    #[pyfunction]
    fn forward<'py>(call: Call<'py>, job: JobArguments<'py>, model: Option<ModelArrays<'py>>) -> Fields<'py> {
        let (job, model) = (job.job()?, model.map(|model| model.model()).transpose()?);
        arrays::of_rays(call.py(), &call.run(|| job.trace(model.as_ref()))?)
    }

    /// The fields of the section that `make` gives, with the content of its file.
    fn section<'py>(call: &Call<'py>, make: impl FnOnce() -> Result<Section, seistomo::Error> + Send) -> Fields<'py> {
        let (bytes, section) = call.run(|| make().and_then(|section| Ok((section.to_bytes()?, section))))?;
        let fields = arrays::of_section(call.py(), &section)?;
        fields.set_item("stored", PyBytes::new(call.py(), &bytes))?;
        Ok(fields)
    }

    #[pyfunction]
    fn coverage<'py>(call: Call<'py>, job: JobArguments<'py>, model: Option<ModelArrays<'py>>) -> Fields<'py> {
        let (job, model) = (job.job()?, model.map(|model| model.model()).transpose()?);
        section(&call, || job.coverage(model.as_ref()))
    }

    #[pyfunction]
    fn invert<'py>(call: Call<'py>, job: JobArguments<'py>) -> Fields<'py> {
        let job = job.job()?;
        section(&call, || job.invert())
    }

    #[pyfunction]
    fn open(call: Call<'_>, path: PathBuf) -> Fields<'_> {
        section(&call, || Section::open(path))
    }

    #[pyfunction]
    fn summary(call: Call<'_>, stored: &[u8]) -> PyResult<String> {
        call.run(|| Ok(Section::from_bytes(stored)?.json().to_owned()))
    }

    #[pyfunction]
    fn draws<'py>(call: Call<'py>, stored: &[u8], count: usize) -> PyResult<Bound<'py, PyArray2<f64>>> {
        arrays::of_draws(call.py(), call.run(|| Section::from_bytes(stored)?.draws(count))?)
    }

    #[pyfunction]
    fn depth_to<'py>(call: Call<'py>, stored: &[u8], velocity: f64) -> Fields<'py> {
        arrays::of_depths(call.py(), &call.run(|| Section::from_bytes(stored)?.depth_to(velocity))?)
    }

    #[pyfunction]
    fn reflectors<'py>(call: Call<'py>, stored: &[u8]) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let reflectors = call.run(|| Ok(Section::from_bytes(stored)?.reflectors()))?;
        reflectors.iter().map(|points| arrays::of_reflector(call.py(), points)).collect()
    }

    #[pyfunction]
    fn shear<'py>(call: Call<'py>, stored: &[u8], rows: usize) -> Fields<'py> {
        let (cells, water_table) = call.run(|| {
            let section = Section::from_bytes(stored)?;
            Ok((section.shear_cells(), section.water_table()?))
        })?;
        let fields = arrays::of_shear(call.py(), &cells, rows)?;
        fields.set_item("water_table", arrays::of_depths(call.py(), &water_table)?)?;
        Ok(fields)
    }

    #[pyfunction]
    fn write(call: Call<'_>, stored: &[u8], folder: PathBuf) -> PyResult<()> {
        call.run(|| Section::from_bytes(stored)?.write(folder))
    }

    #[pyfunction]
    fn compare(
        call: Call<'_>,
        names: Vec<String>,
        stored: Vec<Bound<'_, PyBytes>>,
        out: Option<PathBuf>,
    ) -> PyResult<String> {
        let stored: Vec<&[u8]> = stored.iter().map(|bytes| bytes.as_bytes()).collect();
        call.run(|| {
            let sections = stored.into_iter().map(Section::from_bytes).collect::<Result<Vec<_>, _>>()?;
            let comparison = Comparison::new(&names.iter().map(String::as_str).zip(&sections).collect::<Vec<_>>())?;
            out.map_or(Ok(()), |out| comparison.write(out))?;
            Ok(comparison.json().to_owned())
        })
    }

    #[pyfunction]
    fn export(
        call: Call<'_>,
        stored: &[u8],
        asked: ExportArguments,
        keys: Vec<String>,
        folder: PathBuf,
    ) -> PyResult<Vec<PathBuf>> {
        let exports = asked.exports()?;
        call.run(|| Section::from_bytes(stored)?.export(&exports, &keys, folder))
    }

    #[pyfunction]
    fn tables(call: Call<'_>, stored: &[u8], keys: Vec<String>) -> PyResult<String> {
        call.run(|| Section::from_bytes(stored)?.tables(&keys))
    }

    #[pyfunction]
    fn site_runs(call: Call<'_>, paths: Vec<PathBuf>) -> PyResult<Vec<(String, OsString)>> {
        call.run(|| Ok(Site::runs(&paths).into_iter().map(|(name, path)| (name, path.into())).collect()))
    }

    #[pyfunction]
    fn site(
        call: Call<'_>,
        names: Vec<String>,
        stored: Vec<Bound<'_, PyBytes>>,
        depth_to: Option<f64>,
        keys: Vec<String>,
        out: Option<PathBuf>,
    ) -> PyResult<String> {
        let stored: Vec<&[u8]> = stored.iter().map(|bytes| bytes.as_bytes()).collect();
        call.run(|| {
            let sections = stored.into_iter().map(Section::from_bytes).collect::<Result<Vec<_>, _>>()?;
            let site =
                Site::new(&names.iter().map(String::as_str).zip(&sections).collect::<Vec<_>>(), depth_to, &keys)?;
            out.map_or(Ok(()), |out| site.write(out))?;
            Ok(site.json().to_owned())
        })
    }

    /// The JSON of `plan`, which is first written into any folder `out`.
    fn written(plan: &Plan, out: Option<PathBuf>) -> Result<String, seistomo::Error> {
        out.map_or(Ok(()), |out| plan.write(out))?;
        Ok(plan.json().to_owned())
    }

    #[pyfunction]
    fn plan_layouts(call: Call<'_>, job: JobArguments<'_>, out: Option<PathBuf>) -> PyResult<String> {
        let job = job.job()?;
        call.run(|| written(&Plan::layouts(&job)?, out))
    }

    #[pyfunction]
    fn plan_shots(
        call: Call<'_>,
        stored: &[u8],
        add: usize,
        depth_to: Option<f64>,
        among: Option<Vec<f64>>,
        between: Option<[f64; 2]>,
        out: Option<PathBuf>,
    ) -> PyResult<String> {
        call.run(|| {
            written(&Plan::shots(&Section::from_bytes(stored)?, add, depth_to, among.as_deref(), between)?, out)
        })
    }

    #[pyfunction]
    fn command(py: Python<'_>, program: PathBuf, arguments: Vec<OsString>) -> u8 {
        py.detach(|| seistomo::run_command(&program, arguments))
    }
}
