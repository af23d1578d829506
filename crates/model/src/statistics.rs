//! Summaries of samples, most of them robust to outliers.

/// Standard deviation of a normal distribution per unit of median absolute deviation.
const SIGMA_PER_MAD: f64 = 1.4826;
/// A residual of this many errors has half weight in the robust misfit.
pub const CAUCHY_WIDTH: f64 = 3.0;

/// The value that `fraction` (0 to 1) of the sample lies below, interpolated. `None` if it is empty.
pub fn quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let position = fraction * values.len().checked_sub(1)? as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = rest.iter().copied().min_by(f64::total_cmp).unwrap_or(below);
    Some(below + position.fract() * (above - below))
}

/// The middle value. `None` if the sample is empty.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// Standard deviation about zero, from the median absolute value. `None` if the sample is empty.
pub fn robust_spread(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    Some(SIGMA_PER_MAD * median(values.into_iter().map(f64::abs))?)
}

/// The weight, relative to least squares, of a residual of this many standard `errors` in the robust misfit.
pub fn cauchy_weight(errors: f64) -> f64 {
    1.0 / (1.0 + (errors / CAUCHY_WIDTH).powi(2))
}

/// Root mean square; zero if the sample is empty.
pub fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0_usize), |(sum, n), v| (sum + v * v, n + 1));
    (sum / count.max(1) as f64).sqrt()
}

/// The least and greatest value; (∞, −∞) if the sample is empty.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let empty = (f64::INFINITY, f64::NEG_INFINITY);
    values.into_iter().fold(empty, |(low, high), v| (low.min(v), high.max(v)))
}

/// `value` rounded to `digits` significant digits, so that it reads well in a job file.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// The least of 1, 2 or 5 times a power of ten that is at least `rough`.
pub fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= rough).unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_match_worked_values() {
        assert_eq!(median([4.0, 1.0, 3.0, 2.0]), Some(2.5));
        assert_eq!(median([]), None);
        assert_eq!(quantile([0.0, 10.0, 20.0], 1.0), Some(20.0));
        assert_eq!(robust_spread([-1.0, 1.0, 1e9]), Some(1.4826));
        assert_eq!(rms([1.0, -7.0]), 5.0);
        assert_eq!(rounded(0.001_234_5, 3), 0.001_23);
    }
}
