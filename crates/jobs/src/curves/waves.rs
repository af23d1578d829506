//! Converted waves, and the amplitudes at each interface.

use seistomo_formats::InputError;
use seistomo_layered::{Coefficients, snell};
use serde_json::json;

use super::{Curves, CurvesRequest, check_positive};
use crate::text::{figure, table};

/// Degrees from the vertical of the ray whose conversions are shown, unless the user says.
const INCIDENCE: f64 = 10.0;

/// Adds a row for each interface, if S velocities or densities are given.
pub(super) fn add(request: &CurvesRequest, curves: &mut Curves) -> Result<(), InputError> {
    let CurvesRequest { velocities: p, s_velocities: s, densities, .. } = request;
    if s.is_empty() && densities.is_empty() && request.incidence.is_none() {
        return Ok(());
    }
    for (flag, values) in [("--s-velocities", s), ("--densities", densities)] {
        if !values.is_empty() && values.len() != p.len() {
            return Err(InputError::new(flag, format!("there are {} layers", p.len()), "give one value for each"));
        }
    }
    check_positive("--densities", densities)?;
    if let Some(layer) = s.iter().zip(p).position(|(s, p)| !(0.0..*p).contains(s)) {
        return Err(InputError::new(
            "--s-velocities",
            format!("that of layer {} is not below its P velocity", layer + 1),
            "give m/s, and 0 for a fluid",
        ));
    }
    let incidence = request.incidence.unwrap_or(INCIDENCE);
    if !(0.0..90.0).contains(&incidence) || request.dips.iter().any(|&dip| dip != 0.0) {
        return Err(InputError::new(
            "--incidence",
            "angles need flat layers, and an incidence from 0 to 90",
            "give degrees from the vertical, and no dips",
        ));
    }

    let ray_parameter = incidence.to_radians().sin() / p[0];
    let (mut interfaces, mut rows) = (Vec::new(), Vec::new());
    for upper in 0..p.len() - 1 {
        let reaches = p[..=upper].iter().all(|&velocity| snell(ray_parameter, velocity).is_some());
        let angle = |velocity: Option<&f64>| {
            snell(ray_parameter, *velocity.filter(|&&v| v > 0.0 && reaches)?).map(f64::to_degrees)
        };
        let at_normal = |velocities: &[f64]| {
            let impedance = |layer: usize| Some(velocities.get(layer)? * densities.get(layer)?);
            Some(Coefficients::between(impedance(upper).filter(|&above| above > 0.0)?, impedance(upper + 1)?))
        };
        let values = [
            ("reflected_p_angle", angle(p.get(upper))),
            ("reflected_s_angle", angle(s.get(upper))),
            ("transmitted_p_angle", angle(p.get(upper + 1))),
            ("transmitted_s_angle", angle(s.get(upper + 1))),
            ("p_reflection", at_normal(p).map(|wave| wave.reflection)),
            ("p_transmission", at_normal(p).map(|wave| wave.transmission)),
            ("s_reflection", at_normal(s).map(|wave| wave.reflection)),
            ("s_transmission", at_normal(s).map(|wave| wave.transmission)),
        ];
        let named = values.iter().map(|(name, value)| (name.to_string(), json!(value)));
        interfaces
            .push(serde_json::Value::from_iter([("layer".to_owned(), json!(upper + 1))].into_iter().chain(named)));
        rows.push([(upper + 1).to_string()].into_iter().chain(values.map(|value| figure(value.1))).collect());
    }
    let headings =
        ["under layer", "P up (°)", "S up (°)", "P down (°)", "S down (°)", "R (P)", "T (P)", "R (S)", "T (S)"];
    curves.text += &format!(
        "Angles for a P ray at {incidence}° in the top layer, and coefficients at normal incidence\n{}\n",
        table(&headings, rows)
    );
    curves.parts.insert("interfaces".into(), interfaces.into());
    Ok(())
}
