//! The coverage and the velocities of several runs on one grid.

mod measure;

use seistomo_model::statistics::extent;
use seistomo_model::{Grid, GridError};

pub use self::measure::{PairFacts, Resampled, Run, RunFacts};

/// Up to this many runs are compared each with each, and drawn. More are compared with the first.
const MOST_DRAWN: usize = 8;

/// Several runs side by side.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The runs.
    pub runs: Vec<Run>,
    /// What each two have in common.
    pub pairs: Vec<PairFacts>,
    /// The grid that holds all which share ground with the first.
    pub grid: Grid,
    /// The first few of those, on it.
    pub drawn: Vec<Resampled>,
    /// What the user should know.
    pub concerns: Vec<ComparisonConcern>,
}

/// What a comparison leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the fields are named in the text of their variant")]
pub enum ComparisonConcern {
    /// The run with this index shares no ground with the first.
    Apart(usize),
    /// Only so many are `drawn` of the `runs` that do.
    TooMany { drawn: usize, runs: usize },
    /// The rays of the pair with this index share no ground.
    NoOverlap(usize),
    /// The verdict on the run with this index is poor.
    Poor(usize),
}

/// Why runs cannot be compared.
#[derive(Clone, Debug)]
pub enum CompareError {
    /// None shares ground with the first. These are the runs.
    Apart(Vec<Run>),
    /// They spread too far for one grid.
    Grid(GridError),
}

/// The rectangle that holds a grid, in metres.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// Its left and its right.
    pub x: [f64; 2],
    /// Its bottom and its top.
    pub z: [f64; 2],
}

impl Run {
    /// Where it lies.
    pub fn extent(&self) -> Extent {
        let grid = self.model.grid();
        let (low, high) = extent(grid.surface().iter().copied());
        Extent { x: [grid.edges()[0], grid.edges()[grid.columns()]], z: [low - grid.depth(), high] }
    }

    fn shares_ground(&self, other: &Self) -> bool {
        let mut shared = false;
        self.model.grid().overlay(other.model.grid(), |_, _, _| shared = true);
        shared
    }
}

/// Compares two or more `runs`.
pub fn compare(mut runs: Vec<Run>) -> Result<Comparison, CompareError> {
    let (related, apart): (Vec<usize>, Vec<usize>) =
        (0..runs.len()).partition(|&index| runs[0].shares_ground(&runs[index]));
    if related.len() < 2 {
        return Err(CompareError::Apart(runs));
    }
    let grids: Vec<&Grid> = related.iter().map(|&index| runs[index].model.grid()).collect();
    let grid = Grid::enclosing(&grids).map_err(CompareError::Grid)?;
    let too_many = related.len() > MOST_DRAWN;
    let (mut drawn, mut pairs) = (Vec::new(), Vec::new());
    for &index in &related {
        let resampled = Resampled::new(index, &runs[index], &grid);
        let lengths = resampled.ray_density.iter().enumerate().map(|(cell, density)| density * grid.area(cell));
        runs[index].facts.resampled_ray_length = Some(lengths.sum());
        for &earlier in related[..drawn.len()].iter().take(if too_many { 1 } else { MOST_DRAWN }) {
            pairs.push(PairFacts::new(&runs[earlier], &runs[index]));
        }
        if drawn.len() < MOST_DRAWN {
            drawn.push(resampled);
        }
    }

    let mut concerns: Vec<_> = apart.into_iter().map(ComparisonConcern::Apart).collect();
    concerns.extend(too_many.then_some(ComparisonConcern::TooMany { drawn: MOST_DRAWN, runs: related.len() }));
    concerns.extend((0..pairs.len()).filter(|&pair| pairs[pair].overlap_area == 0.0).map(ComparisonConcern::NoOverlap));
    concerns.extend((0..runs.len()).filter(|&run| runs[run].is_poor()).map(ComparisonConcern::Poor));
    Ok(Comparison { runs, pairs, grid, drawn, concerns })
}
