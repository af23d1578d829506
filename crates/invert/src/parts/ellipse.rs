//! Anisotropy that the whole section shares.

use seistomo_model::Anisotropy;

use crate::numbering::Unknowns;
use crate::prior::Penalty;
use crate::{Part, Weight};

/// An ellipse of velocity. Its two shared unknowns are its [vector](Anisotropy::vector).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ellipse {
    /// One that is solved for, from a circle.
    Sought,
    /// One that stays as it is.
    Held(Anisotropy),
}

impl Ellipse {
    /// The standard deviation of each part of the vector, in ground that is anisotropic at all. That makes the usual
    /// ratio 1.2: bedded rock is 10 to 30 % faster along its beds.
    pub(crate) const DEVIATION: f64 = 0.15;
    /// That of one that is held, which is far below what any picks can tell.
    pub(crate) const HELD: f64 = 1e-6;

    fn expected(self) -> ([f64; 2], f64) {
        match self {
            Self::Sought => ([0.0; 2], Self::DEVIATION),
            Self::Held(anisotropy) => (anisotropy.vector(), Self::HELD),
        }
    }
}

impl Part for Ellipse {
    fn unknowns(&self) -> Unknowns {
        let shared = self.expected().0.map(|start| (Weight::FIXED, start)).to_vec();
        Unknowns { shared, are_anisotropy: true, ..Unknowns::default() }
    }

    fn add_prior(&self, penalty: &mut Penalty<'_>) {
        let (Some(first), (vector, deviation)) = (penalty.first_shared(), self.expected()) else { return };
        penalty.weigh_by(Weight::FIXED);
        (first..).zip(vector).for_each(|(unknown, expected)| penalty.hold(unknown, expected, deviation));
    }
}
