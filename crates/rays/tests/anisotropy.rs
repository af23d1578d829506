//! Rays in an ellipse, against closed forms.

use seistomo_model::{Anisotropy, Grid, Model, Point, Polyline, Survey};
use seistomo_rays::{Method, Tracer};

const ELLIPSE: Anisotropy = Anisotropy { ratio: 1.3, tilt: 25.0 };

fn model(velocity: impl Fn(f64) -> f64, ellipse: Anisotropy) -> Model {
    let grid = Grid::regular(Point::default(), [60, 30], [1.0, 1.0]).unwrap();
    Model::from_velocity(grid, |_, depth| velocity(depth)).unwrap().with_anisotropy(Some(ellipse))
}

/// The time from `a` to `b` in uniform ground of 1 m/s.
fn straight(a: Point, b: Point) -> f64 {
    let (sine, cosine) = ELLIPSE.tilt.to_radians().sin_cos();
    let (along, across) = ((b.x - a.x) * cosine - (b.z - a.z) * sine, (b.x - a.x) * sine + (b.z - a.z) * cosine);
    (along * along / ELLIPSE.ratio + across * across * ELLIPSE.ratio).sqrt()
}

#[test]
fn uniform_ground_has_straight_rays_and_the_times_of_the_ellipse() {
    let ends = (0..40).map(|i| (Point::new(20.3, -11.0), Point::new(1.5 * f64::from(i), -f64::from(i * 7 % 31))));
    let (model, survey) = (model(|_| 2000.0, ELLIPSE), Survey::new(ends));
    for tracer in [Method::Bending, Method::Straight].map(Tracer::new) {
        let paths = tracer.paths(&model, &survey).unwrap();
        for (pair, time) in tracer.times(&model, &survey).unwrap().into_iter().enumerate() {
            let (a, b) = survey.ends(pair);
            assert!((2000.0 * time / straight(a, b) - 1.0).abs() < 1e-5, "pair {pair}");
            assert!(paths[pair].iter().all(|at| at.distance(a) + at.distance(b) < a.distance(b) + 1e-5), "pair {pair}");
        }
    }
}

#[test]
fn a_head_wave_under_level_beds_runs_at_the_fast_velocity() {
    let (ellipse, root) = (Anisotropy { ratio: 1.21, tilt: 0.0 }, 1.1);
    let survey = Survey::new((30..60).map(|x| (Point::new(0.4, 0.0), Point::new(f64::from(x), 0.0))));
    let times = Tracer::default().times(&model(|depth| if depth < 4.0 { 500.0 } else { 2000.0 }, ellipse), &survey);
    for (pair, time) in times.unwrap().into_iter().enumerate() {
        let exact = survey.offset(pair) / (root * 2000.0) + 8.0 * root * (500_f64.powi(-2) - 2000_f64.powi(-2)).sqrt();
        assert!((time / exact - 1.0).abs() < 1e-5, "pair {pair}");
    }
}

#[test]
fn a_reflection_takes_the_least_time_by_way_of_the_reflector() {
    let model = model(|_| 1.0, ELLIPSE).with_reflectors([Polyline::level(-17.3)]);
    let ends = (0..10).map(|i| (Point::new(20.0, -2.0), Point::new(15.0 + 3.0 * f64::from(i), -5.0)));
    let survey = Survey::new(ends).with_phases(vec![1; 10]);
    let rays = Tracer::default().trace(&model, &survey, |ray| (ray.time(), ray.bounce().unwrap())).unwrap();
    for (pair, (time, bounce)) in rays.into_iter().enumerate() {
        let (a, b) = survey.ends(pair);
        let by = |at: Point| straight(a, at) + straight(at, b);
        let least = |z: f64| (0..60_000).map(|x| by(Point::new(1e-3 * f64::from(x), z))).fold(f64::INFINITY, f64::min);
        assert!((time / least(-17.3) - 1.0).abs() < 1e-5 && (bounce.point.z + 17.3).abs() < 1e-9, "pair {pair}");
        assert!((bounce.time_per_depth / ((least(-17.31) - least(-17.29)) / 0.02) - 1.0).abs() < 1e-2, "pair {pair}");
    }
}
