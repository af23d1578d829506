//! The least-time reflection: two first arrivals that meet on the reflector.
//!
//! The fields of the two stations show roughly where the sum of their times is least. The point then
//! slides along the reflector until the two bent legs make equal angles with it.

use rayon::prelude::*;
use seistomo_model::statistics::extent;
use seistomo_model::{Point, Survey};

use crate::descent::Descent;
use crate::field::{Field, LANES};
use crate::medium::Medium;
use crate::path::{Vertex, reverse};
use crate::ray::{Bounce, Ray};
use crate::scratch::Scratch;
use crate::search::search;
use crate::stations::{Stations, Task};
use crate::{Method, Tracer};

const MOST_TRIALS: usize = 40;

/// The waves of up to eight stations.
struct Waves<'a> {
    sources: &'a [Vertex],
    field: Option<Field>,
    /// The first column that they cover.
    first: usize,
    /// Their time at the reflector in the middle of each column; for straight rays, their distance.
    arrivals: Vec<[f64; LANES]>,
}

/// One station's wave.
type Leg<'a> = (&'a Waves<'a>, usize);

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

struct Reflector<'a> {
    tracer: &'a Tracer,
    medium: &'a Medium<'a>,
}

/// What `keep` makes of the reflection of each pair of the survey, with the pair's number.
pub(crate) fn reflections<T: Send>(
    tracer: &Tracer,
    medium: &Medium<'_>,
    stations: &Stations,
    survey: &Survey,
    keep: &(impl Fn(Ray<'_>) -> T + Sync),
) -> Vec<(usize, T)> {
    let reflector = Reflector { tracer, medium };
    let ends = |task: &Task| [stations.origins[task.origin].point.x, stations.targets[task.target].point.x];
    let waves = |(tasks, sources): (&Vec<Task>, _)| reflector.waves(sources, extent(tasks.iter().flat_map(ends)));
    let (by_origin, by_target) =
        (stations.groups(survey, true, |task| task.origin), stations.groups(survey, true, |task| task.target));
    let origins: Vec<Waves<'_>> = by_origin.par_iter().zip(stations.origins.par_chunks(LANES)).map(waves).collect();

    let trace_group = |(tasks, sources): (&Vec<Task>, _)| {
        let (targets, mut scratch, mut path) = (waves((tasks, sources)), Scratch::default(), Vec::new());
        let trace_one = |task: &Task| {
            let mut legs = [(&origins[task.origin / LANES], task.origin % LANES), (&targets, task.target % LANES)];
            if stations.swapped {
                legs.reverse();
            }
            let Trial { bounce, time, .. } = reflector.least(legs, &mut scratch, &mut path);
            (task.pair, keep(Ray { path: &path, time, bounce: Some(bounce), medium, frequency: tracer.frequency }))
        };
        tasks.iter().map(trace_one).collect::<Vec<_>>()
    };
    by_target.par_iter().zip(stations.targets.par_chunks(LANES)).flat_map_iter(trace_group).collect()
}

impl<'a> Reflector<'a> {
    fn vertex(&self, x: f64) -> Vertex {
        Vertex::station(self.medium.model.grid(), self.medium.reflector_at(x))
    }

    fn descent<'b>(&'b self, field: &'b Field, sources: &[Vertex], lane: usize) -> Descent<'b> {
        Descent { model: &self.medium.model, field, lane, source: sources[lane], tolerance: self.tracer.tolerance }
    }

    /// The waves of `sources`, for pairs whose stations lie between `left` and `right`.
    fn waves(&self, sources: &'a [Vertex], (left, right): (f64, f64)) -> Waves<'a> {
        if left > right {
            return Waves { sources, field: None, first: 0, arrivals: Vec::new() };
        }
        let (model, grid) = (&*self.medium.model, self.medium.model.grid());
        let (left, right) = extent(sources.iter().map(|source| source.point.x).chain([left, right]));
        let columns = grid.column_at(left - grid.depth())..grid.column_at(right + grid.depth()) + 1;
        let field =
            (self.tracer.method == Method::Bending).then(|| search(self.tracer.level, model, sources, columns.clone()));
        let arrivals = |column: usize| {
            let here = self.vertex(grid.middle(column));
            std::array::from_fn(|lane| match (&field, sources.get(lane)) {
                (_, None) => f64::INFINITY,
                (Some(field), _) => self.descent(field, sources, lane).time_at(here),
                (None, Some(source)) => source.point.distance(here.point),
            })
        };
        Waves { sources, first: columns.start, arrivals: columns.clone().map(arrivals).collect(), field }
    }

    /// Fills `path` with the two legs by way of the reflector at `x`.
    fn trial(&self, legs: [Leg<'_>; 2], x: f64, scratch: &mut Scratch, path: &mut Vec<Vertex>) -> Trial {
        let (here, grid) = (self.vertex(x), self.medium.model.grid());
        // The gradients of the time and of the length, by the position of the point.
        let (mut time, mut length, mut gradients) = (0.0, 0.0, [Point::default(); 2]);
        path.clear();
        for (waves, lane) in legs {
            time += match &waves.field {
                Some(field) => scratch.bending(&self.descent(field, waves.sources, lane), here),
                None => scratch.straight(&self.medium.model, here, waves.sources[lane]),
            };
            length += here.point.distance(waves.sources[lane].point);
            let least = 1e-6 * grid.width(grid.column_at(x));
            if let Some([from, to]) = scratch.path.windows(2).find(|pair| pair[1].point.distance(here.point) > least) {
                let gap = from.point.distance(to.point);
                for (gradient, factor) in gradients.iter_mut().zip([from.slowness / gap, 1.0 / gap]) {
                    gradient.x -= factor * (to.point.x - from.point.x);
                    gradient.z -= factor * (to.point.z - from.point.z);
                }
            }
            if path.pop().is_none() {
                reverse(&mut scratch.path);
            }
            path.extend(&scratch.path);
        }
        let nudge = 1e-6 * grid.width(grid.column_at(x));
        let tangent = Point::new(
            1.0,
            (self.medium.reflector_at(x + nudge).z - self.medium.reflector_at(x - nudge).z) / (2.0 * nudge),
        );
        let (cost, gradient) = if legs[0].0.field.is_some() { (time, gradients[0]) } else { (length, gradients[1]) };
        Trial {
            bounce: Bounce { point: here.point, time_per_depth: -gradients[0].z },
            time,
            cost,
            slope: gradient.dot(tangent),
        }
    }

    /// Fills `path` with the reflection. It walks downhill until the slope turns, then closes in.
    fn least(&self, legs: [Leg<'_>; 2], scratch: &mut Scratch, path: &mut Vec<Vertex>) -> Trial {
        let grid = self.medium.model.grid();
        let [a, b] = legs.map(|(waves, _)| (waves.first, waves.first + waves.arrivals.len()));
        let columns = a.0.max(b.0)..a.1.min(b.1);
        let sum =
            |column: usize| legs.iter().map(|(waves, lane)| waves.arrivals[column - waves.first][*lane]).sum::<f64>();
        let column = columns.clone().min_by(|&a, &b| sum(a).total_cmp(&sum(b))).unwrap_or(columns.start);
        let inset = 1e-3 * grid.width(column);
        let (left, right) = (grid.edges()[columns.start] + inset, grid.edges()[columns.end] - inset);

        let mut best = self.trial(legs, grid.middle(column), scratch, path);
        let (mut near, mut far, mut stride, mut spare) = (best, None::<Trial>, 0.5 * grid.width(column), Vec::new());
        for round in 0..MOST_TRIALS {
            let from = near.bounce.point.x;
            let (x, reach) = match far {
                None => ((from - stride * near.slope.signum()).clamp(left, right), 4.0 * stride),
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
            let trial = self.trial(legs, x, scratch, &mut spare);
            if (trial.slope > 0.0) == (near.slope > 0.0) {
                (near, stride) = (trial, 2.0 * stride);
            } else {
                far = Some(trial);
            }
            if trial.cost < best.cost {
                best = trial;
                std::mem::swap(path, &mut spare);
            }
        }
        best
    }
}
