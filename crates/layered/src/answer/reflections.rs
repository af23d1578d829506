//! Reflection picks: a hyperbola for each phase, and the layers between them.

use seistomo_model::Picks;
use seistomo_model::statistics::rms;

use super::values::{Answer, Caution, Layer, Method, Reflector};
use crate::{Hyperbola, dix};

/// The reflections of one phase, and their hyperbola.
#[derive(Clone, Debug)]
pub struct Moveout {
    /// The phase.
    pub phase: Option<i64>,
    /// Its picks.
    pub picks: Picks,
    /// The hyperbola through them.
    pub hyperbola: Hyperbola,
}

impl Answer {
    /// Adds a reflector for each of the `phases` that lies on a hyperbola, and their layers if there are no
    /// others. Returns those phases, earliest first.
    pub fn add_reflections(&mut self, phases: impl IntoIterator<Item = (Option<i64>, Picks)>) -> Vec<Moveout> {
        let mut moveouts = Vec::new();
        for (phase, picks) in phases {
            match Hyperbola::fit(&picks) {
                Some(hyperbola) => moveouts.push(Moveout { phase, picks, hyperbola }),
                None => self.cautions.push(Caution::NoHyperbola(phase)),
            }
        }
        moveouts.sort_by(|a, b| a.hyperbola.vertical_time.total_cmp(&b.hyperbola.vertical_time));

        let intervals = dix(&moveouts.iter().map(|moveout| moveout.hyperbola).collect::<Vec<_>>());
        for (index, (Moveout { phase, picks, hyperbola }, interval)) in moveouts.iter().zip(intervals).enumerate() {
            if interval.is_none() {
                self.cautions.push(Caution::NoDixVelocity(index + 1));
            }
            // Under one layer the hyperbola is exact at any offset.
            if index > 0 && picks.survey.longest_offset() > hyperbola.velocity * hyperbola.vertical_time {
                self.cautions.push(Caution::WideAngles(index + 1));
            }
            self.reflectors.push(Reflector {
                phase: *phase,
                vertical_time: hyperbola.vertical_time,
                rms_velocity: hyperbola.velocity,
                interval_velocity: interval.map(|layer| layer.0),
                thickness: interval.map(|layer| layer.1),
                picks: picks.len(),
                rms: rms((0..picks.len()).map(|pick| picks.times[pick] - hyperbola.time(picks.survey.offset(pick)))),
            });
        }
        if self.layers.is_empty() {
            self.add_dix_layers();
        }
        moveouts
    }

    fn add_dix_layers(&mut self) {
        let mut depth = 0.0;
        for reflector in &self.reflectors {
            let Some((velocity, thickness)) = reflector.interval_velocity.zip(reflector.thickness) else { break };
            self.layers.push(Layer {
                velocity,
                thickness: Some(thickness),
                depth,
                picks: reflector.picks,
                ..Layer::default()
            });
            depth += thickness;
        }
        self.method = Method::Dix;
        self.rms =
            rms(self.reflectors.iter().flat_map(|reflector| std::iter::repeat_n(reflector.rms, reflector.picks)));
    }
}
