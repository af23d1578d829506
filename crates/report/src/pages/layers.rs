//! The figures of a layered interpretation.

use seistomo_layered::answer::{Answer, Depths, Moveout, Refraction};
use seistomo_model::statistics::extent;

use crate::text::number;
use crate::ticks::Unit;
use crate::{Chart, Figure, Mark, Quantity, Style};

/// More picks, or more stations, than these would only overprint each other.
const MOST_PICKS: usize = 3000;
const MOST_STATIONS: usize = 400;
/// A section shows at least this fraction of its length in depth, and this many times its deepest interface.
const LEAST_DEPTH: f64 = 0.05;
const BELOW_DEEPEST: f64 = 1.3;
/// The half-space is drawn to this many times the depth of its top.
const HALF_SPACE: f64 = 1.2;
const BREAK: [f64; 2] = [f64::NAN; 2];

/// The figures of the first arrivals.
pub fn refractions(
    refraction: &Refraction<'_>,
    depths: &Depths,
    answer: &Answer,
    style: Style,
) -> Vec<(&'static str, Figure)> {
    vec![
        ("times", times(refraction, answer, style)),
        ("layers", section(refraction, depths, answer)),
        ("profile", profile(answer)),
    ]
}

fn label(answer: &Answer, layer: usize) -> String {
    format!("{} m/s", number(answer.layers[layer].velocity))
}

/// The picks, with the segment of each layer in its colour.
fn times(refraction: &Refraction<'_>, answer: &Answer, style: Style) -> Figure {
    let (picks, survey, reduction) = (refraction.picks, &refraction.picks.survey, style.reduction(refraction.picks));
    let point =
        |pick: usize, time: f64| [survey.ends(pick).1.x, time - reduction.map_or(0.0, |v| survey.offset(pick) / v)];
    let gathers: Vec<Vec<usize>> = survey.gathers().into_iter().step_by(picks.len().div_ceil(MOST_PICKS)).collect();
    let mut chart = Chart::of_times("Picks and fitted segments", "Receiver position", reduction);
    chart.add("Picks", Mark::Dots, Chart::BLACK, gathers.iter().flatten().map(|&pick| point(pick, picks.times[pick])));
    let segment = |pick: usize| (refraction.explain(pick).0, survey.ends(pick).1.x > survey.ends(pick).0.x);
    for layer in 0..answer.layers.len() {
        let runs = gathers
            .iter()
            .flat_map(|gather| gather.chunk_by(|&a, &b| segment(a) == segment(b)))
            .filter(|run| segment(run[0]).0 == layer);
        let line = |run: &[usize]| {
            let shot = (layer == 0).then(|| [survey.ends(run[0]).0.x, 0.0]);
            let mut points: Vec<[f64; 2]> =
                run.iter().map(|&pick| point(pick, refraction.explain(pick).1)).chain(shot).collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            points.into_iter().chain([BREAK])
        };
        chart.add(label(answer, layer), Mark::Line, layer, runs.flat_map(line));
    }
    chart.draw(1, 420.0)
}

fn section(refraction: &Refraction<'_>, depths: &Depths, answer: &Answer) -> Figure {
    let stations = &depths.stations;
    let [left, right] = [0, stations.len() - 1].map(|end| stations[end].x);
    let step = stations.len().div_ceil(MOST_STATIONS);
    let shown = || (0..stations.len()).step_by(step);
    let columns: Vec<Vec<f64>> =
        shown()
            .map(|i| {
                if refraction.undulating {
                    depths.time_terms[i].clone()
                } else {
                    refraction.plane_depths(stations[i].x)
                }
            })
            .collect();
    let deepest = extent(columns.iter().flatten().copied().chain([LEAST_DEPTH * (right - left)])).1;
    let floor = extent(stations.iter().map(|station| station.z)).0 - BELOW_DEEPEST * deepest;
    let top = |layer: usize| {
        let z = |(index, column): (usize, &Vec<f64>)| match layer {
            0 => [stations[index].x, stations[index].z],
            _ => [stations[index].x, column.get(layer - 1).map_or(floor, |depth| stations[index].z - depth.max(0.0))],
        };
        shown().zip(&columns).map(z).collect::<Vec<_>>()
    };
    let mut chart = Chart::new("Layered section", ("Distance", Quantity::Length), ("Elevation", Quantity::Length));
    for layer in 0..answer.layers.len() {
        chart.add(
            label(answer, layer),
            Mark::Fill,
            layer,
            top(layer).into_iter().chain(top(layer + 1).into_iter().rev()),
        );
        chart.add("", Mark::Line, Chart::BLACK, top(layer));
    }
    let under = |index: usize, depth: Option<f64>| {
        depth.map_or(BREAK, |depth| [stations[index].x, (stations[index].z - depth).max(floor)])
    };
    if !refraction.undulating {
        chart.add(
            "Time terms",
            Mark::Dashes,
            Chart::BLACK,
            shown().map(|i| under(i, depths.time_terms[i].last().copied())),
        );
    }
    chart.add("Plus-minus", Mark::Dots, Chart::RED, shown().map(|i| under(i, depths.plus_minus[i])));
    chart.add("GRM", Mark::Dashes, 0, shown().map(|i| under(i, depths.grm[i])));
    chart.draw(1, 280.0)
}

/// τ against p, and the Herglotz–Wiechert profile beside the layers.
fn profile(answer: &Answer) -> Figure {
    let mut transform =
        Chart::new("τ–p transform", ("Ray parameter", Quantity::Slowness), ("Intercept time", Quantity::Time));
    transform.add(
        "Smooth curve",
        Mark::Line,
        0,
        answer.profile.iter().map(|ray| [ray.ray_parameter, ray.intercept_time]),
    );
    transform.add(
        "Layers",
        Mark::Dots,
        Chart::BLACK,
        answer.layers.iter().map(|layer| [1.0 / layer.velocity, layer.intercept_time.unwrap_or(0.0)]),
    );
    let mut velocities =
        Chart::new("Velocity against depth", ("Velocity", Quantity::Velocity), ("Depth", Quantity::Depth));
    velocities.add("Herglotz–Wiechert", Mark::Line, 0, answer.profile.iter().map(|ray| [ray.velocity, ray.depth]));
    let bottom = extent(
        answer.profile.iter().map(|ray| ray.depth).chain(answer.layers.iter().map(|layer| HALF_SPACE * layer.depth)),
    )
    .1;
    let steps = answer.layers.iter().flat_map(|layer| {
        [layer.depth, layer.thickness.map_or(bottom, |h| layer.depth + h)].map(|depth| [layer.velocity, depth])
    });
    velocities.add("Layers", Mark::Dashes, Chart::BLACK, steps);
    Figure::tile([transform.draw(2, 320.0), velocities.draw(2, 320.0)])
}

/// T² against X² for each phase, of a survey whose longest offset is `reach`.
pub fn reflections(moveouts: &[Moveout], reach: f64) -> Figure {
    // Squares of the units that the offsets and the times read best in.
    let (length, time, labels) = if Unit::length(reach).1 > 1.0 {
        (1e3, 1.0, ["Offset² (km²)", "Time² (s²)"])
    } else {
        (1.0, 1e-3, ["Offset² (m²)", "Time² (ms²)"])
    };
    let mut chart = Chart::new("T²–X²", (labels[0], Quantity::Number), (labels[1], Quantity::Number));
    let squared = |x: f64, t: f64| [(x / length).powi(2), (t / time).powi(2)];
    for (colour, Moveout { picks, hyperbola, .. }) in moveouts.iter().enumerate() {
        let shown = (0..picks.len()).step_by(picks.len() / MOST_PICKS + 1);
        chart.add("", Mark::Dots, colour, shown.map(|pick| squared(picks.survey.offset(pick), picks.times[pick])));
        let line = [0.0, picks.survey.longest_offset()].map(|x| squared(x, hyperbola.time(x)));
        chart.add(format!("{:.0} m/s", hyperbola.velocity), Mark::Line, colour, line);
    }
    chart.draw(1, 380.0)
}
