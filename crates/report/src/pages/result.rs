//! The figures and the page of an inversion or a coverage.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use seistomo_formats::Summary;
use seistomo_model::statistics::rounded;
use seistomo_model::{Point, Tomogram};

use super::appraisal::Appraised;
use crate::map::Medium;
use crate::maps::Maps;
use crate::text::inversion::certainty;
use crate::ticks::Unit;
use crate::{
    Annotations, Block, Drawings, Figure, Files, Page, ReportError, Section, Style, Viewer, convergence_figure,
    fit_figure, format_time, reciprocal_figure, residual_figure,
};

/// A χ² under this is within what errors that are known to a fifth allow.
const GOOD_FIT: f64 = 1.5;
/// The longest list on the page; `summary.json` has them whole.
const MOST_LISTED: usize = 120;

/// The figures of an inversion after its section, under their headings.
const CHAPTERS: [(&str, &[&str]); 6] = [
    ("How sure it is", &["depth", "interval"]),
    ("Change", &["change"]),
    ("Starting model", &["start"]),
    ("Rays and coverage", &["rays", "coverage", "directions"]),
    ("Fit to the picks", &["picks", "residuals", "reciprocals"]),
    ("Convergence and trade-off", &["convergence"]),
];

/// What the report of a result shows.
pub struct ResultPage<'a> {
    /// The section.
    pub tomogram: &'a Tomogram,
    /// How its inversion went.
    pub summary: &'a Summary,
    /// Whether it fails to explain the picks.
    pub unfitted: bool,
    /// The rays of the picks that [`picks_to_trace`](crate::picks_to_trace) gives.
    pub rays: &'a [Vec<Point>],
    /// Its pick files.
    pub pick_files: &'a [PathBuf],
    /// The text of its job.
    pub job: &'a str,
    /// Any appraisal of it.
    pub appraised: Option<&'a Appraised>,
    /// How to draw it.
    pub style: Style,
    /// What to write and mark on it.
    pub annotations: &'a Annotations,
}

impl ResultPage<'_> {
    /// The figures, and then `report.html`.
    pub fn files(&self) -> Result<Files, ReportError> {
        let mut drawings = Drawings::new(self.figures())?;
        let names: Vec<String> = self.pick_files.iter().map(file_name).collect();
        let source = if names.is_empty() { "Planned survey".into() } else { names.join(", ") };
        let title = self.annotations.title.clone().unwrap_or(source);
        let page = Page { title, blocks: self.blocks(&mut drawings), viewer: Some(self.viewer()) };
        drawings.with_page(&page)
    }

    fn figures(&self) -> Vec<(&'static str, Figure)> {
        let Self { tomogram, rays, appraised, style, annotations, .. } = *self;
        let section = Section::new(tomogram, style, annotations);
        let map = section.map(Medium::Screen);
        let maps = Maps::new(&section, &map);
        let inverted = !tomogram.history.is_empty();
        let drawings: [(&str, &(dyn Fn() -> Option<Figure> + Sync)); 12] = [
            ("section", &|| Some(maps.velocity(annotations.title.as_deref().unwrap_or("Velocity")))),
            ("depth", &|| maps.depth()),
            ("interval", &|| maps.interval()),
            ("change", &|| maps.change()),
            ("start", &|| maps.start()),
            ("rays", &|| Some(maps.rays(rays))),
            ("coverage", &|| Some(maps.coverage())),
            ("directions", &|| Some(maps.directions())),
            ("picks", &|| inverted.then(|| fit_figure(tomogram, style))),
            ("residuals", &|| inverted.then(|| residual_figure(tomogram, style))),
            ("reciprocals", &|| reciprocal_figure(tomogram, style).filter(|_| inverted)),
            ("convergence", &|| inverted.then(|| convergence_figure(tomogram))),
        ];
        let mut figures: Vec<_> = drawings.par_iter().filter_map(|(name, draw)| Some((*name, draw()?))).collect();
        figures.extend(appraised.into_iter().flat_map(|appraised| appraised.figures(&maps)));
        figures
    }

    fn blocks(&self, drawings: &mut Drawings) -> Vec<Block> {
        let mut blocks = vec![
            Block::Explorer(drawings.take("section").unwrap_or_default()),
            Block::Verdict(verdict(self.tomogram, self.summary, self.unfitted, self.style)),
            Block::Facts(facts(self.tomogram, self.summary, self.style)),
            Block::Warnings(self.summary.warnings.clone()),
        ];
        for (heading, names) in CHAPTERS {
            let figures = drawings.blocks(names);
            blocks.extend((!figures.is_empty()).then(|| Block::Heading(heading.into())));
            blocks.extend(figures);
        }
        blocks.extend(self.appraised.into_iter().flat_map(|appraised| appraised.blocks(drawings)));
        blocks.extend(lists(self.summary, self.style));
        blocks.extend([Block::Heading("Settings".into()), Block::Code(self.job.to_owned())]);
        blocks
    }

    fn viewer(&self) -> Viewer {
        let Self { tomogram, rays, appraised, style, .. } = *self;
        let mut viewer = Viewer::new(tomogram.model.grid(), style);
        viewer.add_velocity("velocity", &tomogram.model.velocities());
        if let Some(interval) = &tomogram.interval {
            viewer.add_velocity("at least", &interval.low);
            viewer.add_velocity("at most", &interval.high);
        }
        viewer.add("rays", "", &tomogram.coverage.hits.iter().copied().map(f64::from).collect::<Vec<_>>());
        viewer.add("ray density", "m/m²", &tomogram.coverage.ray_density);
        appraised.into_iter().for_each(|appraised| appraised.show_in(&mut viewer));
        viewer.add_shots(tomogram, rays);
        viewer
    }
}

fn file_name(path: impl AsRef<Path>) -> String {
    path.as_ref().file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// What to take away, in plain words.
fn verdict(tomogram: &Tomogram, summary: &Summary, unfitted: bool, style: Style) -> String {
    let depth = style.format_length(tomogram.coverage.depth_of_investigation(tomogram.model.grid()));
    let (rms, error) = (format_time(summary.rms), format_time(summary.pick_error));
    let fit = match summary.chi2 {
        _ if tomogram.history.is_empty() => {
            return format!("These rays sample the ground to about {depth}. Nothing was inverted.");
        }
        _ if unfitted => {
            format!("The model does not explain the picks: they differ by {rms} RMS, for errors of {error}.")
        }
        ..GOOD_FIT => format!(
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
    let sure = tomogram.usual_half_width().map_or("Its intervals could not be worked out.".into(), certainty);
    format!(
        "{fit} {sure} Rays sample the ground to about {depth}; what is hatched comes mostly from the start and the smoothing. {warnings}"
    )
}

fn facts(tomogram: &Tomogram, summary: &Summary, style: Style) -> Vec<(&'static str, String)> {
    let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
    let fit = |rms: f64, chi2: f64| format!("{} RMS, χ² = {}", format_time(rms), rounded(chi2, 3));
    let depths =
        [coverage.depth_of_investigation(grid), coverage.deepest(grid)].map(|depth| style.format_length(depth));
    let mut facts = vec![
        ("Depth of investigation", format!("{} (median); the deepest ray reaches {}", depths[0], depths[1])),
        ("Area with rays", style.format_area(coverage.covered_area(grid))),
    ];
    if tomogram.model.reflector().is_some() {
        let sampled: f64 = (0..grid.columns())
            .filter(|&column| coverage.reflections[column] > 0)
            .map(|column| grid.width(column))
            .sum();
        facts.push(("Reflector", format!("sampled along {}", style.format_length(sampled))));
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
fn lists(summary: &Summary, style: Style) -> impl Iterator<Item = Block> {
    let mut worst: Vec<_> = summary.downweighted.iter().collect();
    worst.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    let mispicks = worst
        .iter()
        .take(MOST_LISTED)
        .map(|pick| format!("{}, line {}: {}", file_name(&pick.file), pick.line, format_time(pick.residual)));
    let delays = summary.shot_delays.iter().filter(|_| summary.shot_delays.len() <= MOST_LISTED);
    let Unit(symbol, size) = style.plain_units().0;
    let delays = delays.map(|shot| {
        let (x, z) = (rounded(shot.x / size, 6), rounded(shot.z / size, 5));
        format!("x = {x} {symbol}, z = {z} {symbol}: {}", format_time(shot.delay))
    });
    let lists: [(&str, Vec<String>); 2] =
        [("Shot delays", delays.collect()), ("Down-weighted picks, worst first", mispicks.collect())];
    lists
        .into_iter()
        .filter(|list| !list.1.is_empty())
        .flat_map(|(heading, items)| [Block::Heading(heading.into()), Block::List(items)])
}
