//! The figures and the page of a comparison.

use seistomo_appraise::{Comparison, Resampled};
use seistomo_model::statistics::extent;

use crate::map::{Map, Medium, Plot, Window};
use crate::text::comparison::{tables, warnings};
use crate::{Annotations, Block, Drawings, Figure, Files, Page, ReportError, Scale, Style, Viewer};

/// The heading and the name of each figure.
const CHAPTERS: [(&str, &str); 5] = [
    ("Ray density", "coverage"),
    ("Difference in ray density", "coverage_difference"),
    ("Where only one has rays", "only"),
    ("Velocity", "velocity"),
    ("Difference in velocity", "velocity_difference"),
];

/// What the hatching on a map of two runs means.
const NEITHER: &str = "Neither has rays";

/// The figures, and then `report.html`.
pub fn files(comparison: &Comparison, style: Style) -> Result<Files, ReportError> {
    let annotations = Annotations::default();
    let maps = Maps::new(comparison, style, &annotations);
    let mut drawings = Drawings::new(maps.figures())?;
    let mut blocks: Vec<Block> = tables(comparison).map(Block::rows).into();
    blocks.extend([Block::Warnings(warnings(comparison)), Block::Heading("Wipe".into()), Block::Wipe(maps.panes())]);
    for (heading, name) in CHAPTERS {
        blocks.push(Block::Heading(heading.into()));
        blocks.extend(drawings.blocks(&[name]));
    }
    let mut viewer = Viewer::new(&comparison.grid, style);
    for run in &comparison.drawn {
        viewer.add_velocity(format!("{}: velocity", maps.name(run)), &run.velocity);
        viewer.add(format!("{}: ray density", maps.name(run)), "m/m²", &run.ray_density);
    }
    drawings.with_page(&Page {
        title: format!("Comparison of {} runs", comparison.runs.len()),
        blocks,
        viewer: Some(viewer),
    })
}

/// The frame and the scales that the runs share.
struct Maps<'a> {
    comparison: &'a Comparison,
    map: Map<'a>,
    densities: Scale,
    velocities: Scale,
}

impl<'a> Maps<'a> {
    fn new(comparison: &'a Comparison, style: Style, annotations: &'a Annotations) -> Self {
        let Comparison { grid, drawn, .. } = comparison;
        let cells = || 0..grid.cells();
        let with_rays = cells().filter(|&cell| drawn.iter().any(|run| run.ray_density[cell] > 0.0));
        let window = Window::new(grid, extent(with_rays.map(|cell| grid.depths()[cell % grid.rows() + 1])).1, style);
        let map = Map::new(grid, window, Medium::Screen, style, annotations);
        let densities = Scale::density(
            drawn.iter().flat_map(|run| run.ray_density.iter().copied()).filter(|&density| density > 0.0),
            style,
        );
        let seen =
            drawn.iter().flat_map(|run| cells().filter(|&cell| run.has_rays(cell)).map(|cell| run.velocity[cell]));
        let velocities = Scale::velocity(seen, style, window.size()[0]);
        Self { comparison, map, densities, velocities }
    }

    fn name(&self, run: &Resampled) -> &str {
        &self.comparison.runs[run.run].facts.name
    }

    /// A map with no title is a pane of the wipe, which must be of one size with the others.
    fn finish(&self, mut plot: Plot<'_>, run: &Resampled, title: &str) -> Figure {
        let original = &self.comparison.runs[run.run];
        plot.reflectors(&original.model, Some(&original.coverage));
        plot.finish(title, "").marked_poor(original.is_poor() && !title.is_empty())
    }

    fn coverage(&self, run: &Resampled, title: &str) -> Figure {
        let density = |cell: usize| Some(run.ray_density[cell]).filter(|&density| density > 0.0);
        self.finish(self.map.some_cells(&self.densities, "No rays", density), run, title)
    }

    fn velocity(&self, run: &Resampled, title: &str) -> Figure {
        let velocity = |cell: usize| Some(run.velocity[cell]).filter(|velocity| velocity.is_finite());
        let mut plot = self.map.coloured_cells(&self.velocities, velocity);
        plot.veil_cells("No rays", |cell| run.has_rays(cell));
        self.finish(plot, run, title)
    }

    /// A map of `difference` from the first run for each of the others. Where there is none, the key says `missing`.
    fn against_first(&self, scale: &Scale, missing: &str, note: &str, difference: Difference) -> Figure {
        let (first, others) = (&self.comparison.drawn[0], &self.comparison.drawn[1..]);
        let is_poor = |run: &Resampled| self.comparison.runs[run.run].is_poor();
        let map = |run: &Resampled| {
            let plot = self.map.some_cells(scale, missing, |cell| difference(first, run, cell));
            plot.finish(&format!("{} against {}", self.name(run), self.name(first)), note)
                .marked_poor(is_poor(run) || is_poor(first))
        };
        Figure::tile(others.iter().map(map))
    }

    fn figures(&self) -> Vec<(&'static str, Figure)> {
        let Comparison { grid, drawn, .. } = self.comparison;
        let changes =
            drawn[1..].iter().flat_map(|run| (0..grid.cells()).filter_map(|cell| faster(&drawn[0], run, cell)));
        let changes = Scale::signed("Velocity difference", "%", changes);
        let shares = Scale::signed("Difference over sum", "%", [100.0].into_iter());
        let classes = Scale::classes(["Lost", "Both", "Gained"]);
        vec![
            ("coverage", Figure::tile(drawn.iter().map(|run| self.coverage(run, self.name(run))))),
            (
                "coverage_difference",
                self.against_first(&shares, NEITHER, "Blue: denser rays. Red: sparser. White: the same.", denser),
            ),
            ("only", self.against_first(&classes, NEITHER, "", alone)),
            ("velocity", Figure::tile(drawn.iter().map(|run| self.velocity(run, self.name(run))))),
            (
                "velocity_difference",
                self.against_first(
                    &changes,
                    "One or both have no rays",
                    "Blue: faster. Red: slower. White: the same.",
                    faster,
                ),
            ),
        ]
    }

    fn panes(&self) -> Vec<(String, String)> {
        let drawn = || self.comparison.drawn.iter();
        let densities = drawn().map(|run| (format!("{}: ray density", self.name(run)), self.coverage(run, "").svg()));
        densities
            .chain(drawn().map(|run| (format!("{}: velocity", self.name(run)), self.velocity(run, "").svg())))
            .collect()
    }
}

/// How the second run differs from the first in a cell.
type Difference = fn(&Resampled, &Resampled, usize) -> Option<f64>;

fn denser(first: &Resampled, run: &Resampled, cell: usize) -> Option<f64> {
    let (a, b) = (first.ray_density[cell], run.ray_density[cell]);
    (a + b > 0.0).then(|| 100.0 * (b - a) / (b + a))
}

fn faster(first: &Resampled, run: &Resampled, cell: usize) -> Option<f64> {
    (first.has_rays(cell) && run.has_rays(cell)).then(|| 100.0 * (run.velocity[cell] / first.velocity[cell] - 1.0))
}

fn alone(first: &Resampled, run: &Resampled, cell: usize) -> Option<f64> {
    (first.has_rays(cell) || run.has_rays(cell))
        .then(|| f64::from(run.has_rays(cell)) - f64::from(first.has_rays(cell)))
}
