//! `summary.csv` and the page of a batch.

use std::path::Path;

use seistomo_commands::{Error, Observer, commit, stored_summary};
use seistomo_formats::cells::{as_path, as_text};
use seistomo_formats::{InputError, Summary};
use seistomo_report::pages::batch::{Row, html};
use seistomo_store::{BATCH_COLUMNS, BATCH_SUMMARY, COVERAGE, Folder, JobState, RESULT, has_other_summary, keep_out};

use crate::Batch;
use crate::entry::Entry;
use crate::record::Record;

/// The columns after the swept keys.
const TRAILING: [&str; 14] = [
    "picks_used",
    "cells",
    "iterations",
    "rms",
    "chi2",
    "covered_area",
    "depth_of_investigation",
    "style",
    "damping",
    "warnings",
    "seconds",
    "reason",
    "verdict",
    "verdict_reasons",
];
const NOT_FINISHED: &str = "it has not finished: it was stopped, or has not started; run the batch again";

/// Refuses an output folder that holds a result, or a `summary.csv` of the user's.
pub(crate) fn check_folder(out: &Path) -> Result<(), InputError> {
    keep_out(out, &[RESULT, COVERAGE])?;
    let path = out.join(BATCH_SUMMARY);
    if has_other_summary(out) {
        let message = "this file of yours would be overwritten by the summary";
        return Err(InputError::new(path, message, "choose another folder with --out"));
    }
    Ok(())
}

/// Writes the summary, with or without the `unfinished` jobs. Returns their states, and where it is.
pub(crate) fn write(batch: &Batch, unfinished: bool, observer: Observer<'_>) -> Result<(Vec<Record>, String), Error> {
    check_folder(&batch.out)?;
    let path = batch.out.join(BATCH_SUMMARY);
    let mut states = batch.records();
    loop {
        write_once(batch, &states, unfinished, observer)?;
        // Another share may have ended meanwhile, and had its newer summary replaced by this one.
        let now = batch.records();
        if std::mem::replace(&mut states, now) == states {
            return Ok((states, format!("the summary is in {} and report.html beside it\n", path.display())));
        }
    }
}

fn write_once(batch: &Batch, records: &[Record], unfinished: bool, observer: Observer<'_>) -> Result<(), Error> {
    let shown =
        batch.entries.iter().zip(records).filter(|(_, record)| unfinished || record.status != JobState::Unfinished);
    let mut csv = csv::Writer::from_writer(Vec::new());
    let unwritable = |error: csv::Error| seistomo_store::Error::write(batch.out.join(BATCH_SUMMARY), error.into());
    csv.write_record(BATCH_COLUMNS.into_iter().chain(batch.swept.iter().map(String::as_str)).chain(TRAILING))
        .map_err(unwritable)?;
    let mut rows = Vec::new();
    for (entry, record) in shown {
        let row = row(batch, entry, record);
        csv.write_record(fields(entry, &row)).map_err(unwritable)?;
        rows.push(row);
    }
    let done = records.iter().filter(|record| record.status == JobState::Done).count();
    let title = batch.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let settings = batch.overrides.iter().fold(batch.text.clone(), |text, each| format!("{text}\n# --set {each}"));

    let mut folder = Folder::new(&batch.out, &[])?;
    folder.add("report.html", html(title, &batch.swept, &rows, [done, records.len()], settings)?)?;
    folder.add(BATCH_SUMMARY, csv.into_inner().unwrap_or_default())?;
    commit(folder, observer)?;
    Ok(())
}

/// What is shown of a job. One that has not finished counts as failed.
fn row<'a>(batch: &Batch, entry: &'a Entry, record: &'a Record) -> Row<'a> {
    let (done, ended) = (record.status == JobState::Done, record.status != JobState::Unfinished);
    let folder = batch.out.join(&entry.name);
    let read = || {
        let written: Summary = serde_json::from_slice(&std::fs::read(folder.join("summary.json")).ok()?).ok()?;
        // A job that an earlier release ran has no verdict yet.
        Some(if written.verdict.is_empty() { stored_summary(&folder).unwrap_or(written) } else { written })
    };
    Row {
        name: &entry.name,
        status: if done { JobState::Done } else { JobState::Failed }.name(),
        link: done.then_some(if record.has_report { "report.html" } else { "summary.json" }),
        values: &entry.settings.values,
        // Without the lists, so that the memory of a large batch does not grow with its picks.
        summary: done.then(read).flatten().map(|summary: Summary| Summary {
            shot_delays: Vec::new(),
            downweighted: Vec::new(),
            set_aside: Vec::new(),
            suspect_shots: Vec::new(),
            ..summary
        }),
        seconds: ended.then_some(record.seconds),
        reason: if ended { &record.reason } else { NOT_FINISHED },
    }
}

/// A job's row of the CSV file.
fn fields(entry: &Entry, row: &Row<'_>) -> Vec<String> {
    let measures = row.summary.as_ref().map_or_else(Default::default, |summary| {
        [
            summary.picks_used.to_string(),
            summary.cells.to_string(),
            summary.iterations.to_string(),
            summary.rms.to_string(),
            summary.chi2.to_string(),
            summary.covered_area.to_string(),
            summary.depth_of_investigation.to_string(),
            summary.style.clone(),
            summary.damping.to_string(),
            summary.warnings.len().to_string(),
        ]
    });
    let mut fields = vec![as_path(&entry.name), row.status.into(), entry.source.display().to_string()];
    fields.extend(row.values.iter().cloned().chain(measures));
    fields.extend([row.seconds.map_or(String::new(), |seconds| seconds.to_string()), row.reason.into()]);
    let verdict = |summary: &Summary| [summary.verdict.clone(), summary.verdict_reasons.join("; ")];
    fields.extend(row.summary.as_ref().map(verdict).unwrap_or_default());
    fields.into_iter().map(as_text).collect()
}
