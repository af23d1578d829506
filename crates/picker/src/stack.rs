//! Blows at one point: the stacks that they make, and their sums.

use seistomo_model::statistics::{extent, median, rms};

use crate::gather::{Gather, Personal, Reader, Trace};
use crate::likeness::{Compared, loudest};
use crate::network::PERIOD;
use crate::window::{Recorded, Window, strong_motion};

/// Blows are at one point within this share of a spacing.
const SAME_POINT: f64 = 0.25;
/// They are compared over so many periods.
const PERIODS: usize = 24;

/// A gather, as a part of a stack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blow {
    /// Its index.
    pub gather: usize,
    /// How much later its waves come than those of the stack, in seconds.
    pub lag: f64,
    /// Whether it was struck the other way, and is subtracted.
    pub is_opposite: bool,
    /// Its strength, where 1 is usual.
    pub strength: f64,
}

/// Blows that are picked as one gather, which has the traces and the clock of the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Stack {
    /// At least one.
    pub blows: Vec<Blow>,
    /// Whether a blow at its point was struck the other way, in it or not.
    pub has_opposite: bool,
}

/// The indexes of the `gathers` that share each layout, in the order in which the layouts first come.
pub(crate) fn points(gathers: &[Gather]) -> Vec<Vec<usize>> {
    let mut points: Vec<Vec<usize>> = Vec::new();
    for (index, gather) in gathers.iter().enumerate() {
        let reach = SAME_POINT * gather.spacing();
        let is_same = |(own, other): (&Trace, &Trace)| {
            own.receiver == other.receiver && own.source.distance(other.source) <= reach
        };
        let is_alike = |point: &&mut Vec<usize>| {
            let other = &gathers[point[0]];
            other.traces.len() == gather.traces.len()
                && gather.traces.iter().zip(&other.traces).all(is_same)
                && !other.is_rejected()
        };
        match points.iter_mut().filter(|_| !gather.is_rejected()).find(is_alike) {
            Some(point) => point.push(index),
            None => points.push(vec![index]),
        }
    }
    points
}

impl Stack {
    /// One gather by itself.
    pub(crate) fn single(gather: usize) -> Self {
        Self { blows: vec![Blow { gather, lag: 0.0, is_opposite: false, strength: 1.0 }], has_opposite: false }
    }

    /// The index of the gather whose traces and clock it has.
    pub fn first(&self) -> usize {
        self.blows[0].gather
    }

    /// The stacks of the `gathers` at one `point`, whose first breaks have this `period`.
    ///
    /// Opposite blows are subtracted if the wave `is_shear`, and else kept apart.
    pub(crate) fn at<E>(
        point: &[usize],
        gathers: &[Gather],
        read: Reader<'_, E>,
        period: f64,
        is_shear: bool,
    ) -> Result<Vec<Self>, E> {
        if let [only] = *point {
            return Ok(vec![Self::single(only)]);
        }
        let samples = point.iter().map(|&index| read(index)).collect::<Result<Vec<_>, E>>()?;
        let blows = || point.iter().zip(&samples);
        let recorded = blows().filter_map(|(&index, samples)| Recorded::of(&gathers[index], samples));
        let (start, end) = extent(recorded.flat_map(|all| [all.start.max(all.fired() - period), all.end]));
        let step = period / PERIOD as f64;
        let window = Window { start, step, count: (((end - start) / step) as usize).clamp(1, PERIODS * PERIOD) };
        let traces = loudest(&samples);
        let mut left: Vec<Compared> =
            blows().map(|(&index, samples)| Compared::new(index, &gathers[index], samples, &traces, window)).collect();
        // The clearest last.
        left.sort_by_cached_key(|blow| blow.clarity().to_bits());
        let mut stacks: Vec<(Self, Compared)> = Vec::new();
        while let Some(reference) = left.pop() {
            let mut stack = Self::single(reference.gather);
            left.retain(|other| {
                let alike = other.against(&reference, step).filter(|blow| !blow.is_opposite);
                stack.blows.extend(alike);
                alike.is_none()
            });
            let mut stack = stack.on_middle_clock();
            let mut earlier = stacks.iter_mut().filter(|(other, _)| !other.has_opposite);
            let opposed = earlier.find_map(|(other, clearest)| {
                Some((other, reference.against(clearest, step).filter(|blow| blow.is_opposite)?))
            });
            match opposed {
                Some((other, blow)) if is_shear => other.subtract(stack, blow, period),
                opposed => {
                    stack.has_opposite = opposed.map(|(other, _)| other.has_opposite = true).is_some();
                    stacks.push((stack, reference));
                }
            }
        }
        Ok(stacks.into_iter().map(|(stack, _)| stack).collect())
    }

    /// Takes in the blows of the `other` side, whose clearest is this `blow` beside its own clearest.
    fn subtract(&mut self, other: Self, blow: Blow, period: f64) {
        // The P that is in both pulls at the lag, by more than good triggers differ.
        let lag = if blow.lag.abs() < period / 4.0 { 0.0 } else { blow.lag };
        let opposite =
            |own: &Blow| Blow { lag: own.lag + lag, is_opposite: true, strength: own.strength * blow.strength, ..*own };
        self.blows.extend(other.blows.iter().map(opposite));
        self.has_opposite = true;
    }

    /// The same with the blow of the median lag first, since that trigger is likeliest to be right.
    fn on_middle_clock(mut self) -> Self {
        self.blows.sort_by_key(|blow| blow.gather);
        let mut lags: Vec<f64> = self.blows.iter().map(|blow| blow.lag).collect();
        lags.sort_by(f64::total_cmp);
        let middle = [(lags.len() - 1) / 2, lags.len() / 2].map(|at| lags[at]);
        let first = self.blows.iter().position(|blow| middle.contains(&blow.lag)).unwrap_or(0);
        self.blows[..=first].rotate_right(1);
        let lag = self.blows[0].lag;
        self.blows.iter_mut().for_each(|blow| blow.lag -= lag);
        self
    }

    /// Its traces, with what a person has made of any of its blows. A pick outweighs a rejection.
    pub(crate) fn gather(&self, gathers: &[Gather]) -> Gather {
        let mut stacked = gathers[self.first()].clone();
        for blow in &self.blows[1..] {
            for (trace, own) in stacked.traces.iter_mut().zip(&gathers[blow.gather].traces) {
                trace.personal = match (trace.personal, own.personal) {
                    (Some(Personal::Picked { .. }), _) | (_, None) => trace.personal,
                    (_, Some(Personal::Picked { time, is_on_trace: true })) => {
                        Some(Personal::Picked { time: time - blow.lag, is_on_trace: true })
                    }
                    (_, own) => own,
                };
            }
        }
        stacked
    }

    /// The samples of each trace of each of its blows, at the times of the first blow's and at the usual strength.
    pub fn lined_up<E>(&self, gathers: &[Gather], read: Reader<'_, E>) -> Result<Vec<Vec<Vec<f32>>>, E> {
        let mut all = vec![read(self.first())?];
        for blow in &self.blows[1..] {
            let (samples, first) = (read(blow.gather)?, &gathers[self.first()]);
            let moved = |(trace, onto): (usize, &Trace)| {
                let (own, samples) = (gathers[blow.gather].traces[trace], &samples[trace]);
                let value = |index: usize| {
                    let time = onto.start_time + blow.lag + index as f64 * onto.interval;
                    let position = ((time - own.start_time) / own.interval).max(0.0);
                    let held = |at: usize| samples.get(at).or(samples.last()).copied().unwrap_or(0.0);
                    let (low, high) = (held(position as usize), held(position as usize + 1));
                    (low + position.fract() as f32 * (high - low)) * (self.blows[0].strength / blow.strength) as f32
                };
                (0..all[0][trace].len()).map(value).collect()
            };
            all.push(first.traces.iter().enumerate().map(moved).collect());
        }
        Ok(all)
    }

    /// The samples of its traces, from those of its blows once they are `lined_up`.
    ///
    /// Each blow counts by the inverse of its noise's variance on each trace. Opposite sides count the same, so that P
    /// cancels.
    pub fn sum(&self, lined_up: &[Vec<Vec<f32>>]) -> Vec<Vec<f32>> {
        if let [only] = lined_up {
            return only.clone();
        }
        let of_trace = |trace: usize| {
            let blows: Vec<&[f32]> = lined_up.iter().map(|blow| &blow[trace][..]).collect();
            // The noise that matters is that of the first breaks, which come well before the ground roll.
            let quiet = median(blows.iter().filter_map(|samples| strong_motion(samples)).map(|(at, _)| at as f64))
                .unwrap_or(0.0)
                / 2.0;
            let weights: Vec<f64> = blows.iter().map(|samples| precision(samples, quiet as usize)).collect();
            let of_side = |is_opposite: bool| {
                self.blows
                    .iter()
                    .zip(&weights)
                    .filter(|(blow, _)| blow.is_opposite == is_opposite)
                    .map(|each| each.1)
                    .sum::<f64>()
            };
            let sides = [false, true].into_iter().filter(|&side| of_side(side) > 0.0).count() as f64;
            let mut sum = vec![0.0; blows[0].len()];
            for ((blow, samples), &weight) in self.blows.iter().zip(&blows).zip(&weights).filter(|each| *each.1 > 0.0) {
                let share =
                    (if blow.is_opposite { -weight } else { weight } / (sides * of_side(blow.is_opposite))) as f32;
                sum.iter_mut().zip(*samples).for_each(|(sum, sample)| *sum += share * sample);
            }
            sum
        };
        (0..lined_up[0].len()).map(of_trace).collect()
    }
}

/// The inverse of the variance of the first `count` of the `samples`, or of a period's worth. Zero for a dead trace.
fn precision(samples: &[f32], count: usize) -> f64 {
    let early = || samples.iter().take(count.max(PERIOD)).map(|&sample| f64::from(sample));
    let mean = early().sum::<f64>() / early().count() as f64;
    // A simulated trace may have no noise at all.
    let least = f64::from(f32::EPSILON) * rms(samples.iter().map(|&sample| f64::from(sample - samples[0])));
    if least > 0.0 { rms(early().map(|sample| sample - mean)).max(least).powi(-2) } else { 0.0 }
}
