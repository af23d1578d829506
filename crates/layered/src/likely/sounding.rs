//! What a survey shows of velocity against depth, once the changes along the line are taken out.

use rayon::prelude::*;
use seistomo_model::statistics::{extent, median, rms};
use seistomo_model::{Point, Polyline};

use super::log_profile::{LogProfile, Wave, earliest};
use super::prior::OFFSET_PER_HALF_SPACE;
use super::shared::Shared;

/// The points of a curve, evenly spaced in the logarithm of distance. A branch that is worth a layer spans several.
const POINTS: usize = 32;
/// The error of each point, as a fraction of its time, that comes of taking the line for one level ground.
const LEVELLING_ERROR: f64 = 0.004;
/// A time says little of the depths under it while its intercept is under this fraction of it.
const SHORT_INTERCEPT: f64 = 0.1;
/// No stretch of a line is taken to be more than this many times as deep as the usual one, or as shallow.
const MOST_SCALE: f64 = 4.0;

/// A first arrival, with what a section that changes along the line has made of it. Units are metres and seconds.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// The distance between its ends.
    pub offset: f64,
    /// The depth of its receiver or its shot, if that is down a borehole.
    pub depth: Option<f64>,
    /// The time through the section.
    pub predicted: f64,
    /// The picked time less that and the shot's delay.
    pub residual: f64,
    /// The inverse of the variance of that residual.
    pub weight: f64,
    /// The standard deviation of any further error, which it shares with the arrivals at about its distance.
    pub shared_error: f64,
}

/// One measurement of a level ground.
#[derive(Clone, Copy, Debug)]
struct Datum {
    /// An offset or a depth, in metres.
    place: f64,
    value: f64,
    /// The inverse of its standard error.
    weight: f64,
}

/// Measurements of a level ground.
#[derive(Clone, Debug)]
pub struct Sounding {
    /// A profile that explains them about right.
    pub(super) usual: LogProfile,
    /// First arrivals against offset, rising.
    curve: Vec<Datum>,
    /// Vertical times against depth, rising.
    vertical: Vec<Datum>,
    /// The errors that those times share.
    shared: Shared,
    /// Log velocities against depth.
    logged: Vec<Datum>,
    /// The depths at which log velocities, which are the values, are first reached. The errors are of log depth.
    reached: Vec<Datum>,
    /// The RMS fraction of each time that was taken out with the changes along the line.
    pub(super) levelling: f64,
    /// The longest offset.
    pub(super) reach: f64,
    /// The thickness in which the half-space has a gradient: as deep as rays or boreholes go.
    pub(super) half_space: f64,
}

impl Sounding {
    /// The sounding of `arrivals`, whose section has this `usual` profile and these boundaries of its `rows`.
    ///
    /// A ground that is a times as deep throughout has the times a T(x / a). So each arrival is given the a at which
    /// the usual profile has the section's time, and is then one of the usual ground at the offset x / a. That keeps
    /// the corners of the curve sharp, though they lie at other offsets under each shot.
    pub fn new(usual: &LogProfile, rows: &[f64], arrivals: &[Arrival]) -> Self {
        let (usual, waves) = (usual.clone(), usual.in_rows(rows).waves());
        let is_usable = |arrival: &&Arrival| arrival.offset > 0.0 && arrival.predicted > 0.0;
        let steepened = |&Arrival { offset, depth, residual, weight, .. }: &Arrival| {
            depth.map(|depth| Datum { place: depth, value: residual * (depth / offset), weight })
        };
        let down: Vec<Datum> = arrivals.iter().filter(is_usable).filter_map(steepened).collect();
        let at_surface = arrivals.par_iter().filter(is_usable).filter(|arrival| arrival.depth.is_none());
        let (along, changes): (Vec<Datum>, Vec<f64>) = at_surface.map(|arrival| levelled(arrival, &waves)).unzip();
        let reach = arrivals.iter().map(|arrival| arrival.offset).fold(0.0, f64::max);
        let curve = gathered(&along, |offset| earliest(&waves, offset).time(offset));
        let vertical = gathered(&down, |depth| usual.vertical_time(depth));
        let shared = shared_errors(arrivals, &curve, &vertical);
        let half_space = vertical.last().map_or(0.0, |deepest| deepest.place).max(reach / OFFSET_PER_HALF_SPACE);
        let (levelling, logged, reached) = (rms(changes), Vec::new(), Vec::new());
        Self { shared, half_space, usual, curve, vertical, logged, reached, levelling, reach }
    }

    /// Adds a `velocity` that was measured at a `depth` of the usual ground, with its `error` as a fraction.
    pub fn add_logged(&mut self, depth: f64, velocity: f64, error: f64) {
        self.logged.push(Datum { place: depth, value: velocity.ln(), weight: 1.0 / error });
    }

    /// Adds the `depth` of the usual ground at which a `velocity` is first reached, with its `error` as a fraction.
    pub fn add_reached(&mut self, depth: f64, velocity: f64, error: f64) {
        self.reached.push(Datum { place: depth, value: velocity.ln(), weight: 1.0 / error });
    }

    pub(super) fn has_times(&self) -> bool {
        !self.curve.is_empty() || !self.vertical.is_empty()
    }

    /// Each measurement less what `profile` predicts, in standard errors.
    pub(super) fn misfits(&self, profile: &LogProfile) -> Vec<f64> {
        let waves = if self.curve.is_empty() { Vec::new() } else { profile.waves() };
        let mut misfits = Vec::with_capacity(POINTS);
        let mut add = |data: &[Datum], predict: &dyn Fn(f64) -> f64| {
            misfits.extend(data.iter().map(|datum| datum.weight * (datum.value - predict(datum.place))));
        };
        add(&self.curve, &|offset| waves.iter().map(|wave| wave.time(offset)).fold(f64::INFINITY, f64::min));
        add(&self.vertical, &|depth| profile.vertical_time(depth));
        add(&self.logged, &|depth| profile.at(depth));
        self.shared.whiten(&mut misfits);
        // A profile that is at the velocity from its top, or never, is drawn to it as if it rose with depth.
        misfits.extend(self.reached.iter().map(|&Datum { place, value, weight }| {
            let found = profile.depth_of(value).filter(|&depth| depth > 0.0);
            weight * found.map_or_else(|| profile.at(place) - value, |depth| (place / depth).ln())
        }));
        misfits
    }

    /// The greatest depth of `profile` that bears on any measurement.
    pub(super) fn depth_seen(&self, profile: &LogProfile) -> f64 {
        let turning = self.curve.last().map_or(0.0, |last| earliest(&profile.waves(), last.place).depth);
        // A wave along the surface still feels the ground to about the shortest offset.
        let holes = self.curve.first().into_iter().chain(&self.vertical).chain(&self.logged).chain(&self.reached);
        holes.map(|datum| datum.place).fold(turning, f64::max)
    }
}

/// An `arrival` along the surface as one of the ground that has these `waves`, and the fraction of its time which that
/// takes out.
fn levelled(&Arrival { offset, predicted, residual, weight, .. }: &Arrival, waves: &[Wave]) -> (Datum, f64) {
    let scale_by = |wave: Wave| {
        let (lack, floor) = (predicted - wave.time(offset), SHORT_INTERCEPT * predicted);
        (1.0 + lack * wave.intercept / (wave.intercept.powi(2) + floor * floor)).clamp(1.0 / MOST_SCALE, MOST_SCALE)
    };
    // Once with the wave at the offset itself, and again with the one that this leads to.
    let first = earliest(waves, offset);
    let scale = scale_by(earliest(waves, offset / scale_by(first)));
    let datum = Datum { place: offset / scale, value: residual / scale, weight: weight * scale * scale };
    (datum, 1.0 - first.time(offset) / predicted)
}

/// The errors that the points of the `curve` and the `vertical` times share, which were made of these `arrivals`.
fn shared_errors(arrivals: &[Arrival], curve: &[Datum], vertical: &[Datum]) -> Shared {
    let mut shared = Shared::default();
    // A picker or a trigger can make all the times early or late by about the error of one.
    let usual = median(arrivals.iter().map(|arrival| arrival.weight.sqrt().recip())).unwrap_or(0.0);
    shared.add(curve.iter().chain(vertical).map(|datum| usual * datum.weight).collect());

    let of_arrival = |arrival: &Arrival| Datum { place: arrival.offset, value: arrival.shared_error, weight: 1.0 };
    let each: Vec<Datum> = arrivals.iter().filter(|arrival| arrival.offset > 0.0).map(of_arrival).collect();
    let sizes = gathered(&each, |_| 0.0).into_iter().map(|datum| Point::new(datum.place, datum.value));
    if let Some(sizes) = Polyline::new(sizes.collect()) {
        let (points, (_, furthest)) = (|| curve.iter().chain(vertical), extent(each.iter().map(|datum| datum.place)));
        let effect: Vec<f64> = points().map(|datum| datum.weight * sizes.at(datum.place)).collect();
        // Branches grow longer with offset, about as its root does.
        shared.add_smooth(&effect, &points().map(|datum| (datum.place / furthest).min(1.0).sqrt()).collect::<Vec<_>>());
    }
    shared
}

/// The `usual` time at each of up to [`POINTS`] places, plus the mean of the `residuals` that it is the middle of. Their
/// weights are the inverses of their variances. Each is shared between the two nearest points, so that none jumps to another.
fn gathered(residuals: &[Datum], usual: impl Fn(f64) -> f64) -> Vec<Datum> {
    let (first, last) = extent(residuals.iter().map(|datum| datum.place.ln()));
    let spacing = (last - first).max(f64::EPSILON) / (POINTS - 1) as f64;
    let mut sums = [[0.0; 3]; POINTS + 1];
    for datum in residuals {
        let position = (datum.place.ln() - first) / spacing;
        for (point, share) in [(position as usize, 1.0 - position.fract()), (position as usize + 1, position.fract())] {
            sums[point][0] += share * datum.weight;
            sums[point][2] += share * datum.weight * datum.place;
            sums[point][1] += share * datum.weight * datum.value;
        }
    }
    let point = |&[weight, sum, places]: &[f64; 3]| {
        let place = places / weight;
        let time = usual(place);
        Datum { place, value: time + sum / weight, weight: 1.0 / weight.sqrt().recip().hypot(LEVELLING_ERROR * time) }
    };
    sums[..POINTS].iter().filter(|sums| sums[0] > 0.0).map(point).collect()
}
