//! `appraise`.

use crate::support::*;

#[test]
fn what_has_rays_is_resolved_and_what_has_none_is_not() {
    let scratch = examples();
    scratch.ok("forward configs/crosshole-survey.toml --out holes --set forward.figure=false");
    scratch.invert("holes/synthetic.sgt --set grid.depth=70", "out");
    std::fs::remove_dir_all(scratch.path("holes")).unwrap();
    let summary = scratch.json("appraise out --members 3 --sizes 10,2.5 --set output.report=true");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let fraction = |test: usize| number(&summary["tests"][test]["recovered_fraction"]);
    assert!(fraction(0) > 0.8 && fraction(1) < fraction(0), "{summary}");

    let cells = scratch.table("out/appraisal.csv");
    let mean = |name: &str, depths: std::ops::Range<f64>| {
        let values: Vec<f64> = (0..cells["z"].len())
            .filter(|&cell| depths.contains(&-cells["z"][cell]))
            .map(|cell| cells[name][cell])
            .collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    assert!(mean("resolution", 8.0..25.0) > 0.02 && mean("resolution", 60.0..70.0) == 0.0);
    assert!(mean("checkerboard_1_score", 8.0..25.0) > 0.7 && mean("checkerboard_1_score", 60.0..70.0) < 0.15);
    for name in ["deviation", "ensemble_spread"] {
        assert!(mean(name, 60.0..70.0) > 1.3 * mean(name, 8.0..25.0), "{name}");
    }

    // The report keeps the appraisal until the result changes.
    scratch.ok("report out");
    assert!(scratch.read("out/report.html").contains("<h2>Appraisal</h2>"));
    scratch.invert("out/picks.csv --set inversion.max_iterations=1", "other");
    std::fs::copy(scratch.path("other/result.h5"), scratch.path("out/result.h5")).unwrap();
    scratch.ok("report out");
    assert!(!scratch.read("out/report.html").contains("<h2>Appraisal</h2>"));
}

#[test]
fn members_are_the_same_on_any_threads_and_as_batch_jobs() {
    let scratch = season(1, "members = 3\n[set]\noutput.report = false");
    scratch.invert("lines/0.csv", "run");
    scratch.ok("batch batch.toml --out members");
    for (out, flags) in [
        ("one", "--members 3 --threads 1"),
        ("three", "--members 3 --threads 3"),
        ("batch", "--from members"),
        ("seed", "--members 3 --set ensemble.seed=1"),
    ] {
        scratch.ok(&format!("appraise run --sizes 16 --out {out} {flags}"));
    }
    assert!(scratch.read("one/appraisal.csv") == scratch.read("three/appraisal.csv"));
    let mean = |out: &str| scratch.table(&format!("{out}/appraisal.csv")).remove("ensemble_mean").unwrap();
    mean("batch").iter().zip(mean("one")).for_each(|(batch, own)| assert_near(*batch, own, 1e-9));
    assert!(mean("seed") != mean("one"));
    scratch.refuses("appraise run --sizes 0.01", &["--sizes"]);
    scratch.refuses("appraise run --set inversion.damping=3", &["own settings"]);
    scratch.refuses("appraise run --from lines", &["fewer than two"]);
}
