//! What the picks can tell of each cell, from the problem linearised about the final model.
//!
//! With G the weighted derivative of the times by log slowness, D that of log slowness by the
//! unknowns and P the penalty, H = (GD)ᵀGD + PᵀP. The resolution matrix is D H⁻¹ Dᵀ GᵀG.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use seistomo_matrix::SparseRows;
use seistomo_model::Outside;

use super::system::System;
use crate::algebra::lsqr::Options;
use crate::algebra::sparse::row_times;
use crate::algebra::{Band, PerSide};
use crate::fit::{Fit, Objective};
use crate::{Estimate, Problem, Stage};

/// The right-hand sides that are solved together. They fill a vector register of AVX2.
const SIDES: usize = 4;
type Four = PerSide<SIDES>;
/// A pattern must be solved for to the end, or what is left would be taken for what the picks cannot see.
const SOLVE: Options = Options { damping: 0.0, tolerance: 1e-5, condition_limit: 1e8, max_iterations: 200 };
/// The exact diagonal takes dense matrices of picks by picks and of cells by picks. This many entries take 100 MB.
const MOST_EXACT_ENTRIES: usize = 12_500_000;
/// Cells this many columns or rows apart are probed together.
const PROBE_STRIDE: usize = 8;

/// The diagonal of the resolution matrix.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The part of a change in a cell alone that comes back in that cell.
    pub diagonal: Vec<f64>,
    /// Whether it is exact, and not estimated by probing.
    pub exact: bool,
}

/// An inversion's last step, ready to be solved for other picks.
pub struct Linearised<'a> {
    fit: Fit<'a>,
    objective: Objective,
}

fn sign(random: &mut ChaCha8Rng) -> f64 {
    if random.random() { 1.0 } else { -1.0 }
}

impl<'a> Linearised<'a> {
    /// `problem` about the `estimate` that an inversion of it by `stage` ended with.
    pub fn new(problem: &'a Problem, stage: &'a Stage, estimate: &Estimate) -> Result<Self, Outside> {
        let mut fit = Fit::new(problem, stage, Some(estimate), problem.tracer, false)?;
        fit.measure_noise(0.0);
        Ok(Self { objective: fit.objective(), fit })
    }

    fn cells(&self) -> usize {
        self.fit.problem.grid.cells()
    }

    /// D `unknowns`.
    fn in_cells(&self, unknowns: &[Four]) -> Vec<Four> {
        (0..self.cells()).map(|cell| row_times(&self.fit.state.section.derivative, cell, unknowns)).collect()
    }

    /// The entries of row `pick` of G.
    fn sensitivities(&self, pick: usize) -> impl Iterator<Item = (usize, f64)> {
        let ((cells, lengths), slowness) = (self.fit.state.lengths().row(pick), self.fit.state.model.slowness());
        let weight = self.objective.weights[pick];
        let entry = move |(&cell, &length)| (cell as usize, weight * f64::from(length) * slowness[cell as usize]);
        cells.iter().zip(lengths).map(entry)
    }

    /// The change of log slowness that is found if the truth changes by `truth`, and `noise` is added
    /// to each row. `None` if the system is singular.
    fn respond(&self, truth: &[Four], mut noise: impl FnMut(usize) -> Four) -> Option<Vec<Four>> {
        let mut right_hand_side: Vec<Four> = (0..self.objective.right_hand_side.len()).map(&mut noise).collect();
        for (pick, side) in right_hand_side.iter_mut().enumerate().take(self.objective.weights.len()) {
            self.sensitivities(pick).for_each(|(cell, by)| *side += truth[cell] * by);
        }
        Some(self.in_cells(&System::new(&self.fit, &self.objective).preconditioned()?.solve(right_hand_side, &SOLVE)))
    }

    /// What comes back of each pattern of changes in log slowness, from picks with seeded noise of their errors.
    pub fn recover(&self, patterns: &[Vec<f64>], seed: u64) -> Option<Vec<Vec<f64>>> {
        let some = |(index, patterns): (usize, &[Vec<f64>])| {
            let values = |cell: usize| {
                PerSide(std::array::from_fn(|side| patterns.get(side).map_or(0.0, |pattern| pattern[cell])))
            };
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream(index as u64);
            let picks = self.objective.weights.len();
            let noise = |row: usize| {
                PerSide(std::array::from_fn(|_| if row < picks { random.sample(StandardNormal) } else { 0.0 }))
            };
            let found = self.respond(&(0..self.cells()).map(values).collect::<Vec<_>>(), noise)?;
            Some((0..patterns.len()).map(|side| found.iter().map(|cell| cell.0[side]).collect()).collect::<Vec<_>>())
        };
        Some(patterns.par_chunks(SIDES).enumerate().map(some).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The resolution: exact for a small problem, and by seeded probing for a large one.
    pub fn resolution(&self, seed: u64) -> Option<Resolution> {
        let picks = self.objective.weights.len();
        let small = picks * (picks + self.cells()) <= MOST_EXACT_ENTRIES;
        small.then(|| self.exact()).flatten().or_else(|| self.probed(seed))
    }

    /// By Woodbury's identity, with the sparse Cholesky factor of A = PᵀP: for K = A⁻¹(GD)ᵀ and
    /// S = I + GDK, the resolution is DK S⁻¹ G.
    fn exact(&self) -> Option<Resolution> {
        let (picks, cells) = (self.objective.weights.len(), self.cells());
        let system = System::new(&self.fit, &self.objective);
        let rows = (0..system.prior.matrix.rows()).map(|index| (system.prior.matrix.row(index), 1.0));
        let prior = Band::of_squares(0..system.prior.matrix.cols(), rows).factor()?;
        let mut solver = system.preconditioned::<SIDES>()?;
        let (mut spread, mut data) = (DMatrix::zeros(cells, picks), DMatrix::identity(picks, picks));
        for first in (0..picks).step_by(SIDES) {
            let unit = |pick: usize| PerSide(std::array::from_fn(|side| f64::from(pick == first + side)));
            let mut column = solver.back_projection(&(0..picks).map(unit).collect::<Vec<_>>());
            prior.solve(&mut column);
            prior.solve_transposed(&mut column);
            let (in_cells, in_picks) = (self.in_cells(&column), solver.product(&column));
            for side in 0..SIDES.min(picks - first) {
                spread
                    .column_mut(first + side)
                    .iter_mut()
                    .zip(&in_cells)
                    .for_each(|(value, cell)| *value = cell.0[side]);
                data.column_mut(first + side)
                    .iter_mut()
                    .zip(&in_picks)
                    .for_each(|(value, pick)| *value += pick.0[side]);
            }
        }
        let (gain, mut diagonal) = (spread * data.cholesky()?.inverse(), vec![0.0; cells]);
        for pick in 0..picks {
            self.sensitivities(pick).for_each(|(cell, by)| diagonal[cell] += gain[(cell, pick)] * by);
        }
        Some(Resolution { diagonal, exact: true })
    }

    /// From the response to spikes of random sign on a lattice.
    fn probed(&self, seed: u64) -> Option<Resolution> {
        let (grid, cells) = (&self.fit.problem.grid, self.cells());
        let some = |batch: usize| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream(batch as u64);
            let spike = |cell: usize| {
                let ((column, row), sign) = (grid.column_and_row(cell), sign(&mut random));
                let probe = column % PROBE_STRIDE * PROBE_STRIDE + row % PROBE_STRIDE;
                PerSide(std::array::from_fn(|side| if probe == batch * SIDES + side { sign } else { 0.0 }))
            };
            let spikes: Vec<Four> = (0..cells).map(spike).collect();
            let found = self.respond(&spikes, |_| Four::ZERO)?;
            Some((0..cells).map(|cell| (found[cell] * spikes[cell]).0.iter().sum()).collect::<Vec<f64>>())
        };
        let batches: Vec<_> =
            (0..PROBE_STRIDE * PROBE_STRIDE / SIDES).into_par_iter().map(some).collect::<Option<_>>()?;
        let diagonal = (0..cells).map(|cell| batches.iter().map(|batch| batch[cell]).sum()).collect();
        Some(Resolution { diagonal, exact: false })
    }
}

#[cfg(test)]
mod tests {
    use seistomo_model::statistics::rms;
    use seistomo_model::{Grid, Picks, Point, Profile, Survey};
    use seistomo_rays::{Method, Tracer};

    use super::*;
    use crate::algebra::sparse::tests::dense;
    use crate::parts::{Delays, Departure, Layers};
    use crate::{Ground, Noise, Rays, Weights, invert};

    #[test]
    fn both_methods_and_the_recovery_match_a_dense_calculation() {
        let at = |x: i32| Point::new(f64::from(x), 0.0);
        let survey =
            Survey::new((0..6).flat_map(|shot| (0..20).map(move |geophone| (at(8 * shot), at(2 * geophone + 1)))));
        let times = (0..survey.len()).map(|pick| (0.08 * survey.offset(pick)).asinh() / 40.0).collect();
        let problem = Problem {
            grid: Grid::regular(Point::default(), [20, 12], [2.0, 1.5]).unwrap(),
            errors: vec![2e-4; survey.len()],
            counts: Vec::new(),
            picks: Picks { survey, times, errors: None },
            tracer: Tracer::new(Method::Bending),
        };
        let profile = Profile::through(&[[0.0, 500.0], [5.0, 900.0], [18.0, 1900.0]]);
        let ground = Ground::default()
            .with(Layers::new(&profile, Vec::new(), [100.0, 9000.0]))
            .with(Departure { smoothing: [10.0, 4.0], has_edges: true })
            .with(Delays { expected: 1e-4 });
        let noise = Noise::unknown(0.0, true).settled(&problem);
        let stage = Stage { ground, start: None, weights: Weights::default(), noise, rays: Rays::Rough, max_steps: 4 };
        let outcome = invert(&problem, &stage, None, &mut |_| true).unwrap().unwrap();
        let linear = Linearised::new(&problem, &stage, &outcome.estimate).unwrap();

        let (state, weights) = (&linear.fit.state, &linear.objective.weights);
        let mut g = dense(state.lengths());
        g = DMatrix::from_fn(g.nrows(), g.ncols(), |pick, cell| {
            weights[pick] * g[(pick, cell)] * state.model.slowness()[cell]
        });
        let (d, p) = (dense(&state.section.derivative), dense(&linear.objective.prior.matrix));
        let mut j = &g * &d;
        (0..j.nrows()).for_each(|pick| {
            j[(pick, linear.fit.ground.numbering.delays().start + problem.picks.survey.shot_of(pick))] = weights[pick]
        });
        let inverse = (j.transpose() * &j + p.transpose() * p).try_inverse().unwrap();
        let resolution = &d * inverse * j.transpose() * g;

        let error = |found: Resolution| rms((0..240).map(|i| found.diagonal[i] - resolution[(i, i)]));
        assert!(error(linear.exact().unwrap()) < 1e-7);
        assert!(error(linear.probed(0).unwrap()) < 0.25 * rms(resolution.diagonal().iter().copied()));

        // So large a pattern that the noise is nothing beside it.
        let pattern: Vec<f64> = (0..240).map(|cell| 1e6 * (f64::from(cell) / 40.0).sin()).collect();
        let expected = &resolution * nalgebra::DVector::from_vec(pattern.clone());
        let found = linear.recover(&[pattern], 0).unwrap().remove(0);
        assert!(rms(found.iter().zip(&expected).map(|(found, expected)| found - expected)) < 1e4);
    }
}
