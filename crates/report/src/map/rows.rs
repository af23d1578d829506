//! The rows of numbers under a long section.

use seistomo_model::Point;
use seistomo_model::statistics::round_step;
use seistomo_site::round_places;

use super::{LEFT, Plot};
use crate::lettering::{TEXT_SIZE, text_width};
use crate::panel::INK;

/// The height of a row.
const HEIGHT: f64 = 22.0;
/// The room beside a heading or a number.
const PADDING: f64 = 8.0;
/// The numbers are sized at so many places along the line.
const SAMPLES: u32 = 20;
/// The lines that lead from the ground down to the numbers.
const DROP: &str = r##"fill="none" stroke="#222" stroke-opacity="0.3" stroke-width="0.5""##;

/// A heading, and what stands under each x.
pub(crate) struct Row<'a> {
    pub heading: String,
    pub entry: Box<dyn Fn(f64) -> String + 'a>,
}

impl Row<'_> {
    /// How far a map must be moved right for the headings of these `rows`, and their height.
    pub fn room(rows: &[Self]) -> [f64; 2] {
        [(headings_width(rows) + PADDING - LEFT).max(0.0), HEIGHT * rows.len() as f64]
    }
}

fn headings_width(rows: &[Row<'_>]) -> f64 {
    rows.iter().map(|row| text_width(&row.heading) + 2.0 * PADDING).fold(0.0, f64::max)
}

impl Plot<'_> {
    /// Puts `rows` in place of the axis of distance, at round distances as close as their numbers allow.
    pub fn rows(&mut self, rows: &[Row<'_>]) {
        let (map, unit) = (self.map, self.map.unit());
        let ([left, top, width, height], (first, last)) = (map.panel.frame, map.window.distances_in(map.grid));
        let (start, right, bottom) = (left - headings_width(rows), left + width, top + height);
        let level = |row: usize| bottom + HEIGHT * row as f64;
        let baseline = |row: usize| level(row) + 0.5 * HEIGHT + 0.35 * TEXT_SIZE;
        let Some(chainage) = rows.len().checked_sub(1) else { return };

        let widest = |x: f64| rows.iter().map(|row| text_width(&(row.entry)(x))).fold(0.0, f64::max);
        let samples = round_places((first, last), unit.1 * round_step((last - first) / unit.1 / f64::from(SAMPLES)));
        let spacing = samples.map(widest).fold(0.0, f64::max) + PADDING;
        let step = unit.1 * round_step(spacing * map.window.size()[0] / width / unit.1);
        for x in round_places((first, last), step) {
            let ground = map.place(Point::new(x, map.grid.surface_at(x)));
            let half = 0.5 * widest(x) + 0.25 * PADDING;
            // A number at an end is moved in from the rule there.
            let at = ground[0].min(right - half).max(left + half);
            if (at - ground[0]).abs() > step * width / map.window.size()[0] - spacing + 0.5 * PADDING {
                continue;
            }
            self.upper.lines([[ground, [ground[0], bottom]]], DROP);
            self.margin.lines((0..=chainage).map(|row| [[ground[0], level(row)], [ground[0], level(row) + 3.0]]), INK);
            for (index, row) in rows.iter().enumerate() {
                self.margin.text([at, baseline(index)], "middle", &(row.entry)(x));
            }
        }
        for (index, row) in rows.iter().enumerate() {
            self.margin.text([start + PADDING, baseline(index)], "start", &row.heading);
        }
        let across = (0..=rows.len()).map(|row| [[start, level(row)], [right, level(row)]]);
        let down = [start, left, right].map(|x| [[x, bottom], [x, level(rows.len())]]);
        self.margin.lines(across.chain(down), INK);
        self.rows_height = Some(level(rows.len()) - bottom);
    }
}
