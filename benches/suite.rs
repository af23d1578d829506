//! The tables of `docs/benchmarks.md` on the synthetic surveys in `../shared`: the two starts, and how
//! often the truth lies in the intervals of an appraisal.

#[expect(dead_code, reason = "shared with the tests of the commands, which use all of it")]
#[path = "../tests/cli/support.rs"]
mod support;

use support::{Columns, Scratch, number, repository};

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
    let (mut starts, mut intervals) = (String::new(), String::new());
    for case in ["bedrock", "fault", "ridge", "careless", "crosshole"] {
        let scratch = Scratch::new();
        for kind in ["sgt", "truth.csv"] {
            scratch.copy(&repository(&format!("../shared/benchmarks/synthetic/{case}.{kind}")), kind);
        }
        let truth = scratch.table("truth.csv");
        // The error of `velocity` at each point of the truth, in percent, with the cell that holds it.
        let errors = |cells: &Columns, velocity: &[f64]| -> Vec<(usize, f64)> {
            let error = |(cell, truth): (usize, &f64)| (cell, 100.0 * (velocity[cell] / truth).ln());
            nearest_cells(&truth, cells).into_iter().zip(&truth["velocity"]).map(error).collect()
        };
        for start in ["layered", "gradient"].into_iter().filter(|_| case != "crosshole") {
            let first =
                scratch.invert(&format!("sgt --set start.model={start} --set inversion.max_iterations=0"), "run");
            let last = scratch.invert(&format!("sgt --set start.model={start}"), "run");
            let model = scratch.table("run/model.csv");
            let squares: f64 = errors(&model, &model["velocity"]).iter().map(|entry| entry.1.powi(2)).sum();
            let (misfit, error) = (1e3 * number(&first["rms"]), (squares / truth["x"].len() as f64).sqrt());
            starts += &format!("| {case} | {start} | {misfit:.2} ms | {} | {error:.1} % |\n", last["iterations"]);
        }

        scratch.invert("sgt", "run");
        scratch.ok("appraise run");
        let (model, cells) = (scratch.table("run/model.csv"), scratch.table("run/appraisal.csv"));
        let inside = |velocity: &[f64], width: &[f64]| {
            let count =
                errors(&cells, velocity).iter().filter(|(cell, error)| error.abs() <= 2.0 * width[*cell]).count();
            100.0 * count as f64 / truth["x"].len() as f64
        };
        let (ensemble, posterior) = (
            inside(&cells["ensemble_mean"], &cells["ensemble_spread"]),
            inside(&model["velocity"], &cells["deviation"]),
        );
        intervals += &format!("| {case} | {ensemble:.0} % | {posterior:.0} % |\n");
    }
    println!("| Case | Start | Starting misfit | Iterations | Model error |\n|---|---|---|---|---|\n{starts}");
    println!("| Case | Ensemble | Posterior |\n|---|---|---|\n{intervals}");
}
