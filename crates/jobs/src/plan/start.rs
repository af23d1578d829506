//! The starting models that a job allows.

use seistomo_formats::InputError;
use seistomo_invert::estimate_error;
use seistomo_layered::{Hyperbola, Layers, MAX_LAYERS, TimeTerms, fit_distinct_layers, fit_gradient, fit_layers};
use seistomo_model::statistics::{median, robust_spread, rounded};
use seistomo_model::{Ground, Model, Picks, Profile};

use super::recipe::{Base, Recipe};
use crate::Job;
use crate::job::keys::{SectionStyle, StartKind, StartModel};
use crate::job::number::{NonNegative, Velocity};

/// The most layers that are tried unless the job asks for more.
const MOST_LAYERS_TRIED: usize = 4;

/// The start undulates as time terms do whose nodes are this fraction of the longest offset apart.
const NODE_SPACING: f64 = 1.0 / 12.0;
const DELAY_SMOOTHING: f64 = 3.0;

/// Every start and style that the job leaves open, or the one that it names.
pub(super) fn recipes(
    job: &Job,
    picks: &Picks,
    ground: &Ground,
    given: Option<&Model>,
) -> Result<Vec<Recipe>, InputError> {
    let (all, picks) = (picks, &*picks.first_arrivals());
    let (keys, style) = (&job.keys.start, job.keys.inversion.style);
    let implied = [
        ("start.layers", keys.layers.is_some(), Some(StartKind::Layered)),
        ("start.layer_count", keys.layer_count.is_some(), Some(StartKind::Layered)),
        ("start.velocity", keys.velocity.is_some(), Some(StartKind::Uniform)),
        ("start.table", keys.table.is_some(), None),
    ];
    let mut kind = if let Some(StartModel::Kind(kind)) = keys.model { Some(kind) } else { None };
    for (index, (key, _, needs)) in implied.into_iter().filter(|entry| entry.1).enumerate() {
        if index > 0 || given.is_some() || (kind.is_some() && kind != needs) {
            return Err(job.blame(
                key,
                "the job also asks for another starting model",
                format!("remove one, as with --set {key}=auto"),
            ));
        }
        kind = needs;
    }

    let base = if let Some(model) = given {
        Base::Given(model.clone())
    } else if let Some(table) = &keys.table {
        Base::Table(profile(job, "start.table", table)?)
    } else if let Some(layers) = &keys.layers {
        let thicknesses = layers.iter().filter_map(|layer| Some(layer.thickness?.0)).collect();
        let typed = Layers::new(layers.iter().map(|layer| layer.velocity.0).collect(), thicknesses);
        let typed = typed.filter(|_| layers.last().is_some_and(|last| last.thickness.is_none()));
        Base::Typed(typed.ok_or_else(|| {
            job.blame("start.layers", "each layer but the last needs a thickness", "leave it out of the last alone")
        })?)
    } else {
        let usual = median(picks.apparent_velocities())
            .or_else(|| Some(Hyperbola::fit(all)?.velocity))
            .or(keys.velocity.map(|v| v.0));
        let unknown =
            || job.blame("start.velocity", "the reflections alone give no velocity", "give one, or start.layers");
        let usual = rounded(usual.ok_or_else(unknown)?, 4);
        match kind.unwrap_or(if ground.boreholes || picks.is_empty() { StartKind::Uniform } else { StartKind::Layered })
        {
            StartKind::Layered if picks.is_empty() => {
                return Err(job.blame(
                    "start.model",
                    "layers are fitted to first arrivals, and there are none",
                    "use uniform, or type start.layers",
                ));
            }
            StartKind::Layered => return fitted(job, picks),
            StartKind::Gradient if ground.boreholes => Base::Gradient(gradient_between_holes(picks, ground, usual)),
            StartKind::Gradient => {
                Base::Gradient(fit_gradient(picks).map_or(Profile::through(&[[0.0, usual]]), |fit| {
                    let deepest = 1.5 * fit.turning_depth(picks.survey.longest_offset());
                    Profile::through(&[[0.0, fit.surface_velocity], [deepest, fit.velocity(deepest)]])
                }))
            }
            StartKind::Uniform => Base::Uniform(keys.velocity.map_or(usual, |velocity| velocity.0)),
        }
    };
    if style == Some(SectionStyle::Graded) && !matches!(base, Base::Typed(_)) {
        return Err(job.blame(
            "inversion.style",
            "graded needs a layered start",
            "use sharp or smooth, or set it to auto",
        ));
    }
    Ok(vec![Recipe::new(base, style.unwrap_or(SectionStyle::Sharp))])
}

/// The profile through rows of depth and velocity.
pub(super) fn profile(job: &Job, key: &str, table: &[(NonNegative, Velocity)]) -> Result<Profile, InputError> {
    if table.is_empty() || table.windows(2).any(|pair| pair[0].0.0 > pair[1].0.0) {
        return Err(job.blame(key, "the depths do not increase", "give [depth, velocity] rows from the top down"));
    }
    Ok(Profile::through(&table.iter().map(|(depth, velocity)| [depth.0, velocity.0]).collect::<Vec<_>>()))
}

/// The line through the median depth and apparent velocity of the upper and the lower half of the rays.
fn gradient_between_holes(picks: &Picks, ground: &Ground, usual: f64) -> Profile {
    let depth = |pick: usize| {
        let (source, receiver) = picks.survey.ends(pick);
        let middle = source.towards(receiver, 0.5);
        (ground.surface.at(middle.x) - middle.z).max(0.0)
    };
    let mut rays: Vec<(f64, f64)> = (0..picks.len()).map(depth).zip(picks.apparent_velocities()).collect();
    rays.sort_by(|a, b| a.0.total_cmp(&b.0));
    let centre =
        |half: &[(f64, f64)]| Some((median(half.iter().map(|ray| ray.0))?, median(half.iter().map(|ray| ray.1))?));
    let (upper, lower) = rays.split_at(rays.len() / 2);
    let Some((upper, lower)) = centre(upper).zip(centre(lower)).filter(|(upper, lower)| lower.0 > upper.0) else {
        return Profile::through(&[[0.0, usual]]);
    };
    let at = |depth: f64| {
        [depth, (upper.1 + (lower.1 - upper.1) * (depth - upper.0) / (lower.0 - upper.0)).max(0.3 * usual)]
    };
    Profile::through(&[at(0.0), at(rays[rays.len() - 1].0)])
}

/// Layers fitted to the picks, joined by gradients and by jumps.
fn fitted(job: &Job, picks: &Picks) -> Result<Vec<Recipe>, InputError> {
    let counts = job.keys.start.layer_count.map_or(1..=MOST_LAYERS_TRIED, |count| count..=count);
    let Some(layers) = counts.rev().find_map(|count| fit_layers(picks, count)) else {
        let help = format!("ask for fewer, from 1 to {MAX_LAYERS}, or type the layers as start.layers");
        return Err(job.blame("start.layer_count", "the picks do not show that many layers", help));
    };
    // Gradients are better followed with many layers, but a jump should be one that the picks show.
    // Only such a refractor has time terms that can be trusted.
    let distinct = fit_distinct_layers(picks, layers.velocities().len()).unwrap_or_else(|| layers.clone());
    let time_terms =
        |layers: &Layers| TimeTerms::fit(picks, layers, NODE_SPACING * picks.survey.longest_offset(), DELAY_SMOOTHING);
    let terms = time_terms(&distinct);
    let recipe = |style| {
        if style != SectionStyle::Sharp {
            let undulation = terms.as_ref().map_or_else(Vec::new, |terms| terms.undulation(&layers));
            return Recipe { undulation, ..Recipe::new(Base::Fitted(layers.clone()), style) };
        }
        let fixed = job.keys.start.layer_count.is_some() && distinct != layers;
        let (own, terms) = if fixed { (&layers, time_terms(&layers)) } else { (&distinct, terms.clone()) };
        match terms.and_then(|terms| Some((terms.mean_layers(picks.survey.receivers())?, terms))) {
            Some((mean, terms)) => {
                let cover = terms.cover.zip(mean.thicknesses().first());
                let cover =
                    cover.map(|((gradient, most), &h)| [gradient.surface_velocity, gradient.velocity(h).min(most)]);
                Recipe { cover, undulation: terms.undulation(&mean), ..Recipe::new(Base::Fitted(mean), style) }
            }
            None => Recipe::new(Base::Fitted(own.clone()), style),
        }
    };
    // The first is preferred.
    Ok(match job.keys.inversion.style {
        Some(style) => vec![recipe(style)],
        None if shows_jumps(picks, &distinct) => {
            vec![recipe(SectionStyle::Sharp), recipe(SectionStyle::Graded)]
        }
        None => vec![recipe(SectionStyle::Graded), recipe(SectionStyle::Sharp)],
    })
}

/// Whether the picks lie on a few straight segments. Three can also pass for a curve where changes
/// along the line scatter the picks, so they must then fit closely.
fn shows_jumps(picks: &Picks, layers: &Layers) -> bool {
    let residuals = (0..picks.len()).map(|pick| picks.times[pick] - layers.first_arrival(picks.survey.offset(pick)));
    match layers.velocities().len() {
        ..=2 => true,
        3 => robust_spread(residuals).is_some_and(|spread| spread < 2.0 * estimate_error(picks).error),
        _ => false,
    }
}
