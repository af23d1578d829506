//! What to read, and all that can be done with it.

use std::path::{Path, PathBuf};

use seistomo_commands::{self as commands, Finished, LayersRequest};
use seistomo_formats::ModelFile;

use crate::watch::observe;
use crate::{Error, Gather, Model, Picks, Rays, Section};

/// What to read and how to invert it.
///
/// Its work runs on the threads of the current rayon pool. A [`Watch`](crate::Watch) can follow it and stop it.
#[derive(Clone, Debug)]
pub struct Job(pub(crate) seistomo_job::Job);

impl Job {
    /// Reads a `.toml` job file. A shot record or a folder is taken as records, and any other file as picks.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        seistomo_job::Job::load(path).map(Self).map_err(Error::of)
    }

    /// As [`Self::load`] for one path. Several must all be shot records or folders of them.
    pub fn load_all(paths: &[PathBuf]) -> Result<Self, Error> {
        seistomo_job::Job::load_all(paths, &[]).map(Self).map_err(Error::of)
    }

    /// The job of `picks` in memory, which get the same checks as a file's.
    pub fn new(picks: &Picks) -> Self {
        Self(seistomo_job::Job::of_picks(picks.held()))
    }

    /// Changes one job key, as `--set` does: `job.set("rays.method=straight")`.
    pub fn set(&mut self, assignment: &str) -> Result<(), Error> {
        self.0.set(assignment).map_err(Error::of)
    }

    /// Starts from `model`, as if `start.model` named a file of it. The inversion chooses its own grid.
    pub fn start_from_model(&mut self, model: &Model) {
        self.0.start_from(ModelFile::Table(model.0.clone()));
    }

    /// Starts from `section` and on its grid, as if `start.model` named its folder.
    pub fn start_from_section(&mut self, section: &Section) {
        self.0.start_from(ModelFile::Result(Box::new(section.0.stored().clone())));
    }

    /// Inverts these S `picks` beside its own, as if `shear.file` named a file of them.
    pub fn add_shear(&mut self, picks: &Picks) {
        self.0.hold_shear(picks.held());
    }

    /// Reads its pick files or picks its records, and returns the picks that can be used.
    pub fn picks(&self) -> Result<Picks, Error> {
        commands::usable_picks(&self.0, &observe).map(Picks::of_usable).map_err(Error::of)
    }

    /// As [`Self::picks`] for a job that must have records. In any `folder`, it does what `seistomo pick` would.
    pub fn pick(&self, folder: Option<&Path>) -> Result<Picks, Error> {
        commands::usable_first_breaks(&self.0, folder, &observe).map(Picks::of_usable).map_err(Error::of)
    }

    /// The shots of its records. The samples of each are read when the iterator comes to it.
    pub fn gathers(&self) -> Result<impl Iterator<Item = Result<Gather, Error>> + use<>, Error> {
        let records = commands::read_records(&self.0, &observe).map_err(Error::of)?;
        Ok(records.gathers.into_iter().map(Gather::read))
    }

    /// Interprets its picks as `count` layers, or as many as they show. Returns the JSON of `seistomo layers`.
    pub fn layers(&self, count: Option<usize>) -> Result<String, Error> {
        let request = LayersRequest { count, ..LayersRequest::default() };
        commands::layers(&self.0, &request, None, &observe).map(|reply| reply.json).map_err(Error::of)
    }

    /// Traces its picks or its `[spread]` through `model`, or with `None` through its own `[model]`.
    pub fn trace(&self, model: Option<&Model>) -> Result<Rays, Error> {
        commands::trace(&self.0, model.map(|model| model.0.clone()), &observe).map(Rays).map_err(Error::of)
    }

    /// The ray coverage of what [`Self::trace`] would trace. The section has no intervals.
    pub fn coverage(&self, model: Option<&Model>) -> Result<Section, Error> {
        Finished::coverage(&self.0, model.map(|model| model.0.clone()), &observe).map(Section).map_err(Error::of)
    }

    /// Reads or makes the picks, and inverts them.
    pub fn invert(&self) -> Result<Section, Error> {
        Finished::new(&self.0, &observe).map(Section).map_err(Error::of)
    }
}
