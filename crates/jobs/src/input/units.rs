//! Bringing a file to metres, seconds and elevation, and noticing when its units were misjudged.

use std::ops::RangeInclusive;

use seistomo_formats::{Format, InputError, LengthUnit, PickFile, TimeUnit, Vertical};
use seistomo_model::statistics::{extent, median, rounded};

use super::Input;
use crate::Job;
use crate::job::keys::{ElevationColumn, PickError, PicksKeys, StatedError, VerticalAxis};

/// Median apparent velocities, in m/s, of seismic waves and of radar.
const SEISMIC: RangeInclusive<f64> = 30.0..=15_000.0;
const RADAR: RangeInclusive<f64> = 2e7..=3.1e8;
/// Another unit is suggested if it gives a seismic velocity in this narrower range.
const LIKELY: RangeInclusive<f64> = 100.0..=9000.0;
/// No ground or sea floor is further from sea level, in metres.
const FURTHEST_ELEVATION: f64 = 12_000.0;

/// Converts the rows in place, and leaves in the file the units that they were read in.
pub(super) fn convert(file: &mut PickFile, keys: &PicksKeys, warnings: &mut Vec<InputError>) -> Result<(), InputError> {
    if file.format == Format::Eas && keys.time_unit.is_none() && file.time_unit == TimeUnit::Ns {
        warnings.push(InputError::new(
            file.path(),
            "the times were read as nanoseconds, which gives the speed of radar",
            "set picks.time_unit to confirm or change that",
        ));
    }
    file.time_unit = keys.time_unit.unwrap_or(file.time_unit);
    file.length_unit = keys.length_unit.unwrap_or(file.length_unit);
    let (per_second, metres) = (file.time_unit.per_second(), file.length_unit.metres());
    let relative = matches!(keys.error, Some(PickError::Stated(StatedError::Relative)));
    for row in &mut file.picks {
        row.time = row.time.map(|time| time / per_second);
        row.error = row.error.map(|error| if relative { error * row.time.unwrap_or(0.0) } else { error / per_second });
        row.source.iter_mut().chain(&mut row.receiver).chain(&mut row.depths).for_each(|length| *length *= metres);
    }

    let in_y = elevation_is_y(file, keys, warnings)?;
    let range = |file: &PickFile| extent(file.picks.iter().flat_map(|row| [row.source[2], row.receiver[2]]));
    let sign = match (keys.vertical, file.vertical) {
        (Some(VerticalAxis::Depth), _) | (None, Vertical::Depth) => -1.0,
        (None, Vertical::Unknown) if range(file) != (0.0, 0.0) => {
            let message = "six columns are ReflexW's, with depths, or ABEM's, with elevations";
            return Err(InputError::new(
                file.path(),
                message,
                "add --set picks.vertical=depth or --set picks.vertical=elevation",
            ));
        }
        _ => 1.0,
    };
    for station in file.picks.iter_mut().flat_map(|row| [&mut row.source, &mut row.receiver]) {
        *station =
            if in_y { [station[0], 0.0, sign * station[1]] } else { [station[0], station[1], sign * station[2]] };
    }
    match file
        .picks
        .iter()
        .find(|row| !row.invalid && row.source[2].abs().max(row.receiver[2].abs()) > 10.0 * FURTHEST_ELEVATION)
    {
        Some(row) => {
            let help = "for map coordinates give x, y and z and set picks.elevation_column=z; otherwise check picks.length_unit";
            Err(InputError::new(file.path(), "a station's elevation is over 120 km from zero", help).on_line(row.line))
        }
        None => Ok(()),
    }
}

/// A y that varies beside a z of zero is elevation to pyGIMLi, and a northing to other programs.
fn elevation_is_y(file: &PickFile, keys: &PicksKeys, warnings: &mut Vec<InputError>) -> Result<bool, InputError> {
    let range = |axis: usize| extent(file.picks.iter().flat_map(|row| [row.source[axis], row.receiver[axis]]));
    let ((south, north), buried) = (range(1), file.picks.iter().any(|row| row.depths != [0.0; 2]));
    if keys.elevation_column.is_some()
        || south == north
        || range(2) != (0.0, 0.0)
        || buried
        || file.vertical == Vertical::Depth
    {
        return Ok(keys.elevation_column == Some(ElevationColumn::Y));
    }
    if south.abs().max(north.abs()) > FURTHEST_ELEVATION {
        let message = "y varies and z is zero, but y is too large to be elevation";
        return Err(InputError::new(
            file.path(),
            message,
            "if x and y are map coordinates, add --set picks.elevation_column=z",
        ));
    }
    let help = "set picks.elevation_column=y to confirm that, or to z if x and y are map coordinates";
    warnings.push(InputError::new(file.path(), "y varies and z is zero, so y was read as elevation", help));
    Ok(true)
}

/// Refuses a file whose waves would travel at an impossible speed, or warns if the job insists on its units.
pub(super) fn check_speeds(job: &Job, input: &Input) -> Result<Vec<InputError>, InputError> {
    let mut warnings = Vec::new();
    for (index, path) in input.files.iter().enumerate() {
        let speeds = input.picks.apparent_velocities().enumerate();
        let own = speeds.filter(|(pick, _)| {
            input.origins[*pick].0 == index
                && input.reasons[*pick].is_none()
                && !input.picks.survey.is_reflection(*pick)
        });
        let Some(speed) =
            median(own.map(|(_, speed)| speed)).filter(|speed| !SEISMIC.contains(speed) && !RADAR.contains(speed))
        else {
            continue;
        };

        let (time, length) =
            (input.keys.time_unit.unwrap_or(TimeUnit::S), input.keys.length_unit.unwrap_or(LengthUnit::M));
        let times = [
            (TimeUnit::S, "s", "seconds"),
            (TimeUnit::Ms, "ms", "milliseconds"),
            (TimeUnit::Us, "us", "microseconds"),
            (TimeUnit::Ns, "ns", "nanoseconds"),
        ];
        let times = times.map(|(unit, key, name)| {
            (
                speed * unit.per_second() / time.per_second(),
                format!("picks.time_unit={key}"),
                format!("the times look like {name}"),
            )
        });
        let lengths = [
            (LengthUnit::Km, "km", "kilometres"),
            (LengthUnit::M, "m", "metres"),
            (LengthUnit::Mm, "mm", "millimetres"),
        ];
        let lengths = lengths.map(|(unit, key, name)| {
            (
                speed * unit.metres() / length.metres(),
                format!("picks.length_unit={key}"),
                format!("the distances look like {name}"),
            )
        });
        let cures: Vec<_> = times
            .into_iter()
            .chain(lengths)
            .filter(|cure| LIKELY.contains(&cure.0) || (RADAR.contains(&cure.0) && cure.1.ends_with("ns")))
            .collect();

        let guess = cures.first().map_or("the times do not suit the distances", |cure| &cure.2);
        let message = format!("{guess}\n  As read they give a median apparent velocity of {} m/s", rounded(speed, 2));
        let options: Vec<String> =
            cures.iter().map(|cure| format!("--set {} (for {} m/s)", cure.1, rounded(cure.0, 2))).collect();
        let help = if cures.is_empty() {
            "check picks.time_unit, picks.length_unit and the columns".to_owned()
        } else {
            format!("add {}", options.join(" or "))
        };
        // Slow as peat may be, no stated unit makes a wave slower than this.
        if job.keys.picks.time_unit.is_none() || job.keys.picks.length_unit.is_none() || !(10.0..1e9).contains(&speed) {
            return Err(InputError::new(path, message, help));
        }
        warnings.push(InputError::new(path, message.replace("\n  As", ": as"), help));
    }
    Ok(warnings)
}

impl Input {
    /// Adds a warning for times that would stop an inversion.
    pub fn doubt_units(&mut self, job: &Job) {
        let doubts = check_speeds(job, self).unwrap_or_else(|error| vec![error]);
        self.warnings.extend(doubts.iter().map(|doubt| doubt.to_warning().replace("\n  As", ": as")));
    }
}
