//! Perceptually uniform colour scales and their bars.

use seistomo_model::statistics::quantile;

use crate::figure::pixel_centres;
use crate::panel::INK;
use crate::ticks::{self, Unit};
use crate::{Figure, Style};

/// A map from values to colours.
pub struct Scale {
    colours: colorous::Gradient,
    pub(crate) range: (f64, f64),
    logarithmic: bool,
    quantity: &'static str,
    pub(crate) unit: Unit,
    /// The names of the values −1, 0 and 1, if those are all that it has.
    classes: Option<[&'static str; 3]>,
}

impl Scale {
    /// A scale of positive values: logarithmic if they span more than a factor of three.
    fn positive(colours: colorous::Gradient, (low, high): (f64, f64), quantity: &'static str, unit: Unit) -> Self {
        let range = if high > 1.001 * low { (low, high) } else { (0.98 * low, 1.02 * low) };
        Self { colours, range, logarithmic: high > 3.0 * low, quantity, unit, classes: None }
    }

    /// The scale of these velocities, unless `style` fixes its ends.
    pub fn velocity(velocities: impl Iterator<Item = f64> + Clone, style: Style, kilometres: bool) -> Self {
        let at = |fraction: f64| quantile(velocities.clone(), fraction).unwrap_or(1.0);
        let [low, high] = style.velocity_range.unwrap_or_else(|| [at(0.005), at(0.995)]);
        let scale = Self::positive(colorous::VIRIDIS, (low, high), "Velocity", Unit::velocity(high, kilometres));
        // In the crust, what matters is among the high velocities.
        Self { logarithmic: scale.logarithmic && !kilometres, ..scale }
    }

    /// The scale of these ray densities, none of which is zero.
    pub fn density(densities: impl Iterator<Item = f64> + Clone) -> Self {
        let [low, high] = [0.02, 0.995].map(|fraction| quantile(densities.clone(), fraction).unwrap_or(1.0));
        let unit = if high < 0.5 { Unit("km/km²", 1e-3) } else { Unit("m/m²", 1.0) };
        Self::positive(colorous::INFERNO, (low.max(1e-3 * high), high), "Ray density", unit)
    }

    /// A scale from zero to about the greatest of `values`, which are in `unit`.
    pub fn from_zero(quantity: &'static str, unit: &'static str, values: impl Iterator<Item = f64>) -> Self {
        let range = (0.0, quantile(values, 0.995).unwrap_or(1.0).max(1e-9));
        Self { colours: colorous::CIVIDIS, range, logarithmic: false, quantity, unit: Unit(unit, 1.0), classes: None }
    }

    /// A scale from red through white at zero to blue, of `values` in `unit`. It reaches at least 1.
    pub fn signed(quantity: &'static str, unit: &'static str, values: impl Iterator<Item = f64>) -> Self {
        Self::diverging(quantity, Unit(unit, 1.0), values, 1.0)
    }

    /// The same for a `unit` of any size, reaching at least `least`.
    pub(crate) fn diverging(quantity: &'static str, unit: Unit, values: impl Iterator<Item = f64>, least: f64) -> Self {
        let most = quantile(values.map(f64::abs), 0.99).unwrap_or(least).max(least);
        Self { colours: colorous::RED_BLUE, range: (-most, most), logarithmic: false, quantity, unit, classes: None }
    }

    /// Red, yellow and blue for the values −1, 0 and 1, which have these names.
    pub fn classes(names: [&'static str; 3]) -> Self {
        Self {
            colours: colorous::RED_YELLOW_BLUE,
            range: (-1.5, 1.5),
            logarithmic: false,
            quantity: "",
            unit: Unit::NONE,
            classes: Some(names),
        }
    }

    pub(crate) fn ticks(&self) -> Vec<f64> {
        if self.logarithmic { ticks::logarithmic(self.range) } else { ticks::linear(self.range, 8.0) }
    }

    fn fraction(&self, value: f64) -> f64 {
        let (low, high) = self.range;
        let fraction =
            if self.logarithmic { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) };
        fraction.clamp(0.0, 1.0)
    }

    pub(crate) fn colour(&self, value: f64) -> [u8; 3] {
        self.colours.eval_continuous(self.fraction(value)).as_array()
    }

    /// Draws the scale upright, with its top left corner at `[left, top]`.
    pub(crate) fn bar(&self, figure: &mut Figure, [left, top]: [f64; 2], height: f64) {
        let (right, bottom) = (left + 16.0, top + height);
        if let Some(names) = self.classes {
            for (name, value) in names.into_iter().zip([-1.0, 0.0, 1.0]) {
                let ([r, g, b], y) = (self.colour(value), top + 30.0 - 24.0 * value);
                let swatch = [[left, y], [right, y], [right, y + 16.0], [left, y + 16.0], [left, y]];
                figure.lines([swatch], &format!(r##"fill="#{r:02x}{g:02x}{b:02x}" stroke="#222""##));
                figure.text([right + 7.0, y + 13.0], "start", name);
            }
            return;
        }
        let frame = [left, top, right - left, height];
        let colours = pixel_centres(frame).map(|[_, y]| self.colours.eval_continuous((bottom - y) / height));
        figure.picture(frame, "bar", colours.map(|colour| [colour.r, colour.g, colour.b, 255]));
        let mut lines = vec![vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]];
        for value in self.ticks() {
            let y = bottom - height * self.fraction(value);
            lines.push(vec![[right, y], [right + 4.0, y]]);
            figure.text([right + 7.0, y + 4.5], "start", &self.unit.number(value));
        }
        figure.lines(lines, INK);
        figure.upright_text([right + 68.0, top + 0.5 * height], &self.unit.label(self.quantity));
    }
}
