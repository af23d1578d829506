//! The steps of picking a line.

use rayon::prelude::*;
use seistomo_model::Polyline;

use crate::gather::{Gather, Reader};
use crate::passes::{Passes, Stage, Teller};
use crate::picked::{Picked, PickedShot};
use crate::placing::Misplacement;
use crate::shot::Shot;
use crate::stack::Stack;
use crate::track::Scales;
use crate::{cycles, period, placing, polarity, predict, trigger};

/// How often the picks are inverted and made again. A third time changes hardly any.
const ROUNDS: usize = 2;

/// Picks the first breaks of `gathers`: those of S if the wave `is_shear`. Only a few gathers have their samples in
/// memory at a time.
///
/// An error of `read` or `tell` ends the work.
pub fn pick<E: Send>(
    gathers: &[Gather],
    read: Reader<'_, E>,
    is_shear: bool,
    tell: Teller<'_, E>,
) -> Result<Picked, E> {
    tell(Stage::Period)?;
    let Some(period) = period::of_line(gathers, read, is_shear)? else {
        let shots = (0..gathers.len()).map(|index| PickedShot::without_onsets(Stack::single(index), gathers)).collect();
        return Ok(Picked { period: None, shots, misplacements: Vec::new() });
    };
    let passes = Passes { gathers, read, tell, is_shear, period };
    let (mut picked, heard) = passes.first()?;
    let layouts = |picked: &[PickedShot]| picked.iter().map(|shot| shot.mended.clone()).collect::<Vec<Gather>>();
    let (stated, blind) = (layouts(&picked), Vec::from_iter(heard.iter().map(|heard| &heard.onsets[..])));
    let misplacements = placing::story(&stated, &blind, period);
    if let Some(ground) =
        Polyline::new(stated.iter().flat_map(|gather| &gather.traces).map(|trace| trace.receiver).collect())
    {
        for Misplacement { shots, fault } in &misplacements {
            shots.iter().for_each(|&shot| fault.mend(&mut picked[shot].mended, &ground));
        }
    }
    let reversed = polarity::reversed(&layouts(&picked), &blind);
    picked.iter_mut().zip(reversed).for_each(|(shot, reversed)| shot.are_reversed = reversed);

    let followed = |((stated, picked), onsets): ((Gather, &PickedShot), _)| {
        let mut shot = Shot::new(stated, &picked.mended, onsets);
        shot.follow(Scales { period, spread: period / 2.0 });
        shot
    };
    let mut shots: Vec<Shot> =
        stated.into_iter().zip(&picked).zip(passes.second(&picked, &heard)?).map(followed).collect();
    reconcile(&mut shots, &mut picked, period, tell)?;
    let scale = error_scale(&shots, period);
    shots.iter().zip(&mut picked).for_each(|(shot, picked)| picked.finish(shot, period, scale));
    Ok(Picked { period: Some(period), shots: picked, misplacements })
}

/// Picks each of `shots` again in the light of the others, and notes in `picked` what is found wrong.
fn reconcile<E>(shots: &mut [Shot], picked: &mut [PickedShot], period: f64, tell: Teller<'_, E>) -> Result<(), E> {
    trigger::suspect(shots, period);
    let mut last = None;
    for round in 0..ROUNDS {
        tell(Stage::Round)?;
        let Some(scales) = predict::expect(shots, period) else { break };
        shots.par_iter_mut().zip(&mut *picked).for_each(|(shot, picked)| {
            if round == 0 {
                check_trigger(shot, picked, scales);
            }
            shot.follow(scales);
        });
        last = Some(scales);
    }
    let slips = last.into_iter().flat_map(|scales| cycles::mend(shots, scales));
    picked.iter_mut().zip(slips).for_each(|(picked, slips)| picked.slips = slips);
    Ok(())
}

/// Picks `shot` on the clock of the rest of the line, and trusts it from then on.
fn check_trigger(shot: &mut Shot, picked: &mut PickedShot, scales: Scales) {
    if let Some(mut mended) = trigger::mended(shot, scales).filter(|_| shot.is_placed) {
        picked.trigger_error = Some(mended.correction);
        mended.gather.delay_personal_picks(mended.correction);
        *shot = mended;
    }
    shot.is_trusted = true;
}

/// The factor that makes the usual error that which the reciprocal times show, or else the picks' scatter.
///
/// Neither shows what all picks have in common, so the factor is at least 1.
fn error_scale(shots: &[Shot], period: f64) -> f64 {
    let usual_error = |has_errors: bool| Some(predict::observations(shots, period, has_errors)?.usual_error());
    usual_error(false).zip(usual_error(true)).map_or(1.0, |(shown, own)| (shown / own).max(1.0))
}
