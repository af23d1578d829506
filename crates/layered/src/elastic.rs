//! What an interface does to a wave: its angles and its amplitudes.

/// The angle from the vertical, in radians, of a ray with parameter p = sin(i)/v (s/m) where the
/// velocity is `velocity`. It holds for P and S alike. `None` beyond the critical angle.
pub fn snell(ray_parameter: f64, velocity: f64) -> Option<f64> {
    Some((ray_parameter * velocity).asin()).filter(|angle| !angle.is_nan())
}

/// Displacement amplitudes at normal incidence, each measured along its own direction of travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coefficients {
    /// R = (Z₂ − Z₁) / (Z₂ + Z₁).
    pub reflection: f64,
    /// T = 2 Z₁ / (Z₂ + Z₁).
    pub transmission: f64,
}

impl Coefficients {
    /// For a wave that goes from impedance Z₁ = `above` into Z₂ = `below`, each density times velocity.
    pub fn between(above: f64, below: f64) -> Self {
        Self { reflection: (below - above) / (below + above), transmission: 2.0 * above / (below + above) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn energy_is_conserved() {
        for (above, below) in [(1.8e6, 9.5e6), (6e6, 2e6), (3e6, 3e6)] {
            let Coefficients { reflection, transmission } = Coefficients::between(above, below);
            assert!((reflection.powi(2) + below / above * transmission.powi(2) - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn no_ray_passes_the_critical_angle() {
        assert!((snell(0.5 / 1000.0, 1000.0).unwrap().to_degrees() - 30.0).abs() < 1e-12);
        assert_eq!(snell(0.5 / 1000.0, 2001.0), None);
    }
}
