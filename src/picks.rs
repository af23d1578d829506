//! Picks in memory.

use seistomo_commands::Usable;
use seistomo_formats::{InputError, PICKS_IN_MEMORY, PickFile, RawPick};
use seistomo_job::HeldPicks;
use seistomo_model::{Point, Polyline};

use crate::Error;

/// No station is further from the origin, in metres, or time longer, in seconds. Larger numbers are flags or damage.
const LARGEST: f64 = 1e9;

/// A source and a receiver, and perhaps the time between them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The source's x and z.
    pub source: [f64; 2],
    /// The receiver's.
    pub receiver: [f64; 2],
    /// The traveltime.
    pub time: Option<f64>,
    /// Its standard error. With none, the inversion estimates it.
    pub error: Option<f64>,
    /// Whether it is of a reflection, and not the first arrival.
    pub is_reflection: bool,
    /// Which reflector such a pick is from: 1, the top one, unless it is set.
    pub reflector: u8,
    /// The name of its record and the number of its trace there, if it was picked on one.
    pub trace: Option<(String, usize)>,
}

impl Pick {
    /// A first arrival with no time yet.
    pub fn new(source: [f64; 2], receiver: [f64; 2]) -> Self {
        Self { source, receiver, time: None, error: None, is_reflection: false, reflector: 1, trace: None }
    }

    fn fault(&self) -> Option<(String, &'static str)> {
        let positions = [("source", self.source), ("receiver", self.receiver)];
        let is_number = |value: &f64| value.abs() < LARGEST;
        if let Some((name, at)) = positions.into_iter().find(|(_, at)| !at.iter().all(is_number)) {
            return Some((format!("the {name} is at {at:?}"), "give its x and its elevation in metres"));
        }
        if let Some(time) = self.time.filter(|time| !is_number(time)) {
            return Some((format!("the time is {time}"), "give it in seconds, or leave that pick out"));
        }
        if self.is_reflection && self.reflector == 0 {
            return Some(("it is a reflection from reflector 0".into(), "number the reflectors from 1 at the top"));
        }
        let error = self.error.filter(|error| !is_number(error) || *error <= 0.0)?;
        Some((format!("the error is {error}"), "give a positive one in seconds, or no errors to have them estimated"))
    }

    pub(crate) fn all_of(picks: &seistomo_model::Picks) -> Vec<Self> {
        let pick = |row: usize| {
            let (source, receiver) = picks.survey.ends(row);
            Self {
                time: Some(picks.times[row]),
                error: picks.errors.as_ref().map(|errors| errors[row]).filter(|&error| error > 0.0),
                is_reflection: picks.survey.is_reflection(row),
                reflector: picks.survey.phase(row).max(1),
                ..Self::new([source.x, source.z], [receiver.x, receiver.z])
            }
        };
        (0..picks.len()).map(pick).collect()
    }
}

/// The picks of a line or of boreholes.
#[derive(Clone, Debug)]
pub struct Picks {
    pub(crate) rows: Vec<Pick>,
    pub(crate) surface: Option<Polyline>,
}

impl Picks {
    /// Of at least one row. All numbers must be finite, and errors positive.
    pub fn new(rows: Vec<Pick>) -> Result<Self, Error> {
        if rows.is_empty() {
            return Err(Error::argument(PICKS_IN_MEMORY, "there are none", "give at least one source and receiver"));
        }
        match rows.iter().enumerate().find_map(|(row, pick)| Some((row, pick.fault()?))) {
            Some((row, (message, help))) => {
                Err(Error::of(InputError::new(PICKS_IN_MEMORY, message, help).on_line(row)))
            }
            None => Ok(Self { rows, surface: None }),
        }
    }

    /// The same under a surface through these [x, z], which buried stations cannot show.
    pub fn with_surface(self, points: &[[f64; 2]]) -> Result<Self, Error> {
        Ok(Self { surface: Some(polyline("surface", points)?), ..self })
    }

    /// Its rows.
    pub fn rows(&self) -> &[Pick] {
        &self.rows
    }

    /// The [x, z] of the surface, if more is known of it than the stations show.
    pub fn surface(&self) -> Option<Vec<[f64; 2]>> {
        self.surface.as_ref().map(points_of)
    }

    pub(crate) fn of_usable(Usable { picks, surface, traces }: Usable) -> Self {
        let mut rows = Pick::all_of(&picks);
        for (row, trace) in rows.iter_mut().zip(traces) {
            row.trace = Some((trace.file, trace.trace));
        }
        Self { rows, surface }
    }

    pub(crate) fn held(&self) -> HeldPicks {
        let raw = |(line, pick): (usize, &Pick)| {
            let [source, receiver] = [pick.source, pick.receiver].map(|[x, z]| [x, 0.0, z]);
            let reflector = if pick.is_reflection { pick.reflector } else { 0 };
            RawPick { source, receiver, time: pick.time, error: pick.error, reflector, line, ..RawPick::default() }
        };
        let mut file = PickFile::in_memory(self.rows.iter().enumerate().map(raw).collect());
        file.is_of_records = self.rows.iter().all(|pick| pick.trace.is_some());
        HeldPicks { file, surface: self.surface.clone() }
    }
}

/// The line through the `points` of the argument with this `name`.
pub(crate) fn polyline(name: &str, points: &[[f64; 2]]) -> Result<Polyline, Error> {
    let are_numbers = points.iter().flatten().all(|value| value.abs() < LARGEST);
    let line = are_numbers.then(|| Polyline::new(points.iter().map(|&[x, z]| Point::new(x, z)).collect())).flatten();
    line.ok_or_else(|| {
        Error::argument(name, "it has no points, or one that is not finite", "give x and elevation in metres")
    })
}

pub(crate) fn points_of(line: &Polyline) -> Vec<[f64; 2]> {
    line.points().iter().map(|point| [point.x, point.z]).collect()
}
