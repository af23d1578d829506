//! The unknowns, and the model that they stand for.
//!
//! The log slowness of a cell is that of the reference model plus a departure. If the reference is
//! layered, each column also has its own log thicknesses and log velocities, so an interface can move
//! as one sharp thing; smoothing cell by cell could only blur it.

use std::ops::Range;

use seistomo_matrix::Sparse;
use seistomo_model::{Grid, Model};

use crate::group::Group;
use crate::layering::{Layering, ReferenceRow};
use crate::sparse::Rows;
use crate::{Candidate, Problem, Shape, Start, reflector};

/// Velocities ease into their bounds over this much of log slowness, so the derivative never vanishes.
const BOUND_MARGIN: f64 = 0.02;

/// The order of the unknowns: for each column its cells' departures, its layer fields and that of a
/// floating reflector, which keeps the preconditioner banded; then a delay for each shot; and last
/// the shared unknowns of a shape, if they are free.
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
    /// The unknowns to begin with, if not those of the reference model.
    guess: Option<Vec<f64>>,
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
    Shape(Shape),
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
            Start::Shape(shape) => Reference::Shape(shape.clone()),
        };
        let fixed = (0..grid.cells()).map(|cell| knowledge.fixed_velocity(grid.centre(cell)).map(|v| -v.ln()));
        let bounds = [-knowledge.bounds[1].ln(), -knowledge.bounds[0].ln()];
        let column_fields = |column: usize| match (&reference, &candidate.start) {
            (Reference::Layers(layering), Start::Layers(_, factors)) => {
                let factor = |field: usize| factors.get(field).map_or(0.0, |line| line.at(grid.middle(column)).ln());
                layering.start.iter().enumerate().map(|(field, start)| start + factor(field)).collect()
            }
            (Reference::Shape(shape), _) => vec![0.0; shape.fields()],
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
        let shots = problem.picks.survey.shots();
        let guess = candidate.guess.as_ref().map(|guess| guess.on(grid, shots));
        Self { grid, reference, fixed: fixed.collect(), bounds, shots: shots.len(), first_fields, guess, reflector }
    }

    pub fn layering(&self) -> Option<&Layering> {
        if let Reference::Layers(layering) = &self.reference { Some(layering) } else { None }
    }

    pub fn shape(&self) -> Option<&Shape> {
        if let Reference::Shape(shape) = &self.reference { Some(shape) } else { None }
    }

    /// The slowness of each row of a column of the reference; empty unless that stays as it is.
    pub fn fixed_reference(&self, column: usize) -> &[f64] {
        match &self.reference {
            Reference::Fixed(slowness) => &slowness[self.grid.cell(column, 0)..self.grid.cell(column + 1, 0)],
            _ => &[],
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

    /// The shared unknowns of a shape, if they are free.
    pub fn shared(&self) -> Range<usize> {
        let first = self.delays().end;
        first..first + self.shape().filter(|shape| shape.free).map_or(0, |shape| shape.shared.len())
    }

    pub fn len(&self) -> usize {
        self.shared().end
    }

    /// The group of an unknown.
    pub fn group_of(&self, unknown: usize) -> Group {
        if self.delays().contains(&unknown) {
            return Group::Delays;
        }
        if let Some((shape, index)) = self.shape().zip(unknown.checked_sub(self.shared().start)) {
            return shape.group_of_shared(index);
        }
        let Some(field) = (unknown % self.block()).checked_sub(self.grid.rows()) else { return Group::Departure };
        if Some(field) == self.reflector_field() {
            Group::Reflector
        } else if let Some(shape) = self.shape() {
            shape.group_of_field(field)
        } else if self.layering().is_some_and(|layering| layering.thicknesses().contains(&field)) {
            Group::Thicknesses
        } else {
            Group::LayerVelocities
        }
    }

    pub fn is_fixed(&self, cell: usize) -> bool {
        self.fixed[cell].is_some()
    }

    /// The unknowns of the starting model.
    pub fn start(&self) -> Vec<f64> {
        if let Some(guess) = &self.guess {
            return guess.clone();
        }
        let departures = vec![0.0; self.grid.rows()];
        let mut unknowns: Vec<f64> =
            self.first_fields.iter().flat_map(|fields| departures.iter().chain(fields)).copied().collect();
        unknowns.resize(self.delays().end, 0.0);
        unknowns.extend(self.shape().filter(|shape| shape.free).iter().flat_map(|shape| &shape.shared));
        unknowns
    }

    pub fn section(&self, unknowns: &[f64]) -> Section {
        let grid = self.grid;
        let (mut values, mut jumps_above, mut derivative) = (Vec::new(), Vec::new(), Rows::new());
        let mut rows = vec![ReferenceRow::default(); grid.rows()];
        for column in 0..grid.columns() {
            let mut fields = self.field(column, 0)..self.departure(column + 1, 0);
            match &self.reference {
                Reference::Layers(layering) => layering.evaluate(grid, &unknowns[fields.clone()], &mut rows),
                Reference::Shape(shape) => {
                    fields.end = fields.start + shape.fields();
                    let shared = if shape.free { &unknowns[self.shared()] } else { &shape.shared };
                    shape.evaluate(grid, column, &unknowns[fields.clone()], shared, &mut rows);
                }
                Reference::Fixed(_) => {
                    rows.iter_mut().zip(self.fixed_reference(column)).for_each(|(row, &s)| row.slowness = s);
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
                let by_field =
                    fields.clone().chain(self.shared()).zip(&reference.by_field).filter(|(_, by)| **by != 0.0);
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
