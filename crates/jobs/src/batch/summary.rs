//! `summary.csv` and the page of a batch.

use std::path::{Path, PathBuf};

use seistomo_formats::InputError;
use seistomo_report::{Block, Entry as Cell, Page, format_area, format_length, format_time};

use super::Batch;
use super::file::Entry;
use super::record::State;
use crate::folder::Folder;
use crate::text::figure;
use crate::{Error, Summary};

pub(crate) const SUMMARY: &str = "summary.csv";
const LEADING: [&str; 3] = ["job", "status", "input"];
const TRAILING: [&str; 12] = [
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
];
const NOT_FINISHED: &str = "it has not finished: it was stopped, or has not started; run the batch again";

/// The folders of the jobs that are done, if `folder` is that of a batch.
pub(crate) fn finished_jobs(folder: &Path) -> Option<Vec<PathBuf>> {
    let mut reader = csv::Reader::from_path(folder.join(SUMMARY)).ok()?;
    reader.headers().ok().filter(|names| names.iter().take(LEADING.len()).eq(LEADING))?;
    Some(reader.records().flatten().filter(|row| &row[1] == "done").map(|row| folder.join(&row[0])).collect())
}

/// Writes the summary, with or without the `unfinished` jobs. Returns their states, and where it is.
pub(super) fn write(batch: &Batch, unfinished: bool) -> Result<(Vec<State>, String), Error> {
    let path = batch.out.join(SUMMARY);
    if path.exists() && finished_jobs(&batch.out).is_none() {
        return Err(InputError::new(
            path,
            "this file of yours would be overwritten by the summary",
            "choose another folder with --out",
        )
        .into());
    }
    let mut states = batch.states();
    loop {
        write_once(batch, &states, unfinished)?;
        // Another share may have ended meanwhile, and had its newer summary replaced by this one.
        let now = batch.states();
        if std::mem::replace(&mut states, now) == states {
            return Ok((states, format!("the summary is in {} and report.html beside it\n", path.display())));
        }
    }
}

fn write_once(batch: &Batch, states: &[State], unfinished: bool) -> Result<(), Error> {
    let swept = || batch.swept.iter().map(String::as_str);
    let mut csv = csv::Writer::from_writer(Vec::new());
    let unwritable = |error: csv::Error| Error::write(batch.out.join(SUMMARY), error.into());
    csv.write_record(LEADING.into_iter().chain(swept()).chain(TRAILING)).map_err(unwritable)?;
    let shown = ["RMS", "χ²", "covered area", "depth of investigation", "warnings", "time", "reason"];
    let mut rows: Vec<Vec<Cell>> =
        vec![["job", "status"].into_iter().chain(swept()).chain(shown).map(Cell::from).collect()];
    for (entry, state) in
        batch.entries.iter().zip(states).filter(|(_, state)| unfinished || **state != State::Unfinished)
    {
        let (record, row) = rows_of(batch, entry, state);
        csv.write_record(record).map_err(unwritable)?;
        rows.push(row);
    }
    let done = states.iter().filter(|state| matches!(state, State::Done(_))).count();
    let blocks = vec![
        Block::Verdict(format!("{done} of {} jobs are done.", states.len())),
        Block::Table(rows),
        Block::Heading("Settings".into()),
        Block::Code(
            batch.overrides.iter().fold(std::fs::read_to_string(&batch.path).unwrap_or_default(), |text, each| {
                format!("{text}\n# --set {each}")
            }),
        ),
    ];
    let page =
        Page { title: batch.path.file_name().unwrap_or_default().to_string_lossy().into_owned(), blocks, viewer: None };
    let mut folder = Folder::new(&batch.out, &[])?;
    folder.add("report.html", page.html().map_err(Error::report)?)?;
    folder.add(SUMMARY, csv.into_inner().unwrap_or_default())?;
    folder.commit().map(drop)
}

/// A job's row of the CSV file, and of the page.
fn rows_of(batch: &Batch, entry: &Entry, state: &State) -> (Vec<String>, Vec<Cell>) {
    let (status, seconds, reason, link) = match state {
        State::Done(record) => {
            ("done", Some(record.seconds), "", Some(if record.has_report { "report.html" } else { "summary.json" }))
        }
        State::Failed(record) => ("failed", Some(record.seconds), record.reason.as_str(), None),
        State::Unfinished => ("failed", None, NOT_FINISHED, None),
    };
    let summary: Option<Summary> = link.and_then(|_| {
        serde_json::from_slice(&std::fs::read(batch.out.join(&entry.name).join("summary.json")).ok()?).ok()
    });
    let exact = summary.as_ref().map_or_else(Default::default, |s| {
        let (counts, sizes) = (
            [s.picks_used, s.cells, s.iterations].map(|n| n.to_string()),
            [s.rms, s.chi2, s.covered_area, s.depth_of_investigation].map(|v| v.to_string()),
        );
        counts
            .into_iter()
            .chain(sizes)
            .chain([s.style.clone(), s.damping.to_string(), s.warnings.len().to_string()])
            .collect::<Vec<_>>()
    });
    let values = || entry.settings.values.iter().cloned();
    let record = [entry.name.clone(), status.into(), entry.source.display().to_string()].into_iter().chain(values());
    let padded = exact.into_iter().chain(std::iter::repeat(String::new())).take(TRAILING.len() - 2);
    let record =
        record.chain(padded).chain([seconds.map_or(String::new(), |seconds| seconds.to_string()), reason.into()]);

    let readable = summary.map_or_else(Default::default, |s| {
        [
            format_time(s.rms),
            figure(s.chi2),
            format_area(s.covered_area),
            format_length(s.depth_of_investigation),
            s.warnings.len().to_string(),
        ]
    });
    let rest = [status.to_owned()]
        .into_iter()
        .chain(values())
        .chain(readable)
        .chain([seconds.map_or(String::new(), |s| format!("{s:.1} s")), reason.into()]);
    let name = Cell { text: entry.name.clone(), link: link.map(|file| format!("{}/{file}", entry.name)) };
    (record.collect(), [name].into_iter().chain(rest.map(Cell::from)).collect())
}
