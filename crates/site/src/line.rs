//! One line of a site, with its depth to rock.

use seistomo_appraise::{DepthTo, depth_at, depth_to};
use seistomo_model::statistics::extent;
use seistomo_model::{Grid, Route, Tomogram};

/// The x of the first geophone that was used and of the last. In one borehole, those of all the stations.
pub fn geophones(tomogram: &Tomogram) -> (f64, f64) {
    let survey = tomogram.used_survey().0;
    let (first, last) = extent(survey.receivers().iter().map(|receiver| receiver.x));
    if last - first > tomogram.model.grid().usual_width() { (first, last) } else { survey.stretch() }
}

/// The multiples of `step` within a `stretch`.
pub fn round_places((first, last): (f64, f64), step: f64) -> impl Iterator<Item = f64> {
    /// An end that rounding has moved this many steps off a multiple is still on it.
    const ROUNDING: f64 = 1e-9;
    ((first / step - ROUNDING).ceil() as i64..=(last / step + ROUNDING).floor() as i64)
        .map(move |count| count as f64 * step)
}

/// The depth to a velocity along a line on the map.
#[derive(Clone, Debug)]
pub struct Line {
    /// Its course.
    pub route: Route,
    /// The grid of its section.
    pub grid: Grid,
    /// The depth in each column.
    pub depths: Vec<DepthTo>,
    /// The x of its first geophone and of its last, beyond which it says little.
    pub stretch: (f64, f64),
}

impl Line {
    /// The depth to `velocity` in a `tomogram` along `route`.
    pub fn new(tomogram: &Tomogram, route: Route, velocity: f64) -> Self {
        let grid = tomogram.model.grid().clone();
        Self { route, grid, depths: depth_to(tomogram, velocity), stretch: geophones(tomogram) }
    }

    /// The depth at `x`.
    pub fn at(&self, x: f64) -> DepthTo {
        depth_at(&self.grid, &self.depths, x)
    }

    /// The x and the depth at each end of its stretch, and in the middle of each column between.
    pub fn points(&self) -> impl Iterator<Item = (f64, DepthTo)> {
        let (first, last) = self.stretch;
        let middles = (0..self.grid.columns()).map(|column| self.grid.middle(column));
        // A middle that is all but at an end would be that point again.
        let margin = 0.25 * self.grid.usual_width();
        let inner = middles.filter(move |&x| first + margin < x && x < last - margin);
        [first].into_iter().chain(inner).chain([last]).map(|x| (x, self.at(x)))
    }
}
