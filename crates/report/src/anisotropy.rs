//! What the picks say of anisotropy, in words and in a figure.

use seistomo_formats::AnisotropyFit;
use seistomo_model::{Anisotropy, Tomogram};

use crate::fit::MOST_PICKS;
use crate::{Chart, Figure, Mark, Quantity};

/// A sentence on `fit`.
pub(crate) fn words(fit: &AnisotropyFit) -> String {
    let percent = |ratio: f64| format!("{:.0}", 100.0 * (ratio - 1.0));
    if fit.ratio == 1.0 {
        let missed = fit.ratio_high.map(|high| format!("; they could have missed {} %", percent(high)));
        return format!("The picks show no anisotropy{}.", missed.unwrap_or_default());
    }
    let ratios =
        fit.ratio_low.zip(fit.ratio_high).map(|(low, high)| format!(" ({} to {} %)", percent(low), percent(high)));
    let tilts = fit.tilt_low.zip(fit.tilt_high).map(|(low, high)| format!(" ({low:.0} to {high:.0}°)"));
    format!(
        "The ground is {} %{} faster along a dip of {:.0}°{} than across it. The section has the mean of the two.",
        percent(fit.ratio),
        ratios.unwrap_or_default(),
        fit.tilt,
        tilts.unwrap_or_default()
    )
}

/// How much faster each pick is than the section with no anisotropy would have it, against the dip from one of its
/// stations to the other, with the ellipse.
pub(crate) fn figure(tomogram: &Tomogram, fit: &AnisotropyFit) -> Figure {
    let (survey, ellipse) = (&tomogram.picks.survey, Anisotropy { ratio: fit.ratio, tilt: fit.tilt });
    let point = |&pick: &usize| {
        let (from, to) = survey.ends(pick);
        let dip = ((from.z - to.z) / (to.x - from.x)).atan().to_degrees();
        Some([dip, 100.0 * (ellipse.factor(dip) * tomogram.predicted[pick]? / tomogram.picks.times[pick] - 1.0)])
    };
    let curve = |own: Anisotropy| (-90..=90).map(f64::from).map(move |dip| [dip, 100.0 * (own.factor(dip) - 1.0)]);
    let axes = ["Dip of the ray, in degrees", "Over the section's, in %"].map(|name| (name, Quantity::Number));
    let mut chart = Chart::new("Velocity against direction", axes[0], axes[1]);
    let used = tomogram.used_picks();
    chart.add("Picks", Mark::Dots, 0, used.iter().step_by(used.len().div_ceil(MOST_PICKS).max(1)).filter_map(point));
    chart.add("Ellipse", Mark::Line, Chart::BLACK, curve(ellipse));
    let limits = [fit.ratio_low, fit.ratio_high].into_iter().flatten().filter(|&ratio| ratio != fit.ratio);
    let curves = limits.flat_map(|ratio| curve(Anisotropy { ratio, ..ellipse }).chain([[f64::NAN; 2]]));
    chart.add("90 % interval of its ratio", Mark::Dashes, Chart::BLACK, curves);
    chart.draw(1, 260.0)
}
