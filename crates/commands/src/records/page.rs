//! The gathers and their picks, as the page for correcting them shows them.

use std::io::{self, Write};

use seistomo_formats::InputError;
use seistomo_formats::cells::name_field;
use seistomo_formats::records::TracePick;
use seistomo_input::{Channel, listed};
use seistomo_model::statistics::{CAUCHY_WIDTH, extent};
use seistomo_picker::PickedShot;
use seistomo_report::picking::{GatherView, TraceView, write_foot, write_gather, write_head};

use super::Picking;
use super::picked::PickedRecords;

/// The first view runs from this many periods before the shot or the first pick,
const PERIODS_BEFORE: f64 = 0.5;
/// to this many after the last, which shows the lobes that follow it.
const PERIODS_AFTER: f64 = 2.0;
/// Where nothing shows the period, a record is taken to be this many long.
const PERIODS_IN_RECORD: f64 = 20.0;
/// The doubt of a gather with a wrong position or trigger, which lists it after any that has a wrong cycle.
const OTHER_FAULT: f64 = 0.9;

impl Picking {
    /// Writes the page, reading the samples of one gather at a time.
    pub(super) fn write_page(&self, page: &mut dyn Write) -> io::Result<()> {
        write_head(page, &self.title, &self.warnings().iter().map(ToString::to_string).collect::<Vec<_>>())?;
        for (index, shot) in self.line.picked.shots.iter().enumerate() {
            let traces = self.trace_views(shot).map_err(io::Error::other)?;
            let (window, period) = framing(&traces, self.line.picked.period);
            let (doubt, mut notes) =
                if shot.is_left_out { (0.0, vec!["left out as a bad blow".into()]) } else { doubt(&traces) };
            let reasons = self.reasons(index);
            // A branch on the wrong cycle is the one fault that only this page can mend.
            let doubt = match (shot.slips.is_empty(), reasons.is_empty()) {
                (false, _) => 1.0,
                (true, false) => OTHER_FAULT,
                (true, true) => OTHER_FAULT * doubt,
            };
            notes.extend(reasons);
            let blows = shot.stack.blows.len();
            notes.extend((blows > 1).then(|| format!("a stack of {blows} blows: {}", listed(self.line.names(shot)))));
            write_gather(page, &GatherView { doubt, notes, window, period, traces })?;
        }
        write_foot(page)
    }

    /// The traces of `shot`, each with the row that holds its pick.
    fn trace_views(&self, shot: &PickedShot) -> Result<Vec<TraceView>, InputError> {
        let PickedRecords { records, assembly, .. } = &self.line;
        let mut blows = shot.stack.lined_up(&assembly.gathers, &|index| assembly.samples(records, index))?;
        let sums = shot.stack.sum(&blows);
        let is_of_receiver = assembly.are_of_receivers[shot.stack.first()];
        let view = |(index, samples): (usize, Vec<f32>)| {
            let row = &self.rows[self.line.holder(shot, index, &self.corrections)];
            let &TracePick { trace, source, receiver, time, error, valid, .. } = row;
            let &Channel { start_time, interval, .. } = assembly.channel(records, self.line.rows_of(shot)[index]);
            let each = blows.iter_mut().zip(&shot.stack.blows).filter(|_| shot.stack.blows.len() > 1);
            TraceView {
                file: row.file.clone(),
                field: name_field(&row.file),
                trace,
                source,
                receiver,
                stands_at_source: is_of_receiver,
                start_time,
                interval,
                samples,
                blows: each.map(|(traces, blow)| (std::mem::take(&mut traces[index]), blow.is_opposite)).collect(),
                time,
                error,
                valid,
                is_personal: row.origin.is_personal(),
                predicted: shot.predicted[index],
                stamp: row.stamp().to_string(),
            }
        };
        Ok(sums.into_iter().enumerate().map(view).collect())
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
