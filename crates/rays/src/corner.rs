//! Deciding whether a ray that passes through a corner is quicker on one side of it.
//!
//! Close to the corner, the time to a point r along an edge is p·r more than to the corner. Snell's
//! law carries p from each edge to the next round the corner. Passing that way gains if p on the
//! last edge is less than what the outgoing segment saves by starting there.

use seistomo_model::{Model, Point};

use crate::path::{Place, Vertex, extend};

/// The four edges round a corner, clockwise from the one above, as half steps across and down.
/// The cell after edge k is the one between edges k and k + 1.
const EDGES: [[i32; 2]; 4] = [[0, -1], [1, 0], [0, 1], [-1, 0]];

/// An edge that a detour crosses.
#[derive(Clone, Copy)]
struct Crossing {
    edge: Place,
    /// Unit vector along the edge, away from the corner.
    direction: Point,
    length: f64,
    /// Distance from the corner, relative to that of the other crossings.
    reach: f64,
    /// Slowness beyond the edge.
    slowness: f64,
}

/// A way round the corner.
struct Detour {
    crossings: [Crossing; 3],
    count: usize,
    /// Time gained per metre of the unit of `reach`.
    slope: f64,
}

/// Appends to `path` the crossings that take it round `corner` to `next`, if that is quicker.
///
/// A gain of less than `least_slope` (a sine) in Snell's law is not worth taking.
pub(crate) fn release(model: &Model, path: &mut Vec<Vertex>, corner: Vertex, next: &Vertex, least_slope: f64) -> bool {
    let before = path[path.len() - 1];
    if is_head_wave(model, &before, &corner, next) {
        return false;
    }
    let next = next.point;
    let (length_in, length_out) = (before.point.distance(corner.point), corner.point.distance(next));
    let unit = |from: Point, to: Point, length: f64| Point::new((to.x - from.x) / length, (to.z - from.z) / length);
    let arms = [unit(before.point, corner.point, length_in), unit(corner.point, next, length_out)];
    let detours = [true, false].into_iter().filter_map(|clockwise| detour(model, &before, &corner, arms, clockwise));
    let worth = detours.filter(|detour| detour.slope > least_slope * corner.slowness);
    let Some(detour) = worth.max_by(|a, b| a.slope.total_cmp(&b.slope)) else { return false };
    let crossings = &detour.crossings[..detour.count];

    let shorter = length_in.min(length_out);
    let room = crossings.iter().map(|c| 0.5 * c.length.min(length_in.max(length_out)) / c.reach);
    let mut scale = room.fold(0.5 * shorter * detour.slope / corner.slowness, f64::min);
    let at = |c: &Crossing, scale: f64| {
        Point::new(corner.point.x + scale * c.reach * c.direction.x, corner.point.z + scale * c.reach * c.direction.z)
    };
    for _ in 0..6 {
        let (mut time, mut from, mut slowness) = (0.0, before.point, before.slowness);
        for crossing in crossings {
            time += slowness * from.distance(at(crossing, scale));
            (from, slowness) = (at(crossing, scale), crossing.slowness);
        }
        if time + slowness * from.distance(next) < before.slowness * length_in + corner.slowness * length_out {
            for crossing in crossings {
                let place = if crossing.reach > 0.0 { crossing.edge } else { corner.place };
                if path[path.len() - 1].place != place || !place.is_corner() {
                    extend(path, Vertex::new(at(crossing, scale), place), model);
                }
            }
            return true;
        }
        scale *= 0.25;
    }
    false
}

/// Whether the ray runs along a row boundary with the faster cells below it on both sides of the
/// corner, and has no bend to cut through them. It is the commonest case, and has no detour.
#[inline]
fn is_head_wave(model: &Model, before: &Vertex, corner: &Vertex, next: &Vertex) -> bool {
    let boundary = corner.place.down;
    if before.place.down != boundary || next.place.down != boundary {
        return false;
    }
    let below = |vertex: &Vertex| {
        model.grid().cell(vertex.place.across.min(corner.place.across) as usize / 2, boundary as usize / 2)
    };
    let (a, b, c) = (before.point, corner.point, next.point);
    let valley = (c.x - a.x) * ((b.x - a.x) * (c.z - b.z) - (b.z - a.z) * (c.x - b.x)) >= 0.0;
    let (first, second) = (before.cell as usize, corner.cell as usize);
    let slowness = model.slowness();
    // A faster cell above either would be reached by a head wave along its underside.
    let slower_above = || slowness[first - 1].min(slowness[second - 1]) >= before.slowness.max(corner.slowness);
    valley && first == below(before) && second == below(next) && (boundary == 0 || slower_above())
}

/// The best way from the cell of `before` to that of `corner` in one sense, if it stays in the grid.
#[inline]
fn detour(
    model: &Model,
    before: &Vertex,
    corner: &Vertex,
    [arm_in, arm_out]: [Point; 2],
    clockwise: bool,
) -> Option<Detour> {
    let grid = model.grid();
    let (column, row) = (corner.place.across as usize / 2, corner.place.down as usize / 2);
    let cell_in = |quadrant: usize| {
        let (column, row) =
            (column.wrapping_sub(quadrant / 2), row.wrapping_sub(usize::from(matches!(quadrant, 0 | 3))));
        (column < grid.columns() && row < grid.rows()).then(|| grid.cell(column, row))
    };
    let quadrant_of = |vertex: &Vertex| (0..4).find(|&quadrant| cell_in(quadrant) == Some(vertex.cell as usize));
    let (mut quadrant, goal) = (quadrant_of(before)?, quadrant_of(corner)?);

    let blank = Crossing { edge: corner.place, direction: Point::default(), length: 0.0, reach: 0.0, slowness: 0.0 };
    let (mut crossings, mut count) = ([blank; 3], 0);
    // `ratios[k]` is the reach of crossing k − 1 per reach of crossing k.
    let (mut ratios, mut p) = ([0.0; 3], 0.0);
    while quadrant != goal {
        let beyond = (quadrant + if clockwise { 1 } else { 3 }) % 4;
        let slowness = model.slowness()[cell_in(beyond)?];
        let [across, down] = EDGES[if clockwise { beyond } else { quadrant }];
        let end = corner.place.shifted(2 * across, 2 * down).corner(grid);
        let length = corner.point.distance(end);
        let direction = Point::new((end.x - corner.point.x) / length, (end.z - corner.point.z) / length);
        if count == 0 {
            p = before.slowness * arm_in.dot(direction);
        } else {
            let previous = crossings[count - 1];
            let (s, cosine) = (previous.slowness, previous.direction.dot(direction));
            if p < -s * (1.0 + 1e-9) {
                // Beyond the critical angle: a head wave along the previous edge, back to the corner.
                return Some(finish(crossings, ratios, count - 1, count + 1, -s - p, corner));
            }
            let sine = (1.0 - cosine * cosine).sqrt();
            let normal = (s * s - p * p).max(1e-12 * s * s).sqrt();
            (ratios[count], p) =
                if p < s * cosine { (cosine - sine * p / normal, p * cosine + sine * normal) } else { (0.0, s) };
        }
        crossings[count] =
            Crossing { edge: corner.place.shifted(across, down), direction, length, reach: 0.0, slowness };
        (quadrant, count) = (beyond, count + 1);
    }
    let last = count.checked_sub(1)?;
    let slope = corner.slowness * arm_out.dot(crossings[last].direction) - p;
    (slope > 0.0).then(|| finish(crossings, ratios, last, count, slope, corner))
}

/// The detour of `count` crossings in which number `last` has unit reach and any after it has none.
fn finish(
    mut crossings: [Crossing; 3],
    ratios: [f64; 3],
    last: usize,
    count: usize,
    slope: f64,
    corner: &Vertex,
) -> Detour {
    let mut reach = 1.0;
    for k in (0..=last).rev() {
        crossings[k].reach = reach;
        reach *= ratios[k];
    }
    crossings[count - 1].slowness = corner.slowness;
    Detour { crossings, count, slope }
}
