//! The unknowns, and the model that they stand for.
//!
//! The log slowness of a cell is that of the reference model plus a departure. If the reference is
//! layered, each column also has its own log thicknesses and log velocities, so an interface can move
//! as one sharp thing; smoothing cell by cell could only blur it.

use std::ops::Range;

use seistomo_matrix::Sparse;
use seistomo_model::{Grid, Model, Profile, ProfileLayer};

use crate::sparse::Rows;
use crate::{Candidate, Problem, Start, reflector};

/// Velocities ease into their bounds over this much of log slowness, so the derivative never vanishes.
const BOUND_MARGIN: f64 = 0.02;

/// The order of the unknowns: for each column its cells' departures, its layer fields and that of a
/// floating reflector, which keeps the preconditioner banded; and last a delay for each shot.
pub(crate) struct Parameters<'a> {
    grid: &'a Grid,
    reference: Reference,
    /// Log slowness of the cells whose velocity is known.
    fixed: Vec<Option<f64>>,
    /// The least and the greatest log slowness.
    bounds: [f64; 2],
    shots: usize,
    /// The starting value of each field of each column.
    first_fields: Vec<Vec<f64>>,
    pub reflector: Option<ReflectorFields>,
}

/// How the reflector follows from the fields.
pub(crate) struct ReflectorFields {
    /// The fields whose exponentials add up to its depth: one of its own, or the thicknesses above it.
    pub fields: Range<usize>,
    /// The depth in each column that it departs from.
    pub depths: Vec<f64>,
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
    /// The layer whose bottom is the reflector. Smoothing does not relax at that jump: the cell that the
    /// reflector uncovers as it sinks must be like the one above, or reflection times would leap.
    reflecting: Option<usize>,
}

/// A model and how it changes with the unknowns.
pub(crate) struct Section {
    /// The slowness of each cell, and then the depth of any reflector in each column.
    pub values: Vec<f64>,
    /// Derivative of the logarithm of each of those by each unknown.
    pub derivative: Sparse,
    /// How many jumps of the reference lie above each cell, on average over its thickness.
    pub jumps_above: Vec<f64>,
}

impl Layering {
    fn new(profile: &Profile, [least, most]: [f64; 2], reflecting: Option<usize>) -> Self {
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
        Self { start, velocities, last_thickness: layers[layers.len() - 1].thickness, reflecting }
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
            row.jumps_above += share
                * (0..k).filter(|&above| self.jumps_below(above) && self.reflecting != Some(above)).count() as f64;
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
    pub fn new(problem: &'a Problem, candidate: &Candidate) -> Self {
        let (grid, knowledge) = (&problem.grid, &problem.knowledge);
        let reference = match &candidate.start {
            Start::Layers(profile, _) => Reference::Layers(Layering::new(
                profile,
                knowledge.bounds,
                candidate.reflector.as_ref().and_then(|reflector| reflector.bottom_of),
            )),
            Start::Profile(profile) => Reference::Fixed(profile.row_slowness(grid.depths()).repeat(grid.columns())),
            Start::Model(model) => Reference::Fixed(model.resample(grid).slowness().to_vec()),
        };
        let fixed = (0..grid.cells()).map(|cell| knowledge.fixed_velocity(grid.centre(cell)).map(|v| -v.ln()));
        let bounds = [-knowledge.bounds[1].ln(), -knowledge.bounds[0].ln()];
        let column_fields = |column: usize| match (&reference, &candidate.start) {
            (Reference::Layers(layering), Start::Layers(_, factors)) => {
                let factor = |field: usize| factors.get(field).map_or(0.0, |line| line.at(grid.middle(column)).ln());
                layering.start.iter().enumerate().map(|(field, start)| start + factor(field)).collect()
            }
            _ => Vec::new(),
        };
        let mut first_fields: Vec<Vec<f64>> = (0..grid.columns()).map(column_fields).collect();
        let reflector = candidate.reflector.as_ref().map(|reflector| {
            let (depths, own) = (reflector.depths(grid), first_fields[0].len());
            for (fields, depth) in first_fields.iter_mut().zip(&depths) {
                match reflector.bottom_of {
                    Some(layer) => {
                        fields[layer] =
                            (depth - fields[..layer].iter().map(|h| h.exp()).sum::<f64>()).max(0.1 * depth).ln()
                    }
                    None => fields.push(depth.ln()),
                }
            }
            ReflectorFields { fields: reflector.bottom_of.map_or(own..own + 1, |layer| 0..layer + 1), depths }
        });
        let shots = problem.picks.survey.shots().len();
        Self { grid, reference, fixed: fixed.collect(), bounds, shots, first_fields, reflector }
    }

    pub fn layering(&self) -> Option<&Layering> {
        match &self.reference {
            Reference::Layers(layering) => Some(layering),
            Reference::Fixed(_) => None,
        }
    }

    /// The field that moves the reflector and nothing above it.
    pub fn reflector_field(&self) -> Option<usize> {
        self.reflector.as_ref().map(|reflector| reflector.fields.end - 1)
    }

    /// Unknowns in each column.
    pub fn block(&self) -> usize {
        self.grid.rows() + self.first_fields[0].len()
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

    /// The unknowns of the starting model.
    pub fn start(&self) -> Vec<f64> {
        let departures = vec![0.0; self.grid.rows()];
        let mut unknowns: Vec<f64> =
            self.first_fields.iter().flat_map(|fields| departures.iter().chain(fields)).copied().collect();
        unknowns.resize(self.len(), 0.0);
        unknowns
    }

    pub fn section(&self, unknowns: &[f64]) -> Section {
        let grid = self.grid;
        let (mut values, mut jumps_above, mut derivative) = (Vec::new(), Vec::new(), Rows::new());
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
                values.push(log_slowness.exp());
                jumps_above.push(reference.jumps_above);
                let by_field = fields.clone().zip(&reference.by_field).filter(|(_, by)| **by != 0.0);
                let by_field = by_field.map(|(field, by)| (field, slope * by / reference.slowness));
                derivative.push([(departure, slope)].into_iter().chain(by_field));
            }
        }
        if let Some(reflector) = &self.reflector {
            for column in 0..grid.columns() {
                let parts =
                    reflector.fields.clone().map(|field| self.field(column, field)).map(|at| (at, unknowns[at].exp()));
                let depth: f64 = parts.clone().map(|part| part.1).sum();
                values.push(depth);
                derivative.push(parts.map(|(unknown, part)| (unknown, part / depth)));
            }
        }
        Section { values, derivative: derivative.finish(self.len()), jumps_above }
    }

    /// The model of a section.
    pub fn model(&self, section: &Section) -> Model {
        let (slowness, depths) = section.values.split_at(self.grid.cells());
        let model = Model::new(self.grid.clone(), slowness.to_vec()).expect("steps and bounds keep slowness finite");
        model.with_reflector(reflector::line(self.grid, depths))
    }

    /// `value` eased into the bounds, and the derivative of that.
    fn bounded(&self, value: f64) -> (f64, f64) {
        let margin = BOUND_MARGIN.min(0.25 * (self.bounds[1] - self.bounds[0]));
        let inner = value.clamp(self.bounds[0] + margin, self.bounds[1] - margin);
        let squeeze = margin / (margin + (value - inner).abs());
        (inner + (value - inner) * squeeze, squeeze * squeeze)
    }
}
