//! Spreading a ray's length over its first Fresnel zone.
//!
//! A path that passes y from the ray, a along it from one end and b from the other, is later by
//! δt = s y² (a + b) / (2 a b). Its weight falls from 1 on the ray to 0 where δt is half a period.

use seistomo_model::Point;

use crate::medium::Medium;
use crate::path::{Vertex, heading};

/// The most samples on each side of a segment.
const MOST_SAMPLES: f64 = 24.0;
/// Ground this many times slower than the ray's lies beyond an interface. A path that enters it
/// also pays the delay 2 y √(s₁² − s²), so a head wave hardly senses its cover.
const INTERFACE: f64 = 1.2;
/// The zone is centred this fraction of the way to the middle of the segment's cell. A segment along
/// an edge then falls back into its own cell as the frequency rises.
const INSET: f64 = 0.02;

/// Calls `visit(cell of the ground, length, direction)` with shares that add up to the length in the ground.
pub(crate) fn share_out(
    medium: &Medium<'_>,
    path: &[Vertex],
    frequency: f64,
    mut visit: impl FnMut(usize, f64, Point),
) {
    let (grid, slowness) = (medium.model.grid(), medium.model.slowness());
    let total: f64 = path.windows(2).map(|pair| pair[0].point.distance(pair[1].point)).sum();
    let (mut travelled, mut shares) = (0.0, Vec::new());
    for (index, pair) in path.windows(2).enumerate() {
        let (from, to, cell) = (pair[0].point, pair[1].point, pair[0].cell as usize);
        let (length, direction) = heading(pair);
        let along = travelled + 0.5 * length;
        travelled += length;
        let Some(own) = medium.ground_cell(cell).filter(|_| length > 0.0) else { continue };

        let radius = (along * (total - along) / (total * frequency * slowness[cell])).sqrt();
        let (column, row) = grid.column_and_row(cell);
        let count = (2.0 * radius / grid.thickness(row).min(grid.width(column))).ceil().clamp(1.0, MOST_SAMPLES);
        let centre = from.towards(to, 0.5).towards(grid.centre(cell), INSET);
        // Each segment samples at other distances, so that thin rows are not all missed alike.
        let phase = (index as f64 * 0.618_034 + 0.5).fract();
        shares.clear();
        for side in [-1.0, 1.0] {
            for step in 0..count as u32 {
                let fraction = (f64::from(step) + phase) / count;
                let across = side * fraction * radius;
                let point = Point::new(centre.x - across * direction.z, centre.z + across * direction.x);
                let there = grid.cell_at(point);
                let excess = if slowness[there] > INTERFACE * slowness[cell] {
                    slowness[there].powi(2) - slowness[cell].powi(2)
                } else {
                    0.0
                };
                let weight = 1.0 - fraction * fraction - 4.0 * frequency * fraction * radius * excess.sqrt();
                match medium.ground_cell(there) {
                    Some(ground) if weight > 0.0 && grid.admit(point).is_ok() => shares.push((ground, weight)),
                    _ => break,
                }
            }
        }
        if shares.is_empty() {
            shares.push((own, 1.0));
        }
        let sum: f64 = shares.iter().map(|share| share.1).sum();
        shares.iter().for_each(|&(ground, weight)| visit(ground, length * weight / sum, direction));
    }
}
