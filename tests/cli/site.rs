//! Several lines on one map. Their rock is a plane under level ground, 6 m down at the origin and deeper to the east.

use crate::support::*;

const ORIGIN: [f64; 2] = [500_000.0, 5_400_000.0];

fn depth(east: f64) -> f64 {
    6.0 + 0.03 * east
}

/// Adds the job of a line from `start` in a `direction`, whose rock is `deeper` than the plane, on ground at `level`.
fn add_line(scratch: &Scratch, name: &str, [start, direction]: [[f64; 2]; 2], deeper: f64, level: f64) {
    let delay = |x: f64| (depth(start[0] + direction[0] * x) + deeper) * (600_f64.powi(-2) - 2400_f64.powi(-2)).sqrt();
    let time =
        |[shot, geophone]: [f64; 2], offset: f64| (offset / 600.0).min(offset / 2400.0 + delay(shot) + delay(geophone));
    scratch.write(&format!("{name}.csv"), line_by_chainage(time, name.len()));
    let place = |x: f64| [ORIGIN[0] + start[0] + direction[0] * x, ORIGIN[1] + start[1] + direction[1] * x, level];
    scratch.write(&format!("{name}-survey.csv"), survey_table(place));
    let job = format!("[picks]\nfile = '{name}.csv'\ntopography = '{name}-survey.csv'\ncrs = 'EPSG:32632'");
    scratch.write(&format!("{name}.toml"), job);
}

const EASTWARDS: [[f64; 2]; 2] = [[0.0, 20.0], [1.0, 0.0]];
const SOUTHWARDS: [[f64; 2]; 2] = [[40.0, 50.0], [0.0, -1.0]];

fn crossing_lines(deeper: f64, level: f64) -> Scratch {
    let scratch = Scratch::new();
    add_line(&scratch, "a", EASTWARDS, 0.0, 100.0);
    add_line(&scratch, "bb", SOUTHWARDS, deeper, level);
    scratch
}

#[test]
fn the_lines_of_a_batch_agree_where_they_cross_and_follow_the_plane() {
    let scratch = crossing_lines(0.0, 100.0);
    scratch.write("broken.csv", "source_x,receiver_x,time\n");
    let holes = "'known.depths' = [{ name = 'BH1', easting = 500038, northing = 5400021, depth = 7.1 }]";
    scratch.write(
        "all.toml",
        format!("jobs = ['a.toml', 'bb.toml', 'broken.csv']\n[set]\n'output.report' = false\n{holes}"),
    );
    assert_eq!(scratch.call("batch all.toml --out lines").0, 1);
    let site = scratch.json("site lines --depth-to 1200 --out site");
    assert_warns(&site, &["left out: broken"]);

    let [crossing] = &scratch.rows("site/crossings.csv")[..] else { panic!("not one crossing") };
    let said =
        ["first", "second", "easting", "northing", "x_first", "x_second", "agrees"].map(|column| &*crossing[column]);
    assert_eq!(said, ["a", "bb", "500040", "5400020", "40", "30", "1"]);
    assert!(number(&site["crossings"][0]["mis_tie"]).abs() < 0.5, "{crossing:?}");
    for point in site["depths"].as_array().unwrap() {
        assert_near(number(&point["depth"]), depth(number(&point["easting"]) - ORIGIN[0]), 0.15);
    }
    let [hole] = &scratch.rows("site/boreholes.csv")[..] else { panic!("not one hole") };
    assert_eq!(["name", "line", "x", "offset"].map(|column| &*hole[column]), ["BH1", "a", "38", "1"]);

    let page = scratch.read("site/report.html");
    for words in ["Depth to 1200 m/s", "Level of 1200 m/s", "BH1: 7.1 m", "EPSG:32632", "Depth in a crossing line"] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn lines_that_disagree_or_have_other_datums_are_said_to() {
    let scratch = crossing_lines(6.0, 50.0);
    ["a", "bb"].iter().for_each(|name| drop(scratch.invert(&format!("{name}.toml"), name)));
    let site = scratch.json("site a bb --out site");
    assert_near(number(&site["crossings"][0]["mis_tie"]), -6.0, 0.2);
    assert_eq!(number(&site["crossings"][0]["agrees"]), 0.0);
    assert_warns(&site, &["bands of a and bb do not meet"]);
    assert_warns(&site, &["differs by 50 m", "one datum"]);
    assert!(
        scratch.path("site/figures/plan_depth.png").exists() && !scratch.path("site/figures/plan_level.png").exists()
    );
}

#[test]
fn lines_that_cannot_share_a_map_are_refused_with_the_remedy() {
    let scratch = crossing_lines(0.0, 100.0);
    for (job, out) in [
        ("a.toml", "a"),
        ("bb.toml --set picks.crs=EPSG:25832", "etrs"),
        ("bb.toml --set picks.crs=auto", "bare"),
        ("bb.csv", "nowhere"),
    ] {
        scratch.invert(&format!("{job} {EXACT}"), out);
    }
    scratch.refuses("site a nowhere", &["nowhere", "no map coordinates", "picks.topography"]);
    scratch.refuses("site a etrs", &["etrs", "EPSG:25832", "those of a in EPSG:32632"]);
    scratch.refuses("site a bare", &["no stated system", "--set picks.crs"]);
    assert_eq!(scratch.json("site a bare --set picks.crs=EPSG:32632")["crs"], "EPSG:32632");
    assert_warns(&scratch.json("site bare"), &["set picks.crs"]);
    scratch.refuses("site a --depth-to 9000", &["--depth-to", "no line reaches"]);
    scratch.refuses("site a --out a", &["result.h5", "--out"]);
    scratch.ok("coverage a a.toml --out rays --set output.report=false");
    scratch.refuses("site a rays", &["rays", "nothing was inverted"]);
}

#[test]
#[ignore = "needs the field files"]
fn dry_creeks_lines_cross_as_published_with_their_own_files() {
    let scratch = Scratch::new();
    for line in ["TL1", "TL2", "TL4", "TL6"] {
        for file in [format!("{line}.txt"), format!("{line}_topo.txt")] {
            scratch.copy(&field_file(&format!("dry-creek/{file}")), &file);
        }
        scratch.invert(&format!("{line}.txt --set picks.topography={line}_topo.txt --set picks.crs=EPSG:26911"), line);
    }
    // Each line's elevations are relative to its own highest point.
    assert_warns(&scratch.json("site TL1 TL2 TL4 TL6 --depth-to 2000 --out site"), &["one datum"]);
    let crossings = scratch.rows("site/crossings.csv");
    let pairs: Vec<String> = crossings.iter().map(|row| format!("{}{}", row["first"], row["second"])).collect();
    assert_eq!(pairs, ["TL1TL2", "TL1TL4", "TL2TL4", "TL4TL6"]);
    assert!(crossings.iter().all(|row| row["agrees"] == "1"), "{crossings:?}");
}
