//! Where stations end up, and which picks are used.

use crate::support::*;

/// The rows that `convert` prints for `files`, the first of which holds the picks.
#[track_caller]
fn converted(files: &[(&str, &str)], options: &str) -> Vec<String> {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, content)| scratch.write(name, content));
    scratch.ok(&format!("convert {} --to csv {options}", files[0].0)).lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn units_come_from_the_header_or_the_job() {
    let table = [("a.csv", "Shot X (ft);Geophone X (ft);Time [ms];err_s\n0;100;20,5;0,001\n")];
    assert_eq!(converted(&table, ""), ["0,0,30.48,0,0.0205,0.001"]);
    let plain = [("a.csv", "sx,sz,rx,rz,t\n1,0.5,3,0.25,400000\n")];
    assert_eq!(
        converted(&plain, "--set picks.length_unit=km --set picks.time_unit=us --set picks.vertical=depth"),
        ["1000,-500,3000,-250,0.4,"]
    );
}

#[test]
fn tape_distances_become_horizontal() {
    let picks = ("a.txt", "0 5 0.01\n0 10 0.015\n");
    let expected = ["0,100,4,103,0.01,", "0,100,8,106,0.015,"];
    assert_eq!(converted(&[picks, ("t.txt", "0 100 0\n16 112 20\n")], "--set picks.topography=t.txt"), expected);
    assert_eq!(
        converted(&[picks, ("t.csv", "distance,elevation\n16,112\n0,100\n")], "--set picks.topography=t.csv"),
        expected
    );
    let table = ("a.csv", "sx,sz,rx,rz,t\n0,100,5,103,0.01\n0,100,10,106,0.015\n");
    assert_eq!(converted(&[table], "--set picks.distance=slope"), expected);
}

#[test]
fn stations_can_come_from_their_own_file_and_shots_can_be_buried() {
    let files = [("a.csv", "shot,geophone,time\nS1,7,0.01\n"), ("s.csv", "name,x,z\ns1,2,50\n7.0,12,51\n")];
    assert_eq!(converted(&files, "--set picks.stations=s.csv --set picks.shot_depth=1.5"), ["2,48.5,12,51,0.01,"]);
    assert_eq!(converted(&[("a.csv", "sx,sz,shot_depth,rx,rz,t\n2,50,3,12,51,0.01\n")], ""), ["2,47,12,51,0.01,"]);
}

#[test]
fn columns_can_be_mapped_and_files_merged() {
    let mapping =
        "--set picks.columns.time=Zeit --set picks.columns.source_x=Schuss --set picks.columns.receiver_x=Geophon";
    assert_eq!(converted(&[("a.csv", "Zeit,Geophon,Schuss\n0.01,12,2\n")], mapping), ["2,0,12,0,0.01,"]);
    assert_eq!(
        converted(&[("a.txt", "9 0.01 12 2\n")], "--set picks.columns={time=2,receiver_x=3,source_x=4}"),
        ["2,0,12,0,0.01,"]
    );
    let shots = [
        ("j.toml", "[picks]\nfile = ['1.csv', '2.csv']\n"),
        ("1.csv", "12 , shot\n0.0,0.02\n"),
        ("2.csv", "-1, shot\n4,0.01\n"),
    ];
    assert_eq!(converted(&shots, ""), ["12,0,0,0,0.02,", "-1,0,4,0,0.01,"]);
}

#[test]
fn map_coordinates_are_projected_and_a_crooked_layout_is_refused() {
    let header = "source_x,source_y,source_z,receiver_x,receiver_y,receiver_z,time\n";
    let rows = "500000,4800000,9,500030,4800040,8,0.04\n500000,4800000,9,500060,4800080,7,0.06\n";
    let scratch = Scratch::with("a.csv", format!("{header}{rows}"));
    let picks = columns(&scratch.ok("convert a.csv --to csv"));
    assert!(
        picks["source_x"][0].abs() < 1e-5
            && (picks["receiver_x"][1] - 100.0).abs() < 1e-5
            && picks["receiver_z"] == [8.0, 7.0]
    );
    scratch.write("b.csv", format!("{header}{rows}500000,4800000,9,500070,4800010,7,0.05\n"));
    scratch.refuses("check b.csv", &["b.csv, line", "m to the side of a line"]);
}

#[test]
fn y_beside_a_zero_z_is_elevation_and_the_user_is_told() {
    let scratch = Scratch::with("a.sgt", "2\n# x y z\n0 7 0\n10 8 0\n1\n# s g t\n1 2 0.01\n");
    assert_warns(&scratch.json("check a.sgt"), &["read as elevation", "picks.elevation_column"]);
    assert!(scratch.ok("convert a.sgt --to csv").ends_with("0,7,10,8,0.01,\n"));
    assert_near(
        columns(&scratch.ok("convert a.sgt --to csv --set picks.elevation_column=z"))["receiver_x"][0],
        101_f64.sqrt(),
        1e-9,
    );
}

#[test]
fn every_pick_is_used_or_set_aside_with_its_reason_and_line() {
    let rows = "0,10,0.01,1\n0,0,0.001,1\n0,20,-1,1\n0,30,0.02,0\n0,40,,1\n0,90,0.05,1\n0,15,0.013,1\n";
    let scratch = Scratch::with("a.csv", format!("sx,rx,t,valid\n{rows}"));
    let summary = scratch.invert("a.csv --set picks.max_offset=50", "out");
    let listed: Vec<String> = summary["set_aside"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pick| format!("{} {}", pick["line"], pick["reason"].as_str().unwrap()))
        .collect();
    assert_eq!(
        listed,
        ["3 zero offset", "4 zero or negative time", "5 flagged invalid", "6 no time", "7 filtered by the job"]
    );
    assert_eq!(scratch.table("out/picks.csv")["used"], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn picks_survive_both_written_formats() {
    let scratch = layered_line();
    let first = scratch.ok("convert line.csv --to csv --set picks.error=0.00025");
    scratch.write("a.csv", &first);
    scratch.write("a.sgt", scratch.ok("convert a.csv --to sgt"));
    assert_eq!(scratch.ok("convert a.sgt --to csv"), first);
}
