//! The cells that rays are traced through: those of the ground, with any water above them.
//!
//! For a reflection, the ground at the reflector is that just above it, and what lies deeper is shut off.
//! Anisotropic ground is [stretched](crate::stretch) first, and has no water.

use std::borrow::Cow;

use seistomo_model::statistics::extent;
use seistomo_model::{Anisotropy, Grid, Model, Point};

use crate::stretch::Stretch;

/// The water is cut into rows about as thick as a column is wide, but no more than this.
const MOST_WATER_ROWS: f64 = 8.0;
/// Air, and the ground under a reflector, are this many times slower, so that rays keep out of them.
const BARRIER: f64 = 3.0;

#[derive(Debug)]
pub(crate) struct Medium<'a> {
    pub model: Cow<'a, Model>,
    pub anisotropy: Option<Anisotropy>,
    pub stretch: Option<Stretch>,
    ground_rows: usize,
    water_rows: usize,
    /// For a reflection, the index of its reflector.
    pub reflector: usize,
    /// For a reflection, the last row of each column that lies wholly above the reflector.
    last_rows: Vec<usize>,
}

impl<'a> Medium<'a> {
    /// The medium of the waves of one `phase`.
    pub fn new(model: &'a Model, phase: u8) -> Self {
        let stretch = Stretch::of(model);
        let mut medium = Self {
            model: stretch.map_or(Cow::Borrowed(model), |stretch| Cow::Owned(stretch.model(model))),
            anisotropy: model.anisotropy(),
            stretch,
            ground_rows: model.grid().rows(),
            water_rows: 0,
            reflector: usize::from(phase.saturating_sub(1)),
            last_rows: Vec::new(),
        };
        if phase > 0 {
            medium.cut_at_reflector();
        }
        medium.flood();
        medium
    }

    fn cut_at_reflector(&mut self) {
        let (grid, mut slowness) = (self.model.grid(), self.model.slowness().to_vec());
        for (column, cells) in slowness.chunks_mut(grid.rows()).enumerate() {
            let depth = |fraction: f64| {
                grid.depth_of(
                    self.model.reflector_at(self.reflector, grid.edges()[column] + fraction * grid.width(column)),
                )
            };
            let last = grid.depths()[1..].partition_point(|&bottom| bottom <= depth(0.5) * (1.0 + 1e-9)).max(1) - 1;
            let (above, open) = (cells[last], grid.row_at(depth(0.0).max(depth(0.5)).max(depth(1.0))));
            for (row, cell) in cells.iter_mut().enumerate().skip(last + 1) {
                *cell = if row <= open + 1 { above } else { BARRIER * above };
            }
            self.last_rows.push(last);
        }
        self.replace(grid.clone(), slowness);
    }

    /// Adds rows above the sea floor. They follow its shape, so those wholly above the sea are air.
    fn flood(&mut self) {
        let grid = self.model.grid();
        let Some(water) = grid.water() else { return };
        let height = water.level - extent(grid.surface().iter().copied()).0;
        if height <= 1e-6 * grid.thickness(0) {
            return;
        }
        let rows = (height / grid.width(grid.columns() / 2)).ceil().min(MOST_WATER_ROWS) as usize;
        let depths = (0..rows)
            .map(|row| height * row as f64 / rows as f64)
            .chain(grid.depths().iter().map(|depth| depth + height));
        let surface = grid.surface().iter().map(|z| z + height).collect();
        let Ok(flooded) = Grid::new(grid.edges().to_vec(), surface, depths.collect()) else { return };
        let air = BARRIER * extent(self.model.slowness().iter().copied()).1.max(1.0 / water.velocity);
        let mut slowness = Vec::with_capacity(flooded.cells());
        for (column, ground) in self.model.slowness().chunks(grid.rows()).enumerate() {
            let wet = |row: usize| {
                flooded.corner(column, row + 1).z.min(flooded.corner(column + 1, row + 1).z)
                    < water.level - 1e-9 * height
            };
            slowness.extend((0..rows).map(|row| if wet(row) { 1.0 / water.velocity } else { air }));
            slowness.extend(ground);
        }
        self.water_rows = rows;
        self.replace(flooded, slowness);
    }

    fn replace(&mut self, grid: Grid, slowness: Vec<f64>) {
        self.model = Cow::Owned(self.model.with_cells(grid, slowness).expect("the cells come from a valid model"));
    }

    /// The cell of the ground whose slowness `cell` has; `None` in the water.
    #[inline]
    pub fn ground_cell(&self, cell: usize) -> Option<usize> {
        if self.water_rows == 0 && self.last_rows.is_empty() {
            return Some(cell);
        }
        let (column, row) = self.model.grid().column_and_row(cell);
        let row = row.checked_sub(self.water_rows)?;
        Some(column * self.ground_rows + self.last_rows.get(column).map_or(row, |&last| row.min(last)))
    }

    /// Where a `point` of the ground is in the medium.
    pub fn place(&self, point: Point) -> Point {
        let Some(stretch) = self.stretch else { return point };
        let (point, grid) = (stretch.apply(point), self.model.grid());
        // Rounding can put a point of the border outside.
        grid.admit(point).unwrap_or(point)
    }

    /// Where a `point` of the medium is in the ground; likewise a step.
    #[inline]
    pub fn real(&self, point: Point) -> Point {
        self.stretch.map_or(point, |stretch| stretch.undo(point))
    }

    /// The point of the ground's surface at `x`.
    pub fn floor_at(&self, x: f64) -> Point {
        Point::new(x, self.model.grid().surface_at(x) - self.model.grid().depths()[self.water_rows])
    }

    /// The point of the reflector at `x`, kept in the ground.
    pub fn reflector_at(&self, x: f64) -> Point {
        let highest = self.floor_at(x).z - 1e-3 * self.model.grid().thickness(self.water_rows);
        Point::new(x, self.model.reflector_at(self.reflector, x).z.min(highest))
    }
}
