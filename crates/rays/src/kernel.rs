//! Carrying the waves of several shots across one cell.
//!
//! Time varies linearly along each span between two nodes, so a plane wave crosses a cell with no
//! error at any angle. A plain shortest-path graph knows only a few angles, and its bias is enough
//! to choose the wrong head wave near a crossover.

use fearless_simd::{f32x8, prelude::*};

use crate::field::{SPANS, Times};

/// A node has changed if its time falls to this fraction; smaller gains are rounding.
const CHANGED: f32 = 1.0 - 2e-6;

/// A cell as a wave sees it that goes `across` the columns and `along` the column edges.
///
/// Each vector is one span long and multiplied by the slowness, so its length is a time.
pub(crate) struct Shape {
    /// Time from a node to the one `[across][along]` spans further on.
    time: [[f32; SPANS + 1]; SPANS + 1],
    /// Cosine and sine of the angle between the two directions.
    cosine: f32,
    sine: f32,
}

impl Shape {
    /// From the horizontal part of the across vector, its part in the along direction, and the
    /// length of the along vector.
    #[inline(always)]
    pub fn new(run: f32, rise: f32, along: f32) -> Self {
        let mut time = [[0.0; SPANS + 1]; SPANS + 1];
        for (a, times) in time.iter_mut().enumerate() {
            for (b, time) in times.iter_mut().enumerate() {
                let (x, z) = (a as f32 * run, a as f32 * rise + b as f32 * along);
                *time = if a == 0 { z } else { (x * x + z * z).sqrt() };
            }
        }
        Self { time, cosine: rise / time[1][0], sine: run / time[1][0] }
    }
}

/// The nodes of a cell's four sides, each in the direction of travel: the column edge and the row
/// boundary through which the wave enters, then those through which it leaves.
pub(crate) type Sides = [[usize; SPANS + 1]; 4];

type Side<S> = [f32x8<S>; SPANS + 1];

/// What a crossing did to the sides of its cell.
pub(crate) struct Changes {
    /// For each of the [`Sides`], whether any of its times fell.
    pub fell: [bool; 4],
    /// For each exit, whether the waves that came sooner go on along it in the direction of travel, and against it.
    pub onward: [bool; 2],
    pub back: [bool; 2],
}

/// Lowers the times on the sides of a cell.
///
/// `level` is, for each exit, the rise of time along a span for a wave that runs parallel to the sides of the cell beyond.
#[inline(always)]
pub(crate) fn cross<S: Simd>(simd: S, times: &mut [Times], sides: &Sides, shape: &Shape, level: [f32; 2]) -> Changes {
    let mut old = [[f32x8::splat(simd, 0.0); SPANS + 1]; 4];
    for (side, nodes) in old.iter_mut().zip(sides) {
        for (time, &node) in side.iter_mut().zip(nodes) {
            *time = f32x8::from_slice(simd, &times[node]);
        }
    }
    let [mut entry_edge, mut entry_boundary, mut exit_edge, mut exit_boundary] = old;
    let (across, along) = (shape.time[1][0], shape.time[0][1]);

    run_along(&mut entry_edge, along);
    run_along(&mut entry_boundary, across);
    radiate::<S, false>(simd, &entry_edge, &mut exit_edge, &mut exit_boundary, shape);
    radiate::<S, true>(simd, &entry_boundary, &mut exit_boundary, &mut exit_edge, shape);
    (exit_edge[0], exit_boundary[0]) = (entry_boundary[SPANS], entry_edge[SPANS]);
    run_along(&mut exit_edge, along);
    run_along(&mut exit_boundary, across);
    exit_edge[SPANS] = exit_edge[SPANS].min(exit_boundary[SPANS]);
    exit_boundary[SPANS] = exit_edge[SPANS];

    let mut changes = Changes { fell: [false; 4], onward: [false; 2], back: [false; 2] };
    for (side, new) in [entry_edge, entry_boundary, exit_edge, exit_boundary].iter().enumerate() {
        let mut fell = new[1].simd_lt(old[side][1] * CHANGED);
        for step in 1..=SPANS {
            fell |= new[step].simd_lt(old[side][step] * CHANGED);
            new[step].store_slice(&mut times[sides[side][step]]);
        }
        changes.fell[side] = fell.any_true();
        if let Some(exit) = side.checked_sub(2) {
            let (first, second) = (new[0] + level[exit], new[1] + level[exit]);
            changes.onward[exit] = (fell & (new[1].simd_ge(first) | new[2].simd_ge(second))).any_true();
            changes.back[exit] = (fell & (new[1].simd_lt(first) | new[2].simd_lt(second))).any_true();
        }
    }
    changes
}

/// The wave that runs along a side, at `span_time` for each span.
#[inline(always)]
fn run_along<S: Simd>(side: &mut Side<S>, span_time: f32) {
    for step in 1..=SPANS {
        side[step] = side[step].min(side[step - 1] + span_time);
    }
}

/// The waves from the side `entry` to the side `opposite` it and to the one `adjacent` to its end.
/// `BOUNDARY` tells whether `entry` is a row boundary and not a column edge.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the indices are also the geometry")]
fn radiate<S: Simd, const BOUNDARY: bool>(
    simd: S,
    entry: &Side<S>,
    opposite: &mut Side<S>,
    adjacent: &mut Side<S>,
    shape: &Shape,
) {
    let time = |away: usize, on: usize| if BOUNDARY { shape.time[on][away] } else { shape.time[away][on] };
    let (span, step_away) = (time(0, 1), time(1, 0));
    let (lean, height, per_span) = (step_away * shape.cosine, step_away * shape.sine, 1.0 / span);
    let zero = f32x8::splat(simd, 0.0);

    // A curved front lies ahead of its chords. The second difference measures by how much, but is
    // believed only up to the curvature of a front from the source, and to half the crossing time.
    let second_difference = (entry[0] - entry[1]) + (entry[2] - entry[1]);
    let second_difference =
        second_difference.simd_gt(zero).select(second_difference, zero).min(f32x8::splat(simd, 4.0 * height));
    let source_curvature = f32x8::splat(simd, span * span) / entry[1];

    for node in 0..SPANS {
        // Sine and cosine of the plane wave's angle to the normal. Where there is no such wave they
        // are NaN, and every comparison below fails.
        let sine = (entry[node + 1] - entry[node]) * per_span;
        let cosine = (f32x8::splat(simd, 1.0) - sine * sine).sqrt();
        let width = cosine * span;
        let sag =
            (source_curvature * cosine * cosine).min(second_difference) * 0.5 / (width * width + f32::MIN_POSITIVE);
        for away in 1..=SPANS {
            for on in if away == SPANS { node + 1 } else { SPANS }..=SPANS {
                let (u, w) = ((on - node) as f32 * span + away as f32 * lean, away as f32 * height);
                // The ray must have come through this span: 0 ≤ u − w tan θ ≤ span.
                let foot = cosine * u - sine * w;
                let through = foot.simd_ge(zero) & foot.simd_le(width);
                let plane = entry[node] + sine * u + cosine * w - sag * foot * (width - foot);
                let diffracted = (entry[node] + time(away, on - node)).min(entry[node + 1] + time(away, on - node - 1));
                let target = if away == SPANS { &mut opposite[on] } else { &mut adjacent[away] };
                *target = target.min(through.select(plane, diffracted));
            }
        }
    }
}
