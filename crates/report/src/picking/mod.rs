//! The page on which people correct first-break picks: one file that needs no network or server.
//!
//! It is written as a stream, so that only one gather is in memory at a time: [`write_head`], then
//! [`write_gather`] for each gather in file order, then [`write_foot`].

mod excerpt;
#[cfg(test)]
mod tests;

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use minijinja::Environment;
use minijinja::value::Serde;
use seistomo_model::Point;
use serde::Serialize;

use excerpt::{Excerpt, Framing};

/// The page's scripts, which share one scope. The last one starts the page.
const SCRIPTS: &[&str] = &[
    include_str!("gathers.js"),
    include_str!("amplitudes.js"),
    include_str!("view.js"),
    include_str!("edits.js"),
    include_str!("table.js"),
    include_str!("drafts.js"),
    include_str!("saving.js"),
    include_str!("canvas.js"),
    include_str!("axes.js"),
    include_str!("traces.js"),
    include_str!("marks.js"),
    include_str!("words.js"),
    include_str!("editor.js"),
    include_str!("mouse.js"),
    include_str!("keys.js"),
    include_str!("start.js"),
];

/// The traces of one shot or stack, with their picks.
#[derive(Clone, Debug)]
pub struct GatherView {
    /// How much its picks need a person's eye, from 0 to 1. The page lists the highest first.
    pub doubt: f64,
    /// Why it is doubtful.
    pub notes: Vec<String>,
    /// The times that hold the first breaks, in seconds after the shot. They are the first view.
    pub window: [f64; 2],
    /// The dominant period of the first breaks, in seconds.
    pub period: f64,
    /// Its traces, in the order of their rows in `picks.csv`.
    pub traces: Vec<TraceView>,
}

/// A trace and its pick.
#[derive(Clone, Debug)]
pub struct TraceView {
    /// The name in `picks.csv` of the record whose row holds its pick. One file may give several gathers.
    pub file: String,
    /// That name as a field of the table.
    pub field: String,
    /// Its number in the file, as `picks.csv` gives it.
    pub trace: usize,
    /// Where the shot was.
    pub source: Point,
    /// Where it was recorded.
    pub receiver: Point,
    /// Whether it is drawn at its source, as in the gather of one receiver.
    pub stands_at_source: bool,
    /// The time of the first sample, in seconds after the shot.
    pub start_time: f64,
    /// The time between samples, in seconds.
    pub interval: f64,
    /// The whole raw trace. The page holds only the part round the window.
    pub samples: Vec<f32>,
    /// If that is a stack: the samples of each blow at the same times, and whether it was subtracted.
    pub blows: Vec<(Vec<f32>, bool)>,
    /// The pick, in seconds after the shot.
    pub time: Option<f64>,
    /// The pick's error, in seconds.
    pub error: Option<f64>,
    /// Whether the inversion uses the pick.
    pub valid: bool,
    /// Whether a person made the pick, or deleted it.
    pub is_personal: bool,
    /// The time through the model, in seconds after the shot.
    pub predicted: Option<f64>,
    /// The last field of its row.
    pub stamp: String,
}

#[derive(Serialize)]
struct Head<'a> {
    title: &'a str,
    warnings: &'a [String],
    style: &'static str,
}

/// A gather as `gathers.js` reads it.
#[derive(Serialize)]
struct StoredGather<'a> {
    doubt: f64,
    notes: &'a [String],
    window: [f64; 2],
    period: f64,
    traces: Vec<StoredTrace<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct StoredTrace<'a> {
    file: &'a str,
    field: &'a str,
    number: usize,
    source: [f64; 2],
    receiver: [f64; 2],
    stands_at_source: bool,
    start: f64,
    interval: f64,
    count: usize,
    peak: f32,
    blows: Vec<StoredBlow>,
    predicted: Option<f64>,
    stamp: String,
    loaded: StoredPick,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct StoredPick {
    time: Option<f64>,
    error: Option<f64>,
    valid: bool,
    is_personal: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct StoredBlow {
    peak: f32,
    is_opposite: bool,
}

impl<'a> StoredTrace<'a> {
    /// With the `excerpts` of its samples, and then of each of its blows.
    fn new(trace: &'a TraceView, excerpts: &[Excerpt]) -> Self {
        let (excerpt, blows) = (&excerpts[0], excerpts[1..].iter().zip(&trace.blows));
        Self {
            file: &trace.file,
            field: &trace.field,
            stands_at_source: trace.stands_at_source,
            blows: blows.map(|(blow, &(_, is_opposite))| StoredBlow { peak: blow.peak, is_opposite }).collect(),
            number: trace.trace,
            source: [trace.source.x, trace.source.z],
            receiver: [trace.receiver.x, trace.receiver.z],
            start: excerpt.start_time,
            interval: excerpt.interval,
            count: excerpt.codes.len(),
            peak: excerpt.peak,
            predicted: trace.predicted,
            stamp: trace.stamp.clone(),
            loaded: StoredPick {
                time: trace.time,
                error: trace.error,
                valid: trace.valid,
                is_personal: trace.is_personal,
            },
        }
    }
}

/// Starts the page. The title and the warnings are shown as text, whatever they hold.
pub fn write_head(out: &mut dyn io::Write, title: &str, warnings: &[String]) -> io::Result<()> {
    let head = Head { title, warnings, style: include_str!("page.css") };
    // The name's ending turns on HTML escaping.
    let rendered = Environment::new().render_named_str("head.html", include_str!("head.html"), Serde(&head));
    writeln!(out, "{}", rendered.map_err(io::Error::other)?)
}

/// Adds a gather: its picks as JSON, and then its samples, which the page decodes only to show them.
pub fn write_gather(out: &mut dyn io::Write, gather: &GatherView) -> io::Result<()> {
    let framing = Framing::of(gather);
    let of_trace = |trace: &TraceView| {
        let all = std::iter::once(&trace.samples).chain(trace.blows.iter().map(|blow| &blow.0));
        all.map(|samples| framing.excerpt(trace, samples)).collect()
    };
    let excerpts: Vec<Vec<Excerpt>> = gather.traces.iter().map(of_trace).collect();
    let stored = StoredGather {
        doubt: if gather.doubt.is_nan() { 1.0 } else { gather.doubt.clamp(0.0, 1.0) },
        notes: &gather.notes,
        window: framing.window,
        period: framing.period,
        traces: gather.traces.iter().zip(&excerpts).map(|(trace, excerpt)| StoredTrace::new(trace, excerpt)).collect(),
    };
    // A `<` in a name could otherwise end the script element.
    let json = serde_json::to_string(&stored)?.replace('<', "\\u003c");
    writeln!(out, r#"<script type="application/json" class="gather">{json}</script>"#)?;
    let bytes: Vec<u8> =
        excerpts.iter().flatten().flat_map(|excerpt| &excerpt.codes).flat_map(|code| code.to_le_bytes()).collect();
    writeln!(out, r#"<script type="text/plain">{}</script>"#, STANDARD.encode(bytes))
}

/// Ends the page.
pub fn write_foot(out: &mut dyn io::Write) -> io::Result<()> {
    writeln!(out, "<script>\n{}</script>\n</body>\n</html>", SCRIPTS.join("\n"))
}
