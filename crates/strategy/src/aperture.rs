//! Where the rays go, which decides the grid, the start and the smoothing.

use rayon::prelude::*;
use seistomo_model::{Picks, Point, Survey, Terrain};

/// A station is at the surface if it is less than this fraction of the station spacing below it. The highest
/// station of two boreholes is twice as deep.
const AT_SURFACE: f64 = 0.25;
/// A pick counts as one of a surface line if its ends are no deeper than this fraction of its offset.
const SHALLOW: f64 = 0.1;

/// The way that most rays take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aperture {
    /// From the surface down, and up again.
    Line,
    /// Between the surface and a borehole.
    Downhole,
    /// From one borehole to another.
    Crosshole,
}

/// The depths below the surface of the shallower and the deeper end of a pair.
pub(crate) fn end_depths(survey: &Survey, terrain: &Terrain, pair: usize) -> [f64; 2] {
    let depth = |station: Point| terrain.surface.at(station.x) - station.z;
    let (source, receiver) = survey.ends(pair);
    [depth(source).min(depth(receiver)), depth(source).max(depth(receiver))]
}

/// Whether both ends of a pair are at or near the surface.
pub(crate) fn is_along_surface(survey: &Survey, terrain: &Terrain, pair: usize) -> bool {
    end_depths(survey, terrain, pair)[1] <= SHALLOW * survey.offset(pair)
}

/// The picks with both ends at or near the surface; all, if those are none.
pub(crate) fn along_surface(picks: &Picks, terrain: &Terrain) -> Picks {
    let survey = &picks.survey;
    let some: Vec<usize> =
        (0..picks.len()).into_par_iter().filter(|&pick| is_along_surface(survey, terrain, pick)).collect();
    if some.is_empty() { picks.clone() } else { picks.select(&some) }
}

impl Aperture {
    pub fn of(survey: &Survey, terrain: &Terrain) -> Self {
        if !terrain.boreholes {
            return Self::Line;
        }
        let from_surface = |&pair: &usize| end_depths(survey, terrain, pair)[0] < AT_SURFACE * terrain.spacing;
        if 2 * (0..survey.len()).filter(from_surface).count() > survey.len() { Self::Downhole } else { Self::Crosshole }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_layout_is_told_by_its_rays() {
        let row = |from: [f64; 2], step: [f64; 2]| {
            (1..=8).map(f64::from).map(move |i| Point::new(from[0] + i * step[0], from[1] + i * step[1]))
        };
        let (line, hole) = (|x: f64| row([x, 0.0], [2.0, 0.0]), |x: f64| row([x, 0.0], [0.0, -2.0]));
        let layouts = [
            (line(1.0), line(0.0), Aperture::Line),
            (line(0.0), hole(0.0), Aperture::Downhole),
            (hole(9.0), hole(0.0), Aperture::Crosshole),
        ];
        for (shots, receivers, expected) in layouts {
            let survey = Survey::new(shots.flat_map(|shot| receivers.clone().map(move |receiver| (shot, receiver))));
            assert_eq!(Aperture::of(&survey, &Terrain::infer(&survey)), expected);
        }
    }
}
