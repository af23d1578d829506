//! The options of `[records]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use seistomo_formats::InputError;

use crate::job::Job;
use crate::values::Shots;

/// Which shot records to read, and what overrides their headers. Values are in metres and seconds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordOptions {
    /// The records, and folders of them; at least one.
    pub files: Vec<PathBuf>,
    /// A table that overrides the headers and the numbers here.
    pub geometry: Option<PathBuf>,
    /// The x of each record's first geophone.
    pub first_geophone: Option<f64>,
    /// The step in x from one geophone to the next, which is not zero.
    pub spacing: Option<f64>,
    /// The x of the shots.
    pub shots: Option<ShotPositions>,
    /// The time of every trace's first sample after the shot.
    pub start_time: Option<f64>,
    /// The time between samples.
    pub interval: Option<f64>,
    /// A table of picks, of which those by a person are kept.
    pub picks: Option<PathBuf>,
}

/// The x of shots, in metres.
#[derive(Clone, Debug, PartialEq)]
pub enum ShotPositions {
    /// Of every shot, in the natural order of the files' names.
    InOrder(Vec<f64>),
    /// Of the files with these names.
    ByName(BTreeMap<String, f64>),
}

impl Job {
    /// The records and folders that the job names.
    pub fn record_files(&self) -> &[PathBuf] {
        self.keys.records.file.as_ref().map_or(&[], |files| files.paths())
    }

    /// The records to pick, if this is a job of records.
    pub fn records(&self) -> Result<Option<RecordOptions>, InputError> {
        let keys = &self.keys.records;
        if self.record_files().is_empty() {
            let stray = first_set([
                ("records.file", keys.file.is_some()),
                ("records.geometry", keys.geometry.is_some()),
                ("records.first_geophone", keys.first_geophone.is_some()),
                ("records.spacing", keys.spacing.is_some()),
                ("records.shots", keys.shots.is_some()),
                ("records.start_time", keys.start_time.is_some()),
                ("records.interval", keys.interval.is_some()),
                ("records.picks", keys.picks.is_some()),
            ]);
            let help = "name shot records or their folder as records.file, or remove the key";
            return stray.map_or(Ok(None), |key| Err(self.blame(key, "the job names no records", help)));
        }
        self.refuse_pick_files()?;
        if keys.spacing.is_some_and(|spacing| spacing.0 == 0.0) {
            return Err(self.blame("records.spacing", "it is zero", "give the step from one geophone to the next"));
        }
        Ok(Some(RecordOptions {
            files: self.record_files().to_vec(),
            geometry: keys.geometry.clone(),
            first_geophone: keys.first_geophone.map(f64::from),
            spacing: keys.spacing.map(f64::from),
            shots: keys.shots.as_ref().map(|shots| match shots {
                Shots::One(x) => ShotPositions::InOrder(vec![x.0]),
                Shots::InOrder(list) => ShotPositions::InOrder(list.iter().map(|x| x.0).collect()),
                Shots::ByName(table) => {
                    ShotPositions::ByName(table.iter().map(|(name, x)| (name.clone(), x.0)).collect())
                }
            }),
            start_time: keys.start_time.map(f64::from),
            interval: keys.interval.map(|interval| interval.0),
            picks: keys.picks.clone(),
        }))
    }

    /// Checks that a job of records has no key that only a pick file has a use for.
    fn refuse_pick_files(&self) -> Result<(), InputError> {
        let keys = &self.keys.picks;
        if keys.file.is_some() {
            let help = "remove one of the two; to keep corrected picks of these records, give them as records.picks";
            return Err(self.blame("picks.file", "the job also names records, in records.file", help));
        }
        let stray = first_set([
            ("picks.format", keys.format.is_some()),
            ("picks.columns", keys.columns.is_some()),
            ("picks.stations", keys.stations.is_some()),
        ]);
        let help = "remove it; the positions of records go in records.geometry";
        stray.map_or(Ok(()), |key| Err(self.blame(key, "this is for pick files, and the job names records", help)))
    }
}

fn first_set<const N: usize>(keys: [(&'static str, bool); N]) -> Option<&'static str> {
    keys.into_iter().find_map(|(key, is_set)| is_set.then_some(key))
}
