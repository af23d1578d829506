//! The figure of the curves of a given model.

use seistomo_layered::curves::{ProfileCurves, TimeTable, Wave};
use seistomo_layered::{FanRay, RayKind};

use crate::{Chart, Figure, Mark, Quantity};

/// Reflections take their colours after those of the five layers that there can be.
const REFLECTION_COLOURS: usize = 5;
/// The first arrival is a dot at every so many offsets, so that the line under it shows.
const DOT_INTERVAL: usize = 8;

/// The times of plane layers, reduced by a velocity if one is given. Waves later than twice the latest first arrival are cut off.
pub fn planar(table: &TimeTable, reduction: Option<f64>) -> Figure {
    let mut chart = Chart::of_times("Traveltime curves", "Offset", reduction);
    let (first, others) = table.waves.split_at(1);
    let latest = 2.0 * first[0].1.iter().flatten().fold(0.0_f64, |latest, &time| latest.max(time));
    let point = |(&x, time): (&f64, &Option<f64>)| {
        let time = time.filter(|&time| time <= latest).unwrap_or(f64::NAN);
        [x, time - reduction.map_or(0.0, |velocity| x.abs() / velocity)]
    };
    for (wave, times) in others.iter().chain(first) {
        let points = table.offsets.iter().zip(times).map(point);
        let label = wave.name().replace('_', " ");
        match *wave {
            Wave::FirstArrival => chart.add(label, Mark::Dots, Chart::BLACK, points.step_by(DOT_INTERVAL)),
            Wave::Direct => chart.add(label, Mark::Line, 0, points),
            Wave::Head(layer) => chart.add(label, Mark::Line, layer, points),
            Wave::Reflection(layer) => chart.add(label, Mark::Line, REFLECTION_COLOURS + layer, points),
            // Under one layer the hyperbola is the reflection itself.
            Wave::Hyperbola(0) => {}
            Wave::Hyperbola(layer) => chart.add(label, Mark::Dashes, REFLECTION_COLOURS + layer, points),
        }
    }
    chart.draw(1, 420.0)
}

/// The times of a profile, the profile itself, and distance and intercept time against the ray parameter.
pub fn profile(curves: &ProfileCurves, reduction: Option<f64>) -> Figure {
    let mut charts = [
        Chart::of_times("Traveltime", "Distance", reduction),
        Chart::new("Velocity", ("Velocity", Quantity::Velocity), ("Depth", Quantity::Depth)),
        Chart::new(
            "Distance against ray parameter",
            ("Ray parameter at the surface", Quantity::Slowness),
            ("Distance", Quantity::Length),
        ),
        Chart::new("τ–p", ("Ray parameter at the surface", Quantity::Slowness), ("Intercept time", Quantity::Time)),
    ];
    charts[1].add("", Mark::Line, Chart::BLACK, curves.rows.iter().map(|&[depth, velocity]| [velocity, depth]));
    for (kind, label, mark, colour) in
        [(RayKind::Turning, "Turning", Mark::Line, 0), (RayKind::Reflected, "Reflected", Mark::Dashes, 1)]
    {
        let points = |point: &dyn Fn(&FanRay) -> [f64; 2]| {
            let shown = |ray: &FanRay| if ray.kind == kind && curves.shows(ray) { point(ray) } else { [f64::NAN; 2] };
            curves
                .fan
                .branches
                .iter()
                .flat_map(|branch| branch.iter().map(shown).chain([[f64::NAN; 2]]))
                .collect::<Vec<_>>()
        };
        charts[0].add(
            label,
            mark,
            colour,
            points(&|ray| [ray.distance, ray.time - reduction.map_or(0.0, |v| ray.distance / v)]),
        );
        charts[2].add("", mark, colour, points(&|ray| [ray.ray_parameter, ray.distance]));
        charts[3].add("", mark, colour, points(&|ray| [ray.ray_parameter, ray.intercept_time()]));
    }
    Figure::tile(charts.map(|chart| chart.draw(2, 280.0)))
}
