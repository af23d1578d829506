//! `layers`, and the start that it gives an inversion.

use crate::support::*;

#[test]
fn two_layers_come_back_with_errors_depths_and_a_warning() {
    let scratch = layered_line();
    let answer = scratch.json("layers line.csv --out out --reduce 2400");
    let layers = answer["layers"].as_array().unwrap();
    assert!(layers.len() == 2 && layers[1].get("thickness").is_none());
    for (layer, key, truth) in [(0, "velocity", 600.0), (0, "thickness", 6.0), (1, "velocity", 2400.0)] {
        let (found, error) = (number(&layers[layer][key]), number(&layers[layer][format!("{key}_error")]));
        assert!((found - truth).abs() < 4.0 * error && error < 0.01 * truth, "{key}: {found} ± {error}");
    }
    assert!(number(&answer["reversed"]["interfaces"][0]["dip"]).abs() < 0.2);
    assert_warns(&answer, &["hidden layer", "thick on layer 2"]);
    let depths = scratch.table("out/depths.csv");
    assert_eq!(depths["x"].len(), 32);
    for method in ["time_term_2", "plus_minus", "grm"] {
        depths[method].iter().for_each(|depth| assert_near(*depth, 6.0, 0.08));
    }
    assert!(scratch.read("out/figures/times.svg").contains("offset / 2400 m/s"));
}

#[test]
fn the_dips_that_the_tracer_sees_come_back() {
    let layers = "[[model.layers]]\nvelocity = 600\nthickness = 3\ndip = 2\n[[model.layers]]\nvelocity = 1600\nthickness = 9\ndip = 5\n[[model.layers]]\nvelocity = 4000";
    let scratch = Scratch::with(
        "site.toml",
        format!(
            "{layers}\n[spread]\ngeophones = 60\ngeophone_spacing = 2.5\nshot_interval = 30\n[grid]\ncell_size = 0.25\ntop_thickness = 0.1\ndepth = 28"
        ),
    );
    scratch.ok("forward site.toml --out site --set forward.figure=false --noise 0.0001");
    let reversed = &scratch.json("layers site/synthetic.sgt --count 3")["reversed"];
    for (index, dip, velocity) in [(0, 2.0, 1600.0), (1, 5.0, 4000.0)] {
        assert!((number(&reversed["interfaces"][index]["dip"]) - dip).abs() < 0.25, "{reversed}");
        assert_near(number(&reversed["velocities"][index + 1]), velocity, 0.01);
    }
}

#[test]
fn a_curved_line_gets_its_profile() {
    let scratch = Scratch::with("line.csv", line(|_, _, offset| (0.04 * offset).asinh() / 20.0));
    let answer = scratch.json("layers line.csv");
    assert_warns(&answer, &["gradient"]);
    for ray in answer["profile"].as_array().unwrap() {
        assert_near(number(&ray["velocity"]), 500.0 + 40.0 * number(&ray["depth"]), 0.01);
    }
}

#[test]
fn reflections_give_dix_layers() {
    // 1500 m/s for 0.4 s, over 2500 m/s for another 0.4 s.
    let row = |phase: u32, vertical: f64, squared: f64| {
        (0..20)
            .map(move |i| 10.0 * f64::from(i))
            .map(move |x| format!("0,{x},{},{phase}\n", vertical.hypot(x / squared.sqrt())))
    };
    let rows: String = row(7, 0.4, 2.25e6).chain(row(9, 0.8, 4.25e6)).collect();
    let answer = Scratch::with("picks.csv", format!("source_x,receiver_x,time,phase\n{rows}"))
        .json("layers picks.csv --reflections");
    assert_near(number(&answer["layers"][1]["velocity"]), 2500.0, 1e-6);
    assert_near(number(&answer["layers"][1]["thickness"]), 500.0, 1e-6);
}

#[test]
fn a_short_spread_and_bad_flags_are_named() {
    let scratch = layered_line();
    assert_warns(&scratch.json("layers line.csv --set picks.max_offset=26"), &["too short"]);
    assert_near(number(&scratch.json("layers line.csv --breaks 15.5")["layers"][0]["thickness"]), 6.0, 0.02);
    for (flags, word) in [
        ("--count 9", "9 layers"),
        ("--breaks 9,3", "--breaks"),
        ("--breaks 500", "--breaks"),
        ("--pair -1,5", "no shot at x = 5"),
        ("--pair -1,7", "--pair"),
    ] {
        scratch.refuses(&format!("layers line.csv {flags}"), &[word]);
    }
}

#[test]
fn the_start_of_an_inversion_follows_the_refractor() {
    let (depth, per_metre) = (|x: f64| 6.0 + 1.5 * (x / 12.0).sin(), (600_f64.powi(-2) - 2400_f64.powi(-2)).sqrt());
    let time = |pick: usize, shot: f64, offset: f64| {
        (offset / 600.0).min(offset / 2400.0 + (depth(shot) + depth(2.0 * (pick % 32) as f64)) * per_metre)
            + 0.0002 * noise(pick)
    };
    let scratch = Scratch::with("line.csv", line(time));
    let start = scratch.invert(
        "line.csv --set inversion.max_iterations=0 --set start.layer_count=2 --set inversion.style=sharp",
        "out",
    );
    // Flat layers would leave about 2 ms.
    assert!(number(&start["rms"]) < 0.0009, "{start}");
    let model = scratch.table("out/model.csv");
    assert!(velocity_at(&model, 19.0, -6.0) < 700.0 && velocity_at(&model, 56.0, -6.0) > 2000.0);
}
