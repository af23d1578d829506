//! Which layout will do: each is simulated on the guess, and inverted as `run` would.
//!
//! One posterior cannot serve them all. The grid and the prior follow the length of the spread, and the weights and
//! the odds of a jump follow how many picks there are.

use rayon::prelude::*;
use seistomo_model::statistics::extent;
use seistomo_model::{GeophoneLayout, Grid, Point, Polyline, Sea, Survey, Tomogram};
use seistomo_rays::Tracer;
use seistomo_strategy::{Error, ErrorRule, Observations, Options, Steps, invert, with_noise};

use crate::band::{Band, Depths, MOST_OPEN, REHEARSALS, mean};
use crate::guess::Guess;
use crate::obstacle::Obstacle;

/// What a layout would give. Lengths are in metres, and are means from its first geophone to its last.
#[derive(Clone, Debug)]
pub struct Forecast {
    /// The layout.
    pub layout: GeophoneLayout,
    /// Its stations and pairs.
    pub survey: Survey,
    /// The band of the depth to rock.
    pub band: Band,
    /// How far the depth that is found lies from that of the guess.
    pub miss: f64,
    /// The share of the line under which the band has no lower limit.
    pub open: f64,
}

/// The forecast for a `layout`, whose `survey` has these `times` in the `guess` on this `grid`, and gets this `noise`.
///
/// Each rehearsal advances the `steps` by one.
pub fn rehearse(
    guess: &Guess,
    layout: GeophoneLayout,
    (survey, times): (Survey, &[f64]),
    grid: &Grid,
    tracer: Tracer,
    noise: f64,
    steps: &Steps<'_>,
) -> Result<Forecast, Error> {
    let stretch = extent(survey.receivers().iter().map(|receiver| receiver.x)).into();
    let once = |number: u64| {
        // Seeds that nobody gives `forward`, so that a forecast is never checked against its own noise.
        let mut picks = with_noise(&survey, times, noise, u64::MAX - number);
        picks.times.iter_mut().for_each(|time| *time = time.abs());
        let (all, sea) = ((0..survey.len()).collect(), Sea::above(grid));
        let surface = sea.as_ref().map(|sea| sea.floor.clone());
        let observations = Observations::of_some(picks, all, ErrorRule::Automatic, surface, sea)?;
        let tomogram = invert(&observations, &Options { tracer, ..Options::default() })?.tomogram;
        let mut depths = Depths::new(&tomogram, guess.velocity, stretch);
        let misses = misses(guess, &tomogram, &depths);
        // The grid of a spread that is far too short is shallow, and its band would be narrow for that reason alone.
        let is_lost = |place: usize| depths.found()[place].depth.is_none();
        depths.band = depths.band.map(|place, own| if is_lost(place) { own.max(misses[place]) } else { own });
        steps.advance();
        Ok((mean(misses.into_iter()), depths))
    };
    let (misses, all): (Vec<f64>, Vec<Depths>) =
        (0..REHEARSALS).into_par_iter().map(once).collect::<Result<_, Error>>()?;
    let lines: Vec<Polyline> = all.iter().filter_map(|depths| as_line(&depths.band)).collect();
    let band = &all[0].band;
    Ok(Forecast {
        layout,
        band: band.map(|place, _| mean(lines.iter().map(|line| line.at(band.x[place])))),
        miss: mean(misses.into_iter()),
        open: mean(all.iter().map(Depths::open)),
        survey,
    })
}

fn as_line(band: &Band) -> Option<Polyline> {
    Polyline::new(band.x.iter().zip(&band.half_widths).map(|(&x, &width)| Point::new(x, width)).collect())
}

/// How far each of `depths` is from that of the `guess`. Rock that is not reached counts as at the grid's bottom.
fn misses(guess: &Guess, tomogram: &Tomogram, depths: &Depths) -> Vec<f64> {
    let bottom = tomogram.model.grid().depth();
    let pairs = depths.band.x.iter().zip(depths.found());
    pairs.map(|(&x, found)| (found.depth.unwrap_or(bottom) - guess.depth(x).unwrap_or(bottom)).abs()).collect()
}

impl Forecast {
    /// Whether it gives the depth within this `tolerance`. A narrow band around the wrong depth does not.
    pub fn meets(&self, tolerance: f64) -> bool {
        self.doubt() <= tolerance && self.is_closed()
    }

    /// Whether its band has a lower limit along nearly all of the line.
    pub fn is_closed(&self) -> bool {
        self.open <= MOST_OPEN
    }

    fn doubt(&self) -> f64 {
        self.band.mean().max(self.miss)
    }

    /// The stations that the crew must visit.
    fn cost(&self) -> usize {
        self.layout.geophones + self.layout.shots
    }
}

/// The layouts that were tried, and the choice among them.
#[derive(Clone, Debug)]
pub struct Layouts {
    /// The ground that they were tried on.
    pub guess: Guess,
    /// How well the depth must be known, in metres.
    pub tolerance: f64,
    /// What each would give; there is at least one.
    pub forecasts: Vec<Forecast>,
    /// The index of each, best first: those that will do from the cheapest, and then the others from the nearest.
    pub ranking: Vec<usize>,
    /// If none will do, what is seen to stand in the way.
    pub obstacles: Vec<Obstacle>,
}

impl Layouts {
    /// Chooses among the `forecasts`.
    pub fn new(guess: Guess, tolerance: f64, forecasts: Vec<Forecast>) -> Self {
        let rank = |forecast: &Forecast| {
            (if forecast.meets(tolerance) { forecast.cost() } else { usize::MAX }, !forecast.is_closed())
        };
        let mut ranking: Vec<usize> = (0..forecasts.len()).collect();
        ranking.sort_by(|&a, &b| {
            let (a, b) = (&forecasts[a], &forecasts[b]);
            rank(a).cmp(&rank(b)).then(a.doubt().total_cmp(&b.doubt()))
        });
        let longest = forecasts.iter().map(|forecast| forecast.survey.longest_offset()).fold(0.0, f64::max);
        let will_do = forecasts.iter().any(|forecast| forecast.meets(tolerance));
        let obstacles = if will_do { Vec::new() } else { guess.obstacles(longest) };
        Self { guess, tolerance, forecasts, ranking, obstacles }
    }

    /// The cheapest that will do, or else the nearest.
    pub fn best(&self) -> &Forecast {
        &self.forecasts[self.ranking[0]]
    }

    /// The cheapest that will do, if any will.
    pub fn chosen(&self) -> Option<&Forecast> {
        Some(self.best()).filter(|best| best.meets(self.tolerance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guess::tests::level;

    #[test]
    fn the_choice_is_the_cheapest_whose_band_is_narrow_closed_and_in_the_right_place() {
        let forecast = |(geophones, shots, band, miss, open)| Forecast {
            layout: GeophoneLayout { geophones, spacing: 2.0, shots },
            survey: Survey::new([(Point::default(), Point::new(100.0, 0.0))]),
            band: Band { x: vec![0.0], half_widths: vec![band] },
            miss,
            open,
        };
        let all = [
            (48, 13, 0.5, 0.2, 0.0),
            (12, 3, 1.2, 0.2, 0.0),
            (12, 5, 0.8, 3.0, 0.0),
            (12, 7, 0.8, 0.2, 0.5),
            (24, 13, 0.9, 0.2, 0.0),
        ];
        let guess = level(&[[500.0, 0.0, 5.0], [300.0, 0.0, 3.0], [3000.0, 0.0, 0.0]], 1500.0).unwrap();
        let within = |tolerance| Layouts::new(guess.clone(), tolerance, all.map(forecast).to_vec());
        assert_eq!((within(1.0).ranking, within(1.0).obstacles), (vec![4, 0, 1, 2, 3], vec![]));
        assert_eq!(within(1.5).chosen().unwrap().layout.shots, 3);
        let none = within(0.4);
        assert!(none.chosen().is_none());
        assert_eq!((none.best().layout.geophones, &none.obstacles[..]), (48, &[Obstacle::SlowLayer(1)][..]));
    }
}
