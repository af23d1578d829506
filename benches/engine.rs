//! The search, the bending, the matrix and LSQR, on 200 by 50 cells with 5,000 rays; and our own algebra beside that of
//! sprs and nalgebra-sparse, which it stands in for only because it is faster.

use criterion::{Criterion, criterion_main};
use nalgebra_sparse::factorization::CscCholesky;
use nalgebra_sparse::{CooMatrix, CscMatrix};
use seistomo_invert::algebra::lsqr::{self, Operator, Options};
use seistomo_invert::algebra::{Blocked, Envelope, Factor, PerSide};
use seistomo_matrix::{PathMatrix, Sparse};
use seistomo_model::{Grid, Model, Point, Survey};
use seistomo_rays::{Method, Tracer};

fn model() -> Model {
    let grid = Grid::regular(Point::default(), [200, 50], [1.0, 1.0]).expect("a valid grid");
    let velocity = |centre: Point, depth: f64| {
        let in_rock = depth > 12.0 + 4.0 * (centre.x / 23.0).cos();
        (if in_rock { 3200.0 + 20.0 * depth } else { 450.0 + 60.0 * depth })
            * (1.0 + 0.1 * (centre.x / 6.0 + depth / 4.0).sin())
    };
    Model::from_velocity(grid, velocity).expect("positive velocities")
}

fn survey() -> Survey {
    let spaced = |count: u32, first: f64| {
        (0..count).map(move |i| Point::new(first + 198.0 * f64::from(i) / f64::from(count), 0.0))
    };
    Survey::new(spaced(50, 1.3).flat_map(|shot| spaced(100, 0.7).map(move |receiver| (shot, receiver))))
}

struct Lengths<'a>(&'a Sparse);

impl Operator<1> for Lengths<'_> {
    fn columns(&self) -> usize {
        self.0.cols()
    }

    fn add_product(&mut self, x: &[PerSide<1>], y: &mut [PerSide<1>]) {
        for (row, y) in self.0.outer_iterator().zip(y) {
            *y = row.iter().fold(*y, |sum, (cell, &length)| sum + x[cell] * length);
        }
    }

    fn add_transposed_product(&mut self, y: &[PerSide<1>], x: &mut [PerSide<1>]) {
        for (row, &y) in self.0.outer_iterator().zip(y) {
            row.iter().for_each(|(cell, &length)| x[cell] += y * length);
        }
    }
}

fn engine() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (model, survey) = (model(), survey());
    let (bent, unbent) = (Tracer::new(Method::Bending), Tracer::new(Method::Bending).with_tolerance(f64::INFINITY));
    let tracers = [
        ("search", unbent),
        ("search, scalar", unbent.scalar()),
        ("search and bending", bent),
        ("straight", Tracer::new(Method::Straight)),
    ];
    for (name, tracer) in tracers {
        criterion.bench_function(name, |bencher| bencher.iter(|| tracer.times(&model, &survey)));
    }
    criterion.bench_function("search, bending and matrix", |bencher| {
        bencher.iter(|| PathMatrix::trace(&bent, &model, &survey))
    });

    let matrix = PathMatrix::trace(&bent, &model, &survey).expect("stations in the grid");
    let times: Vec<PerSide<1>> = matrix.times().iter().map(|&time| PerSide([time])).collect();
    let lengths = matrix.lengths().joined();
    let options = Options { damping: 1.0, tolerance: 0.0, condition_limit: f64::INFINITY, max_iterations: 30 };
    criterion.bench_function("LSQR, 30 iterations", |bencher| {
        bencher.iter(|| lsqr::solve(&mut Lengths(&lengths), times.clone(), &options))
    });
    products(&mut criterion, &lengths);
    factors(&mut criterion);
}

/// The two products of an iteration of LSQR: y ← y + A x, and then Aᵀ y.
fn products(criterion: &mut Criterion, lengths: &Sparse) {
    let (x, mut y, mut back) = (vec![1e-9; lengths.cols()], vec![0.0; lengths.rows()], vec![0.0; lengths.cols()]);
    criterion.bench_function("products, sprs", |bencher| {
        bencher.iter(|| {
            sprs::prod::mul_acc_mat_vec_csr(lengths.view(), &x[..], &mut y[..]);
            sprs::prod::mul_acc_mat_vec_csc(lengths.transpose_view(), &y[..], &mut back[..]);
        })
    });
    let [x, mut y, mut back] =
        [x, y, back].map(|vector| vector.into_iter().map(|value| PerSide([value])).collect::<Vec<_>>());
    let mut blocked = Blocked::new(lengths);
    criterion.bench_function("products, ours", |bencher| {
        bencher.iter(|| {
            blocked.round_trip(&x, &mut y, |_, product, y| {
                *y += product;
                *y
            });
            blocked.add_sums(&mut back);
        })
    });
}

/// The factor of a pilot's normal matrix for three spreads, in which each ray couples a spread's 400 unknowns.
fn factors(criterion: &mut Criterion) {
    let (size, width) = (1200, 400);
    let spans = (0..=size - width).map(|first| first..first + width);
    let mut matrix = Envelope::zeros(size, 0, spans.clone());
    spans.step_by(20).for_each(|span| matrix.add_square(&span.map(|at| (at, (at as f64).sin())).collect::<Vec<_>>()));
    (0..size).for_each(|at| matrix.add_square(&[(at, 1.0)]));
    let mut entries = CooMatrix::new(size, size);
    let all = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
    all.filter(|&(row, column)| matrix.get(row, column) != 0.0)
        .for_each(|(row, column)| entries.push(row, column, matrix.get(row, column)));
    let sparse = CscMatrix::from(&entries);
    criterion
        .bench_function("pilot's factor, nalgebra-sparse", |bencher| bencher.iter(|| CscCholesky::factor(&sparse)));
    criterion.bench_function("pilot's factor, ours", |bencher| bencher.iter(|| Factor::new(matrix.clone())));
}

criterion_main!(engine);
