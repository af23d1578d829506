//! A ray as a chain of straight segments, each within one cell.

use std::ops::RangeInclusive;

use seistomo_model::{Grid, Model, Point};

/// A point this close to a grid line, as a fraction of its cell, is on it.
pub(crate) const ON_LINE: f64 = 1e-9;

/// Which part of the grid a point is on, in half-cell steps across and down.
///
/// An even coordinate 2n is on grid line n, and an odd one 2n + 1 is inside column or row n. So
/// (even, even) is a corner, (odd, odd) the inside of a cell, and the rest are edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub across: u32,
    pub down: u32,
}

impl Place {
    pub fn new(across: usize, down: usize) -> Self {
        Self { across: across as u32, down: down as u32 }
    }

    /// The place of a point that is in the grid.
    pub fn of(grid: &Grid, point: Point) -> Self {
        let depth = grid.depth_of(point);
        Self::new(
            half_steps(grid.edges(), grid.column_at(point.x), point.x),
            half_steps(grid.depths(), grid.row_at(depth), depth),
        )
    }

    pub fn is_corner(self) -> bool {
        (self.across | self.down) & 1 == 0
    }

    /// Whether this place and `other` are on one grid line.
    #[inline]
    pub fn shares_line(self, other: Self) -> bool {
        (self.across == other.across && self.across & 1 == 0) || (self.down == other.down && self.down & 1 == 0)
    }

    /// Whether this place and `other` touch one cell, supposing that the grid had no border.
    #[inline]
    pub fn adjoins(self, other: Self) -> bool {
        let near = |a: u32, b: u32| a.max(b).saturating_sub(1) / 2 <= a.min(b) / 2;
        near(self.across, other.across) & near(self.down, other.down)
    }

    /// The place so many half steps away.
    #[inline]
    pub fn shifted(self, across: i32, down: i32) -> Self {
        Self { across: self.across.wrapping_add_signed(across), down: self.down.wrapping_add_signed(down) }
    }

    /// The columns and the rows of the cells that this place and `other` both touch.
    #[inline]
    pub fn shared(self, other: Self, grid: &Grid) -> (RangeInclusive<usize>, RangeInclusive<usize>) {
        let touched = |a: u32, b: u32, count: usize| {
            (a.max(b).saturating_sub(1) as usize / 2)..=(a.min(b) as usize / 2).min(count - 1)
        };
        (touched(self.across, other.across, grid.columns()), touched(self.down, other.down, grid.rows()))
    }

    /// The fastest cell that this place and `other` both touch. A wave along an edge takes that one.
    #[inline]
    pub fn fastest_shared(self, other: Self, model: &Model) -> Option<usize> {
        let (columns, rows) = self.shared(other, model.grid());
        let mut fastest: Option<usize> = None;
        for column in *columns.start()..columns.end() + 1 {
            for row in *rows.start()..rows.end() + 1 {
                let cell = model.grid().cell(column, row);
                if fastest.is_none_or(|best| model.slowness()[cell] < model.slowness()[best]) {
                    fastest = Some(cell);
                }
            }
        }
        fastest
    }

    /// The two corners of the edge that this place is on: the upper or left one first.
    #[inline]
    pub fn ends(self) -> [Self; 2] {
        [
            Self { across: self.across & !1, down: self.down & !1 },
            Self { across: (self.across + 1) & !1, down: (self.down + 1) & !1 },
        ]
    }

    /// The positions of [`Self::ends`].
    #[inline(always)]
    pub fn end_points(self, grid: &Grid) -> [Point; 2] {
        let [first, last] = self.ends();
        [first.corner(grid), last.corner(grid)]
    }

    /// The position of this place, which is a corner.
    #[inline]
    pub fn corner(self, grid: &Grid) -> Point {
        grid.corner(self.across as usize / 2, self.down as usize / 2)
    }
}

/// The half-step coordinate of `value`, which lies between `lines[index]` and the next.
#[inline]
pub(crate) fn half_steps(lines: &[f64], index: usize, value: f64) -> usize {
    let margin = ON_LINE * (lines[index + 1] - lines[index]);
    2 * index + usize::from(value > lines[index] + margin) + usize::from(value >= lines[index + 1] - margin)
}

/// An end of a ray, or a point where it crosses an edge or a corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub point: Point,
    /// Slowness of the segment to the next vertex.
    pub slowness: f64,
    pub place: Place,
    /// Cell of the segment to the next vertex.
    pub cell: u32,
    /// Whether bending has nothing left to do here.
    pub settled: bool,
}

impl Vertex {
    pub fn new(point: Point, place: Place) -> Self {
        Self { point, slowness: 0.0, place, cell: 0, settled: false }
    }

    /// The vertex at a station that is in the grid.
    pub fn station(grid: &Grid, point: Point) -> Self {
        Self::new(point, Place::of(grid, point))
    }

    /// Sends the segment from here to `next` through the fastest cell that both touch.
    #[inline]
    pub fn link(&mut self, next: Place, model: &Model) {
        let cell = self.place.fastest_shared(next, model);
        debug_assert!(cell.is_some(), "{:?} and {next:?} share no cell", self.place);
        if let Some(cell) = cell {
            (self.cell, self.slowness) = (cell as u32, model.slowness()[cell]);
        }
    }
}

/// Appends `vertex`, linking the last one to it.
#[inline]
pub(crate) fn extend(path: &mut Vec<Vertex>, vertex: Vertex, model: &Model) {
    if let Some(last) = path.last_mut() {
        last.link(vertex.place, model);
    }
    path.push(vertex);
}

pub(crate) fn time_along(path: &[Vertex]) -> f64 {
    path.windows(2).map(|pair| pair[0].slowness * pair[0].point.distance(pair[1].point)).sum()
}

pub(crate) fn reverse(path: &mut [Vertex]) {
    path.reverse();
    for i in 1..path.len() {
        (path[i - 1].cell, path[i - 1].slowness) = (path[i].cell, path[i].slowness);
    }
}

/// The length and the unit direction of the segment between two vertices.
#[inline]
pub(crate) fn heading(pair: &[Vertex]) -> (f64, Point) {
    let (from, to) = (pair[0].point, pair[1].point);
    let length = from.distance(to);
    (length, Point::new((to.x - from.x) / length, (to.z - from.z) / length))
}
