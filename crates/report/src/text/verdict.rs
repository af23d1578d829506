//! The words for a verdict, and for the shots that are suspect.

use seistomo_appraise::{Misfit, Oddity, Reason};
use seistomo_formats::Summary;
use seistomo_model::statistics::rounded;

use crate::format_time;

/// What a poor section says on every figure and drawing.
pub const POOR: &str = "POOR: do not rely on this section. Its report says why.";

/// The warning for whatever is made from the poor section of this `name`.
pub fn poor(name: &str) -> String {
    format!("the verdict on {name} is poor; its report says why")
}

/// The verdict in `summary` with its reasons, as one line.
pub fn line(summary: &Summary) -> String {
    format!("{}: {}", summary.verdict, summary.verdict_reasons.join("; "))
}

/// A reason for the verdict on the inversion of `summary`, whose first `doubt` is this.
pub fn reason(reason: Reason, summary: &Summary, doubt: &str) -> String {
    let (rms, error, chi2) = (format_time(summary.rms), format_time(summary.pick_error), rounded(summary.chi2, 3));
    let fit = format!("{rms} RMS for errors of {error}, chi² {chi2}");
    let share =
        |count: usize, all: usize| format!("{count} of {all} ({} %)", rounded(100.0 * count as f64 / all as f64, 2));
    match reason {
        Reason::Fit(Misfit::Within) => format!("the picks are fitted about as well as their errors allow ({fit})"),
        Reason::Fit(Misfit::Loose) => format!("some picks are far beyond their errors ({fit})"),
        Reason::Fit(Misfit::Beyond) => format!("the model does not explain the picks ({fit})"),
        Reason::Fit(Misfit::Scattered) => format!("the picks scatter by over a tenth of their times ({rms} RMS)"),
        Reason::Downweighted { count, used } => format!("of the picks, {} were down-weighted", share(count, used)),
        Reason::Lost { count, all } => format!("of the traces, {} have no usable pick", share(count, all)),
        Reason::Doubts(1) => format!("a warning says that {doubt}"),
        Reason::Doubts(count) => format!("of {count} warnings to look into, the first says that {doubt}"),
    }
}

/// What is odd about a shot.
pub fn oddity(oddity: Oddity) -> String {
    match oddity {
        Oddity::Unfitted { count, used } => format!("{count} of its {used} picks are far from the section's times"),
        Oddity::Delayed(delay) => {
            let sense = if delay > 0.0 { "late" } else { "early" };
            format!("its times are all {} {sense}, which was allowed for", format_time(delay.abs()))
        }
        Oddity::Lost { count, all } => format!("{count} of its {all} traces have no usable pick"),
    }
}
