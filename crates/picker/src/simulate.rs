//! Traces with a known first break, for examples and tests. They are wavelets and noise, and solve no wave equation.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The ground roll travels at this speed in m/s, which is that in loose soil,
const ROLL_SPEED: f64 = 170.0;
/// with twice the period of the first arrival,
const ROLL_PERIOD: f64 = 2.0;
/// and several times its size.
const ROLL_SIZE: f64 = 4.0;
/// The speed of sound at 15 °C, in m/s.
const SOUND: f64 = 340.0;
/// The air wave's period, as a share of the first arrival's.
const AIR_PERIOD: f64 = 0.15;
/// Noise is correlated over this share of that period.
const NOISE_MEMORY: f64 = 0.1;

/// A seismograph, and what it hears. Times are in seconds. Sizes are shares of the first arrival's at 1 m.
#[derive(Clone, Copy, Debug)]
pub struct Recording {
    /// The time of the first sample after the shot.
    pub start_time: f64,
    /// The time between samples.
    pub interval: f64,
    /// The number of samples.
    pub samples: usize,
    /// The period of the first arrival.
    pub period: f64,
    /// The standard deviation of the noise.
    pub noise: f64,
    /// The size of the air wave at 1 m.
    pub air_wave: f64,
}

/// Berlage's wavelet, t e^(1 − t) sin 2πt for t > 0 in periods, whose first lobe is half a period wide.
fn wavelet(time: f64, period: f64) -> f64 {
    let periods = (time / period).max(0.0);
    periods * (1.0 - periods).exp() * (TAU * periods).sin()
}

impl Recording {
    /// The trace at `offset` metres whose first break, a trough, comes at `arrival`. All waves weaken as 1 / offset.
    pub fn trace(&self, arrival: f64, offset: f64, seed: u64) -> Vec<f32> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let kept = (-self.interval / (NOISE_MEMORY * self.period)).exp();
        let mut noise: f64 = random.sample(StandardNormal);
        let sample = |index: usize| {
            noise = kept * noise + (1.0 - kept * kept).sqrt() * random.sample::<f64, _>(StandardNormal);
            let time = self.start_time + index as f64 * self.interval;
            let roll = wavelet(time - arrival.max(offset / ROLL_SPEED), ROLL_PERIOD * self.period);
            let air = wavelet(time - offset / SOUND, AIR_PERIOD * self.period);
            let waves = self.air_wave * air - wavelet(time - arrival, self.period) - ROLL_SIZE * roll;
            (waves / offset.max(1.0) + self.noise * noise) as f32
        };
        (0..self.samples).map(sample).collect()
    }
}
