//! Perceptually uniform colour scales and their bars.

use crate::Figure;
use crate::panel::INK;
use crate::ticks::{self, Unit};

/// A map from values to colours.
pub(crate) struct Scale {
    pub colours: colorous::Gradient,
    pub range: (f64, f64),
    pub logarithmic: bool,
    pub quantity: &'static str,
    pub unit: Unit,
}

impl Scale {
    /// A scale of positive values: logarithmic if they span more than a factor of three.
    pub fn positive(colours: colorous::Gradient, (low, high): (f64, f64), quantity: &'static str, unit: Unit) -> Self {
        let range = if high > 1.001 * low { (low, high) } else { (0.98 * low, 1.02 * low) };
        Self { colours, range, logarithmic: high > 3.0 * low, quantity, unit }
    }

    fn fraction(&self, value: f64) -> f64 {
        let (low, high) = self.range;
        let fraction =
            if self.logarithmic { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) };
        fraction.clamp(0.0, 1.0)
    }

    pub fn colour(&self, value: f64) -> [u8; 3] {
        self.colours.eval_continuous(self.fraction(value)).as_array()
    }

    /// Draws the scale upright, with its top left corner at `[left, top]`.
    pub fn bar(&self, figure: &mut Figure, [left, top]: [f64; 2], height: f64) {
        let (right, bottom) = (left + 16.0, top + height);
        figure.picture([left, top, right - left, height], |[_, y]| {
            Some(self.colours.eval_continuous((bottom - y) / height).as_array())
        });
        let mut lines = vec![vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]];
        for value in if self.logarithmic { ticks::logarithmic(self.range) } else { ticks::linear(self.range, 7.0) } {
            let y = bottom - height * self.fraction(value);
            lines.push(vec![[right, y], [right + 4.0, y]]);
            figure.text([right + 7.0, y + 4.5], "start", &self.unit.number(value));
        }
        figure.lines(lines, INK);
        figure.upright_text([right + 68.0, top + 0.5 * height], &self.unit.label(self.quantity));
    }
}

/// A colour most of the way to white.
pub(crate) fn faded(colour: [u8; 3]) -> [u8; 3] {
    colour.map(|channel| 255 - (f64::from(255 - channel) * 0.3) as u8)
}
