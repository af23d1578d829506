//! The penalty on the unknowns, as the rows of a least-squares problem.
//!
//! Each row is scaled by the size of its cells, so the sums approximate integrals over the section
//! and a finer grid gives the same answer.

use std::collections::BTreeMap;
use std::ops::Range;

use seistomo_matrix::Sparse;
use seistomo_model::statistics::rms;

use crate::group::{ByGroup, Group};
use crate::guess::position;
use crate::layering::Layering;
use crate::parameters::{Parameters, Section};
use crate::shape::{Modes, Term};
use crate::sparse::{Rows, row};
use crate::{Problem, Settings, reflector};

/// Smoothing relaxes where the departure is steeper than this fraction of its RMS gradient, and
/// then as the gradient to twice this power. A power of ½ would be total variation.
const EDGE_GRADIENT: f64 = 0.8;
const EDGE_POWER: f64 = 0.65;
/// Smoothing across a jump of the reference model is this many times weaker.
const JUMP_RELIEF: f64 = 30.0;
/// Standard deviation of a log thickness or log velocity about its starting value.
const FIELD_DEVIATION: f64 = 0.7;
/// The rise of log velocity expected from the top of a layer to its bottom, since burial compacts
/// it, and the standard deviation of that: above a jump, in a transition, and in the half-space
/// or the basement that lies on a reflector.
const LAYER_RISE: (f64, f64) = (0.25, 0.2);
const TRANSITION_RISE: (f64, f64) = (0.25, 0.4);
const HALF_SPACE_RISE: (f64, f64) = (0.1, 0.1);

/// ‖`matrix` · unknowns − `targets`‖² is the penalty.
pub(crate) struct Prior {
    pub matrix: Sparse,
    pub targets: Vec<f64>,
    /// The rows that the weight of each group multiplies.
    pub rows: ByGroup<Range<usize>>,
}

struct Builder<'a> {
    problem: &'a Problem,
    parameters: &'a Parameters<'a>,
    rows: Rows,
    targets: Vec<f64>,
}

/// Two neighbouring cells, by their departures.
struct Link {
    unknowns: [usize; 2],
    /// Weight of the squared difference.
    weight: f64,
    /// The difference per correlation length.
    gradient: f64,
    jumps: f64,
}

impl Prior {
    /// The penalty near `unknowns`, whose model is `section`.
    pub fn new(
        problem: &Problem,
        parameters: &Parameters<'_>,
        settings: &Settings,
        edges: bool,
        unknowns: &[f64],
        section: &Section,
    ) -> Self {
        let mut builder = Builder { problem, parameters, rows: Rows::new(), targets: Vec::new() };
        let reach = problem.picks.survey.longest_offset();
        let mut rows = ByGroup::default();
        rows[Group::Departure] = builder.group(|b| b.departure(settings, edges, unknowns, section));
        if let Some(layering) = parameters.layering() {
            let velocities = layering.thicknesses().end..layering.start.len();
            rows[Group::Thicknesses] =
                builder.group(|b| b.lateral(layering.thicknesses(), settings.interface_damping, reach));
            rows[Group::LayerVelocities] = builder.group(|b| b.lateral(velocities, settings.layer_damping, reach));
            builder.anchors(layering, reach);
        }
        if let Some(shape) = parameters.shape() {
            for (group, damping) in
                [(Group::Thicknesses, settings.interface_damping), (Group::LayerVelocities, settings.layer_damping)]
            {
                rows[group] = builder.group(|b| b.modes(&shape.modes(group), damping, reach));
            }
            if shape.free {
                let beds = shape.bed_terms(&unknowns[parameters.shared()]);
                rows[Group::Beds] = builder.group(|b| b.shared(beds, settings.bed_damping));
                rows[Group::Profile] = builder.group(|b| b.shared(shape.terms(), 1.0));
            }
        }
        let per_delay = if settings.delay_error > 0.0 { 1.0 / settings.delay_error } else { 1.0 };
        rows[Group::Delays] =
            builder.group(|b| parameters.delays().for_each(|delay| b.push(per_delay, [(delay, 1.0)], 0.0)));
        rows[Group::Reflector] = builder.group(|b| b.reflector(settings, unknowns, section));
        builder.samples(unknowns, section);
        builder.depths(unknowns, section);
        Self { matrix: builder.rows.finish(parameters.len()), targets: builder.targets, rows }
    }

    /// `targets` − `matrix` · `unknowns`.
    pub fn residuals(&self, unknowns: &[f64]) -> Vec<f64> {
        self.targets.iter().enumerate().map(|(index, target)| target - times(&self.matrix, index, unknowns)).collect()
    }

    /// The penalty of each group.
    pub fn penalties(&self, unknowns: &[f64]) -> ByGroup<f64> {
        let residuals = self.residuals(unknowns);
        ByGroup::new(|group| residuals[self.rows[group].clone()].iter().map(|residual| residual * residual).sum())
    }

    pub fn penalty(&self, unknowns: &[f64]) -> f64 {
        self.residuals(unknowns).iter().map(|residual| residual * residual).sum()
    }
}

fn times(matrix: &Sparse, index: usize, unknowns: &[f64]) -> f64 {
    let (columns, values) = row(matrix, index);
    columns.iter().zip(values).map(|(&column, value)| value * unknowns[column as usize]).sum()
}

impl Builder<'_> {
    fn push(&mut self, weight: f64, entries: impl IntoIterator<Item = (usize, f64)>, target: f64) {
        self.rows.push(entries.into_iter().map(|(unknown, value)| (unknown, weight * value)));
        self.targets.push(weight * target);
    }

    fn group(&mut self, add: impl FnOnce(&mut Self)) -> Range<usize> {
        let first = self.targets.len();
        add(self);
        first..self.targets.len()
    }

    /// λ² ∫ (δ² + lₓ² δₓ² + l_z² δ_z²) dA / (lₓ l_z), with x along the ground.
    fn departure(&mut self, settings: &Settings, edges: bool, unknowns: &[f64], section: &Section) {
        let grid = &self.problem.grid;
        let [across, down] = settings.smoothing;
        for cell in 0..grid.cells() {
            let (column, row) = grid.column_and_row(cell);
            let weight = settings.damping * (grid.area(cell) / (across * down)).sqrt();
            self.push(weight, [(self.parameters.departure(column, row), 1.0)], 0.0);
        }
        let links = self.links(settings, unknowns, section);
        let usual = EDGE_GRADIENT * rms(links.iter().map(|link| link.gradient));
        for link in links {
            let edge =
                if edges && usual > 0.0 { (1.0 + (link.gradient / usual).powi(2)).powf(-EDGE_POWER) } else { 1.0 };
            let weight = settings.damping * (link.weight * edge / (1.0 + JUMP_RELIEF * link.jumps)).sqrt();
            self.push(weight, [(link.unknowns[0], -1.0), (link.unknowns[1], 1.0)], 0.0);
        }
    }

    fn links(&self, settings: &Settings, unknowns: &[f64], section: &Section) -> Vec<Link> {
        let (grid, parameters) = (&self.problem.grid, self.parameters);
        let [across, down] = settings.smoothing;
        let interfaces = &self.problem.knowledge.interfaces;
        let unit = |cell: usize| {
            let centre = grid.centre(cell);
            (parameters.is_fixed(cell), interfaces.iter().filter(|line| line.at(centre.x) > centre.z).count())
        };
        let units: Vec<_> = (0..grid.cells()).map(unit).collect();
        let mut links = Vec::with_capacity(2 * grid.cells());
        let mut link = |from: [usize; 2], to: [usize; 2], face: f64, distance: f64, length: f64| {
            let cells = [grid.cell(from[0], from[1]), grid.cell(to[0], to[1])];
            if units[cells[0]] == units[cells[1]] {
                let pair = [parameters.departure(from[0], from[1]), parameters.departure(to[0], to[1])];
                links.push(Link {
                    unknowns: pair,
                    weight: length * length * face / (distance * across * down),
                    gradient: (unknowns[pair[1]] - unknowns[pair[0]]) * length / distance,
                    jumps: (section.jumps_above[cells[1]] - section.jumps_above[cells[0]]).abs(),
                });
            }
        };
        for column in 0..grid.columns() {
            for row in 0..grid.rows() {
                if row + 1 < grid.rows() {
                    let distance = grid.centre_depth(row + 1) - grid.centre_depth(row);
                    link([column, row], [column, row + 1], grid.width(column), distance, down);
                }
                if column + 1 < grid.columns() {
                    let distance = 0.5 * (grid.width(column) + grid.width(column + 1));
                    link([column, row], [column + 1, row], grid.thickness(row), distance, across);
                }
            }
        }
        links
    }

    /// μ² L ∫ θₓ² dx for each of `fields`, where L is the longest offset.
    fn lateral(&mut self, fields: Range<usize>, damping: f64, reach: f64) {
        let (grid, parameters) = (&self.problem.grid, self.parameters);
        let gap = |column: usize| 0.5 * (grid.width(column) + grid.width(column + 1));
        for column in 0..grid.columns() - 1 {
            for field in fields.clone().filter(|&field| Some(field) != parameters.reflector_field()) {
                let at = |offset: usize| parameters.field(column + offset, field);
                self.push(damping * (reach / gap(column)).sqrt(), [(at(0), -1.0), (at(1), 1.0)], 0.0);
            }
        }
    }

    /// μ² ∫ (θ²/L + L θₓ²) dx for each of the `modes` θ of a shape's fields.
    fn modes(&mut self, modes: &Modes, damping: f64, reach: f64) {
        let (grid, parameters) = (&self.problem.grid, self.parameters);
        for column in 0..grid.columns() {
            for mode in modes {
                let at = |column: usize, sign: f64| {
                    mode.iter().map(move |&(field, factor)| (parameters.field(column, field), sign * factor))
                };
                self.push(damping * (grid.width(column) / reach).sqrt(), at(column, 1.0), 0.0);
                if column + 1 < grid.columns() {
                    let gap = grid.middle(column + 1) - grid.middle(column);
                    self.push(damping * (reach / gap).sqrt(), at(column, -1.0).chain(at(column + 1, 1.0)), 0.0);
                }
            }
        }
    }

    /// `terms` in the shared unknowns of a shape.
    fn shared(&mut self, terms: Vec<Term>, weight: f64) {
        let first = self.parameters.shared().start;
        for term in terms {
            self.push(weight, term.entries.into_iter().map(|(index, factor)| (first + index, factor)), term.target);
        }
    }

    /// Holds the fields loosely to their starting values, and each layer to a rising velocity.
    fn anchors(&mut self, layering: &Layering, reach: f64) {
        let (grid, parameters) = (&self.problem.grid, self.parameters);
        for column in 0..grid.columns() {
            let share = (grid.width(column) / reach).sqrt();
            for (field, &start) in layering.start.iter().enumerate() {
                self.push(share / FIELD_DEVIATION, [(parameters.field(column, field), 1.0)], start);
            }
            for (k, &[top, bottom]) in layering.velocities.iter().enumerate() {
                let (least_rise, deviation) = match (
                    k + 1 == layering.velocities.len() || parameters.reflector_field() == Some(k),
                    layering.jumps_below(k),
                ) {
                    (true, _) => HALF_SPACE_RISE,
                    (false, true) => LAYER_RISE,
                    (false, false) => TRANSITION_RISE,
                };
                let entries = [(parameters.field(column, top), -1.0), (parameters.field(column, bottom), 1.0)];
                self.push(share / deviation, entries, (layering.start[bottom] - layering.start[top]).max(least_rise));
            }
        }
    }

    /// The roughness of the reflector's departure, as a fraction of its depth, linearised about the present model.
    fn reflector(&mut self, settings: &Settings, unknowns: &[f64], section: &Section) {
        let (grid, Some(start)) = (&self.problem.grid, &self.parameters.reflector) else { return };
        let usual = start.depths.iter().sum::<f64>() / grid.columns() as f64;
        for terms in reflector::roughness(grid, settings.reflector_smoothing) {
            let (mut entries, mut target) = (Vec::new(), 0.0);
            for (column, factor) in terms {
                let index = grid.cells() + column;
                let (depth, (fields, shares)) = (section.values[index], row(&section.derivative, index));
                entries
                    .extend(fields.iter().zip(shares).map(|(&field, share)| (field as usize, factor * depth * share)));
                target += factor * (depth * times(&section.derivative, index, unknowns) - depth + start.depths[column]);
            }
            self.push(settings.reflector_damping / usual, entries, target);
        }
    }

    /// Known depths, linearised about the present model. Each holds for the two columns around its hole.
    fn depths(&mut self, unknowns: &[f64], section: &Section) {
        let grid = &self.problem.grid;
        for known in &self.problem.knowledge.depths {
            let across = position(grid.edges(), known.x);
            let (mut entries, mut target) = (BTreeMap::new(), 0.0);
            for (column, share) in [(across as usize, 1.0 - across.fract()), (across.ceil() as usize, across.fract())] {
                let cells = grid.cell(column, 0)..grid.cell(column + 1, 0);
                let velocities: Vec<f64> =
                    section.values[cells.clone()].iter().map(|slowness| 1.0 / slowness).collect();
                let (misfit, derivatives) = known.misfit(grid, &velocities);
                target -= share * misfit;
                for (cell, by) in derivatives.into_iter().map(|(row, by)| (cells.start + row, share * by)) {
                    let (columns, values) = row(&section.derivative, cell);
                    for (&unknown, value) in columns.iter().zip(values) {
                        *entries.entry(unknown as usize).or_insert(0.0) += by * value;
                    }
                    target += by * times(&section.derivative, cell, unknowns);
                }
            }
            self.push(1.0, entries, target);
        }
    }

    /// Measured velocities, linearised about the present model.
    fn samples(&mut self, unknowns: &[f64], section: &Section) {
        let grid = &self.problem.grid;
        for &(point, velocity, error) in &self.problem.knowledge.samples {
            if grid.admit(point).is_ok() {
                let cell = grid.cell_at(point);
                let (columns, values) = row(&section.derivative, cell);
                let target = times(&section.derivative, cell, unknowns) - (velocity * section.values[cell]).ln();
                self.push(
                    1.0 / error,
                    columns.iter().zip(values).map(|(&column, &value)| (column as usize, value)),
                    target,
                );
            }
        }
    }
}
