//! Finding the trace that a row of a table of picks was made on.

use std::collections::{BTreeSet, HashMap};

use seistomo_formats::InputError;
use seistomo_formats::records::{CorrectedRow, CorrectedTable, Stamp, TraceDigest};
use seistomo_input::{Channel, Records};

/// The traces of a job, each known by the position of its channel among all.
pub(super) struct Traces<'a> {
    by_name: HashMap<(&'a str, usize), usize>,
    /// `None` for samples that several traces have, as dead ones do.
    by_digest: HashMap<TraceDigest, Option<usize>>,
    digests: &'a [TraceDigest],
    /// The file and the channel of each.
    each: Vec<(&'a str, &'a Channel)>,
    passed_over: &'a BTreeSet<(String, usize)>,
}

/// The trace of a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub trace: usize,
    /// Its start time on the clock of the row's time. Tables from before stamps do not say.
    pub start_time: Option<f64>,
}

impl<'a> Traces<'a> {
    pub fn new(records: &'a Records, digests: &'a [TraceDigest]) -> Self {
        let names = records.channels().map(|(gather, channel)| (gather.name.as_str(), channel.trace));
        let mut by_digest = HashMap::new();
        for (trace, &digest) in digests.iter().enumerate() {
            by_digest.entry(digest).and_modify(|only| *only = None).or_insert(Some(trace));
        }
        let each = records.channels().map(|(gather, channel)| (gather.name.as_str(), channel)).collect();
        Self { by_name: names.zip(0..).collect(), by_digest, digests, each, passed_over: &records.passed_over }
    }

    /// Whether `row` is of another component than the one that is picked.
    pub fn is_passed_over(&self, row: &CorrectedRow) -> bool {
        self.passed_over.contains(&(row.file.clone(), row.trace))
    }

    /// The trace that has the samples of the `stamp` of `row`, even if its file has been renamed.
    pub fn of_stamp(&self, row: &CorrectedRow, stamp: &Stamp) -> Option<usize> {
        let named = self.named(&row.file, row.trace).filter(|&trace| self.digests[trace] == stamp.digest);
        named.or_else(|| (*self.by_digest.get(&stamp.digest)?).filter(|&trace| self.each[trace].1.trace == row.trace))
    }

    pub fn named(&self, file: &str, trace: usize) -> Option<usize> {
        self.by_name.get(&(file, trace)).copied()
    }

    /// The trace of `row`, which is one of `table`. A row with no stamp goes by the nearest of its file that has one.
    pub fn of_row(&self, row: &CorrectedRow, table: &Stamped<'_>) -> Result<Match, InputError> {
        let fault = |what: &str| {
            let message = format!("a person picked trace {} of {}, {what}", row.trace, row.file);
            let help = "give the records that the table was made of, remove the row, or write to another folder";
            InputError::new(&table.table.checksum.path, message, help).on_line(row.line)
        };
        let absent = || fault("which the job does not have");
        let Some((witness, stamp)) = table.witness(row) else {
            return Ok(Match { trace: self.named(&row.file, row.trace).ok_or_else(absent)?, start_time: None });
        };
        let is_named = self.named(&row.file, row.trace).is_some();
        if self.of_stamp(witness, stamp).is_none() && self.by_digest.get(&stamp.digest).is_some_and(Option::is_some) {
            let help = "sort or copy whole rows only; undo that, or delete the column `stamp`";
            let error = InputError::new(&table.table.checksum.path, "the stamp is that of another trace", help);
            return Err(error.on_line(witness.line));
        }
        let other = || if is_named { fault("but the job's file of that name is another record") } else { absent() };
        let seen = self.of_stamp(witness, stamp).ok_or_else(other)?;
        if row.stamp.is_some() {
            return Ok(Match { trace: seen, start_time: Some(stamp.start_time) });
        }
        let (file, &Channel { start_time, .. }) = self.each[seen];
        let trace = self.named(file, row.trace).ok_or_else(absent)?;
        Ok(Match { trace, start_time: Some(stamp.start_time + (self.each[trace].1.start_time - start_time)) })
    }
}

/// A table, with the rows of each file that have a stamp.
pub(super) struct Stamped<'a> {
    table: &'a CorrectedTable,
    of_file: HashMap<&'a str, Vec<&'a CorrectedRow>>,
}

impl<'a> Stamped<'a> {
    pub fn new(table: &'a CorrectedTable) -> Self {
        let mut of_file: HashMap<_, Vec<_>> = HashMap::new();
        for row in table.rows.iter().filter(|row| row.stamp.is_some()) {
            of_file.entry(row.file.as_str()).or_default().push(row);
        }
        Self { table, of_file }
    }

    fn witness(&self, row: &'a CorrectedRow) -> Option<(&'a CorrectedRow, &'a Stamp)> {
        let nearest =
            || self.of_file.get(&*row.file)?.iter().copied().min_by_key(|other| other.trace.abs_diff(row.trace));
        let witness = if row.stamp.is_some() { row } else { nearest()? };
        Some((witness, witness.stamp.as_ref()?))
    }
}
