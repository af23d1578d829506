//! Branches whose first waves are missing.

use crate::support::*;

#[test]
fn a_shot_that_shows_only_its_direct_wave_is_named_and_its_errors_cover_the_truth() {
    let mut line = line();
    for (trace, samples) in (0_u8..).zip(&mut line.samples[0]) {
        let offset = 1.0 + 2.0 * f64::from(trace);
        *samples = RECORDING.trace(offset / 500.0, offset, trace.into());
    }
    let picked = line.pick();
    let slips: Vec<_> = picked.shots.iter().flat_map(|shot| &shot.slips).collect();
    assert!(slips.len() == 1 && picked.shots[0].slips.len() == 1, "{slips:?}");
    // The head wave is over half a period ahead from trace 8 on.
    for (pick, truth) in picked.shots[0].picks.iter().zip(&line.truth[0]).skip(8) {
        assert!(pick.is_none_or(|pick| (pick.time - truth).abs() < 3.0 * pick.error), "{pick:?} for {truth}");
    }
}
