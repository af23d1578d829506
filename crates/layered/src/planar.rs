//! Layers of constant velocity between dipping planes.
//!
//! A head wave leaves a plane as a plane wave, and stays one through every plane above. So its time
//! is linear in the positions of the two stations, and exact at any dip and elevation.

use seistomo_model::Point;

use crate::Layers;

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

    /// The head wave along the top of `refractor`; `None` if it cannot reach the top layer both ways.
    pub fn head_wave(&self, refractor: usize) -> Option<HeadWave> {
        let velocities = self.layers.velocities();
        let mut wave = HeadWave { slowness: [Point::default(); 2], intercept: 0.0 };
        for (sense, vector) in [-1.0, 1.0].into_iter().zip(&mut wave.slowness) {
            let (sine, cosine) = self.dips.get(refractor.checked_sub(1)?)?.sin_cos();
            *vector = Point::new(sense * cosine / velocities[refractor], -sense * sine / velocities[refractor]);
            for interface in (0..refractor).rev() {
                let (sine, cosine) = self.dips[interface].sin_cos();
                // Snell's law keeps the part along the interface.
                let along = vector.dot(Point::new(cosine, -sine));
                let across = (velocities[interface].powi(-2) - along * along).sqrt();
                let rising = interface + 1 == refractor || vector.dot(Point::new(sine, cosine)) > 0.0;
                if !(across > 0.0 && rising) {
                    return None;
                }
                let above = Point::new(along * cosine + across * sine, across * cosine - along * sine);
                wave.intercept += (vector.z - above.z) * self.elevation(interface, 0.0);
                *vector = above;
            }
        }
        Some(wave)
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
        let reflected = (900.0 + 120.0 * 9.0 * dip.cos() * dip.sin() + (18.0 * dip.cos()).powi(2)).sqrt() / 800.0;
        assert!((model.top_reflection(Point::default(), Point::new(30.0, 0.0)).unwrap() - reflected).abs() < 1e-15);
    }

    #[test]
    fn without_dip_it_is_the_flat_solution() {
        let layers = Layers::new(vec![500.0, 1500.0, 4000.0], vec![4.0, 11.0]).unwrap();
        let wave = Planar { layers: layers.clone(), dips: vec![0.0; 2] }.head_wave(2).unwrap();
        assert!((wave.intercept - layers.intercept_time(2).unwrap()).abs() < 1e-15);
    }
}
