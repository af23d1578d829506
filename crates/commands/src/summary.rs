//! Gathering `summary.json` from an inversion and its input.

use std::ops::RangeInclusive;

use seistomo_formats::{AnisotropyFit, Downweighted, PhaseFit, ShotDelay, Summary};
use seistomo_input::Checked;
use seistomo_model::statistics::rms;
use seistomo_model::{Anisotropy, Tomogram};
use seistomo_strategy::Inversion;

pub(crate) fn summary(
    Checked { observations, provenance }: &Checked,
    inversion: &Inversion,
    warnings: Vec<String>,
) -> Summary {
    let Inversion { tomogram, chosen, .. } = inversion;
    let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
    let (iterations, count) = (tomogram.history.len() - 1, observations.picks.survey.reflectors());
    let downweighted = |pick: usize| {
        let (file, line) = provenance.origin(pick);
        Downweighted { file, line, residual: tomogram.residual(pick).unwrap_or(0.0), weight: tomogram.weights[pick] }
    };
    Summary {
        picks_read: tomogram.picks.len(),
        picks_used: observations.used.len(),
        cells: grid.cells(),
        iterations,
        rms: tomogram.history[iterations].rms,
        chi2: tomogram.history[iterations].chi2,
        stop_reason: inversion.stop.name().to_owned(),
        warnings,
        style: chosen.style.name().to_owned(),
        damping: chosen.settings.damping,
        pick_error: tomogram.usual_error(),
        pick_error_from: observations.errors.name().to_owned(),
        deepest_ray: coverage.deepest(grid),
        depth_of_investigation: coverage.depth_of_investigation(grid),
        covered_area: coverage.covered_area(grid),
        interval_half_width: tomogram.usual_half_width(),
        reflections: phase_fit(tomogram, 1..=u8::MAX),
        reflectors: (1..=count).filter(|_| count > 1).filter_map(|phase| phase_fit(tomogram, phase..=phase)).collect(),
        first_arrivals: phase_fit(tomogram, 0..=0),
        shot_delays: if chosen.settings.delay_error > 0.0 { shot_delays(tomogram) } else { Vec::new() },
        downweighted: (0..tomogram.picks.len())
            .filter(|&pick| tomogram.is_downweighted(pick))
            .map(downweighted)
            .collect(),
        set_aside: provenance.set_aside(),
        stray: provenance.recognised.route.as_ref().map(|route| route.stray(observations.picks.survey.stretch())),
        anisotropy: anisotropy(inversion),
        ..Summary::default()
    }
}

fn anisotropy(Inversion { tomogram, anisotropy: found, .. }: &Inversion) -> Option<AnisotropyFit> {
    let Anisotropy { ratio, tilt } = tomogram.model.anisotropy()?;
    let (ratio_low, ratio_high) = found.map(|found| found.ratio.into()).unzip();
    let (tilt_low, tilt_high) = found.and_then(|found| found.tilt).map(Into::into).unzip();
    Some(AnisotropyFit { ratio, tilt, ratio_low, ratio_high, tilt_low, tilt_high })
}

/// The delay of each shot that has a pick in use.
fn shot_delays(tomogram: &Tomogram) -> Vec<ShotDelay> {
    let survey = &tomogram.picks.survey;
    let mut used = vec![false; survey.shots().len()];
    tomogram.used_picks().into_iter().for_each(|pick| used[survey.shot_of(pick)] = true);
    let delay =
        |shot: usize| ShotDelay { x: survey.shots()[shot].x, z: survey.shots()[shot].z, delay: tomogram.delays[shot] };
    (0..used.len()).filter(|&shot| used[shot]).map(delay).collect()
}

/// The fit of the picks of some `phases`, in a survey that has reflections.
fn phase_fit(tomogram: &Tomogram, phases: RangeInclusive<u8>) -> Option<PhaseFit> {
    let (survey, errors) = (&tomogram.picks.survey, tomogram.picks.errors.as_ref()?);
    let own = tomogram
        .used_picks()
        .into_iter()
        .filter(|&pick| survey.has_reflections() && phases.contains(&survey.phase(pick)));
    let residuals: Vec<(f64, f64)> = own.filter_map(|pick| Some((tomogram.residual(pick)?, errors[pick]))).collect();
    (!residuals.is_empty()).then(|| PhaseFit {
        picks: residuals.len(),
        rms: rms(residuals.iter().map(|entry| entry.0)),
        chi2: rms(residuals.iter().map(|(residual, error)| residual / error)).powi(2),
    })
}
