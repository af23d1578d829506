//! What each key means, and job files written with those meanings as comments.

use std::fmt::Write;

use toml::Table;

use crate::keys::Keys;

/// The first line of the `job.toml` in an output folder.
pub const RESOLVED_HEADER: &str =
    "# A seistomo job with its defaults filled in. Remove a key, or set it to \"auto\", to have it chosen again.";

/// The first line of a job to edit, which is the user's own and must not pass for one of ours.
const TEMPLATE_HEADER: &str =
    "# A seistomo job. Remove a key, or set it to \"auto\", to have it chosen from the picks.";

/// Each key of an inversion, an example of its value, and its meaning.
pub(crate) const KEYS: &[(&str, &str, &str)] = &[
    ("picks.file", r#""line.sgt""#, "The pick file, or a list of them to merge."),
    ("picks.format", r#""unified""#, "Its format, if its content does not show it."),
    ("picks.time_unit", r#""s""#, "Unit of its times: s, ms, us or ns."),
    ("picks.length_unit", r#""m""#, "Unit of its lengths: m, km, ft, cm or mm."),
    ("picks.vertical", r#""elevation""#, "Whether its z is elevation or depth."),
    ("picks.elevation_column", r#""z""#, "Of x, y and z, the one that is vertical: y or z."),
    ("picks.distance", r#""horizontal""#, "Whether its x is horizontal, or measured along the slope."),
    ("picks.columns", r#"{ time = "FB", source_x = 2 }"#, "Columns of a table, by name or number."),
    ("picks.stations", r#""stations.csv""#, "Positions of the stations that a table gives by name."),
    (
        "picks.topography",
        r#""topography.txt""#,
        "A file of distance and elevation, a tomo2d mesh or a v.in; or a table of chainage, \
         easting, northing and elevation.",
    ),
    ("picks.crs", r#""EPSG:32632""#, "The system of the map coordinates."),
    (
        "picks.route",
        "[[0.0, 500000.0, 5400000.0], [50.0, 500030.0, 5400040.0]]",
        "The line on the map, as [x, easting, northing] in m. Coordinates in picks.topography replace it.",
    ),
    ("picks.shot_depth", "0.5", "Depth of every shot below its elevation, in m."),
    ("picks.delay", "0.01", "A delay common to all shots, in s, which is taken off every time."),
    ("picks.wave", r#""P""#, "P or S. Of records, S takes horizontal components and subtracts opposite blows."),
    (
        "picks.line",
        "[[569124.0, 4842382.0], [569397.0, 4842356.0]]",
        "For map coordinates: where distance is 0, and a point further along.",
    ),
    ("picks.phases", "[1, 5]", "The phase numbers that are first arrivals."),
    (
        "picks.reflections",
        "[3]",
        "Those that are reflections; [] for none. For several reflectors, a list for each from the top down: [[2], [3]].",
    ),
    ("picks.min_offset", "2.0", "Picks at a shorter offset, in m, are set aside."),
    ("picks.max_offset", "200.0", "Picks at a longer offset, in m, are set aside."),
    ("picks.skip_shots", "[47.5]", "Shots at these x, in m, are set aside."),
    (
        "picks.error",
        "0.0005",
        "Standard error of a pick in s; \"file\" for the file's; \"relative\" if those are fractions.",
    ),
    ("records.file", r#""shots""#, "In place of picks.file: a SEG-2, SEG-Y or SU record, a folder of them, or a list."),
    ("records.geometry", r#""geometry.csv""#, "A table of positions, with a row for each shot or each trace."),
    ("records.first_geophone", "0.0", "The x of each record's first geophone, in m."),
    ("records.spacing", "2.0", "The step in x to the next geophone, in m; negative if x falls."),
    (
        "records.shots",
        "[-2.0, 23.0, 48.0]",
        "The x of each shot in m, in the order of the files' names, or by name as in { \"1.dat\" = -2.0 }.",
    ),
    ("records.start_time", "-0.01", "The time of every trace's first sample, in s after the shot."),
    ("records.interval", "0.000125", "The time between samples, in s, in place of the headers'."),
    ("records.picks", r#""corrected.csv""#, "A corrected picks.csv, whose picks by a person are kept."),
    ("shear.file", r#""line-s.sgt""#, "S picks or records of the same line, or a job that says how to read them."),
    ("grid.cell_size", "1.0", "Column width, in m."),
    ("grid.top_thickness", "0.3", "Thickness of the top row, in m."),
    ("grid.growth", "1.08", "Thickness of each row over that of the one above, from 1 to 2."),
    ("grid.depth", "30.0", "How far the grid reaches below the surface, in m."),
    ("grid.surface", "[[0.0, 100.0], [50.0, 104.0]]", "The surface as [x, z] points, if the stations do not show it."),
    ("water.velocity", "1500.0", "Velocity of the water, in m/s. Any key of [water] adds water."),
    ("water.level", "0.0", "Elevation of its surface, in m."),
    (
        "water.floor",
        r#""bathymetry.txt""#,
        "The sea floor: a file of distance and elevation in m, a tomo2d mesh or a v.in.",
    ),
    ("water.on_floor", r#""receivers""#, "Stations to put on the floor: shots, receivers or both."),
    ("rays.method", r#""bending""#, "bending or straight."),
    ("rays.frequency", "60.0", "Dominant frequency in Hz, to spread each ray over its Fresnel zone."),
    ("start.model", r#""layered""#, "layered, gradient, uniform, or the path of a model."),
    ("start.layer_count", "3", "Number of layers fitted to the picks, from 1 to 5."),
    ("start.layers", "[{ velocity = 500.0, thickness = 4.0 }, { velocity = 2500.0 }]", "Your own layers, top first."),
    ("start.table", "[[0.0, 400.0], [20.0, 3000.0]]", "Your own profile as [depth, velocity] rows."),
    ("start.velocity", "2000.0", "Velocity of a uniform start, in m/s."),
    (
        "inversion.style",
        r#""flexible""#,
        "flexible (jumps or ramps, as the picks have it), sharp (layers with jumps), graded (with ramps) or smooth.",
    ),
    ("inversion.damping", "10.0", "Weight against departures from the reference model; more is smoother."),
    ("inversion.interface_damping", "2.0", "Weight against changes in a layer's thickness along the line."),
    ("inversion.layer_damping", "6.0", "Weight against changes in a layer's velocity along the line."),
    ("inversion.horizontal_smoothing", "30.0", "Correlation length along the ground, in m."),
    ("inversion.vertical_smoothing", "10.0", "Correlation length in depth, in m."),
    ("inversion.delay_error", "0.001", "Standard deviation of the shots' trigger delays, in s; 0 for none."),
    ("inversion.robust", "true", "Whether mispicks are down-weighted."),
    ("inversion.min_velocity", "100.0", "Least velocity, in m/s."),
    ("inversion.max_velocity", "7000.0", "Greatest velocity, in m/s."),
    ("inversion.max_iterations", "30", "Most iterations."),
    (
        "inversion.anisotropy",
        "true",
        "Whether anisotropy is sought; by default, between boreholes. It is kept if the picks show it.",
    ),
    (
        "reflector.depth",
        "30000.0",
        "Starting depth of the reflector below the surface, in m; or a list, from the top down.",
    ),
    (
        "reflector.line",
        "[[0.0, -28000.0], [300000.0, -35000.0]]",
        "Or its [x, z] points, or a file of them; or a list of points for each reflector.",
    ),
    ("reflector.jump", "true", "Whether the velocity jumps at it, and the jump moves with it."),
    ("reflector.damping", "3.0", "Weight against moving it; more leaves more of the misfit to the velocities."),
    ("reflector.smoothing", "40000.0", "Correlation length along it, in m."),
    (
        "known.reference",
        r#""earlier/result.h5""#,
        "A model to depart from as little as possible; the change is reported.",
    ),
    (
        "known.regions",
        "[{ velocity = 1480.0, polygon = [[0.0, 0.0], [20.0, 0.0], [10.0, -3.0]] }]",
        "Regions of fixed velocity.",
    ),
    (
        "known.logs",
        "[{ name = 'BH1', x = 40.0, table = [[1.0, 450.0], [8.0, 2100.0]], error = 0.05 }]",
        "Borehole logs as [depth, velocity] rows.",
    ),
    ("known.interfaces", "[[[0.0, -8.0], [90.0, -12.0]]]", "Lines of [x, z] points across which nothing is smoothed."),
    (
        "known.depths",
        "[{ name = 'BH1', x = 40.0, depth = 7.5, velocity = 1800.0, error = 0.3 }]",
        "Depths below the surface at which boreholes first met a velocity, with their standard errors in m. \
         With no velocity, they met rock; easting and northing may stand for x.",
    ),
    ("ensemble.member", "1", "Makes the run this member of an ensemble: another start, and resampled picks."),
    ("ensemble.seed", "0", "Seed of the ensemble, and of the noise in an appraisal."),
    ("output.report", "true", "Whether to write report.html and figures/."),
    ("output.velocity_range", "[300.0, 4000.0]", "Ends of the colour scale, in m/s."),
    ("output.rock_velocity", "1800.0", "Velocity whose depth the report draws, in m/s."),
    ("output.reduction_velocity", "6000.0", "Velocity by which figures reduce times, in m/s; 0 for none."),
    ("output.checkpoint_interval", "60.0", "Seconds between checkpoints."),
    ("output.title", r#""Line 1""#, "Title of the section, the page and the drawings."),
    ("output.ends", r#"["SW", "NE"]"#, "Labels of the left and the right end of the line."),
    ("output.colour_map", r#""rainbow""#, "Colours of velocity: viridis, cividis, rainbow or grey."),
    ("output.contours", "[500.0, 1000.0, 2000.0]", "Velocities of the contours, in m/s; [] for none."),
    ("output.distance_range", "[0.0, 100.0]", "Part of the line to draw, in m."),
    ("output.elevation_range", "[-30.0, 5.0]", "Elevations to draw, in m."),
    ("output.vertical_exaggeration", "2.0", "Vertical scale over horizontal scale."),
    ("output.length_unit", r#""ft""#, "Unit that figures show: m, km or ft. The keys stay in m and m/s."),
    ("output.smooth", "true", "Whether velocity is drawn smoothly, or as cells."),
    ("output.fade_beyond", "20.0", "Half-width of the 90 % interval beyond which the section is faded, in percent."),
    ("output.rock_line", "true", "Whether the section itself shows the depth to rock."),
    (
        "output.title_block",
        r#"[["Client", "Acme"], ["Date", "2024-05-17"]]"#,
        "Further boxes of the PDF's title block, as [heading, text].",
    ),
    (
        "output.classes",
        "[{ name = 'Dig', below = 1100.0 }, { name = 'Blast' }]",
        "Classes of ground, each below a velocity in m/s, from the slowest.",
    ),
    ("output.formation_level", "95.0", "Elevation above which the area of each class is given, in m."),
];

pub(crate) fn all_keys() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|entry| entry.0)
}

pub(crate) fn advice(key: &str) -> Option<String> {
    let (key, example, meaning) = KEYS.iter().find(|entry| key.split('[').next() == Some(entry.0))?;
    Some(format!("write it as in `{key} = {example}`. {meaning}"))
}

fn with_absolute_paths(keys: &Keys) -> Table {
    let mut keys = keys.clone();
    for path in keys.paths_mut() {
        // TOML has no way to write a path that is not UTF-8.
        *path = std::fs::canonicalize(&path).unwrap_or_else(|_| path.clone()).to_string_lossy().into_owned().into();
    }
    Table::try_from(&keys).unwrap_or_default()
}

/// Every one of `keys` that is set, with absolute paths and no comments.
pub(crate) fn render_plainly(keys: &Keys) -> String {
    let mut table = with_absolute_paths(keys);
    table.retain(|_, keys| keys.as_table().is_some_and(|keys| !keys.is_empty()));
    table.to_string()
}

/// The job file for `keys`, with absolute paths. With `examples`, unset keys appear as comments.
pub(crate) fn render(keys: &Keys, examples: bool) -> String {
    let table = with_absolute_paths(keys);
    let (mut text, mut current) = (format!("{}\n", if examples { TEMPLATE_HEADER } else { RESOLVED_HEADER }), "");
    for (key, example, meaning) in KEYS {
        let (section, name) = key.split_once('.').unwrap_or_default();
        let line = match table.get(section).and_then(|section| section.get(name)) {
            Some(value) => format!("{name} = {value}"),
            None if examples => format!("# {name} = {example}"),
            None => continue,
        };
        if section != current {
            let _ = write!(text, "\n[{section}]\n");
            current = section;
        }
        let _ = writeln!(text, "# {meaning}\n{line}");
    }
    // What describes a simulation has no line above.
    let mut rest = table;
    rest.retain(|section, keys| {
        ["model", "spread"].contains(&section) && keys.as_table().is_some_and(|keys| !keys.is_empty())
    });
    if !rest.is_empty() {
        let _ = write!(text, "\n{rest}");
    }
    text
}
