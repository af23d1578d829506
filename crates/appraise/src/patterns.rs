//! Checkerboards and spikes, and how well they come back.

use seistomo_model::statistics::{extent, rounded};
use seistomo_model::{Grid, Tomogram};
use serde::{Deserialize, Serialize};

/// A cell whose recovery score reaches this is recovered; it is the usual semblance of 0.7.
pub const RECOVERED: f64 = 0.4;
/// The change of log velocity in a checker or a spike: well above the noise, and still nearly linear.
const AMPLITUDE: f64 = 0.1;
/// Spikes lie this many of their own sizes apart, so that their smears do not merge.
const SPIKE_SPACING: f64 = 3.0;
/// The heights tried, as fractions of the depth of investigation.
const HEIGHTS: [f64; 3] = [0.5, 0.25, 0.125];
/// That depth counts for no more than makes the widest checker 0.4 of the line, so that two fit.
const MOST_OF_LINE: f64 = 0.8;
/// The most sizes, which is as many panels as a figure can show.
const MOST_SIZES: usize = 8;
/// A width may be this fraction of a column, since the column's own is shown rounded.
const ROUNDED_COLUMN: f64 = 0.999;
/// The recovered depth is that above which this share of the recovered area lies; the rest may be stray cells.
const MOST_OF_AREA: f64 = 0.9;

/// The arrangement of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PatternKind {
    /// Fast and slow blocks that touch.
    Checkerboard,
    /// The same, set apart.
    Spikes,
}

impl PatternKind {
    /// The name that results record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Checkerboard => "checkerboard",
            Self::Spikes => "spikes",
        }
    }
}

/// Changes of velocity to recover.
#[derive(Clone, Debug)]
pub struct Pattern {
    name: String,
    kind: PatternKind,
    width: f64,
    height: f64,
}

/// How well a pattern came back.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Test {
    /// The start of the names of its columns.
    pub name: String,
    /// Its arrangement.
    pub kind: PatternKind,
    /// The width of a block, in metres.
    pub width: f64,
    /// Its height.
    pub height: f64,
    /// The part of the area with rays that is recovered.
    pub recovered_fraction: f64,
    /// The depth above which nine tenths of that lies.
    pub recovered_depth: f64,
}

/// The widths asked for are too many, or out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SizeError {
    /// How many there may be.
    pub most: usize,
    /// The least and the greatest, in metres.
    pub range: [f64; 2],
}

impl Pattern {
    /// Both kinds at each of `widths`, or at three sizes that suit the rays. Their shape is that of the `smoothing`.
    pub fn all(tomogram: &Tomogram, widths: &[f64], [across, down]: [f64; 2]) -> Result<Vec<Self>, SizeError> {
        let grid = tomogram.model.grid();
        let column = grid.usual_width();
        let length = grid.edges()[grid.columns()] - grid.edges()[0];
        if widths.len() > MOST_SIZES || widths.iter().any(|width| !(ROUNDED_COLUMN * column..=length).contains(width)) {
            return Err(SizeError { most: MOST_SIZES, range: [column, length] });
        }
        let depth = tomogram.coverage.depth_of_investigation(grid).min(MOST_OF_LINE * length * down / across);
        let mut chosen =
            HEIGHTS.map(|fraction| rounded((fraction * depth * across / down).max(2.0 * column), 2)).to_vec();
        chosen.dedup();
        let widths = if widths.is_empty() { &chosen } else { widths };
        let of_kind = |kind: PatternKind| {
            widths.iter().zip(1..).map(move |(&width, number)| Self {
                name: format!("{}_{number}", kind.name()),
                kind,
                width,
                height: rounded(width * down / across, 2),
            })
        };
        Ok(of_kind(PatternKind::Checkerboard).chain(of_kind(PatternKind::Spikes)).collect())
    }

    /// The change in each cell. The pattern follows the ground.
    pub(crate) fn values(&self, grid: &Grid) -> Vec<f64> {
        let value = |cell: usize| {
            let (column, row) = grid.column_and_row(cell);
            let steps = [(grid.middle(column) - grid.edges()[0]) / self.width, grid.centre_depth(row) / self.height]
                .map(f64::floor);
            let filled = self.kind == PatternKind::Checkerboard || steps.iter().all(|step| step % SPIKE_SPACING == 1.0);
            let sign = if (steps[0] + steps[1]) % 2.0 == 0.0 { 1.0 } else { -1.0 };
            if filled { sign * AMPLITUDE } else { 0.0 }
        };
        (0..grid.cells()).map(value).collect()
    }

    /// 2 Σ a b / Σ (a² + b²) over the area within one pattern's size of each cell, or zero if that is negative.
    ///
    /// It is twice the semblance of the `given` and the `found` change, less one.
    pub(crate) fn score(&self, grid: &Grid, given: &[f64], found: &[f64]) -> Vec<f64> {
        let reach = 0.5 * if self.kind == PatternKind::Spikes { SPIKE_SPACING } else { 1.0 };
        let rows = grid.rows();
        // The sums over all cells above and to the left of each corner.
        let mut sums = vec![[0.0; 2]; (grid.columns() + 1) * (rows + 1)];
        for cell in 0..grid.cells() {
            let (at, terms) =
                (cell + cell / rows, [2.0 * given[cell] * found[cell], given[cell].powi(2) + found[cell].powi(2)]);
            sums[at + rows + 2] = std::array::from_fn(|k| {
                grid.area(cell) * terms[k] + sums[at + 1][k] + sums[at + rows + 1][k] - sums[at][k]
            });
        }
        let score = |cell: usize| {
            let (x, depth) = (grid.middle(cell / rows), grid.centre_depth(cell % rows));
            let (left, right) = (grid.column_at(x - reach * self.width), grid.column_at(x + reach * self.width) + 1);
            let (top, bottom) =
                (grid.row_at(depth - reach * self.height), grid.row_at(depth + reach * self.height) + 1);
            let corner = |edge: usize, boundary: usize, k: usize| sums[edge * (rows + 1) + boundary][k];
            let [product, energy] = [0, 1].map(|k| {
                corner(right, bottom, k) - corner(left, bottom, k) - corner(right, top, k) + corner(left, top, k)
            });
            if energy > 0.0 { (product / energy).clamp(0.0, 1.0) } else { 0.0 }
        };
        (0..grid.cells()).map(score).collect()
    }

    pub(crate) fn judge(&self, tomogram: &Tomogram, score: &[f64]) -> Test {
        let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
        let mut by_row = vec![0.0; grid.rows()];
        coverage
            .cells_with_rays()
            .filter(|&cell| score[cell] >= RECOVERED)
            .for_each(|cell| by_row[cell % grid.rows()] += grid.area(cell));
        let (area, mut above) = (by_row.iter().sum::<f64>(), 0.0);
        let shallow = by_row.iter().zip(&grid.depths()[1..]).filter(|&(own, _)| {
            above += own;
            above - own < MOST_OF_AREA * area
        });
        Test {
            name: self.name.clone(),
            kind: self.kind,
            width: self.width,
            height: self.height,
            recovered_depth: extent(shallow.map(|row| *row.1).chain([0.0])).1,
            recovered_fraction: area / coverage.covered_area(grid).max(f64::MIN_POSITIVE),
        }
    }
}

#[cfg(test)]
mod tests {
    use seistomo_model::Point;

    use super::*;

    #[test]
    fn the_score_is_one_for_the_pattern_and_zero_for_nothing() {
        let grid = Grid::regular(Point::default(), [24, 12], [1.0, 1.0]).unwrap();
        let pattern = Pattern { name: String::new(), kind: PatternKind::Checkerboard, width: 4.0, height: 2.0 };
        let given = pattern.values(&grid);
        assert_eq!([0, 2, 4 * 12, 4 * 12 + 2].map(|cell| given[cell]), [0.1, -0.1, -0.1, 0.1]);
        // Half the amplitude scores 2 · ½ / (1 + ¼).
        let found: Vec<f64> =
            given.iter().enumerate().map(|(cell, value)| value * [1.0, 0.5, 0.0][cell / 96]).collect();
        let score = pattern.score(&grid, &given, &found);
        for (column, expected) in [(3, 1.0), (12, 0.8), (21, 0.0)] {
            assert!((score[grid.cell(column, 5)] - expected).abs() < 1e-9);
        }
    }
}
