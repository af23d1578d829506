//! The ground that a map shows, and its size in the figure.

use seistomo_model::statistics::{extent, round_step};
use seistomo_model::{Grid, Point};

use super::MARGINS;
use crate::Style;
use crate::figure::WIDTH;

/// A map reaches this many times as deep as the deepest thing to show, and through at least this part of the grid.
const DEPTH_SHOWN: (f64, f64) = (1.2, 0.3);
/// The part of its height that is left above the highest ground, for the stations.
const SKY: f64 = 0.06;
/// A map lower than this is exaggerated, and one higher than the second is narrowed to fit a screen.
const HEIGHTS: (f64, f64) = (170.0, 600.0);
/// A map this many times as high as it is wide is kept to half the page, so that two stand side by side.
const TALL: f64 = 1.2;

/// A range that the user asked for, which holds none of the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OffSection {
    /// That of distance. The ground lies between these, in metres.
    Distance([f64; 2]),
    /// That of elevation, likewise.
    Elevation([f64; 2]),
}

/// A rectangle of the section, in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub x: (f64, f64),
    pub z: (f64, f64),
    /// How far below the surface the ground is shown.
    pub depth: f64,
    /// A range that was asked for and not used.
    pub ignored: Option<OffSection>,
}

impl Style {
    /// A range of this style that misses `grid`. Figures show the whole section in its place, and say so.
    pub fn off_section(&self, grid: &Grid) -> Option<OffSection> {
        Window::new(grid, grid.depth(), *self).ignored
    }
}

impl Window {
    /// What `style` asks for; otherwise the whole line, to a little below the depth `deepest`.
    pub fn new(grid: &Grid, deepest: f64, style: Style) -> Self {
        let overlaps = |asked: &[f64; 2], ground: [f64; 2]| asked[0] < ground[1] && ground[0] < asked[1];
        let ends = [grid.edges()[0], grid.edges()[grid.columns()]];
        let distances = style.distance_range.filter(|asked| overlaps(asked, ends));
        let x: (f64, f64) = distances.unwrap_or(ends).into();

        let within = grid.edges().iter().copied().filter(|edge| (x.0..x.1).contains(edge));
        let (low, high) = extent(within.chain([x.0, x.1]).map(|x| grid.surface_at(x)));
        let ground = [low - grid.depth(), high];
        let elevations = style.elevation_range.filter(|asked| overlaps(asked, ground));
        let (z, depth) = match elevations {
            Some([bottom, top]) => ((bottom, top), (high - bottom).min(grid.depth())),
            None => {
                let depth = (DEPTH_SHOWN.0 * deepest).max(DEPTH_SHOWN.1 * grid.depth()).min(grid.depth());
                let top = grid.water().map_or(high, |water| high.max(water.level));
                ((low - depth, top + SKY * (top - low + depth)), depth)
            }
        };
        let ignored = (distances != style.distance_range).then_some(OffSection::Distance(ends));
        let ignored = ignored.or((elevations != style.elevation_range).then_some(OffSection::Elevation(ground)));
        Self { x, z, depth, ignored }
    }

    /// Its width and its height.
    pub fn size(&self) -> [f64; 2] {
        [self.x.1 - self.x.0, self.z.1 - self.z.0]
    }

    /// Whether `point` is in the rectangle.
    pub fn holds(&self, point: Point) -> bool {
        (self.x.0..=self.x.1).contains(&point.x) && (self.z.0..=self.z.1).contains(&point.z)
    }

    /// The part of its distances that `grid` has.
    pub fn distances_in(&self, grid: &Grid) -> (f64, f64) {
        (self.x.0.max(grid.edges()[0]), self.x.1.min(grid.edges()[grid.columns()]))
    }

    /// The figure units to a metre, across and up, with which it fits a page.
    pub fn magnification(&self, exaggeration: Option<f64>) -> [f64; 2] {
        let [width, height] = self.size();
        let widest = (WIDTH - MARGINS) / width;
        let exaggeration = exaggeration.unwrap_or_else(|| round_step(HEIGHTS.0 / (widest * height)).max(1.0));
        let room = if height > TALL * width { (0.5 * WIDTH - MARGINS) / width } else { widest };
        let across = room.min(HEIGHTS.1 / (height * exaggeration));
        [across, across * exaggeration]
    }
}
