//! The words for an inversion, and for a coverage.

use seistomo_appraise::{Cause, Concern};
use seistomo_formats::Summary;
use seistomo_model::statistics::rounded;

use crate::{anisotropy, format_length, format_time, shear};

/// The fit, and how sure the section is.
pub fn fit(summary: &Summary) -> String {
    let Summary { picks_used, chi2, iterations, .. } = summary;
    let (rms, stop) = (format_time(summary.rms), summary.stop_reason.replace('_', " "));
    let sure = summary.interval_half_width.map(|percent| certainty(percent) + "\n").unwrap_or_default();
    let of_s = summary.shear.as_ref().map(|fit| shear::words(fit) + "\n").unwrap_or_default();
    let ellipse = summary.anisotropy.map(|fit| anisotropy::words(&fit) + "\n").unwrap_or_default();
    format!(
        "{picks_used} picks fitted to {rms} RMS (chi² {chi2:.2}) in {iterations} iterations: {stop}\n{sure}{ellipse}{of_s}"
    )
}

/// What the usual half-width of the intervals, in `percent`, comes to.
pub(crate) fn certainty(percent: f64) -> String {
    format!("Where there are rays, a velocity is typically known to ±{} % (90 % interval).", rounded(percent, 2))
}

/// The warning for a concern.
pub fn warning(concern: &Concern) -> String {
    match *concern {
        Concern::Unfitted { rms, error, cause } => format!(
            "the model does not fit the picks: the residuals are {} RMS, for errors of {}. The likely cause is {}",
            format_time(rms),
            format_time(error),
            remedy(cause)
        ),
        Concern::Loose(chi2) => format!(
            "the model does not fit some of the picks, which raise chi² to {}; look at the suspect shots and the \
             residuals in the report",
            rounded(chi2, 3)
        ),
        Concern::Scattered(share) => format!(
            "the picks scatter about the model by {} % of their usual time, and chi² hides that since their errors \
             are as large. The likely cause is {}",
            rounded(100.0 * share, 2),
            remedy(Cause::Positions)
        ),
        Concern::StillImproving(iterations) => {
            format!("the fit was still improving after {iterations} iterations; raise inversion.max_iterations")
        }
        Concern::Stalled(iterations) => format!(
            "the solver stalled after {iterations} iterations, so a better fit may exist; set any weight or start that you gave to auto"
        ),
        Concern::RaysAtBottom { rays, depth } => {
            let depth = format_length(depth);
            format!("{rays} rays reach the bottom of the grid, {depth} down, and might go deeper; raise grid.depth")
        }
        Concern::AtBound([least, most]) => format!(
            "cells with rays are at a velocity bound ({least} or {most} m/s); widen the bounds if they are not known"
        ),
        Concern::TooFast { cells, velocity, x, depth } => format!(
            "{cells} cells with rays are faster than any rock at their depth, up to {} m/s at x = {} m, {} down; \
             check the far picks there and the units, or set inversion.max_velocity",
            rounded(velocity, 3),
            rounded(x, 4),
            format_length(depth)
        ),
        Concern::Mispicks { count, used } => {
            let percent = rounded(100.0 * count as f64 / used as f64, 2);
            format!("{count} picks ({percent} %) fit badly and were down-weighted; summary.json lists their lines")
        }
        Concern::Delays { shot, delay } => {
            let (delay, x) = (format_time(delay), rounded(shot.x, 8));
            format!("shot delays were needed, the largest {delay} at x = {x} m; summary.json lists them")
        }
    }
}

fn remedy(cause: Cause) -> &'static str {
    match cause {
        Cause::FewIterations => "too few iterations: raise inversion.max_iterations",
        Cause::StraightRays => "straight rays, where the true ones bend: set rays.method=bending",
        Cause::SurfaceStart => "a start that keeps the rays at the surface: set start.model=layered",
        Cause::ShallowGrid => "a grid that is too shallow: raise grid.depth",
        Cause::Positions => "wrong station positions: see what `seistomo check` says",
        Cause::Bounds => "the velocity bounds: widen inversion.min_velocity and max_velocity",
        Cause::SomePicks => "a wrong position or phase in a part of the picks: see the suspect shots in the report",
        Cause::Unknown => {
            "pick errors larger than assumed (picks.error), too much inversion.damping, or structure off the line"
        }
    }
}

/// The warning for so many rays along the bottom of a model that cannot be deepened.
pub fn rays_at_bottom(count: usize) -> String {
    format!("{count} rays reach the bottom of the model, and might go deeper if it did; extend it")
}
