//! What the P and the S section of one ground say together.

use std::f64::consts::SQRT_2;

use crate::{Draws, Interval, Tomogram, limits};

/// The least Vp/Vs, at which Poisson's ratio is zero. No soil or rock swells sideways when it is stretched.
pub const LEAST_VP_VS: f64 = SQRT_2;

/// A value in each cell, with its 90 % interval if there are draws.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimated {
    /// The values.
    pub values: Vec<f64>,
    /// Their intervals.
    pub interval: Option<Interval>,
}

impl Estimated {
    /// Poisson's ratio, if this is Vp/Vs.
    pub fn poisson(&self) -> Self {
        let of = |ratios: &[f64]| ratios.iter().map(|ratio| 0.5 - 0.5 / (ratio * ratio - 1.0)).collect();
        let interval = self.interval.as_ref().map(|own| Interval { low: of(&own.low), high: of(&own.high) });
        Self { values: of(&self.values), interval }
    }
}

impl Tomogram {
    /// Vp/Vs in each cell, if it has S waves.
    pub fn vp_vs_values(&self) -> Option<Vec<f64>> {
        Some(self.shear.as_ref()?.model.slowness().iter().zip(self.model.slowness()).map(|(s, p)| s / p).collect())
    }

    /// Those values with their interval, which is that of pairs of P and S draws, less those that no ground can have.
    pub fn vp_vs(&self) -> Option<Estimated> {
        let (shear, values) = (self.shear.as_deref()?, self.vp_vs_values()?);
        let interval = self.draws.as_ref().zip(shear.draws.as_ref()).map(|(p, s)| {
            // Draws of one number have the same random changes, which would cancel.
            let pairs = || p.all().iter().zip(s.all().iter().rev());
            let of_cell = |(cell, &own): (usize, &f64)| {
                let drawn = pairs().map(|(p, s)| own * (Draws::STEP * (f64::from(p[cell]) - f64::from(s[cell]))).exp());
                limits(own, drawn.filter(|&ratio| ratio >= LEAST_VP_VS))
            };
            values.iter().enumerate().map(of_cell).collect()
        });
        Some(Estimated { values, interval })
    }

    /// For each column, the depth down to which the rays of both waves sample it; zero if it has no S waves.
    pub fn depths_of_both_waves(&self) -> Vec<f64> {
        let grid = self.model.grid();
        let Some(shear) = &self.shear else { return vec![0.0; grid.columns()] };
        let [p, s] = [self, shear].map(|own| own.coverage.depths_of_investigation(grid));
        p.into_iter().zip(s).map(|(p, s)| p.min(s)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn poissons_ratio_has_its_textbook_values() {
        let found = Estimated { values: vec![LEAST_VP_VS, 3_f64.sqrt(), 2.0, 1e9], interval: None }.poisson().values;
        assert!(
            found.iter().zip([0.0, 0.25, 1.0 / 3.0, 0.5]).all(|(found, expected)| (found - expected).abs() < 1e-12)
        );
    }
}
