//! The `compare` command: the coverage and the velocities of several runs on one grid.

mod measure;
mod page;

use std::fmt;
use std::path::{Path, PathBuf};

use seistomo_formats::{InputError, write};
use seistomo_model::{Coverage, Grid, Model};
use seistomo_report::{format_area, format_length};
use serde::Serialize;

use self::measure::{PairFacts, Resampled};
use crate::folder::Folder;
use crate::progress::warn_all;
use crate::store::{self, Opened};
use crate::text::{figure, table, to_json};
use crate::{Error, Job, Observer, batch, pictures};

/// Up to this many runs are compared each with each, and drawn. More are compared with the first.
const MOST_DRAWN: usize = 8;

/// `compare.json`. It prints as tables.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    runs: Vec<RunFacts>,
    pairs: Vec<PairFacts>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct RunFacts {
    name: String,
    path: String,
    rays: usize,
    covered_area: f64,
    depth_of_investigation: f64,
    deepest_ray: f64,
    total_ray_length: f64,
    /// The same on the common grid.
    resampled_ray_length: Option<f64>,
}

struct Run {
    facts: RunFacts,
    model: Model,
    coverage: Coverage,
}

/// Compares the results in `paths`, where a batch's folder stands for its finished jobs, and writes into `out`.
pub fn compare(
    paths: &[PathBuf],
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Comparison, Error> {
    let mut settings = Job::parse("compare".as_ref(), "")?;
    overrides.iter().try_for_each(|assignment| settings.set(assignment))?;
    let style = pictures::style(&settings)?;
    store::keep_out(out, &["result.h5", "coverage.h5", batch::SUMMARY])?;
    let mut runs = open_all(paths)?;

    let mut warnings = Vec::new();
    let shares_ground = |run: &Run| {
        let mut shared = false;
        runs[0].model.grid().overlay(run.model.grid(), |_, _, _| shared = true);
        shared
    };
    let related: Vec<usize> = (0..runs.len()).filter(|&index| shares_ground(&runs[index])).collect();
    let apart = |run: &Run| {
        format!(
            "shares no ground with {}: it lies at {}, and that at {}",
            runs[0].facts.name,
            whereabouts(run),
            whereabouts(&runs[0])
        )
    };
    if related.len() < 2 {
        return Err(InputError::new(
            &runs[1].facts.path,
            apart(&runs[1]),
            "compare runs of one line, in the same coordinates",
        )
        .into());
    }
    let others = (0..runs.len()).filter(|index| related.binary_search(index).is_err());
    warnings.extend(
        others.map(|index| format!("{} {}; it is left out of the maps", runs[index].facts.name, apart(&runs[index]))),
    );
    if related.len() > MOST_DRAWN {
        warnings.push(format!(
            "only the first {MOST_DRAWN} of {} runs are drawn, and each is compared with the first alone",
            related.len()
        ));
    }

    let grid = Grid::enclosing(&related.iter().map(|&index| runs[index].model.grid()).collect::<Vec<_>>())
        .map_err(|error| InputError::new(&paths[0], error.to_string(), "compare runs of one line"))?;
    let (mut drawn, mut pairs): (Vec<Resampled>, _) = (Vec::new(), Vec::new());
    for &index in &related {
        let resampled = Resampled::new(&runs[index], &grid);
        let lengths = resampled.ray_density.iter().enumerate().map(|(cell, density)| density * grid.area(cell));
        runs[index].facts.resampled_ray_length = Some(lengths.sum());
        for earlier in (0..drawn.len()).take(if related.len() > MOST_DRAWN { 1 } else { MOST_DRAWN }) {
            pairs.push(PairFacts::new(&runs[related[earlier]], &runs[index]));
        }
        if drawn.len() < MOST_DRAWN {
            drawn.push(resampled);
        }
    }
    let blind = pairs.iter().filter(|pair| pair.overlap_area == 0.0);
    warnings.extend(blind.map(|pair| format!("the rays of {} and of {} share no ground", pair.first, pair.second)));
    warn_all(observer, &warnings);
    let comparison = Comparison { runs: runs.iter().map(|run| run.facts.clone()).collect(), pairs, warnings };

    let mut folder = Folder::new(out, &[])?;
    let header: String = (1..=drawn.len()).map(|number| format!(",velocity_{number},ray_length_{number}")).collect();
    let row = |cell: usize| {
        let each = drawn.iter().flat_map(move |run| [run.velocity[cell], run.ray_density[cell]]).enumerate();
        let (centre, area) = (grid.centre(cell), grid.area(cell));
        let values = each.map(move |(index, value)| if index % 2 == 0 { value } else { value * area });
        [centre.x, centre.z].into_iter().chain(values).map(|value| Some(value).filter(|value| value.is_finite()))
    };
    folder.add("compare.csv", write::numbers_csv(&format!("x,z{header}"), (0..grid.cells()).map(row)))?;
    page::add(
        &mut folder,
        &comparison,
        &grid,
        &drawn,
        &related.iter().map(|&index| &runs[index]).collect::<Vec<_>>(),
        style,
    )?;
    folder.add("compare.json", to_json(&comparison))?;
    folder.commit()?;
    Ok(comparison)
}

fn whereabouts(run: &Run) -> String {
    let grid = run.model.grid();
    let (low, high) = seistomo_model::statistics::extent(grid.surface().iter().copied());
    let [left, right, bottom, top] =
        [grid.edges()[0], grid.edges()[grid.columns()], low - grid.depth(), high].map(figure);
    format!("x = {left} to {right} m, z = {bottom} to {top} m")
}

fn open_all(paths: &[PathBuf]) -> Result<Vec<Run>, Error> {
    let folders: Vec<PathBuf> =
        paths.iter().flat_map(|path| batch::finished_jobs(path).unwrap_or_else(|| vec![path.clone()])).collect();
    if folders.len() < 2 {
        let path = paths.first().map_or(Path::new("compare"), PathBuf::as_path);
        return Err(InputError::new(
            path,
            "there is nothing to compare it with",
            "give two or more runs, or a batch with two finished jobs",
        )
        .into());
    }
    let short = |path: &PathBuf| {
        if path.is_dir() { path.file_name() } else { path.parent().and_then(Path::file_name) }
            .map(|name| name.to_string_lossy().into_owned())
    };
    let mut names: Vec<Option<String>> = folders.iter().map(short).collect();
    if names.iter().flatten().collect::<std::collections::BTreeSet<_>>().len() < names.len() {
        names.fill(None);
    }
    let open = |(path, name): (&PathBuf, Option<String>)| {
        let tomogram = Opened::new(path, &[])?.stored.tomogram;
        let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
        let facts = RunFacts {
            name: name.unwrap_or_else(|| path.display().to_string()),
            path: path.display().to_string(),
            rays: tomogram.used_picks().len(),
            covered_area: coverage.covered_area(grid),
            depth_of_investigation: coverage.depth_of_investigation(grid),
            deepest_ray: coverage.deepest(grid),
            total_ray_length: coverage.ray_length.iter().sum(),
            resampled_ray_length: None,
        };
        Ok(Run { facts, model: tomogram.model, coverage: tomogram.coverage })
    };
    folders.iter().zip(names).map(open).collect()
}

impl Comparison {
    /// The table of the runs and that of the pairs, each with its headings first.
    fn tables(&self) -> [Vec<Vec<String>>; 2] {
        let run = |run: &RunFacts| {
            vec![
                run.name.clone(),
                run.rays.to_string(),
                format_area(run.covered_area),
                format_length(run.depth_of_investigation),
                format_length(run.deepest_ray),
            ]
        };
        let pair = |pair: &PairFacts| {
            let difference = pair.velocity_difference_rms.zip(pair.velocity_difference_percent_rms);
            vec![
                pair.first.clone(),
                pair.second.clone(),
                format!("{} ({:.0} %)", format_area(pair.overlap_area), 100.0 * pair.overlap),
                format_area(pair.only_first_area),
                format_area(pair.only_second_area),
                difference.map_or("-".into(), |(speed, percent)| format!("{} m/s ({percent:.1} %)", figure(speed))),
            ]
        };
        let headed = |headings: &[&str], rows: Vec<Vec<String>>| {
            [vec![headings.iter().map(|heading| heading.to_string()).collect()], rows].concat()
        };
        [
            headed(
                &["run", "rays", "covered area", "depth of investigation", "deepest ray"],
                self.runs.iter().map(run).collect(),
            ),
            headed(
                &["first", "second", "overlap", "only first", "only second", "RMS velocity difference"],
                self.pairs.iter().map(pair).collect(),
            ),
        ]
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tables().iter().try_for_each(|rows| writeln!(f, "{}", table(&rows[0], rows[1..].iter().cloned())))
    }
}
