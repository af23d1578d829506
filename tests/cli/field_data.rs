//! The public field files in the folder `SEISTOMO_DATA`. `scripts/test` runs these when that is set.

use seistomo_model::{Grid, Model, Point, Survey};
use seistomo_rays::{Method, Tracer};

use crate::support::*;

/// A folder with a copy of `file`, as `picks`, and of any geometry beside it.
fn with_field_file(file: &str) -> Scratch {
    let (scratch, path) = (Scratch::new(), field_file(file));
    scratch.copy(&path, "picks");
    for name in ["shots.geo", "receivers.geo"].into_iter().filter(|_| file.contains("pyrefra")) {
        scratch.copy(&path.replace("picks.dat", name), name);
    }
    scratch
}

#[test]
#[ignore = "needs the field files"]
fn every_file_has_its_published_counts() {
    let counts = [
        ("koenigsee/koenigsee.sgt", [15, 48, 714]),
        ("dry-creek/TL1.txt", [19, 72, 1349]),
        ("dry-creek/TL2.txt", [16, 63, 992]),
        ("dry-creek/TL4.txt", [16, 62, 976]),
        ("chiapas/MET19_3b_fbpick.pck", [25, 24, 341]),
        ("chiapas/TZI19_1_fbpick.pck", [25, 24, 566]),
        ("gagaw/srtfieldline2.dat", [6, 72, 357]),
        ("schilthorn/rst.data", [25, 49, 620]),
        ("refrapy/field_example_02.sgt", [9, 45, 207]),
        ("dcmatlab/s1-2d.sgt", [28, 24, 567]),
        ("dcmatlab/sportplatz.sgt", [9, 48, 412]),
        ("dcmatlab/sinkhole1_noise1ms.sgt", [30, 60, 1770]),
        ("dcmatlab/line2s.tom", [7, 96, 185]),
        ("dcmatlab/koenigsee.grm", [15, 48, 720]),
        ("pyrefra/picks.dat", [31, 60, 1858]),
        ("arrenaes/AM13_data.eas", [45, 45, 702]),
        ("obs/ttimes_st30_50_ph5_8_10.dat", [22, 2577, 4858]),
        ("rayinvr/tx7.in", [8, 1297, 1786]),
    ];
    for (file, expected) in counts {
        let phases = if file.starts_with("rayinvr") { "--set picks.phases=[1,5]" } else { "" };
        let check = with_field_file(file).json(&format!("check picks {phases}"));
        assert_eq!(["shots", "receivers", "picks_read"].map(|key| check[key].as_u64().unwrap()), expected, "{file}");
        assert_eq!(
            check["picks_used"].as_u64().unwrap() + check["set_aside"].as_array().unwrap().len() as u64,
            expected[2]
        );
    }
}

#[test]
#[ignore = "needs the field files"]
fn the_known_faults_are_pointed_out() {
    let faults: [(&str, &[&str]); 9] = [
        ("dcmatlab/koenigsee.grm", &["mirrored", "47 − x"]),
        ("ashton/line_1000_first_break_picks.csv", &["line 27", "source_x"]),
        ("gagaw/srtfieldline2.dat", &["line 293", "only one pick"]),
        ("dcmatlab/s1-2d.sgt", &["21 picks are repeated"]),
        ("dcmatlab/s1-2d.sgt", &["trigger delay on every shot"]),
        ("dry-creek/TL1.txt", &["reciprocal", "2.83 ms"]),
        ("schilthorn/rst.data", &["25 picks set aside, zero offset"]),
        ("schilthorn/rst.data", &["implausible"]),
        ("obs/ttimes_st30_50_ph5_8_10.dat", &["water of 1500 m/s was assumed"]),
    ];
    for (file, words) in faults {
        assert_warns(&with_field_file(file).json("check picks"), words);
    }
    with_field_file("rayinvr/tx7.in").refuses("check picks", &["picks.phases"]);
}

#[test]
#[ignore = "needs the field files"]
fn field_lines_fit_from_the_bare_pick_file() {
    // pyGIMLi's documented fit of Koenigsee is 0.73 ms. The others are bounded by their reciprocal errors.
    for (file, limit) in [
        ("koenigsee/koenigsee.sgt", 0.75e-3),
        ("dry-creek/TL1.txt", 3.5e-3),
        ("dry-creek/TL2.txt", 1.5e-3),
        ("dry-creek/TL4.txt", 1.5e-3),
    ] {
        let summary = with_field_file(file).invert("picks", "out");
        assert!(number(&summary["rms"]) < limit, "{file}: {}", summary["rms"]);
    }
}

#[test]
#[ignore = "needs the field files"]
fn the_radar_set_fits_to_the_rounding_of_its_times_with_either_ray() {
    let scratch = with_field_file("arrenaes/AM13_data.eas");
    for method in ["straight", "bending"] {
        let summary = scratch.invert(&format!("picks --set rays.method={method}"), "out");
        // The times are whole samples of 0.8 ns, and rounding to those is all the noise that neighbours do not share.
        assert_near(number(&summary["rms"]), 0.8e-9 / 12_f64.sqrt(), 0.25);
        assert_near(velocity_at(&scratch.table("out/model.csv"), 2.5, -6.0), 0.14e9, 0.1);
    }
}

#[test]
#[ignore = "needs the field files"]
fn rays_arrive_through_marmousi_and_agree_both_ways() {
    let bytes = std::fs::read(field_file("marmousi/marmousi.npy")).unwrap();
    let values = bytes[bytes.len() - 4 * 300 * 1000..].as_chunks().0;
    let grid = Grid::regular(Point::default(), [1000, 300], [10.0, 10.0]).unwrap();
    let velocity = |centre: Point, depth: f64| {
        f64::from(f32::from_le_bytes(values[(depth / 10.0) as usize * 1000 + (centre.x / 10.0) as usize]))
    };
    let model = Model::from_velocity(grid, velocity).unwrap();
    let stations = [
        [0.0, 0.0],
        [1234.5, 0.0],
        [3000.0, -3000.0],
        [5000.0, 0.0],
        [5555.0, -1507.0],
        [7000.0, -10.0],
        [9100.0, 0.0],
        [10_000.0, -2000.0],
    ]
    .map(Point::from);
    let survey = Survey::new(stations.iter().flat_map(|&source| stations.map(|receiver| (source, receiver))));
    let rays = Tracer::new(Method::Bending)
        .trace(&model, &survey, |ray| (ray.time(), ray.points().collect::<Vec<_>>()))
        .unwrap();
    let straight = Tracer::new(Method::Straight).times(&model, &survey).unwrap();
    for (pair, (time, points)) in rays.iter().enumerate() {
        assert_eq!((points[0], points[points.len() - 1]), survey.ends(pair));
        assert!(points.iter().all(|point| (0.0..=10_000.0).contains(&point.x) && (-3000.0..=0.0).contains(&point.z)));
        assert!(*time <= straight[pair] * (1.0 + 1e-9));
        assert_near(*time, rays[pair % 8 * 8 + pair / 8].0, 1e-3);
    }
}

#[test]
#[ignore = "needs the field files"]
fn the_ocean_bottom_line_is_fitted_better_than_by_the_mesh_beside_it() {
    let scratch = with_field_file("obs/ttimes_st30_50_ph5_8_10.dat");
    scratch.copy(&field_file("obs/out.vpfd41.smesh.10.1"), "mesh");
    scratch.copy(&field_file("obs/refl_vpfd41_P.dat"), "moho");
    let theirs = number(&scratch.json("forward mesh picks --set reflector.line=moho --out theirs")["rms"]);
    let ours = scratch.invert("picks --set water.floor=mesh", "out");
    assert_eq!([&ours["first_arrivals"]["picks"], &ours["reflections"]["picks"]], [3553, 1305]);
    assert!(number(&ours["rms"]) < 0.6 * theirs, "{} against {theirs}", ours["rms"]);
}

#[test]
#[ignore = "needs the field files"]
fn plain_least_squares_fits_the_ocean_bottom_line_about_as_well_as_tomo2d() {
    let scratch = with_field_file("obs/ttimes_st30_50_ph5_8_10.dat");
    scratch.copy(&field_file("obs/out.vpfd41.smesh.10.1"), "mesh");
    let keys = "--set water.floor=mesh --set inversion.robust=false --set inversion.delay_error=0";
    for water in [1499.99, 1500.0] {
        let summary = scratch.invert(&format!("picks {keys} --set water.velocity={water}"), "out");
        // tomo2d reaches 2.10.
        assert!(number(&summary["chi2"]) < 2.3, "{} under {water} m/s", summary["chi2"]);
        assert_eq!(summary["stop_reason"], "converged");
    }
}

#[test]
#[ignore = "needs the field files"]
fn the_rayinvr_line_is_fitted_better_than_by_the_model_beside_it() {
    let scratch = with_field_file("rayinvr/tx7.in");
    scratch.copy(&field_file("rayinvr/v7.in"), "v.in");
    let keys = "--set picks.phases=[1,5] --set picks.topography=v.in";
    let theirs =
        scratch.invert(&format!("picks {keys} --set start.model=v.in --set inversion.max_iterations=0"), "theirs");
    let ours = scratch.invert(&format!("picks {keys}"), "out");
    assert!(
        number(&theirs["rms"]) < 0.3 && number(&ours["rms"]) < number(&theirs["rms"]),
        "{} against {}",
        ours["rms"],
        theirs["rms"]
    );
}

#[test]
#[ignore = "needs the field files"]
fn both_reflections_of_the_rayinvr_line_are_fitted_with_its_refractions() {
    let scratch = with_field_file("rayinvr/tx7.in");
    scratch.copy(&field_file("rayinvr/v7.in"), "v.in");
    let summary = scratch
        .invert("picks --set picks.phases=[1,5] --set picks.topography=v.in --set picks.reflections=[[2],[3]]", "out");
    assert!(number(&summary["picks_used"]) >= 1640.0 && number(&summary["chi2"]) < 1.5, "{}", summary["chi2"]);
    // Zelt's own model has the upper one 21.5 to 23 km below sea level.
    let table = scratch.table("out/reflector.csv");
    let rows = (0..table["x"].len()).filter(|&row| table["reflector"][row] == 1.0 && table["reflections"][row] > 0.0);
    assert_near(mean(rows.map(|row| table["z"][row])), -22_000.0, 0.07);
}
