//! What is believed of the unknowns, as the rows of a least-squares problem.
//!
//! Each part scales its rows by the size of their cells, so the sums approximate integrals over the section and a
//! finer grid gives the same answer.

use std::collections::BTreeMap;
use std::ops::Range;

use seistomo_matrix::{Sparse, SparseRows};
use seistomo_model::Grid;

use crate::algebra::sparse::Rows;
use crate::algebra::vector::from_fn;
use crate::column::Cell;
use crate::numbering::{Numbering, Slots};
use crate::section::Section;
use crate::{Weight, Weights};

/// ‖`matrix` · free unknowns − `targets`‖² is the penalty.
pub(crate) struct Prior {
    pub matrix: Sparse,
    targets: Vec<f64>,
    /// Each run of rows, with the weight that multiplies it.
    runs: Vec<(Weight, Range<usize>)>,
    misfits: Vec<Misfit>,
}

/// A row that is a function of a section's values.
struct Misfit {
    row: usize,
    /// Its residual where it was linearised.
    residual: f64,
    /// Each value that it depends on: its position, what it was, and the fall of the residual with its logarithm.
    slopes: Vec<(usize, f64, f64)>,
}

impl Prior {
    /// `targets` − `matrix` · `unknowns`.
    pub fn residuals(&self, unknowns: &[f64]) -> Vec<f64> {
        from_fn(self.targets.len(), |index| {
            let (columns, factors) = self.matrix.row(index);
            let terms = columns.iter().zip(factors).map(|(&column, factor)| factor * unknowns[column as usize]);
            self.targets[index] - terms.sum::<f64>()
        })
    }

    /// The penalty of `unknowns`, whose model is `section`.
    ///
    /// Rows that are functions of the model are read from that, so a step cannot hide what it does to them.
    pub fn penalty(&self, unknowns: &[f64], section: &Section) -> f64 {
        let mut residuals = self.residuals(unknowns);
        for Misfit { row, residual, slopes } in &self.misfits {
            let fall = |&(value, before, slope): &(usize, f64, f64)| slope * (section.values[value] / before).ln();
            residuals[*row] = residual - slopes.iter().map(fall).sum::<f64>();
        }
        residuals.iter().map(|residual| residual * residual).sum()
    }

    /// The runs of rows that `weight` multiplies.
    pub fn rows(&self, weight: Weight) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().filter(move |run| run.0.name == weight.name).map(|run| run.1.clone())
    }
}

/// The prior while one part adds its rows. Unknowns are counted within that part.
pub struct Penalty<'a> {
    /// The grid.
    pub grid: &'a Grid,
    /// The longest offset, in metres, which is the scale of what the survey can see.
    pub reach: f64,
    pub(crate) slots: &'a Slots,
    numbering: &'a Numbering,
    weights: &'a Weights,
    unknowns: &'a [f64],
    section: &'a Section,
    rows: Rows,
    targets: Vec<f64>,
    runs: Vec<(Weight, Range<usize>)>,
    misfits: Vec<Misfit>,
    /// The value of the weight of the last run.
    factor: f64,
}

impl<'a> Penalty<'a> {
    pub(crate) fn new(
        grid: &'a Grid,
        reach: f64,
        numbering: &'a Numbering,
        weights: &'a Weights,
        unknowns: &'a [f64],
        section: &'a Section,
    ) -> Self {
        let (slots, rows, targets, runs) = (&numbering.slots[0], Rows::new(), Vec::new(), Vec::new());
        Self {
            grid,
            reach,
            slots,
            numbering,
            weights,
            unknowns,
            section,
            rows,
            targets,
            runs,
            misfits: Vec::new(),
            factor: 1.0,
        }
    }

    pub(crate) fn finish(self) -> Prior {
        Prior {
            matrix: self.rows.finish(self.numbering.free()),
            targets: self.targets,
            runs: self.runs,
            misfits: self.misfits,
        }
    }

    /// The number of the part's unknown in one cell.
    pub fn cell(&self, column: usize, row: usize) -> usize {
        self.numbering.cell(column, self.slots.cells.start, row)
    }

    /// The number of one of its fields in one column.
    pub fn field(&self, column: usize, field: usize) -> usize {
        self.numbering.field(column, self.slots.fields.start + field)
    }

    /// The numbers of the shots' delays.
    pub fn delays(&self) -> Range<usize> {
        self.numbering.delays()
    }

    /// The number of its first shared unknown; `None` if they are held, and so need no prior.
    pub fn first_shared(&self) -> Option<usize> {
        Some(self.numbering.shared().start + self.slots.shared.start).filter(|&first| first < self.numbering.free())
    }

    /// The present value of every unknown, by its number.
    pub fn unknowns(&self) -> &'a [f64] {
        self.unknowns
    }

    /// What the parts say of each cell at present.
    pub fn cells(&self) -> &'a [Cell] {
        &self.section.cells
    }

    /// The present slowness of each cell, and then the depth of each reflector in each column.
    pub fn values(&self) -> &'a [f64] {
        &self.section.values
    }

    /// Multiplies the rows that follow by `weight`.
    pub fn weigh_by(&mut self, weight: Weight) {
        self.runs.push((weight, self.targets.len()..self.targets.len()));
        self.factor = self.weights.get(weight);
    }

    /// Adds (`scale` · (Σ factor · unknown − `target`))² for `terms` of (unknown, factor), whose unknowns rise.
    pub fn add(&mut self, scale: f64, terms: impl IntoIterator<Item = (usize, f64)>, target: f64) {
        let scale = self.factor * scale;
        self.rows.push(terms.into_iter().map(|(unknown, factor)| (unknown, scale * factor)));
        self.targets.push(scale * target);
        self.runs.last_mut().expect("a part names a weight before its rows").1.end += 1;
    }

    /// Adds (Σ factor · unknown)² for each of so many rows, in parallel. `terms` gives those of a row, as for [`Self::add`].
    pub fn add_each<const N: usize>(&mut self, count: usize, terms: impl Fn(usize) -> [(usize, f64); N] + Sync) {
        let scale = self.factor;
        self.rows.push_each(count, |row| terms(row).map(|(unknown, factor)| (unknown, scale * factor)));
        self.targets.resize(self.targets.len() + count, 0.0);
        self.runs.last_mut().expect("a part names a weight before its rows").1.end += count;
    }

    /// Holds one `unknown` to its `expected` value, give or take a standard `deviation`.
    pub fn hold(&mut self, unknown: usize, expected: f64, deviation: f64) {
        self.add(1.0 / deviation, [(unknown, 1.0)], expected);
    }

    /// Adds the square of a function of the [values](Self::values), which is `misfit` at present. `slopes` has its
    /// derivative by the logarithm of each value that it depends on.
    pub fn add_misfit(&mut self, misfit: f64, slopes: impl IntoIterator<Item = (usize, f64)>) {
        let (mut terms, mut kept) = (BTreeMap::new(), Vec::new());
        for (value, slope) in slopes {
            kept.push((value, self.section.values[value], self.factor * slope));
            let (unknowns, derivatives) = self.section.derivative.row(value);
            for (&unknown, derivative) in unknowns.iter().zip(derivatives) {
                *terms.entry(unknown as usize).or_insert(0.0) += slope * derivative;
            }
        }
        let now: f64 = terms.iter().map(|(&unknown, factor)| factor * self.unknowns[unknown]).sum();
        self.misfits.push(Misfit { row: self.targets.len(), residual: -self.factor * misfit, slopes: kept });
        self.add(1.0, terms, now - misfit);
    }

    /// Adds L ∫ θₓ² dx for one `field` θ, where L is the longest offset.
    pub fn smooth_along_line(&mut self, field: usize) {
        for column in 1..self.grid.columns() {
            let gap = self.grid.middle(column) - self.grid.middle(column - 1);
            self.add(
                (self.reach / gap).sqrt(),
                [(self.field(column - 1, field), -1.0), (self.field(column, field), 1.0)],
                0.0,
            );
        }
    }

    /// Adds ∫ ((θ − `expected`) / `deviation`)² dx / L for θ = Σ factor · field over `terms` of (field, factor).
    pub fn hold_along_line(&mut self, terms: &[(usize, f64)], expected: f64, deviation: f64) {
        let (numbering, first) = (self.numbering, self.slots.fields.start);
        for column in 0..self.grid.columns() {
            let terms = terms.iter().map(|&(field, factor)| (numbering.field(column, first + field), factor));
            self.add((self.grid.width(column) / self.reach).sqrt() / deviation, terms, expected);
        }
    }
}
