//! Undulating refractors: t = a(shot) + a(geophone) + x/v, solved for all shots together.

use nalgebra::DVector;
use nalgebra_sparse::factorization::CscCholesky;
use nalgebra_sparse::{CooMatrix, CscMatrix};
use seistomo_model::statistics::{cauchy_weight, robust_spread};
use seistomo_model::{Picks, Point, Polyline};

use crate::curve::Sample;
use crate::gradient::{fit_with_ratio, gradient_through};
use crate::refine::exact_fit;
use crate::{Gradient, Layers};

/// Rounds of assigning the picks to refractors and solving for the delays.
const ROUNDS: usize = 5;
/// A larger survey is thinned to about this many picks.
const MOST_PICKS: usize = 60_000;
/// The direct wave is curved if a gradient lowers its misfit by this many variances.
const CURVED: f64 = 16.0;
/// Delay times describe real ground only to this many times the rounding of the picks.
const APPROXIMATION: f64 = 2e3;

/// The delay time of each refractor along the line.
#[derive(Clone, Debug)]
pub struct TimeTerms {
    /// Slowness of each layer, in s/m.
    pub slowness: Vec<f64>,
    /// The gradient in the top layer and the greatest velocity that it reaches, if its wave is curved.
    pub cover: Option<(Gradient, f64)>,
    /// For each refractor from the first, its delay in seconds (as `z`) against x.
    delays: Vec<Polyline>,
}

impl TimeTerms {
    /// Solves for the delays of `layers` at the geophones, or at nodes `spacing` apart if that is more.
    ///
    /// `smoothing` weighs a step in delay between two nodes against the residual of one pick.
    pub fn fit(picks: &Picks, layers: &Layers, spacing: f64, smoothing: f64) -> Option<Self> {
        let thinned = (picks.len() > MOST_PICKS)
            .then(|| picks.select(&(0..picks.len()).step_by((picks.len() / MOST_PICKS) | 1).collect::<Vec<_>>()));
        let picks = thinned.as_ref().unwrap_or(picks);
        let level = |refractor: usize| Some(Polyline::level(0.5 * layers.intercept_time(refractor)?));
        let mut terms = Self {
            slowness: layers.velocities().iter().map(|velocity| 1.0 / velocity).collect(),
            cover: None,
            delays: (1..layers.velocities().len()).map(level).collect::<Option<_>>()?,
        };
        let nodes = nodes(picks, spacing);
        for _ in 0..ROUNDS {
            let (branches, times): (Vec<usize>, Vec<f64>) =
                (0..picks.len()).map(|i| terms.first_arrival(picks, i)).unzip();
            let residuals = || picks.times.iter().zip(&times).map(|(picked, time)| picked - time);
            let scale = robust_spread(residuals())?.max(APPROXIMATION * exact_fit(picks));
            let weights: Vec<f64> = residuals().map(|residual| cauchy_weight(residual / scale)).collect();
            let on = |layer: usize| {
                (0..picks.len())
                    .filter(|&pick| branches[pick] == layer)
                    .map(|pick| (pick, weights[pick]))
                    .collect::<Vec<_>>()
            };
            terms.fit_direct(picks, &on(0));
            for refractor in 1..terms.slowness.len() {
                terms.fit_refractor(picks, &on(refractor), refractor, &nodes, smoothing);
            }
        }
        Some(terms)
    }

    /// The delay of `refractor` at `x`, in seconds.
    pub fn delay(&self, refractor: usize, x: f64) -> f64 {
        self.delays[refractor - 1].at(x)
    }

    /// The time of the wave of `layer` between two stations.
    pub fn time(&self, layer: usize, (a, b): (Point, Point)) -> f64 {
        let offset = a.distance(b);
        match (layer, self.cover) {
            (0, Some((gradient, _))) => gradient.first_arrival(offset),
            (0, None) => offset * self.slowness[0],
            _ => offset * self.slowness[layer] + self.delay(layer, a.x) + self.delay(layer, b.x),
        }
    }

    /// The layer whose wave arrives first for a pick, and its time.
    pub fn first_arrival(&self, picks: &Picks, pick: usize) -> (usize, f64) {
        let waves = (0..self.slowness.len()).map(|layer| (layer, self.time(layer, picks.survey.ends(pick))));
        waves.fold((0, f64::INFINITY), |first, wave| if wave.1 < first.1 { wave } else { first })
    }

    /// The variance of the picks about this solution, allowing for the delays that it has fitted.
    pub(crate) fn variance(&self, picks: &Picks) -> f64 {
        let residuals: Vec<f64> = (0..picks.len()).map(|i| picks.times[i] - self.first_arrival(picks, i).1).collect();
        let limit = 4.0 * robust_spread(residuals.iter().copied()).unwrap_or(0.0);
        let fitted: usize = self.delays.iter().map(|delay| delay.points().len()).sum();
        let freedom = picks.len().saturating_sub(fitted).max(picks.len() / 4).max(1);
        let variance = residuals.iter().map(|r| r.abs().min(limit).powi(2)).sum::<f64>() / freedom as f64;
        variance.max((APPROXIMATION * exact_fit(picks)).powi(2))
    }

    fn fit_direct(&mut self, picks: &Picks, chosen: &[(usize, f64)]) {
        let sample = |&(pick, weight): &(usize, f64)| Sample {
            offset: picks.survey.offset(pick),
            time: picks.times[pick],
            weight,
        };
        let samples: Vec<Sample> = chosen.iter().step_by(chosen.len() / 300 + 1).map(sample).collect();
        let longest = samples.iter().map(|sample| sample.offset).fold(0.0, f64::max);
        let (straight, straight_misfit) = fit_with_ratio(&samples, 1e-6 / longest);
        let ceiling = self.slowness.get(1).map_or(f64::INFINITY, |slowness| 1.0 / slowness);
        if samples.len() < 2 || straight.surface_velocity >= 0.95 * ceiling {
            return;
        }
        self.slowness[0] = 1.0 / straight.surface_velocity;
        let (curved, misfit) = gradient_through(&samples, longest, 20);
        let deepest = curved.velocity(curved.turning_depth(longest));
        let significant = (straight_misfit - misfit) * (samples.len() as f64 - 4.0) > CURVED * misfit.max(0.0);
        // A steeper curve is a trigger delay or another layer, and a gentler one does not matter.
        let plausible = (1.03..2.5).contains(&(deepest / curved.surface_velocity)) && deepest < 0.9 * ceiling;
        // The gradient is taken to go on below the direct rays, but not without end.
        self.cover = (significant && plausible).then_some((curved, (1.5 * deepest).min(0.9 * ceiling)));
    }

    fn fit_refractor(
        &mut self,
        picks: &Picks,
        chosen: &[(usize, f64)],
        refractor: usize,
        nodes: &[f64],
        smoothing: f64,
    ) {
        const ANCHOR: f64 = 1e-3;
        let (last, reach) = (nodes.len(), picks.survey.longest_offset());
        let mut rows = CooMatrix::new(chosen.len() + 2 * last, last + 1);
        let mut sides = DVector::zeros(rows.nrows());
        for (row, &(pick, weight)) in chosen.iter().enumerate() {
            let (root, (source, receiver)) = (weight.sqrt(), picks.survey.ends(pick));
            for x in [source.x, receiver.x] {
                let right = nodes.partition_point(|&node| node < x).clamp(1, last - 1);
                let fraction = ((x - nodes[right - 1]) / (nodes[right] - nodes[right - 1])).clamp(0.0, 1.0);
                rows.push(row, right - 1, root * (1.0 - fraction));
                rows.push(row, right, root * fraction);
            }
            rows.push(row, last, root * picks.survey.offset(pick) / reach);
            sides[row] = root * picks.times[pick];
        }
        // Weak anchors to the present values decide whatever no pick does.
        for unknown in 0..=last {
            let now = nodes.get(unknown).map_or(self.slowness[refractor] * reach, |&x| self.delay(refractor, x));
            rows.push(chosen.len() + unknown, unknown, ANCHOR);
            sides[chosen.len() + unknown] = ANCHOR * now;
        }
        for node in 1..last {
            rows.push(chosen.len() + last + node, node - 1, -smoothing);
            rows.push(chosen.len() + last + node, node, smoothing);
        }
        let rows = CscMatrix::from(&rows);
        let Ok(factor) = CscCholesky::factor(&(rows.transpose() * &rows)) else { return };
        let solved = factor.solve(&(rows.transpose() * sides));
        let (slowness, below) = (solved[last] / reach, self.slowness.get(refractor + 1).copied().unwrap_or(0.0));
        let above = if refractor == 1 {
            self.cover.map_or(self.slowness[0], |cover| 1.0 / cover.1)
        } else {
            self.slowness[refractor - 1]
        };
        let delays = Polyline::new(nodes.iter().zip(solved.iter()).map(|(&x, &delay)| Point::new(x, delay)).collect());
        if let Some(delays) = delays.filter(|_| slowness < above / 1.02 && slowness > 1.02 * below) {
            (self.slowness[refractor], self.delays[refractor - 1]) = (slowness, delays);
        }
    }

    /// The one-way delay ∫ √(s² − p²) dz of the top `thickness` metres. With p = 0 it is the vertical time.
    pub fn cover_delay(&self, thickness: f64, p: f64) -> f64 {
        const STEPS: u32 = 16;
        let slowness =
            |depth: f64| self.cover.map_or(self.slowness[0], |(cover, most)| 1.0 / cover.velocity(depth).min(most));
        let step = thickness / f64::from(STEPS);
        (0..STEPS).map(|i| step * (slowness((f64::from(i) + 0.5) * step).powi(2) - p * p).max(0.0).sqrt()).sum()
    }

    /// The thickness of the layer on a refractor with this `delay` and slowness `p`, under layers
    /// of the thicknesses `above`. It is zero if they explain the whole delay.
    pub fn thickness_from(&self, above: &[f64], delay: f64, p: f64) -> f64 {
        let per_metre = |layer: usize| (self.slowness[layer].powi(2) - p * p).max(0.0).sqrt();
        let Some(&top) = above.first() else {
            let first = delay.max(0.0) / per_metre(0);
            return (0..12).fold(first, |h, _| if h > 0.0 { h * delay / self.cover_delay(h, p) } else { h });
        };
        let explained: f64 = above.iter().enumerate().skip(1).map(|(layer, h)| h * per_metre(layer)).sum();
        (delay - explained - self.cover_delay(top, p)).max(0.0) / per_metre(above.len())
    }

    /// The flat layers with the mean of each thickness under `stations`. The top one keeps its vertical time.
    pub fn mean_layers(&self, stations: &[Point]) -> Option<Layers> {
        let each: Vec<Vec<f64>> = stations.iter().map(|station| self.thicknesses(station.x)).collect();
        let thicknesses: Vec<f64> = (0..self.delays.len())
            .map(|layer| each.iter().map(|h| h[layer]).sum::<f64>() / each.len() as f64)
            .collect();
        let mut velocities: Vec<f64> = self.slowness.iter().map(|slowness| 1.0 / slowness).collect();
        velocities[0] = thicknesses.first().map_or(velocities[0], |&top| top / self.cover_delay(top, 0.0));
        Layers::new(velocities, thicknesses)
    }

    /// The factor along the line, within three, of each thickness of `layers` if they undulate with these
    /// refractors. They need not be the same layers: depths between two refractors stretch evenly.
    pub fn undulation(&self, layers: &Layers) -> Vec<Polyline> {
        let nodes = self.delays.iter().map(Polyline::points).max_by_key(|nodes| nodes.len()).unwrap_or_default();
        let Some(mean) = self.mean_layers(nodes).filter(|_| !nodes.is_empty()) else { return Vec::new() };
        let factors: Vec<Vec<f64>> = nodes
            .iter()
            .map(|node| {
                self.thicknesses(node.x)
                    .iter()
                    .zip(mean.thicknesses())
                    .map(|(h, mean)| (h / mean).clamp(1.0 / 3.0, 3.0))
                    .collect()
            })
            .collect();
        // Under the last refractor the ground moves with it, unstretched.
        let moved = |depth: f64, factors: &[f64]| {
            let above = |(layer, factor): (usize, &f64)| {
                (factor - 1.0) * (depth - mean.depth(layer)).clamp(0.0, mean.thicknesses()[layer])
            };
            depth + factors.iter().enumerate().map(above).sum::<f64>()
        };
        let line = |(layer, thickness): (usize, &f64)| {
            let factor =
                |own: &[f64]| (moved(layers.depth(layer + 1), own) - moved(layers.depth(layer), own)) / thickness;
            Polyline::new(nodes.iter().zip(&factors).map(|(node, own)| Point::new(node.x, factor(own))).collect())
        };
        layers.thicknesses().iter().enumerate().filter_map(line).collect()
    }

    /// The thickness of each layer but the last under `x`, in metres.
    pub fn thicknesses(&self, x: f64) -> Vec<f64> {
        (1..self.slowness.len()).fold(Vec::new(), |mut above, refractor| {
            above.push(self.thickness_from(&above, self.delay(refractor, x), self.slowness[refractor]));
            above
        })
    }
}

/// The x of the geophones, and of the shots beyond them, at least `spacing` apart; two or more.
fn nodes(picks: &Picks, spacing: f64) -> Vec<f64> {
    let receivers = picks.survey.receivers();
    let span = receivers[0].x..=receivers[receivers.len() - 1].x;
    let beyond = picks.survey.shots().iter().filter(|shot| !span.contains(&shot.x));
    let mut nodes: Vec<f64> = receivers.iter().chain(beyond).map(|station| station.x).collect();
    nodes.sort_by(f64::total_cmp);
    let last = nodes[nodes.len() - 1];
    nodes.dedup_by(|next, kept| *next - *kept <= spacing);
    if nodes.len() < 2 || nodes[nodes.len() - 1] < last {
        nodes.push(last.max(nodes[nodes.len() - 1] + spacing.max(1e-6)));
    }
    nodes
}
