//! What may be wrong with traces.

use seistomo_model::statistics::{median, rms};
use seistomo_picker::{Personal, Recording};

use crate::support::*;

#[test]
fn a_clean_line_gives_its_onsets_its_period_and_errors_of_their_size() {
    let line = line();
    let picked = line.assert_right(0);
    assert!((picked.period.unwrap() / RECORDING.period - 1.0).abs() < 0.15, "{:?}", picked.period);
    let error = median(picked.shots.iter().flat_map(|gather| gather.picks.iter().flatten().map(|pick| pick.error)));
    let miss = rms(line.misses(&picked).concat().into_iter().filter(|miss| miss.abs() < TOLERANCE));
    assert!((0.3..3.0).contains(&(error.unwrap() / miss)), "{error:?} for {miss}");
}

#[test]
fn the_picks_do_not_depend_on_the_sign_the_gain_or_the_order_of_the_traces() {
    let (plain, mut other) = (line(), line());
    (0..24).for_each(|trace| other.change(trace, |value| -(2_f32.powi(20)) * value));
    other.samples.iter_mut().for_each(|gather| gather.reverse());
    other.truth.iter_mut().for_each(|gather| gather.reverse());
    other.gathers.iter_mut().for_each(|gather| gather.traces.reverse());
    for (first, second) in plain.misses(&plain.pick()).iter().zip(other.misses(&other.pick())) {
        assert!(first.iter().zip(second.iter().rev()).all(|(a, b)| (a - b).abs() < 1e-6), "{first:?} {second:?}");
    }
}

#[test]
fn waves_of_another_period_and_a_record_with_no_pre_trigger_need_no_setting() {
    line_of(Recording { period: 0.005, interval: 0.000_125, samples: 1200, ..RECORDING }, 500.0).assert_right(0);
    line_of(Recording { start_time: 0.0, ..RECORDING }, 500.0).assert_right(0);
}

#[test]
fn dead_and_drowned_traces_get_no_pick() {
    let mut line = line();
    line.change(5, |_| 0.0);
    line.change(6, |_| f32::NAN);
    for (shot, gather) in line.samples.iter_mut().enumerate() {
        gather[17] = Recording { noise: 1.0, ..RECORDING }.trace(1.0, 1e9, shot as u64);
    }
    let picked = line.assert_right(21);
    let picks = |trace: usize| picked.shots.iter().filter(|gather| gather.picks[trace].is_some()).count();
    // Noise does now and then have a lobe where one is expected.
    assert!(picks(5) == 0 && picks(6) == 0 && picks(17) <= 2, "{}", picks(17));
}

#[test]
fn noise_alone_gives_few_picks_and_silence_none() {
    let mut line = line();
    (0..24).for_each(|trace| line.change(trace, |_| 0.0));
    assert!(line.pick().period.is_none());
    for (seed, trace) in line.samples.iter_mut().flatten().enumerate() {
        *trace = Recording { noise: 1.0, ..RECORDING }.trace(1.0, 1e9, seed as u64);
    }
    let count = line.misses(&line.pick()).concat().iter().filter(|miss| !miss.is_nan()).count();
    assert!(count < 17, "{count}");
}

#[test]
fn clipped_traces_are_picked() {
    let mut line = line();
    (0..24).for_each(|trace| line.change(trace, |value| value.clamp(-0.05, 0.05)));
    line.assert_right(0);
}

#[test]
fn a_reversed_geophone_and_a_reversed_shot_are_picked_on_their_first_lobes() {
    let mut line = line();
    line.change(9, |value| -value);
    line.samples[5].iter_mut().flatten().for_each(|value| *value = -*value);
    let picked = line.assert_right(0);
    let misses = line.misses(&picked);
    assert!(misses.iter().all(|gather| gather[9].abs() < TOLERANCE), "{misses:.4?}");
    assert!(picked.shots[0].are_reversed.iter().enumerate().all(|(trace, &is)| is == (trace == 9)));
}

#[test]
fn crosstalk_from_the_trigger_is_passed_over() {
    let mut line = line();
    for trace in line.samples.iter_mut().flatten() {
        // The shot is at sample 80.
        trace[80..86].iter_mut().zip([0.1, -0.08, 0.05, -0.03, 0.02, -0.01]).for_each(|(value, spike)| *value += spike);
    }
    line.assert_right(0);
}

#[test]
fn an_air_wave_that_comes_first_is_passed_over() {
    // It leads by up to 19 ms. Where it hides an onset, that is picked as people pick it: where it shows, and so late.
    let line = line_of(Recording { air_wave: 0.5, period: 0.024, ..RECORDING }, 200.0);
    let misses = line.misses(&line.pick()).concat();
    let on_first_lobe = misses.iter().filter(|&miss| (-TOLERANCE..0.024 / 4.0).contains(miss)).count();
    assert!(on_first_lobe >= 160 && !misses.iter().any(|&miss| miss < -TOLERANCE), "{misses:.4?}");
}

#[test]
fn a_persons_picks_stand_and_lead_their_neighbours_to_a_faint_arrival() {
    // Beyond trace 14, the first shot has a faint wave a period before that of the rest of the line.
    let mut line = line();
    line.gathers.truncate(1);
    for trace in 14..24 {
        let early = line.truth[0][trace] - 0.7 * RECORDING.period;
        let faint = Recording { noise: 0.0, ..RECORDING }.trace(early, 250.0, 0);
        line.samples[0][trace].iter_mut().zip(faint).for_each(|(value, faint)| *value += faint);
        line.truth[0][trace] = early;
    }
    // So faint a lobe is picked where it shows, which is within its rise.
    let is_on_it = |miss: &&f64| (-TOLERANCE..RECORDING.period / 4.0).contains(*miss);
    let right = |line: &Line| line.misses(&line.pick())[0][14..].iter().filter(is_on_it).count();
    let unaided = right(&line);
    for trace in [15, 18, 21] {
        line.gathers[0].traces[trace].personal =
            Some(Personal::Picked { time: line.truth[0][trace], is_on_trace: true });
    }
    line.gathers[0].traces[3].personal = Some(Personal::Rejected);
    let misses = &line.misses(&line.pick())[0];
    assert!(misses[15] == 0.0 && misses[18] == 0.0 && misses[3].is_nan());
    assert!(unaided < 5 && right(&line) >= 9, "{unaided} and then {misses:.4?}");
}

#[test]
fn a_faulty_trigger_is_corrected_unless_the_start_time_was_stated() {
    for (shift, is_start_stated) in [(0.03, false), (-0.012, false), (0.03, true)] {
        let mut line = line();
        line.gathers[2].traces.iter_mut().for_each(|trace| trace.start_time += shift);
        line.gathers[2].is_start_stated = is_start_stated;
        let picked = line.pick();
        let errors: Vec<_> = picked.shots.iter().map(|gather| gather.trigger_error).collect();
        assert!(errors.iter().flatten().count() == 1 && (errors[2].unwrap() + shift).abs() < TOLERANCE, "{errors:?}");
        let left = if is_start_stated { shift } else { 0.0 };
        assert!(rms(line.misses(&picked)[2].iter().map(|miss| miss - left)) < TOLERANCE);
    }
}
