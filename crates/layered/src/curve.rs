//! Picks reduced to one time-distance curve.

use seistomo_model::Picks;
use seistomo_model::statistics::median;

/// The most points that a curve has; the fits try every way to divide them.
const MOST_POINTS: usize = 48;

/// A point of the curve, which stands for the picks at about its offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub offset: f64,
    pub time: f64,
    /// Least-squares weight. Lateral changes scatter late times more, so it falls with time.
    pub weight: f64,
}

/// The median offset and time in each range of offsets, which sheds mispicks.
///
/// Ranges widen with offset, so that the short branches of shallow layers keep their points.
pub(crate) fn curve(picks: &Picks) -> Vec<Sample> {
    let mut points: Vec<(f64, f64)> = (0..picks.len()).map(|i| (picks.survey.offset(i), picks.times[i])).collect();
    points.retain(|&(offset, time)| offset > 0.0 && time > 0.0);
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let longest = points.last().map_or(1.0, |point| point.0);
    let range = |offset: f64| (((offset / longest).sqrt() * MOST_POINTS as f64) as usize).min(MOST_POINTS - 1);
    let sample = |group: &[(f64, f64)]| {
        let offset = median(group.iter().map(|point| point.0))?;
        let time = median(group.iter().map(|point| point.1))?;
        Some(Sample { offset, time, weight: (group.len() as f64).sqrt() / time })
    };
    points.chunk_by(|a, b| range(a.0) == range(b.0)).filter_map(sample).collect()
}
