//! How well a section explains its picks.

use seistomo_model::Tomogram;
use seistomo_model::statistics::{CAUCHY_WIDTH, median, rms, robust_spread};

/// Residuals of this many times their errors are beyond any doubt about the errors.
pub(crate) const BEYOND_DOUBT: f64 = 2.0;
/// Picks say little if the median residual is this fraction of the median time, whatever their errors.
const USELESS_FIT: f64 = 0.1;
/// Errors that are estimated from the picks are only their jitter, which smoothed or computed picks lack. A section is
/// not condemned by such an error if it is under this fraction of the median time: about what its cells can resolve.
const LEAST_ESTIMATE: f64 = 0.01;
/// The median of this many neighbours is not moved by two mispicks side by side, which chance often gives.
const NEIGHBOURHOOD: usize = 5;

/// How a section was fitted.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Whether mispicks were down-weighted, so that they do not shape it.
    pub is_robust: bool,
    /// Whether the errors were given, and not estimated.
    pub has_stated_errors: bool,
}

/// The kind of fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// The residuals are about as large as the errors, or smaller.
    Within,
    /// Most are, but some are so far beyond that χ² is.
    Loose,
    /// The picks, or whole stretches of them, are not explained.
    Beyond,
    /// They are, but only since their errors are a large part of their times.
    Scattered,
}

impl Misfit {
    /// That of `tomogram`, which was fitted on these `terms`.
    pub fn of(tomogram: &Tomogram, terms: Terms) -> Self {
        let used = tomogram.used_picks();
        let all = || used.iter().filter_map(|&pick| normalised(tomogram, pick));
        let least = LEAST_ESTIMATE * median(used.iter().map(|&pick| tomogram.picks.times[pick])).unwrap_or(0.0);
        let allowance = if terms.has_stated_errors { 1.0 } else { (least / tomogram.usual_error()).max(1.0) };
        let is_loose = rms(all()) > BEYOND_DOUBT;
        let is_beyond = if terms.is_robust {
            // The median misses a part of the line that is not fitted. That tells once it is as if every pick were a mispick.
            usual_misfit(tomogram) > allowance * BEYOND_DOUBT || coherent(tomogram) > allowance * CAUCHY_WIDTH
        } else {
            rms(all()) > allowance * BEYOND_DOUBT
        };
        let kinds = [(is_beyond, Self::Beyond), (is_useless(tomogram), Self::Scattered), (is_loose, Self::Loose)];
        kinds.into_iter().find_map(|(applies, kind)| applies.then_some(kind)).unwrap_or(Self::Within)
    }
}

/// The residual of a pick over its error.
pub(crate) fn normalised(tomogram: &Tomogram, pick: usize) -> Option<f64> {
    Some(tomogram.residual(pick)? / tomogram.picks.errors.as_ref()?[pick])
}

/// The robust spread of those.
pub(crate) fn usual_misfit(tomogram: &Tomogram) -> f64 {
    robust_spread(tomogram.used_picks().into_iter().filter_map(|pick| normalised(tomogram, pick))).unwrap_or(0.0)
}

/// The RMS of what neighbours on a shot's curve share of their [`normalised`] residuals. Stray mispicks add nothing to it.
fn coherent(tomogram: &Tomogram) -> f64 {
    let (survey, mut shared) = (&tomogram.picks.survey, Vec::new());
    for mut gather in survey.gathers() {
        gather.retain(|&pick| tomogram.used[pick]);
        for curve in gather.chunk_by(|&a, &b| survey.phase(a) == survey.phase(b)) {
            let residuals: Vec<f64> = curve.iter().filter_map(|&pick| normalised(tomogram, pick)).collect();
            let runs = residuals.windows(residuals.len().clamp(1, NEIGHBOURHOOD));
            shared.extend(runs.filter_map(|run| median(run.iter().copied())));
        }
    }
    rms(shared)
}

/// The median size of a residual over the median time.
pub(crate) fn scatter(tomogram: &Tomogram) -> Option<f64> {
    let used = tomogram.used_picks();
    let residual = median(used.iter().filter_map(|&pick| Some(tomogram.residual(pick)?.abs())))?;
    Some(residual / median(used.iter().map(|&pick| tomogram.picks.times[pick]))?)
}

pub(crate) fn is_useless(tomogram: &Tomogram) -> bool {
    scatter(tomogram) > Some(USELESS_FIT)
}
