//! A reference model whose shape in depth is itself solved for.
//!
//! It has *shared* unknowns, which hold for the whole line, and *fields*, which each column has for
//! itself. Every known interface adds one more shared unknown: the step of log velocity across it.

mod beds;
mod column;
mod levels;
mod penalty;

use seistomo_model::{Grid, Point, Polyline, Profile};

use self::beds::Beds;
pub(crate) use self::column::Variant;
use self::levels::Levels;
pub(crate) use self::penalty::{Modes, Term};
use crate::group::Group;
use crate::layering::ReferenceRow;

/// Standard deviation of the step across a known interface: contrasts of 1 and of 4 are both ordinary.
const STEP_DEVIATION: f64 = 1.0;
/// First arrivals smear a jump over this fraction of its depth, to each side: the ramp that gives the times of a
/// fourfold jump ends at 1.7 times its depth.
const SMEAR: f64 = 0.7;

/// A family of reference models, and one member of it.
#[derive(Clone, Debug)]
pub struct Shape {
    form: Form,
    interfaces: Vec<Polyline>,
    /// The form's shared unknowns, and then the step across each interface.
    pub(crate) shared: Vec<f64>,
    expected_steps: Vec<f64>,
    /// Whether the shared unknowns are solved for. They couple the whole line, so only a pilot frees them.
    pub(crate) free: bool,
}

#[derive(Clone, Debug)]
enum Form {
    Levels(Levels),
    Beds(Beds),
}

impl Shape {
    /// Velocity that rises with depth, in jumps or ramps, starting as `profile`. Rays reach the end of its last
    /// layer, and `reach` is the longest offset. The known `interfaces` come with their usual depths.
    pub fn levels(profile: &Profile, reach: f64, interfaces: &[(Polyline, f64)]) -> Self {
        let mut knots = levels::knots(profile);
        let steps = interfaces.iter().map(|&(_, depth)| take_step(&mut knots, depth)).collect();
        let (levels, shared) = Levels::through(&knots, reach);
        Self::new(Form::Levels(levels), shared, interfaces, steps)
    }

    /// Parallel beds in any order, of any dip, about one `velocity`. They can be as thin as the rows of `grid`.
    pub fn beds(velocity: f64, grid: &Grid, interfaces: &[(Polyline, f64)]) -> Self {
        let (beds, shared) = Beds::uniform(velocity, grid);
        Self::new(Form::Beds(beds), shared, interfaces, vec![0.0; interfaces.len()])
    }

    fn new(form: Form, mut shared: Vec<f64>, interfaces: &[(Polyline, f64)], steps: Vec<f64>) -> Self {
        shared.extend(&steps);
        let interfaces = interfaces.iter().map(|entry| entry.0.clone()).collect();
        Self { form, interfaces, shared, expected_steps: steps, free: true }
    }

    /// Gives each shared velocity the value that `velocity` makes of it, and adds a `change` to each log thickness,
    /// which makes other jumps and ramps.
    pub fn perturb(&mut self, velocity: impl Fn(f64) -> f64, mut change: impl FnMut() -> f64) {
        let (velocities, thicknesses) = match &self.form {
            Form::Levels(_) => (0..levels::THICKNESSES.start, levels::THICKNESSES),
            Form::Beds(beds) => (0..beds.knots(), 0..0),
        };
        self.shared[velocities].iter_mut().for_each(|value| *value = velocity(value.exp()).ln());
        self.shared[thicknesses].iter_mut().for_each(|thickness| *thickness += change());
    }

    fn has_fields(&self) -> bool {
        self.fields() > 0
    }

    pub(crate) fn fields(&self) -> usize {
        match self.form {
            Form::Levels(_) => levels::FIELDS,
            Form::Beds(_) => 0,
        }
    }

    pub(crate) fn group_of_field(&self, field: usize) -> Group {
        if field < levels::THICKNESS_FIELDS { Group::Thicknesses } else { Group::LayerVelocities }
    }

    pub(crate) fn group_of_shared(&self, index: usize) -> Group {
        match &self.form {
            Form::Beds(beds) if index < beds.knots() => Group::Beds,
            _ => Group::Profile,
        }
    }

    /// The modes of the fields of `group`.
    pub(crate) fn modes(&self, group: Group) -> Modes {
        if self.has_fields() { levels::modes(group) } else { Vec::new() }
    }

    fn first_step(&self) -> usize {
        self.shared.len() - self.interfaces.len()
    }

    /// The penalty on the roughness of any beds near `shared`, for a weight of 1.
    pub(crate) fn bed_terms(&self, shared: &[f64]) -> Vec<Term> {
        match &self.form {
            Form::Beds(beds) => beds.roughness(shared),
            Form::Levels(_) => Vec::new(),
        }
    }

    /// The rest of the penalty on the shared unknowns, whose weights are fixed.
    pub(crate) fn terms(&self) -> Vec<Term> {
        let mut terms = match &self.form {
            Form::Levels(levels) => levels.terms(),
            Form::Beds(beds) => beds.terms(),
        };
        if self.has_fields() && !self.interfaces.is_empty() {
            terms.push(levels::rise_beside_steps());
        }
        for (index, &step) in self.expected_steps.iter().enumerate() {
            terms.push(Term::near(self.first_step() + index, step, STEP_DEVIATION));
        }
        terms
    }

    /// The slowness of each row of a column, and its derivative by each field and then each shared unknown.
    ///
    /// A row of which the share a lies under an interface with the step σ keeps its vertical time:
    /// s ← s (1 − a + a e^−σ).
    pub(crate) fn evaluate(
        &self,
        grid: &Grid,
        column: usize,
        fields: &[f64],
        shared: &[f64],
        rows: &mut [ReferenceRow],
    ) {
        for row in rows.iter_mut() {
            row.slowness = 0.0;
            row.by_field.clear();
            row.by_field.resize(self.fields() + shared.len(), 0.0);
        }
        match &self.form {
            Form::Levels(_) => levels::evaluate(grid, fields, shared, rows),
            Form::Beds(beds) => beds.evaluate(grid, column, shared, rows),
        }
        for (index, depth) in self.interface_depths(grid, column).enumerate() {
            let step = self.first_step() + index;
            for (number, row) in rows.iter_mut().enumerate() {
                let under = ((grid.depths()[number + 1] - depth) / grid.thickness(number)).clamp(0.0, 1.0);
                let stepped = under * (-shared[step]).exp();
                let factor = 1.0 - under + stepped;
                row.by_field.iter_mut().for_each(|by| *by *= factor);
                row.by_field[self.fields() + step] = -row.slowness * stepped;
                row.slowness *= factor;
            }
        }
    }

    fn interface_depths(&self, grid: &Grid, column: usize) -> impl Iterator<Item = f64> {
        let x = grid.middle(column);
        self.interfaces.iter().map(move |line| grid.depth_of(Point::new(x, line.at(x))))
    }
}

impl Term {
    /// Holds one unknown to `expected`, give or take `deviation`.
    fn near(unknown: usize, expected: f64, deviation: f64) -> Self {
        Self { entries: vec![(unknown, 1.0 / deviation)], target: expected / deviation }
    }
}

/// Takes the rise around `depth` out of (depth, log velocity) `knots`, and returns it.
fn take_step(knots: &mut [[f64; 2]], depth: f64) -> f64 {
    let Some(line) = Polyline::new(knots.iter().copied().map(Point::from).collect()) else { return 0.0 };
    let (top, bottom) = ((1.0 - SMEAR) * depth, (1.0 + SMEAR) * depth);
    for knot in knots {
        knot[1] -= line.at(knot[0].max(top).min(bottom)) - line.at(top);
    }
    line.at(bottom) - line.at(top)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_jacobian(shape: &Shape, grid: &Grid, values: &[f64]) {
        let rows_of = |values: &[f64]| {
            let mut rows = vec![ReferenceRow::default(); grid.rows()];
            let (fields, shared) = values.split_at(shape.fields());
            shape.evaluate(grid, 0, fields, shared, &mut rows);
            rows
        };
        let rows = rows_of(values);
        for unknown in 0..values.len() {
            let nudged = |step: f64| {
                let mut values = values.to_vec();
                values[unknown] += step;
                rows_of(&values)
            };
            let (above, below) = (nudged(1e-6), nudged(-1e-6));
            for (index, row) in rows.iter().enumerate() {
                let difference = (above[index].slowness - below[index].slowness) / 2e-6;
                assert!((row.by_field[unknown] - difference).abs() < 1e-4 * row.slowness, "{unknown}, row {index}");
            }
        }
    }

    fn grid() -> Grid {
        Grid::regular(Point::default(), [5, 30], [2.0, 0.9]).unwrap()
    }

    #[test]
    fn the_jacobian_of_levels_matches_finite_differences() {
        let profile = Profile::through(&[[0.0, 400.0], [3.3, 600.0], [4.0, 1500.0], [12.0, 2600.0]]);
        let shape = Shape::levels(&profile, 40.0, &[(Polyline::level(-8.0), 8.0)]);
        assert_jacobian(&shape, &grid(), &[&[0.1, -0.2, 0.15, 0.05, -0.1], &shape.shared[..]].concat());
    }

    #[test]
    fn the_jacobian_of_beds_matches_finite_differences() {
        let shape = Shape::beds(2000.0, &grid(), &[(Polyline::level(-8.0), 8.0)]);
        let values: Vec<f64> =
            shape.shared.iter().zip(1..).map(|(value, i)| value + 0.1 * f64::from(i).sin()).collect();
        assert_jacobian(&shape, &grid(), &values);
    }

    #[test]
    fn a_jump_at_a_known_interface_becomes_its_step() {
        let profile = Profile::through(&[[5.0, 600.0], [7.0, 2400.0], [20.0, 2400.0]]);
        let shape = Shape::levels(&profile, 60.0, &[(Polyline::level(-6.0), 6.0)]);
        assert!((shape.expected_steps[0].exp() - 4.0).abs() < 1e-9);
    }
}
