//! What the picker is told of the records, apart from their samples.

use seistomo_model::Point;
use seistomo_model::statistics::{extent, median};

/// Reads the samples of each trace of the gather with this index.
pub type Reader<'a, E> = &'a (dyn Fn(usize) -> Result<Vec<Vec<f32>>, E> + Sync);

/// The traces of one blow.
#[derive(Clone, Debug)]
pub struct Gather {
    /// In any order.
    pub traces: Vec<Trace>,
    /// Whether the user vouches for their start times, so that a faulty trigger is not corrected.
    pub is_start_stated: bool,
    /// Whether the user vouches for its positions, so that it is picked as if they were right.
    pub is_position_stated: bool,
}

/// One trace. Times are in seconds after the shot.
#[derive(Clone, Copy, Debug)]
pub struct Trace {
    /// Where the shot was.
    pub source: Point,
    /// Where the trace was recorded.
    pub receiver: Point,
    /// The time of its first sample.
    pub start_time: f64,
    /// The time between its samples.
    pub interval: f64,
    /// What a person made of it.
    pub personal: Option<Personal>,
}

/// A person's verdict on a trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Personal {
    /// It has a first break.
    Picked {
        /// Its time.
        time: f64,
        /// Whether that is counted as the trace's start time is, and so shares the error of its trigger.
        is_on_trace: bool,
    },
    /// It is to have no pick.
    Rejected,
}

impl Trace {
    pub(crate) fn offset(&self) -> f64 {
        self.source.distance(self.receiver)
    }
}

impl Gather {
    /// Where its shot was. `None` if the traces differ in that.
    pub(crate) fn source(&self) -> Option<Point> {
        let source = self.traces.first()?.source;
        self.traces.iter().all(|trace| trace.source == source).then_some(source)
    }

    /// Whether a person has deleted every pick of it.
    pub(crate) fn is_rejected(&self) -> bool {
        self.traces.iter().all(|trace| trace.personal == Some(Personal::Rejected))
    }

    /// Adds `delay` to a person's picks, as far as they are on the clock of the traces.
    pub(crate) fn delay_personal_picks(&mut self, delay: f64) {
        for trace in &mut self.traces {
            if let Some(Personal::Picked { time, is_on_trace }) = &mut trace.personal
                && (*is_on_trace || self.is_start_stated)
            {
                *time += delay;
            }
        }
    }

    /// The positions of its traces, in order along the spread or down the hole.
    pub fn in_line(&self) -> Vec<usize> {
        let is_along_ground = self.is_along_ground();
        let key = |trace: usize| {
            let at = self.traces[trace].receiver;
            if is_along_ground { [at.x, -at.z] } else { [-at.z, at.x] }
        };
        let mut order: Vec<usize> = (0..self.traces.len()).collect();
        order.sort_by(|&a, &b| key(a)[0].total_cmp(&key(b)[0]).then(key(a)[1].total_cmp(&key(b)[1])));
        order
    }

    /// The positions of its traces, the nearest to the shot first.
    pub(crate) fn by_offset(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.traces.len()).collect();
        order.sort_by(|&a, &b| self.traces[a].offset().total_cmp(&self.traces[b].offset()));
        order
    }

    /// Whether its receivers lie along the ground, and not down a hole.
    pub(crate) fn is_along_ground(&self) -> bool {
        let receivers = || self.traces.iter().map(|trace| trace.receiver);
        let ((left, right), (low, high)) = (extent(receivers().map(|at| at.x)), extent(receivers().map(|at| at.z)));
        right - left >= high - low
    }

    /// The usual distance between neighbouring receivers; zero if they are all at one place.
    pub(crate) fn spacing(&self) -> f64 {
        let gap = |pair: &[usize]| self.traces[pair[0]].receiver.distance(self.traces[pair[1]].receiver);
        median(self.in_line().windows(2).map(gap).filter(|&gap| gap > 0.0)).unwrap_or(0.0)
    }
}

/// A station, as the key of a map.
pub(crate) type Place = (u64, u64);

pub(crate) fn place(point: Point) -> Place {
    // Adding zero makes a negative zero positive.
    ((point.x + 0.0).to_bits(), (point.z + 0.0).to_bits())
}
