//! The places at which a descent had to choose between two fronts.

use crate::field::FINE;
use crate::path::Place;
use crate::tracer::EXACT;

/// Fronts that meet are both followed if the kink between them is this fraction of the whole time.
/// Taking the wrong one would cost about a fiftieth of that. A kink of the second fraction is sharp.
const KINK: (f32, f32) = (0.0003, 0.005);
/// A fine field tells the fronts apart by itself, unless the kink is this fraction or lies on the receiver's own edge.
const FINE_KINK: f32 = 0.01;
/// A loose tolerance raises those fractions to this many times itself.
const KINK_PER_TOLERANCE: f32 = 300.0;

/// An edge on which two fronts meet, so that interpolation cannot tell which of them is first.
#[derive(Clone, Copy)]
pub(crate) struct Fork {
    /// How many vertices the path had when the walk came to it.
    pub steps: usize,
    /// How many corners to each side are worth a try.
    pub reach: usize,
    pub edge: Place,
}

/// The forks of one walk that are worth following.
pub(crate) struct Forks {
    /// In their order: any on the receiver's own edge, a gentle one if that comes next, and the first two sharp ones.
    found: [Option<Fork>; 4],
    /// The least kink that counts at the receiver, that is gentle, and that is sharp, as fractions of the whole time.
    at_receiver: f32,
    gentle: f32,
    sharp: f32,
}

impl Forks {
    /// Follows none.
    pub fn none() -> Self {
        Self { found: [None; 4], at_receiver: f32::INFINITY, gentle: f32::INFINITY, sharp: f32::INFINITY }
    }

    /// For a ray that is bent to this `tolerance`, from a field with so many `nodes` on an edge.
    pub fn new(nodes: usize, tolerance: f64) -> Self {
        let kinks = if nodes == FINE { (FINE_KINK, FINE_KINK) } else { KINK };
        let least = if tolerance > EXACT { KINK_PER_TOLERANCE * tolerance as f32 } else { 0.0 };
        let [at_receiver, gentle, sharp] = [KINK.0, kinks.0, kinks.1].map(|kink| kink.max(least));
        Self { found: [None; 4], at_receiver, gentle, sharp }
    }

    pub fn are_sought(&self) -> bool {
        self.gentle.is_finite()
    }

    /// Notes the `kink` of the times along the receiver's own `edge`, for a ray of this `total` time.
    pub fn note_at_receiver(&mut self, edge: Place, kink: f32, total: f32) {
        self.found[0] = (kink > self.at_receiver * total).then_some(Fork { steps: 1, reach: 1, edge });
    }

    /// Notes that along an `edge` that the walk comes to after so many `steps`.
    #[inline]
    pub fn note(&mut self, steps: usize, edge: Place, kink: f32, total: f32) {
        if kink > self.sharp * total {
            self.found[2 + usize::from(self.found[2].is_some())].get_or_insert(Fork { steps, reach: 2, edge });
        } else if kink > self.gentle * total && self.found[2].is_none() {
            self.found[1].get_or_insert(Fork { steps, reach: 1, edge });
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Fork> {
        self.found.iter().flatten()
    }
}
