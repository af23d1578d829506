//! Choosing the shots that together leave the narrowest band.

use rayon::prelude::*;
use seistomo_appraise::DEVIATIONS_PER_HALF_WIDTH;
use seistomo_model::{Grid, Point, Polyline};
use seistomo_strategy::Foresight;

use crate::band::Band;

/// The most times that each chosen shot is moved to the best place that the others leave. A third moves none far.
const SWEEPS: usize = 2;

/// Some shots, in turn.
pub(crate) struct Selection {
    /// The place of each, and the variances once it is added.
    pub chosen: Vec<(usize, Vec<f64>)>,
    /// The foresight that has them all.
    pub all: Foresight,
}

/// Turns the variances of a [`Foresight`] into bands.
///
/// A band has a part that shots narrow, whose variance is foreseen, and a rest that they leave: the doubt between a
/// jump, a ramp and a hidden layer. The two add as squares, and to the band of the result.
pub(crate) struct Narrowing<'a> {
    now: &'a Band,
    grid: &'a Grid,
    /// The foreseen variance at each place of the band, with no further shot.
    first: Vec<f64>,
    /// The mean band falls by the ratio that the variances give, to this power.
    power: f64,
}

impl<'a> Narrowing<'a> {
    /// For the band as it is `now`, and the `foresight` in the columns of `grid` to which no shot has been added.
    pub fn new(now: &'a Band, grid: &'a Grid, foresight: &Foresight) -> Self {
        let mut narrowing = Self { now, grid, first: Vec::new(), power: 1.0 };
        narrowing.first = narrowing.at_places(foresight.variances());
        narrowing
    }

    fn at_places(&self, variances: &[f64]) -> Vec<f64> {
        let point = |(column, &variance): (usize, &f64)| Point::new(self.grid.middle(column), variance);
        let line = Polyline::new(variances.iter().enumerate().map(point).collect()).unwrap_or(Polyline::level(0.0));
        self.now.x.iter().map(|&x| line.at(x)).collect()
    }

    /// The band that goes with these `variances`.
    pub fn band(&self, variances: &[f64]) -> Band {
        let variances = self.at_places(variances);
        let linear = self.now.map(|place, now| narrowed(now, self.first[place], variances[place]));
        let ratio = linear.mean() / self.now.mean();
        linear.map(|_, own| if ratio > 0.0 { own * ratio.powf(self.power - 1.0) } else { own })
    }

    /// The same with every gain scaled, so that a mean band of `linear` becomes one of `settled`. Places keep their rank.
    pub fn scaled(self, linear: f64, settled: f64) -> Self {
        let power = (settled / self.now.mean()).ln() / (linear / self.now.mean()).ln();
        Self { power: if power.is_finite() { power } else { 1.0 }, ..self }
    }

    /// The mean band if each of `shots` alone were added to `foresight`; infinite for one that cannot be weighed.
    pub fn with_each(&self, foresight: &Foresight, shots: &[usize]) -> Vec<f64> {
        let band = |&shot: &usize| foresight.variances_with(shot).map_or(f64::INFINITY, |left| self.band(&left).mean());
        shots.par_iter().map(band).collect()
    }

    /// The one of `shots` that leaves the narrowest band.
    fn best(&self, foresight: &Foresight, shots: &[usize]) -> Option<usize> {
        self.with_each(foresight, shots).into_iter().zip(shots).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| *best.1)
    }

    /// `count` of the `shots`, each the best once those before it are added to `none`.
    fn in_turn(&self, none: &Foresight, mut shots: Vec<usize>, count: usize) -> Option<Selection> {
        let (mut chosen, mut last) = (Vec::new(), None);
        for _ in 0..count {
            let best = self.best(last.as_ref().unwrap_or(none), &shots)?;
            let next = last.as_ref().unwrap_or(none).with(best)?;
            shots.retain(|&shot| shot != best);
            chosen.push((best, next.variances().to_vec()));
            last = Some(next);
        }
        Some(Selection { chosen, all: last? })
    }

    /// The best `count` of these `places`.
    ///
    /// Taken one at a time, the first would halve the line and the second only one half. So each is then moved to
    /// where it does most with the others in place. They are in the order in which they gain most.
    pub fn choose(&self, none: &Foresight, places: &[usize], count: usize) -> Option<Selection> {
        let Selection { chosen: first, mut all } = self.in_turn(none, places.to_vec(), count)?;
        let mut chosen: Vec<usize> = first.into_iter().map(|shot| shot.0).collect();
        for index in (0..SWEEPS).flat_map(|_| 0..count) {
            let others = all.without(chosen[index])?;
            let free: Vec<usize> =
                places.iter().copied().filter(|place| *place == chosen[index] || !chosen.contains(place)).collect();
            let best = self.best(&others, &free)?;
            if best != chosen[index] {
                (chosen[index], all) = (best, others.with(best)?);
            }
        }
        self.in_turn(none, chosen, count)
    }
}

/// The half-width that is `now` once the foreseen variance has gone from `before` to `after`. If that variance alone
/// would make a wider band, the band is all of that kind, and shrinks in proportion.
fn narrowed(now: f64, before: f64, after: f64) -> f64 {
    let gained = if before > 0.0 { (1.0 - after / before).clamp(0.0, 1.0) } else { 0.0 };
    (now * now - gained * (DEVIATIONS_PER_HALF_WIDTH.powi(2) * before).min(now * now)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shots_narrow_only_their_part_of_a_band() {
        let variance = |half_width: f64| (half_width / DEVIATIONS_PER_HALF_WIDTH).powi(2);
        assert!((narrowed(5.0, variance(4.0), 0.0) - 3.0).abs() < 1e-12);
        assert!((narrowed(5.0, variance(8.0), variance(4.0)) - 2.5).abs() < 1e-12);
        assert_eq!(narrowed(5.0, 0.0, 0.0), 5.0);
    }
}
