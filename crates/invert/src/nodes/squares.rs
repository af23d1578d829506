//! The picks' part of the normal matrix, Σ w² g gᵀ over their derivatives g.
//!
//! Picks with nearly the same span touch nearly the same unknowns, and only about half of those within it. So they
//! are bundled, and the products are taken among the unknowns that a bundle touches. Each thread has rows of its own,
//! and each entry sums its bundles in their order, so the threads do not change the result.
//!
//! The products are in double precision. In single, their rounding would outweigh the prior of very exact picks.

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::sensitivity::{Sensitivities, columns, union};
use crate::algebra::Envelope;
use crate::algebra::tile::{SIDE, Tile, ZERO, add_products};

/// The picks of a bundle. More would touch too many unknowns that most of them do not; with fewer, adding the
/// products to the matrix would cost as much as making them.
const PICKS: usize = 32;
/// The bundles that are held at once: about a megabyte, which stays in the cache.
const BUNDLES: usize = 24;
/// Rows differ in their work, so each thread has this many tasks to even it out.
const TASKS_PER_THREAD: usize = 3;

/// The weighted derivatives of a few picks.
struct Bundle {
    /// The unknowns that any of them touches, rising.
    unknowns: Vec<usize>,
    panels: Vec<Panel>,
}

/// The part of a bundle that belongs to [`SIDE`] of its unknowns.
#[derive(Clone)]
#[repr(align(64))]
struct Panel {
    /// A row for each pick.
    values: [Tile; PICKS / SIDE],
    /// Where each unknown's column lies in the top row of a row of tiles that starts at the column 0.
    places: [usize; SIDE],
}

/// The place of a column that only fills up a panel. It lies beyond any row.
const NOWHERE: usize = usize::MAX / 2;

impl Bundle {
    /// Of the `chosen` among `picks`.
    #[inline(always)]
    fn new(chosen: &[usize], picks: &Sensitivities, weights: &[f64]) -> Self {
        let border = &picks.border;
        let span = chosen.iter().fold(0..0, |all, &pick| union(all, &picks.spans[pick]));
        let [in_band, in_border] = columns(&span, border);
        // A row for each pick, which has the bundle's columns of the band and then those of the border.
        let width = SIDE * (in_band.len() + in_border.len());
        let (mut dense, mut touched) = (vec![0.0_f32; chosen.len() * width], vec![0_u32; width]);
        for (row, &pick) in chosen.iter().enumerate() {
            let [(first, own), (_, shared)] = picks.runs(pick);
            for (first, strips) in [(first.saturating_sub(in_band.start), own), (in_band.len(), shared)] {
                let values = strips.as_flattened();
                dense[row * width + SIDE * first..][..values.len()].copy_from_slice(values);
                touched[SIDE * first..].iter_mut().zip(values).for_each(|(bits, value)| *bits |= value.abs().to_bits());
            }
        }
        let all = (SIDE * in_band.start..SIDE * in_band.end).chain(SIDE * in_border.start..border.end);
        let (mut sources, mut unknowns) = (Vec::with_capacity(width), Vec::with_capacity(width));
        for (source, unknown) in all.enumerate().filter(|entry| touched[entry.0] != 0) {
            sources.push(source);
            unknowns.push(unknown);
        }
        let empty = Panel { values: [ZERO; PICKS / SIDE], places: [NOWHERE; SIDE] };
        let mut panels = vec![empty; unknowns.len().div_ceil(SIDE)];
        for (panel, (sources, unknowns)) in panels.iter_mut().zip(sources.chunks(SIDE).zip(unknowns.chunks(SIDE))) {
            for (place, unknown) in panel.places.iter_mut().zip(unknowns) {
                *place = unknown / SIDE * SIDE * SIDE + unknown % SIDE;
            }
            let sources: [usize; SIDE] = std::array::from_fn(|lane| sources[lane.min(sources.len() - 1)]);
            for ((values, dense), &pick) in
                panel.values.as_flattened_mut().iter_mut().zip(dense.chunks_exact(width)).zip(chosen)
            {
                let weight = weights[pick];
                for lane in 0..SIDE {
                    values[lane] = weight * f64::from(dense[sources[lane]]);
                }
            }
        }
        Self { unknowns, panels }
    }

    /// Adds its square to some `rows` of tiles, each after its first column. The first of them is the row `top`.
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, top: usize, rows: &mut [(usize, &mut [Tile])]) {
        let before = |row: usize| self.unknowns.partition_point(|&unknown| unknown < SIDE * row);
        let own = before(top)..before(top + rows.len());
        if own.is_empty() {
            return;
        }
        for first in (own.start / SIDE * SIDE..own.end).step_by(SIDE) {
            let panels = &self.panels[..=first / SIDE];
            for other in panels {
                let mut products = ZERO;
                add_products::<S, true>(simd, &mut products, panels[first / SIDE].values.iter().zip(&other.values));
                for (index, products) in (first..).zip(&products).filter(|entry| own.contains(&entry.0)) {
                    let unknown = self.unknowns[index];
                    let (column, tiles) = &mut rows[unknown / SIDE - top];
                    let entries = tiles.as_flattened_mut().as_flattened_mut();
                    let shift = (unknown % SIDE * SIDE).wrapping_sub(*column * SIDE * SIDE);
                    // What falls outside the row is above the diagonal, or is zero since no one pick couples it.
                    for (place, product) in other.places.iter().zip(products) {
                        if let Some(entry) = entries.get_mut(place.wrapping_add(shift)) {
                            *entry += product;
                        }
                    }
                }
            }
        }
    }
}

/// Adds the square of each of `picks`, times that of its weight, to a `matrix` with the same border.
pub(super) fn add_squares(matrix: &mut Envelope, picks: &Sensitivities, weights: &[f64]) {
    let (band, level) = (picks.border.start, Level::new());
    let mut order: Vec<usize> = (0..picks.spans.len()).collect();
    // By the ends of their spans, among those that start in the same column of tiles.
    order.sort_by_cached_key(|&pick| ((picks.spans[pick].start / SIDE) as u32, picks.spans[pick].end as u32));
    let mut rows = matrix.rows_mut();
    let (band_rows, border_rows) = rows.split_at_mut(band / SIDE);
    for chosen in order.chunks(BUNDLES * PICKS) {
        let bundle = |chosen| dispatch!(level, _ => Bundle::new(chosen, picks, weights));
        let bundles: Vec<Bundle> = chosen.par_chunks(PICKS).map(bundle).collect();
        let [touched, _] =
            columns(&chosen.iter().fold(0..0, |all, &pick| union(all, &picks.spans[pick])), &picks.border);
        let share = touched.len().div_ceil(TASKS_PER_THREAD * rayon::current_num_threads()).max(1);
        let tasks = touched.clone().step_by(share).zip(band_rows[touched].chunks_mut(share));
        let tasks: Vec<_> = tasks.chain([(band / SIDE, &mut *border_rows)]).collect();
        tasks.into_par_iter().with_max_len(1).for_each(|(top, rows)| {
            dispatch!(level, simd => for bundle in &bundles {
                bundle.add_to(simd, top, rows);
            });
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bundles_give_the_sum_of_each_square_alone() {
        let (band, border) = (60, 3);
        let span = |index: usize| index * 7 % 45..index * 7 % 45 + index % 16;
        let value = |index: usize, at: usize| if at % 5 == 2 { 0.0 } else { ((at + 5 * index) as f32).sin() };
        let picks = Sensitivities::from_fn((0..1001).map(span).collect(), band..band + border, value);
        let weights: Vec<f64> = (0..1001).map(|index| 1.0 + f64::from(index % 5)).collect();
        let mut together = Envelope::zeros(band, border, picks.spans.clone());
        let mut alone = together.clone();
        add_squares(&mut together, &picks, &weights);
        for (index, weight) in weights.iter().enumerate() {
            let weighted = span(index).chain(band..band + border).map(|at| (at, weight * f64::from(value(index, at))));
            alone.add_square(&weighted.collect::<Vec<_>>());
        }
        for (row, column) in (0..band + border).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            assert!((together.get(row, column) - alone.get(row, column)).abs() < 1e-9, "{row}, {column}");
        }
    }
}
