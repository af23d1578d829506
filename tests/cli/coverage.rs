//! `coverage` and `compare`.

use crate::support::*;

/// Level rays from x = 0 to 60 at these depths, with no times.
fn level_rays(depths: impl Iterator<Item = f64>) -> String {
    depths.fold("source_x,source_z,receiver_x,receiver_z\n".to_owned(), |text, depth| {
        text + &format!("0,-{depth},60,-{depth}\n")
    })
}

#[test]
fn parallel_rays_compare_as_worked_on_paper() {
    let scratch = Scratch::with("slow.csv", model_table(|_| 1000.0));
    scratch.write("fast.csv", model_table(|_| 1200.0));
    scratch.write("upper.csv", level_rays((0..6).map(|row| f64::from(row) + 0.5)));
    scratch.write("lower.csv", level_rays((4..8).map(|row| f64::from(row) + 0.5)));
    let upper = scratch.json("coverage slow.csv upper.csv --out a --set picks.error=0.001");
    assert_near(number(&upper["total_ray_length"]), 360.0, 1e-12);
    let cells = scratch.table("a/model.csv");
    for cell in (0..1400).filter(|&cell| cells["hits"][cell] > 0.0) {
        assert_eq!(
            ["ray_density", "derivative_sum", "angular_spread"].map(|name| cells[name][cell]),
            [1.0, 1000.0, 0.0]
        );
    }
    assert_eq!(scratch.table("a/columns.csv")["depth_of_investigation"][2..4], [0.0, 6.0]);

    scratch.ok("coverage fast.csv lower.csv --out b --set output.report=false");
    let compared = scratch.json("compare a b --out both");
    let expected = [
        ("overlap_area", 120.0),
        ("only_first_area", 240.0),
        ("only_second_area", 120.0),
        ("overlap", 0.25),
        ("velocity_difference_mean", 200.0),
    ];
    expected.iter().for_each(|(key, value)| assert_near(number(&compared["pairs"][0][key]), *value, 1e-9));
    assert_eq!([0, 1].map(|run| number(&compared["runs"][run]["depth_of_investigation"])), [6.0, 8.0]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&scratch.read("both/compare.json")).unwrap(), compared);
}

#[test]
fn ray_length_is_that_of_the_rays_and_survives_resampling() {
    let scratch = examples();
    for (name, size) in [("fine", 1.3), ("coarse", 5.0)] {
        scratch.invert(
            &format!("configs/hillside.toml --set grid.cell_size={size} --set inversion.max_iterations=1"),
            name,
        );
    }
    let compared = scratch.json("compare fine coarse --out both");
    let common = scratch.table("both/compare.csv");
    for (index, name) in ["fine", "coarse"].into_iter().enumerate() {
        let own: f64 = scratch.table(&format!("{name}/model.csv"))["ray_length"].iter().sum();
        assert_near(number(&compared["runs"][index]["resampled_ray_length"]), own, 1e-9);
        assert_near(common[&format!("ray_length_{}", index + 1)].iter().sum(), own, 1e-9);
    }
    scratch.ok("forward coarse configs/hillside.sgt --rays --out rays");
    let rays = scratch.table("rays/rays.csv");
    let step = |i: usize| {
        f64::from(rays["pick"][i] == rays["pick"][i - 1])
            * (rays["x"][i] - rays["x"][i - 1]).hypot(rays["z"][i] - rays["z"][i - 1])
    };
    assert_near((1..rays["x"].len()).map(step).sum(), number(&compared["runs"][1]["total_ray_length"]), 1e-3);
}

#[test]
fn the_examples_show_what_more_shots_and_bending_buy() {
    let scratch = examples();
    for name in ["sparse", "dense"] {
        scratch.ok(&format!("coverage configs/layout-{name}.toml --out {name}"));
    }
    let layouts = scratch.json("compare sparse dense");
    assert!(number(&layouts["pairs"][0]["only_second_area"]) > 0.2 * number(&layouts["runs"][0]["covered_area"]));
    scratch.ok("batch configs/straight-or-bending.toml --out rays --set output.report=false");
    let runs = &scratch.json("compare rays")["runs"];
    assert!(number(&runs[0]["depth_of_investigation"]) > 3.0 * number(&runs[1]["depth_of_investigation"]));
}

#[test]
fn a_fresnel_zone_covers_more_with_the_same_length() {
    let scratch = layered_line();
    scratch.write("model.csv", model_table(|depth| 500.0 + 60.0 * depth));
    scratch.ok("coverage model.csv line.csv --out thin --set picks.max_offset=30");
    scratch.ok("coverage model.csv line.csv --out fat --set picks.max_offset=30 --set rays.frequency=150");
    let compared = scratch.json("compare thin fat");
    let both = |key: &str| [0, 1].map(|run| number(&compared["runs"][run][key]));
    assert_near(both("total_ray_length")[1], both("total_ray_length")[0], 1e-9);
    assert!(both("covered_area")[1] > 1.3 * both("covered_area")[0]);
    assert!(number(&scratch.invert("line.csv --set rays.frequency=150", "run")["chi2"]) < 1.5);
}

#[test]
fn what_cannot_be_compared_is_named() {
    let scratch = examples();
    scratch.ok("coverage configs/layout-sparse.toml --out here --set output.report=false");
    scratch
        .ok("coverage configs/layout-sparse.toml --out there --set output.report=false --set grid.surface=[[0,900]]");
    scratch.refuses("compare here there", &["there", "shares no ground", "900"]);
    scratch.refuses("compare here", &["two or more"]);
    scratch.refuses("compare here configs", &["configs", "not a result"]);
    scratch.refuses("compare here here --out here", &["overwritten"]);
    scratch.refuses("appraise here", &["nothing was inverted"]);
}
