//! The weights that make the picks most probable.
//!
//! Such a weight gives its penalty a value equal to the number of parameters that the picks determine in its
//! group (MacKay, 1992).

use crate::Settings;
use crate::group::{ByGroup, Group};

/// The power of the ratio by which a weight changes. MacKay's own ½ converges more slowly.
const ADAPTATION: f64 = 0.6;
/// A weight changes by no more than this factor in the first step, so that the smooth part of the model is found
/// first. The limit then rises by the second number at each step.
const LARGEST_FACTOR: (f64, f64) = (1.2, 0.1);

/// The first guess of each weight counts as this many determined parameters. That steadies the weights of the
/// groups of which the picks say little, and of those that can stand in for each other.
fn belief(group: Group) -> f64 {
    match group {
        Group::Thicknesses => 10.0,
        Group::LayerVelocities => 8.0,
        Group::Departure => 4.0,
        Group::Delays | Group::Reflector | Group::Beds | Group::Profile => 2.0,
    }
}

/// `settings` one step nearer to those weights after so many `steps`, given their `first` guesses, and for each group the number of
/// parameters `resolved` and the value of its penalty.
pub(super) fn adapted(
    settings: Settings,
    steps: usize,
    first: Settings,
    resolved: &ByGroup<f64>,
    penalties: &ByGroup<f64>,
) -> Settings {
    let most = LARGEST_FACTOR.0 + LARGEST_FACTOR.1 * steps as f64;
    let adapt = |group: Group, weight: fn(&Settings) -> f64| {
        // The belief resists a fall firmly but a rise only gently, or it would cap the weight where
        // the ground is plain, and noise would be fitted.
        let risen = weight(&settings) / weight(&first);
        let pull = risen.powi(2).min(risen.sqrt());
        let ratio = (resolved[group].max(0.0) + belief(group)) / (penalties[group] + belief(group) * pull);
        weight(&settings) * ratio.powf(ADAPTATION).clamp(1.0 / most, most)
    };
    let has_delays = first.delay_error > 0.0;
    Settings {
        damping: adapt(Group::Departure, |settings| settings.damping),
        interface_damping: adapt(Group::Thicknesses, |settings| settings.interface_damping),
        layer_damping: adapt(Group::LayerVelocities, |settings| settings.layer_damping),
        reflector_damping: adapt(Group::Reflector, |settings| settings.reflector_damping),
        bed_damping: adapt(Group::Beds, |settings| settings.bed_damping),
        delay_error: if has_delays { 1.0 / adapt(Group::Delays, |settings| 1.0 / settings.delay_error) } else { 0.0 },
        ..settings
    }
}
