//! The layered grounds that could give a time-distance curve, and how likely each is.
//!
//! First arrivals cannot tell a jump from a ramp, and do not show a thin or a slow layer at all. So many sequences of
//! layers are drawn from a prior, each is fitted in closed form, and each is weighed by its evidence. A straight branch
//! then favours a uniform layer, since a sequence that could have made anything else pays for that freedom.

mod central;
mod fitted;
mod log_profile;
mod prior;
mod sequence;
mod shared;
mod slow_layer;
mod sounding;
#[cfg(test)]
mod tests;

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use self::fitted::Fitted;
pub use self::log_profile::LogProfile;
pub use self::prior::OFFSET_PER_HALF_SPACE;
use self::prior::{choice, evenly};
use self::sequence::Sequence;
pub use self::sounding::{Arrival, Sounding};

/// The sequences that are tried. They are the same for every survey, so the answer moves smoothly with the picks.
const SEQUENCES: usize = 256;
/// Log evidences are divided by this. Laplace's method and the sounding are both approximate, and at face value the
/// weights would fall on too few sequences, and leap between them.
const TEMPERATURE: f64 = 1.5;
/// Below what is seen, the ground can change each time that the depth grows by this factor.
const DEEPER: f64 = 1.5;

/// What a sounding leaves possible.
#[derive(Clone, Debug)]
pub struct Likely {
    /// The profile that stands for them all.
    pub central: LogProfile,
    /// Draws from the posterior. Any first few of them are a fair sample.
    pub draws: Vec<LogProfile>,
}

fn random(stream: usize) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    random.set_stream(stream as u64);
    random
}

impl Likely {
    /// The posterior of `sounding`, with so many `draws`. `None` if it has no times, or no sequence can be fitted.
    pub fn of(sounding: &Sounding, draws: usize) -> Option<Self> {
        if !sounding.has_times() {
            return None;
        }
        let fit = |number: usize| {
            let fractions = [evenly(number), (number as f64 + 0.5) / SEQUENCES as f64];
            Fitted::new(Sequence::draw(fractions, &mut random(number)), sounding)
        };
        let fits: Vec<Fitted<'_>> =
            (0..SEQUENCES).into_par_iter().map(fit).filter(|fit| fit.log_evidence.is_finite()).collect();
        let best = fits.iter().map(|fit| fit.log_evidence).reduce(f64::max)?;
        let mut weights: Vec<f64> = fits.iter().map(|fit| ((fit.log_evidence - best) / TEMPERATURE).exp()).collect();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);

        let draw = |number: usize| {
            let mut random = random(SEQUENCES + number);
            let drawn = fits[choice(&weights, evenly(number))].draw(&mut random);
            beyond_sight(drawn, sounding, &mut random)
        };
        let draws = (0..draws).into_par_iter().map(draw).collect();
        Some(Self { central: central::central(&fits, &weights, sounding), draws })
    }
}

/// `profile`, with steps at random below what `sounding` sees of it. A step that would have shown is left out.
fn beyond_sight(mut profile: LogProfile, sounding: &Sounding, random: &mut impl Rng) -> LogProfile {
    let misfits = sounding.misfits(&profile);
    let mut depth = sounding.depth_seen(&profile) * DEEPER.powf(1.0 + random.random::<f64>());
    while depth > 0.0 && depth < sounding.reach {
        let mut stepped = profile.clone();
        stepped.step_at(depth, prior::WANDER * random.sample::<f64, _>(StandardNormal));
        if sounding.misfits(&stepped).iter().zip(&misfits).all(|(after, before)| (after - before).abs() < 1.0) {
            profile = stepped;
        }
        depth *= DEEPER;
    }
    profile
}
