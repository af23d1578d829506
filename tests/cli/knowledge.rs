//! What the user knows beforehand shapes the section.

use crate::support::*;

#[test]
fn a_fixed_region_keeps_its_velocity() {
    let scratch = layered_line();
    scratch.invert("line.csv --set known.regions=[{velocity=1480,polygon=[[20,-2],[28,-2],[28,-4],[20,-4]]}]", "out");
    let model = scratch.table("out/model.csv");
    assert_eq!(velocity_at(&model, 24.0, -3.0), 1480.0);
    assert_near(velocity_at(&model, 50.0, -2.0), 600.0, 0.1);
}

#[test]
fn a_log_sets_the_velocity_below_the_rays() {
    let scratch = layered_line();
    scratch.invert("line.csv --set known.logs=[{x=30,table=[[14,1500],[20,1500]],error=0.005}]", "out");
    assert_near(velocity_at(&scratch.table("out/model.csv"), 30.0, -17.0), 1500.0, 0.03);
}

#[test]
fn a_known_interface_lets_a_smooth_model_jump() {
    let scratch = layered_line();
    let smooth = "line.csv --set start.model=gradient --set inversion.style=smooth --set grid.top_thickness=0.5 --set grid.growth=1";
    let jump = |extra: &str| {
        scratch.invert(&format!("{smooth} {extra}"), "out");
        let model = scratch.table("out/model.csv");
        velocity_at(&model, 30.0, -6.25) / velocity_at(&model, 30.0, -5.75)
    };
    assert!(jump("--set known.interfaces=[[[0,-6],[60,-6]]]") - 1.0 > 3.0 * (jump("") - 1.0).abs());
}

#[test]
fn a_repeat_survey_gives_the_change_in_percent() {
    let scratch = layered_line();
    scratch.invert("line.csv", "before");
    // Every velocity is 10 % lower.
    scratch.write("later.csv", line(|pick, _, offset| two_layers(offset) / 0.9 + 0.0002 * noise(pick + 999)));
    scratch.ok("run later.csv --set known.reference=before/result.h5 --out after");
    let (before, after) = (scratch.table("before/model.csv"), scratch.table("after/model.csv"));
    assert_eq!(before["z"], after["z"]);
    let changes: Vec<f64> =
        (0..after["x"].len()).filter(|&cell| after["hits"][cell] > 0.0).map(|cell| after["change"][cell]).collect();
    assert_near(changes.iter().sum::<f64>() / changes.len() as f64, -10.0, 0.1);
    assert!(scratch.path("after/figures/change.png").exists());
    scratch.invert("after/job.toml", "again");
    assert_eq!(scratch.read("again/model.csv"), scratch.read("after/model.csv"));
}
