//! What `layers` found, as JSON and as text. `docs/layers.md` explains each key.

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use seistomo_model::statistics::rounded;
use seistomo_report::{format_length, format_time};
use serde::Serialize;

use crate::text::{figure, table};

/// A layered interpretation.
#[derive(Clone, Debug, Default, Serialize)]
pub struct LayersAnswer {
    pub(super) layers: Vec<Layer>,
    pub(super) method: &'static str,
    pub(super) rms: f64,
    pub(super) reversed: Option<Reversed>,
    pub(super) time_terms: Option<Terms>,
    pub(super) pair: Option<Pair>,
    pub(super) hidden_layers: Vec<Hidden>,
    pub(super) profile: Vec<Ray>,
    pub(super) reflectors: Vec<Reflector>,
    pub(super) warnings: Vec<String>,
    /// The files written.
    #[serde(skip)]
    pub files: Vec<PathBuf>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Layer {
    pub velocity: f64,
    pub velocity_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thickness: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thickness_error: Option<f64>,
    pub depth: f64,
    pub intercept_time: Option<f64>,
    pub crossover_distance: Option<f64>,
    pub picks: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Reversed {
    pub ends: [f64; 2],
    pub velocities: Vec<f64>,
    pub interfaces: Vec<Interface>,
    pub rms: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Interface {
    pub dip: f64,
    pub dip_error: Option<f64>,
    pub depths: [f64; 2],
    pub apparent_velocities: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Terms {
    pub velocities: Vec<f64>,
    pub surface_velocity: Option<f64>,
    pub top_gradient: Option<f64>,
    pub rms: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Pair {
    pub shots: [f64; 2],
    pub reciprocal_time: f64,
    pub xy: f64,
    pub plus_minus_velocity: Option<f64>,
    pub grm_velocity: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Hidden {
    pub above_layer: usize,
    pub velocity: f64,
    pub thickness: f64,
    pub depth: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Ray {
    pub offset: f64,
    pub ray_parameter: f64,
    pub intercept_time: f64,
    pub depth: f64,
    pub velocity: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Reflector {
    pub phase: Option<i64>,
    pub vertical_time: f64,
    pub rms_velocity: f64,
    pub interval_velocity: Option<f64>,
    pub thickness: Option<f64>,
    pub picks: usize,
    pub rms: f64,
}

fn uncertain(value: Option<f64>, error: Option<f64>) -> String {
    match value.zip(error).filter(|(value, error)| *error > 1e-5 * value.abs()) {
        Some((value, error)) => format!("{} ± {}", figure(value), rounded(error, 2)),
        None => figure(value),
    }
}

impl Display for LayersAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let method = match self.method {
            "time_terms" => "Undulating layers, by time terms (the mean along the line)",
            "parallel" => "Layers parallel to the ground",
            "level" => "Level layers under the topography (at its mean elevation)",
            "dipping" => "Dipping layers (at the middle of the line)",
            _ => "Layers from reflections",
        };
        let row = |(index, layer): (usize, &Layer)| {
            let (velocity, thickness) = (
                uncertain(Some(layer.velocity), layer.velocity_error),
                uncertain(layer.thickness, layer.thickness_error),
            );
            vec![
                (index + 1).to_string(),
                velocity,
                thickness,
                figure(layer.depth),
                figure(layer.crossover_distance),
                layer.picks.to_string(),
            ]
        };
        let headings = ["layer", "velocity (m/s)", "thickness (m)", "top (m)", "crossover (m)", "picks"];
        write!(
            f,
            "{method}, fitted to {} RMS\n{}",
            format_time(self.rms),
            table(&headings, self.layers.iter().enumerate().map(row))
        )?;
        if let Some((velocity, gradient)) =
            self.time_terms.as_ref().and_then(|terms| terms.surface_velocity.zip(terms.top_gradient))
        {
            writeln!(
                f,
                "The direct wave is curved: the time terms take the top layer as {} m/s, plus {} for each metre.",
                figure(velocity),
                figure(gradient)
            )?;
        }
        if let Some(Reversed { ends, velocities, interfaces, rms }) = &self.reversed {
            let row = |(index, interface): (usize, &Interface)| {
                let dip = uncertain(
                    Some((interface.dip * 1e3).round() / 1e3),
                    interface.dip_error.filter(|&error| error > 1e-3),
                );
                vec![
                    (index + 2).to_string(),
                    figure(velocities[index + 1]),
                    dip,
                    figure(interface.depths[0]),
                    figure(interface.depths[1]),
                ]
            };
            let [left, right] = ends.map(|x| format!("top at x = {} (m)", rounded(x, 6)));
            let rows = table(
                &["layer", "true velocity (m/s)", "dip (°)", &left, &right],
                interfaces.iter().enumerate().map(row),
            );
            write!(f, "\nAs dipping planes, from reversed shots, fitted to {} RMS\n{rows}", format_time(*rms))?;
        }
        if let Some(Pair { shots: [left, right], xy, plus_minus_velocity, grm_velocity, .. }) = &self.pair {
            let (left, right, xy) = (rounded(*left, 6), rounded(*right, 6), format_length(*xy));
            let (plus_minus, grm) = (figure(*plus_minus_velocity), figure(*grm_velocity));
            writeln!(
                f,
                "\nThe shots at x = {left} and {right} m give {plus_minus} m/s by plus-minus, and {grm} m/s by the GRM with XY = {xy}."
            )?;
        }
        if !self.reflectors.is_empty() {
            let row = |r: &Reflector| {
                let phase = r.phase.map_or("-".into(), |phase| phase.to_string());
                vec![
                    phase,
                    format_time(r.vertical_time),
                    figure(r.rms_velocity),
                    figure(r.interval_velocity),
                    figure(r.thickness),
                    format_time(r.rms),
                ]
            };
            let headings =
                ["phase", "vertical time", "RMS velocity (m/s)", "Dix velocity (m/s)", "thickness (m)", "misfit"];
            write!(f, "\nReflections, by T²–X²\n{}", table(&headings, self.reflectors.iter().map(row)))?;
        }
        Ok(())
    }
}
