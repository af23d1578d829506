//! Several lines on one map.

use std::path::{Path, PathBuf};

use crate::watch::observe;
use crate::{Error, Section};

/// The depth to rock along the lines of a site, and how well they agree where they cross.
#[derive(Clone, Debug)]
pub struct Site(seistomo_commands::Site);

impl Site {
    /// Of named `sections` that have map coordinates, down to a velocity; with `None`, the median of their rock's.
    ///
    /// Each of the `keys` is as `--set` takes it, and holds for every line.
    pub fn new(sections: &[(&str, &Section)], depth_to: Option<f64>, keys: &[String]) -> Result<Self, Error> {
        let runs = sections.iter().map(|&(name, section)| Ok((name.to_owned(), section.0.with_keys(keys)?)));
        let runs = runs.collect::<Result<_, seistomo_commands::Error>>().map_err(Error::of)?;
        seistomo_commands::Site::new(runs, (depth_to, "depth_to"), Vec::new(), &observe).map(Self).map_err(Error::of)
    }

    /// The name and the folder of each result that `seistomo site` would take from `paths`. A batch's folder stands for
    /// its finished jobs.
    pub fn runs(paths: &[PathBuf]) -> Vec<(String, PathBuf)> {
        seistomo_commands::lines_in(paths, &observe)
    }

    /// The text of `site.json`.
    pub fn json(&self) -> &str {
        self.0.json()
    }

    /// Writes the output folder that `seistomo site` would.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.0.write(folder.as_ref(), &observe).map(drop).map_err(Error::of)
    }
}
