//! Rays in ground whose velocity is an ellipse.
//!
//! A linear map makes the ellipse a circle, and first arrivals in the mapped ground are those of the real one. Of all
//! such maps, x′ = a x and z′ = b x + z / a keeps upright lines upright, so a grid stays a grid.

use seistomo_model::{Anisotropy, Grid, Model, Point, Polyline};

/// That map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// a and b.
    widening: f64,
    shear: f64,
}

/// The xx, xz and zz of the matrix M for which a step d takes as long as √(dᵀ M d) would with no anisotropy.
fn metric(vector: [f64; 2]) -> [f64; 3] {
    let size = vector[0].hypot(vector[1]);
    let [cosine, sine] = vector.map(|part| if size > 0.0 { part * size.sinh() / size } else { 0.0 });
    [size.cosh() - cosine, sine, size.cosh() + cosine]
}

impl Stretch {
    /// That of `model`; `None` if it would change nothing.
    pub fn of(model: &Model) -> Option<Self> {
        let [_, xz, zz] = metric(model.anisotropy().filter(|own| own.ratio > 1.0)?.vector());
        Some(Self { widening: zz.sqrt().recip(), shear: xz / zz.sqrt() })
    }

    pub fn apply(self, Point { x, z }: Point) -> Point {
        Point::new(self.widening * x, self.shear * x + self.height(z))
    }

    pub fn undo(self, Point { x, z }: Point) -> Point {
        Point::new(x / self.widening, z * self.widening - self.shear * x)
    }

    /// What becomes of an upright length.
    pub fn height(self, length: f64) -> f64 {
        length / self.widening
    }

    /// The mapped `model`, which has the same cells and no anisotropy.
    pub fn model(self, model: &Model) -> Model {
        let grid = model.grid();
        let tops = (0..=grid.columns()).map(|edge| self.apply(grid.corner(edge, 0)));
        let (edges, surface) = tops.map(|top| (top.x, top.z)).unzip();
        let depths = grid.depths().iter().map(|&depth| self.height(depth)).collect();
        // A line is level beyond its ends, and what is level does not stay so.
        let mapped = |line: &Polyline| {
            let ends = [0, grid.columns()].map(|edge| grid.edges()[edge]).map(|x| Point::new(x, line.at(x)));
            Polyline::new(line.points().iter().chain(&ends).map(|&point| self.apply(point)).collect())
        };
        let cells = Grid::new(edges, surface, depths).and_then(|grid| Model::new(grid, model.slowness().to_vec()));
        cells.expect("a stretch keeps edges in order").with_reflectors(model.reflectors().iter().filter_map(mapped))
    }
}

/// The derivatives of a time by the [vector](Anisotropy::vector) of its `anisotropy`, given the sum over its steps d of
/// s d dᵀ / √(dᵀ M d), as its xx, xz and zz. By Fermat's principle, the ray need not move.
pub(crate) fn time_per_vector(anisotropy: Anisotropy, [xx, xz, zz]: [f64; 3]) -> [f64; 2] {
    /// The metric is smooth, so differences over this are good to ten digits.
    const NUDGE: f64 = 1e-5;
    std::array::from_fn(|part| {
        let [above, below] = [NUDGE, -NUDGE].map(|nudge| {
            let mut vector = anisotropy.vector();
            vector[part] += nudge;
            let metric = metric(vector);
            metric[0] * xx + 2.0 * metric[1] * xz + metric[2] * zz
        });
        (above - below) / (4.0 * NUDGE)
    })
}
