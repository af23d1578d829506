//! Projecting map coordinates onto the line of the survey.

use seistomo_model::statistics::{extent, rounded};

use crate::job::keys::Position;
use crate::job::number::Finite;

/// Coordinates under this size, in metres, are a survey's own and not a map's.
const LOCAL: f64 = 10_000.0;

/// A straight line on the map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MapLine {
    origin: [f64; 2],
    direction: [f64; 2],
}

impl MapLine {
    /// The line from the first point towards the second; `None` if they are the same.
    pub fn through([from, to]: [Position; 2]) -> Option<Self> {
        let (east, north) = (to[0].0 - from[0].0, to[1].0 - from[1].0);
        let length = east.hypot(north);
        (length > 0.0).then(|| Self { origin: [from[0].0, from[1].0], direction: [east / length, north / length] })
    }

    /// The two ends of the least-squares line through `stations`, which runs east or north from the
    /// first of them. In a survey's own coordinates that already follow x, it is the x axis.
    pub fn fit(stations: &[[f64; 2]]) -> [Position; 2] {
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| stations.iter().map(term).sum::<f64>() / stations.len() as f64;
        let centre = [mean(&|p| p[0]), mean(&|p| p[1])];
        let moment = |a: usize, b: usize| mean(&|p| (p[a] - centre[a]) * (p[b] - centre[b]));
        let angle = 0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1));
        let sense = if angle < -std::f64::consts::FRAC_PI_4 { -1.0 } else { 1.0 };
        let line = Self { origin: centre, direction: [sense * angle.cos(), sense * angle.sin()] };
        let (first, last) = extent(stations.iter().map(|&station| line.project(station)[0]));
        let ends = if angle.abs() < 0.02 && centre[0].hypot(centre[1]) < LOCAL {
            [[0.0, centre[1]], [last - first, centre[1]]]
        } else {
            [line.position(first), line.position(last)]
        };
        ends.map(|end| end.map(|coordinate| Finite(rounded(coordinate, 13))))
    }

    /// Distance along the line, and to the side of it.
    pub fn project(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let (east, north) = (east - self.origin[0], north - self.origin[1]);
        [
            east * self.direction[0] + north * self.direction[1],
            (north * self.direction[0] - east * self.direction[1]).abs(),
        ]
    }

    /// The map position at `distance` along the line.
    pub fn position(&self, distance: f64) -> [f64; 2] {
        [self.origin[0] + distance * self.direction[0], self.origin[1] + distance * self.direction[1]]
    }
}
