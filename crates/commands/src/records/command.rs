//! `pick`: the first breaks of shot records, and the page to correct them on.

use std::path::Path;

use seistomo_job::Job;
use seistomo_model::statistics::{median, rounded};
use seistomo_report::format_time;
use serde::Serialize;

use super::{PAGE, Picking};
use crate::error::Error;
use crate::progress::{Observer, warn_all};
use crate::reply::{Reply, json_with_warnings};

/// What `pick` did, which `docs/records.md` explains.
#[derive(Serialize)]
struct Outcome {
    shots: usize,
    traces: usize,
    picks: usize,
    picks_by_people: usize,
    pick_error: Option<f64>,
    period: Option<f64>,
}

/// Picks the records of a job, and writes the table and its page into `out`.
pub fn pick(job: &Job, out: &Path, observer: Observer<'_>) -> Result<Reply, Error> {
    let picking = Picking::of(job, Some(out), observer)?;
    let warnings = warn_all(observer, picking.warnings());
    let files = picking.write(out, observer)?;

    let valid = || picking.rows.iter().filter(|row| row.valid);
    let outcome = Outcome {
        shots: picking.line.picked.shots.iter().filter(|shot| !shot.is_left_out).count(),
        traces: picking.rows.len(),
        picks: valid().count(),
        picks_by_people: valid().filter(|row| row.origin.is_personal()).count(),
        pick_error: median(valid().filter_map(|row| row.error)).map(|error| rounded(error, 2)),
        period: picking.line.picked.period,
    };
    let Outcome { shots, traces, picks, picks_by_people, .. } = outcome;
    let mut text = format!("{picks} picks on the {traces} traces of {shots} shots");
    if picks_by_people > 0 {
        text += &format!(", {picks_by_people} of them a person's");
    }
    if let Some(error) = outcome.pick_error {
        text += &format!("; their usual error is {}", format_time(error));
    }
    text += &format!("\nopen {} to check and correct them\n", out.join(PAGE).display());
    Ok(Reply { text, json: json_with_warnings(outcome, &warnings), files })
}
