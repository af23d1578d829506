//! Ground that is faster along its beds, between boreholes.

use crate::support::*;

/// Two holes 12 m apart in uniform ground of 2,500 m/s, with this `ratio` and `tilt` and 20 µs of noise.
fn holes(ratio: f64, tilt: f64) -> Scratch {
    let row = |pick: usize| {
        let (from, to) = (1.5 * (1 + pick / 14) as f64, 1.5 * (1 + pick % 14) as f64);
        let (across, along) = ((to - from).atan2(12.0) - tilt.to_radians()).sin_cos();
        let time = (to - from).hypot(12.0) / 2500.0 * (along * along / ratio + across * across * ratio).sqrt();
        format!("0,-{from},12,-{to},{}\n", time + 2e-5 * noise(pick))
    };
    Scratch::with(
        "holes.csv",
        "source_x,source_z,receiver_x,receiver_z,time\n".to_owned() + &(0..14 * 14).map(row).collect::<String>(),
    )
}

#[test]
fn an_ellipse_is_found_and_stays_with_the_result() {
    let scratch = holes(1.25, -25.0);
    for style in ["smooth", "auto"] {
        let found = &scratch.invert(&format!("holes.csv --set inversion.style={style}"), "out")["anisotropy"];
        let [ratio, tilt] =
            ["ratio", "tilt"].map(|name| ["_low", "", "_high"].map(|end| number(&found[format!("{name}{end}")])));
        assert!((ratio[1] - 1.25).abs() < 0.01 && (tilt[1] + 25.0).abs() < 1.0, "{found}");
        assert!(ratio[0] < 1.25 && 1.25 < ratio[2] && tilt[0] < -25.0 && -25.0 < tilt[2], "{found}");
        let model = scratch.table("out/model.csv");
        sampled(&model).into_iter().for_each(|cell| assert_near(model["velocity"][cell], 2500.0, 0.02));
    }
    assert!(number(&scratch.json("forward out holes.csv --out again")["rms"]) < 2.5e-5);
    assert_eq!(scratch.json("appraise out --members 0")["warnings"], serde_json::json!([]));
    // A repeat survey keeps it, and so finds no change.
    let repeat = scratch.invert("holes.csv --set known.reference=out", "repeat");
    assert!(
        (number(&repeat["anisotropy"]["ratio"]) - 1.25).abs() < 0.01 && repeat["anisotropy"]["ratio_low"].is_null()
    );
    assert!(scratch.table("repeat/model.csv")["change"].iter().all(|change| change.abs() < 0.5));

    assert!(scratch.invert("holes.csv --set inversion.anisotropy=false", "none")["anisotropy"].is_null());
}

#[test]
fn none_is_found_where_there_is_none() {
    let found = &holes(1.0, 0.0).invert("holes.csv", "out")["anisotropy"];
    assert_eq!([&found["ratio"], &found["tilt"]], [1.0, 0.0]);
    assert!((1.0..1.05).contains(&number(&found["ratio_high"])), "{found}");
}

#[test]
fn the_example_is_simulated_and_found() {
    let scratch = examples();
    scratch.ok("forward configs/bedded-survey.toml --out truth --set forward.figure=false");
    assert!(scratch.ok("run truth/synthetic.sgt --out out").contains("faster along a dip of 2"));
    let (ratio, tilt) = seistomo::Section::open(scratch.path("out")).unwrap().model().anisotropy().unwrap();
    assert!((ratio - 1.2).abs() < 0.015 && (tilt - 20.0).abs() < 2.0, "{ratio}, {tilt}");
    assert!(scratch.read("out/figures/anisotropy.svg").contains("Velocity against direction"));
    let simulate = "forward configs/bedded-survey.toml --set";
    scratch.refuses(&format!("{simulate} model.anisotropy.ratio=20"), &["not between 1 and 3"]);
    scratch.refuses(&format!("{simulate} water.level=5"), &["under water"]);
}

#[test]
fn a_surface_line_seeks_none() {
    let scratch = layered_line();
    assert!(scratch.invert("line.csv", "out").as_object().unwrap()["anisotropy"].is_null());
    scratch.refuses("run line.csv --set inversion.anisotropy=true", &["cannot tell anisotropy from depth"]);
}
