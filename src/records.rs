//! The traces of shot records.

use crate::Error;

/// The traces of one shot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gather {
    /// The name of its file.
    pub file: String,
    /// In the order of that file, without auxiliary ones.
    pub traces: Vec<Trace>,
}

/// One trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// Its number in its file, from 1.
    pub number: usize,
    /// The source's x, y and z, as the headers or the job give them.
    pub source: [f64; 3],
    /// The receiver's.
    pub receiver: [f64; 3],
    /// The time of its first sample after the shot.
    pub start_time: f64,
    /// The time between its samples.
    pub interval: f64,
    /// Its samples. Those of a dead trace are zeros.
    pub samples: Vec<f32>,
}

impl Gather {
    pub(crate) fn read(gather: seistomo_input::Gather) -> Result<Self, Error> {
        let buried = |[x, y, z]: [f64; 3], depth: f64| [x, y, z - depth];
        let traces = gather.channels.iter().zip(gather.samples().map_err(Error::of)?).map(|(channel, samples)| Trace {
            number: channel.trace,
            source: buried(channel.source, channel.depths[0]),
            receiver: buried(channel.receiver, channel.depths[1]),
            start_time: channel.start_time,
            interval: channel.interval,
            samples,
        });
        Ok(Self { traces: traces.collect(), file: gather.name })
    }
}
