//! The reflectors that an inversion starts from.

use seistomo_layered::{Hyperbola, fit_reflector_depth};
use seistomo_model::statistics::{extent, rounded};
use seistomo_model::{Grid, Picks, Point, Polyline};

use crate::error::Error;
use crate::options::{ReflectorOptions, ReflectorStart, Style};
use crate::recipe::{FirstReflectors, LEAST_JUMP, Recipe, usual_depth};

/// A deep reflector does not follow small hills, so the surface is smoothed over this many depths to each side.
const SMOOTHING_REACH: f64 = 3.0;
/// A depth is taken for one in the wrong unit if it is this many times less, or more, than the latest pick
/// can reach. Kilometres for metres make it a thousand times less.
const PLAUSIBLE: (f64, f64) = (300.0, 3.0);

impl ReflectorOptions {
    /// The reflectors that are given, under the ground of `grid`.
    pub fn lines(&self, grid: &Grid) -> Result<Vec<Polyline>, Error> {
        let line = |start: &ReflectorStart| match start {
            ReflectorStart::Depth(depth) => Ok(at_depth(grid, *depth)),
            ReflectorStart::Line(line) if usual_depth(grid, line) > 0.0 => Ok(line.clone()),
            ReflectorStart::Line(_) => Err(Error::ReflectorInTheAir),
        };
        self.starts.iter().map(line).collect()
    }
}

/// The line `depth` under the surface, once that is smoothed with a triangular window.
fn at_depth(grid: &Grid, depth: f64) -> Polyline {
    let steps = ((SMOOTHING_REACH * depth / grid.usual_width()).ceil() as i32).clamp(1, grid.columns() as i32);
    let weight = |step: i32| f64::from(steps + 1 - step.abs()) / f64::from(steps + 1).powi(2);
    let shift = |step: i32| SMOOTHING_REACH * depth * f64::from(step) / f64::from(steps);
    let smooth = |x: f64| (-steps..=steps).map(|step| weight(step) * grid.surface_at(x + shift(step))).sum::<f64>();
    let middles = (0..grid.columns()).map(|column| grid.middle(column));
    Polyline::new(middles.map(|x| Point::new(x, smooth(x) - depth)).collect()).expect("a grid has columns")
}

/// Gives each of `recipes` its reflectors: first with jumps and then without, as far as `jump` leaves that open.
/// Of those without, a flexible recipe, which comes last, takes the place of the others.
///
/// Unless `lines` are given, each lies at the depth at which the first recipe's velocities best explain its
/// reflections among `picks`.
pub(crate) fn add_to(
    recipes: &[Recipe],
    picks: &Picks,
    grid: &Grid,
    mut lines: Vec<Polyline>,
    jump: Option<bool>,
) -> Result<Vec<Recipe>, Error> {
    let phases = 1..=picks.survey.reflectors();
    let reflections: Vec<Picks> = phases.map(|phase| picks.select(&picks.survey.pairs_of(phase))).collect();
    if let Some(index) = reflections.iter().position(Picks::is_empty) {
        return Err(Error::ReflectorWithoutPicks(index + 1));
    }
    let mut fitted_depths = Vec::new();
    if lines.is_empty() {
        let fit = |own: &Picks| Some(rounded(fit_reflector_depth(&recipes[0].profile, own)?, 3));
        fitted_depths = reflections.iter().map(fit).collect::<Option<_>>().ok_or(Error::ReflectorDepthUnknown)?;
        lines = fitted_depths.iter().map(|&depth| at_depth(grid, depth)).collect();
    } else if lines.len() == reflections.len() {
        lines.iter().try_for_each(|line| check_depth(usual_depth(grid, line), &recipes[0], picks))?;
    } else {
        return Err(Error::ReflectorCount { given: lines.len(), picked: reflections.len() });
    }
    let depths: Vec<f64> = lines.iter().map(|line| usual_depth(grid, line).max(grid.thickness(0))).collect();
    if let Some(index) = depths.windows(2).position(|pair| pair[1] <= pair[0]) {
        let (depths, are_fitted) = ([depths[index], depths[index + 1]], !fitted_depths.is_empty());
        return Err(Error::ReflectorsOutOfOrder { upper: index + 1, depths, are_fitted });
    }
    let depth = depths[depths.len() - 1];
    let first = FirstReflectors { lines, depths, jump: false, fitted_depths };
    let with = |jump: bool, recipe: &Recipe| Recipe {
        reflector: Some(FirstReflectors { jump, ..first.clone() }),
        ..recipe.clone()
    };
    // Without a wave from under it, the picks say nothing of a jump. Ground just above the reflector is faster
    // than the reflections' hyperbola too, but by less than a jump.
    let above = Hyperbola::fit(&reflections[reflections.len() - 1]).map_or(0.0, |curve| curve.velocity);
    let has_refractor = |recipe: &Recipe| recipe.velocity_under(depth).is_some_and(|under| under > LEAST_JUMP * above);
    let may_jump = jump.unwrap_or_else(|| reflections.len() > 1 || recipes.iter().any(has_refractor));
    let mut all: Vec<Recipe> =
        recipes.iter().filter(|recipe| may_jump && recipe.can_jump()).map(|recipe| with(true, recipe)).collect();
    if jump == Some(true) {
        return if all.is_empty() { Err(Error::JumpWithoutLayers) } else { Ok(all) };
    }
    let flexible = recipes.iter().position(|recipe| recipe.style == Style::Flexible);
    all.extend(recipes[flexible.unwrap_or(0)..].iter().map(|recipe| with(false, recipe)));
    Ok(all)
}

/// Compares `depth` with that which the latest pick could reach at the greatest velocity of the `start`.
fn check_depth(depth: f64, start: &Recipe, picks: &Picks) -> Result<(), Error> {
    let fastest = extent(start.profile.layers.iter().map(|layer| layer.bottom_velocity)).1;
    let reach = 0.5 * fastest * extent(picks.times.iter().copied()).1;
    if (reach / PLAUSIBLE.0..PLAUSIBLE.1 * reach).contains(&depth) {
        Ok(())
    } else {
        Err(Error::ReflectorDepthImplausible { depth, reach })
    }
}
