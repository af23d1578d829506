//! The slope-intercept method: straight segments fitted to the time-distance curve.

use seistomo_model::Picks;

use crate::Layers;
use crate::curve::{Sample, curve};

/// The most layers that are fitted.
pub const MAX_LAYERS: usize = 5;

/// A refractor must be this much faster than the layer above to count as another layer.
const LEAST_CONTRAST: f64 = 1.1;
/// More layers fit clearly better if they leave less than this fraction of the misfit.
const CLEAR_GAIN: f64 = 0.6;
/// A fit to this fraction of the times leaves nothing for more layers to explain.
const EXACT_FIT: f64 = 1e-3;

/// The flat layers, `count` of them, that best fit the picks of all shots together.
///
/// The slope of each straight segment of time against offset is a layer's slowness, and the
/// intercepts give the thicknesses from the top down. The first segment passes through the origin.
/// Offsets are straight-line distances, so the layers lie parallel to the ground.
///
/// `None` if the curve has no such segments with velocity rising from each to the next.
pub fn fit_layers(picks: &Picks, count: usize) -> Option<Layers> {
    fit_curve(&curve(picks), count).map(|(_, layers)| layers)
}

/// The layers, at most `most` of them, beyond which more would not fit clearly better.
///
/// `None` if no pick has an offset.
pub fn fit_distinct_layers(picks: &Picks, most: usize) -> Option<Layers> {
    let samples = curve(picks);
    let exact = EXACT_FIT.powi(2) * samples.iter().map(|sample| sample.weight * sample.time.powi(2)).sum::<f64>();
    let fits = (1..=most).filter_map(|count| fit_curve(&samples, count));
    let best = fits.reduce(|fewer, more| if fewer.0 > exact && more.0 < CLEAR_GAIN * fewer.0 { more } else { fewer });
    best.map(|(_, layers)| layers)
}

/// The flat layers whose segments meet at the offsets `breaks`. `None` unless velocity rises at each.
pub(crate) fn fit_between(picks: &Picks, breaks: &[f64]) -> Option<Layers> {
    let branch = |layer: usize| {
        let own =
            (0..picks.len()).filter(|&pick| breaks.partition_point(|&at| at < picks.survey.offset(pick)) == layer);
        let sample = |pick: usize| Sample { offset: picks.survey.offset(pick), time: picks.times[pick], weight: 1.0 };
        Line::fit(&own.map(sample).collect::<Vec<_>>(), layer == 0).map(|line| (line.slowness, line.intercept))
    };
    Layers::from_branches(&(0..=breaks.len()).map(branch).collect::<Option<Vec<_>>>()?)
}

/// The weighted misfit and the layers.
fn fit_curve(samples: &[Sample], count: usize) -> Option<(f64, Layers)> {
    if !(1..=MAX_LAYERS).contains(&count) {
        return None;
    }
    let lines = (0..samples.len())
        .map(|from| (from + 1..=samples.len()).map(|to| Line::fit(&samples[from..to], from == 0)).collect())
        .collect();
    let mut search = Search { lines, count, branches: Vec::new(), best: None };
    search.extend(0, 0.0);
    search.best
}

#[derive(Clone, Copy)]
struct Line {
    slowness: f64,
    intercept: f64,
    misfit: f64,
}

impl Line {
    fn fit(samples: &[Sample], through_origin: bool) -> Option<Self> {
        if samples.len() < 2 && !through_origin {
            return None;
        }
        let sum = |term: &dyn Fn(&Sample) -> f64| samples.iter().map(|s| s.weight * term(s)).sum::<f64>();
        let (x0, t0) = if through_origin {
            (0.0, 0.0)
        } else {
            (sum(&|s| s.offset) / sum(&|_| 1.0), sum(&|s| s.time) / sum(&|_| 1.0))
        };
        let slowness = sum(&|s| (s.offset - x0) * (s.time - t0)) / sum(&|s| (s.offset - x0).powi(2));
        let intercept = t0 - slowness * x0;
        let misfit = sum(&|s| (s.time - intercept - slowness * s.offset).powi(2));
        (slowness > 0.0).then_some(Self { slowness, intercept, misfit })
    }
}

/// Tries every division of the curve into segments, abandoning those that cannot beat the best.
struct Search {
    /// The line through the samples from the first index on, one more than the second index in number.
    lines: Vec<Vec<Option<Line>>>,
    count: usize,
    branches: Vec<(f64, f64)>,
    best: Option<(f64, Layers)>,
}

impl Search {
    fn extend(&mut self, from: usize, misfit: f64) {
        if self.best.as_ref().is_some_and(|(least, _)| misfit >= *least) {
            return;
        }
        let remaining = self.lines.len() - from;
        if self.branches.len() == self.count {
            if let Some(layers) = Layers::from_branches(&self.branches) {
                self.best = Some((misfit, layers));
            }
            return;
        }
        let shortest = if self.branches.len() + 1 == self.count { remaining.max(1) } else { 1 };
        for length in shortest..=remaining {
            let Some(line) = self.lines[from][length - 1] else { continue };
            if self.branches.last().is_none_or(|above| above.0 > LEAST_CONTRAST * line.slowness) {
                self.branches.push((line.slowness, line.intercept));
                self.extend(from + length, misfit + line.misfit);
                self.branches.pop();
            }
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use seistomo_model::{Point, Survey};

    use super::*;

    pub fn spread(time: impl Fn(f64) -> f64) -> Picks {
        let offsets = (1..=96).map(|i| 2.0 * f64::from(i));
        let survey = Survey::new(offsets.clone().map(|x| (Point::default(), Point::new(x, 0.0))));
        Picks { survey, times: offsets.map(time).collect(), errors: None }
    }

    #[test]
    fn exact_picks_return_their_layers() {
        let truth = Layers::new(vec![400.0, 1500.0, 4000.0], vec![4.0, 12.0]).unwrap();
        let fitted = fit_distinct_layers(&spread(|x| truth.first_arrival(x)), MAX_LAYERS).unwrap();
        assert_eq!(fitted.velocities().len(), 3);
        let all = |layers: &Layers| [layers.velocities(), layers.thicknesses()].concat();
        for (found, expected) in all(&fitted).into_iter().zip(all(&truth)) {
            assert!((found / expected - 1.0).abs() < 1e-3, "{fitted:?}");
        }
    }

    #[test]
    fn a_straight_curve_has_one_layer() {
        let picks = spread(|x| x / 800.0);
        assert!((fit_layers(&picks, 1).unwrap().velocities()[0] - 800.0).abs() < 1e-9);
        assert_eq!(fit_layers(&picks, 2), None);
    }
}
