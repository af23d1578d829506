//! `curves`, against values worked on paper.

use crate::support::*;

#[test]
fn two_flat_layers_give_the_textbook_values() {
    let scratch = Scratch::new();
    let curves = scratch.json("curves --velocities 600,1000 --thicknesses 5 --max-offset 30 --step 5 --out out");
    let refractor = &curves["refractors"][0];
    // sin i = 0.6, so tan i = 0.75 and cos i = 0.8.
    for (key, expected) in [
        ("critical_angle", 36.869_897_6),
        ("intercept_time", 8.0 / 600.0),
        ("critical_distance", 7.5),
        ("crossover_distance", 20.0),
        ("spread_needed", 40.0),
    ] {
        assert_near(number(&refractor[key]), expected, 1e-8);
    }
    assert_warns(&curves, &["too short", "40 m"]);
    let table = scratch.table("out/curves.csv");
    assert!(table["head_2"][1].is_nan());
    assert_near(table["first_arrival"][6], 0.03 + 8.0 / 600.0, 1e-10);
    assert_near(table["reflection_1"][2], 200_f64.sqrt() / 600.0, 1e-8);
    assert!(scratch.path("out/figures/curves.png").exists());
}

#[test]
fn a_dip_gives_two_apparent_velocities() {
    let curves = Scratch::new().json("curves --velocities 1000,2000 --thicknesses 20 --dips 10");
    for (index, direction, degrees) in [(0, "up-dip", 20_f64), (1, "down-dip", 40.0)] {
        assert_eq!(curves["refractors"][index]["direction"], direction);
        assert_near(
            number(&curves["refractors"][index]["apparent_velocity"]),
            1000.0 / degrees.to_radians().sin(),
            1e-10,
        );
    }
}

#[test]
fn unseen_layers_are_named() {
    let curves = Scratch::new().json("curves --velocities 600,400,1000,4000 --thicknesses 5,2,1");
    assert_warns(&curves, &["layer 2", "low-velocity"]);
    assert_warns(&curves, &["layer 3", "blind"]);
}

#[test]
fn converted_waves_obey_snell_and_conserve_energy() {
    let curves = Scratch::new().json(
        "curves --velocities 2000,3000 --thicknesses 9 --s-velocities 1000,1600 --densities 2000,2500 --incidence 30",
    );
    let at = |key: &str| number(&curves["interfaces"][0][key]);
    assert_near(at("reflected_s_angle").to_radians().sin(), 0.25, 1e-12);
    assert_near(at("transmitted_s_angle").to_radians().sin(), 0.4, 1e-12);
    assert_near(at("p_reflection").powi(2) + 7.5 / 4.0 * at("p_transmission").powi(2), 1.0, 1e-12);
    assert_near(at("s_reflection"), 1.0 / 3.0, 1e-12);
}

#[test]
fn a_profile_gives_its_rays_from_flags_or_a_job() {
    let scratch = Scratch::with("job.toml", "[[model.layers]]\nvelocity = 500\ngradient = 60\n");
    for model in ["--profile 0:500,100:6500", "job.toml"] {
        scratch.ok(&format!("curves {model} --out out"));
        let rays = scratch.table("out/curves.csv");
        rays["time"]
            .iter()
            .zip(&rays["distance"])
            .for_each(|(time, x)| assert_near(*time, (0.06 * x).asinh() / 30.0, 1e-6));
    }
    // A slow core casts a shadow from the ray that grazes it, at 2 acos(r/R).
    let earth = scratch.json("curves --profile 0:10000,3000000:10000,3000000:7000,6000000:7000 --radius 6000000");
    assert_near(number(&earth["shadow_zones"][0][0]), 6e6 * 120_f64.to_radians(), 1e-4);
}

#[test]
fn a_model_that_makes_no_sense_is_refused() {
    for (arguments, word) in [
        ("", "--velocities"),
        ("--velocities 500,900", "--thicknesses"),
        ("--velocities 500,nan --thicknesses 3", "NaN"),
        ("--velocities 500,900 --thicknesses 3 --dips 1,2", "--dips"),
        ("--velocities 500,900 --thicknesses 3 --s-velocities 600,400", "layer 1"),
        ("--velocities 500,900 --thicknesses 3 --step 1e-6", "--step"),
        ("--profile 0:900,10:500", "no ray returns"),
        ("--profile 10:900,5:1500", "do not increase"),
    ] {
        Scratch::new().refuses(&format!("curves {arguments}"), &[word]);
    }
}
