//! The traces of one shot, and reading their samples.

use std::collections::BTreeMap;
use std::path::PathBuf;

use seistomo_formats::InputError;
use seistomo_formats::records::{SampleBlock, TraceDigest, read_digests, read_samples};

/// The traces of one shot.
#[derive(Clone, Debug)]
pub struct Gather {
    /// Its file.
    pub path: PathBuf,
    /// The file's name, with as many folders as make the names of the job's files differ.
    pub name: String,
    /// Its traces, without auxiliary ones; at least one.
    pub channels: Vec<Channel>,
    /// Whether the user gave the start time.
    pub is_start_stated: bool,
    /// Whether the user placed the shot. Its geophones may still be where the headers put them.
    pub are_positions_stated: bool,
    /// The samples of each trace, by its number.
    pub(super) blocks: BTreeMap<usize, SampleBlock>,
}

/// One trace, in metres and seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    /// Its number in its file, from 1.
    pub trace: usize,
    /// The source's x, y and elevation.
    pub source: [f64; 3],
    /// The receiver's.
    pub receiver: [f64; 3],
    /// How far the source and the receiver are below those elevations.
    pub depths: [f64; 2],
    /// The depth of the water at each of them, or zero.
    pub water_depths: [f64; 2],
    /// The time of the first sample after the shot.
    pub start_time: f64,
    /// The time between samples.
    pub interval: f64,
    /// The number of samples.
    pub samples: usize,
    /// Whether its header gives it the opposite sign to the standard's.
    pub is_inverted: bool,
    /// Whether its header marks it as dead.
    pub is_dead: bool,
}

impl Gather {
    fn block(&self, channel: &Channel) -> Result<SampleBlock, InputError> {
        let message = || format!("trace {} is not one of this shot", channel.trace);
        let absent = || InputError::new(&self.path, message(), "keep each channel in the gather that it came in");
        self.blocks.get(&channel.trace).copied().ok_or_else(absent)
    }

    /// Reads the digest of each channel.
    pub fn digests(&self) -> Result<Vec<TraceDigest>, InputError> {
        let blocks = self.channels.iter().map(|channel| self.block(channel)).collect::<Result<Vec<_>, _>>()?;
        read_digests(&self.path, &blocks)
    }

    /// Reads the samples of each channel, with the standard's sign. Those of a dead one are zeros, whatever the file has there.
    pub fn samples(&self) -> Result<Vec<Vec<f32>>, InputError> {
        let live = self.channels.iter().filter(|channel| !channel.is_dead);
        let live = live.map(|channel| self.block(channel)).collect::<Result<Vec<_>, _>>()?;
        let mut read = read_samples(&self.path, &live)?.into_iter();
        let samples = |channel: &Channel| {
            let mut samples =
                if channel.is_dead { vec![0.0; channel.samples] } else { read.next().unwrap_or_default() };
            samples.iter_mut().filter(|_| channel.is_inverted).for_each(|sample| *sample = -*sample);
            samples
        };
        Ok(self.channels.iter().map(samples).collect())
    }
}
