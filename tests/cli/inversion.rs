//! Inversions against the models that made their picks.

use crate::support::*;

#[test]
fn two_layers_come_back_with_a_sharp_refractor() {
    let scratch = layered_line();
    let summary = scratch.invert("line.csv --set inversion.style=sharp", "out");
    assert_near(number(&summary["rms"]), 0.0002, 0.15);
    assert_near(number(&summary["pick_error"]), 0.0002, 0.2);
    assert_eq!((&summary["stop_reason"], &summary["pick_error_from"]), (&"converged".into(), &"scatter".into()));
    assert!(summary["shot_delays"].as_array().unwrap().iter().all(|shot| number(&shot["delay"]).abs() < 1e-4));
    let model = scratch.table("out/model.csv");
    for x in [15.0, 31.0, 47.0] {
        assert_near(velocity_at(&model, x, -2.0), 600.0, 0.06);
        assert_near(velocity_at(&model, x, -8.5), 2400.0, 0.06);
        assert!(velocity_at(&model, x, -4.5) < 800.0);
    }
}

#[test]
fn by_default_two_layers_are_fitted_to_their_noise_with_the_refractor_at_its_depth() {
    let scratch = layered_line();
    let summary = scratch.invert("line.csv", "out");
    assert_eq!((&summary["style"], &summary["stop_reason"]), (&"flexible".into(), &"converged".into()));
    assert_near(number(&summary["rms"]), 0.0002, 0.15);
    let (model, depths) = (scratch.table("out/model.csv"), depths_to(&scratch, "out", 1200));
    for x in [15.0, 31.0, 47.0] {
        assert_near(velocity_at(&model, x, -1.0), 600.0, 0.06);
        assert_near(velocity_at(&model, x, -10.5), 2400.0, 0.06);
    }
    depths["depth"].iter().for_each(|&depth| assert_near(depth, 6.0, 0.06));
}

#[test]
fn three_layers_keep_both_of_their_jumps() {
    let intercept = |thickness: f64, above: f64, below: f64| 2.0 * thickness * (above.powi(-2) - below.powi(-2)).sqrt();
    let second = |offset: f64| offset / 1300.0 + intercept(3.0, 400.0, 1300.0);
    let third = |offset: f64| offset / 3500.0 + intercept(3.0, 400.0, 3500.0) + intercept(8.0, 1300.0, 3500.0);
    let scratch =
        Scratch::with("line.csv", line(|pick, _, x| (x / 400.0).min(second(x)).min(third(x)) + 0.0002 * noise(pick)));
    scratch.invert("line.csv --set inversion.style=sharp", "out");
    let model = scratch.table("out/model.csv");
    for (z, velocity) in [(-1.5, 400.0), (-6.0, 1300.0), (-13.5, 3500.0)] {
        assert_near(velocity_at(&model, 31.0, z), velocity, 0.1);
    }
}

#[test]
fn a_gradient_comes_back_on_coarse_and_fine_grids_alike() {
    let exact = |offset: f64| 2.0 / 60.0 * (60.0 * offset / 1000.0).asinh();
    let scratch = Scratch::with("line.csv", line(|pick, _, offset| exact(offset) + 0.0001 * noise(pick)));
    let dampings = ["2", "0.7"].map(|size| {
        let summary = scratch.invert(
            &format!("line.csv --set grid.cell_size={size} --set start.model=gradient --set inversion.style=smooth"),
            size,
        );
        let model = scratch.table(&format!("{size}/model.csv"));
        for cell in (0..model["x"].len()).filter(|&cell| model["hits"][cell] > 0.0) {
            assert_near(model["velocity"][cell], 500.0 - 60.0 * model["z"][cell], 0.06);
        }
        number(&summary["damping"])
    });
    assert_eq!(dampings[0], dampings[1]);
}

#[test]
fn the_layered_start_is_the_refraction_solution() {
    let scratch = Scratch::with("line.csv", line(|_, _, offset| two_layers(offset)));
    let summary = scratch.invert("line.csv --set inversion.style=sharp --set inversion.max_iterations=0", "out");
    assert_eq!((&summary["iterations"], &summary["stop_reason"]), (&0.into(), &"max_iterations".into()));
    let model = scratch.table("out/model.csv");
    assert_near(velocity_at(&model, 30.0, -5.0), 600.0, 1e-6);
    assert_near(velocity_at(&model, 30.0, -7.5), 2400.0, 1e-6);
}

#[test]
fn every_kind_of_start_leads_to_a_fit() {
    let scratch = layered_line();
    scratch.write("start.csv", model_table(|depth| 500.0 + 150.0 * depth));
    let starts = [
        "start.model=gradient",
        "start.model=start.csv",
        "start.table=[[0,500],[15,3000]]",
        "start.layers=[{velocity=500,thickness=4},{velocity=2000}]",
        "inversion.style=smooth",
    ];
    for start in starts {
        let summary = scratch.invert(&format!("line.csv --set {start}"), "out");
        assert!(number(&summary["rms"]) < 0.0004, "{start}: {summary}");
    }
    // In uniform ground no ray dives, so nothing tells the inversion of what lies below.
    assert_warns(
        &scratch.invert("line.csv --set start.model=uniform", "out"),
        &["does not fit", "start.model=layered"],
    );
}

#[test]
fn mispicks_are_listed_and_a_late_trigger_is_found() {
    let mispicks = [20, 101, 222];
    let fault = |pick: usize, shot: f64| 0.008 * f64::from(mispicks.contains(&pick)) + 0.003 * f64::from(shot == 31.0);
    let scratch = Scratch::with(
        "line.csv",
        line(|pick, shot, offset| two_layers(offset) + 0.0002 * noise(pick) + fault(pick, shot)),
    );
    let summary = scratch.invert("line.csv", "out");
    let lines: Vec<f64> =
        summary["downweighted"].as_array().unwrap().iter().map(|pick| number(&pick["line"])).collect();
    assert_eq!(lines, mispicks.map(|pick| pick as f64 + 2.0));
    let delay = |shot: usize| number(&summary["shot_delays"][shot]["delay"]);
    assert_near(delay(4) - delay(3), 0.003, 0.1);
    assert_warns(&summary, &["shot delays", "x = 31 m"]);
    assert_near(velocity_at(&scratch.table("out/model.csv"), 31.0, -9.0), 2400.0, 0.08);

    // A forward run from the result has the same delays.
    scratch.ok("forward out/result.h5 line.csv --out again");
    for (again, first) in
        scratch.table("again/picks.csv")["predicted"].iter().zip(&scratch.table("out/picks.csv")["predicted"])
    {
        assert_near(*again, *first, 1e-6);
    }
}

#[test]
fn boreholes_start_uniform_and_find_the_cavity_and_the_bed() {
    let scratch = Scratch::new();
    scratch.copy(&repository("configs/crosshole-survey.toml"), "holes.toml");
    scratch.ok("forward holes.toml --out holes --set forward.figure=false --set grid.cell_size=0.25");
    scratch.invert("holes/synthetic.sgt", "out");
    assert!(scratch.read("out/job.toml").contains("model = \"uniform\""));
    let model = scratch.table("out/model.csv");
    assert!(velocity_at(&model, 7.0, -10.0) < 1850.0);
    assert_near(velocity_at(&model, 8.0, -22.6), 2400.0, 0.04);
    assert_near(velocity_at(&model, 8.0, -3.0), 2000.0, 0.04);
}

#[test]
fn a_fit_that_fails_says_so_and_keeps_its_bounds() {
    let scratch = layered_line();
    let summary = scratch.invert("line.csv --set inversion.min_velocity=700 --set inversion.max_velocity=1700", "out");
    assert_warns(&summary, &["does not fit", "bounds"]);
    assert!(scratch.table("out/model.csv")["velocity"].iter().all(|velocity| (700.0..=1700.0).contains(velocity)));
}

#[test]
fn a_solver_that_stalls_says_so() {
    let summary =
        layered_line().invert("line.csv --set inversion.style=sharp --set inversion.layer_damping=1e12", "out");
    assert_eq!(summary["stop_reason"], "no_improvement");
    assert_warns(&summary, &["stalled", "auto"]);
}

#[test]
fn an_automatic_grid_is_deepened_and_a_chosen_one_earns_a_warning() {
    // So strong a gradient turns the longest ray 0.45 of its offset down.
    let scratch = Scratch::with("line.csv", line(|_, _, offset| 2.0 / 80.0 * (80.0 * offset / 500.0).asinh()));
    let deepened = scratch.invert("line.csv --set start.model=gradient", "out");
    assert_near(number(&deepened["deepest_ray"]), 28.5, 0.15);
    assert_eq!(deepened["warnings"].as_array().unwrap().len(), 0, "{deepened}");
    assert_warns(&scratch.invert("line.csv --set grid.depth=12", "out"), &["bottom of the grid", "grid.depth"]);
}

#[test]
fn the_noise_of_a_single_shot_is_not_fitted_away() {
    let rows = (1..=48).map(|i| format!("0,{},{}\n", 2 * i, two_layers(2.0 * i as f64) + 0.0002 * noise(i)));
    let scratch = Scratch::with("shot.csv", "source_x,receiver_x,time\n".to_owned() + &rows.collect::<String>());
    assert_near(number(&scratch.invert("shot.csv", "out")["rms"]), 0.0002, 0.5);
}

#[test]
fn a_handful_of_picks_gives_a_finite_model() {
    for rows in ["0,10,0.01\n", "0,10,0.01\n0,20,0.015\n", "0,10,0.02\n0,20,0.01\n5,10,0.02\n"] {
        let scratch = Scratch::with("few.csv", format!("source_x,receiver_x,time\n{rows}"));
        scratch.ok("run few.csv --out out");
        assert!(scratch.table("out/model.csv")["velocity"].iter().all(|velocity| (10.0..=9000.0).contains(velocity)));
    }
}
