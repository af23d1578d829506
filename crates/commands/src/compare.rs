//! `compare`: the coverage and the velocities of several runs on one grid.

use std::path::{Path, PathBuf};

use seistomo_appraise::{CompareError, Comparison, PairFacts, Run, RunFacts};
use seistomo_formats::{InputError, write};
use seistomo_job::Job;
use seistomo_model::Tomogram;
use seistomo_report::{pages, text};
use seistomo_store::{BATCH_SUMMARY, COVERAGE, Folder, RESULT, keep_out};
use serde::Serialize;

use crate::error::Error;
use crate::progress::{Observer, commit, warn_all};
use crate::reply::Reply;
use crate::runs;

/// `compare.json`.
#[derive(Serialize)]
struct Facts<'a> {
    runs: Vec<&'a RunFacts>,
    pairs: &'a [PairFacts],
    warnings: Vec<String>,
}

/// A comparison, with its `compare.json`.
#[derive(Clone, Debug)]
pub struct Compared {
    comparison: Comparison,
    json: String,
}

/// Compares the results in `paths`, where a batch's folder stands for its finished jobs, and writes into `out`.
pub fn compare(paths: &[PathBuf], overrides: &[String], out: &Path, observer: Observer<'_>) -> Result<Reply, Error> {
    let folders = runs::named(paths);
    if folders.len() < 2 {
        return Err(alone(paths.first().map_or(Path::new("compare"), PathBuf::as_path)).into());
    }
    let open = |(name, path): (String, PathBuf)| {
        let opened = crate::verdict::open(&path, &[])?;
        let verdict = opened.summary().map(|summary| summary.verdict).unwrap_or_default();
        Ok((name, path.display().to_string(), opened.stored.tomogram, verdict))
    };
    let compared = Compared::new(folders.into_iter().map(open), observer)?;
    let files = compared.write(out, overrides, observer)?;
    Ok(Reply { text: text::comparison::text(&compared.comparison), json: compared.json, files })
}

fn alone(path: &Path) -> InputError {
    InputError::new(
        path,
        "there is nothing to compare it with",
        "give two or more runs, or a batch with two finished jobs",
    )
}

impl Compared {
    /// Of `runs`, each with its name and its path.
    pub fn new(
        runs: impl Iterator<Item = Result<(String, String, Tomogram, String), Error>>,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let runs: Vec<Run> = runs
            .map(|run| run.map(|(name, path, tomogram, verdict)| Run::new(name, path, tomogram, &verdict)))
            .collect::<Result<_, _>>()?;
        let first = runs.first().map_or_else(|| "compare".into(), |run| PathBuf::from(&run.facts.path));
        if runs.len() < 2 {
            return Err(alone(&first).into());
        }
        let comparison = seistomo_appraise::compare(runs).map_err(|error| match error {
            CompareError::Apart(runs) => {
                let help = "compare runs of one line, in the same coordinates";
                InputError::new(&runs[1].facts.path, text::comparison::apart(&runs[1], &runs[0]), help)
            }
            CompareError::Grid(error) => InputError::new(&first, error.to_string(), "compare runs of one line"),
        })?;
        let warnings = warn_all(observer, text::comparison::warnings(&comparison));
        let runs = comparison.runs.iter().map(|run| &run.facts).collect();
        let json = write::json(&Facts { runs, pairs: &comparison.pairs, warnings });
        Ok(Self { comparison, json })
    }

    /// The text of `compare.json`.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Writes its folder, with the `overrides` of `[output]`, and returns the files.
    pub fn write(&self, out: &Path, overrides: &[String], observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
        let mut settings = Job::parse("compare".as_ref(), "")?;
        settings.set_all(overrides)?;
        let style = settings.style_for(&self.comparison.grid)?;
        keep_out(out, &[RESULT, COVERAGE, BATCH_SUMMARY])?;
        let mut folder = Folder::new(out, &[])?;
        folder.add("compare.csv", table(&self.comparison))?;
        folder.add_all(pages::comparison::files(&self.comparison, style)?)?;
        folder.add("compare.json", &self.json)?;
        commit(folder, observer)
    }
}

/// A row for each cell of the common grid.
fn table(Comparison { grid, drawn, .. }: &Comparison) -> String {
    let header: String = (1..=drawn.len()).map(|number| format!(",velocity_{number},ray_length_{number}")).collect();
    let row = |cell: usize| {
        let values = drawn.iter().flat_map(move |run| [run.velocity[cell], run.ray_density[cell] * grid.area(cell)]);
        let centre = grid.centre(cell);
        [centre.x, centre.z].into_iter().chain(values).map(|value| Some(value).filter(|value| value.is_finite()))
    };
    write::numbers_csv(&format!("x,z{header}"), (0..grid.cells()).map(row))
}
