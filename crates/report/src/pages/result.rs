//! The figures and the page of an inversion or a coverage.

use std::path::PathBuf;

use rayon::prelude::*;
use seistomo_formats::Summary;
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{Point, Tomogram};

use super::answers::{boreholes, depths, file_name, quantities, suspects};
use super::appraisal::Appraised;
use crate::map::Medium;
use crate::maps::Maps;
use crate::text::inversion::certainty;
use crate::ticks::Unit;
use crate::{
    Annotations, Block, Drawings, Figure, Files, Page, ReportError, Section, Style, Viewer, anisotropy,
    convergence_figure, fit_figure, format_time, reciprocal_figure, residual_figure, shear,
};

/// The longest list on the page; `summary.json` has them whole.
const MOST_LISTED: usize = 120;

/// The figures of an inversion after those of how sure it is, under their headings.
const CHAPTERS: [(&str, &[&str]); 7] = [
    ("S waves", &shear::FIGURES),
    ("Anisotropy", &["anisotropy"]),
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
    /// Whether the page of its gathers is beside this one.
    pub has_gathers: bool,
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
        let section = Section::new(self.tomogram, self.style, self.annotations, self.summary.is_poor());
        let mut drawings = Drawings::new(self.figures(&section))?;
        let names: Vec<String> = self.pick_files.iter().map(file_name).collect();
        let source = if names.is_empty() { "Planned survey".into() } else { names.join(", ") };
        let title = self.annotations.title.clone().unwrap_or(source);
        let page = Page { title, blocks: self.blocks(&section, &mut drawings), viewer: Some(self.viewer(&section)) };
        drawings.with_page(&page)
    }

    fn figures(&self, section: &Section<'_>) -> Vec<(&'static str, Figure)> {
        let Self { tomogram, rays, appraised, style, annotations, .. } = *self;
        let map = section.map(Medium::Screen);
        let maps = Maps::new(section, &map);
        let inverted = !tomogram.history.is_empty();
        let drawings: [(&str, &(dyn Fn() -> Option<Figure> + Sync)); 15] = [
            ("section", &|| Some(maps.velocity(annotations.title.as_deref().unwrap_or("Velocity")))),
            ("classes", &|| maps.classes()),
            ("depth", &|| maps.depth()),
            ("interval", &|| maps.interval()),
            ("draws", &|| maps.draws()),
            ("change", &|| maps.change()),
            ("anisotropy", &|| self.summary.anisotropy.map(|fit| anisotropy::figure(tomogram, &fit))),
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
        figures.extend(maps.shear(self.summary.shear.as_ref().is_some_and(|fit| fit.summary.is_poor())));
        figures.extend(appraised.into_iter().flat_map(|appraised| appraised.figures(&maps)));
        figures.into_iter().map(|(name, figure)| (name, figure.marked_poor(section.is_poor))).collect()
    }

    fn blocks(&self, section: &Section<'_>, drawings: &mut Drawings) -> Vec<Block> {
        let Self { tomogram, summary, style, .. } = *self;
        let inverted = !tomogram.history.is_empty();
        let verdict = Block::Verdict(summary.verdict.clone(), summary.verdict_reasons.clone());
        let mut blocks = vec![
            if inverted { verdict } else { Block::Lead("Nothing was inverted.".into()) },
            Block::Explorer(drawings.take("section").unwrap_or_default()),
            Block::Text(reach(tomogram, style)),
        ];
        if inverted {
            blocks.extend(summary.anisotropy.map(|fit| Block::Text(anisotropy::words(&fit))));
            blocks.extend(summary.shear.as_ref().map(|fit| Block::Text(shear::words(fit))));
            blocks.extend(depths(section));
            blocks.extend(boreholes(summary, style));
            blocks.extend(quantities(section, drawings.take("classes")));
            blocks.extend(suspects(&summary.suspect_shots, self.has_gathers, style));
        }
        blocks.extend((!summary.warnings.is_empty()).then(|| Block::Heading("Warnings".into())));
        blocks.push(Block::Warnings(summary.warnings.clone()));
        blocks.extend([Block::Heading("In numbers".into()), Block::Facts(facts(tomogram, summary, style))]);
        if tomogram.interval.is_some() {
            blocks.push(Block::Heading("How sure it is".into()));
            blocks.extend(drawings.blocks(&["depth", "interval"]));
            blocks.push(Block::Text(about_draws(tomogram)));
            blocks.extend(drawings.blocks(&["draws"]));
        }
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

    fn viewer(&self, section: &Section<'_>) -> Viewer {
        let Self { tomogram, rays, appraised, style, .. } = *self;
        let mut viewer = Viewer::new(tomogram.model.grid(), style);
        viewer.add_velocity("velocity", &tomogram.model.velocities());
        if let Some(interval) = &tomogram.interval {
            viewer.add_velocity("at least", &interval.low);
            viewer.add_velocity("at most", &interval.high);
        }
        if let Some((of_s, vp_vs)) = tomogram.shear.as_ref().zip(tomogram.vp_vs_values()) {
            viewer.add_velocity("S velocity", &of_s.model.velocities());
            viewer.add("Vp/Vs", "", &vp_vs);
        }
        viewer.add("rays", "", &tomogram.coverage.hits.iter().copied().map(f64::from).collect::<Vec<_>>());
        viewer.add("ray density", "m/m²", &tomogram.coverage.ray_density);
        appraised.into_iter().for_each(|appraised| appraised.show_in(&mut viewer));
        section.rock.iter().for_each(|rock| viewer.add_rock(&rock.depths));
        viewer.add_shots(tomogram, rays);
        viewer
    }
}

/// How deep and how surely the section sees, in plain words.
fn reach(tomogram: &Tomogram, style: Style) -> String {
    let depth = style.format_length(tomogram.coverage.depth_of_investigation(tomogram.model.grid()));
    if tomogram.history.is_empty() {
        return format!("These rays sample the ground to about {depth}.");
    }
    let sure = tomogram.usual_half_width().map_or("Its intervals could not be worked out.".into(), certainty);
    format!(
        "{sure} Rays sample the ground to about {depth}; what is hatched comes mostly from the start and the smoothing."
    )
}

/// What the draws are, or why there are none.
fn about_draws(tomogram: &Tomogram) -> String {
    let Some(draws) = &tomogram.draws else {
        return "This result has no draws of other sections that could be true, since an earlier release stored it. \
                Run its job.toml again to get them."
            .into();
    };
    format!(
        "Each draw below is a whole section that could be the true one, given the picks: trust what they share, and \
         not what differs. The intervals and the bands come from {} such draws, which export --draws writes.",
        draws.all().len()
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
    facts.extend(summary.stray.map(|stray| {
        ("Line", format!("strays {} from straight", style.format_length((100.0 * stray).round() / 100.0)))
    }));
    for (index, line) in tomogram.model.reflectors().iter().enumerate() {
        let sampled = || (0..grid.columns()).filter(|&column| coverage.reflected(index, column) > 0);
        let usual = |value: &dyn Fn(usize) -> f64| median(sampled().map(value)).map(|at| style.format_length(at));
        let depth = |column: usize| grid.depth_of(Point::new(grid.middle(column), line.at(grid.middle(column))));
        let band = tomogram.reflector_bands.get(index);
        let words = [
            Some(format!("sampled along {}", style.format_length(sampled().map(|column| grid.width(column)).sum()))),
            usual(&depth).map(|depth| format!("{depth} down")),
            band.and_then(|band| usual(&|at| 0.5 * (band.high[at] - band.low[at]))).map(|half| format!("to ±{half}")),
            summary.reflectors.get(index).map(|own| format!("{} picks, {}", own.picks, fit(own.rms, own.chi2))),
        ];
        facts.push(("Reflector", words.into_iter().flatten().collect::<Vec<_>>().join("; ")));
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
