//! What a layered interpretation may have missed.

use seistomo_layered::{SPREAD_PER_CROSSOVER, fit_layers};
use seistomo_model::statistics::{rms, rounded};
use seistomo_report::{format_length, format_time};

use super::Refraction;
use super::answer::{Hidden, LayersAnswer};

/// A hidden layer earns a warning if it could deepen a refractor by this fraction.
const BIAS: f64 = 0.1;
/// A refractor with fewer picks than this has no reliable slope.
const FEW_PICKS: usize = 5;

pub(super) fn add(refraction: &Refraction<'_>, answer: &mut LayersAnswer) {
    let (layers, picks, found) = (refraction.layers(), refraction.picks, &refraction.found);
    let (deepest, longest) = (layers.velocities().len() - 1, picks.survey.longest_offset());
    let hidden = |refractor: usize| {
        let layer = layers.hidden_layer(refractor)?;
        Some(Hidden {
            above_layer: refractor + 1,
            velocity: layer.velocity,
            thickness: layer.thickness,
            depth: layer.depth,
        })
    };
    answer.hidden_layers = (1..=deepest).filter_map(hidden).collect();
    for hidden in
        answer.hidden_layers.iter().filter(|hidden| hidden.depth > (1.0 + BIAS) * layers.depth(hidden.above_layer - 1))
    {
        answer.warnings.push(format!(
            "a hidden layer of {} m/s could be up to {} thick on layer {}, and put its top at {} and not {}",
            rounded(hidden.velocity, 2),
            format_length(hidden.thickness),
            hidden.above_layer,
            format_length(hidden.depth),
            format_length(layers.depth(hidden.above_layer - 1))
        ));
    }

    let needed = layers.crossover_distance(deepest).map_or(0.0, |crossover| SPREAD_PER_CROSSOVER * crossover);
    if deepest == 0 {
        // The crossover is 2h √((v₂ + v₁)/(v₂ − v₁)), which is 2√3 h where the velocity doubles.
        let depth = format_length(longest / 12_f64.sqrt());
        answer.warnings.push(format!(
            "no refractor is seen; the spread is too short for one of twice the velocity deeper than {depth}"
        ));
    } else if longest < needed {
        let (longest, needed) = (format_length(longest), format_length(needed));
        answer.warnings.push(format!(
            "the spread is too short to define layer {} well: offsets reach {longest}, and it needs {needed}",
            deepest + 1
        ));
    }
    if let Some(index) = answer.layers.iter().position(|layer| layer.picks < FEW_PICKS) {
        answer.warnings.push(format!("layer {} rests on only {} picks", index + 1, answer.layers[index].picks));
    }
    if deepest > 0 && !found.reversed {
        answer
            .warnings
            .push("the line is shot one way only, so a dip cannot be told from a velocity; add a reversed shot".into());
    }
    if deepest > 0 && found.reversed && answer.pair.is_none() {
        answer.warnings.push(format!(
            "no two shots share three geophones on layer {}, so there is no plus-minus or GRM depth",
            deepest + 1
        ));
    }
    if let Some((smooth, segments)) = refraction.smooth.as_ref().zip(fit_layers(picks, deepest + 1)) {
        let misfit = |time: &dyn Fn(f64) -> f64| {
            rms((0..picks.len()).map(|pick| picks.times[pick] - time(picks.survey.offset(pick))))
        };
        let (misfit, straight) =
            (misfit(&|offset| smooth.time(offset)), misfit(&|offset| segments.first_arrival(offset)));
        // Undulation also rounds the corners of the curve of all shots, so it then takes more layers to raise a doubt.
        let many = deepest >= 2 + usize::from(refraction.undulating);
        if (many && misfit <= 1.02 * straight) || (deepest > 0 && misfit <= answer.rms) {
            let misfit = format_time(misfit);
            answer.warnings.push(format!(
                "a smooth curve fits as well as straight segments ({misfit} RMS), so the layers may be steps in a gradient; see its Herglotz-Wiechert profile"
            ));
        }
    }
}
