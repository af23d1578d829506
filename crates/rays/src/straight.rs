//! Straight rays with exact cell crossings.

use seistomo_model::{Grid, Model, Point};

use crate::path::{Place, Vertex, extend, half_steps};

/// Fills `path` with the shortest line from `source` to `receiver` that stays in the ground.
///
/// That is the straight line unless it would cross air, as over a valley. It is then drawn taut
/// under the surface, and is longer than the distance between its ends.
pub(crate) fn taut(model: &Model, source: Vertex, receiver: Vertex, path: &mut Vec<Vertex>) {
    path.clear();
    path.push(source);
    for waypoint in lower_hull(model.grid(), source, receiver).into_iter().skip(1) {
        walk(model, waypoint, f64::INFINITY, path);
    }
}

/// The two ends, and between them the corners of the surface that a taut string would touch.
fn lower_hull(grid: &Grid, from: Vertex, to: Vertex) -> Vec<Vertex> {
    let direction = (to.point.x - from.point.x).signum();
    let surface = lines_between(from.place.across, to.place.across);
    let mut hull = vec![from];
    for next in surface.map(|edge| Vertex::new(grid.corner(edge, 0), Place::new(2 * edge, 0))).chain([to]) {
        while let [.., a, b] = hull[..] {
            let (a, b, c) = (a.point, b.point, next.point);
            if direction * ((b.x - a.x) * (c.z - a.z) - (b.z - a.z) * (c.x - a.x)) > 0.0 {
                break;
            }
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// The grid lines strictly between two half-step coordinates, in the order that they are met.
fn lines_between(from: u32, to: u32) -> impl Iterator<Item = usize> {
    let (first, end) = (from.min(to) as usize / 2 + 1, from.max(to).div_ceil(2) as usize);
    (first..end).map(move |line| if from <= to { line } else { first + end - 1 - line })
}

/// Extends `path`, which is not empty, in a straight line to `target`. Where the line would leave
/// the grid it follows the border.
///
/// Gives up, returning false, once the added time reaches `limit`.
pub(crate) fn walk(model: &Model, target: Vertex, limit: f64, path: &mut Vec<Vertex>) -> bool {
    let grid = model.grid();
    let start = path[path.len() - 1];
    let column_exit = |edge: usize| {
        let fraction = (grid.edges()[edge] - start.point.x) / (target.point.x - start.point.x);
        let z = start.point.towards(target.point, fraction).z;
        let depth = (grid.surface()[edge] - z).clamp(0.0, grid.depth());
        let place = Place::new(2 * edge, half_steps(grid.depths(), grid.row_at(depth), depth));
        (Vertex::new(Point::new(grid.edges()[edge], grid.surface()[edge] - depth), place), depth)
    };
    let exits = lines_between(start.place.across, target.place.across).map(column_exit);

    let mut time = 0.0;
    let (mut entry, mut entry_depth) = (start, grid.depth_of(start.point));
    for (exit, exit_depth) in exits.chain([(target, grid.depth_of(target.point))]) {
        let (left, right) = (entry.place.across.min(exit.place.across), entry.place.across.max(exit.place.across));
        let across = if left == right { left } else { left | 1 };
        let crossings = lines_between(entry.place.down, exit.place.down).map(|boundary| {
            let fraction = (grid.depths()[boundary] - entry_depth) / (exit_depth - entry_depth);
            Vertex::new(entry.point.towards(exit.point, fraction), Place::new(across as usize, 2 * boundary))
        });
        for vertex in crossings.chain([exit]) {
            extend(path, vertex, model);
            let previous = path[path.len() - 2];
            time += previous.slowness * previous.point.distance(vertex.point);
        }
        if time >= limit {
            return false;
        }
        (entry, entry_depth) = (exit, exit_depth);
    }
    true
}
