//! The picks' part of the normal matrix, Σ w² g gᵀ over their derivatives g.
//!
//! Neighbouring picks touch nearly the same unknowns, so they are laid side by side in tiles. Each thread has rows of
//! its own, and each entry sums its picks in their order, so the threads do not change the result.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::envelope::Envelope;
use super::normal::{Sensitivity, union};
use super::tile::{SIDE, Tile, ZERO, add_products};

/// The picks of a bundle fill this many tiles. More would span too many unknowns that most of them do not touch.
const DEPTH: usize = 3;
/// The bundles that are held at once: about a megabyte, which stays in the cache.
const BUNDLES: usize = 16;

/// The weighted derivatives of a few picks, one in each row of its tiles.
struct Bundle {
    /// The columns of tiles that the picks span in the band, and then those of the border.
    columns: [Range<usize>; 2],
    tiles: Vec<[Tile; DEPTH]>,
}

impl Bundle {
    fn new(picks: &[Sensitivity], weights: &[f64], border: Range<usize>) -> Self {
        let span = picks.iter().fold(0..0, |all, pick| union(all, &pick.span));
        let in_border = border.start / SIDE..border.end.div_ceil(SIDE);
        let in_band = (span.start / SIDE).min(in_border.start)..span.end.div_ceil(SIDE).min(in_border.start);
        let mut tiles = vec![[ZERO; DEPTH]; in_band.len() + in_border.len()];
        let mut dense = vec![[0.0; SIDE]; tiles.len()];
        let place = |unknown: usize| match unknown.checked_sub(SIDE * in_border.start) {
            Some(beyond) => SIDE * in_band.len() + beyond,
            None => unknown.saturating_sub(SIDE * in_band.start),
        };
        for (row, (pick, weight)) in picks.iter().zip(weights).enumerate() {
            let (own, shared) = pick.values.split_at(pick.span.len());
            for (first, values) in [(pick.span.start, own), (border.start, shared)] {
                let run = &mut dense.as_flattened_mut()[place(first)..];
                run.iter_mut().zip(values).for_each(|(dense, &value)| *dense = weight * f64::from(value));
            }
            for (tiles, dense) in tiles.iter_mut().zip(&mut dense) {
                tiles[row / SIDE][row % SIDE] = std::mem::take(dense);
            }
        }
        Self { columns: [in_band, in_border], tiles }
    }

    /// Each of its columns, with its tiles.
    #[inline(always)]
    fn entries(&self) -> impl Iterator<Item = (usize, &[Tile; DEPTH])> {
        self.columns[0].clone().chain(self.columns[1].clone()).zip(&self.tiles)
    }
}

/// Adds the square of each of `picks`, times that of its weight, to a `matrix` whose border starts at the row `band`.
pub(super) fn add_squares(matrix: &mut Envelope, band: usize, picks: &[Sensitivity], weights: &[f64]) {
    let (border, level, together) = (band..matrix.size(), Level::new(), DEPTH * SIDE);
    let mut rows = matrix.rows_mut();
    for (picks, weights) in picks.chunks(BUNDLES * together).zip(weights.chunks(BUNDLES * together)) {
        let some = picks.par_chunks(together).zip(weights.par_chunks(together));
        let bundles: Vec<Bundle> = some.map(|(picks, weights)| Bundle::new(picks, weights, border.clone())).collect();
        let in_band = bundles.iter().fold(0..0, |all, bundle| union(all, &bundle.columns[0]));
        let touched = rows.iter_mut().enumerate().filter(|(row, _)| in_band.contains(row) || *row >= band / SIDE);
        touched.collect::<Vec<_>>().into_par_iter().with_max_len(2).for_each(|(row, (first, tiles))| {
            dispatch!(level, simd => add_to_row(simd, row, *first, tiles, &bundles));
        });
    }
}

/// Adds to the `tiles` of a `row` of the matrix, which start at the column `first`.
#[inline(always)]
fn add_to_row<S: Simd>(simd: S, row: usize, first: usize, tiles: &mut [Tile], bundles: &[Bundle]) {
    for bundle in bundles {
        let Some((_, own)) = bundle.entries().find(|entry| entry.0 == row) else { continue };
        // No one pick couples the row to a column before its first.
        for (column, other) in bundle.entries().filter(|entry| (first..=row).contains(&entry.0)) {
            add_products::<S, true>(simd, &mut tiles[column - first], own.iter().zip(other));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bundles_give_the_sum_of_each_square_alone() {
        let (band, border) = (60, 3);
        let pick = |index: usize| {
            let span = index * 7 % 45..index * 7 % 45 + index % 16;
            Sensitivity { values: (0..span.len() + border).map(|at| ((at + 5 * index) as f32).sin()).collect(), span }
        };
        let picks: Vec<Sensitivity> = (0..501).map(pick).collect();
        let weights: Vec<f64> = (0..501).map(|index| 1.0 + f64::from(index % 5)).collect();
        let mut together = Envelope::zeros(band, border, picks.iter().map(|pick| pick.span.clone()));
        let mut alone = together.clone();
        add_squares(&mut together, band, &picks, &weights);
        for (pick, weight) in picks.iter().zip(&weights) {
            let values = pick.values.iter().map(|&value| weight * f64::from(value));
            alone.add_square(&pick.span.clone().chain(band..band + border).zip(values).collect::<Vec<_>>());
        }
        for (row, column) in (0..band + border).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            assert!((together.get(row, column) - alone.get(row, column)).abs() < 1e-9, "{row}, {column}");
        }
    }
}
