//! Placing the stations in the section: map coordinates, tape distances, topography and burial.

use seistomo_formats::{Format, GroundPoint, InputError, PickFile};
use seistomo_job::{Distance, PickOptions};
use seistomo_model::statistics::extent;
use seistomo_model::{MapLine, Point, Polyline, Survey, Terrain, Water};
use seistomo_report::format_length;

use crate::route;
use crate::topography::{NOTICEABLE, Topography};
use crate::warning::Warning;
use crate::water::Waters;

/// A station this far from the line, as a fraction of its length, cannot be part of a 2D survey.
const NOT_A_LINE: f64 = 0.1;
/// Topography is taken as level for this fraction of its length beyond its ends.
const TOPOGRAPHY_REACH: f64 = 0.1;

/// The stations in the section.
pub(crate) struct Placed {
    pub survey: Survey,
    /// The surface, if more is known of it than the stations show.
    pub surface: Option<Polyline>,
    /// The line that they were projected onto.
    pub line: Option<MapLine>,
}

/// The top of a model: its ground, or the water over that.
#[derive(Clone, Debug)]
pub struct Top {
    /// The ground.
    pub ground: Polyline,
    /// Any water.
    pub water: Option<Water>,
}

impl Top {
    pub(crate) fn at(&self, x: f64) -> f64 {
        self.ground.at(x).max(self.water.map_or(f64::NEG_INFINITY, |water| water.level))
    }
}

/// The source and then the receiver of each pick, with the means to name their line.
struct Stations<'a> {
    files: &'a [PickFile],
    points: Vec<Point>,
}

impl Stations<'_> {
    fn blame(&self, station: usize, message: String, help: &str) -> InputError {
        let mut rows = self.files.iter().flat_map(|file| file.picks.iter().map(move |row| (file, row.line)));
        let (file, line) = rows.nth(station / 2).unwrap_or((&self.files[0], 1));
        InputError::new(file.path(), message, help).on_line(line)
    }

    fn survey(&self) -> Survey {
        Survey::new(self.points.chunks_exact(2).map(|ends| (ends[0], ends[1])))
    }
}

/// Whether the distances in `files` were measured along the ground.
pub(crate) fn is_by_tape(options: &PickOptions, files: &[PickFile]) -> bool {
    options.distance.map_or_else(
        || files.iter().all(|file| file.format == Format::Positions),
        |distance| distance == Distance::Slope,
    )
}

/// Places the rows of `files`, which are in metres with z up.
///
/// Stations that have no elevation stand on the `topography`, or else on the top of any model in the `waters`.
pub(crate) fn place(
    options: &PickOptions,
    files: &[PickFile],
    topography: Option<&Topography>,
    waters: &Waters,
    warnings: &mut Vec<Warning>,
) -> Result<Placed, InputError> {
    let rows = || files.iter().flat_map(|file| &file.picks);
    let raw: Vec<[f64; 3]> = rows().flat_map(|row| [row.source, row.receiver]).collect();
    let mut stations = Stations { files, points: raw.iter().map(|&[x, _, z]| Point::new(x, z)).collect() };
    let route = topography.and_then(|topography| topography.route.as_ref());
    let on_map = || raw.iter().map(|&[x, y, _]| [x, y]).collect::<Vec<_>>();
    let may_be_on_map = options.line.is_none() && raw.iter().any(|station| station[1] != 0.0);
    let chainages = route.filter(|_| may_be_on_map).and_then(|route| route::chainages(route, &on_map(), NOT_A_LINE));
    let line = options.line.or_else(|| fitted_line(&raw, files).filter(|_| chainages.is_none()));
    if let Some(line) = &line {
        project(line, &raw, &mut stations, warnings)?;
    }
    stations.points.iter_mut().zip(chainages.into_iter().flatten()).for_each(|(station, x)| station.x = x);

    let (by_tape, top) = (is_by_tape(options, files), waters.top.as_ref());
    let ground = topography.filter(|topography| !topography.points.is_empty());
    let mut surface = None;
    if let Some(ground) = ground {
        // In water, all the stations may well be above the ground.
        if waters.water.is_none() {
            warnings.extend(share_datum(&mut stations, ground).map(Warning::Note));
        }
        surface = drape(&mut stations, &ground.points, by_tape)?;
    } else if by_tape {
        level_tape(&mut stations)?;
    }
    if let Some((route, topography)) = route.zip(topography) {
        check_within(&stations, extent(route.pegs().iter().map(|peg| peg.0)))?;
        let path = &topography.checksum.path;
        warnings.extend(route::crookedness(path, route, &stations.survey()));
        if ground.is_none() && top.is_none() && stations.points.iter().all(|station| station.z == 0.0) {
            let message = "neither it nor the picks have elevations, so the ground is taken as level, at zero";
            warnings.push(Warning::Note(InputError::new(path, message, "add a column named `elevation`")));
        }
    }
    if let Some(top) = top.filter(|_| ground.is_none()) {
        let is_flat = files.iter().flat_map(|file| std::iter::repeat_n(!file.has_elevations, 2 * file.picks.len()));
        for (station, _) in stations.points.iter_mut().zip(is_flat).filter(|entry| entry.1) {
            station.z = top.at(station.x);
        }
    }

    let depths = || rows().flat_map(|row| [row.depths[0] + options.shot_depth, row.depths[1]]);
    if let Some(station) = depths().position(|depth| depth < 0.0) {
        return Err(stations.blame(
            station,
            "a depth is negative".into(),
            "give depths as positive numbers below the surface",
        ));
    }
    if depths().any(|depth| depth > 0.0) {
        surface = surface.or_else(|| Some(Terrain::infer(&stations.survey()).surface));
        stations.points.iter_mut().zip(depths()).for_each(|(station, depth)| station.z -= depth);
    }
    Ok(Placed { survey: stations.survey(), surface, line })
}

/// The line through stations whose y varies.
fn fitted_line(raw: &[[f64; 3]], files: &[PickFile]) -> Option<MapLine> {
    if raw.iter().all(|station| station[1] == raw[0][1]) {
        return None;
    }
    let mut distinct: Vec<[f64; 2]> = raw.iter().map(|&[x, y, _]| [x, y]).collect();
    distinct.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    distinct.dedup();
    // PyRefra takes y for the distance along a line that follows it.
    let is_pyrefra = files.iter().all(|file| file.format == Format::Pyrefra);
    MapLine::along_y(&distinct).filter(|_| is_pyrefra).or_else(|| MapLine::fit(&distinct))
}

fn project(
    line: &MapLine,
    raw: &[[f64; 3]],
    stations: &mut Stations<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<(), InputError> {
    let (mut furthest, mut aside) = (0, 0.0);
    for (index, (station, &[x, y, _])) in stations.points.iter_mut().zip(raw).enumerate() {
        let [along, off] = line.project([x, y]);
        station.x = along;
        if off > aside {
            (furthest, aside) = (index, off);
        }
    }
    let (first, last) = extent(stations.points.iter().map(|station| station.x));
    let message =
        format!("a station is {} to the side of a line {} long", format_length(aside), format_length(last - first));
    if aside > NOT_A_LINE * (last - first) {
        let help = "a 2D survey needs its stations near one line; split the layout, or if y is elevation add --set picks.elevation_column=y";
        return Err(stations.blame(furthest, message, help));
    }
    if aside > NOTICEABLE * (last - first) {
        let help = "projecting shortens short offsets, so consider picks.min_offset";
        warnings.push(Warning::Doubt(stations.blame(furthest, message, help)));
    }
    Ok(())
}

/// Moves stations that have elevations of their own onto the datum of a surveyor's `table`, and says so.
fn share_datum(stations: &mut Stations<'_>, table: &Topography) -> Option<InputError> {
    (table.route.is_some() && stations.points.iter().any(|station| station.z != 0.0)).then_some(())?;
    let shift = route::datum_shift(&stations.survey(), &table.line()?)?;
    stations.points.iter_mut().for_each(|station| station.z += shift);
    let sense = if shift > 0.0 { "raised" } else { "lowered" };
    let message = format!("the picks' elevations were {sense} by {} to meet these", format_length(shift.abs()));
    Some(InputError::new(&table.checksum.path, message, "to keep the picks' own datum, remove this file's elevations"))
}

/// Refuses a station that is well beyond the distances of the topography.
fn check_within(stations: &Stations<'_>, (first, last): (f64, f64)) -> Result<(), InputError> {
    let outside =
        |station: &Point| (station.x - station.x.clamp(first, last)).abs() > TOPOGRAPHY_REACH * (last - first);
    let Some(station) = stations.points.iter().position(outside) else { return Ok(()) };
    let message = format!(
        "the station at {} m is outside picks.topography, which runs from {first} to {last} m",
        stations.points[station].x
    );
    let help = "extend the topography, or check that both use the same distances; \
                a table of eastings and northings needs a column named `chainage`";
    Err(stations.blame(station, message, help))
}

/// Puts stations that have no elevation onto the topography, and returns the surface.
fn drape(stations: &mut Stations<'_>, ground: &[GroundPoint], by_tape: bool) -> Result<Option<Polyline>, InputError> {
    let mut walked = ground[0].point.x;
    let position = |(index, here): (usize, &GroundPoint)| {
        walked += here.point.distance(ground[index.saturating_sub(1)].point);
        if by_tape { here.tape.unwrap_or(walked) } else { here.point.x }
    };
    let positions: Vec<f64> = ground.iter().enumerate().map(position).collect();
    let (first, last) = extent(positions.iter().copied());
    check_within(stations, (first, last))?;

    let mut surface: Vec<Point> = ground.iter().map(|here| here.point).collect();
    let lookup = |value: fn(Point) -> f64| {
        Polyline::new(positions.iter().zip(&surface).map(|(&at, &point)| Point::new(at, value(point))).collect())
    };
    let Some((distance, elevation)) = lookup(|point| point.x).zip(lookup(|point| point.z)) else { return Ok(None) };
    let has_elevations = stations.points.iter().any(|station| station.z != 0.0);
    for station in &mut stations.points {
        let (ground_level, beyond) = (elevation.at(station.x), station.x - station.x.clamp(first, last));
        if by_tape {
            station.x = distance.at(station.x) + beyond;
        }
        if !has_elevations {
            station.z = ground_level;
        } else if station.z > ground_level {
            surface.push(*station);
        }
    }
    Ok(Polyline::new(surface))
}

/// Turns distances along the ground into horizontal ones, using the stations' own elevations.
fn level_tape(stations: &mut Stations<'_>) -> Result<(), InputError> {
    let surface = Terrain::infer(&stations.survey()).surface;
    let (mut shortening, mut lost) = (vec![Point::new(surface.points()[0].x, 0.0)], 0.0);
    for pair in surface.points().windows(2) {
        let (tape, rise) = (pair[1].x - pair[0].x, pair[1].z - pair[0].z);
        if rise.abs() >= tape {
            let station = stations.points.iter().position(|&station| station == pair[1]).unwrap_or(0);
            let message = format!("the ground rises {rise} m in {tape} m of tape");
            return Err(stations.blame(station, message, "check the elevations, or set picks.distance=horizontal"));
        }
        lost += tape - (tape * tape - rise * rise).sqrt();
        shortening.push(Point::new(pair[1].x, lost));
    }
    if let Some(shortening) = Polyline::new(shortening) {
        stations.points.iter_mut().for_each(|station| station.x -= shortening.at(station.x));
    }
    Ok(())
}
