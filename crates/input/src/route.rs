//! The stations and a surveyor's table: putting them on its chainages and its datum, and telling of a crooked line.

use std::path::Path;

use seistomo_formats::InputError;
use seistomo_model::statistics::{extent, median, rms};
use seistomo_model::{Point, Polyline, Route, Survey, Terrain, map_distance};
use seistomo_report::format_length;

use crate::topography::NOTICEABLE;
use crate::warning::Warning;

/// The chainages that were surveyed, and as many again to each side, where shots off the ends may be.
fn reach(route: &Route) -> (f64, f64) {
    let (first, last) = extent(route.pegs().iter().map(|peg| peg.0));
    (2.0 * first - last, 2.0 * last - first)
}

/// The chainage of each of the `places`, if they are map coordinates no further than `aside` from `route`, as a
/// fraction of its length.
pub(crate) fn chainages(route: &Route, places: &[[f64; 2]], aside: f64) -> Option<Vec<f64>> {
    let (first, last) = extent(route.pegs().iter().map(|peg| peg.0));
    let order = |a: &[f64; 2], b: &[f64; 2]| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]));
    let mut distinct = places.to_vec();
    distinct.sort_by(order);
    distinct.dedup();
    let chainage = |&place: &[f64; 2]| {
        let x = route.nearest(place, reach(route));
        (map_distance(route.position(x), place) <= aside * (last - first)).then_some(x)
    };
    let found: Vec<f64> = distinct.iter().map(chainage).collect::<Option<_>>()?;
    Some(places.iter().map(|place| found[distinct.partition_point(|other| order(other, place).is_lt())]).collect())
}

/// How far the datum of the `ground` is below that of a `survey` on the surface, if they differ.
///
/// They do if every station is off the ground to one side, by more than they differ among themselves.
pub(crate) fn datum_shift(survey: &Survey, ground: &Polyline) -> Option<f64> {
    let terrain = Terrain::infer(survey);
    let gaps: Vec<f64> = survey.stations().iter().map(|station: &Point| ground.at(station.x) - station.z).collect();
    let ((least, most), usual) = (extent(gaps.iter().copied()), median(gaps.iter().copied())?);
    (!terrain.boreholes && least * most > 0.0 && usual.abs() > most - least).then_some(usual)
}

/// The warning of a `survey` on a crooked `route`, which the file at `path` gave.
///
/// It counts against the section only if the distances between the stations are noticeably wrong on the whole.
pub(crate) fn crookedness(path: &Path, route: &Route, survey: &Survey) -> Option<Warning> {
    let (first, last) = survey.stretch();
    let stray = Some(route.stray((first, last))).filter(|&stray| stray > NOTICEABLE * (last - first))?;
    let miss = |pair: usize| {
        let (from, to) = (survey.ends(pair).0.x, survey.ends(pair).1.x);
        let apart = map_distance(route.position(from), route.position(to));
        // Errors of position would outweigh the bends between near stations.
        ((to - from).abs() > stray).then(|| (apart / (to - from).abs() - 1.0).abs())
    };
    let misses = || (0..survey.len()).filter_map(miss);
    let [usual, most] = [rms(misses()), misses().fold(0.0, f64::max)];
    let message = format!(
        "the line strays {} from straight in {}, so the distances between stations differ from their chainages by \
         {:.1} %, and at most by {:.0} %",
        format_length(stray),
        format_length(last - first),
        100.0 * usual,
        100.0 * most
    );
    let help = "velocities may be wrong by as much; if that matters, invert each straight part alone";
    let kind = if usual > NOTICEABLE { Warning::Doubt } else { Warning::Note };
    Some(kind(InputError::new(path, message, help)))
}
