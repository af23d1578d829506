//! What the user can set about the figures.

use seistomo_appraise::{DepthTo, rock_velocity};
use seistomo_formats::LengthUnit;
use seistomo_model::statistics::{quantile, rounded};
use seistomo_model::{Picks, Tomogram};
use seistomo_site::Class;

use crate::ticks::Unit;

/// The colours of velocity, from slow to fast.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ColourMap {
    /// Purple, green and yellow, in even steps of lightness.
    #[default]
    Viridis,
    /// Blue to yellow, likewise, and the same to those who cannot tell red from green.
    Cividis,
    /// Blue, green, yellow and red: Turbo. It has no order in grey.
    Rainbow,
    /// White to black.
    Grey,
}

/// How to draw the figures. Values are in metres and m/s, whatever the unit shown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// The colours of velocity.
    pub colour_map: ColourMap,
    /// The velocities at the ends of the colour scale.
    pub velocity_range: Option<[f64; 2]>,
    /// The part of the line to show.
    pub distance_range: Option<[f64; 2]>,
    /// The elevations to show.
    pub elevation_range: Option<[f64; 2]>,
    /// The vertical scale over the horizontal.
    pub exaggeration: Option<f64>,
    /// The unit in which lengths are shown.
    pub length_unit: Option<LengthUnit>,
    /// Whether velocity is drawn as cells, and not smoothly.
    pub cells: bool,
    /// The half-width of the interval beyond which the section is faded, in percent.
    pub fade_beyond: Option<f64>,
    /// The velocity whose depth is drawn.
    pub rock_velocity: Option<f64>,
    /// Whether that depth is left off the section itself.
    pub hides_rock: bool,
    /// The velocity by which times are reduced; zero for none.
    pub reduction_velocity: Option<f64>,
}

/// What the user has written and marked on a section.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// Its title.
    pub title: Option<String>,
    /// The labels of its left and its right end.
    pub ends: Option<[String; 2]>,
    /// The velocities of its contours, in m/s.
    pub contours: Option<Vec<f64>>,
    /// The boreholes on it.
    pub boreholes: Vec<Borehole>,
    /// The heading and the text of each further box of a title block.
    pub title_block: Vec<[String; 2]>,
    /// The classes of its ground, from the slowest.
    pub classes: Vec<Class>,
    /// The elevation down to which it is to be dug.
    pub formation_level: Option<f64>,
    /// The other lines of its site, where they cross it.
    pub crossings: Vec<CrossingLine>,
}

/// Another line that crosses a section.
#[derive(Clone, Debug)]
pub struct CrossingLine {
    /// Its name.
    pub name: String,
    /// The distance along the section at which it does.
    pub x: f64,
    /// Its own depth to rock there.
    pub found: DepthTo,
}

/// A vertical hole, and what it found. Depths are in metres below the surface, and velocities in m/s.
#[derive(Clone, Debug, Default)]
pub struct Borehole {
    /// Its name, which may be empty.
    pub name: String,
    /// Its distance along the line.
    pub x: f64,
    /// Each of its logs, as rows of [depth, velocity] from the top down.
    pub logs: Vec<Vec<[f64; 2]>>,
    /// Each depth at which it first met a velocity, or rock whose velocity is not known.
    pub tops: Vec<(f64, Option<f64>)>,
    /// How far it is to the side of the line.
    pub offset: f64,
}

impl Borehole {
    /// The depth of the deepest thing that it found.
    pub(crate) fn depth(&self) -> f64 {
        self.logs.iter().flatten().map(|row| row[0]).chain(self.tops.iter().map(|top| top.0)).fold(0.0, f64::max)
    }

    /// Its name, with how far it is from the line if that is a metre or a foot, or more.
    pub(crate) fn label(&self, style: Style) -> String {
        let Unit(symbol, size) = style.plain_units().0;
        match (self.offset / size).round() {
            0.0 => self.name.clone(),
            offset => format!("{} ({offset} {symbol} off)", self.name).trim_start().into(),
        }
    }
}

impl Style {
    /// The reduction velocity for `picks`. A line that is measured in km gets one that flattens its far picks.
    pub fn reduction(&self, picks: &Picks) -> Option<f64> {
        let far = || quantile(picks.apparent_velocities().filter(|velocity| velocity.is_finite()), 0.95);
        let automatic =
            || far().filter(|_| Unit::length(picks.survey.longest_offset()).1 > 1.0).map(|far| rounded(1.1 * far, 1));
        self.reduction_velocity.or_else(automatic).filter(|&velocity| velocity > 0.0)
    }

    /// The velocity at which rock begins: the one given, or else a round one that a `tomogram` suggests.
    pub fn rock_velocity_in(&self, tomogram: &Tomogram) -> Option<f64> {
        self.rock_velocity.or_else(|| Some(self.plain_units().1.rounded(rock_velocity(tomogram)?, 2)))
    }

    pub(crate) fn in_feet(&self) -> bool {
        self.length_unit == Some(LengthUnit::Ft)
    }

    /// The unit of lengths up to `largest`.
    pub(crate) fn length(&self, largest: f64) -> Unit {
        self.length_unit.map_or(Unit::length(largest), |unit| Unit(unit.names().0, unit.metres()))
    }

    /// The unit of velocities up to `largest`, on a line of this `length`.
    pub(crate) fn velocity(&self, largest: f64, length: f64) -> Unit {
        if self.in_feet() { self.plain_units().1 } else { Unit::velocity(largest, self.length(length).1 > 1.0) }
    }

    /// Metres and m/s, or feet and ft/s.
    pub(crate) fn plain_units(&self) -> (Unit, Unit) {
        let foot = LengthUnit::Ft.metres();
        if self.in_feet() { (Unit("ft", foot), Unit("ft/s", foot)) } else { (Unit("m", 1.0), Unit("m/s", 1.0)) }
    }

    /// A length to three digits, with its unit.
    pub(crate) fn format_length(&self, metres: f64) -> String {
        let unit = self.length(metres);
        format!("{} {}", rounded(metres / unit.1, 3), unit.0)
    }

    /// An area likewise.
    pub(crate) fn format_area(&self, square_metres: f64) -> String {
        match self.length_unit {
            Some(unit) => format!("{} {}²", rounded(square_metres / unit.metres().powi(2), 3), unit.names().0),
            None => crate::format_area(square_metres),
        }
    }
}
