//! Reflections, water and Fresnel zones against closed forms.

use std::collections::BTreeMap;

use seistomo_layered::{Layers, Planar};
use seistomo_model::{Grid, Model, Point, Polyline, Survey, Water};
use seistomo_rays::{Method, Ray, Tracer};

fn grid() -> Grid {
    Grid::regular(Point::default(), [100, 40], [2.0, 1.0]).unwrap()
}

fn spread(shot: Point, z: f64, reflected: bool) -> Survey {
    Survey::new((0..60).map(|i| (shot, Point::new(30.0 + 2.3 * f64::from(i), z))))
        .with_phases(vec![reflected.into(); 60])
}

#[track_caller]
fn assert_times(method: Method, model: &Model, survey: &Survey, exact: impl Fn(Point, Point) -> f64) {
    for (pair, time) in Tracer::new(method).times(model, survey).unwrap().into_iter().enumerate() {
        let error = time / exact(survey.ends(pair).0, survey.ends(pair).1) - 1.0;
        assert!(error.abs() < 2e-4, "{method:?}, pair {pair}: {error}");
    }
}

#[test]
fn reflections_through_flat_layers_match_the_ray_parameter() {
    let layers = Layers::new(vec![500.0, 1500.0, 2200.0, 6000.0], vec![4.0, 9.0, 11.4]).unwrap();
    let model = Model::new(grid(), layers.profile(1.0).row_slowness(grid().depths()).repeat(100)).unwrap();
    let model = model.with_reflectors(Some(Polyline::level(-24.4)));
    assert_times(Method::Bending, &model, &spread(Point::new(41.0, 0.0), 0.0, true), |a, b| {
        layers.reflection(2, a.distance(b))
    });
}

#[test]
fn a_dipping_reflector_gives_the_image_source_and_equal_angles() {
    for (degrees, depth) in [(9.0_f64, 6.0), (-8.0, 36.0)] {
        let dip = degrees.to_radians();
        let plane = Planar { layers: Layers::new(vec![1000.0, 4000.0], vec![depth]).unwrap(), dips: vec![dip] };
        let line = Polyline::new([0.0, 200.0].map(|x| Point::new(x, plane.elevation(0, x))).to_vec());
        let model = Model::from_velocity(grid(), |at, _| if at.z > plane.elevation(0, at.x) { 1000.0 } else { 4000.0 });
        let (model, survey) = (model.unwrap().with_reflectors(line), spread(Point::new(77.0, 0.0), 0.0, true));
        for method in [Method::Bending, Method::Straight] {
            assert_times(method, &model, &survey, |a, b| plane.top_reflection(a, b).unwrap());
        }
        let tracer = Tracer::new(Method::Bending).with_tolerance(1e-12);
        for (pair, bounce) in
            tracer.trace(&model, &survey, |ray| ray.bounce().unwrap().point).unwrap().into_iter().enumerate()
        {
            let sine =
                |to: Point| ((to.x - bounce.x) * dip.cos() - (to.z - bounce.z) * dip.sin()) / to.distance(bounce);
            assert!((sine(survey.ends(pair).0) + sine(survey.ends(pair).1)).abs() < 1e-4, "pair {pair}");
        }
    }
}

#[test]
fn a_wavy_reflector_gives_the_first_of_its_branches() {
    let points = (0..=400).map(|i| 0.5 * f64::from(i)).map(|x| Point::new(x, -22.0 + 2.5 * (x / 5.0).sin()));
    let line = Polyline::new(points.collect()).unwrap();
    let model = Model::from_velocity(grid(), |_, _| 1000.0).unwrap().with_reflectors(Some(line.clone()));
    for shot in [41.0, 77.0, 103.3] {
        let (survey, tracer) = (spread(Point::new(shot, 0.0), 0.0, true), Tracer::new(Method::Bending));
        let found = tracer.times(&model, &survey).unwrap().into_iter().zip(tracer.estimates(&model, &survey).unwrap());
        for (pair, (time, estimate)) in found.enumerate() {
            let (a, b) = survey.ends(pair);
            let bounces = (0..20_000).map(|i| 0.01 * f64::from(i)).map(|x| Point::new(x, line.at(x)));
            let least = bounces.map(|at| (a.distance(at) + at.distance(b)) / 1000.0).fold(f64::INFINITY, f64::min);
            assert!((-1e-6..5e-3).contains(&(time / least - 1.0)), "shot at {shot}, pair {pair}: {}", time / least);
            assert!((estimate / least - 1.0).abs() < 0.01, "shot at {shot}, pair {pair}: {}", estimate / least);
        }
    }
}

#[test]
fn a_dipping_refractor_gives_the_closed_form_head_wave() {
    // The grid hangs from the sea floor, so the floor is an exact plane and the water is the top layer.
    let plane = Planar { layers: Layers::new(vec![1500.0, 3500.0], vec![5.0]).unwrap(), dips: vec![0.1] };
    // In the wide columns, both stations of a short head wave are in one cell of water.
    let model = |columns: u32| {
        let edges: Vec<f64> = (0..=columns).map(|edge| 200.0 * f64::from(edge) / f64::from(columns)).collect();
        let sea =
            Grid::new(edges.clone(), edges.iter().map(|&x| plane.elevation(0, x)).collect(), grid().depths().to_vec())
                .unwrap();
        Model::from_velocity(sea.with_water(Some(Water { level: 0.0, velocity: 1500.0 })), |_, _| 3500.0).unwrap()
    };
    let exact = |a: Point, b: Point| plane.head_wave(1).unwrap().time(a, b).min(a.distance(b) / 1500.0);
    for (shot, z) in [
        (Point::new(1.0, 0.0), 0.0),
        (Point::new(199.0, -3.0), -0.5),
        (Point::new(10.0, plane.elevation(0, 10.0)), -1.0),
    ] {
        for columns in [100, 2] {
            assert_times(Method::Bending, &model(columns), &spread(shot, z, false), exact);
        }
    }
}

#[test]
fn a_reflection_under_water_counts_the_water() {
    let sea = Grid::regular(Point::new(0.0, -7.0), [100, 40], [2.0, 1.0]).unwrap();
    let model =
        Model::from_velocity(sea.with_water(Some(Water { level: 0.0, velocity: 1500.0 })), |_, _| 2600.0).unwrap();
    let layers = Layers::new(vec![1500.0, 2600.0, 9000.0], vec![7.0, 20.5]).unwrap();
    let model = model.with_reflectors(Some(Polyline::level(-27.5)));
    assert_times(Method::Bending, &model, &spread(Point::new(41.0, 0.0), 0.0, true), |a, b| {
        layers.reflection(1, a.distance(b))
    });
}

fn lengths(ray: Ray<'_>) -> BTreeMap<usize, f64> {
    let mut lengths = BTreeMap::new();
    ray.visit_lengths(|cell, length, _| *lengths.entry(cell).or_default() += length);
    lengths.retain(|_, length| *length > 1e-9);
    lengths
}

#[test]
fn a_fresnel_zone_has_its_width_and_the_length_of_its_ray() {
    let model = Model::from_velocity(grid(), |_, _| 2000.0).unwrap();
    let survey = Survey::new([(Point::new(20.0, -20.3), Point::new(180.0, -20.3))]);
    let zone =
        Tracer::new(Method::Bending).with_frequency(Some(1000.0)).trace(&model, &survey, lengths).unwrap().remove(0);
    assert!((zone.values().sum::<f64>() - 160.0).abs() < 1e-9);
    // Its radius is √(λ L)/2 = 8.9 m, and a parabola of that radius has a standard deviation of 4 m.
    let middle = || zone.range(50 * 40..51 * 40).map(|(&cell, length)| (model.grid().centre(cell).z + 20.3, length));
    assert!(middle().all(|(y, _)| y.abs() < 9.5));
    assert!(((middle().map(|(y, length)| y * y * length).sum::<f64>() / 2.0).sqrt() - 4.0).abs() < 0.2);
}

#[test]
fn at_high_frequency_it_is_the_thin_ray() {
    let model =
        Model::from_velocity(grid(), |_, depth| if depth < 6.0 { 600.0 } else { 2000.0 + 30.0 * depth }).unwrap();
    let survey = spread(Point::new(41.0, 0.0), 0.0, false);
    let trace =
        |frequency| Tracer::new(Method::Bending).with_frequency(frequency).trace(&model, &survey, lengths).unwrap();
    let thin = trace(None);
    let difference = |frequency: f64| {
        let lost = |(thin, zone): (&BTreeMap<usize, f64>, BTreeMap<usize, f64>)| {
            assert!((zone.values().sum::<f64>() / thin.values().sum::<f64>() - 1.0).abs() < 1e-9);
            thin.iter().map(|(cell, length)| (length - zone.get(cell).unwrap_or(&0.0)).max(0.0)).sum::<f64>()
        };
        thin.iter().zip(trace(Some(frequency))).map(lost).sum::<f64>()
    };
    let differences = [1e2, 1e4, 1e6, 1e14].map(difference);
    assert!(differences.is_sorted_by(|a, b| a > b) && differences[3] < 1e-6, "{differences:?}");
}
