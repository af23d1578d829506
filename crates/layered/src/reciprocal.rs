//! A reversed pair of shots: the generalised reciprocal method, and plus-minus, its case XY = 0.

use seistomo_model::statistics::extent;
use seistomo_model::{Picks, Point, Polyline};

use crate::TimeTerms;

/// The fewest geophones that must record the refractor from both shots.
const LEAST_OVERLAP: usize = 3;
/// Of a long line, only pairs this many shots apart or fewer are tried.
const MOST_SHOTS_APART: usize = 200;

/// Two shots that record the deepest refractor from opposite sides.
#[derive(Clone, Debug)]
pub struct ReversedPair {
    /// The left shot and the right one.
    pub shots: [Point; 2],
    /// The time from one to the other along the refractor, in seconds.
    pub reciprocal_time: f64,
    /// The time (as `z`) against x of each shot's picks on the refractor.
    times: [Polyline; 2],
}

fn span(times: &Polyline) -> (f64, f64) {
    extent([times.points().first(), times.points().last()].into_iter().flatten().map(|point| point.x))
}

fn within(times: &Polyline, x: f64) -> Option<f64> {
    (span(times).0..=span(times).1).contains(&x).then(|| times.at(x))
}

impl ReversedPair {
    /// The shots numbered `chosen`, or else the two that share the longest stretch of the refractor.
    pub fn find(picks: &Picks, terms: &TimeTerms, chosen: Option<[usize; 2]>) -> Option<Self> {
        let (survey, refractor) = (&picks.survey, terms.slowness.len() - 1);
        let side = |gather: &Vec<usize>, sense: f64| {
            let ahead = |pick: usize| sense * (survey.ends(pick).1.x - survey.ends(pick).0.x) > 0.0;
            let own = gather.iter().filter(|&&pick| ahead(pick) && terms.first_arrival(picks, pick).0 == refractor);
            Polyline::new(own.map(|&pick| Point::new(survey.ends(pick).1.x, picks.times[pick])).collect())
        };
        let sides: Vec<_> = survey.gathers().iter().map(|gather| [side(gather, 1.0), side(gather, -1.0)]).collect();
        let overlap = |&[left, right]: &[usize; 2]| {
            let (Some(forward), Some(back)) = (&sides[left][0], &sides[right][1]) else { return 0 };
            forward.points().iter().filter(|point| within(back, point.x).is_some()).count()
        };
        let all = (0..sides.len()).flat_map(|a| (a + 1..sides.len().min(a + MOST_SHOTS_APART)).map(move |b| [a, b]));
        let [left, right] = chosen.or_else(|| all.max_by_key(overlap))?;
        if refractor == 0 || overlap(&[left, right]) < LEAST_OVERLAP {
            return None;
        }

        let shots = [survey.shots()[left], survey.shots()[right]];
        let times = [sides[left][0].clone()?, sides[right][1].clone()?];
        // Each shot's time at the geophone nearest the other, carried on to it by the time terms.
        let carried = |own: usize| {
            let (other, (first, last)) = (shots[1 - own], span(&times[own]));
            let nearest = Point::new(other.x.clamp(first, last), other.z);
            times[own].at(nearest.x) + terms.time(refractor, (shots[own], other))
                - terms.time(refractor, (shots[own], nearest))
        };
        Some(Self { shots, reciprocal_time: 0.5 * (carried(0) + carried(1)), times })
    }

    /// The distance XY between two geophones whose rays leave the refractor at one point:
    /// 2 Σ hⱼ tan θⱼ, for the layers midway between the shots.
    pub fn optimum_distance(&self, terms: &TimeTerms) -> f64 {
        let p = terms.slowness[terms.slowness.len() - 1];
        let thicknesses = terms.thicknesses(0.5 * (self.shots[0].x + self.shots[1].x));
        thicknesses.iter().zip(&terms.slowness).map(|(h, s)| 2.0 * h * p / (s * s - p * p).sqrt()).sum()
    }

    /// The refractor's slowness, and its delay under each of `stations` that a shot reaches.
    ///
    /// With Y = G + XY/2 and X = G − XY/2, the slope of t_V = (t_AY − t_BX + t_AB)/2 is the slowness s,
    /// and the delay is (t_AY + t_BX − t_AB − s XY)/2. Where only one shot reaches, the straight line
    /// through t_V stands in for the other.
    pub fn delays(&self, stations: &[f64], xy: f64) -> Option<(f64, Vec<Option<f64>>)> {
        let times = |x: f64| (within(&self.times[0], x + 0.5 * xy), within(&self.times[1], x - 0.5 * xy));
        let analysis = |&x: &f64| Some((x, 0.5 * (times(x).0? - times(x).1? + self.reciprocal_time)));
        let points: Vec<(f64, f64)> = stations.iter().filter_map(analysis).collect();
        let mean = |term: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(term).sum::<f64>() / points.len() as f64;
        let (x0, t0) = (mean(&|point| point.0), mean(&|point| point.1));
        let slowness = mean(&|(x, t)| (x - x0) * (t - t0)) / mean(&|(x, _)| (x - x0).powi(2));
        let delay = |&x: &f64| {
            let line = t0 + slowness * (x - x0);
            // At the ends of the spread, X or Y falls just beyond the last geophone.
            let carried = |own: usize, sense: f64| {
                let (at, (first, last)) = (x + sense * 0.5 * xy, span(&self.times[own]));
                within(&self.times[own], x)
                    .map(|_| self.times[own].at(at) + sense * slowness * (at - at.clamp(first, last)))
            };
            let sum = match (times(x).0.or_else(|| carried(0, 1.0)), times(x).1.or_else(|| carried(1, -1.0))) {
                (Some(forward), Some(back)) => 0.5 * (forward + back - self.reciprocal_time),
                (Some(forward), None) => forward - line,
                (None, Some(back)) => back - self.reciprocal_time + line,
                (None, None) => return None,
            };
            Some(sum - 0.5 * slowness * xy)
        };
        (slowness > 0.0).then(|| (slowness, stations.iter().map(delay).collect()))
    }
}
