//! Other versions of one column of a shape, which first arrivals cannot tell from it.

use seistomo_model::Grid;

use super::levels::{FIELDS, SEGMENTS, ends, log_thicknesses};
use super::{Form, Shape};

/// A ramp is gathered into layers over this many segments to each side, which is a factor of up to 2 in velocity:
/// layers that differ by more give branches of their own.
const GATHERED: f64 = 3.0;
const GATHERING_STEPS: usize = 4;
/// A segment attracts in proportion to its thickness times this power of its slowness. With 1 that is its vertical
/// time. More favours the slower layer, as is needed where it hides a thin one under it.
const SLOWNESS_POWER: f64 = 1.5;
/// Levels rise by this fraction of the slowing of the cover, which is how much of its delay time that affects.
const THINNING: f64 = 0.8;

/// How a version differs, beyond a change of the unknowns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    /// The change of the log depth of every level.
    pub lowering: f64,
    /// The fall of log velocity under the top segment. It fades towards the fastest level.
    pub slowing: f64,
    /// How far its ramps have become layers with jumps between them, from 0 to 1.
    pub layering: f64,
}

impl Variant {
    /// This `share` of it.
    pub fn times(self, share: f64) -> Self {
        Self { lowering: share * self.lowering, slowing: share * self.slowing, layering: share * self.layering }
    }
}

/// A column of a shape, ready to be varied.
pub(crate) struct Column<'a> {
    shape: &'a Shape,
    x: f64,
    interfaces: Vec<f64>,
    levels: Option<Levels>,
}

/// The levels of a column.
struct Levels {
    ends: [f64; 2],
    thicknesses: [f64; SEGMENTS],
    /// The level, counted from 0 and not whole, whose velocity each would have in the layered version.
    layered: [f64; SEGMENTS + 1],
}

impl Shape {
    /// The `column` of `grid`, which has these `fields`.
    pub(crate) fn column(&self, grid: &Grid, column: usize, fields: &[f64]) -> Column<'_> {
        let levels = matches!(self.form, Form::Levels(_)).then(|| Levels::new(fields, &self.shared));
        Column {
            shape: self,
            x: grid.middle(column),
            interfaces: self.interface_depths(grid, column).collect(),
            levels,
        }
    }
}

impl Column<'_> {
    /// Writes the log velocity at each of the rising `depths`, after a `change` of the fields and then of the
    /// shared unknowns.
    pub fn sample(&self, change: &[f64], variant: Variant, depths: &[f64], out: &mut [f64]) {
        let shape = self.shape;
        match (&shape.form, &self.levels) {
            (Form::Beds(beds), _) => beds.sample(self.x, &shape.shared, change, depths, out),
            (Form::Levels(_), levels) => levels.iter().for_each(|levels| levels.sample(change, variant, depths, out)),
        }
        for (step, &interface) in (shape.first_step()..).zip(&self.interfaces) {
            let size = shape.shared[step] + change[shape.fields() + step];
            out.iter_mut().zip(depths).filter(|entry| *entry.1 > interface).for_each(|entry| *entry.0 += size);
        }
    }
}

impl Levels {
    fn new(fields: &[f64], shared: &[f64]) -> Self {
        let (ends, thicknesses) = (ends(fields, shared), log_thicknesses(fields, shared).map(f64::exp));
        let rise = (ends[1] - ends[0]) / SEGMENTS as f64;
        let weights =
            std::array::from_fn(|segment| thicknesses[segment] * (-SLOWNESS_POWER * rise * segment as f64).exp());
        Self { ends, thicknesses, layered: std::array::from_fn(|level| nearest_layer(&weights, level as f64)) }
    }

    /// The picks fix sums of thicknesses, so a change moves each level's log depth by its linear effect.
    /// Levels that cross change places, and those that come together make a jump.
    fn sample(&self, change: &[f64], variant: Variant, depths: &[f64], out: &mut [f64]) {
        let (field_change, shared_change) = change.split_at(FIELDS);
        let moved = ends(field_change, shared_change);
        let (slowest, fastest) = (self.ends[0] + moved[0], self.ends[1] + moved[1]);
        let changes = log_thicknesses(field_change, shared_change);
        let (mut levels, mut depth, mut lowering) = ([0.0; SEGMENTS + 1], 0.0, 0.0);
        for (segment, thickness) in self.thicknesses.iter().enumerate() {
            depth += thickness;
            lowering += thickness * changes[segment];
            levels[segment + 1] = depth * (lowering / depth + variant.lowering - THINNING * variant.slowing).exp();
        }
        levels.sort_unstable_by(f64::total_cmp);

        let height =
            |level: usize| (level as f64 + variant.layering * (self.layered[level] - level as f64)) / SEGMENTS as f64;
        let mut segment = 0;
        for (value, &depth) in out.iter_mut().zip(depths) {
            while segment + 1 < SEGMENTS && levels[segment + 1] < depth {
                segment += 1;
            }
            let fraction = ((depth - levels[segment]) / (levels[segment + 1] - levels[segment])).min(1.0);
            let height = height(segment) + fraction * (height(segment + 1) - height(segment));
            let slowing = variant.slowing * (1.0 - height) * (depth / levels[1]).min(1.0);
            *value = slowest + (fastest - slowest) * height - slowing;
        }
    }
}

/// Where `level` ends when it climbs towards the segments of greatest weight: the mean shift of Fukunaga and
/// Hostetler (1975), with a biweight kernel. A jump forms where the segments are thinnest.
fn nearest_layer(weights: &[f64; SEGMENTS], mut level: f64) -> f64 {
    for _ in 0..GATHERING_STEPS {
        let (mut moment, mut total) = (0.0, 0.0);
        for (segment, weight) in weights.iter().enumerate() {
            let middle = segment as f64 + 0.5;
            let pull = weight * (1.0 - ((middle - level) / GATHERED).powi(2)).max(0.0).powi(2);
            moment += pull * middle;
            total += pull;
        }
        level = moment / total;
    }
    level
}

#[cfg(test)]
mod tests {
    use seistomo_model::{Point, Profile};

    use super::*;
    use crate::layering::ReferenceRow;

    /// A ramp between two layers: the reference's own log velocities, and those of a version.
    fn ramp(layering: f64) -> (Vec<f64>, Vec<f64>) {
        let grid = Grid::regular(Point::default(), [1, 200], [1.0, 0.1]).unwrap();
        let shape =
            Shape::levels(&Profile::through(&[[0.0, 500.0], [5.0, 560.0], [9.0, 1800.0], [20.0, 2000.0]]), 60.0, &[]);
        let mut rows = vec![ReferenceRow::default(); grid.rows()];
        shape.evaluate(&grid, 0, &[0.0; FIELDS], &shape.shared, &mut rows);
        let depths: Vec<f64> = (0..grid.rows()).map(|row| grid.centre_depth(row)).collect();
        let (change, mut version) = (vec![0.0; FIELDS + shape.shared.len()], vec![0.0; grid.rows()]);
        let variant = Variant { lowering: 0.0, slowing: 0.0, layering };
        shape.column(&grid, 0, &[0.0; FIELDS]).sample(&change, variant, &depths, &mut version);
        (rows.iter().map(|row| -row.slowness.ln()).collect(), version)
    }

    #[test]
    fn a_version_with_no_change_is_the_reference() {
        let (reference, version) = ramp(0.0);
        assert!(reference.iter().zip(version).all(|(reference, version)| (reference - version).abs() < 0.01));
    }

    #[test]
    fn the_layered_version_of_a_ramp_is_steeper() {
        let steepest = |values: &[f64]| values.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let (reference, version) = ramp(1.0);
        assert!(steepest(&version) > 2.0 * steepest(&reference));
    }
}
