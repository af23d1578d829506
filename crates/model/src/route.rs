//! Where a line runs on the map.

use crate::MapLine;
use crate::statistics::extent;

/// The place of each distance along a line, which may be crooked. Places are [easting, northing], in metres.
///
/// It is straight between its pegs, and goes on beyond its ends as it does between the last two.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pegs: Vec<(f64, [f64; 2])>,
}

/// The distance between two places on the map.
pub fn map_distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

impl From<MapLine> for Route {
    fn from(line: MapLine) -> Self {
        let [from, to] = line.ends();
        Self { pegs: vec![(0.0, from), (map_distance(from, to), to)] }
    }
}

impl Route {
    /// Through `pegs`, each a distance and its place. `None` unless the distances rise and there are two places.
    pub fn new(pegs: Vec<(f64, [f64; 2])>) -> Option<Self> {
        let rises = pegs.windows(2).all(|pair| pair[0].0 < pair[1].0);
        (rises && pegs.iter().any(|peg| peg.1 != pegs[0].1)).then_some(Self { pegs })
    }

    /// Each distance that was surveyed, with its place.
    pub fn pegs(&self) -> &[(f64, [f64; 2])] {
        &self.pegs
    }

    /// The two pegs whose leg holds `x`, or is nearest to it.
    fn leg(&self, x: f64) -> [(f64, [f64; 2]); 2] {
        let next = self.pegs.partition_point(|peg| peg.0 <= x).clamp(1, self.pegs.len() - 1);
        [self.pegs[next - 1], self.pegs[next]]
    }

    /// The place of the distance `x`.
    pub fn position(&self, x: f64) -> [f64; 2] {
        let [(start, from), (end, to)] = self.leg(x);
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * (x - start) / (end - start))
    }

    /// The angle at which it runs at `x`, in radians anticlockwise from the east.
    pub fn heading(&self, x: f64) -> f64 {
        let [(_, from), (_, to)] = self.leg(x);
        (to[1] - from[1]).atan2(to[0] - from[0])
    }

    /// The two ends of a stretch and the pegs between them, each with its place.
    pub fn stretch(&self, (first, last): (f64, f64)) -> Vec<(f64, [f64; 2])> {
        let inner = self.pegs.iter().copied().filter(|peg| first < peg.0 && peg.0 < last);
        [(first, self.position(first))].into_iter().chain(inner).chain([(last, self.position(last))]).collect()
    }

    /// The distance within a `stretch` whose place is nearest to `place`.
    pub fn nearest(&self, place: [f64; 2], stretch: (f64, f64)) -> f64 {
        let foot = |leg: &[(f64, [f64; 2])]| {
            let ((start, from), (end, to)) = (leg[0], leg[1]);
            let along = (place[0] - from[0]) * (to[0] - from[0]) + (place[1] - from[1]) * (to[1] - from[1]);
            let fraction = (along / map_distance(from, to).powi(2).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let x = start + fraction * (end - start);
            (x, map_distance(self.position(x), place))
        };
        self.stretch(stretch).windows(2).map(foot).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(stretch.0, |foot| foot.0)
    }

    /// How far a `stretch` strays from the straight line between its ends, in metres.
    pub fn stray(&self, stretch: (f64, f64)) -> f64 {
        let [from, to] = [stretch.0, stretch.1].map(|x| self.position(x));
        let chord = MapLine::through([from, to]);
        let aside = |place: [f64; 2]| chord.map_or(map_distance(from, place), |chord| chord.project(place)[1]);
        extent(self.stretch(stretch).into_iter().map(|peg| aside(peg.1))).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 30 m east from chainage 100, and then 40 m north.
    fn corner() -> Route {
        Route::new(vec![(100.0, [0.0, 0.0]), (130.0, [30.0, 0.0]), (170.0, [30.0, 40.0])]).unwrap()
    }

    #[test]
    fn a_route_turns_at_its_pegs_and_runs_on_beyond_its_ends() {
        let places = [95.0, 110.0, 140.0, 175.0].map(|x| corner().position(x));
        assert_eq!(places, [[-5.0, 0.0], [10.0, 0.0], [30.0, 10.0], [30.0, 45.0]]);
    }

    #[test]
    fn the_nearest_distance_is_on_the_nearest_leg_and_within_the_stretch() {
        let nearest = [[10.0, -3.0], [28.0, 20.0], [30.0, 90.0]].map(|place| corner().nearest(place, (100.0, 160.0)));
        assert_eq!(nearest, [110.0, 150.0, 160.0]);
    }

    #[test]
    fn a_corner_strays_by_the_height_of_its_triangle() {
        assert!((corner().stray((100.0, 170.0)) - 30.0 * 40.0 / 50.0).abs() < 1e-9);
        assert_eq!(corner().stray((100.0, 125.0)), 0.0);
    }

    #[test]
    fn a_route_needs_rising_distances_and_two_places() {
        assert_eq!(Route::new(vec![(1.0, [0.0, 0.0]), (1.0, [1.0, 0.0])]), None);
        assert_eq!(Route::new(vec![(0.0, [1.0, 0.0]), (1.0, [1.0, 0.0])]), None);
        assert_eq!(Route::new(Vec::new()), None);
    }
}
