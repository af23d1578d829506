//! The result of an inversion or of a coverage, in memory, and its output folder.

use std::path::{Path, PathBuf};

use seistomo_formats::records::inverted_picks_csv;
use seistomo_formats::write::Digits;
use seistomo_formats::{Checksum, InputError, Placement, Stored, Summary};
use seistomo_job::{Job, OutputOptions};
use seistomo_model::Tomogram;
use seistomo_store::{
    COVERAGE, Folder, Opened, PICKS, RESULT, SHEAR_PICKS, keep_out, model_tables, picks_table, unlisted,
};

use crate::boreholes::complete_ties;
use crate::error::Error;
use crate::interval::complete_interval;
use crate::progress::{Event, Observer, commit};
use crate::records::Picking;
use crate::report::add_report;
use crate::verdict::complete_verdict;

/// A finished inversion or coverage.
#[derive(Clone, Debug)]
pub struct Finished {
    pub(crate) stored: Stored,
    pub(crate) summary: Summary,
    /// The job with nothing left open.
    pub(crate) job: Job,
    pub(crate) output: OutputOptions,
    pub(crate) inputs: Vec<Checksum>,
    /// Its records, if it has any.
    pub(crate) picking: Option<Picking>,
}

impl Finished {
    /// The one in the file or the folder `run`.
    pub fn open(run: &Path) -> Result<Self, Error> {
        Self::open_with(run, &[])
    }

    /// The same, with `overrides` of its job's keys.
    pub(crate) fn open_with(run: &Path, overrides: &[String]) -> Result<Self, Error> {
        Self::of_opened(Opened::new(run, overrides)?, overrides)
    }

    /// The one whose [`Self::to_bytes`] these are.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::of_opened(Opened::from_bytes(bytes)?, &[])
    }

    /// Itself as if it had been stored and opened, with `overrides` of its job's keys.
    pub(crate) fn reopened(&self, overrides: &[String]) -> Result<Opened, InputError> {
        let mut job = self.job.clone();
        job.set_all(overrides)?;
        let mut opened = Opened { stored: self.stored.clone(), job, home: PathBuf::new(), sha256: String::new() };
        complete_ties(&mut opened, overrides)?;
        Ok(opened)
    }

    /// The same result, to be drawn and listed with `overrides` of its job's keys.
    pub fn with_keys(&self, overrides: &[String]) -> Result<Self, Error> {
        Self::of_opened(self.reopened(overrides)?, &[])
    }

    /// Where its line is on the map.
    pub fn placement(&self) -> Result<Option<Placement>, Error> {
        Ok(self.job.placement()?)
    }

    fn of_opened(mut opened: Opened, overrides: &[String]) -> Result<Self, Error> {
        complete_interval(&mut opened);
        complete_verdict(&mut opened);
        complete_ties(&mut opened, overrides)?;
        let (summary, output, inputs) = (opened.summary()?, opened.job.output()?, unlisted(&opened.stored.checksums));
        Ok(Self { stored: opened.stored, summary, job: opened.job, output, inputs, picking: None })
    }

    /// The content of its HDF5 file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        Ok(self.stored.to_bytes()?)
    }

    /// The files that it was made from.
    pub fn inputs(&self) -> &[Checksum] {
        &self.inputs
    }

    /// The text of its `picks.csv`, if that is a table of records, which a person may then correct.
    pub fn table_to_correct(&self) -> Option<String> {
        self.picking.as_ref().map(|picking| inverted_picks_csv(picking.rows(), self.tomogram()))
    }

    /// What its HDF5 file holds.
    pub fn stored(&self) -> &Stored {
        &self.stored
    }

    /// The section and its evidence.
    pub fn tomogram(&self) -> &Tomogram {
        &self.stored.tomogram
    }

    /// How it went.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The same as the text of `summary.json`.
    pub fn json(&self) -> &str {
        &self.stored.summary
    }

    /// Whether its folder gets a report.
    pub fn has_report(&self) -> bool {
        self.output.report
    }

    /// Writes the output folder, and returns its files. Nothing in it is replaced until every new file is complete.
    pub fn write(&self, out: &Path, observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
        if !self.job.has_picks_in_memory() && !self.job.has_shear_in_memory() {
            return self.write_with(out, Digits::Tidy, observer);
        }
        // The job can be run again only from the tables that go with it.
        let (home, mut job) = (std::path::absolute(out).unwrap_or(out.to_owned()), self.job.clone());
        if job.has_picks_in_memory() {
            job = job.reading(&home.join(PICKS));
        }
        if self.tomogram().shear.is_some() || job.has_shear_in_memory() {
            job = job.reading_shear(&home.join(SHEAR_PICKS));
        }
        let stored = Stored { job: job.text(), ..self.stored.clone() };
        Self { stored, job, ..self.clone() }.write_with(out, Digits::All, observer)
    }

    /// The same for a job whose picks are in files. The tables of picks keep these `digits`.
    fn write_with(&self, out: &Path, digits: Digits, observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
        let is_inversion = !self.tomogram().history.is_empty();
        let [own, other] = if is_inversion { [RESULT, COVERAGE] } else { [COVERAGE, RESULT] };
        keep_out(out, &[other])?;
        let mut folder = Folder::new(out, &self.inputs)?;
        let tables = || {
            let picks = || self.table_to_correct().unwrap_or_else(|| picks_table(self.tomogram(), digits));
            rayon::join(|| model_tables(self.tomogram(), digits), picks)
        };
        let (bytes, (tables, picks)) = rayon::join(|| self.to_bytes(), tables);
        folder.add(own, bytes?)?;
        if let Some(picking) = &self.picking {
            picking.add_to(&mut folder, out, self.output.report)?;
        }
        tables.into_iter().chain([(PICKS, picks)]).try_for_each(|(name, table)| folder.add(name, table))?;
        if is_inversion {
            folder.add("job.toml", &self.stored.job)?;
        }
        if self.output.report {
            add_report(&mut folder, &self.stored, &self.summary, &self.job, self.output.style, None)?;
        } else if out.join("report.html").exists() {
            let warning = format!("the report in {} is of an earlier run; `seistomo report` redraws it", out.display());
            observer(Event::Warning(&warning));
        }
        folder.add("summary.json", self.json())?;
        commit(folder, observer)
    }
}
