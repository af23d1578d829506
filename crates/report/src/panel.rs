//! A pair of axes within a figure.

use crate::Figure;
use crate::lettering::{TEXT_SIZE, TITLE_SIZE, text_width};
use crate::ticks::{self, Unit};

pub(crate) const INK: &str = r##"fill="none" stroke="#222" stroke-width="1""##;

/// A rectangle of a figure, and the ranges of the data that it shows.
#[derive(Clone, Copy)]
pub(crate) struct Panel {
    /// Left, top, width and height.
    pub frame: [f64; 4],
    pub x: (f64, f64),
    pub y: (f64, f64),
}

/// A range widened by a few percent, and never empty.
pub(crate) fn padded((low, high): (f64, f64)) -> (f64, f64) {
    let margin = 0.04 * (high - low).max(1e-3 * high.abs()).max(1e-15);
    if low <= high { (low - margin, high + margin) } else { (0.0, 1.0) }
}

impl Panel {
    /// Where a datum is in the figure.
    pub fn place(&self, x: f64, y: f64) -> [f64; 2] {
        let [left, top, width, height] = self.frame;
        [left + width * (x - self.x.0) / (self.x.1 - self.x.0), top + height * (self.y.1 - y) / (self.y.1 - self.y.0)]
    }

    /// The datum at a position in the figure.
    pub fn datum(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [left, top, width, height] = self.frame;
        [self.x.0 + (x - left) / width * (self.x.1 - self.x.0), self.y.1 - (y - top) / height * (self.y.1 - self.y.0)]
    }

    /// Draws the frame, the ticks, the two (quantity, unit) labels and the title.
    pub fn axes(&self, figure: &mut Figure, title: &str, x_axis: (&str, Unit), y_axis: (&str, Unit)) {
        self.draw(figure, Some(x_axis), y_axis, 0.0);
        if !title.is_empty() {
            figure.sized_text([self.frame[0], self.frame[1] - 11.0], "start", TITLE_SIZE, title);
        }
    }

    /// The frame and the upright axis alone.
    pub fn upright_axis(&self, figure: &mut Figure, y_axis: (&str, Unit)) {
        self.draw(figure, None, y_axis, 0.0);
    }

    /// The frame and the axes of a map, whose coordinates have three digits more than most numbers.
    pub fn map_axes(&self, figure: &mut Figure, x_axis: (&str, Unit), y_axis: (&str, Unit)) {
        self.draw(figure, Some(x_axis), y_axis, text_width("000"));
    }

    /// `longer` is the room that each number needs beyond the usual.
    fn draw(&self, figure: &mut Figure, x_axis: Option<(&str, Unit)>, y_axis: (&str, Unit), longer: f64) {
        let [left, top, width, height] = self.frame;
        let (right, bottom) = (left + width, top + height);
        let mut lines = vec![vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]];
        if let Some((quantity, unit)) = x_axis {
            for value in unit.ticks(self.x, |range| ticks::linear(range, width / (60.0 + longer))) {
                let x = self.place(value, 0.0)[0];
                lines.push(vec![[x, bottom], [x, bottom + 5.0]]);
                figure.text([x, bottom + 20.0], "middle", &unit.number(value));
            }
            figure.text([left + 0.5 * width, bottom + 41.0], "middle", &unit.label(quantity));
        }
        let rising = (self.y.0.min(self.y.1), self.y.0.max(self.y.1));
        for value in y_axis.1.ticks(rising, |range| ticks::linear(range, height / (32.0 + 2.0 * longer))) {
            let y = self.place(0.0, value)[1];
            lines.push(vec![[left - 5.0, y], [left, y]]);
            // Where there is no other axis, rows of numbers begin.
            if x_axis.is_some() || bottom - y > 0.5 * TEXT_SIZE {
                figure.text([left - 8.0, y + 4.5], "end", &y_axis.1.number(value));
            }
        }
        figure.lines(lines, INK);
        figure.upright_text([left - 58.0 - longer, top + 0.5 * height], &y_axis.1.label(y_axis.0));
    }
}
