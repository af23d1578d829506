//! What the times at the nodes of one edge show of the fronts that cross it.

/// Value and slope, `spans` along, of the parabola through the times at the nearest three nodes of an edge.
#[inline(always)]
pub(crate) fn parabola<const NODES: usize>(times: [f32; NODES], spans: f32) -> (f32, f32) {
    let middle = ((spans + 0.5) as usize).clamp(1, NODES - 2);
    let (times, from_middle) = ([times[middle - 1], times[middle], times[middle + 1]], spans - middle as f32);
    let (slope, second_difference) = (0.5 * (times[2] - times[0]), second_difference(times));
    (times[1] + from_middle * (slope + 0.5 * second_difference * from_middle), slope + second_difference * from_middle)
}

/// Second difference of the times along an edge: positive where a front spreads, negative where two meet.
#[inline(always)]
fn second_difference([first, middle, last]: [f32; 3]) -> f32 {
    (first - middle) + (last - middle)
}

/// How sharply two fronts meet on an edge with these times, if they do.
#[inline(always)]
pub(crate) fn kink<const NODES: usize>(times: [f32; NODES]) -> f32 {
    (1..NODES - 1)
        .map(|node| -second_difference([times[node - 1], times[node], times[node + 1]]))
        .fold(f32::MIN, f32::max)
}

/// The same within the span that lies at this `fraction` of the edge.
pub(crate) fn kink_near<const NODES: usize>(times: [f32; NODES], fraction: f64) -> f32 {
    let span = (fraction * (NODES - 1) as f64) as usize;
    let at = |node: usize| -second_difference([times[node - 1], times[node], times[node + 1]]);
    at(span.clamp(1, NODES - 2)).max(at((span + 1).min(NODES - 2)))
}
