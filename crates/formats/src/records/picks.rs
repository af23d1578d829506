//! Writing the table of picks made on records.

use seistomo_model::{Point, Tomogram};

use super::samples::TraceDigest;
use super::stamp::{Origin, Stamp};
use crate::cells::name_field;
use crate::write::push_row;

const HEADER: &str = "file,trace,source_x,source_z,receiver_x,receiver_z,time,error,valid,origin,stamp";
/// It has all the columns of the other.
const INVERTED_HEADER: &str =
    "source_x,source_z,receiver_x,receiver_z,time,error,predicted,residual,used,weight,file,trace,valid,origin,stamp";
/// The column that follows those where blows were stacked.
pub(crate) const STACK: &str = "stack";

/// Whether a column of this `name` is one that is written.
pub(super) fn is_ours(name: &str) -> bool {
    INVERTED_HEADER.split(',').chain([STACK]).any(|own| own == name)
}

/// One row of the table.
#[derive(Clone, Debug, PartialEq)]
pub struct TracePick {
    /// The name of the record.
    pub file: String,
    /// The trace in it, from 1.
    pub trace: usize,
    /// Its samples.
    pub digest: TraceDigest,
    /// The time of the first of them, in s after the shot.
    pub start_time: f64,
    /// The source, in the section.
    pub source: Point,
    /// The receiver.
    pub receiver: Point,
    /// The first break, in s after the shot.
    pub time: Option<f64>,
    /// Its standard error, in s.
    pub error: Option<f64>,
    /// Whether it is to be used.
    pub valid: bool,
    /// Who made it.
    pub origin: Origin,
    /// The record whose row holds the pick, if this is one of several blows and holds none.
    pub stack: Option<String>,
}

impl TracePick {
    /// Its stamp, before any inversion.
    pub fn stamp(&self) -> Stamp {
        let &Self { digest, start_time, time, error, valid, origin, .. } = self;
        Stamp { digest, start_time, time, error, valid, used: false, origin }
    }

    fn positions(&self) -> [Option<f64>; 4] {
        [self.source.x, self.source.z, self.receiver.x, self.receiver.z].map(Some)
    }

    /// The columns that end both tables.
    fn ending(&self, stamp: Stamp, has_stacks: bool) -> String {
        let stack = has_stacks.then(|| format!(",{}", self.stack.as_deref().map(name_field).unwrap_or_default()));
        format!(",{},{},{stamp}{}\n", u8::from(stamp.valid), stamp.origin.name(), stack.unwrap_or_default())
    }
}

/// The text of `picks.csv`.
pub fn picks_csv<'a>(picks: impl IntoIterator<Item = &'a TracePick> + Clone) -> String {
    let has_stacks = picks.clone().into_iter().any(|pick| pick.stack.is_some());
    let mut text = header(HEADER, has_stacks);
    for pick in picks {
        text += &format!("{},{},", name_field(&pick.file), pick.trace);
        push_row(&mut text, ',', pick.positions().into_iter().chain([pick.time, pick.error]));
        // The row goes on where `push_row` ended it.
        text.pop();
        text += &pick.ending(pick.stamp(), has_stacks);
    }
    text
}

/// The `picks.csv` of a run on records: the columns of any run's, and then those that only `picks` have.
pub fn inverted_picks_csv(picks: &[TracePick], tomogram: &Tomogram) -> String {
    let has_stacks = picks.iter().any(|pick| pick.stack.is_some());
    let mut text = header(INVERTED_HEADER, has_stacks);
    for (row, pick) in picks.iter().enumerate() {
        let (predicted, used) = (tomogram.predicted[row], tomogram.used[row]);
        // A person's error is theirs to keep, even if the job gives all picks another.
        let in_fit = tomogram.picks.errors.as_ref().filter(|_| used && !pick.origin.is_personal());
        let error = in_fit.map(|errors| errors[row]).or(pick.error);
        let residual = pick.time.zip(predicted).map(|(time, predicted)| time - predicted);
        let outcome = [pick.time, error, predicted, residual, Some(f64::from(used)), Some(tomogram.weights[row])];
        push_row(&mut text, ',', pick.positions().into_iter().chain(outcome));
        text.pop();
        text += &format!(
            ",{},{}{}",
            name_field(&pick.file),
            pick.trace,
            pick.ending(Stamp { error, used, ..pick.stamp() }, has_stacks)
        );
    }
    text
}

fn header(columns: &str, has_stacks: bool) -> String {
    if has_stacks { format!("{columns},{STACK}\n") } else { format!("{columns}\n") }
}
