//! One column of a model, while the parts of a ground add to it in turn.

use seistomo_model::{Grid, Model};

use crate::numbering::{Numbering, Slots};

/// The values of one part's unknowns in one column.
#[derive(Clone, Copy, Debug)]
pub struct Own<'a> {
    /// One for each row, if the part has one for each cell.
    pub cells: &'a [f64],
    /// Its fields.
    pub fields: &'a [f64],
    /// Its shared unknowns.
    pub shared: &'a [f64],
}

impl<'a> Own<'a> {
    /// Those of the part with these `slots`, among the unknowns of a `column` and the `shared` ones.
    pub(crate) fn new(numbering: &Numbering, slots: &Slots, column: &'a [f64], shared: &'a [f64]) -> Self {
        let (cells, fields) = column.split_at(numbering.field(0, 0));
        Self {
            cells: &cells[slots.cells.start * numbering.rows..slots.cells.end * numbering.rows],
            fields: &fields[slots.fields.clone()],
            shared: &shared[slots.shared.clone()],
        }
    }
}

/// The derivatives of one value by the unknowns of one part, in the order of [`Own`].
pub struct Derivatives<'a> {
    /// By the unknown of the same cell, if the part has one.
    pub cell: &'a mut [f64],
    /// By its fields.
    pub fields: &'a mut [f64],
    /// By its shared unknowns.
    pub shared: &'a mut [f64],
}

/// What the parts say of one cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    /// The logarithm of its slowness in s/m.
    pub log_slowness: f64,
    /// How many jumps between layers lie above it, on average over its thickness.
    pub jumps_above: f64,
    /// How many known interfaces lie above its centre.
    pub interfaces_above: u16,
    /// Whether its velocity is known.
    pub is_known: bool,
}

/// A column of a model, with its derivatives.
pub struct Column<'a> {
    /// The grid.
    pub grid: &'a Grid,
    /// Which of the grid's columns this is.
    pub index: usize,
    /// Its cells, from the top down.
    pub cells: Vec<Cell>,
    /// The depth of each reflector from the top down, in metres.
    pub reflectors: Vec<f64>,
    /// For each row and then for each reflector, the derivatives of its logarithm by the unknowns of its cell, by the
    /// fields and by the shared unknowns. Empty if they are not wanted.
    derivatives: Vec<f64>,
    numbering: &'a Numbering,
    /// The slots of the part that is adding to it.
    pub(crate) slots: &'a Slots,
}

impl<'a> Column<'a> {
    pub(crate) fn new(grid: &'a Grid, numbering: &'a Numbering, wants_derivatives: bool) -> Self {
        let (cells, slots) = (vec![Cell::default(); grid.rows()], &numbering.slots[0]);
        let reflectors = vec![0.0; numbering.reflectors];
        let values = if wants_derivatives { cells.len() + reflectors.len() } else { 0 };
        let mut column = Self { grid, index: 0, cells, reflectors, derivatives: Vec::new(), numbering, slots };
        column.derivatives = vec![0.0; values * column.width()];
        column
    }

    /// Empties it, to become the column `index`.
    pub(crate) fn restart(&mut self, index: usize) {
        self.index = index;
        self.cells.fill(Cell::default());
        self.derivatives.fill(0.0);
    }

    fn width(&self) -> usize {
        self.numbering.cells.len() + self.numbering.fields.len() + self.numbering.shared.len()
    }

    /// The distance of its middle along the line, in metres.
    pub fn x(&self) -> f64 {
        self.grid.middle(self.index)
    }

    /// The slowness of a `model` on any grid at the centre of a `row`.
    pub fn slowness_in(&self, model: &Model, row: usize) -> f64 {
        model.slowness()[model.grid().cell_at(self.grid.centre(self.grid.cell(self.index, row)))]
    }

    /// The derivatives of the log slowness of a `row` by the present part's unknowns; `None` if they are not wanted.
    pub fn derivatives(&mut self, row: usize) -> Option<Derivatives<'_>> {
        let width = self.width();
        let (cell, rest) = self.derivatives.get_mut(row * width..)?.split_at_mut_checked(self.numbering.cells.len())?;
        let (fields, shared) = rest.split_at_mut_checked(self.numbering.fields.len())?;
        Some(Derivatives {
            cell: cell.get_mut(self.slots.cells.clone())?,
            fields: fields.get_mut(self.slots.fields.clone())?,
            shared: shared.get_mut(self.slots.shared.clone())?,
        })
    }

    /// The derivatives of the log depth of the reflector that has this `index`, likewise.
    pub fn reflector_derivatives(&mut self, index: usize) -> Option<Derivatives<'_>> {
        self.derivatives(self.cells.len() + index)
    }

    /// Puts the reflector that has this `index` at a `fraction` of the depth of the next, with which it then moves.
    pub fn hang_reflector(&mut self, index: usize, fraction: f64) {
        self.reflectors[index] = fraction * self.reflectors[index + 1];
        let (width, own) = (self.width(), (self.cells.len() + index) * self.width());
        if !self.derivatives.is_empty() {
            self.derivatives.copy_within(own + width..own + 2 * width, own);
        }
    }

    /// Multiplies the slowness of a `row` by `slowness`, for a part that has written the derivatives of that
    /// slowness itself. They become those of its logarithm.
    pub fn multiply(&mut self, row: usize, slowness: f64) {
        self.cells[row].log_slowness += slowness.ln();
        if let Some(Derivatives { cell, fields, shared }) = self.derivatives(row) {
            cell.iter_mut().chain(fields).chain(shared).for_each(|derivative| *derivative /= slowness);
        }
    }

    /// Replaces the log slowness of a `row` by a function of it, which has this `value` and this `slope` there.
    pub fn transform(&mut self, row: usize, value: f64, slope: f64) {
        self.cells[row].log_slowness = value;
        let width = self.width();
        self.derivatives.iter_mut().skip(row * width).take(width).for_each(|derivative| *derivative *= slope);
    }

    /// Each free unknown that a `row` depends on, rising, with the derivative by it. The reflectors follow the rows.
    pub(crate) fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let (numbering, index, width) = (self.numbering, self.index, self.width());
        let cells = (0..numbering.cells.len()).map(move |slot| numbering.cell(index, slot, row));
        let fields = numbering.field(index, 0)..numbering.cell(index + 1, 0, 0);
        let unknowns = cells.chain(fields).chain(numbering.shared().start..numbering.free());
        unknowns.zip(self.derivatives[row * width..].iter().copied()).filter(|entry| entry.1 != 0.0)
    }
}
