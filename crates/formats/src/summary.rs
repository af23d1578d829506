//! The layout of `summary.json`, which `docs/output.md` explains.

use seistomo_model::Verdict;
use serde::{Deserialize, Serialize};

/// How an inversion went. Stored results hold it, so a field that is added needs a default.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Summary {
    /// Rows read.
    pub picks_read: usize,
    /// Those inverted.
    pub picks_used: usize,
    /// Cells in the model.
    pub cells: usize,
    /// Gauss-Newton iterations.
    pub iterations: usize,
    /// Root mean square residual of the picks used, in seconds.
    pub rms: f64,
    /// Their mean of (residual / error)².
    pub chi2: f64,
    /// `converged`, `no_improvement` or `max_iterations`.
    pub stop_reason: String,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// `flexible`, `sharp`, `graded` or `smooth`.
    pub style: String,
    /// The weight of the departure from the reference model.
    pub damping: f64,
    /// The median error of a pick, in seconds.
    pub pick_error: f64,
    /// Where that comes from.
    pub pick_error_from: String,
    /// Depth of the bottom of the deepest cell with a ray, in metres.
    pub deepest_ray: f64,
    /// The median depth to which rays sample a column.
    pub depth_of_investigation: f64,
    /// The area of the cells with rays, in m².
    pub covered_area: f64,
    /// The median half-width of the velocity's interval where there are rays, in percent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval_half_width: Option<f64>,
    /// The fit of the reflections, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reflections: Option<PhaseFit>,
    /// That of the reflections from each reflector, from the top down, if there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reflectors: Vec<PhaseFit>,
    /// That of the first arrivals, if there are reflections too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_arrivals: Option<PhaseFit>,
    /// The delay of each shot, if they were solved for.
    pub shot_delays: Vec<ShotDelay>,
    /// The picks that count for little.
    pub downweighted: Vec<Downweighted>,
    /// The picks that were not used.
    pub set_aside: Vec<SetAside>,
    /// `good`, `fair` or `poor`. Empty in a coverage.
    pub verdict: String,
    /// What that rests on, the worst first.
    pub verdict_reasons: Vec<String>,
    /// The shots that stand out from the others.
    pub suspect_shots: Vec<SuspectShot>,
    /// How far the line strays from straight, in metres, if a surveyor's table says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stray: Option<f64>,
    /// The velocity at which drillers' holes met rock, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drilled_rock: Option<RockVelocity>,
    /// How each known depth ties to the section.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub boreholes: Vec<BoreholeTie>,
    /// What the picks say of anisotropy; `None` if none was sought.
    pub anisotropy: Option<AnisotropyFit>,
    /// How the inversion of any S waves went.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shear: Option<Box<ShearFit>>,
    /// Whether it is a coverage of a section whose verdict is poor.
    #[serde(skip_serializing)]
    pub poor_model: bool,
}

impl Summary {
    /// Whether its section should not be relied on.
    pub fn is_poor(&self) -> bool {
        self.verdict == Verdict::Poor.name() || self.poor_model
    }
}

/// How the inversion of S waves beside P waves went.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ShearFit {
    /// How many picks were used.
    pub picks: usize,
    /// Whether the S section has the structure of the P section.
    pub shares_structure: bool,
    /// All that is said of any inversion.
    #[serde(flatten)]
    pub summary: Summary,
}

/// An ellipse of velocity, with 90 % intervals. Its ratio is 1 if the picks show none.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct AnisotropyFit {
    /// The fastest velocity over the slowest.
    pub ratio: f64,
    /// The degrees by which the fast direction deepens as x rises.
    pub tilt: f64,
    /// The lower limit of the ratio; `None` if the ellipse is that of the starting model.
    pub ratio_low: Option<f64>,
    /// The upper limit.
    pub ratio_high: Option<f64>,
    /// The lower limit of the tilt; `None` also if the ratio is 1.
    pub tilt_low: Option<f64>,
    /// The upper limit.
    pub tilt_high: Option<f64>,
}

/// A velocity with its 90 % interval, in m/s.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct RockVelocity {
    /// The median.
    pub velocity: f64,
    /// The lower limit.
    pub velocity_low: f64,
    /// The upper limit.
    pub velocity_high: f64,
}

/// A known depth beside the section. Units are metres and m/s.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct BoreholeTie {
    /// Its name, or else its number.
    pub name: String,
    /// The nearest distance along the line.
    pub x: f64,
    /// How far the hole is from there.
    pub offset: f64,
    /// The depth that it found.
    pub depth: f64,
    /// The velocity that was given for it, or that the drillers' holes agree on.
    pub velocity: Option<f64>,
    /// The section's depth to that velocity, less the hole's.
    pub mis_tie: Option<f64>,
    /// For a driller's hole, the same before the section was tied to it.
    pub untied_mis_tie: Option<f64>,
    /// What is odd about it, in words that follow its name.
    pub remark: String,
}

/// A shot to look into.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct SuspectShot {
    /// Its record, or its pick file.
    pub file: String,
    /// The line of its first pick in a pick file.
    pub line: Option<usize>,
    /// Its number among the gathers of records, from 1.
    pub gather: Option<usize>,
    /// Its distance along the line.
    pub x: f64,
    /// Its elevation.
    pub z: f64,
    /// What is odd about it.
    pub reasons: Vec<String>,
}

/// The fit of one kind of pick.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct PhaseFit {
    /// How many were used.
    pub picks: usize,
    /// Their RMS residual, in seconds.
    pub rms: f64,
    /// Their mean of (residual / error)².
    pub chi2: f64,
}

/// The delay of a shot's trigger.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ShotDelay {
    /// The shot's distance along the line.
    pub x: f64,
    /// Its elevation.
    pub z: f64,
    /// The delay, in seconds.
    pub delay: f64,
}

/// A pick that counts for little in the robust misfit.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Downweighted {
    /// Its file.
    pub file: String,
    /// Its line.
    pub line: usize,
    /// Picked minus predicted time.
    pub residual: f64,
    /// Its weight, from 0 to 1.
    pub weight: f64,
}

/// A pick that is not used.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct SetAside {
    /// Its file.
    pub file: String,
    /// Its line.
    pub line: usize,
    /// Why not.
    pub reason: String,
}
