//! Holding the draws to a depth that a borehole has met.
//!
//! A draw's profile, its changes along the line and those between the nodes are drawn apart. Each may stray from a known
//! depth by its error or more, so together they would leave a wider band than the borehole does alone.

use rayon::prelude::*;
use seistomo_model::Model;
use seistomo_model::statistics::rms;

use crate::estimate::position;
use crate::first_crossing;
use crate::ground::Gridded;
use crate::part::THICKNESS;
use crate::parts::KnownDepth;

/// The times that a draw is moved to its ties. Its cells' departures stay where they are, and neighbouring ties pull
/// on each other, so one move falls a little short.
const SWEEPS: usize = 3;

/// A known depth, in the column that is nearest to it.
struct Tie {
    known: KnownDepth,
    column: usize,
    /// The depth that each draw is to have there. `None` for one that has none.
    targets: Vec<Option<f64>>,
}

/// The ties of the draws of one ground, which lie about its `fitted` unknowns.
pub(crate) struct Ties<'a> {
    ground: &'a Gridded<'a>,
    fitted: &'a [f64],
    ties: Vec<Tie>,
}

impl<'a> Ties<'a> {
    /// Those that leave so many `draws`, each with the `unknowns` of its number, spread about the `section` by no more
    /// than the error of each `known` depth.
    pub fn new(
        (ground, fitted): (&'a Gridded<'a>, &'a [f64]),
        known: &[KnownDepth],
        section: &Model,
        draws: usize,
        unknowns: impl Fn(usize) -> Vec<f64> + Sync,
    ) -> Self {
        let (grid, velocities) = (section.grid(), section.velocities());
        let mut all = Self { ground, fitted, ties: Vec::new() };
        let tie = |&known: &KnownDepth| {
            let column = position(grid.edges(), known.x).round() as usize;
            let own = &velocities[grid.cell(column, 0)..grid.cell(column + 1, 0)];
            let own = first_crossing(grid, own, known.velocity).filter(|&depth| depth > 0.0)?;
            Some((Tie { known, column, targets: Vec::new() }, own))
        };
        let ties: Vec<(Tie, f64)> = known.iter().filter_map(tie).collect();
        let of_draw = |number: usize| {
            let drawn = unknowns(number);
            ties.iter().map(|(tie, _)| all.depth(tie, number, &drawn)).collect()
        };
        let depths: Vec<Vec<_>> = (0..if ties.is_empty() { 0 } else { draws }).into_par_iter().map(of_draw).collect();
        for (index, (tie, own)) in ties.into_iter().enumerate() {
            let misses = || depths.iter().map(|depths| Some(depths[index]? - own));
            let kept = (tie.known.error / rms(misses().flatten())).min(1.0);
            all.ties.push(Tie { targets: misses().map(|miss| Some(own + kept * miss?)).collect(), ..tie });
        }
        all
    }

    /// The depth at `tie` of the draw that has this `number` and these unknowns.
    fn depth(&self, tie: &Tie, number: usize, drawn: &[f64]) -> Option<f64> {
        let log_slowness = self.ground.draw(number, self.fitted, drawn, tie.column..tie.column + 1);
        let velocities: Vec<f64> = log_slowness.iter().map(|log_slowness| (-log_slowness).exp()).collect();
        first_crossing(self.ground.grid, &velocities, tie.known.velocity).filter(|&depth| depth > 0.0)
    }

    /// Thickens or thins the layers of the draw that has this `number` around each tie, until it has its depth there.
    ///
    /// The change fades over the known depth to each side. That is about the least relief that rays can show. A change
    /// that does not help is taken back: within a layer of nearly the known velocity, chance decides where that is met.
    pub fn hold(&self, number: usize, drawn: &mut [f64]) {
        for tie in (0..SWEEPS).flat_map(|_| &self.ties) {
            let lack = |drawn: &[f64]| Some((tie.targets[number]? / self.depth(tie, number, drawn)?).ln());
            let Some(before) = lack(drawn) else { continue };
            self.thicken(tie, before, drawn);
            if lack(drawn).is_none_or(|after| after.abs() >= before.abs()) {
                self.thicken(tie, -before, drawn);
            }
        }
    }

    /// Adds a `change` to the log thickness of every layer at `tie`.
    fn thicken(&self, tie: &Tie, change: f64, drawn: &mut [f64]) {
        let (grid, numbering) = (self.ground.grid, &self.ground.numbering);
        for column in 0..grid.columns() {
            let distance = (grid.middle(column) - grid.middle(tie.column)) / tie.known.depth;
            let change = change * (-0.5 * distance * distance).exp();
            let thicknesses = numbering.fields.iter().enumerate().filter(|field| *field.1 == THICKNESS);
            thicknesses.for_each(|(field, _)| drawn[numbering.field(column, field)] += change);
        }
    }
}
