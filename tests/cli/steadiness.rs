//! What changes nothing of substance leaves the section where it is.

use crate::support::*;

/// Source x, receiver x and time, over a refractor that dips and rolls.
fn rows() -> Vec<[f64; 3]> {
    let delay = |x: f64| (5.0 + 0.03 * x + 0.8 * (x / 9.0).sin()) * (600_f64.powi(-2) - 2400_f64.powi(-2)).sqrt();
    let row = |pick: usize| {
        let (shot, geophone) = (8.0 * (pick / 32) as f64 - 1.0, 2.0 * (pick % 32) as f64);
        let offset = (shot - geophone).abs();
        [shot, geophone, (offset / 600.0).min(offset / 2400.0 + delay(shot) + delay(geophone)) + 0.0003 * noise(pick)]
    };
    (0..9 * 32).map(row).collect()
}

fn section(rows: &[[f64; 3]]) -> Columns {
    let text: String = rows.iter().map(|[shot, geophone, time]| format!("{shot},{geophone},{time}\n")).collect();
    let scratch = Scratch::with("line.csv", format!("source_x,receiver_x,time\n{text}"));
    scratch.invert("line.csv --set grid.cell_size=1.6", "out");
    scratch.table("out/model.csv")
}

/// The RMS change of log velocity, in percent, from each cell with rays to the cell of `other` at `place` of its x.
fn moved(base: &Columns, other: &Columns, place: impl Fn(f64) -> f64) -> f64 {
    let change =
        |cell: usize| (velocity_at(other, place(base["x"][cell]), base["z"][cell]) / base["velocity"][cell]).ln();
    100.0 * mean(sampled(base).into_iter().map(|cell| change(cell).powi(2))).sqrt()
}

#[test]
fn the_order_of_the_rows_changes_no_number() {
    let rows = rows();
    let shuffled: Vec<_> = (0..rows.len()).map(|index| rows[index * 101 % rows.len()]).collect();
    assert!(section(&rows) == section(&shuffled));
}

#[test]
fn a_mirror_or_a_little_noise_moves_the_section_by_under_a_percent() {
    let (rows, base) = (rows(), section(&rows()));
    let mirrored: Vec<_> = rows.iter().map(|&[shot, geophone, time]| [-shot, -geophone, time]).collect();
    let jittered: Vec<_> = rows.iter().zip(5000..).map(|(row, i)| [row[0], row[1], row[2] + 5e-6 * noise(i)]).collect();
    let moves = [moved(&base, &section(&mirrored), |x| -x), moved(&base, &section(&jittered), |x| x)];
    assert!(moves.iter().all(|&percent| percent < 1.0), "{moves:?}");
}
