//! A gather while it is being picked.

use seistomo_model::statistics::{median, rounded};

use crate::gather::{Gather, Personal};
use crate::lobes::{CERTAIN, Lobe, VISIBLE};
use crate::track::{Scales, stops, track};

/// The least clarity of a lobe that begins within half a width of where the rest of the line expects one.
const VISIBLE_IF_EXPECTED: f64 = 1.5;
/// A lobe rises as those of this many traces on either side do, unless it is clear enough to tell for itself.
const NEIGHBOURS: usize = 4;
/// At this clarity its own rise and theirs count alike.
const OWN_RISE_CLARITY: f64 = 8.0;
/// The error of a pick in widths is √(a² + (b / clarity)²). The first part is that of judging a gentle onset. The
/// second is the noise over the slope of a half sine, which is near 1 / π.
const JUDGING_ERROR: f64 = 0.06;
const NOISE_ERROR: f64 = 0.4;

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
    /// With its source where the traces show it to be.
    pub gather: Gather,
    /// The positions of its traces along the spread.
    pub order: Vec<usize>,
    /// Whether its source and its time zero are sure enough for its picks to guide other shots.
    pub is_trusted: bool,
    /// What has been added to its times, to mend its trigger.
    pub correction: f64,
    pub lobes: Vec<Vec<Lobe>>,
    /// Whether the first lobe of each trace is a peak.
    pub are_peaks: Vec<bool>,
    /// The lobe that is taken for the first.
    pub chosen: Vec<Option<Lobe>>,
    /// The time that the rest of the line predicts.
    pub expected: Vec<Option<f64>>,
}

impl Shot {
    pub fn new(gather: Gather, lobes: Vec<Vec<Lobe>>, is_peak: bool) -> Self {
        let (count, order) = (gather.traces.len(), gather.in_line());
        let (are_peaks, chosen, expected) = (vec![is_peak; count], vec![None; count], vec![None; count]);
        Self { gather, order, is_trusted: true, correction: 0.0, lobes, are_peaks, chosen, expected }
    }

    /// Chooses the lobes afresh, and returns the score of their path.
    pub fn follow(&mut self, scales: Scales) -> f64 {
        let mut stops = stops(&self.gather, &self.order, &self.lobes, true);
        for (stop, &trace) in stops.iter_mut().zip(&self.order) {
            (stop.is_peak, stop.expected) = (self.are_peaks[trace], self.expected[trace]);
        }
        let path = track(&stops, scales);
        for (lobe, &trace) in path.lobes.into_iter().zip(&self.order) {
            self.chosen[trace] = lobe;
        }
        path.score
    }

    /// The same with `delay` added to the times of its traces. No lobe is chosen yet.
    pub fn delayed(&self, delay: f64) -> Self {
        let delayed = |lobes: &Vec<Lobe>| lobes.iter().map(|lobe| lobe.delayed(delay)).collect();
        let (lobes, chosen) = (self.lobes.iter().map(delayed).collect(), vec![None; self.chosen.len()]);
        Self { lobes, chosen, correction: self.correction + delay, ..self.clone() }
    }

    /// Whether a person has picked it, or two traces side by side are certain. A path can be found through mere noise.
    fn is_heard(&self) -> bool {
        let is_certain = |&trace: &usize| self.chosen[trace].is_some_and(|lobe| lobe.clarity() >= CERTAIN);
        self.order.windows(self.order.len().clamp(1, 2)).any(|pair| pair.iter().all(is_certain))
            || self.gather.traces.iter().any(|trace| matches!(trace.personal, Some(Personal::Picked { .. })))
    }

    /// The pick of each trace, for lobes of this `width`.
    pub fn picks(&self, width: f64) -> Vec<Option<Pick>> {
        let (mut picks, is_heard) = (vec![None; self.order.len()], self.is_heard());
        for (place, &trace) in self.order.iter().enumerate() {
            picks[trace] = match self.gather.traces[trace].personal {
                Some(Personal::Picked { time, .. }) => Some(Pick { time, error: JUDGING_ERROR * width }),
                Some(Personal::Rejected) => None,
                None => self.chosen[trace].filter(|_| is_heard).and_then(|lobe| self.pick(place, lobe, width)),
            };
        }
        picks
    }

    /// The onset of `lobe`, at this `place` in the order: its crest less its rise. `None` if it cannot be seen.
    fn pick(&self, place: usize, lobe: Lobe, width: f64) -> Option<Pick> {
        let is_expected = self.expected[self.order[place]].is_some_and(|time| (lobe.time() - time).abs() < width / 2.0);
        if lobe.clarity() < if is_expected { VISIBLE_IF_EXPECTED } else { VISIBLE } {
            return None;
        }
        let around = &self.order[place.saturating_sub(NEIGHBOURS)..self.order.len().min(place + NEIGHBOURS + 1)];
        let usual = median(around.iter().filter_map(|&trace| Some(self.chosen[trace]?.rise())))?;
        let own_share = 1.0 / (1.0 + (OWN_RISE_CLARITY / lobe.clarity()).powi(2));
        let rise = usual + own_share * (lobe.rise() - usual);
        Some(Pick { time: lobe.crest() - rise, error: width * JUDGING_ERROR.hypot(NOISE_ERROR / lobe.clarity()) })
    }
}
