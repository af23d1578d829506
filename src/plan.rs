//! Planning a survey.

use std::path::Path;

use seistomo_commands::{Planned, ShotsRequest, Spelling};

use crate::watch::observe;
use crate::{Error, Job, Section};

/// Which layout will do, or where the next shots go.
#[derive(Clone, Debug)]
pub struct Plan(Planned);

impl Plan {
    /// Tries each layout in the `[plan]` of a `job` on its `[model]`.
    pub fn layouts(job: &Job) -> Result<Self, Error> {
        Planned::layouts(&job.0, &observe).map(Self).map_err(Error::of)
    }

    /// The shots to `add` to a `section` that would most narrow the band of its depth to a velocity.
    ///
    /// With `None`, that velocity is the one of the rock in its report; the places are `among` all of the line and off
    /// its ends; and the stretch that matters is `between` its first geophone and its last.
    pub fn shots(
        section: &Section,
        add: usize,
        depth_to: Option<f64>,
        among: Option<&[f64]>,
        between: Option<[f64; 2]>,
    ) -> Result<Self, Error> {
        let request =
            ShotsRequest { add: Some(add), depth_to, among: among.map(Vec::from), between: between.map(Vec::from) };
        Planned::shots(&section.0, "section".as_ref(), &request, Spelling::Arguments, &observe)
            .map(Self)
            .map_err(Error::of)
    }

    /// The text of `plan.json`.
    pub fn json(&self) -> &str {
        self.0.json()
    }

    /// Writes the output folder that `seistomo plan` would.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.0.write(folder.as_ref(), &observe).map(drop).map_err(Error::of)
    }
}
