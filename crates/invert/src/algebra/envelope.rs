//! A symmetric matrix that is a band with a dense border, in tiles.

use std::ops::Range;

use aligned_vec::{ABox, avec};
use rayon::prelude::*;

use super::tile::{SIDE, Tile, ZERO};

/// The rows of tiles that one task fills.
const ROWS_PER_TASK: usize = 16;

/// The lower triangle, by rows of tiles, each from its first column to the diagonal.
///
/// What lies above the diagonal in a tile means nothing. Nor do the rows that fill up the last tile.
#[derive(Clone, Debug)]
pub struct Envelope {
    size: usize,
    /// The first column of each row of tiles. It never falls within the band, and is 0 in the border.
    first: Vec<usize>,
    /// The number of rows of tiles that lie wholly in the band.
    band: usize,
    /// Aligned, so that each row of a tile is one cache line.
    rows: Vec<ABox<[Tile]>>,
}

impl Envelope {
    /// Zeros, with room to couple all of each of `spans` of the `band`, and `border` more rows with everything.
    pub fn zeros(band: usize, border: usize, spans: impl IntoIterator<Item = Range<usize>>) -> Self {
        let size = band + border;
        let mut first: Vec<usize> = (0..size.div_ceil(SIDE)).collect();
        for span in spans.into_iter().filter(|span| !span.is_empty()) {
            let last = &mut first[(span.end - 1) / SIDE];
            *last = (span.start / SIDE).min(*last);
        }
        for row in (1..first.len()).rev() {
            first[row - 1] = first[row - 1].min(first[row]);
        }
        let band = if border == 0 { first.len() } else { band / SIDE };
        first[band..].fill(0);
        let row = |(row, first): (usize, &usize)| avec![ZERO; row + 1 - first].into_boxed_slice();
        Self { size, rows: first.par_iter().enumerate().with_min_len(ROWS_PER_TASK).map(row).collect(), first, band }
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether it has room to couple all of a `span` of the band.
    pub fn holds(&self, span: Range<usize>) -> bool {
        span.is_empty() || self.first[(span.end - 1) / SIDE] <= span.start / SIDE
    }

    /// The columns of a row of tiles, before its diagonal.
    #[inline(always)]
    pub(crate) fn before(&self, row: usize) -> Range<usize> {
        self.first[row]..row
    }

    /// The rows of a column of tiles, under its diagonal.
    pub(crate) fn under(&self, column: usize) -> Vec<usize> {
        let in_band = column + 1..self.first[..self.band].partition_point(|&first| first <= column);
        in_band.chain(self.band.max(column + 1)..self.first.len()).collect()
    }

    /// Some `columns` of a row of tiles.
    #[inline(always)]
    pub(crate) fn run(&self, row: usize, columns: Range<usize>) -> &[Tile] {
        &self.rows[row][columns.start - self.first[row]..][..columns.len()]
    }

    #[inline(always)]
    pub(crate) fn tile(&self, row: usize, column: usize) -> &Tile {
        &self.rows[row][column - self.first[row]]
    }

    #[inline(always)]
    pub(crate) fn tile_mut(&mut self, row: usize, column: usize) -> &mut Tile {
        &mut self.rows[row][column - self.first[row]]
    }

    /// The first column and the tiles of each row of tiles.
    pub(crate) fn rows_mut(&mut self) -> Vec<(usize, &mut [Tile])> {
        self.first.iter().copied().zip(self.rows.iter_mut().map(|tiles| &mut tiles[..])).collect()
    }

    /// The index, the first column and the tiles of each row of tiles that has any in these `columns`.
    pub(crate) fn rows_through(&mut self, columns: Range<usize>) -> Vec<(usize, usize, &mut [Tile])> {
        let in_band = self.first[..self.band].partition_point(|&first| first < columns.end);
        let (band, border) = self.rows.split_at_mut(self.band);
        let band = band[..in_band].iter_mut().enumerate().skip(columns.start);
        let border = (self.band..).zip(border).filter(|entry| entry.0 >= columns.start);
        band.chain(border).map(|(row, tiles)| (row, self.first[row], &mut tiles[..])).collect()
    }

    /// An entry of either triangle; zero outside the shape.
    pub fn get(&self, a: usize, b: usize) -> f64 {
        let (row, column) = (a.max(b), a.min(b));
        if column / SIDE < self.first[row / SIDE] {
            return 0.0;
        }
        self.tile(row / SIDE, column / SIDE)[row % SIDE][column % SIDE]
    }

    /// Adds a aᵀ, for a sparse `a` whose indices rise.
    pub fn add_square(&mut self, a: &[(usize, f64)]) {
        add_square(&mut self.rows, &self.first, 0, a);
    }

    /// The same for many, in parallel. `touching` gives at least those that have an index in a range, in one order.
    pub(crate) fn add_squares<'a, I>(&mut self, touching: impl Fn(Range<usize>) -> I + Sync)
    where
        I: Iterator<Item = &'a [(usize, f64)]>,
    {
        self.rows.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(|(task, rows)| {
            let top = task * ROWS_PER_TASK;
            touching(SIDE * top..SIDE * (top + rows.len())).for_each(|a| add_square(rows, &self.first, top, a));
        });
    }

    /// Multiplies every entry by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.rows.par_iter_mut().with_min_len(ROWS_PER_TASK).for_each(|tiles| scale(tiles, factor));
    }

    /// A copy, multiplied by `factor`.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let row = |tiles: &ABox<[Tile]>| {
            let mut copy = tiles.clone();
            scale(&mut copy, factor);
            copy
        };
        let rows = self.rows.par_iter().with_min_len(ROWS_PER_TASK).map(row).collect();
        Self { first: self.first.clone(), rows, ..*self }
    }
}

fn scale(tiles: &mut [Tile], factor: f64) {
    if factor != 1.0 {
        tiles.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
    }
}

/// Adds what a aᵀ has in some `rows` of tiles, of which the first is the row `top`.
#[inline]
fn add_square(rows: &mut [ABox<[Tile]>], first: &[usize], top: usize, a: &[(usize, f64)]) {
    for (count, &(row, factor)) in a.iter().enumerate() {
        let Some(tiles) = rows.get_mut((row / SIDE).wrapping_sub(top)) else { continue };
        let first = first[row / SIDE];
        for &(column, value) in &a[..=count] {
            tiles[column / SIDE - first][row % SIDE][column % SIDE] += factor * value;
        }
    }
}
