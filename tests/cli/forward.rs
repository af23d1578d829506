//! Predicted times, and what `forward` can write beside them.

use crate::support::*;

fn layered_model() -> Scratch {
    let scratch = Scratch::with("line.csv", line(|_, _, offset| two_layers(offset)));
    scratch.write("model.csv", model_table(|depth| if depth < 6.0 { 600.0 } else { 2400.0 }));
    scratch
}

#[test]
fn times_matrix_rays_and_field_agree_with_the_closed_form() {
    let scratch = layered_model();
    scratch.ok("forward model.csv line.csv --out out --matrix --rays --field 2 --figure");
    let (picks, model) = (scratch.table("out/picks.csv"), scratch.table("out/model.csv"));
    let mut product = vec![0.0; picks["time"].len()];
    for entry in scratch.read("out/matrix.mtx").lines().skip(2) {
        let entry: Vec<f64> = entry.split(' ').map(|value| value.parse().unwrap()).collect();
        product[entry[0] as usize - 1] += entry[2] / model["velocity"][entry[1] as usize - 1];
    }
    for (pick, &predicted) in picks["predicted"].iter().enumerate() {
        assert_near(predicted, picks["time"][pick], 1e-5);
        assert_near(product[pick], predicted, 1e-10);
    }

    let rays = scratch.table("out/rays.csv");
    let longest: Vec<usize> = (0..rays["pick"].len()).filter(|&point| rays["pick"][point] == 32.0).collect();
    assert_eq!([rays["x"][longest[0]], rays["x"][longest[longest.len() - 1]]], [-1.0, 62.0]);
    assert_eq!(longest.iter().map(|&point| rays["z"][point]).fold(0.0, f64::min), -6.0);

    let field = scratch.table("out/field.csv");
    for cell in (0..field["x"].len()).filter(|&cell| (field["x"][cell] - 7.0).hypot(field["z"][cell]) < 5.0) {
        assert_near(field["time"][cell], (field["x"][cell] - 7.0).hypot(field["z"][cell]) / 600.0, 1e-5);
    }
    assert!(scratch.read("out/figures/rays.svg").contains("wavefronts"));
}

#[test]
fn noise_has_its_stated_size_and_follows_its_seed() {
    let scratch = layered_model();
    let noisy = |seed: u32| {
        scratch.ok(&format!("forward model.csv line.csv --out out --noise 0.0002 --seed {seed}"));
        scratch.read("out/synthetic.sgt")
    };
    assert!(noisy(1) == noisy(1) && noisy(1) != noisy(2));
    assert_near(number(&scratch.json("forward model.csv out/synthetic.sgt --out check")["rms"]), 0.0002, 0.12);
}

#[test]
fn a_described_dipping_layer_gives_the_textbook_times() {
    let layers = "[[model.layers]]\nvelocity = 800\nthickness = 4\ndip = 5\n[[model.layers]]\nvelocity = 2000\n";
    let spread = "[spread]\ngeophones = 25\ngeophone_spacing = 2\nfirst_shot = 0\nshot_interval = 48\n";
    let scratch = Scratch::with("dip.toml", format!("{layers}{spread}"));
    scratch.ok("forward dip.toml --out out --set forward.figure=false");
    let picks = scratch.table("out/picks.csv");
    assert_eq!(picks["time"].len(), 48);
    let (dip, critical) = (5_f64.to_radians(), 0.4_f64.asin());
    for (pick, &time) in picks["predicted"].iter().enumerate() {
        let (shot, offset) = (picks["source_x"][pick], picks["receiver_x"][pick] - picks["source_x"][pick]);
        let depth = (4.0 + shot * dip.tan()) * dip.cos();
        let head = offset.abs() * (critical + offset.signum() * dip).sin() + 2.0 * depth * critical.cos();
        assert_near(time, head.min(offset.abs()) / 800.0, 0.005);
    }
}

#[test]
fn the_example_picks_are_what_their_job_makes() {
    let scratch = Scratch::new();
    scratch.copy(&repository("configs/hillside-survey.toml"), "survey.toml");
    scratch.copy(&repository("configs/hillside.sgt"), "kept.sgt");
    scratch.ok("forward survey.toml --out out --set forward.figure=false");
    let [made, kept] =
        ["out/synthetic.sgt", "kept.sgt"].map(|file| columns(&scratch.ok(&format!("convert {file} --to csv"))));
    assert_eq!(made["receiver_z"], kept["receiver_z"]);
    made["time"].iter().zip(&kept["time"]).for_each(|(made, kept)| assert_near(*made, *kept, 2e-3));
}

#[test]
fn faults_in_the_model_or_the_stations_are_named() {
    let scratch = layered_model();
    scratch.write("far.csv", "source_x,source_z,receiver_x,receiver_z,time\n0,0,5,0,0.01\n0,0,5,1.5,0.01\n");
    scratch.refuses("forward model.csv far.csv", &["far.csv, line 3", "x = 5 m, z = 1.5 m", "above the model"]);
    let model = scratch.read("model.csv");
    scratch.write("gap.csv", model.replacen("-2.5,-3.5,600\n", "", 1));
    scratch.refuses("forward gap.csv line.csv", &["gap.csv", "1399 cells", "70 by 20"]);
    scratch.write("zero.csv", model.replacen(",600\n", ",0\n", 1));
    scratch.refuses("forward zero.csv line.csv", &["zero.csv, line 2", "positive"]);
    scratch.refuses("forward model.csv line.csv --matrix --out .", &["model.csv", "overwritten"]);
    assert_eq!(scratch.read("model.csv"), model);
}
