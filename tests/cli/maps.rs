//! A line on the map, from a surveyor's table.

use crate::support::*;

const ORIGIN: [f64; 2] = [500_000.0, 5_400_000.0];

/// A folder with the two layers by chainage alone as `line.csv`, and this `survey.csv`.
fn surveyed(table: &str) -> Scratch {
    let scratch = Scratch::with("line.csv", line_by_chainage(|_, offset| two_layers(offset), 0));
    scratch.write("survey.csv", table);
    scratch
}

/// The line runs 3 m west for every 4 m south, at an elevation of 100 m.
fn south_west() -> String {
    survey_table(|x| [ORIGIN[0] - 0.6 * x, ORIGIN[1] - 0.8 * x, 100.0])
}

const SURVEYED: &str = "line.csv --set picks.topography=survey.csv";

#[track_caller]
fn assert_runs_south_west(table: &Columns, unit: f64) {
    assert!(!table["x"].is_empty());
    for (row, x) in table["x"].iter().enumerate() {
        assert_near(unit * table["easting"][row], ORIGIN[0] - 0.6 * x, 1e-10);
        assert_near(unit * table["northing"][row], ORIGIN[1] - 0.8 * x, 1e-10);
    }
}

#[test]
fn coordinates_and_their_system_go_into_every_export_with_no_need_of_the_table() {
    let scratch = surveyed(&south_west());
    let summary = scratch.invert(&format!("{SURVEYED} --set picks.crs=EPSG:32632 {EXACT}"), "run");
    assert!(number(&summary["stray"]) < 1e-6);
    std::fs::remove_file(scratch.path("survey.csv")).unwrap();
    scratch.ok("export run --out . --to xyz,netcdf,vtk,tables --depth-to 1500 --profile 30 --spacing 1");

    let depths = scratch.table("depth_to_1500.csv");
    assert!(depths["surface"].iter().all(|&surface| surface == 100.0));
    let xyz = scratch.read("velocity.xyz").replace("# EPSG:32632\n", "").replace("# ", "").replace(' ', ",");
    let route = scratch.read("route.csv").replace("EPSG:32632", "1");
    for table in [depths, scratch.table("chainage.csv"), columns(&xyz), columns(&route)] {
        assert_runs_south_west(&table, 1.0);
    }
    assert_eq!(scratch.table("profile_at_30.csv")["easting"][0], ORIGIN[0] - 18.0);
    assert!(scratch.read("model.vtk").contains("seistomo EPSG:32632\n"));
    let file = hdf5::File::open(scratch.path("velocity.nc")).unwrap();
    let variables =
        ["x", "easting", "northing"].map(|name| (name.into(), file.dataset(name).unwrap().read_raw().unwrap()));
    assert_runs_south_west(&variables.into(), 1.0);
    assert!(file.attr("map_crs").is_ok());
}

#[test]
fn coordinates_in_a_system_of_feet_come_back_in_feet() {
    let scratch = surveyed(&survey_table(|x| [(ORIGIN[0] - 0.6 * x) / 0.3048, (ORIGIN[1] - 0.8 * x) / 0.3048, 100.0]));
    scratch.refuses(&format!("check {SURVEYED}"), &["survey.csv, line 2", "by chainage", "picks.crs"]);
    scratch.invert(&format!("{SURVEYED} --set picks.crs=2227 {EXACT}"), "run");
    assert_runs_south_west(&depths_to(&scratch, "run", 1500), 0.3048);
}

#[test]
fn picks_in_map_coordinates_take_the_surveyors_chainages() {
    let scratch = surveyed(&south_west());
    let place = |x: f64| format!("{},{},100", ORIGIN[0] - 0.6 * x, ORIGIN[1] - 0.8 * x);
    let row = |step: i32| {
        format!("{},{},{}\n", place(10.0), place(f64::from(10 + 5 * step)), two_layers(f64::from(5 * step)))
    };
    scratch.write("line.csv", "sx,sy,sz,rx,ry,rz,t\n".to_owned() + &(1..=10).map(row).collect::<String>());
    let picks = scratch.picks(SURVEYED);
    assert_near(picks["source_x"][0], 10.0, 1e-6);
    assert_near(picks["receiver_x"][9], 60.0, 1e-6);
}

#[test]
fn a_crooked_line_says_how_far_it_strays() {
    // It turns by a right angle in the middle of its stations, which run from −1 to 63 m.
    let corner = |x: f64| [ORIGIN[0] + x.min(31.0), ORIGIN[1] + (x - 31.0).max(0.0), 100.0];
    let summary = surveyed(&survey_table(corner)).invert(&format!("{SURVEYED} {EXACT}"), "run");
    assert_near(number(&summary["stray"]), 32.0 / 2_f64.sqrt(), 1e-6);
    // Across the corner, the two ends are 1 − 1/√2 nearer than their chainages.
    assert_warns(&summary, &["survey.csv", "strays 22.6 m from straight in 64 m", "at most by 29 %"]);
    assert_ne!(summary["verdict"], "good");
}

#[test]
fn chainages_that_were_taped_on_a_slope_are_noticed_and_can_be_levelled() {
    let scratch = surveyed(&survey_table(|x| [ORIGIN[0] + 0.8 * x, ORIGIN[1], 100.0 + 0.6 * x]));
    assert_warns(&scratch.json(&format!("check {SURVEYED}")), &["by chainage", "picks.distance=slope"]);
    let picks = scratch.picks(&format!("{SURVEYED} --set picks.distance=slope"));
    assert_near(picks["receiver_x"][31] - picks["receiver_x"][0], 0.8 * 62.0, 1e-6);
    assert_near(picks["receiver_z"][31], 100.0 + 0.6 * 62.0, 1e-6);
}

#[test]
fn elevations_of_the_picks_are_kept_if_the_table_has_none_and_else_moved_onto_its_datum() {
    let scratch = surveyed(&south_west());
    scratch.write("line.csv", line(|_, _, offset| two_layers(offset)).replace(",0,", ",-7,"));
    assert_warns(&scratch.json(&format!("check {SURVEYED}")), &["raised by 107 m"]);
    assert!(scratch.picks(SURVEYED)["receiver_z"].iter().all(|&z| z == 100.0));
    scratch.write("survey.csv", "500003 5400004 -5\n499958 5399944 70");
    assert_warns(&scratch.json(&format!("check {SURVEYED}")), &["read as easting, northing, chainage"]);
    assert!(scratch.picks(SURVEYED)["receiver_z"].iter().all(|&z| z == -7.0));
}

#[test]
fn a_streamer_stays_above_the_floor_that_was_surveyed() {
    let scratch = surveyed(&south_west().replace(",100\n", ",-20\n"));
    scratch.write("line.csv", line(|_, _, offset| offset / 1500.0).replace(",0,", ",-1,"));
    let picks = scratch.picks(&format!("{SURVEYED} --set water.level=0"));
    assert!(picks["source_z"].iter().all(|&z| z == -1.0));
}

#[test]
fn a_table_that_cannot_be_right_is_refused_with_its_line_and_the_remedy() {
    let whole = south_west();
    for (table, words) in [
        (
            whole.replace("499994.6,", "499094.6,"),
            &["survey.csv, line 9", "from that on line 8", "correct its easting"][..],
        ),
        (whole.replace("Easting,Northing", "Northing,Easting"), &["line 2", "looks like the northing"]),
        (survey_table(|x| [9.0 + 1e-5 * x, 48.0, 100.0]), &["line 2", "degrees"]),
        (whole.replace("Chainage", "Point"), &["line.csv, line 2", "column named `chainage`"]),
        ("ch,e,n\n1000,500000,5400000\n1070,500070,5400000".into(), &["line.csv, line 2", "from 1000 to 1070"]),
    ] {
        surveyed(&table).refuses(&format!("check {SURVEYED} --set picks.crs=EPSG:32632"), words);
    }
    for (crs, words) in [("EPSG:4326", "project the coordinates"), ("UTM32", "not an EPSG code")] {
        surveyed(&whole).refuses(&format!("check {SURVEYED} --set picks.crs={crs}"), &["picks.crs", words]);
    }
}
