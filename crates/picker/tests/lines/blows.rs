//! Several blows at a point.

use seistomo_picker::{Personal, Picked, Recording};

use crate::support::*;

/// So many `blows` at each end and in the middle, each with this much `noise`.
fn noisy(blows: usize, noise: f64) -> Line {
    line_with(Recording { noise, ..RECORDING }, 500.0, &[-1.0, 23.0, 47.0].map(|x| [x].repeat(blows)).concat())
}

fn right(line: &Line, picked: &Picked, tolerance: f64) -> usize {
    line.misses(picked).concat().iter().filter(|miss| miss.abs() < tolerance).count()
}

#[test]
fn a_stack_of_sixteen_is_as_good_as_one_blow_with_a_quarter_of_the_noise() {
    let lines = [noisy(16, 0.01), noisy(1, 0.0025), noisy(1, 0.01)];
    let picked = lines.each_ref().map(Line::pick);
    assert_eq!(picked[0].shots.iter().map(|shot| shot.stack.blows.len()).collect::<Vec<_>>(), [16; 3]);
    let [stacked, quiet, single] = [0, 1, 2].map(|each| right(&lines[each], &picked[each], TOLERANCE));
    // Counts of 72 differ by about four from one noise to another.
    assert!(stacked + 8 >= quiet && stacked > single + 8, "{stacked}, {quiet} and {single}");
}

#[test]
fn triggers_are_lined_up_on_the_middle_one_and_a_blow_that_missed_is_left_out() {
    let mut line = shots_at(&[-1.0, 23.0, 23.0, 23.0, 23.0, 47.0]);
    for (blow, shift) in [(1, 0.0613), (3, -0.0004)] {
        line.gathers[blow].traces.iter_mut().for_each(|trace| trace.start_time += shift);
    }
    line.samples[4] = (0..24).map(|seed| RECORDING.trace(1.0, 1e9, seed)).collect();
    let picked = line.pick();
    let blows = &picked.shots[1].stack.blows;
    assert_eq!(blows.iter().map(|blow| blow.gather).collect::<Vec<_>>(), [2, 1, 3]);
    assert!((blows[1].lag - 0.0613).abs() < 5e-5 && (blows[2].lag + 0.0004).abs() < 5e-5, "{blows:?}");
    assert_eq!(picked.shots.iter().map(|shot| shot.is_left_out).collect::<Vec<_>>(), [false, false, true, false]);
    let misses = &line.misses(&picked)[1];
    assert!(misses.iter().all(|miss| miss.abs() < TOLERANCE), "{misses:.4?}");
}

#[test]
fn noise_on_one_blow_does_not_spoil_the_stack() {
    let mut line = shots_at(&[-1.0, -1.0, 47.0]);
    for trace in 12..24 {
        let noise = Recording { noise: 0.1, ..RECORDING }.trace(1.0, 1e9, trace as u64);
        line.samples[0][trace].iter_mut().zip(noise).for_each(|(sample, noise)| *sample += noise);
    }
    let picked = line.pick();
    assert!(picked.shots[0].stack.blows.len() == 2 && right(&line, &picked, TOLERANCE) >= 46);
}

#[test]
fn a_persons_pick_on_any_blow_is_the_stacks_and_a_blow_that_they_cleared_stays_out() {
    let mut line = shots_at(&[-1.0; 3]);
    line.gathers[1].traces[5].personal = Some(Personal::Picked { time: 0.0211, is_on_trace: false });
    line.gathers[2].traces.iter_mut().for_each(|trace| trace.personal = Some(Personal::Rejected));
    let picked = line.pick();
    assert_eq!((picked.shots[0].stack.blows.len(), picked.shots[0].picks[5].unwrap().time), (2, 0.0211));
    assert!(picked.shots[0].picks.iter().all(Option::is_some) && picked.shots[1].picks.iter().all(Option::is_none));
}

#[test]
fn opposite_blows_are_subtracted_for_s_and_noticed_for_p() {
    // S takes twice as long as P, and changes sign. P has a third of its height, and the second blow is the harder.
    let mut line = shots_at(&[-1.0, -1.0, 23.0, 23.0, 47.0, 47.0]);
    for (blow, gather) in line.gathers.iter().enumerate() {
        let (sign, strength) = if blow % 2 == 0 { (1.0, 1.0) } else { (-1.0, 1.6) };
        for (index, trace) in gather.traces.iter().enumerate() {
            line.truth[blow][index] *= 2.0;
            let offset = trace.source.distance(trace.receiver);
            let shear = Recording { period: 0.024, ..RECORDING }.trace(
                line.truth[blow][index],
                offset,
                (50 * blow + index) as u64,
            );
            line.samples[blow][index].iter_mut().zip(shear).for_each(|(p, s)| *p = strength * (*p / 3.0 + sign * s));
        }
    }
    let picked = line.pick_wave(true);
    assert!(
        picked.shots.iter().all(|shot| shot.stack.blows[1].is_opposite && shot.stack.blows[1].lag.abs() < TOLERANCE)
    );
    let strengths: Vec<f64> =
        picked.shots.iter().map(|shot| shot.stack.blows[1].strength / shot.stack.blows[0].strength).collect();
    assert!(strengths.iter().all(|ratio| (ratio.ln().abs() - 1.6_f64.ln()).abs() < 0.03), "{strengths:?}");
    assert!(right(&line, &picked, 1.5 * TOLERANCE) >= 68, "{:.4?}", line.misses(&picked));
    let picked = line.pick();
    assert!(picked.shots.len() == 6 && picked.shots.iter().any(|shot| shot.stack.has_opposite));
}
