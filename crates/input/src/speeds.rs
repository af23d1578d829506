//! Noticing from the speed of the waves that a file's units were misjudged.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

use seistomo_formats::{InputError, LengthUnit, TimeUnit};
use seistomo_job::{PickOptions, Recognised};
use seistomo_model::Picks;
use seistomo_model::statistics::{median, rounded};

use crate::provenance::{Provenance, Reading};
use crate::warning::Warning;

/// Median apparent velocities, in m/s, of seismic waves and of radar.
const SEISMIC: RangeInclusive<f64> = 30.0..=15_000.0;
const RADAR: RangeInclusive<f64> = 2e7..=3.1e8;
/// Another unit is suggested if it gives a seismic velocity in this narrower range.
const LIKELY: RangeInclusive<f64> = 100.0..=9000.0;
/// Slow as peat may be, no stated unit makes a wave leave this range.
const POSSIBLE: Range<f64> = 10.0..1e9;

/// A file whose waves would travel at an impossible speed.
pub(crate) struct Implausible {
    file: PathBuf,
    /// Its median apparent velocity as read, in m/s.
    speed: f64,
    cures: Vec<Cure>,
}

/// A unit that would give a likely speed.
struct Cure {
    speed: f64,
    assignment: String,
    diagnosis: String,
}

/// The files whose first arrivals are neither seismic nor radar.
pub(crate) fn implausible(picks: &Picks, provenance: &Provenance) -> Vec<Implausible> {
    let judge = |(index, Reading { file, .. }): (usize, &Reading)| {
        let is_own = |pick: usize| {
            provenance.origins[pick].0 == index
                && provenance.reasons[pick].is_none()
                && !picks.survey.is_reflection(pick)
        };
        let speed =
            median(picks.apparent_velocities().enumerate().filter(|entry| is_own(entry.0)).map(|entry| entry.1))?;
        let is_plausible = SEISMIC.contains(&speed) || RADAR.contains(&speed);
        (!is_plausible).then(|| Implausible { file: file.clone(), speed, cures: cures(speed, &provenance.recognised) })
    };
    provenance.files.iter().enumerate().filter_map(judge).collect()
}

fn cures(speed: f64, as_read: &Recognised) -> Vec<Cure> {
    let mut cures = Vec::new();
    let mut add = |speed: f64, key: &str, what: &str, (symbol, name): (&str, &str)| {
        cures.push(Cure {
            speed,
            assignment: format!("{key}={symbol}"),
            diagnosis: format!("the {what} look like {name}"),
        });
    };
    for unit in [TimeUnit::S, TimeUnit::Ms, TimeUnit::Us, TimeUnit::Ns] {
        let speed = speed * unit.per_second() / as_read.time_unit.unwrap_or(TimeUnit::S).per_second();
        if LIKELY.contains(&speed) || (unit == TimeUnit::Ns && RADAR.contains(&speed)) {
            add(speed, "picks.time_unit", "times", unit.names());
        }
    }
    for unit in [LengthUnit::Km, LengthUnit::M, LengthUnit::Mm] {
        let speed = speed * unit.metres() / as_read.length_unit.unwrap_or(LengthUnit::M).metres();
        if LIKELY.contains(&speed) {
            add(speed, "picks.length_unit", "distances", unit.names());
        }
    }
    cures
}

impl Implausible {
    /// Whether the job states both units, and they are possible.
    pub fn is_insisted_on(&self, options: &PickOptions) -> bool {
        options.time_unit.is_some() && options.length_unit.is_some() && POSSIBLE.contains(&self.speed)
    }

    pub fn error(&self) -> InputError {
        self.told("\n  As")
    }

    pub fn warning(&self) -> Warning {
        Warning::Doubt(self.told(": as"))
    }

    /// The diagnosis, and after `link` the evidence for it.
    fn told(&self, link: &str) -> InputError {
        let diagnosis = self.cures.first().map_or("the times do not suit the distances", |cure| &cure.diagnosis);
        let message =
            format!("{diagnosis}{link} read they give a median apparent velocity of {} m/s", rounded(self.speed, 2));
        let offer = |cure: &Cure| format!("--set {} (for {} m/s)", cure.assignment, rounded(cure.speed, 2));
        let help = if self.cures.is_empty() {
            "check picks.time_unit, picks.length_unit and the columns".to_owned()
        } else {
            format!("add {}", self.cures.iter().map(offer).collect::<Vec<_>>().join(" or "))
        };
        InputError::new(&self.file, message, help)
    }
}
