//! Classes of ground by velocity, and the area of each above a formation level.

use seistomo_appraise::band;
use seistomo_invert::first_crossing;
use seistomo_model::{Grid, Tomogram};

use crate::line::geophones;

/// Ground that is at least as fast as the class before, and slower than a velocity.
#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    /// What the user calls it.
    pub name: String,
    /// That velocity, in m/s. The last class has none.
    pub below: Option<f64>,
}

impl Class {
    /// The name of each of the `classes` but the slowest, with the velocity at which it begins.
    pub fn tops(classes: &[Self]) -> Vec<(&str, f64)> {
        classes.windows(2).filter_map(|pair| Some((&*pair[1].name, pair[0].below?))).collect()
    }
}

/// The area of a class in the plane of the section, in m², which is also its m³ for each metre of width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    /// In the section itself.
    pub area: f64,
    /// The limits that hold nine in ten of the draws' areas, if there are draws.
    pub range: Option<[f64; 2]>,
    /// How much of `area` is below the rays.
    pub below_rays: f64,
}

/// What lies between the surface and a formation level, from the first geophone to the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantities {
    /// Of each class.
    pub classes: Vec<Quantity>,
    /// The area that is under the grid, in m². It is counted as the ground at the bottom of that.
    pub below_grid: f64,
}

/// The part of a column that is to be cut.
struct Cut {
    column: usize,
    width: f64,
    depth: f64,
}

impl Quantities {
    /// Of `classes` in a `tomogram`, above the elevation `level`.
    pub fn of(tomogram: &Tomogram, classes: &[Class], level: f64) -> Self {
        let (model, grid) = (&tomogram.model, tomogram.model.grid());
        let cuts = cuts(grid, geophones(tomogram), level);
        let own = areas(grid, &model.velocities(), classes, &cuts);

        let of_draw = |draws: &seistomo_model::Draws, number: usize| {
            areas(grid, &draws.velocities(number, model), classes, &cuts)
        };
        let drawn: Option<Vec<Vec<f64>>> =
            tomogram.draws.as_ref().map(|draws| (0..draws.all().len()).map(|number| of_draw(draws, number)).collect());
        let reached = |cut: &Cut| {
            let rows = (0..grid.rows()).rfind(|&row| tomogram.coverage.hits[grid.cell(cut.column, row)] > 0);
            Cut { depth: cut.depth.min(rows.map_or(0.0, |row| grid.depths()[row + 1])), ..*cut }
        };
        let with_rays = areas(grid, &model.velocities(), classes, &cuts.iter().map(reached).collect::<Vec<_>>());

        let quantity = |class: usize| {
            let limits = |drawn: &Vec<Vec<f64>>| band(drawn.iter().map(|areas| Some(areas[class])), Some(own[class]));
            let range = drawn.as_ref().map(limits).and_then(|[low, high]| Some([low?, high?]));
            Quantity { area: own[class], range, below_rays: (own[class] - with_rays[class]).max(0.0) }
        };
        Self {
            classes: (0..classes.len()).map(quantity).collect(),
            below_grid: cuts.iter().map(|cut| cut.width * (cut.depth - grid.depth()).max(0.0)).sum(),
        }
    }
}

/// The ground within a `stretch` that is above `level`, column by column.
fn cuts(grid: &Grid, (first, last): (f64, f64), level: f64) -> Vec<Cut> {
    let cut = |column: usize| {
        let ends = [grid.edges()[column].max(first), grid.edges()[column + 1].min(last)];
        let [left, right] = ends.map(|x| grid.surface_at(x) - level);
        let (low, high) = (left.min(right), left.max(right));
        // Where the surface dips under the level, what is above it is a triangle.
        let share = if low < 0.0 { high / (high - low) } else { 1.0 };
        (high > 0.0).then(|| Cut { column, width: share * (ends[1] - ends[0]), depth: 0.5 * (high + low.max(0.0)) })
    };
    (grid.column_at(first)..=grid.column_at(last)).filter_map(cut).collect()
}

/// The area of each class in the `cuts` of a section with these `velocities`.
fn areas(grid: &Grid, velocities: &[f64], classes: &[Class], cuts: &[Cut]) -> Vec<f64> {
    let mut areas = vec![0.0; classes.len()];
    for cut in cuts {
        let (column, mut above) = (&velocities[grid.cell(cut.column, 0)..grid.cell(cut.column + 1, 0)], 0.0);
        for (area, class) in areas.iter_mut().zip(classes) {
            let slower = class.below.map_or(cut.depth, |below| slower_than(grid, column, below, cut.depth)).max(above);
            *area += cut.width * (slower - above);
            above = slower;
        }
    }
    areas
}

/// The thickness of the ground above `depth` in a `column` that is slower than `velocity`.
///
/// That is all above where it is first reached, which is found within a cell, and any slower cells further down.
fn slower_than(grid: &Grid, column: &[f64], velocity: f64, depth: f64) -> f64 {
    let Some(top) = first_crossing(grid, column, velocity) else { return depth };
    let thickness = |row: usize| {
        let bottom = if row + 1 == grid.rows() { depth } else { grid.depths()[row + 1].min(depth) };
        (bottom - grid.depths()[row].max(top)).max(0.0)
    };
    let beneath = (0..grid.rows()).skip_while(|&row| column[row] < velocity).filter(|&row| column[row] < velocity);
    top.min(depth) + beneath.map(thickness).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ground that rises from 0 to 10 m in 20 m, in four columns of ten rows.
    fn slope() -> Grid {
        let steps = |count: u32, size: f64| (0..=count).map(|step| size * f64::from(step)).collect();
        Grid::new(steps(4, 5.0), steps(4, 2.5), steps(10, 1.0)).unwrap()
    }

    fn classes() -> Vec<Class> {
        [Some(1000.0), Some(2000.0), None].map(|below| Class { name: String::new(), below }).into()
    }

    #[test]
    fn a_level_cuts_a_triangle_out_of_a_slope() {
        let area: f64 = cuts(&slope(), (1.0, 18.0), 3.0).iter().map(|cut| cut.width * cut.depth).sum();
        assert!((area - 0.5 * 12.0 * 6.0).abs() < 1e-12);
    }

    #[test]
    fn soft_ground_under_a_hard_crust_is_still_soft() {
        let column = [3000.0, 500.0, 500.0, 500.0, 1500.0, 1500.0, 3000.0, 3000.0, 3000.0, 3000.0];
        let found = areas(&slope(), &column, &classes(), &[Cut { column: 0, width: 2.0, depth: 7.5 }]);
        assert_eq!(found, [6.0, 4.0, 5.0]);
    }

    #[test]
    fn a_gradient_is_divided_within_its_cells_and_goes_on_under_the_grid() {
        let column: Vec<f64> = (0..10).map(|row| 300.0 * (f64::from(row) + 0.5)).collect();
        let found = areas(&slope(), &column, &classes(), &[Cut { column: 0, width: 3.0, depth: 12.0 }]);
        for (found, expected) in found.into_iter().zip([10.0, 10.0, 16.0]) {
            assert!((found - expected).abs() < 1e-9, "{found}");
        }
    }
}
