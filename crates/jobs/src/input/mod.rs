//! The picks of a job: read, placed in the section, and each used or set aside for a reason.

mod checks;
mod commands;
mod errors;
mod geometry;
mod map;
mod units;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use seistomo_formats::{Checksum, Format, InputError, PickFile, RawPick, ReadOptions};
use seistomo_model::statistics::median;
use seistomo_model::{Ground, Picks, Polyline, Survey};

pub(crate) use self::commands::SetAside;
pub use self::commands::{Check, PickFormat, check, convert};
pub(crate) use self::errors::Errors;
pub(crate) use self::map::MapLine;
use crate::Job;
use crate::job::keys::PicksKeys;

/// An offset under this fraction of the median one is zero, but for rounding.
const ZERO_OFFSET: f64 = 1e-4;

/// Why a pick is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Invalid,
    NotPicked,
    OtherPhase,
    ZeroOffset,
    NotPositive,
    Filtered,
}

impl Reason {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Invalid => "flagged invalid",
            Self::NotPicked => "no time",
            Self::OtherPhase => "not a first arrival",
            Self::ZeroOffset => "zero offset",
            Self::NotPositive => "zero or negative time",
            Self::Filtered => "filtered by the job",
        }
    }
}

/// Every row of a job's pick files, in metres and seconds.
pub(crate) struct Input {
    /// A row with no time has zero, and so does a missing error.
    pub picks: Picks,
    pub reasons: Vec<Option<Reason>>,
    /// The surface, if the input gives more of it than the stations show.
    pub surface: Option<Polyline>,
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
        let placed = geometry::place(job, &mut keys, &files, &mut warnings, &mut checksums)?;

        let rows = || files.iter().flat_map(|file| &file.picks);
        let errors =
            rows().any(|row| row.error.is_some()).then(|| rows().map(|row| row.error.unwrap_or(0.0)).collect());
        let picks = Picks { survey: placed.survey, times: rows().map(|row| row.time.unwrap_or(0.0)).collect(), errors };
        let origins = files
            .iter()
            .enumerate()
            .flat_map(|(index, file)| file.picks.iter().map(move |row| (index, row.line)))
            .collect();
        let reasons = reasons(job, &files, &picks.survey)?;
        let warnings = warnings.iter().map(InputError::to_warning).collect();
        Ok(Self { picks, reasons, surface: placed.surface, warnings, checksums, keys, files: paths, origins })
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
        let ground = Ground::infer(&picks.survey);
        let findings = checks::findings(&input, &used, &picks, &ground);
        input.warnings.extend(findings);
        Ok(Checked { input, used, picks, errors, ground })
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

/// The phases that are first arrivals in a file; `None` for all.
fn first_arrivals(keys: &PicksKeys, file: &PickFile) -> Result<Option<Vec<i64>>, InputError> {
    let phases: BTreeSet<i64> = file.picks.iter().filter_map(|row| row.phase).collect();
    match &keys.phases {
        Some(chosen) => Ok(Some(chosen.clone())),
        None if file.format == Format::Tomo2d => Ok(Some(vec![0])),
        None if phases.len() > 1 => {
            let message = format!(
                "the picks have the phases {:?}, and nothing says which are first arrivals",
                Vec::from_iter(phases)
            );
            Err(InputError::new(file.path(), message, "list those, as in --set 'picks.phases=[1, 5]'"))
        }
        None => Ok(None),
    }
}

fn reasons(job: &Job, files: &[PickFile], survey: &Survey) -> Result<Vec<Option<Reason>>, InputError> {
    let keys = &job.keys.picks;
    let zero = ZERO_OFFSET * median((0..survey.len()).map(|pick| survey.offset(pick))).unwrap_or(0.0);
    let offsets = keys.min_offset.map_or(0.0, |least| least.0)..=keys.max_offset.map_or(f64::INFINITY, |most| most.0);
    let mut skipped = vec![false; survey.shots().len()];
    for x in keys.skip_shots.iter().flatten() {
        let here: Vec<usize> =
            (0..skipped.len()).filter(|&shot| (survey.shots()[shot].x - x.0).abs() <= 0.011).collect();
        if here.is_empty() {
            return Err(job.blame(
                "picks.skip_shots",
                format!("there is no shot at x = {} m", x.0),
                "give each shot's x to the centimetre",
            ));
        }
        here.into_iter().for_each(|shot| skipped[shot] = true);
    }

    let mut reasons = Vec::with_capacity(survey.len());
    for file in files {
        let wanted = first_arrivals(keys, file)?;
        let judge = |row: &RawPick, pick: usize| {
            let faults = [
                (row.invalid, Reason::Invalid),
                (row.time.is_none(), Reason::NotPicked),
                (
                    row.phase.zip(wanted.as_ref()).is_some_and(|(phase, wanted)| !wanted.contains(&phase)),
                    Reason::OtherPhase,
                ),
                (survey.offset(pick) <= zero, Reason::ZeroOffset),
                (row.time.is_some_and(|time| time <= 0.0), Reason::NotPositive),
                (!offsets.contains(&survey.offset(pick)) || skipped[survey.shot_of(pick)], Reason::Filtered),
            ];
            faults.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
        };
        for row in &file.picks {
            reasons.push(judge(row, reasons.len()));
        }
    }
    Ok(reasons)
}
