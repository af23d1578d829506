//! Folders of records as crews bring them: several blows at a point, a file for each receiver, and a late branch.

use seistomo_formats::records::{TraceToWrite, write_seg2};
use seistomo_picker::Recording;

use crate::support::*;

const RECORDING: Recording =
    Recording { start_time: -0.02, interval: 0.000_25, samples: 720, period: 0.016, noise: 0.000_6, air_wave: 0.0 };
const SHOTS: [f64; 5] = [-1.0, 11.0, 23.0, 35.0, 47.0];

/// The trace of a `blow` at a geophone of this number, whose first break is `late` by so much.
fn trace(shot: f64, geophone: u8, blow: u8, late: f64) -> TraceToWrite {
    let (receiver_x, Recording { start_time, interval, .. }) = (2.0 * f64::from(geophone), RECORDING);
    let (offset, seed) =
        ((receiver_x - shot).abs(), u64::from_be_bytes([0, 0, 0, 0, 0, (shot + 1.0) as u8, geophone, blow]));
    let samples = RECORDING.trace(two_layers(offset) + late, offset, seed);
    TraceToWrite { source_x: shot, receiver_x, start_time, interval, samples }
}

fn record(traces: impl Iterator<Item = TraceToWrite>) -> Vec<u8> {
    write_seg2(&traces.collect::<Vec<_>>())
}

/// Three blows at each point, in the files `1a.dat` to `5c.dat`.
fn repeated_blows() -> Scratch {
    let scratch = Scratch::new();
    for (point, shot) in (1..).zip(SHOTS) {
        for (blow, letter) in (0..).zip(["a", "b", "c"]) {
            scratch.write(&format!("shots/{point}{letter}.dat"), record((0..24).map(|at| trace(shot, at, blow, 0.0))));
        }
    }
    scratch
}

#[test]
fn a_stack_counts_once_and_its_other_blows_are_no_loss() {
    let scratch = repeated_blows();
    let summary = scratch.invert("shots", "out");
    assert_warns(&summary, &["15 blows were stacked into 5 shots"]);
    assert_eq!((number(&summary["picks_used"]), summary["verdict"].as_str()), (120.0, Some("good")), "{summary}");
    let rows = scratch.rows("out/picks.csv");
    assert_eq!(rows.len(), 360);
    for row in &rows {
        let holder = rows.iter().find(|other| (&other["file"], &other["trace"]) == (&row["stack"], &row["trace"]));
        assert_eq!(row["time"].is_empty(), holder.is_some_and(|holder| !holder["time"].is_empty()), "{row:?}");
    }
    // The table alone says the same.
    assert_eq!(scratch.invert("out/picks.csv", "again")["verdict"], "good");
    assert!(scratch.read("again/model.csv") == scratch.read("out/model.csv"));
}

#[test]
fn a_pick_that_a_person_made_on_one_blow_stays_there_and_is_the_stacks() {
    let scratch = repeated_blows();
    for letter in ["a", "b", "c"] {
        scratch
            .write(&format!("{letter}/picks.csv"), format!("file,trace,time,origin\n1{letter}.dat,7,0.0215,person\n"));
        for _ in 0..2 {
            assert_eq!(number(&scratch.json(&format!("pick shots --out {letter}"))["picks"]), 120.0);
        }
        let rows = scratch.rows(&format!("{letter}/picks.csv"));
        let picked =
            rows.iter().filter(|row| row["file"].starts_with('1') && row["trace"] == "7" && row["valid"] == "1");
        let picked: Vec<_> = picked.map(|row| [&row["file"], &row["time"], &row["origin"]]).collect();
        assert_eq!(picked, [[&format!("1{letter}.dat"), "0.0215", "person"]]);
    }
}

#[test]
fn a_file_for_each_receiver_gives_the_picks_of_a_file_for_each_shot() {
    let scratch = Scratch::new();
    for (number, shot) in SHOTS.into_iter().enumerate() {
        scratch.write(&format!("shots/{number}.dat"), record((0..24).map(|at| trace(shot, at, 0, 0.0))));
        // Few receivers that heard many shots are picked as the shots that they are by reciprocity.
        let swapped = |one: TraceToWrite| TraceToWrite { source_x: one.receiver_x, receiver_x: one.source_x, ..one };
        scratch.write(&format!("few/{number}.dat"), record((0..24).map(|at| swapped(trace(shot, at, 0, 0.0)))));
    }
    for at in 0..24 {
        scratch.write(&format!("nodes/{at}.dat"), record(SHOTS.into_iter().map(|shot| trace(shot, at, 0, 0.0))));
    }
    let times = |folder: &str| {
        assert_eq!(scratch.json(&format!("pick {folder} --out out/{folder}"))["warnings"], serde_json::json!([]));
        let rows = scratch.rows(&format!("out/{folder}/picks.csv"));
        let mut times: Vec<String> = rows.iter().map(|row| row["time"].clone()).collect();
        times.sort();
        times
    };
    assert!(times("nodes") == times("shots") && times("few") == times("shots"));
}

#[test]
fn a_branch_on_a_later_cycle_lowers_the_verdict_and_comes_first_on_the_page() {
    let scratch = Scratch::new();
    for (number, shot) in (1..).zip(SHOTS) {
        // The last shot has lost its head wave, and shows the direct one.
        let behind = |offset: f64| offset / 600.0 - two_layers(offset);
        let late = |at: u8| if number == 5 { behind(shot - 2.0 * f64::from(at)) } else { 0.0 };
        scratch.write(&format!("shots/{number}.dat"), record((0..24).map(|at| trace(shot, at, 0, late(at)))));
    }
    let summary = scratch.json("run shots --out out");
    assert_warns(&summary, &["5.dat", "the picks of traces ", "later cycle"]);
    assert!(summary["verdict"] != "good" && summary["suspect_shots"][0]["file"] == "5.dat", "{summary}");
    let page = scratch.read("out/picks.html");
    let doubts: Vec<bool> =
        page.split(r#"class="gather">"#).skip(1).map(|gather| gather.starts_with(r#"{"doubt":1.0"#)).collect();
    assert_eq!(doubts, [false, false, false, false, true]);
}
