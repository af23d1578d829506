//! What was written into a folder, so that a file which someone has changed since can be told from one of ours.

use std::collections::BTreeMap;
use std::path::Path;

use seistomo_formats::Checksum;
use serde::{Deserialize, Serialize};

use crate::kept::Claimed;

/// Its file.
pub(crate) const LEDGER: &str = ".written.json";
const FORMAT_VERSION: u32 = 1;
/// Releases before the ledger left none. Files of these kinds are taken to be as those wrote them: people do not
/// edit them in place, and they differ after every run.
const UNEDITED_KINDS: [&str; 5] = ["h5", "json", "html", "png", "svg"];

/// The SHA-256 of each file by its name in the folder.
///
/// It goes in before the files do, and has the digest of the file that is being replaced too. So wherever a process
/// is killed, every file of ours is known.
#[derive(Debug, Default, Deserialize, Serialize)]
pub(crate) struct Ledger {
    format_version: u32,
    files: BTreeMap<String, Vec<String>>,
}

impl Ledger {
    /// That of `folder`. One that is missing or damaged knows no file, which errs towards keeping them.
    pub fn read(folder: &Path) -> Self {
        let stored = std::fs::read(folder.join(LEDGER)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Self { format_version: FORMAT_VERSION, ..stored.unwrap_or_default() }
    }

    /// Whether it wrote the file `name` with this digest.
    pub fn has(&self, name: &str, sha256: &str) -> bool {
        self.files.get(name).is_some_and(|digests| digests.iter().any(|digest| digest == sha256))
    }

    /// Enters the `new` digest of the file `name` in `folder`, and says whether the file that is there must be kept.
    ///
    /// It need not be if it has one of the digests of `read`, since what it holds has then been taken in.
    pub fn enter(&mut self, folder: &Path, name: &str, new: &str, read: &[String]) -> Option<Claimed> {
        let path = folder.join(name);
        // One that cannot be read gets a digest that matches none.
        let old = path.is_file().then(|| Checksum::read(&path).map(|old| old.sha256).unwrap_or_default());
        let old = old.filter(|old| old != new && !read.contains(old));
        let is_unedited_kind = path.extension().is_some_and(|kind| UNEDITED_KINDS.iter().any(|other| kind == *other));
        let claimed = match &old {
            Some(old) if self.has(name, old) => None,
            Some(_) if self.files.contains_key(name) => Some(Claimed::Changed),
            Some(_) if !is_unedited_kind => Some(Claimed::Unknown),
            _ => None,
        };
        let digests = [new.to_owned()].into_iter().chain(old.filter(|_| claimed.is_none()));
        self.files.insert(name.to_owned(), digests.collect());
        claimed
    }

    pub fn text(&self) -> String {
        seistomo_formats::write::json(self)
    }
}
