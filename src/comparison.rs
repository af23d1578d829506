//! Several sections side by side.

use std::path::Path;

use seistomo_commands::Compared;

use crate::watch::observe;
use crate::{Error, Section};

/// The coverage and the velocities of several sections, on one grid.
#[derive(Clone, Debug)]
pub struct Comparison(Compared);

impl Comparison {
    /// Of two or more named `sections`. Differences are from the first.
    pub fn new(sections: &[(&str, &Section)]) -> Result<Self, Error> {
        let runs = sections.iter().map(|&(name, Section(section))| {
            (name.to_owned(), name.to_owned(), section.tomogram().clone(), section.summary().verdict.clone())
        });
        Compared::new(runs.map(Ok), &observe).map(Self).map_err(Error::of)
    }

    /// The text of `compare.json`.
    pub fn json(&self) -> &str {
        self.0.json()
    }

    /// Writes the output folder that `seistomo compare` would.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.0.write(folder.as_ref(), &[], &observe).map(drop).map_err(Error::of)
    }
}
