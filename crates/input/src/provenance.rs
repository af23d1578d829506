//! Where each pick came from, and what became of it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use seistomo_formats::{Checksum, ColumnUse, Format, InputError, LengthUnit, PickFile, SetAside, TimeUnit};
use seistomo_job::Recognised;

use crate::reasons::Reason;
use crate::warning::Warning;

/// How one file was read.
#[derive(Clone, Debug)]
pub struct Reading {
    /// The file.
    pub file: PathBuf,
    /// Its format.
    pub format: Format,
    /// The unit of its times.
    pub time_unit: TimeUnit,
    /// That of its lengths.
    pub length_unit: LengthUnit,
    /// What each of its columns became.
    pub columns: Vec<ColumnUse>,
}

impl Reading {
    pub(crate) fn of(file: &PickFile) -> Self {
        let &PickFile { format, time_unit, length_unit, .. } = file;
        Self { file: file.path().to_owned(), format, time_unit, length_unit, columns: file.columns.clone() }
    }
}

/// All that is known of the picks but their numbers. Its vectors have a value for every row read.
#[derive(Clone, Debug)]
pub struct Provenance {
    /// Why each pick is set aside, if it is.
    pub reasons: Vec<Option<Reason>>,
    /// The phase number of each.
    pub phases: Vec<Option<i64>>,
    /// What reading them found out.
    pub recognised: Recognised,
    /// What the user should know.
    pub warnings: Vec<Warning>,
    /// A pick of each shot that seems to be elsewhere, with the words for that.
    pub mislabelled: Vec<(usize, String)>,
    /// The files that were read.
    pub checksums: Vec<Checksum>,
    /// How each pick file was read.
    pub files: Vec<Reading>,
    /// The index of the file, and the line, of each pick.
    pub(crate) origins: Vec<(usize, usize)>,
    /// The rows that stand for traces of records with no pick, which are no cause for a warning.
    pub(crate) unpicked_traces: BTreeSet<usize>,
}

impl Provenance {
    /// Whether a row is used, or would be if it had a time.
    pub fn is_traceable(&self, pick: usize) -> bool {
        matches!(self.reasons[pick], None | Some(Reason::NotPicked | Reason::NotPositive))
    }

    /// The file and line of a pick.
    pub fn origin(&self, pick: usize) -> (String, usize) {
        (self.files[self.origins[pick].0].file.display().to_string(), self.origins[pick].1)
    }

    /// A fault on the line of a pick.
    pub fn blame(&self, pick: usize, message: impl Into<String>, help: impl Into<String>) -> InputError {
        InputError::new(&self.files[self.origins[pick].0].file, message, help).on_line(self.origins[pick].1)
    }

    /// Each pick that is set aside.
    pub fn set_aside(&self) -> Vec<SetAside> {
        let entry = |pick: usize| {
            let reason = self.reasons[pick]?.describe().to_owned();
            let (file, line) = self.origin(pick);
            Some(SetAside { file, line, reason })
        };
        (0..self.reasons.len()).filter_map(entry).collect()
    }

    /// A warning for each file and reason.
    pub(crate) fn set_aside_warnings(&self) -> Vec<Warning> {
        let mut groups: BTreeMap<(usize, Reason), Vec<usize>> = BTreeMap::new();
        for (row, &(file, line)) in self.origins.iter().enumerate() {
            let is_news = |reason: &Reason| *reason != Reason::Stacked && !self.unpicked_traces.contains(&row);
            if let Some(reason) = self.reasons[row].filter(is_news) {
                groups.entry((file, reason)).or_default().push(line);
            }
        }
        groups
            .into_iter()
            .map(|((file, reason), lines)| Warning::SetAside(self.files[file].file.clone(), reason, lines))
            .collect()
    }
}
