//! Tracing one ray from a finished field.

use seistomo_model::Model;

use crate::bend::Bender;
use crate::descent::{Arrival, Descent, Origin};
use crate::finished::FinishedRays;
use crate::fork::Forks;
use crate::medium::Medium;
use crate::near::Near;
use crate::path::{Vertex, time_along};
use crate::straight::{taut, walk};

/// A ray whose start is moved rejoins its old course after this many times that shift, so at an angle of 15° at most.
const LEVER: f64 = 4.0;

/// The dense graph's path is bent unless it is later than the ray by this fraction, which is within the 0.5 % that the
/// tests allow a ray.
const GRAPH_LATENESS: f64 = 0.003;

/// A descent joins a finished ray that crosses its edge within this fraction of the edge: about what the descent itself
/// errs by. It is then bent from there.
const RAY_JOINS: f64 = 0.05;
/// A sketch serves only to say which cells a ray crosses, so it may stray as far as those stay mostly the same.
const SKETCH_JOINS: f64 = 0.25;

/// Buffers that serve one ray after another. `path` runs from the target to the origin.
#[derive(Default)]
pub(crate) struct Scratch {
    pub path: Vec<Vertex>,
    rival: Vec<Vertex>,
    /// The start of the descent, from which its branches leave.
    stem: Vec<Vertex>,
    finished: FinishedRays,
    bender: Bender,
}

impl Scratch {
    pub fn straight(&mut self, model: &Model, from: Vertex, to: Vertex) -> f64 {
        taut(model, from, to, &mut self.path);
        time_along(&self.path)
    }

    /// Forgets the rays that later ones could join, since those have another origin.
    pub fn change_origin(&mut self) {
        self.finished.clear();
    }

    /// Lets later rays from the same origin join this one.
    pub fn share(&mut self) {
        self.finished.add(&self.path);
    }

    /// Takes the descent as it is, and shares it. Returns false if the field leads nowhere.
    pub fn sketch<const NODES: usize>(&mut self, descent: &Descent<'_, NODES>, arrival: &Arrival) -> bool {
        let arrived = descent.trace(arrival, &self.finished.within(SKETCH_JOINS), &mut self.path, &mut Forks::none());
        if arrived {
            self.share();
        }
        arrived
    }

    pub fn bending<const NODES: usize>(&mut self, descent: &Descent<'_, NODES>, arrival: &Arrival) -> f64 {
        let (model, tolerance, mut forks) = (descent.model, descent.tolerance, Forks::new(NODES, descent.tolerance));
        let arrived = descent.trace(arrival, &self.finished.within(RAY_JOINS), &mut self.path, &mut forks);
        if tolerance.is_infinite() && arrived {
            return time_along(&self.path);
        }
        self.stem.clear();
        self.stem.extend(&self.path[..forks.iter().last().map_or(0, |fork| fork.steps)]);
        let mut time = if arrived { self.bender.bend(model, &mut self.path, tolerance) } else { f64::INFINITY };

        // Bending finds a local minimum. Its rivals are the fronts that met near it, and the straight line.
        for fork in forks.iter() {
            for (far_end, beyond) in (0..fork.reach).flat_map(|beyond| [(false, beyond), (true, beyond)]) {
                if arrived && descent.is_on_front(&self.path, fork, far_end) {
                    continue;
                }
                self.rival.clear();
                self.rival.extend(&self.stem[..fork.steps]);
                if descent.branch(fork, far_end, beyond, &self.finished.within(RAY_JOINS), &mut self.rival) {
                    // Reflected waves set out at different times, and the rival must make up for that.
                    let handicap =
                        if arrived { descent.start_of(&self.rival) - descent.start_of(&self.path) } else { 0.0 };
                    let rival = self.challenge(model, time - handicap, tolerance);
                    time = if rival < time - handicap { rival } else { time };
                }
            }
        }
        if let Origin::Station(source) = descent.origin {
            self.rival.clear();
            self.rival.push(arrival.receiver);
            if walk(model, source, time * (1.0 - 1e-12), &mut self.rival) {
                time = self.challenge(model, time, tolerance);
            }
        }
        time
    }

    /// Finds the ray from `here` by bending an `earlier` one, which starts close by and has the same end.
    pub fn moved(&mut self, model: &Model, earlier: &[Vertex], here: Vertex, tolerance: f64) -> f64 {
        let (start, last) = (earlier[0].point, earlier.len() - 1);
        let reach = LEVER * start.distance(here.point);
        let joint = earlier.iter().position(|vertex| vertex.point.distance(start) > reach).unwrap_or(last);
        self.path.clear();
        self.path.push(here);
        walk(model, Vertex { settled: false, ..earlier[joint] }, f64::INFINITY, &mut self.path);
        self.path.extend(earlier[joint + 1..].iter().map(|&vertex| Vertex { settled: false, ..vertex }));
        self.bender.bend(model, &mut self.path, tolerance)
    }

    /// Challenges a ray with the shortest path through the graph round its origin.
    pub fn try_graph(&mut self, model: &Model, near: &Near<'_>, time: f64, tolerance: f64) -> f64 {
        let target = Vertex::new(self.path[0].point, self.path[0].place);
        let (arrival, node) = near.arrival(&target);
        if arrival > time * (1.0 + GRAPH_LATENESS) {
            return time;
        }
        self.rival.clear();
        self.rival.push(target);
        near.trace(node, &mut self.rival);
        self.challenge(model, time, tolerance)
    }

    /// Bends the ray further, to a finer `tolerance`.
    pub fn polish(&mut self, model: &Model, tolerance: f64) -> f64 {
        // The angle of a very short segment hardly shows in the time, and takes a second pass to come right.
        for _ in 0..2 {
            self.path.iter_mut().for_each(|vertex| vertex.settled = false);
            self.bender.bend(model, &mut self.path, tolerance);
        }
        time_along(&self.path)
    }

    /// Challenges a ray that never leaves the water with one along the floor. The search can miss that
    /// head wave where a column is wider than the water is deep.
    pub fn try_floor(&mut self, medium: &Medium<'_>, time: f64, tolerance: f64) -> f64 {
        let (model, segments) = (&*medium.model, &self.path[..self.path.len() - 1]);
        if segments.iter().any(|vertex| medium.ground_cell(vertex.cell as usize).is_some()) {
            return time;
        }
        let ends = [self.path[0], self.path[self.path.len() - 1]];
        let [down, up] = ends.map(|end| Vertex::station(model.grid(), medium.floor_at(end.point.x)));
        self.rival.clear();
        self.rival.push(Vertex::new(ends[0].point, ends[0].place));
        for waypoint in [down, up, Vertex::new(ends[1].point, ends[1].place)] {
            if waypoint.point.distance(self.rival[self.rival.len() - 1].point)
                > 1e-9 * ends[0].point.distance(ends[1].point)
            {
                walk(model, waypoint, f64::INFINITY, &mut self.rival);
            }
        }
        if self.rival.len() > 2 { self.challenge(model, time, tolerance.min(1e-3)) } else { time }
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
