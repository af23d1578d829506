//! The least-time reflection: two first arrivals that meet on the reflector.
//!
//! One search carries the waves down to the reflector, and a second one up from it (de Kool and others, 2006). The
//! descent of the second shows roughly where a ray is reflected. That point then slides along the reflector until the
//! two bent legs make equal angles with it.

use rayon::prelude::*;
use seistomo_model::Point;
use seistomo_model::statistics::extent;

use crate::descent::{Descent, Origin, SEEDS_PER_COLUMN};
use crate::field::{COARSE, Field, LANES};
use crate::medium::Medium;
use crate::path::{Vertex, reverse, time_along};
use crate::ray::{Bounce, Ray, Visitor};
use crate::scratch::Scratch;
use crate::search::{Seed, search, search_from};
use crate::stations::{Stations, Task};
use crate::tracer::Stage;
use crate::{Method, Tracer};

const MOST_TRIALS: usize = 40;
/// Reflections take long enough that a few make a task.
const RAYS_PER_TASK: usize = 8;

/// The waves of up to eight stations.
struct Waves {
    /// Points of the reflector from left to right, with the times at which the waves reach them.
    seeds: Vec<Seed>,
    /// The waves on their way down, and up; `None` for straight rays.
    fields: Option<[Field<COARSE>; 2]>,
}

/// A path by way of one point of the reflector.
#[derive(Clone, Copy)]
struct Trial {
    bounce: Bounce,
    time: f64,
    /// What is minimised: the time, or for straight rays the length.
    cost: f64,
    /// Its derivative by the x of the point.
    slope: f64,
}

/// The paths from the reflector to the origin, and to the target.
type Legs = [Vec<Vertex>; 2];

struct Reflector<'a> {
    tracer: &'a Tracer,
    medium: &'a Medium<'a>,
}

/// Shows `visit` the reflection from the reflector of `medium` for each task of the `groups`.
pub(crate) fn reflections(
    tracer: &Tracer,
    medium: &Medium<'_>,
    stations: &Stations,
    groups: &[Vec<Task>],
    visit: Visitor<'_>,
) {
    let reflector = Reflector { tracer, medium };
    let trace_group = |(tasks, sources): (&Vec<Task>, &[Vertex])| {
        let ends = tasks.iter().map(|task| &stations.targets[task.target]).chain(sources);
        let waves = reflector.waves(sources, extent(ends.map(|end| end.point.x)));
        let trace_one = |scratch: &mut Scratch, task: &Task| {
            seistomo_model::interrupt::check();
            let ends = [stations.origins[task.origin], stations.targets[task.target]];
            let (lane, frequency) = (task.origin % LANES, tracer.frequency);
            let estimate = reflector.rising(&waves, lane).map(|descent| descent.arrival(ends[1]).seconds);
            if let Some(time) = estimate.filter(|_| tracer.last_stage == Stage::Search) {
                return visit(Ray {
                    pair: task.pair,
                    path: &[],
                    time,
                    estimate: time,
                    bounce: None,
                    medium,
                    frequency,
                });
            }
            let (Trial { bounce, time, .. }, mut legs) = reflector.least(&waves, lane, ends, scratch);
            if stations.swapped {
                legs.reverse();
            }
            let [mut path, up] = legs;
            reverse(&mut path);
            path.pop();
            path.extend(up);
            let estimate = estimate.unwrap_or(time);
            visit(Ray { pair: task.pair, path: &path, time, estimate, bounce: Some(bounce), medium, frequency });
        };
        tasks.par_iter().with_max_len(RAYS_PER_TASK).for_each_init(Scratch::default, trace_one);
    };
    let groups = groups.par_iter().zip(stations.origins.par_chunks(LANES));
    groups.filter(|(tasks, _)| !tasks.is_empty()).for_each(trace_group);
}

impl Reflector<'_> {
    fn vertex(&self, x: f64) -> Vertex {
        Vertex::station(self.medium.model.grid(), self.medium.reflector_at(x))
    }

    fn descent<'a>(&'a self, field: &'a Field<COARSE>, lane: usize, origin: Origin<'a>) -> Descent<'a, COARSE> {
        let (tolerance, level) = (self.tracer.rival_tolerance(), self.tracer.level);
        Descent { model: &self.medium.model, field, lane, origin, tolerance, level }
    }

    /// The descent of a reflected wave; `None` for straight rays.
    fn rising<'a>(&'a self, waves: &'a Waves, lane: usize) -> Option<Descent<'a, COARSE>> {
        waves.fields.as_ref().map(|[_, up]| self.descent(up, lane, Origin::Reflector(&waves.seeds)))
    }

    /// The waves of `sources`, for pairs whose stations lie between `left` and `right`.
    fn waves(&self, sources: &[Vertex], (left, right): (f64, f64)) -> Waves {
        let (model, grid, level) = (&*self.medium.model, self.medium.model.grid(), self.tracer.level);
        let columns = grid.column_at(left - grid.depth())..grid.column_at(right + grid.depth()) + 1;
        let down = (self.tracer.method == Method::Bending).then(|| search(level, model, sources, columns.clone()));
        let seed = |index: usize| {
            let (column, step) = (index / SEEDS_PER_COLUMN, (index % SEEDS_PER_COLUMN) as f64 + 0.5);
            let vertex = self.vertex(grid.edges()[column] + grid.width(column) * step / SEEDS_PER_COLUMN as f64);
            let time = |lane: usize| match (&down, sources.get(lane)) {
                (Some(down), Some(&source)) => self.descent(down, lane, Origin::Station(source)).arrival(vertex).time,
                _ => f32::INFINITY,
            };
            Seed { vertex, times: std::array::from_fn(time) }
        };
        let seeds: Vec<Seed> = (SEEDS_PER_COLUMN * columns.start..SEEDS_PER_COLUMN * columns.end).map(seed).collect();
        Waves { fields: down.map(|down| [down, search_from(level, model, &seeds, columns)]), seeds }
    }

    /// The legs that the search shows; or else straight ones, by way of the seed that makes them shortest.
    fn first_legs(&self, waves: &Waves, lane: usize, ends: [Vertex; 2], scratch: &mut Scratch) -> Legs {
        if let Some(([down, _], up)) = waves.fields.as_ref().zip(self.rising(waves, lane))
            && scratch.bending(&up, &up.arrival(ends[1])).is_finite()
        {
            let mut rising = self.polished(scratch);
            reverse(&mut rising);
            let down = self.descent(down, lane, Origin::Station(ends[0]));
            scratch.bending(&down, &down.arrival(rising[0]));
            return [self.polished(scratch), rising];
        }
        let length = |seed: &Seed| ends.iter().map(|end| end.point.distance(seed.vertex.point)).sum::<f64>();
        let seed = waves.seeds.iter().min_by(|a, b| length(a).total_cmp(&length(b))).expect("a grid has columns");
        ends.map(|end| {
            scratch.straight(&self.medium.model, seed.vertex, end);
            scratch.path.clone()
        })
    }

    /// The leg in `scratch`, bent as far as those of later trials, whose times it is compared with.
    fn polished(&self, scratch: &mut Scratch) -> Vec<Vertex> {
        if self.tracer.tolerance < self.tracer.rival_tolerance() {
            scratch.polish(&self.medium.model, self.tracer.tolerance);
        }
        scratch.path.clone()
    }

    /// Fills `legs` with those by way of the reflector at `x`, starting from `earlier` ones.
    fn move_legs(&self, earlier: &Legs, x: f64, scratch: &mut Scratch, legs: &mut Legs) {
        let (model, here) = (&*self.medium.model, self.vertex(x));
        for (earlier, leg) in earlier.iter().zip(legs) {
            match self.tracer.method {
                Method::Bending => scratch.moved(model, earlier, here, self.tracer.tolerance),
                Method::Straight => scratch.straight(model, here, earlier[earlier.len() - 1]),
            };
            std::mem::swap(leg, &mut scratch.path);
        }
    }

    fn measure(&self, legs: &Legs) -> Trial {
        let (point, grid) = (legs[0][0].point, self.medium.model.grid());
        let nudge = 1e-6 * grid.width(grid.column_at(point.x));
        // The gradients of the time and of the length, by the position of the point.
        let (mut time, mut length, mut gradients) = (0.0, 0.0, [Point::default(); 2]);
        for leg in legs {
            time += time_along(leg);
            length += point.distance(leg[leg.len() - 1].point);
            if let Some([from, to]) = leg.windows(2).find(|pair| pair[1].point.distance(point) > nudge) {
                let gap = from.point.distance(to.point);
                for (gradient, factor) in gradients.iter_mut().zip([from.slowness / gap, 1.0 / gap]) {
                    gradient.x -= factor * (to.point.x - from.point.x);
                    gradient.z -= factor * (to.point.z - from.point.z);
                }
            }
        }
        let [before, after] = [-nudge, nudge].map(|shift| self.medium.reflector_at(point.x + shift).z);
        let tangent = Point::new(1.0, (after - before) / (2.0 * nudge));
        let (cost, gradient) =
            if self.tracer.method == Method::Bending { (time, gradients[0]) } else { (length, gradients[1]) };
        let bounce = Bounce { reflector: self.medium.reflector, point, time_per_depth: -gradients[0].z };
        Trial { bounce, time, cost, slope: gradient.dot(tangent) }
    }

    /// The reflection between two `ends`. It walks downhill until the slope turns, then closes in.
    fn least(&self, waves: &Waves, lane: usize, ends: [Vertex; 2], scratch: &mut Scratch) -> (Trial, Legs) {
        let (mut legs, mut spare) = (self.first_legs(waves, lane, ends, scratch), Legs::default());
        let (grid, mut best) = (self.medium.model.grid(), self.measure(&legs));
        let width = grid.width(grid.column_at(best.bounce.point.x));
        let inset = 1e-3 * width;
        let (left, right) = (grid.edges()[0] + inset, grid.edges()[grid.columns()] - inset);

        let (mut near, mut far, mut stride) = (best, None::<Trial>, 0.5 * width);
        for round in 0..MOST_TRIALS {
            let from = near.bounce.point.x;
            let (x, reach) = match far {
                None => ((from - stride * near.slope.signum()).max(left).min(right), 4.0 * stride),
                Some(far) => {
                    // The secant alone can creep, where the slope jumps at a kink.
                    let secant = (near.slope / (near.slope - far.slope)).clamp(0.02, 0.98);
                    let gap = far.bounce.point.x - from;
                    (from + gap * if round % 3 == 2 { 0.5 } else { secant }, gap.abs())
                }
            };
            if x == from || best.slope.abs() * reach <= self.tracer.tolerance * best.cost || reach < 1e-6 * inset {
                break;
            }
            self.move_legs(&legs, x, scratch, &mut spare);
            let trial = self.measure(&spare);
            if (trial.slope > 0.0) == (near.slope > 0.0) {
                (near, stride) = (trial, 2.0 * stride);
            } else {
                far = Some(trial);
            }
            if trial.cost < best.cost {
                best = trial;
                std::mem::swap(&mut legs, &mut spare);
            }
        }
        (best, legs)
    }
}
