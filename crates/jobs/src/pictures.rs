//! The figures and the page of a stored result.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use seistomo_formats::{InputError, Stored};
use seistomo_model::Tomogram;
use seistomo_model::statistics::rounded;
use seistomo_report::{
    Block, Figure, Page, Sections, Style, Viewer, convergence_figure, fit_figure, format_area, format_length,
    format_time, picks_to_trace, reciprocal_figure, residual_figure,
};

use crate::appraise::Appraised;
use crate::folder::Folder;
use crate::plan::Plan;
use crate::store::Opened;
use crate::{Error, Job, Summary};

/// The longest list on the page; `summary.json` has them whole.
const MOST_LISTED: usize = 120;

/// The figures of an inversion after its section, under their headings.
const CHAPTERS: [(&str, &[&str]); 5] = [
    ("Change", &["change"]),
    ("Starting model", &["start"]),
    ("Rays and coverage", &["rays", "coverage", "directions"]),
    ("Fit to the picks", &["picks", "residuals", "reciprocals"]),
    ("Convergence and trade-off", &["convergence"]),
];

/// Draws the report of the result in `run` again, into `out` or beside it. Returns the files written.
pub fn report(run: &Path, overrides: &[String], out: Option<&Path>) -> Result<Vec<PathBuf>, Error> {
    let opened = Opened::new(run, overrides)?;
    let mut folder = Folder::new(out.unwrap_or(&opened.home), &[])?;
    add(&mut folder, &opened.stored, &opened.job, Appraised::beside(&opened)?.as_ref())?;
    folder.commit()
}

pub(crate) fn style(job: &Job) -> Result<Style, InputError> {
    let keys = &job.keys.output;
    if keys.velocity_range.is_some_and(|[low, high]| low.0 >= high.0) {
        return Err(job.blame("output.velocity_range", "its ends are not in rising order", "give [least, greatest]"));
    }
    if keys.reduction_velocity.is_some_and(|velocity| velocity.0 > 0.0 && velocity.0 < 30.0) {
        return Err(job.blame(
            "output.reduction_velocity",
            "it is slower than any wave",
            "give it in m/s, or 0 for none",
        ));
    }
    Ok(Style {
        velocity_range: keys.velocity_range.map(|range| range.map(|end| end.0)),
        reduction_velocity: keys.reduction_velocity.map(|v| v.0),
    })
}

/// Adds each figure as PNG and SVG, and returns the SVG of each by name.
pub(crate) fn add_figures(
    folder: &mut Folder,
    figures: Vec<(&'static str, Figure)>,
) -> Result<HashMap<&'static str, String>, Error> {
    let rendered: Vec<_> =
        figures.into_par_iter().with_max_len(1).map(|(name, figure)| (name, figure.png(), figure.svg())).collect();
    let mut svgs = HashMap::new();
    for (name, png, svg) in rendered {
        folder.add(&format!("figures/{name}.png"), png.map_err(Error::report)?)?;
        folder.add(&format!("figures/{name}.svg"), &svg)?;
        svgs.insert(name, svg);
    }
    Ok(svgs)
}

fn file_name(path: impl AsRef<Path>) -> String {
    path.as_ref().file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn add(folder: &mut Folder, stored: &Stored, job: &Job, appraised: Option<&Appraised>) -> Result<(), Error> {
    let (tomogram, style) = (&stored.tomogram, style(job)?);
    let summary: Summary = serde_json::from_str(&stored.summary).map_err(|error| {
        InputError::new(job.path(), format!("its summary is damaged: {error}"), "run the job.toml beside it")
    })?;
    let (used, _) = tomogram.used_survey();
    let shown = tomogram.picks.survey.select(&picks_to_trace(tomogram));
    let rays: Vec<Vec<_>> = job
        .keys
        .tracer()
        .trace(&tomogram.model, &shown, |ray| ray.points().collect())
        .map_err(|outside| Plan::outside(job, outside))?;
    let (sections, inverted) = (Sections::new(tomogram, &used, style), !tomogram.history.is_empty());
    let drawings: [(&str, &(dyn Fn() -> Option<Figure> + Sync)); 10] = [
        ("section", &|| Some(sections.velocity())),
        ("change", &|| sections.change()),
        ("start", &|| sections.start()),
        ("rays", &|| Some(sections.rays(&rays))),
        ("coverage", &|| Some(sections.coverage())),
        ("directions", &|| Some(sections.directions())),
        ("picks", &|| inverted.then(|| fit_figure(tomogram, style))),
        ("residuals", &|| inverted.then(|| residual_figure(tomogram))),
        ("reciprocals", &|| reciprocal_figure(tomogram).filter(|_| inverted)),
        ("convergence", &|| inverted.then(|| convergence_figure(tomogram))),
    ];
    let mut figures: Vec<_> = drawings.par_iter().filter_map(|(name, draw)| Some((*name, draw()?))).collect();
    figures.extend(appraised.into_iter().flat_map(|appraised| appraised.figures(&sections)));
    let mut svgs = add_figures(folder, figures)?;

    let mut blocks = vec![
        Block::Explorer(svgs.remove("section").unwrap_or_default()),
        Block::Verdict(verdict(tomogram, &summary)),
        Block::Facts(facts(tomogram, &summary)),
        Block::Warnings(summary.warnings.clone()),
    ];
    for (heading, names) in CHAPTERS.into_iter().filter(|(_, names)| svgs.contains_key(names[0])).collect::<Vec<_>>() {
        blocks.push(Block::Heading(heading.into()));
        blocks.extend(names.iter().filter_map(|name| svgs.remove(name)).map(Block::Figure));
    }
    blocks.extend(appraised.into_iter().flat_map(|appraised| appraised.blocks(&mut svgs)));
    blocks.extend(lists(&summary));
    blocks.extend([Block::Heading("Settings".into()), Block::Code(stored.job.clone())]);

    let mut viewer = Viewer::new(tomogram.model.grid());
    viewer.add("velocity", "m/s", &tomogram.model.velocities());
    viewer.add("rays", "", &tomogram.coverage.hits.iter().copied().map(f64::from).collect::<Vec<_>>());
    viewer.add("ray density", "m/m²", &tomogram.coverage.ray_density);
    appraised.into_iter().for_each(|appraised| appraised.show_in(&mut viewer));
    viewer.add_shots(tomogram, &rays, style);
    let files: Vec<String> = job.keys.picks.file.iter().flat_map(|files| files.paths()).map(file_name).collect();
    let title = if files.is_empty() { "Planned survey".into() } else { files.join(", ") };
    folder.add("report.html", Page { title, blocks, viewer: Some(viewer) }.html().map_err(Error::report)?)
}

/// What to take away, in plain words.
fn verdict(tomogram: &Tomogram, summary: &Summary) -> String {
    let depth = format_length(tomogram.coverage.depth_of_investigation(tomogram.model.grid()));
    let (rms, error) = (format_time(summary.rms), format_time(summary.pick_error));
    let fit = match summary.chi2 {
        _ if tomogram.history.is_empty() => {
            return format!("These rays sample the ground to about {depth}. Nothing was inverted.");
        }
        _ if summary.is_unfitted() => {
            format!("The model does not explain the picks: they differ by {rms} RMS, for errors of {error}.")
        }
        ..1.5 => format!(
            "The model explains the picks about as well as their errors allow: {rms} RMS, for errors of {error}."
        ),
        _ => format!(
            "The model explains most of the picks, but some are beyond their errors: {rms} RMS, for errors of {error}."
        ),
    };
    let warnings = match summary.warnings.len() {
        0 => "There are no warnings.".to_owned(),
        1 => "Read the warning below.".to_owned(),
        count => format!("Read the {count} warnings below."),
    };
    format!(
        "{fit} Rays sample the ground to about {depth}; what is faded comes from the start and the smoothing. {warnings}"
    )
}

fn facts(tomogram: &Tomogram, summary: &Summary) -> Vec<(&'static str, String)> {
    let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
    let fit = |rms: f64, chi2: f64| format!("{} RMS, χ² = {}", format_time(rms), rounded(chi2, 3));
    let depths = [coverage.depth_of_investigation(grid), coverage.deepest(grid)].map(format_length);
    let mut facts = vec![
        ("Depth of investigation", format!("{} (median); the deepest ray reaches {}", depths[0], depths[1])),
        ("Area with rays", format_area(coverage.covered_area(grid))),
    ];
    if tomogram.model.reflector().is_some() {
        let sampled: f64 = (0..grid.columns())
            .filter(|&column| coverage.reflections[column] > 0)
            .map(|column| grid.width(column))
            .sum();
        facts.push(("Reflector", format!("sampled along {}", format_length(sampled))));
    }
    if !tomogram.history.is_empty() {
        facts.insert(0, ("Fit", fit(summary.rms, summary.chi2)));
        let phases = [("First arrivals", &summary.first_arrivals), ("Reflections", &summary.reflections)];
        facts.extend(phases.into_iter().filter_map(|(name, phase)| {
            phase.as_ref().map(|p| (name, format!("{} picks, {}", p.picks, fit(p.rms, p.chi2))))
        }));
        facts.extend([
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
            ("Model", format!("{} cells, {}, damping {}", summary.cells, summary.style, summary.damping)),
            ("Iterations", format!("{} ({})", summary.iterations, summary.stop_reason.replace('_', " "))),
        ]);
    }
    facts
}

/// The shots' delays and the worst mispicks, each under its heading.
fn lists(summary: &Summary) -> impl Iterator<Item = Block> {
    let mut worst: Vec<_> = summary.downweighted.iter().collect();
    worst.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    let mispicks = worst
        .iter()
        .take(MOST_LISTED)
        .map(|pick| format!("{}, line {}: {}", file_name(&pick.file), pick.line, format_time(pick.residual)));
    let delays = summary.shot_delays.iter().filter(|_| summary.shot_delays.len() <= MOST_LISTED);
    let delays = delays
        .map(|shot| format!("x = {} m, z = {} m: {}", rounded(shot.x, 6), rounded(shot.z, 5), format_time(shot.delay)));
    let lists: [(&str, Vec<String>); 2] =
        [("Shot delays", delays.collect()), ("Down-weighted picks, worst first", mispicks.collect())];
    lists
        .into_iter()
        .filter(|list| !list.1.is_empty())
        .flat_map(|(heading, items)| [Block::Heading(heading.into()), Block::List(items)])
}
