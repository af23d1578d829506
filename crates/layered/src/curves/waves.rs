//! Converted waves, and the amplitudes at each interface.

use serde::Serialize;

use crate::{Coefficients, snell};

/// The waves that leave an interface. Angles are degrees from the vertical, and coefficients are at normal incidence.
#[derive(Clone, Copy, Debug, Serialize)]
#[expect(missing_docs, reason = "each name says which wave")]
pub struct Conversions {
    /// The layer above it, counted from 1.
    pub layer: usize,
    pub reflected_p_angle: Option<f64>,
    pub reflected_s_angle: Option<f64>,
    pub transmitted_p_angle: Option<f64>,
    pub transmitted_s_angle: Option<f64>,
    pub p_reflection: Option<f64>,
    pub p_transmission: Option<f64>,
    pub s_reflection: Option<f64>,
    pub s_transmission: Option<f64>,
}

/// The waves at each interface, for a P ray at `incidence` degrees in the top layer.
///
/// The layers have the velocities `p` and `s` and these `densities`; the last two may be empty.
pub fn conversions(p: &[f64], s: &[f64], densities: &[f64], incidence: f64) -> Vec<Conversions> {
    let ray_parameter = incidence.to_radians().sin() / p[0];
    let under = |upper: usize| {
        let reaches = p[..=upper].iter().all(|&velocity| snell(ray_parameter, velocity).is_some());
        let angle = |velocity: Option<&f64>| {
            snell(ray_parameter, *velocity.filter(|&&v| v > 0.0 && reaches)?).map(f64::to_degrees)
        };
        let at_normal = |velocities: &[f64]| {
            let impedance = |layer: usize| Some(velocities.get(layer)? * densities.get(layer)?);
            Some(Coefficients::between(impedance(upper).filter(|&above| above > 0.0)?, impedance(upper + 1)?))
        };
        Conversions {
            layer: upper + 1,
            reflected_p_angle: angle(p.get(upper)),
            reflected_s_angle: angle(s.get(upper)),
            transmitted_p_angle: angle(p.get(upper + 1)),
            transmitted_s_angle: angle(s.get(upper + 1)),
            p_reflection: at_normal(p).map(|wave| wave.reflection),
            p_transmission: at_normal(p).map(|wave| wave.transmission),
            s_reflection: at_normal(s).map(|wave| wave.reflection),
            s_transmission: at_normal(s).map(|wave| wave.transmission),
        }
    };
    (0..p.len() - 1).map(under).collect()
}
