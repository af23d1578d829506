//! Several reflectors.

use crate::support::*;

/// Uniform ground of 2,000 m/s over level reflectors at these depths, whose phases are 2, 3 and so on.
fn flat(depths: &[f64]) -> Scratch {
    let mut text = "source_x,source_z,receiver_x,receiver_z,time,phase\n".to_owned();
    for (index, depth) in [0.0].iter().chain(depths).enumerate() {
        for pick in 0..5 * 16 {
            let (shot, geophone) = (15.0 * (pick / 16) as f64 - 1.0, 4.0 * (pick % 16) as f64);
            let time = (shot - geophone).hypot(2.0 * depth) / 2000.0 + 5e-5 * noise(pick + 100 * index);
            text += &format!("{shot},0,{geophone},0,{time},{}\n", index + 1);
        }
    }
    Scratch::with("line.csv", text)
}

const TWO: &str = "line.csv --set picks.phases=[1] --set picks.reflections=[[2],[3]]";

/// The values of a `column` of `reflector.csv` where the reflector of this `number` has rays.
fn where_sampled(table: &Columns, number: f64, column: &str) -> Vec<f64> {
    let rows =
        (0..table["x"].len()).filter(|&row| table["reflector"][row] == number && table["reflections"][row] > 0.0);
    rows.map(|row| table[column][row]).collect()
}

#[test]
fn each_reflector_comes_back_with_its_own_band_and_fit() {
    let scratch = flat(&[9.0, 17.0]);
    for jump in ["auto", "false"] {
        let summary = scratch.invert(&format!("{TWO} --set reflector.jump={jump}"), "out");
        assert_eq!([&summary["reflectors"][0]["picks"], &summary["reflectors"][1]["picks"]], [80, 80]);
        let table = scratch.table("out/reflector.csv");
        for (number, truth) in [(1.0, 9.0), (2.0, 17.0)] {
            let [depth, low, high] =
                ["depth", "depth_low", "depth_high"].map(|name| mean(where_sampled(&table, number, name)));
            assert_near(depth, truth, 0.01);
            assert!(low < truth && truth < high && high - low < 0.1 * truth, "{low} to {high}");
        }
    }
    let first = scratch.read("out/reflector.csv");
    scratch.invert("out/job.toml", "again");
    assert!(scratch.read("again/reflector.csv") == first);
    // The table of picks carries the numbers, and the result both reflectors.
    assert!(number(&scratch.json("forward out out/picks.csv --out predicted")["rms"]) < 7e-5);
    scratch.ok("export out --to xyz,vtk");
    assert!(
        scratch.read("out/export/reflector_2.xyz").contains("-17.0")
            && scratch.path("out/export/reflector_2.vtk").exists()
    );
    let section = seistomo::Section::open(scratch.path("out")).unwrap();
    assert_eq!((section.reflectors().len(), section.picks().rows()[239].reflector), (2, 2));
}

#[test]
fn reflectors_that_nearly_meet_do_not_cross() {
    let scratch = flat(&[12.0, 12.01]);
    for jump in [true, false] {
        scratch.invert(&format!("{TWO} --set reflector.depth=[11,13] --set reflector.jump={jump}"), "out");
        let depths = &scratch.table("out/reflector.csv")["depth"];
        let (upper, lower) = depths.split_at(depths.len() / 2);
        assert!(upper.iter().zip(lower).all(|(upper, lower)| upper < lower));
        assert!(lower[lower.len() / 2] - upper[lower.len() / 2] < 0.5, "{jump}");
    }
}

#[test]
fn the_example_returns_both_of_its_reflectors() {
    let scratch = examples();
    scratch.ok("forward configs/reflectors-survey.toml --out truth --set forward.figure=false");
    scratch.ok("run truth/synthetic.csv --out out");
    let (truth, found) = (scratch.table("truth/reflector.csv"), scratch.table("out/reflector.csv"));
    for number in [1.0, 2.0] {
        let (x, depth) = (where_sampled(&truth, number, "x"), where_sampled(&truth, number, "depth"));
        let error = |(at, found): (f64, f64)| (found - depth[x.partition_point(|&x| x < at).min(x.len() - 1)]).abs();
        let places = where_sampled(&found, number, "x").into_iter().zip(where_sampled(&found, number, "depth"));
        // The error of one pick is worth 120 m of depth, and the relief is 4 km.
        assert!(mean(places.map(error)) < 300.0, "reflector {number}");
    }
    assert!(scratch.read("out/figures/section.svg").contains("90 % band of a reflector"));
}

#[test]
fn reflectors_and_phases_that_do_not_match_are_refused() {
    let scratch = flat(&[9.0, 17.0]);
    for (key, words) in [
        ("picks.reflections=[[3],[2]]", "from the top down"),
        ("picks.reflections=[[2],[2,3]]", "phase 2 is listed for two reflectors"),
        ("picks.reflections=[[2],[]]", "reflector 2 has no phase"),
        ("picks.reflections=[[2],[7]]", "phase 7"),
        ("reflector.depth=9", "from 2 reflectors, and 1 is given"),
        ("reflector.depth=[17,9]", "reflector 1 is 17 m down, and the next only 9 m"),
    ] {
        scratch.refuses(&format!("run {TWO} --set {key}"), &[words]);
    }
    scratch.write("model.csv", model_table(|_| 2000.0));
    scratch.refuses(
        &format!("forward model.csv {TWO} --set reflector.depth=9"),
        &["reflector 2, and the model has only 1"],
    );
    let lines = "--set reflector.line=[[[0,-9]],[[0,-17]]]";
    assert_near(number(&scratch.json(&format!("forward model.csv {TWO} {lines} --out out"))["rms"]), 5e-5, 0.15);
    scratch.write("gap.csv", scratch.ok(&format!("convert {TWO} --to csv")).replace(",1\n", ",3\n"));
    scratch.refuses("run gap.csv", &["no usable pick is from reflector 1"]);
}
