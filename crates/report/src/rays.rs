//! Rays and wavefronts over a model.

use seistomo_model::statistics::{extent, round_step};
use seistomo_model::{Model, Point, Survey};

use crate::field::{Lattice, pieces};
use crate::map::{Map, Medium, Window};
use crate::{Annotations, Figure, Scale, Style, format_time};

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

/// The points of `ray` that keep it within a thousandth of its length of its course.
pub(crate) fn simplified(ray: &[Point]) -> Vec<Point> {
    simplified_to(ray, 1e-3 * ray.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>())
}

/// The points of a `ray`, or any line, that keep it within `tolerance` of its course (Douglas-Peucker).
pub(crate) fn simplified_to(ray: &[Point], tolerance: f64) -> Vec<Point> {
    let (mut kept, mut ends, mut from) = (ray[..1].to_vec(), vec![ray.len() - 1], 0);
    while let Some(&to) = ends.last() {
        let (a, b) = (ray[from], ray[to]);
        let aside = |point: Point| match a.distance(b) {
            0.0 => a.distance(point),
            chord => Point::new(b.x - a.x, b.z - a.z).cross(Point::new(point.x - a.x, point.z - a.z)).abs() / chord,
        };
        match (from + 1..to)
            .max_by(|&i, &j| aside(ray[i]).total_cmp(&aside(ray[j])))
            .filter(|&i| aside(ray[i]) > tolerance)
        {
            Some(furthest) => ends.push(furthest),
            None => {
                kept.push(b);
                from = to;
                ends.pop();
            }
        }
    }
    kept
}

/// Draws `rays`, thinned if there are many, and returns how many it drew.
pub(crate) fn draw_rays(map: &Map<'_>, figure: &mut Figure, rays: &[Vec<Point>]) -> usize {
    let some = rays.iter().step_by(rays.len().div_ceil(MOST_RAYS).max(1));
    let placed = some.clone().map(|ray| simplified(ray).into_iter().map(|point| map.place(point)));
    figure.lines(placed, r#"fill="none" stroke="black" stroke-opacity="0.55" stroke-width="0.4""#);
    some.count()
}

/// The model with `rays` on it, and the wavefronts of `field`, whose own rays stand out.
pub fn ray_figure(model: &Model, survey: &Survey, rays: &[Vec<Point>], field: &TimeField, style: Style) -> Figure {
    let grid = model.grid();
    let window = Window::new(grid, extent(rays.iter().flatten().map(|&point| grid.depth_of(point))).1, style);
    let annotations = Annotations::default();
    let map = Map::new(grid, window, Medium::Screen, style, &annotations);
    let shown = (0..grid.cells()).filter(|&cell| grid.depths()[cell % grid.rows()] < window.depth);
    let scale = Scale::velocity(shown.clone().map(|cell| 1.0 / model.slowness()[cell]), style, window.size()[0]);
    // Rays are bent by the cells as they are.
    let mut plot = map.cells(&scale, |cell| 1.0 / model.slowness()[cell]);

    draw_rays(&map, &mut plot.ground, rays);
    let latest = extent(shown.map(|cell| field.times[cell])).1;
    let (interval, times) = (round_step(latest / 30.0), Lattice::of_cells(grid, &field.times));
    let fronts = (1..=(latest / interval) as u32).flat_map(|step| times.lines(grid, f64::from(step) * interval));
    let fronts = fronts.flat_map(|front| pieces(&front, |point| map.shows(point)));
    plot.ground.lines(
        fronts.map(|front| front.into_iter().map(|point| map.place(point))),
        r#"fill="none" stroke="white" stroke-width="1.2" stroke-linejoin="round""#,
    );
    let own = (0..rays.len()).filter(|&pair| survey.ends(pair).0 == field.source);
    plot.ground.lines(
        own.map(|pair| rays[pair].iter().map(|&point| map.place(point))),
        r##"fill="none" stroke="#d62728" stroke-width="0.8""##,
    );
    plot.reflectors(model, None);
    plot.stations(survey);
    let note = format!("Red: the rays of one shot. White: its wavefronts, every {}.", format_time(interval));
    plot.finish("Rays and wavefronts", &note)
}
