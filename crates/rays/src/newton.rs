//! Snell's law along a run of edge crossings between two fixed points.
//!
//! With the edges fixed, the time is convex in the crossing positions. Its gradient at a crossing is
//! the jump in the slowness along the edge, which Snell's law sets to zero, and its Hessian is
//! tridiagonal, so a Newton step costs one pass along the ray and one back.

use seistomo_model::{Grid, Point};

use crate::path::{ON_LINE, Vertex};

const MOST_STEPS: usize = 20;
const MOST_HALVINGS: usize = 12;

/// A crossing that slides along its edge, from `origin` (0) to `origin + edge` (1).
#[derive(Clone, Copy, Default)]
struct Slider {
    origin: Point,
    edge: Point,
    position: f64,
    step: f64,
    /// The trial position.
    trial: f64,
    /// Unit vector and inverse length of the segment to the next slider, at the trial positions.
    direction: Point,
    per_length: f64,
    slowness: f64,
    /// Multiplier of the tridiagonal elimination.
    coupling: f64,
}

impl Slider {
    #[inline]
    fn is_cornered(&self) -> bool {
        self.position <= ON_LINE || self.position >= 1.0 - ON_LINE
    }

    #[inline]
    fn at(&self, position: f64) -> Point {
        Point::new(self.origin.x + position * self.edge.x, self.origin.z + position * self.edge.z)
    }
}

/// Scratch space for [`Self::relax`].
#[derive(Default)]
pub(crate) struct Newton {
    sliders: Vec<Slider>,
}

impl Newton {
    /// Moves the inner vertices of `run` along their edges until less than `tolerance` seconds is
    /// left to gain, or one reaches the end of its edge and becomes a corner. Returns the time gained.
    pub fn relax(&mut self, grid: &Grid, run: &mut [Vertex], tolerance: f64) -> f64 {
        self.load(grid, run);
        let first = self.measure();
        let (mut time, mut settled) = (first, true);
        for _ in 0..MOST_STEPS {
            let predicted = self.solve();
            if predicted.is_nan() || predicted < tolerance {
                // Too little to matter to the time, but the step is at hand and sharpens the angles.
                if self
                    .sliders
                    .iter()
                    .all(|slider| slider.step.abs() < 0.5 * slider.position.min(1.0 - slider.position))
                {
                    self.sliders.iter_mut().for_each(|slider| slider.position += slider.step);
                }
                break;
            }
            let Some(lower) = self.line_search(time) else {
                // Two crossings have met, which the caller can mend if they moved at all.
                settled = time == first;
                break;
            };
            for slider in &mut self.sliders {
                slider.position = slider.trial;
                settled &= !slider.is_cornered();
            }
            // A gain as predicted shows the time to be quadratic here, so the step was the last needed.
            let as_predicted = (time - lower - predicted).abs() < tolerance;
            time = lower;
            if !settled || as_predicted {
                break;
            }
        }
        self.store(grid, run, settled);
        first - time
    }

    fn load(&mut self, grid: &Grid, run: &[Vertex]) {
        self.sliders.clear();
        self.sliders.extend(run.iter().enumerate().map(|(i, vertex)| {
            let mut slider =
                Slider { origin: vertex.point, position: 0.5, slowness: vertex.slowness, ..Slider::default() };
            if i > 0 && i + 1 < run.len() {
                let [first, last] = vertex.place.end_points(grid);
                (slider.origin, slider.edge) = (first, Point::new(last.x - first.x, last.z - first.z));
                let (edge, along) = (slider.edge, Point::new(vertex.point.x - first.x, vertex.point.z - first.z));
                slider.position = along.dot(edge) / edge.dot(edge);
            }
            slider.trial = slider.position;
            slider
        }));
    }

    fn store(&self, grid: &Grid, run: &mut [Vertex], settled: bool) {
        let inner = 1..run.len() - 1;
        for (vertex, slider) in run[inner.clone()].iter_mut().zip(&self.sliders[inner]) {
            vertex.settled = settled;
            vertex.point = slider.at(slider.position);
            if slider.is_cornered() {
                vertex.place = vertex.place.ends()[usize::from(slider.position > 0.5)];
                (vertex.point, vertex.settled) = (vertex.place.corner(grid), false);
            }
        }
    }

    /// The time at the trial positions; also brings the segments' directions up to date.
    fn measure(&mut self) -> f64 {
        let mut time = 0.0;
        let (last, rest) = self.sliders.split_last_mut().expect("a run has two ends");
        let mut next = last.origin;
        for slider in rest.iter_mut().rev() {
            let point = slider.at(slider.trial);
            let length = point.distance(next);
            slider.per_length = if length > 0.0 { 1.0 / length } else { 0.0 };
            slider.direction =
                Point::new((next.x - point.x) * slider.per_length, (next.z - point.z) * slider.per_length);
            time += slider.slowness * length;
            next = point;
        }
        time
    }

    /// Finds the Newton step, and returns the time that it is predicted to gain.
    fn solve(&mut self) -> f64 {
        let last = self.sliders.len() - 1;
        let (mut gain, mut link, mut forward, mut coupling, mut pivot) = (0.0, 0.0, 0.0, 0.0, 1.0);
        for i in 1..last {
            let (before, here, after) = (&self.sliders[i - 1], &self.sliders[i], &self.sliders[i + 1]);
            let gradient =
                before.slowness * before.direction.dot(here.edge) - here.slowness * here.direction.dot(here.edge);
            let (stiff_in, stiff_out) = (before.slowness * before.per_length, here.slowness * here.per_length);
            let (sine_in, sine_out) = (before.direction.cross(here.edge), here.direction.cross(here.edge));
            let curvature = stiff_in * sine_in * sine_in + stiff_out * sine_out * sine_out;
            // The floor keeps the pivot positive where the ray runs along the edge on both sides.
            let floor = 1e-9 * here.slowness * (here.edge.x.abs() + here.edge.z.abs());
            // Each pivot waits for the last, so nothing but a division, a difference and a comparison lies between them.
            let rest = (curvature + floor) - link * link / pivot;
            pivot = if rest > floor { rest } else { floor };
            forward = -gradient - coupling * forward;
            link = -stiff_out * sine_out * here.direction.cross(after.edge);
            let per_pivot = 1.0 / pivot;
            (coupling, gain) = (link * per_pivot, gain + 0.5 * forward * forward * per_pivot);
            (self.sliders[i].coupling, self.sliders[i].step) = (coupling, forward * per_pivot);
        }
        let mut next = 0.0;
        for slider in self.sliders[1..last].iter_mut().rev() {
            slider.step -= slider.coupling * next;
            next = slider.step;
        }
        gain
    }

    /// Sets the trial positions to ones that beat `time`, and returns their time.
    ///
    /// The whole step is tried first, cut off at the corners; then the step as far as the first corner.
    fn line_search(&mut self, time: f64) -> Option<f64> {
        let mut scale: f64 = 1.0;
        for halving in 0..MOST_HALVINGS {
            for slider in &mut self.sliders {
                slider.trial = (slider.position + scale * slider.step).clamp(0.0, 1.0);
            }
            let lower = self.measure();
            if lower < time {
                return Some(lower);
            }
            let room = |s: &Slider| (if s.step > 0.0 { 1.0 - s.position } else { s.position }) / s.step.abs();
            let first_corner = if halving == 0 { self.sliders.iter().map(room).fold(1.0, f64::min) } else { 1.0 };
            scale = if first_corner < 1.0 { first_corner } else { 0.4 * scale };
        }
        None
    }
}
