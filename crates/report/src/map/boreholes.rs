//! Boreholes, with their names, their logs and the depths at which they met a velocity; and crossing lines.

use seistomo_model::Point;

use super::labels::Label;
use super::{LINE, Plot};
use crate::colour::hex;
use crate::field::{evenly, interpolate};
use crate::lettering::{LABEL_SIZE, TEXT_SIZE, text_width};
use crate::panel::INK;
use crate::{Borehole, CrossingLine, Figure, Scale};

const HOLE: [&str; 2] =
    [r#"fill="none" stroke="white" stroke-width="3.6""#, r#"fill="none" stroke="black" stroke-width="1.6""#];
const LEADER: &str = r#"fill="none" stroke="white" stroke-width="1" stroke-dasharray="3 2""#;
/// Half the width of a log, and of the bar at a known depth.
const HALF_WIDTHS: (f64, f64) = (4.5, 7.0);
/// How far a hole stands above the ground, so that its name is clear of the stations.
const COLLAR: f64 = 10.0;
/// The height of each slice of a log: too little to be seen.
const SLICE: f64 = 1.0;

impl Plot<'_> {
    /// Draws the boreholes, with their logs in the colours of `scale`.
    pub fn boreholes(&mut self, scale: &Scale) {
        let map = self.map;
        let (left, right) = map.window.distances_in(map.grid);
        let mut shown: Vec<&Borehole> =
            map.annotations.boreholes.iter().filter(|borehole| (left..=right).contains(&borehole.x)).collect();
        shown.sort_by(|a, b| a.x.total_cmp(&b.x));
        let mut names = Vec::new();
        for borehole in &shown {
            let at = |depth: f64| map.place(Point::new(borehole.x, map.grid.surface_at(borehole.x) - depth));
            let ([x, collar], [_, bottom]) = (at(0.0), at(borehole.depth()));
            HOLE.iter().for_each(|style| self.upper.lines([[[x, collar - COLLAR], [x, bottom]]], style));
            for log in &borehole.logs {
                let rows: Vec<[f64; 2]> = log.iter().map(|&[depth, velocity]| [at(depth)[1], velocity]).collect();
                draw_log(&mut self.upper, x, &rows, scale, map.panel.frame);
            }
            for &(depth, velocity) in &borehole.tops {
                self.known_depth(
                    at(depth),
                    &velocity.map_or("rock".into(), |velocity| scale.unit.short_number(velocity)),
                );
            }
            let [_, top, _, height] = map.panel.frame;
            let shaft = evenly((collar.max(top), bottom.min(top + height)), (height / LABEL_SIZE) as usize + 1);
            self.taken.extend(shaft.iter().flat_map(|&y| [[x - HALF_WIDTHS.0, y], [x + HALF_WIDTHS.0, y]]));
            names.push((borehole.label(map.style), [x, (collar - COLLAR).clamp(top, top + height)]));
        }
        if !shown.is_empty() {
            self.key.symbol("Borehole", |symbol, [x, y]| {
                let (reach, half) = (0.4 * LINE, HALF_WIDTHS.1);
                symbol
                    .lines([[[x, y - reach], [x, y + reach]], [[x - half, y + reach], [x + half, y + reach]]], HOLE[1]);
            });
        }
        names.extend(self.crossings());
        self.names(&names);
    }

    /// Draws the depth that each crossing line has, with its band. Returns their names, each with its foot.
    fn crossings(&mut self) -> Vec<(String, [f64; 2])> {
        let (map, mut names) = (self.map, Vec::new());
        for CrossingLine { name, x, found } in &map.annotations.crossings {
            let at = |depth: f64| map.place(Point::new(*x, map.grid.surface_at(*x) - depth.min(map.window.depth)));
            let band = found.interval.map(|band| [at(band.low), at(band.high.unwrap_or(f64::INFINITY))]);
            let [across, ground] = at(0.0);
            self.upper.lines([[[across, ground - COLLAR], band.map_or([across, ground], |band| band[0])]], LEADER);
            draw_band(&mut self.upper, band, found.depth.filter(|&depth| depth <= map.window.depth).map(at));
            self.taken.extend(band.into_iter().flatten().chain(found.depth.map(at)));
            names.push((name.clone(), [across, (ground - COLLAR).max(map.panel.frame[1])]));
        }
        if !map.annotations.crossings.is_empty() {
            self.key.symbol("Depth in a crossing line, with its band", |symbol, [x, y]| {
                draw_band(symbol, Some([-0.4, 0.4].map(|reach| [x, y + reach * LINE])), Some([x, y]));
            });
        }
        names
    }

    /// A bar across the hole, and beside it the velocity that was met there.
    fn known_depth(&mut self, [x, y]: [f64; 2], text: &str) {
        let half = HALF_WIDTHS.1;
        HOLE.iter().for_each(|style| self.upper.lines([[[x - half, y], [x + half, y]]], style));
        let mut label = Label::level([x, y], text);
        let [left, _, width, _] = self.map.panel.frame;
        let shift = half + label.half_width;
        label.centre[0] += if x + shift + label.half_width < left + width { shift } else { -shift };
        label.draw(&mut self.upper, "known");
        self.taken.extend(label.rim());
    }

    /// Writes each name over its foot, and above any earlier one that it would touch.
    fn names(&mut self, names: &[(String, [f64; 2])]) {
        let mut placed: Vec<(&str, [f64; 2])> = Vec::new();
        for (name, [x, foot]) in names.iter().filter(|name| !name.0.is_empty()) {
            let touches = |y: f64, (other, [other_x, other_y]): &(&str, [f64; 2])| {
                (other_x - x).abs() < 0.5 * (text_width(name) + text_width(other)) && (other_y - y).abs() < TEXT_SIZE
            };
            let mut y = *foot;
            while placed.iter().any(|other| touches(y, other)) {
                y -= SLICE;
            }
            self.margin.lines([[[*x, *foot], [*x, y]]], INK);
            placed.push((name, [*x, y]));
        }
        // Last, so that no line runs through a name.
        for (name, [x, y]) in placed {
            self.margin.rimmed_text([x, y - 0.5 * TEXT_SIZE], 0.0, TEXT_SIZE, "borehole", name);
        }
    }
}

/// A line between the ends of a `band`, with a dot at its `depth`.
fn draw_band(figure: &mut Figure, band: Option<[[f64; 2]; 2]>, depth: Option<[f64; 2]>) {
    HOLE.iter().for_each(|style| figure.lines(band, style));
    for (colour, diameter) in [("black", 2.0 * HALF_WIDTHS.0), ("white", HALF_WIDTHS.0)] {
        figure.dots(depth, colour, diameter);
    }
}

/// A column at `x` in the colours of `rows` of [height in the figure, velocity], as far as it is within `frame`.
fn draw_log(figure: &mut Figure, x: f64, rows: &[[f64; 2]], scale: &Scale, [_, top, _, height]: [f64; 4]) {
    let half = HALF_WIDTHS.0;
    let rectangle =
        |from: f64, to: f64| [[x - half, from], [x + half, from], [x + half, to], [x - half, to], [x - half, from]];
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return };
    // A log of one row is a square.
    let (from, to) = if last[0] > first[0] { (first[0], last[0]) } else { (first[0] - half, first[0] + half) };
    figure.lines([rectangle(from, to)], HOLE[0]);
    let (start, end) = (from.max(top), to.min(top + height));
    let mut previous = None;
    for y in evenly((start, end), ((end - start) / SLICE) as usize + 1).into_iter().filter(|_| start < end) {
        let colour = scale.colour(interpolate(rows, y));
        // Each slice reaches the bottom, and the next is laid over it.
        if previous.replace(colour) != Some(colour) {
            figure.lines([rectangle(y, end)], &format!(r#"fill="{}""#, hex(colour)));
        }
    }
    figure.lines([rectangle(from, to)], INK);
}
