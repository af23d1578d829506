//! Drillers' holes, classes and quantities, on the two layers: rock is 6 m below ground at 100 m.

use serde_json::Value;

use crate::support::*;

/// A folder with `line.toml`, which runs east from 500000, 5400000 and ends with `rest`.
fn line_with(rest: &str) -> Scratch {
    let scratch = Scratch::with("line.csv", line_by_chainage(|_, offset| two_layers(offset), 1));
    scratch.write("survey.csv", survey_table(|x| [500_000.0 + x, 5_400_000.0, 100.0]));
    scratch.write("line.toml", format!("[picks]\nfile = 'line.csv'\ntopography = 'survey.csv'\n{rest}"));
    scratch
}

fn drilled(holes: &[(&str, f64, f64, f64)]) -> Scratch {
    let hole = |(name, east, north, depth): &(&str, f64, f64, f64)| {
        format!(
            "{{ name = '{name}', easting = {}, northing = {}, depth = {depth} }},\n",
            500_000.0 + east,
            5_400_000.0 + north
        )
    };
    line_with(&format!("[known]\ndepths = [\n{}]", holes.iter().map(hole).collect::<String>()))
}

fn value(row: &std::collections::HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn drillers_holes_get_a_velocity_within_the_jump_and_the_stored_job_repeats_the_section() {
    let scratch = drilled(&[("BH1", 15.0, 1.5, 6.1), ("BH2", 45.0, -2.0, 5.9)]);
    let summary = scratch.invert("line.toml", "run");
    assert_eq!((&summary["verdict"], &summary["warnings"]), (&Value::from("good"), &serde_json::json!([])));
    scratch.ok("export run --to tables --out .");
    for (hole, [x, offset]) in scratch.rows("boreholes.csv").iter().zip([[15.0, 1.5], [45.0, 2.0]]) {
        assert_eq!([value(hole, "x"), value(hole, "offset")], [x, offset]);
        let velocities =
            [600.0, value(hole, "velocity_low"), value(hole, "velocity"), value(hole, "velocity_high"), 2400.0];
        // A driller's depth is good to 5 %.
        assert!(velocities.is_sorted() && value(hole, "mis_tie").abs() < 0.3, "{hole:?}");
    }
    scratch.invert("run/job.toml", "again");
    assert_eq!(scratch.read("again/model.csv"), scratch.read("run/model.csv"));
}

#[test]
fn in_a_gradient_the_holes_find_the_velocity_at_their_depth() {
    // 400 m/s, and 100 m/s more for each metre down: 1200 m/s at 8 m.
    let scratch = Scratch::with("line.csv", line_by_chainage(|_, offset| 0.02 * (offset / 8.0).asinh(), 1));
    let rock = &scratch.invert("line.csv --set known.depths=[{x=20,depth=8},{x=42,depth=8}]", "run")["drilled_rock"];
    let [velocity, low, high] = ["velocity", "velocity_low", "velocity_high"].map(|key| number(&rock[key]));
    assert!((low..high).contains(&1200.0) && high < 1.5 * low, "{rock}");
    assert_near(velocity, 1200.0, 0.1);
}

#[test]
fn holes_that_are_far_off_or_contradicted_are_named_with_their_lines() {
    let holes = [
        ("good", 10.0, 0.0, 6.0),
        ("boulder", 30.0, 0.0, 2.0),
        ("fine", 52.0, 0.0, 6.0),
        ("aside", 40.0, 9.0, 6.0),
        ("away", 163.0, 0.0, 6.0),
        ("deep", 20.0, 0.0, 90.0),
    ];
    let summary = drilled(&holes).invert("line.toml", "run");
    assert_warns(&summary, &["line.toml, line 7", "boulder met rock at 2 m", "picks alone"]);
    assert_warns(&summary, &["line 9", "aside is 9 m from the line"]);
    assert_warns(&summary, &["line 10", "away is 100 m from the line, too far"]);
    assert_warns(&summary, &["line 11", "deep met rock outside the section"]);
    assert_ne!(summary["verdict"], "good");
    let ties = &summary["boreholes"];
    assert_eq!([&ties[0]["remark"], &ties[2]["remark"]], ["", ""]);
    assert_near(number(&ties[1]["untied_mis_tie"]), 4.0, 0.15);
}

#[test]
fn a_hole_that_comes_after_the_run_tests_the_section() {
    let scratch = line_with("");
    scratch.invert("line.toml", "run");
    scratch.ok("export run --to tables,pdf --out . --set known.depths=[{easting=500030,northing=5400003,depth=6.4}]");
    let hole = &scratch.rows("boreholes.csv")[0];
    assert_eq!((&*hole["name"], value(hole, "offset")), ("hole 1", 3.0));
    assert!(hole["mis_tie"] == hole["untied_mis_tie"] && (value(hole, "mis_tie") + 0.4).abs() < 0.3, "{hole:?}");
}

#[test]
fn the_areas_are_those_of_the_layers_above_the_level_and_between_the_geophones() {
    let classes = "[{ name = 'Dig', below = 1000 }, { name = 'Rip, hard', below = 1800 }, { name = 'Blast' }]";
    let scratch = line_with(&format!("[output]\nclasses = {classes}\nformation_level = 92"));
    scratch.ok(&format!("run line.toml --out run {EXACT}"));
    assert!(
        scratch.read("run/figures/classes.svg").contains("Rip, hard")
            && scratch.read("run/report.html").contains("372 m²")
    );
    scratch.ok("export run --to tables --out .");
    let rows = scratch.rows("quantities.csv");
    for (row, (name, area)) in rows.iter().zip([("Dig", 62.0 * 6.0), ("Rip, hard", 0.0), ("Blast", 62.0 * 2.0)]) {
        assert!(row["class"] == name && (value(row, "area") - area).abs() < 1e-6, "{row:?}");
        assert!([value(row, "area_low"), value(row, "area"), value(row, "area_high")].is_sorted(), "{row:?}");
    }
    let depths = scratch.table("chainage.csv");
    assert_eq!(depths["x"], (0..32).map(|step| f64::from(2 * step)).collect::<Vec<_>>());
    assert!(depths["Blast_depth"].iter().all(|depth| (depth - 6.0).abs() < 1e-6));

    for (level, words) in [(85, "310 m² is under the section itself"), (105, "no ground is above")] {
        let (_, _, warnings) = scratch.call(&format!("export run --to tables --set output.formation_level={level}"));
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn bad_holes_and_classes_name_their_key_and_the_remedy() {
    for (rest, words) in [
        ("[known]\ndepths = [{ depth = 6 }]", ["known.depths[0]", "give its x"]),
        ("[known]\ndepths = [{ x = 5, easting = 500005, depth = 6 }]", ["known.depths[0]", "both its easting"]),
        ("[output]\nclasses = [{ name = 'Dig', below = 1100 }]", ["output.classes[0]", "add a last class"]),
        ("[output]\nclasses = [{ name = 'Dig' }, { name = 'Blast' }]", ["output.classes[0]", "give the velocity"]),
        ("[output]\nclasses = [{ name = 'A', below = 900 }, { name = 'A' }]", ["output.classes[1]", "of its own"]),
        (
            "[output]\nclasses = [{ name = 'A', below = 900 }, { name = 'B', below = 800 }, { name = 'C' }]",
            ["output.classes[1]", "slowest"],
        ),
    ] {
        line_with(rest).refuses("run line.toml", &["line.toml, line 5", words[0], words[1]]);
    }
    line_with("")
        .refuses("run line.csv --set known.depths=[{easting=1,northing=2,depth=6}]", &["--set", "picks.topography"]);
}
