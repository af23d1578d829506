//! What two runs have in common, and a run on the grid of all.

use seistomo_model::Grid;
use serde::Serialize;

use super::Run;

#[derive(Clone, Debug, Serialize)]
pub(super) struct PairFacts {
    pub first: String,
    pub second: String,
    pub overlap_area: f64,
    /// That over the area that either covers.
    pub overlap: f64,
    pub only_first_area: f64,
    pub only_second_area: f64,
    /// Of the second minus the first, in m/s and in percent, over the overlap.
    pub velocity_difference_mean: Option<f64>,
    pub velocity_difference_rms: Option<f64>,
    pub velocity_difference_percent_rms: Option<f64>,
}

/// A run on the common grid. Cells outside its own have NaN.
pub(super) struct Resampled {
    pub name: String,
    pub ray_density: Vec<f64>,
    pub velocity: Vec<f64>,
    /// The fraction of each cell's ground in which the run has rays.
    pub covered: Vec<f64>,
}

impl Resampled {
    pub fn new(run: &Run, target: &Grid) -> Self {
        let (grid, coverage) = (run.model.grid(), &run.coverage);
        let ground = grid.pour(|_| 1.0, target);
        let mean = |value: &dyn Fn(usize) -> f64| {
            let sums = grid.pour(value, target).into_iter().enumerate();
            sums.map(|(cell, sum)| if ground[cell] > 1e-6 * target.area(cell) { sum / ground[cell] } else { f64::NAN })
                .collect::<Vec<f64>>()
        };
        let lengths = grid.pour(|cell| coverage.ray_density[cell], target);
        Self {
            name: run.facts.name.clone(),
            ray_density: lengths.iter().enumerate().map(|(cell, length)| length / target.area(cell)).collect(),
            velocity: mean(&|cell| run.model.slowness()[cell]).iter().map(|slowness| 1.0 / slowness).collect(),
            covered: mean(&|cell| f64::from(coverage.hits[cell] > 0)),
        }
    }

    pub fn has_rays(&self, cell: usize) -> bool {
        self.covered[cell] >= 0.5
    }
}

impl PairFacts {
    /// From the two grids themselves, so that no resampling blurs the areas.
    pub fn new(first: &Run, second: &Run) -> Self {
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
        let only = |run: &Run| Some(run.facts.covered_area - area).filter(|rest| *rest > 1e-9 * area).unwrap_or(0.0);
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
