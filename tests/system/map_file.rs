//! The map file of a site as GDAL reads it, which is how QGIS does.

use std::process::Command;

use serde_json::Value;

use crate::support::*;

#[test]
fn gdal_finds_each_point_at_its_latitude_and_longitude_with_its_depths() {
    let scratch = Scratch::with("line.csv", line_by_chainage(|_, offset| two_layers(offset), 1));
    // North from the equator, along the central meridian of zone 32.
    scratch.write("survey.csv", survey_table(|x| [500_000.0, x, 100.0]));
    scratch.invert(&format!("line.csv --set picks.topography=survey.csv --set picks.crs=EPSG:32632 {EXACT}"), "Süd");
    let site = scratch.json("site Süd --depth-to 1500 --out .");

    let arguments = ["-f", "GeoJSON", "-t_srs", "EPSG:4326", "/vsistdout/", "depths.fgb"];
    let output =
        Command::new("ogr2ogr").args(arguments).current_dir(scratch.path("")).output().expect("GDAL is installed");
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    let layer: Value = serde_json::from_slice(&output.stdout).unwrap();
    let (features, rows) = (layer["features"].as_array().unwrap(), site["depths"].as_array().unwrap());
    assert!(features.len() == rows.len() && rows.len() > 30);
    // A degree of latitude is 110,574 m at the equator, and the zone's scale is 0.9996 on its meridian.
    for (feature, row) in features.iter().zip(rows) {
        let [longitude, latitude] = [0, 1].map(|axis| number(&feature["geometry"]["coordinates"][axis]));
        assert!((longitude - 9.0).abs() < 1e-7 && (0.9996 * 110_574.0 * latitude - number(&row["x"])).abs() < 0.02);
        assert_eq!(feature["properties"]["line"], "Süd");
        for column in ["depth", "depth_low"] {
            assert_near(number(&feature["properties"][column]), number(&row[column]), 1e-9);
        }
    }
}
