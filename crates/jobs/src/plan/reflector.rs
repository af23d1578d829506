//! The reflector that an inversion starts from.

use seistomo_formats::{Checksum, InputError, Text, read_reflector};
use seistomo_layered::fit_reflector_depth;
use seistomo_model::statistics::{extent, median, rounded};
use seistomo_model::{Grid, Picks, Point, Polyline};

use super::recipe::{FirstReflector, Recipe};
use crate::Job;
use crate::job::keys::{Line, points};

/// The reflector that the job gives under `[reflector]`, for the ground of `grid`.
pub(crate) fn described(job: &Job, grid: &Grid, checksums: &mut Vec<Checksum>) -> Result<Option<Polyline>, InputError> {
    let keys = &job.keys.reflector;
    let line = match (&keys.line, keys.depth) {
        (Some(_), Some(_)) => {
            return Err(job.blame(
                "reflector.depth",
                "reflector.line also gives the reflector",
                "remove one of the two",
            ));
        }
        (None, depth) => return Ok(depth.and_then(|depth| at_depth(grid, depth.0))),
        (Some(Line::Points(positions)), None) => Polyline::new(points(positions)),
        (Some(Line::File(path)), None) => {
            let text = Text::read(path)?;
            checksums.push(text.checksum().clone());
            Some(read_reflector(&text)?)
        }
    };
    let help = "give [x, elevation] points in metres; a file with no header is read as tomo2d's, in km and depth";
    line.filter(|line| usual_depth(grid, line) > 0.0)
        .map(Some)
        .ok_or_else(|| job.blame("reflector.line", "it is not under the surface", help))
}

fn usual_depth(grid: &Grid, line: &Polyline) -> f64 {
    median(grid.edges().iter().map(|&x| grid.depth_of(Point::new(x, line.at(x))))).unwrap_or(0.0)
}

/// The line `depth` under the surface, without the hills and valleys that are narrower than it is deep.
fn at_depth(grid: &Grid, depth: f64) -> Option<Polyline> {
    const SAMPLES: i32 = 20;
    let weight = |step: i32| f64::from(SAMPLES + 1 - step.abs()) / f64::from((SAMPLES + 1).pow(2));
    let smooth = |x: f64| {
        (-SAMPLES..=SAMPLES)
            .map(|step| weight(step) * grid.surface_at(x + 3.0 * depth * f64::from(step) / f64::from(SAMPLES)))
            .sum::<f64>()
    };
    Polyline::new(
        (0..grid.columns()).map(|column| grid.middle(column)).map(|x| Point::new(x, smooth(x) - depth)).collect(),
    )
}

/// Gives each of `recipes` a reflector, with and without a jump as far as the job leaves that open.
///
/// Unless a `line` is given, it lies at the depth at which the first recipe's velocities best explain the
/// reflections among `picks`; that depth is also returned.
pub(super) fn add_to(
    job: &Job,
    recipes: Vec<Recipe>,
    picks: &Picks,
    grid: &Grid,
    line: Option<Polyline>,
) -> Result<(Vec<Recipe>, Option<f64>), InputError> {
    let fitted = line
        .is_none()
        .then(|| fit_reflector_depth(&recipes[0].profile(), &picks.select(&picks.survey.pairs_where(true))))
        .flatten();
    let fitted = fitted.map(|depth| rounded(depth, 3));
    let unknown =
        || job.blame("reflector.depth", "the reflections do not show how deep the reflector is", "give its depth");
    let line = line.or_else(|| at_depth(grid, fitted?)).ok_or_else(unknown)?;
    let depth = usual_depth(grid, &line).max(grid.thickness(0));
    // The depth that the latest pick could reach at the greatest velocity of the start.
    let fastest = extent(recipes[0].profile().layers.iter().map(|layer| layer.bottom_velocity)).1;
    let reach = 0.5 * fastest * extent(picks.times.iter().copied()).1;
    if fitted.is_none() && !(reach / 300.0..3.0 * reach).contains(&usual_depth(grid, &line)) {
        let message = format!(
            "a depth of {} m does not suit times that reach about {} m",
            rounded(usual_depth(grid, &line), 3),
            rounded(reach, 2)
        );
        return Err(job.blame("reflector", message, "give it in metres, or leave it out to have it fitted"));
    }
    let jumps: &[bool] = match (job.keys.reflector.jump, recipes[0].has_layers()) {
        (Some(true), false) => {
            return Err(job.blame(
                "reflector.jump",
                "a jump needs a layered start that is not smooth",
                "set it to false",
            ));
        }
        (Some(true), true) => &[true],
        // Without a refractor from under it, the picks say nothing of a jump.
        (None, true) if recipes.iter().any(|recipe| recipe.has_layer_under(depth)) => &[true, false],
        _ => &[false],
    };
    let with = |jump: bool, recipe: &Recipe| Recipe {
        reflector: Some(FirstReflector { line: line.clone(), depth, jump }),
        ..recipe.clone()
    };
    Ok((jumps.iter().flat_map(|&jump| recipes.iter().map(move |recipe| with(jump, recipe))).collect(), fitted))
}
