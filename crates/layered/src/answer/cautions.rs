//! What a layered interpretation may have missed.

use seistomo_model::statistics::rms;

use super::refraction::Refraction;
use super::values::{Answer, Caution, Hidden};
use crate::{Layers, SPREAD_PER_CROSSOVER, fit_layers};

/// A hidden layer earns a warning if it could deepen a refractor by this fraction, the usual accuracy of a depth.
const BIAS: f64 = 0.1;
/// A refractor with fewer picks than this has no reliable slope.
const FEW_PICKS: usize = 5;
/// A smooth curve fits as well as segments if its misfit is within this factor, which is less than noise can tell.
const AS_WELL: f64 = 1.02;

/// The thickest layer that could lie unseen on each refractor.
pub(super) fn hidden_layers(layers: &Layers) -> Vec<Hidden> {
    let hidden = |refractor: usize| {
        let layer = layers.hidden_layer(refractor)?;
        Some(Hidden {
            above_layer: refractor + 1,
            velocity: layer.velocity,
            thickness: layer.thickness,
            depth: layer.depth,
        })
    };
    (1..layers.velocities().len()).filter_map(hidden).collect()
}

pub(super) fn all(refraction: &Refraction<'_>, answer: &Answer) -> Vec<Caution> {
    let layers = refraction.layers();
    let deepest = layers.velocities().len() - 1;
    let mut cautions = Vec::new();
    for hidden in &answer.hidden_layers {
        let depth = layers.depth(hidden.above_layer - 1);
        if hidden.depth > (1.0 + BIAS) * depth {
            cautions.push(Caution::HiddenLayer { hidden: hidden.clone(), depth });
        }
    }

    let longest = refraction.picks.survey.longest_offset();
    let needed = layers.crossover_distance(deepest).map_or(0.0, |crossover| SPREAD_PER_CROSSOVER * crossover);
    if deepest == 0 {
        // The crossover is 2h √((v₂ + v₁)/(v₂ − v₁)), which is 2√3 h where the velocity doubles.
        cautions.push(Caution::NoRefractor(longest / 12_f64.sqrt()));
    } else if longest < needed {
        cautions.push(Caution::ShortSpread { layer: deepest + 1, longest, needed });
    }
    if let Some(index) = answer.layers.iter().position(|layer| layer.picks < FEW_PICKS) {
        cautions.push(Caution::FewPicks { layer: index + 1, picks: answer.layers[index].picks });
    }
    if deepest > 0 && !refraction.found.reversed {
        cautions.push(Caution::NotReversed);
    } else if deepest > 0 && answer.pair.is_none() {
        cautions.push(Caution::NoPair(deepest + 1));
    }
    cautions.extend(gradient(refraction, deepest, answer.rms));
    cautions
}

/// A caution if a smooth curve fits as well as layers down to `deepest`, whose misfit is `layered`.
fn gradient(refraction: &Refraction<'_>, deepest: usize, layered: f64) -> Option<Caution> {
    let picks = refraction.picks;
    let (curve, segments) = refraction.smooth.as_ref().zip(fit_layers(picks, deepest + 1))?;
    let misfit = |time: &dyn Fn(f64) -> f64| {
        rms((0..picks.len()).map(|pick| picks.times[pick] - time(picks.survey.offset(pick))))
    };
    let smooth = misfit(&|offset| curve.time(offset));
    let straight = misfit(&|offset| segments.first_arrival(offset));
    // Undulation also rounds the corners of the curve of all shots, so it then takes more layers to raise a doubt.
    let many = deepest >= 2 + usize::from(refraction.undulating);
    ((many && smooth <= AS_WELL * straight) || (deepest > 0 && smooth <= layered)).then_some(Caution::Gradient(smooth))
}
