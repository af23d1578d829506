//! Reflection picks: a hyperbola for each phase, and the layers between them.

use std::collections::BTreeMap;

use seistomo_formats::InputError;
use seistomo_layered::{Hyperbola, dix, strip_water};
use seistomo_model::Picks;
use seistomo_model::statistics::rms;
use seistomo_report::{Chart, Figure, Mark, Quantity};

use super::answer::{Layer, LayersAnswer, Reflector};
use crate::Job;
use crate::input::Checked;

/// Adds the reflectors to `answer`, and their layers if it has none. Returns the T²–X² figure.
pub(super) fn add(job: &Job, checked: &Checked, answer: &mut LayersAnswer) -> Result<Figure, InputError> {
    let mut phases: BTreeMap<Option<i64>, Vec<usize>> = BTreeMap::new();
    for pick in checked.picks.survey.pairs_where(true) {
        phases.entry(checked.input.phases[checked.used[pick]]).or_default().push(pick);
    }
    let mut fits: Vec<(Option<i64>, Picks, Hyperbola)> = Vec::new();
    for (phase, own) in phases {
        let picks = checked.picks.select(&own);
        let picks = strip_water(&picks, checked.input.sea.as_ref()).into_owned();
        match Hyperbola::fit(&picks) {
            Some(hyperbola) => fits.push((phase, picks, hyperbola)),
            None => answer.warnings.push(format!(
                "the reflections{} do not lie on a hyperbola",
                phase.map_or(String::new(), |p| format!(" of phase {p}"))
            )),
        }
    }
    if fits.is_empty() && answer.layers.is_empty() {
        return Err(InputError::new(
            job.path(),
            "the picks do not lie on a hyperbola",
            "give reflections at several offsets, with a `phase` for each reflector",
        ));
    }
    fits.sort_by(|a, b| a.2.vertical_time.total_cmp(&b.2.vertical_time));

    // Squares of the units that the offsets and the times read best in.
    let far = checked.picks.survey.longest_offset() >= 5000.0;
    let (length, time, labels) = if far {
        (1e3, 1.0, ["Offset² (km²)", "Time² (s²)"])
    } else {
        (1.0, 1e-3, ["Offset² (m²)", "Time² (ms²)"])
    };
    let mut chart = Chart::new("T²–X²", (labels[0], Quantity::Number), (labels[1], Quantity::Number));
    let squared = |x: f64, t: f64| [(x / length).powi(2), (t / time).powi(2)];
    let intervals = dix(&fits.iter().map(|fit| fit.2).collect::<Vec<_>>());
    for (index, ((phase, picks, hyperbola), interval)) in fits.iter().zip(&intervals).enumerate() {
        let offset = |pick: usize| picks.survey.offset(pick);
        chart.add(
            "",
            Mark::Dots,
            index,
            (0..picks.len()).step_by(picks.len() / 3000 + 1).map(|pick| squared(offset(pick), picks.times[pick])),
        );
        chart.add(
            format!("{:.0} m/s", hyperbola.velocity),
            Mark::Line,
            index,
            [0.0, picks.survey.longest_offset()].map(|x| squared(x, hyperbola.time(x))),
        );
        if interval.is_none() {
            answer.warnings.push(format!(
                "the RMS velocity falls too fast at reflector {} for Dix's formula; check its picks, and for dip",
                index + 1
            ));
        }
        if picks.survey.longest_offset() > hyperbola.velocity * hyperbola.vertical_time && index > 0 {
            answer.warnings.push(format!("the offsets of reflector {} exceed twice its depth, where a hyperbola overstates the velocity; set picks.max_offset", index + 1));
        }
        answer.reflectors.push(Reflector {
            phase: *phase,
            vertical_time: hyperbola.vertical_time,
            rms_velocity: hyperbola.velocity,
            interval_velocity: interval.map(|layer| layer.0),
            thickness: interval.map(|layer| layer.1),
            picks: picks.len(),
            rms: rms((0..picks.len()).map(|pick| picks.times[pick] - hyperbola.time(offset(pick)))),
        });
    }
    if answer.layers.is_empty() {
        let mut depth = 0.0;
        for ((velocity, thickness), reflector) in intervals.into_iter().map_while(|layer| layer).zip(&answer.reflectors)
        {
            answer.layers.push(Layer {
                velocity,
                thickness: Some(thickness),
                depth,
                picks: reflector.picks,
                ..Layer::default()
            });
            depth += thickness;
        }
        (answer.method, answer.rms) =
            ("dix", rms(answer.reflectors.iter().flat_map(|r| std::iter::repeat_n(r.rms, r.picks))));
    }
    Ok(chart.draw(1, 380.0))
}
