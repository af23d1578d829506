//! The gathers and their picks, as the page for correcting them shows them.

use std::io::{self, Write};

use seistomo_formats::cells::name_field;
use seistomo_formats::records::TracePick;
use seistomo_input::Channel;
use seistomo_model::statistics::{CAUCHY_WIDTH, extent};
use seistomo_report::picking::{GatherView, TraceView, write_foot, write_gather, write_head};

use super::Picking;

/// The first view runs from this many periods before the shot or the first pick,
const PERIODS_BEFORE: f64 = 0.5;
/// to this many after the last, which shows the lobes that follow it.
const PERIODS_AFTER: f64 = 2.0;
/// Where nothing shows the period, a record is taken to be this many long.
const PERIODS_IN_RECORD: f64 = 20.0;

impl Picking {
    /// Writes the page, reading the samples of one gather at a time.
    pub(super) fn write_page(&self, page: &mut dyn Write) -> io::Result<()> {
        write_head(page, &self.title, &self.warnings().iter().map(ToString::to_string).collect::<Vec<_>>())?;
        let mut rows = self.rows.iter();
        for ((gather, picked), findings) in self.records.gathers.iter().zip(&self.picked.gathers).zip(&self.findings) {
            let samples = gather.samples().map_err(io::Error::other)?;
            let each = gather.channels.iter().zip(samples).zip(&picked.predicted).zip(rows.by_ref());
            let traces: Vec<TraceView> = each
                .map(|(((channel, samples), &predicted), row)| trace_view(channel, samples, predicted, row))
                .collect();
            let (window, period) = framing(&traces, self.picked.period);
            let (doubt, mut notes) = doubt(&traces);
            notes.extend(findings.iter().map(|finding| finding.message.clone()));
            let doubt = if findings.is_empty() { doubt } else { 1.0 };
            let (file, field) = (gather.name.clone(), name_field(&gather.name));
            write_gather(page, &GatherView { file, field, doubt, notes, window, period, traces })?;
        }
        write_foot(page)
    }
}

fn trace_view(channel: &Channel, samples: Vec<f32>, predicted: Option<f64>, row: &TracePick) -> TraceView {
    let &TracePick { trace, source, receiver, time, error, valid, .. } = row;
    let &Channel { start_time, interval, .. } = channel;
    let is_personal = row.origin.is_personal();
    let stamp = row.stamp().to_string();
    TraceView {
        trace,
        source,
        receiver,
        start_time,
        interval,
        samples,
        time,
        error,
        valid,
        is_personal,
        predicted,
        stamp,
    }
}

/// The times to show first, and the period.
fn framing(traces: &[TraceView], period: Option<f64>) -> ([f64; 2], f64) {
    let ends = |trace: &TraceView| [trace.start_time, trace.start_time + trace.samples.len() as f64 * trace.interval];
    let (start, end) = extent(traces.iter().flat_map(ends));
    let period = period.unwrap_or((end - start) / PERIODS_IN_RECORD);
    let (first, last) = extent(traces.iter().flat_map(|trace| [trace.time, trace.predicted]).flatten());
    if first > last {
        return ([start, end], period);
    }
    ([first.min(0.0) - PERIODS_BEFORE * period, last + PERIODS_AFTER * period], period)
}

/// The share of the traces that no person has seen to and that have no pick or one far from the prediction, in words too.
fn doubt(traces: &[TraceView]) -> (f64, Vec<String>) {
    let open = || traces.iter().filter(|trace| !trace.is_personal);
    let is_astray = |trace: &&TraceView| match (trace.time, trace.error, trace.predicted) {
        (Some(time), Some(error), Some(predicted)) => (time - predicted).abs() > CAUCHY_WIDTH * error,
        _ => false,
    };
    let (unpicked, astray) = (open().filter(|trace| trace.time.is_none()).count(), open().filter(is_astray).count());
    let notes = [(unpicked, "with no pick"), (astray, "far from the prediction")];
    let notes = notes.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
    ((unpicked + astray) as f64 / traces.len() as f64, notes.collect())
}
