//! `plan`: its forecasts against surveys that are then made, its choices, and what it refuses.

use serde_json::Value;

use crate::support::*;

/// 600 m/s for 6 m over 2400 m/s, with two layouts to try.
const JOB: &str = "model.layers = [{ velocity = 600, thickness = 6 }, { velocity = 2400 }]
forward.noise = 0.0005
[plan]
rock_velocity = 1400
tolerance = 5
geophones = [24]
geophone_spacing = [3]
shots = [7, 2]
";
/// The factor within which a forecast is promised.
const FORESEEN: f64 = 1.25;

/// The mean half-width of the band in `run`, from the export, between x = `left` and `right`.
fn band(scratch: &Scratch, run: &str, velocity: u32, [left, right]: [f64; 2]) -> f64 {
    let rock = depths_to(scratch, run, velocity);
    let under = (0..rock["x"].len()).filter(|&row| (left..=right).contains(&rock["x"][row]));
    mean(under.map(|row| 0.5 * (rock["depth_high"][row] - rock["depth_low"][row])))
}

fn assert_foreseen(foreseen: f64, real: f64) {
    assert!((foreseen / real).ln().abs() < FORESEEN.ln(), "{foreseen} was foreseen, and {real} found");
}

fn places(plan: &Value) -> Vec<f64> {
    plan["shots"].as_array().unwrap().iter().map(|shot| number(&shot["x"])).collect()
}

/// A folder with `all.csv`, the picks of 48 geophones `spacing` apart over these `layers` from a shot at every fourth,
/// and the run `few` of the shots that are `kept`.
fn surveyed(layers: &str, spacing: f64, kept: &[f64]) -> Scratch {
    let spread = format!("[spread]\ngeophones = 48\ngeophone_spacing = {spacing}");
    let scratch = Scratch::with("survey.toml", format!("model.layers = [{layers}]\nforward.noise = 0.0005\n{spread}"));
    scratch.ok("forward survey.toml --out survey --set forward.figure=false");
    scratch.write("all.csv", scratch.ok("convert survey/synthetic.sgt --to csv"));
    invert_shots(&scratch, kept, "few");
    scratch
}

fn invert_shots(scratch: &Scratch, shots: &[f64], out: &str) {
    let all = scratch.read("all.csv");
    let is_kept = |line: &&str| line.split(',').next().unwrap().parse().map_or(true, |x: f64| shots.contains(&x));
    scratch.write("kept.csv", all.lines().filter(is_kept).map(|line| format!("{line}\n")).collect::<String>());
    scratch.invert("kept.csv", out);
}

const GRADED: &str = "{ velocity = 400, gradient = 90 }";

#[test]
fn the_cheapest_layout_that_will_do_is_written_as_a_job_and_comes_out_as_foreseen() {
    let scratch = Scratch::with("plan.toml", JOB);
    let plan = scratch.json("plan plan.toml --out loose");
    let table = scratch.table("loose/layouts.csv");
    assert!(scratch.read("loose/layouts.csv").starts_with("geophones,geophone_spacing,shots,band,meets,"));
    assert_eq!((&table["shots"], &table["meets"]), (&vec![7.0, 2.0], &vec![1.0, 1.0]));
    assert!(plan["chosen"]["shots"] == 2 && table["band"][0] < table["band"][1], "{plan}");

    let between = table["band"][0].midpoint(table["band"][1]);
    let said = scratch.ok(&format!("plan plan.toml --out tight --set plan.tolerance={between}"));
    assert!(said.contains("The cheapest that will do is 24 geophones 3 m apart, 7 shots"), "{said}");
    let page = scratch.read("tight/report.html");
    assert!(
        ["Shot 7: 70.5 m", "Geophone 24: 69 m", "Tolerance", "Ray density"].iter().all(|words| page.contains(words))
    );

    assert_eq!(scratch.json("coverage tight/layout.toml --out rays")["rays"], 24 * 7);
    let survey = |seed: u32| {
        scratch.ok(&format!("forward tight/layout.toml --seed {seed} --out survey --set forward.figure=false"));
        scratch.invert("survey/synthetic.sgt", "run");
        band(&scratch, "run", 1400, [0.0, 69.0])
    };
    assert_foreseen(table["band"][0], mean((0..4).map(survey)));
    let mut shots = scratch.table("survey/picks.csv")["source_x"].clone();
    shots.dedup();
    assert_eq!(shots, [-1.5, 10.5, 22.5, 34.5, 46.5, 58.5, 70.5]);
}

#[test]
fn if_no_layout_will_do_the_plan_says_why() {
    let scratch = Scratch::with("plan.toml", JOB);
    let slow = "{velocity=800,thickness=4},{velocity=350,thickness=6},{velocity=2400}";
    for (layers, tolerance, why) in [
        // The crossover is 2 h √(3000 / 1800), or 103 m.
        ("{velocity=600,thickness=40},{velocity=2400}", 10, "too short: the rock's wave is first only beyond 100 m"),
        (slow, 5, "Layer 2 is a hidden layer: it is slower"),
        ("{velocity=1300,thickness=4},{velocity=1500}", 1, "too little contrast: velocity rises by only 15 %"),
    ] {
        let keys = format!("--set model.layers=[{layers}] --set plan.tolerance={tolerance} --set plan.shots=5");
        let plan = scratch.json(&format!("plan plan.toml --out out --set output.report=false {keys}"));
        assert!(plan["chosen"].is_null() && plan["advice"].to_string().contains(why), "{plan}");
        assert_eq!(scratch.table("out/layouts.csv")["meets"], [0.0]);
        assert!(scratch.read("out/layout.toml").starts_with("# No layout gives"));
    }
}

#[test]
fn the_next_shots_divide_the_line_and_leave_the_band_that_is_foreseen() {
    let scratch = surveyed(GRADED, 2.0, &[-1.0, 95.0]);
    let among = "--among=7,15,23,31,39,47,55,63,71,79,87";
    let plan = scratch.json(&format!("plan few --add 2 --depth-to 1200 {among} --out plan"));
    assert_near(number(&plan["band"]), band(&scratch, "few", 1200, [0.0, 94.0]), 1e-9);
    let (table, mut chosen) = (scratch.table("plan/shots.csv"), places(&plan));
    assert!(scratch.read("plan/shots.csv").starts_with("x,z,band\n") && table["x"] == chosen);
    assert!(number(&plan["band"]) > table["band"][0] && table["band"][0] > table["band"][1], "{plan}");
    // The ground is level, so they lie near its thirds.
    chosen.sort_by(f64::total_cmp);
    assert!((chosen[0] - 31.0).abs() <= 8.0 && (chosen[1] - 63.0).abs() <= 8.0, "{chosen:?}");

    invert_shots(&scratch, &[-1.0, chosen[0], chosen[1], 95.0], "more");
    assert_foreseen(table["band"][1], band(&scratch, "more", 1200, [0.0, 94.0]));
    assert!(["gain", "bands", "coverage"].iter().all(|name| scratch.path(format!("plan/figures/{name}.png")).exists()));

    let alone = scratch.json(&format!("plan few --add 2 --depth-to 1200 {among} --out alone --threads 1"));
    assert_eq!(alone, plan);
    let near =
        |stretch: &str| places(&scratch.json(&format!("plan few --depth-to 1200 --between={stretch} --out plan")))[0];
    assert!(near("0,20") < 47.0 && near("94,74") > 47.0, "each is on the side of its stretch");
}

#[test]
fn a_spread_whose_rays_barely_reach_the_rock_is_shot_off_its_ends() {
    // The ray that turns at 1100 m/s comes up 46 m away.
    let scratch = surveyed("{ velocity = 400, gradient = 45 }", 1.0, &[-0.5, 23.5, 47.5]);
    let chosen = places(&scratch.json("plan few --add 2 --depth-to 1000 --out plan"));
    assert!(chosen.iter().all(|x| !(-2.0..49.0).contains(x)), "{chosen:?}");
}

#[test]
fn a_line_that_is_well_shot_gains_more_from_a_borehole() {
    let every: Vec<f64> = (0..13).map(|shot| f64::from(8 * shot - 1)).collect();
    let scratch = surveyed("{ velocity = 600, gradient = 20, thickness = 8 }, { velocity = 2400 }", 2.0, &every);
    let plan = scratch.json("plan few --add 2 --depth-to 1500 --out plan");
    assert!(plan["gains_little"] == true && plan["advice"][0].as_str().unwrap().contains("A borehole would gain more"));
    let x = number(&plan["borehole"]["x"]);
    scratch.invert(&format!("kept.csv --set known.depths=[{{x={x},depth=8,velocity=1500}}]"), "drilled");
    // A hole rules out kinds of ground too, so it gains at least what is foreseen.
    let (foreseen, real) = (number(&plan["borehole"]["band"]), band(&scratch, "drilled", 1500, [0.0, 94.0]));
    assert!(real < FORESEEN * foreseen && foreseen < 0.9 * number(&plan["band"]), "{real} for {plan}");

    assert_warns(&scratch.json("plan few --depth-to 1500 --among=7,11 --out plan"), &["a shot at x = 7 m already"]);
    assert_eq!(scratch.table("plan/shots.csv")["x"], [11.0]);
}

#[test]
fn shots_on_a_hillside_stand_on_its_surface() {
    let scratch = examples();
    scratch.invert("configs/hillside.sgt", "run");
    scratch.ok("plan run --add 3 --out plan --set output.report=false");
    let (shots, picks) = (scratch.table("plan/shots.csv"), scratch.table("run/picks.csv"));
    for (x, z) in shots["x"].iter().zip(&shots["z"]) {
        let beside = (0..picks["receiver_x"].len()).filter(|&pick| (picks["receiver_x"][pick] - x).abs() < 1.5);
        assert!((mean(beside.map(|pick| picks["receiver_z"][pick])) - z).abs() < 0.2, "{x}, {z}");
    }
    assert!(!scratch.path("plan/report.html").exists());
}

#[test]
fn a_plan_that_cannot_be_made_is_refused_with_the_remedy() {
    let scratch = layered_line();
    scratch.write("plan.toml", JOB);
    scratch.write("empty.toml", JOB.replace("[7, 2]", "[]"));
    scratch.write("loose.toml", JOB.replace("tolerance = 5", ""));
    scratch.copy("tests/fixtures/v3/result.h5", "old/result.h5");
    scratch.invert("line.csv", "run");
    scratch.ok("coverage run/result.h5 line.csv --out rays --set output.report=false");
    for (arguments, words) in [
        ("empty.toml", &["empty.toml, line 8", "plan.shots", "empty"][..]),
        ("loose.toml", &["plan.tolerance", "needs it"]),
        ("plan.toml --set plan.rock_velocity=3000", &["never reaches 3000 m/s", "under 2400 m/s"]),
        ("plan.toml --set plan.rock_velocity=500", &["from its surface", "600"]),
        ("plan.toml --set plan.shots=[1]", &["plan.shots", "cannot have 1"]),
        ("plan.toml --set plan.geophone_spacing=[0]", &["plan.geophone_spacing", "positive"]),
        ("plan.toml --set forward.noise=0", &["forward.noise", "above zero"]),
        ("plan.toml --set forward.noise=1", &["forward.noise", "in seconds"]),
        ("plan.toml --add 2", &["is a job", "seistomo run"]),
        ("run/job.toml", &["no ground to plan for", "folder of a run"]),
        ("line.csv", &["neither a job nor a result"]),
        ("old", &["posterior", "earlier release", "job.toml"]),
        ("rays", &["nothing was inverted"]),
        ("run --add 0", &["--add", "1 or more"]),
        ("run --add 3 --among=5,9", &["--add", "number 2"]),
        ("run --depth-to 9000", &["--depth-to", "never reaches 9000 m/s"]),
        ("run --depth-to 100", &["--depth-to", "from its surface"]),
        ("run --depth-to -1", &["--depth-to", "it is -1"]),
        ("run --among=", &["--among", "empty"]),
        ("run --among=5,5000", &["--among", "x = 5000 m"]),
        ("run --between=200,300", &["--between", "none of the section"]),
        ("run --between=20", &["--between", "two ends"]),
        ("run --set grid.depth=5", &["only [output]"]),
    ] {
        scratch.refuses(&format!("plan {arguments} --out refused"), words);
    }
    scratch.refuses("plan run --out run", &["result.h5", "another folder"]);
    assert!(!scratch.path("refused").exists());
}
