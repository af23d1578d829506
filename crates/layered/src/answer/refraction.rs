//! First arrivals as layers: planes, or time terms where the refractors undulate.

use seistomo_model::statistics::{extent, rms};
use seistomo_model::{Picks, Point, Polyline};

use super::values::{Answer, Interface, Layer, Method, Ray, Reversed, Terms};
use crate::{Division, Geometry, Interpretation, Layers, Smooth, Solution, interpret};

/// First arrivals, and what was made of them.
pub struct Refraction<'a> {
    /// The picks.
    pub picks: &'a Picks,
    /// Whether the time terms explain the picks and planes do not.
    pub undulating: bool,
    surface: &'a Polyline,
    pub(super) found: Interpretation,
    pub(super) smooth: Option<Smooth>,
}

impl<'a> Refraction<'a> {
    /// Interprets `picks` under `surface`; `None` if they do not show such a `division`.
    pub fn new(picks: &'a Picks, surface: &'a Polyline, division: &Division) -> Option<Self> {
        let found = interpret(picks, surface, division)?;
        let has_refractor = !found.best.model.dips.is_empty();
        let undulating =
            found.systematic && found.reversed && has_refractor && !matches!(division, Division::Breaks(_));
        Some(Self { picks, surface, undulating, found, smooth: Smooth::fit(picks) })
    }

    /// The vertical depth under `x` of each interface of the best planes.
    pub fn plane_depths(&self, x: f64) -> Vec<f64> {
        self.planar_depths(&self.found.best, x)
    }

    pub(super) fn ground(&self, x: f64) -> Point {
        Point::new(x, self.surface.at(x))
    }

    /// The left and the right end of the line.
    fn ends(&self) -> [f64; 2] {
        extent(self.picks.survey.stations().iter().map(|station| station.x)).into()
    }

    /// The vertical depth of each interface of a planar `fit` under `x`.
    fn planar_depths(&self, fit: &Solution, x: f64) -> Vec<f64> {
        let [left, right] = self.ends().map(|x| self.ground(x));
        let slope = (right.z - left.z) / (right.x - left.x).max(f64::MIN_POSITIVE);
        (0..fit.model.dips.len()).map(|interface| fit.depth_under(interface, self.ground(x), slope)).collect()
    }

    /// The layer whose wave explains a pick, and its time.
    pub fn explain(&self, pick: usize) -> (usize, f64) {
        let best = &self.found.best;
        if self.undulating {
            self.found.terms.first_arrival(self.picks, pick)
        } else {
            (best.branches[pick], self.picks.times[pick] - best.residuals[pick])
        }
    }

    /// The layers to report: the mean of the time terms under the geophones, or the planes at mid-line.
    pub(super) fn layers(&self) -> Layers {
        let (best, planes) = (&self.found.best, &self.found.best.model.layers);
        let vertical = |stretch: f64| {
            Layers::new(planes.velocities().to_vec(), planes.thicknesses().iter().map(|h| h * stretch).collect())
        };
        let layers = match planes.thicknesses().first() {
            Some(_) if self.undulating => self.found.terms.mean_layers(self.picks.survey.receivers()),
            Some(top) if best.geometry == Geometry::Draped => {
                vertical(self.planar_depths(best, best.origin.x)[0] / top)
            }
            _ => None,
        };
        layers.unwrap_or_else(|| planes.clone())
    }

    pub(super) fn describe(&self) -> Answer {
        let explained: Vec<(usize, f64)> = (0..self.picks.len()).map(|pick| self.explain(pick)).collect();
        let layers = self.layer_facts(&explained);
        let ray = |ray: crate::Turning| Ray {
            offset: ray.offset,
            ray_parameter: ray.ray_parameter,
            intercept_time: ray.intercept_time,
            depth: ray.depth,
            velocity: 1.0 / ray.ray_parameter,
        };
        Answer {
            method: match self.found.best.geometry {
                _ if self.undulating => Method::TimeTerms,
                Geometry::Draped => Method::Parallel,
                Geometry::Level => Method::Level,
                Geometry::Dipping => Method::Dipping,
            },
            rms: rms(explained.iter().zip(&self.picks.times).map(|(wave, time)| time - wave.1)),
            reversed: self.found.dipping.as_ref().map(|fit| self.reversed(fit, layers.len())),
            time_terms: (layers.len() > 1).then(|| self.time_terms()),
            profile: self.smooth.iter().flat_map(Smooth::invert).map(ray).collect(),
            layers,
            ..Answer::default()
        }
    }

    fn layer_facts(&self, explained: &[(usize, f64)]) -> Vec<Layer> {
        let (best, layers) = (&self.found.best, self.layers());
        let count = layers.velocities().len();
        let layer = |index: usize| Layer {
            velocity: layers.velocities()[index],
            velocity_error: error(best, index),
            thickness: layers.thicknesses().get(index).copied(),
            thickness_error: error(best, count + index).filter(|_| index + 1 < count),
            depth: layers.depth(index),
            intercept_time: layers.intercept_time(index).filter(|_| index > 0),
            crossover_distance: layers.crossover_distance(index),
            picks: explained.iter().filter(|wave| wave.0 == index).count(),
        };
        (0..count).map(layer).collect()
    }

    /// The dipping planes of a `fit` of `count` layers.
    fn reversed(&self, fit: &Solution, count: usize) -> Reversed {
        let [left, right] = self.ends().map(|x| self.planar_depths(fit, x));
        let interface = |index: usize| Interface {
            dip: fit.model.dips[index].to_degrees(),
            dip_error: error(fit, 2 * count - 1 + index).map(f64::to_degrees),
            depths: [left[index], right[index]],
            apparent_velocities: fit.model.head_wave(index + 1).map(|wave| wave.apparent_velocities()),
        };
        let velocities = fit.model.layers.velocities().to_vec();
        Reversed {
            ends: self.ends(),
            velocities,
            interfaces: (0..count - 1).map(interface).collect(),
            rms: rms(fit.residuals.iter().copied()),
        }
    }

    fn time_terms(&self) -> Terms {
        let terms = &self.found.terms;
        let residual = |pick: usize| self.picks.times[pick] - terms.first_arrival(self.picks, pick).1;
        Terms {
            velocities: terms.slowness.iter().map(|slowness| 1.0 / slowness).collect(),
            surface_velocity: terms.cover.map(|cover| cover.0.surface_velocity),
            top_gradient: terms.cover.map(|cover| cover.0.gradient),
            rms: rms((0..self.picks.len()).map(residual)),
        }
    }
}

/// The standard error of a parameter of `fit`: its velocities, then its thicknesses, then its dips.
fn error(fit: &Solution, index: usize) -> Option<f64> {
    fit.errors.get(index).copied().filter(|error| error.is_finite())
}
