//! Projecting map coordinates onto the line of the survey.

use std::f64::consts::FRAC_PI_4;

use crate::statistics::{extent, rounded};

/// Coordinates under this size, in metres, are a survey's own: eastings and northings are far larger.
const LOCAL: f64 = 10_000.0;
/// A line within this angle of the x axis, in radians, follows it: distances then differ by under 0.02 %.
const ALONG_X: f64 = 0.02;
/// The digits kept of a fitted line's ends: a micrometre of a northing, and few enough to print exactly.
const DIGITS: usize = 13;

/// A straight line on the map. Positions are [easting, northing], in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapLine {
    ends: [[f64; 2]; 2],
    direction: [f64; 2],
}

impl MapLine {
    /// The line from the first point towards the second; `None` if they are the same.
    pub fn through(ends: [[f64; 2]; 2]) -> Option<Self> {
        let [from, to] = ends;
        let (east, north) = (to[0] - from[0], to[1] - from[1]);
        let length = east.hypot(north);
        (length > 0.0).then(|| Self { ends, direction: [east / length, north / length] })
    }

    /// The least-squares line through `stations`, which runs east or north from the first of them. In a
    /// survey's own coordinates that already follow x, it is the x axis. `None` if they are all at one place.
    ///
    /// Its angle θ to the east has tan 2θ = 2 Sₓᵧ / (Sₓₓ − Sᵧᵧ), for the second moments S about the centre.
    pub fn fit(stations: &[[f64; 2]]) -> Option<Self> {
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| stations.iter().map(term).sum::<f64>() / stations.len() as f64;
        let centre = [mean(&|p| p[0]), mean(&|p| p[1])];
        let moment = |a: usize, b: usize| mean(&|p| (p[a] - centre[a]) * (p[b] - centre[b]));
        let angle = 0.5 * (2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1));
        let sense = if angle < -FRAC_PI_4 { -1.0 } else { 1.0 };
        let line = Self { ends: [centre; 2], direction: [sense * angle.cos(), sense * angle.sin()] };
        let (first, last) = extent(stations.iter().map(|&station| line.project(station)[0]));
        let ends = if angle.abs() < ALONG_X && centre[0].hypot(centre[1]) < LOCAL {
            [[0.0, centre[1]], [last - first, centre[1]]]
        } else {
            [line.position(first), line.position(last)]
        };
        Self::through(ends.map(|end| end.map(|coordinate| rounded(coordinate, DIGITS))))
    }

    /// The y axis, if `stations` follow it in a survey's own coordinates.
    pub fn along_y(stations: &[[f64; 2]]) -> Option<Self> {
        let swapped: Vec<[f64; 2]> = stations.iter().map(|&[x, y]| [y, x]).collect();
        let [from, to] = Self::fit(&swapped)?.ends;
        Self::through([[from[1], from[0]], [to[1], to[0]]]).filter(|_| from[0] == 0.0 && from[1] == to[1])
    }

    /// The point where distance is zero, and one further along.
    pub fn ends(&self) -> [[f64; 2]; 2] {
        self.ends
    }

    /// Distance along the line, and to the side of it.
    pub fn project(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let (east, north) = (east - self.ends[0][0], north - self.ends[0][1]);
        [
            east * self.direction[0] + north * self.direction[1],
            (north * self.direction[0] - east * self.direction[1]).abs(),
        ]
    }

    /// The map position at `distance` along the line.
    fn position(&self, distance: f64) -> [f64; 2] {
        [self.ends[0][0] + distance * self.direction[0], self.ends[0][1] + distance * self.direction[1]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_to_the_north_west_is_turned_to_run_north() {
        let stations = [0.0, 1.0, 2.0].map(|step| [500_000.0 - 3.0 * step, 4_000_000.0 + 4.0 * step]);
        let line = MapLine::fit(&stations).unwrap();
        let [along, aside] = line.project(stations[2]);
        assert!((along - 10.0).abs() < 1e-5 && aside < 1e-5);
        assert_eq!(MapLine::fit(&stations[..1]), None);
    }
}
