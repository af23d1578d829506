//! The symbols and the sentences under a map.

use super::{LEFT, LINE};
use crate::Figure;
use crate::lettering::text_width;

pub(super) const HATCHING: &str = r##"fill="none" stroke="#555" stroke-opacity="0.55" stroke-width="0.6""##;
/// The width of a symbol, and half the height of one that is an area.
const SYMBOL: (f64, f64) = (22.0, 6.0);
/// The gap after a symbol, and after an entry.
const GAPS: (f64, f64) = (6.0, 16.0);

/// Entries in order. A symbol is drawn to the right of the origin.
#[derive(Clone, Default)]
pub(crate) struct Key(Vec<(Option<Figure>, String)>);

impl Key {
    /// Adds a symbol that `draw` puts at the position that it is given.
    pub fn symbol(&mut self, text: &str, draw: impl FnOnce(&mut Figure, [f64; 2])) {
        let mut symbol = Figure::new(0.0, 0.0);
        draw(&mut symbol, [0.5 * SYMBOL.0, 0.0]);
        self.0.push((Some(symbol), text.to_owned()));
    }

    /// Adds a line that is drawn in each of `styles` in turn.
    pub fn line(&mut self, styles: &[&str], text: &str) {
        let ends = [[0.0, 0.0], [SYMBOL.0, 0.0]];
        self.symbol(text, |symbol, _| styles.iter().for_each(|style| symbol.lines([ends], style)));
    }

    /// Adds an area, likewise.
    pub fn area(&mut self, style: &str, text: &str) {
        let (width, half) = SYMBOL;
        let corners = [[0.0, -half], [width, -half], [width, half], [0.0, half], [0.0, -half]];
        self.symbol(text, |symbol, _| symbol.lines([corners], style));
    }

    /// Adds an area of this `colour` under hatching.
    pub fn hatched(&mut self, colour: &str, text: &str) {
        self.area(&format!(r#"fill="{colour}""#), text);
        let (width, half) = SYMBOL;
        let stroke = |part: f64| [0.0, 2.0 * half].map(|rise| [part * (width - 2.0 * half) + rise, half - rise]);
        if let Some((Some(symbol), _)) = self.0.last_mut() {
            symbol.lines([0.0, 1.0].map(stroke), HATCHING);
        }
    }

    /// Adds each sentence of `note`.
    pub fn note(&mut self, note: &str) {
        self.0.extend(note.split_inclusive(". ").map(|sentence| (None, sentence.trim().to_owned())));
    }

    /// Puts the entries of `other` first.
    pub fn after(&mut self, other: Self) {
        self.0.splice(0..0, other.0);
    }

    /// Draws it in as many lines as it takes, the first at the height `line`.
    pub fn draw(&self, figure: &mut Figure, mut line: f64) {
        let mut cursor = LEFT;
        for (symbol, text) in &self.0 {
            let indent = if symbol.is_some() { SYMBOL.0 + GAPS.0 } else { 0.0 };
            if cursor + indent + text_width(text) > figure.width() && cursor > LEFT {
                (cursor, line) = (LEFT, line + LINE);
            }
            symbol.iter().for_each(|symbol| figure.insert(symbol, [cursor, line]));
            figure.text([cursor + indent, line + 0.25 * LINE], "start", text);
            cursor += indent + text_width(text) + GAPS.1;
        }
        figure.extend_to(line + LINE);
    }
}
