//! Opening a stored result, and the files that `run` and `coverage` both write.

use std::path::{Path, PathBuf};

use seistomo_appraise::water_table;
use seistomo_formats::write::Digits;
use seistomo_formats::{Checksum, InputError, ModelFile, Stored, Summary, write};
use seistomo_job::Job;
use seistomo_matrix::PathMatrix;
use seistomo_model::Tomogram;

/// The file of an inversion.
pub const RESULT: &str = "result.h5";
/// The file of a coverage.
pub const COVERAGE: &str = "coverage.h5";

/// The table of the picks of S waves.
pub const SHEAR_PICKS: &str = "shear_picks.csv";

/// A result, brought up to the present version.
pub struct Opened {
    /// What the file holds.
    pub stored: Stored,
    /// The job in it, with any overrides.
    pub job: Job,
    /// The folder that it is in.
    pub home: PathBuf,
    /// The digest of the file.
    pub sha256: String,
}

impl Opened {
    /// Opens the file `run`, or the result in that folder.
    pub fn new(run: &Path, overrides: &[String]) -> Result<Self, InputError> {
        let not_one = || {
            InputError::new(run, "is not a result", "give the output folder of `seistomo run` or `seistomo coverage`")
        };
        if run.is_dir() && ![RESULT, COVERAGE].iter().any(|name| run.join(name).exists()) {
            return Err(not_one());
        }
        let (ModelFile::Result(stored), checksum) = ModelFile::read(run)? else { return Err(not_one()) };
        let home = checksum.path.parent().unwrap_or(run).to_owned();
        Self::of(*stored, checksum, home, overrides)
    }

    /// Opens the content of such a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InputError> {
        let name = Path::new("the section in memory");
        Self::of(Stored::from_bytes(name, bytes)?, Checksum::of(name, bytes), PathBuf::new(), &[])
    }

    fn of(mut stored: Stored, checksum: Checksum, home: PathBuf, overrides: &[String]) -> Result<Self, InputError> {
        let mut job = Job::parse(&checksum.path, &stored.job)?;
        complete_coverage(&mut stored.tomogram, &job)?;
        job.set_all(overrides)?;
        Ok(Self { stored, job, home, sha256: checksum.sha256 })
    }

    /// The summary in it.
    pub fn summary(&self) -> Result<Summary, InputError> {
        serde_json::from_str(&self.stored.summary).map_err(|error| {
            InputError::new(self.job.path(), format!("its summary is damaged: {error}"), "run the job.toml beside it")
        })
    }
}

/// Adds what the job says of the rays, and the measures of coverage that version 1 did not store.
fn complete_coverage(tomogram: &mut Tomogram, job: &Job) -> Result<(), InputError> {
    tomogram.coverage.has_zones = job.tracer().has_zones();
    if tomogram.coverage.angular_spread.is_empty() || tomogram.coverage.derivative_sum.is_empty() {
        let (survey, errors) = tomogram.used_survey();
        let (_, full) = PathMatrix::with_coverage(&job.tracer(), &tomogram.model, &survey, &errors)
            .map_err(|outside| InputError::new(job.path(), outside.to_string(), "run the job.toml beside it"))?;
        tomogram.coverage.derivative_sum = full.derivative_sum;
        tomogram.coverage.angular_spread = full.angular_spread;
    }
    Ok(())
}

/// Refuses a folder that holds one of the results in `kinds`, whose files would be overwritten.
pub fn keep_out(out: &Path, kinds: &[&str]) -> Result<(), InputError> {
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
pub fn listed(inputs: &[Checksum]) -> String {
    inputs.iter().map(|input| format!("{}  {}\n", input.sha256, input.path.display())).collect()
}

/// The checksums that were [`listed`] as `text`.
pub fn unlisted(text: &str) -> Vec<Checksum> {
    let pairs = text.lines().filter_map(|line| line.split_once("  "));
    pairs.map(|(sha256, path)| Checksum { path: path.into(), sha256: sha256.into() }).collect()
}

/// The name and the text of the tables of the cells, the columns, any reflectors, and any S picks with these `digits`.
pub fn model_tables(tomogram: &Tomogram, digits: Digits) -> Vec<(&'static str, String)> {
    let Tomogram { model, coverage, reflector_bands, .. } = tomogram;
    let columns = write::columns_csv(model.grid(), coverage, water_table(tomogram).as_deref());
    let mut tables = vec![("model.csv", write::section_csv(tomogram)), ("columns.csv", columns)];
    tables.extend(tomogram.shear.as_deref().map(|shear| (SHEAR_PICKS, picks_table(shear, digits))));
    tables.extend(write::reflector_csv(model, coverage, reflector_bands).map(|table| ("reflector.csv", table)));
    tables
}

/// The text of the table of the picks.
pub fn picks_table(Tomogram { picks, predicted, used, weights, .. }: &Tomogram, digits: Digits) -> String {
    write::predictions_csv(picks, predicted, used, Some(weights), digits)
}
