//! The words for a layered interpretation.

use seistomo_layered::answer::{Answer, Caution, Interface, Layer, Method, Pair, Reflector, Reversed, Terms};
use seistomo_model::statistics::rounded;

use super::table::{number, table};
use crate::{format_length, format_time};

/// An error under this fraction of its value, or a dip's under this many degrees, is rounding in exact picks.
const EXACT: f64 = 1e-5;
const EXACT_DIP: f64 = 1e-3;

/// The answer as tables and sentences.
pub fn text(answer: &Answer) -> String {
    let mut text = layers(answer);
    text.extend(answer.time_terms.as_ref().and_then(curved_cover));
    text.extend(answer.reversed.as_ref().map(dipping_planes));
    text.extend(answer.pair.as_ref().map(reciprocal_methods));
    text.extend((!answer.reflectors.is_empty()).then(|| reflections(&answer.reflectors)));
    text
}

fn uncertain(value: Option<f64>, error: Option<f64>) -> String {
    match value.zip(error).filter(|(value, error)| *error > EXACT * value.abs()) {
        Some((value, error)) => format!("{} ± {}", number(value), rounded(error, 2)),
        None => number(value),
    }
}

fn layers(answer: &Answer) -> String {
    let method = match answer.method {
        Method::TimeTerms => "Undulating layers, by time terms (the mean along the line)",
        Method::Parallel => "Layers parallel to the ground",
        Method::Level => "Level layers under the topography (at its mean elevation)",
        Method::Dipping => "Dipping layers (at the middle of the line)",
        Method::Dix => "Layers from reflections",
    };
    let row = |(index, layer): (usize, &Layer)| {
        vec![
            (index + 1).to_string(),
            uncertain(Some(layer.velocity), layer.velocity_error),
            uncertain(layer.thickness, layer.thickness_error),
            number(layer.depth),
            number(layer.crossover_distance),
            layer.picks.to_string(),
        ]
    };
    let headings = ["layer", "velocity (m/s)", "thickness (m)", "top (m)", "crossover (m)", "picks"];
    let rows = table(&headings, answer.layers.iter().enumerate().map(row));
    format!("{method}, fitted to {} RMS\n{rows}", format_time(answer.rms))
}

fn curved_cover(terms: &Terms) -> Option<String> {
    let (velocity, gradient) = (number(terms.surface_velocity?), number(terms.top_gradient?));
    Some(format!(
        "The direct wave is curved: the time terms take the top layer as {velocity} m/s, plus {gradient} for each metre.\n"
    ))
}

fn dipping_planes(Reversed { ends, velocities, interfaces, rms }: &Reversed) -> String {
    let row = |(index, interface): (usize, &Interface)| {
        let dip = uncertain(
            Some((interface.dip * 1e3).round() / 1e3),
            interface.dip_error.filter(|&error| error > EXACT_DIP),
        );
        vec![
            (index + 2).to_string(),
            number(velocities[index + 1]),
            dip,
            number(interface.depths[0]),
            number(interface.depths[1]),
        ]
    };
    let [left, right] = ends.map(|x| format!("top at x = {} (m)", rounded(x, 6)));
    let rows =
        table(&["layer", "true velocity (m/s)", "dip (°)", &left, &right], interfaces.iter().enumerate().map(row));
    format!("\nAs dipping planes, from reversed shots, fitted to {} RMS\n{rows}", format_time(*rms))
}

fn reciprocal_methods(pair: &Pair) -> String {
    let [left, right] = pair.shots.map(|x| rounded(x, 6));
    let (plus_minus, grm) = (number(pair.plus_minus_velocity), number(pair.grm_velocity));
    let xy = format_length(pair.xy);
    format!(
        "\nThe shots at x = {left} and {right} m give {plus_minus} m/s by plus-minus, and {grm} m/s by the GRM with XY = {xy}.\n"
    )
}

fn reflections(reflectors: &[Reflector]) -> String {
    let row = |r: &Reflector| {
        let phase = r.phase.map_or("-".into(), |phase| phase.to_string());
        vec![
            phase,
            format_time(r.vertical_time),
            number(r.rms_velocity),
            number(r.interval_velocity),
            number(r.thickness),
            format_time(r.rms),
        ]
    };
    let headings = ["phase", "vertical time", "RMS velocity (m/s)", "Dix velocity (m/s)", "thickness (m)", "misfit"];
    format!("\nReflections, by T²–X²\n{}", table(&headings, reflectors.iter().map(row)))
}

/// The warning for a caution.
pub fn warning(caution: &Caution) -> String {
    match *caution {
        Caution::HiddenLayer { ref hidden, depth } => format!(
            "a hidden layer of {} m/s could be up to {} thick on layer {}, and put its top at {} and not {}",
            rounded(hidden.velocity, 2),
            format_length(hidden.thickness),
            hidden.above_layer,
            format_length(hidden.depth),
            format_length(depth)
        ),
        Caution::NoRefractor(depth) => {
            let depth = format_length(depth);
            format!("no refractor is seen; the spread is too short for one of twice the velocity deeper than {depth}")
        }
        Caution::ShortSpread { layer, longest, needed } => {
            let (longest, needed) = (format_length(longest), format_length(needed));
            format!(
                "the spread is too short to define layer {layer} well: offsets reach {longest}, and it needs {needed}"
            )
        }
        Caution::FewPicks { layer, picks } => format!("layer {layer} rests on only {picks} picks"),
        Caution::NotReversed => {
            "the line is shot one way only, so a dip cannot be told from a velocity; add a reversed shot".into()
        }
        Caution::NoPair(layer) => {
            format!("no two shots share three geophones on layer {layer}, so there is no plus-minus or GRM depth")
        }
        Caution::Gradient(misfit) => format!(
            "a smooth curve fits as well as straight segments ({} RMS), so the layers may be steps in a gradient; see its Herglotz-Wiechert profile",
            format_time(misfit)
        ),
        Caution::NoHyperbola(phase) => {
            let phase = phase.map_or(String::new(), |phase| format!(" of phase {phase}"));
            format!("the reflections{phase} do not lie on a hyperbola")
        }
        Caution::NoDixVelocity(reflector) => format!(
            "the RMS velocity falls too fast at reflector {reflector} for Dix's formula; check its picks, and for dip"
        ),
        Caution::WideAngles(reflector) => format!(
            "the offsets of reflector {reflector} exceed twice its depth, where a hyperbola overstates the velocity; set picks.max_offset"
        ),
    }
}
