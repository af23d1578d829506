//! A person's picks, whatever becomes of their table or their records.

use crate::support::*;

/// The row of trace 7 of `1.sg2`.
const ROW: usize = 6;
const TIME: &str = "0.021512";

/// Three of the example's records in `shots`, picked into `out`.
fn picked() -> Scratch {
    let scratch = examples();
    for shot in [1, 5, 10] {
        scratch.write(
            &format!("shots/{shot}.sg2"),
            std::fs::read(scratch.path(format!("configs/shots/{shot}.sg2"))).unwrap(),
        );
    }
    scratch.ok("pick shots --out out");
    scratch
}

/// The `table` with these cells of a `row` changed, as in a spreadsheet.
fn edited(table: &str, row: usize, cells: &[(&str, &str)]) -> String {
    let mut lines: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    for (name, value) in cells {
        let column = lines[0].iter().position(|heading| heading == name).unwrap();
        lines[row + 1][column] = value;
    }
    lines.iter().map(|line| line.join(",") + "\n").collect()
}

fn corrected(scratch: &Scratch) -> String {
    edited(&scratch.read("out/picks.csv"), ROW, &[("time", TIME), ("origin", "person")])
}

/// The position, the time and the flag of each row of a person's.
fn personal(scratch: &Scratch, out: &str) -> Vec<String> {
    let rows = scratch.rows(&format!("{out}/picks.csv")).into_iter().enumerate();
    let own = rows.filter(|(_, row)| row["origin"] == "person");
    own.map(|(index, row)| format!("{index} {} {}", row["time"], row["valid"])).collect()
}

#[test]
fn a_table_is_read_however_a_spreadsheet_left_it_and_kept_if_it_has_more() {
    let scratch = picked();
    let table = corrected(&scratch);
    let mut sorted: Vec<&str> = table.lines().collect();
    sorted.sort();
    let forms = [
        (table.clone(), false),
        (sorted.join("\r\n"), false),
        (table.replace(",person,", ",automatic,"), false),
        (table.replace(',', ";").replace(";0.", ";0,"), false),
        (table.replace("origin", "picked by"), true),
        (format!("Line 3, corrected\n{table}"), true),
        (edited(&table, 9, &[("receiver_x", "17")]), true),
    ];
    for (index, (form, is_kept)) in forms.into_iter().enumerate() {
        scratch.ok(&format!("pick shots --out {index}"));
        scratch.write(&format!("{index}/picks.csv"), &form);
        let (_, _, log) = scratch.call(&format!("pick shots --out {index} --quiet"));
        assert_eq!(personal(&scratch, &index.to_string()), [format!("{ROW} {TIME} 1")], "{index}: {log}");
        let kept = format!("{index}/kept/1/picks.csv");
        assert_eq!(
            (log.contains(&kept), std::fs::read_to_string(scratch.path(kept)).ok()),
            (is_kept, is_kept.then_some(form))
        );
    }
}

#[test]
fn a_table_that_cannot_be_read_as_ours_is_kept_by_any_command() {
    let scratch = picked();
    let table = corrected(&scratch).replace("file,", "record,");
    for (number, command) in [(1, "pick shots"), (2, "run configs/hillside.sgt --set output.report=false")] {
        scratch.write("out/picks.csv", &table);
        let (code, _, log) = scratch.call(&format!("{command} --out out --quiet"));
        assert!(code == 0 && log.contains(&format!("is kept as out/kept/{number}/picks.csv")), "{log}");
        assert!(scratch.read(&format!("out/kept/{number}/picks.csv")) == table);
    }
}

#[test]
fn in_the_table_of_a_run_a_pick_is_dropped_by_its_used_and_handed_back_by_its_origin() {
    let scratch = picked();
    scratch.invert("shots", "out");
    let time = scratch.rows("out/picks.csv")[ROW]["time"].clone();
    scratch.write("out/picks.csv", edited(&scratch.read("out/picks.csv"), ROW, &[("used", "0")]));
    assert_warns(&scratch.invert("shots", "out"), &["line 8", "taken as a person's"]);
    assert_eq!(personal(&scratch, "out"), [format!("{ROW} {time} 0")]);
    scratch.write("out/picks.csv", edited(&scratch.read("out/picks.csv"), ROW, &[("origin", "automatic")]));
    assert_eq!(scratch.invert("shots", "out")["warnings"], serde_json::json!([]));
    assert!(personal(&scratch, "out").is_empty() && !scratch.path("out/kept").exists());
}

#[test]
fn an_older_or_shorter_table_does_not_wipe_picks_but_deleting_it_does() {
    let scratch = picked();
    let older = edited(&scratch.read("out/picks.csv"), 20, &[("time", ""), ("valid", "0"), ("origin", "person")]);
    scratch.write("out/picks.csv", corrected(&scratch));
    scratch.ok("pick shots --out out");
    scratch.write("out/picks.csv", older);
    assert_warns(&scratch.json("pick shots --out out"), &["lacks 1 of a person's picks"]);
    let both = [format!("{ROW} {TIME} 1"), "20  0".into()];
    assert_eq!(personal(&scratch, "out"), both);

    // A save that failed, one of a filtered sheet, and one from a page that has no stamps.
    let table = scratch.read("out/picks.csv");
    let filtered: String = table.lines().take(5).map(|line| format!("{line}\n")).collect();
    for table in ["", &filtered, "file,trace,time,origin\n1.sg2,7,0.02,automatic\n"] {
        scratch.write("out/picks.csv", table);
        assert_warns(&scratch.json("pick shots --out out"), &["lacks 2 of a person's picks"]);
        assert_eq!(personal(&scratch, "out"), both);
    }
    std::fs::remove_file(scratch.path("out/picks.csv")).unwrap();
    for _ in 0..2 {
        scratch.ok("pick shots --out out");
        assert!(personal(&scratch, "out").is_empty());
    }
}

#[test]
fn corrections_go_with_their_samples_and_not_with_a_name() {
    let scratch = picked();
    let table = corrected(&scratch);
    scratch.write("out/picks.csv", &table);
    scratch.write("other/1.sg2", std::fs::read(scratch.path("configs/shots/2.sg2")).unwrap());
    scratch.refuses("pick other --out out", &["picks.csv, line 8", "another record"]);
    scratch.refuses("pick other --out lent --set records.picks=out/picks.csv", &["line 8", "another record"]);
    scratch.write("bare/picks.csv", edited(&table, ROW, &[("stamp", "")]));
    scratch.refuses("pick other --out bare", &["line 8", "another record"]);
    scratch.write("shifted/picks.csv", edited(&table, ROW, &[("stamp", &scratch.rows("out/picks.csv")[0]["stamp"])]));
    scratch.refuses("pick shots --out shifted", &["line 8", "that of another trace"]);

    std::fs::rename(scratch.path("shots/1.sg2"), scratch.path("shots/=7.sg2")).unwrap();
    for _ in 0..2 {
        scratch.ok("pick shots --out out");
        assert_eq!(personal(&scratch, "out"), [format!("{} {TIME} 1", 72 + ROW)]);
    }
    assert_eq!(scratch.rows("out/picks.csv")[72]["file"], "./=7.sg2");
}

#[test]
fn corrections_follow_time_zero() {
    let scratch = picked();
    scratch.write("out/picks.csv", corrected(&scratch));
    // The records begin at −10 ms.
    for (setting, time) in [("--set records.start_time=-0.0115", "0.020012"), ("", TIME)] {
        scratch.ok(&format!("pick shots --out out {setting}"));
        assert_eq!(personal(&scratch, "out"), [format!("{ROW} {time} 1")]);
    }
}

#[test]
fn corrections_stay_on_their_wiggles_when_a_trigger_is_mended() {
    let scratch = examples();
    scratch.ok("pick configs/shots --out out");
    let row = 6 * 36 + 20;
    let time: f64 = scratch.rows("out/picks.csv")[row]["time"].parse().unwrap();
    scratch.write("out/picks.csv", edited(&scratch.read("out/picks.csv"), row, &[("origin", "person")]));
    rewrite(&scratch, 7, "DELAY -0.01", "DELAY -0.02");
    for _ in 0..2 {
        assert_warns(&scratch.json("pick configs/shots --out out"), &["7.sg2", "corrected"]);
        let now = &scratch.rows("out/picks.csv")[row];
        assert!(now["origin"] == "person" && (now["time"].parse::<f64>().unwrap() - time).abs() < 3e-4, "{now:?}");
    }
}

#[test]
fn any_pick_file_is_matched_by_position_and_can_be_corrected() {
    let scratch = picked();
    scratch.ok("forward configs/shots-survey.toml --out truth");
    let truth = scratch.picks("truth/synthetic.sgt");
    let archive = "--set records.picks=truth/synthetic.sgt";
    assert_warns(&scratch.json(&format!("pick shots --out out {archive}")), &["252 of 360 picks have no trace"]);
    let rows = scratch.rows("out/picks.csv");
    let expected = [0, 4, 9].into_iter().flat_map(|shot| &truth["time"][36 * shot..][..36]);
    assert!(rows.iter().zip(expected).all(|(row, time)| row["origin"] == "person" && row["time"].parse() == Ok(*time)));

    scratch.write("out/picks.csv", corrected(&scratch));
    for _ in 0..2 {
        scratch.ok(&format!("pick shots --out out {archive}"));
        assert_eq!(scratch.rows("out/picks.csv")[ROW]["time"], TIME);
    }

    // A surveyed geophone is a little off its station, and a newer archive replaces an older.
    scratch.write("old.csv", "shot_x,geophone_x,time (ms)\n-1,14.2,23.5\n");
    scratch.ok("pick shots --out out --set records.picks=old.csv");
    assert_eq!(scratch.rows("out/picks.csv")[ROW + 1]["time"], "0.0235");
    scratch.write("old.csv", "shot_x,geophone_x,time\n-1,14,23.5\n");
    scratch.refuses("pick shots --out out --set records.picks=old.csv", &["old.csv, line 2", "time_unit=ms"]);
    scratch.write("old.csv", "shot_x,geophone_x,time\n99,114,0.0235\n");
    scratch.refuses("pick shots --out out --set records.picks=old.csv", &["old.csv", "position of a trace"]);
    let tables = [
        "file,trace,time\n5.sg2,1,0.031\n5.sg2,2,\n",
        "file,trace,sx,rx,time\nE.dat,1,31,0,0.031\n",
        "file,trace,sx,rx,first_break\nE.dat,1,31,0,0.031\n",
    ];
    for (index, table) in tables.into_iter().enumerate() {
        scratch.write("old/picks.csv", table);
        scratch.ok(&format!("pick shots --out {index} --set records.picks=old/picks.csv"));
        assert_eq!(personal(&scratch, &index.to_string()), ["36 0.031 1"]);
        scratch.refuses("pick shots --out old --set records.picks=old/picks.csv", &["file of yours"]);
    }
}

#[test]
fn the_tables_of_every_release_keep_their_corrections() {
    for version in ["v1", "v2"] {
        let (scratch, fixtures) = (Scratch::new(), repository("tests/fixtures/records"));
        scratch.copy(&format!("{fixtures}/1.sg2"), "1.sg2");
        for entry in std::fs::read_dir(format!("{fixtures}/{version}")).unwrap().map(Result::unwrap) {
            scratch.copy(entry.path().to_str().unwrap(), &format!("out/{}", entry.file_name().display()));
        }
        scratch.copy(&format!("{fixtures}/v1/geometry.csv"), "geometry.csv");
        let summary = scratch.json("pick 1.sg2 --out out --set records.geometry=geometry.csv");
        assert_eq!(personal(&scratch, "out"), [format!("{ROW} {TIME} 1"), "7  0".into()]);
        assert_eq!(summary["warnings"], serde_json::json!([]));
    }
}

#[test]
fn a_stored_table_of_stacks_keeps_its_correction() {
    let (scratch, fixtures) = (Scratch::new(), repository("tests/fixtures/records"));
    for (from, to) in [("1.sg2", "1.sg2"), ("1.sg2", "1b.sg2"), ("v2-stacks/picks.csv", "out/picks.csv")] {
        scratch.copy(&format!("{fixtures}/{from}"), to);
    }
    assert_eq!(number(&scratch.json("pick 1.sg2 1b.sg2 --out out")["picks"]), 36.0);
    assert_eq!(personal(&scratch, "out"), [format!("{} {TIME} 1", 36 + ROW)]);
}
