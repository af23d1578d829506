//! The choices of a simulation: the cells of described ground, and the errors and noise of planned picks.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use seistomo_model::statistics::{median, round_step};
use seistomo_model::{Geology, GridDesign, Model, Picks, Polyline, Sea, Survey, Terrain, Water};

use crate::error::Error;
use crate::grid::{overridden, suitable};
use crate::options::GridOptions;

/// Fine cells in the longest offset: about ten times as many as an inversion has.
const FINE_COLUMNS: f64 = 400.0;
/// The grid reaches this fraction of the longest offset under the stations, since it cannot be deepened later.
const DEPTH_PER_OFFSET: f64 = 0.4;
/// And this many times as deep as a reflector, to hold the head waves from under it.
const UNDER_REFLECTOR: f64 = 1.3;
/// The error of a pick that has none, as a fraction of the median time: that of good field picks.
const RELATIVE_ERROR: f64 = 0.01;

/// The cells that described ground gets, unless the options size them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// Small enough to give true times.
    Fine,
    /// Those that the survey would be inverted on, so that its coverage compares with a run's.
    OfAnInversion,
}

/// The model of `geology` under `surface` and any `water`, wide and deep enough for `survey`.
pub fn simulated_model(
    geology: &Geology,
    surface: &Polyline,
    water: Option<Water>,
    survey: &Survey,
    cells: Cells,
    options: &GridOptions,
) -> Result<Model, Error> {
    let deepest = survey.deepest_station(surface);
    let reach = survey.longest_offset();
    let mut design = match cells {
        Cells::Fine => {
            let cell_size = round_step(reach.max(deepest) / FINE_COLUMNS);
            // Under a surface line the velocity changes mostly with depth.
            let top_thickness = if deepest > 0.0 { cell_size } else { 0.5 * cell_size };
            GridDesign { cell_size, top_thickness, growth: 1.0, depth: deepest.max(0.0) + DEPTH_PER_OFFSET * reach }
        }
        Cells::OfAnInversion => {
            let sea = water.map(|water| Sea { water, floor: surface.clone() });
            suitable(survey, &Terrain::under(sea.as_ref(), survey), surface)
        }
    };
    let stations = survey.stations();
    let reflector_depths = stations
        .iter()
        .filter_map(|station| Some(surface.at(station.x) - geology.deepest_reflector_at(surface, station.x)?));
    design.depth = design.depth.max(deepest + DEPTH_PER_OFFSET * reach);
    design.depth = reflector_depths.fold(design.depth, |depth, reflector| depth.max(UNDER_REFLECTOR * reflector));
    let grid = overridden(options, design)?.build(surface, &stations, water).map_err(Error::Grid)?;
    geology.model(surface, grid).map_err(|_| Error::NegativeVelocity)
}

/// The error of each of `count` pairs that are traced and not inverted, in seconds.
///
/// It is the one `given` for all; or else the pair's `stated` one, if positive; or else the `noise` of the
/// simulation, if positive; or else 1 % of the median of the predicted `times`.
pub fn planned_errors(
    count: usize,
    given: Option<f64>,
    stated: Option<&[f64]>,
    noise: Option<f64>,
    times: &[f64],
) -> Vec<f64> {
    let noise = noise.filter(|&noise| noise > 0.0);
    let assumed = noise
        .unwrap_or_else(|| RELATIVE_ERROR * median(times.iter().copied().filter(|&time| time > 0.0)).unwrap_or(1.0));
    let own = |pair: usize| Some(stated?[pair]).filter(|&error| error > 0.0);
    (0..count).map(|pair| given.or(own(pair)).unwrap_or(assumed)).collect()
}

/// The times with seeded Gaussian noise of standard deviation `noise`, which becomes their error.
pub fn with_noise(survey: &Survey, times: &[f64], noise: f64, seed: u64) -> Picks {
    let draws = Distribution::<f64>::sample_iter(StandardNormal, ChaCha8Rng::seed_from_u64(seed));
    let times = times.iter().zip(draws).map(|(time, draw)| time + noise * draw).collect();
    Picks { survey: survey.clone(), times, errors: (noise > 0.0).then(|| vec![noise; survey.len()]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_error_is_the_noise_or_a_hundredth_of_the_median_time() {
        let (stated, times) = (Some(&[0.5, 0.0][..]), [100.0, 300.0]);
        assert_eq!(planned_errors(2, None, stated, None, &times), [0.5, 2.0]);
        assert_eq!(planned_errors(2, None, stated, Some(0.25), &times), [0.5, 0.25]);
        assert_eq!(planned_errors(2, Some(3.0), stated, Some(0.25), &times), [3.0, 3.0]);
    }
}
