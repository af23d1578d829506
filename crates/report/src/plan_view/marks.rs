//! The symbols and the names on a plan.

use std::f64::consts::TAU;

use seistomo_model::statistics::round_step;

use crate::Figure;
use crate::lettering::{TEXT_SIZE, text_width};
use crate::panel::INK;
use crate::ticks::Unit;

/// The radius of a symbol.
const RADIUS: f64 = 7.0;
/// The gap between a symbol and its name.
const GAP: f64 = 4.0;
/// The directions in which a name is tried.
const DIRECTIONS: u32 = 16;
/// The least length of the scale bar, which is divided into so many parts.
const BAR: (f64, u32) = (90.0, 2);

/// A ring, which is red and crossed out unless the lines there `agree`.
pub(super) fn crossing(figure: &mut Figure, [x, y]: [f64; 2], agree: bool) {
    for (colour, width) in [("white", 4.0), (if agree { "#222" } else { "#d7191c" }, 2.0)] {
        let style = format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#);
        figure.add(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{RADIUS}" {style}/>"#));
        let diagonals = [-RADIUS, RADIUS].map(|rise| [[x - RADIUS, y - rise], [x + RADIUS, y + rise]]);
        figure.lines(diagonals.into_iter().filter(|_| !agree), &style);
    }
}

/// A diamond of this `colour`.
pub(super) fn borehole(figure: &mut Figure, [x, y]: [f64; 2], colour: &str) {
    let corners =
        [[x, y - RADIUS], [x + RADIUS, y], [x, y + RADIUS], [x - RADIUS, y], [x, y - RADIUS], [x + RADIUS, y]];
    figure.lines([corners], r#"fill="none" stroke="white" stroke-width="4""#);
    figure.lines([corners], &format!(r#"fill="{colour}" stroke="black" stroke-width="1.6""#));
}

/// An arrow about a position, half filled, with its letter.
pub(super) fn north_arrow(figure: &mut Figure, [x, y]: [f64; 2]) {
    let (tip, notch, foot) = (y - RADIUS, y + 3.0 * RADIUS, y + 4.0 * RADIUS);
    for (side, colour) in [(-RADIUS, "#222"), (RADIUS, "white")] {
        figure.lines(
            [[[x, tip], [x + side, foot], [x, notch], [x, tip]]],
            &format!(r##"fill="{colour}" stroke="#222""##),
        );
    }
    figure.text([x, tip - GAP], "middle", "N");
}

/// A bar of a round length that starts at a position, for so many figure units to a metre.
pub(super) fn scale_bar(figure: &mut Figure, [x, y]: [f64; 2], magnification: f64, unit: Unit) {
    let length = round_step(BAR.0 / magnification / unit.1) * unit.1;
    let at = |part: u32| x + magnification * length * f64::from(part) / f64::from(BAR.1);
    for part in 0..BAR.1 {
        let corners = [[at(part), y], [at(part + 1), y], [at(part + 1), y + GAP], [at(part), y + GAP], [at(part), y]];
        figure.lines([corners], if part % 2 == 0 { r##"fill="#222" stroke="#222""## } else { INK });
    }
    figure.text([x, y - GAP], "middle", "0");
    figure.text([at(BAR.1), y - GAP], "middle", &format!("{} {}", unit.number(length), unit.0));
}

/// Writes names where they cover least.
pub(super) struct Names {
    frame: [f64; 4],
    taken: Vec<[f64; 2]>,
}

impl Names {
    pub fn within(frame: [f64; 4]) -> Self {
        Self { frame, taken: Vec::new() }
    }

    pub fn holds(&self, [x, y]: [f64; 2]) -> bool {
        let [left, top, width, height] = self.frame;
        (left..=left + width).contains(&x) && (top..=top + height).contains(&y)
    }

    pub fn avoid(&mut self, positions: impl Iterator<Item = [f64; 2]>) {
        self.taken.extend(positions);
    }

    /// Writes `text` beside a symbol, as near to any `side` of it as is free.
    pub fn write(&mut self, figure: &mut Figure, [x, y]: [f64; 2], side: Option<[f64; 2]>, text: &str) {
        let half = [0.5 * text_width(text), 0.5 * TEXT_SIZE];
        let first = side.map_or(0.0, |[across, down]| down.atan2(across));
        // Turns of none, one to the left, one to the right, two to the left, and so on.
        let turns = (1..=DIRECTIONS).map(|rank| f64::from(rank / 2) * if rank % 2 == 0 { 1.0 } else { -1.0 });
        let centre = |turn: f64| {
            let (down, across) = (first + TAU * turn / f64::from(DIRECTIONS)).sin_cos();
            [x + across * (RADIUS + 2.0 * GAP + half[0]), y + down * (RADIUS + 2.0 * GAP + half[1])]
        };
        let cost = |at: &[f64; 2]| {
            let covers = |point: &&[f64; 2]| (0..2).all(|axis| (point[axis] - at[axis]).abs() < half[axis] + RADIUS);
            let is_outside = [-half[0], half[0]].iter().any(|reach| !self.holds([at[0] + reach, at[1]]));
            (is_outside, self.taken.iter().filter(covers).count())
        };
        let at = turns.map(centre).min_by_key(cost).unwrap_or([x, y]);
        let backing = format!(
            r#"stroke="white" stroke-opacity="0.85" stroke-width="{}" stroke-linecap="round""#,
            TEXT_SIZE + GAP
        );
        let reach = (half[0] - GAP).max(0.1);
        figure.lines([[[at[0] - reach, at[1]], [at[0] + reach, at[1]]]], &backing);
        figure.rimmed_text(at, 0.0, TEXT_SIZE, "name", text);
        let steps = (half[0] / RADIUS).ceil() as i32;
        self.avoid((-steps..=steps).map(|step| [at[0] + half[0] * f64::from(step) / f64::from(steps.max(1)), at[1]]));
    }
}
