//! The words for a section's boreholes and quantities.

use seistomo_formats::BoreholeTie;
use seistomo_site::{Quantities, Quantity};

use crate::ticks::Unit;
use crate::{Style, format_area};

/// The share of an area that is worth a word if it is only a guess: as much as a 90 % range may miss.
const GUESSED: f64 = 0.1;

/// What the user should know of the `quantities` above a formation `level`.
pub fn cautions(quantities: &Quantities, level: f64) -> Vec<String> {
    let total = |part: fn(&Quantity) -> f64| quantities.classes.iter().map(part).sum::<f64>();
    let (area, below_rays) = (total(|class| class.area), total(|class| class.below_rays));
    let cautions = [
        (area == 0.0)
            .then(|| format!("no ground is above the formation level, {level} m; it is an elevation, and not a depth")),
        (below_rays > GUESSED * area).then(|| {
            format!(
                "{} of the {} above the formation level is below the rays",
                format_area(below_rays),
                format_area(area)
            )
        }),
        (quantities.below_grid > 0.0).then(|| {
            let area = format_area(quantities.below_grid);
            format!("{area} is under the section itself, and was counted as the ground at its bottom")
        }),
        quantities.classes.iter().any(|class| class.range.is_none()).then(|| {
            "the areas have no ranges, since this result has no draws; run its job.toml again to get them".into()
        }),
    ];
    cautions.into_iter().flatten().collect()
}

/// The area of a class, with its range.
pub(crate) fn area(Quantity { area, range, .. }: Quantity, style: Style) -> String {
    let Unit(symbol, size) = style.plain_units().0;
    let number = |area: f64| {
        let area = area / (size * size);
        format!("{area:.*}", usize::from(area > 0.0 && area < 10.0))
    };
    let range = range.map(|[low, high]| format!(" ({} to {})", number(low), number(high))).unwrap_or_default();
    format!("{} {symbol}²{range}", number(area))
}

/// A length to a tenth of the `unit`, or a dash.
pub(crate) fn tenths(length: impl Into<Option<f64>>, unit: Unit) -> String {
    length.into().map_or("–".into(), |length| {
        format!("{:.1}", (10.0 * length / unit.1).round() / 10.0 + 0.0).replace('-', "−")
    })
}

/// The headings of a table of boreholes.
pub(crate) fn hole_headings(style: Style) -> Vec<String> {
    let (length, velocity) = style.plain_units();
    let [x, offset, depth, tied, untied] =
        ["At x", "Offset", "Depth", "Mis-tie", "Before tying"].map(|heading| length.label(heading));
    vec!["Borehole".into(), x, offset, depth, velocity.label("Velocity"), tied, untied, "Remark".into()]
}

/// A row under those.
pub(crate) fn hole_row(hole: &BoreholeTie, style: Style) -> Vec<String> {
    let (length, velocity) = style.plain_units();
    let [x, offset, depth] = [hole.x, hole.offset, hole.depth].map(|value| tenths(value, length));
    let [tied, untied] = [hole.mis_tie, hole.untied_mis_tie].map(|value| tenths(value, length));
    let velocity = hole.velocity.map_or("–".into(), |value| velocity.short_number(value));
    vec![hole.name.clone(), x, offset, depth, velocity, tied, untied, hole.remark.clone()]
}
