//! A finished ray, as its users see it.

use seistomo_model::Point;

use crate::fresnel;
use crate::medium::Medium;
use crate::path::{Vertex, heading};

/// Where a ray is reflected.
#[derive(Clone, Copy, Debug)]
pub struct Bounce {
    /// The index of the reflector, from 0 at the top.
    pub reflector: usize,
    /// The point of the reflector.
    pub point: Point,
    /// The derivative of the time by the depth of that point, in s/m.
    pub time_per_depth: f64,
}

/// One traced ray, from its source to its receiver.
#[derive(Clone, Copy, Debug)]
pub struct Ray<'a> {
    pub(crate) path: &'a [Vertex],
    pub(crate) time: f64,
    pub(crate) estimate: f64,
    pub(crate) bounce: Option<Bounce>,
    pub(crate) medium: &'a Medium<'a>,
    pub(crate) frequency: Option<f64>,
}

/// What is shown each ray, with the number of its pair, on any thread and in any order.
pub(crate) type Visitor<'a> = &'a (dyn Fn(usize, Ray<'_>) + Sync);

impl Ray<'_> {
    /// Traveltime, in seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The time that [`Tracer::estimates`](crate::Tracer::estimates) gives it.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The source, each crossing point, and the receiver.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> {
        self.path.iter().map(|vertex| vertex.point)
    }

    /// Where it is reflected, if it is a reflection.
    pub fn bounce(&self) -> Option<Bounce> {
        self.bounce
    }

    /// The cell and the length in metres of the segment between each two points, except in the water.
    pub fn segments(&self) -> impl Iterator<Item = (usize, f64)> {
        let segment = |pair: &[Vertex]| {
            Some((self.medium.ground_cell(pair[0].cell as usize)?, pair[0].point.distance(pair[1].point)))
        };
        self.path.windows(2).filter_map(segment)
    }

    /// Calls `visit(cell, length, unit direction)` for each piece of its length in the ground: the
    /// segments, or at a finite frequency their shares of the Fresnel zone.
    #[inline]
    pub fn visit_lengths(&self, mut visit: impl FnMut(usize, f64, Point)) {
        if let Some(frequency) = self.frequency {
            return fresnel::share_out(self.medium, self.path, frequency, visit);
        }
        for pair in self.path.windows(2) {
            let (length, direction) = heading(pair);
            if let Some(cell) = self.medium.ground_cell(pair[0].cell as usize).filter(|_| length > 0.0) {
                visit(cell, length, direction);
            }
        }
    }
}
