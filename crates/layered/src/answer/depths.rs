//! The depth of each refractor under every geophone.

use seistomo_model::{Point, Survey};

use super::refraction::Refraction;
use super::values::Pair;
use crate::{ReversedPair, TimeTerms};

/// Depths under each geophone, in metres.
#[derive(Clone, Debug)]
pub struct Depths {
    /// The ground at each geophone.
    pub stations: Vec<Point>,
    /// The time-term depth of each refractor there.
    pub time_terms: Vec<Vec<f64>>,
    /// The picks from the deepest refractor there.
    pub picks: Vec<u32>,
    /// The deepest refractor by plus-minus.
    pub plus_minus: Vec<Option<f64>>,
    /// The same by the generalised reciprocal method.
    pub grm: Vec<Option<f64>>,
    /// The shots that those two used.
    pub pair: Option<Pair>,
}

/// Why the reciprocal methods cannot be done as asked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PairError {
    /// XY is negative, or longer than the spread.
    Distance,
    /// There is no shot at this x.
    NoSuchShot(f64),
    /// The two shots do not share three geophones on the deepest refractor.
    NoOverlap,
}

impl Depths {
    /// The reciprocal methods use the `shots` at these x and the distance `xy`, where those are given.
    pub fn new(refraction: &Refraction<'_>, shots: Option<[f64; 2]>, xy: Option<f64>) -> Result<Self, PairError> {
        let (picks, terms) = (refraction.picks, &refraction.found.terms);
        if xy.is_some_and(|xy| !(0.0..picks.survey.longest_offset()).contains(&xy)) {
            return Err(PairError::Distance);
        }
        let x: Vec<f64> = picks.survey.receivers().iter().map(|geophone| geophone.x).collect();
        let mut counts = vec![0; x.len()];
        for pick in (0..picks.len()).filter(|&pick| terms.first_arrival(picks, pick).0 + 1 == terms.slowness.len()) {
            counts[picks.survey.receiver_of(pick)] += 1;
        }
        let tops =
            |thicknesses: Vec<f64>| (1..=thicknesses.len()).map(|count| thicknesses[..count].iter().sum()).collect();
        let mut depths = Self {
            stations: x.iter().map(|&x| refraction.ground(x)).collect(),
            time_terms: x.iter().map(|&x| tops(terms.thicknesses(x))).collect(),
            picks: counts,
            plus_minus: vec![None; x.len()],
            grm: vec![None; x.len()],
            pair: None,
        };

        let chosen = shots.map(|shots| shots_at(&picks.survey, shots)).transpose()?;
        let Some(pair) = ReversedPair::find(picks, terms, chosen) else {
            return if chosen.is_some() { Err(PairError::NoOverlap) } else { Ok(depths) };
        };
        let xy = xy.unwrap_or_else(|| pair.optimum_distance(terms));
        depths.pair = Some(Pair {
            shots: pair.shots.map(|shot| shot.x),
            reciprocal_time: pair.reciprocal_time,
            xy,
            plus_minus_velocity: reciprocal(&pair, terms, &x, 0.0, &mut depths.plus_minus),
            grm_velocity: reciprocal(&pair, terms, &x, xy, &mut depths.grm),
        });
        Ok(depths)
    }
}

/// Fills `depths` under `x` by the reciprocal method at the distance `xy`, and returns the refractor's velocity.
fn reciprocal(pair: &ReversedPair, terms: &TimeTerms, x: &[f64], xy: f64, depths: &mut [Option<f64>]) -> Option<f64> {
    let above = terms.slowness[terms.slowness.len() - 2];
    let (slowness, delays) = pair.delays(x, xy).filter(|solution| solution.0 < above)?;
    for ((depth, delay), &x) in depths.iter_mut().zip(delays).zip(x) {
        let mut upper = terms.thicknesses(x);
        upper.pop();
        *depth = delay.map(|delay| upper.iter().sum::<f64>() + terms.thickness_from(&upper, delay, slowness));
    }
    Some(1.0 / slowness)
}

/// The indices of the shots at two positions, left first.
fn shots_at(survey: &Survey, [a, b]: [f64; 2]) -> Result<[usize; 2], PairError> {
    let find = |x: f64| survey.shots_at(x).next().ok_or(PairError::NoSuchShot(x));
    Ok([find(a.min(b))?, find(a.max(b))?])
}
