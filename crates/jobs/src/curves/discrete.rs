//! The times of layers of constant velocity, flat or dipping.

use seistomo_formats::InputError;
use seistomo_layered::{Layers, Planar, SPREAD_PER_CROSSOVER, Side, Visibility};
use seistomo_model::Point;
use seistomo_model::statistics::round_step;
use seistomo_report::{Chart, Figure, Mark, format_length, format_time};
use serde_json::{Value, json};

use super::{Columns, Curves, CurvesRequest, check_positive, waves};
use crate::text::{figure, table};

const MOST_ROWS: f64 = 100_000.0;

fn model(request: &CurvesRequest) -> Result<Planar, InputError> {
    let count = request.velocities.len();
    if count == 0 {
        return Err(InputError::new(
            "curves",
            "no model is given",
            "try --velocities 500,1500,4000 --thicknesses 4,12, or --profile 0:500,30:2500",
        ));
    }
    if request.radius.is_some() {
        return Err(InputError::new(
            "--radius",
            "a sphere needs a profile",
            "give the layers as --profile, with two rows at the depth of each jump",
        ));
    }
    check_positive("--velocities", &request.velocities)?;
    check_positive("--thicknesses", &request.thicknesses)?;
    let miscounted = |flag: &str| {
        InputError::new(
            flag,
            format!("{count} layers need {} of them", count - 1),
            "give one for each layer but the last",
        )
    };
    let layers = Layers::new(request.velocities.clone(), request.thicknesses.clone())
        .ok_or_else(|| miscounted("--thicknesses"))?;
    let dips = if request.dips.is_empty() { vec![0.0; count - 1] } else { request.dips.clone() };
    if dips.len() != count - 1 {
        return Err(miscounted("--dips"));
    }
    if !dips.iter().all(|dip| dip.abs() < 80.0) {
        return Err(InputError::new(
            "--dips",
            "a dip is not between −80 and 80",
            "give degrees, positive for deepening to the right",
        ));
    }
    Ok(Planar { layers, dips: dips.into_iter().map(f64::to_radians).collect() })
}

/// Adds the facts of each refractor, and returns the table of times with its figure.
pub(super) fn add(request: &CurvesRequest, curves: &mut Curves) -> Result<(Columns, Figure), InputError> {
    let model = model(request)?;
    let dipping = model.dips.iter().any(|&dip| dip != 0.0);
    let sides: &[Side] = if dipping { &[Side::Left, Side::Right] } else { &[Side::Right] };
    let (mut refractors, mut rows, mut needed) = (Vec::new(), Vec::new(), 0.0_f64);
    for (layer, &side) in
        (1..model.layers.velocities().len()).flat_map(|layer| sides.iter().map(move |side| (layer, side)))
    {
        let (facts, row) = refractor(&model, layer, side, dipping, &mut curves.warnings);
        needed = needed.max(facts["spread_needed"].as_f64().unwrap_or(0.0));
        refractors.push(facts);
        rows.push(row);
    }
    let headings = [
        "layer",
        "apparent (m/s)",
        "critical angle (°)",
        "intercept",
        "critical distance (m)",
        "crossover (m)",
        "spread needed (m)",
    ];
    curves.text = if rows.is_empty() { String::new() } else { table(&headings, rows) + "\n" };
    curves.parts.insert("refractors".into(), refractors.into());
    if !dipping {
        let reflector = |layer: usize| {
            let hyperbola = model.layers.hyperbola(layer);
            json!({ "layer": layer + 1, "vertical_time": hyperbola.vertical_time, "rms_velocity": hyperbola.velocity })
        };
        curves.parts.insert("reflectors".into(), (0..model.dips.len()).map(reflector).collect());
    }
    waves::add(request, curves)?;

    let longest = request
        .max_offset
        .unwrap_or_else(|| round_step(needed.max(4.0 * model.layers.depth(model.dips.len())).max(1.0)));
    let step = request.step.unwrap_or_else(|| round_step(longest / 25.0));
    if longest / step > MOST_ROWS {
        return Err(InputError::new("--step", format!("it makes over {MOST_ROWS} rows"), "use a longer step"));
    }
    if longest < needed {
        curves.warnings.push(format!(
            "a spread of {} is too short; the deepest refractor needs {}",
            format_length(longest),
            format_length(needed)
        ));
    }
    let offsets = |step: f64| {
        let count = (longest / step + 1e-9) as i32;
        (if dipping { -count } else { 0 }..=count).map(|index| f64::from(index) * step).collect::<Vec<f64>>()
    };
    if let Some(x) = offsets(longest / 400.0)
        .into_iter()
        .filter(|&x| !model.is_whole_at(x))
        .min_by(|a, b| a.abs().total_cmp(&b.abs()))
    {
        curves
            .warnings
            .push(format!("a layer pinches out at about x = {}, and no times are given beyond that", format_length(x)));
    }
    let columns = times(&model, &offsets(step), dipping);
    let (unit, scale) = if model.layers.first_arrival(longest) < 2.0 { ("ms", 1e3) } else { ("s", 1.0) };
    let cell = |column: usize, row: usize| {
        figure(columns[column].1[row].map(|value| if column == 0 { value } else { value * scale }))
    };
    let names: Vec<&str> = columns.iter().map(|column| column.0.as_str()).collect();
    let rows = (0..columns[0].1.len()).map(|row| (0..columns.len()).map(|column| cell(column, row)).collect());
    curves.text += &format!("Times in {unit}, at offsets in m\n{}", table(&names, rows));
    Ok((columns, draw(&times(&model, &offsets(longest / 400.0), dipping), request.reduction)))
}

/// The facts of the head wave along the top of `layer`, as JSON and as a row of text.
fn refractor(
    model: &Planar,
    layer: usize,
    side: Side,
    dipping: bool,
    warnings: &mut Vec<String>,
) -> (Value, Vec<String>) {
    let direction = match (dipping, model.dips[layer - 1] * side.sense()) {
        (false, _) => None,
        (true, 0.0) => Some(if side == Side::Left { "left" } else { "right" }),
        (true, slope) => Some(if slope > 0.0 { "down-dip" } else { "up-dip" }),
    };
    let name = format!("{}{}", layer + 1, direction.map_or(String::new(), |direction| format!(" {direction}")));
    let (visibility, crossover) = match model.visibility(layer, side) {
        Visibility::First(from, _) => ("visible", Some(from)),
        Visibility::LowVelocity if model.layers.intercept_time(layer).is_some() => {
            warnings.push(format!("layer {name} dips too steeply for its head wave to reach the surface"));
            ("too_steep", None)
        }
        Visibility::LowVelocity => {
            warnings.push(format!("layer {name} is a low-velocity layer: it has no head wave, and first arrivals put what is under it too deep"));
            ("low_velocity", None)
        }
        Visibility::Blind => {
            let least = model.layers.least_visible_thickness(layer).filter(|_| !dipping);
            let remedy = least
                .map_or(String::new(), |least| format!("; it would show from a thickness of {}", format_length(least)));
            warnings.push(format!("layer {name} is blind: it is too thin, or too little faster than the layer above, ever to arrive first{remedy}"));
            ("blind", None)
        }
    };
    let branch = model.branch(layer, side);
    let (apparent, intercept) = (branch.map(|branch| 1.0 / branch.0), branch.map(|branch| branch.1));
    let (angle, critical) =
        (model.layers.critical_angle(layer).map(f64::to_degrees), model.critical_distance(layer, side));
    let spread = crossover.map(|crossover| SPREAD_PER_CROSSOVER * crossover);
    let facts = json!({
        "layer": layer + 1, "direction": direction, "velocity": model.layers.velocities()[layer], "apparent_velocity": apparent,
        "depth": model.layers.depth(layer), "critical_angle": angle, "intercept_time": intercept, "critical_distance": critical,
        "crossover_distance": crossover, "spread_needed": spread, "visibility": visibility,
    });
    (
        facts,
        vec![
            name,
            figure(apparent),
            figure(angle),
            intercept.map_or("-".into(), format_time),
            figure(critical),
            figure(crossover),
            figure(spread),
        ],
    )
}

fn times(model: &Planar, offsets: &[f64], dipping: bool) -> Columns {
    let layers = &model.layers;
    let column = |name: String, time: &dyn Fn(f64) -> Option<f64>| {
        (name, offsets.iter().map(|&x| time(x).filter(|_| model.is_whole_at(x))).collect())
    };
    let wave = |layer: usize, x: f64| {
        let side = if x < 0.0 { Side::Left } else { Side::Right };
        let (slowness, intercept) = model.branch(layer, side)?;
        (layer == 0 || x.abs() >= model.critical_distance(layer, side)?).then(|| intercept + slowness * x.abs())
    };
    let count = layers.velocities().len();
    let mut columns: Columns = vec![("offset".into(), offsets.iter().copied().map(Some).collect())];
    columns.push(column("first_arrival".into(), &|x| (0..count).filter_map(|layer| wave(layer, x)).reduce(f64::min)));
    columns.push(column("direct".into(), &|x| wave(0, x)));
    columns.extend((1..count).map(|layer| column(format!("head_{}", layer + 1), &|x| wave(layer, x))));
    if dipping {
        columns.push(column("reflection_1".into(), &|x| model.top_reflection(Point::default(), Point::new(x, 0.0))));
    } else {
        columns.extend(
            (0..count - 1)
                .map(|layer| column(format!("reflection_{}", layer + 1), &|x| Some(layers.reflection(layer, x)))),
        );
        columns.extend(
            (0..count - 1)
                .map(|layer| column(format!("hyperbola_{}", layer + 1), &|x| Some(layers.hyperbola(layer).time(x)))),
        );
    }
    columns
}

fn draw(columns: &Columns, reduction: Option<f64>) -> Figure {
    let mut chart = Chart::of_times("Traveltime curves", "Offset", reduction);
    let latest = 2.0 * columns[1].1.iter().flatten().fold(0.0_f64, |latest, &time| latest.max(time));
    for (name, times) in columns[2..].iter().chain(&columns[1..2]) {
        let point = |(x, time): (&Option<f64>, &Option<f64>)| {
            let (x, time) = (x.unwrap_or(0.0), time.filter(|&time| time <= latest).unwrap_or(f64::NAN));
            [x, time - reduction.map_or(0.0, |velocity| x.abs() / velocity)]
        };
        let points = columns[0].1.iter().zip(times).map(point);
        let (kind, layer) =
            name.split_once('_').map_or((name.as_str(), 0), |(kind, number)| (kind, number.parse().unwrap_or(1) - 1));
        match kind {
            "first" => chart.add("first arrival", Mark::Dots, Chart::BLACK, points.step_by(8)),
            "hyperbola" if layer == 0 => {}
            "hyperbola" => chart.add(name.replace('_', " "), Mark::Dashes, layer + 5, points),
            _ => chart.add(
                name.replace('_', " "),
                Mark::Line,
                if kind == "reflection" { layer + 5 } else { layer },
                points,
            ),
        }
    }
    chart.draw(1, 420.0)
}
