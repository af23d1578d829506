//! Where the lines of a site cross, and whether they agree there.

use geo::line_intersection::{LineIntersection, line_intersection};
use seistomo_appraise::DepthTo;

use crate::Line;

/// A place that two lines share.
#[derive(Clone, Debug, PartialEq)]
pub struct Crossing {
    /// The positions of the two among the lines, the earlier first.
    pub lines: [usize; 2],
    /// Its easting and northing, in metres.
    pub place: [f64; 2],
    /// Its distance along each.
    pub x: [f64; 2],
    /// The elevation of the surface of each.
    pub surface: [f64; 2],
    /// The depth in each.
    pub depths: [DepthTo; 2],
}

impl Crossing {
    /// The first line's depth less the second's, if both have one.
    pub fn mis_tie(&self) -> Option<f64> {
        Some(self.depths[0].depth? - self.depths[1].depth?)
    }

    /// Whether the two bands have a depth in common; `None` if a line has no band.
    pub fn agrees(&self) -> Option<bool> {
        let [first, second] = [self.depths[0].interval?, self.depths[1].interval?];
        Some(first.high.is_none_or(|high| high >= second.low) && second.high.is_none_or(|high| high >= first.low))
    }

    /// The first line's surface less the second's, if that is so much that their elevations have different datums.
    ///
    /// It is if it would move the level of the rock out of either band.
    pub fn datum_difference(&self) -> Option<f64> {
        let half_width = |found: &DepthTo| Some(0.5 * (found.interval?.high? - found.interval?.low));
        let narrowest = self.depths.iter().filter_map(half_width).reduce(f64::min)?;
        Some(self.surface[0] - self.surface[1]).filter(|difference| difference.abs() > narrowest)
    }
}

/// Every crossing of the `lines`. Two that run together have one in the middle of what they share.
pub fn crossings(lines: &[&Line]) -> Vec<Crossing> {
    let pairs = (0..lines.len()).flat_map(|first| (first + 1..lines.len()).map(move |second| [first, second]));
    let of_pair = |pair: [usize; 2]| {
        let both = pair.map(|line| lines[line]);
        meetings(both).into_iter().map(move |along| {
            let place = both[0].route.position(along);
            let x = [along, both[1].route.nearest(place, reach(both[1]))];
            Crossing {
                lines: pair,
                place,
                x,
                surface: [0, 1].map(|side| both[side].grid.surface_at(x[side])),
                depths: [0, 1].map(|side| both[side].at(x[side])),
            }
        })
    };
    pairs.flat_map(of_pair).collect()
}

/// A line's stretch and a column more at each end, so that one which ends on another still meets it.
fn reach(line: &Line) -> (f64, f64) {
    (line.stretch.0 - line.grid.usual_width(), line.stretch.1 + line.grid.usual_width())
}

/// The distances along the first line at which it meets the second.
fn meetings([first, second]: [&Line; 2]) -> Vec<f64> {
    let [own, others] = [first, second].map(|line| {
        let pegs = line.route.stretch(reach(line));
        pegs.windows(2).map(|ends| geo::Line::new(ends[0].1, ends[1].1)).collect::<Vec<_>>()
    });
    let along = |place: geo::Coord| first.route.nearest(place.into(), reach(first));
    let shared = |meeting: LineIntersection<f64>| match meeting {
        LineIntersection::SinglePoint { intersection, .. } => [along(intersection); 2],
        LineIntersection::Collinear { intersection } => {
            let [from, to] = [intersection.start, intersection.end].map(along);
            [from.min(to), from.max(to)]
        }
    };
    let met = own.iter().flat_map(|&leg| others.iter().filter_map(move |&other| line_intersection(leg, other)));
    let mut stretches: Vec<[f64; 2]> = met.map(shared).collect();
    stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
    // Meetings within a column of each other compare the same depths.
    stretches.dedup_by(|next, kept| {
        let is_same = next[0] - kept[1] <= first.grid.usual_width();
        if is_same {
            kept[1] = kept[1].max(next[1]);
        }
        is_same
    });
    stretches.into_iter().map(|[from, to]| 0.5 * (from + to)).collect()
}

#[cfg(test)]
mod tests {
    use seistomo_appraise::DepthInterval;
    use seistomo_model::{Grid, Point, Route};

    use super::*;

    /// A line of 100 m through evenly spaced `places`, whose rock is `shallowest` + x / 10 down, give or take 1 m.
    fn line(places: &[[f64; 2]], shallowest: f64) -> Line {
        let grid = Grid::regular(Point::default(), [100, 1], [1.0, 50.0]).unwrap();
        let found = |column: usize| {
            let depth = shallowest + 0.1 * grid.middle(column);
            let interval = Some(DepthInterval { low: depth - 1.0, high: Some(depth + 1.0) });
            DepthTo { depth: Some(depth), rays_reach: true, interval }
        };
        let step = 100.0 / (places.len() - 1) as f64;
        let route = Route::new((0..).map(|peg| step * f64::from(peg)).zip(places.iter().copied()).collect()).unwrap();
        Line { route, depths: (0..100).map(found).collect(), grid, stretch: (0.0, 100.0) }
    }

    const EAST: [[f64; 2]; 2] = [[0.0, 0.0], [100.0, 0.0]];

    #[test]
    fn a_bent_line_crosses_twice_and_each_crossing_has_its_own_depths() {
        let found = crossings(&[&line(&EAST, 5.0), &line(&[[10.0, -20.0], [40.0, 20.0], [70.0, -20.0]], 6.0)]);
        let facts =
            |crossing: &Crossing| (crossing.x.map(f64::round), crossing.mis_tie().map(f64::round), crossing.agrees());
        let expected = [([25.0, 25.0], Some(-1.0), Some(true)), ([55.0, 75.0], Some(-3.0), Some(false))];
        assert_eq!(found.iter().map(facts).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_crossing_at_a_peg_and_a_shared_stretch_each_count_once() {
        let places = |other: &[[f64; 2]]| -> Vec<[f64; 2]> {
            crossings(&[&line(&EAST, 5.0), &line(other, 5.0)])
                .iter()
                .map(|crossing| crossing.place.map(f64::round))
                .collect()
        };
        assert_eq!(places(&[[30.0, -50.0], [30.0, 0.0], [30.0, 50.0]]), [[30.0, 0.0]]);
        assert_eq!(places(&[[60.0, 0.0], [85.0, 0.0], [110.0, 0.0], [135.0, 0.0], [160.0, 0.0]]), [[80.0, 0.0]]);
        assert_eq!(places(&[[30.0, 0.5], [30.0, 100.5]]), [[30.0, 0.0]]);
        assert!(places(&[[30.0, 3.0], [30.0, 103.0]]).is_empty());
    }
}
