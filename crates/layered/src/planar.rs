//! Layers of constant velocity between dipping planes.
//!
//! A head wave leaves a plane as a plane wave, and stays one through every plane above. So its time
//! is linear in the positions of the two stations, and exact at any dip and elevation.

use seistomo_model::Point;

use crate::{Layers, Visibility};

/// The way from the shot to the receivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Towards lesser x.
    Left,
    /// Towards greater x.
    Right,
}

impl Side {
    /// −1 or 1.
    pub fn sense(self) -> f64 {
        if self == Self::Left { -1.0 } else { 1.0 }
    }
}

/// Layers whose interfaces are planes.
#[derive(Clone, Debug, PartialEq)]
pub struct Planar {
    /// The layers as they lie under the origin, with vertical thicknesses.
    pub layers: Layers,
    /// The dip of each interface, in radians; positive if it deepens as x rises.
    pub dips: Vec<f64>,
}

/// The head wave of one refractor in the top layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadWave {
    /// The slowness vector, in s/m, of the wave that travels left and of the one that travels right.
    pub slowness: [Point; 2],
    /// The time from the origin to itself, in seconds.
    pub intercept: f64,
}

impl HeadWave {
    /// Time between two points of the top layer.
    #[inline]
    pub fn time(&self, a: Point, b: Point) -> f64 {
        let (left, right) = if a.x <= b.x { (a, b) } else { (b, a) };
        self.intercept + self.slowness[0].dot(left) + self.slowness[1].dot(right)
    }

    /// Apparent velocity along level ground, shooting left and shooting right. It is negative where
    /// the dip exceeds the critical angle, and times then fall with offset.
    pub fn apparent_velocities(&self) -> [f64; 2] {
        [-1.0 / self.slowness[0].x, 1.0 / self.slowness[1].x]
    }
}

impl Planar {
    /// Elevation of `interface` at `x`, relative to the origin.
    pub fn elevation(&self, interface: usize, x: f64) -> f64 {
        -self.layers.depth(interface + 1) - x * self.dips[interface].tan()
    }

    /// Whether every layer has some thickness at `x`.
    pub fn is_whole_at(&self, x: f64) -> bool {
        [0.0]
            .into_iter()
            .chain((0..self.dips.len()).map(|interface| self.elevation(interface, x)))
            .is_sorted_by(|a, b| a > b)
    }

    /// The slowness vector, in each layer from the top to `refractor`, of its head wave on its way up and along.
    fn front(&self, refractor: usize, sense: f64) -> Option<Vec<Point>> {
        let velocities = self.layers.velocities();
        let (sine, cosine) = self.dips.get(refractor.checked_sub(1)?)?.sin_cos();
        let mut vectors = vec![
            Point::new(sense * cosine / velocities[refractor], -sense * sine / velocities[refractor]);
            refractor + 1
        ];
        for interface in (0..refractor).rev() {
            let ((sine, cosine), below) = (self.dips[interface].sin_cos(), vectors[interface + 1]);
            // Snell's law keeps the part along the interface.
            let along = below.dot(Point::new(cosine, -sine));
            let across = (velocities[interface].powi(-2) - along * along).sqrt();
            let rising = interface + 1 == refractor || below.dot(Point::new(sine, cosine)) > 0.0;
            if !(across > 1e-7 / velocities[interface] && rising) {
                return None;
            }
            vectors[interface] = Point::new(along * cosine + across * sine, across * cosine - along * sine);
        }
        (vectors[0].z > 0.0).then_some(vectors)
    }

    /// The head wave along the top of `refractor`; `None` if it cannot reach the surface both ways.
    pub fn head_wave(&self, refractor: usize) -> Option<HeadWave> {
        let fronts = [self.front(refractor, -1.0)?, self.front(refractor, 1.0)?];
        // The time is continuous where each interface passes under the origin.
        let step = |front: &[Point], interface: usize| {
            (front[interface + 1].z - front[interface].z) * self.elevation(interface, 0.0)
        };
        let intercept = (0..refractor).map(|interface| step(&fronts[0], interface) + step(&fronts[1], interface)).sum();
        Some(HeadWave { slowness: [fronts[0][0], fronts[1][0]], intercept })
    }

    /// The apparent slowness and the intercept time of the wave of `layer`, from a shot at the origin along level ground.
    pub fn branch(&self, layer: usize, side: Side) -> Option<(f64, f64)> {
        if layer == 0 {
            return self.layers.branch(0);
        }
        self.head_wave(layer)
            .map(|wave| (1.0 / wave.apparent_velocities()[usize::from(side == Side::Right)], wave.intercept))
    }

    /// Whether, and where, that wave is the first to arrive.
    pub fn visibility(&self, layer: usize, side: Side) -> Visibility {
        Visibility::of(layer, self.dips.len() + 1, |layer| self.branch(layer, side))
    }

    /// The least offset at which it exists: where the ray lands that only touches the refractor.
    pub fn critical_distance(&self, refractor: usize, side: Side) -> Option<f64> {
        let (down, up) = (self.front(refractor, -side.sense())?, self.front(refractor, side.sense())?);
        let onto = |from: Point, along: Point, interface: Option<usize>| {
            let (slope, z) =
                interface.map_or((0.0, 0.0), |index| (self.dips[index].tan(), self.elevation(index, from.x)));
            let length = (z - from.z) / (along.z + slope * along.x);
            Point::new(from.x + length * along.x, from.z + length * along.z)
        };
        let touch = (0..refractor).fold(Point::default(), |at, layer| onto(at, down[layer], Some(layer)));
        Some((0..refractor).rfold(touch, |at, layer| onto(at, up[layer], layer.checked_sub(1))).x.abs())
    }

    /// Time of the reflection from the first interface between two points above it, by the image source.
    pub fn top_reflection(&self, a: Point, b: Point) -> Option<f64> {
        let (sine, cosine) = self.dips.first()?.sin_cos();
        let height = |point: Point| (point.z - self.elevation(0, point.x)) * cosine;
        let image = Point::new(a.x - 2.0 * height(a) * sine, a.z - 2.0 * height(a) * cosine);
        Some(image.distance(b) / self.layers.velocities()[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_dipping_refractor_gives_the_textbook_times() {
        let dip = 10_f64.to_radians();
        let model = Planar { layers: Layers::new(vec![800.0, 2000.0], vec![9.0]).unwrap(), dips: vec![dip] };
        let (wave, critical) = (model.head_wave(1).unwrap(), 0.4_f64.asin());
        for (x, angle) in [(30.0, critical + dip), (-30.0, critical - dip)] {
            let expected = (30.0 * angle.sin() + 18.0 * dip.cos() * critical.cos()) / 800.0;
            assert!((wave.time(Point::default(), Point::new(x, 0.0)) - expected).abs() < 1e-15);
        }
        assert!((wave.apparent_velocities()[1] - 800.0 / (critical + dip).sin()).abs() < 1e-9);
        // At the critical distance the head wave touches the reflection.
        for side in [Side::Left, Side::Right] {
            let landing = Point::new(side.sense() * model.critical_distance(1, side).unwrap(), 0.0);
            assert!(
                (wave.time(Point::default(), landing) - model.top_reflection(Point::default(), landing).unwrap()).abs()
                    < 1e-15
            );
        }
        let reflected = (900.0 + 120.0 * 9.0 * dip.cos() * dip.sin() + (18.0 * dip.cos()).powi(2)).sqrt() / 800.0;
        assert!((model.top_reflection(Point::default(), Point::new(30.0, 0.0)).unwrap() - reflected).abs() < 1e-15);
    }

    #[test]
    fn without_dip_it_is_the_flat_solution() {
        let layers = Layers::new(vec![500.0, 1500.0, 4000.0], vec![4.0, 11.0]).unwrap();
        let flat = Planar { layers: layers.clone(), dips: vec![0.0; 2] };
        let (wave, critical) =
            (flat.head_wave(2).unwrap(), 8.0 * 0.125_f64.asin().tan() + 22.0 * 0.375_f64.asin().tan());
        assert!((flat.critical_distance(2, Side::Left).unwrap() - critical).abs() < 1e-12);
        assert!((wave.intercept - layers.intercept_time(2).unwrap()).abs() < 1e-15);
    }
}
