//! The water above the ground, and the sea floor under it.

use seistomo_formats::{Checksum, Format, InputError, LengthUnit, PickFile, Text};
use seistomo_job::WaterOptions;
use seistomo_model::statistics::median;
use seistomo_model::{Grid, Point, Polyline, Sea, StationKinds, Survey, Water};

use crate::error::Error;
use crate::geometry::Top;
use crate::topography::Topography;

/// A towed source or streamer is at most this many metres deep.
const TOWED: f64 = 50.0;

/// What is known of water before the picks are read.
#[derive(Clone, Debug, Default)]
pub struct Waters {
    /// The water.
    pub water: Option<Water>,
    /// The surface of the ground, which is the floor if there is water.
    pub floor: Option<Polyline>,
    /// The file that the floor was read from.
    pub checksum: Option<Checksum>,
    /// The top of any model that the picks are for.
    pub top: Option<Top>,
}

impl From<Sea> for Waters {
    fn from(sea: Sea) -> Self {
        let top = Top { ground: sea.floor.clone(), water: Some(sea.water) };
        Self { water: Some(sea.water), floor: Some(sea.floor), checksum: None, top: Some(top) }
    }
}

impl Waters {
    /// What a job says.
    pub fn read(options: &WaterOptions) -> Result<Self, InputError> {
        let floor = options.floor.as_deref().map(|path| Topography::profile(&Text::read(path)?, LengthUnit::M));
        Ok(match floor.transpose()? {
            Some(floor) => {
                Self { water: options.water, floor: floor.line(), checksum: Some(floor.checksum), top: None }
            }
            None => Self { water: options.water, floor: options.surface.clone(), ..Self::default() },
        })
    }

    /// The same, with the top of `grid`, and whatever is missing taken from the sea above it.
    pub fn or_above(self, grid: Option<&Grid>) -> Self {
        let Some(grid) = grid else { return self };
        let water = self.water.or(grid.water());
        let floor = self.floor.or_else(|| Some(Sea::above(grid)?.floor));
        let ground = floor.clone().unwrap_or_else(|| grid.surface_line());
        Self { water, floor, top: Some(Top { ground, water }), ..self }
    }

    /// The sea of a survey, if it has one.
    pub(crate) fn sea(
        self,
        files: &[PickFile],
        survey: &Survey,
        topography: Option<&Topography>,
        warnings: &mut Vec<InputError>,
    ) -> Result<Option<Sea>, Error> {
        let water = match (self.water, &self.floor) {
            (None, None) => implied_water(files, survey, warnings),
            (water, _) => water,
        };
        let Some(water) = water else { return Ok(None) };
        // The file itself, since the surface of a land survey is also drawn through stations above it.
        let floor = match self.floor.or_else(|| topography?.line()) {
            Some(floor) => floor,
            None => {
                let message = "the sea floor was drawn through the deeper stations";
                warnings.push(InputError::new(files[0].path(), message, "give the bathymetry as water.floor"));
                floor_through_stations(survey, water.level).ok_or(Error::NoSeaFloor)?
            }
        };
        if floor.points().iter().all(|point| point.z >= water.level) {
            return Err(Error::FloorAboveWater(water.level));
        }
        Ok(Some(Sea { water, floor }))
    }
}

/// Sea water, if the stations look like those of an ocean-bottom line and the format is made for such lines.
fn implied_water(files: &[PickFile], survey: &Survey, warnings: &mut Vec<InputError>) -> Option<Water> {
    bottom_stations(survey, Water::SEA.level)?;
    let path = files[0].path();
    let message = "the stations of one kind are at sea level and the others far below";
    if files.iter().any(|file| file.format != Format::Tomo2d) {
        let help = "if that is water, set water.velocity and water.floor; as it stands it is imaged as ground";
        warnings.push(InputError::new(path, message, help));
        return None;
    }
    let message = format!("{message}, so water of {} m/s was assumed", Water::SEA.velocity);
    warnings.push(InputError::new(path, message, "set water.velocity to confirm that"));
    Some(Water::SEA)
}

/// Whether the stations alone look like those of an ocean-bottom line.
pub(crate) fn looks_deep(survey: &Survey) -> bool {
    bottom_stations(survey, Water::SEA.level).is_some()
}

fn floor_through_stations(survey: &Survey, level: f64) -> Option<Polyline> {
    let stations = bottom_stations(survey, level).unwrap_or_else(|| lower_kind(survey));
    Polyline::new(stations.to_vec()).filter(|line| line.points().iter().any(|point| point.z < level))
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

/// The shots or the receivers, whichever are lower.
fn lower_kind(survey: &Survey) -> &[Point] {
    let usual = |stations: &[Point]| median(stations.iter().map(|station| station.z));
    if usual(survey.shots()) < usual(survey.receivers()) { survey.shots() } else { survey.receivers() }
}

/// `survey` with the stations of these `kinds` on the floor.
pub(crate) fn put_on_floor(survey: &Survey, sea: &Sea, kinds: StationKinds) -> Survey {
    let sink =
        |station: Point, sinks: bool| if sinks { Point::new(station.x, sea.floor.at(station.x)) } else { station };
    let ends = (0..survey.len()).map(|pair| survey.ends(pair));
    Survey::new(ends.map(|(shot, receiver)| (sink(shot, kinds.shots), sink(receiver, kinds.receivers))))
}
