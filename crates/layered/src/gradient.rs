//! Velocity that rises linearly with depth.

use seistomo_model::Picks;

use crate::curve::{Sample, curve};

/// The velocity v = v₀ + g d at depth d.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gradient {
    /// v₀, in m/s.
    pub surface_velocity: f64,
    /// g, in 1/s; positive.
    pub gradient: f64,
}

impl Gradient {
    /// Time between two points of the surface `offset` metres apart: t = (2/g) asinh(g x / 2v₀).
    pub fn first_arrival(&self, offset: f64) -> f64 {
        2.0 / self.gradient * (0.5 * self.gradient * offset / self.surface_velocity).asinh()
    }

    /// Depth at which that ray turns: √((v₀/g)² + (x/2)²) − v₀/g.
    pub fn turning_depth(&self, offset: f64) -> f64 {
        let centre = self.surface_velocity / self.gradient;
        centre.hypot(0.5 * offset) - centre
    }

    /// Velocity at `depth` metres.
    pub fn velocity(&self, depth: f64) -> f64 {
        self.surface_velocity + self.gradient * depth
    }
}

/// The gradient that best fits the picks of all shots together. `None` if no pick has an offset.
pub fn fit_gradient(picks: &Picks) -> Option<Gradient> {
    let samples = curve(picks);
    Some(gradient_through(&samples, samples.last()?.offset, 100).0)
}

/// The best gradient for `samples` out to `longest`, of `per_decade` tried in each factor of ten, and its misfit.
pub(crate) fn gradient_through(samples: &[Sample], longest: f64, per_decade: i32) -> (Gradient, f64) {
    // For a given g/v₀ the times are proportional to 1/v₀, so only that ratio needs a search.
    let trial = |step: i32| fit_with_ratio(samples, 10_f64.powf(f64::from(step) / f64::from(per_decade)) / longest);
    let rest = (1 - 2 * per_decade..=3 * per_decade).map(trial);
    rest.fold(trial(-2 * per_decade), |best, next| if next.1 < best.1 { next } else { best })
}

pub(crate) fn fit_with_ratio(samples: &[Sample], ratio: f64) -> (Gradient, f64) {
    let unit = Gradient { surface_velocity: 1.0, gradient: ratio };
    let (mut shape_shape, mut shape_time, mut time_time) = (0.0, 0.0, 0.0);
    for sample in samples {
        let shape = unit.first_arrival(sample.offset);
        shape_shape += sample.weight * shape * shape;
        shape_time += sample.weight * shape * sample.time;
        time_time += sample.weight * sample.time * sample.time;
    }
    let surface_velocity = shape_shape / shape_time;
    (Gradient { surface_velocity, gradient: ratio * surface_velocity }, time_time - shape_time / surface_velocity)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::tests::spread;

    #[test]
    fn exact_picks_return_their_gradient() {
        let truth = Gradient { surface_velocity: 500.0, gradient: 60.0 };
        let fitted = fit_gradient(&spread(|x| truth.first_arrival(x))).unwrap();
        assert!((fitted.surface_velocity / 500.0 - 1.0).abs() < 0.01, "{fitted:?}");
        assert!((fitted.gradient / 60.0 - 1.0).abs() < 0.01, "{fitted:?}");
    }
}
