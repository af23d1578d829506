//! What the user fixes. Whatever is `None` or `Automatic` is chosen. Units are metres, seconds and m/s.

use std::sync::Arc;

use seistomo_invert::parts::KnownDepth;
use seistomo_layered::Layers;
use seistomo_model::{Model, Point, Polyline, Profile};
use seistomo_rays::Tracer;

use crate::repeat::Baseline;
use crate::shear::Compressional;

/// How to invert.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The grid.
    pub grid: GridOptions,
    /// The kind of ray.
    pub tracer: Tracer,
    /// The starting model.
    pub start: StartOption,
    /// The shape of the layers.
    pub style: Option<Style>,
    /// The weights of the objective function.
    pub weights: WeightOptions,
    /// The least velocity.
    pub min_velocity: Option<f64>,
    /// The greatest velocity.
    pub max_velocity: Option<f64>,
    /// The reflectors.
    pub reflector: ReflectorOptions,
    /// Whether anisotropy is sought.
    pub anisotropy: Option<bool>,
    /// What is known of the ground.
    pub known: Known,
    /// The P section of the same ground, if the picks are of S waves.
    pub compressional: Option<Compressional>,
    /// The member of an ensemble to invert in place of the picks themselves.
    pub member: Option<u64>,
    /// The seed of that ensemble.
    pub seed: u64,
}

/// The sizes of a grid, and its surface.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GridOptions {
    /// Column width.
    pub cell_size: Option<f64>,
    /// Thickness of the top row.
    pub top_thickness: Option<f64>,
    /// Thickness of each row over that of the one above.
    pub growth: Option<f64>,
    /// How far it reaches below the surface.
    pub depth: Option<f64>,
    /// The surface.
    pub surface: Option<Polyline>,
}

/// A starting model.
#[derive(Clone, Debug, Default)]
pub enum StartOption {
    /// What suits the way of the rays: a profile fitted to the picks, or a uniform ground between boreholes.
    #[default]
    Automatic,
    /// Layers fitted to the picks: this many, or as many as they show.
    Fitted(Option<usize>),
    /// These layers.
    Layers(Layers),
    /// The linear gradient that best fits the picks.
    Gradient,
    /// This velocity, or the median apparent one.
    Uniform(Option<f64>),
    /// This profile, hung from the surface.
    Table(Profile),
    /// This model.
    Model(Arc<GivenModel>),
}

/// A model to start from.
#[derive(Clone, Debug)]
pub struct GivenModel {
    /// The model.
    pub model: Model,
    /// Whether its grid is used, if it holds the stations and nothing else is said of the grid.
    pub lends_grid: bool,
    /// If it is an earlier state of the same ground, from which the change is reported: the picks that it came from.
    pub reference: Option<Baseline>,
}

/// The shape of the layers, and of the departure from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Jumps or gradients, as the picks have it.
    Flexible,
    /// Layers joined by gradients.
    Graded,
    /// Layers with jumps between them.
    Sharp,
    /// No layers, and no edges.
    Smooth,
}

impl Style {
    /// The name that results record.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flexible => "flexible",
            Self::Graded => "graded",
            Self::Sharp => "sharp",
            Self::Smooth => "smooth",
        }
    }
}

/// The parts of [`Settings`](crate::Settings) that are not the reflector's.
#[derive(Clone, Copy, Debug, Default)]
pub struct WeightOptions {
    /// Weight of the departure from the reference model.
    pub damping: Option<f64>,
    /// Weight of the lateral changes in the layers' thicknesses.
    pub interface_damping: Option<f64>,
    /// Weight of the lateral changes in the layers' velocities.
    pub layer_damping: Option<f64>,
    /// Correlation length along the ground.
    pub horizontal_smoothing: Option<f64>,
    /// Correlation length in depth.
    pub vertical_smoothing: Option<f64>,
    /// Standard deviation of the shot delays; zero for none.
    pub delay_error: Option<f64>,
    /// Whether large residuals are down-weighted.
    pub robust: Option<bool>,
    /// The most iterations.
    pub max_iterations: Option<usize>,
}

/// The reflectors, if any picks are reflections.
#[derive(Clone, Debug, Default)]
pub struct ReflectorOptions {
    /// Where each starts, from the top down; empty to have that fitted.
    pub starts: Vec<ReflectorStart>,
    /// Whether the velocity jumps at them.
    pub jump: Option<bool>,
    /// Weight of their departures from their starts.
    pub damping: Option<f64>,
    /// Correlation length of those departures.
    pub smoothing: Option<f64>,
}

/// Where a reflector starts.
#[derive(Clone, Debug)]
pub enum ReflectorStart {
    /// This far below the smoothed surface.
    Depth(f64),
    /// On this line.
    Line(Polyline),
}

/// What is known of the ground, apart from the picks.
#[derive(Clone, Debug, Default)]
pub struct Known {
    /// Polygons, and the velocity in each.
    pub regions: Vec<(Vec<Point>, f64)>,
    /// Velocity logs.
    pub logs: Vec<Log>,
    /// The points of each line across which nothing is smoothed.
    pub interfaces: Vec<Vec<Point>>,
    /// Depths at which a velocity is first reached.
    pub depths: Vec<KnownDepth>,
}

/// Velocities measured down a vertical hole.
#[derive(Clone, Debug)]
pub struct Log {
    /// Where the hole is.
    pub x: f64,
    /// Rows of depth and velocity, from the top down; at least one.
    pub rows: Vec<[f64; 2]>,
    /// The standard error of a velocity, as a fraction.
    pub error: Option<f64>,
}
