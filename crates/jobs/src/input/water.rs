//! The water above the ground, and the sea floor under it.

use seistomo_formats::{Checksum, Format, InputError, LengthUnit, ModelFile, PickFile, Text, read_topography};
use seistomo_model::statistics::median;
use seistomo_model::{Point, Polyline, Sea, Survey, Water};

use crate::Job;
use crate::job::keys::{Holds, StartModel};
use crate::plan::grid::surface;

const SEA_WATER: f64 = 1500.0;
/// A towed source or streamer is at most this many metres deep.
const TOWED: f64 = 50.0;

/// The water that the job asks for, if any, and the floor if the job gives one under `[water]`.
pub(crate) fn described(
    job: &Job,
    checksums: &mut Vec<Checksum>,
) -> Result<(Option<Water>, Option<Polyline>), InputError> {
    let keys = &job.keys.water;
    let mut floor = None;
    if let Some(path) = &keys.floor {
        if job.keys.grid.surface.is_some() {
            return Err(job.blame("water.floor", "grid.surface also gives the sea floor", "remove one of the two"));
        }
        let text = Text::read(path)?;
        floor = ground_line(&text, LengthUnit::M)?;
        checksums.push(text.checksum().clone());
    }
    let asked = keys.velocity.is_some() || keys.level.is_some() || keys.on_floor.is_some() || floor.is_some();
    let water =
        Water { level: keys.level.map_or(0.0, |level| level.0), velocity: keys.velocity.map_or(SEA_WATER, |v| v.0) };
    Ok((asked.then_some(water), floor))
}

fn ground_line(text: &Text, unit: LengthUnit) -> Result<Option<Polyline>, InputError> {
    Ok(Polyline::new(read_topography(text, unit)?.iter().map(|here| here.point).collect()))
}

/// The stations of the kind that lies deeper, if the others are all just under `level` and they are not.
fn bottom_stations(survey: &Survey, level: f64) -> Option<&[Point]> {
    let towed = |stations: &[Point]| stations.iter().all(|station| (0.0..=TOWED).contains(&(level - station.z)));
    let sunk = |stations: &[Point]| {
        median(stations.iter().map(|station| level - station.z)).is_some_and(|depth| depth > 2.0 * TOWED)
    };
    let sides = [(survey.shots(), survey.receivers()), (survey.receivers(), survey.shots())];
    sides
        .into_iter()
        .find(|&(above, below)| towed(above) && sunk(below) && below.windows(2).all(|pair| pair[0].x < pair[1].x))
        .map(|side| side.1)
}

/// The sea of a survey, if it has one. Stations are put on the floor as asked.
pub(super) fn find(
    job: &Job,
    files: &[PickFile],
    survey: &mut Survey,
    warnings: &mut Vec<InputError>,
    checksums: &mut Vec<Checksum>,
) -> Result<Option<Sea>, InputError> {
    let (mut water, floor) = described(job, checksums)?;
    let mut floor = floor.or(surface(job)?);
    let start = if let Some(StartModel::File(path)) = &job.keys.start.model {
        Some(path)
    } else {
        job.keys.known.reference.as_ref()
    };
    // A fault in that file is reported with the start.
    if let Some((file, _)) =
        start.and_then(|path| ModelFile::read(path).ok()).filter(|file| file.0.model().grid().water().is_some())
    {
        water = water.or(file.model().grid().water());
        floor = floor.or_else(|| Some(file.model().grid().surface_line()));
    }

    let path = files[0].path();
    if water.is_none() && job.keys.grid.surface.is_none() && bottom_stations(survey, 0.0).is_some() {
        let message = "the stations of one kind are at sea level and the others far below";
        if files.iter().any(|file| file.format != Format::Tomo2d) {
            let help = "if that is water, set water.velocity and water.floor; as it stands it is imaged as ground";
            warnings.push(InputError::new(path, message, help));
            return Ok(None);
        }
        warnings.push(InputError::new(
            path,
            format!("{message}, so water of 1500 m/s was assumed"),
            "set water.velocity to confirm that",
        ));
        water = Some(Water { level: 0.0, velocity: SEA_WATER });
    }
    let Some(water) = water else { return Ok(None) };
    // The file itself, since the surface of a land survey is also drawn through stations above it.
    if let Some(topography) = job.keys.picks.topography.as_ref().filter(|_| floor.is_none()) {
        floor = ground_line(&Text::read(topography)?, files[0].length_unit)?;
    }
    let floor = match floor {
        Some(floor) => floor,
        None => {
            let stations = bottom_stations(survey, water.level).unwrap_or_else(|| lower_kind(survey)).to_vec();
            let missing =
                || job.blame("water", "nothing shows where the sea floor is", "give its elevation as water.floor");
            warnings.push(InputError::new(
                path,
                "the sea floor was drawn through the deeper stations",
                "give the bathymetry as water.floor",
            ));
            Polyline::new(stations)
                .filter(|line| line.points().iter().any(|point| point.z < water.level))
                .ok_or_else(missing)?
        }
    };
    if floor.points().iter().all(|point| point.z >= water.level) {
        let help = "give the floor as elevation, negative below sea level, or set water.level";
        return Err(job.blame("water.floor", format!("none of it is under the water level, {} m", water.level), help));
    }
    if let Some(holds) = job.keys.water.on_floor {
        let sink = |station: Point, stays: Holds| {
            if holds == stays { station } else { Point::new(station.x, floor.at(station.x)) }
        };
        let ends = (0..survey.len()).map(|pair| survey.ends(pair));
        *survey =
            Survey::new(ends.map(|(shot, receiver)| (sink(shot, Holds::Receivers), sink(receiver, Holds::Shots))));
    }
    Ok(Some(Sea { water, floor }))
}

/// The shots or the receivers, whichever are lower.
fn lower_kind(survey: &Survey) -> &[Point] {
    let usual = |stations: &[Point]| median(stations.iter().map(|station| station.z));
    if usual(survey.shots()) < usual(survey.receivers()) { survey.shots() } else { survey.receivers() }
}
