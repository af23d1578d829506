//! The page of a batch.

use seistomo_formats::Summary;
use seistomo_model::Verdict;

use crate::text::number;
use crate::{Block, Entry, Page, ReportError, format_area, format_length, format_time};

const MEASURES: [&str; 8] =
    ["verdict", "RMS", "χ²", "covered area", "depth of investigation", "warnings", "time", "reason"];

/// What a batch shows of one job.
pub struct Row<'a> {
    /// The name of its folder.
    pub name: &'a str,
    /// The word for its state.
    pub status: &'static str,
    /// The file in its folder to link to.
    pub link: Option<&'static str>,
    /// The value of each swept key.
    pub values: &'a [String],
    /// How it went, if it is done.
    pub summary: Option<Summary>,
    /// How long it took.
    pub seconds: Option<f64>,
    /// Why it failed.
    pub reason: &'a str,
}

/// The page of a batch, of whose `jobs` so many are `done`. It ends with the batch's `settings`.
pub fn html(
    title: String,
    swept: &[String],
    rows: &[Row<'_>],
    [done, jobs]: [usize; 2],
    settings: String,
) -> Result<String, ReportError> {
    let headings = ["job", "status"].into_iter().chain(swept.iter().map(String::as_str)).chain(MEASURES);
    let table = [headings.map(Entry::from).collect()].into_iter().chain(rows.iter().map(entries));
    let counted = |verdict: Verdict| {
        let count =
            rows.iter().flat_map(|row| &row.summary).filter(|summary| summary.verdict == verdict.name()).count();
        format!("{count} {}", verdict.name())
    };
    let verdicts =
        format!(" Their verdicts: {}.", [Verdict::Good, Verdict::Fair, Verdict::Poor].map(counted).join(", "));
    let blocks = vec![
        Block::Lead(format!("{done} of {jobs} jobs are done.{verdicts}")),
        Block::Table(table.collect()),
        Block::Heading("Settings".into()),
        Block::Code(settings),
    ];
    Page { title, blocks, viewer: None }.html()
}

fn entries(row: &Row<'_>) -> Vec<Entry> {
    let measures = row.summary.as_ref().map_or_else(Default::default, |summary| {
        [
            summary.verdict.clone(),
            format_time(summary.rms),
            number(summary.chi2),
            format_area(summary.covered_area),
            format_length(summary.depth_of_investigation),
            summary.warnings.len().to_string(),
        ]
    });
    let mut entries = vec![Entry { text: row.name.into(), link: row.link.map(|file| format!("{}/{file}", row.name)) }];
    entries.push(row.status.into());
    entries.extend(row.values.iter().cloned().chain(measures).map(Entry::from));
    entries.push(row.seconds.map_or(String::new(), |seconds| format!("{seconds:.1} s")).into());
    let is_good = |summary: &&Summary| summary.verdict == Verdict::Good.name();
    let against = row.summary.as_ref().filter(|summary| !is_good(summary));
    entries.push(against.map_or(row.reason.into(), |summary| summary.verdict_reasons.join("; ").into()));
    entries
}
