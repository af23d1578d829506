//! When a trace began, by the five times and the scalar that its header may have.

use super::fields::{SCALARS, trace};
use super::headers::scaled;
use crate::TimeUnit;
use crate::records::bytes::Header;

/// The time of a trace's first sample, in s after the shot, and what is open to doubt in that.
pub(super) struct Start {
    pub time: f64,
    pub doubts: Vec<String>,
}

impl Start {
    /// For a trace that lasts so many seconds, in a file of this `revision`.
    pub fn of(header: Header<'_>, revision: u64, duration: f64) -> Self {
        let written = header.signed(trace::TIME_SCALAR);
        let is_legal = SCALARS.contains(&written.unsigned_abs());
        let milliseconds = |field| scaled(header.signed(field), if is_legal { written } else { 1 });
        // Programs keep numbers of their own in these bytes. One that would put the shot off the trace is such.
        let if_plausible = |time: f64| if time.abs() < duration * TimeUnit::Ms.per_second() { time } else { 0.0 };
        let (delay, statics) = (milliseconds(trace::DELAY), if_plausible(milliseconds(trace::STATIC_APPLIED)));
        let lag = if_plausible(milliseconds(trace::LAG_A) + milliseconds(trace::LAG_B));

        let is_scaled = written.abs() > 1 && [delay, statics, lag] != [0.0; 3];
        let doubts = [
            (is_scaled && !is_legal && revision > 0).then(|| {
                format!("the times' scalar (bytes 215-216) is {written}, which SEG-Y lacks, and was not used")
            }),
            (is_scaled && is_legal && revision == 0).then(|| {
                format!("the times' scalar (bytes 215-216) of {written} was used, though revision 0 has none there")
            }),
            (lag != 0.0 && delay == 0.0)
                .then(|| format!("by its lag A and lag B (bytes 105-108), the shot is {lag} ms into the trace")),
            (lag != 0.0 && delay != 0.0 && delay != -lag).then(|| {
                format!("the delay of {delay} ms was used, and not the lag A and lag B (bytes 105-108) of {lag} ms")
            }),
            (statics != 0.0).then(|| {
                format!("a static of {statics} ms had been added to the times (bytes 103-104), and was taken off")
            }),
        ];
        let time = (if delay == 0.0 { 0.0 - lag } else { delay } - statics) / TimeUnit::Ms.per_second();
        Self { time, doubts: doubts.into_iter().flatten().collect() }
    }
}
