//! The synthetic surveys of the benchmarks.

use crate::support::*;

/// A folder with the picks of a case, as `picks`.
fn with_case(case: &str) -> Scratch {
    Scratch::with("picks", std::fs::read(repository(&format!("benches/data/synthetic/{case}.sgt"))).unwrap())
}

#[test]
fn synthetic_cases_fit_to_their_noise() {
    for (case, noise) in
        [("bedrock", 0.5e-3), ("fault", 1e-3), ("ridge", 0.7e-3), ("careless", 0.6e-3), ("crosshole", 0.05e-3)]
    {
        let scratch = with_case(case);
        scratch.invert("picks", "out");
        let spread = seistomo_model::statistics::robust_spread(scratch.table("out/picks.csv")["residual"].clone());
        assert_near(spread.unwrap(), noise, 0.25);
    }
}

#[test]
fn the_bedrock_is_found_within_a_tenth_of_its_depth() {
    let scratch = with_case("bedrock");
    scratch.copy(&repository("benches/data/synthetic/bedrock.truth.csv"), "truth.csv");
    scratch.ok("layers picks --out out");
    let (truth, found) = (scratch.table("truth.csv"), scratch.table("out/depths.csv"));
    // The truth is sampled every 0.75 m down, so the interface is half of that under the deepest soil.
    let depth = |x: f64| {
        let soil =
            (0..truth["x"].len()).filter(|&i| (truth["x"][i] - x).abs() <= 0.75 && truth["velocity"][i] < 1500.0);
        soil.map(|i| 0.375 - truth["z"][i]).fold(0.0, f64::max)
    };
    for method in ["time_term_2", "plus_minus", "grm"] {
        let error =
            found["x"].iter().zip(&found[method]).map(|(&x, found)| (found / depth(x) - 1.0).abs()).sum::<f64>() / 48.0;
        println!("{method}: {error}");
        assert!(error < 0.1, "{method}: {error}");
    }
}
