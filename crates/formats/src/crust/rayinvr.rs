//! rayinvr's `v.in`: layers whose boundaries and velocities are given at nodes.

use std::ops::RangeInclusive;

use seistomo_model::statistics::extent;
use seistomo_model::{GridDesign, Model, Point, Polyline, Water};

use super::{KILOMETRE, check_velocities};
use crate::field::is_number;
use crate::{InputError, Text};

/// A top layer whose velocities are all in this range, in m/s, is the sea.
const SEA_WATER: RangeInclusive<f64> = 1440.0..=1560.0;
/// The layers are sampled on this many columns.
const COLUMNS: f64 = 600.0;
/// Each row starts with this many characters for the layer's number or a flag.
const LEAD: usize = 3;
/// The fields after them are this wide in rayinvr, and in the versions that keep three decimals.
const FIELD_WIDTHS: [usize; 2] = [7, 8];

/// Whether `text` starts with the two groups of rows of a layer 1.
pub(super) fn is_model(text: &Text) -> bool {
    let lead = |line: &str| line.chars().take(LEAD).collect::<String>().trim().to_owned();
    let leads: Vec<String> = text.content().lines().take(4).map(lead).collect();
    matches!(leads.iter().map(String::as_str).collect::<Vec<_>>()[..], ["1", "" | "0" | "1", "", "1"])
}

/// The rows of the file, in groups of three: x, the values there, and flags that are not needed.
struct Rows<'a> {
    text: &'a Text,
    rows: Vec<&'a str>,
    /// That of the fields, if the file keeps to fixed columns. They may then be blank, for zero, or touch.
    width: Option<usize>,
}

/// The lead and the fields of `row`, if they end on multiples of `width`.
fn fixed_fields(row: &str, width: usize) -> Option<Vec<&str>> {
    let (lead, rest) = row.split_at_checked(LEAD.min(row.len()))?;
    let fields = (0..rest.len()).step_by(width).map(|from| rest.get(from..from + width));
    let fields: Vec<&str> =
        std::iter::once(Some(lead)).chain(fields).map(|field| Some(field?.trim())).collect::<Option<_>>()?;
    fields.iter().all(|field| field.is_empty() || is_number(field)).then_some(fields)
}

impl<'a> Rows<'a> {
    fn new(text: &'a Text) -> Self {
        let rows: Vec<&str> = text.content().trim_end().lines().map(str::trim_end).collect();
        let fits = |&width: &usize| {
            rows.chunks(3).flat_map(|group| group.iter().take(2)).all(|row| fixed_fields(row, width).is_some())
        };
        Self { text, width: FIELD_WIDTHS.into_iter().find(fits), rows }
    }

    /// The lead and the numbers of a row.
    fn numbers(&self, index: usize) -> Result<Vec<f64>, InputError> {
        let cut = || self.text.error("ends in the middle of a layer", "check that it was copied whole");
        let row = self.rows.get(index).ok_or_else(cut)?;
        let between_blanks = || {
            let blank_lead = row.get(..LEAD).is_some_and(|lead| lead.trim().is_empty());
            blank_lead.then_some("").into_iter().chain(row.split_whitespace()).collect()
        };
        let fields = self.width.and_then(|width| fixed_fields(row, width)).unwrap_or_else(between_blanks);
        let number = |field: &str| if field.is_empty() { Ok(0.0) } else { self.text.number(field, index + 1, "value") };
        fields.into_iter().map(number).collect()
    }

    /// The quantity against x that starts at the row `next`, with its first line.
    fn group(&self, next: &mut usize) -> Result<(Polyline, usize), InputError> {
        let (first, mut points) = (*next + 1, Vec::new());
        loop {
            let (positions, mut values) = (self.numbers(*next)?, self.numbers(*next + 1)?);
            let line = *next + 2;
            let fault = |message: &str| {
                self.text.error(message, "give each x a value, under it, from left to right").on_line(line)
            };
            // Blanks at the end of a row are zeros too, but the last row may have been cut short.
            if self.width.is_some() && line < self.rows.len() && values.len() < positions.len() {
                values.resize(positions.len(), 0.0);
            }
            if positions.len() != values.len() || values.len() < 2 {
                return Err(fault("the row does not have one value for each x above it"));
            }
            for (x, value) in positions.iter().zip(&values).skip(1) {
                if points.last().is_some_and(|last: &Point| last.x >= KILOMETRE * x) {
                    return Err(fault("the x above this row do not increase"));
                }
                points.push(Point::new(KILOMETRE * x, KILOMETRE * value));
            }
            *next += 3;
            if values[0] == 0.0 {
                return Ok((Polyline::new(points).ok_or_else(|| fault("the row has no values"))?, first));
            }
        }
    }
}

/// The greatest thickness between two boundaries, and the depth of the `top` there.
fn thickest(top: &Polyline, bottom: &Polyline) -> (f64, f64) {
    let nodes = top.points().iter().chain(bottom.points());
    let at = |node: &Point| (bottom.at(node.x) - top.at(node.x), top.at(node.x));
    nodes.map(at).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

/// The water, if the first of several layers is the sea. Where that pinches out on land, its top is not sea level.
fn sea(groups: &[(Polyline, usize)]) -> Option<Water> {
    let [(top, _), (upper, _), (lower, _), (floor, _), _, ..] = groups else { return None };
    let speeds: Vec<f64> = upper.points().iter().chain(lower.points()).map(|node| node.z).collect();
    let (thickness, depth) = thickest(top, floor);
    (thickness > 0.0 && speeds.iter().all(|speed| SEA_WATER.contains(speed)))
        .then(|| Water { level: 0.0 - depth, velocity: speeds.iter().sum::<f64>() / speeds.len() as f64 })
}

/// For each layer its top, the velocity there and that at its bottom; and last the bottom of the model.
///
/// The top of the last layer becomes the reflector.
pub(super) fn layers(text: &Text) -> Result<Model, InputError> {
    let rows = Rows::new(text);
    let (mut groups, mut next) = (Vec::new(), 0);
    while next < rows.rows.len() {
        groups.push(rows.group(&mut next)?);
    }
    if groups.len() < 4 || groups.len() % 3 != 1 {
        return Err(text.error("does not end with the bottom of the model", "check that the file was copied whole"));
    }
    // A velocity of zero stands for the one before it.
    for index in (2..groups.len()).filter(|index| index % 3 != 0) {
        if groups[index].0.points().iter().all(|node| node.z == 0.0) {
            groups[index].0 = groups[index - if index % 3 == 1 { 2 } else { 1 }].0.clone();
        }
    }
    let speeds = groups.iter().enumerate().filter(|(index, _)| index % 3 != 0);
    check_velocities(text, speeds.flat_map(|(_, (line, at))| line.points().iter().map(move |node| (node.z, at + 1))))?;

    let (left, right) = extent(groups.iter().flat_map(|group| group.0.points()).map(|node| node.x));
    let water = sea(&groups);
    let ground = &groups[if water.is_some() { 3 } else { 0 }..];
    let elevation =
        |group: usize| Polyline::new(ground[group].0.points().iter().map(|node| Point::new(node.x, -node.z)).collect());
    let unusable = || {
        text.error("has no width or no depth", "give the bottom boundary below the top, at the right end of the model")
    };
    let surface = elevation(0).ok_or_else(unusable)?;
    let (depth, _) = thickest(&ground[0].0, &ground[ground.len() - 1].0);
    // A model that is the same everywhere gives only its right end.
    let left = if left < right { left } else { 0.0 };
    if depth <= 0.0 || left >= right {
        return Err(unusable());
    }
    let design = GridDesign { cell_size: (right - left) / COLUMNS, top_thickness: depth / 1000.0, growth: 1.02, depth };
    let ends = [left, right].map(|x| Point::new(x, surface.at(x)));
    let velocity = |at: Point, _| {
        let layer = (0..ground.len() / 3).rfind(|layer| ground[3 * layer].0.at(at.x) <= -at.z).unwrap_or(0);
        let [top, upper, lower, bottom] = [0, 1, 2, 3].map(|part| ground[3 * layer + part].0.at(at.x));
        upper + (lower - upper) * ((-at.z - top) / (bottom - top).max(1e-9)).clamp(0.0, 1.0)
    };
    let model = design.build(&surface, &ends, water).and_then(|grid| Model::from_velocity(grid, velocity));
    Ok(model.map_err(|_| unusable())?.with_reflectors(elevation(ground.len() - 4).filter(|_| ground.len() > 4)))
}

#[cfg(test)]
mod tests {
    use super::super::tests::{read, velocity};
    use super::*;

    #[test]
    fn v_in_gives_water_gradients_and_a_reflector() {
        let group = |layer: u32, value: &str| format!("{layer:2} -100.001000.00\n 0 {value}\n         0      0\n");
        let layers = [
            ["   0.00   0.00", "   1.50   1.50", "   0.00   0.00"],
            ["   1.00   3.20", "   4.00   4.00", "   6.00   6.00"],
            ["  12.00  12.00", "   8.00   8.00", "   0.00   0.00"],
        ];
        let text: String =
            (1..).zip(layers).flat_map(|(layer, values)| values.map(|value| group(layer, value))).collect();
        let model = read(&format!("{text} 4 1000.00\n 0   20.00\n")).unwrap();
        assert_eq!(model.grid().water(), Some(Water { level: 0.0, velocity: 1500.0 }));
        assert!((model.grid().surface_at(4e5) + 2000.0).abs() < 1e-6);
        assert!((velocity(&model, 4e5, -7000.0) - 5000.0).abs() < 20.0);
        assert_eq!((velocity(&model, 4e5, -15_000.0).round(), model.reflector_at(0, 0.0).z), (8000.0, -12_000.0));
        assert!(read(&text).unwrap_err().to_string().contains("does not end with the bottom"));
    }
}
