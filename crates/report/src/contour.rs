//! Lines along which a value in the cells is constant.

use seistomo_model::{Grid, Point};

/// A wider grid is contoured on some of its columns.
const MOST_COLUMNS: usize = 500;

/// The segments along which `value`, linear on triangles of cell centres, is `level`.
pub(crate) fn contour(grid: &Grid, value: impl Fn(usize) -> f64, level: f64) -> Vec<[Point; 2]> {
    let (mut segments, stride) = (Vec::new(), grid.columns().div_ceil(MOST_COLUMNS));
    for (column, row) in
        (stride..grid.columns()).step_by(stride).flat_map(|column| (1..grid.rows()).map(move |row| (column, row)))
    {
        let (first, last) = (grid.cell(column - stride, row - 1), grid.cell(column, row));
        for mut triangle in [[first, first + 1, last], [first, last - 1, last]] {
            triangle.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
            let [low, middle, high] = triangle;
            if value(low) < level && level <= value(high) {
                let on = |a: usize, b: usize| {
                    grid.centre(a).towards(grid.centre(b), (level - value(a)) / (value(b) - value(a)))
                };
                segments.push([on(low, high), if level <= value(middle) { on(low, middle) } else { on(middle, high) }]);
            }
        }
    }
    segments
}
