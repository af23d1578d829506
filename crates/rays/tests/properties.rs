//! What must hold for any model and any stations.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seistomo_model::statistics::{extent, median};
use seistomo_model::{Grid, Model, Point, Survey};
use seistomo_rays::{Method, Tracer};

const COLUMNS: usize = 18;
const ROWS: usize = 9;

/// Uneven columns and rows under slopes of up to 45°, with velocities that vary by `roughness` in log.
fn models(roughness: f64) -> impl Strategy<Value = Model> {
    let slope = prop_oneof![Just(0.0), Just(1.0), Just(-1.0), -1.0..1.0_f64];
    let columns = prop::collection::vec((0.3..2.0_f64, slope), COLUMNS);
    let noise = prop::collection::vec(-1.0..1.0_f64, COLUMNS * ROWS);
    (columns, prop::collection::vec(0.2..2.0, ROWS), noise, prop_oneof![Just(0.0), Just(roughness)], 0.0..0.3_f64)
        .prop_map(|(columns, rows, noise, roughness, gradient)| {
            let sums = |steps: Vec<f64>| (0..=steps.len()).map(|n| steps[..n].iter().sum::<f64>() + 0.0).collect();
            let (edges, surface) =
                (sums(columns.iter().map(|c| c.0).collect()), sums(columns.iter().map(|c| c.0 * c.1).collect()));
            let slowness = noise
                .iter()
                .enumerate()
                .map(|(cell, noise)| (roughness * noise - gradient * (cell % ROWS) as f64).exp() / 600.0);
            Model::new(Grid::new(edges, surface, sums(rows)).unwrap(), slowness.collect()).unwrap()
        })
}

/// Positions in cells, many of them on edges, corners and borders.
fn places() -> impl Strategy<Value = Vec<(f64, f64)>> {
    let within = |count: usize| {
        prop_oneof![Just(0.0), Just(count as f64), (0..=count).prop_map(|line| line as f64), 0.0..count as f64]
    };
    prop::collection::vec((within(COLUMNS), within(ROWS)), 10)
}

fn all_pairs(grid: &Grid, places: &[(f64, f64)]) -> Survey {
    let between = |lines: &[f64], at: f64| {
        let line = (at as usize).min(lines.len() - 2);
        lines[line] + (at - line as f64) * (lines[line + 1] - lines[line])
    };
    let point = |&(across, down): &(f64, f64)| {
        Point::new(between(grid.edges(), across), between(grid.surface(), across) - between(grid.depths(), down))
    };
    Survey::new(
        places.iter().map(point).flat_map(|source| places.iter().map(point).map(move |receiver| (source, receiver))),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_ray_joins_its_stations_through_the_cells_that_it_names(model in models(1.2), places in places()) {
        let (grid, survey) = (model.grid(), all_pairs(model.grid(), &places));
        for method in [Method::Bending, Method::Straight] {
            let rays = Tracer::new(method).trace(&model, &survey, |ray| (ray.time(), ray.points().collect::<Vec<_>>(), ray.segments().collect::<Vec<_>>()));
            for (pair, (time, points, segments)) in rays.unwrap().into_iter().enumerate() {
                let (source, receiver) = survey.ends(pair);
                prop_assert!(points[0].distance(source) < 1e-9 && points[points.len() - 1].distance(receiver) < 1e-9);
                for (ends, &(cell, _)) in points.windows(2).zip(&segments) {
                    let (column, row) = grid.column_and_row(cell);
                    for &end in ends {
                        prop_assert!((grid.edges()[column] - 1e-7..=grid.edges()[column + 1] + 1e-7).contains(&end.x));
                        prop_assert!((grid.depths()[row] - 1e-7..=grid.depths()[row + 1] + 1e-7).contains(&grid.depth_of(end)));
                    }
                }
                let sum: f64 = segments.iter().map(|&(cell, length)| length * model.slowness()[cell]).sum();
                prop_assert!((sum - time).abs() <= 1e-12 * time);
                prop_assert!(source != receiver || time == 0.0);
            }
        }
    }

    #[test]
    fn a_bent_ray_is_never_slower_than_a_straight_one_in_the_ground(model in models(1.2), places in places()) {
        let survey = all_pairs(model.grid(), &places);
        let bent = Tracer::new(Method::Bending).times(&model, &survey).unwrap();
        let straight = Tracer::new(Method::Straight).trace(&model, &survey, |ray| (ray.time(), ray.segments().map(|segment| segment.1).sum::<f64>()));
        for (pair, (time, length)) in straight.unwrap().into_iter().enumerate() {
            prop_assert!(length >= survey.offset(pair) * (1.0 - 1e-9));
            prop_assert!(length > survey.offset(pair) * (1.0 + 1e-12) || bent[pair] <= time * (1.0 + 1e-9));
        }
    }

    #[test]
    fn swapping_source_and_receiver_keeps_the_time(model in models(1.2), places in places()) {
        let all = all_pairs(model.grid(), &places);
        let mut pairs: Vec<_> = (0..all.len()).map(|pair| all.ends(pair)).collect();
        pairs.retain(|(source, receiver)| source.order(receiver).is_lt());
        let times = |survey: Survey| Tracer::new(Method::Bending).times(&model, &survey);
        prop_assert_eq!(times(Survey::new(pairs.iter().map(|&(a, b)| (b, a)))), times(Survey::new(pairs)));
    }

    /// Here the two rays of a pair are searched from opposite ends, and may settle in different
    /// local minima. `docs/rays.md` gives the size of that in such rough models.
    #[test]
    fn rays_searched_from_opposite_ends_agree(model in models(0.2), places in places()) {
        let times = Tracer::new(Method::Bending).times(&model, &all_pairs(model.grid(), &places)).unwrap();
        let back = |pair: usize| times[pair % places.len() * places.len() + pair / places.len()];
        let differences = (0..times.len()).filter(|&pair| times[pair] > 0.0).map(|pair| (back(pair) / times[pair] - 1.0).abs());
        prop_assert!(median(differences.clone()).unwrap() < 1e-3);
        prop_assert!(extent(differences).1 < 0.005);
    }

    #[test]
    fn vector_instructions_and_threads_change_nothing(model in models(1.2), places in places()) {
        let (survey, tracer) = (all_pairs(model.grid(), &places), Tracer::new(Method::Bending));
        let on = |threads, tracer: Tracer| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| tracer.times(&model, &survey));
        prop_assert_eq!(on(3, tracer), on(1, tracer.scalar()));
    }
}
