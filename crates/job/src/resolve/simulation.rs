//! The options of a simulation: `[model]`, `[spread]` and `[forward]`.

use seistomo_formats::InputError;
use seistomo_model::{Anisotropy, Body, Borehole, Bottom, Geology, GeophoneLine, Polyline, Shape, Spread, Stratum};

use crate::job::Job;
use crate::keys::{self, ModelLayer};
use crate::values::{point, points};

/// What `forward` writes beside the times.
#[derive(Clone, Copy, Debug)]
pub struct ForwardOptions {
    /// The path matrix.
    pub matrix: bool,
    /// The paths.
    pub rays: bool,
    /// The times of this shot in every cell; shots count from 1.
    pub field: Option<usize>,
    /// The figure; by default only for a planned survey.
    pub figure: Option<bool>,
    /// Picks with noise of this standard deviation, in seconds.
    pub noise: Option<f64>,
    /// The seed of that noise.
    pub seed: u64,
}

/// A layer between planes. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct PlaneLayer {
    /// Velocity at its top, in m/s.
    pub velocity: f64,
    /// The rise of velocity for each metre.
    pub gradient: Option<f64>,
    /// Its thickness; `None` for the last.
    pub thickness: Option<f64>,
    /// The dip of its bottom, in degrees.
    pub dip: Option<f64>,
}

impl Job {
    fn model_layers(&self) -> &[ModelLayer] {
        self.keys.model.layers.as_deref().unwrap_or_default()
    }

    /// Whether it describes ground to simulate.
    pub fn describes_ground(&self) -> bool {
        !self.model_layers().is_empty()
    }

    /// Whether it describes a survey, and names no picks.
    pub fn describes_survey(&self) -> bool {
        self.keys.picks.file.is_none() && (self.keys.spread.geophones.is_some() || self.keys.spread.boreholes.is_some())
    }

    /// The ground of a job that [describes it](Self::describes_ground).
    pub fn geology(&self) -> Result<Geology, InputError> {
        let keys = self.model_layers();
        let layers = (0..keys.len()).map(|index| self.stratum(index)).collect::<Result<_, _>>()?;
        let bodies = self.keys.model.bodies.iter().flatten().enumerate();
        let bodies = bodies.map(|(index, body)| self.body(index, body)).collect::<Result<_, _>>()?;
        let reflecting: Vec<usize> = (0..keys.len()).filter(|&layer| keys[layer].reflects == Some(true)).collect();
        if reflecting.last().is_some_and(|last| last + 1 == keys.len()) {
            let help = "set `reflects` on each layer whose bottom is a reflector";
            return Err(self.blame("model.layers", "the last layer has no bottom to reflect from", help));
        }
        Ok(Geology { layers, bodies, reflecting, anisotropy: self.anisotropy()? })
    }

    /// The anisotropy that it describes.
    pub fn anisotropy(&self) -> Result<Option<Anisotropy>, InputError> {
        let Some(keys) = &self.keys.model.anisotropy else { return Ok(None) };
        Anisotropy::new(keys.ratio.0, keys.tilt.map_or(0.0, f64::from)).map(Some).ok_or_else(|| {
            let message = format!("the ratio is not between 1 and {}", Anisotropy::MOST_RATIO);
            self.blame("model.anisotropy", message, "give the fastest velocity over the slowest, such as 1.2")
        })
    }

    fn stratum(&self, index: usize) -> Result<Stratum, InputError> {
        let layer = &self.model_layers()[index];
        let is_last = index + 1 == self.model_layers().len();
        let line = layer.bottom.as_deref().and_then(|bottom| Polyline::new(points(bottom)));
        let bottom = match (is_last, layer.thickness.map(f64::from), layer.dip.map(f64::from), line) {
            (true, None, None, None) => Bottom::None,
            (false, None, None, Some(line)) => Bottom::Line(line),
            (false, Some(thickness), None, None) => Bottom::Thickness(thickness),
            (false, Some(thickness), Some(dip), None) if dip.abs() < 90.0 => Bottom::Dipping { thickness, dip },
            _ => {
                let help =
                    "give each layer but the last a thickness, with a dip under 90° if you like, or else a bottom";
                return Err(self.blame(&format!("model.layers[{index}]"), "its bottom is not clear", help));
            }
        };
        Ok(Stratum { velocity: layer.velocity.0, gradient: layer.gradient.map_or(0.0, f64::from), bottom })
    }

    fn body(&self, index: usize, body: &keys::Body) -> Result<Body, InputError> {
        let corners = points(body.polygon.as_deref().unwrap_or_default());
        let shape = match (corners.len(), body.centre, body.radius) {
            (3.., None, None) => Shape::Polygon(corners),
            (0, Some(centre), Some(radius)) => Shape::Circle(point(centre), radius.0),
            _ => {
                let help = "give a polygon of three or more corners, or a centre and a radius";
                return Err(self.blame(&format!("model.bodies[{index}]"), "its shape is not clear", help));
            }
        };
        Ok(Body { velocity: body.velocity.0, shape })
    }

    /// The layers, if they lie between planes and have dips or gradients but not both.
    pub fn plane_layers(&self) -> Result<Vec<PlaneLayer>, InputError> {
        let layers = self.model_layers();
        let upper = &layers[..layers.len().saturating_sub(1)];
        let mixed =
            layers.iter().any(|layer| layer.gradient.is_some()) && upper.iter().any(|layer| layer.dip.is_some());
        if layers.is_empty() || mixed || upper.iter().any(|layer| layer.thickness.is_none()) {
            let help = "give [[model.layers]], each but the last with a thickness, and dips or gradients but not both";
            return Err(self.blame("model.layers", "these are not plane layers", help));
        }
        if self.anisotropy()?.is_some() {
            return Err(self.blame(
                "model.anisotropy",
                "plane layers have none",
                "use `seistomo forward`, or remove it",
            ));
        }
        let plane = |(index, layer): (usize, &ModelLayer)| PlaneLayer {
            velocity: layer.velocity.0,
            gradient: layer.gradient.map(f64::from),
            thickness: layer.thickness.map(f64::from).filter(|_| index < upper.len()),
            dip: layer.dip.map(f64::from),
        };
        Ok(layers.iter().enumerate().map(plane).collect())
    }

    /// The planned survey.
    pub fn spread(&self) -> Result<Spread, InputError> {
        let keys = &self.keys.spread;
        let unspaced =
            || self.blame("spread.geophones", "they have no spacing", "add spread.geophone_spacing, in metres");
        let line = |count: usize| {
            Ok(GeophoneLine {
                count,
                spacing: keys.geophone_spacing.ok_or_else(unspaced)?.0,
                first: keys.first_geophone.map_or(0.0, f64::from),
                first_shot: keys.first_shot.map(f64::from),
                shot_interval: keys.shot_interval.map(f64::from),
            })
        };
        let borehole = |hole: &keys::Borehole| Borehole {
            x: hole.x.0,
            top: hole.top.0,
            bottom: hole.bottom.0,
            spacing: hole.spacing.0,
            holds: hole.holds.into(),
        };
        Ok(Spread {
            line: keys.geophones.map(line).transpose()?,
            boreholes: keys.boreholes.iter().flatten().map(borehole).collect(),
            max_offset: keys.max_offset.map(f64::from),
            reflection_offsets: keys.reflection_offsets.map(|[least, most]| least.0..=most.0),
            reflectors: 1,
        })
    }

    /// What `forward` writes.
    pub fn forward(&self) -> ForwardOptions {
        let keys = &self.keys.forward;
        ForwardOptions {
            matrix: keys.matrix.unwrap_or(false),
            rays: keys.rays.unwrap_or(false),
            field: keys.field,
            figure: keys.figure,
            noise: keys.noise.map(f64::from),
            seed: keys.seed.unwrap_or(0),
        }
    }
}
