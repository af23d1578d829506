//! Maps of a value in the ground, under the topography and with the stations.

mod boreholes;
mod key;
mod labels;
mod lines;
mod multiples;
mod paint;
mod plot;
mod rows;
mod veil;
mod window;

use std::sync::OnceLock;

use seistomo_model::statistics::rounded;
use seistomo_model::{Grid, Point};

pub(crate) use self::key::Key;
pub(crate) use self::multiples::Multiple;
pub(crate) use self::plot::Plot;
pub(crate) use self::rows::Row;
pub use self::window::OffSection;
pub(crate) use self::window::Window;
use crate::figure::{WIDTH, pixel_centres};
use crate::panel::Panel;
use crate::ticks::Unit;
use crate::{Annotations, Style};

/// Room beside a map for its axis and its colour bar, and the part of it that is on the left.
pub(crate) const MARGINS: f64 = 190.0;
const LEFT: f64 = 80.0;
/// Room above a map for its title.
const TOP: f64 = 36.0;
/// The height of a line of text.
pub(crate) const LINE: f64 = 18.0;

/// What a map is drawn for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Medium {
    /// A page or a PNG. The colours are a picture.
    Screen,
    /// Paper, where the colours are polygons.
    Paper {
        /// Figure units to a metre, across and up.
        magnification: [f64; 2],
        /// The width of the whole figure, at least.
        width: f64,
        /// How far the frame is moved right, for the headings of the rows under it.
        indent: f64,
    },
}

/// The frame that the maps of one grid share.
pub(crate) struct Map<'a> {
    grid: &'a Grid,
    window: Window,
    panel: Panel,
    medium: Medium,
    style: Style,
    annotations: &'a Annotations,
    /// The cell under each pixel.
    pixels: OnceLock<Vec<Option<u32>>>,
}

impl<'a> Map<'a> {
    pub fn new(grid: &'a Grid, window: Window, medium: Medium, style: Style, annotations: &'a Annotations) -> Self {
        let ([across, up], indent) = match medium {
            Medium::Screen => (window.magnification(style.exaggeration), 0.0),
            Medium::Paper { magnification, indent, .. } => (magnification, indent),
        };
        let [width, height] = window.size();
        let frame = [LEFT + indent, TOP + Self::headroom(annotations), across * width, up * height];
        let panel = Panel { frame, x: window.x, y: window.z };
        Self { grid, window, panel, medium, style, annotations, pixels: OnceLock::new() }
    }

    /// The room between the title and the frame: a line for the labels of the ends and the names of boreholes.
    fn headroom(annotations: &Annotations) -> f64 {
        let has_names = annotations.boreholes.iter().any(|borehole| !borehole.name.is_empty());
        if annotations.ends.is_some() || has_names || !annotations.crossings.is_empty() { LINE } else { 0.0 }
    }

    /// The width of a figure of it.
    fn figure_width(&self) -> f64 {
        let least = match self.medium {
            Medium::Screen => 0.5 * WIDTH,
            Medium::Paper { width, .. } => width,
        };
        (self.panel.frame[0] - LEFT + self.panel.frame[2] + MARGINS).max(least)
    }

    pub fn place(&self, point: Point) -> [f64; 2] {
        self.panel.place(point.x, point.z)
    }

    fn placed(&self, line: &[Point]) -> Vec<[f64; 2]> {
        line.iter().map(|&point| self.place(point)).collect()
    }

    /// Whether `point` is in the ground that is drawn.
    pub fn shows(&self, point: Point) -> bool {
        let (left, right) = self.window.distances_in(self.grid);
        self.window.holds(point)
            && (left..=right).contains(&point.x)
            && (0.0..=self.window.depth).contains(&self.grid.depth_of(point))
    }

    /// The point of the ground at a position in the figure, if any is drawn there.
    fn ground_at(&self, position: [f64; 2]) -> Option<Point> {
        Some(Point::from(self.panel.datum(position))).filter(|&point| self.shows(point))
    }

    /// `point`, raised to the lowest ground that is drawn if it is under that.
    fn raised(&self, point: Point) -> Point {
        Point::new(point.x, point.z.max(self.grid.surface_at(point.x) - self.window.depth))
    }

    fn pixels(&self) -> &[Option<u32>] {
        let cell = |position| self.ground_at(position).map(|point| self.grid.cell_at(point) as u32);
        self.pixels.get_or_init(|| pixel_centres(self.panel.frame).map(cell).collect())
    }

    fn unit(&self) -> Unit {
        self.style.length(self.window.size()[0])
    }

    /// The vertical scale over the horizontal.
    fn exaggeration(&self) -> f64 {
        let ([width, height], [.., across, up]) = (self.window.size(), self.panel.frame);
        (up / height) / (across / width)
    }

    fn exaggeration_note(&self) -> String {
        match rounded(self.exaggeration(), 3) {
            1.0 => "True scale.".into(),
            exaggeration => format!("Vertical exaggeration {exaggeration}×."),
        }
    }

    fn surface(&self) -> impl Iterator<Item = Point> {
        (0..=self.grid.columns()).map(|edge| self.grid.corner(edge, 0))
    }
}
