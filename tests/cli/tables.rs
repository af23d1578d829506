//! Tables and workbooks as people keep them. Most are `tests/faults/clean.csv` in another form.

use crate::support::*;

/// The rows of `clean.csv`, each rewritten from its number and its source, receiver and time, under `header`.
fn rewritten(scratch: &Scratch, header: &str, row: impl Fn(usize, &str, &str, f64) -> String) -> String {
    let clean = scratch.read("clean.csv");
    let rows = clean.lines().skip(1).enumerate().map(|(index, line)| {
        let cells: Vec<&str> = line.split(',').collect();
        row(index + 1, cells[0], cells[1], cells[2].parse().unwrap()) + "\n"
    });
    header.to_owned() + &rows.collect::<String>()
}

#[test]
fn hashes_quotes_and_hidden_sheets_lose_nothing() {
    let scratch = faults();
    for name in [
        "hash-headings.csv",
        "hash-headings.xlsx",
        "hash-cell.csv",
        "hash-shot-name.csv",
        "two-line-note.csv",
        "units-row.xlsx",
        "hidden-sheet.xlsx",
    ] {
        scratch.assert_is_clean(name);
    }
    scratch.refuses("check hash-station-numbers.csv", &["line 1", "picks.stations"]);
    assert_eq!(scratch.picks("two-line-headings.csv")["receiver_x"][1], 2.0 * 0.3048);
}

#[test]
fn a_header_may_take_several_rows_and_have_signs_in_it() {
    let scratch = faults();
    for (header, separator) in [
        ("Trace #,Source,Receiver,Travel\n,position,position,time\n,(m),(m),(ms)\n", ","),
        ("Line 4;;;\nNo;Shot;Geophone;Observed\n-;m;m;time [ms]\n", ";"),
        ("n,sx,rx,time (ms)\n-,-,-,ms\n", ","),
        ("#,sx,rx,Time in ms\n", ","),
        ("Trace # sx rx t (ms)\n", " "),
        ("# trace sx rx t_ms # picked twice\n", " "),
        ("n sx rx t\n- (m) (m) (ms)\n", " "),
    ] {
        let row = |number: usize, shot: &str, geophone: &str, time: f64| {
            [&number.to_string(), shot, geophone, &format!("{:.2}", 1e3 * time)].join(separator)
        };
        scratch.write("other.txt", rewritten(&scratch, header, row));
        scratch.assert_is_clean("other.txt");
    }
    let merged = "Source,,Receiver,,\nx,z,x,z,time\n";
    scratch.write("merged.csv", rewritten(&scratch, merged, |_, s, r, t| format!("{s},0,{r},0,{t}")));
    scratch.assert_is_clean("merged.csv");
    scratch.write("shifted.csv", "sx,rx,t\nm,ms,m\n0,10,5\n");
    scratch.refuses("check shifted.csv", &["line 1", "unit"]);
}

#[test]
fn a_row_that_is_commented_out_is_left_out_with_a_warning() {
    let scratch = faults();
    scratch.write("out.csv", scratch.read("clean.csv").replacen("\n-1.0,4.0", "\n# a remark\n#-1.0,4.0", 1));
    let check = scratch.json("check out.csv");
    assert_eq!(check["picks_read"], 119);
    assert_warns(&check, &["line 5", "comments"]);
    scratch.write("named.csv", scratch.read("hash-shot-name.csv").replacen("\nS1,", "\n#S1,", 1));
    assert_eq!(scratch.json("check named.csv")["picks_read"], 119);
}

#[test]
fn lines_are_counted_through_quotes_and_an_open_quote_is_refused() {
    let scratch = faults();
    let table = scratch.read("two-line-note.csv");
    scratch.write("bad.csv", table.replacen("-1.0,10.0,0.0175", "\n-1.0,10.0,soon", 1));
    scratch.refuses("check bad.csv", &["line 9", "`soon`"]);
    scratch.write("open.csv", table.replacen("repicked\"", "repicked", 1));
    scratch.refuses("check open.csv", &["line 6", "quote"]);
}

#[test]
fn every_usual_mark_is_a_trace_with_no_pick() {
    let scratch = faults();
    for name in ["unpicked.csv", "unpicked.sgt", "unpicked.xlsx"] {
        assert_eq!(scratch.picks(name)["time"].len(), 119, "{name}");
    }
    for mark in ["NA", "#N/A", "NaN", "null", "-", "?", "9999", "999.99"] {
        for (header, separator) in [("sx,rx,t\n", ","), ("", ","), ("", " ")] {
            let row = |number: usize, shot: &str, geophone: &str, time: f64| {
                [shot, geophone, &if number == 1 { mark.into() } else { time.to_string() }].join(separator)
            };
            scratch.write("marked.txt", rewritten(&scratch, header, row));
            let check = scratch.json("check marked.txt");
            assert_eq!(
                (number(&check["picks_used"]), &check["set_aside"][0]["reason"]),
                (119.0, &"no time".into()),
                "{mark}"
            );
        }
    }
}

#[test]
fn errors_in_percent_are_fractions_of_each_time() {
    let scratch = faults();
    scratch.write("cells.csv", rewritten(&scratch, "sx,rx,t,err\n", |_, s, r, t| format!("{s},{r},{t},3 %")));
    for name in ["error-in-percent.csv", "error-in-percent.sgt", "cells.csv", "cells.csv --set picks.error=relative"] {
        let picks = scratch.picks(name);
        picks["error"].iter().zip(&picks["time"]).for_each(|(error, time)| assert_near(*error, 0.03 * time, 1e-9));
    }
}

#[test]
fn a_column_for_each_shot_needs_the_shots_positions() {
    let scratch = faults();
    let picks = scratch.picks("column-per-shot.csv");
    assert_eq!(
        (picks["time"].len(), picks["source_x"][24], picks["receiver_x"][25], picks["time"][25]),
        (168, 1.5, 3.0, 0.0024)
    );
    let sheet = scratch.read("column-per-shot.csv");
    let with_header =
        |header: &str| scratch.write("sheet.csv", format!("{header}\n{}", sheet.split_once('\n').unwrap().1));
    for header in [",-6,1.5,16.5,34.5,52.5,67.5,75", "Line 2,,,,,,,\nx,-6,1.5,16.5,34.5,52.5,67.5,75"] {
        with_header(header);
        for name in ["sheet.csv", "column-per-shot-two-headers.csv"] {
            let other = scratch.picks(&format!("{name} --set picks.time_unit=ms"));
            assert!(
                ["source_x", "receiver_x", "time"].iter().all(|&column| other[column] == picks[column]),
                "{header}"
            );
        }
    }
    scratch.write("spoiled.csv", sheet.replacen("\n0,", "\nn/a,", 1));
    scratch.refuses("check spoiled.csv", &["line 2", "position"]);
    with_header("x,Shot 1,Shot 2,Shot 3,Shot 4,Shot 5,Shot 6,Shot 7");
    scratch.refuses("check sheet.csv", &["line 1", "where the shots are"]);
    with_header("x,File 101,File 103,File 104,File 106,File 107,File 108,File 110");
    scratch.refuses("check sheet.csv", &["line 1", "far from the earliest picks"]);
    scratch.refuses("check forward-reverse.csv", &["`Forward (ms)`", "where the shots are"]);
}

#[test]
fn unnamed_columns_must_make_a_survey() {
    let scratch = faults();
    scratch.refuses("check forward-reverse-bare.txt --set picks.time_unit=ms", &["no shot would have several picks"]);
    scratch.write("time-first.txt", rewritten(&scratch, "", |n, s, r, t| format!("{} {s} {r}", t + 1e-7 * n as f64)));
    scratch.refuses("check time-first.txt", &["would not rise", "picks.columns"]);
    scratch.write("numbered.txt", rewritten(&scratch, "", |n, s, r, t| format!("{n} {s} {r} {t}")));
    scratch.assert_is_clean("numbered.txt");

    let reflexw = scratch.picks("reflexw-seven-columns.pck");
    assert_eq!((reflexw["time"].len(), reflexw["source_x"][0], reflexw["time"][0]), (168, -6.0, 0.012103675));
    let rays = scratch.json("check ray-number-first.3dd --set picks.time_unit=ms");
    assert_eq!((&rays["format"], &rays["shots"]), (&"numbered".into(), &20.into()));

    // One shot whose times are whole milliseconds, or one in a hole with its rays numbered.
    scratch.write("both.txt", (1..=12).map(|n| format!("{n} 0 0 0 {} {}\n", 3 * n, n)).collect::<String>());
    scratch.refuses("check both.txt", &["tom (time,", "numbered (unused,", "picks.format"]);
}

#[test]
fn check_says_how_it_read_a_file_even_if_it_refuses_it() {
    let scratch = faults();
    let check = scratch.json("check hash-headings.csv");
    let meanings: Vec<&str> = check["files"][0]["columns"]
        .as_array()
        .unwrap()
        .iter()
        .map(|column| column["meaning"].as_str().unwrap())
        .collect();
    assert_eq!((&check["format"], &check["files"][0]["time_unit"]), (&"table".into(), &"ms".into()));
    assert_eq!(meanings, ["source_id", "source_x", "receiver_id", "receiver_x", "time"]);
    assert!(scratch.ok("check hash-cell.csv").contains("trace       (not used)"));
    scratch.refuses("check ray-number-first.3dd", &["picks.format=numbered", "receiver_z", "milliseconds"]);
}
