//! The steps of picking a line.

use rayon::prelude::*;

use crate::candidates::{candidates, with_first_motions};
use crate::gather::{Gather, Personal, Reader};
use crate::shot::{Pick, Shot};
use crate::source::Misplaced;
use crate::track::Scales;
use crate::wavelet::Wavelet;
use crate::{polarity, predict, source, trigger};

/// How often the picks are inverted and made again. A third time changes hardly any.
const ROUNDS: usize = 2;

/// A part of the work that is about to begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Finding the width and the sign of the first lobe.
    Wavelet,
    /// Picking the gathers by themselves, of which so many are done.
    Gathers(usize),
    /// Inverting the picks, and picking again.
    Round,
}

/// The picks of a line.
#[derive(Clone, Debug)]
pub struct Picked {
    /// The dominant period of the first breaks, in seconds. `None` if no trace has an onset.
    pub period: Option<f64>,
    /// For each gather.
    pub gathers: Vec<PickedGather>,
}

/// The picks of a gather. Its vectors follow the traces.
#[derive(Clone, Debug, Default)]
pub struct PickedGather {
    /// `None` where no onset can be seen.
    pub picks: Vec<Option<Pick>>,
    /// The times that the whole line predicts.
    pub predicted: Vec<Option<f64>>,
    /// Whether the first lobe has the other sign than most.
    pub are_reversed: Vec<bool>,
    /// Where the traces put the shot, if they contradict its position.
    pub misplaced: Option<Misplaced>,
    /// What should be added to its start times, if its trigger fired early or late.
    pub trigger_error: Option<f64>,
    /// What was added to them, and so to its picks: that, unless they were stated.
    pub correction: f64,
}

/// Picks the first breaks of `gathers`. Only a few of them have their samples in memory at a time.
///
/// An error of `read` or `tell` ends the work.
pub fn pick<E: Send>(
    gathers: &[Gather],
    read: Reader<'_, E>,
    tell: &(dyn Fn(Stage) -> Result<(), E> + Sync),
) -> Result<Picked, E> {
    tell(Stage::Wavelet)?;
    let Some(wavelet) = Wavelet::of(gathers, read)? else {
        return Ok(Picked { period: None, gathers: gathers.iter().map(without_onsets).collect() });
    };
    let width = wavelet.width;
    let (mut shots, mut picked) = (Vec::new(), Vec::new());
    let indexes = Vec::from_iter(0..gathers.len());
    for some in indexes.chunks(rayon::current_num_threads()) {
        tell(Stage::Gathers(shots.len()))?;
        let by_itself = |&index: &usize| Ok(pick_alone(&gathers[index], &read(index)?, wavelet));
        for (shot, misplaced) in some.par_iter().map(by_itself).collect::<Result<Vec<_>, E>>()? {
            shots.push(shot);
            picked.push(PickedGather { misplaced, ..PickedGather::default() });
        }
    }

    trigger::suspect(&mut shots, width);
    for round in 0..ROUNDS {
        tell(Stage::Round)?;
        let Some(scales) = predict::expect(&mut shots, width) else { break };
        polarity::learn(&mut shots);
        shots.par_iter_mut().zip(&mut picked).for_each(|(shot, picked)| {
            if round == 0 && picked.misplaced.is_none() {
                check_trigger(shot, picked, scales);
            }
            shot.follow(scales);
        });
    }

    let scale = error_scale(&shots, width);
    for (shot, picked) in shots.into_iter().zip(&mut picked) {
        picked.finish(shot, wavelet, scale);
    }
    Ok(Picked { period: Some(2.0 * width), gathers: picked })
}

/// The picks of a line with no onset, which are only a person's. Their error is that of the sampling.
fn without_onsets(gather: &Gather) -> PickedGather {
    let picks = gather.traces.iter().map(|trace| match trace.personal {
        Some(Personal::Picked { time, .. }) => Some(Pick { time, error: trace.interval }),
        _ => None,
    });
    let count = gather.traces.len();
    let (predicted, are_reversed) = (vec![None; count], vec![false; count]);
    PickedGather { picks: picks.collect(), predicted, are_reversed, ..PickedGather::default() }
}

fn pick_alone(gather: &Gather, samples: &[Vec<f32>], Wavelet { width, is_peak }: Wavelet) -> (Shot, Option<Misplaced>) {
    let scales = Scales { width, spread: width };
    let lobes = candidates(gather, samples, width);
    let picked = |gather: Gather| {
        let lobes = with_first_motions(lobes.clone(), &gather, samples, width);
        let mut shot = Shot::new(gather, lobes, is_peak);
        (shot.follow(scales), shot)
    };
    let (score, shot) = picked(gather.clone());
    let misplaced = source::loudest(gather, samples).and_then(|(loudest, beside)| {
        // A path from the wrong place may miss the first breaks altogether.
        let (other_score, other) = picked(gather.shot_from(beside));
        source::misplaced(gather, if other_score > score { &other } else { &shot }, loudest, width)
    });
    match misplaced {
        Some((misplaced, _)) if gather.is_position_stated => (shot, Some(misplaced)),
        Some((misplaced, source)) => {
            (Shot { is_trusted: false, ..picked(gather.shot_from(source)).1 }, Some(misplaced))
        }
        None => (shot, None),
    }
}

/// Picks `shot` on the clock of the rest of the line, and trusts it from then on.
fn check_trigger(shot: &mut Shot, picked: &mut PickedGather, scales: Scales) {
    if let Some(mut mended) = trigger::mended(shot, scales) {
        picked.trigger_error = Some(mended.correction);
        mended.gather.delay_personal_picks(mended.correction);
        *shot = mended;
    }
    shot.is_trusted = true;
}

/// The factor that makes the usual error that which the reciprocal times show, or else the picks' scatter.
///
/// Neither shows what all picks have in common, so the factor is at least 1.
fn error_scale(shots: &[Shot], width: f64) -> f64 {
    let usual_error = |has_errors: bool| Some(predict::observations(shots, width, has_errors)?.usual_error());
    usual_error(false).zip(usual_error(true)).map_or(1.0, |(shown, own)| (shown / own).max(1.0))
}

impl PickedGather {
    fn finish(&mut self, shot: Shot, wavelet: Wavelet, error_scale: f64) {
        // A stated start time stands, so the times go back to its clock.
        self.correction = if shot.gather.is_start_stated { 0.0 } else { shot.correction };
        let back = self.correction - shot.correction;
        let scaled = |pick: Pick| Pick { time: pick.time + back, error: error_scale * pick.error };
        self.picks = shot.picks(wavelet.width).into_iter().map(|pick| pick.map(scaled)).collect();
        self.predicted = shot.expected.iter().map(|time| Some((*time)? + back)).collect();
        self.are_reversed = shot.are_peaks.iter().map(|&is_peak| is_peak != wavelet.is_peak).collect();
    }
}
