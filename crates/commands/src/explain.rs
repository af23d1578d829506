//! The one place where the errors of the crates above get a job key, its line and a remedy.

use seistomo_formats::{InputError, MODEL_IN_MEMORY};
use seistomo_input::Provenance;
use seistomo_job::{Job, ModelRole};
use seistomo_layered::MAX_LAYERS;
use seistomo_model::{GridError, MOST_PAIRS, MOST_STATIONS, Outside, SpreadError, StationRow};
use seistomo_strategy::Bound;

use crate::error::Error;

const OUTSIDE: &str = "check the station, grid.surface and grid.depth";

/// An error that a job is to blame for.
pub(crate) trait Explain {
    /// The message for the user.
    fn explain(self, job: &Job) -> Error;
}

/// `result.blame(job)?` explains its error.
pub(crate) trait Blame<T> {
    fn blame(self, job: &Job) -> Result<T, Error>;
}

impl<T, E: Explain> Blame<T> for Result<T, E> {
    fn blame(self, job: &Job) -> Result<T, Error> {
        self.map_err(|error| error.explain(job))
    }
}

/// As [`Explain::explain`], but an error about one pick names its line.
pub(crate) fn of_picks(error: seistomo_strategy::Error, job: &Job, provenance: &Provenance) -> Error {
    match error {
        seistomo_strategy::Error::PickOutside(pick, outside) => {
            provenance.blame(pick, outside.to_string(), OUTSIDE).into()
        }
        error => error.explain(job),
    }
}

impl Explain for Outside {
    fn explain(self, job: &Job) -> Error {
        InputError::new(job.path(), self.to_string(), OUTSIDE).into()
    }
}

impl Explain for seistomo_strategy::Error {
    fn explain(self, job: &Job) -> Error {
        let message = self.to_string();
        let at = |key: &str, help: &str| job.blame(key, &message, help);
        let bound = |bound: Bound| match bound {
            Bound::Least => "inversion.min_velocity",
            Bound::Most => "inversion.max_velocity",
        };
        Error::Input(match self {
            Self::Stopped => return Error::Stopped,
            Self::Outside(outside) | Self::PickOutside(_, outside) => return outside.explain(job),
            Self::OnlyZeroOffsets => InputError::new(job.path(), &message, "add picks at other offsets"),
            Self::PickErrorTooLarge => at("picks.error", "give it in seconds, whatever the file's unit"),
            Self::PickWithoutError(_) => at("picks.error", "give every pick one, or remove picks.error"),

            Self::GrowthOutOfRange => at("grid.growth", "use 1 for rows of equal thickness"),
            Self::CellsWiderThanOffsets(_) => at("grid.cell_size", "give it in metres"),
            Self::RowsTooThin(_) => at("grid.top_thickness", "give it in metres"),
            Self::Grid(GridError::TooTall(_)) => at("grid", "check grid.depth, grid.top_thickness and the elevations"),
            Self::Grid(_) => at(
                "grid.cell_size",
                "use a larger grid.cell_size or grid.top_thickness, and check the stations' positions",
            ),
            Self::GridTooLargeToInvert { .. } | Self::GridTooLargeForMemory { .. } => at(
                "grid.cell_size",
                "use a larger grid.cell_size, grid.top_thickness or grid.growth, and check the stations' positions",
            ),
            Self::GridAboveReflector { .. } => at("grid.depth", "deepen the grid, or check [reflector]"),

            Self::NoStartingVelocity => at("start.velocity", "give one, or start.layers"),
            Self::NoFirstArrivals => at("start.model", "use uniform, or type start.layers"),
            Self::TooManyLayers => {
                let help = format!("ask for fewer, from 1 to {MAX_LAYERS}, or type the layers as start.layers");
                at("start.layer_count", &help)
            }
            Self::GradedWithoutLayers => at("inversion.style", "use flexible, sharp or smooth, or set it to auto"),

            Self::ReflectorWithoutReflections => {
                at("reflector", "list their phase as picks.reflections, or remove [reflector]")
            }
            Self::ReflectorWithoutPicks(_) => {
                at("picks.reflections", "number the reflectors from 1 with no gap, and check any filters in the job")
            }
            Self::ReflectorCount { .. } => at(
                "reflector",
                "give one depth or line for each list of picks.reflections; they replace those of a starting model",
            ),
            Self::ReflectorsOutOfOrder { are_fitted: true, .. } => {
                at("picks.reflections", "list the reflectors from the top down, or give reflector.depth")
            }
            Self::ReflectorsOutOfOrder { .. } => at("reflector", "give them from the top down"),
            Self::ReflectorInTheAir => at(
                "reflector.line",
                "give [x, elevation] points in metres; a file with no header is read as tomo2d's, in km and depth",
            ),
            Self::ReflectorDepthUnknown => at("reflector.depth", "give its depth"),
            Self::ReflectorDepthImplausible { .. } => {
                at("reflector", "give it in metres, or leave it out to have it fitted")
            }
            Self::JumpWithoutLayers => at("reflector.jump", "set it to false"),

            Self::AnisotropyUnderWater | Self::AnisotropyUnderLine => {
                at("inversion.anisotropy", "remove it; it serves boreholes on dry land")
            }

            Self::EmptyRegion(index) => {
                let help = "give its corners as [x, elevation], or use a smaller grid.cell_size";
                at(&format!("known.regions[{index}]"), help)
            }
            Self::LogOutside(index) => {
                at(&format!("known.logs[{index}]"), "give x along the line, and depths below the surface")
            }
            Self::InterfaceOutside(index) => {
                at(&format!("known.interfaces[{index}]"), "give its points as [x, elevation]")
            }
            Self::DepthOutside(index) => {
                let tied = job.holes().into_iter().flatten().filter(|hole| hole.tie().is_some()).nth(index);
                let help = "give x along the line and the depth below the surface, or raise grid.depth";
                at(&format!("known.depths[{}]", tied.map_or(index, |hole| hole.index)), help)
            }
            Self::EmptyBounds(which, _) => at(bound(which), "widen the bounds"),
            Self::KnownOutsideBounds(which) => {
                job.blame(bound(which), "a velocity under [known] is outside the bounds", "widen the bounds")
            }

            Self::NegativeVelocity => at("model.layers", "weaken it, or end the layer sooner"),
        })
    }
}

impl Explain for seistomo_input::Error {
    fn explain(self, job: &Job) -> Error {
        let message = self.to_string();
        let at = |key: &str, help: &str| job.blame(key, &message, help);
        Error::Input(match self {
            Self::File(error) => error,
            Self::NoPositions { error, .. } => error,
            Self::Strategy(error) => return error.explain(job),
            Self::NoSuchModel(model) if model.path.ends_with(MODEL_IN_MEMORY) => job.blame(
                "start.model",
                "the job started from a model that a program held, which is in no file",
                "run that program again, or set start.model to the folder of a result or to a model file",
            ),
            Self::NoSuchModel(model) => {
                let key = if model.role == ModelRole::Reference { "known.reference" } else { "start.model" };
                at(key, "give the path of a model file; start.model also takes layered, gradient and uniform")
            }
            Self::StationsWithoutTable => at("picks.stations", "for elevations, use picks.topography"),
            Self::NoSuchPhase(_) => at("picks.reflections", "list phases of the file; a table needs a `phase` column"),
            Self::NoSuchShot(_) => at("picks.skip_shots", "give each shot's x to the centimetre"),
            Self::NoSeaFloor => at("water", "give its elevation as water.floor"),
            Self::FloorAboveWater(_) => {
                at("water.floor", "give the floor as elevation, negative below sea level, or set water.level")
            }
        })
    }
}

impl Explain for SpreadError {
    fn explain(self, job: &Job) -> Error {
        Error::Input(match self {
            Self::Stations(row, count) => {
                let key = match row {
                    StationRow::Geophones => "spread.geophones".into(),
                    StationRow::Shots => "spread.shot_interval".into(),
                    StationRow::Borehole(index) => format!("spread.boreholes[{index}]"),
                };
                job.blame(&key, format!("that makes {count} stations"), format!("make from 1 to {MOST_STATIONS}"))
            }
            Self::NoPairs => {
                let help = "give geophones and geophone_spacing, or boreholes that hold shots and receivers";
                job.blame("spread", "no shot has a receiver", help)
            }
            Self::TooManyPairs => {
                job.blame("spread", format!("it has more than {MOST_PAIRS} pairs"), "limit them with spread.max_offset")
            }
            Self::NoReflections => {
                job.blame("spread.reflection_offsets", "no pair has such an offset", "give [least, greatest] in metres")
            }
        })
    }
}

impl Explain for seistomo_appraise::Error {
    fn explain(self, job: &Job) -> Error {
        match self {
            Self::Outside(outside) => outside.explain(job),
            Self::Singular => Error::Failed(self.to_string(), "run it with a larger inversion.damping"),
        }
    }
}
