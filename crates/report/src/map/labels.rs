//! Contours, with labels along them that are clear of the stations and of each other.

use super::Plot;
use crate::field::{evenly, pieces};
use crate::lettering::{LABEL_SIZE, TEXT_SIZE, text_width};
use crate::linework::Contour;
use crate::rays::simplified_to;
use crate::{Figure, Scale};

/// The distance between the points at which a contour is looked at, in figure units like all here.
const STEP: f64 = 2.0;
/// A label is tried at one in this many of them.
const STRIDE: usize = 4;
/// A shorter contour is a crumb, and is left out.
const SHORTEST: f64 = 14.0;
/// A contour has a label for about each stretch of this length: two across a page.
const REPEAT: f64 = 450.0;
/// How far a contour may stray from the middle of its label.
const MOST_BEND: f64 = 2.5;
/// The gap between a label and a station or another label.
const CLEARANCE: f64 = 4.0;
/// How far a label moves along its contour to get off one point of another line.
const PER_POINT_COVERED: f64 = 25.0;
/// The golden section, whose multiples put the labels of neighbouring contours furthest apart.
const STAGGER: f64 = 0.382;
/// How far a drawn contour may stray, which irons out the steps of the lattice.
const TOLERANCE: f64 = 0.2;

type Position = [f64; 2];

fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A few letters, turned to any angle.
pub(super) struct Label {
    pub centre: Position,
    /// The unit vector along the text, which never points left.
    direction: [f64; 2],
    pub half_width: f64,
    text: String,
}

impl Label {
    pub fn level(centre: Position, text: &str) -> Self {
        let half_width = 0.5 * text_width(text) * LABEL_SIZE / TEXT_SIZE + STEP;
        Self { centre, direction: [1.0, 0.0], half_width, text: text.to_owned() }
    }

    /// The label at a point of an evenly stepped `line`, if that is long and straight enough there.
    fn along(line: &[Position], index: usize, text: &str) -> Option<Self> {
        let label = Self::level(line[index], text);
        let reach = (label.half_width / STEP).ceil() as usize;
        let stretch = line.get(index.checked_sub(reach)?..=index + reach)?;
        let (from, to) = (stretch[0], stretch[2 * reach]);
        let chord = distance(from, to).copysign(to[0] - from[0]);
        let label = Self { direction: [0, 1].map(|axis| (to[axis] - from[axis]) / chord), ..label };
        let is_straight = stretch.iter().all(|&point| label.local(point)[1].abs() <= MOST_BEND);
        (is_straight && chord.abs() > label.half_width).then_some(label)
    }

    /// How far `point` is along the text and across it, from its centre.
    fn local(&self, point: Position) -> [f64; 2] {
        let ([x, y], [cosine, sine]) = ([point[0] - self.centre[0], point[1] - self.centre[1]], self.direction);
        [x * cosine + y * sine, y * cosine - x * sine]
    }

    fn covers(&self, point: Position, clearance: f64) -> bool {
        let [along, across] = self.local(point);
        along.abs() < self.half_width + clearance && across.abs() < 0.5 * LABEL_SIZE + clearance
    }

    /// Points along its top and its bottom, closer together than any label is high.
    pub fn rim(&self) -> Vec<Position> {
        let ([x, y], [cosine, sine]) = (self.centre, self.direction);
        let alongs = evenly((-self.half_width, self.half_width), (2.0 * self.half_width / LABEL_SIZE) as usize + 1);
        let at = |along: f64, across: f64| [x + along * cosine - across * sine, y + along * sine + across * cosine];
        alongs.into_iter().flat_map(|along| [-0.5, 0.5].map(|side| at(along, side * LABEL_SIZE))).collect()
    }

    /// A white patch to go under it, where a heavy line would show between its letters.
    fn draw_backing(&self, figure: &mut Figure) {
        let reach = (self.half_width - 0.5 * LABEL_SIZE).max(0.5 * STEP);
        let ends = [-reach, reach].map(|along| [0, 1].map(|axis| self.centre[axis] + along * self.direction[axis]));
        figure.lines([ends], &format!(r#"stroke="white" stroke-width="{LABEL_SIZE}" stroke-linecap="round""#));
    }

    pub fn draw(&self, figure: &mut Figure, class: &str) {
        let degrees = self.direction[1].atan2(self.direction[0]).to_degrees();
        figure.rimmed_text(self.centre, degrees, LABEL_SIZE, class, &self.text);
    }
}

/// Points along `line`, [`STEP`] apart, and its end.
fn stepped(line: &[Position]) -> Vec<Position> {
    let (mut points, mut ahead) = (Vec::new(), 0.0);
    for pair in line.windows(2) {
        let length = distance(pair[0], pair[1]);
        while ahead < length {
            points.push([0, 1].map(|axis| pair[0][axis] + (pair[1][axis] - pair[0][axis]) * ahead / length));
            ahead += STEP;
        }
        ahead -= length;
    }
    points.extend(line.last());
    points
}

impl Plot<'_> {
    /// Draws `contours` over the colours of `scale`. Whatever their labels must avoid is to be drawn first.
    pub fn contours(&mut self, contours: &[Contour], scale: &Scale) {
        let placed = |contour: &Contour| -> Vec<Vec<Position>> {
            let lines = contour.lines.iter().map(|line| stepped(&self.map.placed(line)));
            lines.filter(|line| line.len() as f64 * STEP >= SHORTEST).collect()
        };
        let levels: Vec<Vec<Vec<Position>>> = contours.iter().map(placed).collect();

        let [left, top, width, height] = self.map.panel.frame;
        let in_frame = |[x, y]: Position| (left..=left + width).contains(&x) && (top..=top + height).contains(&y);
        let heavy = self.busy.iter().flat_map(|line| pieces(line, in_frame));
        let heavy: Vec<Position> = heavy.flat_map(|line| stepped(&line)).step_by(STRIDE).collect();

        let mut labels: Vec<Label> = Vec::new();
        for (level, contour) in contours.iter().enumerate() {
            let others = levels.iter().enumerate().filter(|other| other.0 != level).flat_map(|other| other.1);
            let busy: Vec<Position> = others.flatten().step_by(STRIDE).chain(&heavy).copied().collect();
            let text = scale.unit.short_number(contour.velocity);
            for line in &levels[level] {
                let stretches = (line.len() as f64 * STEP / REPEAT).round().max(1.0);
                for stretch in 0..stretches as usize {
                    let aim = (stretch as f64 + (STAGGER * (level + 1) as f64).fract()) / stretches;
                    let label = self.best_label(line, aim, &text, &busy, &labels);
                    self.taken.extend(label.iter().flat_map(Label::rim));
                    labels.extend(label);
                }
            }
        }

        for (contour, lines) in contours.iter().zip(&levels) {
            let is_free = |point: Position| !labels.iter().any(|label| label.covers(point, 0.0));
            let smoothed = |piece: Vec<Position>| {
                let points: Vec<_> = piece.into_iter().map(Into::into).collect();
                simplified_to(&points, TOLERANCE).into_iter().map(|point| [point.x, point.z])
            };
            let ink = if scale.is_dark(contour.velocity) { "white" } else { "black" };
            let style = format!(r#"fill="none" stroke="{ink}" stroke-opacity="0.65" stroke-width="0.7""#);
            self.ground.lines(lines.iter().flat_map(|line| pieces(line, is_free)).map(smoothed), &style);
        }
        for label in &labels {
            if heavy.iter().any(|&point| label.covers(point, 0.0)) {
                label.draw_backing(&mut self.margin);
            }
            label.draw(&mut self.margin, "contour");
        }
    }

    /// The free place on `line` that is nearest the fraction `aim` of its length and covers least that is `busy`.
    fn best_label(
        &self,
        line: &[Position],
        aim: f64,
        text: &str,
        busy: &[Position],
        labels: &[Label],
    ) -> Option<Label> {
        let cost = |index: usize, label: &Label| {
            let covered = busy.iter().filter(|&&point| label.covers(point, 0.0)).count();
            STEP * (index as f64 - aim * line.len() as f64).abs() + PER_POINT_COVERED * covered as f64
        };
        let is_near_aim = |index: &usize| STEP * (*index as f64 - aim * line.len() as f64).abs() < REPEAT;
        let places = (0..line.len()).step_by(STRIDE).filter(is_near_aim);
        let mut candidates: Vec<(f64, Label)> = places
            .filter_map(|index| Label::along(line, index, text).map(|label| (cost(index, &label), label)))
            .collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        candidates.into_iter().map(|candidate| candidate.1).find(|label| {
            let repeats = |other: &Label| other.text == text && distance(other.centre, label.centre) < 0.5 * REPEAT;
            label.rim().into_iter().all(|point| self.map.ground_at(point).is_some())
                && !self.taken.iter().any(|&point| label.covers(point, CLEARANCE))
                && !labels.iter().any(repeats)
        })
    }
}
