//! Tracing one ray from a finished field.

use seistomo_model::Model;

use crate::bend::Bender;
use crate::descent::Descent;
use crate::path::{Vertex, time_along};
use crate::straight::{taut, walk};

/// Buffers that serve one ray after another. `path` runs from the target to the origin.
#[derive(Default)]
pub(crate) struct Scratch {
    pub path: Vec<Vertex>,
    rival: Vec<Vertex>,
    bender: Bender,
}

impl Scratch {
    pub fn straight(&mut self, model: &Model, from: Vertex, to: Vertex) -> f64 {
        taut(model, from, to, &mut self.path);
        time_along(&self.path)
    }

    pub fn bending(&mut self, descent: &Descent<'_>, target: Vertex) -> f64 {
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
