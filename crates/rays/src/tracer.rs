//! Tracing every ray of a survey, in parallel.

use std::ops::Range;

use fearless_simd::Level;
use rayon::prelude::*;
use seistomo_model::statistics::extent;
use seistomo_model::{Model, Outside, Point, Survey};

use crate::bend::Bender;
use crate::descent::Descent;
use crate::field::{Field, LANES, SPANS};
use crate::path::{Ray, Vertex, time_along};
use crate::search::search;
use crate::straight::{taut, walk};

/// The rays that one task traces from a finished field.
const RAYS_PER_TASK: usize = 32;

/// The kind of ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// First arrivals, head waves included, which obey Snell's law at each cell edge.
    Bending,
    /// The shortest line that stays in the ground, whatever the velocities.
    Straight,
}

/// Traces rays. The result is the same on any number of threads and any vector instructions.
#[derive(Clone, Copy, Debug)]
pub struct Tracer {
    method: Method,
    tolerance: f64,
    level: Level,
}

/// One ray to trace: from a station that has a lane in the search, to one that does not.
#[derive(Clone, Copy)]
struct Task {
    pair: usize,
    origin: usize,
    target: usize,
}

impl Tracer {
    /// A tracer that uses the best vector instructions of this processor.
    pub fn new(method: Method) -> Self {
        Self { method, tolerance: 1e-6, level: Level::new() }
    }

    /// Stops bending a ray when about this fraction of its time is left to gain. Infinity skips bending.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Uses no vector instructions: the reference that the vector code is tested against.
    pub fn scalar(self) -> Self {
        Self { level: Level::fallback(), ..self }
    }

    /// The traveltime of each pair of the survey, in seconds.
    pub fn times(&self, model: &Model, survey: &Survey) -> Result<Vec<f64>, Outside> {
        self.trace(model, survey, |ray| ray.time())
    }

    /// The crossing points of each ray, from its source to its receiver.
    ///
    /// Angles converge as the square root of the time, so these are bent further than times need.
    pub fn paths(&self, model: &Model, survey: &Survey) -> Result<Vec<Vec<Point>>, Outside> {
        self.with_tolerance(1e-14).trace(model, survey, |ray| ray.points().collect())
    }

    /// What `keep` makes of the ray of each pair of the survey, in the survey's order.
    pub fn trace<T: Send>(
        &self,
        model: &Model,
        survey: &Survey,
        keep: impl Fn(Ray<'_>) -> T + Sync,
    ) -> Result<Vec<T>, Outside> {
        let grid = model.grid();
        let admit = |stations: &[Point]| -> Result<Vec<Vertex>, Outside> {
            stations.iter().map(|&station| Ok(Vertex::station(grid, grid.admit(station)?))).collect()
        };
        let (mut origins, mut targets) = (admit(survey.shots())?, admit(survey.receivers())?);
        // By reciprocity the search can start from whichever side has fewer stations.
        // A tie goes by position, so that swapping the two sides gives the very same rays.
        let by_position =
            || targets.iter().zip(&origins).map(|(a, b)| a.point.order(&b.point)).find(|order| order.is_ne());
        let swapped =
            targets.len().cmp(&origins.len()).then_with(|| by_position().unwrap_or(std::cmp::Ordering::Equal)).is_lt();
        if swapped {
            std::mem::swap(&mut origins, &mut targets);
        }
        let mut groups = vec![Vec::new(); origins.len().div_ceil(LANES)];
        for pair in 0..survey.len() {
            let (shot, receiver) = (survey.shot_of(pair), survey.receiver_of(pair));
            let (origin, target) = if swapped { (receiver, shot) } else { (shot, receiver) };
            groups[origin / LANES].push(Task { pair, origin, target });
        }

        let trace_group = |(tasks, sources): (&Vec<Task>, &[Vertex])| -> Vec<Vec<(usize, T)>> {
            let field = (self.method == Method::Bending).then(|| self.solve(model, sources, tasks, &targets));
            let trace_some = |tasks: &[Task]| {
                let mut scratch = Scratch::default();
                let trace_one = |task: &Task| {
                    let (lane, target) = (task.origin % LANES, targets[task.target]);
                    let time = match &field {
                        Some(field) => scratch.bending(
                            &Descent { model, field, lane, source: sources[lane], tolerance: self.tolerance },
                            target,
                        ),
                        None => scratch.straight(model, target, sources[lane]),
                    };
                    if !swapped {
                        reverse(&mut scratch.path);
                    }
                    (task.pair, keep(Ray { path: &scratch.path, time }))
                };
                tasks.iter().map(trace_one).collect()
            };
            tasks.par_chunks(RAYS_PER_TASK).map(trace_some).collect()
        };
        let traced: Vec<_> = groups.par_iter().zip(origins.par_chunks(LANES)).map(trace_group).collect();

        let mut ordered: Vec<Option<T>> = std::iter::repeat_with(|| None).take(survey.len()).collect();
        for (pair, kept) in traced.into_iter().flatten().flatten() {
            ordered[pair] = Some(kept);
        }
        Ok(ordered.into_iter().flatten().collect())
    }

    /// The field of `sources` over just the columns that their rays can need.
    fn solve(&self, model: &Model, sources: &[Vertex], tasks: &[Task], targets: &[Vertex]) -> Field {
        let grid = model.grid();
        let stations = sources.iter().chain(tasks.iter().map(|task| &targets[task.target]));
        let (left, right) = extent(stations.map(|station| station.point.x));
        let mut margin = grid.depth();
        loop {
            let columns: Range<usize> = grid.column_at(left - margin)..grid.column_at(right + margin) + 1;
            let field = search(self.level, model, sources, columns);
            if !may_gain_outside(model, &field, tasks, targets) {
                return field;
            }
            margin *= 3.0;
        }
    }
}

/// Whether a wave could leave the field's columns and still be first at a target, supposing that
/// it came back at the greatest velocity found in them.
fn may_gain_outside(model: &Model, field: &Field, tasks: &[Task], targets: &[Vertex]) -> bool {
    let grid = model.grid();
    let cells = grid.cell(field.columns.start, 0)..grid.cell(field.columns.end, 0);
    let least_slowness = extent(model.slowness()[cells].iter().copied()).0 * field.per_second;
    let mut open_sides =
        [field.columns.start, field.columns.end].into_iter().filter(|&edge| edge % grid.columns() != 0);
    open_sides.any(|edge| {
        let nodes = &field.times[field.on_edge(edge, 0, 0)..=field.on_edge(edge, grid.rows() - 1, SPANS)];
        let escape: [f32; LANES] =
            std::array::from_fn(|lane| nodes.iter().fold(f32::INFINITY, |t, node| t.min(node[lane])));
        tasks.iter().any(|task| {
            let (lane, target) = (task.origin % LANES, targets[task.target]);
            let corner = field.on_edge(target.place.across as usize / 2, target.place.down as usize / 2, 0);
            let back = least_slowness * (target.point.x - grid.edges()[edge]).abs();
            escape[lane] + (back as f32) < field.times[corner][lane]
        })
    })
}

/// Buffers that serve one ray after another. `path` runs from the target to the origin.
#[derive(Default)]
struct Scratch {
    path: Vec<Vertex>,
    rival: Vec<Vertex>,
    bender: Bender,
}

impl Scratch {
    fn straight(&mut self, model: &Model, from: Vertex, to: Vertex) -> f64 {
        taut(model, from, to, &mut self.path);
        time_along(&self.path)
    }

    fn bending(&mut self, descent: &Descent<'_>, target: Vertex) -> f64 {
        let (model, tolerance, mut fork) = (descent.model, descent.tolerance, None);
        let arrived = descent.trace(target, &mut self.path, &mut fork);
        if tolerance.is_infinite() && arrived {
            return time_along(&self.path);
        }
        let stem = fork.map(|fork| self.path[..fork.steps].to_vec()).unwrap_or_default();
        let mut time = if arrived { self.bender.bend(model, &mut self.path, tolerance) } else { f64::INFINITY };

        // Bending finds a local minimum. Its rivals are the fronts that met near it, and the straight line.
        if let Some(fork) = fork {
            for far_end in [false, true] {
                self.rival.clone_from(&stem);
                if descent.branch(&fork, far_end, &mut self.rival) {
                    time = self.challenge(model, time, tolerance);
                }
            }
        }
        self.rival.clear();
        self.rival.push(target);
        if walk(model, descent.source, time * (1.0 - 1e-12), &mut self.rival) {
            time = self.challenge(model, time, tolerance);
        }
        time
    }

    /// Bends the rival, and keeps it if it beats `time`. Returns the winner's time.
    fn challenge(&mut self, model: &Model, time: f64, tolerance: f64) -> f64 {
        let rival = self.bender.bend(model, &mut self.rival, tolerance);
        if rival < time {
            std::mem::swap(&mut self.path, &mut self.rival);
        }
        rival.min(time)
    }
}

fn reverse(path: &mut [Vertex]) {
    path.reverse();
    for i in 1..path.len() {
        (path[i - 1].cell, path[i - 1].slowness) = (path[i].cell, path[i].slowness);
    }
}
