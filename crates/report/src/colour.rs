//! Colour scales and their bars.

use seistomo_model::statistics::{extent, quantile};

use crate::lettering::TEXT_SIZE;
use crate::panel::INK;
use crate::ticks::{self, Unit};
use crate::{ColourMap, Figure, Style};

/// The shades of a scale that is drawn as polygons: more than the eye tells apart.
const SHADES: usize = 96;
/// The colours of the classes −1, 0 and 1, which differ in lightness too.
const CLASSES: [[u8; 3]; 3] = [[230, 120, 50], [255, 250, 205], [30, 60, 130]];
/// The weights of red, green and blue in the luma of ITU-R BT.601, and the luma under which black lines are lost.
const LUMA: ([f64; 3], f64) = ([0.299, 0.587, 0.114], 100.0);

/// A colour as SVG writes it.
pub(crate) fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A `range` widened to whole units, so that differences of centimetres do not take all the colours.
fn at_least_a_unit((low, high): (f64, f64), Unit(_, size): Unit) -> (f64, f64) {
    if low <= high { (size * (low / size).floor(), size * ((high / size).floor() + 1.0)) } else { (0.0, size) }
}

/// A map from values to colours.
#[derive(Clone)]
pub struct Scale {
    colours: colorous::Gradient,
    pub(crate) range: (f64, f64),
    logarithmic: bool,
    quantity: &'static str,
    pub(crate) unit: Unit,
    /// The names of the values −1, 0 and 1, if those are all that it has.
    classes: Option<[&'static str; 3]>,
    /// The rising values at which its colour changes, if it does so in steps.
    steps: Vec<f64>,
}

impl Scale {
    /// A scale whose colours are in proportion to its values.
    fn linear(colours: colorous::Gradient, range: (f64, f64), quantity: &'static str, unit: Unit) -> Self {
        Self { colours, range, logarithmic: false, quantity, unit, classes: None, steps: Vec::new() }
    }

    /// A scale of positive values: logarithmic if they span more than a factor of three.
    fn positive(colours: colorous::Gradient, (low, high): (f64, f64), quantity: &'static str, unit: Unit) -> Self {
        let range = if high > 1.001 * low { (low, high) } else { (0.98 * low, 1.02 * low) };
        Self { logarithmic: high > 3.0 * low, ..Self::linear(colours, range, quantity, unit) }
    }

    /// The same colours in `steps`, with one for all the values between two of those.
    pub(crate) fn stepped(&self, steps: Vec<f64>) -> Self {
        Self { steps, ..self.clone() }
    }

    /// A scale of this `range` of depths, which grows darker downwards. No colour of it is one that fading gives.
    pub(crate) fn depth(range: (f64, f64), unit: Unit) -> Self {
        let (least, most) = at_least_a_unit(range, unit);
        Self::linear(colorous::PLASMA, (most, least), "Depth", unit)
    }

    /// A scale of this `range` of elevations.
    pub(crate) fn level(range: (f64, f64), unit: Unit) -> Self {
        Self::linear(colorous::PLASMA, at_least_a_unit(range, unit), "Elevation", unit)
    }

    /// The scale of these velocities on a line of this `length`, unless `style` fixes its ends.
    pub fn velocity(velocities: impl Iterator<Item = f64> + Clone, style: Style, length: f64) -> Self {
        let at = |fraction: f64| quantile(velocities.clone(), fraction).unwrap_or(1.0);
        let [low, high] = style.velocity_range.unwrap_or_else(|| [at(0.005), at(0.995)]);
        let colours = match style.colour_map {
            ColourMap::Viridis => colorous::VIRIDIS,
            ColourMap::Cividis => colorous::CIVIDIS,
            ColourMap::Rainbow => colorous::TURBO,
            ColourMap::Grey => colorous::GREYS,
        };
        let scale = Self::positive(colours, (low, high), "Velocity", style.velocity(high, length));
        // In the crust, what matters is among the high velocities.
        Self { logarithmic: scale.logarithmic && Unit::length(length).1 == 1.0, ..scale }
    }

    /// The scale of these ray densities, none of which is zero.
    pub fn density(densities: impl Iterator<Item = f64> + Clone, style: Style) -> Self {
        let [low, high] = [0.02, 0.995].map(|fraction| quantile(densities.clone(), fraction).unwrap_or(1.0));
        let unit = match style.plain_units().0 {
            Unit("ft", foot) => Unit("ft/ft²", 1.0 / foot),
            _ if high < 0.5 => Unit("km/km²", 1e-3),
            _ => Unit("m/m²", 1.0),
        };
        Self::positive(colorous::INFERNO, (low.max(1e-3 * high), high), "Ray density", unit)
    }

    /// A scale of these `values` of a ratio, from dry and stiff in yellow to wet and soft in blue.
    pub(crate) fn ratio(quantity: &'static str, values: &[f64]) -> Self {
        /// It spans at least this much, so that an even ratio is not drawn as a pattern.
        const LEAST_SPAN: f64 = 1.3;
        let [low, high] = [0.01, 0.99].map(|fraction| quantile(values.iter().copied(), fraction).unwrap_or(1.0));
        let range = (low.min(high / LEAST_SPAN), high.max(f64::EPSILON));
        Self::linear(colorous::YELLOW_GREEN_BLUE, range, quantity, Unit::NONE)
    }

    /// A scale from zero to about the greatest of `values`, which are in `unit`.
    pub fn from_zero(quantity: &'static str, unit: &'static str, values: impl Iterator<Item = f64>) -> Self {
        let range = (0.0, quantile(values, 0.995).unwrap_or(1.0).max(1e-9));
        Self::linear(colorous::CIVIDIS, range, quantity, Unit(unit, 1.0))
    }

    /// A scale from red through white at zero to blue, of `values` in `unit`. It reaches at least 1.
    pub fn signed(quantity: &'static str, unit: &'static str, values: impl Iterator<Item = f64>) -> Self {
        Self::diverging(quantity, Unit(unit, 1.0), values, 1.0)
    }

    /// The same for a `unit` of any size, reaching at least `least`.
    pub(crate) fn diverging(quantity: &'static str, unit: Unit, values: impl Iterator<Item = f64>, least: f64) -> Self {
        let most = quantile(values.map(f64::abs), 0.99).unwrap_or(least).max(least);
        Self::linear(colorous::RED_BLUE, (-most, most), quantity, unit)
    }

    /// Orange, cream and dark blue for the values −1, 0 and 1, which have these names.
    pub fn classes(names: [&'static str; 3]) -> Self {
        Self { classes: Some(names), ..Self::linear(colorous::RED_YELLOW_BLUE, (-1.5, 1.5), "", Unit::NONE) }
    }

    pub(crate) fn ticks(&self) -> Vec<f64> {
        if !self.steps.is_empty() {
            return self.steps.clone();
        }
        self.unit.ticks(extent([self.range.0, self.range.1]), |range| {
            if self.logarithmic { ticks::logarithmic(range) } else { ticks::linear(range, 8.0) }
        })
    }

    /// The number of its colours.
    fn shade_count(&self) -> usize {
        if self.steps.is_empty() { SHADES } else { self.steps.len() + 1 }
    }

    /// How far up its bar `value` is, or the step that holds it begins.
    fn fraction(&self, value: f64) -> f64 {
        if !self.steps.is_empty() {
            return self.steps.partition_point(|&step| step <= value) as f64 / self.shade_count() as f64;
        }
        let (low, high) = self.range;
        let fraction =
            if self.logarithmic { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) };
        fraction.clamp(0.0, 1.0)
    }

    pub(crate) fn colour(&self, value: f64) -> [u8; 3] {
        match self.classes {
            Some(_) => CLASSES[usize::from(value >= 0.0) + usize::from(value > 0.0)],
            None if self.steps.is_empty() => self.colours.eval_continuous(self.fraction(value)).as_array(),
            None => self.shade(self.steps.partition_point(|&step| step <= value)),
        }
    }

    /// Whether a line on the colour of `value` had better be white.
    pub(crate) fn is_dark(&self, value: f64) -> bool {
        self.colour(value).into_iter().zip(LUMA.0).map(|(part, weight)| f64::from(part) * weight).sum::<f64>() < LUMA.1
    }

    /// The colour of the shade that has this `number`.
    pub(crate) fn shade(&self, number: usize) -> [u8; 3] {
        self.colours.eval_continuous((number as f64 + 0.5) / self.shade_count() as f64).as_array()
    }

    /// The value at which each of its shades begins, and its colour. The first holds all that is lower too.
    pub(crate) fn shades(&self) -> impl Iterator<Item = (f64, [u8; 3])> {
        let (low, high) = self.range;
        let start = move |number: usize| match (number, number as f64 / SHADES as f64) {
            (0, _) => 0.0,
            _ if !self.steps.is_empty() => self.steps[number - 1],
            (_, fraction) if self.logarithmic => low * (high / low).powf(fraction),
            (_, fraction) => low + fraction * (high - low),
        };
        (0..self.shade_count()).map(move |number| (start(number), self.shade(number)))
    }

    /// Draws the scale upright, with its top left corner at `[left, top]`.
    pub(crate) fn bar(&self, figure: &mut Figure, [left, top]: [f64; 2], height: f64) {
        let (right, bottom) = (left + 16.0, top + height);
        if let Some(names) = self.classes {
            for (name, value) in names.into_iter().zip([-1.0, 0.0, 1.0]) {
                let (colour, y) = (hex(self.colour(value)), top + 30.0 - 24.0 * value);
                let swatch = [[left, y], [right, y], [right, y + 16.0], [left, y + 16.0], [left, y]];
                figure.lines([swatch], &format!(r##"fill="{colour}" stroke="#222""##));
                figure.text([right + 7.0, y + 13.0], "start", name);
            }
            return;
        }
        // Each shade reaches the top, and the next is laid over it.
        for shade in 0..self.shade_count() {
            let from = bottom - height * shade as f64 / self.shade_count() as f64;
            let style = format!(r#"fill="{}""#, hex(self.shade(shade)));
            figure.lines([[[left, from], [right, from], [right, top], [left, top]]], &style);
        }
        let mut lines = vec![vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]];
        let mut last_written = f64::INFINITY;
        for value in self.ticks() {
            let y = bottom - height * self.fraction(value);
            lines.push(vec![[right, y], [right + 4.0, y]]);
            if (last_written - y).abs() >= TEXT_SIZE {
                figure.text([right + 7.0, y + 4.5], "start", &self.unit.number(self.unit.rounded(value, 6)));
                last_written = y;
            }
        }
        figure.lines(lines, INK);
        figure.upright_text([right + 68.0, top + 0.5 * height], &self.unit.label(self.quantity));
    }
}
