//! The words for a comparison.

use seistomo_appraise::{Comparison, ComparisonConcern, Extent, PairFacts, Run, RunFacts};

use super::table::{number, table};
use crate::{format_area, format_length};

/// The table of the runs and that of the pairs, each with its headings first.
pub(crate) fn tables(comparison: &Comparison) -> [Vec<Vec<String>>; 2] {
    let run = |run: &RunFacts| {
        vec![
            run.name.clone(),
            run.rays.to_string(),
            format_area(run.covered_area),
            format_length(run.depth_of_investigation),
            format_length(run.deepest_ray),
        ]
    };
    let pair = |pair: &PairFacts| {
        let difference = pair.velocity_difference_rms.zip(pair.velocity_difference_percent_rms);
        vec![
            pair.first.clone(),
            pair.second.clone(),
            format!("{} ({:.0} %)", format_area(pair.overlap_area), 100.0 * pair.overlap),
            format_area(pair.only_first_area),
            format_area(pair.only_second_area),
            difference.map_or("-".into(), |(speed, percent)| format!("{} m/s ({percent:.1} %)", number(speed))),
        ]
    };
    let headed = |headings: &[&str], rows: Vec<Vec<String>>| {
        [vec![headings.iter().map(|heading| heading.to_string()).collect()], rows].concat()
    };
    [
        headed(
            &["run", "rays", "covered area", "depth of investigation", "deepest ray"],
            comparison.runs.iter().map(|each| run(&each.facts)).collect(),
        ),
        headed(
            &["first", "second", "overlap", "only first", "only second", "RMS velocity difference"],
            comparison.pairs.iter().map(pair).collect(),
        ),
    ]
}

/// Both tables.
pub fn text(comparison: &Comparison) -> String {
    tables(comparison).iter().map(|rows| table(&rows[0], rows[1..].iter().cloned()) + "\n").collect()
}

/// That `run` shares no ground with the `first`, and where each is.
pub fn apart(run: &Run, first: &Run) -> String {
    let place = |Extent { x, z }: Extent| {
        let ([left, right], [bottom, top]) = (x.map(number), z.map(number));
        format!("x = {left} to {right} m, z = {bottom} to {top} m")
    };
    format!(
        "shares no ground with {}: it lies at {}, and that at {}",
        first.facts.name,
        place(run.extent()),
        place(first.extent())
    )
}

/// The warning for each concern.
pub fn warnings(Comparison { runs, pairs, concerns, .. }: &Comparison) -> Vec<String> {
    let warning = |concern: &ComparisonConcern| match *concern {
        ComparisonConcern::Apart(run) => {
            format!("{} {}; it is left out of the maps", runs[run].facts.name, apart(&runs[run], &runs[0]))
        }
        ComparisonConcern::TooMany { drawn, runs } => {
            format!("only the first {drawn} of {runs} runs are drawn, and each is compared with the first alone")
        }
        ComparisonConcern::Poor(run) => super::verdict::poor(&runs[run].facts.name),
        ComparisonConcern::NoOverlap(pair) => {
            format!("the rays of {} and of {} share no ground", pairs[pair].first, pairs[pair].second)
        }
    };
    concerns.iter().map(warning).collect()
}
