//! The derivatives of every part, against finite differences.

use seistomo_layered::likely::LogProfile;
use seistomo_model::{Grid, Model, Picks, Point, Polyline, Profile, Survey};

use super::*;
use crate::algebra::sparse::tests::dense;
use crate::{Estimate, Ground, Problem, Weights};

const NUDGE: f64 = 1e-6;
/// Parts take the velocity at the middle of each piece of a row, which changes by under 2 % across it.
const TOLERANCE: f64 = 2e-3;

fn problem() -> Problem {
    let survey = Survey::new([0.5, 5.5].map(|x| (Point::new(x, 0.0), Point::new(6.0 - x, 0.0))));
    Problem {
        grid: Grid::regular(Point::default(), [3, 180], [2.0, 0.11]).unwrap(),
        picks: Picks { survey, times: vec![0.01; 2], errors: None },
        errors: vec![0.001; 2],
        counts: Vec::new(),
        tracer: Default::default(),
    }
}

/// A ground for each part. A new part gets a line here.
fn examples() -> Vec<Ground> {
    // A jump at 3.3 m, a bend at 8.1 m, and a half-space that ends inside the grid.
    let mut profile = Profile::through(&[[0.0, 400.0], [3.3, 520.0], [3.3, 1500.0], [8.1, 2600.0], [15.07, 3000.0]]);
    profile.layers.pop();
    let (bare, departure) = (Ground::default, Departure { smoothing: [4.0, 2.0], has_edges: false });
    let layers = Layers::new(&profile, Vec::new(), [10.0, 1e4]);
    let reflectors = Reflectors { starts: [-4.05, -9.1].map(Polyline::level).to_vec(), smoothing: 3.0 };
    let corners = [[0.0, -1.0], [4.0, -1.0], [4.0, -6.0]].map(Point::from).to_vec();
    let levels = Levels::through(&profile, 40.0, &[]).0;
    let base = || bare().with(levels.clone()).with(departure);
    let (problem, ground) = (problem(), bare().with(levels.clone()));
    let gridded = ground.on(&problem, true);
    let usual = levels.usual(&problem, &mut Estimate::new(&problem, &gridded.numbering, gridded.start(None))).0;
    let over_slow = LogProfile(vec![[0.0, 6.2], [2.1, 6.3], [2.1, 6.0], [5.3, 6.1], [5.3, 7.4], [14.1, 7.9]]);
    let of_p = Model::from_velocity(problem.grid.clone(), |at, depth| 800.0 + 130.0 * depth + 20.0 * at.x).unwrap();
    vec![
        bare().with(Alike::new(of_p.clone(), 2.0)),
        base().with(Ceiling(of_p.clone())),
        base().with(Leeway { other: of_p, is_other_p: true, deviation: 0.1 }),
        bare().with(Given::Profile(profile.clone())).with(departure),
        bare().with(layers.clone()),
        bare().with(layers.clone().on_reflectors(reflectors.clone())),
        bare().with(levels.clone()),
        bare().with(usual.draped(&over_slow, Profiles::default())),
        bare().with(Beds::uniform(2000.0, &Grid::regular(Point::default(), [3, 9], [2.0, 2.0]).unwrap())),
        base().with(Interface { line: Polyline::level(-6.1), step: Some(0.4) }),
        base().with(Bounds([450.0, 2700.0])),
        base().with(Region { corners, velocity: 900.0 }),
        base().with(reflectors),
        base().with(Ellipse::Sought),
        base().with(Delays { expected: 0.001 }),
        base().with(LoggedVelocity { at: Point::new(3.0, -5.1), velocity: 1700.0, error: 0.03 }),
        base().with_all([1800.0, 9000.0].map(|velocity| KnownDepth::new(2.4, 6.0, velocity, None))),
    ]
}

#[test]
fn the_model_and_the_prior_of_every_part_change_as_their_derivatives_say() {
    let problem = problem();
    for ground in examples() {
        let gridded = ground.on(&problem, true);
        let start = gridded.start(None);
        let unknowns: Vec<f64> = start.iter().zip(1..).map(|(value, i)| value + 0.01 * f64::from(i).sin()).collect();
        let linearised = |unknowns: &[f64]| {
            let section = gridded.section(unknowns);
            let prior = gridded.prior(&Weights::default(), unknowns, &section);
            (prior.residuals(unknowns), prior, section)
        };
        let (_, prior, section) = linearised(&unknowns);
        let (by_unknown, prior_by_unknown) = (dense(&section.derivative), dense(&prior.matrix));
        // Rows that are reweighted at each step, as total variation is, change in two ways and state only one.
        let is_reweighted = |row: usize| prior.rows(beds::WEIGHT).any(|rows| rows.contains(&row));
        for unknown in 0..unknowns.len() {
            let [above, below] = [NUDGE, -NUDGE].map(|nudge| {
                let mut nudged = unknowns.clone();
                nudged[unknown] += nudge;
                linearised(&nudged)
            });
            let stated = by_unknown.column(unknown);
            for (value, stated_one) in stated.iter().enumerate() {
                let found = (above.2.values[value] / below.2.values[value]).ln() / (2.0 * NUDGE);
                assert!(
                    (found - stated_one).abs() <= TOLERANCE * stated.amax() + 1e-8,
                    "{ground:?}: {unknown}, {value}"
                );
            }
            let stated = prior_by_unknown.column(unknown);
            for (row, stated_one) in stated.iter().enumerate().filter(|entry| !is_reweighted(entry.0)) {
                let found = (below.0[row] - above.0[row]) / (2.0 * NUDGE);
                assert!((found - stated_one).abs() <= TOLERANCE * stated.amax() + 1e-6, "{ground:?}: {unknown}, {row}");
            }
        }
    }
}

#[test]
fn a_draw_that_moves_no_unknown_is_the_model() {
    let problem = problem();
    for ground in examples() {
        let gridded = ground.on(&problem, true);
        let unknowns = gridded.start(None);
        for (drawn, fitted) in gridded.draw(0, &unknowns, &unknowns, 0..1).iter().zip(gridded.section(&unknowns).cells)
        {
            assert!((drawn - fitted.log_slowness).abs() < 1e-12, "{ground:?}");
        }
    }
}
