//! The picking that commands begin with when a job names shot records.

mod assembly;
mod command;
mod findings;
mod matching;
mod page;
mod personal;
mod picked;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use seistomo_formats::records::{TracePick, picks_csv};
use seistomo_formats::{Checksum, InputError, SuspectShot};
use seistomo_input::{Input, Outcome, Records, Warning, Waters};
use seistomo_job::{InputOptions, Job, RecordOptions, Wave};
use seistomo_picker::{PickedShot, Stage};
use seistomo_store::{COVERAGE, Folder, PICKS, keep_out};

use self::assembly::Assembly;
pub use self::command::pick;
use self::findings::Finding;
use self::personal::{Corrections, LAST_WRITTEN, Target};
use self::picked::PickedRecords;
use crate::error::Error;
use crate::explain::{Blame, Explain};
use crate::progress::{Event, Observer, commit, stop_requested};

/// The page on which picks are corrected.
pub(crate) const PAGE: &str = "picks.html";
/// The table of positions that is written for the user to correct.
const GEOMETRY: &str = "geometry.csv";

/// The records of a job, with their picks.
#[derive(Clone, Debug)]
pub struct Picking {
    line: PickedRecords,
    wave: Wave,
    /// A row for each channel.
    rows: Vec<TracePick>,
    corrections: Corrections,
    /// What is wrong with the positions and the triggers,
    faults: Vec<Finding>,
    /// and with the picks.
    slips: Vec<Finding>,
    /// What the page calls them.
    title: String,
    /// The `picks.csv` that they are to be written to.
    table: PathBuf,
}

/// A shot, as the input knows it.
pub(crate) struct Shot {
    /// Its rows among all the picks; at least one.
    pub picks: Vec<usize>,
    /// Its name, and what was found wrong before the inversion. Its position is still to be filled in.
    pub named: SuspectShot,
}

/// The options of a job that must have records.
pub(crate) fn options(job: &Job) -> Result<RecordOptions, InputError> {
    let help = "give SEG-2, SEG-Y or SU files, their folder, or a job with [records]";
    job.records()?.ok_or_else(|| InputError::new(job.path(), "this names no shot records", help))
}

/// Reads the headers. If they do not place the traces, a table to fill in is left in `out`.
pub(crate) fn open(job: &Job, options: &RecordOptions, out: Option<&Path>) -> Result<Records, Error> {
    match (Records::open(options, &job.input()?.picks), out) {
        (Err(seistomo_input::Error::NoPositions { mut error, table }), Some(out)) => {
            if !out.join(GEOMETRY).exists() {
                let mut folder = Folder::new(out, &[])?;
                folder.add(GEOMETRY, table)?;
                folder.commit_own()?;
            }
            error.help += &format!(", such as {} once it is filled in", out.join(GEOMETRY).display());
            Err(error.into())
        }
        (records, _) => records.map_err(|error| error.explain(job)),
    }
}

impl Picking {
    /// Picks the records of `job`, keeping any picks of a person's that it names or that are in `out`.
    pub fn of(job: &Job, out: Option<&Path>, observer: Observer<'_>) -> Result<Self, Error> {
        let options = options(job)?;
        if let Some(out) = out {
            keep_out(out, &[COVERAGE])?;
            Folder::probe(out)?;
        }
        let reading = job.input()?;
        let records = open(job, &options, out)?;
        let table = out.unwrap_or("".as_ref()).join(PICKS);
        let unpicked = vec![Outcome::Unpicked; records.channels().count()];
        let placed = Input::of_records(&reading, &records, &unpicked, &table, Waters::read(&reading.water)?);
        let survey = placed.blame(job)?.picks.survey;
        let digests: Vec<_> = records.gathers.par_iter().map(seistomo_input::Gather::digests).collect();
        let digests = digests.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        let target = Target { records: &records, digests: &digests, survey: &survey, options: &reading.picks };
        let corrections = Corrections::read(&target, options.picks.as_deref(), out.map(|_| table.as_path()))?;

        let assembly = Assembly::new(&records, &survey, &corrections);
        let read = |index: usize| assembly.samples(&records, index).map_err(Error::from);
        let (wave, count) = (reading.picks.wave, assembly.gathers.len());
        let picked =
            seistomo_picker::pick(&assembly.gathers, &read, wave == Wave::S, &|stage| tell(stage, count, observer))?;
        let line = PickedRecords::new(records, assembly, picked);
        let rows = line.table(&survey, &digests, &corrections);
        let faults = line.faults_of_geometry(out.map(|out| out.join(GEOMETRY)).as_deref());
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let title = match &options.files[..] {
            [first, .., last] => format!("{} to {}", name(first), name(last)),
            files => files.iter().map(name).collect(),
        };
        Ok(Self { slips: line.slips(), line, wave, rows, corrections, faults, title, table })
    }

    /// A row for each trace.
    pub fn rows(&self) -> &[TracePick] {
        &self.rows
    }

    /// What the user should know of the records and their picks.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_shots = self.findings().map(|finding| finding.notice.clone());
        let doubts = of_shots.chain(self.line.doubts(self.wave)).map(Warning::Doubt);
        let notes = self.corrections.notes.iter().cloned().chain(self.line.notes()).map(Warning::Note);
        self.line.records.warnings.iter().cloned().chain(doubts).chain(notes).collect()
    }

    fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.faults.iter().chain(&self.slips)
    }

    /// What was found wrong with the shot that has this `index`.
    fn reasons(&self, index: usize) -> Vec<String> {
        let own = self.findings().filter(|finding| finding.shots.contains(&index));
        own.map(|finding| finding.notice.message.clone()).collect()
    }

    /// Each stack with its rows, and what was found wrong with it.
    pub(crate) fn shots(&self) -> Vec<Shot> {
        let shot = |(index, shot): (usize, &PickedShot)| {
            let (file, reasons) = (self.line.record(shot).name.clone(), self.reasons(index));
            let named = SuspectShot { file, gather: Some(index + 1), reasons, ..SuspectShot::default() };
            Shot { picks: self.line.blows(shot).flatten().copied().collect(), named }
        };
        self.line.picked.shots.iter().enumerate().map(shot).collect()
    }

    /// The valid picks, as the input of an inversion.
    pub(crate) fn input(&self, job: &Job, options: &InputOptions, waters: Waters) -> Result<Input, Error> {
        if let Some(fault) = self.line.fault_of_headers() {
            return Err(fault.into());
        }
        let outcome = |row: &TracePick| match row.time.zip(row.error).filter(|_| row.valid) {
            Some((time, error)) => Outcome::Picked { time, error },
            None if row.stack.is_some() => Outcome::Stacked,
            None => Outcome::Unpicked,
        };
        let picks: Vec<Outcome> = self.rows.iter().map(outcome).collect();
        let mut input = Input::of_records(options, &self.line.records, &picks, &self.table, waters).blame(job)?;
        input.provenance.checksums.extend(self.corrections.checksums.iter().cloned());
        Ok(input)
    }

    /// A checksum of the picks, which a person's change although no input file does.
    pub(crate) fn checksum(&self) -> Checksum {
        // Checkpoints store it. It leaves out the stamps, so that those of releases without them still match.
        let table = picks_csv(&self.rows);
        let rows = table.lines().flat_map(|row| [row.rsplit_once(',').map_or(row, |(unstamped, _)| unstamped), "\n"]);
        Checksum::of(&self.table, rows.collect::<String>().as_bytes())
    }

    /// `job`, naming the table that has all the picks of a person's, so that it can be run into another folder.
    pub(crate) fn repeatable(&self, job: Job) -> Job {
        if self.corrections.has_own { job.with_personal_picks(&self.table) } else { job }
    }

    /// Writes the table and its page into `out`, and returns the files.
    pub fn write(&self, out: &Path, observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
        let inputs: Vec<Checksum> =
            self.line.records.checksums.iter().chain(&self.corrections.checksums).cloned().collect();
        let mut folder = Folder::new(out, &inputs)?;
        self.add_to(&mut folder, out, true)?;
        folder.add(PICKS, picks_csv(&self.rows))?;
        commit(folder, observer)
    }

    /// Adds all but the table to the `folder` at `out`, and lets the table there be replaced.
    pub(crate) fn add_to(&self, folder: &mut Folder, out: &Path, has_page: bool) -> Result<(), Error> {
        if let Some((table, carried)) = &self.corrections.output {
            folder.carry_over(table, *carried);
        }
        if !self.corrections.of_row.is_empty() || out.join(LAST_WRITTEN).exists() {
            folder.add(LAST_WRITTEN, picks_csv(self.rows.iter().filter(|row| row.origin.is_personal())))?;
        }
        if has_page {
            folder.add_streamed(PAGE, |page| self.write_page(page))?;
        }
        // One that is there may have been corrected.
        if !self.faults.is_empty() && !out.join(GEOMETRY).exists() {
            folder.add(GEOMETRY, self.line.mended().geometry_csv())?;
        }
        Ok(())
    }
}

fn tell(stage: Stage, shots: usize, observer: Observer<'_>) -> Result<(), Error> {
    match stage {
        Stage::Period => observer(Event::Stage(&format!("picking {shots} shots"))),
        Stage::Gathers(done, total) => observer(Event::Progress { done, total }),
        Stage::Round => observer(Event::Stage("inverting the picks, to pick again near the predicted times")),
    }
    if stop_requested() { Err(Error::Stopped) } else { Ok(()) }
}
