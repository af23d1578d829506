//! The files of pyGIMLi, PyRefra and rayinvr, read as those programs read them.

use crate::support::*;

#[test]
fn unified_files_may_have_x_alone_a_level_and_errors_in_seconds() {
    let scratch = faults();
    scratch.assert_is_clean("x-only.sgt");
    scratch.write("unnamed.sgt", scratch.read("x-only.sgt").replace("#x\n", ""));
    scratch.assert_is_clean("unnamed.sgt");
    assert_eq!(scratch.picks("level-at-100.sgt")["receiver_z"], [100.0; 120]);
    assert_eq!(scratch.picks("error-without-unit.sgt")["error"], [0.0005; 120]);
}

#[test]
fn pyrefra_lines_may_follow_y_and_have_later_picks() {
    let scratch = faults();
    scratch.assert_is_clean("pyrefra-along-y/picks.dat");
    scratch.assert_is_clean("pyrefra-two-picks/picks.dat");
    assert_warns(&scratch.json("check pyrefra-two-picks/picks.dat"), &["60 picks", "not a first arrival"]);
}

fn predicted(scratch: &Scratch, model: &str, picks: &str) -> f64 {
    scratch.ok(&format!("forward {model} {picks} --out out --set forward.figure=false"));
    scratch.table("out/picks.csv")["predicted"][0]
}

#[test]
fn the_fields_of_v_in_may_be_blank_or_touch() {
    let scratch = faults();
    // 10 km at the top of v = 4 km/s + 0.1 z/s.
    let exact = 2.0 / 0.1 * (0.1 * 10.0 / (2.0 * 4.0_f64)).asinh();
    scratch.write("zeros.in", scratch.read("plain-v.in").replace("   0.00", "       "));
    for model in ["plain-v.in", "blank-columns-v.in", "touching-fields-v.in", "zeros.in"] {
        assert_near(predicted(&scratch, model, "pair.csv"), exact, 0.002);
    }
}

#[test]
fn v_in_has_its_sea_level_on_the_water_and_its_whole_depth() {
    let scratch = faults();
    assert_near(predicted(&scratch, "coast-v.in", "coast-pair.csv"), 2.0 / 1.5, 1e-6);
    scratch.ok("coverage coast-v.in coast-pair.csv --out coast --set output.report=false");
    let file = hdf5::File::open(scratch.path("coast/coverage.h5")).unwrap();
    assert_eq!(file.attr("water_level").unwrap().read_scalar::<f64>().unwrap(), 0.0);
    scratch.ok("coverage deep-left-v.in pair.csv --out deep --set output.report=false");
    assert!(scratch.table("deep/model.csv")["z"].iter().any(|&z| z < -39_000.0));
}

#[test]
fn stations_with_no_elevation_stand_on_the_model() {
    let scratch = faults();
    assert_near(predicted(&scratch, "hill-v.in", "hill-tx.in"), 0.5, 1e-6);
    assert_eq!(scratch.picks("hill-tx.in --set start.model=hill-v.in")["source_z"], [1000.0; 3]);
    scratch.write("buried.csv", "source_x,source_z,receiver_x,receiver_z\n0,0,1000,0\n");
    assert_near(predicted(&scratch, "hill-v.in", "buried.csv"), 1.0 / 6.0, 1e-6);
}
