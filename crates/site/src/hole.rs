//! A borehole beside a line.

use seistomo_appraise::{DepthTo, depth_at};
use seistomo_invert::first_crossing;
use seistomo_invert::parts::KnownDepth;
use seistomo_model::Model;

/// The standard deviation of the dip of rock across a line, as a slope. Refraction takes dips to be under about 10°,
/// which this gives nine times in ten.
const CROSS_DIP: f64 = 0.1;
/// A hole says nothing of a line if that dip may change its depth by more than this fraction.
const TOO_FAR: f64 = 0.5;

/// The depth at which a borehole met rock, or a velocity. Units are metres and m/s.
#[derive(Clone, Debug, PartialEq)]
pub struct Hole {
    /// Its position in the job's list, from 0.
    pub index: usize,
    /// Its name, which may be empty.
    pub name: String,
    /// The distance along the line that is nearest to it.
    pub x: f64,
    /// How far it is from there.
    pub offset: f64,
    /// Its easting and northing, if the line is on the map.
    pub place: Option<[f64; 2]>,
    /// The depth below the surface.
    pub depth: f64,
    /// The standard error of that, if it is given.
    pub error: Option<f64>,
    /// The velocity. A driller gives none.
    pub velocity: Option<f64>,
}

impl Hole {
    /// Whether it is near enough to say anything of the line.
    pub fn is_in_reach(&self) -> bool {
        CROSS_DIP * self.offset <= TOO_FAR * self.depth
    }

    /// Whether it is outside the ground that the waves have sampled, which is about as wide to each side as deep.
    pub fn is_far_off(&self) -> bool {
        self.offset > self.depth
    }

    /// The standard error of its depth as that under the line.
    pub fn error_on_line(&self) -> f64 {
        KnownDepth::new(self.x, self.depth, 0.0, self.error).error.hypot(CROSS_DIP * self.offset)
    }

    /// The depth to `velocity` in a `section` at its x, less its own; `None` if that is not reached there.
    pub fn mis_tie(&self, section: &Model, velocity: f64) -> Option<f64> {
        let (grid, velocities) = (section.grid(), section.velocities());
        let found =
            |column| DepthTo { depth: first_crossing(grid, column, velocity), rays_reach: true, interval: None };
        let depths: Vec<DepthTo> = velocities.chunks(grid.rows()).map(found).collect();
        Some(depth_at(grid, &depths, self.x).depth? - self.depth)
    }

    /// What it holds a section to; `None` if it has no velocity, or is out of reach.
    pub fn tie(&self) -> Option<KnownDepth> {
        let velocity = self.velocity.filter(|_| self.is_in_reach())?;
        Some(KnownDepth::new(self.x, self.depth, velocity, Some(self.error_on_line())))
    }
}
