//! Unknowns that one stage found, as the start of another on any grid.

use seistomo_model::{Grid, Point};

use crate::Problem;
use crate::numbering::Numbering;

/// The unknowns of a ground, with the grid and the shots that they belong to.
#[derive(Clone, Debug)]
pub struct Estimate {
    grid: Grid,
    shots: Vec<Point>,
    numbering: Numbering,
    pub(crate) unknowns: Vec<f64>,
}

/// Where `value` lies among the centres between `edges`, counted in cells from the first centre.
pub(crate) fn position(edges: &[f64], value: f64) -> f64 {
    let centre = |cell: usize| 0.5 * (edges[cell] + edges[cell + 1]);
    let cells = edges.len() - 1;
    if cells < 2 {
        return 0.0;
    }
    let holder = edges[1..cells].partition_point(|&edge| edge <= value);
    let before = if value < centre(holder) { holder.saturating_sub(1) } else { holder.min(cells - 2) };
    before as f64 + ((value - centre(before)) / (centre(before + 1) - centre(before))).clamp(0.0, 1.0)
}

/// A [`position`] between two whole numbers.
#[derive(Clone, Copy)]
struct Between {
    ends: [usize; 2],
    fraction: f64,
}

impl Between {
    fn new(position: f64) -> Self {
        Self { ends: [position as usize, position.ceil() as usize], fraction: position.fract() }
    }

    /// Linear between the `value`s at the two.
    fn of(self, value: impl Fn(usize) -> f64) -> f64 {
        (1.0 - self.fraction) * value(self.ends[0]) + self.fraction * value(self.ends[1])
    }
}

impl Estimate {
    pub(crate) fn new(problem: &Problem, numbering: &Numbering, unknowns: Vec<f64>) -> Self {
        let (grid, shots) = (problem.grid.clone(), problem.picks.survey.shots().to_vec());
        Self { grid, shots, numbering: numbering.clone(), unknowns }
    }

    pub(crate) fn numbering(&self) -> &Numbering {
        &self.numbering
    }

    /// The same estimate, with zero for every unknown that belongs to a single cell.
    pub fn without_departure(mut self) -> Self {
        for column in 0..self.numbering.columns {
            self.unknowns[self.numbering.cell(column, 0, 0)..self.numbering.field(column, 0)].fill(0.0);
        }
        self
    }

    /// The mean unknowns of the columns, which have these `shares` in it: those of the cells, the fields, and the
    /// shared ones. The mean of the cells' is taken out of every column.
    pub(crate) fn take_common(&mut self, shares: &[f64]) -> (Vec<f64>, Vec<f64>, Vec<f64>) {
        let (numbering, mut cells) = (&self.numbering, vec![0.0; self.numbering.block()]);
        let (columns, shared) = (0..numbering.delays().start, self.unknowns[numbering.shared()].to_vec());
        for (column, share) in self.unknowns[columns.clone()].chunks(numbering.block()).zip(shares) {
            cells.iter_mut().zip(column).for_each(|(mean, value)| *mean += share * value);
        }
        let fields = cells.split_off(numbering.field(0, 0));
        for column in self.unknowns[columns].chunks_mut(numbering.block()) {
            column.iter_mut().zip(&cells).for_each(|(value, mean)| *value -= mean);
        }
        (cells, fields, shared)
    }

    /// The fields at a [`position`] among the columns, and the shared unknowns.
    pub(crate) fn fields_at(&self, across: f64) -> (Vec<f64>, &[f64]) {
        (self.fields(Between::new(across)).collect(), &self.unknowns[self.numbering.shared()])
    }

    fn fields(&self, across: Between) -> impl Iterator<Item = f64> {
        let field = move |field: usize| across.of(|column| self.unknowns[self.numbering.field(column, field)]);
        (0..self.numbering.fields.len()).map(field)
    }

    /// The delay of the shot at this position, in seconds; zero if it had none.
    pub fn delay(&self, shot: Point) -> f64 {
        let found = self.shots.binary_search_by(|own| own.order(&shot)).ok();
        found.and_then(|shot| self.unknowns[self.numbering.delays()].get(shot)).copied().unwrap_or(0.0)
    }

    /// The unknowns for `problem`, in its `numbering`. They are linear between the centres of the estimate's cells.
    pub(crate) fn on(&self, numbering: &Numbering, problem: &Problem) -> Vec<f64> {
        let (grid, own) = (&problem.grid, &self.numbering);
        let down = |row: usize| Between::new(position(self.grid.depths(), grid.centre_depth(row)));
        let rows: Vec<Between> = (0..grid.rows()).map(down).collect();
        let mut unknowns = Vec::with_capacity(numbering.shared().end);
        for column in 0..grid.columns() {
            let across = Between::new(position(self.grid.edges(), grid.middle(column)));
            for slot in 0..own.cells.len() {
                let cell = |row: usize| across.of(|column| self.unknowns[own.cell(column, slot, row)]);
                unknowns.extend(rows.iter().map(|down| down.of(cell)));
            }
            unknowns.extend(self.fields(across));
        }
        unknowns
            .extend(problem.picks.survey.shots().iter().take(numbering.delays().len()).map(|&shot| self.delay(shot)));
        unknowns.extend(&self.unknowns[own.shared()]);
        unknowns
    }
}
