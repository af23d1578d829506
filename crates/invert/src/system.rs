//! The linear least-squares problem of one Gauss-Newton step.
//!
//! Its rows are the weighted picks and then the prior. The Jacobian of the picks is never formed: it
//! is the path lengths, times the slowness, times the derivative of log slowness by the unknowns.

use fearless_simd::{Level, dispatch};
use seistomo_matrix::Sparse;
use seistomo_model::Survey;

use crate::Lanes;
use crate::group::Group;
use crate::lsqr::{self, Operator, Options};
use crate::parameters::Section;
use crate::preconditioner::Preconditioner;
use crate::prior::Prior;
use crate::sparse::{Blocked, Rows, add_row, row, row_times};

/// The ground under a shot can imitate its delay, so its picks measure the delay only in part.
const DELAY_SHARE: f64 = 0.1;

/// The matrix of a step.
pub(crate) struct System<'a> {
    pub survey: &'a Survey,
    pub lengths: &'a Sparse,
    pub section: &'a Section,
    /// The factor of each pick's row, in 1/s.
    pub weights: &'a [f64],
    /// The unknown that is the first shot's delay, if delays are solved for.
    pub first_delay: Option<usize>,
    pub prior: &'a Prior,
}

/// A system ready to be solved for `N` right-hand sides.
pub(crate) struct Solver<'a, const N: usize> {
    system: &'a System<'a>,
    preconditioner: Preconditioner,
    lengths: Blocked<'a, N>,
    /// For each lane, a further factor of the damping.
    pub damping: Lanes<N>,
    unknowns: Vec<Lanes<N>>,
    cells: Vec<Lanes<N>>,
    picks: Vec<Lanes<N>>,
}

impl System<'_> {
    /// `None` if rounding has made the prior singular, as an absurd damping can.
    pub fn solver<const N: usize>(&self) -> Option<Solver<'_, N>> {
        Some(Solver {
            system: self,
            preconditioner: Preconditioner::new(&self.surrogate())?,
            lengths: Blocked::new(self.lengths),
            damping: Lanes::splat(1.0),
            unknowns: vec![Lanes::ZERO; self.prior.matrix.cols()],
            cells: vec![Lanes::ZERO; self.lengths.cols()],
            picks: vec![Lanes::ZERO; self.lengths.rows()],
        })
    }

    /// The prior, with the rays replaced by a direct measurement of each cell and each delay.
    ///
    /// The prior alone would leave a condition number that grows with the number of picks.
    fn surrogate(&self) -> Sparse {
        let mut cells = vec![0.0; self.lengths.cols()];
        let mut shots = vec![0.0; self.survey.shots().len()];
        for (pick, weight) in self.weights.iter().enumerate() {
            let (columns, lengths) = row(self.lengths, pick);
            for (&cell, length) in columns.iter().zip(lengths) {
                cells[cell as usize] += (weight * length).powi(2);
            }
            shots[self.survey.shot_of(pick)] += weight * weight;
        }
        let mut rows = Rows::new();
        let mut copy = |matrix: &Sparse, index: usize, factor: f64| {
            let (columns, values) = row(matrix, index);
            rows.push(columns.iter().zip(values).map(|(&column, value)| (column as usize, factor * value)));
        };
        (0..self.prior.matrix.rows()).for_each(|index| copy(&self.prior.matrix, index, 1.0));
        for (cell, sum) in cells.iter().enumerate().filter(|(_, sum)| **sum > 0.0) {
            copy(&self.section.derivative, cell, sum.sqrt() * self.section.values[cell]);
        }
        if let Some(first) = self.first_delay {
            shots.iter().enumerate().for_each(|(shot, sum)| rows.push([(first + shot, (DELAY_SHARE * sum).sqrt())]));
        }
        rows.finish(self.prior.matrix.cols())
    }
}

impl<const N: usize> Solver<'_, N> {
    /// The unknowns that best fit `right_hand_side`, which has a row for each pick and each row of the prior.
    pub fn solve(&mut self, right_hand_side: Vec<Lanes<N>>, options: &Options) -> Vec<Lanes<N>> {
        // Everything under here is inlined, and so compiled for each set of vector instructions.
        let mut unknowns = dispatch!(Level::new(), _ => lsqr::solve(self, right_hand_side, options).x);
        self.preconditioner.solve_transposed(&mut unknowns);
        unknowns
    }

    /// The system's matrix times `unknowns`.
    pub fn product(&mut self, unknowns: &[Lanes<N>]) -> Vec<Lanes<N>> {
        let mut rows = vec![Lanes::ZERO; self.picks.len() + self.system.prior.matrix.rows()];
        self.unknowns.copy_from_slice(unknowns);
        self.add_plain_product(&mut rows);
        rows
    }

    /// The transpose of the picks' rows times `picks`.
    pub fn back_projection(&mut self, picks: &[Lanes<N>]) -> Vec<Lanes<N>> {
        self.back_project(picks);
        self.unknowns.clone()
    }

    #[inline(always)]
    fn prior_factor(&self, index: usize) -> Lanes<N> {
        if index < self.system.prior.rows[Group::Departure].end { self.damping } else { Lanes::splat(1.0) }
    }

    #[inline(always)]
    fn add_plain_product(&mut self, y: &mut [Lanes<N>]) {
        let System { survey, section, weights, first_delay, prior, .. } = *self.system;
        for (cell, value) in self.cells.iter_mut().enumerate() {
            *value = row_times(&section.derivative, cell, &self.unknowns) * section.values[cell];
        }
        self.lengths.product(&self.cells, &mut self.picks);
        let (picks, priors) = y.split_at_mut(self.picks.len());
        for (pick, y) in picks.iter_mut().enumerate() {
            let delay = first_delay.map_or(Lanes::ZERO, |first| self.unknowns[first + survey.shot_of(pick)]);
            *y += (self.picks[pick] + delay) * weights[pick];
        }
        for (index, y) in priors.iter_mut().enumerate() {
            *y += row_times(&prior.matrix, index, &self.unknowns) * self.prior_factor(index);
        }
    }

    #[inline(always)]
    fn back_project(&mut self, picks: &[Lanes<N>]) {
        let System { survey, section, weights, first_delay, .. } = *self.system;
        self.unknowns.fill(Lanes::ZERO);
        for (pick, &y) in picks.iter().enumerate() {
            self.picks[pick] = y * weights[pick];
            if let Some(first) = first_delay {
                self.unknowns[first + survey.shot_of(pick)] += self.picks[pick];
            }
        }
        self.lengths.transposed_product(&self.picks, &mut self.cells);
        for (cell, &value) in self.cells.iter().enumerate() {
            add_row(&section.derivative, cell, value * section.values[cell], &mut self.unknowns, 0);
        }
    }
}

/// The matrix times the inverse of the preconditioner.
impl<const N: usize> Operator<N> for Solver<'_, N> {
    fn columns(&self) -> usize {
        self.unknowns.len()
    }

    #[inline(always)]
    fn add_product(&mut self, x: &[Lanes<N>], y: &mut [Lanes<N>]) {
        self.unknowns.copy_from_slice(x);
        self.preconditioner.solve_transposed(&mut self.unknowns);
        self.add_plain_product(y);
    }

    #[inline(always)]
    fn add_transposed_product(&mut self, y: &[Lanes<N>], x: &mut [Lanes<N>]) {
        let (picks, priors) = y.split_at(self.picks.len());
        self.back_project(picks);
        for (index, &y) in priors.iter().enumerate() {
            let factor = y * self.prior_factor(index);
            add_row(&self.system.prior.matrix, index, factor, &mut self.unknowns, 0);
        }
        self.preconditioner.solve(&mut self.unknowns);
        for (x, &value) in x.iter_mut().zip(&self.unknowns) {
            *x += value;
        }
    }
}
