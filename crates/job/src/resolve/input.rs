//! The options of reading: `[picks]`, `[water]`, and the files that other sections name.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use seistomo_formats::{Crs, InputError, LengthUnit, MODEL_IN_MEMORY, ModelFile, ReadOptions, TimeUnit, Vertical};
use seistomo_model::{MapLine, Polyline, StationKinds, Water};
use seistomo_strategy::ErrorRule;

use crate::job::{HeldPicks, Job};
use crate::values::{
    Distance, ElevationColumn, Line, PickError, Reflections, StartModel, StatedError, VerticalAxis, Wave, points,
};

/// What to read.
#[derive(Clone, Debug)]
pub struct InputOptions {
    /// The picks.
    pub picks: PickOptions,
    /// The water.
    pub water: WaterOptions,
    /// The model to start from.
    pub model: Option<ModelPath>,
    /// The file of the reflector to start from.
    pub reflector: Option<PathBuf>,
}

/// How to read, place and select the picks. Lengths are in metres.
#[derive(Clone, Debug)]
pub struct PickOptions {
    /// The files; none in a job of records.
    pub files: Vec<PathBuf>,
    /// What stands for those, if a program holds the picks.
    pub held: Option<Arc<HeldPicks>>,
    /// Their layout.
    pub layout: ReadOptions,
    /// The unit of their times, whatever they say.
    pub time_unit: Option<TimeUnit>,
    /// The unit of their lengths, likewise.
    pub length_unit: Option<LengthUnit>,
    /// The sense of their z, likewise.
    pub vertical: Option<Vertical>,
    /// Their vertical column.
    pub elevation_column: Option<ElevationColumn>,
    /// How their x was measured.
    pub distance: Option<Distance>,
    /// A file of the surface.
    pub topography: Option<PathBuf>,
    /// The system of any map coordinates.
    pub crs: Option<Crs>,
    /// Depth of every shot below its elevation.
    pub shot_depth: f64,
    /// What is taken off every time, in seconds.
    pub delay: f64,
    /// The kind of wave.
    pub wave: Wave,
    /// The line that map coordinates are projected onto.
    pub line: Option<MapLine>,
    /// The phases that are first arrivals.
    pub phases: Option<Vec<i64>>,
    /// Those that are reflections from each reflector, from the top down.
    pub reflections: Option<Vec<Vec<i64>>>,
    /// Whether every pick is taken for a reflection, whatever its phase.
    pub all_reflections: bool,
    /// The offsets that are used.
    pub offsets: RangeInclusive<f64>,
    /// The x of each shot that is set aside.
    pub skip_shots: Vec<f64>,
    /// Which errors the picks are to have.
    pub error: ErrorRule,
    /// Whether the errors in the files are fractions of the times.
    pub relative_errors: bool,
}

/// What a job says of water, and of the ground under it.
#[derive(Clone, Debug, PartialEq)]
pub struct WaterOptions {
    /// The water, if any is asked for.
    pub water: Option<Water>,
    /// A file of the sea floor.
    pub floor: Option<PathBuf>,
    /// Or the surface itself, which is the floor if there is water.
    pub surface: Option<Polyline>,
    /// The stations to put on the floor.
    pub on_floor: Option<StationKinds>,
}

/// A model that a job names.
#[derive(Clone, Debug)]
pub struct ModelPath {
    /// Its file or folder.
    pub path: PathBuf,
    /// What it is for.
    pub role: ModelRole,
    /// The model itself, if a program holds it.
    pub held: Option<Arc<ModelFile>>,
}

/// What a model is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelRole {
    /// To start from.
    Start,
    /// To start from, and to report the change from.
    Reference,
}

impl Job {
    /// What to read.
    pub fn input(&self) -> Result<InputOptions, InputError> {
        self.placement()?;
        let reflector = self.reflector_file().map(Path::to_owned);
        Ok(InputOptions { picks: self.picks()?, water: self.water()?, model: self.model_path(), reflector })
    }

    /// The files that its picks come from: its records, or else its pick files.
    pub fn sources(&self) -> &[PathBuf] {
        if self.record_files().is_empty() { self.pick_files() } else { self.record_files() }
    }

    /// The pick files.
    pub fn pick_files(&self) -> &[PathBuf] {
        self.keys.picks.file.as_ref().map_or(&[], |files| files.paths())
    }

    /// Which errors the picks are to have.
    pub fn error_rule(&self) -> ErrorRule {
        match self.keys.picks.error {
            None => ErrorRule::Automatic,
            Some(PickError::Stated(_)) => ErrorRule::Stated,
            Some(PickError::Seconds(error)) => ErrorRule::Seconds(error.0),
        }
    }

    fn picks(&self) -> Result<PickOptions, InputError> {
        let keys = &self.keys.picks;
        if self.records()?.is_none() && self.pick_files().is_empty() {
            let help = "add `file = \"line.sgt\"` under [picks]; a job with a [model] is for `seistomo forward`";
            return Err(self.blame("picks.file", "the job names no pick file", help));
        }
        Ok(PickOptions {
            files: self.pick_files().to_vec(),
            held: self.held_picks(),
            layout: ReadOptions {
                format: keys.format,
                columns: keys.columns.clone().unwrap_or_default(),
                stations: keys.stations.clone(),
            },
            time_unit: keys.time_unit,
            length_unit: keys.length_unit,
            vertical: keys.vertical.map(|axis| match axis {
                VerticalAxis::Elevation => Vertical::Elevation,
                VerticalAxis::Depth => Vertical::Depth,
            }),
            elevation_column: keys.elevation_column,
            distance: keys.distance,
            topography: keys.topography.clone(),
            crs: self.crs()?,
            shot_depth: keys.shot_depth.map_or(0.0, |depth| depth.0),
            delay: keys.delay.map_or(0.0, |delay| delay.0),
            wave: keys.wave.unwrap_or_default(),
            line: self.map_line()?,
            phases: keys.phases.clone(),
            reflections: self.reflections()?,
            all_reflections: false,
            offsets: keys.min_offset.map_or(0.0, |least| least.0)
                ..=keys.max_offset.map_or(f64::INFINITY, |most| most.0),
            skip_shots: keys.skip_shots.iter().flatten().map(|x| x.0).collect(),
            error: self.error_rule(),
            relative_errors: matches!(keys.error, Some(PickError::Stated(StatedError::Relative))),
        })
    }

    /// The phases of each reflector. No phase may be of two waves.
    fn reflections(&self) -> Result<Option<Vec<Vec<i64>>>, InputError> {
        let keys = &self.keys.picks;
        let lists = match &keys.reflections {
            None => return Ok(None),
            Some(Reflections::One(phases)) => Vec::from_iter((!phases.is_empty()).then(|| phases.clone())),
            Some(Reflections::Several(lists)) => lists.clone(),
        };
        let refuse = |message: String, help: &str| Err(self.blame("picks.reflections", message, help));
        if lists.len() > usize::from(u8::MAX) {
            return refuse(format!("it lists {} reflectors", lists.len()), "list at most 255");
        }
        for (index, list) in lists.iter().enumerate() {
            if list.is_empty() {
                return refuse(format!("reflector {} has no phase", index + 1), "give it one, or remove its list");
            }
            if let Some(both) = keys.phases.iter().flatten().find(|phase| list.contains(phase)) {
                return refuse(format!("phase {both} is also in picks.phases"), "list it in one of the two");
            }
            if let Some(both) = lists[..index].iter().flatten().find(|phase| list.contains(phase)) {
                return refuse(format!("phase {both} is listed for two reflectors"), "list it for one of them");
            }
        }
        Ok(Some(lists))
    }

    /// What the job says of water. Any key of `[water]` asks for it.
    pub fn water(&self) -> Result<WaterOptions, InputError> {
        let keys = &self.keys.water;
        if keys.floor.is_some() && self.keys.grid.surface.is_some() {
            return Err(self.blame("water.floor", "grid.surface also gives the sea floor", "remove one of the two"));
        }
        let asked = keys.velocity.is_some() || keys.level.is_some() || keys.on_floor.is_some() || keys.floor.is_some();
        let water = Water {
            level: keys.level.map_or(Water::SEA.level, |level| level.0),
            velocity: keys.velocity.map_or(Water::SEA.velocity, |velocity| velocity.0),
        };
        Ok(WaterOptions {
            water: asked.then_some(water),
            floor: keys.floor.clone(),
            surface: self.surface()?,
            on_floor: keys.on_floor.map(StationKinds::from),
        })
    }

    pub(crate) fn surface(&self) -> Result<Option<Polyline>, InputError> {
        let Some(positions) = &self.keys.grid.surface else { return Ok(None) };
        let line = Polyline::new(points(positions));
        line.map(Some).ok_or_else(|| self.blame("grid.surface", "it has no points", "give [x, z] pairs"))
    }

    pub(crate) fn model_path(&self) -> Option<ModelPath> {
        match (&self.keys.start.model, &self.keys.known.reference) {
            (Some(StartModel::File(path)), _) => {
                let held = self.held_start.clone().filter(|_| path == Path::new(MODEL_IN_MEMORY));
                Some(ModelPath { path: path.clone(), role: ModelRole::Start, held })
            }
            (_, reference) => reference.clone().map(|path| ModelPath { path, role: ModelRole::Reference, held: None }),
        }
    }

    /// The file of the reflector to start from.
    pub fn reflector_file(&self) -> Option<&Path> {
        if let Some(Line::File(path)) = &self.keys.reflector.line { Some(path) } else { None }
    }
}
