//! Ground as it is described for a simulation: layers, and bodies set into them.

use crate::{Anisotropy, Grid, GridError, Model, Point, Polyline, polygon_contains};

/// A cell's slowness is the mean of this many samples down its middle, which places an interface to a
/// sixteenth of a row.
const SAMPLES: usize = 8;

/// Layers from the surface down, and bodies in them.
#[derive(Clone, Debug, PartialEq)]
pub struct Geology {
    /// The layers; the last alone has [`Bottom::None`].
    pub layers: Vec<Stratum>,
    /// The bodies. A later one covers an earlier.
    pub bodies: Vec<Body>,
    /// The layers whose bottoms are reflectors, from the top down.
    pub reflecting: Vec<usize>,
    /// The anisotropy of all of it.
    pub anisotropy: Option<Anisotropy>,
}

/// A layer of a [`Geology`].
#[derive(Clone, Debug, PartialEq)]
pub struct Stratum {
    /// Velocity at its top, in m/s.
    pub velocity: f64,
    /// The rise of velocity for each metre below its top, in 1/s.
    pub gradient: f64,
    /// Where it ends. It pinches out where that is above its top.
    pub bottom: Bottom,
}

/// The bottom of a layer.
#[derive(Clone, Debug, PartialEq)]
pub enum Bottom {
    /// So many metres below its top.
    Thickness(f64),
    /// A plane.
    Dipping {
        /// The thickness of the layer at x = 0, in metres.
        thickness: f64,
        /// Its dip in degrees, positive if it deepens to the right.
        dip: f64,
    },
    /// A line of elevations.
    Line(Polyline),
    /// It is the half-space.
    None,
}

/// A body of one velocity.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// That velocity, in m/s.
    pub velocity: f64,
    /// Its outline.
    pub shape: Shape,
}

/// The outline of a body.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Three or more corners.
    Polygon(Vec<Point>),
    /// A centre and a radius.
    Circle(Point, f64),
}

impl Shape {
    fn contains(&self, point: Point) -> bool {
        match self {
            Self::Polygon(corners) => polygon_contains(corners, point),
            Self::Circle(centre, radius) => centre.distance(point) <= *radius,
        }
    }
}

impl Geology {
    /// The elevation of the deepest reflector at `x`, if there is one.
    pub fn deepest_reflector_at(&self, surface: &Polyline, x: f64) -> Option<f64> {
        Some(self.bottoms(surface, x)[*self.reflecting.last()?])
    }

    /// The depth of the bottom of each layer but the last at `x`.
    pub fn contacts(&self, surface: &Polyline, x: f64) -> Vec<f64> {
        self.bottoms(surface, x)[..self.layers.len() - 1].iter().map(|bottom| surface.at(x) - bottom).collect()
    }

    /// The velocity at a `depth` under `x`.
    pub fn velocity_at(&self, surface: &Polyline, x: f64, depth: f64) -> f64 {
        self.velocity(surface, Point::new(x, surface.at(x) - depth), &self.bottoms(surface, x))
    }

    /// The ground under `surface` in the cells of `grid`. It fails if a gradient takes a velocity below zero.
    pub fn model(&self, surface: &Polyline, grid: Grid) -> Result<Model, GridError> {
        let bottom = |&layer: &usize| {
            Polyline::new(grid.edges().iter().map(|&x| Point::new(x, self.bottoms(surface, x)[layer])).collect())
        };
        let reflectors: Vec<Polyline> = self.reflecting.iter().filter_map(bottom).collect();
        let slowness = (0..grid.cells()).map(|cell| self.mean_slowness(surface, &grid, cell)).collect();
        Ok(Model::new(grid, slowness)?.with_reflectors(reflectors).with_anisotropy(self.anisotropy))
    }

    fn mean_slowness(&self, surface: &Polyline, grid: &Grid, cell: usize) -> f64 {
        let centre = grid.centre(cell);
        let thickness = grid.thickness(cell % grid.rows());
        let bottoms = self.bottoms(surface, centre.x);
        let sample = |i: usize| Point::new(centre.x, centre.z + thickness * ((i as f64 + 0.5) / SAMPLES as f64 - 0.5));
        (0..SAMPLES).map(|i| 1.0 / self.velocity(surface, sample(i), &bottoms).max(0.0)).sum::<f64>() / SAMPLES as f64
    }

    /// The elevation of the bottom of each layer at `x`; that of the last is infinitely low.
    fn bottoms(&self, surface: &Polyline, x: f64) -> Vec<f64> {
        let mut top = surface.at(x);
        // Where the layers so far would end at x = 0, from which a dipping bottom starts.
        let mut level = surface.at(0.0);
        let mut bottoms = Vec::with_capacity(self.layers.len());
        for layer in &self.layers {
            let bottom = match &layer.bottom {
                Bottom::Thickness(thickness) => {
                    level -= thickness;
                    top - thickness
                }
                Bottom::Dipping { thickness, dip } => {
                    level -= thickness;
                    level - x * dip.to_radians().tan()
                }
                Bottom::Line(line) => {
                    level = line.at(0.0);
                    line.at(x)
                }
                Bottom::None => f64::NEG_INFINITY,
            };
            top = top.min(bottom);
            bottoms.push(top);
        }
        bottoms
    }

    fn velocity(&self, surface: &Polyline, at: Point, bottoms: &[f64]) -> f64 {
        if let Some(body) = self.bodies.iter().rev().find(|body| body.shape.contains(at)) {
            return body.velocity;
        }
        let index = bottoms.partition_point(|&bottom| bottom >= at.z);
        let top = index.checked_sub(1).map_or(surface.at(at.x), |above| bottoms[above]);
        self.layers[index].velocity + self.layers[index].gradient * (top - at.z)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dipping_layer_pinches_out_and_a_body_covers_it() {
        let layer = |velocity, bottom| Stratum { velocity, gradient: 0.0, bottom };
        let geology = Geology {
            layers: vec![layer(500.0, Bottom::Dipping { thickness: 2.0, dip: -45.0 }), layer(2000.0, Bottom::None)],
            bodies: vec![Body { velocity: 1000.0, shape: Shape::Circle(Point::new(3.5, -2.5), 0.6) }],
            reflecting: vec![0],
            anisotropy: None,
        };
        let grid = Grid::regular(Point::default(), [4, 3], [1.0, 1.0]).unwrap();
        let model = geology.model(&Polyline::level(0.0), grid).unwrap();
        // The interface halves the second cell, which keeps the mean slowness.
        for (cell, velocity) in [(0, 500.0), (1, 800.0), (9, 2000.0), (11, 1000.0)] {
            assert!((model.velocities()[cell] - velocity).abs() < 1e-9, "cell {cell}");
        }
        assert_eq!(model.reflectors()[0].at(3.0), 0.0);
    }
}
