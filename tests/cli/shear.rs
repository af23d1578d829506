//! S waves beside P waves.

use std::f64::consts::SQRT_2;

use crate::support::*;

/// The first arrival over 6 m of `soil` on `rock`.
fn over_rock(soil: f64, rock: f64, offset: f64) -> f64 {
    (offset / soil).min(offset / rock + 12.0 * (soil.powi(-2) - rock.powi(-2)).sqrt())
}

/// The P picks of [`layered_line`], and in `s.csv` the S picks of these velocities.
fn both(soil: f64, rock: f64) -> Scratch {
    let scratch = layered_line();
    scratch.write("s.csv", line(|pick, _, offset| over_rock(soil, rock, offset) + 0.0004 * noise(pick + 5000)));
    scratch
}

const BOTH: &str = "line.csv --set shear.file=s.csv";

/// The value of a `column` of `model.csv` in the cell nearest to this depth, in the middle of the line.
fn at_depth(model: &Columns, column: &str, depth: f64) -> f64 {
    let mut renamed = model.clone();
    renamed.insert("velocity".into(), model[column].clone());
    velocity_at(&renamed, 31.0, -depth)
}

#[test]
fn dry_ground_gives_its_ratios_and_leaves_the_p_section_as_it_was() {
    let scratch = both(250.0, 1300.0);
    let (summary, alone) = (scratch.invert(BOTH, "out"), scratch.invert("line.csv", "alone"));
    let (model, own) = (scratch.table("out/model.csv"), scratch.table("alone/model.csv"));
    assert!(model["velocity"] == own["velocity"] && summary["rms"] == alone["rms"]);
    assert!(summary["shear"]["picks"] == 288 && summary["shear"]["shares_structure"] == true);
    assert_near(number(&summary["shear"]["rms"]), 0.0004, 0.15);
    for (depth, ratio) in [(2.0, 2.4), (8.0, 24.0 / 13.0)] {
        let poisson = (ratio * ratio - 2.0) / (2.0 * (ratio * ratio - 1.0_f64));
        for (name, truth) in [("vp_vs", ratio), ("poisson", poisson)] {
            assert_near(at_depth(&model, name, depth), truth, 0.08);
            let [low, high] = ["low", "high"].map(|end| at_depth(&model, &format!("{name}_{end}"), depth));
            assert!(low < truth && truth < high, "{name} at {depth} m");
        }
    }
    assert!(scratch.table("out/columns.csv")["water_table"].iter().all(|depth| depth.is_nan()));

    scratch.invert("out/job.toml", "again");
    assert!(scratch.read("again/model.csv") == scratch.read("out/model.csv"));
    let section = seistomo::Section::open(scratch.path("out")).unwrap();
    section
        .shear_cells()
        .iter()
        .zip(&model["vp_vs"])
        .for_each(|(cell, ratio)| assert_near(cell.vp_vs.value, *ratio, 1e-10));
    assert_eq!(scratch.table("out/shear_picks.csv")["time"].len(), 288);
}

#[test]
fn s_waves_that_are_too_fast_move_both_sections_and_warn() {
    let scratch = both(600.0 / 1.6, 2400.0 / 1.25);
    let summary = scratch.invert(BOTH, "out");
    let model = scratch.table("out/model.csv");
    assert!(["vp_vs", "vp_vs_low"].iter().all(|name| model[*name].iter().all(|&ratio| ratio >= SQRT_2 - 1e-9)));
    assert!(at_depth(&model, "velocity", 8.0) > 2450.0 && at_depth(&model, "shear_velocity", 8.0) < 1880.0);
    assert_warns(&summary, &["S waves: ", "least Vp/Vs"]);
    assert_eq!(summary["verdict"], "fair");
}

#[test]
fn the_example_has_a_water_table_in_p_alone() {
    let scratch = examples();
    for wave in ["p", "s"] {
        scratch.ok(&format!(
            "forward configs/water-table-{wave}.toml --out out/water-table-{wave} --set forward.figure=false"
        ));
    }
    assert!(scratch.ok("run configs/water-table.toml --out run").contains("624 S picks are fitted"));
    let (model, columns) = (scratch.table("run/model.csv"), scratch.table("run/columns.csv"));
    assert_near(columns["water_table"][columns["x"].len() / 2], 4.0, 0.1);
    assert_near(at_depth(&model, "shear_velocity", 5.0), 240.0, 0.12);
    assert_near(at_depth(&model, "vp_vs", 5.0), 6.7, 0.12);
    let figure = scratch.read("run/figures/vp_vs.svg");
    assert!(figure.contains("Water table") && figure.contains("Beyond the rays of P or of S"));
}

#[test]
fn the_s_picks_may_have_a_unit_a_job_and_a_reach_of_their_own() {
    let scratch = both(250.0, 1300.0);
    let far = (0..32).map(|geophone| {
        format!("-20,0,{},0,{}\n", 2 * geophone, 1e3 * over_rock(250.0, 1300.0, f64::from(20 + 2 * geophone)))
    });
    let in_ms =
        line(|pick, _, offset| 1e3 * over_rock(250.0, 1300.0, offset) + 0.4 * noise(pick)) + &far.collect::<String>();
    scratch.write("ms.csv", in_ms.replace("time", "time (ms)"));
    scratch.write("s.toml", "[picks]\nfile = 'ms.csv'\nerror = 0.0005\n");
    for file in ["ms.csv", "s.toml"] {
        let summary = scratch.invert(&format!("line.csv --set shear.file={file}"), "out");
        assert_eq!(scratch.invert("out/job.toml", "again")["shear"]["rms"], summary["shear"]["rms"]);
        assert!(summary["shear"]["picks"] == 320 && number(&summary["shear"]["rms"]) < 0.0005, "{summary}");
        assert_eq!(summary["shear"]["pick_error_from"] == "job", file == "s.toml");
    }
}

#[test]
fn records_are_picked_for_the_s_waves() {
    // The example's records stand for S waves, in ground whose P waves take half as long.
    let scratch = examples();
    scratch.ok("forward configs/shots-survey.toml --out times --set forward.figure=false");
    let picks = scratch.table("times/picks.csv");
    let row = |at: usize| {
        format!(
            "{},0,{},0,{}\n",
            picks["source_x"][at],
            picks["receiver_x"][at],
            0.5 * picks["predicted"][at] + 2e-4 * noise(at)
        )
    };
    scratch.write(
        "p.csv",
        "source_x,source_z,receiver_x,receiver_z,time\n".to_owned()
            + &(0..picks["time"].len()).map(row).collect::<String>(),
    );
    scratch.invert("p.csv --set shear.file=configs/shots", "out");
    let model = scratch.table("out/model.csv");
    assert_near(mean(sampled(&model).into_iter().map(|cell| model["vp_vs"][cell])), 2.0, 0.1);
}

#[test]
fn s_picks_that_do_not_belong_are_refused() {
    let scratch = both(250.0, 1300.0);
    let moved = |x: f64, z: f64| {
        let picks = scratch.table("s.csv");
        let row = |at: usize| {
            format!("{},{z},{},{z},{}\n", picks["source_x"][at] + x, picks["receiver_x"][at] + x, picks["time"][at])
        };
        "source_x,source_z,receiver_x,receiver_z,time\n".to_owned() + &(0..288).map(row).collect::<String>()
    };
    scratch.write("further.csv", moved(500.0, 0.0));
    scratch.write("higher.csv", moved(0.0, 30.0));
    for (arguments, words) in [
        ("run line.csv --set shear.file=further.csv", "another line: their x is from 499 to 563 m"),
        ("check line.csv --set shear.file=higher.csv", "another line: their ground is 30 m"),
        ("run line.csv --set shear.file=line.csv", "times those of P waves"),
        ("run s.csv --set shear.file=line.csv", "swapped"),
        ("run line.csv --set shear.file=missing.csv", "missing.csv"),
        ("run line.csv --set shear.file=s.csv --set picks.wave=S", "of S waves too"),
    ] {
        scratch.refuses(arguments, &[words]);
    }
}
