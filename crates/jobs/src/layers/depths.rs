//! The depth of each refractor under every geophone.

use seistomo_formats::{InputError, write};
use seistomo_layered::ReversedPair;
use seistomo_model::Point;

use super::answer::Pair;
use super::{LayersRequest, Refraction};

pub(super) struct Depths {
    /// The ground at each geophone.
    pub stations: Vec<Point>,
    /// The time-term depth of each refractor there.
    pub time_terms: Vec<Vec<f64>>,
    /// The picks from the deepest refractor there.
    picks: Vec<u32>,
    /// The deepest refractor by plus-minus, and by the generalised reciprocal method.
    pub reciprocal: [Vec<Option<f64>>; 2],
    pub pair: Option<Pair>,
}

impl Depths {
    pub fn new(refraction: &Refraction<'_>, request: &LayersRequest) -> Result<Self, InputError> {
        let (survey, terms) = (&refraction.picks.survey, &refraction.found.terms);
        let x: Vec<f64> = survey.receivers().iter().map(|geophone| geophone.x).collect();
        let thicknesses: Vec<Vec<f64>> = x.iter().map(|&x| terms.thicknesses(x)).collect();
        let mut picks = vec![0; x.len()];
        for pick in
            (0..survey.len()).filter(|&pick| terms.first_arrival(refraction.picks, pick).0 + 1 == terms.slowness.len())
        {
            picks[survey.receiver_of(pick)] += 1;
        }
        let mut depths = Self {
            stations: x.iter().map(|&x| refraction.ground(x)).collect(),
            time_terms: thicknesses
                .iter()
                .map(|each| (1..=each.len()).map(|count| each[..count].iter().sum()).collect())
                .collect(),
            picks,
            reciprocal: [vec![None; x.len()], vec![None; x.len()]],
            pair: None,
        };

        if request.xy.is_some_and(|xy| !(0.0..survey.longest_offset()).contains(&xy)) {
            return Err(InputError::new("--xy", "it is negative, or longer than the spread", "give it in metres"));
        }
        let chosen = chosen_shots(survey.shots(), &request.pair)?;
        let Some(pair) = ReversedPair::find(refraction.picks, terms, chosen) else {
            let help = "choose shots on either side of the geophones, far enough apart for both to reach it";
            return chosen.map_or(Ok(depths), |_| {
                Err(InputError::new("--pair", "the two do not share three geophones on the deepest refractor", help))
            });
        };
        let xy = request.xy.unwrap_or_else(|| pair.optimum_distance(terms));
        let mut velocities = [None; 2];
        for (method, xy) in [0.0, xy].into_iter().enumerate() {
            let above = terms.slowness[terms.slowness.len() - 2];
            let Some((slowness, delays)) = pair.delays(&x, xy).filter(|solution| solution.0 < above) else { continue };
            let depth = |(delay, all): (Option<f64>, &Vec<f64>)| {
                let upper = &all[..all.len() - 1];
                Some(upper.iter().sum::<f64>() + terms.thickness_from(upper, delay?, slowness))
            };
            (velocities[method], depths.reciprocal[method]) =
                (Some(1.0 / slowness), delays.into_iter().zip(&thicknesses).map(depth).collect());
        }
        let [plus_minus_velocity, grm_velocity] = velocities;
        depths.pair = Some(Pair {
            shots: pair.shots.map(|shot| shot.x),
            reciprocal_time: pair.reciprocal_time,
            xy,
            plus_minus_velocity,
            grm_velocity,
        });
        Ok(depths)
    }

    pub fn csv(&self) -> String {
        let refractors: String =
            (0..self.time_terms[0].len()).map(|index| format!("time_term_{},", index + 2)).collect();
        let row = |(index, station): (usize, &Point)| {
            let known = [station.x, station.z].into_iter().chain(self.time_terms[index].iter().copied()).map(Some);
            known.chain([self.reciprocal[0][index], self.reciprocal[1][index], Some(f64::from(self.picks[index]))])
        };
        write::numbers_csv(
            &format!("x,surface,{refractors}plus_minus,grm,picks"),
            self.stations.iter().enumerate().map(row),
        )
    }
}

/// The numbers of the shots at the two `positions`, left first; `None` if there are no positions.
fn chosen_shots(shots: &[Point], positions: &[f64]) -> Result<Option<[usize; 2]>, InputError> {
    let find = |x: f64| {
        let missing = || {
            InputError::new("--pair", format!("there is no shot at x = {x} m"), "give each shot's x to the centimetre")
        };
        shots.iter().position(|shot| (shot.x - x).abs() <= 0.011).ok_or_else(missing)
    };
    match *positions {
        [] => Ok(None),
        [a, b] => Ok(Some([find(a.min(b))?, find(a.max(b))?])),
        _ => Err(InputError::new("--pair", "it needs two shots", "write their x as in --pair 0,94")),
    }
}
