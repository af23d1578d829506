//! Stopping an inversion between iterations, and going on from there.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use seistomo_formats::{Checksum, InputError};
use seistomo_invert::Progress;
use seistomo_model::Iteration;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::folder::Folder;
use crate::job::keys::Keys;

const NAME: &str = "seistomo-checkpoint.json";
const FORMAT_VERSION: u32 = 1;
/// Seconds between checkpoints, unless the job says.
const INTERVAL: f64 = 60.0;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that, once set, stops every run and batch of this process after its present iteration.
pub fn stop_flag() -> Arc<AtomicBool> {
    STOP.clone()
}

pub(crate) fn stop_requested() -> bool {
    STOP.load(Ordering::Relaxed)
}

/// The file. Later versions must go on reading it.
#[derive(Deserialize, Serialize)]
struct Saved {
    format_version: u32,
    /// The digest of the settings and the inputs that it belongs to.
    job: String,
    /// How many times the grid had been deepened.
    deepenings: usize,
    unknowns: Vec<f64>,
    stride: f64,
    slow_steps: usize,
    /// RMS and chi² at each iteration.
    history: Vec<[f64; 2]>,
}

/// The checkpoints of one plan in one folder.
pub(crate) struct Checkpoints {
    folder: PathBuf,
    job: String,
    interval: f64,
    last: Instant,
}

impl Checkpoints {
    pub fn new(folder: &Path, keys: &Keys, inputs: &[Checksum]) -> Self {
        // The files count by their content, so that a folder can be moved to another machine.
        let mut numerical = Keys { output: Default::default(), ..keys.clone() };
        numerical.paths_mut().into_iter().for_each(|path| *path = PathBuf::new());
        let text = inputs.iter().fold(numerical.digest(), |text, input| text + &input.sha256);
        let interval = keys.output.checkpoint_interval.map_or(INTERVAL, |interval| interval.0);
        Self {
            folder: folder.to_owned(),
            job: Checksum::of(folder, text.as_bytes()).sha256,
            interval,
            last: Instant::now(),
        }
    }

    fn read(&self) -> Option<serde_json::Value> {
        serde_json::from_slice(&std::fs::read(self.folder.join(NAME)).ok()?).ok()
    }

    /// The number of deepenings and the progress, if the folder has a checkpoint of this plan.
    pub fn load(&self) -> Result<Option<(usize, Progress)>, InputError> {
        let Some(file) = self.read() else { return Ok(None) };
        if file["format_version"].as_u64().is_some_and(|version| version > u64::from(FORMAT_VERSION)) {
            return Err(InputError::new(
                self.folder.join(NAME),
                "was written by a newer seistomo",
                "upgrade seistomo, or remove the file",
            ));
        }
        let is_sound = |saved: &Saved| saved.job == self.job && saved.unknowns.iter().all(|value| value.abs() < 100.0);
        Ok(serde_json::from_value(file).ok().filter(is_sound).map(
            |Saved { deepenings, unknowns, stride, slow_steps, history, .. }| {
                let history = history.into_iter().map(|[rms, chi2]| Iteration { rms, chi2 }).collect();
                (deepenings, Progress { unknowns, stride, slow_steps, history })
            },
        ))
    }

    /// Saves `progress` if it is time to, and fails if the process has been told to stop.
    pub fn pass(&mut self, deepenings: usize, progress: Progress) -> Result<(), Error> {
        let stopping = stop_requested();
        if stopping || self.last.elapsed().as_secs_f64() >= self.interval {
            let Progress { unknowns, stride, slow_steps, history } = progress;
            let history = history.iter().map(|fit| [fit.rms, fit.chi2]).collect();
            let saved = Saved {
                format_version: FORMAT_VERSION,
                job: self.job.clone(),
                deepenings,
                unknowns,
                stride,
                slow_steps,
                history,
            };
            let mut folder = Folder::new(&self.folder, &[])?;
            folder.add(NAME, serde_json::to_vec(&saved).unwrap_or_default())?;
            folder.commit()?;
            self.last = Instant::now();
        }
        if stopping { Err(Error::stopped()) } else { Ok(()) }
    }

    /// Removes this plan's checkpoint, once its result is written.
    pub fn finish(self) {
        if self.read().is_some_and(|file| file["job"] == self.job) {
            // One that stays is harmless: it leads to the same result.
            let _ = std::fs::remove_file(self.folder.join(NAME));
        }
    }
}
