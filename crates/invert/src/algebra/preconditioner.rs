//! Nearly the inverse of the Cholesky factor of a long band, in pieces that threads work on side by side.
//!
//! A substitution through a band is serial, but it forgets: each value depends little on those far before it. So each
//! piece is factored and solved alone, from a lead-in that it shares with the piece before. The two solves are exact
//! transposes of each other, which is all that LSQR needs of them. The pieces depend on the band alone.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::{Band, BandFactor, PerSide};

/// A piece is at least this many times as long as its lead-in, which then adds at most a third to the work.
const LEAD_INS_PER_PIECE: usize = 3;

pub(crate) struct Preconditioner<const N: usize> {
    /// The unknowns of each piece but the last, without its lead-in.
    length: usize,
    pieces: Vec<Piece<N>>,
}

struct Piece<const N: usize> {
    /// Its unknowns, of which the first so many are its `lead_in`.
    window: Range<usize>,
    lead_in: usize,
    factor: BandFactor,
    values: Vec<PerSide<N>>,
}

impl<const N: usize> Preconditioner<N> {
    /// For a matrix of this `size`, which couples unknowns only weakly if they are more than `lead_in` apart. `band`
    /// gives its part in a window. `None` if that is not positive definite.
    pub fn new(size: usize, lead_in: usize, band: impl Fn(Range<usize>) -> Band + Sync) -> Option<Self> {
        // A power of two, since threads come in those.
        let count = 1 << (size / (LEAD_INS_PER_PIECE * lead_in).max(1)).max(1).ilog2();
        let length = size.div_ceil(count).max(1);
        let piece = |start: usize| {
            let window = start.saturating_sub(lead_in)..size.min(start + length);
            let (factor, values) = (band(window.clone()).factor()?, vec![PerSide::ZERO; window.len()]);
            Some(Piece { lead_in: start - window.start, window, factor, values })
        };
        Some(Self { length, pieces: (0..size).into_par_iter().step_by(length).map(piece).collect::<Option<_>>()? })
    }

    /// `to` ← L⁻¹ `from`.
    pub fn solve(&mut self, from: &[PerSide<N>], to: &mut [PerSide<N>]) {
        let level = Level::new();
        self.pieces.par_iter_mut().zip(to.par_chunks_mut(self.length)).for_each(|(piece, to)| {
            piece.values.copy_from_slice(&from[piece.window.clone()]);
            dispatch!(level, _ => piece.factor.solve(&mut piece.values));
            to.copy_from_slice(&piece.values[piece.lead_in..]);
        });
    }

    /// `to` ← L⁻ᵀ `from`.
    pub fn solve_transposed(&mut self, from: &[PerSide<N>], to: &mut [PerSide<N>]) {
        let level = Level::new();
        self.pieces.par_iter_mut().zip(from.par_chunks(self.length)).for_each(|(piece, from)| {
            piece.values[..piece.lead_in].fill(PerSide::ZERO);
            piece.values[piece.lead_in..].copy_from_slice(from);
            dispatch!(level, _ => piece.factor.solve_transposed(&mut piece.values));
        });
        self.pieces.par_iter().zip(to.par_chunks_mut(self.length)).enumerate().for_each(|(index, (piece, to))| {
            to.copy_from_slice(&piece.values[piece.lead_in..]);
            let shared = self.pieces.get(index + 1).map_or(&[][..], |next| &next.values[..next.lead_in]);
            to.iter_mut().rev().zip(shared.iter().rev()).for_each(|(to, &value)| *to += value);
        });
    }
}

#[cfg(test)]
mod tests {
    use seistomo_matrix::SparseRows;

    use super::*;
    use crate::algebra::sparse::Rows;

    #[test]
    fn pieces_are_transposes_of_each_other_and_tend_to_the_whole_factor() {
        // x² + 25 (dx)², which forgets by a factor of e in five unknowns.
        const SIZE: usize = 1003;
        let mut rows = Rows::new();
        (0..SIZE).for_each(|at| rows.push([(at, 1.0)]));
        (1..SIZE).for_each(|at| rows.push([(at - 1, -5.0), (at, 5.0)]));
        let rows = rows.finish(SIZE);
        let band = |window| Band::of_squares(window, (0..rows.rows()).map(|index| (rows.row(index), 1.0)));
        let [x, y] = [0.01, 1.3].map(|rate| Vec::from_iter((0..SIZE).map(|at| PerSide([(rate * at as f64).cos()]))));
        let mut whole = x.clone();
        band(0..SIZE).factor().unwrap().solve(&mut whole);

        for (lead_in, count) in [(10, 32), (40, 8), (400, 1)] {
            let mut pieces = Preconditioner::new(SIZE, lead_in, band).unwrap();
            assert_eq!(pieces.pieces.len(), count);
            let [mut forward, mut back] = [x.clone(), y.clone()];
            pieces.solve(&x, &mut forward);
            pieces.solve_transposed(&y, &mut back);
            assert!((PerSide::dot(&forward, &y) - PerSide::dot(&x, &back)).0[0].abs() < 1e-10);
            let error = forward.iter().zip(&whole).map(|(a, b)| (*a - *b).0[0].abs()).fold(0.0, f64::max);
            assert!(error <= 2.0 * (-(lead_in as f64) / 5.0).exp(), "{lead_in}: {error}");
        }
    }
}
