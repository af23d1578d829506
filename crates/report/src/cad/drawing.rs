//! Points of the section, placed in the axes and the unit of a DXF file.

use seistomo_model::statistics::extent;
use seistomo_model::{Point, Route};

use super::file::{Entity, File, Header, LengthUnit};
use super::tables::Colour;
use crate::map::Window;
use crate::ticks::Unit;

/// A drawing.
pub(super) struct Drawing<'a> {
    file: File,
    route: Option<&'a Route>,
    pub unit: Unit,
    /// In metres.
    pub text_height: f64,
}

impl<'a> Drawing<'a> {
    /// An empty drawing in metres or feet, which opens on `window`.
    pub fn new(window: Window, route: Option<&'a Route>, unit: Unit, text_height: f64) -> Self {
        let corners = placed(&[Point::new(window.x.0, window.z.0), Point::new(window.x.1, window.z.1)], route, unit);
        let [x, y, z] = [0, 1, 2].map(|axis| extent(corners.iter().map(|corner| corner[axis])));
        let header = Header {
            unit: if unit.1 == 1.0 { LengthUnit::Metres } else { LengthUnit::Feet },
            extents: [[x.0, y.0, z.0], [x.1, y.1, z.1]],
            point_size: 0.5 * text_height / unit.1,
        };
        Self { file: File::new(header), route, unit, text_height }
    }

    pub fn points(&mut self, layer: &str, colour: Colour, points: impl Iterator<Item = Point>) {
        for point in points {
            self.file.add(layer, colour, Entity::Point(place(point, self.route, self.unit)));
        }
    }

    pub fn lines(&mut self, layer: &str, colour: Colour, lines: &[Vec<Point>]) {
        for line in lines {
            let places = placed(line, self.route, self.unit);
            let entity = if self.route.is_some() { Entity::SpatialLine(&places) } else { Entity::FlatLine(&places) };
            self.file.add(layer, colour, entity);
        }
    }

    /// Writes `text`, if there is any, in the plane of the section and starting `at` a point.
    pub fn text(&mut self, layer: &str, colour: Colour, at: Point, text: &str) {
        if text.is_empty() {
            return;
        }
        let [x, y, z] = place(at, self.route, self.unit);
        let (at, normal) = match self.route {
            None => ([x, y, z], [0.0, 0.0, 1.0]),
            // Text is placed in axes of its own: along the line, up, and along its normal.
            Some(route) => {
                let (north, east) = route.heading(at.x).sin_cos();
                ([x * east + y * north, z, x * north - y * east], [north, -east, 0.0])
            }
        };
        self.file.add(layer, colour, Entity::Text { at, normal, height: self.text_height / self.unit.1, text });
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.file.into_bytes()
    }
}

/// The places in the file of the points of `line`, and of those between them at which the `route` turns.
fn placed(line: &[Point], route: Option<&Route>, unit: Unit) -> Vec<[f64; 3]> {
    let mut points = Vec::from_iter(line.first().copied());
    for step in line.windows(2) {
        let (from, to) = (step[0], step[1]);
        let fraction = |peg: &(f64, [f64; 2])| Some((peg.0 - from.x) / (to.x - from.x)).filter(|&f| 0.0 < f && f < 1.0);
        let turns = route.map_or(&[][..], |route| &route.pegs()[1..route.pegs().len() - 1]);
        let mut fractions: Vec<f64> = turns.iter().filter_map(fraction).collect();
        fractions.sort_by(f64::total_cmp);
        points.extend(fractions.into_iter().map(|fraction| from.towards(to, fraction)).chain([to]));
    }
    points.into_iter().map(|point| place(point, route, unit)).collect()
}

/// The x, y and z of `point` in the file: flat, or standing along `route` on the map.
fn place(point: Point, route: Option<&Route>, unit: Unit) -> [f64; 3] {
    let metres = match route.map(|route| route.position(point.x)) {
        Some([east, north]) => [east, north, point.z],
        None => [point.x, point.z, 0.0],
    };
    metres.map(|length| length / unit.1)
}
