//! Job files, overrides and the output folder.

use crate::support::*;

#[test]
fn the_example_fills_its_output_folder() {
    let scratch = Scratch::new();
    for name in ["hillside.toml", "hillside.sgt"] {
        scratch.copy(&repository(&format!("configs/{name}")), &format!("configs/{name}"));
    }
    let (code, output, log) = scratch.call("run configs/hillside.toml");
    assert!(code == 0 && output.contains("out/hillside"), "{log}");
    assert!(log.contains("iteration 1:") && !log.contains(['\r', '\x1b']), "{log}");
    for figure in ["section", "picks", "coverage", "start", "convergence"] {
        assert!(
            std::fs::read(scratch.path(format!("out/hillside/figures/{figure}.png"))).unwrap().starts_with(b"\x89PNG")
        );
    }
    let mut names: Vec<_> =
        std::fs::read_dir(scratch.path("out/hillside")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names[0], ".written.json");
    assert_eq!(
        names[1..],
        ["columns.csv", "figures", "job.toml", "model.csv", "picks.csv", "report.html", "result.h5", "summary.json"]
    );
    assert!(
        scratch
            .read("out/hillside/picks.csv")
            .starts_with("source_x,source_z,receiver_x,receiver_z,time,error,predicted,residual,used")
    );

    let model = scratch.table("out/hillside/model.csv");
    assert_near(velocity_at(&model, 36.0, 101.5), 450.0, 0.1);
    assert_near(velocity_at(&model, 36.0, 97.0), 1300.0, 0.15);
    assert_near(velocity_at(&model, 36.0, 88.0), 3450.0, 0.1);
}

#[test]
fn the_resolved_job_and_init_give_the_same_result_on_any_threads() {
    let scratch = layered_line();
    scratch.invert("line.csv --threads 1", "first");
    scratch.write("elsewhere/line.toml", scratch.ok("init line.csv"));
    scratch.invert("first/job.toml --threads 3", "second");
    scratch.invert("elsewhere/line.toml --threads 2", "third");
    scratch.invert("line.csv --threads 4", "fourth");
    for other in ["second", "third", "fourth"] {
        for file in ["model.csv", "picks.csv", "job.toml"] {
            assert!(
                scratch.read(&format!("first/{file}")) == scratch.read(&format!("{other}/{file}")),
                "{other}/{file}"
            );
        }
    }
}

#[test]
fn a_faulty_key_gets_its_line_and_the_nearest_known_key() {
    let scratch = layered_line();
    let cases: [(&str, &[&str]); 8] = [
        ("[inversion]\ndampng = 3", &["line 4", "`inversion.damping`"]),
        ("[invertion]\ndamping = 3", &["line 3", "`inversion`"]),
        ("[grid]\ndamping = 3", &["line 4", "`inversion.damping`"]),
        ("[grid]\ncell_size = -1", &["line 4", "positive"]),
        ("[grid]\ncell_size = nan", &["line 4", "positive"]),
        ("[grid]\n\ngrowth = 0.5", &["line 5", "between 1 and 2"]),
        ("[rays]\nmethod = \"curved\"", &["line 4", "bending, straight"]),
        ("[rays]\nmethod = straight", &["line 4", "quotes"]),
    ];
    for (keys, words) in cases {
        scratch.write("job.toml", format!("[picks]\nfile = \"line.csv\"\n{keys}\n"));
        scratch.refuses("run job.toml", &[&["job.toml"], words].concat());
    }
    scratch.refuses("run line.csv --set grid.cellsize=2", &["--set grid.cellsize=2", "`grid.cell_size`"]);
    scratch.refuses("run line.csv --set start.model=gradeint", &["no file gradeint", "gradient"]);
    scratch.refuses("run line.csv --set straight", &["section.key=value"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_job_saved_by_windows_reads_the_same() {
    let scratch = layered_line();
    let job = "\u{feff}# Königssee\r\n[picks]\r\nfile = 'line.csv'\r\nmax_offset = 10\r\n";
    scratch.write("utf8.toml", job);
    scratch.write("UTF16.TOML", job.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let expected = scratch.ok("convert line.csv --to csv --set picks.max_offset=10");
    assert_eq!(expected.lines().count(), 1 + 5 + 9 + 5 * 10 + 9 + 5);
    assert_eq!(
        [scratch.ok("convert utf8.toml --to csv"), scratch.ok("convert UTF16.TOML --to csv")],
        [expected.as_str(); 2]
    );
}

#[test]
fn names_from_the_user_stay_text_in_the_report() {
    let scratch = layered_line();
    std::fs::rename(scratch.path("line.csv"), scratch.path("<script>&.csv")).unwrap();
    scratch.ok("run <script>&.csv --out out --quiet");
    let page = scratch.read("out/report.html");
    assert!(page.contains("<h1>&lt;script&gt;&amp;.csv</h1>") && !page.contains("<script>&"));
    scratch.ok("report out --out redrawn");
    assert!(scratch.read("redrawn/report.html") == page);
}

#[test]
fn the_binary_writes_its_examples_completions_and_man_page() {
    let scratch = examples();
    for entry in std::fs::read_dir(repository("configs")).unwrap().map(Result::unwrap) {
        assert!(
            scratch.read(&format!("configs/{}", entry.file_name().display()))
                == std::fs::read_to_string(entry.path()).unwrap()
        );
    }
    assert_eq!(scratch.json("batch configs/ensemble.toml --dry-run")["jobs"], 12);
    scratch.write("configs/hillside.toml", "# edited");
    scratch.refuses("example configs", &["hillside.toml", "overwritten"]);
    assert!(scratch.ok("completions bash").contains("--dry-run") && scratch.ok("man").contains("SEISTOMO BATCH"));
}
