//! A list of parts, which together make a model and its prior.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use seistomo_model::{Anisotropy, Grid, Model};

use crate::algebra::sparse::Rows;
use crate::column::{Cell, Column, Own};
use crate::numbering::{Numbering, Unknowns};
use crate::prior::{Penalty, Prior};
use crate::section::Section;
use crate::{Estimate, Part, Problem, Weights};

/// The columns of a section that one task makes: about a tenth of a millisecond's work.
const COLUMNS_PER_TASK: usize = 16;

/// The parts of a model, in the order in which they act on a column.
#[derive(Clone, Debug, Default)]
pub struct Ground(Vec<Arc<dyn Part>>);

impl Ground {
    /// The same ground with one more `part`.
    pub fn with(self, part: impl Part + 'static) -> Self {
        self.with_all([part])
    }

    /// The same ground with any number of further `parts` of one kind.
    pub fn with_all(mut self, parts: impl IntoIterator<Item = impl Part + 'static>) -> Self {
        self.0.extend(parts.into_iter().map(|part| Arc::new(part) as Arc<dyn Part>));
        self
    }

    /// The model of an `estimate` of its unknowns, on the grid of `problem`.
    pub fn model(&self, problem: &Problem, estimate: &Estimate) -> Model {
        let gridded = self.on(problem, false);
        gridded.section(&gridded.start(Some(estimate))).model(&problem.grid)
    }

    /// The ground on the grid of `problem`. Its shared unknowns are solved for if it `frees_shared`, and else held.
    pub(crate) fn on<'a>(&'a self, problem: &'a Problem, frees_shared: bool) -> Gridded<'a> {
        let unknowns: Vec<Unknowns> = self.0.iter().map(|part| part.unknowns()).collect();
        let (size, shots) = ([problem.grid.columns(), problem.grid.rows()], problem.picks.survey.shots().len());
        Gridded {
            numbering: Numbering::new(&unknowns, size, shots, frees_shared),
            first_shared: unknowns.iter().flat_map(|own| &own.shared).map(|entry| entry.1).collect(),
            parts: &self.0,
            problem,
            grid: &problem.grid,
        }
    }
}

/// A ground on one grid.
pub(crate) struct Gridded<'a> {
    pub numbering: Numbering,
    pub grid: &'a Grid,
    parts: &'a [Arc<dyn Part>],
    problem: &'a Problem,
    first_shared: Vec<f64>,
}

/// Some columns of a section.
struct Columns {
    cells: Vec<Cell>,
    slowness: Vec<f64>,
    derivative: Rows,
    /// For each reflector, its depth in each column and the derivatives of that.
    reflectors: Vec<(Vec<f64>, Rows)>,
}

impl Gridded<'_> {
    /// The unknowns of an earlier `estimate`, or else those that the parts start with.
    pub fn start(&self, estimate: Option<&Estimate>) -> Vec<f64> {
        let numbering = &self.numbering;
        if let Some(estimate) = estimate {
            return estimate.on(numbering, self.problem);
        }
        let mut unknowns = vec![0.0; numbering.shared().start];
        for column in 0..numbering.columns {
            let fields = &mut unknowns[numbering.field(column, 0)..];
            for (part, slots) in self.parts.iter().zip(&numbering.slots) {
                part.start_fields(self.grid, column, &mut fields[slots.fields.clone()]);
            }
        }
        unknowns.extend(&self.first_shared);
        unknowns
    }

    /// The unknowns of one `column`, and the shared ones, among all the `unknowns`.
    fn of_column<'u>(&self, unknowns: &'u [f64], column: usize) -> [&'u [f64]; 2] {
        let block = self.numbering.block();
        [&unknowns[column * block..][..block], &unknowns[self.numbering.shared()]]
    }

    /// Makes `column` the one that has this `index` in the model of `unknowns`.
    fn fill<'c>(&'c self, column: &mut Column<'c>, index: usize, unknowns: &[f64]) {
        let [own, shared] = self.of_column(unknowns, index);
        column.restart(index);
        for (part, slots) in self.parts.iter().zip(&self.numbering.slots) {
            column.slots = slots;
            part.add_to(Own::new(&self.numbering, slots, own, shared), column);
        }
    }

    /// The columns with these `indices` in the model of `unknowns`.
    fn columns(&self, unknowns: &[f64], indices: Range<usize>) -> Columns {
        let numbering = &self.numbering;
        let (mut cells, mut derivative) = (Vec::with_capacity(indices.len() * numbering.rows), Rows::new());
        let mut column = Column::new(self.grid, numbering, true);
        let mut reflectors: Vec<_> = (0..numbering.reflectors).map(|_| (Vec::new(), Rows::new())).collect();
        for index in indices {
            self.fill(&mut column, index, unknowns);
            cells.extend_from_slice(&column.cells);
            (0..numbering.rows).for_each(|row| derivative.push(column.entries(row)));
            for (reflector, (depths, derivative)) in reflectors.iter_mut().enumerate() {
                depths.push(column.reflectors[reflector]);
                derivative.push(column.entries(numbering.rows + reflector));
            }
        }
        Columns { slowness: cells.iter().map(|cell| cell.log_slowness.exp()).collect(), cells, derivative, reflectors }
    }

    pub fn section(&self, unknowns: &[f64]) -> Section {
        let numbering = &self.numbering;
        let some = |first: usize| self.columns(unknowns, first..numbering.columns.min(first + COLUMNS_PER_TASK));
        let runs: Vec<Columns> = (0..numbering.columns).into_par_iter().step_by(COLUMNS_PER_TASK).map(some).collect();
        let (mut ellipse, mut by_ellipse) = (Vec::new(), Rows::new());
        for unknown in numbering.anisotropy().into_iter().flatten() {
            ellipse.push(unknowns[unknown].exp());
            by_ellipse.push((unknown < numbering.free()).then_some((unknown, 1.0)));
        }
        let reflectors = (0..numbering.reflectors).flat_map(|at| runs.iter().map(move |run| &run.reflectors[at]));
        let (values, rows): (Vec<&[f64]>, Vec<&Rows>) = (runs.iter().map(|run| (&run.slowness[..], &run.derivative)))
            .chain(reflectors.map(|(depths, rows)| (&depths[..], rows)))
            .chain([(&ellipse[..], &by_ellipse)])
            .unzip();
        let (derivative, (values, cells)) = rayon::join(
            || Rows::joined(&rows).finish(numbering.free()),
            || (values.concat(), Vec::from_iter(runs.iter().map(|run| &run.cells[..])).concat()),
        );
        let anisotropy = numbering.anisotropy().map(|own| Anisotropy::of_vector(own.map(|unknown| unknowns[unknown])));
        Section { values, derivative, cells, anisotropy }
    }

    /// For each column, the depth of each reflector in the model of `unknowns`.
    pub fn reflector_depths(&self, unknowns: &[f64]) -> Vec<Vec<f64>> {
        let mut column = Column::new(self.grid, &self.numbering, false);
        let depths = |index: usize| {
            self.fill(&mut column, index, unknowns);
            column.reflectors.clone()
        };
        (0..self.numbering.columns).map(depths).collect()
    }

    /// The log slowness of the cells of these `columns` in the draw that has this `number`, whose unknowns have moved
    /// from `fitted` to `drawn`.
    pub fn draw(&self, number: usize, fitted: &[f64], drawn: &[f64], columns: Range<usize>) -> Vec<f64> {
        let mut column = Column::new(self.grid, &self.numbering, false);
        let mut log_slowness = Vec::with_capacity(columns.len() * self.grid.rows());
        for index in columns {
            column.restart(index);
            let both = [fitted, drawn].map(|unknowns| self.of_column(unknowns, index));
            for (part, slots) in self.parts.iter().zip(&self.numbering.slots) {
                let [fitted, drawn] = both.map(|[own, shared]| Own::new(&self.numbering, slots, own, shared));
                column.slots = slots;
                part.add_draw(number, fitted, drawn, &mut column);
            }
            log_slowness.extend(column.cells.iter().map(|cell| cell.log_slowness));
        }
        log_slowness
    }

    /// The prior with these `weights`, linearised about `unknowns`, whose model is `section`.
    pub fn prior(&self, weights: &Weights, unknowns: &[f64], section: &Section) -> Prior {
        let reach = self.problem.picks.survey.longest_offset();
        let mut penalty = Penalty::new(self.grid, reach, &self.numbering, weights, unknowns, section);
        for (part, slots) in self.parts.iter().zip(&self.numbering.slots) {
            penalty.slots = slots;
            part.add_prior(&mut penalty);
        }
        penalty.finish()
    }
}
