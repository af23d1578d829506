//! A finished ray, as its users see it.

use seistomo_model::Point;

use crate::fresnel;
use crate::medium::Medium;
use crate::path::{Vertex, heading};
use crate::stretch::time_per_vector;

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
    pub(crate) pair: usize,
    pub(crate) path: &'a [Vertex],
    pub(crate) time: f64,
    pub(crate) estimate: f64,
    pub(crate) bounce: Option<Bounce>,
    pub(crate) medium: &'a Medium<'a>,
    pub(crate) frequency: Option<f64>,
}

/// What is shown each ray, on any thread and in any order.
pub(crate) type Visitor<'a> = &'a (dyn Fn(Ray<'_>) + Sync);

impl Ray<'_> {
    /// The number of its pair in the survey.
    pub fn pair(&self) -> usize {
        self.pair
    }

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
        self.path.iter().map(|vertex| self.medium.real(vertex.point))
    }

    /// Where it is reflected, if it is a reflection.
    pub fn bounce(&self) -> Option<Bounce> {
        let real = |bounce: Bounce| Bounce {
            point: self.medium.real(bounce.point),
            time_per_depth: bounce.time_per_depth * self.medium.stretch.map_or(1.0, |stretch| stretch.height(1.0)),
            ..bounce
        };
        self.bounce.map(real)
    }

    /// The derivatives of its time by the [vector](seistomo_model::Anisotropy::vector) of the model's anisotropy, if
    /// that has any.
    pub fn time_per_anisotropy(&self) -> Option<[f64; 2]> {
        let (anisotropy, mut sums) = (self.medium.anisotropy?, [0.0; 3]);
        for pair in self.path.windows(2) {
            let (length, direction) = heading(pair);
            let (Point { x, z }, time) = (self.medium.real(direction), length * pair[0].slowness);
            if length > 0.0 {
                sums = [sums[0] + time * x * x, sums[1] + time * x * z, sums[2] + time * z * z];
            }
        }
        Some(time_per_vector(anisotropy, sums))
    }

    /// The cell and the length in metres of the segment between each two points, except in the water.
    pub fn segments(&self) -> impl Iterator<Item = (usize, f64)> {
        let segment = |pair: &[Vertex]| {
            Some((self.medium.ground_cell(pair[0].cell as usize)?, pair[0].point.distance(pair[1].point)))
        };
        self.path.windows(2).filter_map(segment)
    }

    /// Calls `visit(cell, length, unit direction)` for each piece of its length in the ground: the
    /// segments, or at a finite frequency their shares of the Fresnel zone. In anisotropic ground, a length is the
    /// time over the cell's own slowness.
    #[inline]
    pub fn visit_lengths(&self, mut visit: impl FnMut(usize, f64, Point)) {
        let stretch = self.medium.stretch;
        let mut visit = |cell: usize, length: f64, direction: Point| {
            let real = stretch.map(|stretch| stretch.undo(direction));
            let unit = |real: Point| Point::default().towards(real, real.dot(real).sqrt().recip());
            visit(cell, length, real.map_or(direction, unit));
        };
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
