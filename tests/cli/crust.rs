//! Reflections and water, from simulation to result.

use crate::support::*;

/// The RMS difference from the true reflector, where the one found is sampled; and the length of that.
fn reflector_error(scratch: &Scratch, truth: &str, found: &str) -> (f64, usize) {
    let (truth, found) =
        (scratch.table(&format!("{truth}/reflector.csv")), scratch.table(&format!("{found}/reflector.csv")));
    let error = |index: usize| {
        found["z"][index] - truth["z"][truth["x"].partition_point(|x| *x < found["x"][index]).min(truth["x"].len() - 1)]
    };
    let errors: Vec<f64> =
        (0..found["x"].len()).filter(|&index| found["reflections"][index] > 0.0).map(error).collect();
    ((errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt(), errors.len())
}

#[test]
fn the_example_returns_its_moho() {
    let scratch = examples();
    scratch.ok("forward configs/crust-survey.toml --out out/crust-survey --set forward.figure=false");
    let summary = scratch.json("run configs/crust.toml --out out/crust");
    // Neither fitted to its noise nor short of it: chance moves the χ² of 600 picks by 0.06.
    assert!(
        ["reflections", "first_arrivals"].iter().all(|phase| (0.8..1.1).contains(&number(&summary[phase]["chi2"]))),
        "{summary}"
    );
    // The error of one pick is worth 160 m of depth, and the Moho's relief is 2,300 m RMS.
    let (error, columns) = reflector_error(&scratch, "out/crust-survey", "out/crust");
    assert!(error < 250.0 && columns > 65, "{error} m in {columns} columns");
    let (truth, model) = (scratch.table("out/crust-survey/model.csv"), scratch.table("out/crust/model.csv"));
    let ratio = |cell: usize| model["velocity"][cell] / velocity_at(&truth, model["x"][cell], model["z"][cell]);
    let error = mean(sampled(&model).into_iter().step_by(7).map(|cell| (ratio(cell) - 1.0).abs()));
    assert!(error < 0.02, "{error}");
    assert!(scratch.read("out/crust/job.toml").contains("jump = true"));
    assert!(scratch.read("out/crust/figures/section.svg").contains("Distance (km)"));
    assert!(scratch.read("out/crust/figures/picks.svg").contains("Time − offset /"));

    // The job gives the same numbers, and a floating reflector from far off the same Moho.
    scratch.invert("out/crust/job.toml --threads 1", "again");
    assert!(scratch.read("again/reflector.csv") == scratch.read("out/crust/reflector.csv"));
    scratch.invert("out/crust/job.toml --set reflector.depth=28000 --set reflector.jump=false", "floating");
    assert!(reflector_error(&scratch, "out/crust-survey", "floating").0 < 550.0);
    scratch.invert("out/crust/job.toml --set reflector.depth=28000 --set reflector.damping=1e5", "held");
    assert!(scratch.table("held/reflector.csv")["z"].iter().all(|z| (z + 28_000.0).abs() < 100.0));
    scratch.ok("export out/crust");
    assert!(["vtk", "xyz"].iter().all(|kind| scratch.path(format!("out/crust/export/reflector.{kind}")).exists()));
}

/// tomo2d picks of instruments under 2 km of water, over 4 km/s with a reflector 6 km further down.
fn ocean_bottom() -> Scratch {
    let mut text = "5\n".to_owned();
    for instrument in [10.0, 20.0, 30.0, 40.0, 50.0] {
        text += &format!("s {instrument} 2.0 60\n");
        for x in (0..30).map(|shot| 2.0 * f64::from(shot) + 1.0) {
            let (offset, water) = (f64::abs(x - instrument), 1.99);
            let head = offset / 4.0 + water * (1.5_f64.powi(-2) - 4_f64.powi(-2)).sqrt();
            let by = |step: i32| {
                (1e-3 * f64::from(step)).hypot(water) / 1.5 + (offset - 1e-3 * f64::from(step)).hypot(12.0) / 4.0
            };
            text += &format!(
                "r {x} 0.01 0 {head:.5} 0.02\nr {x} 0.01 1 {:.5} 0.02\n",
                (0..1000).map(by).fold(99.0, f64::min)
            );
        }
    }
    let scratch = Scratch::with("times.dat", text);
    scratch.write("mesh", "3 3 1.5 0.33\n0 30 60\n2 2 2\n0 7 14\n4 4 4\n4 4 4\n4 4 4\n");
    scratch.write("moho", "0 8\n60 8\n");
    scratch
}

#[test]
fn tomo2d_files_predict_and_invert_through_water() {
    let scratch = ocean_bottom();
    assert!(number(&scratch.json("forward mesh times.dat --set reflector.line=moho --out predicted")["rms"]) < 1e-4);
    scratch.refuses("forward mesh times.dat", &["no reflector"]);
    assert_warns(&scratch.json("check times.dat"), &["water of 1500 m/s was assumed"]);
    for (out, start) in [
        ("own", "water.floor=mesh"),
        ("topography", "picks.topography=mesh"),
        ("given", "start.model=mesh --set reflector.depth=5000"),
    ] {
        assert!(number(&scratch.invert(&format!("times.dat --set {start}"), out)["chi2"]) < 0.05, "{out}");
        assert_near(velocity_at(&scratch.table(&format!("{out}/model.csv")), 30e3, -4000.0), 4000.0, 0.005);
        let reflector = scratch.table(&format!("{out}/reflector.csv"));
        assert_near(reflector["z"][reflector["z"].len() / 2], -8000.0, 0.005);
    }
    let mut job = seistomo::Job::load(scratch.path("own/job.toml")).unwrap();
    job.set("output.report=false").unwrap();
    let (section, written) = (job.invert().unwrap(), scratch.table("own/reflector.csv"));
    assert_eq!(section.reflector().map(|point| f64::from(point.hits)).collect::<Vec<_>>(), written["reflections"]);
    section.reflector().zip(&written["z"]).for_each(|(point, z)| assert_near(point.z, *z, 1e-10));
    assert!(number(&scratch.json("appraise own --members 2")["resolved_parameters"]) > 1.0);
}

#[test]
fn reflections_and_water_are_never_misread_in_silence() {
    let scratch = ocean_bottom();
    scratch.write("picks.csv", scratch.ok("convert times.dat --to csv"));
    assert_eq!(scratch.table("picks.csv")["reflection"].iter().sum::<f64>(), 150.0);
    assert_warns(&scratch.json("check picks.csv"), &["imaged as ground"]);
    assert!(scratch.call("convert times.dat --to sgt").2.contains("reflections are left out"));
    assert_eq!(scratch.json("check times.dat --set picks.reflections=[]")["picks_used"], 150);
    scratch.write("depths.txt", "0 2000\n60000 2000\n");
    for (key, word) in [
        ("picks.reflections=[4]", "phase 4"),
        ("water.floor=depths.txt", "negative below sea level"),
        ("reflector.line=depths.txt", "header `x,z`"),
        ("reflector.line=[[0,8000]]", "not under the surface"),
        ("reflector.depth=6", "give it in metres"),
        ("grid.depth=3000", "reflector starts"),
    ] {
        scratch.refuses(&format!("run times.dat --set {key}"), &[word]);
    }
    layered_line().refuses("run line.csv --set reflector.depth=9", &["no pick is a reflection"]);
}

#[test]
fn instruments_without_depths_are_put_on_the_floor() {
    let scratch = ocean_bottom();
    scratch.write("tx.in", "20.0 1.0 0.0 0\n30.0 3.74 0.02 1\n40.0 6.24 0.02 1\n0.0 0.0 0.0 -1\n");
    let picks = columns(&scratch.ok("convert tx.in --to csv --set water.floor=mesh --set water.on_floor=shots"));
    assert_eq!([&picks["source_z"], &picks["receiver_z"]], [&[-2000.0; 2], &[0.0; 2]]);
    // 10 km at 4 km/s, and 2 km of water at the critical angle.
    scratch.ok("forward mesh tx.in --set water.on_floor=shots --out out");
    assert_near(scratch.table("out/picks.csv")["predicted"][0], 2.5 + 2.0 * (1.5_f64.powi(-2) - 0.0625).sqrt(), 1e-5);
}

#[test]
fn a_line_that_looks_marine_gets_a_hint() {
    // Instruments under 30 m of water, on ground of 2,500 m/s.
    let time = |offset: f64| {
        // The head wave begins at 22.5 m, and has 16 ms in the water.
        if offset < 22.5 { offset.hypot(30.0) / 1500.0 } else { offset / 2500.0 + 0.016 }
    };
    let picks = |z: f64| {
        let row = |pick: i32| {
            let (shot, instrument) = (f64::from(pick % 60) * 5.0 + 1.0, f64::from(pick / 60) * 50.0 + 25.0);
            format!("{shot},0,{instrument},{z},{}\n", time((shot - instrument).abs()))
        };
        "source_x,source_z,receiver_x,receiver_z,time\n".to_owned() + &(0..360).map(row).collect::<String>()
    };
    let scratch = Scratch::with("shallow.csv", picks(-30.0));
    assert_warns(&scratch.json("check shallow.csv"), &["1500 m/s between them", "water.floor"]);
    scratch.write("no-depths.csv", picks(0.0));
    assert_warns(&scratch.json("check no-depths.csv"), &["cross 30 m of water", "water.on_floor"]);
    scratch.write("land.csv", line(|_, _, offset| offset / 1500.0));
    assert_eq!(scratch.json("check land.csv")["warnings"], serde_json::json!([]));
}
