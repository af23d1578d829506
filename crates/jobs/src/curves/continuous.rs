//! The rays of a velocity profile, in flat ground or in a sphere.

use seistomo_formats::InputError;
use seistomo_layered::{Fan, FanRay, RayKind};
use seistomo_model::Profile;
use seistomo_report::{Chart, Figure, Mark, Quantity, format_length};
use serde_json::json;

use super::{Columns, Curves, CurvesRequest, check_positive};
use crate::text::{figure, table};

/// The text shows about this many of the rays.
const ROWS_SHOWN: usize = 30;

fn profile(request: &CurvesRequest) -> Result<Profile, InputError> {
    let rows = &request.profile;
    check_positive("--profile", &rows.iter().map(|row| row[1]).collect::<Vec<_>>())?;
    let bottom = rows[rows.len() - 1][0];
    if !(rows[0][0] >= 0.0
        && rows.is_sorted_by(|a, b| a[0] <= b[0])
        && (1e-9..=request.radius.unwrap_or(1e12)).contains(&bottom))
    {
        let help =
            "give DEPTH:VELOCITY in m and m/s from the top down, within the radius; two rows at one depth make a jump";
        return Err(InputError::new("--profile", "the depths do not increase, or are out of range", help));
    }
    let mut profile = Profile::through(rows);
    // Rays end at the last row, but a jump there still reflects.
    if rows.len() < 2 || rows[rows.len() - 2][0] < bottom || request.radius.is_some() {
        profile.layers.pop();
    }
    Ok(profile)
}

/// Adds the triplications and shadows, and returns the table of rays with its figure.
pub(super) fn add(request: &CurvesRequest, curves: &mut Curves) -> Result<(Columns, Figure), InputError> {
    let fan = Fan::new(&profile(request)?, request.radius);
    let longest = request.max_offset.unwrap_or(f64::INFINITY);
    // A ray that grazes a layer of constant velocity lands without limit.
    let depth = request.profile[request.profile.len() - 1][0];
    let is_shown = |ray: &FanRay| {
        ray.distance <= request.max_offset.unwrap_or(if ray.kind == RayKind::Turning { 300.0 } else { 30.0 } * depth)
    };
    let rays: Vec<&FanRay> = fan.branches.iter().flatten().filter(|ray| is_shown(ray)).collect();
    if rays.is_empty() {
        return Err(InputError::new(
            "--profile",
            "no ray returns to the surface",
            "let the velocity rise with depth, or raise --max-offset",
        ));
    }
    let (folds, shadows) = (fan.triplications(), fan.shadows());
    let range = |[from, to]: [f64; 2]| {
        if to > 300.0 * depth {
            format!("from {} on", format_length(from))
        } else {
            format!("from {} to {}", format_length(from), format_length(to))
        }
    };
    curves.warnings.extend(
        shadows
            .iter()
            .filter(|zone| zone[0] < longest)
            .map(|&zone| format!("a low-velocity zone casts a shadow {}", range(zone))),
    );
    curves.text = folds.iter().map(|&fold| format!("Triplication {}\n", range(fold))).collect();
    curves.parts.extend([("triplications".into(), json!(folds)), ("shadow_zones".into(), json!(shadows))]);

    let column = |name: &str, value: &dyn Fn(&FanRay) -> f64| {
        (name.to_owned(), rays.iter().map(|ray| Some(value(ray))).collect())
    };
    let mut columns: Columns = vec![
        column("ray_parameter", &|ray| ray.ray_parameter * request.radius.unwrap_or(1.0)),
        column("distance", &|ray| ray.distance),
        column("time", &|ray| ray.time),
        column("intercept_time", &FanRay::intercept_time),
        column("turning_depth", &|ray| ray.turning_depth),
        column("reflected", &|ray| f64::from(ray.kind == RayKind::Reflected)),
    ];
    columns.extend(request.radius.map(|radius| column("degrees", &|ray| (ray.distance / radius).to_degrees())));
    let names: Vec<&str> = columns.iter().map(|column| column.0.as_str()).collect();
    let rows = (0..rays.len())
        .rev()
        .step_by(rays.len().div_ceil(ROWS_SHOWN))
        .rev()
        .map(|row| columns.iter().map(|column| figure(column.1[row])).collect());
    let unit = if request.radius.is_some() { "s/radian" } else { "s/m" };
    curves.text += &format!("Some of the {} rays, in {unit}, m and s\n{}", rays.len(), table(&names, rows));

    let mut charts = [
        Chart::of_times("Traveltime", "Distance", request.reduction),
        Chart::new("Velocity", ("Velocity", Quantity::Velocity), ("Depth", Quantity::Depth)),
        Chart::new(
            "Distance against ray parameter",
            ("Ray parameter at the surface", Quantity::Slowness),
            ("Distance", Quantity::Length),
        ),
        Chart::new("τ–p", ("Ray parameter at the surface", Quantity::Slowness), ("Intercept time", Quantity::Time)),
    ];
    charts[1].add("", Mark::Line, Chart::BLACK, request.profile.iter().map(|&[depth, velocity]| [velocity, depth]));
    for (kind, label, mark, colour) in
        [(RayKind::Turning, "Turning", Mark::Line, 0), (RayKind::Reflected, "Reflected", Mark::Dashes, 1)]
    {
        let points = |point: &dyn Fn(&FanRay) -> [f64; 2]| {
            let shown = |ray: &FanRay| if ray.kind == kind && is_shown(ray) { point(ray) } else { [f64::NAN; 2] };
            fan.branches.iter().flat_map(|branch| branch.iter().map(shown).chain([[f64::NAN; 2]])).collect::<Vec<_>>()
        };
        charts[0].add(
            label,
            mark,
            colour,
            points(&|ray| [ray.distance, ray.time - request.reduction.map_or(0.0, |v| ray.distance / v)]),
        );
        charts[2].add("", mark, colour, points(&|ray| [ray.ray_parameter, ray.distance]));
        charts[3].add("", mark, colour, points(&|ray| [ray.ray_parameter, ray.intercept_time()]));
    }
    Ok((columns, Figure::tile(charts.map(|chart| chart.draw(2, 280.0)))))
}
