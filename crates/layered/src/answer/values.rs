//! What `layers` found, in the layout of its JSON. `docs/layers.md` explains each key.
#![expect(missing_docs, reason = "the manual is the one place that explains the keys")]

use serde::Serialize;

/// A layered interpretation.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Answer {
    pub layers: Vec<Layer>,
    pub method: Method,
    pub rms: f64,
    pub reversed: Option<Reversed>,
    pub time_terms: Option<Terms>,
    pub pair: Option<Pair>,
    pub hidden_layers: Vec<Hidden>,
    pub profile: Vec<Ray>,
    pub reflectors: Vec<Reflector>,
    #[serde(skip)]
    pub cautions: Vec<Caution>,
}

/// What the layers rest on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    TimeTerms,
    Parallel,
    Level,
    Dipping,
    #[default]
    Dix,
}

/// What the layers may have missed. Layers and reflectors count from 1; lengths are in metres.
#[derive(Clone, Debug)]
pub enum Caution {
    /// A hidden layer could put a refractor well below the `depth` found.
    HiddenLayer {
        hidden: Hidden,
        depth: f64,
    },
    /// No refractor is seen, and one of twice the velocity would not be below this depth.
    NoRefractor(f64),
    ShortSpread {
        layer: usize,
        longest: f64,
        needed: f64,
    },
    FewPicks {
        layer: usize,
        picks: usize,
    },
    /// The line is shot one way only.
    NotReversed,
    /// No two shots overlap on this layer.
    NoPair(usize),
    /// A smooth curve fits as well, to this RMS in seconds.
    Gradient(f64),
    /// The reflections of this phase do not lie on a hyperbola.
    NoHyperbola(Option<i64>),
    /// The RMS velocity falls too fast at this reflector.
    NoDixVelocity(usize),
    /// The offsets of this reflector exceed twice its depth.
    WideAngles(usize),
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Layer {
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
pub struct Reversed {
    pub ends: [f64; 2],
    pub velocities: Vec<f64>,
    pub interfaces: Vec<Interface>,
    pub rms: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Interface {
    pub dip: f64,
    pub dip_error: Option<f64>,
    pub depths: [f64; 2],
    pub apparent_velocities: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Terms {
    pub velocities: Vec<f64>,
    pub surface_velocity: Option<f64>,
    pub top_gradient: Option<f64>,
    pub rms: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Pair {
    pub shots: [f64; 2],
    pub reciprocal_time: f64,
    pub xy: f64,
    pub plus_minus_velocity: Option<f64>,
    pub grm_velocity: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Hidden {
    pub above_layer: usize,
    pub velocity: f64,
    pub thickness: f64,
    pub depth: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Ray {
    pub offset: f64,
    pub ray_parameter: f64,
    pub intercept_time: f64,
    pub depth: f64,
    pub velocity: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Reflector {
    pub phase: Option<i64>,
    pub vertical_time: f64,
    pub rms_velocity: f64,
    pub interval_velocity: Option<f64>,
    pub thickness: Option<f64>,
    pub picks: usize,
    pub rms: f64,
}
