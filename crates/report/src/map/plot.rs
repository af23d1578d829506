//! A map while it is being drawn, and what finishes it: the stations, the axes, the title and the key.

use seistomo_model::{Point, Survey};

use super::key::Key;
use super::{LINE, Map, OffSection, TOP};
use crate::lettering::{TEXT_SIZE, TITLE_SIZE, text_width, wrapped};
use crate::panel::INK;
use crate::{Figure, Scale};

const WATER: &str = "#d4e8f7";
/// The gap between the frame and the colour bar, and the least height at which a bar can be read.
pub(super) const BAR: (f64, f64) = (18.0, 120.0);
/// How far under the frame the key starts, which leaves room for the axis.
pub(super) const ABOVE_KEY: f64 = 68.0;
/// Marks of stations that are closer than this on average would merge into a bar, and are thinned.
const LEAST_SPACING: f64 = 7.0;
/// Half the width and the height of the mark of a receiver, and the diameter of that of a shot.
const RECEIVER: (f64, f64) = (2.6, 5.5);
const SHOT: f64 = 5.0;
/// The width of the white rim that sets a mark off from dark ground.
const RIM: f64 = 0.7;

/// The layers of one map.
#[derive(Clone)]
pub(crate) struct Plot<'a> {
    pub(super) map: &'a Map<'a>,
    /// What is cut off at the frame.
    pub ground: Figure,
    /// The same, for the heavy lines and the boreholes, which lie over any contours.
    pub(super) upper: Figure,
    /// What is drawn over that, and may leave the frame.
    pub(super) margin: Figure,
    pub key: Key,
    /// Positions that no label may cover.
    pub(super) taken: Vec<[f64; 2]>,
    /// Lines that a label had better not cover.
    pub(super) busy: Vec<Vec<[f64; 2]>>,
    /// The height of any rows of numbers that stand for its axis of distance.
    pub(super) rows_height: Option<f64>,
}

impl<'a> Plot<'a> {
    /// The water, and the bar of `scale`.
    pub(super) fn new(map: &'a Map<'a>, scale: &Scale) -> Self {
        let [left, top, width, height] = map.panel.frame;
        let [mut ground, upper, mut margin] = [(); 3].map(|()| Figure::new(map.figure_width(), 0.0));
        if let Some(water) = map.grid.water() {
            let floor = map.surface().map(|point| Point::new(point.x, point.z.min(water.level)));
            let ends = [map.grid.columns(), 0].map(|edge| Point::new(map.grid.edges()[edge], water.level));
            ground.lines([floor.chain(ends).map(|point| map.place(point))], &format!(r#"fill="{WATER}""#));
        }
        scale.bar(&mut margin, [left + width + BAR.0, top], height.max(BAR.1));
        Self { map, ground, upper, margin, key: Key::default(), taken: Vec::new(), busy: Vec::new(), rows_height: None }
    }

    /// Marks the shots and the receivers of `survey`.
    pub fn stations(&mut self, survey: &Survey) {
        let map = self.map;
        let most = (map.panel.frame[2].max(map.panel.frame[3]) / LEAST_SPACING).ceil() as usize;
        let mut is_thinned = false;
        let mut marks = |stations: &[Point]| -> Vec<[f64; 2]> {
            let shown: Vec<Point> = stations.iter().copied().filter(|&station| map.window.holds(station)).collect();
            is_thinned |= shown.len() > most;
            map.placed(&shown).into_iter().step_by(shown.len().div_ceil(most.max(1)).max(1)).collect()
        };
        let (shots, receivers) = (marks(survey.shots()), marks(survey.receivers()));
        draw_receivers(&mut self.margin, &receivers);
        draw_shots(&mut self.margin, &shots);
        self.taken.extend(receivers.iter().flat_map(|&[x, y]| [[x, y], [x, y - RECEIVER.1]]).chain(shots));

        let mut key = Key::default();
        key.symbol("Shot", |symbol, at| draw_shots(symbol, &[at]));
        key.symbol("Receiver", |symbol, [x, y]| draw_receivers(symbol, &[[x, y + 0.5 * RECEIVER.1]]));
        self.key.after(key);
        self.key.note(if is_thinned { "Not every station is marked." } else { "" });
    }

    /// All that lies within the frame, with the surface.
    pub(super) fn framed(&self) -> Figure {
        let (map, mut ground) = (self.map, self.ground.clone());
        ground.lines([map.surface().map(|point| map.place(point))], INK);
        ground.insert(&self.upper, [0.0; 2]);
        ground.cut_to(map.panel.frame)
    }

    /// Adds the surface, the axes, the `title` and the key, which ends with `note`.
    pub fn finish(self, title: &str, note: &str) -> Figure {
        let mut figure = self.framed();
        let Self { map, margin, mut key, rows_height, .. } = self;
        let [left, top, width, height] = map.panel.frame;
        figure.insert(&margin, [0.0; 2]);
        match rows_height {
            Some(_) => map.panel.upright_axis(&mut figure, ("Elevation", map.unit())),
            None => map.panel.axes(&mut figure, "", ("Distance", map.unit()), ("Elevation", map.unit())),
        }
        for (text, (x, anchor)) in map.annotations.ends.iter().flatten().zip([(left, "start"), (left + width, "end")]) {
            figure.sized_text([x, top - 0.3 * LINE], anchor, TITLE_SIZE, text);
        }

        key.note(note);
        key.note(&map.exaggeration_note());
        key.note(match map.window.ignored {
            Some(OffSection::Distance(_)) => "output.distance_range misses the section.",
            Some(OffSection::Elevation(_)) => "output.elevation_range misses the section.",
            None => "",
        });
        let above_key = rows_height.map_or(ABOVE_KEY, |rows| rows + LINE);
        key.draw(&mut figure, top + (height + above_key).max(BAR.1 + LINE));
        // The page's script finds the map by this.
        let ((x0, x1), (z0, z1)) = (map.panel.x, map.panel.y);
        figure.add(format_args!(
            r#"<rect class="map" x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="none" pointer-events="all" data-range="{x0:.9e} {x1:.9e} {z0:.9e} {z1:.9e}"/>"#
        ));
        titled(figure, left, title)
    }
}

/// `figure` with its title, moved down as far as any further lines of that need.
fn titled(figure: Figure, left: f64, title: &str) -> Figure {
    let room = (figure.width() - left) * TEXT_SIZE / TITLE_SIZE;
    let lines = if text_width(title) > room { wrapped(title, room) } else { vec![title.to_owned()] };
    let lowering = LINE * lines.len().saturating_sub(1) as f64;
    let mut whole = Figure::new(figure.width(), figure.height() + lowering);
    for (index, line) in lines.iter().enumerate() {
        whole.sized_text([left, TOP + LINE * (index as f64 - 0.6)], "start", TITLE_SIZE, line);
    }
    whole.insert(&figure, [0.0, lowering]);
    whole
}

fn draw_shots(figure: &mut Figure, places: &[[f64; 2]]) {
    figure.dots(places.iter().copied(), "white", SHOT + 2.0 * RIM);
    figure.dots(places.iter().copied(), "#d62728", SHOT);
}

fn draw_receivers(figure: &mut Figure, places: &[[f64; 2]]) {
    let (half, height) = RECEIVER;
    let triangles = || places.iter().map(|&[x, y]| [[x, y], [x - half, y - height], [x + half, y - height], [x, y]]);
    figure.lines(triangles(), &format!(r#"fill="none" stroke="white" stroke-width="{RIM}""#));
    figure.lines(triangles(), r##"fill="#222""##);
}
