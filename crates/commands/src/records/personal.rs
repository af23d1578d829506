//! The picks that a person has made: in the table of the output folder, and in a file that the job names.

use std::collections::BTreeMap;
use std::path::Path;

use seistomo_formats::records::{CorrectedRow, CorrectedTable, Origin, Standing, TraceDigest};
use seistomo_formats::{Checksum, InputError, RawPick};
use seistomo_input::{Archive, Records};
use seistomo_job::PickOptions;
use seistomo_model::Survey;
use seistomo_store::Carried;

use super::matching::{Match, Stamped, Traces};

/// A copy of a person's rows as they were last written. An older table that is put in their place cannot wipe them.
pub(super) const LAST_WRITTEN: &str = ".corrections.csv";
/// Times are kept to a nanosecond, which hides the rounding of a sum and nothing that can be picked.
const STEPS_PER_SECOND: f64 = 1e9;
/// A position that differs by more than a millimetre has been changed, and not just rounded.
const POSITION_ROUNDING: f64 = 1e-3;

/// What a person decided of one trace.
#[derive(Clone, Copy, Debug)]
pub(super) struct Correction {
    /// `None` if they deleted the pick.
    time: Option<f64>,
    /// When the trace began, on the clock of that time. Without it, the time is after the shot whatever the trace's is.
    pub start_time: Option<f64>,
    pub error: Option<f64>,
    pub valid: bool,
    pub origin: Origin,
    pub line: usize,
}

impl Correction {
    fn of_row(row: &CorrectedRow, Match { start_time, .. }: Match, origin: Origin) -> Self {
        let &CorrectedRow { time, error, valid, line, .. } = row;
        Self { time, start_time, error, valid: valid && time.is_some(), origin, line }
    }

    fn of_archive(&RawPick { time, error, invalid, line, .. }: &RawPick) -> Self {
        let error = error.filter(|&error| error > 0.0);
        Self { time, start_time: None, error, valid: !invalid, origin: Origin::Imported, line }
    }

    /// Its time, now that its trace begins at `start_time`. It stays on the wiggle that the person chose.
    pub fn time(&self, start_time: f64) -> Option<f64> {
        let shift = self.start_time.map_or(0.0, |seen| start_time - seen);
        let shifted = |time: f64| ((time + shift) * STEPS_PER_SECOND).round() / STEPS_PER_SECOND;
        self.time.map(|time| if shift == 0.0 { time } else { shifted(time) })
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let start_time = self.start_time.or(other.start_time).unwrap_or(0.0);
        (self.time(start_time), self.valid) == (other.time(start_time), other.valid)
    }
}

/// The traces that corrections are for.
pub(super) struct Target<'a> {
    pub records: &'a Records,
    pub digests: &'a [TraceDigest],
    /// Where each is in the section.
    pub survey: &'a Survey,
    /// How a pick file is read.
    pub options: &'a PickOptions,
}

/// All of a person's picks.
#[derive(Clone, Debug, Default)]
pub(super) struct Corrections {
    /// By the position of their channel among all.
    pub of_row: BTreeMap<usize, Correction>,
    /// The table in the output folder as it was read, and how much of it the new one will have.
    pub output: Option<(Checksum, Carried)>,
    /// Whether any of the picks are from it.
    pub has_own: bool,
    /// Of the file that the job names, unless that is the table in the output folder.
    pub checksums: Vec<Checksum>,
    /// What the user should know.
    pub notes: Vec<InputError>,
}

impl Corrections {
    /// Reads the `output` table if there is one, and then the `named` file.
    pub fn read(target: &Target<'_>, named: Option<&Path>, output: Option<&Path>) -> Result<Self, InputError> {
        let traces = Traces::new(target.records, target.digests);
        let mut corrections = Self::default();
        let output = output.filter(|table| table.is_file());
        // One that is empty has nothing to read.
        let filled = output.filter(|table| table.metadata().is_ok_and(|file| file.len() > 0));
        let own = filled.map(CorrectedTable::read).transpose()?.flatten();
        if let Some(table) = &own {
            corrections.add_own(table, &traces, target.survey)?;
        }
        if let Some(path) = output {
            corrections.restore_newer(path, own.as_ref().map_or(&[], |table| &table.rows), &traces);
        }
        corrections.has_own = !corrections.of_row.is_empty();
        let is_marked = |table: &CorrectedTable| table.rows.iter().all(|row| row.standing != Standing::Unmarked);
        let is_output =
            |named: &Path| output.is_some_and(|table| table.canonicalize().ok() == named.canonicalize().ok());
        let has_been_read = |named: &Path| is_output(named) && own.as_ref().is_some_and(is_marked);
        let Some(named) = named.filter(|named| !has_been_read(named)) else { return Ok(corrections) };

        match CorrectedTable::read(named)? {
            Some(table) if is_marked(&table) => corrections.add_named(&table, &traces)?,
            // It may name files and traces in its own way, and still have positions.
            Some(table) => match by_trace(&table, &traces, |row| row.time.map(|_| Origin::Imported)) {
                Ok(picks) => corrections.add_imported(picks, vec![table.checksum], Vec::new()),
                Err(error) => corrections.add_archive(named, target).or(Err(error))?,
            },
            None => corrections.add_archive(named, target)?,
        }
        Ok(corrections)
    }

    /// Takes in the table of the output folder.
    fn add_own(&mut self, table: &CorrectedTable, traces: &Traces<'_>, survey: &Survey) -> Result<(), InputError> {
        let origin = |row: &CorrectedRow| match row.standing {
            Standing::AsWritten(origin) => origin.is_personal().then_some(origin),
            _ => row.is_personal().then_some(Origin::Person),
        };
        self.of_row.extend(by_trace(table, traces, origin)?);
        self.notes.extend(typed(table));

        let is_whole = |row: &CorrectedRow| {
            let trace = row.stamp.and_then(|stamp| traces.of_stamp(row, &stamp));
            trace.is_some_and(|trace| {
                let (source, receiver) = survey.ends(trace);
                let is_kept =
                    |(read, now): (Option<f64>, f64)| read.is_none_or(|read| (read - now).abs() <= POSITION_ROUNDING);
                row.positions.into_iter().zip([source.x, source.z, receiver.x, receiver.z]).all(is_kept)
            })
        };
        let is_all = !table.has_additions && table.rows.iter().all(is_whole);
        let carried = match table.rows.iter().any(|row| row.is_personal() && traces.is_passed_over(row)) {
            true => Carried::Part,
            false if is_all => Carried::Everything,
            false => Carried::Picks,
        };
        self.output = Some((table.checksum.clone(), carried));
        Ok(())
    }

    /// Brings back the picks that were last written to the table at `path`, unless its `rows` have decided them anew.
    fn restore_newer(&mut self, path: &Path, rows: &[CorrectedRow], traces: &Traces<'_>) {
        let Ok(Some(last)) = CorrectedTable::read(&path.with_file_name(LAST_WRITTEN)) else { return };
        let newer = |row: &CorrectedRow| {
            let stamp = row.stamp?;
            let found = Match { trace: traces.of_stamp(row, &stamp)?, start_time: Some(stamp.start_time) };
            Some((found.trace, Correction::of_row(row, found, stamp.origin)))
        };
        let mut newer: BTreeMap<usize, Correction> = last.rows.iter().filter_map(newer).collect();
        for row in rows.iter().filter(|row| !matches!(row.standing, Standing::AsWritten(_))) {
            let stamped = row.stamp.and_then(|stamp| traces.of_stamp(row, &stamp));
            if let Some(trace) = stamped.or_else(|| traces.named(&row.file, row.trace).filter(|_| row.is_personal())) {
                newer.remove(&trace);
            }
        }
        newer.retain(|trace, pick| self.of_row.get(trace).is_none_or(|old| !old.agrees_with(pick)));
        if !newer.is_empty() {
            let message = format!("this table lacks {} of a person's picks that it had, which are kept", newer.len());
            let help = "to undo one, hand it back in the table or the page that is written now";
            self.notes.push(InputError::new(path, message, help));
        }
        self.of_row.extend(newer);
    }

    /// Takes in a table of ours that the job names. It holds, also against corrections in the output folder.
    fn add_named(&mut self, table: &CorrectedTable, traces: &Traces<'_>) -> Result<(), InputError> {
        let mut overruled = Vec::new();
        for (trace, pick) in by_trace(table, traces, |row| row.is_personal().then_some(Origin::Imported))? {
            let own = self.of_row.insert(trace, pick).filter(|old| old.origin == Origin::Person);
            overruled.extend(own.filter(|own| !own.agrees_with(&pick)));
        }
        if let Some((first, (output, carried))) = overruled.first().zip(self.output.as_mut()) {
            let named = table.checksum.path.display();
            let message = format!("{} picks of a person's differ from those in {named}, which hold", overruled.len());
            let help = "make corrections in that table, or remove records.picks";
            self.notes.push(InputError::new(&output.path, message, help).on_line(first.line));
            *carried = Carried::Part;
        }
        self.notes.extend(typed(table));
        self.checksums = vec![table.checksum.clone()];
        Ok(())
    }

    fn add_archive(&mut self, path: &Path, target: &Target<'_>) -> Result<(), InputError> {
        let Archive { picks, doubts, checksums } = Archive::read(path, target.options, target.records, target.survey)?;
        let picks = picks.iter().map(|(trace, pick)| (*trace, Correction::of_archive(pick))).collect();
        self.add_imported(picks, checksums, doubts);
        Ok(())
    }

    /// Takes in the picks of another program. Corrections in the output folder are made to them, and so hold.
    fn add_imported(&mut self, picks: Vec<(usize, Correction)>, checksums: Vec<Checksum>, doubts: Vec<InputError>) {
        for (trace, pick) in picks {
            if self.of_row.get(&trace).is_none_or(|old| old.origin == Origin::Imported) {
                self.of_row.insert(trace, pick);
            }
        }
        self.checksums = checksums;
        self.notes.extend(doubts);
    }
}

/// The rows of `table` that are given an `origin`, each with its trace.
fn by_trace(
    table: &CorrectedTable,
    traces: &Traces<'_>,
    origin: impl Fn(&CorrectedRow) -> Option<Origin>,
) -> Result<Vec<(usize, Correction)>, InputError> {
    let stamped = Stamped::new(table);
    let wanted =
        table.rows.iter().filter(|row| !traces.is_passed_over(row)).filter_map(|row| Some((row, origin(row)?)));
    let matched =
        |(row, origin)| traces.of_row(row, &stamped).map(|at| (at.trace, Correction::of_row(row, at, origin)));
    wanted.map(matched).collect()
}

/// The note on rows that were changed, but still say that they are the picker's.
fn typed(table: &CorrectedTable) -> Option<InputError> {
    let mut rows = table.rows.iter().filter(|row| row.standing == Standing::Typed);
    let (first, count) = (rows.next()?, 1 + rows.count());
    let message = format!("{count} of the picker's rows have been changed, and are taken as a person's");
    let help = "to have one picked again, set its origin to `automatic` in the table that is written now";
    Some(InputError::new(&table.checksum.path, message, help).on_line(first.line))
}
