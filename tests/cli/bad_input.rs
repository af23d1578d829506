//! Bad input and a hostile machine: a clear message, the right exit code, and nothing lost.

use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn each_fault_is_named_with_its_line_and_earlier_results_stay() {
    let scratch = layered_line();
    scratch.invert("line.csv", "out");
    let result = std::fs::read(scratch.path("out/result.h5")).unwrap();
    let points = "2\n#x z\n0 0\n10 0\n";
    let cases: [(String, &[&str]); 13] = [
        (String::new(), &["is empty"]),
        ("\0\x01\x02PNG".into(), &["binary"]),
        ("1000000000\n#x z\n0 0\n".into(), &["line 1", "1000000000 points", "1 follow"]),
        (format!("{points}3\n#s g t\n1 2 0.01\n"), &["line 5", "3 picks", "1 follow"]),
        (format!("{points}1\n#s g t\n1 2 0.01\n2 1 0.01\n"), &["line 5", "2 follow"]),
        (format!("{points}1\n#s g t\n1 2 inf\n"), &["line 7", "`inf`"]),
        (format!("{points}1\n#s g t\n0 10 0.01\n"), &["line 7", "not positions"]),
        (format!("{points}1\n#s g t\n1 2 10\n"), &["milliseconds", "picks.time_unit=ms"]),
        ("2\n#x depth\n0 0\n10 0\n1\n#s g t\n1 2 0.01\n".into(), &["line 2", "`depth`"]),
        ("sx,rx,t\n0,10,0,01\n".into(), &["line 2", "decimal commas"]),
        ("sx;rx;t\n0;1.000;0,5\n".into(), &["line 2", "thousands"]),
        ("sx,rx,shot_hoehe,t\n0,10,5,0.01\n".into(), &["line 1", "`shot_hoehe`", "picks.columns"]),
        ("0.01 0 0 2 10 3\n".into(), &["picks.vertical"]),
    ];
    for (content, words) in cases {
        scratch.write("bad.dat", content);
        scratch.refuses("run bad.dat --out out", &[&["bad.dat"], words].concat());
    }
    scratch.refuses("run missing.sgt --out out", &["missing.sgt", "cannot be read"]);
    scratch.refuses("run line.csv --out out --set grid.cell_size=1e-7", &["grid.cell_size", "cells"]);
    scratch.refuses("run line.csv --out out --set grid.top_thickness=1e-15", &["grid.top_thickness", "the least"]);
    for key in ["grid.top_thickness=1e12", "grid.depth=1e12", "grid.surface=[[0,1e12],[1,0]]"] {
        scratch.refuses(&format!("run line.csv --out out --set {key}"), &["m high"]);
    }
    scratch.refuses("run line.csv --out out --set grid.surface=[[0,-5]]", &["line.csv, line 2", "above the model"]);
    assert!(std::fs::read(scratch.path("out/result.h5")).unwrap() == result);
}

#[test]
fn files_of_the_user_are_never_overwritten() {
    let scratch = layered_line();
    std::fs::rename(scratch.path("line.csv"), scratch.path("picks.csv")).unwrap();
    let picks = scratch.read("picks.csv");
    scratch.refuses("run picks.csv --out .", &["picks.csv", "overwritten"]);
    assert_eq!(scratch.read("picks.csv"), picks);
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
    scratch.write("mine/job.toml", scratch.ok("init picks.csv"));
    scratch.refuses("run mine/job.toml --out mine", &["job.toml", "overwritten"]);
}

#[test]
fn a_folder_that_cannot_be_made_fails_before_the_inversion() {
    let (code, _, errors) = layered_line().call("run line.csv --out line.csv/out");
    assert!(code == 1 && errors.contains("cannot be written") && !errors.contains("iteration"), "{errors}");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_earlier_result_whole() {
    let scratch = layered_line();
    scratch.invert("line.csv --set grid.cell_size=4", "out");
    let before = ["model.csv", "summary.json"].map(|file| scratch.read(&format!("out/{file}")));
    // A limit on file size stands in for a full disk. The tables fit under it, and result.h5 does not.
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" run line.csv --out out --set output.report=false";
    let output = Command::new("bash")
        .args(["-c", script, env!("CARGO_BIN_EXE_seistomo")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("result.h5: cannot be written"));
    assert_eq!(["model.csv", "summary.json"].map(|file| scratch.read(&format!("out/{file}"))), before);
    assert_eq!(std::fs::read_dir(scratch.path("out")).unwrap().count(), 7);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = layered_line();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_seistomo"));
    let output = command
        .args(["convert", "line.csv", "--to", "csv"])
        .current_dir(scratch.path(""))
        .stdout(Stdio::from(writer))
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
