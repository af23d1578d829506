//! A file of the surface: a profile, or a surveyor's table that also says where the line runs on the map.

use std::path::Path;

use seistomo_formats::{Checksum, Crs, GroundPoint, InputError, LengthUnit, Peg, Surveyed, Text, read_topography};
use seistomo_model::statistics::rounded;
use seistomo_model::{Point, Polyline, Route, map_distance};
use seistomo_report::format_length;

use crate::warning::Warning;

/// Pegs may be this much further apart on the map than their chainages say, in metres, as a hand-held GPS has them.
const POSITION_ERROR: f64 = 10.0;
/// A line is no shorter on the map than this fraction of its chainage, as a tape on a slope of 45° is.
const STEEPEST_TAPE: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// Distances that differ by this fraction earn a warning, since the velocities are wrong by as much.
pub(crate) const NOTICEABLE: f64 = 0.02;
/// No easting of a UTM zone is larger, in metres, even where one zone serves a whole country.
const WIDEST_ZONE: f64 = 2e6;

/// What such a file holds.
pub(crate) struct Topography {
    /// The surface, from left to right. A surveyor's table may have none.
    pub points: Vec<GroundPoint>,
    pub route: Option<Route>,
    pub checksum: Checksum,
}

impl Topography {
    /// Reads a profile, whose lengths are in `unit`.
    pub fn profile(text: &Text, unit: LengthUnit) -> Result<Self, InputError> {
        Ok(Self { points: read_topography(text, unit)?, route: None, checksum: text.checksum().clone() })
    }

    /// Reads either kind, for picks in this `unit` whose distances may have been measured `by_tape` on the slope.
    pub fn read(
        path: &Path,
        unit: LengthUnit,
        crs: Option<Crs>,
        by_tape: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, InputError> {
        let text = Text::read(path)?;
        let Some(Surveyed { pegs, note }) = Surveyed::read(&text, unit, crs)? else {
            return Self::profile(&text, unit);
        };
        check(path, &pegs, crs)?;
        warnings.extend(note.map(Warning::Note));
        let level = walked(&pegs, |from, to| map_distance(from.place, to.place));
        let is_taped = by_tape && is_taped(&pegs, &level);
        let distances = if is_taped { level.clone() } else { pegs.iter().map(|peg| peg.chainage).collect() };
        warnings.extend(disagreement(path, &pegs, &level).filter(|_| !is_taped).map(Warning::Doubt));

        let placed = || pegs.iter().zip(distances.iter().copied());
        let point = |(peg, x): (&Peg, f64)| {
            Some(GroundPoint { point: Point::new(x, peg.elevation?), tape: is_taped.then_some(peg.chainage) })
        };
        let route = Route::new(placed().map(|(peg, x)| (x, peg.place)).collect())
            .ok_or_else(|| InputError::new(path, "two of its points are at one place", "remove one of them"))?;
        Ok(Self { points: placed().filter_map(point).collect(), route: Some(route), checksum: text.checksum().clone() })
    }

    pub fn line(&self) -> Option<Polyline> {
        Polyline::new(self.points.iter().map(|here| here.point).collect())
    }
}

/// The distance of each peg, if that of the first is its chainage and each is a `step` from the one before.
fn walked(pegs: &[Peg], step: impl Fn(&Peg, &Peg) -> f64) -> Vec<f64> {
    let mut distances = vec![pegs[0].chainage];
    pegs.windows(2).for_each(|pair| distances.push(distances[distances.len() - 1] + step(&pair[0], &pair[1])));
    distances
}

/// Whether the chainages are nearer to the distances along the ground than to the `level` ones.
fn is_taped(pegs: &[Peg], level: &[f64]) -> bool {
    let rise = |from: &Peg, to: &Peg| to.elevation.zip(from.elevation).map_or(0.0, |(to, from)| to - from);
    let sloping = walked(pegs, |from, to| map_distance(from.place, to.place).hypot(rise(from, to)));
    let last = pegs.len() - 1;
    pegs[last].chainage > 0.5 * (level[last] + sloping[last])
}

/// The length of the line by its chainages, along its pegs on the map, and between its ends there.
fn lengths(pegs: &[Peg]) -> [f64; 3] {
    let (first, last) = (pegs[0], pegs[pegs.len() - 1]);
    let along = pegs.windows(2).map(|pair| map_distance(pair[0].place, pair[1].place)).sum();
    [last.chainage - first.chainage, along, map_distance(first.place, last.place)]
}

/// Refuses coordinates that cannot be those of the chainages.
fn check(path: &Path, pegs: &[Peg], crs: Option<Crs>) -> Result<(), InputError> {
    let at = |peg: &Peg, message: String, help: &str| Err(InputError::new(path, message, help).on_line(peg.line));
    let [easting, northing] = pegs[0].place;
    if let Some(crs) = crs.filter(|crs| crs.is_utm && easting > WIDEST_ZONE && northing < WIDEST_ZONE) {
        let message = format!("no easting of {crs} is {} m, which looks like the northing", rounded(easting, 7));
        return at(&pegs[0], message, "name the two columns `easting` and `northing`, the right way round");
    }
    let excess = |pair: &[Peg]| map_distance(pair[0].place, pair[1].place) - (pair[1].chainage - pair[0].chainage);
    let leaps: Vec<&[Peg]> = pegs.windows(2).filter(|pair| excess(pair) > POSITION_ERROR).collect();
    // One wrong point spoils the step to it and the step from it. More than those is a matter of units.
    if let [leap] | [leap, _] = leaps[..]
        && pegs.len() > leaps.len() + 1
    {
        let is_first = leaps.len() == 1 && leap[0] == pegs[0];
        let [wrong, other] = if is_first { [&leap[0], &leap[1]] } else { [&leap[1], &leap[0]] };
        let apart = [map_distance(wrong.place, other.place), leap[1].chainage - leap[0].chainage].map(format_length);
        let message =
            format!("this point is {} from that on line {}, but {} by chainage", apart[0], other.line, apart[1]);
        return at(wrong, message, "correct its easting, its northing or its chainage");
    }
    let [chained, along, direct] = lengths(pegs);
    if along < STEEPEST_TAPE * chained || direct > chained + POSITION_ERROR.max(NOTICEABLE * chained) {
        let message =
            format!("the line is {} long by chainage, and {} on the map", format_length(chained), format_length(along));
        let help = "give distances and not station numbers, and eastings and northings and not degrees; \
                    put any other unit in the headings, as in `easting (ft)`, or give picks.crs";
        return at(&pegs[0], message, help);
    }
    Ok(())
}

/// The doubt about chainages that are noticeably longer than the `level` distances, or shorter than they can be.
fn disagreement(path: &Path, pegs: &[Peg], level: &[f64]) -> Option<InputError> {
    let [chained, along, direct] = lengths(pegs);
    // Errors of position lengthen the way along the pegs, and bends shorten the direct one.
    let on_map = chained.clamp(direct.min(along), along);
    let help = if is_taped(pegs, level) {
        "if it was taped along the slope, set picks.distance=slope"
    } else {
        "check the chainages, since the velocities are wrong by as much"
    };
    let message =
        format!("the line is {} long by chainage, and {} on the map", format_length(chained), format_length(on_map));
    ((chained / on_map - 1.0).abs() > NOTICEABLE).then(|| InputError::new(path, message, help))
}
