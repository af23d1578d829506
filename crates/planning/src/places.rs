//! Where a further shot could go, and which geophones would record it.

use seistomo_model::statistics::{extent, median, rounded};
use seistomo_model::{Grid, Point, Survey};

/// The most places on the line that are weighed unless they are given. A gain changes little over a few of them.
const MOST_PLACES: usize = 64;
/// Off-end shots are tried at these fractions of the longest offset beyond each end. Further out, a source that
/// served so far is unlikely to be heard across the spread.
const OFF_END: [f64; 4] = [0.0625, 0.125, 0.25, 0.5];
/// A place within this fraction of the geophones' spacing of a shot is that shot's.
const SAME_PLACE: f64 = 0.25;

/// The geophones that are out, and the shots so far.
pub(crate) struct Spread<'a> {
    survey: &'a Survey,
    grid: &'a Grid,
    /// The x of each place that has a geophone, rising.
    geophones: Vec<f64>,
    spacing: f64,
    /// The most geophones that one shot has had.
    channels: usize,
    /// The level of any water that the shots float on.
    afloat: Option<f64>,
}

impl<'a> Spread<'a> {
    /// That of a `survey` which was inverted on `grid`.
    pub fn new(survey: &'a Survey, grid: &'a Grid) -> Self {
        let mut geophones: Vec<f64> = survey.receivers().iter().map(|receiver| receiver.x).collect();
        geophones.dedup();
        let spacing = median(geophones.windows(2).map(|pair| pair[1] - pair[0])).unwrap_or(grid.usual_width());
        let channels = |gather: Vec<usize>| {
            let mut receivers: Vec<usize> = gather.into_iter().map(|pair| survey.receiver_of(pair)).collect();
            receivers.sort_unstable();
            receivers.dedup();
            receivers.len()
        };
        let floats = median(survey.shots().iter().map(|&shot| grid.depth_of(shot))).is_some_and(|depth| depth < 0.0);
        Self {
            channels: survey.gathers().into_iter().map(channels).max().unwrap_or(0),
            afloat: grid.water().filter(|_| floats).map(|water| water.level),
            survey,
            grid,
            geophones,
            spacing,
        }
    }

    /// The first geophone and the last.
    pub fn ends(&self) -> [f64; 2] {
        extent(self.geophones.iter().copied()).into()
    }

    /// Whether `x` is more than a spacing beyond the geophones.
    pub fn is_off_end(&self, x: f64) -> bool {
        let [first, last] = self.ends();
        !(first - self.spacing..=last + self.spacing).contains(&x)
    }

    /// Whether there is a shot at `x` already.
    pub fn has_shot_at(&self, x: f64) -> bool {
        self.survey.shots().iter().any(|shot| (shot.x - x).abs() < SAME_PLACE * self.spacing)
    }

    /// The places for a shot whose rays could cross the `stretch`: midway between geophones, and off the ends.
    pub fn places(&self, [left, right]: [f64; 2]) -> Vec<f64> {
        let ([first, last], reach) = (self.ends(), self.survey.longest_offset());
        let is_free = |x: &f64| (left - reach..=right + reach).contains(x) && !self.has_shot_at(*x);
        let between: Vec<f64> =
            self.geophones.windows(2).map(|pair| pair[0].midpoint(pair[1])).filter(is_free).collect();
        let beyond = OFF_END.map(|fraction| rounded(fraction * reach, 2)).into_iter().filter(|&far| far > self.spacing);
        let beyond = beyond.chain([0.5 * self.spacing]).flat_map(|far| [first - far, last + far]).filter(is_free);
        let step = between.len().div_ceil(MOST_PLACES).max(1);
        // Sums of decimals would print with all their rounding.
        between.into_iter().step_by(step).chain(beyond).map(|x| rounded(x, 10)).collect()
    }

    /// The pairs of a shot at `x`, with as many of the nearest geophones as any shot has had.
    pub fn shot_at(&self, x: f64) -> Survey {
        let ground = self.grid.surface_at(x);
        let shot = Point::new(x, self.afloat.map_or(ground, |level| level.max(ground)));
        let mut receivers = self.survey.receivers().to_vec();
        receivers.sort_by(|a, b| a.distance(shot).total_cmp(&b.distance(shot)));
        receivers.truncate(self.channels);
        receivers.sort_by(Point::order);
        Survey::new(receivers.into_iter().map(|receiver| (shot, receiver)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: i32) -> Point {
        Point::new(f64::from(x), 0.0)
    }

    #[test]
    fn places_lie_between_the_geophones_and_off_the_ends_where_no_shot_has_been() {
        let survey =
            Survey::new([-2, 10].into_iter().flat_map(|shot| (0..=4).map(move |step| (at(shot), at(4 * step)))));
        let grid = Grid::regular(at(-2), [5, 1], [4.0, 5.0]).unwrap();
        let mut places = Spread::new(&survey, &grid).places([0.0, 16.0]);
        places.sort_by(f64::total_cmp);
        assert_eq!(places, [-9.0, -4.5, 2.0, 6.0, 14.0, 18.0, 20.5, 25.0]);
    }

    #[test]
    fn on_a_rolled_line_a_shot_has_one_spread_of_geophones() {
        let gather = |shot: i32| (1..=4).map(move |step| (at(shot), at(shot + 2 * step)));
        let survey = Survey::new([0, 8, 16].into_iter().flat_map(gather));
        let grid = Grid::regular(at(0), [12, 1], [2.0, 5.0]).unwrap();
        assert_eq!(Spread::new(&survey, &grid).shot_at(13.0).receivers(), [10, 12, 14, 16].map(at));
    }
}
