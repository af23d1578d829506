//! The usual time at each offset along a line.

use seistomo_model::statistics::median;
use seistomo_model::{Point, Polyline};

use super::Spread;

/// Offsets within this factor of each other make one point of the curve.
const SAME_OFFSET: f64 = 1.15;

/// A time-distance curve that starts at the origin and never falls.
pub(super) struct Curve(Polyline);

impl Curve {
    /// That of `spreads`, each with its shot moved by a shift.
    pub fn of<'a>(spreads: impl Iterator<Item = (&'a Spread, f64)>) -> Option<Self> {
        let mut all: Vec<Point> = Vec::new();
        for (spread, shift) in spreads {
            all.extend(spread.placed().map(|(place, each)| Point::new(spread.offset(place, shift), each.time)));
        }
        all.retain(|point| point.x > 0.0);
        all.sort_by(|a, b| a.x.total_cmp(&b.x));
        let (mut points, mut rest) = (vec![Point::default()], &all[..]);
        while let Some(first) = rest.first() {
            let alike = rest.split_off(..rest.partition_point(|point| point.x <= SAME_OFFSET * first.x))?;
            let time = median(alike.iter().map(|point| point.z))?.max(points[points.len() - 1].z);
            points.push(Point::new(median(alike.iter().map(|point| point.x))?, time));
        }
        // Beyond its end it goes on as over its further half.
        let (last, curve) = (*points.last()?, Polyline::new(points.clone())?);
        points.push(Point::new(last.x / 2.0, curve.at(last.x / 2.0)).towards(last, FAR));
        Polyline::new(points).map(Self)
    }

    pub fn time(&self, offset: f64) -> f64 {
        self.0.at(offset)
    }
}

/// The curve is drawn out for this many halves of its length, which is further than any shot is looked for.
const FAR: f64 = 100.0;

impl Spread {
    /// Its shot, once that is moved by `shift` and keeps its depth.
    pub(super) fn moved(&self, shift: f64) -> Point {
        let ground =
            |x: f64| self.receivers[self.receivers.partition_point(|at| at.x < x).min(self.receivers.len() - 1)].z;
        Point::new(self.source.x + shift, self.source.z + ground(self.source.x + shift) - ground(self.source.x))
    }

    /// The distance from there to the receiver at this `place`.
    pub(super) fn offset(&self, place: usize, shift: f64) -> f64 {
        self.moved(shift).distance(self.receivers[place])
    }
}
