//! Several numbers that go through the same arithmetic side by side.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::vector::total;

/// One value for each of `N` right-hand sides.
///
/// A sparse product spends its time fetching the matrix, so it serves a few right-hand sides for
/// little more than the price of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerSide<const N: usize>(pub [f64; N]);

impl<const N: usize> PerSide<N> {
    /// Zero for every side.
    pub const ZERO: Self = Self([0.0; N]);

    /// `value` for every side.
    pub const fn splat(value: f64) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub(crate) fn zip(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for side in 0..N {
            self.0[side] = combine(self.0[side], other.0[side]);
        }
        self
    }

    pub(crate) fn hypot(self, other: Self) -> Self {
        // Not `f64::hypot`, whose last bit differs between C libraries.
        self.zip(other, |a, b| (a * a + b * b).sqrt())
    }

    pub(crate) fn dot(a: &[Self], b: &[Self]) -> Self {
        total(a.len(), |run| Self::short_dot(&a[run.clone()], &b[run]))
    }

    fn short_dot(a: &[Self], b: &[Self]) -> Self {
        let mut sums = [Self::ZERO; 4];
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
        for (a, b) in a.iter().zip(b) {
            for i in 0..4 {
                sums[i] += a[i] * b[i];
            }
        }
        a_rest.iter().zip(b_rest).fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (&a, &b)| sum + a * b)
    }

    pub(crate) fn norm(vector: &[Self]) -> Self {
        Self(Self::dot(vector, vector).0.map(f64::sqrt))
    }
}

macro_rules! sidewise {
    ($($operator:ident $method:ident $combine:expr;)*) => {$(
        impl<const N: usize> $operator for PerSide<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $combine)
            }
        }
    )*};
}

// A side that is solved exactly goes on with zeros while the others finish, so x / 0 is 0.
sidewise! {
    Add add f64::add;
    Sub sub f64::sub;
    Mul mul f64::mul;
    Div div |a, b| if b == 0.0 { 0.0 } else { a / b };
}

impl<const N: usize> Mul<f64> for PerSide<N> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }
}

impl<const N: usize> Neg for PerSide<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize> AddAssign for PerSide<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const N: usize> SubAssign for PerSide<N> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
