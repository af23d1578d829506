//! What the readers have found open to doubt in the headers, as far as the job has not settled it.

use std::collections::BTreeMap;

use seistomo_formats::InputError;
use seistomo_formats::records::{Query, Subject};
use seistomo_job::RecordOptions;

use super::shots::ShotFile;
use crate::warning::Warning;

/// A warning for each subject, which names the first of the `files` that it is open in.
pub(super) fn open(files: &[ShotFile<'_>], options: &RecordOptions) -> Vec<Warning> {
    let mut first_and_others: BTreeMap<Subject, (InputError, usize)> = BTreeMap::new();
    for file in files {
        let stated = || file.entries().map(|entry| entry.stated);
        let is_open = |query: &&Query| match query.subject {
            Subject::StartTime => stated().any(|stated| stated.start_time.is_none()),
            Subject::Interval => options.interval.is_none(),
            Subject::Positions => stated().any(|stated| stated.source.x.is_none() || !stated.places_receiver()),
            Subject::Length | Subject::Encoding => true,
        };
        for Query { subject, notice } in file.queries.iter().filter(is_open) {
            let entry = first_and_others.entry(*subject).and_modify(|(_, others)| *others += 1);
            entry.or_insert_with(|| (notice.clone(), 0));
        }
    }
    let warning = |(subject, (mut notice, others)): (Subject, (InputError, usize))| {
        if others > 0 {
            notice.message += &format!(" (likewise in {others} more records)");
        }
        if subject == Subject::Encoding { Warning::Note(notice) } else { Warning::Doubt(notice) }
    };
    first_and_others.into_iter().map(warning).collect()
}

/// The doubt about headers by which recording began after the shot, since some instruments write a pre-trigger so.
pub(super) fn late_start(files: &[ShotFile<'_>]) -> Option<InputError> {
    let is_unquestioned = |file: &&ShotFile<'_>| file.queries.iter().all(|query| query.subject != Subject::StartTime);
    files.iter().filter(is_unquestioned).find_map(|file| {
        let by_headers = file.entries().filter(|entry| entry.stated.start_time.is_none());
        let delay = by_headers.map(|entry| entry.header.start_time).find(|&time| time > 0.0)?;
        let message = format!("by its delay, recording began {delay} s after the shot");
        let help = format!("set records.start_time to {delay} to confirm that, or to -{delay} if it began before");
        Some(InputError::new(file.path, message, help))
    })
}
