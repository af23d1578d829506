//! The first guess of each weight that the user leaves open.

use seistomo_invert::{Open, Problem, Settings};
use seistomo_model::Ground;
use seistomo_model::statistics::{median, rounded};

use crate::options::Options;

/// The weights that the chooser starts from. Each is the inverse of a usual change of logarithm over a
/// correlation length: an eighth for a velocity, and a third for a thickness or a depth.
const VELOCITY_WEIGHT: f64 = 8.0;
const THICKNESS_WEIGHT: f64 = 3.0;
/// The longest offset over the correlation length of the velocities, and over that of the reflector.
const OFFSET_PER_SMOOTHING: f64 = 3.0;
const OFFSET_PER_REFLECTOR_SMOOTHING: f64 = 5.0;
/// The horizontal correlation length over the vertical: under a surface line, and between boreholes,
/// whose rays resolve depth better than distance.
const FLATTENING: (f64, f64) = (3.0, 1.5);
/// The shots' delays over the error of a pick. Most triggers are better than the picks.
const DELAY_PER_ERROR: f64 = 0.5;
/// Several times what an inversion usually needs.
const MOST_ITERATIONS: usize = 30;

/// The settings, with a first guess for each that is open. Weights of layers matter only if `layered`.
pub(crate) fn first_guess(options: &Options, problem: &Problem, ground: &Ground, layered: bool) -> (Settings, Open) {
    let (asked, reflector) = (&options.weights, &options.reflector);
    let reach = problem.picks.survey.longest_offset();
    let across = asked.horizontal_smoothing.unwrap_or(rounded(reach / OFFSET_PER_SMOOTHING, 2));
    let flattening = if ground.boreholes { FLATTENING.1 } else { FLATTENING.0 };
    let usual_error = || median(problem.errors.iter().copied()).unwrap_or(0.0);
    let settings = Settings {
        damping: asked.damping.unwrap_or(VELOCITY_WEIGHT),
        interface_damping: asked.interface_damping.unwrap_or(THICKNESS_WEIGHT),
        layer_damping: asked.layer_damping.unwrap_or(VELOCITY_WEIGHT),
        reflector_damping: reflector.damping.unwrap_or(THICKNESS_WEIGHT),
        reflector_smoothing: reflector.smoothing.unwrap_or(rounded(reach / OFFSET_PER_REFLECTOR_SMOOTHING, 2)),
        smoothing: [across, asked.vertical_smoothing.unwrap_or(rounded(across / flattening, 2))],
        delay_error: asked.delay_error.unwrap_or_else(|| DELAY_PER_ERROR * usual_error()),
        robust: asked.robust.unwrap_or(true),
        max_iterations: asked.max_iterations.unwrap_or(MOST_ITERATIONS),
    };
    let open = Open {
        damping: asked.damping.is_none(),
        interface_damping: asked.interface_damping.is_none() && layered,
        layer_damping: asked.layer_damping.is_none() && layered,
        reflector_damping: reflector.damping.is_none() && problem.picks.survey.has_reflections(),
        delay_error: asked.delay_error.is_none(),
        errors: None,
    };
    (settings, open)
}

/// `settings` with those that were `open` rounded to three digits, so that they read well in a job file.
pub(crate) fn tidied(mut settings: Settings, open: Open) -> Settings {
    for (weight, was_open) in [
        (&mut settings.damping, open.damping),
        (&mut settings.interface_damping, open.interface_damping),
        (&mut settings.layer_damping, open.layer_damping),
        (&mut settings.reflector_damping, open.reflector_damping),
        (&mut settings.delay_error, open.delay_error),
    ] {
        if was_open {
            *weight = rounded(*weight, 3);
        }
    }
    settings
}
