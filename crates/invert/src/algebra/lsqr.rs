//! LSQR: Paige and Saunders (1982), ACM Transactions on Mathematical Software 8(1).
//!
//! It departs from the paper in solving several right-hand sides at once, each with
//! its own recurrences, until all have met a stopping rule. ‖x‖ is computed, not estimated. And u is normalised
//! after its product with Aᵀ, so that both products of an iteration can share a pass over A.

use super::PerSide;
use super::vector::update;

/// A matrix A, known by its products.
pub trait Operator<const N: usize> {
    /// Number of columns.
    fn columns(&self) -> usize;
    /// y ← y + A x.
    fn add_product(&mut self, x: &[PerSide<N>], y: &mut [PerSide<N>]);
    /// x ← x + Aᵀ y.
    fn add_transposed_product(&mut self, y: &[PerSide<N>], x: &mut [PerSide<N>]);
    /// y ← y + A x, and then `back` ← Aᵀ y. A matrix that is slow to fetch can do both in one pass.
    fn round_trip(&mut self, x: &[PerSide<N>], y: &mut [PerSide<N>], back: &mut [PerSide<N>]) {
        self.add_product(x, y);
        back.fill(PerSide::ZERO);
        self.add_transposed_product(y, back);
    }
}

/// The damping and the stopping rules.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// λ in ‖A x − b‖² + λ²‖x‖².
    pub damping: f64,
    /// Relative accuracy of A and of b: the paper's ATOL and BTOL.
    pub tolerance: f64,
    /// Stop when the condition number is estimated to be above this.
    pub condition_limit: f64,
    /// Stop after this many iterations.
    pub max_iterations: usize,
}

/// Why a right-hand side was finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A x = b to within the tolerance (rule S1).
    Compatible,
    /// x is the least-squares solution to within the tolerance (rule S2).
    LeastSquares,
    /// The condition limit was reached (rule S3).
    IllConditioned,
    /// The iteration limit was reached.
    IterationLimit,
}

/// The result of [`solve`].
#[derive(Clone, Debug)]
pub struct Solution<const N: usize> {
    /// The minimiser.
    pub x: Vec<PerSide<N>>,
    /// Iterations taken.
    pub iterations: usize,
    /// The first rule that each right-hand side met.
    pub stops: [Stop; N],
}

/// Minimises ‖A x − b‖² + λ²‖x‖².
pub fn solve<const N: usize>(a: &mut impl Operator<N>, b: Vec<PerSide<N>>, options: &Options) -> Solution<N> {
    let damping = PerSide::splat(options.damping);
    let (mut u, mut v) = (b, vec![PerSide::ZERO; a.columns()]);
    let b_norm = normalise(&mut u);
    a.add_transposed_product(&u, &mut v);
    let mut alpha = normalise(&mut v);
    let (mut x, mut w) = (vec![PerSide::ZERO; v.len()], v.clone());
    // `u` holds β u, which this factor normalises.
    let (mut per_beta, mut back) = (PerSide::splat(1.0), vec![PerSide::ZERO; v.len()]);
    let (mut phi_bar, mut rho_bar) = (b_norm, alpha);
    let [mut a_norm, mut inverse_norm, mut damped_residual] = [PerSide::ZERO; 3];

    let mut stops = [None; N];
    let mut iterations = 0;
    while iterations < options.max_iterations && stops.contains(&None) {
        iterations += 1;
        // Golub-Kahan bidiagonalisation: β u = A v − α u, then α v = Aᵀ u − β v.
        scale(&mut u, -alpha * per_beta);
        a.round_trip(&v, &mut u, &mut back);
        let beta = PerSide::norm(&u);
        per_beta = PerSide::splat(1.0) / beta;
        a_norm = a_norm.hypot(alpha).hypot(beta).hypot(damping);
        update(&mut v, |at, v| *v = back[at] * per_beta - *v * beta);
        alpha = normalise(&mut v);

        // One plane rotation removes the damping, and the next the subdiagonal β.
        let rho_damped = rho_bar.hypot(damping);
        damped_residual = damped_residual.hypot(damping / rho_damped * phi_bar);
        phi_bar = rho_bar / rho_damped * phi_bar;
        let rho = rho_damped.hypot(beta);
        let (cosine, sine) = (rho_damped / rho, beta / rho);
        let (theta, phi) = (sine * alpha, cosine * phi_bar);
        (rho_bar, phi_bar) = (-cosine * alpha, sine * phi_bar);

        inverse_norm = inverse_norm.hypot(PerSide::norm(&w) / rho);
        let (advance, turn) = (phi / rho, theta / rho);
        update(&mut x, |at, x| *x += w[at] * advance);
        update(&mut w, |at, w| *w = v[at] - *w * turn);

        let (residual, gradient) = (phi_bar.hypot(damped_residual), alpha * cosine * phi_bar);
        let compatible = (b_norm + a_norm * PerSide::norm(&x)) * options.tolerance;
        for (side, stop) in stops.iter_mut().enumerate().filter(|(_, stop)| stop.is_none()) {
            if residual.0[side] <= compatible.0[side] {
                *stop = Some(Stop::Compatible);
            } else if gradient.0[side].abs() <= options.tolerance * (a_norm * residual).0[side] {
                *stop = Some(Stop::LeastSquares);
            } else if (a_norm * inverse_norm).0[side] >= options.condition_limit {
                *stop = Some(Stop::IllConditioned);
            }
        }
    }
    Solution { x, iterations, stops: stops.map(|stop| stop.unwrap_or(Stop::IterationLimit)) }
}

fn scale<const N: usize>(vector: &mut [PerSide<N>], factor: PerSide<N>) {
    update(vector, |_, value| *value = *value * factor);
}

fn normalise<const N: usize>(vector: &mut [PerSide<N>]) -> PerSide<N> {
    let norm = PerSide::norm(vector);
    scale(vector, PerSide::splat(1.0) / norm);
    norm
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    impl<const N: usize> Operator<N> for DMatrix<f64> {
        fn columns(&self) -> usize {
            self.ncols()
        }

        fn add_product(&mut self, x: &[PerSide<N>], y: &mut [PerSide<N>]) {
            for (y, row) in y.iter_mut().zip(self.row_iter()) {
                *y = row.iter().zip(x).fold(*y, |sum, (&a, &x)| sum + x * a);
            }
        }

        fn add_transposed_product(&mut self, y: &[PerSide<N>], x: &mut [PerSide<N>]) {
            self.transpose().add_product(y, x);
        }
    }

    const EXACT: Options = Options { damping: 0.0, tolerance: 1e-13, condition_limit: 1e12, max_iterations: 500 };

    fn matrix(rows: usize, columns: usize) -> DMatrix<f64> {
        DMatrix::from_fn(rows, columns, |i, j| ((i * i + 3 * j * j + i * j) as f64).sin())
    }

    fn one_side(b: &DVector<f64>) -> Vec<PerSide<1>> {
        b.iter().map(|&b| PerSide([b])).collect()
    }

    #[test]
    fn it_matches_the_dense_solution_with_and_without_damping() {
        for (rows, columns, damping) in [(40, 15, 0.0), (40, 15, 2.5), (12, 30, 0.7)] {
            let mut a = matrix(rows, columns);
            let b = DVector::from_fn(rows, |i, _| (i as f64).cos());
            let normal = a.transpose() * &a + DMatrix::identity(columns, columns) * (damping * damping);
            let dense = normal.cholesky().unwrap().solve(&(a.transpose() * &b));

            let sides = b.iter().map(|&b| PerSide([b, -3.0 * b, 0.0])).collect();
            let solution = solve(&mut a, sides, &Options { damping, ..EXACT });
            assert_eq!(solution.stops, [Stop::LeastSquares, Stop::LeastSquares, Stop::Compatible]);
            for (found, dense) in solution.x.iter().zip(&dense) {
                let errors = *found - PerSide([*dense, -3.0 * dense, 0.0]);
                assert!(errors.0.iter().all(|error| error.abs() < 1e-10), "{errors:?}");
            }
        }
    }

    #[test]
    fn an_underdetermined_system_gets_the_shortest_solution() {
        let (mut a, b) = (matrix(8, 20), DVector::from_element(8, 1.0));
        let shortest = a.clone().pseudo_inverse(1e-12).unwrap() * &b;
        let solution = solve(&mut a, one_side(&b), &EXACT);
        assert_eq!(solution.stops, [Stop::Compatible]);
        assert!(solution.x.iter().zip(&shortest).all(|(x, dense)| (x.0[0] - dense).abs() < 1e-10));
    }

    #[test]
    fn the_limits_stop_it_and_say_so() {
        let mut hilbert = DMatrix::from_fn(12, 8, |i, j| 1.0 / (i + j + 1) as f64);
        let b = one_side(&DVector::from_fn(12, |i, _| (i as f64).cos()));
        let limited = solve(&mut hilbert, b.clone(), &Options { max_iterations: 2, ..EXACT });
        assert_eq!((limited.iterations, limited.stops), (2, [Stop::IterationLimit]));
        assert_eq!(solve(&mut hilbert, b, &Options { condition_limit: 1e3, ..EXACT }).stops, [Stop::IllConditioned]);
    }
}
