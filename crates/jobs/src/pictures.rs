//! The figures and the page of a stored result.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use seistomo_formats::{InputError, ModelFile, Stored};
use seistomo_model::statistics::rounded;
use seistomo_report::{
    Fact, Figure, Page, Sections, Style, convergence_figure, fit_figure, format_length, format_time,
};

use crate::folder::Folder;
use crate::{Error, Job, Summary};

/// The longest list on the page; `summary.json` has them whole.
const MOST_LISTED: usize = 120;

/// A result, the job in it with `overrides` applied, and the folder that it is in.
pub(crate) fn open_result(run: &Path, overrides: &[String]) -> Result<(Stored, Job, PathBuf), Error> {
    let (ModelFile::Result(stored), checksum) = ModelFile::read(run)? else {
        return Err(InputError::new(
            run,
            "is not a result",
            "give the output folder of `seistomo run`, or its result.h5",
        )
        .into());
    };
    let mut job = Job::parse(&checksum.path, &stored.job)?;
    overrides.iter().try_for_each(|assignment| job.set(assignment))?;
    Ok((*stored, job, checksum.path.parent().unwrap_or(run).to_owned()))
}

/// Draws the report of the result in `run` again, into `out` or beside it. Returns the files written.
pub fn report(run: &Path, overrides: &[String], out: Option<&Path>) -> Result<Vec<PathBuf>, Error> {
    let (stored, job, home) = open_result(run, overrides)?;
    let mut folder = Folder::new(out.unwrap_or(&home), &[])?;
    add(&mut folder, &stored, &job)?;
    folder.commit()
}

pub(crate) fn style(job: &Job) -> Result<Style, InputError> {
    match job.keys.output.velocity_range {
        Some([low, high]) if low.0 >= high.0 => {
            Err(job.blame("output.velocity_range", "its ends are not in rising order", "give [least, greatest]"))
        }
        range => Ok(Style { velocity_range: range.map(|range| range.map(|end| end.0)) }),
    }
}

/// Adds a figure as PNG and SVG.
pub(crate) fn add_figure(folder: &mut Folder, name: &str, png: Vec<u8>, svg: &str) -> Result<(), Error> {
    folder.add(&format!("figures/{name}.png"), png)?;
    folder.add(&format!("figures/{name}.svg"), svg)
}

pub(crate) fn add(folder: &mut Folder, stored: &Stored, job: &Job) -> Result<(), Error> {
    let tomogram = &stored.tomogram;
    let summary: Summary = serde_json::from_str(&stored.summary).map_err(|error| {
        InputError::new(job.path(), format!("its summary is damaged: {error}"), "run the job.toml beside it")
    })?;
    let used = tomogram.picks.survey.select(&tomogram.used_picks());
    let sections = Sections::new(tomogram, &used, style(job)?);
    let drawings: [(&str, &(dyn Fn() -> Option<Figure> + Sync)); 6] = [
        ("section", &|| Some(sections.velocity())),
        ("change", &|| sections.change()),
        ("coverage", &|| Some(sections.coverage())),
        ("start", &|| Some(sections.start())),
        ("picks", &|| Some(fit_figure(tomogram))),
        ("convergence", &|| Some(convergence_figure(tomogram))),
    ];
    let drawn: Vec<_> = drawings
        .par_iter()
        .filter_map(|(name, draw)| draw().map(|figure| (*name, figure.png(), figure.svg())))
        .collect();
    let mut figures = Vec::new();
    for (name, png, svg) in drawn {
        add_figure(folder, name, png.map_err(Error::report)?, &svg)?;
        figures.push(svg);
    }

    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let files: Vec<String> =
        job.keys.picks.file.iter().flat_map(|files| files.paths()).map(|path| name(path)).collect();
    let mut worst: Vec<_> = summary.downweighted.iter().collect();
    worst.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    let delays = summary
        .shot_delays
        .iter()
        .map(|shot| [format!("x = {} m, z = {} m", rounded(shot.x, 6), rounded(shot.z, 5)), format_time(shot.delay)]);
    let page = Page {
        title: &files.join(", "),
        facts: facts(&summary),
        warnings: &summary.warnings,
        figures: figures.iter().map(String::as_str).collect(),
        delays: if summary.shot_delays.len() <= MOST_LISTED { delays.collect() } else { Vec::new() },
        mispicks: worst
            .iter()
            .take(MOST_LISTED)
            .map(|pick| [format!("{}, line {}", name(pick.file.as_ref()), pick.line), format_time(pick.residual)])
            .collect(),
        job: &stored.job,
    };
    folder.add("report.html", page.html().map_err(Error::report)?)
}

fn facts(summary: &Summary) -> Vec<Fact> {
    let stop = summary.stop_reason.replace('_', " ");
    vec![
        ("Fit", format!("{} RMS, χ² = {}", format_time(summary.rms), rounded(summary.chi2, 3))),
        (
            "Picks",
            format!(
                "{} used of {}; {} down-weighted",
                summary.picks_used,
                summary.picks_read,
                summary.downweighted.len()
            ),
        ),
        ("Pick error", format!("{} (source: {})", format_time(summary.pick_error), summary.pick_error_from)),
        ("Deepest ray", format!("{} below the surface", format_length(summary.deepest_ray))),
        ("Model", format!("{} cells, {}, damping {}", summary.cells, summary.style, summary.damping)),
        ("Iterations", format!("{} ({stop})", summary.iterations)),
    ]
}
