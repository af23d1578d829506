//! Opening a stored result, and the files that `run` and `coverage` both write.

use std::path::{Path, PathBuf};

use seistomo_formats::{Checksum, InputError, ModelFile, Stored, write};
use seistomo_matrix::PathMatrix;
use seistomo_model::Tomogram;

use crate::folder::Folder;
use crate::plan::Plan;
use crate::{Error, Job};

/// A result, brought up to the present version.
pub(crate) struct Opened {
    pub stored: Stored,
    /// The job in it, with any overrides.
    pub job: Job,
    /// The folder that it is in.
    pub home: PathBuf,
    pub sha256: String,
}

impl Opened {
    pub fn new(run: &Path, overrides: &[String]) -> Result<Self, Error> {
        let not_one = || {
            InputError::new(run, "is not a result", "give the output folder of `seistomo run` or `seistomo coverage`")
        };
        if run.is_dir() && !holds_result(run) {
            return Err(not_one().into());
        }
        let (ModelFile::Result(mut stored), checksum) = ModelFile::read(run)? else { return Err(not_one().into()) };
        let mut job = Job::parse(&checksum.path, &stored.job)?;
        let tomogram = &mut stored.tomogram;
        if tomogram.coverage.angular_spread.is_empty() || tomogram.coverage.derivative_sum.is_empty() {
            let (survey, errors) = tomogram.used_survey();
            let traced = PathMatrix::with_coverage(&job.keys.tracer(), &tomogram.model, &survey, &errors);
            let (_, full) = traced.map_err(|outside| Plan::outside(&job, outside))?;
            (tomogram.coverage.derivative_sum, tomogram.coverage.angular_spread) =
                (full.derivative_sum, full.angular_spread);
        }
        overrides.iter().try_for_each(|assignment| job.set(assignment))?;
        Ok(Self {
            stored: *stored,
            job,
            home: checksum.path.parent().unwrap_or(run).to_owned(),
            sha256: checksum.sha256,
        })
    }
}

/// Whether `folder` is the output of `run` or of `coverage`.
pub(crate) fn holds_result(folder: &Path) -> bool {
    ["result.h5", "coverage.h5"].iter().any(|name| folder.join(name).exists())
}

/// Refuses a folder that holds one of the results in `kinds`, whose files would be overwritten.
pub(crate) fn keep_out(out: &Path, kinds: &[&str]) -> Result<(), InputError> {
    match kinds.iter().find(|name| out.join(name).exists()) {
        Some(name) => Err(InputError::new(
            out,
            format!("holds a {name}, whose tables or report would be overwritten"),
            "choose another folder with --out",
        )),
        None => Ok(()),
    }
}

/// The checksums as `sha256sum` prints them.
pub(crate) fn listed(inputs: &[Checksum]) -> String {
    inputs.iter().map(|input| format!("{}  {}\n", input.sha256, input.path.display())).collect()
}

pub(crate) fn add_tables(folder: &mut Folder, tomogram: &Tomogram) -> Result<(), Error> {
    let Tomogram { model, coverage, picks, predicted, used, weights, .. } = tomogram;
    folder.add("model.csv", write::model_csv(model, coverage, tomogram.change.as_deref()))?;
    folder.add("columns.csv", write::columns_csv(model.grid(), coverage))?;
    if let Some(reflector) = write::reflector_csv(model, coverage) {
        folder.add("reflector.csv", reflector)?;
    }
    folder.add("picks.csv", write::predictions_csv(picks, predicted, used, Some(weights)))
}
