//! Where the files go that may not just be replaced, and what is said of them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The folder that takes the files which may not just be replaced, in a numbered folder for each occasion.
pub const KEPT: &str = "kept";

/// Why a file may not just be replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claimed {
    /// It is not as it was written.
    Changed,
    /// Nothing says who wrote it.
    Unknown,
    /// It has work of someone's that the new one lacks.
    Overruled,
}

/// The files of one occasion.
#[derive(Default)]
pub(crate) struct Keeper {
    claimed: BTreeMap<String, Claimed>,
    /// Where they go.
    folder: PathBuf,
}

impl Keeper {
    /// For the files of these names in the folder `home`.
    pub fn new(home: &Path, claimed: BTreeMap<String, Claimed>) -> Self {
        let mut folders = (1_u64..).map(|number| home.join(KEPT).join(number.to_string()));
        Self { folder: folders.find(|folder| !folder.exists()).unwrap_or_default(), claimed }
    }

    /// Where the file `name` goes and why, if it is one of them.
    pub fn place(&self, name: &str) -> Option<(PathBuf, &'static str)> {
        let why = match self.claimed.get(name)? {
            Claimed::Changed => "was changed after it was written",
            Claimed::Overruled => "has picks of a person's that are not used",
            Claimed::Unknown => "may hold someone's work",
        };
        Some((self.folder.join(name), why))
    }
}
