//! Showing a gather to the network.

use crate::gather::Gather;
use crate::network::{self, BLOCK, PERIOD, Setting};
use crate::onset::{Likelihood, Onset};
use crate::window::{Recorded, Window};

/// The speed of sound at 15 °C, in m/s. The network allows for 4 % either way.
const SOUND: f64 = 340.0;
/// The network is shown so many samples before the shot, to learn the noise,
const BEFORE: usize = 3 * PERIOD / 2;
/// and needs so many after an onset.
const AFTER: usize = 2 * PERIOD;
/// It first looks at eight periods, which hold the first breaks of most spreads.
const FIRST_LENGTH: usize = 8 * PERIOD;
/// No wave keeps its shape for more than a few hundred periods.
pub(crate) const LONGEST: usize = 256 * PERIOD;
/// The careful pass looks once in steps of this share of the usual one. That resolves an onset of higher frequency than
/// its wave, and the network has still been trained on periods as long.
const FINER: f64 = 0.4;

/// The samples of a gather, ready to be shown.
pub(crate) struct Hearing<'a> {
    gather: &'a Gather,
    samples: &'a [Vec<f32>],
    /// The traces to show, in order along the spread.
    order: &'a [usize],
    pub recorded: Recorded,
    is_shear: bool,
}

impl<'a> Hearing<'a> {
    /// `None` if there are no samples.
    pub fn new(gather: &'a Gather, samples: &'a [Vec<f32>], order: &'a [usize], is_shear: bool) -> Option<Self> {
        Some(Self { gather, samples, order, recorded: Recorded::of(gather, samples)?, is_shear })
    }

    /// The onsets of each trace in the order, for waves of this `period`, from the samples alone.
    ///
    /// It looks further until every trace has broken, but at `most` so many samples.
    pub fn blind(&self, period: f64, most: usize) -> Vec<Vec<Onset>> {
        let mut length = FIRST_LENGTH;
        loop {
            let window = self.window(period, |_| length);
            let likelihoods = self.shown(window, &self.sampled(window), false, false);
            let is_waiting = |trace: &Likelihood| trace.is_waiting(length - AFTER);
            if window.count < length || length >= most || !likelihoods.iter().any(is_waiting) {
                return likelihoods.iter().map(|likelihood| likelihood.onsets(window)).collect();
            }
            length *= 2;
        }
    }

    /// The same up to the time `until`, with the offsets known.
    ///
    /// The gather is shown twice, the second time mirrored, upside down and coarser. The two make different mistakes.
    pub fn careful(&self, period: f64, until: f64) -> Vec<Vec<Onset>> {
        let length = |window: Window| (window.index(until).max(0.0) as usize).min(LONGEST) + AFTER;
        let [fine, coarse] = [FINER * period, period].map(|period| self.window(period, length));
        let [upright, turned] = [(fine, false), (coarse, true)]
            .map(|(window, is_turned)| self.shown(window, &self.sampled(window), true, is_turned));
        let onsets = |(upright, turned): (Likelihood, &Likelihood)| upright.averaged(fine, turned, coarse).onsets(fine);
        upright.into_iter().zip(&turned).map(onsets).collect()
    }

    /// The window of this `length`, or to the end of the record if that comes sooner.
    fn window(&self, period: f64, length: impl Fn(Window) -> usize) -> Window {
        let Recorded { start, end, interval, .. } = self.recorded;
        let step = interval.max(period / PERIOD as f64);
        let window = Window { start: start.max(self.recorded.fired() - BEFORE as f64 * step), step, count: 0 };
        Window { count: length(window).min(window.index(end).max(0.0) as usize + 1), ..window }
    }

    /// The traces in whole blocks. The largest motion of most is made a peak, so that the sign of a record has no effect.
    fn sampled(&self, window: Window) -> (Vec<Vec<f64>>, f64) {
        let whole = Window { count: window.count.next_multiple_of(BLOCK), ..window };
        let sampled = |&trace: &usize| whole.sample(&self.gather.traces[trace], &self.samples[trace]);
        let traces: Vec<Vec<f64>> = self.order.iter().map(sampled).collect();
        let largest =
            |trace: &Vec<f64>| trace.iter().map(|value| value - trace[0]).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let signs = traces.iter().filter_map(largest).filter(|&largest| largest != 0.0).map(f64::signum);
        // Half a vote for the first settles a tie.
        let sign = signs.clone().take(1).map(|first| first / 2.0).chain(signs).sum::<f64>().signum();
        (traces, sign)
    }

    fn shown(
        &self,
        window: Window,
        (traces, sign): &(Vec<Vec<f64>>, f64),
        is_placed: bool,
        is_turned: bool,
    ) -> Vec<Likelihood> {
        let (sign, spacing) = (if is_turned { -sign } else { *sign }, self.gather.spacing());
        let with_setting = |(samples, &trace): (&Vec<f64>, &usize)| {
            let offset = self.gather.traces[trace].offset();
            let sound_and_offset =
                (is_placed && spacing > 0.0).then(|| (window.index(offset / SOUND), offset / spacing));
            let setting = Setting { shot: window.index(0.0), sound_and_offset, is_shear: self.is_shear };
            (samples.iter().map(|sample| sign * sample).collect(), setting)
        };
        let mut shown: Vec<(Vec<f64>, Setting)> = traces.iter().zip(self.order).map(with_setting).collect();
        if is_turned {
            shown.reverse();
        }
        let mut answers = network::answers(&shown);
        if is_turned {
            answers.reverse();
        }
        let likelihood = |(answers, samples): (&Vec<_>, &Vec<f64>)| {
            let is_dead = samples.iter().all(|&sample| sample == samples[0]);
            Likelihood::of(if is_dead { &[] } else { &answers[..window.count] }, sign)
        };
        answers.iter().zip(traces).map(likelihood).collect()
    }
}
