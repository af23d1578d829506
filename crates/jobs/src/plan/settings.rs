//! The weights of a job: their first guesses, and their record once chosen.

use seistomo_invert::{Open, Problem, Settings};
use seistomo_model::Ground;
use seistomo_model::statistics::{median, rounded};

use crate::job::keys::Keys;
use crate::job::number::{NonNegative, Positive};

/// The job's settings, with a first guess for each that it leaves open. Weights of layers matter
/// only to a `layered` reference.
pub(super) fn first_guess(keys: &Keys, problem: &Problem, ground: &Ground, layered: bool) -> (Settings, Open) {
    let asked = &keys.inversion;
    let reach = problem.picks.survey.longest_offset();
    let across = asked.horizontal_smoothing.map_or(rounded(reach / 3.0, 2), |length| length.0);
    let flattening = if ground.boreholes { 1.5 } else { 3.0 };
    let or = |value: Option<Positive>, guess: f64| value.map_or(guess, |value| value.0);
    let settings = Settings {
        damping: or(asked.damping, 8.0),
        interface_damping: or(asked.interface_damping, 3.0),
        layer_damping: or(asked.layer_damping, 8.0),
        reflector_damping: or(keys.reflector.damping, 3.0),
        reflector_smoothing: or(keys.reflector.smoothing, rounded(reach / 5.0, 2)),
        smoothing: [across, or(asked.vertical_smoothing, rounded(across / flattening, 2))],
        delay_error: asked
            .delay_error
            .map_or_else(|| 0.5 * median(problem.errors.iter().copied()).unwrap_or(0.0), |error| error.0),
        robust: asked.robust.unwrap_or(true),
        max_iterations: asked.max_iterations.unwrap_or(30),
    };
    let open = Open {
        damping: asked.damping.is_none(),
        interface_damping: asked.interface_damping.is_none() && layered,
        layer_damping: asked.layer_damping.is_none() && layered,
        reflector_damping: keys.reflector.damping.is_none() && problem.picks.survey.has_reflections(),
        delay_error: asked.delay_error.is_none(),
        errors: None,
    };
    (settings, open)
}

/// Writes the settings into the job, first rounding those that were chosen.
pub(super) fn record(keys: &mut Keys, settings: &mut Settings, layered: bool) {
    let settle =
        |key: &mut Option<Positive>, value: &mut f64| *value = key.get_or_insert(Positive(rounded(*value, 3))).0;
    if keys.reflector.jump.is_some() {
        settle(&mut keys.reflector.damping, &mut settings.reflector_damping);
        settle(&mut keys.reflector.smoothing, &mut settings.reflector_smoothing);
    }
    let keys = &mut keys.inversion;
    settle(&mut keys.damping, &mut settings.damping);
    if layered {
        settle(&mut keys.interface_damping, &mut settings.interface_damping);
        settle(&mut keys.layer_damping, &mut settings.layer_damping);
    }
    settle(&mut keys.horizontal_smoothing, &mut settings.smoothing[0]);
    settle(&mut keys.vertical_smoothing, &mut settings.smoothing[1]);
    settings.delay_error = keys.delay_error.get_or_insert(NonNegative(rounded(settings.delay_error, 3))).0;
    (keys.robust, keys.max_iterations) = (Some(settings.robust), Some(settings.max_iterations));
}
