//! One way to explain the picks: where a fit starts, and what it is told of an earlier one.

use seistomo_model::{Model, Polyline, Profile};

use crate::{Guess, Noise, Reflector, Shape};

/// The reference model, from which the inversion starts and departs as little as it can.
#[derive(Clone, Debug)]
pub enum Start {
    /// Layers whose thicknesses and velocities are themselves solved for along the line. Where one
    /// layer ends at the velocity with which the next begins, they stay joined without a jump.
    ///
    /// The lines, if any, give the factor (as `z`) of each layer's starting thickness along the line.
    Layers(Profile, Vec<Polyline>),
    /// A profile that stays as it is, hung from the surface.
    Profile(Profile),
    /// A model that stays as it is, on any grid.
    Model(Model),
    /// A shape in depth, which a pilot solves for, and which changes along the line.
    Shape(Shape),
}

/// One way to explain the picks.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The reference model.
    pub start: Start,
    /// Whether the departure from it may have edges.
    pub edges: bool,
    /// The reflector, if any picks are reflections.
    pub reflector: Option<Reflector>,
    /// The unknowns to begin with, if not those of the reference model.
    pub guess: Option<Guess>,
    /// The noise that a pilot found, to weigh the picks by.
    pub noise: Option<Noise>,
}

impl Candidate {
    /// A fit that begins at `start` itself, and takes the picks' errors as they are stated.
    pub fn new(start: Start, edges: bool, reflector: Option<Reflector>) -> Self {
        Self { start, edges, reflector, guess: None, noise: None }
    }
}
