//! Bringing a file to metres, seconds after the shot, and elevation.

use seistomo_formats::{Format, InputError, PickFile, RawPick, TimeUnit, Vertical};
use seistomo_job::{ElevationColumn, PickOptions};
use seistomo_model::statistics::extent;

/// No ground or sea floor is further from sea level, in metres.
const FURTHEST_ELEVATION: f64 = 12_000.0;
/// No station is, even in a model of the crust; a northing in the wrong column is.
const FURTHEST_STATION: f64 = 120_000.0;
/// Two positions can be 1 and 2 by chance.
const LEAST_COUNT: usize = 3;

/// Converts the rows in place, and leaves in the file the units that they were read in.
pub(crate) fn convert(
    file: &mut PickFile,
    options: &PickOptions,
    warnings: &mut Vec<InputError>,
) -> Result<(), InputError> {
    if file.format == Format::Eas && options.time_unit.is_none() && file.time_unit == TimeUnit::Ns {
        warnings.push(InputError::new(
            file.path(),
            "the times were read as nanoseconds, which gives the speed of radar",
            "set picks.time_unit to confirm or change that",
        ));
    }
    warnings.extend(counting(file).filter(|_| options.length_unit.is_none()));
    file.time_unit = options.time_unit.unwrap_or(file.time_unit);
    file.length_unit = options.length_unit.unwrap_or(file.length_unit);
    let (per_second, metres) = (file.time_unit.per_second(), file.length_unit.metres());
    for row in &mut file.picks {
        // A time of zero or less stands for no pick, and still does if the delay is negative.
        row.time = row.time.map(|time| time / per_second - if time > 0.0 { options.delay } else { 0.0 });
        row.error = row.error.map(|error| {
            if options.relative_errors || row.error_is_fraction {
                error * row.time.unwrap_or(0.0)
            } else {
                error / per_second
            }
        });
        row.source.iter_mut().chain(&mut row.receiver).chain(&mut row.depths).for_each(|length| *length *= metres);
    }

    let in_y = elevation_is_y(file, options, warnings)?;
    let range = |file: &PickFile| extent(file.picks.iter().flat_map(|row| [row.source[2], row.receiver[2]]));
    let sign = match (options.vertical, file.vertical) {
        (Some(Vertical::Depth), _) | (None, Vertical::Depth) => -1.0,
        (None, Vertical::Unknown) if range(file) != (0.0, 0.0) => {
            let message = match file.format {
                Format::Numbered => "z is positive, and may be depth or elevation",
                _ => "six columns are ReflexW's, with depths, or ABEM's, with elevations",
            };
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
    check_elevations(file)
}

/// The doubt about a table with no header whose positions are 1, 2, 3 and so on, as the numbers of stations are.
fn counting(file: &PickFile) -> Option<InputError> {
    let counts = |x: fn(&RawPick) -> f64| {
        let mut values: Vec<f64> = file.picks.iter().map(x).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values.len() >= LEAST_COUNT && values.iter().zip(1_u32..).all(|(&value, number)| value == f64::from(number))
    };
    if !matches!(file.format, Format::Positions | Format::Numbered) {
        return None;
    }
    let ends = match (counts(|row| row.source[0]), counts(|row| row.receiver[0])) {
        (true, true) => "sources and receivers",
        (true, false) => "sources",
        (false, true) => "receivers",
        (false, false) => return None,
    };
    let message = format!("the positions of the {ends} count 1, 2, 3, as station numbers do, and were read as metres");
    let help = "if they are numbers, put distances in their place, or head the columns shot, geophone and time and give \
                picks.stations; if they are metres, confirm that with --set picks.length_unit=m";
    Some(InputError::new(file.path(), message, help).on_line(file.picks.first()?.line))
}

/// Checks that the elevations of a file in metres are possible.
pub(crate) fn check_elevations(file: &PickFile) -> Result<(), InputError> {
    match file
        .picks
        .iter()
        .find(|row| !row.invalid && row.source[2].abs().max(row.receiver[2].abs()) > FURTHEST_STATION)
    {
        Some(row) => {
            let help = "for map coordinates give x, y and z and set picks.elevation_column=z; otherwise check picks.length_unit";
            Err(InputError::new(file.path(), "a station's elevation is over 120 km from zero", help).on_line(row.line))
        }
        None => Ok(()),
    }
}

/// A y beside a z of zero is elevation to pyGIMLi, and a northing to other programs.
fn elevation_is_y(file: &PickFile, options: &PickOptions, warnings: &mut Vec<InputError>) -> Result<bool, InputError> {
    let range = |axis: usize| extent(file.picks.iter().flat_map(|row| [row.source[axis], row.receiver[axis]]));
    let ((south, north), buried) = (range(1), file.picks.iter().any(|row| row.depths != [0.0; 2]));
    let is_elevation_possible = south.abs().max(north.abs()) <= FURTHEST_ELEVATION;
    // Level ground has one y, where the format is one that keeps elevations there.
    let is_level = south != 0.0
        && is_elevation_possible
        && matches!(file.format, Format::Unified | Format::Table)
        && options.topography.is_none()
        && options.line.is_none();
    let is_map = file.format == Format::Pyrefra || file.vertical == Vertical::Depth || buried || range(2) != (0.0, 0.0);
    if options.elevation_column.is_some() || is_map || (south == north && !is_level) {
        return Ok(options.elevation_column == Some(ElevationColumn::Y));
    }
    if !is_elevation_possible {
        let message = "y varies and z is zero, but y is too large to be elevation";
        return Err(InputError::new(
            file.path(),
            message,
            "if x and y are map coordinates, add --set picks.elevation_column=z",
        ));
    }
    let help = "set picks.elevation_column=y to confirm that, or to z if x and y are map coordinates";
    let y = if south == north { format!("is {south} m") } else { "varies".into() };
    warnings.push(InputError::new(file.path(), format!("y {y} and z is zero, so y was read as elevation"), help));
    Ok(true)
}
