//! The keys of a job file. `None` leaves the choice to seistomo; `manual.rs` says what each means.

use std::collections::BTreeMap;
use std::path::PathBuf;

use seistomo_formats::{Checksum, Column, Format, LengthUnit, Role, TimeUnit};
use serde::{Deserialize, Serialize};

use crate::number::{Finite, NonNegative, Positive, Velocity};
use crate::values::{
    Colours, Depths, Distance, ElevationColumn, Files, Holds, Line, Listed, PickError, Position, RayMethod,
    Reflections, SectionStyle, Shots, StartModel, VerticalAxis, Wave,
};

macro_rules! tables {
    ($($(#[$attribute:meta])* $name:ident { $($(#[$field_attribute:meta])* $field:ident: $kind:ty,)* })*) => {$(
        #[derive(Clone, Debug, Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        $(#[$attribute])*
        pub(crate) struct $name { $($(#[$field_attribute])* pub $field: $kind,)* }
    )*};
}

tables! {
    #[derive(Default)]
    #[serde(default)]
    Keys {
        picks: PicksKeys,
        records: RecordsKeys,
        shear: ShearKeys,
        grid: GridKeys,
        water: WaterKeys,
        rays: RaysKeys,
        start: StartKeys,
        inversion: InversionKeys,
        reflector: ReflectorKeys,
        known: KnownKeys,
        ensemble: EnsembleKeys,
        output: OutputKeys,
        model: ModelKeys,
        spread: SpreadKeys,
        forward: ForwardKeys,
        plan: PlanKeys,
    }

    #[derive(Default)]
    PicksKeys {
        file: Option<Files>,
        format: Option<Format>,
        time_unit: Option<TimeUnit>,
        length_unit: Option<LengthUnit>,
        vertical: Option<VerticalAxis>,
        elevation_column: Option<ElevationColumn>,
        distance: Option<Distance>,
        columns: Option<BTreeMap<Role, Column>>,
        stations: Option<PathBuf>,
        topography: Option<PathBuf>,
        crs: Option<String>,
        route: Option<Vec<[Finite; 3]>>,
        shot_depth: Option<NonNegative>,
        delay: Option<Finite>,
        wave: Option<Wave>,
        line: Option<[Position; 2]>,
        phases: Option<Vec<i64>>,
        reflections: Option<Reflections>,
        min_offset: Option<NonNegative>,
        max_offset: Option<Positive>,
        skip_shots: Option<Vec<Finite>>,
        error: Option<PickError>,
    }

    #[derive(Default)]
    RecordsKeys {
        file: Option<Files>,
        geometry: Option<PathBuf>,
        first_geophone: Option<Finite>,
        spacing: Option<Finite>,
        shots: Option<Shots>,
        start_time: Option<Finite>,
        interval: Option<Positive>,
        picks: Option<PathBuf>,
    }

    #[derive(Default)]
    ShearKeys {
        file: Option<Files>,
    }

    #[derive(Default)]
    GridKeys {
        cell_size: Option<Positive>,
        top_thickness: Option<Positive>,
        growth: Option<Positive>,
        depth: Option<Positive>,
        surface: Option<Vec<Position>>,
    }

    #[derive(Default)]
    RaysKeys {
        method: Option<RayMethod>,
        frequency: Option<Positive>,
    }

    #[derive(Default)]
    WaterKeys {
        velocity: Option<Velocity>,
        level: Option<Finite>,
        floor: Option<PathBuf>,
        on_floor: Option<Holds>,
    }

    #[derive(Default)]
    ReflectorKeys {
        depth: Option<Depths>,
        line: Option<Line>,
        jump: Option<bool>,
        damping: Option<Positive>,
        smoothing: Option<Positive>,
    }

    #[derive(Default)]
    EnsembleKeys {
        member: Option<u64>,
        seed: Option<u64>,
    }

    #[derive(Default)]
    StartKeys {
        model: Option<StartModel>,
        layer_count: Option<usize>,
        layers: Option<Vec<StartLayer>>,
        table: Option<Vec<(NonNegative, Velocity)>>,
        velocity: Option<Velocity>,
    }

    StartLayer {
        velocity: Velocity,
        thickness: Option<Positive>,
    }

    #[derive(Default)]
    InversionKeys {
        style: Option<SectionStyle>,
        damping: Option<Positive>,
        interface_damping: Option<Positive>,
        layer_damping: Option<Positive>,
        horizontal_smoothing: Option<Positive>,
        vertical_smoothing: Option<Positive>,
        delay_error: Option<NonNegative>,
        robust: Option<bool>,
        min_velocity: Option<Velocity>,
        max_velocity: Option<Velocity>,
        max_iterations: Option<usize>,
        anisotropy: Option<bool>,
    }

    #[derive(Default)]
    KnownKeys {
        reference: Option<PathBuf>,
        regions: Option<Vec<Region>>,
        logs: Option<Vec<Log>>,
        interfaces: Option<Vec<Vec<Position>>>,
        depths: Option<Vec<DepthToVelocity>>,
    }

    DepthToVelocity {
        x: Option<Finite>,
        easting: Option<Finite>,
        northing: Option<Finite>,
        depth: Positive,
        velocity: Option<Velocity>,
        error: Option<Positive>,
        name: Option<String>,
    }

    Region {
        velocity: Velocity,
        polygon: Vec<Position>,
    }

    Log {
        x: Finite,
        table: Vec<(NonNegative, Velocity)>,
        error: Option<Positive>,
        name: Option<String>,
    }

    #[derive(Default)]
    OutputKeys {
        report: Option<bool>,
        velocity_range: Option<[Velocity; 2]>,
        rock_velocity: Option<Velocity>,
        reduction_velocity: Option<NonNegative>,
        checkpoint_interval: Option<NonNegative>,
        title: Option<String>,
        ends: Option<[String; 2]>,
        colour_map: Option<Colours>,
        contours: Option<Vec<Velocity>>,
        distance_range: Option<[Finite; 2]>,
        elevation_range: Option<[Finite; 2]>,
        vertical_exaggeration: Option<Positive>,
        length_unit: Option<LengthUnit>,
        smooth: Option<bool>,
        fade_beyond: Option<Positive>,
        rock_line: Option<bool>,
        title_block: Option<Vec<[String; 2]>>,
        classes: Option<Vec<ClassKeys>>,
        formation_level: Option<Finite>,
    }

    ClassKeys {
        name: String,
        below: Option<Velocity>,
    }

    #[derive(Default)]
    ModelKeys {
        layers: Option<Vec<ModelLayer>>,
        bodies: Option<Vec<Body>>,
        anisotropy: Option<EllipseKeys>,
    }

    EllipseKeys {
        ratio: Positive,
        tilt: Option<Finite>,
    }

    ModelLayer {
        velocity: Velocity,
        gradient: Option<Finite>,
        thickness: Option<Positive>,
        dip: Option<Finite>,
        bottom: Option<Vec<Position>>,
        reflects: Option<bool>,
    }

    Body {
        velocity: Velocity,
        polygon: Option<Vec<Position>>,
        centre: Option<Position>,
        radius: Option<Positive>,
    }

    #[derive(Default)]
    SpreadKeys {
        geophones: Option<usize>,
        geophone_spacing: Option<Positive>,
        first_geophone: Option<Finite>,
        shot_interval: Option<Positive>,
        first_shot: Option<Finite>,
        max_offset: Option<Positive>,
        reflection_offsets: Option<[NonNegative; 2]>,
        boreholes: Option<Vec<Borehole>>,
    }

    Borehole {
        x: Finite,
        top: NonNegative,
        bottom: NonNegative,
        spacing: Positive,
        holds: Holds,
    }

    #[derive(Default)]
    ForwardKeys {
        matrix: Option<bool>,
        rays: Option<bool>,
        field: Option<usize>,
        figure: Option<bool>,
        noise: Option<NonNegative>,
        seed: Option<u64>,
    }

    #[derive(Default)]
    PlanKeys {
        rock_velocity: Option<Velocity>,
        tolerance: Option<Positive>,
        geophones: Option<Listed<usize>>,
        geophone_spacing: Option<Listed<Positive>>,
        shots: Option<Listed<usize>>,
    }
}

impl Keys {
    /// Every path that the job names.
    pub fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        let files = [&mut self.picks.file, &mut self.records.file, &mut self.shear.file].into_iter().flatten();
        let mut paths: Vec<&mut PathBuf> = files.flat_map(Files::paths_mut).collect();
        paths.extend([&mut self.records.geometry, &mut self.records.picks].into_iter().flatten());
        paths.extend(
            [&mut self.picks.stations, &mut self.picks.topography, &mut self.known.reference, &mut self.water.floor]
                .into_iter()
                .flatten(),
        );
        if let Some(StartModel::File(path)) = &mut self.start.model {
            paths.push(path);
        }
        if let Some(Line::File(path)) = &mut self.reflector.line {
            paths.push(path);
        }
        paths
    }

    /// A digest of the keys that are set.
    pub fn digest(&self) -> String {
        let sections = toml::Table::try_from(self).unwrap_or_default();
        let each = sections.iter().filter_map(|(section, keys)| Some((section, keys.as_table()?)));
        let mut lines: Vec<String> = each
            .flat_map(|(section, keys)| keys.iter().map(move |(key, value)| format!("{section}.{key}={value}\n")))
            .collect();
        lines.sort();
        Checksum::of("".as_ref(), lines.concat().as_bytes()).sha256
    }
}
