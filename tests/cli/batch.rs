//! `batch` on one machine.

use crate::support::*;

const QUICK: &str = "[set]\noutput.report = false\n";

fn counts(scratch: &Scratch, flags: &str) -> [u64; 2] {
    let outcome = scratch.json(&format!("batch batch.toml --out out {flags}"));
    ["done", "skipped"].map(|key| outcome[key].as_u64().unwrap())
}

#[test]
fn every_file_runs_with_every_swept_value() {
    let scratch = season(2, "[sweep]\n'grid.cell_size' = [2, 3.5]\nrays.method = ['bending']");
    assert_eq!(counts(&scratch, ""), [4, 0]);
    let rows = scratch.rows("out/summary.csv");
    let last = &rows[3];
    assert_eq!(
        [&last["job"], &last["status"], &last["grid.cell_size"]],
        ["lines-1_cell_size=3.5_method=bending", "done", "3.5"]
    );
    let alone = scratch.invert("lines/1.csv --set grid.cell_size=3.5", "alone");
    assert_eq!(last["rms"].parse::<f64>().unwrap(), number(&alone["rms"]));
    assert!(scratch.read("alone/model.csv") == scratch.read(&format!("out/{}/model.csv", last["job"])));
    assert!(
        scratch
            .read("out/report.html")
            .replace("&#x2f;", "/")
            .contains(&format!("href=\"{}/report.html\"", last["job"]))
    );
    assert_eq!(scratch.json("compare out --out compared")["pairs"].as_array().unwrap().len(), 6);
}

#[test]
fn only_what_changed_is_run_again() {
    let scratch = season(3, QUICK);
    scratch.write("out/lines-0/notes.txt", "mine");
    assert_eq!([counts(&scratch, ""), counts(&scratch, "")], [[3, 0], [3, 3]]);
    scratch.write("lines/0.csv", scratch.read("lines/1.csv"));
    std::fs::remove_file(scratch.path("out/lines-1/result.h5")).unwrap();
    assert_eq!(counts(&scratch, ""), [3, 1]);
    scratch.invert("lines/2.csv --set inversion.damping=99", "out/lines-2");
    assert_eq!(counts(&scratch, ""), [3, 2]);
    assert_eq!(counts(&scratch, "--set inversion.max_iterations=2"), [3, 0]);
    assert_eq!(scratch.read("out/lines-0/notes.txt"), "mine");
}

#[test]
fn a_bad_job_fails_alone_and_a_dry_run_finds_it_first() {
    let scratch = season(2, QUICK);
    scratch.write("lines/bad.csv", "source_x,receiver_x,time\n0,2,0.003\n0,4,soon\n");
    let (code, output, _) = scratch.call("batch batch.toml --out out --dry-run");
    assert!(
        code == 2 && output.contains("line 3") && output.matches("ready").count() == 2 && !scratch.path("out").exists(),
        "{output}"
    );
    assert_eq!(scratch.call("batch batch.toml --out out").0, 1);
    let rows = scratch.rows("out/summary.csv");
    assert_eq!(rows.iter().map(|row| row["status"].as_str()).collect::<Vec<_>>(), ["done", "done", "failed"]);
    assert!(rows[2]["reason"].contains("bad.csv, line 3"));
    assert_eq!(scratch.json("batch batch.toml --out out --status")["failed"], 1);
    scratch.write("lines/bad.csv", scratch.read("lines/0.csv"));
    assert_eq!(counts(&scratch, ""), [3, 2]);
}

#[test]
fn shards_at_once_give_the_numbers_of_one_run() {
    let scratch = season(5, QUICK);
    scratch.ok("batch batch.toml --out whole");
    assert_eq!(counts(&scratch, "--shard 3/3"), [1, 0]);
    assert_eq!(scratch.rows("out/summary.csv").len(), 1);
    let shards = ["1/3", "2/3"].map(|shard| {
        scratch
            .command(&format!("batch batch.toml --out out -q --threads 1 --shard {shard}"))
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap()
    });
    assert!(shards.map(|mut shard| shard.wait().unwrap().success()) == [true; 2]);
    let fits = |out: &str| {
        scratch.rows(&format!("{out}/summary.csv")).iter().map(|row| row["rms"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(fits("out"), fits("whole"));
}

#[test]
fn paths_are_relative_to_the_batch_and_names_never_clash() {
    let scratch = Scratch::with("site/batch.toml", "jobs = ['a.*', 'a.csv']\n[set]\n'start.model' = 'start.txt'");
    scratch.write("site/a.csv", line(|_, _, offset| two_layers(offset)));
    scratch.write("site/a.toml", "[picks]\nfile = 'a.csv'");
    scratch.write("site/start.txt", model_table(|depth| 600.0 + 90.0 * depth));
    let listed = &scratch.json("batch site/batch.toml --dry-run")["listed"];
    assert!(listed.as_array().unwrap().len() == 2 && listed[0]["job"] != listed[1]["job"], "{listed}");
}

#[test]
fn ten_thousand_jobs_fit_in_one_array() {
    let scratch = Scratch::with(
        "batch.toml",
        "jobs = ['none.sgt']\nmembers = 10000\n[slurm]\npartition = 'short'\ntime = '2:00:00'\nmemory = '2G'\naccount = 'geo'\nmax_running = 50",
    );
    let (_, output, _) = scratch.call("batch batch.toml --slurm --dry-run");
    for option in ["--array=0-999%50", "--partition=short", "--time=2:00:00", "--mem=2G", "--account=geo"] {
        assert!(output.contains(&format!("#SBATCH {option}\n")), "{option}");
    }
}

#[test]
fn a_faulty_batch_file_names_its_line() {
    for (rest, words) in [
        ("[sweep]\n'rays.methd' = ['straight']", &["line 3", "rays.method"][..]),
        ("[sweep]\n'grid.cell_size' = 2", &["line 3", "list"]),
        ("[sweep]\n'grid.cell_size' = [2, -1]", &["line 3", "positive"]),
        ("[slurm]\nwalltime = 3", &["line 3", "walltime"]),
    ] {
        season(1, rest).refuses("batch batch.toml", words);
    }
    season(0, "").refuses("batch batch.toml", &["line 1", "no file matches"]);
    let scratch = season(1, QUICK);
    scratch.write("out/summary.csv", "my,own\n1,2\n");
    scratch.refuses("batch batch.toml --out out", &["summary.csv", "overwritten"]);
    assert!(!scratch.path("out/lines-0").exists());
}

#[test]
fn a_name_like_a_formula_stays_text_and_its_folder_is_found() {
    let scratch = season(1, "[sweep]\n'picks.skip_shots' = [[-1]]\n[set]\noutput.report = false");
    scratch.write("batch.toml", scratch.read("batch.toml").replace("lines/", ""));
    for name in ["=1+2.csv", "-3+4.csv"] {
        scratch.write(name, scratch.read("lines/0.csv"));
    }
    scratch.ok("batch batch.toml --out out");
    for row in scratch.rows("out/summary.csv") {
        assert!(row.values().all(|field| !field.starts_with(['=', '-'])), "{row:?}");
        assert!(scratch.path("out").join(&row["job"]).join("result.h5").exists());
    }
    assert_eq!(scratch.json("compare out --out compared")["pairs"].as_array().unwrap().len(), 1);
}
