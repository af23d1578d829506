//! Jobs whose picks or starting model a program holds.

use std::path::Path;
use std::sync::Arc;

use seistomo_formats::{MODEL_IN_MEMORY, ModelFile, PICKS_IN_MEMORY};
use seistomo_model::Polyline;

use crate::job::{HeldPicks, Job};
use crate::keys::{Keys, PicksKeys};
use crate::number::Finite;
use crate::record::route_rows;
use crate::values::{Files, PickError, StartModel, StatedError};

impl Job {
    /// The job that takes these `picks` with the defaults.
    pub fn of_picks(picks: HeldPicks) -> Self {
        let mut keys = Keys::default();
        keys.picks.file = Some(Files::One(PICKS_IN_MEMORY.into()));
        Self {
            keys,
            path: PICKS_IN_MEMORY.into(),
            source: None,
            overrides: Vec::new(),
            held: Some(Arc::new(picks)),
            held_shear: None,
            held_start: None,
        }
    }

    /// Starts from this `model`, as if `start.model` named its file.
    pub fn start_from(&mut self, model: ModelFile) {
        self.keys.start.model = Some(StartModel::File(MODEL_IN_MEMORY.into()));
        self.held_start = Some(Arc::new(model));
    }

    /// Its picks, unless `picks.file` has been set since.
    pub(crate) fn held_picks(&self) -> Option<Arc<HeldPicks>> {
        self.held.clone().filter(|_| self.has_picks_in_memory())
    }

    /// Whether its picks are or were in memory.
    pub fn has_picks_in_memory(&self) -> bool {
        self.pick_files() == [Path::new(PICKS_IN_MEMORY)]
    }

    /// This job with the `surface` that its picks in memory came with, or were placed on.
    pub fn on_surface(mut self, surface: &Polyline) -> Self {
        if self.keys.water.floor.is_none() {
            self.keys.grid.surface =
                Some(surface.points().iter().map(|point| [Finite(point.x), Finite(point.z)]).collect());
        }
        self
    }

    /// This job, reading the `table` that its run wrote. Those picks are already converted, placed and selected.
    pub fn reading(&self, table: &Path) -> Self {
        let mut job = self.clone();
        let error = job.keys.picks.error.map(|error| match error {
            PickError::Stated(_) => PickError::Stated(StatedError::File),
            seconds => seconds,
        });
        let route = self.placement().ok().flatten().map(|placement| route_rows(&placement.route));
        let (file, crs) = (Some(Files::One(table.to_owned())), job.keys.picks.crs.take());
        job.keys.picks = PicksKeys { file, error, crs, route, ..PicksKeys::default() };
        job
    }
}
