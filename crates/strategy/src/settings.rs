//! The settings of the objective function, and the first guess of each that the user leaves open.

use seistomo_invert::Weights;
use seistomo_invert::parts::{Delays, Departure, LAYER_VELOCITY, Reflectors, THICKNESS};
use seistomo_model::statistics::rounded;
use seistomo_model::{Survey, Terrain};

use crate::aperture::Aperture;
use crate::options::Options;
use crate::recipe::Recipe;

/// The longest offset over the correlation length of the velocities and of the reflector.
const OFFSET_PER_SMOOTHING: f64 = 4.0;
/// The horizontal correlation length over the vertical: under a surface line, and between boreholes,
/// whose rays resolve depth better than distance.
const FLATTENING: (f64, f64) = (3.0, 1.5);
/// The shots' delays over the error of a pick. Most triggers are better than the picks.
const DELAY_PER_ERROR: f64 = 0.5;
/// Several times what an inversion usually needs.
const MOST_ITERATIONS: usize = 30;
/// Chosen weights, sizes and errors keep this many digits, so that they read well in a job file.
pub(crate) const DIGITS: usize = 3;

/// The weights of the objective function, and the iteration limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// Weight of the departure from the reference model.
    pub damping: f64,
    /// Weight of the lateral changes in the layers' thicknesses.
    pub interface_damping: f64,
    /// Weight of the lateral changes in the layers' velocities.
    pub layer_damping: f64,
    /// Weight of the reflector's departure from its start.
    pub reflector_damping: f64,
    /// Correlation length of that departure, in metres.
    pub reflector_smoothing: f64,
    /// Horizontal and vertical correlation length of the departure, in metres.
    pub smoothing: [f64; 2],
    /// Standard deviation of the shot delays, in seconds; zero for none.
    pub delay_error: f64,
    /// Whether large residuals are down-weighted.
    pub robust: bool,
    /// The most Gauss-Newton iterations.
    pub max_iterations: usize,
}

impl Settings {
    /// Those that `options` give, with a first guess for each that is open. `error` is that of a usual pick.
    pub(crate) fn first_guess(options: &Options, survey: &Survey, terrain: &Terrain, error: f64) -> Self {
        let (asked, reflector, reach) = (&options.weights, &options.reflector, survey.longest_offset());
        let is_crosshole = Aperture::of(survey, terrain) == Aperture::Crosshole;
        let across = asked.horizontal_smoothing.unwrap_or(rounded(reach / OFFSET_PER_SMOOTHING, 2));
        let flattening = if is_crosshole { FLATTENING.1 } else { FLATTENING.0 };
        let settings = Self {
            damping: 0.0,
            interface_damping: 0.0,
            layer_damping: 0.0,
            reflector_damping: 0.0,
            reflector_smoothing: reflector.smoothing.unwrap_or(rounded(reach / OFFSET_PER_SMOOTHING, 2)),
            smoothing: [across, asked.vertical_smoothing.unwrap_or(rounded(across / flattening, 2))],
            delay_error: DELAY_PER_ERROR * error,
            robust: asked.robust.unwrap_or(true),
            max_iterations: asked.max_iterations.unwrap_or(MOST_ITERATIONS),
        };
        settings.with_weights(&Weights::default(), options)
    }

    /// The same, with the delays that are expected of picks with this `error`. Delays that are off stay off.
    pub(crate) fn expecting_delays(self, error: f64) -> Self {
        Self { delay_error: if self.delay_error > 0.0 { DELAY_PER_ERROR * error } else { 0.0 }, ..self }
    }

    /// The same, with each weight that `options` give, and else the one that was `found`.
    pub(crate) fn with_weights(self, found: &Weights, options: &Options) -> Self {
        let (asked, tidy) = (&options.weights, |weight| rounded(found.get(weight), DIGITS));
        let delay_error = self.delays().map_or(0.0, |delays| rounded(1.0 / found.get(delays.weight()), DIGITS));
        Self {
            damping: asked.damping.unwrap_or(tidy(Departure::WEIGHT)),
            interface_damping: asked.interface_damping.unwrap_or(tidy(THICKNESS)),
            layer_damping: asked.layer_damping.unwrap_or(tidy(LAYER_VELOCITY)),
            reflector_damping: options.reflector.damping.unwrap_or(tidy(Reflectors::WEIGHT)),
            delay_error: asked.delay_error.unwrap_or(delay_error),
            ..self
        }
    }

    /// The same, with velocities that may vary by this `factor` more.
    pub(crate) fn loosened(self, factor: f64) -> Self {
        let [damping, interface_damping, layer_damping] =
            [self.damping, self.interface_damping, self.layer_damping].map(|weight| weight / factor);
        Self { damping, interface_damping, layer_damping, ..self }
    }

    /// The shots' delays, unless they are off.
    pub(crate) fn delays(&self) -> Option<Delays> {
        (self.delay_error > 0.0).then_some(Delays { expected: self.delay_error })
    }

    /// Its weights, as the parts know them.
    pub(crate) fn weights(&self) -> Weights {
        let mut weights = Weights::default();
        weights.set(Departure::WEIGHT, self.damping);
        weights.set(THICKNESS, self.interface_damping);
        weights.set(LAYER_VELOCITY, self.layer_damping);
        weights.set(Reflectors::WEIGHT, self.reflector_damping);
        self.delays().into_iter().for_each(|delays| weights.set(delays.weight(), 1.0 / self.delay_error));
        weights
    }
}

/// Whether `options` leave open a weight that `recipe` has.
pub(crate) fn any_open(options: &Options, recipe: &Recipe) -> bool {
    let asked = &options.weights;
    asked.damping.and(asked.delay_error).is_none()
        || (recipe.has_layers() && asked.interface_damping.and(asked.layer_damping).is_none())
        || (recipe.reflector.is_some() && options.reflector.damping.is_none())
}
