//! Tracing every ray of a survey, in parallel.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use seistomo_model::interrupt;
use seistomo_model::statistics::extent;
use seistomo_model::{Model, Outside, Point, Survey};

use crate::descent::{Descent, Origin};
use crate::field::{COARSE, FINE, Field, LANES};
use crate::medium::Medium;
use crate::near::Near;
use crate::path::{Vertex, reverse, time_along};
use crate::ray::{Ray, Visitor};
use crate::reflect::reflections;
use crate::scratch::Scratch;
use crate::search::search;
use crate::stations::{Stations, Task};
use crate::tracer::{EXACT, Method, Stage, Tracer};

/// The most rays of a gather that one task traces. Only they can share the common parts of their paths.
const RAYS_PER_TASK: usize = 256;

impl Tracer {
    /// The traveltime of each pair of the survey, in seconds.
    pub fn times(&self, model: &Model, survey: &Survey) -> Result<Vec<f64>, Outside> {
        self.trace(model, survey, |ray| ray.time())
    }

    /// The times of the search alone, which take a tenth as long. They err by some thousandths, early or late, but
    /// that error changes slowly and smoothly with the model.
    pub fn estimates(&self, model: &Model, survey: &Survey) -> Result<Vec<f64>, Outside> {
        Self { last_stage: Stage::Search, ..*self }.trace(model, survey, |ray| ray.estimate())
    }

    /// The crossing points of each ray, from its source to its receiver.
    pub fn paths(&self, model: &Model, survey: &Survey) -> Result<Vec<Vec<Point>>, Outside> {
        self.for_paths().trace(model, survey, |ray| ray.points().collect())
    }

    /// What `keep` makes of the ray of each pair of the survey, in the survey's order.
    pub fn trace<T: Send>(
        &self,
        model: &Model,
        survey: &Survey,
        keep: impl Fn(Ray<'_>) -> T + Sync,
    ) -> Result<Vec<T>, Outside> {
        let slots: Vec<Mutex<Option<T>>> = std::iter::repeat_with(Mutex::default).take(survey.len()).collect();
        self.visit_rays(model, survey, &|ray| {
            *slots[ray.pair].lock().unwrap_or_else(PoisonError::into_inner) = Some(keep(ray));
        })?;
        Ok(slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner)).collect())
    }

    /// Shows `visit` the ray of each pair.
    ///
    /// This is not generic, so the search and the descent are compiled once, here, and not again in each crate that
    /// traces rays. They come in a version for each set of vector instructions, and are slow to compile.
    fn visit_rays(&self, model: &Model, survey: &Survey, visit: Visitor<'_>) -> Result<(), Outside> {
        let medium = Medium::new(model, 0);
        let stations = Stations::new(model.grid(), &medium, survey)?;
        if self.tolerance > EXACT {
            self.first_arrivals::<COARSE>(&medium, &stations, survey, visit);
        } else {
            self.first_arrivals::<FINE>(&medium, &stations, survey, visit);
        }
        for phase in 1..=survey.reflectors() {
            reflections(self, &Medium::new(model, phase), &stations, &stations.groups(survey, phase), visit);
        }
        Ok(())
    }

    /// Shows `visit` each first arrival.
    fn first_arrivals<const NODES: usize>(
        &self,
        medium: &Medium<'_>,
        stations: &Stations,
        survey: &Survey,
        visit: Visitor<'_>,
    ) {
        let (model, targets) = (&*medium.model, &stations.targets);
        // Buffers that have grown to the size of a gather serve the next one.
        let idle: Mutex<Vec<Scratch>> = Mutex::default();
        let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let trace_group = |(tasks, sources): (&Vec<Task>, &[Vertex])| {
            interrupt::check();
            let field = (self.method == Method::Bending && !tasks.is_empty())
                .then(|| self.solve::<NODES>(model, sources, tasks, targets));
            let graphs: [OnceLock<Option<Near<'_>>>; LANES] = Default::default();
            let trace_some = |tasks: &[Task]| {
                interrupt::check();
                let spare = idle().pop();
                let mut own = spare.unwrap_or_default();
                let scratch = &mut own;
                scratch.change_origin();
                for task in tasks {
                    let (lane, target) = (task.origin % LANES, targets[task.target]);
                    let (time, estimate) = match &field {
                        Some(field) => {
                            self.bent(medium, (field, lane), &graphs[lane], [sources[lane], target], scratch)
                        }
                        None => [scratch.straight(model, target, sources[lane]); 2].into(),
                    };
                    if !stations.swapped {
                        reverse(&mut scratch.path);
                    }
                    let (path, frequency) = (&scratch.path, self.frequency);
                    visit(Ray { pair: task.pair, path, time, estimate, bounce: None, medium, frequency });
                }
                idle().push(own);
            };
            let gathers = tasks.chunk_by(|a, b| a.origin == b.origin);
            let parts: Vec<&[Task]> = gathers.flat_map(|gather| gather.chunks(RAYS_PER_TASK)).collect();
            parts.into_par_iter().for_each(trace_some);
        };
        let groups = stations.groups(survey, 0);
        groups.par_iter().zip(stations.origins.par_chunks(LANES)).for_each(trace_group);
    }

    /// Leaves the first arrival in `scratch`, and returns its time and its estimate. `graph` is that round the source.
    fn bent<'a, const NODES: usize>(
        &self,
        medium: &'a Medium<'_>,
        (field, lane): (&Field<NODES>, usize),
        graph: &OnceLock<Option<Near<'a>>>,
        [source, target]: [Vertex; 2],
        scratch: &mut Scratch,
    ) -> (f64, f64) {
        let (model, tolerance) = (&*medium.model, self.rival_tolerance());
        let descent = Descent { model, field, lane, origin: Origin::Station(source), tolerance, level: self.level };
        let arrival = descent.arrival(target);
        let estimate = arrival.seconds;
        match self.last_stage {
            Stage::Search => return (estimate, estimate),
            Stage::Descent if scratch.sketch(&descent, &arrival) => return (time_along(&scratch.path), estimate),
            _ => {}
        }
        let mut time = scratch.bending(&descent, &arrival);
        time = scratch.try_floor(medium, time, tolerance);
        if self.tolerance > EXACT {
            if self.shares {
                scratch.share();
            }
            return (time, estimate);
        }
        if Near::reaches(model, &source, &target)
            && let Some(graph) = graph.get_or_init(|| Near::new(model, source))
        {
            time = scratch.try_graph(model, graph, time, tolerance);
        }
        if self.tolerance < EXACT {
            time = scratch.polish(model, self.tolerance);
        }
        scratch.share();
        (time, estimate)
    }

    /// The field of `sources` over just the columns that their rays can need.
    fn solve<const NODES: usize>(
        &self,
        model: &Model,
        sources: &[Vertex],
        tasks: &[Task],
        targets: &[Vertex],
    ) -> Field<NODES> {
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
fn may_gain_outside<const NODES: usize>(
    model: &Model,
    field: &Field<NODES>,
    tasks: &[Task],
    targets: &[Vertex],
) -> bool {
    let grid = model.grid();
    let cells = grid.cell(field.columns.start, 0)..grid.cell(field.columns.end, 0);
    let least_slowness = extent(model.slowness()[cells].iter().copied()).0 * field.per_second;
    let mut open_sides =
        [field.columns.start, field.columns.end].into_iter().filter(|&edge| edge % grid.columns() != 0);
    open_sides.any(|edge| {
        let nodes = &field.times[field.on_edge(edge, 0, 0)..=field.on_edge(edge, grid.rows() - 1, NODES - 1)];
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
