//! What the network is shown of each sample of a trace. None of it depends on the trace's gain or its level.

use std::f64::consts::TAU;

use super::PERIOD;

pub(super) const CHANNELS: usize = 10;
/// Nothing counts that is under this share of what follows within a period or so. Filters ring that much beforehand.
const DYNAMIC_RANGE: f64 = 1e-3;
/// Keeps a dead trace from dividing by zero.
const LEAST_SIZE: f64 = 1e-30;
/// The size of a wave is taken this many samples after its sample, and that of the noise as many before.
const AHEAD: usize = PERIOD / 4;

/// What the network is told besides the samples. Times are counted in samples from the first.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    /// When the shot was fired.
    pub shot: f64,
    /// When its sound arrived, and how many spacings off it was, if the positions can be trusted.
    pub sound_and_offset: Option<(f64, f64)>,
    /// Whether the onset of S is wanted, after any weaker P.
    pub is_shear: bool,
}

/// The RMS of the `values` over the last half period, and not under their `floor`.
fn envelope(values: &[f64], floor: &[f64]) -> Vec<f64> {
    let mut square = 0.0;
    let size = |(sample, (value, floor)): (usize, (&f64, &f64))| {
        square += (value * value - square) / (sample + 1).min(PERIOD / 2) as f64;
        (square + floor * floor).sqrt()
    };
    values.iter().zip(floor).enumerate().map(size).collect()
}

/// The `samples` less what changes more slowly than in a period. It is causal, so nothing comes before an onset.
pub(crate) fn high_passed(samples: &[f64]) -> Vec<f64> {
    let (mut motion, mut last) = (0.0, samples.first().copied().unwrap_or(0.0));
    let passed = |&sample: &f64| {
        motion = (1.0 - 1.0 / PERIOD as f64) * motion + (sample - std::mem::replace(&mut last, sample));
        motion
    };
    samples.iter().map(passed).collect()
}

/// Appends the channels of each of `samples`, of which there is at least one.
pub(super) fn push(shown: &mut Vec<f32>, samples: &[f64], setting: Setting) {
    let (period, last) = (PERIOD as f64, samples.len() - 1);
    let motion = high_passed(samples);
    let change: Vec<f64> = (0..=last).map(|at| (samples[at] - samples[at.saturating_sub(1)]) * period / TAU).collect();
    let (mut coming, mut greatest) = (motion.clone(), 0.0_f64);
    for value in coming.iter_mut().rev() {
        greatest = value.abs().max((1.0 - 2.0 / period) * greatest);
        *value = greatest;
    }
    let least = DYNAMIC_RANGE * coming.iter().copied().fold(0.0, f64::max);
    let floor: Vec<f64> = coming.iter().map(|coming| DYNAMIC_RANGE * coming.max(least) + LEAST_SIZE).collect();
    let (size, pace) = (envelope(&motion, &floor), envelope(&change, &floor));

    let mut loudest = 0.0_f64;
    for at in 0..=last {
        let (before, after, since) = (at.saturating_sub(AHEAD), (at + AHEAD).min(last), at as f64 - setting.shot);
        loudest = loudest.max(size[before]);
        let (sound, nearness) = setting.sound_and_offset.map_or((0.0, 0.0), |(sound, offset)| {
            let late = (at as f64 - sound) / (period / 2.0);
            ((1.0 + late) / (1.0 + late * late), 0.25 + 2.0 / (1.0 + offset))
        });
        let [wave, fast_wave, over_noise, novelty, still_to_come, frequency] = [
            motion[at] / size[after],
            change[at] / pace[after],
            motion[at] / size[before],
            size[after] / loudest,
            (coming[at] + floor[at]) / size[at],
            pace[after] / size[after],
        ]
        .map(|ratio| ratio as f32);
        // The factors bring each to about unit size.
        shown.extend([wave, fast_wave, over_noise.asinh() / 2.0, novelty.ln() / 2.0, still_to_come.ln() / 2.0]);
        shown.extend([frequency.ln(), (1.0 - since / (since.abs() + period / 2.0)) as f32]);
        shown.extend([sound as f32, nearness as f32, f32::from(setting.is_shear)]);
    }
}
