//! The colours of a map: cells, or a smooth velocity; as a picture, or as polygons for paper.

use seistomo_model::{Model, Point};

use super::{Map, Medium, Plot};
use crate::colour::hex;
use crate::field::{Lattice, Smooth};
use crate::figure::{pixel_centres, pixel_counts};
use crate::linework::velocity_lattice;
use crate::rays::simplified_to;
use crate::{Figure, Scale};

/// The colour of a cell that has no value, under its hatching.
const NO_VALUE: [u8; 3] = [215; 3];
/// How far the edge of a polygon may stray, in figure units: a fortieth of a millimetre on paper.
const TOLERANCE: f64 = 0.1;
/// How far a cell reaches under those drawn after it, or a viewer would show seams between them.
const OVERLAP: f64 = 1.5;

fn opaque([red, green, blue]: [u8; 3]) -> [u8; 4] {
    [red, green, blue, u8::MAX]
}

impl Map<'_> {
    /// Each cell in the colour of its `value`.
    pub fn cells(&self, scale: &Scale, value: impl Fn(usize) -> f64) -> Plot<'_> {
        self.coloured_cells(scale, |cell| Some(value(cell)))
    }

    /// The same where some cells have no value. Those are hatched, and the key says what that is: `missing`.
    pub fn some_cells(&self, scale: &Scale, missing: &str, value: impl Fn(usize) -> Option<f64>) -> Plot<'_> {
        let mut plot = self.coloured_cells(scale, &value);
        plot.hatch(|point| value(self.grid.cell_at(point)).is_none());
        plot.key.hatched(&hex(NO_VALUE), missing);
        plot
    }

    /// The same with those cells plain grey.
    pub fn coloured_cells(&self, scale: &Scale, value: impl Fn(usize) -> Option<f64>) -> Plot<'_> {
        let mut plot = Plot::new(self, scale);
        if self.medium == Medium::Screen {
            let colour = |cell: usize| opaque(value(cell).map_or(NO_VALUE, |value| scale.colour(value)));
            let colours: Vec<[u8; 4]> = (0..self.grid.cells()).map(colour).collect();
            let pixels = self.pixels().iter().map(|cell| cell.map_or([0; 4], |cell| colours[cell as usize]));
            plot.ground.picture(self.panel.frame, "cells", pixels);
        } else {
            self.cell_polygons(&mut plot.ground, |cell| value(cell).map_or(NO_VALUE, |value| scale.colour(value)));
        }
        plot
    }

    fn cell_polygons(&self, figure: &mut Figure, colour: impl Fn(usize) -> [u8; 3]) {
        let (grid, window) = (self.grid, self.window);
        for column in grid.column_at(window.x.0)..=grid.column_at(window.x.1) {
            for row in 0..=grid.row_at(window.depth) {
                let corner = |(right, down): (usize, usize)| {
                    let [x, y] = self.place(self.raised(grid.corner(column + right, row + down)));
                    [x + OVERLAP * right as f64, y + OVERLAP * down as f64]
                };
                let style = format!(r#"fill="{}""#, hex(colour(grid.cell(column, row))));
                figure.lines([[(0, 0), (1, 0), (1, 1), (0, 1)].map(corner)], &style);
            }
        }
        self.trim_bottom(figure);
    }

    /// The velocity of `model`, smooth or in cells as the style says.
    pub fn velocity(&self, scale: &Scale, model: &Model) -> Plot<'_> {
        if self.style.cells {
            return self.cells(scale, |cell| 1.0 / model.slowness()[cell]);
        }
        let mut plot = Plot::new(self, scale);
        if self.medium == Medium::Screen {
            self.smooth_picture(&mut plot.ground, scale, &Smooth::new(model));
        } else {
            self.shades(&mut plot.ground, scale, &velocity_lattice(model, self.window));
        }
        plot
    }

    fn smooth_picture(&self, figure: &mut Figure, scale: &Scale, smooth: &Smooth<'_>) {
        let frame = self.panel.frame;
        let [columns, rows] = pixel_counts(frame[2], frame[3]).map(|count| count as usize);
        let data: Vec<[f64; 2]> = pixel_centres(frame).map(|position| self.panel.datum(position)).collect();
        let (left, right) = self.window.distances_in(self.grid);
        let mut colours = vec![[0; 4]; columns * rows];
        for column in (0..columns).filter(|&column| (left..=right).contains(&data[column][0])) {
            let (x, surface) = (data[column][0], self.grid.surface_at(data[column][0]));
            let under = (column..data.len()).step_by(columns).map(|pixel| (pixel, surface - data[pixel][1]));
            let (pixels, depths): (Vec<usize>, Vec<f64>) =
                under.filter(|(_, depth)| (0.0..=self.window.depth).contains(depth)).unzip();
            for (pixel, velocity) in pixels.into_iter().zip(smooth.under(x, &depths)) {
                colours[pixel] = opaque(scale.colour(velocity));
            }
        }
        figure.picture(frame, "cells", colours.into_iter());
    }

    /// Each shade covers all that is at least as fast, and the next is laid over it, so there are no seams.
    fn shades(&self, figure: &mut Figure, scale: &Scale, lattice: &Lattice) {
        for (from, colour) in scale.shades() {
            let areas = lattice.areas(self.grid, from);
            self.fill(figure, &areas, &format!(r#"fill="{}""#, hex(colour)));
        }
        self.trim_bottom(figure);
    }

    /// Covers the dark fringe that polygons leave where they end on top of each other.
    fn trim_bottom(&self, figure: &mut Figure) {
        let bottom = self.surface().map(|point| self.place(Point::new(point.x, point.z - self.window.depth)));
        let style = format!(r#"fill="none" stroke="white" stroke-width="{}""#, 2.0 * OVERLAP);
        figure.lines([bottom.map(|[x, y]| [x, y + 0.5 * OVERLAP])], &style);
    }

    /// Fills polygons of the ground by the even-odd rule.
    pub(super) fn fill(&self, figure: &mut Figure, areas: &[Vec<Point>], style: &str) {
        let placed = |area: &Vec<Point>| {
            let corners: Vec<Point> = area.iter().map(|&point| self.place(self.raised(point)).into()).collect();
            simplified_to(&corners, TOLERANCE).into_iter().map(|corner| [corner.x, corner.z])
        };
        if !areas.is_empty() {
            figure.lines(areas.iter().map(placed), &format!(r#"fill-rule="evenodd" {style}"#));
        }
    }
}
