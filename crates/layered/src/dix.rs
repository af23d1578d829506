//! Reflection picks: the T²–X² fit, and Dix's interval velocities.

use seistomo_model::statistics::{cauchy_weight, extent, median, rms, robust_spread};
use seistomo_model::{Picks, Profile};

use crate::Layers;

/// The reflection time t = √(t₀² + x²/v²).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hyperbola {
    /// t₀, the two-way vertical time, in seconds.
    pub vertical_time: f64,
    /// v, the RMS velocity, in m/s.
    pub velocity: f64,
}

impl Hyperbola {
    /// The time at `offset` metres.
    pub fn time(&self, offset: f64) -> f64 {
        self.vertical_time.hypot(offset / self.velocity)
    }

    /// The straight line of t² against x² through the picks of one reflector, with mispicks
    /// down-weighted. `None` unless its slope and its intercept are positive.
    pub fn fit(picks: &Picks) -> Option<Self> {
        let mut weights = vec![1.0; picks.len()];
        let mut fitted = None;
        for _ in 0..8 {
            // An error in t is one of 2t in t².
            let term = |pick: usize| (weights[pick] / picks.times[pick].powi(2), picks.survey.offset(pick).powi(2));
            let sum = |value: &dyn Fn(f64, f64) -> f64| {
                (0..picks.len()).map(|pick| term(pick).0 * value(term(pick).1, picks.times[pick].powi(2))).sum::<f64>()
            };
            let (x0, t0) = (sum(&|x, _| x) / sum(&|_, _| 1.0), sum(&|_, t| t) / sum(&|_, _| 1.0));
            let slope = sum(&|x, t| (x - x0) * (t - t0)) / sum(&|x, _| (x - x0).powi(2));
            let hyperbola = Self { vertical_time: (t0 - slope * x0).sqrt(), velocity: slope.powf(-0.5) };
            if !(hyperbola.vertical_time > 0.0 && hyperbola.velocity.is_finite()) {
                break;
            }
            let residuals =
                || (0..picks.len()).map(|pick| picks.times[pick] - hyperbola.time(picks.survey.offset(pick)));
            let scale = robust_spread(residuals())?.max(0.1 * rms(residuals())).max(1e-9 * hyperbola.vertical_time);
            weights = residuals().map(|residual| cauchy_weight(residual / scale)).collect();
            fitted = Some(hyperbola);
        }
        fitted
    }
}

/// The velocity and thickness of the layer above each reflector, given in order of vertical time:
/// vₙ² = (Vₙ² tₙ − Vₙ₋₁² tₙ₋₁) / (tₙ − tₙ₋₁). `None` for a layer where that is not positive.
pub fn dix(reflectors: &[Hyperbola]) -> Vec<Option<(f64, f64)>> {
    let surface = Hyperbola { vertical_time: 0.0, velocity: 0.0 };
    let moment = |hyperbola: &Hyperbola| hyperbola.velocity.powi(2) * hyperbola.vertical_time;
    let layer = |(above, below): (&Hyperbola, &Hyperbola)| {
        let time = below.vertical_time - above.vertical_time;
        let velocity = ((moment(below) - moment(above)) / time).sqrt();
        (velocity > 0.0 && velocity.is_finite()).then_some((velocity, 0.5 * velocity * time))
    };
    [&surface].into_iter().chain(reflectors).zip(reflectors).map(layer).collect()
}

/// The depth of the flat reflector under `profile` that best explains these reflections.
pub fn fit_reflector_depth(profile: &Profile, picks: &Picks) -> Option<f64> {
    const SLICES: usize = 24;
    // Wide-angle reflections are about as late as those from a shallow depth in slow ground. Their curvature
    // tells the two apart: the depth of their hyperbola is too great, but seldom by more than this factor.
    const HYPERBOLA_EXCESS: f64 = 1.6;
    let least =
        Hyperbola::fit(picks).map_or(0.0, |curve| 0.5 * curve.velocity * curve.vertical_time / HYPERBOLA_EXCESS);
    // The wider the angle, the more a time depends on the velocities and the less on the depth.
    let middle = median((0..picks.len()).map(|pick| picks.survey.offset(pick)))?;
    let picks =
        &picks.select(&(0..picks.len()).filter(|&pick| picks.survey.offset(pick) <= middle).collect::<Vec<_>>());
    let misfit = |depth: f64| {
        let depths: Vec<f64> = (0..=SLICES + 1).map(|slice| depth * slice as f64 / SLICES as f64).collect();
        let velocities = profile.row_slowness(&depths).iter().map(|slowness| 1.0 / slowness).collect();
        let layers = Layers::new(velocities, vec![depth / SLICES as f64; SLICES])?;
        let some = (0..picks.len()).step_by(picks.len() / 100 + 1);
        let sum: f64 =
            some.map(|pick| (picks.times[pick] - layers.reflection(SLICES - 1, picks.survey.offset(pick))).abs()).sum();
        Some((depth, sum))
    };
    let best = |depths: &mut dyn Iterator<Item = f64>| {
        depths.filter_map(misfit).min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    };
    let fastest = extent(profile.layers.iter().map(|layer| layer.bottom_velocity)).1;
    let deepest = 0.5 * fastest * median(picks.times.iter().copied())?;
    let rough =
        best(&mut (-1..50).map(|step| deepest / 1.1_f64.powi(step)).filter(|&depth| depth >= least.min(deepest)))?;
    best(&mut (-10..=10).map(|step| rough * 1.01_f64.powi(step)))
}

impl Layers {
    /// The hyperbola that the reflection from the bottom of `layer` follows at short offsets.
    pub fn hyperbola(&self, layer: usize) -> Hyperbola {
        let above = || self.velocities().iter().zip(&self.thicknesses()[..=layer]);
        let vertical_time: f64 = above().map(|(v, h)| 2.0 * h / v).sum();
        Hyperbola { vertical_time, velocity: (above().map(|(v, h)| 2.0 * h * v).sum::<f64>() / vertical_time).sqrt() }
    }

    /// The exact time of that reflection at `offset`.
    ///
    /// It is the greatest value of p x + 2 Σ hⱼ √(sⱼ² − p²), found by bisection on the ray parameter p.
    pub fn reflection(&self, layer: usize, offset: f64) -> f64 {
        let above = || self.velocities().iter().zip(&self.thicknesses()[..=layer]);
        let vertical = |velocity: f64, p: f64| (velocity.powi(-2) - p * p).max(0.0).sqrt();
        let (mut low, mut high) = (0.0, above().map(|(v, _)| 1.0 / v).fold(f64::INFINITY, f64::min));
        for _ in 0..36 {
            let p = 0.5 * (low + high);
            let distance: f64 = above().map(|(&v, h)| 2.0 * h * p / vertical(v, p)).sum();
            *(if distance < offset { &mut low } else { &mut high }) = p;
        }
        low * offset + above().map(|(&v, h)| 2.0 * h * vertical(v, low)).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::tests::spread;

    #[test]
    fn the_exact_reflection_is_the_least_time_path() {
        let layers = Layers::new(vec![500.0, 1500.0, 4000.0], vec![4.0, 11.0]).unwrap();
        let through = |x: f64| 2.0 * (x.hypot(4.0) / 500.0 + (20.0 - x).hypot(11.0) / 1500.0);
        let least = (0..200_000).map(|step| through(1e-4 * f64::from(step))).fold(1.0, f64::min);
        assert!((layers.reflection(1, 40.0) - least).abs() < 1e-10);
        assert!((layers.reflection(0, 40.0) - 40_f64.hypot(8.0) / 500.0).abs() < 1e-10);
    }

    #[test]
    fn dix_returns_the_layers_from_short_offsets() {
        let layers = Layers::new(vec![1500.0, 2200.0, 3000.0, 4000.0], vec![600.0, 500.0, 900.0]).unwrap();
        let fitted = [0, 1, 2].map(|layer| Hyperbola::fit(&spread(|x| layers.reflection(layer, x))).unwrap());
        for (layer, found) in dix(&fitted).into_iter().enumerate() {
            let (velocity, thickness) = found.unwrap();
            assert!((velocity / layers.velocities()[layer] - 1.0).abs() < 1e-3);
            assert!((thickness / layers.thicknesses()[layer] - 1.0).abs() < 1e-3);
        }
    }
}
