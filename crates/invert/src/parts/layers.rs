//! Layers whose thicknesses and velocities change along the line.
//!
//! An interface then moves as one sharp thing, which smoothing cell by cell could only blur.
//!
//! ```text
//! depth 0 ───────── u₀      layer k has the thickness hₖ; its velocity is linear
//!            h₀             from uₖ at its top to wₖ at its bottom
//!      z₁ ───────── w₀
//!         ───────── u₁      a jump, unless w₀ and u₁ are one unknown
//!            h₁
//! ```

use std::ops::Range;

use seistomo_model::{Grid, Polyline, Profile, ProfileLayer};

use super::reflector::Reflectors;
use crate::column::{Column, Own};
use crate::numbering::Unknowns;
use crate::part::{LAYER_VELOCITY, THICKNESS};
use crate::prior::Penalty;
use crate::{Part, Weight};

/// Standard deviation of a log thickness or log velocity about its starting value.
const FIELD_DEVIATION: f64 = 0.7;
/// The rise of log velocity expected from the top of a layer to its bottom, since burial compacts
/// it, and the standard deviation of that: above a jump, in a transition, and in the half-space
/// or the basement that lies on a reflector.
pub(super) const LAYER_RISE: (f64, f64) = (0.25, 0.2);
const TRANSITION_RISE: (f64, f64) = (0.25, 0.4);
const HALF_SPACE_RISE: (f64, f64) = (0.1, 0.1);

/// Layers. A column's fields are the log thickness of each but the last, and then the log velocities.
#[derive(Clone, Debug)]
pub struct Layers {
    /// The value of each field that the prior holds it to.
    usual: Vec<f64>,
    /// The factor (as `z`) of each layer's starting thickness along the line, as far as there are any.
    undulation: Vec<Polyline>,
    /// For each layer, the fields of the velocity at its top and at its bottom.
    velocities: Vec<[usize; 2]>,
    last_thickness: f64,
    /// The layers whose bottoms are reflectors, and those reflectors.
    reflecting: Option<(Range<usize>, Reflectors)>,
}

impl Layers {
    /// The layers of `profile`, kept between two velocities, with their thicknesses multiplied by `undulation`.
    ///
    /// Where one layer ends at the velocity with which the next begins, they stay joined without a jump.
    pub fn new(profile: &Profile, undulation: Vec<Polyline>, [least, most]: [f64; 2]) -> Self {
        // Far outside the bounds a velocity would have no derivative to bring it back.
        let field = |velocity: f64| velocity.clamp(least, most).ln();
        let layers = &profile.layers;
        let mut usual: Vec<f64> = layers[..layers.len() - 1].iter().map(|layer| layer.thickness.ln()).collect();
        let mut velocities = Vec::new();
        for (k, layer) in layers.iter().enumerate() {
            if k == 0 || layers[k - 1].bottom_velocity != layer.top_velocity {
                usual.push(field(layer.top_velocity));
            }
            usual.push(field(layer.bottom_velocity));
            velocities.push([usual.len() - 2, usual.len() - 1]);
        }
        Self { usual, undulation, velocities, last_thickness: layers[layers.len() - 1].thickness, reflecting: None }
    }

    /// The same layers, with `reflectors` as the tops of the last ones, so that the jumps in velocity move with them.
    pub fn on_reflectors(self, reflectors: Reflectors) -> Self {
        let last = self.velocities.len() - 1;
        Self { reflecting: Some((last - reflectors.starts.len()..last, reflectors)), ..self }
    }

    /// The fields that are thicknesses.
    fn thicknesses(&self) -> Range<usize> {
        0..self.velocities.len() - 1
    }

    fn lies_on_reflector(&self, layer: usize) -> bool {
        self.reflecting.as_ref().is_some_and(|reflecting| reflecting.0.contains(&layer))
    }

    /// Whether velocity jumps at the bottom of `layer`.
    fn jumps_below(&self, layer: usize) -> bool {
        self.velocities.get(layer + 1).is_some_and(|next| next[0] != self.velocities[layer][1])
    }

    fn weight(&self, field: usize) -> Weight {
        match self.thicknesses().contains(&field) {
            true if self.lies_on_reflector(field) => Reflectors::WEIGHT,
            true => THICKNESS,
            false => LAYER_VELOCITY,
        }
    }

    fn profile(&self, fields: &[f64]) -> Profile {
        let layer = |(k, &[top, bottom]): (usize, &[usize; 2])| ProfileLayer {
            thickness: if self.thicknesses().contains(&k) { fields[k].exp() } else { self.last_thickness },
            top_velocity: fields[top].exp(),
            bottom_velocity: fields[bottom].exp(),
        };
        Profile { layers: self.velocities.iter().enumerate().map(layer).collect() }
    }

    /// Adds the derivatives of the slowness that a piece of layer `k` adds to its row.
    fn derive_piece(&self, profile: &Profile, k: usize, share: f64, fraction: f64, by_field: &mut [f64]) {
        let layer = &profile.layers[k];
        let by_velocity = -share / layer.velocity(fraction).powi(2);
        by_field[self.velocities[k][0]] += by_velocity * (1.0 - fraction) * layer.top_velocity;
        by_field[self.velocities[k][1]] += by_velocity * fraction * layer.bottom_velocity;
        // Under the last layer the velocity is constant, and no thickness changes it.
        if fraction < 1.0 {
            let by_lowering = -by_velocity * (layer.bottom_velocity - layer.top_velocity) / layer.thickness;
            for j in self.thicknesses().take(k + 1) {
                by_field[j] += by_lowering * profile.layers[j].thickness * if j == k { fraction } else { 1.0 };
            }
        }
    }
}

/// Adds the derivatives of the slowness of the rows that hold the interfaces, by the thicknesses above those.
fn derive_interfaces(profile: &Profile, column: &mut Column<'_>) {
    let (grid, mut depth) = (column.grid, 0.0);
    for (k, pair) in profile.layers.windows(2).enumerate() {
        depth += pair[0].thickness;
        let row = grid.row_at(depth);
        if let Some(by) = column.derivatives(row).filter(|_| depth < grid.depth()) {
            let by_depth = (1.0 / pair[0].bottom_velocity - 1.0 / pair[1].top_velocity) / grid.thickness(row);
            (0..=k).for_each(|j| by.fields[j] += by_depth * profile.layers[j].thickness);
        }
    }
}

impl Part for Layers {
    fn unknowns(&self) -> Unknowns {
        let fields = (0..self.usual.len()).map(|field| self.weight(field)).collect();
        let reflectors = self.reflecting.as_ref().map_or(0, |reflecting| reflecting.0.len());
        Unknowns { fields, reflectors, ..Unknowns::default() }
    }

    fn start_fields(&self, grid: &Grid, column: usize, fields: &mut [f64]) {
        fields.copy_from_slice(&self.usual);
        fields.iter_mut().zip(&self.undulation).for_each(|(field, line)| *field += line.at(grid.middle(column)).ln());
        let Some((layers, reflectors)) = &self.reflecting else { return };
        for (index, layer) in layers.clone().enumerate() {
            let (depth, above) = (reflectors.first_depth(index, grid, column), fields[..layer].iter().map(|h| h.exp()));
            fields[layer] = (depth - above.sum::<f64>()).max(grid.thickness(0)).ln();
        }
    }

    /// A row of thickness Δ is cut by the layers into pieces. A piece of layer k that is the share a of
    /// the row, and whose middle is the fraction f of the way down the layer, has v = uₖ + f (wₖ − uₖ).
    /// The row keeps its vertical time, s = Σ a / v, so that
    ///
    /// ```text
    /// ∂s/∂ln uₖ = −Σ (a/v²) (1 − f) uₖ            ∂s/∂ln wₖ = −Σ (a/v²) f wₖ
    /// ∂s/∂ln hⱼ = hⱼ Σ (a/v²) gₖ c  +  hⱼ Σ (1/wₖ − 1/uₖ₊₁) / Δ
    /// ```
    ///
    /// with the gradient gₖ = (wₖ − uₖ)/hₖ. In the first sum over pieces, c is 1 for j < k, where the layer
    /// is lowered, and f for j = k, where it is stretched. The second is over the interfaces k ≥ j that
    /// lie in the row, each of which trades the velocity below it for that above. The derivative by
    /// thickness is that of the exact integral, and so differs from that of the midpoint sum at the
    /// second order in the change of velocity across a piece.
    fn add_to(&self, own: Own<'_>, column: &mut Column<'_>) {
        let (profile, mut slowness) = (self.profile(own.fields), vec![0.0; column.cells.len()]);
        profile.pieces(column.grid.depths(), |row, k, share, fraction| {
            // Smoothing does not relax at a reflector: the cell that it uncovers as it sinks must be like the one
            // above, or reflection times would leap.
            let jumps = (0..k).filter(|&above| self.jumps_below(above) && !self.lies_on_reflector(above)).count();
            column.cells[row].jumps_above += share * jumps as f64;
            slowness[row] += share / profile.layers[k].velocity(fraction);
            if let Some(by) = column.derivatives(row) {
                self.derive_piece(&profile, k, share, fraction, by.fields);
            }
        });
        derive_interfaces(&profile, column);
        slowness.into_iter().enumerate().for_each(|(row, slowness)| column.multiply(row, slowness));

        for (index, layer) in self.reflecting.iter().flat_map(|reflecting| reflecting.0.clone()).enumerate() {
            let above = profile.layers[..=layer].iter().map(|layer| layer.thickness);
            let depth = above.clone().sum();
            column.reflectors[index] = depth;
            if let Some(by) = column.reflector_derivatives(index) {
                by.fields.iter_mut().zip(above).for_each(|(by, thickness)| *by = thickness / depth);
            }
        }
    }

    /// The fields are smooth along the line and held loosely to their start, and velocity rises within each layer.
    fn add_prior(&self, penalty: &mut Penalty<'_>) {
        for field in (0..self.usual.len()).filter(|&field| !self.lies_on_reflector(field)) {
            penalty.weigh_by(self.weight(field));
            penalty.smooth_along_line(field);
        }
        penalty.weigh_by(Weight::FIXED);
        for (field, &usual) in self.usual.iter().enumerate() {
            penalty.hold_along_line(&[(field, 1.0)], usual, FIELD_DEVIATION);
        }
        for (k, &[top, bottom]) in self.velocities.iter().enumerate() {
            let is_basement = k + 1 == self.velocities.len() || self.lies_on_reflector(k);
            let (least_rise, deviation) = match (is_basement, self.jumps_below(k)) {
                (true, _) => HALF_SPACE_RISE,
                (false, true) => LAYER_RISE,
                (false, false) => TRANSITION_RISE,
            };
            let rise = (self.usual[bottom] - self.usual[top]).max(least_rise);
            penalty.hold_along_line(&[(top, -1.0), (bottom, 1.0)], rise, deviation);
        }
        if let Some((_, reflectors)) = &self.reflecting {
            reflectors.add_prior(penalty);
        }
    }
}
