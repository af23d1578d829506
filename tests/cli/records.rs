//! From shot records to picks and a section.

use std::collections::HashMap;

use crate::support::*;

/// The columns that programs may count on.
const HEADER: &str = "file,trace,source_x,source_z,receiver_x,receiver_z,time,error,valid,origin";

fn time(row: &HashMap<String, String>) -> f64 {
    row["time"].parse().unwrap_or(f64::NAN)
}

/// `table` with the row of a trace of `1.sg2` made a person's, with this `time`.
fn corrected(table: &str, trace: usize, time: &str) -> String {
    let start = format!("1.sg2,{trace},");
    let line = |line: &str| {
        if line.starts_with(&start) { format!("{start}-1,0,0,0,{time},,1,person\n") } else { format!("{line}\n") }
    };
    table.lines().map(line).collect()
}

#[test]
fn the_example_records_give_their_times_and_their_rock() {
    let scratch = examples();
    let summary = scratch.json("run configs/shots --out out");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    assert!(scratch.read("out/report.html").contains("<title>shots") && scratch.path("out/picks.html").exists());

    scratch.ok("forward configs/shots-survey.toml --out truth");
    let (truth, picks) = (scratch.picks("truth/synthetic.sgt"), scratch.rows("out/picks.csv"));
    let right = picks.iter().zip(&truth["time"]).filter(|(pick, truth)| (time(pick) - *truth).abs() < 0.001).count();
    assert!(picks.len() == 360 && right >= 350, "{right}");
    let rock = depths_to(&scratch, "out", 1500);
    for (x, depth) in [(10.0, 4.26), (44.0, 8.0), (64.0, 5.27)] {
        assert_near(rock["depth"][rock["x"].partition_point(|&other| other < x)], depth, 0.15);
    }

    // Both the job that it wrote and the table of `pick` give the same section.
    scratch.ok("pick configs/shots --out picked");
    assert!(scratch.read("picked/picks.csv").starts_with(HEADER));
    for again in ["out/job.toml", "picked/picks.csv", "out/picks.csv"] {
        scratch.invert(again, "again");
        assert!(scratch.read("again/model.csv") == scratch.read("out/model.csv"), "{again}");
    }
}

#[test]
fn the_picks_are_the_same_on_any_number_of_threads_and_from_a_list_of_files() {
    let scratch = examples();
    let files: Vec<String> = (1..=10).rev().map(|shot| format!("configs/shots/{shot}.sg2")).collect();
    let summary = scratch.json("pick configs/shots --out one --threads 1");
    scratch.ok(&format!("pick {} --out three --threads 3", files.join(" ")));
    assert!(scratch.read("one/picks.csv") == scratch.read("three/picks.csv"));
    assert_eq!((number(&summary["shots"]), number(&summary["traces"])), (10.0, 360.0));
    assert_eq!(scratch.json("check configs/shots")["picks_used"], summary["picks"]);
    scratch.refuses("pick configs/hillside.sgt", &["names no shot records"]);
    scratch.refuses("run configs/hillside.sgt configs/shots", &["hillside.sgt", "not a shot record"]);
}

#[test]
fn a_persons_picks_are_kept_and_never_overwritten() {
    let scratch = examples();
    scratch.ok("pick configs/shots --out out");
    let table = corrected(&corrected(&scratch.read("out/picks.csv"), 7, "0.0215"), 8, "");
    scratch.write("out/picks.csv", &table);
    scratch.refuses("run configs/hillside.sgt --out out", &["picks.csv", "a person's"]);
    scratch.refuses("forward configs/shots-survey.toml --out out", &["picks.csv", "a person's"]);
    scratch.refuses("pick configs/shots/2.sg2 --out out", &["picks.csv, line 8", "trace 7 of 1.sg2"]);
    assert!(scratch.read("out/picks.csv") == table);
    scratch.write("mistyped/picks.csv", table.replace("0.0215", "0.02l5"));
    scratch.refuses("forward configs/shots-survey.toml --out mistyped", &["picks.csv, line 8"]);

    scratch.write("mine.csv", corrected(&table, 7, "0.0216"));
    scratch.invert("configs/shots", "out");
    scratch.invert("out/job.toml", "elsewhere");
    for out in ["out", "elsewhere"] {
        let rows = scratch.rows(&format!("{out}/picks.csv"));
        let cells = |row: usize| ["time", "used", "origin"].map(|name| rows[row][name].as_str());
        assert_eq!([cells(6), cells(7)], [["0.0215", "1", "person"], ["", "0", "person"]]);
    }
    assert_warns(&scratch.json("pick configs/shots --out out --set records.picks=mine.csv"), &["line 8", "mine.csv"]);
    assert_eq!(scratch.rows("out/picks.csv")[6]["time"], "0.0216");
    assert_eq!(scratch.rows("out/kept/2/picks.csv")[6]["time"], "0.0215");
}

#[test]
fn wrong_headers_are_named_and_the_table_that_is_written_mends_them() {
    let scratch = examples();
    scratch.ok("pick configs/shots --out right");
    rewrite(&scratch, 4, "SOURCE_LOCATION 23", "SOURCE_LOCATION 31");
    rewrite(&scratch, 7, "DELAY -0.01", "DELAY -0.02");
    let summary = scratch.invert("configs/shots", "out");
    assert_warns(&summary, &["4.sg2", "near x = 23 m", "not at 31 m", "geometry.csv"]);
    assert_warns(&summary, &["7.sg2", "sooner", "corrected"]);
    assert!(scratch.rows("out/picks.csv").iter().filter(|row| row["file"] == "4.sg2").all(|row| row["used"] == "0"));

    let summary = scratch.invert("configs/shots --set records.geometry=out/geometry.csv", "out");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let (mended, right) = (scratch.rows("out/picks.csv"), scratch.rows("right/picks.csv"));
    let same =
        mended.iter().zip(&right).filter(|(a, b)| a["source_x"] == b["source_x"] && (time(a) - time(b)).abs() < 5e-4);
    assert!(same.count() >= 355);
}

#[test]
fn headers_that_are_mostly_wrong_or_missing_stop_a_run_and_leave_a_table() {
    let scratch = examples();
    for (shot, x) in [(3, 15), (4, 23), (5, 31), (6, 39), (7, 47), (8, 55)] {
        rewrite(&scratch, shot, &format!("SOURCE_LOCATION {x}"), &format!("SOURCE_LOCATION {}", x + 8));
    }
    scratch.refuses("run configs/shots --out out", &["6 of 10 shots", "records.geometry"]);
    assert!(["geometry.csv", "picks.csv", "picks.html"].iter().all(|name| scratch.path("out").join(name).exists()));

    rewrite(&scratch, 1, "SOURCE_LOCATION", "SOURCE_NOWHERE_");
    scratch.refuses("pick configs/shots --out blank", &["1.sg2", "no position", "blank/geometry.csv"]);
    assert!(scratch.read("blank/geometry.csv").contains("1.sg2,,"));
}

#[test]
fn a_batch_runs_folders_of_records_again_when_they_or_their_picks_change() {
    let scratch = examples();
    for (line, shot) in [("a", 1), ("a", 5), ("a", 10), ("b", 2), ("b", 6), ("b", 9)] {
        scratch.copy(
            scratch.path(format!("configs/shots/{shot}.sg2")).to_str().unwrap(),
            &format!("lines/{line}/{shot}.sg2"),
        );
    }
    scratch.write("season.toml", "jobs = ['lines/*']\n[set]\n'output.report' = false");
    let run = || {
        let outcome = scratch.json("batch season.toml --out out");
        (number(&outcome["done"]), number(&outcome["skipped"]))
    };
    assert_eq!(scratch.json("batch season.toml --out out --dry-run")["jobs"], 2);
    assert_eq!([run(), run()], [(2.0, 0.0), (2.0, 2.0)]);
    scratch.write("out/lines-a/picks.csv", format!("{HEADER}\n1.sg2,7,-1,0,12,0,0.0215,,1,person\n"));
    assert_eq!([run(), run()], [(2.0, 1.0), (2.0, 2.0)]);
    assert_eq!(scratch.rows("out/lines-a/picks.csv")[6]["time"], "0.0215");
    scratch.copy(scratch.path("configs/shots/4.sg2").to_str().unwrap(), "lines/b/4.sg2");
    assert_eq!(run(), (2.0, 1.0));
    assert_eq!(scratch.rows("out/lines-b/picks.csv").len(), 4 * 36);
}

#[test]
#[ignore = "needs the field files"]
fn field_records_are_picked_as_people_did_and_their_faults_are_found() {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(field_file("records"), scratch.path("records")).unwrap();
    // Without its start times, four shots of this line are 61 to 70 ms late.
    let places = scratch.read("records/pyrefra/geometry.csv");
    scratch.write(
        "places.csv",
        places.lines().map(|line| line.rsplit_once(',').unwrap().0.to_owned() + "\n").collect::<String>(),
    );
    let summary = scratch.json("pick records/pyrefra/shots --set records.geometry=places.csv --out out");
    let late =
        summary["warnings"].as_array().unwrap().iter().filter(|warning| warning.as_str().unwrap().contains("trigger"));
    assert_eq!(late.count(), 4, "{summary}");
    let key = |row: &HashMap<String, String>| (row["file"].clone(), row["trace"].clone());
    let ours: HashMap<_, _> = scratch.rows("out/picks.csv").iter().map(|row| (key(row), time(row))).collect();
    let people = scratch.rows("records/pyrefra/people.csv");
    // Two pickings by people agree on 86 %.
    assert!(mean(people.iter().map(|row| f64::from((ours[&key(row)] - time(row)).abs() <= 0.002))) > 0.86);

    // Its headers count the shots, and one number comes twice.
    scratch.ok("pick records/pyrefra/shots --out counted");
    let [found, surveyed] = ["counted/geometry.csv", "records/pyrefra/geometry.csv"].map(|table| scratch.rows(table));
    let x = |row: &HashMap<String, String>| row["source_x"].parse::<f64>().unwrap();
    assert!(found.len() == surveyed.len() && found.iter().zip(&surveyed).all(|(a, b)| (x(a) - x(b)).abs() < 0.2));
    scratch.refuses("run records/houghall/shots --out wrong", &["contradict the headers' positions"]);

    // Its two far shots have strong crosstalk, long before their clear first breaks.
    scratch.ok("pick records/houghall/shots --set records.geometry=records/houghall/geometry.csv --out far");
    let far = scratch.rows("far/picks.csv").into_iter().filter(|row| row["file"].as_str() >= "1048");
    assert!(far.filter(|row| row["valid"] == "1" && time(row) > 0.05).count() >= 44);

    assert_warns(
        &scratch.json("pick records/tzibana/shots --out lake"),
        &["the 8 shots from 18.dat to 25.dat", "5 m towards lower x"],
    );
}
