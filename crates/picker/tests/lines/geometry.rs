//! Positions that are not the true ones.

use seistomo_picker::{Fault, Misplacement, Trace};

use crate::support::*;

/// Asserts that `line`, once each shot's traces are `misplaced`, has this `story`, and gets its offsets back.
#[track_caller]
fn assert_told(mut line: Line, misplaced: impl Fn(usize, &mut Trace), story: &[(&[usize], Fault)]) {
    let offsets = |traces: &[Trace]| traces.iter().map(|trace| trace.receiver.x - trace.source.x).collect::<Vec<_>>();
    let truth: Vec<_> = line.gathers.iter().map(|gather| offsets(&gather.traces)).collect();
    for (shot, gather) in line.gathers.iter_mut().enumerate() {
        gather.traces.iter_mut().for_each(|trace| misplaced(shot, trace));
    }
    let picked = line.pick();
    let story: Vec<_> =
        story.iter().map(|(shots, fault)| Misplacement { shots: shots.to_vec(), fault: fault.clone() }).collect();
    assert_eq!(picked.misplacements, story);
    assert_eq!(picked.shots.iter().map(|shot| offsets(&shot.mended.traces)).collect::<Vec<_>>(), truth);
    assert!(picked.shots.iter().all(|shot| shot.trigger_error.is_none()));
}

#[test]
fn a_shot_that_is_elsewhere_is_found() {
    for said in [25.0, 39.0, -1.0] {
        let misplaced = |shot: usize, trace: &mut Trace| trace.source.x = if shot == 3 { said } else { trace.source.x };
        assert_told(line(), misplaced, &[(&[3], Fault::ShotsMoved(23.0 - said))]);
    }
}

#[test]
fn a_slip_in_the_count_of_stations_is_one_story_also_for_the_shots_off_the_end() {
    let line = || shots_at(&[-9.0, -1.0, 7.0, 15.0, 23.0, 31.0, 39.0, 47.0, 55.0]);
    assert_told(line(), |_, trace| trace.source.x += 2.0, &[(&[0, 1, 2, 3, 4, 5, 6, 7, 8], Fault::ShotsMoved(-2.0))]);
    let from_fifth = |shot: usize, trace: &mut Trace| trace.source.x -= if shot >= 4 { 2.0 } else { 0.0 };
    assert_told(line(), from_fifth, &[(&[4, 5, 6, 7, 8], Fault::ShotsMoved(2.0))]);
}

#[test]
fn shots_that_are_numbered_are_one_story() {
    let story = [(&[0, 1, 2, 3, 4, 5, 6][..], Fault::ShotsScaled { factor: 8.0, origin: -9.0 })];
    assert_told(line(), |shot, trace| trace.source.x = 1.0 + shot as f64, &story);
}

#[test]
fn a_spread_that_was_rolled_is_told_from_shots_that_moved() {
    let rolled = |shot: usize, trace: &mut Trace| trace.source.x += if shot >= 3 { 24.0 } else { 0.0 };
    assert_told(shots_at(&[-1.0, 21.0, 47.0, -1.0, 21.0, 47.0]), rolled, &[(&[3, 4, 5], Fault::SpreadMoved(24.0))]);
}

#[test]
fn a_cable_that_runs_backwards_is_found_wherever_it_lies_and_moves_no_shot() {
    for places in [12..24, 0..12, 8..16, 0..24] {
        let [first, last] = [places.start, places.end - 1].map(|place| 2.0 * place as f64);
        let turned = |_, trace: &mut Trace| {
            if (first..=last).contains(&trace.receiver.x) {
                trace.receiver.x = first + last - trace.receiver.x;
            }
        };
        assert_told(line(), turned, &[(&[0, 1, 2, 3, 4, 5, 6], Fault::Reversed(places))]);
    }
}

#[test]
fn positions_that_were_stated_stand_and_are_blamed_on_no_trigger_or_cycle() {
    let mut line = line();
    line.gathers[3].is_position_stated = true;
    line.gathers[3].traces.iter_mut().for_each(|trace| trace.source.x = 35.0);
    let picked = line.pick();
    assert_eq!(picked.misplacements, [Misplacement { shots: vec![3], fault: Fault::ShotsMoved(-12.0) }]);
    assert!(picked.shots.iter().all(|shot| shot.trigger_error.is_none() && shot.slips.is_empty()), "{picked:?}");
}

#[test]
fn far_shots_with_the_end_shots_positions_are_not_stacked_with_them_but_put_back() {
    let kept = |_, trace: &mut Trace| trace.source.x = trace.source.x.clamp(-2.0, 48.0);
    let story: [(&[usize], _); 2] = [(&[0], Fault::ShotsMoved(-18.0)), (&[4], Fault::ShotsMoved(14.0))];
    assert_told(shots_at(&[-20.0, -2.0, 23.0, 48.0, 62.0]), kept, &story);
}

#[test]
fn a_step_in_the_ground_is_no_fault_of_geometry() {
    let mut line = line();
    for (shot, gather) in line.gathers.iter().enumerate() {
        for (index, trace) in
            gather.traces.iter().enumerate().filter(|(_, trace)| trace.source.distance(trace.receiver) > 12.0)
        {
            // The rock is deeper beyond x = 23, which delays a head wave at each end that is there.
            line.truth[shot][index] +=
                [trace.source, trace.receiver].iter().filter(|end| end.x > 23.5).count() as f64 * 0.002;
            line.samples[shot][index] =
                RECORDING.trace(line.truth[shot][index], trace.source.distance(trace.receiver), index as u64);
        }
    }
    assert_eq!(line.pick().misplacements, []);
}
