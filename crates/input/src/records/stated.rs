//! What the user says of each trace, by the job's numbers and by the geometry table.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use seistomo_formats::InputError;
use seistomo_formats::records::{GeometryRow, GeometryTable, StatedPosition};
use seistomo_job::{ElevationColumn, PickOptions, RecordOptions, ShotPositions};

use super::files::{Found, listed};
use super::shots::{Shot, ShotFile, Stated};

const SHOTS_KEY: &str = "records.shots";

impl Stated {
    fn override_with(&mut self, row: &GeometryRow, options: &PickOptions) {
        let upright = |position: StatedPosition| match options.elevation_column {
            Some(ElevationColumn::Y) => StatedPosition { y: None, z: position.y.or(position.z), ..position },
            _ => position,
        };
        *self = Self {
            source: StatedPosition { x: row.source.x.or(self.source.x), ..upright(row.source) },
            receiver: upright(row.receiver),
            first_geophone: row.first_geophone.or(self.first_geophone),
            spacing: row.spacing.or(self.spacing),
            start_time: row.start_time.or(self.start_time),
        };
    }
}

/// Whether the user gives the elevation of every source, and of any receiver.
pub(super) fn elevations(files: &[ShotFile<'_>]) -> [bool; 2] {
    let stated = || files.iter().flat_map(ShotFile::entries).map(|entry| entry.stated);
    [stated().all(|stated| stated.source.z.is_some()), stated().any(|stated| stated.receiver.z.is_some())]
}

/// Gives every trace the numbers of the job.
pub(super) fn apply_job(options: &RecordOptions, found: &Found, files: &mut [ShotFile<'_>]) -> Result<(), InputError> {
    let &RecordOptions { first_geophone, spacing, start_time, .. } = options;
    for entry in files.iter_mut().flat_map(ShotFile::entries_mut) {
        entry.stated = Stated { first_geophone, spacing, start_time, ..Stated::default() };
    }
    let shot_count: usize = files.iter().map(|file| file.shots.len()).sum();
    let by_file: BTreeMap<usize, f64> = match &options.shots {
        None => return Ok(()),
        Some(ShotPositions::ByName(positions)) => {
            positions.iter().map(|(name, &x)| Ok((only_file(found, name)?, x))).collect::<Result<_, InputError>>()?
        }
        Some(ShotPositions::InOrder(positions)) if positions.len() == found.files.len() => {
            positions.iter().copied().enumerate().collect()
        }
        Some(ShotPositions::InOrder(positions)) if positions.len() == shot_count => {
            files.iter_mut().flat_map(|file| &mut file.shots).zip(positions).for_each(|(shot, &x)| place(shot, x));
            return Ok(());
        }
        Some(ShotPositions::InOrder(positions)) => {
            let message = format!("it has {} positions for {shot_count} shots", positions.len());
            let help =
                format!("give one for each, in this order: {}", found.names(files.iter().map(|file| file.index)));
            return Err(InputError::new(SHOTS_KEY, message, help));
        }
    };
    for file in files {
        match (by_file.get(&file.index), &mut file.shots[..]) {
            (None, _) => {}
            (Some(&x), [shot]) => place(shot, x),
            (Some(_), shots) => {
                let message = format!("it has one position for {}, which holds {} shots", file.name, shots.len());
                return Err(InputError::new(SHOTS_KEY, message, "give a list with one for each shot"));
            }
        }
    }
    Ok(())
}

fn place(shot: &mut Shot, x: f64) {
    shot.entries.iter_mut().for_each(|entry| entry.stated.source.x = Some(x));
}

fn only_file(found: &Found, name: &str) -> Result<usize, InputError> {
    let (message, choices) = match &found.named(name)[..] {
        [file] => return Ok(*file),
        [] => (format!("no record is named `{name}`"), found.names(0..found.files.len())),
        several => (format!("several records are named `{name}`"), found.names(several.iter().copied())),
    };
    Err(InputError::new(SHOTS_KEY, message, format!("use one of {choices}")))
}

/// The rows of a geometry table, by the index of their file.
pub(super) struct Rows<'a> {
    path: &'a Path,
    by_file: HashMap<usize, Vec<&'a GeometryRow>>,
}

impl<'a> Rows<'a> {
    pub fn match_files(
        table: &'a GeometryTable,
        found: &Found,
        doubts: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        let mut rows = Self { path: &table.checksum.path, by_file: HashMap::new() };
        let mut meanings: HashMap<&str, Vec<usize>> = HashMap::new();
        let mut strangers: Vec<&GeometryRow> = Vec::new();
        for row in &table.rows {
            let is_new = !meanings.contains_key(row.file.as_str());
            match &meanings.entry(&row.file).or_insert_with(|| found.named(&row.file))[..] {
                [] => strangers.extend(is_new.then_some(row)),
                [file] => rows.by_file.entry(*file).or_default().push(row),
                several => {
                    let help = format!("use one of {}", found.names(several.iter().copied()));
                    return Err(rows.error(row, format!("several records are named `{}`", row.file), help));
                }
            }
        }
        doubts.extend(table.warnings.iter().cloned());
        let omitted: Vec<usize> = (0..found.files.len()).filter(|&file| !rows.names(file)).collect();
        if let Some(first) = strangers.first() {
            let names = listed(strangers.iter().map(|row| row.file.clone()));
            if rows.by_file.is_empty() {
                let help = format!("give the names of the records: {}", found.names(omitted));
                return Err(rows.error(first, format!("none of its files is a record of the job: {names}"), help));
            }
            let message = format!("the rows of files that are not among the records were not used: {names}");
            doubts.push(rows.error(first, message, "check their names, if they should be"));
        }
        if !omitted.is_empty() {
            let message = format!("the records that it has no row for were left out: {}", found.names(omitted));
            doubts.push(InputError::new(rows.path, message, "add rows to use them"));
        }
        Ok(rows)
    }

    /// Whether any row is of the file with this index.
    pub fn names(&self, file: usize) -> bool {
        self.by_file.contains_key(&file)
    }

    fn error(&self, row: &GeometryRow, message: String, help: impl Into<String>) -> InputError {
        InputError::new(self.path, message, help).on_line(row.line)
    }

    /// Gives the traces of `file` their rows, and removes those that have none.
    pub fn apply(&self, file: &mut ShotFile<'_>, options: &PickOptions) -> Result<(), InputError> {
        let rows = self.by_file.get(&file.index).map_or(&[][..], Vec::as_slice);
        if rows.iter().any(|row| row.trace.is_some()) {
            return self.apply_to_traces(rows, file, options);
        }
        if let Some(row) = rows.get(file.shots.len()).or(rows.last().filter(|_| rows.len() < file.shots.len())) {
            let (name, shots) = (file.name, file.shots.len());
            let message =
                format!("{name} has {} rows, from line {}, but its shots number {shots}", rows.len(), rows[0].line);
            return Err(self.error(row, message, "give one row for each shot in order, or add a column `trace`"));
        }
        for (shot, row) in file.shots.iter_mut().zip(rows) {
            shot.entries.iter_mut().for_each(|entry| entry.stated.override_with(row, options));
        }
        Ok(())
    }

    fn apply_to_traces(
        &self,
        rows: &[&GeometryRow],
        file: &mut ShotFile<'_>,
        options: &PickOptions,
    ) -> Result<(), InputError> {
        let count = file.entries().count();
        let mut by_trace = HashMap::new();
        for (row, trace) in rows.iter().filter_map(|row| Some((row, row.trace?))) {
            if trace > count {
                let message = format!("{} has no trace {trace}", file.name);
                return Err(self.error(row, message, format!("count its traces from 1 to {count}")));
            }
            if let Some(earlier) = by_trace.insert(trace, row) {
                let message = format!("trace {trace} of {} is also on line {}", file.name, earlier.line);
                return Err(self.error(row, message, "remove one of the two rows"));
            }
        }
        for shot in &mut file.shots {
            shot.entries.retain_mut(|entry| {
                let row = by_trace.get(&entry.header.block.trace());
                row.inspect(|row| entry.stated.override_with(row, options)).is_some()
            });
        }
        Ok(())
    }
}
