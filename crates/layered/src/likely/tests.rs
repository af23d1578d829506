//! Soundings of grounds whose times are known in closed form.

use super::*;

/// A ramp that has nearly the first arrivals of [`two_layers`], as a smooth inversion finds: depths and velocities.
const RAMP: [[f64; 2]; 4] = [[0.0, 490.0], [4.0, 580.0], [9.5, 2400.0], [30.0, 2600.0]];

/// The posterior of exact times with errors of 0.3 ms, given with a section that has the `rough` profile.
fn likely(rough: &[[f64; 2]], time: impl Fn(f64) -> f64) -> (Sounding, Likely) {
    let usual = LogProfile(rough.iter().map(|&[depth, velocity]| [depth, velocity.ln()]).collect());
    let rows: Vec<f64> = (0..120).map(|row| 0.25 * f64::from(row)).collect();
    let waves = usual.in_rows(&rows).waves();
    let arrival = |pick: u32| {
        let offset = f64::from(1 + pick % 80);
        let predicted = log_profile::earliest(&waves, offset).time(offset);
        Arrival {
            offset,
            depth: None,
            predicted,
            residual: time(offset) - predicted,
            weight: 1.0 / 3e-4_f64.powi(2),
            shared_error: 0.0,
        }
    };
    let sounding = Sounding::new(&usual, &rows, &(0..320).map(arrival).collect::<Vec<_>>());
    let likely = Likely::of(&sounding, 200).unwrap();
    (sounding, likely)
}

/// 6 m of 500 m/s on 2,500 m/s.
fn two_layers(offset: f64) -> f64 {
    (offset / 500.0).min(offset / 2500.0 + 12.0 * (500_f64.powi(-2) - 2500_f64.powi(-2)).sqrt())
}

#[test]
fn straight_branches_give_a_jump_at_its_depth() {
    let central = likely(&RAMP, two_layers).1.central;
    for velocity in [800.0_f64, 1600.0] {
        assert!((central.depth_of(velocity.ln()).unwrap() / 6.0 - 1.0).abs() < 0.03, "{central:?}");
    }
}

#[test]
fn an_even_rise_gives_no_jump() {
    let central = likely(&[[0.0, 520.0], [3.0, 820.0], [8.0, 1320.0], [16.0, 2100.0], [35.0, 4000.0]], |offset| {
        (0.1 * offset).asinh() / 50.0
    })
    .1
    .central;
    for depth in [2.0, 8.0, 14.0] {
        assert!((central.at(depth).exp() / (500.0 + 100.0 * depth) - 1.0).abs() < 0.07, "{central:?}");
    }
}

#[test]
fn the_draws_fit_the_times_yet_hold_hidden_and_slow_layers() {
    let (sounding, Likely { draws, .. }) = likely(&RAMP, two_layers);
    for draw in &draws {
        let misfits = sounding.misfits(draw);
        assert!(misfits.iter().map(|misfit| misfit * misfit).sum::<f64>() < 3.0 * misfits.len() as f64, "{draw:?}");
    }
    let rock = |draw: &LogProfile| draw.depth_of(2000_f64.ln()).unwrap();
    let count = |depths: std::ops::Range<f64>| draws.iter().filter(|draw| depths.contains(&rock(draw))).count();
    // A slow layer brings the rock up, and a hidden one takes it down.
    assert!(count(0.0..5.6) >= 5 && count(5.8..6.2) >= 60 && count(6.6..20.0) >= 10);
    let spread = |depth: f64| seistomo_model::statistics::rms(draws.iter().map(|draw| draw.at(depth) - 2500_f64.ln()));
    assert!(spread(40.0) > 0.15);
}

#[test]
fn a_known_depth_rules_out_the_draws_that_miss_it() {
    let mut sounding = likely(&RAMP, two_layers).0;
    sounding.add_reached(8.0, 2000.0, 0.01);
    for draw in Likely::of(&sounding, 50).unwrap().draws {
        assert!((draw.depth_of(2000_f64.ln()).unwrap() / 8.0 - 1.0).abs() < 0.06, "{draw:?}");
    }
}
