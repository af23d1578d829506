//! Maps of a value in each cell, under the topography and with the stations.

use seistomo_model::statistics::{extent, round_step, rounded};
use seistomo_model::{Coverage, Grid, Model, Point, Survey};

use crate::contour::contour;
use crate::figure::{LETTER, WIDTH, pixel_centres};
use crate::panel::{INK, Panel};
use crate::ticks::Unit;
use crate::{Figure, Scale};

/// Room beside a map for its axis and its colour bar.
const MARGINS: f64 = 190.0;
/// A map lower than this is exaggerated, and one higher than the second is narrowed.
const MAP_HEIGHTS: (f64, f64) = (170.0, 600.0);
const GREY: [u8; 3] = [232; 3];
const WATER: &str = "#d4e8f7";

/// The frame that the maps of one grid share.
pub struct Map<'a> {
    grid: &'a Grid,
    panel: Panel,
    /// How far below the surface cells are shown.
    depth: f64,
    exaggeration: f64,
    /// The cell under each pixel.
    pixels: Vec<Option<u32>>,
}

impl<'a> Map<'a> {
    /// A map that reaches a little below `deepest`, the depth of the deepest thing to show.
    pub fn new(grid: &'a Grid, deepest: f64) -> Self {
        let x = (grid.edges()[0], grid.edges()[grid.columns()]);
        let depth = (1.2 * deepest).max(0.3 * grid.depth()).min(grid.depth());
        let (low, high) = extent(grid.surface().iter().copied().chain(grid.water().map(|water| water.level)));
        let y = (low - depth, high + 0.06 * (high - low + depth));
        let true_height = (WIDTH - MARGINS) * (y.1 - y.0) / (x.1 - x.0);
        let exaggeration = round_step(MAP_HEIGHTS.0 / true_height).max(1.0);
        let mut height = (true_height * exaggeration).min(MAP_HEIGHTS.1);
        // A tall map is kept to half the page, so that two stand side by side.
        if true_height > 1.2 * (WIDTH - MARGINS) {
            height = height.min(true_height * (0.5 * WIDTH - MARGINS) / (WIDTH - MARGINS));
        }
        let panel =
            Panel { frame: [80.0, 36.0, (WIDTH - MARGINS) * height / (true_height * exaggeration), height], x, y };
        let cell = |position: [f64; 2]| {
            let point = Point::from(panel.datum(position));
            let below = grid.depth_of(point);
            (0.0..=depth).contains(&below).then(|| grid.cell(grid.column_at(point.x), grid.row_at(below)) as u32)
        };
        Self { grid, panel, depth, exaggeration, pixels: pixel_centres(panel.frame).map(cell).collect() }
    }

    pub(crate) fn place(&self, point: Point) -> [f64; 2] {
        self.panel.place(point.x, point.z)
    }

    pub(crate) fn shows(&self, point: Point) -> bool {
        self.grid.depth_of(point) <= self.depth
    }

    /// Whether lengths, and so velocities, are in km.
    pub fn in_kilometres(&self) -> bool {
        self.unit().1 > 1.0
    }

    fn unit(&self) -> Unit {
        Unit::length(self.panel.x.1 - self.panel.x.0)
    }

    /// A figure with each cell in the colour of its value, or grey, ready for [`Self::finish`].
    pub fn paint(&self, scale: &Scale, value: impl Fn(usize) -> Option<f64>) -> Figure {
        let [left, top, width, height] = self.panel.frame;
        let mut figure = Figure::new((width + MARGINS).max(0.5 * WIDTH), top + height + 82.0);
        if let Some(water) = self.grid.water() {
            let floor = self.surface().map(|point| Point::new(point.x, point.z.min(water.level)));
            let sea = floor.chain([self.panel.x.1, self.panel.x.0].map(|x| Point::new(x, water.level)));
            figure.lines([sea.map(|point| self.place(point))], &format!(r#"fill="{WATER}""#));
        }
        let colours: Vec<[u8; 3]> =
            (0..self.grid.cells()).map(|cell| value(cell).map_or(GREY, |value| scale.colour(value))).collect();
        let colour =
            |cell: &Option<u32>| cell.map(|cell| colours[cell as usize]).map_or([0; 4], |[r, g, b]| [r, g, b, 255]);
        figure.picture(self.panel.frame, "cells", self.pixels.iter().map(colour));
        scale.bar(&mut figure, [left + width + 18.0, top], height);
        figure
    }

    fn surface(&self) -> impl Iterator<Item = Point> {
        (0..=self.grid.columns()).map(|edge| self.grid.corner(edge, 0))
    }

    /// Fades the cells that are not `sampled`.
    pub fn mask(&self, figure: &mut Figure, sampled: impl Fn(usize) -> bool) {
        let veil = |cell: &Option<u32>| {
            if cell.is_some_and(|cell| !sampled(cell as usize)) { [255, 255, 255, 180] } else { [0; 4] }
        };
        figure.picture(self.panel.frame, "mask", self.pixels.iter().map(veil));
    }

    /// Draws a labelled contour of `value` at each tick of `scale`, where `wanted` cells are.
    pub(crate) fn contours(&self, figure: &mut Figure, scale: &Scale, value: &[f64], wanted: impl Fn(usize) -> bool) {
        let [left, top, width, height] = self.panel.frame;
        let mut labels: Vec<([f64; 2], String)> = Vec::new();
        for (index, level) in scale.ticks().into_iter().enumerate() {
            let segments = contour(self.grid, |cell| value[cell], level);
            let shown = segments
                .iter()
                .filter(|ends| self.shows(ends[0]) && self.shows(ends[1]) && wanted(self.grid.cell_at(ends[0])));
            let placed: Vec<[[f64; 2]; 2]> = shown.map(|ends| ends.map(|end| self.place(end))).collect();
            figure.lines(
                placed.iter().copied(),
                r#"fill="none" stroke="black" stroke-opacity="0.55" stroke-width="0.7" stroke-linecap="round""#,
            );
            // Labels are staggered along the line, and kept off each other and the frame.
            let aim = left + width * (0.15 + 0.7 * (0.382 * index as f64 + 0.2).fract());
            let inside = |&[x, y]: &[f64; 2]| {
                (left + 20.0..left + width - 20.0).contains(&x) && (top + 8.0..top + height - 8.0).contains(&y)
            };
            let free = |&[x, y]: &[f64; 2]| {
                labels.iter().all(|(other, _)| (other[0] - x).abs() > 42.0 || (other[1] - y).abs() > 13.0)
            };
            let place = placed
                .iter()
                .map(|ends| ends[0])
                .filter(inside)
                .filter(free)
                .min_by(|a, b| (a[0] - aim).abs().total_cmp(&(b[0] - aim).abs()));
            labels.extend(place.map(|place| (place, scale.unit.number(level))));
        }
        labels.iter().for_each(|(place, text)| figure.label(*place, text));
    }

    /// Draws the edges between cells that differ in `value`.
    pub fn outline(&self, figure: &mut Figure, value: &[f64]) {
        let (grid, mut edges) = (self.grid, Vec::new());
        for cell in (0..grid.cells()).filter(|&cell| grid.depths()[cell % grid.rows() + 1] <= self.depth) {
            let (column, row) = grid.column_and_row(cell);
            let differs =
                [row > 0 && value[cell - 1] != value[cell], column > 0 && value[cell - grid.rows()] != value[cell]];
            let ends = [grid.corner(column + 1, row), grid.corner(column, row + 1)]
                .into_iter()
                .zip(differs)
                .filter(|end| end.1);
            edges.extend(ends.map(|(end, _)| [self.place(grid.corner(column, row)), self.place(end)]));
        }
        figure.lines(edges, r#"fill="none" stroke="black" stroke-opacity="0.5" stroke-width="0.6""#);
    }

    /// Draws the reflector of `model`: dashed, and solid in the columns where `coverage` has reflections.
    pub fn reflector(&self, figure: &mut Figure, model: &Model, coverage: Option<&Coverage>) {
        let (grid, Some(line)) = (model.grid(), model.reflector()) else { return };
        let at = |x: f64| self.place(Point::new(x, line.at(x).max(self.panel.y.0)));
        figure.lines(
            [grid.edges().iter().map(|&x| at(x))],
            r#"fill="none" stroke="black" stroke-width="1.2" stroke-dasharray="5 4""#,
        );
        let sampled =
            (0..grid.columns()).filter(|&column| coverage.is_some_and(|coverage| coverage.reflections[column] > 0));
        let pieces: Vec<_> = sampled.map(|column| [at(grid.edges()[column]), at(grid.edges()[column + 1])]).collect();
        figure.lines(pieces.iter().copied(), r#"fill="none" stroke="white" stroke-width="4.5" stroke-linecap="round""#);
        figure.lines(pieces, r#"fill="none" stroke="black" stroke-width="2.5" stroke-linecap="round""#);
    }

    /// The place of this `depth` under the middle of a column, or of the lowest that is shown.
    fn under(&self, column: usize, depth: f64) -> [f64; 2] {
        let x = self.grid.middle(column);
        self.place(Point::new(x, self.grid.surface_at(x) - depth.min(self.depth)))
    }

    /// Draws the line at these `depths` under the middles of the columns, leaving out those of zero.
    pub(crate) fn depth_line(&self, figure: &mut Figure, depths: &[f64]) {
        let depths: Vec<Option<f64>> = depths.iter().map(|&depth| (depth > 0.0).then_some(depth)).collect();
        self.broken_line(figure, &depths, r##"fill="none" stroke="#00a6d6" stroke-width="1.6""##);
    }

    fn broken_line(&self, figure: &mut Figure, depths: &[Option<f64>], style: &str) {
        let shown = |(column, depth): (usize, &Option<f64>)| {
            Some(self.under(column, depth.filter(|&depth| depth <= self.depth)?))
        };
        let places: Vec<Option<[f64; 2]>> = depths.iter().enumerate().map(shown).collect();
        figure.lines(places.split(Option::is_none).map(|run| run.iter().flatten().copied()), style);
    }

    /// Draws the band between two depths in each column, and the line at `depths` within it.
    pub(crate) fn band(&self, figure: &mut Figure, limits: &[[f64; 2]], depths: &[Option<f64>]) {
        let edge = |end: usize| limits.iter().enumerate().map(move |(column, limits)| self.under(column, limits[end]));
        figure.lines([edge(0).chain(edge(1).rev())], r##"fill="#b2182b" fill-opacity="0.35""##);
        self.broken_line(figure, depths, r##"fill="none" stroke="#67001f" stroke-width="2""##);
    }

    /// Adds the surface, the stations of `survey` if there is one, the axes and the notes.
    pub fn finish(&self, mut figure: Figure, title: &str, survey: Option<&Survey>, note: &str) -> Figure {
        let [left, top, width, height] = self.panel.frame;
        let ((x0, x1), (z0, z1)) = (self.panel.x, self.panel.y);
        figure.lines([self.surface().map(|point| self.place(point))], INK);
        let mut line = top + height + 68.0;
        if let Some(survey) = survey {
            let triangle = |[x, y]: [f64; 2]| [[x, y], [x - 2.6, y - 5.5], [x + 2.6, y - 5.5]];
            let marks = |stations: &[Point], key: [f64; 2]| -> Vec<[f64; 2]> {
                // On a long line the marks would merge into a bar.
                let step = stations.len().div_ceil(160);
                stations.iter().step_by(step.max(1)).map(|&station| self.place(station)).chain([key]).collect()
            };
            figure.lines(marks(survey.receivers(), [142.0, line + 3.0]).into_iter().map(triangle), r##"fill="#222""##);
            figure.dots(marks(survey.shots(), [80.0, line]), "#d62728", 5.0);
            figure.text([90.0, line + 4.5], "start", "Shot");
            figure.text([152.0, line + 4.5], "start", "Receiver");
        }
        self.panel.axes(&mut figure, title, ("Distance", self.unit()), ("Elevation", self.unit()));
        let stretch = if self.exaggeration > 1.0 {
            format!("Vertical exaggeration {}×.", rounded(self.exaggeration, 3))
        } else {
            "True scale.".into()
        };
        let mut cursor = if survey.is_some() { 240.0 } else { left };
        for sentence in note.split_inclusive(". ").chain([stretch.as_str()]).map(str::trim) {
            let room = LETTER * (sentence.chars().count() + 1) as f64;
            if cursor + room > figure.width() && cursor > left {
                (cursor, line) = (left, line + 18.0);
            }
            figure.text([cursor, line + 4.5], "start", sentence);
            cursor += room;
        }
        figure.extend_to(line + 14.0);
        // The page's script finds the map by this.
        figure.add(format_args!(
            r#"<rect class="map" x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="none" pointer-events="all" data-range="{x0:.9e} {x1:.9e} {z0:.9e} {z1:.9e}"/>"#
        ));
        figure
    }

    /// A finished map of `value` with no stations.
    pub fn plain(&self, title: &str, scale: &Scale, note: &str, value: impl Fn(usize) -> Option<f64>) -> Figure {
        self.finish(self.paint(scale, value), title, None, note)
    }
}
