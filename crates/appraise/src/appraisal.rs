//! Recovery tests and resolution, about the model that a plan ends with.

use seistomo_invert::{Linearised, invert};
use seistomo_model::statistics::{median, rms};
use seistomo_model::{Outside, Tomogram};
use seistomo_strategy::Plan;
use serde::{Deserialize, Serialize};

use crate::ensemble::Ensemble;
use crate::patterns::{Pattern, Test};

/// A repeat that differs from the stored section by more than this, in percent RMS, is another section.
/// Rounding the stored picks moves it far less.
const DRIFT: f64 = 2.0;
/// Nine tenths of a normal distribution lie within this many standard deviations.
pub const DEVIATIONS_PER_HALF_WIDTH: f64 = 1.645;

/// `appraisal.json`. Stored appraisals hold it, so a field that is added needs a default.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Appraisal {
    /// The checksum of the result that it is of.
    pub result_sha256: String,
    /// The seed of the noise.
    pub seed: u64,
    /// The recovery tests.
    pub tests: Vec<Test>,
    /// How the resolution was found.
    pub resolution_method: ResolutionMethod,
    /// The sum of the resolution.
    pub resolved_parameters: f64,
    /// The median posterior deviation of the cells with rays, in percent of velocity.
    pub median_deviation: f64,
    /// The ensemble's, likewise.
    pub median_spread: Option<f64>,
    /// The size of the ensemble.
    pub members: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// How the diagonal of the resolution matrix was found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ResolutionMethod {
    /// By factoring.
    #[default]
    Exact,
    /// By random probes.
    Probed,
}

/// An appraisal's value in each cell.
#[derive(Clone, Debug)]
pub struct AppraisalMaps {
    /// The diagonal of the resolution matrix.
    pub resolution: Vec<f64>,
    /// The standard deviation of velocity that gives the width of its interval, in percent.
    pub deviation: Vec<f64>,
    /// Those of each test.
    pub recoveries: Vec<Recovery>,
    /// The ensemble's mean velocity, and its spread in percent.
    pub ensemble: Option<[Vec<f64>; 2]>,
    /// By how many percent RMS repeating the inversion changed the section, if that matters.
    pub drift: Option<f64>,
}

/// A pattern, and what came back of it.
#[derive(Clone, Debug)]
pub struct Recovery {
    /// The change of velocity put in, in percent.
    pub input: Vec<f64>,
    /// The change recovered.
    pub output: Vec<f64>,
    /// From 0 for nothing recovered to 1 for all.
    pub score: Vec<f64>,
}

/// A part of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Repeating the inversion.
    Repeating,
    /// The recovery tests and the resolution.
    Testing,
}

/// Why there is no appraisal.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Error {
    /// A station is not in the grid.
    #[error(transparent)]
    Outside(#[from] Outside),
    /// Rounding has made the problem singular.
    #[error("the problem is singular")]
    Singular,
}

/// Appraises the `tomogram` that `plan` gives. `begin` is told of each stage.
pub fn appraise(
    plan: &Plan,
    tomogram: &Tomogram,
    patterns: &[Pattern],
    begin: impl Fn(Stage),
) -> Result<(Appraisal, AppraisalMaps), Error> {
    let grid = tomogram.model.grid();
    let covered = || tomogram.coverage.cells_with_rays();
    let interval = tomogram.interval.as_ref().ok_or(Error::Singular)?;
    begin(Stage::Repeating);
    let (problem, stage) = plan.stage();
    let outcome = invert(&problem, &stage, None, &mut |_| true)?.expect("nothing stops it");
    let drift =
        rms(covered().map(|cell| 100.0 * (outcome.model.slowness()[cell] / tomogram.model.slowness()[cell]).ln()));

    begin(Stage::Testing);
    let linear = Linearised::new(&problem, &stage, &outcome.estimate)?;
    let changes: Vec<Vec<f64>> = patterns.iter().map(|pattern| pattern.values(grid)).collect();
    // The patterns are of velocity, and the problem is linear, so the sign of slowness cancels.
    let (found, resolution) = rayon::join(|| linear.recover(&changes, plan.seed()), || linear.resolution(plan.seed()));
    let (found, resolution) = found.zip(resolution).ok_or(Error::Singular)?;
    let recovery = |((pattern, given), found): ((&Pattern, &Vec<f64>), &Vec<f64>)| Recovery {
        input: percent(given),
        output: percent(found),
        score: pattern.score(grid, given, found),
    };
    let maps = AppraisalMaps {
        recoveries: patterns.iter().zip(&changes).zip(&found).map(recovery).collect(),
        deviation: interval.half_widths().into_iter().map(|width| width / DEVIATIONS_PER_HALF_WIDTH).collect(),
        resolution: resolution.diagonal,
        ensemble: None,
        drift: (drift > DRIFT).then_some(drift),
    };
    let appraisal = Appraisal {
        seed: plan.seed(),
        tests: patterns
            .iter()
            .zip(&maps.recoveries)
            .map(|(pattern, found)| pattern.judge(tomogram, &found.score))
            .collect(),
        resolution_method: if resolution.exact { ResolutionMethod::Exact } else { ResolutionMethod::Probed },
        resolved_parameters: maps.resolution.iter().sum(),
        median_deviation: median(covered().map(|cell| maps.deviation[cell])).unwrap_or(0.0),
        ..Appraisal::default()
    };
    Ok((appraisal, maps))
}

impl Appraisal {
    /// Adds an `ensemble` of the `tomogram` to the appraisal and its `maps`, if it has two members.
    pub fn add_ensemble(&mut self, maps: &mut AppraisalMaps, ensemble: &Ensemble, tomogram: &Tomogram) {
        maps.ensemble = ensemble.mean_and_spread();
        if let Some([_, spread]) = &maps.ensemble {
            self.members = ensemble.members();
            self.median_spread = median(tomogram.coverage.cells_with_rays().map(|cell| spread[cell]));
        }
    }
}

fn percent(fractions: &[f64]) -> Vec<f64> {
    fractions.iter().map(|fraction| 100.0 * fraction).collect()
}
