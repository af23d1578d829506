//! The point on the rim of a cell from which a wave comes soonest to a point in it.
//!
//! Each side has a lane, and there are no branches: which side wins is too irregular for a processor to foresee.

use fearless_simd::{f32x4, prelude::*};

/// A point this near a corner, as a fraction of a span, is moved onto it.
pub(crate) const SNAP: f32 = 1e-3;

/// The four sides of a cell as a point sees them. Lengths are multiplied by the slowness, so that they are times.
pub(crate) struct Rim<const NODES: usize> {
    /// The times at the nodes of each side.
    pub times: [[f32; NODES]; 4],
    pub length: [f32; 4],
    /// How far the point is along each side, and away from it.
    pub along: [f32; 4],
    pub away: [f32; 4],
    /// Whether it lies on the line of each.
    pub on_it: [bool; 4],
}

/// A point of a rim.
pub(crate) struct Departure {
    pub side: usize,
    /// How many spans along that side it is.
    pub spans: f32,
    /// When the wave is there, and when it arrives; infinity for never.
    pub time: f32,
    pub arrival: f32,
}

impl<const NODES: usize> Rim<NODES> {
    /// The best of the points that the wave reached before `limit`.
    #[inline(always)]
    pub fn soonest<S: Simd>(&self, simd: S, limit: f32) -> Departure {
        let [zero, one, never] = [0.0, 1.0, f32::INFINITY].map(|value| f32x4::splat(simd, value));
        let (along, away) = (f32x4::from_slice(simd, &self.along), f32x4::from_slice(simd, &self.away));
        let span = f32x4::from_slice(simd, &self.length) / (NODES - 1) as f32;
        let on_it = f32x4::from_fn(simd, |side| f32::from(self.on_it[side])).simd_gt(zero);
        let (mut arrivals, mut times, mut spans) = (never, zero, zero);
        for step in 0..NODES - 1 {
            let first = f32x4::from_fn(simd, |side| self.times[side][step]);
            let rise = f32x4::from_fn(simd, |side| self.times[side][step + 1]) - first;
            let offset = along - span * step as f32;
            // By Snell's law; but a wave that runs along the span comes from its earlier end.
            let refracted = (offset - away * rise / (span * span - rise * rise).sqrt()) / span;
            let refracted = refracted.simd_lt(zero).select(zero, refracted.simd_gt(one).select(one, refracted));
            let downhill = rise.simd_gt(zero).select(zero, one);
            let fraction = (on_it | rise.abs().simd_ge(span)).select(downhill, refracted);
            let (time, gap) = (first + fraction * rise, offset - fraction * span);
            let distance = (gap * gap + away * away).sqrt();
            let is_step = !(on_it & distance.simd_lt(span * SNAP));
            let is_better = is_step & time.simd_lt(limit) & (time + distance).simd_lt(arrivals);
            arrivals = is_better.select(time + distance, arrivals);
            times = is_better.select(time, times);
            spans = is_better.select(fraction + step as f32, spans);
        }
        let arrival = arrivals.reduce_min();
        let side = arrivals.simd_eq(arrival).to_bitmask().trailing_zeros() as usize % 4;
        Departure { side, spans: spans[side], time: times[side], arrival }
    }
}
