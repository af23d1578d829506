//! The lines of a section as DXF, on named layers.

mod drawing;
mod file;
mod groups;
mod tables;

use seistomo_formats::{Crs, Placement};
use seistomo_model::Point;

use self::drawing::Drawing;
use self::tables::Colour;
use crate::Section;
use crate::field::pieces;
use crate::linework::sampled_reflectors;
use crate::rays::simplified_to;
use crate::text::verdict::POOR;
use crate::ticks::Unit;

/// The height of text, as a fraction of the longer side of the section: 2.5 mm when that fills an A3 sheet.
const TEXT_HEIGHT: f64 = 0.007;
/// How far a contour may stray, as a fraction of the thinnest row. It drops nine in ten of the lattice's points.
const TOLERANCE: f64 = 0.01;
/// A contour has a label if it is this many text heights long.
const LEAST_LABELLED: f64 = 8.0;
/// The golden section, whose multiples put the labels of neighbouring contours furthest apart.
const STAGGER: f64 = 0.382;

/// The layer of the top of the class with this `name`. CAD allows few signs in a layer's name, and ignores its case.
fn layer_of_class(name: &str) -> String {
    format!("TOP_OF_{}", name.to_uppercase().replace(|letter: char| !letter.is_alphanumeric(), "_"))
}

impl Section<'_> {
    /// A DXF file: with x along the line and y up, or in three dimensions along its `placement` on the map.
    pub fn dxf(&self, placement: Option<&Placement>) -> Vec<u8> {
        let (model, window) = (&self.tomogram.model, self.window);
        let [width, height] = window.size();
        let crs = placement.and_then(|placement| placement.crs);
        // In any other unit than that of its system, a drawing would lie elsewhere on the map.
        let unit = crs.map_or(self.style.plain_units().0, |crs| Unit(crs.unit.names().0, crs.unit.metres()));
        let route = placement.map(|placement| &placement.route);
        let mut drawing = Drawing::new(window, route, unit, TEXT_HEIGHT * width.max(height));

        let (grid, (left, right)) = (model.grid(), window.distances_in(model.grid()));
        let inner = grid.edges().iter().copied().filter(|&x| left < x && x < right);
        let surface = [left].into_iter().chain(inner).chain([right]).map(|x| Point::new(x, grid.surface_at(x)));
        drawing.lines("SURFACE", Colour::Ink, &self.shown(&[surface.collect()]));
        for (layer, colour, stations) in
            [("SHOTS", Colour::Red, self.used.shots()), ("RECEIVERS", Colour::Ink, self.used.receivers())]
        {
            drawing.points(layer, colour, stations.iter().copied().filter(|&station| window.holds(station)));
        }
        self.add_contours(&mut drawing);
        if let Some(rock) = &self.rock {
            drawing.lines("ROCK", Colour::Red, &self.shown(&rock.top));
            drawing.lines("ROCK_SHALLOWEST", Colour::Magenta, &self.shown(&rock.shallowest));
            drawing.lines("ROCK_DEEPEST", Colour::Magenta, &self.shown(&rock.deepest));
        }
        for (name, top) in &self.tops {
            drawing.lines(&layer_of_class(name), Colour::Cyan, &self.shown(&top.top));
        }
        drawing.lines("FORMATION", Colour::Ink, &self.shown(&self.formation()));
        drawing.lines("SURE_LIMIT", Colour::Grey, &self.shown(&self.doubt.outline()));
        drawing.lines("REFLECTOR", Colour::Green, &self.shown(&sampled_reflectors(model, &self.tomogram.coverage)));
        self.add_boreholes(&mut drawing);
        self.add_titles(&mut drawing, crs);
        drawing.into_bytes()
    }

    fn shown(&self, lines: &[Vec<Point>]) -> Vec<Vec<Point>> {
        lines.iter().flat_map(|line| pieces(line, |point| self.window.holds(point))).collect()
    }

    fn velocity_text(&self, velocity: f64) -> String {
        self.style.plain_units().1.short_number(velocity)
    }

    fn add_contours(&self, drawing: &mut Drawing<'_>) {
        let tolerance = TOLERANCE * self.tomogram.model.grid().thickness(0);
        for (level, contour) in self.contours().iter().enumerate() {
            let text = self.velocity_text(contour.velocity);
            let lines: Vec<_> = contour.lines.iter().map(|line| simplified_to(line, tolerance)).collect();
            drawing.lines(&format!("CONTOUR_{text}"), Colour::Blue, &lines);
            for line in &contour.lines {
                let length: f64 = line.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
                if length >= LEAST_LABELLED * drawing.text_height {
                    let at = line[((STAGGER * (level + 1) as f64).fract() * line.len() as f64) as usize];
                    drawing.text("CONTOUR_LABELS", Colour::Blue, at, &text);
                }
            }
        }
    }

    fn add_boreholes(&self, drawing: &mut Drawing<'_>) {
        let (grid, gap) = (self.tomogram.model.grid(), drawing.text_height);
        let (left, right) = self.window.distances_in(grid);
        for borehole in self.annotations.boreholes.iter().filter(|borehole| (left..=right).contains(&borehole.x)) {
            let at = |aside: f64, depth: f64| Point::new(borehole.x + aside, grid.surface_at(borehole.x) - depth);
            drawing.lines("BOREHOLES", Colour::Green, &[vec![at(0.0, 0.0), at(0.0, borehole.depth())]]);
            drawing.text("BOREHOLES", Colour::Green, at(0.0, -gap), &borehole.label(self.style));
            for &(depth, velocity) in &borehole.tops {
                drawing.lines("BOREHOLES", Colour::Green, &[vec![at(-gap, depth), at(gap, depth)]]);
                drawing.text(
                    "BOREHOLES",
                    Colour::Green,
                    at(gap, depth),
                    &velocity.map_or("rock".into(), |velocity| self.velocity_text(velocity)),
                );
            }
        }
    }

    /// From the top down: any poor verdict, the title, what the numbers mean, and the labels of the ends.
    fn add_titles(&self, drawing: &mut Drawing<'_>, crs: Option<Crs>) {
        let (window, spacing) = (self.window, 2.0 * drawing.text_height);
        let (length, velocity) = (drawing.unit, self.style.plain_units().1);
        let system = crs.map(|crs| format!(" Coordinates in {crs}.")).unwrap_or_default();
        let rock =
            self.rock.as_ref().map(|rock| format!(" ROCK is the depth to {}.", self.velocity_text(rock.velocity)));
        let units =
            format!("Lengths in {}, velocities in {}.{}{system}", length.0, velocity.0, rock.unwrap_or_default());
        let mut write = |x: f64, line: f64, text: &str| {
            drawing.text("TITLES", Colour::Ink, Point::new(x, window.z.1 + line * spacing), text);
        };
        write(window.x.0, 3.0, self.annotations.title.as_deref().unwrap_or_default());
        write(window.x.0, 2.0, &units);
        for (text, x) in self.annotations.ends.iter().flatten().zip([window.x.0, window.x.1]) {
            write(x, 1.0, text);
        }
        if self.is_poor {
            drawing.text("VERDICT", Colour::Red, Point::new(window.x.0, window.z.1 + 4.0 * spacing), POOR);
        }
    }
}
