//! The plan of a site: its lines coloured by the depth or the level of the rock, with boreholes and crossings.

mod marks;
mod surface;

use seistomo_appraise::DepthTo;
use seistomo_formats::Crs;
use seistomo_model::statistics::{extent, median, rounded};

use self::marks::{Names, north_arrow, scale_bar};
use self::surface::surface;
use crate::colour::hex;
use crate::figure::WIDTH;
use crate::lettering::TITLE_SIZE;
use crate::map::{Key, LINE};
use crate::pages::site::{SiteLine, SitePage};
use crate::panel::Panel;
use crate::text::deliverables::tenths;
use crate::ticks::Unit;
use crate::{Figure, Scale};

/// The room left of the frame for northings of seven digits, above it for the title, and right of it for the bar.
const MARGINS: [f64; 3] = [105.0, 36.0, 115.0];
/// The least and the greatest height of the frame.
const HEIGHTS: (f64, f64) = (320.0, 760.0);
/// The room round the site within the frame, for the names, the arrow and the scale.
const PADDING: f64 = 70.0;
/// The surface reaches this many times the usual depth from a line. The waves have been about one depth to each side.
const REACH: f64 = 2.0;
/// Its opacity beside a line, which leaves the line itself the strongest colour.
const OPACITY: f64 = 0.75;
/// The colour of a line where it has no depth, or has one only below its rays.
const UNKNOWN: [u8; 3] = [200; 3];
const LINE_WIDTH: f64 = 7.0;

/// What the colours show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Colouring {
    /// The depth below the ground.
    Depth,
    /// The elevation.
    Level,
}

impl Colouring {
    /// Its value at `x` on a line, if rays reach the depth that was `found` there.
    fn value(self, line: &SiteLine, (x, found): (f64, DepthTo)) -> Option<f64> {
        let depth = found.depth.filter(|_| found.rays_reach)?;
        Some(if self == Self::Depth { depth } else { line.line.grid.surface_at(x) - depth })
    }
}

/// A plan while it is being drawn.
struct PlanView<'a> {
    site: &'a SitePage,
    colouring: Colouring,
    panel: Panel,
    scale: Scale,
    figure: Figure,
    key: Key,
    names: Names,
}

/// The plan of a `site`, with grid north at the top.
pub(crate) fn plan_view(site: &SitePage, colouring: Colouring) -> Figure {
    let (length, velocity) = site.style().plain_units();
    let values = site.lines.iter().flat_map(|line| line.line.points().filter_map(|point| colouring.value(line, point)));
    let (title, scale) = match colouring {
        Colouring::Depth => ("Depth to", Scale::depth(extent(values), length)),
        Colouring::Level => ("Level of", Scale::level(extent(values), length)),
    };
    let depths = site.lines.iter().flat_map(|line| line.line.points()).filter_map(|point| point.1.depth);
    let reach = rounded(REACH * median(depths).unwrap_or(0.0) / length.1, 2) * length.1;
    let panel = framing(site, reach);
    let (figure, names) = (Figure::new(WIDTH, 0.0), Names::within(panel.frame));
    let mut view = PlanView { site, colouring, panel, scale, figure, key: Key::default(), names };
    view.surface(reach);
    view.lines();
    view.marks();
    view.key.note(&format!(
        "Colour between the lines is interpolated, and fades out {} from them.",
        site.style().format_length(reach)
    ));
    let figure = view.finish(&format!("{title} {} {}", velocity.short_number(site.velocity), velocity.0));
    figure.marked_poor(site.lines.iter().all(|line| line.summary.is_poor()))
}

/// The frame that holds the lines with their `reach`, and the holes that are no further off than the site is wide.
fn framing(site: &SitePage, reach: f64) -> Panel {
    let pegs = || site.lines.iter().flat_map(|line| line.line.route.stretch(line.line.stretch)).map(|peg| peg.1);
    let of_lines = [0, 1].map(|axis| extent(pegs().map(|place| place[axis])));
    let size = of_lines.iter().map(|(low, high)| high - low).fold(reach, f64::max);
    let is_near = |place: &[f64; 2]| {
        (0..2).all(|axis| (of_lines[axis].0 - size..=of_lines[axis].1 + size).contains(&place[axis]))
    };
    let holes = || site.holes.iter().map(|hole| hole.place).filter(is_near);
    let [east, north] = [0, 1].map(|axis| {
        let (low, high) = of_lines[axis];
        extent(holes().map(|place| place[axis]).chain([low - 0.5 * reach, high + 0.5 * reach]))
    });
    let width = WIDTH - MARGINS[0] - MARGINS[2];
    let metres = ((east.1 - east.0) / (width - 2.0 * PADDING)).max((north.1 - north.0) / (HEIGHTS.1 - 2.0 * PADDING));
    let height = ((north.1 - north.0) / metres + 2.0 * PADDING).max(HEIGHTS.0);
    let about =
        |(low, high): (f64, f64), side: f64| (0.5 * (low + high - side * metres), 0.5 * (low + high + side * metres));
    Panel { frame: [MARGINS[0], MARGINS[1], width, height], x: about(east, width), y: about(north, height) }
}

impl PlanView<'_> {
    fn place(&self, [easting, northing]: [f64; 2]) -> [f64; 2] {
        self.panel.place(easting, northing)
    }

    /// Figure units to a metre.
    fn magnification(&self) -> f64 {
        self.panel.frame[2] / (self.panel.x.1 - self.panel.x.0)
    }

    /// The position of each point of a `line`, and its value.
    fn points(&self, line: &SiteLine) -> Vec<([f64; 2], Option<f64>)> {
        let placed =
            |point: (f64, DepthTo)| (self.place(line.line.route.position(point.0)), self.colouring.value(line, point));
        line.line.points().map(placed).collect()
    }

    /// A poor line has no part in it.
    fn surface(&mut self, reach: f64) {
        let sound = self.site.lines.iter().filter(|line| !line.summary.is_poor());
        let known: Vec<_> =
            sound.flat_map(|line| self.points(line)).filter_map(|(at, value)| Some((at, value?))).collect();
        let colour = |(value, nearness): (f64, f64)| {
            let [red, green, blue] = self.scale.colour(value);
            [red, green, blue, (OPACITY * nearness * f64::from(u8::MAX)) as u8]
        };
        let pixels = surface(self.panel.frame, &known, reach * self.magnification());
        self.figure.picture(self.panel.frame, "surface", pixels.into_iter().map(|pixel| pixel.map_or([0; 4], colour)));
    }

    fn lines(&mut self) {
        let stroke = |colour: &str, width: f64| {
            format!(
                r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round""#
            )
        };
        let mut has_unknown = false;
        for line in &self.site.lines {
            let points = self.points(line);
            let rim = if line.summary.is_poor() {
                stroke("#b3261e", LINE_WIDTH + 4.0)
            } else {
                stroke("#222", LINE_WIDTH + 1.6)
            };
            self.figure.lines([points.iter().map(|point| point.0)], &rim);
            for pair in points.windows(2) {
                let value = pair[0].1.zip(pair[1].1).map(|(from, to)| 0.5 * (from + to));
                let colour = hex(value.map_or(UNKNOWN, |value| self.scale.colour(value)));
                self.figure.lines([[pair[0].0, pair[1].0]], &stroke(&colour, LINE_WIDTH));
                has_unknown |= value.is_none();
            }
            self.names.avoid(points.iter().map(|point| point.0));
        }
        if has_unknown {
            self.key.line(&[&stroke(&hex(UNKNOWN), LINE_WIDTH)], "Below the rays");
        }
    }

    /// The crossings, the boreholes, and the names of all.
    fn marks(&mut self) {
        let SitePage { lines, crossings, holes, .. } = self.site;
        let mut labels = Vec::new();
        for SiteLine { name, line, summary, .. } in lines {
            let [first, last] = [line.stretch.0, line.stretch.1].map(|x| self.place(line.route.position(x)));
            let poor = if summary.is_poor() { " (POOR)" } else { "" };
            labels.push((first, Some([first[0] - last[0], first[1] - last[1]]), format!("{name}{poor}")));
        }
        for (number, crossing) in (1..).zip(crossings) {
            let at = self.place(crossing.place);
            marks::crossing(&mut self.figure, at, crossing.agrees() != Some(false));
            labels.push((at, None, number.to_string()));
        }
        let unit = self.site.style().plain_units().0;
        for hole in holes.iter().filter(|hole| self.names.holds(self.panel.place(hole.place[0], hole.place[1]))) {
            let (at, is_depth) = (self.panel.place(hole.place[0], hole.place[1]), self.colouring == Colouring::Depth);
            // The level of the ground at a hole is not known.
            marks::borehole(
                &mut self.figure,
                at,
                &if is_depth { hex(self.scale.colour(hole.tie.depth)) } else { "white".into() },
            );
            let depth = format!(": {} {}", tenths(hole.tie.depth, unit), unit.0);
            labels.push((at, None, format!("{}{}", hole.tie.name, if is_depth { &depth } else { "" })));
        }
        self.names.avoid(labels.iter().map(|label| label.0));
        for (at, side, text) in labels {
            self.names.write(&mut self.figure, at, side, &text);
        }

        for (agrees, text) in [(true, "Crossing"), (false, "Crossing whose bands do not meet")] {
            if crossings.iter().any(|crossing| (crossing.agrees() != Some(false)) == agrees) {
                self.key.symbol(text, |symbol, at| marks::crossing(symbol, at, agrees));
            }
        }
        if !holes.is_empty() {
            self.key.symbol("Borehole", |symbol, at| marks::borehole(symbol, at, "white"));
        }
    }

    fn finish(mut self, title: &str) -> Figure {
        let ([left, top, width, height], unit) = (self.panel.frame, Crs::unit_of(self.site.crs));
        let (unit, magnification) = (Unit(unit.names().0, unit.metres()), self.magnification());
        north_arrow(&mut self.figure, [left + width - 0.5 * PADDING, top + 0.5 * PADDING]);
        scale_bar(
            &mut self.figure,
            [left + LINE, top + height - LINE],
            magnification,
            self.site.style().plain_units().0,
        );
        self.panel.map_axes(&mut self.figure, ("Easting", unit), ("Northing", unit));
        self.figure.sized_text([left, top - 0.6 * LINE], "start", TITLE_SIZE, title);
        self.scale.bar(&mut self.figure, [left + width + LINE, top], height);
        self.key.note("Each line is named at its least chainage.");
        self.key.note(&self.site.crs.map_or("The coordinate system is not stated.".into(), |crs| format!("{crs}.")));
        self.key.draw(&mut self.figure, top + height + 4.0 * LINE);
        self.figure
    }
}
