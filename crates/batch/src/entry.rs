//! One job of a batch.

use std::path::Path;
use std::sync::Arc;

use seistomo_formats::InputError;
use seistomo_job::Job;

/// One job of a batch.
#[derive(Debug)]
pub(crate) struct Entry {
    /// The name of its folder.
    pub name: String,
    /// Its job file or pick file.
    pub source: Arc<Path>,
    pub settings: Arc<Settings>,
}

/// One combination of the swept keys.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// The value of each swept key, as written.
    pub values: Vec<String>,
    /// Every `key=value` to apply, with absolute paths.
    pub assignments: Vec<String>,
}

impl Entry {
    pub fn job(&self) -> Result<Job, InputError> {
        Job::load_with(&self.source, &self.settings.assignments)
    }
}
