//! A column of layers: its unknowns, the slowness that they give each row, and the Jacobian of that.
//!
//! ```text
//! depth 0 ───────── u₀      layer k has the thickness hₖ; its velocity is linear
//!            h₀             from uₖ at its top to wₖ at its bottom
//!      z₁ ───────── w₀
//!         ───────── u₁      a jump, unless w₀ and u₁ are one unknown
//!            h₁
//! ```

use std::ops::Range;

use seistomo_model::{Grid, Profile, ProfileLayer};

/// The fields of a column: the log thickness of each layer but the last, then the log velocities.
pub(crate) struct Layering {
    /// The starting value of each field.
    pub start: Vec<f64>,
    /// For each layer, the fields of the velocity at its top and at its bottom.
    pub velocities: Vec<[usize; 2]>,
    last_thickness: f64,
    /// The layer whose bottom is the reflector. Smoothing does not relax at that jump: the cell that the
    /// reflector uncovers as it sinks must be like the one above, or reflection times would leap.
    reflecting: Option<usize>,
}

/// The reference model in one cell of a column.
#[derive(Clone, Default)]
pub(crate) struct ReferenceRow {
    pub slowness: f64,
    /// Derivative of that slowness by each field.
    pub by_field: Vec<f64>,
    /// How many jumps lie above it, on average over its thickness.
    pub jumps_above: f64,
}

impl Layering {
    pub fn new(profile: &Profile, [least, most]: [f64; 2], reflecting: Option<usize>) -> Self {
        // Far outside the bounds a velocity would have no derivative to bring it back.
        let field = |velocity: f64| velocity.clamp(least, most).ln();
        let layers = &profile.layers;
        let mut start: Vec<f64> = layers[..layers.len() - 1].iter().map(|layer| layer.thickness.ln()).collect();
        let mut velocities = Vec::new();
        for (k, layer) in layers.iter().enumerate() {
            if k == 0 || layers[k - 1].bottom_velocity != layer.top_velocity {
                start.push(field(layer.top_velocity));
            }
            start.push(field(layer.bottom_velocity));
            velocities.push([start.len() - 2, start.len() - 1]);
        }
        Self { start, velocities, last_thickness: layers[layers.len() - 1].thickness, reflecting }
    }

    /// The fields that are thicknesses.
    pub fn thicknesses(&self) -> Range<usize> {
        0..self.velocities.len() - 1
    }

    /// Whether velocity jumps at the bottom of `layer`.
    pub fn jumps_below(&self, layer: usize) -> bool {
        self.velocities.get(layer + 1).is_some_and(|next| next[0] != self.velocities[layer][1])
    }

    fn profile(&self, fields: &[f64]) -> Profile {
        let layer = |(k, &[top, bottom]): (usize, &[usize; 2])| ProfileLayer {
            thickness: if self.thicknesses().contains(&k) { fields[k].exp() } else { self.last_thickness },
            top_velocity: fields[top].exp(),
            bottom_velocity: fields[bottom].exp(),
        };
        Profile { layers: self.velocities.iter().enumerate().map(layer).collect() }
    }

    /// The slowness of each row of a column with these `fields`, and its derivative by each field.
    ///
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
    pub fn evaluate(&self, grid: &Grid, fields: &[f64], rows: &mut [ReferenceRow]) {
        let profile = self.profile(fields);
        for row in rows.iter_mut() {
            row.slowness = 0.0;
            row.jumps_above = 0.0;
            row.by_field.clear();
            row.by_field.resize(fields.len(), 0.0);
        }
        profile.pieces(grid.depths(), |row, layer, share, fraction| {
            self.add_piece(&profile, layer, share, fraction, &mut rows[row]);
        });
        add_interfaces(grid, &profile, rows);
    }

    fn add_piece(&self, profile: &Profile, k: usize, share: f64, fraction: f64, row: &mut ReferenceRow) {
        let layer = &profile.layers[k];
        let velocity = layer.velocity(fraction);
        let by_velocity = -share / (velocity * velocity);
        let jumps = (0..k).filter(|&above| self.jumps_below(above) && self.reflecting != Some(above)).count();
        row.slowness += share / velocity;
        row.jumps_above += share * jumps as f64;
        row.by_field[self.velocities[k][0]] += by_velocity * (1.0 - fraction) * layer.top_velocity;
        row.by_field[self.velocities[k][1]] += by_velocity * fraction * layer.bottom_velocity;
        // Under the last layer the velocity is constant, and no thickness changes it.
        if fraction < 1.0 {
            let by_lowering = -by_velocity * (layer.bottom_velocity - layer.top_velocity) / layer.thickness;
            for j in self.thicknesses().take(k + 1) {
                row.by_field[j] += by_lowering * profile.layers[j].thickness * if j == k { fraction } else { 1.0 };
            }
        }
    }
}

fn add_interfaces(grid: &Grid, profile: &Profile, rows: &mut [ReferenceRow]) {
    let mut depth = 0.0;
    for (k, pair) in profile.layers.windows(2).enumerate() {
        depth += pair[0].thickness;
        if depth < grid.depth() {
            let row = grid.row_at(depth);
            let by_depth = (1.0 / pair[0].bottom_velocity - 1.0 / pair[1].top_velocity) / grid.thickness(row);
            for j in 0..=k {
                rows[row].by_field[j] += by_depth * profile.layers[j].thickness;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;

    #[test]
    fn the_jacobian_matches_finite_differences() {
        // A jump at 3.3 m, a bend at 8.1 m, and a half-space that ends inside the grid.
        let knots = [[0.0, 400.0], [3.3, 520.0], [3.3, 1500.0], [8.1, 2600.0], [15.07, 3000.0]];
        let mut profile = Profile::through(&knots);
        profile.layers.pop();
        let layering = Layering::new(&profile, [10.0, 1e4], None);
        let grid = Grid::regular(Point::default(), [1, 80], [1.0, 0.25]).unwrap();
        let rows_of = |fields: &[f64]| {
            let mut rows = vec![ReferenceRow::default(); grid.rows()];
            layering.evaluate(&grid, fields, &mut rows);
            rows
        };
        let rows = rows_of(&layering.start);
        assert_eq!(layering.start.len(), 7);
        for field in 0..layering.start.len() {
            let nudged = |step: f64| {
                let mut fields = layering.start.clone();
                fields[field] += step;
                rows_of(&fields)
            };
            let (above, below) = (nudged(1e-6), nudged(-1e-6));
            let largest = rows.iter().map(|row| row.by_field[field].abs()).fold(0.0, f64::max);
            // Velocity changes by under 4 % across a row, which bounds the midpoint rule's error.
            let tolerance = if layering.thicknesses().contains(&field) { 1e-3 } else { 1e-8 };
            for (index, row) in rows.iter().enumerate() {
                let difference = (above[index].slowness - below[index].slowness) / 2e-6;
                assert!((row.by_field[field] - difference).abs() < tolerance * largest, "field {field}, row {index}");
            }
        }
    }
}
