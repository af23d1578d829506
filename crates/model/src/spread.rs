//! The stations of a planned survey, and the pairs that they make.

use std::ops::RangeInclusive;

use crate::{Point, Polyline, Survey};

/// The most pairs in a planned survey: about as many as the largest pick file that is read.
pub const MOST_PAIRS: usize = 20_000_000;
/// The most stations in a line or a borehole, so that counting their pairs stays quick.
pub const MOST_STATIONS: f64 = 50_000.0;
/// Geophone spacings between shots, unless given: a common choice for tomography.
const SHOT_INTERVAL: f64 = 4.0;
/// Allows for rounding when a length is a whole number of steps, and when a shot is on a geophone.
const ROUNDING: f64 = 1e-9;

/// A planned survey. Every shot is recorded by every receiver within reach. Lengths are in metres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spread {
    /// Geophones and shots along the surface.
    pub line: Option<GeophoneLine>,
    /// Stations in boreholes.
    pub boreholes: Vec<Borehole>,
    /// The longest offset that is recorded.
    pub max_offset: Option<f64>,
    /// The offsets at which reflections are picked too.
    pub reflection_offsets: Option<RangeInclusive<f64>>,
    /// How many reflectors they are picked from, if that is more than one.
    pub reflectors: u8,
}

/// Evenly spaced geophones, with shots among them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeophoneLine {
    /// The number of geophones.
    pub count: usize,
    /// The distance between them.
    pub spacing: f64,
    /// The x of the first.
    pub first: f64,
    /// The x of the first shot; by default half a spacing before the first geophone.
    pub first_shot: Option<f64>,
    /// The distance between shots.
    pub shot_interval: Option<f64>,
}

/// Geophones from x = 0, with even shots from half a spacing before the first to half a spacing after the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeophoneLayout {
    /// The number of geophones.
    pub geophones: usize,
    /// The distance between them.
    pub spacing: f64,
    /// The number of shots; at least two.
    pub shots: usize,
}

impl GeophoneLayout {
    /// The distance from the first shot to the last.
    pub fn length(self) -> f64 {
        self.geophones as f64 * self.spacing
    }

    /// The distance between shots.
    pub fn shot_interval(self) -> f64 {
        self.length() / (self.shots - 1) as f64
    }
}

/// Evenly spaced stations in a vertical hole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Borehole {
    /// Where it is.
    pub x: f64,
    /// The depth of the first station.
    pub top: f64,
    /// The depth that the last does not pass.
    pub bottom: f64,
    /// The distance between stations.
    pub spacing: f64,
    /// What they are.
    pub holds: StationKinds,
}

/// Shots, receivers or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StationKinds {
    /// Whether shots are meant.
    pub shots: bool,
    /// Whether receivers are.
    pub receivers: bool,
}

/// A row of stations in a [`Spread`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StationRow {
    /// The geophones on the surface.
    Geophones,
    /// The shots on the surface.
    Shots,
    /// The borehole with this index.
    Borehole(usize),
}

/// Why a [`Spread`] makes no survey.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpreadError {
    /// The row would have this many stations: none, or over [`MOST_STATIONS`].
    Stations(StationRow, f64),
    /// No shot has a receiver.
    NoPairs,
    /// There are over [`MOST_PAIRS`] pairs.
    TooManyPairs,
    /// No pair has the offset of a reflection.
    NoReflections,
}

impl Spread {
    /// The survey on `surface`. If a `shot_level` is given, shots float at it wherever the surface is lower.
    pub fn survey(&self, surface: &Polyline, shot_level: Option<f64>) -> Result<Survey, SpreadError> {
        let (shots, receivers) = self.stations(surface, shot_level)?;
        let reach = ROUNDING..=self.max_offset.unwrap_or(f64::INFINITY);
        let all = shots.iter().flat_map(|&shot| receivers.iter().map(move |&receiver| (shot, receiver)));
        let pairs = all.filter(|(shot, receiver)| reach.contains(&shot.distance(*receiver)));
        let count = match pairs.clone().take(MOST_PAIRS + 1).count() {
            0 => return Err(SpreadError::NoPairs),
            count @ 1..=MOST_PAIRS => count,
            _ => return Err(SpreadError::TooManyPairs),
        };
        let Some(offsets) = &self.reflection_offsets else { return Ok(Survey::new(pairs)) };
        let reflected = pairs.clone().filter(|(shot, receiver)| offsets.contains(&shot.distance(*receiver)));
        let (each, phases) = (reflected.clone().count(), 1..=self.reflectors.max(1));
        if each == 0 {
            return Err(SpreadError::NoReflections);
        }
        let survey = Survey::new(pairs.chain(phases.clone().flat_map(|_| reflected.clone())));
        let phases = phases.flat_map(|phase| std::iter::repeat_n(phase, each));
        Ok(survey.with_phases(std::iter::repeat_n(0, count).chain(phases).collect()))
    }

    /// The shots and the receivers.
    fn stations(&self, surface: &Polyline, shot_level: Option<f64>) -> Result<(Vec<Point>, Vec<Point>), SpreadError> {
        let (mut shots, mut receivers) = (Vec::new(), Vec::new());
        if let Some(GeophoneLine { count, spacing, first, first_shot, shot_interval }) = self.line {
            let last = first + spacing * (count as f64 - 1.0);
            let geophones = steps(StationRow::Geophones, first, last, spacing)?;
            receivers.extend(geophones.map(|x| Point::new(x, surface.at(x))));

            let first_shot = first_shot.unwrap_or(first - 0.5 * spacing);
            let last_shot = last + (first - first_shot).max(0.0);
            let interval = shot_interval.unwrap_or(SHOT_INTERVAL * spacing);
            let lowest = shot_level.unwrap_or(f64::NEG_INFINITY);
            let positions = steps(StationRow::Shots, first_shot, last_shot, interval)?;
            shots.extend(positions.map(|x| Point::new(x, surface.at(x).max(lowest))));
        }
        for (index, hole) in self.boreholes.iter().enumerate() {
            for depth in steps(StationRow::Borehole(index), hole.top, hole.bottom, hole.spacing)? {
                let station = Point::new(hole.x, surface.at(hole.x) - depth);
                shots.extend(hole.holds.shots.then_some(station));
                receivers.extend(hole.holds.receivers.then_some(station));
            }
        }
        Ok((shots, receivers))
    }
}

fn steps(row: StationRow, first: f64, last: f64, step: f64) -> Result<impl Iterator<Item = f64>, SpreadError> {
    let count = ((last - first) / step + ROUNDING).floor() + 1.0;
    if !(1.0..=MOST_STATIONS).contains(&count) {
        return Err(SpreadError::Stations(row, count.max(0.0)));
    }
    Ok((0..count as usize).map(move |index| first + index as f64 * step))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shots_float_over_geophones_on_the_floor() {
        let line = GeophoneLine { count: 8, spacing: 2.0, first: 0.0, first_shot: None, shot_interval: None };
        let spread = Spread { line: Some(line), reflection_offsets: Some(0.0..=4.0), ..Spread::default() };
        let survey = spread.survey(&Polyline::level(-3.0), Some(0.0)).unwrap();
        assert_eq!(survey.shots(), [-1.0, 7.0, 15.0].map(|x| Point::new(x, 0.0)));
        // Only the geophones 1 m to either side of a shot are within 4 m of it.
        assert_eq!((survey.pairs_of(0).len(), survey.pairs_of(1).len()), (24, 4));
        assert_eq!(Spread::default().survey(&Polyline::level(0.0), None), Err(SpreadError::NoPairs));
    }
}
