//! `check` and `convert`: reading picks without inverting them.

use seistomo_formats::{SetAside, write};
use seistomo_input::Checked;
use seistomo_job::Job;
use seistomo_report::format_time;
use serde::Serialize;

use crate::error::Error;
use crate::prepare::checked;
use crate::progress::{Event, Observer, warn_all};
use crate::reply::Reply;

/// What `check` found, which `docs/input.md` explains.
#[derive(Serialize)]
struct Check {
    picks_read: usize,
    picks_used: usize,
    shots: usize,
    receivers: usize,
    pick_error: f64,
    pick_error_from: &'static str,
    warnings: Vec<String>,
    set_aside: Vec<SetAside>,
}

/// Reads and checks a job's picks.
pub fn check(job: &Job, observer: Observer<'_>) -> Result<Reply, Error> {
    let Checked { observations, provenance } = checked(job, &job.input()?)?;
    let check = Check {
        picks_read: observations.read.len(),
        picks_used: observations.used.len(),
        shots: observations.read.survey.shots().len(),
        receivers: observations.read.survey.receivers().len(),
        pick_error: observations.usual_error(),
        pick_error_from: observations.errors.name(),
        warnings: warn_all(observer, &provenance.warnings),
        set_aside: provenance.set_aside(),
    };
    let Check { picks_read, picks_used, shots, receivers, pick_error_from, .. } = check;
    let counts = format!("{picks_read} picks read, {picks_used} usable; {shots} shots, {receivers} receivers");
    let text = format!("{counts}\npick error {} (source: {pick_error_from})\n", format_time(check.pick_error));
    Ok(Reply { text, json: write::json(&check), files: Vec::new() })
}

/// A format that picks can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PickFormat {
    /// A table with named columns.
    Csv,
    /// pyGIMLi's unified format.
    Sgt,
}

/// A job's usable picks, in the order read, as the text of a file.
pub fn convert(job: &Job, format: PickFormat, observer: Observer<'_>) -> Result<String, Error> {
    let Checked { observations, provenance } = checked(job, &job.input()?)?;
    warn_all(observer, &provenance.warnings);
    let picks = &observations.picks;
    if format == PickFormat::Sgt && picks.survey.has_reflections() {
        observer(Event::Warning("the reflections are left out, since sgt cannot mark them; csv keeps them"));
    }
    Ok(match format {
        PickFormat::Csv => write::picks_csv(picks),
        PickFormat::Sgt => write::picks_sgt(&picks.first_arrivals()),
    })
}
