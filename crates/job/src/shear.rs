//! The job of the S waves that a job names beside its P waves.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use seistomo_formats::records::is_record;
use seistomo_formats::{InputError, PICKS_IN_MEMORY};

use crate::job::{HeldPicks, Job};
use crate::keys::{InversionKeys, Keys, PicksKeys};
use crate::values::{Files, Wave};

impl Job {
    fn shear_files(&self) -> &[PathBuf] {
        self.keys.shear.file.as_ref().map_or(&[], Files::paths)
    }

    /// Takes these `picks` for its S waves, as if `shear.file` named their file.
    pub fn hold_shear(&mut self, picks: HeldPicks) {
        *self = self.reading_shear(PICKS_IN_MEMORY.as_ref());
        self.held_shear = Some(Arc::new(picks));
    }

    /// Whether its S picks are or were in memory.
    pub fn has_shear_in_memory(&self) -> bool {
        self.shear_files() == [Path::new(PICKS_IN_MEMORY)]
    }

    /// This job, with the S picks of a `table`.
    pub fn reading_shear(&self, table: &Path) -> Self {
        let mut job = self.clone();
        job.keys.shear.file = Some(Files::One(table.to_owned()));
        job
    }

    /// Whether its S picks are in files that are read as its own are, in the same units if it names any.
    pub fn lends_layout_to_shear(&self) -> bool {
        let is_of_picks = |path: &PathBuf| !Self::is_file(path) && !is_of_records(path);
        !self.has_shear_in_memory() && self.shear_files().first().is_some_and(is_of_picks)
    }

    /// The job of its S waves, if it has any. That has its line, its rays and its water, and chooses all else itself.
    pub fn of_shear(&self) -> Result<Option<Self>, InputError> {
        let (Some(first), own) = (self.shear_files().first(), &self.keys) else { return Ok(None) };
        if own.picks.wave == Some(Wave::S) {
            return Err(self.blame("shear.file", "the job's own picks are of S waves too", "give it the P waves"));
        }
        let mut job = match self.shear_files() {
            [only] if Self::is_file(only) => Self::load(only)?,
            _ => {
                let mut job = Self::parse(first, "")?;
                let keys = &mut job.keys;
                if is_of_records(first) {
                    keys.records.file = own.shear.file.clone();
                    (keys.records.first_geophone, keys.records.spacing) =
                        (own.records.first_geophone, own.records.spacing);
                } else {
                    keys.picks = if self.lends_layout_to_shear() { layout(&own.picks) } else { PicksKeys::default() };
                    keys.picks.file = own.shear.file.clone();
                }
                Self { held: self.held_shear.clone(), ..job }
            }
        };
        let (picks, line) = (job.keys.picks, own.picks.clone());
        let InversionKeys { robust, max_iterations, anisotropy, .. } = own.inversion;
        job.keys = Keys {
            picks: PicksKeys {
                wave: Some(Wave::S),
                topography: picks.topography.or(line.topography),
                distance: picks.distance.or(line.distance),
                crs: line.crs,
                line: line.line,
                ..picks
            },
            records: job.keys.records,
            water: own.water.clone(),
            rays: own.rays.clone(),
            inversion: InversionKeys { robust, max_iterations, anisotropy, ..InversionKeys::default() },
            ..Keys::default()
        };
        job.keys.grid.surface = own.grid.surface.clone();
        Ok(Some(job))
    }
}

fn is_of_records(path: &Path) -> bool {
    path.is_dir() || is_record(path).unwrap_or(false)
}

/// The keys among these that say how a file is laid out.
fn layout(keys: &PicksKeys) -> PicksKeys {
    let PicksKeys { format, time_unit, length_unit, vertical, elevation_column, columns, stations, .. } = keys.clone();
    PicksKeys { format, time_unit, length_unit, vertical, elevation_column, columns, stations, ..PicksKeys::default() }
}
