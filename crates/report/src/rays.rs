//! Rays and wavefronts over a model.

use seistomo_model::statistics::extent;
use seistomo_model::{Model, Point, Survey};

use crate::section::{Map, velocity_scale};
use crate::ticks::round_step;
use crate::{Figure, Style, format_time};

/// More rays than this would hide each other, and are thinned.
const MOST_RAYS: usize = 1000;

/// The first-arrival time of one shot at the centre of each cell.
#[derive(Clone, Debug)]
pub struct TimeField {
    /// The shot.
    pub source: Point,
    /// The times, in seconds.
    pub times: Vec<f64>,
}

/// The model with `rays` on it, and the wavefronts of `field`, whose own rays stand out.
pub fn ray_figure(model: &Model, survey: &Survey, rays: &[Vec<Point>], field: &TimeField, style: Style) -> Figure {
    let grid = model.grid();
    let map = Map::new(grid, survey, extent(rays.iter().flatten().map(|&point| grid.depth_of(point))).1);
    let shown = (0..grid.cells()).filter(|&cell| map.shows(grid.centre(cell)));
    let scale = velocity_scale(shown.clone().map(|cell| 1.0 / model.slowness()[cell]), style);
    let mut figure = map.paint(|cell| scale.colour(1.0 / model.slowness()[cell]));

    let placed = |pair: usize| rays[pair].iter().map(|&point| map.place(point));
    let others = (0..rays.len()).step_by(rays.len().div_ceil(MOST_RAYS).max(1));
    figure.lines(others.map(placed), r#"fill="none" stroke="black" stroke-opacity="0.3" stroke-width="0.5""#);
    let interval = round_step(extent(shown.map(|cell| field.times[cell])).1 / 30.0);
    let fronts =
        contours(model, &field.times, interval).into_iter().filter(|ends| ends.iter().all(|&end| map.shows(end)));
    figure.lines(
        fronts.map(|ends| ends.map(|end| map.place(end))),
        r#"fill="none" stroke="white" stroke-width="1.2" stroke-linecap="round""#,
    );
    let own = (0..rays.len()).filter(|&pair| survey.ends(pair).0 == field.source);
    figure.lines(own.map(placed), r##"fill="none" stroke="#d62728" stroke-width="0.8""##);
    let note = format!("Red: the rays of one shot. White: its wavefronts, every {}.", format_time(interval));
    map.finish(figure, "Rays and wavefronts", &scale, &note)
}

/// The segments along which `values`, linear on triangles of cell centres, are multiples of `interval`.
fn contours(model: &Model, values: &[f64], interval: f64) -> Vec<[Point; 2]> {
    let grid = model.grid();
    let mut segments = Vec::new();
    for (column, row) in (1..grid.columns()).flat_map(|column| (1..grid.rows()).map(move |row| (column, row))) {
        let (first, last) = (grid.cell(column - 1, row - 1), grid.cell(column, row));
        for mut triangle in [[first, first + 1, last], [first, last - 1, last]] {
            triangle.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
            let [low, middle, high] = triangle;
            for step in (values[low] / interval) as usize + 1..=(values[high] / interval) as usize {
                let level = step as f64 * interval;
                let on = |a: usize, b: usize| {
                    grid.centre(a).towards(grid.centre(b), (level - values[a]) / (values[b] - values[a]))
                };
                segments
                    .push([on(low, high), if level <= values[middle] { on(low, middle) } else { on(middle, high) }]);
            }
        }
    }
    segments
}
