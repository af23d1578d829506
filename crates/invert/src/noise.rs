//! The noise of the picks, as their residuals show it: its size, its growth with offset, and how much of it
//! neighbours share.

use seistomo_model::Survey;
use seistomo_model::statistics::{CAUCHY_WIDTH, cauchy_weight, median, robust_spread};

use crate::Problem;
use crate::algebra::vector::from_fn;

/// Σ w² z² / Σ w² for standard normal z with their Cauchy weights w. By the squares, a far mispick adds nothing.
const WEIGHTED_VARIANCE: f64 = 0.733;
/// Noise is not taken to be below this fraction of the median time: a grid fits no better.
pub const LEAST_RELATIVE_NOISE: f64 = 0.002;
/// Standard deviation of the rise of log noise over the longest offset.
const TREND_DEVIATION: f64 = 0.7;
/// A mean of many picks has the variance of independent ones times 1 + 2 Σ ρₖ over the lags k. Only the first two
/// lags can be measured, since the fit absorbs the longer ones. A picker follows a wavelet over some seven
/// traces, which makes the sum this many times their mean.
const SHARED_TRACES: f64 = 7.0;
const LAGS: usize = 2;
/// Pickers share a small part of their error with the next trace. Residuals that are correlated by much more than
/// this are ground that is not yet fitted. Taken for noise, they would excuse the fit from ever explaining them.
const PICKER_CORRELATION: f64 = 0.25;

/// σᵢ = `size` · (eᵢ / median e) · exp(`trend` · (offset − `centre`)), for stated errors e.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    /// The standard deviation of a usual pick, in seconds.
    pub size: f64,
    /// The least size that it may be found to have.
    least: f64,
    /// Whether its size is known already, and stays.
    is_held: bool,
    /// The stated error of a usual pick, in seconds; zero if only the ratios of the stated errors are read.
    stated: f64,
    /// Whether large residuals are taken for mispicks, and down-weighted.
    is_robust: bool,
    /// Whether the trend and the correlation are measured too.
    seeks_pattern: bool,
    /// The correlation of neighbours in a gather.
    correlation: f64,
    trend: f64,
    centre: f64,
}

impl Noise {
    /// Independent noise whose size is to be measured, and is at least `least` seconds.
    pub fn unknown(least: f64, is_robust: bool) -> Self {
        let (size, seeks_pattern) = (f64::INFINITY, false);
        Self {
            size,
            least,
            is_held: false,
            stated: 0.0,
            is_robust,
            seeks_pattern,
            correlation: 0.0,
            trend: 0.0,
            centre: 0.0,
        }
    }

    /// The same, but it may grow with offset and be shared by neighbours.
    pub fn with_pattern(self) -> Self {
        Self { seeks_pattern: true, ..self }
    }

    /// This noise for the stated errors of `problem`, which it never claims to be better than. Its pattern is held.
    pub fn settled(self, problem: &Problem) -> Self {
        let stated = usual_error(problem);
        let size = if self.size.is_finite() { self.size } else { stated };
        Self { size, least: size.min(stated), stated, seeks_pattern: false, ..self }
    }

    /// The same noise, which is not measured again.
    pub fn held(self) -> Self {
        Self { is_held: true, ..self }
    }

    /// The standard deviation of each pick of `problem`, in seconds.
    pub(crate) fn of_picks(&self, problem: &Problem) -> Vec<f64> {
        let usual = usual_error(problem);
        let growth = |pick: usize| (self.trend * (problem.picks.survey.offset(pick) - self.centre)).exp();
        from_fn(problem.errors.len(), |pick| self.size * (problem.errors[pick] / usual) * growth(pick))
    }

    /// How many picks together are worth one independent pick of this size. Larger stated errors raise it too.
    pub(crate) fn inflation(&self) -> f64 {
        let shared = self.correlation * (-(self.correlation / PICKER_CORRELATION).powi(2)).exp();
        (1.0 + SHARED_TRACES * shared).max((self.stated / self.size).powi(2))
    }

    /// The inflation for a posterior. Whatever the fit has left, noise or not, limits what the picks can show.
    pub(crate) fn cautious_inflation(&self) -> f64 {
        self.inflation().max(1.0 + SHARED_TRACES * self.correlation)
    }

    /// The factor by which a posterior weighs the squares of the picks, if their stated errors are no larger.
    pub(crate) fn caution(&self) -> f64 {
        self.inflation() / self.cautious_inflation()
    }

    /// Its size over that of the stated errors; infinite if none are stated.
    pub fn excess(&self) -> f64 {
        self.size / self.stated
    }

    /// What a residual of `z` standard deviations adds to the misfit: c² ln(1 + z²/c²) if it is robust, and else z².
    pub(crate) fn cost(&self, z: f64) -> f64 {
        if self.is_robust { CAUCHY_WIDTH.powi(2) * (z / CAUCHY_WIDTH).powi(2).ln_1p() } else { z * z }
    }

    /// Its size, raised by what residuals of so many standard `deviations` cost. The logarithm of this is their mean
    /// negative log likelihood, so a fit gains nothing by taking more picks for mispicks.
    pub(crate) fn misfit(&self, deviations: impl ExactSizeIterator<Item = f64>) -> f64 {
        let count = deviations.len() as f64;
        self.size * (0.5 * deviations.map(|z| self.cost(z)).sum::<f64>() / count).exp()
    }

    /// The weight of such a residual, relative to plain least squares.
    pub(crate) fn weight(&self, z: f64) -> f64 {
        if self.is_robust { cauchy_weight(z) } else { 1.0 }
    }

    /// Brings it up to date with the `residuals` of a fit that determines so many `parameters`.
    ///
    /// It starts large and falls as the fit improves, so early steps are smooth and only true outliers stay
    /// down-weighted. With its pattern held, the result does not depend on earlier calls.
    pub(crate) fn measure(&mut self, problem: &Problem, residuals: &[f64], parameters: f64) {
        if self.is_held {
            return;
        }
        let left = (residuals.len() as f64 - parameters).max(1.0) / residuals.len() as f64;
        let levelled = Self { size: 1.0, ..*self }.normalised(problem, residuals);
        let (usual_time, spread) =
            rayon::join(|| median(problem.picks.times.iter().copied()), || robust_spread(levelled.iter().copied()));
        let least = self.least.max(LEAST_RELATIVE_NOISE * usual_time.unwrap_or(0.0)).max(f64::EPSILON);
        self.size = spread.unwrap_or(0.0).max(least);
        // The size and the robust weights depend on each other, and soon agree.
        let mut before = f64::INFINITY;
        while (self.size / before - 1.0).abs() > LEAST_RELATIVE_NOISE {
            before = self.size;
            let (mut squares, mut weights) = (0.0, 0.0);
            for z in levelled.iter().map(|residual| residual / self.size) {
                squares += (self.weight(z) * z).powi(2);
                weights += self.weight(z).powi(2) * if self.is_robust { WEIGHTED_VARIANCE } else { 1.0 };
            }
            self.size = (self.size * (squares / (weights * left)).sqrt()).max(least);
        }
        if self.seeks_pattern {
            self.measure_pattern(problem, residuals);
        }
    }

    /// Brings the trend and the correlation up to date. Each residual counts by its robust weight.
    fn measure_pattern(&mut self, problem: &Problem, residuals: &[f64]) {
        let survey = &problem.picks.survey;
        let tamed: Vec<f64> =
            self.normalised(problem, residuals).into_iter().map(|z| z * cauchy_weight(z).sqrt()).collect();
        let variance = tamed.iter().map(|z| z * z).sum::<f64>() / tamed.len() as f64;
        if !variance.is_normal() {
            return;
        }
        // One step of Fisher scoring for the slope of ln σ.
        self.centre = (0..survey.len()).map(|pick| survey.offset(pick)).sum::<f64>() / survey.len() as f64;
        let belief = (survey.longest_offset() / TREND_DEVIATION).powi(2);
        let (mut score, mut information) = (-belief * self.trend, belief);
        for (pick, z) in tamed.iter().enumerate() {
            let lever = survey.offset(pick) - self.centre;
            score += lever * (z * z / variance - 1.0);
            information += 2.0 * lever * lever;
        }
        self.trend += score / information;
        self.correlation = (neighbours_product(survey, &tamed) / variance).clamp(0.0, 1.0);
    }

    fn normalised(&self, problem: &Problem, residuals: &[f64]) -> Vec<f64> {
        residuals.iter().zip(self.of_picks(problem)).map(|(residual, error)| residual / error).collect()
    }
}

fn usual_error(problem: &Problem) -> f64 {
    median(problem.errors.iter().copied()).unwrap_or(1.0)
}

/// The mean product of `values` that are up to [`LAGS`] traces apart in a gather.
fn neighbours_product(survey: &Survey, values: &[f64]) -> f64 {
    let (mut sum, mut count) = (0.0, 0_usize);
    for gather in survey.gathers() {
        for lag in 1..=LAGS {
            for (&a, &b) in gather.iter().zip(gather.iter().skip(lag)) {
                sum += values[a] * values[b];
                count += 1;
            }
        }
    }
    sum / count.max(1) as f64
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StandardNormal;
    use seistomo_model::{Grid, Picks, Point};
    use seistomo_rays::{Method, Tracer};

    use super::*;

    #[test]
    fn the_size_the_trend_and_the_correlation_of_made_noise_are_found() {
        let at = |x: i32| Point::new(f64::from(x), 0.0);
        let survey = Survey::new((0..60).flat_map(|shot| (1..=100).map(move |step| (at(shot), at(shot + step)))));
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let white: Vec<f64> = (0..survey.len() + 3).map(|_| random.sample(StandardNormal)).collect();
        // Means of four have correlations of 3/4 and 2/4 at the first two lags.
        let residual = |pick: usize| {
            5e-4 * white[pick..pick + 4].iter().sum::<f64>() * (0.01 * (survey.offset(pick) - 50.5)).exp()
        };
        let residuals: Vec<f64> = (0..survey.len()).map(residual).collect();
        let problem = Problem {
            grid: Grid::regular(Point::default(), [1, 1], [1.0, 1.0]).unwrap(),
            errors: vec![1.0; survey.len()],
            counts: Vec::new(),
            picks: Picks { times: vec![0.05; survey.len()], survey, errors: None },
            tracer: Tracer::new(Method::Straight),
        };
        let mut noise = Noise::unknown(0.0, true).with_pattern();
        for _ in 0..12 {
            noise.measure(&problem, &residuals, 0.0);
        }
        assert!((noise.size / 1e-3 - 1.0).abs() < 0.06, "{noise:?}");
        assert!((noise.trend - 0.01).abs() < 0.002 && (noise.correlation - 0.625).abs() < 0.05, "{noise:?}");
    }

    #[test]
    fn a_tight_fit_that_gives_up_a_tenth_of_the_picks_is_the_worse() {
        let of = |size: f64, far: f64| {
            let deviations = (0..100).map(|pick| if pick < 10 { far } else { 1.0 });
            Noise { size, ..Noise::unknown(0.0, true) }.misfit(deviations)
        };
        // exp(4.5 ln(1 + z²/9)), with the mean of that logarithm over the picks.
        assert!((of(1.0, 1.0) - (10.0_f64 / 9.0).powf(4.5)).abs() < 1e-12);
        assert!((of(0.5, 12.0) - 0.5 * (10.0_f64 / 9.0).powf(4.05) * 17.0_f64.powf(0.45)).abs() < 1e-12);
        assert!(of(0.5, 12.0) > of(1.0, 1.0));
    }
}
