//! Lines on a map that follow its cells or its columns.

use seistomo_model::{Coverage, Interval, Model, Point, Polyline};

use super::Plot;
use crate::field::pieces;
use crate::linework::{Rock, at_depths, band_outline, sampled_reflectors};

const UNSAMPLED_REFLECTOR: [&str; 1] = [r#"fill="none" stroke="black" stroke-width="1.2" stroke-dasharray="2 3""#];
const REFLECTOR: [&str; 2] = [
    r#"fill="none" stroke="white" stroke-width="4.5" stroke-linecap="round""#,
    r#"fill="none" stroke="black" stroke-width="2.5" stroke-linecap="round""#,
];
const REFLECTOR_BAND: &str = r#"fill="black" fill-opacity="0.25""#;
const INVESTIGATION: [&str; 2] =
    [r#"fill="none" stroke="white" stroke-width="3""#, r##"fill="none" stroke="#0086b3" stroke-width="1.6""##];
const ROCK: [&str; 2] = [
    r#"fill="none" stroke="white" stroke-width="3.4" stroke-linejoin="round""#,
    r##"fill="none" stroke="#a50f15" stroke-width="2" stroke-linejoin="round""##,
];
const ROCK_LIMITS: [&str; 2] = [
    r#"fill="none" stroke="white" stroke-opacity="0.8" stroke-width="2.6" stroke-linecap="round" stroke-dasharray="0.1 4""#,
    r##"fill="none" stroke="#a50f15" stroke-width="1.8" stroke-linecap="round" stroke-dasharray="0.1 4""##,
];
const CLASS_LIMITS: [&str; 2] = [
    ROCK_LIMITS[0],
    r#"fill="none" stroke="black" stroke-width="1.6" stroke-linecap="round" stroke-dasharray="0.1 4""#,
];
const FORMATION: [&str; 2] = [
    r#"fill="none" stroke="white" stroke-width="3.4""#,
    r#"fill="none" stroke="black" stroke-width="1.8" stroke-dasharray="14 3 2 3""#,
];
const ROCK_BAND: &str = r##"fill="#b2182b" fill-opacity="0.3""##;
/// What is laid over colours that are only a background.
const WASH: &str = r#"fill="white" fill-opacity="0.6""#;

impl Plot<'_> {
    /// Draws the parts of `lines` that are not under the ground shown, in each of `styles` in turn.
    fn draw(&mut self, lines: &[Vec<Point>], styles: &[&str]) {
        let map = self.map;
        let shown = lines.iter().flat_map(|line| pieces(line, |point| map.grid.depth_of(point) <= map.window.depth));
        let placed: Vec<_> = shown.map(|line| map.placed(&line)).collect();
        styles.iter().for_each(|style| self.upper.lines(placed.iter().cloned(), style));
        self.busy.extend(placed);
    }

    /// Makes all that has been drawn so far pale.
    pub fn wash(&mut self) {
        let [left, top, width, height] = self.map.panel.frame;
        let (right, bottom) = (left + width, top + height);
        self.ground.lines([[[left, top], [right, top], [right, bottom], [left, bottom]]], WASH);
    }

    /// Draws the edges between cells that differ in `value`.
    pub fn edges(&mut self, value: &[f64]) {
        let (map, grid, mut edges) = (self.map, self.map.grid, Vec::new());
        for cell in (0..grid.cells()).filter(|&cell| grid.depths()[cell % grid.rows() + 1] <= map.window.depth) {
            let (column, row) = grid.column_and_row(cell);
            let differs =
                [row > 0 && value[cell - 1] != value[cell], column > 0 && value[cell - grid.rows()] != value[cell]];
            let ends = [grid.corner(column + 1, row), grid.corner(column, row + 1)]
                .into_iter()
                .zip(differs)
                .filter(|end| end.1);
            edges.extend(ends.map(|(end, _)| [map.place(grid.corner(column, row)), map.place(end)]));
        }
        self.ground.lines(edges, r#"fill="none" stroke="black" stroke-opacity="0.5" stroke-width="0.6""#);
    }

    /// Fills the `bands` of the depths of the reflectors.
    pub fn reflector_bands(&mut self, bands: &[Interval]) {
        for band in bands {
            self.map.fill(&mut self.upper, &[band_outline(self.map.grid, band)], REFLECTOR_BAND);
        }
        if !bands.is_empty() {
            self.key.area(REFLECTOR_BAND, "90 % band of a reflector");
        }
    }

    /// Draws the reflectors of `model`: dotted, and solid in the columns where `coverage` has reflections.
    pub fn reflectors(&mut self, model: &Model, coverage: Option<&Coverage>) {
        if model.reflectors().is_empty() {
            return;
        }
        let whole = |line: &Polyline| model.grid().edges().iter().map(|&x| Point::new(x, line.at(x))).collect();
        self.draw(&Vec::from_iter(model.reflectors().iter().map(whole)), &UNSAMPLED_REFLECTOR);
        match coverage {
            Some(coverage) => {
                self.draw(&sampled_reflectors(model, coverage), &REFLECTOR);
                self.key.line(&REFLECTOR, "Reflector, where sampled");
            }
            None => self.key.line(&UNSAMPLED_REFLECTOR, "Reflector"),
        }
    }

    /// Draws the depth of investigation.
    pub fn investigation(&mut self, coverage: &Coverage) {
        let grid = self.map.grid;
        let depths = coverage.depths_of_investigation(grid).into_iter().map(|depth| (depth > 0.0).then_some(depth));
        self.draw(&at_depths(grid, depths), &INVESTIGATION);
        self.key.line(&INVESTIGATION, "Depth of investigation");
    }

    /// Fills the band of `rock`.
    pub fn rock_band(&mut self, rock: &Rock) {
        self.map.fill(&mut self.ground, std::slice::from_ref(&rock.band), ROCK_BAND);
    }

    /// Draws the top of `rock`, which has this `name`, between the limits of its band.
    pub fn rock(&mut self, rock: &Rock, name: &str) {
        self.draw(&[&rock.shallowest[..], &rock.deepest].concat(), &ROCK_LIMITS);
        self.rock_top(&rock.top, name);
        self.key.line(&ROCK_LIMITS, "Its 90 % band");
    }

    /// Draws the limits of the bands of the `tops` of some classes.
    pub fn class_limits<'r>(&mut self, tops: impl Iterator<Item = &'r Rock>) {
        let limits: Vec<Vec<Point>> = tops.flat_map(|top| top.shallowest.iter().chain(&top.deepest)).cloned().collect();
        if !limits.is_empty() {
            self.draw(&limits, &CLASS_LIMITS);
            self.key.line(&CLASS_LIMITS, "90 % band of a class's top");
        }
    }

    /// Draws the `top` of the saturated ground and the `limits` of its band, if there is any.
    pub fn water_table(&mut self, top: &[Vec<Point>], limits: &[Vec<Point>]) {
        if !top.is_empty() {
            self.draw(limits, &ROCK_LIMITS);
            self.rock_top(top, "Water table");
            self.key.line(&ROCK_LIMITS, "Its 90 % band");
        }
    }

    /// Draws the formation `level`, if any of it is in the ground.
    pub fn formation(&mut self, level: &[Vec<Point>]) {
        if !level.is_empty() {
            self.draw(level, &FORMATION);
            self.key.line(&FORMATION, "Formation level");
        }
    }

    /// Draws the `top` of a rock alone.
    pub fn rock_top(&mut self, top: &[Vec<Point>], name: &str) {
        self.draw(top, &ROCK);
        self.key.line(&ROCK, name);
    }
}
