//! The table of `docs/benchmarks.md` on the synthetic surveys in `data/synthetic`: how often the truth lies in
//! the interval of a run, and in that of its ensemble.

#[expect(dead_code, reason = "shared with the tests of the commands, which use all of it")]
#[path = "../tests/cli/support.rs"]
mod support;

use support::{Columns, Scratch, mean, repository};

/// Nine tenths of a normal distribution lie within this many standard deviations.
const DEVIATIONS: f64 = 1.645;

/// For each point of `truth`, the cell whose centre is nearest.
fn nearest_cells(truth: &Columns, cells: &Columns) -> Vec<usize> {
    let (xs, zs) = (&cells["x"], &cells["z"]);
    let nearest = |(x, z): (&f64, &f64)| {
        let distance = |cell: usize| (xs[cell] - x).hypot(zs[cell] - z);
        (0..xs.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    };
    truth["x"].iter().zip(&truth["z"]).map(nearest).collect()
}

fn main() {
    println!("| Case | Interval | Ensemble |\n|---|---|---|");
    for case in ["bedrock", "fault", "ridge", "careless", "crosshole"] {
        let scratch = Scratch::new();
        for kind in ["sgt", "truth.csv"] {
            scratch.copy(&repository(&format!("benches/data/synthetic/{case}.{kind}")), kind);
        }
        scratch.invert("sgt", "run");
        scratch.ok("appraise run");
        let [truth, model, appraisal] =
            ["truth.csv", "run/model.csv", "run/appraisal.csv"].map(|name| scratch.table(name));
        let cells = nearest_cells(&truth, &model);
        let held = |holds: &dyn Fn(usize, f64) -> bool| {
            100.0
                * mean(cells.iter().zip(&truth["velocity"]).map(|(&cell, &velocity)| f64::from(holds(cell, velocity))))
        };
        let interval =
            held(&|cell, velocity| (model["velocity_low"][cell]..=model["velocity_high"][cell]).contains(&velocity));
        let ensemble = held(&|cell, velocity| {
            100.0 * (velocity / appraisal["ensemble_mean"][cell]).ln().abs()
                <= DEVIATIONS * appraisal["ensemble_spread"][cell]
        });
        println!("| {case} | {interval:.0} % | {ensemble:.0} % |");
    }
}
