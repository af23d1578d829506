//! The picks of a job: read, placed in the section, and each used or set aside for a reason.

mod checks;
mod commands;
mod errors;
mod geometry;
mod reasons;
mod units;
pub(crate) mod water;

use std::collections::BTreeMap;
use std::path::PathBuf;

use seistomo_formats::{Checksum, Format, InputError, PickFile, ReadOptions};
use seistomo_model::{Ground, Picks, Polyline, Sea};

pub(crate) use self::commands::SetAside;
pub use self::commands::{Check, PickFormat, check, convert};
pub(crate) use self::errors::Errors;
use self::reasons::Reason;
use crate::Job;
use crate::job::keys::PicksKeys;

/// Every row of a job's pick files, in metres and seconds.
pub(crate) struct Input {
    /// A row with no time has zero, and so does a missing error.
    pub picks: Picks,
    pub reasons: Vec<Option<Reason>>,
    /// The surface, if the input gives more of it than the stations show.
    pub surface: Option<Polyline>,
    pub sea: Option<Sea>,
    /// The phase number of each pick.
    pub phases: Vec<Option<i64>>,
    pub warnings: Vec<String>,
    pub checksums: Vec<Checksum>,
    /// The job's `[picks]`, with what was recognised filled in.
    pub keys: PicksKeys,
    files: Vec<PathBuf>,
    /// The file and line of each pick.
    origins: Vec<(usize, usize)>,
}

/// Input that has passed the checks for an inversion.
pub(crate) struct Checked {
    pub input: Input,
    /// The positions in the input of the picks to use.
    pub used: Vec<usize>,
    /// Those picks, with the errors that the files state if they are plausible.
    pub picks: Picks,
    pub errors: Errors,
    /// What the stations of those picks show of the ground.
    pub ground: Ground,
}

impl Input {
    /// Reads the picks, without judging their times.
    pub fn read(job: &Job) -> Result<Self, InputError> {
        let mut keys = job.keys.picks.clone();
        let paths = keys.file.as_ref().map_or(&[][..], |files| files.paths()).to_vec();
        if paths.is_empty() {
            return Err(job.blame(
                "picks.file",
                "the job names no pick file",
                "add `file = \"line.sgt\"` under [picks]; a job with a [model] is for `seistomo forward`",
            ));
        }
        let options = ReadOptions {
            format: keys.format,
            columns: keys.columns.clone().unwrap_or_default(),
            stations: keys.stations.clone(),
        };
        let mut files = paths.iter().map(|path| PickFile::read(path, &options)).collect::<Result<Vec<_>, _>>()?;
        let mut warnings: Vec<InputError> = files.iter().flat_map(|file| file.warnings.clone()).collect();
        if keys.stations.is_some() && files.iter().all(|file| file.format != Format::Table) {
            return Err(job.blame(
                "picks.stations",
                "only tables refer to a station file",
                "for elevations, use picks.topography",
            ));
        }
        for file in &mut files {
            units::convert(file, &keys, &mut warnings)?;
        }
        keys.time_unit = common(files.iter().map(|file| file.time_unit));
        keys.length_unit = common(files.iter().map(|file| file.length_unit));
        let mut checksums: Vec<Checksum> = files.iter().flat_map(|file| file.checksums.clone()).collect();
        let geometry::Placed { mut survey, surface } =
            geometry::place(job, &mut keys, &files, &mut warnings, &mut checksums)?;
        let sea = water::find(job, &files, &mut survey, &mut warnings, &mut checksums)?;
        let surface = sea.as_ref().map(|sea| sea.floor.clone()).or(surface);
        let reasons = reasons::judge(job, &files, &mut survey)?;

        let rows = || files.iter().flat_map(|file| &file.picks);
        let errors =
            rows().any(|row| row.error.is_some()).then(|| rows().map(|row| row.error.unwrap_or(0.0)).collect());
        let picks = Picks { survey, times: rows().map(|row| row.time.unwrap_or(0.0)).collect(), errors };
        let origins = files
            .iter()
            .enumerate()
            .flat_map(|(index, file)| file.picks.iter().map(move |row| (index, row.line)))
            .collect();
        let phases = rows().map(|row| row.phase).collect();
        let warnings = warnings.iter().map(InputError::to_warning).collect();
        Ok(Self { picks, reasons, surface, sea, phases, warnings, checksums, keys, files: paths, origins })
    }

    /// Reads the picks and checks that they can be inverted.
    pub fn checked(job: &Job) -> Result<Checked, InputError> {
        let mut input = Self::read(job)?;
        let used: Vec<usize> = (0..input.picks.len()).filter(|&pick| input.reasons[pick].is_none()).collect();
        let set_aside = input.set_aside();
        if used.is_empty() {
            let message = format!("no pick can be used: {}", set_aside.join("; "));
            return Err(InputError::new(
                &input.files[0],
                message,
                "check the times, the positions and any filters in the job",
            ));
        }
        let doubts = units::check_speeds(job, &input)?;
        input.warnings.extend(doubts.iter().map(InputError::to_warning).chain(set_aside));
        let mut picks = input.picks.select(&used);
        let errors = Errors::settle(job, &mut input, &used, &mut picks)?;
        let ground = Ground::under(input.sea.as_ref(), &picks.survey);
        let first: Vec<usize> = picks.survey.pairs_where(false).into_iter().map(|pick| used[pick]).collect();
        let findings = checks::findings(&input, &first, &picks.first_arrivals(), &ground);
        input.warnings.extend(findings);
        Ok(Checked { input, used, picks, errors, ground })
    }

    /// Whether a row is used, or would be if it had a time.
    pub fn is_traceable(&self, pick: usize) -> bool {
        matches!(self.reasons[pick], None | Some(Reason::NotPicked | Reason::NotPositive))
    }

    /// The file and line of a pick.
    pub fn origin(&self, pick: usize) -> (String, usize) {
        (self.files[self.origins[pick].0].display().to_string(), self.origins[pick].1)
    }

    /// A fault on the line of a pick.
    pub fn blame(&self, pick: usize, message: impl Into<String>, help: impl Into<String>) -> InputError {
        InputError::new(&self.files[self.origins[pick].0], message, help).on_line(self.origins[pick].1)
    }

    /// A warning for each file and reason, with the first few lines.
    fn set_aside(&self) -> Vec<String> {
        const LINES_SHOWN: usize = 8;
        let mut groups: BTreeMap<(usize, Reason), Vec<usize>> = BTreeMap::new();
        for (&(file, line), reason) in self.origins.iter().zip(&self.reasons) {
            if let Some(reason) = reason {
                groups.entry((file, *reason)).or_default().push(line);
            }
        }
        let describe = |((file, reason), lines): ((usize, Reason), Vec<usize>)| {
            let shown: Vec<String> = lines.iter().take(LINES_SHOWN).map(usize::to_string).collect();
            let (plural, more) =
                (if lines.len() > 1 { "s" } else { "" }, if lines.len() > LINES_SHOWN { ", …" } else { "" });
            format!(
                "{}: {} pick{plural} set aside, {} (line{plural} {}{more})",
                self.files[file].display(),
                lines.len(),
                reason.describe(),
                shown.join(", ")
            )
        };
        groups.into_iter().map(describe).collect()
    }
}

/// The value, if all are the same.
fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}
