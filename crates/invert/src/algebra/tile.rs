//! Small square blocks of a matrix, whose products run in the vector registers.
//!
//! Each lane holds a different entry, and each product is added with one rounding, so the result does not depend on
//! the vector instructions. Processors that cannot fuse the two, which are older than AVX2, imitate it slowly.

use fearless_simd::{f64x8, prelude::*};

/// Half a tile of this size fills half the registers of AVX2, which leaves room for the factors.
pub(crate) const SIDE: usize = 8;

/// The rows of a tile that registers narrower than a row hold at once.
const HALF: usize = SIDE / 2;

/// A block, row by row.
pub(crate) type Tile = [[f64; SIDE]; SIDE];

pub(crate) const ZERO: Tile = [[0.0; SIDE]; SIDE];

#[inline(always)]
pub(crate) fn transposed(tile: &Tile) -> Tile {
    std::array::from_fn(|row| std::array::from_fn(|column| tile[column][row]))
}

#[inline(always)]
pub(crate) fn negated(tile: &Tile) -> Tile {
    tile.map(|row| row.map(|value| -value))
}

/// Adds a b to `sum` for each of the `pairs`; or aᵀ b if `TRANSPOSED`.
#[inline(always)]
pub(crate) fn add_products<'a, S: Simd, const TRANSPOSED: bool>(
    simd: S,
    sum: &mut Tile,
    pairs: impl Iterator<Item = (&'a Tile, &'a Tile)> + Clone,
) {
    // A fused sum takes four cycles and two start in each, so it takes eight to keep the processor busy.
    if size_of::<S::f64s>() >= size_of::<[f64; SIDE]>() {
        add_to_rows::<S, TRANSPOSED, SIDE>(simd, 0, sum, pairs);
    } else {
        add_to_rows::<S, TRANSPOSED, HALF>(simd, 0, sum, pairs.clone());
        add_to_rows::<S, TRANSPOSED, HALF>(simd, HALF, sum, pairs);
    }
}

/// As [`add_products`], for so many `ROWS` from the `top` one.
#[inline(always)]
fn add_to_rows<'a, S: Simd, const TRANSPOSED: bool, const ROWS: usize>(
    simd: S,
    top: usize,
    sum: &mut Tile,
    pairs: impl Iterator<Item = (&'a Tile, &'a Tile)>,
) {
    let mut sums = [f64x8::splat(simd, 0.0); ROWS];
    for (sum, row) in sums.iter_mut().zip(&sum[top..]) {
        *sum = f64x8::from_slice(simd, row);
    }
    for (a, b) in pairs {
        for inner in 0..SIDE {
            let other = f64x8::from_slice(simd, &b[inner]);
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = other.mul_add_precise(if TRANSPOSED { a[inner][top + row] } else { a[top + row][inner] }, *sum);
            }
        }
    }
    for (sum, row) in sums.iter().zip(&mut sum[top..]) {
        sum.store_slice(row);
    }
}

/// a b.
#[inline(always)]
pub(crate) fn product<S: Simd>(simd: S, a: &Tile, b: &Tile) -> Tile {
    let mut product = ZERO;
    add_products::<S, false>(simd, &mut product, std::iter::once((a, b)));
    product
}

/// L⁻¹, where L Lᵀ has the lower triangle of `tile`. `None` if that is not positive definite.
pub(crate) fn inverse_factor(tile: &Tile) -> Option<Tile> {
    let (mut factor, mut inverse) = (ZERO, ZERO);
    for row in 0..SIDE {
        for column in 0..=row {
            let rest = tile[row][column] - (0..column).map(|k| factor[row][k] * factor[column][k]).sum::<f64>();
            factor[row][column] = if column < row {
                rest / factor[column][column]
            } else {
                (rest > 0.0 && rest.is_finite()).then(|| rest.sqrt())?
            };
        }
        inverse[row] = std::array::from_fn(|column| {
            let known: f64 = (column..row).map(|k| factor[row][k] * inverse[k][column]).sum();
            (f64::from(column == row) - known) / factor[row][row]
        });
    }
    Some(inverse)
}

/// The derivatives by the unknowns of one column of tiles. Single precision halves the memory, and the rays are no
/// truer than that.
pub(crate) type Strip = [f32; SIDE];
