//! Headers that number the shots or their stations, or give them in another unit than the geophones.

use seistomo_model::statistics::{median, rounded};

use super::{Spread, shifts};

/// Any two shots lie on a line, so it takes this many to show one.
const LEAST_SHOTS: usize = 3;
/// A factor that is nearer to one than this would be a tape's error, and not a count.
const LEAST_CHANGE: f64 = 0.2;

/// The factor and the origin that take the stated x of the shots of `spreads` to their tips, by Theil and Sen's line.
pub(super) fn scale(spreads: &[Spread]) -> Option<(f64, f64)> {
    let tips: Vec<(f64, f64)> =
        spreads.iter().filter_map(|each| Some((each.source.x, shifts::at_tip(each)?))).collect();
    let pairs = tips.iter().enumerate().flat_map(|(at, first)| tips[..at].iter().map(move |second| (first, second)));
    let slope = median(pairs.map(|(a, b)| (a.1 - b.1) / (a.0 - b.0)).filter(|slope| slope.is_finite()))?;
    // Shots stand at geophones, or halfway between them.
    let step = rounded(median(spreads.iter().map(|spread| spread.spacing))?, 2) / 2.0;
    let on_steps = |length: f64| rounded((length / step).round() * step, 6) + 0.0;
    let span = tips.iter().map(|tip| (tip.0 - tips[0].0).abs()).fold(0.0, f64::max);
    let factor = if (on_steps(slope) - slope).abs() * span < step { on_steps(slope) } else { rounded(slope, 3) };
    let origin = on_steps(median(tips.iter().map(|(stated, found)| found - factor * stated))?);
    (tips.len() >= LEAST_SHOTS && (factor - 1.0).abs() > LEAST_CHANGE).then_some((factor, origin))
}
