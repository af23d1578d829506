//! Signals, kills and rival processes lose nothing and corrupt nothing.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::*;

const FILES: [&str; 5] = ["summary.json", "result.h5", "model.csv", "picks.csv", "job.toml"];

/// Starts a command, and returns once its progress has a line with `words`.
fn started(scratch: &Scratch, arguments: &str, words: &str) -> Child {
    let mut child = scratch.command(arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    assert!(
        BufReader::new(child.stderr.as_mut().unwrap()).lines().any(|line| line.unwrap().contains(words)),
        "{arguments}"
    );
    child
}

fn signal(mut child: Child, name: &str) -> Option<i32> {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
    child.wait().unwrap().code()
}

fn contents(scratch: &Scratch, folder: &str) -> [Option<Vec<u8>>; 5] {
    FILES.map(|name| std::fs::read(scratch.path(folder).join(name)).ok())
}

fn leftovers(scratch: &Scratch, folder: &str) -> usize {
    std::fs::read_dir(scratch.path(folder))
        .unwrap()
        .filter(|entry| entry.as_ref().unwrap().file_name().to_string_lossy().contains("seistomo-"))
        .count()
}

#[test]
fn a_stopped_run_resumes_to_the_same_numbers() {
    let scratch = examples();
    let run = |out: &str| {
        format!(
            "run configs/hillside.toml --set grid.cell_size=1 --set output.report=false --set output.checkpoint_interval=0 --out {out}"
        )
    };
    scratch.ok(&run("whole"));
    for (name, code) in [("TERM", Some(1)), ("INT", Some(1)), ("KILL", None)] {
        assert_eq!(signal(started(&scratch, &run(name), "iteration 2:"), name), code);
        assert!(!scratch.path(name).join("result.h5").exists());
        let (code, _, errors) = scratch.call(&run(name));
        assert!(code == 0 && errors.contains("from the checkpoint") && !errors.contains("iteration 1:"), "{errors}");
        assert!(contents(&scratch, name) == contents(&scratch, "whole"), "{name}");
        assert_eq!(leftovers(&scratch, name), 0);
    }
    // The checkpoint of other settings is not taken up.
    signal(started(&scratch, &run("other"), "iteration 2:"), "TERM");
    assert!(!scratch.call(&(run("other") + " --set inversion.max_iterations=1")).2.contains("checkpoint"));
}

/// The command of one of two quick runs that differ in every file, and their results in `0` and `1`.
fn two_runs() -> (Scratch, impl Fn(usize, &str) -> String) {
    let run = |which: usize, out: &str| {
        let fixed = "--set output.report=false --set start.model=gradient --set inversion.damping=9 --set inversion.delay_error=0 --set picks.error=0.0002";
        format!("run line.csv {fixed} --set inversion.max_iterations={} --out {out}", which + 1)
    };
    let scratch = layered_line();
    scratch.ok(&run(0, "0"));
    scratch.ok(&run(1, "1"));
    (scratch, run)
}

#[test]
fn a_kill_at_any_moment_leaves_no_false_result() {
    let (scratch, run) = two_runs();
    let whole = [contents(&scratch, "0"), contents(&scratch, "1")];
    for moment in 0..80 {
        scratch.ok(&run(0, "out"));
        assert_eq!(leftovers(&scratch, "out"), 0);
        let mut child = started(&scratch, &run(1, "out"), if moment % 8 == 0 { "inverting" } else { "writing" });
        std::thread::sleep(Duration::from_micros(8 * moment * moment));
        child.kill().unwrap();
        child.wait().unwrap();
        let left = contents(&scratch, "out");
        assert!(left[0].is_none() || whole.contains(&left), "moment {moment}: a summary beside a mixture");
        assert!(
            (1..FILES.len()).all(|file| whole.iter().any(|run| run[file] == left[file])),
            "moment {moment}: a broken file"
        );
    }
}

#[test]
fn rivals_for_one_folder_leave_one_whole_result() {
    let (scratch, run) = two_runs();
    for _ in 0..12 {
        let rivals = [0, 1, 0, 1].map(|which| {
            scratch
                .command(&(run(which, "out") + " -q --json"))
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap()
        });
        assert!(rivals.map(|mut rival| rival.wait().unwrap().success()) == [true; 4]);
        assert!([contents(&scratch, "0"), contents(&scratch, "1")].contains(&contents(&scratch, "out")));
    }
}

#[test]
fn a_batch_stopped_or_killed_goes_on_where_it_was() {
    let scratch = season(8, "[set]\noutput.report = false");
    scratch.ok("batch batch.toml --out whole");
    assert_eq!(signal(started(&scratch, "batch batch.toml --out out --threads 1", "1 of 8"), "TERM"), Some(1));
    assert!(scratch.rows("out/summary.csv")[7]["reason"].contains("not finished"));
    signal(started(&scratch, "batch batch.toml --out out --threads 1", "4 of 8"), "KILL");
    assert!(number(&scratch.json("batch batch.toml --out out")["skipped"]) >= 4.0);
    assert!((0..8).all(
        |job| contents(&scratch, &format!("out/lines-{job}")) == contents(&scratch, &format!("whole/lines-{job}"))
    ));
}
