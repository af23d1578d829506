//! What the picker gives back.

use crate::cycles::Slip;
use crate::gather::{Gather, Personal};
use crate::placing::Misplacement;
use crate::shot::{Pick, Shot};
use crate::stack::Stack;

/// The picks of a line.
#[derive(Clone, Debug)]
pub struct Picked {
    /// The dominant period of the first breaks, in seconds. `None` if no trace has an onset.
    pub period: Option<f64>,
    /// Every gather is in one of these. They are in the order of their first gathers.
    pub shots: Vec<PickedShot>,
    /// Where the traces contradict the positions of those.
    pub misplacements: Vec<Misplacement>,
}

/// The picks of a stack. Its vectors follow the traces.
#[derive(Clone, Debug)]
pub struct PickedShot {
    /// Its blows.
    pub stack: Stack,
    /// Its traces, with their stations where the first breaks put them.
    pub mended: Gather,
    /// `None` where no onset can be seen.
    pub picks: Vec<Option<Pick>>,
    /// The times that the whole line predicts.
    pub predicted: Vec<Option<f64>>,
    /// Whether the first lobe has the other sign than most.
    pub are_reversed: Vec<bool>,
    /// Its branches that are on a later cycle.
    pub slips: Vec<Slip>,
    /// Whether it is a bad blow: unlike a stack at its point, and with far fewer onsets. It then has only a person's picks.
    pub is_left_out: bool,
    /// What should be added to its start times, if its trigger fired early or late.
    pub trigger_error: Option<f64>,
    /// What was added to them, and so to its picks: that, unless they were stated.
    pub correction: f64,
}

impl PickedShot {
    /// A `stack` of `gathers` with only a person's picks. Their error is that of the sampling.
    pub(crate) fn without_onsets(stack: Stack, gathers: &[Gather]) -> Self {
        let mended = stack.gather(gathers);
        let picks = mended.traces.iter().map(|trace| match trace.personal {
            Some(Personal::Picked { time, .. }) => Some(Pick { time, error: trace.interval }),
            _ => None,
        });
        Self {
            picks: picks.collect(),
            predicted: vec![None; mended.traces.len()],
            are_reversed: vec![false; mended.traces.len()],
            slips: Vec::new(),
            is_left_out: false,
            trigger_error: None,
            correction: 0.0,
            stack,
            mended,
        }
    }

    /// Takes the picks of `shot`, with their errors times `error_scale`.
    pub(crate) fn finish(&mut self, shot: &Shot, period: f64, error_scale: f64) {
        // A stated start time stands, so the times go back to its clock.
        self.correction = if shot.gather.is_start_stated { 0.0 } else { shot.correction };
        let back = self.correction - shot.correction;
        let scaled = |pick: Pick| Pick { time: pick.time + back, error: error_scale * pick.error };
        self.picks = shot.picks(period).into_iter().map(|pick| pick.map(scaled)).collect();
        self.predicted = shot.expected.iter().map(|time| Some((*time)? + back)).collect();
        for Slip { traces, lateness } in &self.slips {
            for &trace in traces {
                self.picks[trace].iter_mut().for_each(|pick| pick.error = pick.error.hypot(*lateness));
            }
        }
    }
}
