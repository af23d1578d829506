//! The unknowns, and the model that they stand for.
//!
//! The log slowness of a cell is that of the reference model plus a departure. If the reference is
//! layered, each column also has its own log thicknesses and log velocities, so an interface can move
//! as one sharp thing; smoothing cell by cell could only blur it.

use std::ops::Range;

use seistomo_matrix::Sparse;
use seistomo_model::{Grid, Profile, ProfileLayer};

use crate::sparse::Rows;
use crate::{Problem, Start};

/// Velocities ease into their bounds over this much of log slowness, so the derivative never vanishes.
const BOUND_MARGIN: f64 = 0.02;

/// The order of the unknowns: for each column its cells' departures and then its layer fields, which
/// keeps the preconditioner banded; and last a delay for each shot.
pub(crate) struct Parameters<'a> {
    grid: &'a Grid,
    reference: Reference,
    /// Log slowness of the cells whose velocity is known.
    fixed: Vec<Option<f64>>,
    /// The least and the greatest log slowness.
    bounds: [f64; 2],
    shots: usize,
}

enum Reference {
    Fixed(Vec<f64>),
    Layers(Layering),
}

/// The fields of a column: the log thickness of each layer but the last, then the log velocities.
pub(crate) struct Layering {
    /// The starting value of each field.
    pub start: Vec<f64>,
    /// For each layer, the fields of the velocity at its top and at its bottom.
    pub velocities: Vec<[usize; 2]>,
    last_thickness: f64,
}

/// A model and how it changes with the unknowns.
pub(crate) struct Section {
    pub slowness: Vec<f64>,
    /// Derivative of each cell's log slowness by each unknown.
    pub derivative: Sparse,
    /// How many jumps of the reference lie above each cell, on average over its thickness.
    pub jumps_above: Vec<f64>,
}

impl Layering {
    fn new(profile: &Profile, [least, most]: [f64; 2]) -> Self {
        // Far outside the bounds a velocity would have no derivative to bring it back.
        let field = |velocity: f64| velocity.clamp(least, most).ln();
        let layers = &profile.layers;
        let mut start: Vec<f64> = layers[..layers.len() - 1].iter().map(|layer| layer.thickness.ln()).collect();
        let mut velocities = Vec::new();
        for (k, layer) in layers.iter().enumerate() {
            if k == 0 || layers[k - 1].bottom_velocity != layer.top_velocity {
                start.push(field(layer.top_velocity));
            }
            start.push(field(layer.bottom_velocity));
            velocities.push([start.len() - 2, start.len() - 1]);
        }
        Self { start, velocities, last_thickness: layers[layers.len() - 1].thickness }
    }

    /// The fields that are thicknesses.
    pub fn thicknesses(&self) -> Range<usize> {
        0..self.velocities.len() - 1
    }

    /// Whether velocity jumps at the bottom of `layer`.
    pub fn jumps_below(&self, layer: usize) -> bool {
        self.velocities.get(layer + 1).is_some_and(|next| next[0] != self.velocities[layer][1])
    }

    fn profile(&self, fields: &[f64]) -> Profile {
        let layer = |(k, &[top, bottom]): (usize, &[usize; 2])| ProfileLayer {
            thickness: if self.thicknesses().contains(&k) { fields[k].exp() } else { self.last_thickness },
            top_velocity: fields[top].exp(),
            bottom_velocity: fields[bottom].exp(),
        };
        Profile { layers: self.velocities.iter().enumerate().map(layer).collect() }
    }

    /// Fills `rows` for the column with these `fields`.
    fn hang(&self, grid: &Grid, fields: &[f64], rows: &mut [ReferenceRow]) {
        let profile = self.profile(fields);
        for row in rows.iter_mut() {
            (row.slowness, row.jumps_above) = (0.0, 0.0);
            row.by_field.clear();
            row.by_field.resize(fields.len(), 0.0);
        }
        profile.pieces(grid.depths(), |row, k, share, fraction| {
            let (row, layer) = (&mut rows[row], &profile.layers[k]);
            let velocity = layer.velocity(fraction);
            let by_velocity = -share / (velocity * velocity);
            row.slowness += share / velocity;
            row.jumps_above += share * (0..k).filter(|&above| self.jumps_below(above)).count() as f64;
            row.by_field[self.velocities[k][0]] += by_velocity * (1.0 - fraction) * layer.top_velocity;
            row.by_field[self.velocities[k][1]] += by_velocity * fraction * layer.bottom_velocity;
            if fraction < 1.0 {
                // Thickening a layer above lowers this one's gradient; thickening this one stretches it.
                let by_lowering = -by_velocity * (layer.bottom_velocity - layer.top_velocity) / layer.thickness;
                for j in self.thicknesses().take(k + 1) {
                    row.by_field[j] += by_lowering * profile.layers[j].thickness * if j == k { fraction } else { 1.0 };
                }
            }
        });
        let mut depth = 0.0;
        for (k, pair) in profile.layers.windows(2).enumerate() {
            depth += pair[0].thickness;
            if depth < grid.depth() {
                let row = grid.row_at(depth);
                let by_depth = (1.0 / pair[0].bottom_velocity - 1.0 / pair[1].top_velocity) / grid.thickness(row);
                for j in 0..=k {
                    rows[row].by_field[j] += by_depth * profile.layers[j].thickness;
                }
            }
        }
    }
}

/// The reference model in one cell of a column.
#[derive(Clone, Default)]
struct ReferenceRow {
    slowness: f64,
    /// Derivative of that slowness by each field.
    by_field: Vec<f64>,
    jumps_above: f64,
}

impl<'a> Parameters<'a> {
    pub fn new(problem: &'a Problem, start: &Start) -> Self {
        let (grid, knowledge) = (&problem.grid, &problem.knowledge);
        let reference = match start {
            Start::Layers(profile) => Reference::Layers(Layering::new(profile, knowledge.bounds)),
            Start::Profile(profile) => Reference::Fixed(profile.row_slowness(grid.depths()).repeat(grid.columns())),
            Start::Model(model) => Reference::Fixed(model.resample(grid).slowness().to_vec()),
        };
        let fixed = (0..grid.cells()).map(|cell| knowledge.fixed_velocity(grid.centre(cell)).map(|v| -v.ln()));
        let bounds = [-knowledge.bounds[1].ln(), -knowledge.bounds[0].ln()];
        Self { grid, reference, fixed: fixed.collect(), bounds, shots: problem.picks.survey.shots().len() }
    }

    pub fn layering(&self) -> Option<&Layering> {
        match &self.reference {
            Reference::Layers(layering) => Some(layering),
            Reference::Fixed(_) => None,
        }
    }

    fn field_starts(&self) -> &[f64] {
        self.layering().map_or(&[], |layering| &layering.start)
    }

    /// Unknowns in each column.
    pub fn block(&self) -> usize {
        self.grid.rows() + self.field_starts().len()
    }

    pub fn departure(&self, column: usize, row: usize) -> usize {
        column * self.block() + row
    }

    pub fn field(&self, column: usize, field: usize) -> usize {
        self.departure(column, self.grid.rows() + field)
    }

    pub fn delays(&self) -> Range<usize> {
        let first = self.grid.columns() * self.block();
        first..first + self.shots
    }

    pub fn len(&self) -> usize {
        self.delays().end
    }

    pub fn is_fixed(&self, cell: usize) -> bool {
        self.fixed[cell].is_some()
    }

    /// The unknowns of the reference model itself.
    pub fn start(&self) -> Vec<f64> {
        let mut unknowns = [&vec![0.0; self.grid.rows()], self.field_starts()].concat().repeat(self.grid.columns());
        unknowns.resize(self.len(), 0.0);
        unknowns
    }

    pub fn section(&self, unknowns: &[f64]) -> Section {
        let grid = self.grid;
        let (mut slowness, mut jumps_above, mut derivative) = (Vec::new(), Vec::new(), Rows::new());
        let mut rows = vec![ReferenceRow::default(); grid.rows()];
        for column in 0..grid.columns() {
            let fields = self.field(column, 0)..self.departure(column + 1, 0);
            match &self.reference {
                Reference::Layers(layering) => layering.hang(grid, &unknowns[fields.clone()], &mut rows),
                Reference::Fixed(slowness) => {
                    rows.iter_mut().zip(&slowness[grid.cell(column, 0)..]).for_each(|(row, &s)| row.slowness = s);
                }
            }
            for (row, reference) in rows.iter().enumerate() {
                let departure = self.departure(column, row);
                let (log_slowness, slope) = match self.fixed[grid.cell(column, row)] {
                    Some(known) => (known, 0.0),
                    None => self.bounded(reference.slowness.ln() + unknowns[departure]),
                };
                slowness.push(log_slowness.exp());
                jumps_above.push(reference.jumps_above);
                let by_field = fields.clone().zip(&reference.by_field).filter(|(_, by)| **by != 0.0);
                let by_field = by_field.map(|(field, by)| (field, slope * by / reference.slowness));
                derivative.push([(departure, slope)].into_iter().chain(by_field));
            }
        }
        Section { slowness, derivative: derivative.finish(self.len()), jumps_above }
    }

    /// `value` eased into the bounds, and the derivative of that.
    fn bounded(&self, value: f64) -> (f64, f64) {
        let margin = BOUND_MARGIN.min(0.25 * (self.bounds[1] - self.bounds[0]));
        let inner = value.clamp(self.bounds[0] + margin, self.bounds[1] - margin);
        let squeeze = margin / (margin + (value - inner).abs());
        (inner + (value - inner) * squeeze, squeeze * squeeze)
    }
}
