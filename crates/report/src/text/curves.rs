//! The words for the curves of a given model.

use seistomo_layered::curves::{Conversions, Direction, PlanarCurves, ProfileCurves, Refractor, Seen};

use super::table::{number, table};
use crate::{format_length, format_time};

/// The text shows about this many rays of a profile, which fit a screen.
const RAYS_SHOWN: usize = 30;
/// Times are in ms if the latest first arrival is under this many seconds.
const MILLISECONDS_BELOW: f64 = 2.0;

fn name(refractor: &Refractor) -> String {
    let direction = refractor.direction.map_or("", |direction| match direction {
        Direction::Left => " left",
        Direction::Right => " right",
        Direction::DownDip => " down-dip",
        Direction::UpDip => " up-dip",
    });
    format!("{}{direction}", refractor.layer)
}

/// The facts of each head wave.
pub fn refractors(refractors: &[Refractor]) -> String {
    let headings = [
        "layer",
        "apparent (m/s)",
        "critical angle (°)",
        "intercept",
        "critical distance (m)",
        "crossover (m)",
        "spread needed (m)",
    ];
    let row = |refractor: &Refractor| {
        vec![
            name(refractor),
            number(refractor.apparent_velocity),
            number(refractor.critical_angle),
            refractor.intercept_time.map_or("-".into(), format_time),
            number(refractor.critical_distance),
            number(refractor.crossover_distance),
            number(refractor.spread_needed),
        ]
    };
    if refractors.is_empty() { String::new() } else { table(&headings, refractors.iter().map(row)) + "\n" }
}

/// The waves at each interface, for a ray at `incidence` degrees.
pub fn conversions(interfaces: &[Conversions], incidence: f64) -> String {
    let headings =
        ["under layer", "P up (°)", "S up (°)", "P down (°)", "S down (°)", "R (P)", "T (P)", "R (S)", "T (S)"];
    let row = |waves: &Conversions| {
        let angles =
            [waves.reflected_p_angle, waves.reflected_s_angle, waves.transmitted_p_angle, waves.transmitted_s_angle];
        let coefficients = [waves.p_reflection, waves.p_transmission, waves.s_reflection, waves.s_transmission];
        [waves.layer.to_string()].into_iter().chain(angles.map(number)).chain(coefficients.map(number)).collect()
    };
    let rows = table(&headings, interfaces.iter().map(row));
    format!("Angles for a P ray at {incidence}° in the top layer, and coefficients at normal incidence\n{rows}\n")
}

/// The time of each wave at each offset.
pub fn times(curves: &PlanarCurves) -> String {
    let latest = curves.model.layers.first_arrival(curves.longest);
    let (unit, per_second) = if latest < MILLISECONDS_BELOW { ("ms", 1e3) } else { ("s", 1.0) };
    let waves = &curves.table.waves;
    let names: Vec<String> = ["offset".into()].into_iter().chain(waves.iter().map(|wave| wave.0.name())).collect();
    let row = |(row, &offset): (usize, &f64)| {
        let times = waves.iter().map(|wave| number(wave.1[row].map(|time| time * per_second)));
        [number(offset)].into_iter().chain(times).collect()
    };
    format!("Times in {unit}, at offsets in m\n{}", table(&names, curves.table.offsets.iter().enumerate().map(row)))
}

/// Warnings of the layers that first arrivals do not show, and of a spread that does not suit them.
pub fn planar_warnings(curves: &PlanarCurves) -> Vec<String> {
    let mut warnings: Vec<String> =
        curves.refractors.iter().filter_map(|refractor| unseen(curves, refractor)).collect();
    if curves.longest < curves.needed {
        let (longest, needed) = (format_length(curves.longest), format_length(curves.needed));
        warnings.push(format!("a spread of {longest} is too short; the deepest refractor needs {needed}"));
    }
    if let Some(x) = curves.pinch_out.map(format_length) {
        warnings.push(format!("a layer pinches out at about x = {x}, and no times are given beyond that"));
    }
    warnings
}

fn unseen(PlanarCurves { model, .. }: &PlanarCurves, refractor: &Refractor) -> Option<String> {
    let name = name(refractor);
    Some(match refractor.visibility {
        Seen::Visible => return None,
        Seen::TooSteep => format!("layer {name} dips too steeply for its head wave to reach the surface"),
        Seen::LowVelocity => format!(
            "layer {name} is a low-velocity layer: it has no head wave, and first arrivals put what is under it too deep"
        ),
        Seen::Blind => {
            let least = model.layers.least_visible_thickness(refractor.layer - 1).filter(|_| !model.is_dipping());
            let remedy = least
                .map_or(String::new(), |least| format!("; it would show from a thickness of {}", format_length(least)));
            format!(
                "layer {name} is blind: it is too thin, or too little faster than the layer above, ever to arrive first{remedy}"
            )
        }
    })
}

fn range(curves: &ProfileCurves, [from, to]: [f64; 2]) -> String {
    if curves.is_endless(to) {
        format!("from {} on", format_length(from))
    } else {
        format!("from {} to {}", format_length(from), format_length(to))
    }
}

/// The triplications of a profile, and some of its rays, of which there is at least one.
pub fn rays(curves: &ProfileCurves) -> String {
    let folds: String =
        curves.fan.triplications().into_iter().map(|fold| format!("Triplication {}\n", range(curves, fold))).collect();
    let (names, columns): (Vec<&str>, Vec<Vec<f64>>) = curves.columns().into_iter().unzip();
    let count = columns[0].len();
    let shown = (0..count).rev().step_by(count.div_ceil(RAYS_SHOWN)).rev();
    let rows = table(&names, shown.map(|row| columns.iter().map(|column| number(column[row])).collect()));
    let unit = if curves.radius.is_some() { "s/radian" } else { "s/m" };
    format!("{folds}Some of the {count} rays, in {unit}, m and s\n{rows}")
}

/// Warnings of the shadows of a profile.
pub fn profile_warnings(curves: &ProfileCurves) -> Vec<String> {
    curves.near_shadows().map(|zone| format!("a low-velocity zone casts a shadow {}", range(curves, zone))).collect()
}
