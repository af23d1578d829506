//! The network that says where each trace of a gather first breaks. `training/` makes its weights from simulations.
//!
//! It is a U-Net that halves time three times and keeps every trace, so each answer rests on a few periods of the
//! twenty or so traces on either side.

mod features;
mod layer;

use std::sync::LazyLock;

pub(crate) use self::features::{Setting, high_passed};
use self::layer::{Layer, Values};

/// The samples in a period that it was trained for. It does nearly as well with half or twice as many.
pub(crate) const PERIOD: usize = 32;
/// The samples in a cell of its finest level, and how often time is halved below that.
const CELL: usize = 4;
const HALVINGS: usize = 3;
/// A trace must have a multiple of this many samples.
pub(crate) const BLOCK: usize = CELL << HALVINGS;
/// How far apart the traces are that each block at the coarsest level joins.
const STRIDES: [usize; 2] = [1, 3];
const ANSWERS: usize = 5;
/// Its first answer is counted from these log odds.
const USUAL_HAZARD: f64 = -5.0;

static LAYERS: LazyLock<Vec<Layer>> = LazyLock::new(|| {
    let mut bytes = &include_bytes!("weights.bin")[..];
    std::iter::from_fn(|| Layer::read(&mut bytes)).collect()
});

/// What it says of one sample. All but the hazard hold if the onset is there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer([f32; ANSWERS]);

fn chance(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

impl Answer {
    /// The chance that the onset is at this sample, if it was at none before.
    pub fn hazard(self) -> f64 {
        chance(f64::from(self.0[0]) + USUAL_HAZARD)
    }

    /// The chance that the trace shows it above the noise, so that it is not just inferred from the neighbours.
    pub fn seen(self) -> f64 {
        chance(self.0[1].into())
    }

    /// The chance that the first lobe is a peak.
    pub fn peak(self) -> f64 {
        chance(self.0[2].into())
    }

    /// The samples in the gather's first cycle.
    pub fn period(self) -> f64 {
        PERIOD as f64 * f64::from(self.0[3]).exp()
    }

    /// The mean distance in samples from the onset that shows to the time of the ray.
    pub fn lateness(self) -> f64 {
        f64::from(self.0[4]).exp()
    }
}

/// The answers for `traces`, which lie side by side in this order and have one length, a multiple of [`BLOCK`].
pub(crate) fn answers(traces: &[(Vec<f64>, Setting)]) -> Vec<Vec<Answer>> {
    let Some(length) = traces.first().map(|(samples, _)| samples.len()) else { return Vec::new() };
    let mut numbers = Vec::with_capacity(traces.len() * length * features::CHANNELS);
    traces.iter().for_each(|(samples, setting)| features::push(&mut numbers, samples, *setting));
    let found = run(Values { traces: traces.len(), channels: features::CHANNELS, numbers });
    let of_trace = |numbers: &[f32]| numbers.as_chunks().0.iter().copied().map(Answer).collect();
    found.numbers.chunks(length * ANSWERS).map(of_trace).collect()
}

/// The layers that are still to be used.
struct Remaining(&'static [Layer]);

impl Remaining {
    fn convolve(&mut self, values: Values, stride: usize) -> Values {
        let layer = &self.0[0];
        self.0 = &self.0[1..];
        layer.apply(&values.regrouped(layer.inputs()), stride)
    }

    fn block(&mut self, values: &Values, stride: usize) -> Values {
        let inner = self.convolve(values.rectified(), stride);
        self.convolve(inner.rectified(), stride).plus(values)
    }
}

fn run(shown: Values) -> Values {
    let mut layers = Remaining(&LAYERS);
    let (mut values, mut finer) = (layers.convolve(shown, 1), Vec::new());
    for _ in 0..HALVINGS {
        let fine = layers.block(&values, 1);
        values = layers.convolve(fine.clone(), 1);
        finer.push(fine);
    }
    for stride in STRIDES {
        values = layers.block(&values, stride);
    }
    for fine in finer.into_iter().rev() {
        let joined = fine.plus(&layers.convolve(values, 1));
        values = layers.convolve(joined.rectified(), 1).plus(&joined);
    }
    let last = layers.convolve(values.rectified(), 1);
    layers.convolve(last.rectified(), 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_answers_as_pytorch_does() {
        // `training/reference.py` writes these, for the same traces.
        let expected = include_str!("reference.txt").split_whitespace().map(|number| number.parse::<f32>().unwrap());
        let trace = |index: u8| {
            let onset = 20.0 + 4.5 * f64::from(index);
            let wave = |time: f64| (time - onset).max(0.0) * (-time / 20.0).exp() * ((time - onset) / 5.0).sin();
            let samples = (0..96).map(f64::from).map(|time| 3.0 + wave(time) + 0.02 * (time * time + onset).sin());
            let sound_and_offset = Some((onset + 9.0, f64::from(index) + 0.5));
            (samples.collect(), Setting { shot: 12.0, sound_and_offset, is_shear: true })
        };
        let found = answers(&(0..7).map(trace).collect::<Vec<_>>());
        let found: Vec<f32> = found.iter().flat_map(|trace| trace.iter().step_by(19)).flat_map(|each| each.0).collect();
        assert_eq!(found.len(), expected.clone().count());
        assert!(found.iter().zip(expected).all(|(ours, theirs)| (ours - theirs).abs() < 2e-3), "{found:?}");
    }
}
