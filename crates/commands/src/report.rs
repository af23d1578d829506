//! `report`: the figures and the page of a result.

use std::path::{Path, PathBuf};

use seistomo_formats::{Stored, Summary};
use seistomo_job::Job;
use seistomo_report::pages::{Appraised, ResultPage};
use seistomo_report::{Style, picks_to_trace};
use seistomo_store::Folder;

use crate::error::Error;
use crate::explain::Blame;
use crate::interval::complete_interval;
use crate::progress::{Observer, commit};
use crate::records::PAGE;
use crate::verdict::open;

/// Draws the report of the result in `run` again, into `out` or beside it. Returns the files written.
pub fn report(
    run: &Path,
    overrides: &[String],
    out: Option<&Path>,
    observer: Observer<'_>,
) -> Result<Vec<PathBuf>, Error> {
    let mut opened = open(run, overrides)?;
    complete_interval(&mut opened);
    let style = opened.job.style_for(opened.stored.tomogram.model.grid())?;
    let appraised = opened.appraisal()?.map(|(summary, stored)| Appraised { summary, stored });
    let mut folder = Folder::new(out.unwrap_or(&opened.home), &[])?;
    add_report(&mut folder, &opened.stored, &opened.summary()?, &opened.job, style, appraised.as_ref())?;
    commit(folder, observer)
}

/// Adds the report of a result, which holds `job` and `summary`.
pub(crate) fn add_report(
    folder: &mut Folder,
    stored: &Stored,
    summary: &Summary,
    job: &Job,
    style: Style,
    appraised: Option<&Appraised>,
) -> Result<(), Error> {
    let tomogram = &stored.tomogram;
    let shown = tomogram.picks.survey.select(&picks_to_trace(tomogram));
    let rays: Vec<Vec<_>> = job.tracer().trace(&tomogram.model, &shown, |ray| ray.points().collect()).blame(job)?;
    let page = ResultPage {
        tomogram,
        summary,
        has_gathers: folder.will_have(PAGE),
        rays: &rays,
        pick_files: job.sources(),
        job: &stored.job,
        appraised,
        style,
        annotations: &job.annotations()?,
    };
    Ok(folder.add_all(page.files()?)?)
}
