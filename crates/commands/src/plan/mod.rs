//! `plan`: which layout will do, from a job; and where the next shots go, from a result.

mod layouts;
mod shots;

use std::path::{Path, PathBuf};

use seistomo_formats::{Checksum, InputError};
use seistomo_job::{Job, OutputOptions};
use seistomo_planning::{Layouts, NextShots, RayMaps};
use seistomo_report::pages;
use seistomo_store::{BATCH_SUMMARY, COVERAGE, Folder, RESULT, keep_out};

pub use self::shots::{ShotsRequest, Spelling};
use crate::error::Error;
use crate::finished::Finished;
use crate::progress::{Observer, commit};
use crate::reply::Reply;

/// A plan, with its `plan.json`.
#[derive(Clone, Debug)]
pub struct Planned {
    outcome: Outcome,
    /// The name and the text of each table and job.
    files: Vec<(&'static str, String)>,
    text: String,
    json: String,
    warnings: Vec<String>,
    output: OutputOptions,
    inputs: Vec<Checksum>,
}

/// What its page is drawn from.
#[derive(Clone, Debug)]
enum Outcome {
    Layouts(Layouts, RayMaps),
    Shots { next: NextShots, is_poor: bool },
}

/// Plans the layouts of the job in `input`, or the next shots of the result there, and writes into `out`.
pub fn plan(
    input: &Path,
    request: &ShotsRequest,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Reply, Error> {
    keep_out(out, &OTHERS)?;
    Folder::probe(out)?;
    let planned = if Job::is_file(input) {
        if *request != ShotsRequest::default() {
            let help = "give the output folder of `seistomo run`; or leave out the flags, to try the job's [plan]";
            return Err(InputError::new(input, "is a job, and shots are added to a result", help).into());
        }
        Planned::layouts(&Job::load_with(input, overrides)?, observer)?
    } else {
        if input.is_file() && input.extension().is_none_or(|extension| extension != "h5") {
            let help = "give a job with a [plan]; or invert picks with `seistomo run`, and give its output folder";
            return Err(InputError::new(input, "is neither a job nor a result", help).into());
        }
        if let Some(other) = overrides.iter().find(|key| !key.starts_with("output.")) {
            let help = "shots are planned with the run's own settings; make a new run for others";
            return Err(InputError::new(format!("--set {other}"), "only [output] can be changed", help).into());
        }
        // The run's own choice to have no report is not one for its plan.
        let overrides = [&["output.report=true".to_owned()], overrides].concat();
        let result = Finished::open_with(input, &overrides)?;
        Planned { output: result.output, ..Planned::shots(&result, input, request, Spelling::Flags, observer)? }
    };
    Ok(Reply { files: planned.write(out, observer)?, text: planned.text, json: planned.json })
}

/// The results whose report a plan's would replace.
const OTHERS: [&str; 3] = [RESULT, COVERAGE, BATCH_SUMMARY];

impl Planned {
    /// The text of `plan.json`.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Writes its folder, and returns the files.
    pub fn write(&self, out: &Path, observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
        keep_out(out, &OTHERS)?;
        let (mut folder, style) = (Folder::new(out, &self.inputs)?, self.output.style);
        self.files.iter().try_for_each(|(name, text)| folder.add(name, text))?;
        if self.output.report {
            folder.add_all(match &self.outcome {
                Outcome::Layouts(layouts, rays) => pages::plan::layouts(layouts, rays, &self.warnings, style)?,
                Outcome::Shots { next, is_poor } => pages::plan::shots(next, &self.warnings, *is_poor, style)?,
            })?;
        }
        folder.add("plan.json", &self.json)?;
        commit(folder, observer)
    }
}
