//! A DXF file, built from points of the section.

use dxf::entities::{Entity, EntityType, LwPolyline, ModelPoint, Polyline, Text, Vertex};
use dxf::enums::{AcadVersion, Units};
use dxf::tables::Layer;
use dxf::{Color, LwPolylineVertex, Vector};
use seistomo_model::statistics::extent;
use seistomo_model::{MapLine, Point};

use crate::ReportError;
use crate::map::Window;
use crate::ticks::Unit;

/// The `$PDMODE` that shows a point as a cross. The default is a dot too small to see.
const CROSSES: i32 = 3;

/// The colours of layers, by AutoCAD's index.
#[derive(Clone, Copy)]
pub(super) enum Colour {
    Red = 1,
    Green = 3,
    Blue = 5,
    Magenta = 6,
    /// Black on paper, and white on a dark screen.
    Ink = 7,
    Grey = 8,
}

/// A drawing. A layer is made when something is first put on it.
pub(super) struct Drawing {
    file: dxf::Drawing,
    line: Option<MapLine>,
    unit: Unit,
    /// In metres.
    pub text_height: f64,
}

impl Drawing {
    /// An empty drawing in metres or feet, which opens on `window`.
    pub fn new(window: Window, line: Option<MapLine>, unit: Unit, text_height: f64) -> Self {
        let mut drawing = Self { file: dxf::Drawing::new(), line, unit, text_height };
        let corners =
            [Point::new(window.x.0, window.z.0), Point::new(window.x.1, window.z.1)].map(|at| drawing.place(at));
        let [x, y, z] = [|at: &dxf::Point| at.x, |at: &dxf::Point| at.y, |at: &dxf::Point| at.z]
            .map(|axis| extent(corners.iter().map(axis)));
        let header = &mut drawing.file.header;
        // The first version whose text is UTF-8.
        header.version = AcadVersion::R2007;
        header.default_drawing_units = if unit.1 == 1.0 { Units::Meters } else { Units::Feet };
        header.minimum_drawing_extents = dxf::Point::new(x.0, y.0, z.0);
        header.maximum_drawing_extents = dxf::Point::new(x.1, y.1, z.1);
        header.point_display_mode = CROSSES;
        header.point_display_size = 0.5 * text_height / unit.1;
        for port in drawing.file.view_ports_mut() {
            port.view_center = dxf::Point::new(0.5 * (x.0 + x.1), 0.5 * (y.0 + y.1), 0.0);
            port.view_height = (x.1 - x.0).max(y.1 - y.0);
        }
        drawing
    }

    fn place(&self, point: Point) -> dxf::Point {
        let [x, y, z] = match self.line.map(|line| line.position(point.x)) {
            Some([east, north]) => [east, north, point.z],
            None => [point.x, point.z, 0.0],
        };
        dxf::Point::new(x / self.unit.1, y / self.unit.1, z / self.unit.1)
    }

    fn add(&mut self, layer: &str, colour: Colour, kind: EntityType) {
        if !self.file.layers().any(|known| known.name == layer) {
            self.file.add_layer(Layer {
                name: layer.into(),
                color: Color::from_index(colour as u8),
                ..Layer::default()
            });
        }
        let mut entity = Entity::new(kind);
        entity.common.layer = layer.into();
        self.file.add_entity(entity);
    }

    pub fn points(&mut self, layer: &str, colour: Colour, points: impl Iterator<Item = Point>) {
        for point in points {
            self.add(layer, colour, EntityType::ModelPoint(ModelPoint::new(self.place(point))));
        }
    }

    pub fn lines(&mut self, layer: &str, colour: Colour, lines: &[Vec<Point>]) {
        for line in lines {
            let places: Vec<dxf::Point> = line.iter().map(|&point| self.place(point)).collect();
            let kind = if self.line.is_some() {
                let mut polyline = Polyline::default();
                polyline.set_is_3d_polyline(true);
                for mut vertex in places.into_iter().map(Vertex::new) {
                    vertex.set_is_3d_polyline_vertex(true);
                    polyline.add_vertex(&mut self.file, vertex);
                }
                EntityType::Polyline(polyline)
            } else {
                let vertices = places.iter().map(|at| LwPolylineVertex { x: at.x, y: at.y, ..Default::default() });
                EntityType::LwPolyline(LwPolyline { vertices: vertices.collect(), ..LwPolyline::default() })
            };
            self.add(layer, colour, kind);
        }
    }

    /// Writes `text`, if there is any, in the plane of the section and starting `at` a point.
    pub fn text(&mut self, layer: &str, colour: Colour, at: Point, text: &str) {
        if text.is_empty() {
            return;
        }
        let place = self.place(at);
        let (location, normal) = match self.line {
            None => (place, Vector::z_axis()),
            // Text is placed in axes of its own: along the line, up, and along its normal.
            Some(line) => {
                let [from, to] = line.ends();
                let (north, east) = (to[1] - from[1]).atan2(to[0] - from[0]).sin_cos();
                let own = dxf::Point::new(place.x * east + place.y * north, place.z, place.x * north - place.y * east);
                (own, Vector::new(north, -east, 0.0))
            }
        };
        let text_height = self.text_height / self.unit.1;
        self.add(
            layer,
            colour,
            EntityType::Text(Text { location, normal, text_height, value: literal(text), ..Text::default() }),
        );
    }

    pub fn bytes(&self) -> Result<Vec<u8>, ReportError> {
        let mut bytes = Vec::new();
        self.file.save(&mut bytes).map_err(|error| ReportError(error.to_string()))?;
        Ok(bytes)
    }
}

/// `text` as CAD must be given it to show it unchanged. There `%%d` is a degree sign and `\U+00B0` is another,
/// while `%%%` is a percent sign. The writer itself escapes carets.
fn literal(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let text = if text.contains("%%") { text.replace('%', "%%%") } else { text };
    let has_code = ["\\U+", "\\M+"].iter().any(|code| text.to_uppercase().contains(code));
    if has_code { text.replace('\\', "\\U+005C") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_in_a_name_are_not_obeyed() {
        assert_eq!(literal("50 % of C:\\lines"), "50 % of C:\\lines");
        assert_eq!(literal("%%uBH\n\\U+0041"), "%%%%%%uBH \\U+005CU+0041");
    }
}
