//! Unknowns, with their model, its rays and what they leave of the picks.

use std::sync::Arc;

use seistomo_matrix::{PathMatrix, RowBlocks};
use seistomo_model::{Model, Outside};
use seistomo_rays::Tracer;

use crate::Problem;
use crate::section::Section;
use crate::sensitivity::beyond_cells;

/// A model, and the times that it predicts.
pub(crate) struct State {
    pub unknowns: Vec<f64>,
    pub section: Section,
    pub model: Model,
    /// The predicted time of each ray, without its shot's delay.
    pub times: Vec<f64>,
    /// The rays through this model; `None` if it borrows those of an earlier one, or they have been freed.
    rays: Option<PathMatrix<f32>>,
    /// The path lengths followed by the derivatives by any values that are not cells.
    beyond_cells: Option<RowBlocks<f32>>,
    pub last_trace: Arc<Trace>,
}

/// What later states need to know of the last rays that were found.
pub(crate) struct Trace {
    /// What each time of the grid search lacked, when rays were last bent.
    pub corrections: Vec<f64>,
    /// The values of the section that the rays were found in.
    values: Vec<f64>,
    /// How many rays depend on each of those.
    pub hits: Vec<u32>,
}

impl Trace {
    /// The RMS change along the rays of the logarithms of the values, from the section of the rays to another.
    pub fn distance_to(&self, section: &Section) -> f64 {
        let crossed = self.hits.iter().zip(self.values.iter().zip(&section.values)).filter(|entry| *entry.0 > 0);
        let squares: f64 =
            crossed.map(|(&hits, (before, after))| f64::from(hits) * (after / before).ln().powi(2)).sum();
        (squares / self.hits.iter().map(|&hits| f64::from(hits)).sum::<f64>().max(1.0)).sqrt()
    }
}

impl State {
    /// The state with rays of its own. With the `corrections` of earlier rays, its first arrivals are only sketched,
    /// and their times are those of the grid search plus those.
    pub fn traced(
        problem: &Problem,
        tracer: Tracer,
        (unknowns, section): (Vec<f64>, Section),
        corrections: Option<&[f64]>,
    ) -> Result<Self, Outside> {
        let (survey, model) = (&problem.picks.survey, section.model(&problem.grid));
        let tracer = if corrections.is_some() { tracer.sketching() } else { tracer };
        let rays = PathMatrix::compact(&tracer, &model, survey)?;
        let time = |pick: usize| match corrections.filter(|_| !survey.is_reflection(pick)) {
            Some(corrections) => rays.estimates()[pick] + corrections[pick],
            None => rays.times()[pick],
        };
        let times: Vec<f64> = (0..survey.len()).map(time).collect();
        let lacking = || times.iter().zip(rays.estimates()).map(|(time, estimate)| time - estimate).collect();
        let corrections = corrections.map_or_else(lacking, <[f64]>::to_vec);
        let beyond_cells = beyond_cells(&model, &rays);
        let hits = beyond_cells.as_ref().unwrap_or(rays.lengths()).column_counts();
        let last_trace = Arc::new(Trace { corrections, values: section.values.clone(), hits });
        Ok(Self { unknowns, section, model, times, rays: Some(rays), beyond_cells, last_trace })
    }

    /// The state that has no rays of its own, since it is close to the model of the `last_trace`.
    ///
    /// Its times change as those of a new grid search do, so a wave that has overtaken the rays still counts.
    pub fn searched(
        problem: &Problem,
        tracer: Tracer,
        (unknowns, section): (Vec<f64>, Section),
        last_trace: Arc<Trace>,
    ) -> Result<Self, Outside> {
        let model = section.model(&problem.grid);
        let mut times = tracer.estimates(&model, &problem.picks.survey)?;
        times.iter_mut().zip(&last_trace.corrections).for_each(|(time, correction)| *time += correction);
        Ok(Self { unknowns, section, model, times, rays: None, beyond_cells: None, last_trace })
    }

    pub fn has_rays(&self) -> bool {
        self.rays.is_some()
    }

    /// Frees the rays, so that they and the next ones are never held at once.
    pub fn drop_rays(&mut self) {
        (self.rays, self.beyond_cells) = (None, None);
    }

    /// The length of each ray in each cell.
    pub fn lengths(&self) -> &RowBlocks<f32> {
        self.rays.as_ref().expect("only a solver that keeps rays is given a state without them").lengths()
    }

    /// The derivative of each time by each of the section's values.
    pub fn sensitivity(&self) -> &RowBlocks<f32> {
        self.beyond_cells.as_ref().unwrap_or_else(|| self.lengths())
    }
}
