//! Stripping the water from picks, so that layers can be fitted to the ground alone.

use std::borrow::Cow;

use seistomo_model::{Picks, Point, Sea, Survey};

/// The ray parameter is taken as this fraction of time over offset, since the time includes an intercept.
const SLOPE_PER_CHORD: f64 = 0.8;
/// The greatest sine of a ray's angle to the vertical in the water: for a refraction, which is critical at
/// a floor 10 % faster than water, and for a reflection, which comes up steeply from fast rock.
const REFRACTION_SINE: f64 = 0.9;
const REFLECTION_SINE: f64 = 0.3;
/// A first arrival within 3 % of the water's own time is the direct wave, and says nothing of the ground.
const DIRECT_WAVE: f64 = 0.97;

/// The picks about as they would be with every station on the floor of any `sea`.
///
/// A leg through h metres of water of slowness s delays a wave of ray parameter p by h √(s² − p²).
/// Picks that cannot be corrected are left out, unless they are half of all.
pub fn strip_water<'a>(picks: &'a Picks, sea: Option<&Sea>) -> Cow<'a, Picks> {
    strip_water_from_some(picks, sea).0
}

/// As [`strip_water`], with the position among `picks` of each that is kept.
pub fn strip_water_from_some<'a>(picks: &'a Picks, sea: Option<&Sea>) -> (Cow<'a, Picks>, Vec<usize>) {
    let unchanged = || (Cow::Borrowed(picks), (0..picks.len()).collect());
    let Some(sea) = sea else { return unchanged() };
    let survey = &picks.survey;
    let slowness = 1.0 / sea.water.velocity;
    let sunk = |station: Point| Point::new(station.x, station.z.min(sea.floor.at(station.x)));
    let time = |pick: usize| {
        let (shot, receiver) = survey.ends(pick);
        let height = (shot.z - sunk(shot).z) + (receiver.z - sunk(receiver).z);
        let sine = if survey.is_reflection(pick) { REFLECTION_SINE } else { REFRACTION_SINE };
        let p = SLOPE_PER_CHORD * (picks.times[pick] - height * slowness) / survey.offset(pick);
        let p = p.clamp(0.0, sine * slowness);
        picks.times[pick] - height * (slowness * slowness - p * p).sqrt()
    };
    let all = 0..picks.len();
    let moved = Survey::new(all.clone().map(|pick| survey.ends(pick)).map(|ends| (sunk(ends.0), sunk(ends.1))));
    let stripped = Picks {
        survey: moved.with_phases(all.clone().map(|pick| survey.phase(pick)).collect()),
        times: all.clone().map(time).collect(),
        errors: picks.errors.clone(),
    };

    let through_ground =
        |&pick: &usize| survey.is_reflection(pick) || picks.times[pick] < DIRECT_WAVE * slowness * survey.offset(pick);
    let usable: Vec<usize> =
        all.filter(|&pick| stripped.times[pick] > 0.0 && stripped.survey.offset(pick) > 0.0).collect();
    let kept: Vec<usize> = usable.iter().copied().filter(through_ground).collect();
    match [kept, usable].into_iter().find(|some| 2 * some.len() > picks.len()) {
        Some(some) => (Cow::Owned(stripped.select(&some)), some),
        None => unchanged(),
    }
}

#[cfg(test)]
mod tests {
    use seistomo_model::{Polyline, Water};

    use super::*;

    #[test]
    fn a_head_wave_along_the_floor_loses_its_leg_in_the_water() {
        let sea = Sea { water: Water { level: 0.0, velocity: 1500.0 }, floor: Polyline::level(-100.0) };
        let offsets = [500.0, 1000.0, 2000.0];
        let leg = 100.0 * (1500_f64.powi(-2) - 5000_f64.powi(-2)).sqrt();
        let survey = Survey::new(offsets.map(|x| (Point::default(), Point::new(x, -100.0))));
        let picks = Picks { survey, times: offsets.map(|x| x / 5000.0 + leg).to_vec(), errors: None };
        let stripped = strip_water(&picks, Some(&sea));
        assert_eq!(stripped.survey.shots(), [Point::new(0.0, -100.0)]);
        assert!(stripped.times.iter().zip(offsets).all(|(time, x)| (time - x / 5000.0).abs() < 0.03 * leg));
    }
}
