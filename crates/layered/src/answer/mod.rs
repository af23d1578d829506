//! A whole layered interpretation: of first arrivals, of reflections, and with what it may have missed.

mod cautions;
mod depths;
mod reflections;
mod refraction;
mod values;

pub use self::depths::{Depths, PairError};
pub use self::reflections::Moveout;
pub use self::refraction::Refraction;
pub use self::values::{Answer, Caution, Hidden, Interface, Layer, Method, Pair, Ray, Reflector, Reversed, Terms};

impl Answer {
    /// The answer that first arrivals give.
    pub fn of(refraction: &Refraction<'_>, depths: &Depths) -> Self {
        let mut answer = Self { pair: depths.pair.clone(), ..refraction.describe() };
        answer.hidden_layers = cautions::hidden_layers(&refraction.layers());
        answer.cautions = cautions::all(refraction, &answer);
        answer
    }
}
