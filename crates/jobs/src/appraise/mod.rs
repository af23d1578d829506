//! The `appraise` command: recovery tests, resolution, and an ensemble, for a stored result.

mod ensemble;
mod page;
mod patterns;

use std::fmt;
use std::path::{Path, PathBuf};

use seistomo_formats::{CellField, InputError, StoredAppraisal, write};
use seistomo_invert::{Linearised, invert};
use seistomo_model::statistics::{median, rms};
use seistomo_report::format_length;
use serde::{Deserialize, Serialize};

use self::patterns::Pattern;
use crate::folder::Folder;
use crate::plan::Plan;
use crate::progress::warn_all;
use crate::store::Opened;
use crate::text::{figure, table, to_json};
use crate::{Error, Event, Observer, pictures};

const FILE: &str = "appraisal.h5";
/// A cell whose recovery score reaches this is recovered; it is a semblance of 0.7.
const RECOVERED: f64 = 0.4;

/// What to appraise with.
#[derive(Clone, Debug, Default)]
pub struct AppraisalRequest {
    /// The widths of the checkers and spikes, in metres; empty to have them chosen.
    pub sizes: Vec<f64>,
    /// The number of members of the ensemble; under two for none.
    pub members: u32,
    /// Or the folder of a batch whose jobs are the members.
    pub from: Option<PathBuf>,
    /// Job keys to change, for the seed and the figures.
    pub overrides: Vec<String>,
}

/// `appraisal.json`. It prints as text. Stored appraisals hold it, so a field that is added needs a default.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Appraisal {
    /// The checksum of the result that it is of.
    result_sha256: String,
    seed: u64,
    tests: Vec<Test>,
    /// `exact` or `probed`.
    resolution_method: String,
    resolved_parameters: f64,
    /// Medians over the cells with rays, in percent of velocity.
    median_deviation: f64,
    median_spread: Option<f64>,
    members: usize,
    warnings: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Test {
    /// The start of the names of its columns.
    name: String,
    kind: String,
    width: f64,
    height: f64,
    /// The part of the area with rays that is recovered.
    recovered_fraction: f64,
    /// The depth above which nine tenths of that lies.
    recovered_depth: f64,
}

/// An appraisal with its values in the cells.
pub(crate) struct Appraised {
    summary: Appraisal,
    stored: StoredAppraisal,
}

fn field(name: impl Into<String>, unit: &str, description: &str, values: Vec<f64>) -> CellField {
    CellField { name: name.into(), unit: unit.into(), description: description.into(), values }
}

/// Appraises the result in `run`, and writes the appraisal and a new report into `out` or beside it.
pub fn appraise(
    run: &Path,
    request: &AppraisalRequest,
    out: Option<&Path>,
    observer: Observer<'_>,
) -> Result<(Appraisal, PathBuf), Error> {
    if let Some(other) =
        request.overrides.iter().find(|key| !key.starts_with("output.") && !key.starts_with("ensemble.seed"))
    {
        let help = "an appraisal uses the run's own settings; make a new run for others";
        return Err(
            InputError::new(format!("--set {other}"), "only ensemble.seed and [output] can be changed", help).into()
        );
    }
    let opened = Opened::new(run, &request.overrides)?;
    let (job, tomogram, out) = (&opened.job, &opened.stored.tomogram, out.unwrap_or(&opened.home));
    if tomogram.history.is_empty() {
        return Err(InputError::new(
            run,
            "is a coverage, and nothing was inverted",
            "simulate picks with `seistomo forward`, and run those",
        )
        .into());
    }
    pictures::style(job)?;
    Folder::probe(out)?;
    let (plan, grid, seed) =
        (Plan::restore(job, tomogram)?, tomogram.model.grid(), job.keys.ensemble.seed.unwrap_or(0));
    let patterns = Pattern::all(tomogram, &request.sizes, plan.settings.smoothing)?;
    let listed = request.from.as_deref().map(|folder| ensemble::from_batch(folder, &opened)).transpose()?;

    observer(Event::Stage("repeating the inversion"));
    let (outside, singular) = (
        |outside| Plan::outside(job, outside),
        || Error::failed("the problem is singular", "run it with a larger inversion.damping"),
    );
    let (problem, candidate) = plan.inversion(job.keys.ensemble.member);
    let outcome = invert(&problem, &candidate, plan.settings, None, &mut |_| true)
        .map_err(outside)?
        .ok_or_else(Error::stopped)?;
    let covered = || tomogram.coverage.cells_with_rays();
    let drift =
        rms(covered().map(|cell| 100.0 * (outcome.model.slowness()[cell] / tomogram.model.slowness()[cell]).ln()));
    let mut summary = Appraisal { result_sha256: opened.sha256.clone(), seed, ..Appraisal::default() };
    if drift > 2.0 {
        summary.warnings.push(format!("repeating the inversion changed the section by {drift:.1} %, and the appraisal is of the repeat; run its job.toml again"));
    }

    observer(Event::Stage("recovery tests and resolution"));
    let linear = Linearised::new(&problem, &candidate, plan.settings, outcome.unknowns).map_err(outside)?;
    let changes: Vec<Vec<f64>> = patterns.iter().map(|pattern| pattern.values(grid)).collect();
    // The patterns are of velocity, and the problem is linear, so the sign of slowness cancels.
    let (found, diagonals) = rayon::join(|| linear.recover(&changes, seed), || linear.diagonals(seed));
    let (found, diagonals) = found.zip(diagonals).ok_or_else(singular)?;
    let percent = |values: &[f64]| values.iter().map(|value| 100.0 * value).collect::<Vec<f64>>();
    summary.resolution_method = if diagonals.exact { "exact" } else { "probed" }.into();
    summary.resolved_parameters = diagonals.resolution.iter().sum();
    summary.median_deviation = median(covered().map(|cell| 100.0 * diagonals.deviation[cell])).unwrap_or(0.0);
    let mut fields = vec![
        field("resolution", "1", "diagonal of the resolution matrix", diagonals.resolution),
        field("deviation", "percent", "posterior standard deviation of velocity", percent(&diagonals.deviation)),
    ];
    for ((pattern, given), found) in patterns.iter().zip(&changes).zip(&found) {
        let score = pattern.score(grid, given, found);
        summary.tests.push(pattern.judge(tomogram, &score));
        fields.extend([
            field(format!("{}_input", pattern.name), "percent", "change of velocity put in", percent(given)),
            field(format!("{}_output", pattern.name), "percent", "change of velocity recovered", percent(found)),
            field(format!("{}_score", pattern.name), "1", "recovery score: 0 for none, 1 for perfect", score),
        ]);
    }

    let ensemble = listed.map_or_else(|| ensemble::run(job, &plan, request.members, observer), Ok)?;
    if let Some([mean, spread]) = ensemble.mean_and_spread() {
        (summary.members, summary.median_spread) = (ensemble.members, median(covered().map(|cell| spread[cell])));
        fields.push(field("ensemble_mean", "m s-1", "geometric mean of the members' velocities", mean));
        fields.push(field("ensemble_spread", "percent", "standard deviation of their log velocities", spread));
    }
    warn_all(observer, &summary.warnings);

    observer(Event::Stage("writing the results"));
    let appraised = Appraised { stored: StoredAppraisal { fields, summary: to_json(&summary) }, summary };
    let (mut folder, fields) = (Folder::new(out, &[])?, &appraised.stored.fields);
    folder.add(FILE, appraised.stored.to_bytes(grid).map_err(Error::hdf5)?)?;
    let header: String = fields.iter().map(|field| format!(",{}", field.name)).collect();
    let row = |cell: usize| {
        [grid.centre(cell).x, grid.centre(cell).z].into_iter().chain(fields.iter().map(move |field| field.values[cell]))
    };
    folder.add("appraisal.csv", write::numbers_csv(&format!("x,z{header}"), (0..grid.cells()).map(row)))?;
    if job.keys.output.report != Some(false) {
        pictures::add(&mut folder, &opened.stored, job, Some(&appraised))?;
    }
    folder.add("appraisal.json", &appraised.stored.summary)?;
    folder.commit()?;
    Ok((appraised.summary, out.to_owned()))
}

impl Appraised {
    /// The appraisal in the folder of a result, unless it is of an earlier one.
    pub fn beside(opened: &Opened) -> Result<Option<Self>, InputError> {
        let path = opened.home.join(FILE);
        let Some(stored) = path.exists().then(|| StoredAppraisal::read(&path)).transpose()? else { return Ok(None) };
        let summary: Appraisal = serde_json::from_str(&stored.summary).unwrap_or_default();
        let fits = stored.fields.iter().all(|field| field.values.len() == opened.stored.tomogram.model.grid().cells());
        Ok((fits && summary.result_sha256 == opened.sha256).then_some(Self { summary, stored }))
    }
}

impl Appraisal {
    const HEADINGS: [&str; 4] = ["test", "size", "recovered part of the area with rays", "to a depth of"];

    fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.tests.iter().map(|test| {
            let size = format!("{} by {}", format_length(test.width), format_length(test.height));
            vec![
                test.kind.clone(),
                size,
                format!("{:.0} %", 100.0 * test.recovered_fraction),
                format_length(test.recovered_depth),
            ]
        })
    }

    fn sentences(&self) -> String {
        let ensemble = self.median_spread.map_or(String::new(), |spread| {
            format!(" An ensemble of {} members spreads by {spread:.1} % there.", self.members)
        });
        let count = figure(self.resolved_parameters.round());
        format!(
            "The picks determine about {count} values. Where there are rays, the posterior standard deviation of velocity is {:.1} % (median).{ensemble}",
            self.median_deviation
        )
    }
}

impl fmt::Display for Appraisal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}{}", table(&Self::HEADINGS, self.rows()), self.sentences().replace(". ", ".\n"))
    }
}
