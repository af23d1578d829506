//! Flat layers of constant velocity.

use seistomo_model::{Profile, ProfileLayer};

/// Flat layers of constant velocity over a half-space.
#[derive(Clone, Debug, PartialEq)]
pub struct Layers {
    velocities: Vec<f64>,
    thicknesses: Vec<f64>,
}

impl Layers {
    /// Layers from their velocities (m/s) and thicknesses (m), top first; the last has no thickness.
    ///
    /// `None` unless the counts agree and every value is finite and positive.
    pub fn new(velocities: Vec<f64>, thicknesses: Vec<f64>) -> Option<Self> {
        let positive = velocities.iter().chain(&thicknesses).all(|value| value.is_finite() && *value > 0.0);
        (positive && velocities.len() == thicknesses.len() + 1).then_some(Self { velocities, thicknesses })
    }

    /// The layers whose branches have these (slowness, intercept time), the direct wave first.
    ///
    /// Inverts [`Self::intercept_time`] from the top down. `None` if a thickness is not positive.
    pub(crate) fn from_branches(branches: &[(f64, f64)]) -> Option<Self> {
        let mut thicknesses: Vec<f64> = Vec::new();
        for (refractor, &(slowness, intercept)) in branches.iter().enumerate().skip(1) {
            let delay_per_metre = |layer: usize| 2.0 * (branches[layer].0.powi(2) - slowness.powi(2)).sqrt();
            let explained: f64 = thicknesses.iter().enumerate().map(|(j, h)| h * delay_per_metre(j)).sum();
            thicknesses.push((intercept - explained) / delay_per_metre(refractor - 1));
        }
        Self::new(branches.iter().map(|(slowness, _)| 1.0 / slowness).collect(), thicknesses)
    }

    /// Velocity of each layer, in m/s.
    pub fn velocities(&self) -> &[f64] {
        &self.velocities
    }

    /// Thickness of each layer but the last, in metres.
    pub fn thicknesses(&self) -> &[f64] {
        &self.thicknesses
    }

    /// Intercept time of the head wave along the top of `refractor`, in seconds.
    ///
    /// τ = 2 Σ hⱼ √(sⱼ² − s²) over the layers above, with thickness h (m) and slowness s (s/m).
    /// `None` if a layer above is at least as fast, since no head wave then arises.
    pub fn intercept_time(&self, refractor: usize) -> Option<f64> {
        let speed = self.velocities[refractor];
        let above = self.velocities[..refractor].iter().zip(&self.thicknesses);
        above.map(|(&v, h)| (v < speed).then(|| 2.0 * h * (v.powi(-2) - speed.powi(-2)).sqrt())).sum()
    }

    /// The slowness and intercept time of the straight branch of `layer`, if it has one.
    pub(crate) fn branch(&self, layer: usize) -> Option<(f64, f64)> {
        Some((1.0 / self.velocities[layer], self.intercept_time(layer)?))
    }

    /// Depth of the top of `layer`, in metres.
    pub fn depth(&self, layer: usize) -> f64 {
        self.thicknesses[..layer].iter().fold(0.0, |depth, thickness| depth + thickness)
    }

    /// The angle of incidence on `refractor` that gives its head wave, in radians: asin(vₙ₋₁/vₙ).
    pub fn critical_angle(&self, refractor: usize) -> Option<f64> {
        self.intercept_time(refractor)?;
        Some((self.velocities[refractor.checked_sub(1)?] / self.velocities[refractor]).asin())
    }

    /// Time of the first arrival between two points of the surface `offset` metres apart.
    ///
    /// The least of x/vₙ + τₙ. A head wave is never first inside its critical distance, so that
    /// needs no test.
    pub fn first_arrival(&self, offset: f64) -> f64 {
        let branches = (0..self.velocities.len()).filter_map(|layer| self.branch(layer));
        branches.map(|(slowness, intercept)| intercept + slowness * offset).fold(f64::INFINITY, f64::min)
    }

    /// The top `count` layers, one or more, of which the last goes on without end.
    pub fn top(&self, count: usize) -> Self {
        Self { velocities: self.velocities[..count].to_vec(), thicknesses: self.thicknesses[..count - 1].to_vec() }
    }

    /// The layers without their jumps: velocity passes through the mean of the two at each interface.
    pub fn softened(&self, half_space: f64) -> Profile {
        let velocities = self.velocities();
        let top = if velocities.len() > 1 { 0.85 * velocities[0] } else { velocities[0] };
        let (mut rows, mut depth) = (vec![[0.0, top]], 0.0);
        for (pair, thickness) in velocities.windows(2).zip(self.thicknesses()) {
            depth += thickness;
            rows.push([depth, (pair[0] * pair[1]).sqrt()]);
        }
        rows.push([1.5 * depth, velocities[velocities.len() - 1]]);
        let mut profile = Profile::through(&rows);
        if let Some(bottom) = profile.layers.last_mut() {
            bottom.thickness = half_space;
            bottom.bottom_velocity *= 1.1;
        }
        profile
    }

    /// The same layers as a profile, with the half-space `half_space` metres thick.
    pub fn profile(&self, half_space: f64) -> Profile {
        let thicknesses = self.thicknesses.iter().chain([&half_space]);
        let layers = self.velocities.iter().zip(thicknesses).map(|(&velocity, &thickness)| ProfileLayer {
            thickness,
            top_velocity: velocity,
            bottom_velocity: velocity,
        });
        Profile { layers: layers.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_head_wave_overtakes_at_the_crossover_distance() {
        // x = 2h √((v₂ + v₁)/(v₂ − v₁)) = 20 m.
        let layers = Layers::new(vec![600.0, 1000.0], vec![5.0]).unwrap();
        assert!((layers.first_arrival(19.0) - 19.0 / 600.0).abs() < 1e-15);
        assert!((layers.first_arrival(30.0) - (20.0 / 600.0 + 10.0 / 1000.0)).abs() < 1e-15);
    }

    #[test]
    fn a_slow_layer_has_no_head_wave() {
        let layers = Layers::new(vec![600.0, 400.0, 1000.0], vec![5.0, 2.0]).unwrap();
        assert_eq!(layers.intercept_time(1), None);
    }
}
