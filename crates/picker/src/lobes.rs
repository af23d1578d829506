//! The lobes of a trace that could be its first.
//!
//! ```text
//!                    crest
//!                    _--_
//!            onset  /    \
//!   ~~~~~~~~~~~~~_-'      \         /
//!      noise     |- width -\|      /
//!                           \_   _/
//!                             '-'
//! ```
//!
//! The bulge b(t) = y(t) − [y(t − w/2) + y(t + w/2)] / 2 is the height of a lobe of width w, whatever the drift under
//! it. A lobe's clarity is its bulge over the bulges before it. That needs no model of the noise's spectrum, and a
//! later lobe of an arrival has the earlier ones for noise.

use seistomo_model::statistics::{median, quantile, rms};

use crate::gather::{Gather, Trace};
use crate::signal::{PER_WIDTH, Signal};

/// The least clarity at which a lobe can be seen on a trace by itself: two standard deviations.
pub(crate) const VISIBLE: f64 = 2.0;
/// Noise has a lobe this clear on hardly one trace in a hundred.
pub(crate) const CERTAIN: f64 = 5.0;
/// A flank has left its base at this share of its height. People's picks on clean traces lie there.
const ONSET_LEVEL: f64 = 0.04;
/// In noise they lie at four standard deviations,
pub(crate) const ONSET_NOISE: f64 = 4.0;
/// but at this share of its height at the latest, which a half sine reaches an eighth of its width in.
const LATEST_LEVEL: f64 = 0.4;
/// The flank of a lobe takes up to this many samples: two thirds of a width.
const FLANK: isize = 2 * PER_WIDTH as isize / 3;
/// The base is the median of this many before that, which is short enough to follow a drift,
const BASE: isize = PER_WIDTH as isize / 2 + 1;
/// and the noise about it is taken over one and a half widths.
const BASE_NOISE: isize = 3 * PER_WIDTH as isize / 2;
/// The trigger's crosstalk is within this many widths of time zero.
pub(crate) const CROSSTALK: f64 = 0.25;

/// A lobe has no share in the bulges this many samples before its crest: half a width each for the flank and for the
/// bulge's own reach, and the smoothing.
const CLEAR_BEFORE: usize = PER_WIDTH + 2;
/// The noise is remembered for a period, in widths, since it comes in bursts.
const MEMORY: f64 = 2.0;
/// Until that much has been seen, the noise is that of the quietest tenth of the trace,
const QUIETEST: f64 = 0.1;
/// with this weight against a full memory.
const PRIOR_WEIGHT: f64 = 0.05;
/// After a wave has passed, this share of it counts as noise for good, so that no lull makes a later wave clear.
const ECHO: f64 = 0.1;
/// This share of a wave counts as noise for the [`RINGING_WIDTHS`] before it, where anti-alias filters ring.
const RINGING: f64 = 0.02;
const RINGING_WIDTHS: usize = 3;
/// A bulge counts up to this many times its lobe's height over the base. More comes from a large lobe that follows.
const MOST_BULGE: f64 = 5.0;
/// A trace keeps this many lobes. One that is less clear than all of them is not its first break.
const MOST_LOBES: usize = 24;

/// A lobe. Times are in seconds after the shot. A line's lobes are all in memory, so they are kept small.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lobe {
    onset: f32,
    rise: f32,
    clarity: f32,
    /// The size of the faster waves on its flank, over its bulge.
    pub roughness: f32,
    /// Whether it is a peak, and not a trough.
    pub is_peak: bool,
}

impl Lobe {
    /// Where its flank leaves the noise.
    pub fn time(&self) -> f64 {
        f64::from(self.onset)
    }

    /// The time from there to its crest.
    pub fn rise(&self) -> f64 {
        f64::from(self.rise)
    }

    /// The time of its crest, which noise moves less than it does the onset.
    pub fn crest(&self) -> f64 {
        self.time() + self.rise()
    }

    /// Its bulge over the noise before it.
    pub fn clarity(&self) -> f64 {
        f64::from(self.clarity)
    }

    /// One that is beyond doubt, and has only an onset.
    pub fn certain(onset: f64, is_peak: bool) -> Self {
        Self { onset: onset as f32, rise: 0.0, clarity: f32::MAX, roughness: 0.0, is_peak }
    }

    /// The same, with this share of its clarity.
    pub fn discounted(self, share: f32) -> Self {
        Self { clarity: share * self.clarity, ..self }
    }

    /// The same, so many seconds later.
    pub fn delayed(self, delay: f64) -> Self {
        Self { onset: (self.time() + delay) as f32, ..self }
    }
}

/// The lobes of this `width` on each trace of `gather`.
pub(crate) fn lobes_of(gather: &Gather, samples: &[Vec<f32>], width: f64) -> Vec<Vec<Lobe>> {
    let of_trace = |(trace, samples): (&Trace, &Vec<f32>)| lobes(&Signal::new(trace, samples, width));
    gather.traces.iter().zip(samples).map(of_trace).collect()
}

/// The clearest lobes of either sign.
fn lobes(signal: &Signal) -> Vec<Lobe> {
    let half = PER_WIDTH as isize / 2;
    let bulge = |at: isize| signal.held(at) - 0.5 * (signal.held(at - half) + signal.held(at + half));
    let bulges: Vec<f64> = (0..signal.values.len() as isize).map(bulge).collect();
    let noise = noise_levels(&bulges, signal);
    let crests = 1..bulges.len().saturating_sub(PER_WIDTH / 2);
    let mut found: Vec<Lobe> = crests.filter_map(|crest| lobe_at(crest, signal, &bulges, &noise)).collect();
    found.sort_by(|a, b| b.clarity.total_cmp(&a.clarity));
    found.truncate(MOST_LOBES);
    found.shrink_to_fit();
    found
}

/// The lobe whose bulge is greatest at `crest`, if there is one and it is above the `noise`.
fn lobe_at(crest: usize, signal: &Signal, bulges: &[f64], noise: &[f64]) -> Option<Lobe> {
    let sign = bulges[crest].signum();
    let [before, here, after] = [crest - 1, crest, crest + 1].map(|at| sign * bulges[at]);
    let noise = noise[crest.saturating_sub(CLEAR_BEFORE)];
    if !(here > before && here >= after && here > noise) {
        return None;
    }
    let (onset, height) = flank(signal, crest as isize, sign)?;
    let coming = largest(&bulges[crest..bulges.len().min(crest + RINGING_WIDTHS * PER_WIDTH)]);
    let clarity = here.min(MOST_BULGE * height) / noise.hypot(RINGING * coming);
    // The vertex of the parabola through the three bulges.
    let vertex = crest as f64 + 0.5 * (before - after) / (before - 2.0 * here + after);
    let faster = rms(signal.removed[crest.saturating_sub(PER_WIDTH / 2)..=crest].iter().map(|square| square.sqrt()));
    (clarity >= 1.0).then(|| Lobe {
        onset: signal.time(onset) as f32,
        rise: ((vertex - onset) * signal.step) as f32,
        clarity: clarity as f32,
        roughness: (faster / here) as f32,
        is_peak: sign > 0.0,
    })
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// The RMS of the `bulges` up to each, with a fading memory.
fn noise_levels(bulges: &[f64], signal: &Signal) -> Vec<f64> {
    // The largest value in a period of noise is about twice its RMS.
    let quiet = quantile(bulges.chunks(2 * PER_WIDTH).map(largest), QUIETEST).unwrap_or(0.0) / 2.0;
    let fading = (-1.0 / (MEMORY * PER_WIDTH as f64)).exp();
    let (mut energy, mut weight, mut loudest) = (0.0, 0.0, 0.0_f64);
    let level = |(index, bulge): (usize, &f64)| {
        // The first bulges reach back before the trace.
        let share = if index >= PER_WIDTH / 2 { 1.0 - fading } else { 0.0 };
        energy = fading * energy + share * bulge * bulge;
        weight = fading * weight + share;
        // What comes before the shot, or with it as crosstalk, is no wave of that shot.
        if signal.time(index as f64) > signal.step * PER_WIDTH as f64 {
            loudest = loudest.max(bulge.abs());
        }
        ((energy + PRIOR_WEIGHT * quiet * quiet) / (weight + PRIOR_WEIGHT)).sqrt().max(ECHO * loudest)
    };
    bulges.iter().enumerate().map(level).collect()
}

/// The fractional index at which the lobe at `crest` leaves its base, and its height over that base.
fn flank(signal: &Signal, crest: isize, sign: f64) -> Option<(f64, f64)> {
    let value = |at: isize| sign * signal.held(at);
    let top = (crest + 1 - PER_WIDTH as isize / 2..=crest + 1).max_by(|&a, &b| value(a).total_cmp(&value(b)))?;
    let foot = top - FLANK;
    let base = median((foot - BASE..foot).map(value))?;
    let height = Some(value(top) - base).filter(|&height| height > 0.0)?;
    // A person sees the raw trace, so the noise includes what the smoothing took away.
    let square = |at: isize| (value(at) - base).powi(2) + signal.removed[at.max(0) as usize];
    let is_noise = |at: &isize| signal.time(*at as f64).abs() > CROSSTALK * signal.step * PER_WIDTH as f64;
    let noise = rms((foot - BASE_NOISE..foot).filter(is_noise).map(|at| square(at).sqrt()));
    let level = (ONSET_LEVEL * height).hypot(ONSET_NOISE * noise).min(LATEST_LEVEL * height);

    let crossing = |value: &dyn Fn(isize) -> f64| {
        let over = |at: isize| value(at) - base - level;
        let below = (foot - BASE..top).rev().find(|&at| over(at) <= 0.0 && over(at + 1) > 0.0)?;
        Some(below as f64 + over(below) / (over(below) - over(below + 1)))
    };
    let smooth = crossing(&value)?;
    // Smoothing brings a sharp onset forward. The raw trace has it right, as far as the level is not set by noise.
    let raw = crossing(&|at| sign * signal.raw[at.max(0) as usize]).unwrap_or(smooth);
    Some((smooth + (ONSET_LEVEL * height / level).powi(2) * (raw - smooth), height))
}
