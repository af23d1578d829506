//! A run's measures, what two runs have in common, and a run on the grid of all.

use seistomo_model::{Coverage, Grid, Model, Tomogram, Verdict};
use serde::Serialize;

/// A share of a cell, or of an overlap, that is under these is rounding and not ground.
const SLIVER_OF_CELL: f64 = 1e-6;
const SLIVER_OF_OVERLAP: f64 = 1e-9;

/// One of the runs compared.
#[derive(Clone, Debug)]
pub struct Run {
    /// Its measures.
    pub facts: RunFacts,
    /// Its model.
    pub model: Model,
    /// Its coverage.
    pub coverage: Coverage,
}

/// The measures of a run, in metres.
#[derive(Clone, Debug, Serialize)]
pub struct RunFacts {
    /// What it is called.
    pub name: String,
    /// Where it came from.
    pub path: String,
    /// Its number of rays.
    pub rays: usize,
    /// The area of its cells with rays.
    pub covered_area: f64,
    /// The median depth to which they sample a column.
    pub depth_of_investigation: f64,
    /// The depth of the deepest.
    pub deepest_ray: f64,
    /// The length of all its rays.
    pub total_ray_length: f64,
    /// The same on the common grid.
    pub resampled_ray_length: Option<f64>,
    /// Its verdict, unless it is a coverage.
    pub verdict: Option<String>,
}

/// What two runs have in common. Areas are in m².
#[derive(Clone, Debug, Serialize)]
pub struct PairFacts {
    /// The name of one.
    pub first: String,
    /// That of the other.
    pub second: String,
    /// The area in which both have rays.
    pub overlap_area: f64,
    /// That over the area that either covers.
    pub overlap: f64,
    /// The area that the first alone covers.
    pub only_first_area: f64,
    /// The area that the second alone covers.
    pub only_second_area: f64,
    /// The mean of the second's velocity minus the first's, over the overlap, in m/s.
    pub velocity_difference_mean: Option<f64>,
    /// Its root mean square.
    pub velocity_difference_rms: Option<f64>,
    /// The same in percent.
    pub velocity_difference_percent_rms: Option<f64>,
}

/// A run on the common grid. Cells outside its own have NaN.
#[derive(Clone, Debug)]
pub struct Resampled {
    /// The index of the run.
    pub run: usize,
    /// Its ray length per area.
    pub ray_density: Vec<f64>,
    /// Its velocity.
    pub velocity: Vec<f64>,
    /// The fraction of each cell's ground in which the run has rays.
    covered: Vec<f64>,
}

impl Run {
    /// The run of a `tomogram`, with a `name` and a `path` to show.
    pub fn new(name: String, path: String, tomogram: Tomogram, verdict: &str) -> Self {
        let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
        let facts = RunFacts {
            name,
            path,
            rays: tomogram.used_picks().len(),
            covered_area: coverage.covered_area(grid),
            depth_of_investigation: coverage.depth_of_investigation(grid),
            deepest_ray: coverage.deepest(grid),
            total_ray_length: coverage.ray_length.iter().sum(),
            resampled_ray_length: None,
            verdict: (!verdict.is_empty()).then(|| verdict.to_owned()),
        };
        Self { facts, model: tomogram.model, coverage: tomogram.coverage }
    }

    /// Whether it should not be relied on.
    pub fn is_poor(&self) -> bool {
        self.facts.verdict.as_deref() == Some(Verdict::Poor.name())
    }
}

impl Resampled {
    pub(super) fn new(index: usize, run: &Run, target: &Grid) -> Self {
        let (grid, coverage) = (run.model.grid(), &run.coverage);
        let ground = grid.pour(|_| 1.0, target);
        let mean = |value: &dyn Fn(usize) -> f64| {
            let sums = grid.pour(value, target).into_iter().enumerate();
            sums.map(
                |(cell, sum)| {
                    if ground[cell] > SLIVER_OF_CELL * target.area(cell) { sum / ground[cell] } else { f64::NAN }
                },
            )
            .collect::<Vec<f64>>()
        };
        let lengths = grid.pour(|cell| coverage.ray_density[cell], target);
        Self {
            run: index,
            ray_density: lengths.iter().enumerate().map(|(cell, length)| length / target.area(cell)).collect(),
            velocity: mean(&|cell| run.model.slowness()[cell]).iter().map(|slowness| 1.0 / slowness).collect(),
            covered: mean(&|cell| f64::from(coverage.hits[cell] > 0)),
        }
    }

    /// Whether most of a cell has rays.
    pub fn has_rays(&self, cell: usize) -> bool {
        self.covered[cell] >= 0.5
    }
}

impl PairFacts {
    /// From the two grids themselves, so that no resampling blurs the areas.
    pub(super) fn new(first: &Run, second: &Run) -> Self {
        let [mut area, mut sum, mut squares, mut percents] = [0.0; 4];
        first.model.grid().overlay(second.model.grid(), |own, other, shared| {
            if first.coverage.hits[own] > 0 && second.coverage.hits[other] > 0 {
                let (a, b) = (1.0 / first.model.slowness()[own], 1.0 / second.model.slowness()[other]);
                area += shared;
                sum += shared * (b - a);
                squares += shared * (b - a).powi(2);
                percents += shared * (200.0 * (b - a) / (a + b)).powi(2);
            }
        });
        let only = |run: &Run| {
            Some(run.facts.covered_area - area).filter(|rest| *rest > SLIVER_OF_OVERLAP * area).unwrap_or(0.0)
        };
        let mean = |total: f64| (area > 0.0).then(|| total / area);
        Self {
            first: first.facts.name.clone(),
            second: second.facts.name.clone(),
            overlap_area: area,
            overlap: area / (area + only(first) + only(second)),
            only_first_area: only(first),
            only_second_area: only(second),
            velocity_difference_mean: mean(sum),
            velocity_difference_rms: mean(squares).map(f64::sqrt),
            velocity_difference_percent_rms: mean(percents).map(f64::sqrt),
        }
    }
}
