//! Where each unknown of each part lies in the one vector that the solvers see.
//!
//! ```text
//! column 0: cells, fields │ column 1: cells, fields │ … │ a delay for each shot │ shared
//! ```
//!
//! Unknowns that are near each other in the ground are near each other in the vector, so the normal matrices are
//! bands. Checkpoints store the vector, so this order must stay.

use std::ops::Range;

use crate::Weight;

/// The unknowns of a part, each with the weight that governs it. All but the delays are logarithms.
#[derive(Clone, Debug, Default)]
pub struct Unknowns {
    /// Whether it has one for each cell. They start at zero.
    pub cells: Option<Weight>,
    /// Its fields: the unknowns of which each column has its own.
    pub fields: Vec<Weight>,
    /// Whether it has one for each shot, which is added to the times of that shot, in seconds. They start at zero.
    pub delays: Option<Weight>,
    /// Those that the whole line shares, each with its starting value. They couple every pick, so only a pilot solves
    /// for them.
    pub shared: Vec<(Weight, f64)>,
    /// How many reflectors they place.
    pub reflectors: usize,
    /// Whether the shared ones are the vector of the ground's anisotropy.
    pub are_anisotropy: bool,
}

/// Which of the cell unknowns, the fields and the shared unknowns of a ground belong to one part.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    pub cells: Range<usize>,
    pub fields: Range<usize>,
    pub shared: Range<usize>,
}

/// The numbers of all the unknowns of a ground on one grid.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    /// For each part.
    pub slots: Vec<Slots>,
    /// The weights of the unknowns of one cell, of one column's fields, of the delays and of the shared unknowns.
    pub cells: Vec<Weight>,
    pub fields: Vec<Weight>,
    pub delay: Option<Weight>,
    pub shared: Vec<Weight>,
    pub reflectors: usize,
    /// Which of the shared unknowns are the vector of any anisotropy.
    anisotropy: Option<Range<usize>>,
    pub columns: usize,
    pub rows: usize,
    shots: usize,
    frees_shared: bool,
}

impl Numbering {
    /// For parts with these `unknowns`, on so many `columns` and `rows`, with so many `shots`.
    pub fn new(unknowns: &[Unknowns], [columns, rows]: [usize; 2], shots: usize, frees_shared: bool) -> Self {
        fn append(all: &mut Vec<Weight>, more: impl Iterator<Item = Weight>) -> Range<usize> {
            let first = all.len();
            all.extend(more);
            first..all.len()
        }
        let (mut cells, mut fields, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        let slots = unknowns.iter().map(|own| Slots {
            cells: append(&mut cells, own.cells.into_iter()),
            fields: append(&mut fields, own.fields.iter().copied()),
            shared: append(&mut shared, own.shared.iter().map(|entry| entry.0)),
        });
        let (slots, delay): (Vec<Slots>, _) = (slots.collect(), unknowns.iter().find_map(|own| own.delays));
        let shots = if delay.is_some() { shots } else { 0 };
        let reflectors = unknowns.iter().map(|own| own.reflectors).sum();
        let anisotropy = unknowns.iter().zip(&slots).find(|own| own.0.are_anisotropy).map(|own| own.1.shared.clone());
        Self { slots, cells, fields, delay, shared, reflectors, anisotropy, columns, rows, shots, frees_shared }
    }

    /// The number of unknowns in each column.
    pub fn block(&self) -> usize {
        self.cells.len() * self.rows + self.fields.len()
    }

    /// The unknown of a cell that has this `slot` among the cell's unknowns.
    pub fn cell(&self, column: usize, slot: usize, row: usize) -> usize {
        column * self.block() + slot * self.rows + row
    }

    pub fn field(&self, column: usize, field: usize) -> usize {
        self.cell(column, self.cells.len(), field)
    }

    /// The delays; none if no part has them.
    pub fn delays(&self) -> Range<usize> {
        let first = self.columns * self.block();
        first..first + self.shots
    }

    /// The shared unknowns, whether they are solved for or held.
    pub fn shared(&self) -> Range<usize> {
        self.delays().end..self.delays().end + self.shared.len()
    }

    /// The two unknowns that are the vector of any anisotropy.
    pub fn anisotropy(&self) -> Option<[usize; 2]> {
        self.anisotropy.as_ref().map(|own| [0, 1].map(|part| self.shared().start + own.start + part))
    }

    /// How many unknowns are solved for. They come before those that are held.
    pub fn free(&self) -> usize {
        if self.frees_shared { self.shared().end } else { self.shared().start }
    }
}
