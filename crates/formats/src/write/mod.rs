//! The text files that seistomo writes. Each function returns the whole file.

mod numbers;

use std::fmt::Write;

use seistomo_model::{Coverage, Estimated, Grid, Interval, Model, Picks, Point, Tomogram};
use sprs::CsMatI;

use self::numbers::long_csv;
pub use self::numbers::{Digits, numbers_csv};
pub(crate) use self::numbers::{push_number, push_row};

/// `value` as the text of a JSON file.
pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

const PICK_COLUMNS: &str = "source_x,source_z,receiver_x,receiver_z,time,error";

fn pick_values(picks: &Picks, pick: usize) -> [Option<f64>; 6] {
    let (source, receiver) = picks.survey.ends(pick);
    let error = picks.errors.as_ref().map(|errors| errors[pick]).filter(|error| *error > 0.0);
    [Some(source.x), Some(source.z), Some(receiver.x), Some(receiver.z), Some(picks.times[pick]), error]
}

/// A last column with the reflector of each reflection, if there are any: its heading, and its value for a pick.
fn reflection_column(picks: &Picks) -> (&'static str, impl Fn(usize) -> Option<Option<f64>>) {
    let any = picks.survey.has_reflections();
    (if any { ",reflection" } else { "" }, move |pick| any.then(|| Some(f64::from(picks.survey.phase(pick)))))
}

/// Picks as CSV.
pub fn picks_csv(picks: &Picks) -> String {
    let (heading, reflection) = reflection_column(picks);
    numbers_csv(
        &format!("{PICK_COLUMNS}{heading}"),
        (0..picks.len()).map(|pick| pick_values(picks, pick).into_iter().chain(reflection(pick))),
    )
}

/// Picks with their predictions, and their weights in the fit if there was one, as CSV.
pub fn predictions_csv(
    picks: &Picks,
    predicted: &[Option<f64>],
    used: &[bool],
    weights: Option<&[f64]>,
    digits: Digits,
) -> String {
    let (heading, reflection) = reflection_column(picks);
    let row = |pick: usize| {
        let outcome =
            [predicted[pick], predicted[pick].map(|time| picks.times[pick] - time), Some(f64::from(used[pick]))];
        pick_values(picks, pick)
            .into_iter()
            .chain(outcome)
            .chain(weights.map(|weights| Some(weights[pick])))
            .chain(reflection(pick))
    };
    let header =
        format!("{PICK_COLUMNS},predicted,residual,used{}{heading}", if weights.is_some() { ",weight" } else { "" });
    long_csv(&header, picks.len(), digits, row)
}

/// Picks in pyGIMLi's unified format.
pub fn picks_sgt(picks: &Picks) -> String {
    let stations = picks.survey.stations();
    let number = |station: Point| stations.partition_point(|other| other.order(&station).is_lt()) as f64 + 1.0;
    // In pyGIMLi's 2D meshes the vertical axis is y.
    let mut text = format!("{} # stations\n#x y\n", stations.len());
    for station in &stations {
        push_row(&mut text, '\t', [station.x, station.z]);
    }
    let _ = writeln!(text, "{} # picks\n#s g t{}", picks.len(), if picks.errors.is_some() { " err" } else { "" });
    for pick in 0..picks.len() {
        let (source, receiver) = picks.survey.ends(pick);
        let error = picks.errors.as_ref().map(|errors| errors[pick]);
        push_row(&mut text, '\t', [number(source), number(receiver), picks.times[pick]].into_iter().chain(error));
    }
    text
}

/// A row for each cell, in the order of the path matrix's columns, as CSV.
pub fn model_csv(model: &Model, coverage: &Coverage) -> String {
    cells_csv(model, coverage, &[])
}

/// As [`model_csv`], followed by any change, any intervals and what any S waves add.
pub fn section_csv(tomogram: &Tomogram) -> String {
    let mut more: Vec<(&str, &[f64])> = Vec::new();
    if let Some(change) = &tomogram.change {
        more.push(("change", change));
    }
    if let Some(Interval { low, high }) = &tomogram.interval {
        more.extend([("velocity_low", &low[..]), ("velocity_high", high)]);
    }
    if let Some(Interval { low, high }) = &tomogram.change_interval {
        more.extend([("change_low", &low[..]), ("change_high", high)]);
    }
    let elastic = elastic_columns(tomogram);
    more.extend(elastic.iter().map(|([name, ..], values)| (name.as_str(), &values[..])));
    cells_csv(&tomogram.model, &tomogram.coverage, &more)
}

/// The name, the unit and the description of each value that S waves add to a cell, with those of all the cells.
pub(crate) fn elastic_columns(tomogram: &Tomogram) -> Vec<([String; 3], Vec<f64>)> {
    let Some((shear, vp_vs)) = tomogram.shear.as_ref().zip(tomogram.vp_vs()) else { return Vec::new() };
    let velocity = Estimated { values: shear.model.velocities(), interval: shear.interval.clone() };
    let mut columns = Vec::new();
    for (name, unit, what, Estimated { values, interval }) in [
        ("shear_velocity", "m s-1", "S velocity", velocity),
        ("vp_vs", "1", "P velocity over S velocity", vp_vs.clone()),
        ("poisson", "1", "Poisson's ratio", vp_vs.poisson()),
    ] {
        columns.push(([name, unit, what].map(str::to_owned), values));
        let Some(Interval { low, high }) = interval else { continue };
        for (suffix, end, values) in [("low", "lower", low), ("high", "upper", high)] {
            let description = format!("{end} limit of the 90 % interval of the {what}");
            columns.push(([format!("{name}_{suffix}"), unit.to_owned(), description], values));
        }
    }
    let hits = shear.coverage.hits.iter().map(|&hits| hits.into()).collect();
    columns.push((["shear_hits", "1", "number of S rays in the cell"].map(str::to_owned), hits));
    columns
}

/// The velocities of some `draws` as CSV: a column for each, in the rows of [`model_csv`].
pub fn draws_csv(grid: &Grid, draws: &[Vec<f64>]) -> String {
    let names: String = (1..=draws.len()).map(|number| format!(",velocity_{number}")).collect();
    let row = |cell: usize| {
        let centre = grid.centre(cell);
        [centre.x, centre.z].into_iter().chain(draws.iter().map(move |draw| draw[cell]))
    };
    long_csv(&format!("x,z{names}"), grid.cells(), Digits::Tidy, row)
}

fn cells_csv(model: &Model, coverage: &Coverage, more: &[(&str, &[f64])]) -> String {
    let row = |cell: usize| {
        let (centre, velocity) = (model.grid().centre(cell), 1.0 / model.slowness()[cell]);
        let values = [
            centre.x,
            centre.z,
            velocity,
            f64::from(coverage.hits[cell]),
            coverage.ray_length[cell],
            coverage.ray_density[cell],
            coverage.derivative_sum[cell],
            coverage.angular_spread[cell],
        ];
        values.into_iter().chain(more.iter().map(move |(_, values)| values[cell]))
    };
    let names: String = more.iter().map(|(name, _)| format!(",{name}")).collect();
    let header = format!("x,z,velocity,hits,ray_length,ray_density,derivative_sum,angular_spread{names}");
    long_csv(&header, model.grid().cells(), Digits::Tidy, row)
}

/// A row for each column of the grid, as CSV. With S waves, each has the depth of any water table and its band.
pub fn columns_csv(grid: &Grid, coverage: &Coverage, water_table: Option<&[[Option<f64>; 3]]>) -> String {
    let row = |(column, depth): (usize, f64)| {
        let own = [grid.middle(column), grid.surface_at(grid.middle(column)), depth].map(Some);
        own.into_iter().chain(water_table.into_iter().flat_map(move |depths| depths[column]))
    };
    let more = water_table.map_or("", |_| ",water_table,water_table_low,water_table_high");
    let rows = coverage.depths_of_investigation(grid).into_iter().enumerate().map(row);
    numbers_csv(&format!("x,surface,depth_of_investigation{more}"), rows)
}

/// Each reflector in the middle of each column, with any of its `bands`, as CSV; `None` if there is none.
pub fn reflector_csv(model: &Model, coverage: &Coverage, bands: &[Interval]) -> Option<String> {
    let (grid, lines) = (model.grid(), model.reflectors());
    lines.first()?;
    let row = |(index, column): (usize, usize)| {
        let point = Point::new(grid.middle(column), lines[index].at(grid.middle(column)));
        let own =
            [point.x, point.z, grid.depth_of(point), coverage.reflected(index, column).into(), index as f64 + 1.0];
        own.into_iter().chain(bands.get(index).into_iter().flat_map(move |band| [band.low[column], band.high[column]]))
    };
    let header =
        format!("x,z,depth,reflections,reflector{}", if bands.is_empty() { "" } else { ",depth_low,depth_high" });
    let places = (0..lines.len()).flat_map(|index| (0..grid.columns()).map(move |column| (index, column)));
    Some(numbers_csv(&header, places.map(row)))
}

/// The `name` of something of the reflector that has this `index`. All but the first add their number.
pub fn of_reflector(name: &str, index: usize) -> String {
    if index == 0 { name.to_owned() } else { format!("{name}_{}", index + 1) }
}

/// A sparse matrix in Matrix Market's coordinate format.
pub fn matrix_market(matrix: &CsMatI<f64, u32, usize>) -> String {
    let mut text = format!(
        "%%MatrixMarket matrix coordinate real general\n{} {} {}\n",
        matrix.rows(),
        matrix.cols(),
        matrix.nnz()
    );
    for (&length, (row, column)) in matrix {
        let _ = write!(text, "{} {} ", row + 1, column + 1);
        push_row(&mut text, ' ', [length]);
    }
    text
}
