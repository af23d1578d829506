//! Maps of a value in each cell, under the topography and with the stations.

use seistomo_model::statistics::{extent, quantile, rounded};
use seistomo_model::{Grid, Model, Point, Survey, Tomogram};

use crate::Figure;
use crate::colour::{Scale, faded};
use crate::figure::WIDTH;
use crate::panel::{INK, Panel};
use crate::ticks::{Unit, round_step};

const MAP_WIDTH: f64 = WIDTH - 200.0;
/// A map lower than this is exaggerated, and one higher than the second is narrowed.
const MAP_HEIGHTS: (f64, f64) = (150.0, 620.0);

/// What the user can set about the figures.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// The velocities at the ends of the colour scale, in m/s.
    pub velocity_range: Option<[f64; 2]>,
}

/// The frame that the maps of one model share.
pub(crate) struct Map<'a> {
    grid: &'a Grid,
    survey: &'a Survey,
    pub panel: Panel,
    /// How far below the surface cells are shown.
    depth: f64,
    exaggeration: f64,
}

impl<'a> Map<'a> {
    /// A map that reaches a little below `deepest`, the depth of the deepest ray.
    pub fn new(grid: &'a Grid, survey: &'a Survey, deepest: f64) -> Self {
        let x = (grid.edges()[0], grid.edges()[grid.columns()]);
        let depth = (1.25 * deepest).max(0.3 * grid.depth()).min(grid.depth());
        let (low, high) = extent(grid.surface().iter().copied());
        let y = (low - depth, high + 0.06 * (high - low + depth));
        let true_height = MAP_WIDTH * (y.1 - y.0) / (x.1 - x.0);
        let exaggeration = round_step(MAP_HEIGHTS.0 / true_height).max(1.0);
        let height = (true_height * exaggeration).min(MAP_HEIGHTS.1);
        let width = MAP_WIDTH * height / (true_height * exaggeration);
        let frame = [80.0 + 0.5 * (MAP_WIDTH - width), 36.0, width, height];
        Self { grid, survey, panel: Panel { frame, x, y }, depth, exaggeration }
    }

    pub fn place(&self, point: Point) -> [f64; 2] {
        self.panel.place(point.x, point.z)
    }

    pub fn shows(&self, point: Point) -> bool {
        self.grid.depth_of(point) <= self.depth
    }

    /// A figure with each cell in its colour, ready for [`Self::finish`].
    pub fn paint(&self, colour: impl Fn(usize) -> [u8; 3]) -> Figure {
        let mut figure = Figure::new(self.panel.frame[1] + self.panel.frame[3] + 82.0);
        let colours: Vec<[u8; 3]> = (0..self.grid.cells()).map(colour).collect();
        figure.picture(self.panel.frame, |position| {
            let point = Point::from(self.panel.datum(position));
            let depth = self.grid.depth_of(point);
            (0.0..=self.depth)
                .contains(&depth)
                .then(|| colours[self.grid.cell(self.grid.column_at(point.x), self.grid.row_at(depth))])
        });
        figure
    }

    /// Adds the surface, the stations, the axes, the colour bar and a line of notes.
    pub fn finish(&self, mut figure: Figure, title: &str, scale: &Scale, note: &str) -> Figure {
        let [left, top, width, height] = self.panel.frame;
        figure.lines([(0..=self.grid.columns()).map(|edge| self.place(self.grid.corner(edge, 0)))], INK);
        let triangle = |[x, y]: [f64; 2]| [[x, y], [x - 2.6, y - 5.5], [x + 2.6, y - 5.5]];
        let legend = [[80.0, top + height + 68.0], [142.0, top + height + 71.0]];
        let marks = |stations: &[Point], key: [f64; 2]| -> Vec<[f64; 2]> {
            // On a long line the marks would merge into a bar.
            let step = stations.len().div_ceil(160);
            stations.iter().step_by(step.max(1)).map(|&station| self.place(station)).chain([key]).collect()
        };
        figure.lines(marks(self.survey.receivers(), legend[1]).into_iter().map(triangle), r##"fill="#222""##);
        figure.dots(marks(self.survey.shots(), legend[0]), "#d62728", 5.0);
        figure.text([90.0, top + height + 72.5], "start", "Shot");
        figure.text([152.0, top + height + 72.5], "start", "Receiver");

        let unit = Unit::length(self.panel.x.1 - self.panel.x.0);
        self.panel.axes(&mut figure, title, ("Distance", unit), ("Elevation", unit));
        scale.bar(&mut figure, [left + width + 18.0, top], height);
        let stretch = if self.exaggeration > 1.0 {
            format!("Vertical exaggeration {}×.", rounded(self.exaggeration, 3))
        } else {
            "True scale.".into()
        };
        figure.text([WIDTH - 20.0, top + height + 72.5], "end", &format!("{note} {stretch}"));
        figure
    }
}

pub(crate) fn velocity_scale(velocities: impl Iterator<Item = f64> + Clone, style: Style) -> Scale {
    let at = |fraction: f64| quantile(velocities.clone(), fraction).unwrap_or(1.0);
    let [low, high] = style.velocity_range.unwrap_or_else(|| [at(0.005), at(0.995)]);
    Scale::positive(colorous::VIRIDIS, (low, high), "Velocity", Unit::velocity(high))
}

/// The maps of an inversion, all in one frame.
pub struct Sections<'a> {
    tomogram: &'a Tomogram,
    map: Map<'a>,
    velocity: Scale,
}

impl<'a> Sections<'a> {
    /// Fits the frame and the colour scale to the cells that have rays.
    pub fn new(tomogram: &'a Tomogram, used: &'a Survey, style: Style) -> Self {
        let (model, coverage) = (&tomogram.model, &tomogram.coverage);
        let velocities = coverage.cells_with_rays().map(|cell| 1.0 / model.slowness()[cell]);
        let map = Map::new(model.grid(), used, coverage.deepest(model.grid()));
        Self { tomogram, map, velocity: velocity_scale(velocities, style) }
    }

    fn masked(&self, title: &str, scale: &Scale, value: impl Fn(usize) -> f64) -> Figure {
        let hits = &self.tomogram.coverage.hits;
        let colour =
            |cell: usize| if hits[cell] > 0 { scale.colour(value(cell)) } else { faded(scale.colour(value(cell))) };
        self.map.finish(self.map.paint(colour), title, scale, "Cells without rays are faded.")
    }

    /// The final velocities.
    pub fn velocity(&self) -> Figure {
        self.masked("Velocity", &self.velocity, |cell| 1.0 / self.tomogram.model.slowness()[cell])
    }

    /// The starting velocities, on the same scale.
    pub fn start(&self) -> Figure {
        let start: &Model = &self.tomogram.start;
        let figure = self.map.paint(|cell| self.velocity.colour(1.0 / start.slowness()[cell]));
        self.map.finish(figure, "Starting model", &self.velocity, "")
    }

    /// The ray density.
    pub fn coverage(&self) -> Figure {
        let coverage = &self.tomogram.coverage;
        let high = quantile(coverage.cells_with_rays().map(|cell| coverage.ray_density[cell]), 0.995).unwrap_or(1.0);
        let low = quantile(coverage.cells_with_rays().map(|cell| coverage.ray_density[cell]), 0.02).unwrap_or(1.0);
        let unit = if high < 0.1 { Unit("km/km²", 1e-3) } else { Unit("m/m²", 1.0) };
        let scale = Scale::positive(colorous::INFERNO, (low.max(1e-3 * high), high), "Ray density", unit);
        let colour =
            |cell: usize| if coverage.hits[cell] > 0 { scale.colour(coverage.ray_density[cell]) } else { [232; 3] };
        self.map.finish(self.map.paint(colour), "Ray coverage", &scale, "Cells without rays are grey.")
    }

    /// The change from the reference model, if there was one.
    pub fn change(&self) -> Option<Figure> {
        let change = self.tomogram.change.as_ref()?;
        let most = quantile(self.tomogram.coverage.cells_with_rays().map(|cell| change[cell].abs()), 0.995)?.max(1.0);
        let scale = Scale {
            colours: colorous::RED_BLUE,
            range: (-most, most),
            logarithmic: false,
            quantity: "Change",
            unit: Unit("%", 1.0),
        };
        Some(self.masked("Change of velocity from the reference", &scale, |cell| change[cell]))
    }
}
