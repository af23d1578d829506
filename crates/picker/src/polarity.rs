//! Geophones that were wired the wrong way round, and shots that were recorded so.

use std::collections::BTreeMap;

use crate::gather::{Place, place};
use crate::lobes::CERTAIN;
use crate::shot::Shot;

/// A reversal needs this many more such lobes for it than against it, so that one wrong lobe makes none.
const MAJORITY: i32 = 2;

/// For each trace with a certain first lobe: its receiver, and 1 if that lobe is against its expected sign, or else −1.
fn votes(shot: &Shot) -> impl Iterator<Item = (Place, i32)> {
    shot.gather.traces.iter().zip(&shot.chosen).zip(&shot.are_peaks).filter_map(|((trace, lobe), &is_peak)| {
        let lobe = lobe.filter(|lobe| lobe.clarity() >= CERTAIN)?;
        Some((place(trace.receiver), if lobe.is_peak == is_peak { -1 } else { 1 }))
    })
}

/// Expects the other sign of the shots, and then of the receivers, whose clear first lobes mostly have it.
pub(crate) fn learn(shots: &mut [Shot]) {
    let mut tallies: BTreeMap<Place, i32> = BTreeMap::new();
    for shot in shots.iter_mut() {
        if votes(shot).map(|(_, vote)| vote).sum::<i32>() >= MAJORITY {
            shot.are_peaks.iter_mut().for_each(|is_peak| *is_peak = !*is_peak);
        }
        for (receiver, vote) in votes(shot) {
            *tallies.entry(receiver).or_default() += vote;
        }
    }
    for shot in shots {
        for (trace, is_peak) in shot.gather.traces.iter().zip(&mut shot.are_peaks) {
            *is_peak ^= tallies.get(&place(trace.receiver)).is_some_and(|&tally| tally >= MAJORITY);
        }
    }
}
