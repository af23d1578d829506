//! The linear least-squares problem of one Gauss-Newton step.
//!
//! Its rows are the weighted picks and then the prior. The Jacobian of the picks is never formed: it
//! is the path lengths, times the slowness, times the derivative of log slowness by the unknowns.

use std::ops::Range;

use seistomo_matrix::{RowBlocks, Sparse, SparseRows};
use seistomo_model::Survey;

use crate::algebra::lsqr::{self, Operator, Options};
use crate::algebra::vector::update;
use crate::algebra::{Band, Blocked, PerSide, Preconditioner};
use crate::fit::{Fit, Objective};
use crate::parts::Departure;
use crate::prior::Prior;
use crate::section::Section;

/// The ground under a shot can imitate its delay, so its picks measure the delay only in part.
const DELAY_SHARE: f64 = 0.1;

/// The matrix of a step.
pub(crate) struct System<'a> {
    pub survey: &'a Survey,
    pub lengths: &'a RowBlocks<f32>,
    pub section: &'a Section,
    /// The factor of each pick's row, in 1/s.
    pub weights: &'a [f64],
    /// The unknown that is the first shot's delay, if delays are solved for.
    pub first_delay: Option<usize>,
    pub prior: &'a Prior,
    /// The rows of the prior that damp the departure.
    pub damped: Range<usize>,
    /// The unknowns in a length of line equal to the longest offset, which is as far as the prior ties any together.
    pub reach: usize,
}

/// A system ready to be solved for `N` right-hand sides.
pub(crate) struct Preconditioned<'a, const N: usize> {
    system: &'a System<'a>,
    preconditioner: Preconditioner<N>,
    lengths: Blocked<'a, RowBlocks<f32>, N>,
    derivative: Blocked<'a, Sparse, N>,
    prior: Blocked<'a, Sparse, N>,
    /// For each right-hand side, a further factor of the weight of the departure.
    pub damping: PerSide<N>,
    unknowns: Vec<PerSide<N>>,
    cells: Vec<PerSide<N>>,
}

impl<'a> System<'a> {
    /// The step of `fit` that lowers `objective`.
    pub fn new(fit: &'a Fit<'_>, objective: &'a Objective) -> Self {
        let (grid, survey) = (&fit.problem.grid, &fit.problem.picks.survey);
        let columns = (survey.longest_offset() / grid.usual_width()).ceil() as usize;
        Self {
            survey,
            reach: columns.min(grid.columns()) * fit.ground.numbering.block(),
            lengths: fit.state.sensitivity(),
            section: &fit.state.section,
            weights: &objective.weights,
            first_delay: fit.ground.numbering.delays().next(),
            prior: &objective.prior,
            damped: objective.prior.rows(Departure::WEIGHT).next().unwrap_or_default(),
        }
    }

    /// `None` if rounding has made the prior singular, as an absurd damping can.
    ///
    /// The preconditioner is the normal matrix of the prior, with the rays replaced by a direct measurement of each cell
    /// and each delay. The prior alone would leave a condition number that grows with the number of picks.
    pub fn preconditioned<const N: usize>(&self) -> Option<Preconditioned<'_, N>> {
        let (lengths, values) = (Blocked::new(self.lengths), &self.section.values);
        let (derivative, prior) = (Blocked::new(&self.section.derivative), Blocked::new(&self.prior.matrix));
        let (cells, delays) = rayon::join(|| lengths.diagonal(self.weights), || self.measured_delays());
        let band = |window: Range<usize>| {
            let measured = |(cell, row)| (row, cells[cell] * f64::powi(values[cell], 2));
            let of_prior = prior.rows_in(window.clone()).map(|(_, row)| (row, 1.0));
            let mut band =
                Band::of_squares(window.clone(), of_prior.chain(derivative.rows_in(window.clone()).map(measured)));
            for &(unknown, precision) in delays.iter().filter(|delay| window.contains(&delay.0)) {
                band.add_to_diagonal(unknown - window.start, precision);
            }
            band
        };
        Some(Preconditioned {
            system: self,
            preconditioner: Preconditioner::new(self.prior.matrix.cols(), self.reach, band)?,
            lengths,
            derivative,
            prior,
            damping: PerSide::splat(1.0),
            unknowns: vec![PerSide::ZERO; self.prior.matrix.cols()],
            cells: vec![PerSide::ZERO; self.lengths.cols()],
        })
    }

    /// The unknown of each shot's delay, and the precision with which its picks measure that.
    fn measured_delays(&self) -> Vec<(usize, f64)> {
        let Some(first) = self.first_delay else { return Vec::new() };
        let mut delays: Vec<_> = (first..).take(self.survey.shots().len()).map(|unknown| (unknown, 0.0)).collect();
        for (pick, weight) in self.weights.iter().enumerate() {
            delays[self.survey.shot_of(pick)].1 += DELAY_SHARE * weight * weight;
        }
        delays
    }

    /// The weighted change of a pick's time, if that `along_ray` adds to its shot's delay among the `unknowns`.
    #[inline(always)]
    fn pick_change<const N: usize>(&self, pick: usize, along_ray: PerSide<N>, unknowns: &[PerSide<N>]) -> PerSide<N> {
        let delay = match self.first_delay {
            Some(first) => unknowns[first + self.survey.shot_of(pick)],
            None => PerSide::ZERO,
        };
        (along_ray + delay) * self.weights[pick]
    }

    /// The factor of row `index` of the prior, given the further `damping` of the departure.
    #[inline(always)]
    fn prior_factor<const N: usize>(&self, index: usize, damping: PerSide<N>) -> PerSide<N> {
        if self.damped.contains(&index) { damping } else { PerSide::splat(1.0) }
    }
}

impl<const N: usize> Preconditioned<'_, N> {
    /// The unknowns that best fit `right_hand_side`, which has a row for each pick and each row of the prior.
    pub fn solve(&mut self, right_hand_side: Vec<PerSide<N>>, options: &Options) -> Vec<PerSide<N>> {
        let solved = lsqr::solve(self, right_hand_side, options).x;
        self.preconditioner.solve_transposed(&solved, &mut self.unknowns);
        self.unknowns.clone()
    }

    /// The system's matrix times `unknowns`.
    pub fn product(&mut self, unknowns: &[PerSide<N>]) -> Vec<PerSide<N>> {
        let mut rows = vec![PerSide::ZERO; self.system.weights.len() + self.system.prior.matrix.rows()];
        self.unknowns.copy_from_slice(unknowns);
        self.add_plain_product(&mut rows);
        rows
    }

    /// The transpose of the picks' rows times `picks`.
    pub fn back_projection(&mut self, picks: &[PerSide<N>]) -> Vec<PerSide<N>> {
        self.back_project(picks);
        self.unknowns.clone()
    }

    /// Sets the cells to the change of the section's values that the unknowns make.
    fn spread(&mut self) {
        let values = &self.system.section.values;
        self.derivative
            .product(&self.unknowns, &mut self.cells, |cell, product, change| *change = product * values[cell]);
    }

    /// Sets the unknowns to the back projection of `picks`, given that onto the cells.
    fn collect(&mut self, picks: &[PerSide<N>]) {
        let (&System { survey, section, weights, first_delay, .. }, cells) = (self.system, &self.cells);
        let (derivative, unknowns) = (&mut self.derivative, &mut self.unknowns);
        let of_cells = || {
            clear(unknowns);
            derivative.add_transposed_product(|cell| cells[cell] * section.values[cell], unknowns);
        };
        let of_shots = |first: usize| {
            let mut delays = vec![PerSide::ZERO; survey.shots().len()];
            picks.iter().enumerate().for_each(|(pick, &y)| delays[survey.shot_of(pick)] += y * weights[pick]);
            (first, delays)
        };
        if let (Some((first, delays)), ()) = rayon::join(|| first_delay.map(of_shots), of_cells) {
            self.unknowns[first..].iter_mut().zip(delays).for_each(|(unknown, delay)| *unknown += delay);
        }
    }

    fn add_plain_product(&mut self, y: &mut [PerSide<N>]) {
        self.spread();
        let (system, unknowns, damping) = (self.system, &self.unknowns, self.damping);
        let (picks, priors) = y.split_at_mut(system.weights.len());
        self.lengths.product(&self.cells, picks, |pick, product, y| *y += system.pick_change(pick, product, unknowns));
        self.prior.product(unknowns, priors, |index, product, y| *y += product * system.prior_factor(index, damping));
    }

    fn back_project(&mut self, picks: &[PerSide<N>]) {
        let weights = self.system.weights;
        clear(&mut self.cells);
        self.lengths.add_transposed_product(|pick| picks[pick] * weights[pick], &mut self.cells);
        self.collect(picks);
    }
}

fn clear<const N: usize>(vector: &mut [PerSide<N>]) {
    update(vector, |_, value| *value = PerSide::ZERO);
}

/// The matrix times the inverse of the preconditioner.
impl<const N: usize> Operator<N> for Preconditioned<'_, N> {
    fn columns(&self) -> usize {
        self.unknowns.len()
    }

    fn add_product(&mut self, x: &[PerSide<N>], y: &mut [PerSide<N>]) {
        self.preconditioner.solve_transposed(x, &mut self.unknowns);
        self.add_plain_product(y);
    }

    fn add_transposed_product(&mut self, y: &[PerSide<N>], x: &mut [PerSide<N>]) {
        let (system, damping) = (self.system, self.damping);
        let (picks, priors) = y.split_at(system.weights.len());
        self.back_project(picks);
        self.prior
            .add_transposed_product(|index| priors[index] * system.prior_factor(index, damping), &mut self.unknowns);
        let mut solved = vec![PerSide::ZERO; x.len()];
        self.preconditioner.solve(&self.unknowns, &mut solved);
        update(x, |at, x| *x += solved[at]);
    }

    fn round_trip(&mut self, x: &[PerSide<N>], y: &mut [PerSide<N>], back: &mut [PerSide<N>]) {
        self.preconditioner.solve_transposed(x, &mut self.unknowns);
        self.spread();
        let (system, unknowns, damping) = (self.system, &self.unknowns[..], self.damping);
        let (picks, priors) = y.split_at_mut(system.weights.len());
        let meet_pick = |pick: usize, product: PerSide<N>, y: &mut PerSide<N>| {
            *y += system.pick_change(pick, product, unknowns);
            *y * system.weights[pick]
        };
        let meet_prior = |index: usize, product: PerSide<N>, y: &mut PerSide<N>| {
            let factor = system.prior_factor(index, damping);
            *y += product * factor;
            *y * factor
        };
        rayon::join(
            || self.lengths.round_trip(&self.cells, picks, meet_pick),
            || self.prior.round_trip(unknowns, priors, meet_prior),
        );
        clear(&mut self.cells);
        self.lengths.add_sums(&mut self.cells);
        self.collect(picks);
        self.prior.add_sums(&mut self.unknowns);
        self.preconditioner.solve(&self.unknowns, back);
    }
}
