use std::convert::Infallible;

use seistomo_model::Point;
use seistomo_picker::{Gather, Picked, Recording, Trace, pick};

pub const RECORDING: Recording =
    Recording { start_time: -0.02, interval: 0.000_25, samples: 720, period: 0.016, noise: 0.000_6, air_wave: 0.0 };
/// A pick is right within a sixteenth of the period. One on the next lobe is out by half of it.
pub const TOLERANCE: f64 = 0.001;

pub struct Line {
    pub gathers: Vec<Gather>,
    pub samples: Vec<Vec<Vec<f32>>>,
    pub truth: Vec<Vec<f64>>,
}

/// Seven shots into 24 geophones 2 m apart, over 4 m of `soil` on 2000 m/s.
pub fn line_of(recording: Recording, soil: f64) -> Line {
    line_with(recording, soil, &[-1.0, 7.0, 15.0, 23.0, 31.0, 39.0, 47.0])
}

pub fn shots_at(shots: &[f64]) -> Line {
    line_with(RECORDING, 500.0, shots)
}

pub fn line_with(recording: Recording, soil: f64, shots: &[f64]) -> Line {
    let time = |offset: f64| (offset / soil).min(offset / 2000.0 + 8.0 * (soil.powi(-2) - 2000_f64.powi(-2)).sqrt());
    let mut line = Line { gathers: Vec::new(), samples: Vec::new(), truth: Vec::new() };
    for (&x, shot) in shots.iter().zip(0..) {
        let source = Point::new(x, 0.0);
        let Recording { start_time, interval, .. } = recording;
        let trace = |x: i32| Trace {
            source,
            receiver: Point::new(2.0 * f64::from(x), 0.0),
            start_time,
            interval,
            personal: None,
        };
        let traces: Vec<Trace> = (0..24).map(trace).collect();
        let offsets = || traces.iter().map(|trace| source.distance(trace.receiver));
        line.samples.push(offsets().zip(100 * shot..).map(|(x, seed)| recording.trace(time(x), x, seed)).collect());
        line.truth.push(offsets().map(time).collect());
        line.gathers.push(Gather { traces, is_start_stated: false, is_position_stated: false });
    }
    line
}

pub fn line() -> Line {
    line_of(RECORDING, 500.0)
}

impl Line {
    pub fn pick(&self) -> Picked {
        self.pick_wave(false)
    }

    pub fn pick_wave(&self, is_shear: bool) -> Picked {
        pick::<Infallible>(&self.gathers, &|index| Ok(self.samples[index].clone()), is_shear, &|_| Ok(())).unwrap()
    }

    /// Picked less true time, for each shot and trace; NaN with no pick.
    pub fn misses(&self, picked: &Picked) -> Vec<Vec<f64>> {
        let gathers = picked.shots.iter().map(|shot| (shot, &self.truth[shot.stack.blows[0].gather]));
        gathers
            .map(|(gather, truth)| {
                gather
                    .picks
                    .iter()
                    .zip(truth)
                    .map(|(pick, time)| pick.map_or(f64::NAN, |pick| pick.time - time))
                    .collect()
            })
            .collect()
    }

    /// Asserts that 95 % of the traces but `lost` are right, and that no shot is blamed.
    #[track_caller]
    pub fn assert_right(&self, lost: usize) -> Picked {
        let picked = self.pick();
        let misses = self.misses(&picked).concat();
        let right = misses.iter().filter(|miss| miss.abs() < TOLERANCE).count();
        assert!(right * 100 >= 95 * (misses.len() - lost), "{right} of {}: {misses:.4?}", misses.len());
        assert!(picked.shots.iter().all(|shot| shot.slips.is_empty() && shot.trigger_error.is_none()));
        assert_eq!(picked.misplacements, []);
        picked
    }

    pub fn change(&mut self, trace: usize, change: impl Fn(f32) -> f32) {
        self.samples.iter_mut().flat_map(|gather| &mut gather[trace]).for_each(|value| *value = change(*value));
    }
}
