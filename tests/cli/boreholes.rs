//! Layouts that are not a line along the surface.

use crate::support::*;

/// The least time from `(0, from)` to `(distance, to)`, as depths, over a level interface at `depth`.
fn two_layer_time(distance: f64, [from, to]: [f64; 2], depth: f64, [upper, lower]: [f64; 2]) -> f64 {
    let (top, bottom) = (from.min(to), from.max(to));
    if top >= depth {
        return distance.hypot(bottom - top) / lower;
    }
    if bottom > depth {
        let through = |x: f64| x.hypot(depth - top) / upper + (distance - x).hypot(bottom - depth) / lower;
        return (0..=2000).map(|step| through(distance * f64::from(step) / 2000.0)).fold(f64::INFINITY, f64::min);
    }
    let (legs, cosine) = (2.0 * depth - top - bottom, (1.0 - (upper / lower).powi(2)).sqrt());
    let has_head_wave = distance > legs * upper / lower / cosine;
    let head = if has_head_wave { distance / lower + legs * cosine / upper } else { f64::INFINITY };
    head.min(distance.hypot(bottom - top) / upper)
}

/// Every shot into every receiver, as [x, z].
fn survey(shots: &[[f64; 2]], receivers: &[[f64; 2]], time: impl Fn([f64; 2], [f64; 2]) -> f64) -> Scratch {
    let pairs = shots.iter().flat_map(|&shot| receivers.iter().map(move |&receiver| (shot, receiver)));
    let row = |(pick, (s, r)): (usize, ([f64; 2], [f64; 2]))| {
        format!("{},{},{},{},{}\n", s[0], s[1], r[0], r[1], time(s, r) * (1.0 + 0.005 * noise(pick)))
    };
    let rows: String = pairs.enumerate().map(row).collect();
    Scratch::with("picks.csv", format!("source_x,source_z,receiver_x,receiver_z,time\n{rows}"))
}

fn row(count: u32, first: [f64; 2], step: [f64; 2]) -> Vec<[f64; 2]> {
    (0..count).map(f64::from).map(|i| [first[0] + i * step[0], first[1] + i * step[1]]).collect()
}

fn layered(depth: f64, velocities: [f64; 2]) -> impl Fn([f64; 2], [f64; 2]) -> f64 {
    move |shot, receiver| two_layer_time((shot[0] - receiver[0]).abs(), [-shot[1], -receiver[1]], depth, velocities)
}

#[test]
fn a_small_crosshole_keeps_its_contrast() {
    let hole = |x: f64| row(7, [x, -3.0], [0.0, -3.5]);
    let scratch = survey(&hole(0.0), &hole(15.0), layered(12.0, [1800.0, 3000.0]));
    scratch.invert("picks.csv", "out");
    let model = scratch.table("out/model.csv");
    assert_near(velocity_at(&model, 7.5, -6.0), 1800.0, 0.05);
    assert_near(velocity_at(&model, 7.5, -19.0), 3000.0, 0.05);
}

#[test]
fn shots_into_a_hole_show_no_false_change_along_the_line() {
    let scratch =
        survey(&row(8, [3.0, 0.0], [5.0, 0.0]), &row(16, [0.0, -1.5], [0.0, -1.5]), layered(7.0, [500.0, 2200.0]));
    assert_eq!(scratch.invert("picks.csv", "out")["warnings"], serde_json::json!([]));
    let model = scratch.table("out/model.csv");
    for x in [4.0, 14.0, 24.0, 34.0] {
        assert_near(velocity_at(&model, x, -3.0), 500.0, 0.1);
    }
    assert_near(velocity_at(&model, 8.0, -13.0), 2200.0, 0.1);
}

#[test]
fn stations_round_a_block_ask_for_its_surface() {
    let in_rock = |shot: [f64; 2], receiver: [f64; 2]| (shot[0] - receiver[0]).hypot(shot[1] - receiver[1]) / 4000.0;
    let floor = row(10, [11.0, 0.0], [2.0, 0.0]);
    for lean in [0.0, 1.5] {
        let receivers = [floor.clone(), row(9, [31.0, 2.0], [lean, 2.0])].concat();
        let scratch = survey(&row(9, [9.0, 2.0], [-1.5, 2.0]), &receivers, in_rock);
        assert_warns(&scratch.invert("picks.csv", "out"), &["unclear", "grid.surface"]);
        let summary = scratch.invert("picks.csv --set grid.surface=[[0,19],[40,19]]", "out");
        assert!(!summary["warnings"].to_string().contains("unclear"));
        assert_near(velocity_at(&scratch.table("out/model.csv"), 20.0, 9.0), 4000.0, 0.05);
    }
}
