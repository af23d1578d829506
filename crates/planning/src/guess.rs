//! The ground that is expected before a survey, and the depth of its rock.

use seistomo_model::{Geology, Polyline};
use seistomo_strategy::DEEPEST_RAY;

/// The steps in which a column is searched for its rock, and the halvings that then place it to a millionth of one.
const STEPS: u32 = 2000;
const HALVINGS: usize = 20;
/// The places along a line at which the guess is looked at.
pub(crate) const PLACES: u32 = 64;

/// A guess at the ground.
#[derive(Clone, Debug)]
pub struct Guess {
    pub(crate) geology: Geology,
    pub(crate) surface: Polyline,
    /// The velocity at which rock begins, in m/s.
    pub velocity: f64,
    /// How far under its last contact rock is looked for, in metres.
    reach: f64,
}

/// The guess has no top of rock anywhere on the line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unreached {
    /// The ground is slower everywhere.
    Never {
        /// Down to this depth, in metres.
        depth: f64,
        /// Its greatest velocity above that.
        fastest: f64,
    },
    /// The ground is rock from its surface everywhere. This is its least velocity there.
    AtSurface(f64),
}

/// The middles of [`PLACES`] equal parts of a line from zero to `length`.
pub(crate) fn places(length: f64) -> impl ExactSizeIterator<Item = f64> + Clone {
    (0..PLACES).map(move |place| (f64::from(place) + 0.5) / f64::from(PLACES) * length)
}

impl Guess {
    /// The guess that `geology` lies under `surface`, for spreads from x = 0 of up to this `length`.
    pub fn new(geology: Geology, surface: Polyline, velocity: f64, length: f64) -> Result<Self, Unreached> {
        let guess = Self { geology, surface, velocity, reach: DEEPEST_RAY * length };
        let depths: Vec<Option<f64>> = places(length).map(|x| guess.depth(x)).collect();
        if depths.iter().all(Option::is_none) {
            let x = 0.5 * length;
            let fastest = guess.steps(x).map(|depth| guess.velocity_at(x, depth)).fold(0.0, f64::max);
            return Err(Unreached::Never { depth: guess.bottom(x), fastest });
        }
        if depths.iter().all(|&depth| depth == Some(0.0)) {
            let slowest = places(length).map(|x| guess.velocity_at(x, 0.0)).fold(f64::INFINITY, f64::min);
            return Err(Unreached::AtSurface(slowest));
        }
        Ok(guess)
    }

    pub(crate) fn velocity_at(&self, x: f64, depth: f64) -> f64 {
        self.geology.velocity_at(&self.surface, x, depth)
    }

    fn bottom(&self, x: f64) -> f64 {
        self.geology.contacts(&self.surface, x).last().unwrap_or(&0.0) + self.reach
    }

    fn steps(&self, x: f64) -> impl Iterator<Item = f64> {
        let bottom = self.bottom(x);
        (0..=STEPS).map(move |step| f64::from(step) / f64::from(STEPS) * bottom)
    }

    /// The depth of the rock at `x`, if there is any within reach.
    pub fn depth(&self, x: f64) -> Option<f64> {
        let is_rock = |depth: f64| self.velocity_at(x, depth) >= self.velocity;
        let mut below = self.steps(x).find(|&depth| is_rock(depth))?;
        let mut above = (below - self.bottom(x) / f64::from(STEPS)).max(0.0);
        for _ in 0..HALVINGS {
            let middle = above.midpoint(below);
            *(if is_rock(middle) { &mut below } else { &mut above }) = middle;
        }
        Some(below)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use seistomo_model::{Bottom, Stratum};

    use super::*;

    /// Level layers, each as its velocity, gradient and thickness, for spreads of up to 100 m.
    pub fn level(layers: &[[f64; 3]], rock: f64) -> Result<Guess, Unreached> {
        let stratum = |&[velocity, gradient, thickness]: &[f64; 3]| Stratum {
            velocity,
            gradient,
            bottom: if thickness > 0.0 { Bottom::Thickness(thickness) } else { Bottom::None },
        };
        let geology = Geology {
            layers: layers.iter().map(stratum).collect(),
            bodies: Vec::new(),
            reflecting: Vec::new(),
            anisotropy: None,
        };
        Guess::new(geology, Polyline::level(7.0), rock, 100.0)
    }

    #[test]
    fn rock_begins_at_a_jump_or_within_a_gradient() {
        let layers = [[400.0, 50.0, 6.0], [2000.0, 20.0, 0.0]];
        for (velocity, depth) in [(500.0, 2.0), (1500.0, 6.0), (2500.0, 31.0)] {
            assert!((level(&layers, velocity).unwrap().depth(30.0).unwrap() - depth).abs() < 1e-6);
        }
    }

    #[test]
    fn a_velocity_beyond_the_reach_of_any_ray_or_at_the_surface_is_refused() {
        let layers = [[400.0, 50.0, 6.0], [2000.0, 20.0, 0.0]];
        assert_eq!(level(&layers, 3100.0).unwrap_err(), Unreached::Never { depth: 56.0, fastest: 3000.0 });
        assert_eq!(level(&layers, 400.0).unwrap_err(), Unreached::AtSurface(400.0));
    }
}
