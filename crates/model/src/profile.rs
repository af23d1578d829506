//! Velocity as a function of depth alone.

/// A layer in which velocity changes linearly with depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProfileLayer {
    /// Vertical thickness, in metres.
    pub thickness: f64,
    /// Velocity at its top, in m/s.
    pub top_velocity: f64,
    /// Velocity at its bottom, in m/s.
    pub bottom_velocity: f64,
}

impl ProfileLayer {
    /// Velocity at `fraction` (0 to 1) of the way down the layer.
    #[inline]
    pub fn velocity(&self, fraction: f64) -> f64 {
        self.top_velocity + fraction * (self.bottom_velocity - self.top_velocity)
    }
}

/// Layers from the surface down. Below the last, its bottom velocity goes on.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// The layers, top first; at least one, each of positive thickness.
    pub layers: Vec<ProfileLayer>,
}

impl Profile {
    /// The profile through (depth, velocity) `rows`, whose depths do not decrease.
    ///
    /// Two rows at one depth make a jump. Above the first row and below the last, velocity is constant.
    pub fn through(rows: &[[f64; 2]]) -> Self {
        let above = rows.first().map(|&[_, velocity]| [0.0, velocity]);
        let below = rows.last().map(|&[depth, velocity]| [depth + 1.0, velocity]);
        let knots: Vec<[f64; 2]> = above.into_iter().chain(rows.iter().copied()).chain(below).collect();
        let layers = knots.windows(2).filter(|pair| pair[1][0] > pair[0][0]).map(|pair| ProfileLayer {
            thickness: pair[1][0] - pair[0][0],
            top_velocity: pair[0][1],
            bottom_velocity: pair[1][1],
        });
        Self { layers: layers.collect() }
    }

    /// The same profile, ending at `depth`. A layer that would be left a sliver gives way to the one above.
    pub fn down_to(mut self, depth: f64) -> Self {
        let top = |layers: &[ProfileLayer]| layers[..layers.len() - 1].iter().map(|layer| layer.thickness).sum::<f64>();
        while top(&self.layers) > 0.9 * depth {
            self.layers.pop();
        }
        let thickness = depth - top(&self.layers);
        if let Some(last) = self.layers.last_mut() {
            (last.bottom_velocity, last.thickness) = (last.velocity((thickness / last.thickness).min(1.0)), thickness);
        }
        self
    }

    /// Calls `visit(row, layer, share, fraction)` for each piece that a layer and a row have in common.
    ///
    /// `share` is the piece's part of the row's thickness, and `fraction` is how far down the layer
    /// its middle lies. `depths` are the row boundaries.
    pub fn pieces(&self, depths: &[f64], mut visit: impl FnMut(usize, usize, f64, f64)) {
        let (mut layer, mut layer_top) = (0, 0.0);
        for (row, bounds) in depths.windows(2).enumerate() {
            let mut from = bounds[0];
            while from < bounds[1] {
                let thickness = self.layers[layer].thickness;
                let layer_ends = layer + 1 < self.layers.len() && layer_top + thickness < bounds[1];
                let to = if layer_ends { layer_top + thickness } else { bounds[1] };
                let fraction = (0.5 * (from + to) - layer_top) / thickness;
                visit(row, layer, (to - from) / (bounds[1] - bounds[0]), fraction.min(1.0));
                if layer_ends {
                    (layer, layer_top) = (layer + 1, to);
                }
                from = to;
            }
        }
    }

    /// The mean slowness between each two `depths`, which keeps the vertical traveltime.
    pub fn row_slowness(&self, depths: &[f64]) -> Vec<f64> {
        let mut slowness = vec![0.0; depths.len() - 1];
        self.pieces(depths, |row, layer, share, fraction| {
            slowness[row] += share / self.layers[layer].velocity(fraction);
        });
        slowness
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_cut_by_an_interface_keeps_the_vertical_time() {
        let profile = Profile::through(&[[1.5, 500.0], [1.5, 2000.0]]);
        assert_eq!(profile.row_slowness(&[0.0, 1.0, 2.0, 9.0]), [0.002, 0.00125, 0.0005]);
    }

    #[test]
    fn velocity_is_linear_between_rows() {
        let profile = Profile::through(&[[0.0, 100.0], [4.0, 500.0]]);
        assert_eq!(profile.row_slowness(&[0.0, 2.0, 4.0, 8.0]), [1.0 / 200.0, 1.0 / 400.0, 1.0 / 500.0]);
    }
}
