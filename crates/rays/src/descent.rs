//! Walking a time field from a receiver back to its source.
//!
//! Where the field is smooth, a step crosses the next cell at right angles to the front. Elsewhere it
//! goes to the point on the rim of a neighbouring cell from which the wave came soonest.
//! Steps end on cell edges and time falls with each, so the walk can neither leave the grid nor circle.

use fearless_simd::{Level, Simd, dispatch};
use seistomo_model::{Model, Point};

use crate::edge::{kink, kink_near, parabola};
use crate::field::{COARSE, FINE, Field, LANES};
use crate::finished::Joinable;
use crate::fork::{Fork, Forks};
use crate::path::{Place, Vertex, extend, heading};
use crate::rim::{Departure, Rim, SNAP};
use crate::search::Seed;

/// The field is smooth if a step at right angles to the front changes its time as it should, to
/// this fraction of a span.
const SMOOTH: f32 = 0.02;

/// A ray belongs to one of two fronts if its slope differs from that one's by less than this fraction of their difference.
const SAME_FRONT: f32 = 0.4;

/// Where the waves of a field start.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Station(Vertex),
    /// Points of the reflector, [`SEEDS_PER_COLUMN`] in each of the field's columns.
    Reflector(&'a [Seed]),
}

/// A reflected front is scalloped by a share of the time between two seeds. The search has as many spans.
pub(crate) const SEEDS_PER_COLUMN: usize = COARSE - 1;

/// One shot's view of a field.
pub(crate) struct Descent<'a, const NODES: usize> {
    pub model: &'a Model,
    pub field: &'a Field<NODES>,
    pub lane: usize,
    pub origin: Origin<'a>,
    /// The fraction of a ray's time that is not worth any effort.
    pub tolerance: f64,
    pub level: Level,
}

/// Where the walk has got to.
struct Position {
    here: Vertex,
    /// Time of the wave there.
    time: f32,
    /// How many spans along its edge it is.
    spans: f32,
    /// The cell just crossed, if going back into it would be a reflection.
    crossed: Option<usize>,
}

impl Position {
    /// That of a walk that has yet to start.
    fn last(here: Vertex) -> Self {
        Self { here, time: f32::INFINITY, spans: 0.0, crossed: None }
    }
}

/// A point from which the wave may have come.
#[derive(Clone, Copy)]
struct Foot {
    /// Time of the wave at the point that the step starts from.
    arrival: f32,
    /// Time at the foot.
    time: f32,
    /// The edge that it is on, and how many spans along.
    edge: Place,
    spans: f32,
    /// The cell that the step goes through.
    cell: usize,
}

/// The end of a ray, with the first step back from it.
pub(crate) struct Arrival {
    pub receiver: Vertex,
    /// The time of the wave there, from the field alone and in its units.
    pub time: f32,
    /// The same in seconds.
    pub seconds: f64,
    foot: Foot,
}

impl<const NODES: usize> Descent<'_, NODES> {
    const SPANS: usize = Field::<NODES>::SPANS;

    /// Fills `path` from an `arrival` to the source, by way of any `finished` ray that it meets, and notes its `forks`.
    ///
    /// Returns false if the field leads nowhere, which takes cells so thin that single precision
    /// cannot tell their times apart.
    pub fn trace(&self, arrival: &Arrival, finished: &Joinable<'_>, path: &mut Vec<Vertex>, forks: &mut Forks) -> bool {
        path.clear();
        path.push(arrival.receiver);
        self.descend(Position::last(arrival.receiver), Some(arrival.foot), finished, path, forks)
    }

    pub fn arrival(&self, receiver: Vertex) -> Arrival {
        let foot = self.soonest(&Position::last(receiver));
        let time = self.direct(&receiver).map_or(foot.arrival, |(time, _)| foot.arrival.min(time));
        Arrival { receiver, time, seconds: f64::from(time) / self.field.per_second, foot }
    }

    /// When the wave set out on `path`, which ends at its origin, in seconds.
    pub fn start_of(&self, path: &[Vertex]) -> f64 {
        let Origin::Reflector(seeds) = self.origin else { return 0.0 };
        let seed = seeds.partition_point(|seed| seed.vertex.point.x < path[path.len() - 1].point.x);
        f64::from(seeds[seed].times[self.lane]) / self.field.per_second
    }

    /// Continues `path`, which ends where the walk was at `fork`, along the front that passes a corner on the line of
    /// its edge. That is the edge's own end if `beyond` is 0, and otherwise so many corners further on.
    pub fn branch(
        &self,
        fork: &Fork,
        far_end: bool,
        beyond: usize,
        finished: &Joinable<'_>,
        path: &mut Vec<Vertex>,
    ) -> bool {
        let (node, stride) = if far_end { (Self::SPANS, 2) } else { (0, -2) };
        let (mut edge, mut time) = (fork.edge, 0.0);
        for step in 0..=beyond {
            if step > 0 {
                edge = if edge.across & 1 == 0 { edge.shifted(0, stride) } else { edge.shifted(stride, 0) };
                let across = 2 * self.field.columns.start..=2 * self.field.columns.end;
                if !across.contains(&(edge.across as usize)) || edge.down as usize > 2 * self.model.grid().rows() {
                    return false;
                }
            }
            time = self.times_on(edge)[node];
            extend(path, self.vertex_at(Foot { arrival: time, time, edge, spans: node as f32, cell: 0 }), self.model);
        }
        let at = Position { here: path[path.len() - 1], time, spans: 0.0, crossed: None };
        self.descend(at, None, finished, path, &mut Forks::none())
    }

    /// Whether a bent `path` that starts on the edge of a `fork` belongs to the front that passes one end of that edge:
    /// its time changes along the edge nearly as it does there. Only a fine field shows each front's own slope.
    pub fn is_on_front(&self, path: &[Vertex], fork: &Fork, far_end: bool) -> bool {
        if NODES != FINE || fork.edge != path[0].place {
            return false;
        }
        let ([first, last], times) = (fork.edge.end_points(self.model.grid()), self.times_on(fork.edge));
        let along = heading(path).1.dot(Point::new(first.x - last.x, first.z - last.z));
        let slope = (path[0].slowness * self.field.per_second * along) as f32 / Self::SPANS as f32;
        let slopes = [times[1] - times[0], times[NODES - 1] - times[NODES - 2]];
        (slope - slopes[usize::from(far_end)]).abs() < SAME_FRONT * (slopes[0] - slopes[1])
    }

    /// Walks on from `at`, by a `first` step if that is known.
    fn descend(
        &self,
        mut at: Position,
        mut first: Option<Foot>,
        finished: &Joinable<'_>,
        path: &mut Vec<Vertex>,
        forks: &mut Forks,
    ) -> bool {
        let mut total = f32::INFINITY;
        for _ in 0..self.field.times.len() {
            let direct = self.direct(&at.here);
            let quick = match &path[..] {
                [.., before, _] if direct.is_none() => {
                    self.follow_front(&at, before).or_else(|| self.follow_edge(&at, before))
                }
                _ => first.take(),
            };
            let foot = quick.unwrap_or_else(|| self.soonest(&at));
            if let Some((_, source)) = direct.filter(|(time, _)| time * (1.0 - 1e-5) < foot.arrival) {
                extend(path, *source, self.model);
                return true;
            }
            if foot.arrival == f32::INFINITY {
                return false;
            }
            if path.len() == 1 {
                total = foot.arrival;
                let edge = at.here.place;
                if (edge.across ^ edge.down) & 1 == 1 {
                    let [first, last] = edge.end_points(self.model.grid());
                    let fraction = first.distance(at.here.point) / first.distance(last);
                    forks.note_at_receiver(edge, kink_near(self.times_on(edge), fraction), total);
                }
            }
            if forks.are_sought() && !at.here.place.shares_line(foot.edge) {
                forks.note(path.len(), foot.edge, kink(self.times_on(foot.edge)), total);
            }
            let next = self.vertex_at(foot);
            let last = path.len() - 1;
            if at.here.place.shares_line(next.place) {
                path[last].link(next.place, self.model);
            } else {
                (path[last].cell, path[last].slowness) = (foot.cell as u32, self.model.slowness()[foot.cell]);
            }
            path.push(next);
            if let Some(rest) = finished.from(&next, self.model.grid()) {
                path[last + 1] = Vertex { settled: false, ..rest[0] };
                path.extend(&rest[1..]);
                return true;
            }
            let through =
                !at.here.place.shares_line(next.place) && !next.place.is_corner() && !self.on_border(next.place);
            at = Position { here: next, time: foot.time, spans: foot.spans, crossed: through.then_some(foot.cell) };
        }
        false
    }

    /// The soonest time straight from a start that shares a cell with `here`, and that start.
    #[inline]
    fn direct(&self, here: &Vertex) -> Option<(f32, &Vertex)> {
        match &self.origin {
            Origin::Station(source) => Some((self.time_between(source, here)?, source)),
            Origin::Reflector(seeds) => {
                let first = (here.place.across.saturating_sub(1) as usize / 2).saturating_sub(self.field.columns.start);
                let near = seeds.iter().skip(SEEDS_PER_COLUMN * first).take(2 * SEEDS_PER_COLUMN);
                let times = near.filter_map(|Seed { vertex, times }| {
                    Some((times[self.lane] + self.time_between(vertex, here)?, vertex))
                });
                times.min_by(|a, b| a.0.total_cmp(&b.0))
            }
        }
    }

    /// The time straight from one point to another, if they share a cell.
    #[inline]
    fn time_between(&self, from: &Vertex, to: &Vertex) -> Option<f32> {
        let cell = from.place.adjoins(to.place).then(|| from.place.fastest_shared(to.place, self.model))??;
        Some((self.model.slowness()[cell] * self.field.per_second * from.point.distance(to.point)) as f32)
    }

    /// The times at the nodes of an edge.
    #[inline(always)]
    fn times_on(&self, edge: Place) -> [f32; NODES] {
        let (column, row) = (edge.across as usize / 2, edge.down as usize / 2);
        if edge.across & 1 == 0 { self.times_down(column, row) } else { self.times_along(column, row) }
    }

    #[inline(always)]
    fn times_down(&self, edge: usize, row: usize) -> [f32; NODES] {
        let nodes = &self.field.times[self.field.on_edge(edge, row, 0)..][..NODES];
        std::array::from_fn(|step| nodes[step][self.lane % LANES])
    }

    #[inline(always)]
    fn times_along(&self, column: usize, boundary: usize) -> [f32; NODES] {
        std::array::from_fn(|step| self.field.times[self.field.on_boundary(column, boundary, step)][self.lane % LANES])
    }

    /// The step across the next cell at right angles to the wavefront, if the field is smooth there.
    #[inline]
    fn follow_front(&self, at: &Position, before: &Vertex) -> Option<Foot> {
        at.crossed?;
        let (grid, place) = (self.model.grid(), at.here.place);
        let upright = place.across & 1 == 0;
        let back = if upright { before.place.across > place.across } else { before.place.down > place.down };
        let column = place.across as usize / 2 - usize::from(upright && back);
        let row = place.down as usize / 2 - usize::from(!upright && back);
        let cell = grid.cell(column, row);

        // The side stepped from is `first`; `second` leads away from it. Both are a span long, in time.
        let scale = self.model.slowness()[cell] * self.field.per_second / Self::SPANS as f64;
        let (run, drop) = (grid.width(column) * scale, (grid.surface()[column] - grid.surface()[column + 1]) * scale);
        let height = grid.thickness(row) * scale;
        let (across_squared, down_squared) = ((run * run + drop * drop) as f32, (height * height) as f32);
        let first_squared = if upright { down_squared } else { across_squared };
        let (area, skew) = ((run * height) as f32, (drop * height) as f32 * if back { -1.0 } else { 1.0 });

        let (time, slope) = parabola(self.times_on(place), at.spans);
        let normal = (first_squared - slope * slope).sqrt();
        // Spans moved along each of the two per unit of time, multiplied by the area of a span cell.
        let (sideways, onward) = (-(slope * area + normal * skew) / first_squared, normal);
        let room = if sideways > 0.0 { Self::SPANS as f32 - at.spans } else { at.spans };
        let opposite = room * onward > Self::SPANS as f32 * sideways.abs();
        let step = if opposite { Self::SPANS as f32 / onward } else { room / sideways.abs() };

        let (turn, away) = (if sideways > 0.0 { 1 } else { -1 }, if back { -1 } else { 1 });
        let (along, beyond) = if opposite { (0, 2 * away) } else { (turn, away) };
        let edge = if upright { place.shifted(beyond, along) } else { place.shifted(along, beyond) };
        let spans = match (opposite, back) {
            (true, _) => at.spans + step * sideways,
            (false, false) => step * onward,
            (false, true) => Self::SPANS as f32 - step * onward,
        };
        let foot_time = parabola(self.times_on(edge), spans).0;
        let arrival = foot_time + step * area;
        let smooth = (arrival - time) * (arrival - time) < SMOOTH * SMOOTH * area;
        (smooth && foot_time < at.time).then_some(Foot { arrival, time: foot_time, edge, spans, cell })
    }

    /// The step on along the same grid line to the next corner, if a head wave came that way.
    #[inline]
    fn follow_edge(&self, at: &Position, before: &Vertex) -> Option<Foot> {
        let place = at.here.place;
        if !place.is_corner() || before.place.down != place.down || self.on_side(place) {
            return None;
        }
        let leftward = before.place.across > place.across;
        let edge = place.shifted(if leftward { -1 } else { 1 }, 0);
        let cell = edge.fastest_shared(edge, self.model)?;
        let [left, right] = edge.end_points(self.model.grid());
        let length = (self.model.slowness()[cell] * self.field.per_second * left.distance(right)) as f32;
        let far = if leftward { 0 } else { Self::SPANS };
        let time = self.times_on(edge)[far];
        let came_along = time + length <= at.time * (1.0 + 4.0 * f32::EPSILON) && time < at.time;
        came_along.then_some(Foot { arrival: time + length, time, edge, spans: far as f32, cell })
    }

    /// The best of all the points on the rims of the cells round a position.
    fn soonest(&self, at: &Position) -> Foot {
        let (grid, place) = (self.model.grid(), at.here.place);
        let mut best = Foot { arrival: f32::INFINITY, time: at.time, edge: place, spans: 0.0, cell: 0 };
        let (columns, rows) = place.shared(place, grid);
        dispatch!(self.level, simd => for column in *columns.start().max(&self.field.columns.start)..(columns.end() + 1).min(self.field.columns.end) {
            for row in *rows.start()..rows.end() + 1 {
                if Some(grid.cell(column, row)) != at.crossed {
                    self.try_cell(simd, at, [column, row], &mut best);
                }
            }
        });
        best
    }

    fn on_side(&self, place: Place) -> bool {
        let columns = &self.field.columns;
        place.across as usize == 2 * columns.start || place.across as usize == 2 * columns.end
    }

    fn on_border(&self, place: Place) -> bool {
        place.down == 0 || place.down as usize == 2 * self.model.grid().rows() || self.on_side(place)
    }

    #[inline]
    fn vertex_at(&self, foot: Foot) -> Vertex {
        let grid = self.model.grid();
        let [first, last] = foot.edge.ends();
        if foot.spans < SNAP {
            Vertex::new(first.corner(grid), first)
        } else if foot.spans > Self::SPANS as f32 - SNAP {
            Vertex::new(last.corner(grid), last)
        } else {
            Vertex::new(
                first.corner(grid).towards(last.corner(grid), f64::from(foot.spans) / Self::SPANS as f64),
                foot.edge,
            )
        }
    }

    /// Improves `best` with the points on the rim of a cell that the wave reached before a position.
    #[inline(always)]
    fn try_cell<S: Simd>(&self, simd: S, at: &Position, [column, row]: [usize; 2], best: &mut Foot) {
        let (grid, here) = (self.model.grid(), &at.here);
        let cell = grid.cell(column, row);
        // Lengths are multiplied by the slowness, so that they are times.
        let slowness = self.model.slowness()[cell] * self.field.per_second;
        let between = |a: Point, b: Point| [((b.x - a.x) * slowness) as f32, ((b.z - a.z) * slowness) as f32];
        let origin = grid.corner(column, row);
        let [x, z] = between(origin, here.point);
        let [run, rise] = between(origin, grid.corner(column + 1, row));
        let (height, length) = ((grid.thickness(row) * slowness) as f32, (run * run + rise * rise).sqrt());
        let (cosine, sine) = (run / length, rise / length);

        // Left, top, right and bottom.
        let middle = Place::new(2 * column + 1, 2 * row + 1);
        let edges = [middle.shifted(-1, 0), middle.shifted(0, -1), middle.shifted(1, 0), middle.shifted(0, 1)];
        let (upright, lying) =
            (|edge: usize| self.times_down(edge, row), |boundary| self.times_along(column, boundary));
        let (above, Place { across, down }) = (z + height, here.place);
        let rim = Rim {
            times: [upright(column), lying(row), upright(column + 1), lying(row + 1)],
            length: [height, length, height, length],
            along: [-z, x * cosine + z * sine, rise - z, x * cosine + above * sine],
            away: [x, z * cosine - x * sine, x - run, above * cosine - x * sine].map(f32::abs),
            on_it: [edges[0].across == across, edges[1].down == down, edges[2].across == across, edges[3].down == down],
        };
        let Departure { side, spans, time, arrival } = rim.soonest(simd, at.time);
        if arrival < best.arrival {
            *best = Foot { arrival, time, edge: edges[side], spans, cell };
        }
    }
}
