//! How far groups of observations that are yet to be made would narrow some sums of Gaussian unknowns.
//!
//! With the covariance C of the unknowns, a group J x with noise R leaves
//!
//! ```text
//! C − C Jᵀ (R + J C Jᵀ)⁻¹ J C
//! ```
//!
//! whatever values it comes to have. Taking the group out again is the same with −R. C is never formed: it is the
//! inverse of a factored band, less one such term for each change.

use std::sync::Arc;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Factor;
use super::tile::{SIDE, ZERO};

/// A sum of unknowns, as (unknown, factor).
pub(crate) type Sum = Vec<(usize, f64)>;

/// Observations that are made together.
pub(crate) struct Group {
    pub sums: Vec<Sum>,
    /// The covariance of their noise.
    pub noise: DMatrix<f64>,
}

/// What no change alters.
struct Fixed {
    factor: Factor,
    unknowns: usize,
    targets: Vec<Sum>,
    groups: Vec<Group>,
}

/// The present covariances of a group's sums, with each other and with the targets.
struct Covariances {
    own: DMatrix<f64>,
    with_targets: DMatrix<f64>,
}

/// A Gaussian, some sums of its unknowns that are the targets, and the groups that could be observed.
pub(crate) struct Gaussian {
    fixed: Arc<Fixed>,
    /// Each change took `sign` · Uᵀ U off the covariance.
    changes: Vec<(f64, Arc<DMatrix<f64>>)>,
    covariances: Vec<Covariances>,
    variances: Vec<f64>,
}

/// `matrix` times each of `sums`, as a column.
fn times(matrix: &DMatrix<f64>, sums: &[Sum]) -> DMatrix<f64> {
    let rows = matrix.nrows();
    let mut product = DMatrix::zeros(rows, sums.len());
    for (column, sum) in product.as_mut_slice().chunks_mut(rows).zip(sums) {
        for &(unknown, factor) in sum {
            let values = &matrix.as_slice()[unknown * rows..][..rows];
            column.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
        }
    }
    product
}

impl Fixed {
    /// The covariance of each of `sums`, a row, with each unknown, before any change.
    fn with_unknowns(&self, sums: &[Sum]) -> DMatrix<f64> {
        let mut covariance = DMatrix::zeros(sums.len(), self.unknowns);
        for (block, sums) in sums.chunks(SIDE).enumerate() {
            let mut x = vec![ZERO; self.unknowns.div_ceil(SIDE)];
            for (lane, sum) in sums.iter().enumerate() {
                sum.iter().for_each(|&(unknown, factor)| x.as_flattened_mut()[unknown][lane] += factor);
            }
            self.factor.solve_lower(&mut x);
            self.factor.solve_transposed(&mut x);
            for (mut column, lanes) in covariance.column_iter_mut().zip(x.as_flattened()) {
                column.as_mut_slice()[block * SIDE..][..sums.len()].copy_from_slice(&lanes[..sums.len()]);
            }
        }
        covariance
    }
}

impl Gaussian {
    /// The Gaussian of so many `unknowns` whose precision has this `factor`. No group may be empty.
    pub fn new(factor: Factor, unknowns: usize, targets: Vec<Sum>, groups: Vec<Group>) -> Self {
        let fixed = Fixed { factor, unknowns, targets, groups };
        let of_group = |group: &Group| {
            let covariance = fixed.with_unknowns(&group.sums);
            Covariances { own: times(&covariance, &group.sums), with_targets: times(&covariance, &fixed.targets) }
        };
        let of_targets = |sums: &[Sum]| times(&fixed.with_unknowns(sums), sums).diagonal().as_slice().to_vec();
        Self {
            covariances: fixed.groups.par_iter().map(of_group).collect(),
            variances: fixed.targets.par_chunks(SIDE).flat_map_iter(of_targets).collect(),
            changes: Vec::new(),
            fixed: Arc::new(fixed),
        }
    }

    /// The variance of each target.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// L⁻¹ `side`, where L Lᵀ = R + `sign` · J C Jᵀ for a `group`. `None` if rounding has made that singular.
    fn whitened(&self, group: usize, sign: f64, side: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        let total = &self.fixed.groups[group].noise + &self.covariances[group].own * sign;
        total.cholesky()?.l().solve_lower_triangular(side)
    }

    /// The variances less `sign` times the squares of the columns of `explained`.
    fn less(&self, sign: f64, explained: &DMatrix<f64>) -> Vec<f64> {
        let left = |(target, variance): (usize, &f64)| variance - sign * explained.column(target).norm_squared();
        self.variances.iter().enumerate().map(left).collect()
    }

    /// The variance of each target once a `group` is observed: far less work than [`Self::with`].
    pub fn variances_with(&self, group: usize) -> Option<Vec<f64>> {
        Some(self.less(1.0, &self.whitened(group, 1.0, &self.covariances[group].with_targets)?))
    }

    /// The Gaussian once a `group` is observed.
    pub fn with(&self, group: usize) -> Option<Self> {
        self.changed(group, 1.0)
    }

    /// The Gaussian as it would be without a `group` that has been observed.
    pub fn without(&self, group: usize) -> Option<Self> {
        self.changed(group, -1.0)
    }

    fn changed(&self, group: usize, sign: f64) -> Option<Self> {
        let (fixed, sums) = (&self.fixed, &self.fixed.groups[group].sums);
        let mut covariance = fixed.with_unknowns(sums);
        for (sign, change) in &self.changes {
            covariance.gemm(-sign, &times(change, sums).transpose(), change, 1.0);
        }
        let change = self.whitened(group, sign, &covariance)?;
        let explained = times(&change, &fixed.targets);
        let updated = |(group, before): (&Group, &Covariances)| {
            let of_group = times(&change, &group.sums);
            let (mut own, mut with_targets) = (before.own.clone(), before.with_targets.clone());
            let transposed = of_group.transpose();
            own.gemm(-sign, &transposed, &of_group, 1.0);
            with_targets.gemm(-sign, &transposed, &explained, 1.0);
            Covariances { own, with_targets }
        };
        Some(Self {
            fixed: fixed.clone(),
            covariances: fixed.groups.par_iter().zip(&self.covariances).map(updated).collect(),
            variances: self.less(sign, &explained),
            changes: self.changes.iter().cloned().chain([(sign, Arc::new(change))]).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Envelope;

    const UNKNOWNS: usize = 37;

    fn sums(count: usize, seed: usize) -> Vec<Sum> {
        let factor = |row: usize, unknown: usize| ((seed + 3 * row * unknown + 7 * unknown) as f64).sin();
        let sum = |row: usize| ((seed + 5 * row) % 28..).take(9).map(|at| (at, factor(row, at))).collect();
        (0..count).map(sum).collect()
    }

    fn dense(sums: &[Sum]) -> DMatrix<f64> {
        let entry = |row: usize, at: usize| sums[row].iter().find(|entry| entry.0 == at).map_or(0.0, |entry| entry.1);
        DMatrix::from_fn(sums.len(), UNKNOWNS, entry)
    }

    fn group(number: usize) -> Group {
        let count = [3, 11, 8][number];
        Group { sums: sums(count, 10 + number), noise: DMatrix::identity(count, count).add_scalar(0.3) }
    }

    #[test]
    fn observing_and_forgetting_groups_match_the_inverse_of_the_summed_precisions() {
        let (prior, targets) = (sums(20, 0), sums(10, 1));
        let mut matrix = Envelope::zeros(UNKNOWNS, 0, prior.iter().map(|sum| sum[0].0..sum[8].0 + 1));
        prior.iter().for_each(|sum| matrix.add_square(sum));
        (0..UNKNOWNS).for_each(|unknown| matrix.add_square(&[(unknown, 0.5)]));
        let first = DMatrix::from_fn(UNKNOWNS, UNKNOWNS, |row, column| matrix.get(row, column));
        let agree = |variances: &[f64], observed: &[usize]| {
            let precision = |Group { sums, noise }| dense(&sums).tr_mul(&(noise.try_inverse().unwrap() * dense(&sums)));
            let total = observed.iter().fold(first.clone(), |total, &number| total + precision(group(number)));
            let expected = dense(&targets) * total.try_inverse().unwrap() * dense(&targets).transpose();
            assert!((0..10).all(|at| (variances[at] / expected[(at, at)] - 1.0).abs() < 1e-9), "{observed:?}");
        };

        let none = Gaussian::new(Factor::new(matrix).unwrap(), UNKNOWNS, targets.clone(), (0..3).map(group).collect());
        agree(none.variances(), &[]);
        agree(&none.variances_with(1).unwrap(), &[1]);
        let two = none.with(1).unwrap().with(0).unwrap();
        agree(two.variances(), &[0, 1]);
        agree(&two.variances_with(2).unwrap(), &[0, 1, 2]);
        agree(two.without(1).unwrap().with(2).unwrap().variances(), &[0, 2]);
    }
}
