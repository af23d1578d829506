//! The `coverage` command: where the rays of a real or planned survey would go.

use std::fmt;
use std::path::Path;

use seistomo_formats::{InputError, Stored};
use seistomo_matrix::PathMatrix;
use seistomo_model::statistics::median;
use seistomo_model::{Picks, Tomogram};
use seistomo_report::{format_area, format_length};
use serde::Serialize;

use crate::folder::Folder;
use crate::job::keys::PickError;
use crate::job::render;
use crate::plan::Plan;
use crate::progress::warn_all;
use crate::setup::Setup;
use crate::simulate::Cells;
use crate::text::to_json;
use crate::{Error, Observer, forward, pictures, store};

/// The error of a pick that has none, as a fraction of the median time.
const RELATIVE_ERROR: f64 = 0.01;

/// `summary.json` of a coverage.
#[derive(Clone, Debug, Serialize)]
pub struct CoverageSummary {
    rays: usize,
    cells: usize,
    covered_area: f64,
    depth_of_investigation: f64,
    deepest_ray: f64,
    total_ray_length: f64,
    pick_error: f64,
    warnings: Vec<String>,
}

impl fmt::Display for CoverageSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (area, depth) = (format_area(self.covered_area), format_length(self.depth_of_investigation));
        writeln!(f, "{} rays cover {area}, with a depth of investigation of {depth}", self.rays)
    }
}

/// Traces the survey in `picks` through `model`, as [`forward`](crate::forward()) takes them, and stores its coverage.
pub fn coverage(
    model: &Path,
    picks: Option<&Path>,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<CoverageSummary, Error> {
    let Setup { job, model, survey, input, inputs, .. } = Setup::new(model, picks, overrides, Cells::OfAnInversion)?;
    store::keep_out(out, &["result.h5"])?;
    pictures::style(&job)?;
    // A pair with no time is one that is planned.
    let used: Vec<bool> =
        (0..survey.len()).map(|pair| input.as_ref().is_none_or(|input| input.is_traceable(pair))).collect();
    let chosen: Vec<usize> = (0..survey.len()).filter(|&pair| used[pair]).collect();
    if chosen.is_empty() {
        return Err(InputError::new(
            job.path(),
            "no pair of stations is left to trace",
            "check the positions and any filters in the job",
        )
        .into());
    }
    let (tracer, outside) = (job.keys.tracer(), |outside| Plan::outside(&job, outside));
    let times = tracer.times(&model, &survey).map_err(outside)?;
    let given = if let Some(PickError::Seconds(error)) = job.keys.picks.error { Some(error.0) } else { None };
    let assumed = job.keys.forward.noise.map(|noise| noise.0).filter(|&noise| noise > 0.0);
    let assumed = assumed.unwrap_or(RELATIVE_ERROR * median(chosen.iter().map(|&pair| times[pair])).unwrap_or(1.0));
    let stated = |pair: usize| Some(input.as_ref()?.picks.errors.as_ref()?[pair]).filter(|&error| error > 0.0);
    let errors: Vec<f64> = (0..survey.len()).map(|pair| given.or(stated(pair)).unwrap_or(assumed)).collect();
    let picked = |pair: usize| {
        input.as_ref().map(|input| input.picks.times[pair]).filter(|&time| time > 0.0).unwrap_or(times[pair])
    };
    let picks = Picks { times: (0..survey.len()).map(picked).collect(), errors: Some(errors), survey };

    let traced = picks.select(&chosen);
    let errors = traced.errors.unwrap_or_default();
    let (matrix, coverage) = PathMatrix::with_coverage(&tracer, &model, &traced.survey, &errors).map_err(outside)?;
    let grid = model.grid();
    let mut warnings = input.map_or_else(Vec::new, |input| input.warnings);
    warnings.extend(forward::bottom_warning(&matrix, grid));
    warn_all(observer, &warnings);
    let summary = CoverageSummary {
        rays: chosen.len(),
        cells: grid.cells(),
        covered_area: coverage.covered_area(grid),
        depth_of_investigation: coverage.depth_of_investigation(grid),
        deepest_ray: coverage.deepest(grid),
        total_ray_length: coverage.ray_length.iter().sum(),
        pick_error: median(errors).unwrap_or(assumed),
        warnings,
    };
    let tomogram = Tomogram {
        start: model.clone(),
        change: None,
        predicted: times.into_iter().map(Some).collect(),
        weights: used.iter().copied().map(f64::from).collect(),
        delays: vec![0.0; picks.survey.shots().len()],
        history: Vec::new(),
        trade_off: Vec::new(),
        model,
        coverage,
        picks,
        used,
    };
    let stored = Stored {
        tomogram,
        job: render(&job.keys, false),
        summary: to_json(&summary),
        checksums: store::listed(&inputs),
    };
    let mut folder = Folder::new(out, &inputs)?;
    folder.add("coverage.h5", stored.to_bytes().map_err(Error::hdf5)?)?;
    store::add_tables(&mut folder, &stored.tomogram)?;
    if job.keys.output.report != Some(false) {
        pictures::add(&mut folder, &stored, &job, None)?;
    }
    folder.add("summary.json", &stored.summary)?;
    folder.commit()?;
    Ok(summary)
}
