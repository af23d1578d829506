//! The table of picks, which is not replaced while it has picks of a person's that were not read.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use seistomo_formats::InputError;
use seistomo_formats::records::{CorrectedRow, CorrectedTable};

/// The table of picks.
pub const PICKS: &str = "picks.csv";

/// How much of an old table of picks the new one has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carried {
    /// All that is in it.
    Everything,
    /// A person's picks, but perhaps not all else that they have changed.
    Picks,
    /// Not all of a person's picks, so it is kept even if it is as it was written.
    Part,
}

/// Refuses to replace a table at `path` that has a person's picks, unless it has the digest of the one that was `read`.
/// They may have saved it while a run was under way.
pub(crate) fn spare_picks(path: &Path, read: Option<&str>) -> Result<(), InputError> {
    // A table that cannot be read is an error too, since a person may have been editing it.
    let Some(table) = has_origins(path).then(|| CorrectedTable::read(path)).transpose()?.flatten() else {
        return Ok(());
    };
    if read != Some(&table.checksum.sha256) && table.rows.iter().any(CorrectedRow::is_personal) {
        let message = "this has picks of a person's, which would be overwritten";
        return Err(InputError::new(path, message, "run its records again, or choose another folder with --out"));
    }
    Ok(())
}

/// Whether the table at `path` says who made its picks. Its first line tells, so a long table is not read for nothing.
fn has_origins(path: &Path) -> bool {
    let header = File::open(path).ok().and_then(|file| BufReader::new(file).split(b'\n').next()?.ok());
    // A spreadsheet may have saved it as UTF-16.
    header.is_some_and(|header| String::from_utf8_lossy(&header).replace('\0', "").to_lowercase().contains("origin"))
}
