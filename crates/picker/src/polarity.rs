//! Geophones that were wired the wrong way round.

use std::collections::BTreeMap;

use crate::gather::{Gather, Place, place};
use crate::onset::Onset;

/// A reversal needs this many more first lobes for it than against it, so that one wrong lobe makes none.
const MAJORITY: f64 = 2.0;

/// For each trace of `gathers`, whether the first lobes at its receiver have the other sign than most of their shots'.
pub(crate) fn reversed(gathers: &[Gather], onsets: &[&[Vec<Onset>]]) -> Vec<Vec<bool>> {
    let sign =
        |onsets: &Vec<Onset>| onsets.first().map_or(0.0, |onset| onset.credit() * (2.0 * f64::from(onset.peak) - 1.0));
    // The votes against each receiver, and how many shots it has heard.
    let mut tallies: BTreeMap<Place, (f64, f64)> = BTreeMap::new();
    for (gather, onsets) in gathers.iter().zip(onsets) {
        let usual = onsets.iter().map(sign).sum::<f64>().signum();
        for (trace, onsets) in gather.traces.iter().zip(*onsets) {
            let tally = tallies.entry(place(trace.receiver)).or_default();
            *tally = (tally.0 - usual * sign(onsets), tally.1 + sign(onsets).abs());
        }
    }
    let is_reversed = |&(against, all): &(f64, f64)| against >= MAJORITY.max(all / 2.0);
    let of_gather =
        |gather: &Gather| gather.traces.iter().map(|trace| is_reversed(&tallies[&place(trace.receiver)])).collect();
    gathers.iter().map(of_gather).collect()
}
