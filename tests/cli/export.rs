//! Exports of a section that is known exactly: the two layers, typed in and not iterated.

use crate::support::*;

fn exported(options: &str) -> Scratch {
    let scratch = layered_line();
    scratch.invert(&format!("line.csv {EXACT}"), "run");
    scratch.ok(&format!("export run --out . {options}"));
    scratch
}

#[test]
fn the_grids_run_from_the_bottom_up() {
    let scratch = exported("--to netcdf,surfer --spacing 0.5");
    let grid = scratch.read("velocity.grd");
    let lines: Vec<&str> = grid.lines().collect();
    assert_eq!(lines[..5], ["DSAA", "137 21", "-3 65", "-10 0", "600 2400"]);
    assert!(lines[5].starts_with("2400 2400") && lines[25].starts_with("600 600"));

    let file = hdf5::File::open(scratch.path("velocity.nc")).unwrap();
    let velocity = file.dataset("velocity").unwrap();
    assert_eq!(velocity.shape(), [21, 137]);
    assert_near(velocity.read_raw::<f64>().unwrap()[0], 2400.0, 1e-9);
    assert_eq!(file.dataset("z").unwrap().read_raw::<f64>().unwrap()[0], -10.0);
}

#[test]
fn the_depth_to_a_velocity_and_a_profile_find_the_interface() {
    let scratch = exported("--depth-to 1500 --profile 30");
    assert!(scratch.table("depth_to_1500.csv")["depth"].iter().all(|&depth| (depth - 6.0).abs() < 1e-6));
    assert_eq!(scratch.table("profile_at_30.csv")["velocity"][4..8], [600.0, 600.0, 2400.0, 2400.0]);
    scratch.refuses("export run --profile 500", &["outside the model"]);
}

#[test]
fn vtk_and_the_matrix_count_every_cell() {
    let scratch = exported("--to vtk,matrix");
    let cells = scratch.read("model.vtk");
    assert!(cells.contains("POINTS 385 double\n-3 0 0\n-3 0 -1\n") && cells.contains("CELLS 340 1700\n4 0 1 12 11\n"));
    assert!(scratch.read("rays.vtk").contains("double\n-1 0 0\n0 0 0\n"));
    assert!(scratch.read("matrix.mtx").contains("\n288 340 "));
}

#[test]
fn map_coordinates_come_back_out() {
    let rows = (1..=12).map(|i| {
        format!("500000,4800000,9,{},{},9,{}\n", 500_000 + 3 * i, 4_800_000 + 4 * i, two_layers(5.0 * f64::from(i)))
    });
    let scratch = Scratch::with("map.csv", "sx,sy,sz,rx,ry,rz,t\n".to_owned() + &rows.collect::<String>());
    scratch.invert(&format!("map.csv {EXACT}"), "run");
    scratch.ok("export run --to xyz");
    let cells = columns(&scratch.read("run/export/velocity.xyz").replace("# ", "").replace(' ', ","));
    for (cell, x) in cells["x"].iter().enumerate() {
        assert_near(cells["easting"][cell], 500_000.0 + 0.6 * x, 1e-10);
        assert_near(cells["northing"][cell], 4_800_000.0 + 0.8 * x, 1e-10);
    }
}
