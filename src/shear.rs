//! What S waves add to a section.

use seistomo_commands::water_table;
use seistomo_model::{Estimated, Interval};

use crate::{Depth, Error, Section};

/// A value, and the limits of its 90 % interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// The lower and the upper limit; `None` if the problem is singular.
    pub interval: Option<[f64; 2]>,
}

/// What S waves say of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShearCell {
    /// Their velocity.
    pub velocity: Estimate,
    /// The P velocity over that; never under √2.
    pub vp_vs: Estimate,
    /// Poisson's ratio.
    pub poisson: Estimate,
    /// The number of S rays through it. The ratios say little beyond the rays of either wave.
    pub hits: u32,
}

fn estimate(Estimated { values, interval }: &Estimated, cell: usize) -> Estimate {
    Estimate { value: values[cell], interval: interval.as_ref().map(|Interval { low, high }| [low[cell], high[cell]]) }
}

impl Section {
    /// What the S waves of `shear.file` say of each of the [cells](Self::cells); empty if there were none.
    pub fn shear_cells(&self) -> Vec<ShearCell> {
        let tomogram = self.0.tomogram();
        let Some((shear, vp_vs)) = tomogram.shear.as_ref().zip(tomogram.vp_vs()) else { return Vec::new() };
        let velocity = Estimated { values: shear.model.velocities(), interval: shear.interval.clone() };
        let all = [&velocity, &vp_vs, &vp_vs.poisson()];
        let of_cell = |(cell, &hits): (usize, &u32)| {
            let [velocity, vp_vs, poisson] = all.map(|own| estimate(own, cell));
            ShearCell { velocity, vp_vs, poisson, hits }
        };
        shear.coverage.hits.iter().enumerate().map(of_cell).collect()
    }

    /// The depth in each column at which soil is saturated, as `columns.csv` has it; empty if there were no S waves.
    pub fn water_table(&self) -> Result<Vec<Depth>, Error> {
        self.depths(water_table(self.0.tomogram()).into_iter().flatten())
    }
}
