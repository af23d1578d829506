//! The verdict and the suspect shots of a summary, for a new result and for one that was stored without them.

use std::path::Path;

use seistomo_appraise::{Misfit, Terms, judge, oddities};
use seistomo_formats::{InputError, Summary, SuspectShot, write};
use seistomo_input::{Provenance, Reason};
use seistomo_model::Tomogram;
use seistomo_report::text;
use seistomo_store::Opened;
use seistomo_strategy::Errors;

use crate::boreholes::complete_ties;
use crate::records::{Picking, Shot};

/// The shots of a new result: the gathers of its records, or else the places of its sources.
pub(crate) fn shots(tomogram: &Tomogram, provenance: &Provenance, picking: Option<&Picking>) -> Vec<Shot> {
    let in_file = |picks: Vec<usize>| {
        let (file, line) = provenance.origin(picks.iter().copied().min().unwrap_or(0));
        let found = provenance.mislabelled.iter().filter(|(pick, _)| picks.contains(pick));
        let reasons = found.map(|(_, finding)| finding.clone()).collect();
        Shot { picks, named: SuspectShot { file, line: Some(line), reasons, ..SuspectShot::default() } }
    };
    picking.map_or_else(|| tomogram.picks.survey.gathers().into_iter().map(in_file).collect(), Picking::shots)
}

/// Completes the `summary` of a fit with this `misfit`. `doubts` are the warnings that count against it.
pub(crate) fn add_verdict(
    summary: &mut Summary,
    tomogram: &Tomogram,
    misfit: Misfit,
    doubts: &[String],
    shots: Vec<Shot>,
) {
    let mut set_aside = summary.set_aside.iter();
    let is_lost = |used: &bool| !used && set_aside.next().is_some_and(|pick| Reason::is_loss(&pick.reason));
    let is_lost: Vec<bool> = tomogram.used.iter().map(is_lost).collect();
    let (verdict, reasons) = judge(tomogram, misfit, is_lost.iter().filter(|&&lost| lost).count(), doubts.len());
    // What follows a semicolon is the remedy.
    let doubt = doubts.first().and_then(|doubt| doubt.split(';').next()).unwrap_or_default();
    summary.verdict = verdict.name().into();
    summary.verdict_reasons = reasons.into_iter().map(|reason| text::verdict::reason(reason, summary, doubt)).collect();

    let (picks, named): (Vec<_>, Vec<_>) = shots.into_iter().map(|shot| (shot.picks, shot.named)).unzip();
    for ((mut shot, picks), odd) in named.into_iter().zip(&picks).zip(oddities(tomogram, &picks, &is_lost)) {
        shot.reasons.extend(odd.into_iter().map(text::verdict::oddity));
        let source = tomogram.picks.survey.ends(picks[0]).0;
        summary.suspect_shots.extend((!shot.reasons.is_empty()).then_some(SuspectShot {
            x: source.x,
            z: source.z,
            ..shot
        }));
    }
}

/// Gives a verdict to an inversion that was stored without one. Its warnings are only words, so any counts that is
/// not about picks that were set aside.
pub(crate) fn complete_verdict(opened: &mut Opened) {
    let Ok(mut summary) = opened.summary() else { return };
    let (tomogram, job) = (&opened.stored.tomogram, &opened.job);
    if tomogram.history.is_empty() || !summary.verdict.is_empty() {
        return;
    }
    let doubts: Vec<String> =
        summary.warnings.iter().filter(|warning| !warning.contains(" set aside, ")).cloned().collect();
    let file = job.sources().iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(", ");
    let shot = |picks| Shot { picks, named: SuspectShot { file: file.clone(), ..SuspectShot::default() } };
    let shots = tomogram.picks.survey.gathers().into_iter().map(shot).collect();
    let has_stated_errors = [Errors::Stated, Errors::Given(0.0)].map(Errors::name).contains(&&*summary.pick_error_from);
    let terms = Terms { is_robust: job.is_robust(), has_stated_errors };
    add_verdict(&mut summary, tomogram, Misfit::of(tomogram, terms), &doubts, shots);
    opened.stored.summary = write::json(&summary);
}

/// Opens the result in `run`, with a verdict and the ties of its boreholes if it is an inversion.
pub(crate) fn open(run: &Path, overrides: &[String]) -> Result<Opened, InputError> {
    let mut opened = Opened::new(run, overrides)?;
    complete_verdict(&mut opened);
    complete_ties(&mut opened, overrides)?;
    Ok(opened)
}

/// The summary of the result in `run`, with its verdict whichever release stored it.
pub fn stored_summary(run: &Path) -> Result<Summary, InputError> {
    open(run, &[])?.summary()
}
