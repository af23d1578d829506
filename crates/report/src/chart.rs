//! Lines and dots on a pair of axes, with a legend.

use seistomo_model::statistics::{extent, rounded};

use crate::figure::WIDTH;
use crate::lettering::LETTER;
use crate::panel::{Panel, padded};
use crate::ticks::Unit;
use crate::{Figure, Style};

/// What an axis measures, which decides its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Metres.
    Length,
    /// Metres, rising down the page.
    Depth,
    /// Metres that measure something, and are no position.
    Size,
    /// Seconds.
    Time,
    /// m/s.
    Velocity,
    /// s/m.
    Slowness,
    /// A plain number.
    Number,
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// A line, broken at any point that is not finite.
    Line,
    /// The same, dashed.
    Dashes,
    /// A dot at each point.
    Dots,
    /// A pale polygon.
    Fill,
}

#[derive(Clone, Debug)]
struct Series {
    label: String,
    mark: Mark,
    colour: usize,
    points: Vec<[f64; 2]>,
}

/// A chart under construction. Values are in SI units.
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    axes: [(String, Quantity); 2],
    series: Vec<Series>,
    notes: Vec<([f64; 2], String)>,
    /// Whether it is a section, whose exaggeration must be stated.
    section: bool,
    /// What decides the unit of its lengths.
    style: Style,
}

impl Chart {
    /// The colour number of black, and that of red. Others count from 0.
    pub const BLACK: usize = usize::MAX;
    /// See [`Self::BLACK`].
    pub const RED: usize = usize::MAX - 1;

    /// An empty chart, with the name and quantity of each axis.
    pub fn new(title: impl Into<String>, x: (&str, Quantity), y: (&str, Quantity)) -> Self {
        let section = (x.1, y.1) == (Quantity::Length, Quantity::Length);
        Self {
            title: title.into(),
            axes: [x, y].map(|axis| (axis.0.to_owned(), axis.1)),
            series: Vec::new(),
            notes: Vec::new(),
            section,
            style: Style::default(),
        }
    }

    /// An empty chart of time against `x`, reduced by this velocity if one is given.
    pub fn of_times(title: impl Into<String>, x: &str, reduction: Option<f64>) -> Self {
        Self::new(title, (x, Quantity::Length), (&time_label(reduction), Quantity::Time))
    }

    /// The same with lengths in the unit of `style`.
    pub(crate) fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// Adds a series. One with a label is in the legend.
    pub fn add(
        &mut self,
        label: impl Into<String>,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) {
        let points: Vec<[f64; 2]> = points.into_iter().collect();
        if points.iter().any(is_finite) {
            self.series.push(Series { label: label.into(), mark, colour, points });
        }
    }

    pub(crate) fn note(&mut self, at: [f64; 2], text: String) {
        self.notes.push((at, text));
    }

    /// The chart, with axes `height` high, at the width that `across` of them share a row.
    pub fn draw(&self, across: u32, height: f64) -> Figure {
        let width = WIDTH / f64::from(across);
        let range = |axis: usize| {
            padded(extent(self.series.iter().flat_map(|s| &s.points).filter(|p| is_finite(p)).map(|p| p[axis])))
        };
        let (x, y) = (range(0), range(1));
        let downward = self.axes[1].1 == Quantity::Depth;
        let panel = Panel { frame: [80.0, 36.0, width - 110.0, height], x, y: if downward { (y.1, y.0) } else { y } };
        let mut figure = Figure::new(width, height + 92.0);
        let mut key = [80.0, height + 100.0];
        for series in &self.series {
            let placed: Vec<[f64; 2]> = series.points.iter().map(|&[x, y]| panel.place(x, y)).collect();
            series.draw(&mut figure, &placed);
            if !series.label.is_empty() {
                let room = 42.0 + LETTER * series.label.chars().count() as f64;
                if key[0] + room > width && key[0] > 80.0 {
                    key = [80.0, key[1] + 20.0];
                }
                let [x, y] = key;
                match series.mark {
                    Mark::Dots => series.draw(&mut figure, &[[x + 11.0, y]]),
                    Mark::Fill => series
                        .draw(&mut figure, &[[x, y - 6.0], [x + 22.0, y - 6.0], [x + 22.0, y + 6.0], [x, y + 6.0]]),
                    _ => series.draw(&mut figure, &[[x, y], [x + 22.0, y]]),
                }
                figure.text([x + 28.0, y + 4.5], "start", &series.label);
                figure.extend_to(y + 18.0);
                key[0] += room;
            }
        }
        for ([x, y], text) in &self.notes {
            let [x, y] = panel.place(*x, *y);
            let (shift, anchor) = if x > width - 100.0 { (0.0, "end") } else { (9.0, "start") };
            figure.text([x + shift, y + if y < 60.0 { 4.0 } else { -7.0 }], anchor, text);
        }

        let unit = |axis: usize| {
            let (low, high) = if self.section { x } else { [x, y][axis] };
            let size = low.abs().max(high.abs());
            match self.axes[axis].1 {
                Quantity::Length | Quantity::Depth | Quantity::Size => self.style.length(high - low),
                Quantity::Time => Unit::time(size),
                Quantity::Velocity => Unit::velocity(size, false),
                Quantity::Slowness => Unit("s/km", 1e-3),
                Quantity::Number => Unit::NONE,
            }
        };
        let stretch = rounded(height / (y.1 - y.0) * (x.1 - x.0) / panel.frame[2], 2);
        let title = if self.section {
            format!("{} (vertical exaggeration {stretch}×)", self.title)
        } else {
            self.title.clone()
        };
        panel.axes(&mut figure, &title, (&self.axes[0].0, unit(0)), (&self.axes[1].0, unit(1)));
        figure
    }
}

pub(crate) fn time_label(reduction: Option<f64>) -> String {
    reduction.map_or("Time".into(), |velocity| {
        let unit = Unit::velocity(velocity, velocity >= 5000.0);
        format!("Time − offset / {} {}", unit.number(velocity), unit.0)
    })
}

fn is_finite(point: &[f64; 2]) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

impl Series {
    fn draw(&self, figure: &mut Figure, points: &[[f64; 2]]) {
        let colour = match self.colour {
            Chart::BLACK => "#222".to_owned(),
            Chart::RED => "#d62728".to_owned(),
            index => format!("#{:x}", colorous::TABLEAU10[index % 10]),
        };
        let style = match self.mark {
            Mark::Dots => {
                return figure.dots(
                    points.iter().copied().filter(is_finite),
                    &colour,
                    if self.points.len() < 40 { 6.0 } else { 3.2 },
                );
            }
            Mark::Line => format!(r#"fill="none" stroke="{colour}" stroke-width="1.4""#),
            Mark::Dashes => format!(r#"fill="none" stroke="{colour}" stroke-width="1.4" stroke-dasharray="6 4""#),
            Mark::Fill => format!(r#"fill="{colour}" fill-opacity="0.35""#),
        };
        figure.lines(points.split(|point| !is_finite(point)).map(|line| line.iter().copied()), &style);
    }
}
