//! A gather while it is being picked.

use seistomo_model::Point;
use seistomo_model::statistics::{median, rounded};

use crate::gather::{Gather, Personal};
use crate::onset::Onset;
use crate::track::{FASTEST, Scales, stops, track};

/// An onset is a pick if the trace is likelier to show it than not,
pub(crate) const SEEN: f32 = 0.5;
/// or at these odds if it comes within a quarter of a period of where the rest of the line expects it.
const SEEN_IF_EXPECTED: f32 = 0.2;
/// Noise hardly ever has onsets as credible as this on two traces side by side.
const CERTAIN: f64 = 0.8;
/// The error of a person's pick, in periods, where the gather has no other.
const PERSONAL_ERROR: f64 = 0.03;

/// A first break, in seconds after the shot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pick {
    /// Its time.
    pub time: f64,
    /// The standard error of that.
    pub error: f64,
}

impl Pick {
    /// With two digits of its error, and its time to a tenth of the last of them. More would be noise.
    pub fn rounded(self) -> Self {
        let per_second = 10_f64.powi(2 - self.error.log10().floor() as i32);
        Self { time: (self.time * per_second).round() / per_second, error: rounded(self.error, 2) }
    }
}

/// A gather and what has been found of it. Its vectors follow the gather's traces.
#[derive(Clone)]
pub(crate) struct Shot {
    /// With its stations where the traces show them to be, unless they were stated.
    pub gather: Gather,
    /// Whether the traces agree with those. If not, its times would pass for a faulty trigger or a later cycle.
    pub is_placed: bool,
    /// The positions of its traces along the spread.
    pub order: Vec<usize>,
    /// Whether its time zero is sure enough for its picks to guide other shots.
    pub is_trusted: bool,
    /// What has been added to its times, to mend its trigger.
    pub correction: f64,
    /// The likeliest first.
    pub onsets: Vec<Vec<Onset>>,
    /// The one that is taken for the first break.
    pub chosen: Vec<Option<Onset>>,
    /// The time that the rest of the line predicts.
    pub expected: Vec<Option<f64>>,
}

impl Shot {
    /// With these `onsets`. Its positions are those of `given` if they were stated, and else those of `mended`.
    pub fn new(given: Gather, mended: &Gather, onsets: Vec<Vec<Onset>>) -> Self {
        let gather = if given.is_position_stated { given } else { mended.clone() };
        let (count, order) = (gather.traces.len(), gather.in_line());
        Self {
            is_placed: gather.traces.iter().zip(&mended.traces).all(|(used, found)| used.offset() == found.offset()),
            gather,
            order,
            is_trusted: true,
            correction: 0.0,
            onsets,
            chosen: vec![None; count],
            expected: vec![None; count],
        }
    }

    /// Chooses the onsets afresh, and returns the score of their path.
    pub fn follow(&mut self, scales: Scales) -> f64 {
        let path = track(&stops(&self.gather, &self.order, &self.onsets, &self.expected), scales);
        for (onset, &trace) in path.onsets.into_iter().zip(&self.order) {
            self.chosen[trace] = onset;
        }
        path.score
    }

    /// The same with `delay` added to the times of its traces. No onset is chosen yet.
    pub fn delayed(&self, delay: f64) -> Self {
        let delayed = |onsets: &Vec<Onset>| onsets.iter().map(|onset| onset.delayed(delay)).collect();
        let (onsets, chosen) = (self.onsets.iter().map(delayed).collect(), vec![None; self.chosen.len()]);
        Self { onsets, chosen, correction: self.correction + delay, ..self.clone() }
    }

    /// Whether a person has picked it, or two traces side by side are certain. A path can be found through mere noise.
    fn is_heard(&self) -> bool {
        let is_certain = |&trace: &usize| {
            // Crosstalk that comes before any wave could takes a share of the chance, and says nothing against the rest.
            let earliest = self.gather.traces[trace].offset() / FASTEST;
            let too_early = self.onsets[trace].iter().filter(|onset| onset.time() < earliest);
            let unseen: f64 = too_early.map(|onset| f64::from(onset.chance) - onset.credit()).sum();
            self.onsets[trace].iter().map(Onset::credit).sum::<f64>() >= CERTAIN * (1.0 - unseen)
        };
        self.order.windows(self.order.len().clamp(1, 2)).any(|pair| pair.iter().all(is_certain))
            || self.gather.traces.iter().any(|trace| matches!(trace.personal, Some(Personal::Picked { .. })))
    }

    /// The pick of each trace, for waves of this `period`.
    pub fn picks(&self, period: f64) -> Vec<Option<Pick>> {
        let is_heard = self.is_heard();
        let usual_error = median(self.chosen.iter().flatten().map(Onset::error)).unwrap_or(PERSONAL_ERROR * period);
        let pick = |trace: usize| match self.gather.traces[trace].personal {
            Some(Personal::Picked { time, .. }) => Some(Pick { time, error: usual_error }),
            Some(Personal::Rejected) => None,
            None => {
                let onset = self.chosen[trace].filter(|_| is_heard)?;
                let is_expected = self.expected[trace].is_some_and(|time| (onset.time() - time).abs() < period / 4.0);
                let is_seen = onset.seen >= if is_expected { SEEN_IF_EXPECTED } else { SEEN };
                is_seen.then_some(Pick { time: onset.time(), error: onset.error() })
            }
        };
        (0..self.chosen.len()).map(pick).collect()
    }

    /// Its time at `point`, from its `picks`: between those on either side, or that of one within half a `spacing`.
    pub fn time_at(&self, picks: &[Option<Pick>], spacing: f64, point: Point) -> Option<f64> {
        let picked =
            self.gather.traces.iter().zip(picks).filter_map(|(trace, pick)| Some((trace.receiver, (*pick)?.time)));
        let mut near: Vec<(Point, f64)> = picked.filter(|(receiver, _)| receiver.distance(point) <= spacing).collect();
        near.sort_by(|a, b| a.0.distance(point).total_cmp(&b.0.distance(point)));
        match near[..] {
            [(first, early), (second, late), ..] if first.distance(second) > second.distance(point) => {
                Some(early + (late - early) * first.distance(point) / first.distance(second))
            }
            [(receiver, time), ..] if receiver.distance(point) <= spacing / 2.0 => Some(time),
            _ => None,
        }
    }
}
