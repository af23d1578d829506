//! Round numbers for axes, and the units that read best.

use seistomo_model::statistics::{round_step, rounded};

/// A unit for display: its symbol, and its size in SI units.
#[derive(Clone, Copy)]
pub(crate) struct Unit(pub &'static str, pub f64);

impl Unit {
    pub const NONE: Self = Self("", 1.0);

    pub fn time(largest: f64) -> Self {
        let units = [(2.0, Self("s", 1.0)), (1e-5, Self("ms", 1e-3)), (1e-6, Self("µs", 1e-6))];
        units.into_iter().find(|(least, _)| largest.abs() >= *least).map_or(Self("ns", 1e-9), |(_, unit)| unit)
    }

    pub fn length(largest: f64) -> Self {
        if largest.abs() >= 5000.0 { Self("km", 1e3) } else { Self("m", 1.0) }
    }

    /// Radar velocities read best in m/ns.
    pub fn velocity(largest: f64, kilometres: bool) -> Self {
        if largest >= 1e6 {
            Self("m/ns", 1e9)
        } else if kilometres {
            Self("km/s", 1e3)
        } else {
            Self("m/s", 1.0)
        }
    }

    pub fn label(self, quantity: &str) -> String {
        if self.0.is_empty() { quantity.to_owned() } else { format!("{quantity} ({})", self.0) }
    }

    pub fn number(self, value: f64) -> String {
        (rounded(value / self.1, 9) + 0.0).to_string().replace('-', "−")
    }

    /// The same to four digits, for a value that may have been round in another unit.
    pub fn short_number(self, value: f64) -> String {
        self.number(self.rounded(value, 4))
    }

    /// `value` with so many `digits` in this unit.
    pub fn rounded(self, value: f64, digits: usize) -> f64 {
        rounded(value / self.1, digits) * self.1
    }

    /// The values in a range that `ticks` finds round in this unit.
    pub fn ticks(self, (low, high): (f64, f64), ticks: impl Fn((f64, f64)) -> Vec<f64>) -> Vec<f64> {
        ticks((low / self.1, high / self.1)).into_iter().map(|tick| tick * self.1).collect()
    }
}

/// A time to three digits, in the unit that reads best.
pub fn format_time(seconds: f64) -> String {
    let unit = Unit::time(if seconds == 0.0 { 1e-3 } else { seconds });
    format!("{} {}", rounded(seconds / unit.1, 3), unit.0)
}

/// A length to three digits, in the unit that reads best.
pub fn format_length(metres: f64) -> String {
    let unit = Unit::length(metres);
    format!("{} {}", rounded(metres / unit.1, 3), unit.0)
}

/// An area to three digits, in the unit that reads best.
pub fn format_area(square_metres: f64) -> String {
    let unit = if square_metres >= 1e6 { Unit("km²", 1e6) } else { Unit("m²", 1.0) };
    format!("{} {}", rounded(square_metres / unit.1, 3), unit.0)
}

/// At most about `most` round values from `low` to `high`.
pub(crate) fn linear((low, high): (f64, f64), most: f64) -> Vec<f64> {
    let step = round_step((high - low) / most.max(2.5));
    ((low / step).ceil() as i64..=(high / step + 1e-9).floor() as i64)
        .take(100)
        .map(|count| count as f64 * step)
        .collect()
}

/// Round values that are about evenly spread on a logarithmic scale.
pub(crate) fn logarithmic((low, high): (f64, f64)) -> Vec<f64> {
    let factors: &[f64] = match high / low {
        ..4.0 => return linear((low, high), 6.0),
        ..40.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        ..1000.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let powers = (low.log10().floor() as i32..=high.log10().ceil() as i32).map(|power| 10_f64.powi(power));
    powers
        .flat_map(|power| factors.iter().map(move |factor| factor * power))
        .filter(|value| (low..=high).contains(value))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_inside_the_range() {
        assert_eq!(linear((-3.0, 47.0), 6.0), [0.0, 10.0, 20.0, 30.0, 40.0]);
        assert_eq!(logarithmic((400.0, 2500.0)), [500.0, 700.0, 1000.0, 1500.0, 2000.0]);
    }

    #[test]
    fn units_suit_the_size() {
        assert_eq!([7.3049e-4, 31.78, 8e-10].map(format_time), ["0.73 ms", "31.8 s", "0.8 ns"]);
        assert_eq!([12.34, 41_000.0].map(format_length), ["12.3 m", "41 km"]);
    }
}
