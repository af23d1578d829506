//! Values between the centres of the cells: the smooth section, how sure it is, and their contours.

mod doubt;
mod lattice;
mod smooth;

pub(crate) use self::doubt::Doubt;
pub(crate) use self::lattice::{Lattice, pieces};
pub(crate) use self::smooth::Smooth;

/// The value at `at` of the line through `knots` of [position, value], which is level beyond its ends.
pub(crate) fn interpolate(knots: &[[f64; 2]], at: f64) -> f64 {
    let next = knots.partition_point(|knot| knot[0] <= at);
    let before = knots[next.saturating_sub(1)];
    match knots.get(next) {
        Some(after) if next > 0 => mix(before[1], after[1], (at - before[0]) / (after[0] - before[0])),
        _ => before[1],
    }
}

/// The value `fraction` of the way between two.
fn mix(from: f64, to: f64, fraction: f64) -> f64 {
    from + fraction * (to - from)
}

/// The indices of the rising `nodes` on either side of `at`, and how far it is from the first to the second.
fn bracket(nodes: &[f64], at: f64) -> (usize, usize, f64) {
    let next = nodes.partition_point(|&node| node <= at);
    let (before, after) = (next.saturating_sub(1), next.min(nodes.len() - 1));
    let fraction = if before == after { 0.0 } else { (at - nodes[before]) / (nodes[after] - nodes[before]) };
    (before, after, fraction)
}

/// The ends of `steps` equal steps across a range.
pub(crate) fn evenly((from, to): (f64, f64), steps: usize) -> Vec<f64> {
    (0..=steps).map(|step| mix(from, to, step as f64 / steps as f64)).collect()
}
