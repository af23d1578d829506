//! The picking that commands begin with when a job names shot records.

mod command;
mod findings;
mod matching;
mod page;
mod personal;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use seistomo_formats::records::{Origin, TraceDigest, TracePick, picks_csv};
use seistomo_formats::{Checksum, InputError, SuspectShot};
use seistomo_input::{Input, Records, Warning, Waters};
use seistomo_job::{InputOptions, Job, RecordOptions};
use seistomo_model::Survey;
use seistomo_picker::{Gather, Personal, Pick, Picked, Stage, Trace};
use seistomo_store::{COVERAGE, Folder, PICKS, keep_out};

pub use self::command::pick;
use self::personal::{Correction, Corrections, LAST_WRITTEN, Target};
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
    /// Their start times are those that the picks are on.
    records: Records,
    picked: Picked,
    /// A row for each channel.
    rows: Vec<TracePick>,
    corrections: Corrections,
    /// What is wrong with each gather.
    findings: Vec<Vec<InputError>>,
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
        let mut records = open(job, &options, out)?;
        let table = out.unwrap_or("".as_ref()).join(PICKS);
        let unpicked = vec![None; records.channels().count()];
        let placed = Input::of_records(&reading, &records, &unpicked, &table, Waters::read(&reading.water)?);
        let survey = placed.blame(job)?.picks.survey;
        let digests: Vec<_> = records.gathers.par_iter().map(seistomo_input::Gather::digests).collect();
        let digests = digests.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        let target = Target { records: &records, digests: &digests, survey: &survey, options: &reading.picks };
        let corrections = Corrections::read(&target, options.picks.as_deref(), out.map(|_| table.as_path()))?;

        let gathers = gathers(&records, &survey, &corrections);
        let read = |index: usize| records.gathers[index].samples().map_err(Error::from);
        let picked = seistomo_picker::pick(&gathers, &read, &|stage| tell(stage, gathers.len(), observer))?;

        let geometry = out.map(|out| out.join(GEOMETRY));
        let findings = findings::of_gathers(&records, &picked, geometry.as_deref());
        for (gather, picked) in records.gathers.iter_mut().zip(&picked.gathers) {
            gather.channels.iter_mut().for_each(|channel| channel.start_time += picked.correction);
        }
        let rows = rows(&records, &digests, &gathers, &picked, &corrections);
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let title = match &options.files[..] {
            [first, .., last] => format!("{} to {}", name(first), name(last)),
            files => files.iter().map(name).collect(),
        };
        Ok(Self { records, picked, rows, corrections, findings, title, table })
    }

    /// A row for each trace.
    pub fn rows(&self) -> &[TracePick] {
        &self.rows
    }

    /// What the user should know of the records and their picks.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_line = findings::of_line(&self.records, &self.picked);
        let doubts = self.findings.iter().flatten().cloned().chain(of_line).map(Warning::Doubt);
        let notes = self.corrections.notes.iter().cloned().chain(findings::of_geophones(&self.records, &self.picked));
        self.records.warnings.iter().cloned().chain(doubts).chain(notes.map(Warning::Note)).collect()
    }

    /// Each gather with its rows, and what was found wrong with it.
    pub(crate) fn shots(&self) -> Vec<Shot> {
        let mut rows = 0..;
        let shot = |((gather, findings), number): ((&seistomo_input::Gather, &Vec<InputError>), usize)| {
            let reasons = findings.iter().map(|finding| finding.message.clone()).collect();
            let named =
                SuspectShot { file: gather.name.clone(), gather: Some(number), reasons, ..SuspectShot::default() };
            Shot { picks: rows.by_ref().take(gather.channels.len()).collect(), named }
        };
        self.records.gathers.iter().zip(&self.findings).zip(1..).map(shot).collect()
    }

    /// The valid picks, as the input of an inversion.
    pub(crate) fn input(&self, job: &Job, options: &InputOptions, waters: Waters) -> Result<Input, Error> {
        if let Some(fault) = findings::of_headers(&self.records, &self.picked) {
            return Err(fault.into());
        }
        let picks: Vec<_> = self.rows.iter().map(|row| row.time.zip(row.error).filter(|_| row.valid)).collect();
        let mut input = Input::of_records(options, &self.records, &picks, &self.table, waters).blame(job)?;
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
        let inputs: Vec<Checksum> = self.records.checksums.iter().chain(&self.corrections.checksums).cloned().collect();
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
        if self.findings.iter().any(|findings| !findings.is_empty()) && !out.join(GEOMETRY).exists() {
            folder.add(GEOMETRY, findings::corrected(&self.records, &self.picked).geometry_csv())?;
        }
        Ok(())
    }
}

fn tell(stage: Stage, total: usize, observer: Observer<'_>) -> Result<(), Error> {
    match stage {
        Stage::Wavelet => observer(Event::Stage(&format!("picking {total} shots"))),
        Stage::Gathers(done) => observer(Event::Progress { done, total }),
        Stage::Round => observer(Event::Stage("inverting the picks, to pick again near the predicted times")),
    }
    if stop_requested() { Err(Error::Stopped) } else { Ok(()) }
}

/// The `records` as the picker takes them, with each trace where `survey` has put it in the section.
fn gathers(records: &Records, survey: &Survey, corrections: &Corrections) -> Vec<Gather> {
    let mut traces = records.channels().enumerate().map(|(row, (_, channel))| {
        let (source, receiver) = survey.ends(row);
        let decided = |pick: &Correction| match pick.time(channel.start_time).filter(|_| pick.valid) {
            Some(time) => Personal::Picked { time, is_on_trace: pick.start_time.is_some() },
            None => Personal::Rejected,
        };
        let personal = corrections.of_row.get(&row).map(decided);
        Trace { source, receiver, start_time: channel.start_time, interval: channel.interval, personal }
    });
    let gather = |gather: &seistomo_input::Gather| Gather {
        traces: traces.by_ref().take(gather.channels.len()).collect(),
        is_start_stated: gather.is_start_stated,
        is_position_stated: gather.are_positions_stated,
    };
    records.gathers.iter().map(gather).collect()
}

/// The rows of the table. A person's stays where they put it. A shot that its headers misplace has no other valid pick.
fn rows(
    records: &Records,
    digests: &[TraceDigest],
    gathers: &[Gather],
    picked: &Picked,
    corrections: &Corrections,
) -> Vec<TracePick> {
    let (mut rows, are_headers_wrong) = (Vec::new(), findings::of_headers(records, picked).is_some());
    for ((record, gather), picked) in records.gathers.iter().zip(gathers).zip(&picked.gathers) {
        let is_placed = gather.is_position_stated || (picked.misplaced.is_none() && !are_headers_wrong);
        for ((channel, trace), pick) in record.channels.iter().zip(&gather.traces).zip(&picked.picks) {
            let pick = pick.map(Pick::rounded);
            let automatic = TracePick {
                file: record.name.clone(),
                trace: channel.trace,
                digest: digests[rows.len()],
                start_time: channel.start_time,
                source: trace.source,
                receiver: trace.receiver,
                time: pick.map(|pick| pick.time),
                error: pick.map(|pick| pick.error),
                valid: pick.is_some() && is_placed,
                origin: Origin::Automatic,
            };
            rows.push(match corrections.of_row.get(&rows.len()) {
                None => automatic,
                Some(pick @ &Correction { error, valid, origin, .. }) => {
                    let time = pick.time(channel.start_time);
                    TracePick { time, error: time.and(error.or(automatic.error)), valid, origin, ..automatic }
                }
            });
        }
    }
    rows
}
